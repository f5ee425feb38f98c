"""The cores of the Bragg lines of many looks at once.

A look that stands for a stretch of sea has a line that slides across that stretch, and is averaged
over the slide.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from seaecho.ocean.dispersion import wave_frequency
from seaecho.ocean.sea import Sea
from seaecho.scattering.first_order import line_power
from seaecho.scattering.geometry import Geometry
from seaecho.scattering.looks.anchors import density_of
from seaecho.scattering.range_response import RangeResponse

_VALUES_AT_ONCE = 2**19


def line_cores(
    sea: Sea,
    geometry: Geometry,
    response: RangeResponse,
    *,
    cases: np.ndarray,
    waves_from: np.ndarray,
    sign: int,
    shift: np.ndarray,
    slide: np.ndarray,
    edges: np.ndarray,
    kept: np.ndarray,
    gained: np.ndarray,
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Looks, bins and the power in them, of the line on one side.

    `geometry` has each look's half angle and depth, and `cases` its record of the `sea`. `kept` and
    `gained` are those of a high sea.
    """
    core = response.core
    ends = response.wavenumber(np.array([[-core], [core]]), geometry)
    ends = wave_frequency(ends, geometry.depth)
    ends = np.sort(shift + sign * ends, axis=0) + np.outer([-0.5, 0.5], slide)
    first = np.maximum(np.searchsorted(edges, ends[0], side="right") - 1, 0)
    counts = np.maximum(np.minimum(np.searchsorted(edges, ends[1]), edges.size - 1) - first, 0)

    # A measured sea may have a kink within a line, and one value of it is then too few.
    ragged = any(system.detail().kinks for system in sea.systems)
    cuts = [-core, -math.pi / 4, 0.0, math.pi / 4, core] if ragged else [-core, core]

    batches = np.cumsum(counts) // _VALUES_AT_ONCE
    for looks in np.split(np.arange(counts.size), 1 + np.flatnonzero(np.diff(batches))):
        if not (owner := np.repeat(looks, counts[looks] + (counts[looks] > 0))).size:
            continue
        edge = first[owner] + np.arange(owner.size) - np.searchsorted(owner, owner)
        lower = np.flatnonzero(owner[1:] == owner[:-1])  # neighbouring bins share an edge
        doppler, pairs = sign * (edges[edge] - shift[owner]), (lower, lower + 1)[::sign]
        look, bins, at_edges = owner[lower], edge[lower], geometry.take(owner)
        each = at_edges.take(lower)
        for part in itertools.pairwise(cuts):
            share, wavenumber = _shares(
                response, (at_edges, each), doppler, pairs, slide[owner], part
            )
            frequency = wave_frequency(wavenumber, each.depth)
            waves = density_of(sea, cases[look], frequency, waves_from[look])
            yield (
                look,
                bins,
                share * (line_power(each, wavenumber) * waves * kept[look] + gained[look]),
            )


def _shares(
    response: RangeResponse,
    geometries: tuple[Geometry, Geometry],
    edges: np.ndarray,
    pairs: tuple[np.ndarray, ...],
    slide: np.ndarray,
    part: tuple[float, float],
) -> tuple[np.ndarray, np.ndarray]:
    """The share of a `part` of a sliding line between `pairs` of `edges`, and its mean K₁.

    The `geometries` are those of each edge and of each pair.
    """
    geometry, of_pairs = geometries
    early = response.up_to(np.maximum(edges - slide / 2, 0), geometry, part)
    low, high = pairs
    if not slide.any():
        return response.between(early[:, low], early[:, high], of_pairs)
    late = response.up_to(np.maximum(edges + slide / 2, 0), geometry, part)
    # The part of the line that crosses an edge spends only some of the slide below it.
    crossing, wavenumber = response.between(early, late, geometry)
    time = 0.5 + (edges - wave_frequency(wavenumber, geometry.depth)) / np.maximum(slide, 1e-100)
    below = early[1] / math.pi + crossing * np.clip(time, 0, 1)
    _, wavenumber = response.between(early[:, low], late[:, high], of_pairs)
    return np.maximum(below[high] - below[low], 0), wavenumber
