"""What the maps of currents and of waves share: coloured cells, on a map with their sites."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from scipy.spatial import KDTree

from seaecho.geometry.legs import patch_at
from seaecho.geometry.position import Position, turn
from seaecho.measured.current_map import link_of
from seaecho.measured.qc import unless_bad
from seaecho.plot.chart import Map, Site, merged, unit_lengths

MOST_TIMES = 1000  # about one to a pixel
_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2


def first_filled(result: xr.Dataset, name: str) -> xr.Dataset:
    """The first time at which a variable is not all bad or missing, of some all through them."""
    if "time" in result.dims:
        some = result.isel(time=slice(None, None, result.sizes["time"] // MOST_TIMES + 1))
        values = unless_bad(some, name)
        filled = values.notnull().any([dim for dim in values.dims if dim != "time"])
        result = some.isel(time=int(filled.values.argmax()))
    return result.compute()


def moment(result: xr.Dataset) -> str:
    return result["time"].dt.strftime("%Y-%m-%d %H:%M UTC").item()


def plot_cells(axes: Axes, result: xr.Dataset, values: xr.DataArray, **style: Any) -> np.ndarray:
    """Colour each of one radar's cells that has a value, and give their corners."""
    filled = values.notnull()

    def at(name: str) -> np.ndarray:
        return result[name].variable.set_dims(values.sizes).values[filled.values]

    if not filled.any():
        return np.empty((0, 2))
    if "cell" in values.dims:
        corners = tiles(unwrapped(axes, at("longitude")), at("latitude"))
    else:
        placed = "radar_latitude" in result.attrs
        ends = link_of(result.attrs) if placed else (Position(x=0, y=0),) * 2
        depth = step_of(result["range"], result.attrs.get("cell_size", 1e3))
        width = step_of(result["bearing"], result.attrs.get("bearing_step", 5))
        nearest = ends[0].route_to(ends[1]).distance / 2 + 1
        patch = patch_at(
            *ends,
            bearing=at("bearing")[:, None] + width * _CORNERS[:, 0],
            bistatic_range=np.maximum(at("range")[:, None] + depth * _CORNERS[:, 1], nearest),
        )
        if placed:
            corners = np.stack([unwrapped(axes, patch.longitude), patch.latitude], -1)
        else:
            corners = np.stack([patch.x, patch.y], -1) / 1e3
    fill(axes, corners, values.values[filled.values], style)
    return corners.reshape(-1, 2)


def frame(axes: Axes, results: Sequence[xr.Dataset], places: list[np.ndarray], title: str) -> None:
    """The coast and the sites of these results, round the places at which they were drawn."""
    links = [link for result in results for link in _links(result)]
    ends = [Site(x, y, name, hears=True) for name, (x, y), _ in links]
    ends += [Site(x, y, "transmitter", sends=True) for _, _, (x, y) in links]
    marked = merged((end for end in ends if np.isfinite(end.x + end.y)), decimals=3)
    geographic = all("latitude" in result.coords for result in results)
    drawn = np.vstack(places)
    if not (marked or drawn.size):
        drawn = np.column_stack([results[0]["longitude"], results[0]["latitude"]])
    Map.around(drawn, marked, geographic=geographic).frame(axes, title)


def colour_bar(axes: Axes, scale: dict[str, Any], label: str, extend: str) -> None:
    """A bar that belongs to its map, so that it keeps the map's height and leaves with it."""
    bar = axes.inset_axes((1.03, 0.1, 0.03, 0.8))
    axes.figure.colorbar(ScalarMappable(**scale), cax=bar, label=label, extend=extend)


def step_of(axis: Any, default: float, at_most: float = np.inf) -> float:
    steps = np.diff(np.unique(axis))
    return min(float(np.quantile(steps, 0.5, method="lower")), at_most) if steps.size else default


def top_speed(speeds: np.ndarray) -> float:
    speeds = speeds[np.isfinite(speeds)]
    return max(np.percentile(speeds, 95) if speeds.size else 0.0, 0.05)


def unwrapped(axes: Axes, longitude: np.ndarray) -> np.ndarray:
    """Longitudes that run on across the antimeridian, from those that the map already has."""
    drawn: Any = [each for each in axes.collections if each.get_gid() == "cells"]
    start = drawn[0].get_paths()[0].vertices[0, 0] if drawn else longitude.flat[0]
    return start + turn(longitude, start)


def tiles(longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """The corners of a square round each place, a little wider than their usual spacing."""
    places, km = np.column_stack([longitude, latitude]), unit_lengths(latitude.mean())
    distinct = np.unique(places, axis=0) * km
    rank = min(4, len(distinct))  # on a lattice, the third neighbour is the longer step away
    side = np.median(KDTree(distinct).query(distinct, [rank])[0]) if rank > 1 else 1.0
    return places[:, None] + 1.05 * _CORNERS * side / km


def fill(axes: Axes, corners: Any, values: np.ndarray, style: dict[str, Any]) -> None:
    cells = PolyCollection(corners, array=values, linewidth=0, antialiased=False, **style)
    axes.add_collection(cells).set(rasterized=True, gid="cells")


def _links(result: xr.Dataset) -> list[tuple[str, Any, Any]]:
    """The name of each link, and the x and y of its receiver and of its transmitter."""
    if "site_latitude" in result.coords:
        ends = [
            np.column_stack([np.ravel(result[f"{end}_{x}"]) for x in ("longitude", "latitude")])
            for end in ("site", "transmitter")
        ]
        names = [str(name).partition(" from ")[0] for name in np.ravel(result["site"])]
        return list(zip(names, *ends, strict=True))
    name = result.attrs.get("receiver_site") or result.attrs.get("site") or "radar"
    if "radar_latitude" not in result.attrs:
        return [(name, (0.0, 0.0), (0.0, 0.0))]
    transmitter, receiver = ((end.longitude, end.latitude) for end in link_of(result.attrs))
    return [(name, receiver, transmitter)]
