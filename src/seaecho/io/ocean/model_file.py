"""An ocean model's file: its variables, units, time and top layer, read a region at a time."""

import contextlib
import itertools
import re
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seaecho import checks
from seaecho.errors import InputError, warn
from seaecho.geometry.position import Position, turn
from seaecho.geometry.region import Region
from seaecho.io.ocean import meshes
from seaecho.io.text import matching, read_bytes
from seaecho.io.waves.arrays import opened
from seaecho.io.waves.labels import plain, unit_size

ROLES = ("eastward_current", "northward_current", "depth", "hs", "tp", "waves_from")
_AXES = {
    "longitude": (r"(nav )?lon(gitude)?(c| rho| u| v)?", r"degrees? ?e(ast)?"),
    "latitude": (r"(nav )?lat(itude)?(c| rho| u| v)?", r"degrees? ?n(orth)?"),
}
_MASKS = ("mask_rho", "wetdry_mask_rho", "wet_nodes", "wet_cells")  # ROMS's and FVCOM's; 0 is land
_TOP_LAYERS = {"s_rho": -1, "siglay": 0}  # of the same, where a file has no values along them
_SURFACE = 5.0  # m; a radar feels the top metre or two
_HOUR, _CLOSE_HOURS = np.timedelta64(1, "h"), 3  # a tide turns in twice that
_LONE_HOURS = 24  # a file's only record may be the mean of a day
_HUGE = 1e9  # a greater value marks a gap, as netCDF's own 1e37 does
_GLOBAL_GAP = 10  # degrees; a grid with no wider gap in its longitudes goes round the globe
_MARGIN = 0.3  # degrees read beyond what is asked for, so that the next places are in memory too


class Unnamed(InputError):
    """No variable of a file is marked as what is wanted."""


@dataclass(frozen=True, kw_only=True)
class Stated:
    """What the user says of the files, by the arguments of `read_ocean`."""

    time: np.datetime64 | None = None
    file_variables: Mapping[str, str] = field(default_factory=dict)
    file_units: Mapping[str, str] = field(default_factory=dict)
    current_layer: int | None = None
    depth_positive: str | None = None
    most_points: int | None = None  # along an axis, for a picture

    def warn_of_idle_units(self, *parts: object) -> None:
        used = [name for part in parts if isinstance(part, ModelFile) for name in part.used]
        if idle := self.file_units.keys() - {*used, "angle"}:
            read = ", ".join(used) or "none"
            warn(f"file_units.{min(idle)} has no effect. The variables that are read are: {read}.")


class ModelFile:
    """Of the files named, that of the wanted time. A subclass makes a part of an ocean of it."""

    used: tuple[str, ...]  # the variables that give that part
    fills: tuple[int, ...] = (999, 9999, 99999, 32767, 32768)  # of either sign; often undeclared

    def __init__(self, files: Any, stated: Stated) -> None:
        self.stated, self.notes = stated, list[str]()
        self.record_time: np.datetime64 | None = None
        self.path, *others = paths = matching(files)
        if others:
            self.path = min(paths, key=self._hours_away)
        with self.reading() as dataset:
            self.variables = {str(name): v for name, v in dataset.variables.items()}
        self._layers: dict[str, dict[Hashable, int]] = {}
        self._meshes: dict[str, tuple[Hashable, ...]] = {}
        self._region = Region(0, 0, -1, -1)
        self._windows: dict[tuple[Hashable, ...], meshes.Window] = {}
        self._values: dict[str, np.ndarray] = {}

    @property
    def name(self) -> str:
        return self.path.name

    def settings(self) -> dict[str, Any]:
        return {
            "file": str(self.path),
            "variables": self.used,
            "record_time": None if self.record_time is None else f"{self.record_time}Z",
            "assumed": list(dict.fromkeys(self.notes)),
        }

    @contextlib.contextmanager
    def reading(self) -> Iterator[xr.Dataset]:
        """The open file. Whatever goes wrong meanwhile becomes an `InputError` that names it."""
        head = b"CDF" if self.path.is_dir() else read_bytes(self.path, limit=4, head=True)
        if not head.startswith((b"CDF", b"\x89HDF")):
            raise InputError(
                f"{self.path} is not netCDF or Zarr, as an ocean model's file must be."
            )
        try:
            with opened(self.path, decode_times=False) as dataset:  # FVCOM's would not all decode
                yield dataset
        except InputError as error:
            named = self.path.name in str(error)
            raise InputError(str(error) if named else f"{self.path}: {error}") from None
        except (OSError, RuntimeError, ValueError, KeyError, IndexError) as error:
            raise InputError(
                f"{self.path} cannot be read: {error!s:.200}. Check that it is complete."
            ) from error

    def find(self, role: str, *patterns: str) -> str | None:
        """The field that the user gives this `role`, or else the one that fits the first pattern
        that any fits. A pattern is held against standard names, long names and names in turn."""
        if stated := self.stated.file_variables.get(role):
            return checks.choice(stated, f"file_variables.{role} of {self.path}", self.variables)
        for pattern, key in itertools.product(patterns, ("standard_name", "long_name", "name")):
            found = [
                name
                for name, variable in self.variables.items()
                if re.fullmatch(pattern, plain(({"name": name} | variable.attrs).get(key, "")))
                and self.axes(name)
            ]
            if len(found) > 1 and role:
                raise InputError(
                    f"{self.path} has {' and '.join(found)}, and any could be its {role}. "
                    f'Choose one, as in file_variables = {{ {role} = "{found[0]}" }}.'
                )
            if found:
                return found[0]
        return None

    def lacks(self, what: str, *roles: str) -> InputError:
        fields = ", ".join(name for name in self.variables if self.axes(name))
        example = ", ".join(f'{role} = "..."' for role in roles)
        return Unnamed(
            f"{self.path} does not say which of its variables ({fields:.200}) are {what}. Name "
            f"them, as in file_variables = {{ {example} }}."
            if fields
            else f"{self.path} has nothing on a grid or a mesh of latitudes and longitudes."
        )

    def size_of_unit(self, name: str, *units: str) -> tuple[float, str]:
        """A variable's unit, as so many of the first of these `units` that it can be."""
        given = self.stated.file_units.get(name, self.variables[name].attrs.get("units", ""))
        for unit in units:
            if size := unit_size(given, unit):
                return size, unit
        said = f"gives the unit of {name} as {given!r}" if given else f"gives no unit for {name}"
        raise InputError(
            f'{self.path} {said}. State it, as in file_units = {{ {name} = "{units[0]}" }}.'
        )

    def axes(self, name: str) -> tuple[str, ...]:
        """The variables that hold a field's longitudes and latitudes; none if it is no field."""
        dims, found = set(self.variables[name].dims), []
        triangles = self.variables.get("nv")
        if triangles is not None and name != "nv" and dims & set(triangles.dims):
            dims = set(self.variables.get("lon", triangles).dims)  # a triangle lies among nodes
        for axis in _AXES:
            fitting = [
                other
                for other, variable in self.variables.items()
                if set(variable.dims) <= dims and _holds(axis, other, variable)
            ]
            if not fitting or name in fitting:
                return ()
            found.append(fitting[0])
        return tuple(found)

    def use(self, name: str, *, staggered: bool = False, layer: int | None = None) -> None:
        """Settle a field's time and layer, so that any doubt is raised before it is needed."""
        variable, chosen = self.variables[name], {}
        if not (axes := self.axes(name)):
            raise InputError(f"{self.path} has no latitudes and longitudes for {name}.")
        flat = {dim for axis in axes for dim in self.variables[axis].dims}
        triangles = self.variables["nv"].dims if "nv" in self.variables else ()
        with self.reading() as dataset:
            times = self.times(dataset, variable.dims)
            if times is not None:
                chosen = dict.fromkeys(times.dims, self._record(times))
            for dim in variable.dims[:-2] if staggered else variable.dims:
                if dim not in {*flat, *chosen, *triangles}:
                    chosen[dim] = self._top(dataset, name, dim, layer)
            if "depth" in dataset and not dataset["depth"].ndim:  # a layer that was cut out
                self._top(dataset, name, "depth", None)
        self._layers[name] = chosen
        # On triangles, fields that share their nodes may still lie along different dimensions.
        left = [dim for dim in variable.dims if dim not in chosen]
        self._meshes[name] = (*axes, *left) if len(left) == 1 else axes

    def warn_if_undated(self) -> None:
        if self.stated.time is not None and self.record_time is None:
            warn(f"{self.path} has no date, and is taken to hold at {self.stated.time}Z.")

    def corners(self, places: Position, *names: str) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each field, its values at the corners around flat places, and their weights."""
        x, y = self._look_at(places)
        if lacking := [name for name in names if name not in self._values]:
            with self.reading() as dataset:
                for name in lacking:
                    values = self._read(dataset, name)
                    self._values[name] = self.window(dataset, name).prepared(values)
        found = {
            key: self._windows[key].corners(x, y) for key in {self._meshes[name] for name in names}
        }
        pairs = ((self._values[name], *found[self._meshes[name]]) for name in names)
        return [(values[index].astype(float), weights) for values, index, weights in pairs]

    def window(self, dataset: xr.Dataset, name: str) -> meshes.Window:
        """The part of a field's mesh that holds the present region."""
        if (key := self._meshes[name]) not in self._windows:
            lon, lat = (dataset.variables[axis].astype(float) for axis in key[:2])
            if lon.ndim == 2:
                window = meshes.curved(lon, lat, self._region)
            elif lon.dims != lat.dims:
                window = meshes.rectangular(lon, lat, self._region, self.stated.most_points)
            else:
                window = meshes.triangular(lon, lat, _triangles(dataset, lon), self._region, key[2])
            self._windows[key] = window
        return self._windows[key]

    def values(self, dataset: xr.Dataset, name: str, selection: Mapping[Any, Any]) -> np.ndarray:
        """Part of a field at the chosen time and layer, with NaN for what is missing."""
        part = dataset.variables[name].isel({**self._layers.get(name, {}), **selection})
        values = part.load().transpose(*selection).values
        # A fine bathymetry has 10⁸ points in a radar's reach, so they are not widened or copied.
        values = np.require(values, np.result_type(values, np.float32), "W")
        for row in np.atleast_2d(values):
            row[(np.abs(row) > _HUGE) | np.isin(np.abs(row), self.fills)] = np.nan
        return values

    def extent(self, name: str) -> Region:
        """The box that holds a field."""
        with self.reading() as dataset:
            lon, lat = (dataset[axis].values.astype(float) for axis in self.axes(name))
        lon = np.unique(lon[np.isfinite(lon)] % 360)
        gaps = np.diff(lon, append=lon[0] + 360)
        west = turn(lon[(gaps.argmax() + 1) % lon.size], 0) if gaps.max() > _GLOBAL_GAP else -180.0
        return Region(west, np.nanmin(lat), west + 360 - gaps.max(), np.nanmax(lat))

    @staticmethod
    def times(dataset: xr.Dataset, dims: tuple[Hashable, ...]) -> xr.Variable | None:
        """The dates along one of these dimensions, or else the file's only date."""
        dated = [
            name
            for name, v in dataset.variables.items()
            if re.search(r"since +\d+-", str(v.attrs.get("units"))) and v.ndim < 2
            if set(v.dims) <= set(dims) and (v.ndim or name in ("time", "ocean_time", "valid_time"))
        ]
        if not dated:
            return None

        def rank(name: Hashable) -> tuple[int, ...]:
            # A forecast's start is not its time, and FVCOM's time is minutes coarser than Itime.
            valid = dataset[name].attrs.get("standard_name") != "forecast_reference_time"
            exact = name == "Itime" and "Itime2" in dataset
            return dataset[name].ndim, valid, exact, name in dims, name in ("time", "valid_time")

        counts = dataset.variables[name := max(dated, key=rank)].copy()
        if counts.attrs.get("calendar") == "gregorian_proleptic":  # as ROMS long spelled it
            counts.attrs["calendar"] = "proleptic_gregorian"
        dates = xr.decode_cf(xr.Dataset({"dates": counts}))["dates"].values
        dates = (dates if dates.dtype.kind == "M" else dates.astype(str)).astype("M8[s]")  # cftime
        if name == "Itime" and "Itime2" in dataset:
            dates = dates + dataset["Itime2"].values.astype("m8[ms]")
        to_the_minute = (dates + np.timedelta64(30, "s")).astype("M8[m]")
        return xr.Variable(counts.dims, to_the_minute.astype("M8[s]"))

    def raw(self, dataset: xr.Dataset, name: str) -> np.ndarray:
        """A field in its window. A subclass may work some out."""
        return self.values(dataset, name, self.window(dataset, name).selection)

    def _read(self, dataset: xr.Dataset, name: str) -> np.ndarray:
        values, selection = self.raw(dataset, name), self.window(dataset, name).selection
        for mask in _MASKS:
            if mask in dataset and set(selection) <= set(dims := dataset[mask].dims):
                layers = self._layers[name]
                self._layers[mask] = {
                    dim: layers.get(dim, 0) for dim in dims if dim not in selection
                }
                values[~(self.values(dataset, mask, selection) > 0.5)] = np.nan
        return values

    def _look_at(self, places: Position) -> tuple[np.ndarray, np.ndarray]:
        """The places' longitudes and latitudes, once the region in memory holds them."""
        if not places.geographic:
            raise InputError(
                f"{self.path} gives the ocean by latitude and longitude, and the radar is on a "
                "plane. Give the sites and the patch by latitude and longitude too."
            )
        x, y, now = meshes.in_frame(places.longitude, self._region), places.latitude, self._region
        if x.size and not meshes.overlap(now, x, y, x, y).all():
            middle = np.angle(np.exp(1j * np.radians(x)).sum(), deg=True)
            x = middle + turn(x, middle)
            sides = np.array([x.min(), y.min(), x.max(), y.max()])
            self._region = Region(*(sides + _MARGIN * np.array([-1, -1, 1, 1])))
            self._windows, self._values = {}, {}
        return meshes.in_frame(x, self._region), y

    def _hours_away(self, path: Path) -> float:
        self.path = path
        with self.reading() as dataset:
            times = None if self.stated.time is None else self.times(dataset, tuple(dataset.dims))
            if times is None:
                raise InputError("It is one of several files. Give time, which each must have.")
            return float(np.nanmin(np.abs(times.values - self.stated.time) / _HOUR))

    def _record(self, times: xr.Variable) -> int:
        """The nearest record, which must be within one of the file's steps, or 3 hours."""
        dates, wanted = np.atleast_1d(times.values), self.stated.time
        span = f"{dates.size:,} times, from {dates.min()}Z to {dates.max()}Z"
        span = span if dates.size > 1 else f"only {dates[0]}Z"
        if wanted is None and dates.size > 1:
            raise InputError(f"It has {span}. Give time.")
        away = np.abs(dates - (dates[0] if wanted is None else wanted)) / _HOUR
        record = int(np.nanargmin(away))
        step = np.median(np.abs(np.diff(dates)) / _HOUR) if dates.size > 1 else _LONE_HOURS
        if away[record] > max(step, _CLOSE_HOURS):
            raise InputError(
                f"time is {wanted}Z, {away[record]:,.0f} hours from the nearest of its records. "
                f"It has {span}. Give a time that they cover."
            )
        if away[record] > _CLOSE_HOURS and self.record_time is None:
            warn(
                f"The record of {self.path} nearest to {wanted}Z is {away[record]:.1f} hours away."
            )
        if (twins := (dates == dates[record]).sum()) > 1:
            warn(f"{self.path} has {twins} records dated {dates[record]}Z. The first is taken.")
        self.record_time = dates[record]
        return record

    def _top(self, dataset: xr.Dataset, name: str, dim: Hashable, stated: int | None) -> int:
        """The layer that is nearest to the surface."""
        size, axis = dataset.sizes.get(dim, 1), dataset.variables.get(dim, xr.Variable(dim, []))
        levels = np.ravel(axis.isel({other: 0 for other in axis.dims if other != dim}))
        positive, vertical = plain(axis.attrs.get("positive", "")), dim in (*_TOP_LAYERS, "depth")
        known = levels.size == size and levels.dtype.kind in "fiu"
        down = positive == "down" or (dim == "depth" and not positive)
        if known and (down or ((positive or vertical) and levels.max() <= 0)):
            top = int(np.abs(levels).argmin())
            depth = abs(levels[top]) * (unit_size(axis.attrs.get("units", ""), "m") or 0)
            if depth > _SURFACE:
                warn(f"The top layer of {self.path} is {depth:g} m down, below what a radar feels.")
        elif size == 1 or dim in _TOP_LAYERS:
            top = _TOP_LAYERS.get(str(dim), 0) % size
        elif stated is not None:
            top = stated % size
        else:
            raise InputError(
                f"{name} has {size} values along {dim}, which it does not mark as dates or as "
                "depths. If they are layers of the current, give the top one as current_layer: 0 "
                "for the first, or -1 for the last. Otherwise cut the file down to one."
            )
        if stated is not None and size > 1:
            layer = checks.count(stated, "current_layer", at_least=-size, at_most=size - 1) % size
            if layer != top:
                warn(
                    f"current_layer = {stated} is used, but the top of {self.path} is layer {top}."
                )
                return layer
        if size > 1:
            self.notes.append(f"The surface is layer {top} of {dim}, counted from 0.")
        return top


def _holds(axis: str, name: str, variable: xr.Variable) -> bool:
    """Whether a variable has the true "longitude" or "latitude" of many places."""
    (names, units), attrs = _AXES[axis], variable.attrs
    if variable.ndim not in (1, 2) or min(variable.shape) < 2:
        return False
    return attrs.get("standard_name") != f"grid_{axis}" and bool(
        axis in (attrs.get("standard_name"), plain(attrs.get("long_name")))
        or re.fullmatch(names, plain(name))
        or re.fullmatch(units, plain(attrs.get("units")))
    )


def _triangles(dataset: xr.Dataset, nodes: xr.Variable) -> np.ndarray:
    """The three nodes of each triangle, counted from 0."""
    for name, v in dataset.variables.items():
        named = (
            name in ("nv", "tri", "element") or v.attrs.get("cf_role") == "face_node_connectivity"
        )
        if named and v.ndim == 2 and 3 in v.shape and nodes.dims[0] not in v.dims:
            corners = (v.values if v.shape[1] == 3 else v.values.T).astype(int)
            return corners - int(v.attrs.get("start_index", corners.min() > 0))
    raise InputError(f"It has a list of {nodes.size:,} places, and no triangles between them.")
