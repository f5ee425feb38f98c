"""Ocean models' files as functions of place.

`model_file` finds a file's variables, time and top layer, and reads a region of them. `meshes`
interpolates. `currents`, `depths` and `waves` each make one part of an ocean from that.
"""

from seaecho.io.ocean.read import read_ocean

__all__ = ["read_ocean"]
