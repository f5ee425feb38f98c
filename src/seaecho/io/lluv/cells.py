"""The cells that the rows of a site's files lie on, since each file lists only those it filled."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from seaecho.errors import InputError
from seaecho.geometry.grid import MAX_CELLS
from seaecho.geometry.legs import Legs, patch_at
from seaecho.geometry.position import compass
from seaecho.io.lluv.ctf import Header
from seaecho.measured.current_map import link_of, map_variable

Rows = dict[str, np.ndarray]  # a file's columns, by the name of their variable
PLACES = ("latitude", "longitude", "range", "bearing", "normal", "half_angle")
_OFF_GRID = {"range": 1.0, "bearing": 0.051}  # m and degrees; what printing may round away
FARTHEST = 1e6  # m; no ground wave reaches so far
_LEAST_CELL, _BEARING_STEPS = 10.0, (0.1, 90.0)  # m and degrees; other steps are not believed


@dataclass(frozen=True)
class Cells:
    """Coordinates that serve several files, and the flat index of each place that has a row."""

    coords: dict[str, xr.Variable]
    index: dict[tuple, int]

    def places_of(self, rows: Rows, path: Any) -> np.ndarray:
        """The flat index of each row."""
        try:
            return np.array([self.index[key] for key in _keys(rows)], int)
        except KeyError:
            raise InputError(f"{path} changed while it was being read. Run again.") from None


def cells_of(header: Header, files: Iterable[Rows]) -> Cells:
    """A grid of range and bearing if every row lies on that of `header`; or else a list."""
    seen: dict[tuple, int] = {}
    parts: list[Rows] = []
    for rows in files:
        known = len(seen)
        new = np.array([seen.setdefault(key, len(seen)) for key in _keys(rows)], int) >= known
        if new.any() or not parts:
            parts.append({name: rows[name][new] for name in PLACES if name in rows})
    places = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    if header.kind != "totals" and (polar := _polar(header, places)):
        coords, flat = polar
        return Cells(coords, dict(zip(seen, flat.tolist(), strict=True)))
    dim = "point" if header.kind == "totals" else "cell"
    return Cells({name: map_variable(name, dim, values) for name, values in places.items()}, seen)


def numbered(header: Header, cells: Cells, stored: xr.Dataset | None) -> Cells:
    """A list of cells with numbers, which stay those of a `stored` list as files come and go."""
    if stored is not None and "cell" in stored.dims and stored.coords.keys() >= cells.coords.keys():
        lists = (stored.coords, cells.coords)
        cells = cells_of(header, [{x: each[x].values for x in cells.coords} for each in lists])
    numbers = np.arange(len(cells.index), dtype=np.int32)
    return Cells(cells.coords | {"cell": map_variable("cell", "cell", numbers)}, cells.index)


def _keys(rows: Rows) -> list[tuple]:
    """Each row's place, and how many rows before it had the same."""
    counts: dict[tuple, int] = {}
    keys = []
    for place in zip(rows["latitude"].tolist(), rows["longitude"].tolist(), strict=True):
        counts[place] = count = counts.get(place, 0) + 1
        keys.append((place, count))
    return keys


def _polar(header: Header, places: Rows) -> tuple[dict[str, xr.Variable], np.ndarray] | None:
    """The whole circle out to the radar's last range, so that a later file adds no cell."""
    attrs, sites = header.attrs, link_of(header.attrs)
    steps = {"range": attrs.get("cell_size", 0), "bearing": attrs.get("bearing_step", 0)}
    if (
        steps["range"] < _LEAST_CELL
        or not _BEARING_STEPS[0] <= steps["bearing"] <= _BEARING_STEPS[1]
    ):
        return None
    if 360 / steps["bearing"] % 1:
        return None
    nearest = float(sites[0].route_to(sites[1]).distance) / 2
    # The grid starts at the direct signal and at north, unless the first row is offset from that.
    starts, index = {"range": nearest, "bearing": 0.0}, {}
    for name, step in steps.items():
        values, slack = places[name], _OFF_GRID[name]
        if values.size and (offset := (values[0] - starts[name] + slack) % step - slack) > slack:
            starts[name] += round(offset, 3)
        index[name] = np.rint((values - starts[name]) / step).astype(int)
        if (np.abs(starts[name] + step * index[name] - values) > slack).any():
            return None
    stated = header.keys.get("RangeCells") or header.keys.get("SpectraRangeCells", "")
    last = int(stated) - attrs.get("direct_cell", 0) if stated.isdecimal() else 1
    first = int(starts["range"] == nearest)  # the direct signal's own range has no cell
    last = int(max(min(last, FARTHEST / steps["range"]), index["range"].max(initial=1)))
    shape = (last + 1 - first, round(360 / steps["bearing"]))
    flat = (index["range"] - first) * shape[1] + index["bearing"] % shape[1]
    if shape[0] * shape[1] > MAX_CELLS or (flat < 0).any() or np.unique(flat).size < flat.size:
        return None
    ranges = np.round(starts["range"] + steps["range"] * np.arange(first, last + 1), 6)
    bearings = starts["bearing"] + steps["bearing"] * np.arange(shape[1])
    if nearest:
        patch = patch_at(*sites, bearing=bearings, bistatic_range=ranges[:, None])
        legs = Legs.between(*sites, patch, masked=True)
        whole = {"normal": legs.normal, "half_angle": legs.half_angle}
    else:
        patch = sites[1].moved(bearing=bearings, distance=ranges[:, None])
        whole = {"normal": compass(sites[1].route_to(patch).arrival)}
    coords = {"range": map_variable("range", "range", ranges)}
    coords["bearing"] = map_variable("bearing", "bearing", bearings)
    whole = {"latitude": patch.latitude, "longitude": patch.longitude} | whole
    for name, values in whole.items():  # a cell that has a row keeps the file's own values
        filled = np.array(values)
        filled.flat[flat] = places[name]
        coords[name] = map_variable(name, ("range", "bearing"), filled)
    return coords, flat
