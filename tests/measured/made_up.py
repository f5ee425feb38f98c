"""Spectra made of Gaussian peaks on a noise floor of one, whose lines are known exactly."""

import numpy as np
from scipy.special import ndtr

import seaecho as se
from seaecho.measured.lines.narrow import find_lines

FREQUENCY = 13e6
BRAGG = float(se.bragg_frequency(se.Look(), FREQUENCY))
PER_SPEED = 2 * FREQUENCY / 299_792_458  # Hz per m/s toward the radar
DOPPLER = np.linspace(-1.5, 1.5, 1024)


def pair(height=1e4, width=0.003, *, shift=0.0, weaker=0.3, bragg=BRAGG):
    """A peak at each Bragg line, of which the negative is the `weaker`."""
    return [(shift - bragg, weaker * height, width), (shift + bragg, height, width)]


def power_of(peaks, doppler=DOPPLER):
    """The mean in each bin of peaks that have a place, a height and a standard deviation."""
    step, power = doppler[1] - doppler[0], np.zeros(doppler.size)
    for place, height, width in peaks:
        low, high = (ndtr((doppler - place + side * step / 2) / width) for side in (-1, 1))
        power += height * width * np.sqrt(2 * np.pi) * (high - low) / step
    return power


def lines_of(peaks, doppler=DOPPLER, *, floor=1, averages=200, seed=0, radio=FREQUENCY, **options):
    """What is found in such a spectrum, if its frequency is said to be `radio`."""
    scatter = np.random.default_rng(seed).gamma(averages, 1 / averages, doppler.size)
    options = options if "sector" in options else {"look": se.Look(normal=0), **options}
    power = (floor + power_of(peaks, doppler)) * scatter
    return find_lines(se.MeasuredSpectrum(doppler, power, **options), radio, np.inf)
