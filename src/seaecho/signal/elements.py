"""Samples at each element of a receive array.

Every patch of sea is an independent Gaussian source with its own spectrum, and arrives as a plane
wave from its own bearing. That gives the elements their covariance at every Doppler frequency.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seaecho import bounds, checks
from seaecho.errors import warn
from seaecho.radar.beam import Beam
from seaecho.radar.clutter import Clutter
from seaecho.radar.target import Target, target_echo
from seaecho.results import described
from seaecho.scattering.bins import bin_edges
from seaecho.signal.cross_spectra import expected_matrices
from seaecho.signal.synthesis import complex_normal, fft_doppler, sample_count, samples_from_density
from seaecho.signal.tracks import Track, draw_tracks

_VALUES_AT_ONCE = 2**21


class Sampling(NamedTuple):
    """How many complex samples, and how many a second."""

    samples: int
    rate: float

    @classmethod
    def checked(cls, samples: Any, rate: Any, beams: Sequence[Beam], cells: int) -> "Sampling":
        series = len(beams) * cells * max(beam.antenna.offsets.size for beam in beams)
        rate = checks.number(rate, "sample_rate", **bounds.ELEMENT_SAMPLE_RATE)
        return cls(sample_count(samples, series=series), rate)

    @property
    def edges(self) -> np.ndarray:
        return bin_edges(fft_doppler(self.samples, self.rate))

    @property
    def time(self) -> np.ndarray:
        return np.arange(self.samples) / self.rate


def element_samples(
    clutters: Sequence[Clutter],
    noise: Sequence[float],
    targets: Sequence[Target],
    sampling: Sampling,
    generator: np.random.Generator,
) -> xr.Dataset:
    """Clutter, `noise` in W/Hz and targets at every element, with what a beamformer needs."""
    beams, ranges = [clutter.beam for clutter in clutters], clutters[0].ranges
    most = max(beam.antenna.offsets.size for beam in beams)
    samples = np.zeros((len(beams), ranges.size, most, sampling.samples), complex)
    offsets, weights = np.full((len(beams), most), np.nan), np.zeros((len(beams), most), complex)
    fastest = max(clutter.fastest_line for clutter in clutters)
    tracks = draw_tracks([beam.link for beam in beams], *sampling, generator.spawn(1)[0])
    for n, beam in enumerate(beams):
        count = beam.antenna.offsets.size
        offsets[n, :count] = beam.antenna.offsets * beam.link.radar.wavelength
        weights[n, :count] = beam.antenna.weights(beam.aim.bearing_from_receiver)
        heard = samples[n, :, :count]
        at_once = max(1, _VALUES_AT_ONCE // max(sampling.samples, count))
        for cell, series in enumerate(heard):
            series += complex_normal(generator, series.shape) * math.sqrt(noise[n] * sampling.rate)
            for legs, density in clutters[n].arrivals(cell, sampling.edges, at_once, swayed=False):
                sources = samples_from_density(density, sampling.rate, generator)
                response = beam.response(legs.bearing_from_receiver)
                series += response.T @ tracks[n].modulate(sources, legs)
        for target in targets:
            shift = _add_target(heard, beam, ranges, target, sampling, tracks[n], generator)
            fastest = max(fastest, abs(shift))
    if fastest > sampling.rate / 2:
        warn(
            f"An echo at {fastest:.3g} Hz is beyond half the sample rate of {sampling.rate:.3g} "
            "Hz. Sea echo is cut off there, and targets are aliased. Sample faster."
        )

    series_dims, element_dims = ("receiver", "range", "element", "time"), ("receiver", "element")
    offset = "distance of the element from the array's centre, to the right of the boresight"
    return xr.Dataset(
        {
            "in_phase": (series_dims, samples.real, described("in-phase sample", "sqrt(W)")),
            "quadrature": (series_dims, samples.imag, described("quadrature sample", "sqrt(W)")),
            "element_offset": (element_dims, offsets, described(offset, "m")),
            "weight_real": (element_dims, weights.real, described("beam weight, real", "1")),
            "weight_imag": (element_dims, weights.imag, described("beam weight, imaginary", "1")),
        },
        {
            "element": ("element", np.arange(most), described("element, from the left", "1")),
            "time": ("time", sampling.time, described("time", "s")),
        },
    )


def steady_samples(
    clutter: Clutter, noise: float, sampling: Sampling, bins: int, generator: np.random.Generator
) -> Iterator[np.ndarray]:
    """The samples of each range cell in √W, as (channels, samples), for antennas that do not sway.

    Their tones are drawn from the channels' covariance in so many `bins`, and not patch by patch,
    so a long record costs little more than a short one.
    """
    doppler, tones = fft_doppler(bins, sampling.rate), math.ceil(sampling.samples / bins)
    doppler += (tones - 1) / (2 * tones) * sampling.rate / bins  # the middle of each bin's tones
    for cell in range(clutter.ranges.size):
        matrices = expected_matrices(clutter, cell, doppler, noise) * (sampling.rate / bins / tones)
        # Rounding must not make a matrix indefinite, where the noise is far below the echo.
        roots = np.linalg.cholesky(matrices * (1 + 1e-12 * np.eye(matrices.shape[-1])))
        drawn = roots @ complex_normal(generator, (*roots.shape[:2], tones))
        drawn = np.fft.ifftshift(drawn.swapaxes(0, 1).reshape(-1, bins * tones), axes=-1)
        yield np.fft.ifft(drawn, norm="forward")[:, : sampling.samples]


def _add_target(
    heard: np.ndarray,
    beam: Beam,
    ranges: np.ndarray,
    target: Target,
    sampling: Sampling,
    track: Track,
    generator: np.random.Generator,
) -> float:
    """Add a steady tone of random phase to every cell that hears it, and give its Doppler shift."""
    link = beam.link
    legs, doppler, *_ = target_echo(target, link)
    budget = link.budget(legs, aim=beam.aim)._replace(receiver_gain=1)
    amplitude = math.sqrt(budget.power_per_cross_section * target.cross_section)
    tone = amplitude * np.exp(2j * math.pi * (doppler * sampling.time + generator.random()))
    arrival = np.outer(beam.response(legs.bearing_from_receiver), track.modulate(tone, legs))
    shares = link.radar.waveform.response.of_target(legs.bistatic_range - ranges) * beam.lit(ranges)
    for cell in np.flatnonzero(shares):
        heard[cell] += shares[cell] * arrival
    return doppler
