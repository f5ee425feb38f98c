"""A box of latitude and longitude."""

import math
from typing import NamedTuple

from seaecho.geometry.position import Position, turn

_SHORTEST_DEGREE = 110_500.0  # m, of latitude


class Region(NamedTuple):
    """A box in degrees. Across the antimeridian its longitudes run on past ±180."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, site: Position, distance: float) -> "Region":
        """A box that holds, with room to spare, all that is within `distance` metres of a site."""
        arc = 1.01 * distance / _SHORTEST_DEGREE + 0.01
        south, north = site.latitude - arc, site.latitude + arc
        width = 180.0
        if south > -90 and north < 90:
            sine = math.sin(math.radians(arc)) / math.cos(math.radians(site.latitude))
            width = math.degrees(math.asin(sine))
        middle = turn(site.longitude, 0)
        return cls(middle - width, max(south, -90), middle + width, min(north, 90))
