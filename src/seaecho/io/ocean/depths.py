"""The depth in a model's file or a bathymetry, as a function of place."""

import re
from typing import Any

import numpy as np

from seaecho.errors import InputError
from seaecho.geometry.position import Position
from seaecho.io.ocean.meshes import blended
from seaecho.io.ocean.model_file import ModelFile, Stated
from seaecho.io.waves.labels import plain

_DOWNWARD = "sea floor depth( below .*)?|depth"
_UPWARD = "(surface |bedrock )?(height|altitude)( above .*)?"
_DEPTHS = (_DOWNWARD, "h|deptho?|bathy(metry)?|elevation|topo|z", _UPWARD)


class Depths(ModelFile):
    """Metres of water, which are negative on land."""

    fills = ModelFile.fills[1:]  # 999 m is a depth

    def __init__(self, files: Any, stated: Stated) -> None:
        super().__init__(files, stated)
        model = ["h"] * bool({"lon_rho", "nv"} & set(self.variables))  # ROMS's and FVCOM's
        if not (name := self.find("depth", *model, *_DEPTHS)):
            raise self.lacks("depths", "depth")
        attrs = self.variables[name].attrs
        standard = plain(attrs.get("standard_name"))
        said = {plain(attrs.get("positive"))} & {"up", "down"}
        said |= {"down"} if name in model or re.fullmatch(_DOWNWARD, standard) else set()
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
