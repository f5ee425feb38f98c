"""Seeded trials with the faults of a shore radar, in other forms than the retrieval allows for.

Each of two monostatic radars hears the whole sea in front of it through the beam of an imperfect
array, under a current that varies. Its spectrum is Welch's, from a time series of 17 minutes with
an uneven noise floor. Winds may be light, so that the Bragg waves are near the wind sea's peak.
"""

import warnings

import numpy as np
from scipy.interpolate import interp1d
from scipy.ndimage import gaussian_filter1d
from scipy.signal import get_window, welch

import seaecho as se
from seaecho.geometry.look import radio_wavenumber
from tests.retrieval.synthetic import THEORY, random_sea, truth_of

ELEMENTS, SAMPLES, SEGMENT, SAMPLE_RATE = 16, 4096, 512, 4.0
DOPPLER = np.fft.fftshift(np.fft.fftfreq(SAMPLES, 1 / SAMPLE_RATE))
OFF_BEAM = np.arange(-80, 80.1, 0.5)  # degrees
COMPUTED = np.array([-80, -55, -35, -20, -10, 0, 10, 20, 35, 55, 80.0])


def _wobble(random, size, scale):
    """A smooth random curve of unit variance."""
    return gaussian_filter1d(random.normal(size=size), scale, mode="wrap") * (3.545 * scale) ** 0.5


def _beam(random):
    """The power from each bearing, for a tapered array with errors of 1 dB and 10 degrees."""
    errors = np.exp(random.normal(size=(ELEMENTS, 2)) @ [0.115, 0.175j])
    steered = random.uniform(-35, 35)
    phase = 0.9 * np.pi * (np.sin(np.radians(OFF_BEAM + steered)) - np.sin(np.radians(steered)))
    weights = np.hamming(ELEMENTS) * errors
    gain = np.abs(np.exp(1j * np.outer(phase, np.arange(ELEMENTS))) @ weights) ** 2
    return gain * (np.abs(OFF_BEAM + steered) < 90)


def record(sea, normal, current, random, *, snr, **radar):
    """The spectrum of one radar, whose noise is `snr` dB below its stronger line."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", se.ValidityWarning)
        echo = se.cross_section(
            sea, se.Look(normal=normal + COMPUTED), doppler=DOPPLER, **radar, **THEORY
        )
    echoes = np.exp(interp1d(COMPUTED, np.log(echo["total"].values + 1e-30), axis=0)(OFF_BEAM))
    outward = current.speed * np.cos(np.radians(current.toward - normal - OFF_BEAM))
    eddies = 0.06 * _wobble(random, OFF_BEAM.size, 20)
    outward = outward + eddies - eddies[OFF_BEAM.size // 2]
    bins_per_speed = radio_wavenumber(radar["frequency"]) / np.pi * SAMPLES / SAMPLE_RATE
    patchy = np.exp(0.3 * _wobble(random, OFF_BEAM.size, 30))
    power = sum(
        weight * np.roll(each, round(-speed * bins_per_speed))
        for weight, each, speed in zip(_beam(random) * patchy, echoes, outward, strict=True)
    )
    power = gaussian_filter1d(power, random.uniform(0.02, 0.08) * bins_per_speed)
    line = gaussian_filter1d(power, 0.6 * SAMPLES / SEGMENT).max()
    power = power + line * 10 ** (-snr / 10) * np.exp(0.2 * _wobble(random, SAMPLES, 80))
    amplitude = np.sqrt(power) * (random.normal(size=(SAMPLES, 2)) @ [1, 1j])
    doppler, power = welch(
        np.fft.ifft(np.fft.ifftshift(amplitude)),
        SAMPLE_RATE,
        get_window(str(random.choice(["hann", "blackmanharris"])), SEGMENT),
        noverlap=3 * SEGMENT // 4,
        detrend=False,
        return_onesided=False,
    )
    return se.MeasuredSpectrum(doppler, power, look=se.Look(normal=normal), mask=[(-0.04, 0.04)])


def trial(seed):
    """Two radars' spectra, their settings and the truth."""
    random = np.random.default_rng([1, seed])
    wind_from, bearing = random.uniform(0, 360, 2)
    sea = random_sea(random, wind_from, lightest=3.5)
    highest = min(16e6, 0.45 / (radio_wavenumber(1.0) * float(sea.hs) / 4))
    radar = {"frequency": random.uniform(8e6, highest), "depth": random.choice([25, 60, np.inf])}
    current = se.Current(speed=random.uniform(0.1, 1.2), toward=random.uniform(0, 360))
    spectra = [
        record(sea, normal, current, random, snr=random.uniform(35, 55), **radar)
        for normal in (bearing, bearing + random.uniform(50, 130))
    ]
    return spectra, radar, truth_of(sea, wind_from, current)
