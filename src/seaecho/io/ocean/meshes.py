"""Where a model's values lie, and the weights that interpolate between them.

Each kind of mesh gives a `Window` on a region: what to read of the file, and how to find the
corners around a place. `blended` then interpolates in the same way for all.
"""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seaecho.geometry.position import turn
from seaecho.geometry.region import Region

_EDGE = 1e-5  # of a cell, by which rounding may put a place on the edge outside it
_ON_A_POINT = 1e-3  # of a cell; a place this near to a point of a grid is on it, even by a gap
_WIDEST_CELL = 5.0  # degrees; longitudes that differ by more are beside a pole

Corners = tuple[np.ndarray, np.ndarray]  # (places, corners): flat indices, and weights or zeros


class Window(NamedTuple):
    selection: dict[Hashable, np.ndarray]  # the indices to read along each dimension, in order
    corners: Callable[[np.ndarray, np.ndarray], Corners]  # of longitudes and latitudes
    prepared: Callable[[np.ndarray], np.ndarray] = np.ravel  # what the indices point into


def blended(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The mean of the corners that are wet. A place is land, and NaN, if the nearest is not."""
    wet = np.isfinite(values)
    inside = np.take_along_axis(wet & (weights > 0), weights.argmax(axis=1)[:, None], 1)[:, 0]
    total, weight = np.where(wet, values * weights, 0).sum(axis=1), (wet * weights).sum(axis=1)
    return np.divide(total, weight, np.full_like(total, np.nan), where=inside)


def in_frame(longitude: Any, region: Region) -> Any:
    """Longitudes that run on through the region, wherever the file's own jump by 360°."""
    middle = (region.west + region.east) / 2
    return middle + turn(longitude, middle)


def rectangular(lon: xr.Variable, lat: xr.Variable, region: Region, most: int | None) -> Window:
    """A grid with an axis of each, in any order, thinned to about `most` points along each."""
    columns, across = _axis(in_frame(lon.values, region), region.west, region.east, most)
    rows, up = _axis(lat.values, region.south, region.north, most)

    def corners(x: np.ndarray, y: np.ndarray) -> Corners:
        (i, p), (j, q) = up(y), across(x)
        index = i[:, :, None] * columns.size + j[:, None]
        return index.reshape(-1, 4), (p[:, :, None] * q[:, None]).reshape(-1, 4)

    return Window({lat.dims[0]: rows, lon.dims[0]: columns}, corners)


def _axis(values: np.ndarray, low: float, high: float, most: int | None) -> tuple[np.ndarray, Any]:
    """The points that span `low` to `high`, and a function for the two around any value."""
    widest = 1.5 * np.abs(turn(np.diff(values), 0)).max()  # beyond which two are not neighbours
    axis, order = np.unique(values, return_index=True)
    first = np.clip(np.searchsorted(axis, low) - 1, 0, axis.size - 2)
    stop = max(np.searchsorted(axis, high) + 1, first + 2)
    stride = 1 + (stop - first) // most if most else 1
    axis, order = axis[first:stop:stride], order[first:stop:stride]

    def around(at: np.ndarray) -> Corners:
        below = np.clip(np.searchsorted(axis, at) - 1, 0, axis.size - 2)
        width = np.diff(axis)[below]
        share = (at - axis[below]) / width
        on_a_point = np.minimum(np.abs(share), np.abs(share - 1)) * width < _ON_A_POINT * widest
        inside = on_a_point | ((share >= 0) & (share <= 1) & (width < stride * widest))
        weights = np.clip(np.column_stack([1 - share, share]), 0, 1) * inside[:, None]
        return below[:, None] + [0, 1], weights

    return order, around


def curved(lon: xr.Variable, lat: xr.Variable, region: Region) -> Window:
    """A grid with a longitude and a latitude at every point."""
    x, y = in_frame(lon.values, region), lat.transpose(*lon.dims).values
    steps = (np.nanmax(np.abs(turn(np.diff(v, axis=n), 0))) for v in (x, y) for n in (0, 1))
    near = overlap(region, x, y, x, y, margin=min(2 * max(steps), _WIDEST_CELL))
    spans = [np.flatnonzero(near.any(axis=other)) for other in (1, 0)]
    rows, columns = (
        np.arange(span[0], span[-1] + 1) if span.size else np.arange(2) for span in spans
    )
    point = np.arange(rows.size * columns.size).reshape(rows.size, -1)
    a, b, c, d = point[:-1, :-1], point[:-1, 1:], point[1:, 1:], point[1:, :-1]
    triangles = np.reshape([[a, a], [b, c], [c, d]], (3, -1)).T
    x, y = (values[np.ix_(rows, columns)].ravel() for values in (x, y))
    find = _finder(x, y, triangles, region)
    cells = np.reshape([a, b, c, d], (4, -1)).T

    def corners(x: np.ndarray, y: np.ndarray) -> Corners:
        """Bilinear within a cell, so that neither of its diagonals is favoured."""
        triangle, _, (w0, w1, w2) = (each.T for each in find(x, y))
        upper, cell = np.divmod(triangle, len(cells))
        s, t = np.where(upper, w1, w1 + w2), np.where(upper, w1 + w2, w2)
        weights = np.array([(1 - s) * (1 - t), s * (1 - t), s * t, (1 - s) * t]) * (w0 + w1 + w2)
        return cells[cell], weights.T

    return Window(dict(zip(lon.dims, (rows, columns), strict=True)), corners)


def triangular(
    lon: xr.Variable, lat: xr.Variable, triangles: np.ndarray, region: Region, dim: Hashable
) -> Window:
    """A mesh of nodes, with values along `dim`: on those nodes, or else on the triangles."""
    find = _finder(in_frame(lon.values, region), lat.values, triangles, region)
    if dim in lon.dims:
        return Window({dim: np.arange(lon.size)}, lambda *place: find(*place)[1:])

    # A node takes the mean of the triangles round it, and each keeps its own value at its centre.
    def with_nodes(values: np.ndarray) -> np.ndarray:
        wet = np.isfinite(values)
        total, count = (
            np.bincount(triangles[wet].ravel(), np.repeat(each[wet], 3), lon.size)
            for each in (values, wet)
        )
        return np.append(total / np.where(count > 0, count, np.nan), values)

    def corners(x: np.ndarray, y: np.ndarray) -> Corners:
        triangle, nodes, weights = find(x, y)
        least = weights.min(axis=1, keepdims=True)
        return np.column_stack([nodes, lon.size + triangle]), np.hstack(
            [weights - least, 3 * least]
        )

    return Window({dim: np.arange(len(triangles))}, corners, with_nodes)


def _finder(x: np.ndarray, y: np.ndarray, triangles: np.ndarray, region: Region) -> Any:
    """A function from places to the triangle around each, its nodes and their weights."""
    import shapely

    points = (x + 1j * y)[triangles]
    box = points.real.min(1), points.imag.min(1), points.real.max(1), points.imag.max(1)
    kept = np.flatnonzero(overlap(region, *box) & (box[2] - box[0] < 180))
    tree = shapely.STRtree(shapely.box(*(side[kept] for side in box)))

    def find(lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, ...]:
        place, candidate = tree.query(shapely.points(lon, lat))
        arms = points[kept[candidate]] - (lon + 1j * lat)[place, None]
        areas = (np.roll(arms, -1, axis=1).conj() * np.roll(arms, -2, axis=1)).imag
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = areas / areas.sum(axis=1, keepdims=True)
        inside = (shares > -_EDGE).all(axis=1)
        triangle, weights = np.zeros(lon.size, int), np.zeros((lon.size, 3))
        triangle[place[inside]] = kept[candidate[inside]]
        weights[place[inside]] = np.maximum(shares[inside], 0)
        return triangle, triangles[triangle], weights

    return find


def overlap(region: Region, *box: np.ndarray, margin: float = 0.0) -> np.ndarray:
    west, south, east, north = box
    across = (east >= region.west - margin) & (west <= region.east + margin)
    return across & (north >= region.south - margin) & (south <= region.north + margin)
