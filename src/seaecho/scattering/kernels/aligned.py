"""A Doppler axis on which the spectra of different half angles line up.

The axis has a knot at zero, at the Bragg line and at each singular peak of the patch term, and the
same number of cells between each pair, closing in on the knots. A spectrum is kept as its power
summed up to each cell's end, so bins of any width and offset are differences, and conserve power.
"""

import math
from typing import NamedTuple

import numpy as np

from seaecho.compiled import inlined, kernel
from seaecho.scattering.geometry import Geometry
from seaecho.scattering.peaks import still_water_peaks

_KNOTS = ("bragg", "harmonic", "corner_inner", "corner_outer")
_CELLS = 512  # between two knots, and from the last to infinity
_HALF = _CELLS * (len(_KNOTS) + 1)
AXIS_SIZE = 2 * _HALF + 1


def knots_of(geometry: Geometry) -> np.ndarray:
    """Zero and the rising peaks in hertz, on a last axis."""
    peaks = still_water_peaks(geometry.look, geometry.frequency, geometry.depth)
    knots = [np.asarray(peaks[name]) for name in _KNOTS]
    return np.stack([0 * knots[0], *knots], axis=-1)


def cell_ends(knots: np.ndarray, max_doppler: float) -> np.ndarray:
    """The axis of one half angle in hertz. Cells beyond `max_doppler` are empty."""
    x = np.arange(_CELLS) / _CELLS
    share = np.where(x < 0.5, 2 * x**2, 1 - 2 * (1 - x) ** 2)
    between = knots[:-1, None] + np.diff(knots)[:, None] * share
    positive = np.minimum(np.concatenate([*between, knots[-1] / (1 - x**2), [np.inf]]), max_doppler)
    return np.concatenate([-positive[:0:-1], positive])


@inlined
def _place(doppler: float, knots: tuple[float, float, float, float]) -> float:
    """The inverse of `cell_ends`: a fractional index. It has no branches, so as to vectorise."""
    size, knot, low, high = abs(doppler), 0.0, 0.0, knots[0]
    for n in range(1, len(_KNOTS)):
        beyond = size >= knots[n - 1]
        knot, low, high = knot + beyond, high if beyond else low, knots[n] if beyond else high
    outside = size >= high
    share = (size - (high if outside else low)) / (size if outside else high - low)
    root = math.sqrt(share if outside else min(share, 1 - share) / 2)
    x = knot + (1 + root if outside else root if share < 0.5 else 1 - root)
    return _HALF + math.copysign(x * _CELLS, doppler)


class Mixtures(NamedTuple):
    """The spectrum of each look as a weighted sum of tabulated ones."""

    summed: np.ndarray  # (spectra, AXIS_SIZE): power up to each cell's end
    spectra: np.ndarray  # (looks, corners): which ones
    shares: np.ndarray  # (looks, corners)
    knots: np.ndarray  # (looks, knots)


@kernel
def add_mixtures(
    table: Mixtures,
    looks: np.ndarray,
    shift: np.ndarray,
    weight: np.ndarray,
    rows: np.ndarray,
    edges: np.ndarray,
    densities: np.ndarray,
) -> None:
    """Add each look's power in each bin, shifted and weighted, to its row of `densities`."""
    places, below = np.empty(edges.size), np.empty(edges.size)
    for n, look in enumerate(looks):
        if weight[n] == 0:
            continue
        _, a, b, c, d = table.knots[look]
        for edge in range(edges.size):
            places[edge], below[edge] = _place(edges[edge] - shift[n], (a, b, c, d)), 0.0
        for corner in range(0, table.spectra.shape[1], 2):
            first, second = table.spectra[look, corner : corner + 2]
            p, q = table.shares[look, corner : corner + 2]
            for edge in range(edges.size):
                cell = np.uint64(min(int(places[edge]), AXIS_SIZE - 2))
                after = cell + np.uint64(1)
                low = p * table.summed[first, cell] + q * table.summed[second, cell]
                high = p * table.summed[first, after] + q * table.summed[second, after]
                below[edge] += low + (places[edge] - cell) * (high - low)
        row = densities[rows[n]]
        for edge in range(row.size):
            row[edge] += weight[n] * max(below[edge + 1] - below[edge], 0.0)
