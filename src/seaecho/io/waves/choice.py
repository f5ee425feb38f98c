"""Choosing records by time, position or index."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seaecho import bounds, checks
from seaecho.errors import InputError, warn
from seaecho.io.text import parse_time
from seaecho.io.waves.spectra import SPECTRAL

FAR_KM = 50  # more than the farthest that a point can be from a half-degree grid
_MOORING_KM = 1  # how far a buoy swings while it stays in one place
KM_PER_DEGREE = 111.2
_NEIGHBOURS = 9  # a point of a grid, and those round it
_HOUR = np.timedelta64(1, "h")


def unit_vectors(latitude: Any, longitude: Any) -> np.ndarray:
    """Places on a sphere of radius 1, on a last axis."""
    lat, lon = np.broadcast_arrays(
        np.radians(latitude, dtype=float), np.radians(longitude, dtype=float)
    )
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


class Circle(NamedTuple):
    """The places within a `chord` of a `centre`, on that sphere."""

    centre: np.ndarray = np.array([1.0, 0.0, 0.0])
    chord: float = 0.0

    @classmethod
    def around(cls, points: np.ndarray, *, margin: float) -> "Circle":
        """That which holds these points, and `margin` km more."""
        centre = points.mean(axis=0)
        return cls(centre, cls(centre).away(points).max() + math.radians(margin / KM_PER_DEGREE))

    def away(self, points: np.ndarray) -> np.ndarray:
        return np.linalg.norm(points - self.centre, axis=-1)

    def narrowed(self, data: xr.Dataset) -> xr.Dataset:
        """The records that could be the nearest to a place inside, with their neighbours."""
        if not {"lat", "lon"} <= set(data.coords):
            return data
        lat, lon = xr.broadcast(data["lat"], data["lon"])
        away = np.nan_to_num(self.away(unit_vectors(lat.values, lon.values)), nan=np.inf)
        near = lat.copy(data=away <= np.sort(away, axis=None)[:_NEIGHBOURS][-1] + 2 * self.chord)
        dims = set(near.dims) - {"time"}
        return data.isel({d: near.any(set(near.dims) - {d}).values for d in dims})


@dataclass(frozen=True)
class Choice:
    """Which records are wanted. Time and position apply first, and `index` to what they leave."""

    time: np.datetime64 | None
    position: tuple[float, float] | None
    index: Any
    circle: Circle | None = None  # leaves out the places that are far from it
    if_dated: bool = False  # whether the time applies only if the records have dates

    @classmethod
    def checked(cls, time: Any, index: Any, latitude: Any, longitude: Any) -> "Choice":
        if (latitude is None) != (longitude is None):
            raise InputError("Only one of latitude and longitude is given. Give both, in degrees.")
        position = None
        if latitude is not None:
            position = (
                checks.number(latitude, "latitude", **bounds.LATITUDE),
                checks.number(longitude, "longitude", **bounds.LONGITUDE),
            )
        return cls(None if time is None else parse_time(time), position, index)

    def narrowed(self, data: xr.Dataset) -> xr.Dataset:
        """The part of one file among several that could hold the chosen records."""
        if self.time is not None and "time" in data.dims and data["time"].dtype.kind == "M":
            data = data.isel(time=[self._nearest_time(data)])
        if self.position is not None and {"lat", "lon"} <= set(data.coords):
            data = data.isel(self._nearest_place(data)[0])
        return self.circle.narrowed(data) if self.circle and self.index is None else data

    def nearest_files(self, parts: list[xr.Dataset]) -> list[xr.Dataset]:
        """Of narrowed files for different fixed places, those for the nearest."""
        if self.position is None or any("lat" not in p.coords or p["lat"].ndim for p in parts):
            return parts
        away = [self._nearest_place(part)[1] for part in parts]
        return [p for p, km in zip(parts, away, strict=True) if km <= min(away) + _MOORING_KM]

    def applied(self, data: xr.Dataset, name: str) -> xr.Dataset:
        """The chosen records of the file or files called `name`."""
        dated = "time" in data.coords and data["time"].dtype.kind == "M"
        if self.time is not None and (dated or not self.if_dated):
            data = self._at_time(data, name)
        if self.position is not None:
            data = self._at_position(data, name)
        data = data if self.index is None else self._at_index(data, name)
        return self.circle.narrowed(data) if self.circle else data

    def settings(self, data: xr.Dataset) -> dict[str, Any]:
        """What was asked for, and which record answered."""
        made: dict[str, Any] = {}
        if self.time is not None:
            made["time"] = f"{self.time}Z"
        if self.position is not None:
            made["latitude"], made["longitude"] = self.position
        if isinstance(self.index, Mapping):
            made["index"] = {str(dim): int(i) for dim, i in self.index.items()}
        elif self.index is not None:
            made["index"] = int(self.index)
        if "time" in data.coords and data["time"].size == 1 and data["time"].dtype.kind == "M":
            made["record_time"] = _shown(data["time"].values.ravel()[0])
        for key, label in (("lat", "record_latitude"), ("lon", "record_longitude")):
            if key in data.coords and data[key].size == 1 and np.isfinite(data[key]).all():
                made[label] = round(float(data[key].item()), 5)
        return made

    def _nearest_time(self, data: xr.Dataset) -> int:
        return int(np.nanargmin(np.abs((data["time"].values - self.time) / _HOUR)))

    def _at_time(self, data: xr.Dataset, name: str) -> xr.Dataset:
        if "time" not in data.coords or data["time"].dtype.kind != "M" or data["time"].ndim > 1:
            raise InputError(f"{name} has no calendar times. Leave out time, or choose by index.")
        times = np.unique(data["time"].values)
        times = times[~np.isnat(times)]
        usual_step = float(np.median(np.diff(times) / _HOUR)) if times.size > 1 else 0
        data = data.isel(dict.fromkeys(data["time"].dims, self._nearest_time(data)))
        hours = abs(float((data["time"].values - self.time) / _HOUR))
        if hours > max(usual_step, 24) and not times[0] <= self.time <= times[-1]:
            raise InputError(
                f"time is {_shown(self.time)}, {hours / 24:,.1f} days outside the records of "
                f"{name}, of which the nearest is at {_shown(data['time'].values)}. Give a time "
                "that they cover."
            )
        if hours > 3:
            warn(
                f"The record of {name} nearest to {_shown(self.time)} is {hours:,.1f} hours away, "
                f"at {_shown(data['time'].values)}. A sea can change in 3 hours: check the time."
            )
        return data

    def _nearest_place(self, data: xr.Dataset) -> tuple[dict[Any, int], float]:
        """The indices of the nearest place and its distance in km. A drifter is one place."""
        assert self.position is not None
        lat_0, lon_0 = np.radians(self.position)
        lat, lon = (data[key].variable.astype(float) * (np.pi / 180) for key in ("lat", "lon"))
        cosine = np.sin(lat) * np.sin(lat_0) + np.cos(lat) * np.cos(lat_0) * np.cos(lon - lon_0)
        cosine = cosine.fillna(-2)
        if "time" in cosine.dims:
            cosine = cosine.max("time")
        place = np.unravel_index(np.argmax(cosine.values), cosine.shape)
        angle = math.acos(np.clip(cosine.values[place], -1, 1))
        distance = math.degrees(angle) * KM_PER_DEGREE
        return dict(zip(cosine.dims, map(int, place), strict=True)), distance

    def _at_position(self, data: xr.Dataset, name: str) -> xr.Dataset:
        if not {"lat", "lon"} <= set(data.coords):
            raise InputError(
                f"{name} has no latitudes and longitudes. Leave them out, or choose by index."
            )
        place, distance = self._nearest_place(data)
        if distance > FAR_KM:
            warn(
                f"The spectrum in {name} nearest to {self.position} is {distance:,.0f} km away, "
                f"more than {FAR_KM} km. Check latitude and longitude; south and west are negative."
            )
        return data.isel(place)

    def _at_index(self, data: xr.Dataset, name: str) -> xr.Dataset:
        density = data["efth" if "efth" in data else "energy"]
        sizes = {str(dim): size for dim, size in density.sizes.items() if dim not in SPECTRAL}

        def within(value: Any, label: str, size: int) -> int:
            remedy = f"Records count from 0, and {name} has {sizes or 'only one'} to choose from."
            return (
                checks.count(value, label, at_least=-size, at_most=size - 1, remedy=remedy) % size
            )

        if not isinstance(self.index, Mapping):
            flat = within(self.index, "index", math.prod(sizes.values()))
            return data.isel(
                dict(zip(sizes, np.unravel_index(flat, tuple(sizes.values())), strict=True))
            )
        for dim in self.index:
            if dim not in sizes:
                advice = checks.suggestion(dim, sizes) if sizes else "Leave out index."
                raise InputError(f"{name} has no dimension {dim!r} to choose along. {advice}")
        return data.isel({d: within(i, f"index of {d}", sizes[d]) for d, i in self.index.items()})


def _shown(time: Any) -> str:
    return f"{np.datetime_as_string(time, unit='s')}Z"
