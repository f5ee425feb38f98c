"""The surface current and the depth in a model's file, as functions of place."""

import re
from typing import Any

import numpy as np
import xarray as xr

from seaecho.errors import InputError
from seaecho.geometry.position import Position, turn
from seaecho.io.ocean.meshes import blended
from seaecho.io.ocean.model_file import ModelFile, Stated
from seaecho.io.waves.labels import plain

# Patterns for `ModelFile.find`, the likeliest first. Those of a current hold a direction's letter.
_EARTHWISE = (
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
_DOWNWARD = "sea floor depth( below .*)?"
_UPWARD = "(surface |bedrock )?(height|altitude)( above .*)?"
_DEPTHS = (_DOWNWARD, "h|deptho?|bathy(metry)?|elevation|topo|z", _UPWARD)


class Field(ModelFile):
    """One part of an ocean, in a file."""

    used: tuple[str, ...]  # the variables; the first lies on the mesh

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


class Depths(Field):
    """Metres of water, which are negative on land."""

    def __init__(self, files: Any, stated: Stated) -> None:
        super().__init__(files, stated)
        if not (name := self.find("depth", *_DEPTHS)):
            raise self.lacks("depths", "depth")
        attrs = self.variables[name].attrs
        standard = plain(attrs.get("standard_name"))
        of_a_model = name == "h" and bool({"lon_rho", "nv"} & set(self.variables))
        said = {plain(attrs.get("positive"))} & {"up", "down"}
        said |= {"down"} if of_a_model or re.fullmatch(_DOWNWARD, standard) else set()
        said |= {"up"} if re.fullmatch(_UPWARD, standard) else set()
        if not stated.depth_positive and len(said) != 1:
            raise InputError(
                f"{self.path} does not make clear whether {name} is a depth or a height. Give "
                'depth_positive = "down" for depths, or "up" if the sea floor is negative.'
            )
        positive = stated.depth_positive or said.pop()
        self._size = self.size_of_unit(name, "m")[0] * (1 if positive == "down" else -1)
        self.used = (name,)
        self.use(name)
        self.notes.append(f"{name} is positive {positive}. The tide is not added to it.")

    def __call__(self, places: Position) -> np.ndarray:
        return self._size * blended(*self.corners(places, *self.used)[0])


class Currents(Field):
    """The eastward and the northward velocity at the surface, in m/s."""

    def __init__(self, files: Any, stated: Stated) -> None:
        self._centres: str | None = None
        super().__init__(files, stated)
        parts = self._pair(_EARTHWISE)
        self._turned = not all(parts) and "lon_rho" in self.variables
        if self._turned:
            self._centres = "lon_rho"
        if not all(parts) and not any(parts):
            parts = self._pair(_GRIDWISE)
            # The axes of a grid of latitudes and longitudes point east and north.
            if all(parts) and not self._turned and not self._is_rectangular(parts[0]):
                parts = []
        if not (parts and all(parts)):
            raise self.lacks(
                "the eastward and northward current", "eastward_current", "northward_current"
            )
        self.used = tuple(parts)
        self._sizes = [self.size_of_unit(name, "m/s")[0] for name in parts]
        for name in parts:
            self.use(name, like=name if self._turned else None, layer=stated.current_layer)
        if self._turned:
            self._radians = (
                self.size_of_unit("angle", "radian")[0] if "angle" in self.variables else 0
            )
            basis = "angle" if self._radians else "the grid's own positions"
            self.notes.append(
                f"{' and '.join(parts)} were moved to the cells' centres, and turned by {basis}."
            )

    def __call__(self, places: Position) -> tuple[np.ndarray, ...]:
        east, north = (blended(*each) for each in self.corners(places, *self.used))
        return (east, north) if self._turned else (east * self._sizes[0], north * self._sizes[1])

    def axes(self, name: str) -> tuple[str, ...]:
        """ROMS's velocities are brought to the centres, and a subset may have no other places."""
        staggered = self._centres and self.variables[name].ndim > 1 and "lat_rho" in self.variables
        return ("lon_rho", "lat_rho") if staggered else super().axes(name)

    def raw(self, dataset: xr.Dataset, name: str) -> np.ndarray:
        if not self._turned:
            return super().raw(dataset, name)
        selection = self.window(dataset, name).selection
        u, v = (self._faces(dataset, each, 1 - n, selection) for n, each in enumerate(self.used))
        # No water crosses a coast, so a face without a value has none, unless all four lack one.
        along_grid = np.nan_to_num(u * self._sizes[0] + 0j).mean(0) + 1j * np.nan_to_num(
            v * self._sizes[1]
        ).mean(0)
        along_grid[np.isnan([*u, *v]).all(axis=0)] = complex(np.nan, np.nan)
        if self._radians:
            angle = self.values(dataset, "angle", selection) * self._radians
        else:
            lon, lat = (self.values(dataset, axis, selection) for axis in self.axes(name))
            east, north = (np.gradient(np.unwrap(x, period=360), axis=1) for x in (lon, lat))
            angle = np.arctan2(north, east * np.cos(np.radians(lat)))
        velocity = along_grid * np.exp(1j * angle)
        return velocity.real if name == self.used[0] else velocity.imag

    def _faces(self, dataset: xr.Dataset, name: str, axis: int, selection: Any) -> np.ndarray:
        """A velocity on the two faces of each cell that lie along an `axis` of the grid."""
        dims, centres = dataset[name].dims[-2:], dataset["lon_rho"]
        sizes = dataset[name].shape[-2:]
        spare = np.subtract(sizes, centres.shape)
        # A face lies half a cell beyond the centre of its number, unless the file shows otherwise.
        ahead = 0.0 if dims == centres.dims else -0.5 if spare[axis] == 1 else 0.5
        own = [f"{kind}_{'vu'[axis]}" for kind in ("lon", "lat")]
        if all(each in dataset and dataset[each].dims == dims for each in own):
            lon, lat = (dataset[each][:2, :2].values for each in ("lon_rho", "lat_rho"))
            face, step = (
                complex(turn(x, lon[0, 0]), y - lat[0, 0])
                for x, y in (
                    [float(dataset[each][0, 0]) for each in own],
                    (lon[1 - axis, axis], lat[1 - axis, axis]),
                )
            )
            ahead = round(2 * (face / step).real) / 2 if abs((face / step).imag) < 0.25 else np.nan
        if not abs(ahead) < 1 or abs(spare).max() > 1:
            raise InputError(f"{name} was not cut to the same cells as lon_rho. Cut them alike.")
        faces = []
        for side in (np.floor, np.ceil):
            index = [
                each + int(side(-ahead)) * (n == axis) for n, each in enumerate(selection.values())
            ]
            within = {
                d: np.clip(each, 0, n - 1) for d, each, n in zip(dims, index, sizes, strict=True)
            }
            faces.append(self.values(dataset, name, within))
        return np.array(faces)

    def _pair(self, patterns: tuple[str, ...]) -> list[Any]:
        return [
            self.find(
                f"{way}ward_current", *(p.format(way=way, letter=u, axis=x) for p in patterns)
            )
            for way, u, x in (("east", "u", "x"), ("north", "v", "y"))
        ]

    def _is_rectangular(self, name: str) -> bool:
        lon, lat = (self.variables[axis] for axis in self.axes(name))
        return lon.dims != lat.dims
