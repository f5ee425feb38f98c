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
from seaecho.propagation.crossings import Stretches, distance_to, land_along
from seaecho.propagation.shore import DOUBTED_RADIUS, Shore

LONGEST_PATH = 2_000e3  # m
NOTABLE_LAND = 2e3  # m; under an antenna it costs 15 dB each way at 13 MHz
_LAND_ALONG_A_SHORE = 5e3  # m; the built-in mask forgives up to this on a few bearings of any site

_SEARCHES = (20e3, 200e3, 1000e3)  # m: how far to look for the sea, in turn
_SLIGHT_LAND = (10.0, 1000.0)  # m of land that cost little: at a site, and far from it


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
        mapped, counted = self._along(site, bearing, distance.max())
        forgiven = _forgiven(mapped, counted, distance)
        if np.median(forgiven) >= NOTABLE_LAND or forgiven.max() > _LAND_ALONG_A_SHORE:
            self._warn_of_forgiven(site, forgiven.max(), bearing[forgiven.argmax()])
        coasts = counted.coasts(distance)
        return coasts.reshape(*shape, coasts.shape[-1])

    def _along(
        self, site: Position, bearing: np.ndarray, reach: float
    ) -> tuple[Stretches, Stretches]:
        """The mapped land on rays from a site, and the land that counts."""
        if (inland := self.inland(site)) > self.shore_tolerance:
            self._warn_of_inland(site, inland)
        radius = max(reach, DOUBTED_RADIUS * self.shore_tolerance)
        land = land_along(_seen_from(self, site, radius), bearing)
        return land, _shore(self, site).counted(land, bearing) if self.shore_tolerance else land

    def _warn_of_forgiven(self, site: Position, length: float, bearing: float) -> None:
        warn(
            f"From the site at latitude {site.latitude:g}, longitude {site.longitude:g}, the shore "
            f"tolerance of {self.shore_tolerance / 1e3:g} km forgives {length / 1e3:.1f} km of "
            f"mapped land along {bearing:.0f} degrees. If that land is in the way, the echo is far "
            "weaker there: lower the tolerance, or give a better coast.",
            severity=length,
        )

    def _warn_of_inland(self, site: Position, inland: float) -> None:
        far = f"{inland / 1e3:.2f}" if inland < math.inf else f"over {_SEARCHES[-1] / 1e3:,.0f}"
        warn(
            f"The site at latitude {site.latitude:g}, longitude {site.longitude:g} is {far} km "
            f"inland, beyond the shore tolerance of {self.shore_tolerance / 1e3:g} km, so its "
            "paths pay for that land. If it stands at the water's edge, check its position, "
            "raise the tolerance or give a better coast."
        )


def _forgiven(mapped: Stretches, counted: Stretches, distance: np.ndarray) -> np.ndarray:
    """Metres of land that the rule for shores forgives each path, if that is most of its land."""
    crossed, paid = (
        each.between(0, distance[each.ray]).lengths(distance.size) for each in (mapped, counted)
    )
    return np.where(crossed > 2 * paid, crossed - paid, 0).round()


def most_forgiven(land: Land, site: Position, bearing: np.ndarray) -> float:
    """The most metres of land that the rule for shores forgives a site on any of these bearings."""
    reach = 2 * DOUBTED_RADIUS * land.shore_tolerance
    if not (reach and bearing.size):
        return 0.0
    return _forgiven(*land._along(site, bearing, reach), np.full(bearing.size, reach)).max()


@functools.lru_cache(maxsize=256)
def ashore(land: Land, site: Position) -> bool:
    """Whether a site is on land, or within the shore tolerance of it."""
    if land.covers(site):
        return True
    tolerance = land.shore_tolerance
    return tolerance > 0 and distance_to(_seen_from(land, site, tolerance)) <= tolerance


def open_bearings(
    land: Land | None, site: Position, *, radius: float = 50e3, step: float = 1.0
) -> np.ndarray:
    """The bearings, every `step` degrees from north, on which a site sees open sea.

    Within `radius` metres they cross no land but spits and islets that cost a decibel or two. In a
    bay with no such bearing, they are those with at least half the longest run of water. A site
    inland has none, and a site with no map of land has all. They need not be one unbroken sector.
    """
    bearing = np.arange(0, 360, step, dtype=float)
    if land is None:
        return bearing
    coasts = land._along(site, bearing, radius)[1].coasts(np.full(bearing.size, radius))
    coasts = np.pad(coasts, ((0, 0), (0, coasts.shape[1] % 2)), constant_values=np.inf)
    start, end = coasts[:, ::2], coasts[:, 1::2]
    slight = end < start + np.clip(start / 2, *_SLIGHT_LAND)
    clear = np.where(slight, radius, start).min(axis=1, initial=radius)
    enough = radius if clear.max() == radius else clear.max() / 2
    return bearing[(clear >= enough) & (clear > 0)]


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
