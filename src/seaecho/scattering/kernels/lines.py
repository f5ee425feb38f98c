"""The Bragg lines of a patch of finite width (Gill 1999, eq. 3.71)."""

import numpy as np

from seaecho.ocean.dispersion import wave_frequency
from seaecho.scattering.first_order import line_power
from seaecho.scattering.geometry import Geometry, Resolution
from seaecho.scattering.kernels.sums import Nodes, SparseRows
from seaecho.scattering.range_response import RangeResponse

_CELL_ENDS = np.geomspace(0.01, 1000, 2300)  # Hz; a sea is nearly linear across each cell


def line_kernel(
    geometry: Geometry,
    response: RangeResponse,
    resolution: Resolution,
    edges: np.ndarray,
    *,
    core: bool = True,
) -> tuple[Nodes, SparseRows]:
    """Nodes, and the matrix that adds their sums into bins. Without `core`, only the skirts.

    Sa² has thousands of lobes, so it is integrated exactly over small cells, and the sea is taken
    at the centroid of each.
    """
    breaks = np.concatenate([_CELL_ENDS, resolution.kinks, np.abs(edges), [0]])
    breaks = np.unique(breaks[breaks <= np.abs(edges).max()])
    ends = response.up_to(breaks, geometry)
    share, wavenumber = response.between(ends[:, :-1], ends[:, 1:], geometry)
    if not core:
        low, high = response.wavenumber(np.array([-1, 1]) * response.core, geometry)
        share[(low < wavenumber) & (wavenumber < high)] = 0
    frequency = np.clip(wave_frequency(wavenumber, geometry.depth), breaks[:-1], breaks[1:])
    weight = line_power(geometry, wavenumber) * share / 2  # both sides of the axis count E
    nodes = Nodes.of(np.ones(share.size, int), [(frequency, 0)], weight)
    first_cell = np.searchsorted(np.concatenate([-breaks[:0:-1], breaks]), edges)
    return nodes, SparseRows(
        first_cell, np.arange(2 * share.size, dtype=np.uint32), np.ones(2 * share.size)
    )
