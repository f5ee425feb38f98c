"""The surface current in a model's file, as a function of place."""

import re
from typing import Any

import numpy as np
import xarray as xr

from seaecho.errors import InputError, warn
from seaecho.geometry.position import Position, turn
from seaecho.io.ocean.meshes import blended
from seaecho.io.ocean.model_file import ModelFile, Stated

# Patterns for `ModelFile.find`, the likeliest first.
_EARTHWISE = (
    "{letter}total",  # Copernicus's, with the tide that the uo beside it lacks
    "surface {way}ward sea water velocity",
    "{way}ward sea water velocity",
    "{letter} (sur )?{way}ward",
    "(surface )?{way}ward (sea |surface )?((water |current )?velocity|current)",
)
_GRIDWISE = (
    "(surface sea water|sea water surface) {axis} velocity",
    "sea water {axis} velocity|{axis} sea water velocity",
    "{letter} sur",
    "{letter}-momentum component",
)
_SUBMERGED = r"bottom|sea.floor|barotropic|vertically|depth.(averaged|mean)"
_ROMS = ("lon_rho", "lat_rho")
_ASTRAY = 0.2  # of a cell; a grid's curvature moves a face by less


class Currents(ModelFile):
    """The eastward and the northward velocity, in m/s.

    Velocities along a curved grid are first brought to the centres of its cells, and turned.
    """

    _centres: tuple[str, ...] = ()  # the longitudes and latitudes of such a grid

    def __init__(self, files: Any, stated: Stated) -> None:
        super().__init__(files, stated)
        roms = set(_ROMS) <= set(self.variables)
        parts = self._pair(_EARTHWISE)
        if gridwise := not any(parts):
            self._centres = _ROMS if roms else ()  # a subset may have no places for its faces
            parts = self._pair((*_GRIDWISE, "{letter}") if roms else _GRIDWISE)
        if any(parts) and not all(parts):
            raise InputError(
                f"{self.path} has {parts[0] or parts[1]}, but not the current's other component. "
                "Merge the two into one file, or name both in file_variables."
            )
        if not all(parts):
            roles = "eastward_current", "northward_current"
            raise self.lacks("the eastward and northward current", *roles)
        self.used = u, v = tuple(parts)
        labels = (self.variables[u].attrs.get(key) for key in ("standard_name", "long_name"))
        if said := re.search(_SUBMERGED, " ".join(map(str, labels)).lower()):
            warn(f"{u} in {self.path} is not the surface's current: its label says {said[0]!r}.")
        if roms and self.variables[u].dims != self.variables[v].dims:  # whatever they are called
            self._centres = _ROMS
        elif gridwise and not roms and self.variables[self.axes(u)[0]].ndim == 2:
            self._centres = self._projected(u, v)
        self._sizes = [self.size_of_unit(name, "m/s")[0] for name in parts]
        for name in parts:
            self.use(name, staggered=bool(self._centres), layer=stated.current_layer)
        self.warn_if_undated()
        if self._centres:
            angled = roms and "angle" in self.variables
            self._radians = self.size_of_unit("angle", "radian")[0] if angled else None
            basis = "its angle" if angled else "its own positions"
            self.notes.append(f"{u} and {v} run along the grid, and were turned by {basis}.")

    def __call__(self, places: Position) -> tuple[np.ndarray, ...]:
        return tuple(blended(*each) for each in self.corners(places, *self.used))

    def axes(self, name: str) -> tuple[str, ...]:
        return (self._centres if self.variables[name].ndim > 1 else ()) or super().axes(name)

    def raw(self, dataset: xr.Dataset, name: str) -> np.ndarray:
        part = self.used.index(name)
        if not self._centres:
            return super().raw(dataset, name) * self._sizes[part]
        selection = self.window(dataset, name).selection
        faces = np.array([self._faces(dataset, n, selection) for n in (0, 1)])
        # No water crosses a coast, so a face without a value has none, unless all four lack one.
        u, v = np.where(np.isnan(faces).all(axis=(0, 1)), np.nan, np.nan_to_num(faces).mean(axis=1))
        if self._radians:
            angle = self.values(dataset, "angle", selection) * self._radians
        else:
            lon, lat = (self.values(dataset, axis, selection) for axis in self._centres)
            east, north = (np.gradient(np.unwrap(x, period=360), axis=1) for x in (lon, lat))
            angle = np.arctan2(north, east * np.cos(np.radians(lat)))
        velocity = (u + 1j * v) * np.exp(1j * angle)
        return velocity.imag if part else velocity.real

    def _faces(self, dataset: xr.Dataset, part: int, selection: Any) -> np.ndarray:
        """One of the two velocities in m/s, on the two faces of each cell that it crosses."""
        name, along = self.used[part], np.array([part, 1 - part])  # u runs along the last dimension
        dims, last = dataset[name].dims[-2:], np.array(dataset[name].shape[-2:]) - 1
        ahead, faces = self._offset(dataset, part, along), []
        for step in (np.floor(-ahead), np.ceil(-ahead)):
            moved = zip(dims, selection.values(), int(step) * along, last, strict=True)
            within = {dim: np.clip(index + by, 0, end) for dim, index, by, end in moved}
            faces.append(self.values(dataset, name, within))
        return np.array(faces) * self._sizes[part]

    def _offset(self, dataset: xr.Dataset, part: int, along: np.ndarray) -> float:
        """How many cells a face lies beyond the centre that has its number. In ROMS it is half,
        but a subset may have been cut otherwise, which the faces' own positions show."""
        velocity, centres = dataset[self.used[part]], dataset[self._centres[0]]
        if velocity.dims[-2:] == centres.dims:
            return 0.0
        spare = np.subtract(velocity.shape[-2:], centres.shape)
        ahead = complex(-0.5 if spare @ along == 1 else 0.5)
        own = [f"{axis}_{'uv'[part]}" for axis in ("lon", "lat")]
        if all(axis in dataset for axis in own):
            start, face, following = (
                complex(*(dataset[axis][index].item() for axis in axes))
                for axes, index in ((_ROMS, (0, 0)), (own, (0, 0)), (_ROMS, tuple(along)))
            )
            face, following = (
                turn((z - start).real, 0) + 1j * (z - start).imag for z in (face, following)
            )
            ahead = face / following
        if max(abs(ahead.real) - 0.5, abs(ahead.imag)) > _ASTRAY or abs(spare).max() > 1:
            raise InputError(
                f"{velocity.name} was not cut to the same cells as lon_rho. Cut them alike."
            )
        return round(2 * ahead.real) / 2

    def _projected(self, u: str, v: str) -> tuple[str, ...]:
        """The positions of a map projection's grid, if its last dimension is a rising x."""
        dims = self.variables[self.axes(u)[0]].dims
        with self.reading() as dataset:
            x = dataset[dims[1]]
            is_x = x.attrs.get("axis") == "X" or str(x.name).lower() in ("x", "rlon")
            alike = self.variables[u].dims[-2:] == self.variables[v].dims[-2:] == dims
            if not (alike and is_x and x[-1] > x[0] and self.axes(u) == self.axes(v)):
                raise InputError(
                    f"{u} and {v} run along a curved grid whose layout is not known. Give a file "
                    "of eastward and northward velocities."
                )
        return self.axes(u)

    def _pair(self, patterns: tuple[str, ...]) -> list[Any]:
        return [
            self.find(
                f"{way}ward_current", *(p.format(way=way, letter=u, axis=x) for p in patterns)
            )
            for way, u, x in (("east", "u", "x"), ("north", "v", "y"))
        ]
