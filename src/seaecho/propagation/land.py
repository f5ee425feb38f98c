"""Where the land is, and where paths cross its coast.

A map gives its coast as short straight pieces. Seen from a site by bearing and distance, geodesics
are straight rays, so the crossings are found exactly and not by stepping along each path.
"""

import functools
import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from seaecho import bounds, checks
from seaecho.errors import InputError, warn
from seaecho.geometry.position import Position, checked_position, turn
from seaecho.geometry.region import Region
from seaecho.propagation.crossings import distance_to, land_along
from seaecho.propagation.shore import DOUBTED_RADIUS, Shore

LONGEST_PATH = 2_000e3  # m

_SEARCHES = (20e3, 200e3, 1000e3)  # m: how far to look for the sea, in turn


class Land(ABC):
    """A map of land and sea: `LandMask()`, or what `read_land` gives.

    Maps and positions are both approximate, and a few hundred metres of land under an antenna cost
    several decibels. So a site within `shore_tolerance` metres of the coast is taken to stand at
    the water's edge: it pays nothing to seaward, and pays for the land behind it. A site further
    inland pays more and more, and in full from twice that distance. `shore` has the rule.
    """

    shore_tolerance: float

    def __post_init__(self) -> None:
        checks.fields(self, shore_tolerance=bounds.SHORE_TOLERANCE)

    @abstractmethod
    def outline(self, region: Region) -> np.ndarray:
        """The closed boundary of the land within a region, in pieces no longer than about 1 km.

        Args:
            region: The limits of latitude and longitude, in degrees.

        Returns:
            Degrees, on the axes (piece, its two ends, longitude and latitude).
        """

    @abstractmethod
    def _covers(self, longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
        """True on land, for longitudes from -180 up to 180."""

    def covers(self, position: Position) -> np.ndarray:
        """Whether places are on land.

        Args:
            position: One latitude and longitude, or many.

        Returns:
            True on land, in the shape of `position`.
        """
        _check_geographic(position)
        return self._covers(np.asarray(turn(position.longitude, 0)), np.asarray(position.latitude))

    def inland(self, site: Position, *, within: float = _SEARCHES[-1]) -> float:
        """How far a site is from the sea.

        Args:
            site: One latitude and longitude.
            within: How far to search, in metres.

        Returns:
            The distance in metres: zero at sea, and infinite if no sea is found.
        """
        return _inland(self, site, within)

    def coasts(self, site: Position, *, bearing: ArrayLike, distance: ArrayLike) -> np.ndarray:
        """Where paths from a site cross a coast.

        Near a site at the water's edge, these are the coasts of the land that counts.

        Args:
            site: One latitude and longitude.
            bearing: The bearing of each path from the site, in degrees.
            distance: The length of each path, in metres.

        Returns:
            Rising distances in metres on a last axis, padded with infinity. A path that starts on
            land has a first coast at 0.
        """
        bearing, distance = np.broadcast_arrays(bearing, distance)
        shape, bearing, distance = distance.shape, bearing.ravel(), distance.ravel()
        if distance.size == 0:
            return np.empty((*shape, 0))
        checks.numbers(
            distance / 1e3,
            "The length of a path over a map of land",
            at_most=LONGEST_PATH / 1e3,
            unit="km",
            remedy="Check the positions, or use no land.",
        )
        if (inland := self.inland(site)) > self.shore_tolerance:
            self._warn_of_inland(site, inland)
        radius = max(distance.max(), DOUBTED_RADIUS * self.shore_tolerance)
        land = land_along(_seen_from(self, site, radius), bearing)
        if self.shore_tolerance:
            land = _shore(self, site).counted(land, bearing)
        coasts = land.coasts(distance)
        return coasts.reshape(*shape, coasts.shape[-1])

    def _warn_of_inland(self, site: Position, inland: float) -> None:
        far = f"{inland / 1e3:.2f}" if inland < math.inf else f"over {_SEARCHES[-1] / 1e3:,.0f}"
        warn(
            f"The site at latitude {site.latitude:g}, longitude {site.longitude:g} is {far} km "
            f"inland, beyond the shore tolerance of {self.shore_tolerance / 1e3:g} km, so its "
            "paths pay for that land. If it stands at the water's edge, check its position, "
            "raise the tolerance or give a better coast."
        )


@functools.lru_cache(maxsize=256)
def ashore(land: Land, site: Position) -> bool:
    """Whether a site is on land, or within the shore tolerance of it."""
    if land.covers(site):
        return True
    tolerance = land.shore_tolerance
    return tolerance > 0 and distance_to(_seen_from(land, site, tolerance)) <= tolerance


def _check_geographic(position: Position) -> None:
    if not checked_position(position, "position").geographic:
        raise InputError(
            "A map of land needs latitudes and longitudes, and these positions are x and y on a "
            "plane. Give the sites by latitude and longitude, or use no land."
        )


def _seen_from(land: Land, site: Position, radius: float) -> np.ndarray:
    """The outline within `radius` metres of a site, by bearing and distance, as north + j east."""
    outline = land.outline(Region.around(site, radius))
    if outline.size == 0:
        return np.empty((0, 2), complex)
    route = site.route_to(Position(longitude=turn(outline[..., 0], 0), latitude=outline[..., 1]))
    return route.distance * np.exp(1j * np.radians(route.departure))


@functools.lru_cache(maxsize=256)
def _shore(land: Land, site: Position) -> Shore:
    radius = (DOUBTED_RADIUS + 1) * land.shore_tolerance
    return Shore.of(_seen_from(land, site, radius), land.shore_tolerance)


@functools.lru_cache(maxsize=256)
def _inland(land: Land, site: Position, within: float) -> float:
    if not land.covers(site):
        return 0.0
    for radius in np.unique(np.minimum(_SEARCHES, within)):
        distance = distance_to(_seen_from(land, site, radius))
        if distance <= radius:  # any further, and it may be the edge of the region
            return round(distance, 1)  # a site on the coast is not inland
    return math.inf
