"""Ocean models' files as functions of place.

`model_file` finds a file's variables, time and top layer, and reads a region of them. `meshes`
interpolates. `water` makes currents and depths of that, and `waves` makes seas.
"""

from seaecho.io.ocean.read import read_ocean

__all__ = ["read_ocean"]
