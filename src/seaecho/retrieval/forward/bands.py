"""A spectrum as the fit sees it: the mean of each of a hundred or two bands of bins.

Each Bragg line is one band, so that its shape does not matter. The sidebands are cut about as
finely as the grid of wave frequencies, however many bins there are.
"""

import math
from typing import NamedTuple

import numpy as np

from seaecho.measured.lines.narrow import Lines
from seaecho.measured.lines.shape import Shape
from seaecho.scattering.bins import bin_edges

# In Bragg frequencies. Closer to zero the echo is of waves over twice the Bragg frequency, and of
# land and the radar itself. The far end is there for the noise floor.
_NEAREST, _COARSE_BEYOND, _FARTHEST = 0.25, 2.0, 3.2
LAND = 0.03  # Hz either side of zero, whatever the current
_FINEST = 0.005  # Hz; about the step of the grid of waves at a swell
_FINE, _COARSE = 0.06, 0.2  # the width of a band over its distance from a line
_LEAST_SHAPE = 4.0  # independent samples in a band, so that its scatter is nearly Gaussian


class Bands(NamedTuple):
    low: np.ndarray  # edges in hertz, less the current's shift
    high: np.ndarray
    measured: np.ndarray  # mean density
    variance: np.ndarray  # one over the gamma shape
    cores: np.ndarray  # (2, bands): the density of each line, per unit of its power
    skirts: np.ndarray  # (2, kinds, bands): the density if all its measured power leaked each way
    # Of the scatter, where the bands of several beams follow one another and share some of it.
    covariance: np.ndarray | None = None

    @property
    def beam(self) -> np.ndarray:
        """The number of each band's beam."""
        return np.cumsum(np.diff(self.low, prepend=-np.inf) < 0)

    @property
    def is_line(self) -> np.ndarray:
        return self.cores.sum(axis=0) > 0


def bands_of(lines: Lines, *, finest: float = _FINEST) -> Bands:
    step, scatter = lines.spectrum.bin_width, lines.scatter
    first, stop = _runs(lines, finest)
    count = stop - first

    def means(values: np.ndarray) -> np.ndarray:
        padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, 1)])
        sums = np.add.reduceat(padded, np.column_stack([first, stop]).ravel(), axis=-1)
        return sums[..., ::2] / count

    measured = means(lines.density)
    variance = scatter.bins_per_sample / (count * scatter.averages)
    in_core = lines.cores[:, first] & (lines.shape is not Shape.MERGED)
    for side, band in zip(*np.nonzero(in_core), strict=True):
        profile = lines.density[first[band] : stop[band]]
        # Squares of measured bins overstate those of their means, unless one bin holds the line.
        squares = scatter.variance(profile / profile.sum()) * scatter.averages
        variance[band] = min(squares * (1 + (squares - 1) / (scatter.averages + 1)), 1)
        variance[band] *= _slow_fading(lines)
        variance[band] /= scatter.averages * in_core[side].sum()
    cores = in_core / (np.maximum(in_core @ count, 1)[:, None] * step)
    edges = bin_edges(lines.spectrum.doppler) - lines.shift
    return Bands(edges[first], edges[stop], measured, variance, cores, means(_skirts(lines)))


def _slow_fading(lines: Lines) -> float:
    """How many times fewer independent samples a line has than its bins would, were they noise.

    A line fades at the rate of its own width. What the window adds to that brings no new samples.
    """
    window = lines.scatter.window_width * lines.spectrum.bin_width
    return math.sqrt(1 + 2 * (window / lines.own_width) ** 2) if window else 1.0


def _runs(lines: Lines, finest: float) -> tuple[np.ndarray, np.ndarray]:
    """The first bin of each band, and the bin after its last."""
    step, scatter = lines.spectrum.bin_width, lines.scatter
    place = np.abs(lines.spectrum.doppler - lines.shift) / lines.bragg
    distance = np.abs(lines.offsets).min(axis=0)
    fewest = _LEAST_SHAPE * scatter.bins_per_sample / scatter.averages
    width = np.where(place > _COARSE_BEYOND, _COARSE, _FINE) * distance
    width = np.maximum(width, max(finest, fewest * step, step))
    label = np.floor(np.cumsum(step / width) + 1e-6)
    used = lines.spectrum.usable & (place > _NEAREST) & (place < _FARTHEST)
    label[~used | (np.abs(lines.spectrum.doppler) < LAND)] = -1
    if lines.shape is not Shape.MERGED:
        label[(_from_middle(lines) <= 1).any(axis=0)] = -1
        for side, core in enumerate(lines.cores):
            label[core] = -2 - side
    ends = np.flatnonzero(np.diff(label, prepend=np.nan, append=np.nan))
    kept = label[ends[:-1]] != -1
    return ends[:-1][kept], ends[1:][kept]


def _from_middle(lines: Lines) -> np.ndarray:
    """How far each bin is from the middle of each line, in half lengths of a line."""
    return np.abs(lines.offsets - np.mean(lines.extent)) / (np.ptp(lines.extent) / 2)


def _skirts(lines: Lines) -> np.ndarray:
    """The shapes in which a line reaches beyond its core.

    They are the rest of a Gaussian; x⁻², from a plain window or a short pulse; and x⁻⁶ on either
    side, from a tapered window or a current that varies over the patch.
    """
    step, distance = lines.spectrum.bin_width, _from_middle(lines)
    x = np.maximum(distance, 1)
    deviations = np.ptp(lines.extent) / 2 / math.hypot(lines.width, step / 2)
    gaussian = np.exp((1 - x**2) * deviations**2 / 2)
    shapes = [gaussian, x**-2, x**-6 * (lines.offsets < 0), x**-6 * (lines.offsets > 0)]
    outside = np.stack(shapes, axis=1) * (distance > 1)[:, None]
    # The measured power sets their size; the model's would let absent skirts push the lines down.
    power = lines.likely_power[:, None, None]
    return power * outside / (outside.sum(axis=-1, keepdims=True) * step + 1e-30)


def on_bins(bands: Bands, lines: Lines, values: np.ndarray) -> np.ndarray:
    """The value of each band in all of its bins, and NaN in the bins that are not used.

    Of several beams, this is the first.
    """
    doppler = lines.spectrum.doppler - lines.shift
    band = np.searchsorted(bands.low[bands.beam == 0], doppler) - 1
    return np.where((band >= 0) & (doppler < bands.high[band]), values[band], np.nan)


def model_on_bins(bands: Bands, lines: Lines, model: np.ndarray) -> np.ndarray:
    """The same for a model. Only a line's power is modelled, so it keeps its measured shape."""
    in_line = on_bins(bands, lines, bands.is_line) == 1
    shape = np.where(in_line, lines.density / on_bins(bands, lines, bands.measured), 1)
    return on_bins(bands, lines, model) * shape
