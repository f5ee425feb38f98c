"""The cells of a map: regular in latitude and longitude, or in x and y."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from seaecho import bounds, checks
from seaecho.errors import InputError
from seaecho.geometry.position import Position, turn
from seaecho.geometry.region import Region
from seaecho.results import described

MAX_CELLS = 2_000_000  # times the number of receivers
HIGHEST_LATITUDE = 88.0  # degrees

_CELLS_IN_RADIUS = 50
_AXES = {
    "latitude": described("latitude", "degrees_north", standard_name="latitude", axis="Y"),
    "longitude": described("longitude", "degrees_east", standard_name="longitude", axis="X"),
    "y": described("distance north", "m", standard_name="projection_y_coordinate", axis="Y"),
    "x": described("distance east", "m", standard_name="projection_x_coordinate", axis="X"),
}


@dataclass(frozen=True, eq=False)
class Grid:
    """The centres of cells along each axis, rising: in degrees if `geographic`, or else metres."""

    north: np.ndarray
    east: np.ndarray
    geographic: bool

    @classmethod
    def around(cls, sites: Sequence[Position], *, radius: Any, cell: Any, layers: int) -> "Grid":
        """Cells about `cell` metres wide, out to `radius` beyond the outermost sites."""
        radius = checks.number(radius, "radius", **bounds.MAP_RADIUS)
        cell = radius / _CELLS_IN_RADIUS if cell is None else cell
        cell = checks.number(cell, "cell", at_most=radius, **bounds.MAP_CELL)
        for site in sites:
            sites[0].route_to(site)  # refuses a mixture of plane and globe
        if geographic := sites[0].geographic:
            north = np.array([site.latitude for site in sites])
            first = turn(sites[0].longitude, 0)
            east = first + np.array([turn(site.longitude, first) for site in sites])
            steps = [cell / length for length in degree_lengths((north.min() + north.max()) / 2)]
        else:
            north, east = np.array([(site.y, site.x) for site in sites]).T
            steps = [cell, cell]
        counts = [
            math.ceil(np.ptp(places) / step + 2 * radius / cell - 1e-9) + 1
            for places, step in zip((north, east), steps, strict=True)
        ]
        _check_size(counts, layers)
        north, east = (
            (places.min() + places.max()) / 2 + step * (np.arange(count) - (count - 1) / 2)
            for places, step, count in zip((north, east), steps, counts, strict=True)
        )
        if geographic and (np.abs(north).max() > HIGHEST_LATITUDE or np.abs(east).max() > 360):
            raise InputError(
                f"The map would reach latitude {np.abs(north).max():.1f}, too near the pole for a "
                f"grid of latitude and longitude; the limit is {HIGHEST_LATITUDE:g}. Use a smaller "
                "radius, or sites on a plane."
            )
        return cls(north, east, geographic)

    @classmethod
    def within(cls, region: Region, *, origin: Position, cell: float, layers: int) -> "Grid":
        """The cells that fill a region, of a lattice through `origin` that does not move."""
        steps = cell / np.array(degree_lengths(origin.latitude))
        starts = np.array([origin.latitude, origin.longitude])
        first = np.floor(((region.south, region.west) - starts) / steps)
        counts = np.ceil(((region.north, region.east) - starts) / steps) - first + 1
        _check_size(counts.astype(int).tolist(), layers)
        north, east = (starts[n] + steps[n] * (first[n] + np.arange(counts[n])) for n in (0, 1))
        return cls(north[np.abs(north) < 90], east, True)

    @property
    def dims(self) -> tuple[str, str]:
        return ("latitude", "longitude") if self.geographic else ("y", "x")

    @property
    def shape(self) -> tuple[int, int]:
        return self.north.size, self.east.size

    @property
    def steps(self) -> np.ndarray:
        return np.array([self.north[1] - self.north[0], self.east[1] - self.east[0]])

    @property
    def region(self) -> Region:
        """A geographic grid's extent, and a little more."""
        up, across = self.steps
        south, north = np.clip([self.north[0] - up, self.north[-1] + up], -90, 90)
        return Region(self.east[0] - across, south, self.east[-1] + across, north)

    def centres(self, chosen: Any = ...) -> Position:
        """The centres of all the cells, or of those that a mask chooses."""
        axes = np.meshgrid(self.north, self.east, indexing="ij")
        return Position(**{name: axis[chosen] for name, axis in zip(self.dims, axes, strict=True)})

    def areas(self) -> np.ndarray:
        """Each cell's area in m²."""
        scale = np.prod(degree_lengths(self.north), axis=0)[:, None] if self.geographic else 1.0
        return np.full(self.shape, self.steps.prod()) * scale

    def coordinates(self) -> dict[str, xr.Variable]:
        """The axes as CF describes them."""
        north, east = self.dims
        return {
            north: xr.Variable(north, self.north, _AXES[north]),
            east: xr.Variable(east, self.east, _AXES[east]),
        }


def _check_size(counts: list[int], layers: int) -> None:
    if math.prod(counts) * layers > MAX_CELLS:
        raise InputError(
            f"The map would have {counts[0]:,} by {counts[1]:,} cells for each of {layers} "
            f"receivers; the limit is {MAX_CELLS:,} in all. Use larger cells or a smaller "
            "radius, and check the sites' positions."
        )


def degree_lengths(latitude: Any) -> tuple[Any, Any]:
    """Metres in a degree of latitude, and in one of longitude, on the WGS84 ellipsoid."""
    from pyproj import Geod

    earth, angle = Geod(ellps="WGS84"), np.radians(latitude)
    squash = 1 - earth.es * np.sin(angle) ** 2
    prime_vertical = np.radians(earth.a / np.sqrt(squash))
    return prime_vertical * (1 - earth.es) / squash, prime_vertical * np.cos(angle)
