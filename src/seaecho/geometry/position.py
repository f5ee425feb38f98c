"""Places, on a plane or on the WGS84 ellipsoid, and the shortest paths between them."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seaecho import bounds, checks
from seaecho.errors import InputError
from seaecho.results import short_repr


def turn(bearing: Any, start: Any) -> Any:
    """The clockwise angle from `start` to `bearing`, from -180 to 180 degrees."""
    return (bearing - start + 180) % 360 - 180


def compass(angle: Any) -> Any:
    """An angle in degrees as a bearing from 0 up to, and not including, 360."""
    return angle % 360 % 360  # a tiny negative angle rounds to 360 the first time


def broadcast(what: str, *values: Any) -> list[Any]:
    """`values` in one shape, as NumPy broadcasts them. Single values come back as scalars."""
    try:
        return [array[()] for array in np.broadcast_arrays(*values)]
    except ValueError:
        shapes = ", ".join(dict.fromkeys(str(np.shape(value)) for value in values))
        raise InputError(
            f"{what} have shapes {shapes}, which do not broadcast. Give them one shape."
        ) from None


class Route(NamedTuple):
    """A shortest path: its length in metres, and the bearing of travel at each end."""

    distance: np.ndarray
    departure: np.ndarray
    arrival: np.ndarray


@dataclass(frozen=True, kw_only=True)
class Position:
    """A place, or an array of them: on a plane, or on the WGS84 ellipsoid.

    On the ellipsoid, paths are geodesics (Karney 2013, doi:10.1007/s00190-012-0578-z). All the
    places in one call must be of one kind.

    Args:
        x: Metres east, on a plane.
        y: Metres north, on a plane.
        latitude: Degrees north, in place of `x` and `y`.
        longitude: Degrees east.

    Example:
        >>> site = se.Position(latitude=50.165, longitude=-5.67)
        >>> patch = site.moved(bearing=350, distance=30e3)
        >>> round(patch.latitude, 2), round(float(site.route_to(patch).distance))
        (50.43, 30000)
    """

    # Each is kept as a float, an array of floats or None, according to what was given.
    x: Any = None
    y: Any = None
    latitude: Any = None
    longitude: Any = None

    __repr__ = short_repr

    def __init__(
        self,
        *,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        latitude: ArrayLike | None = None,
        longitude: ArrayLike | None = None,
    ) -> None:
        axes = {"x": x, "y": y, "latitude": latitude, "longitude": longitude}
        given = [name for name, value in axes.items() if value is not None]
        if given not in (["x", "y"], ["latitude", "longitude"]):
            raise InputError(
                f"A position was given {' and '.join(given) or 'no coordinates'}. "
                "Give either x and y, or latitude and longitude."
            )
        limits: dict[str, Any] = {"latitude": bounds.LATITUDE, "longitude": bounds.LONGITUDE}
        values = [checks.numbers(axes[n], n, **limits.get(n, {"unit": "m"})) for n in given]
        for name, value in zip(given, broadcast(" and ".join(given), *values), strict=True):
            vars(self)[name] = value if value.ndim else float(value)

    @property
    def geographic(self) -> bool:
        """Whether this is a latitude and longitude, and not a point on a plane."""
        return self.latitude is not None

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the array of places, which is empty for one place."""
        return np.shape(self._east_north[0])

    @property
    def _east_north(self) -> tuple[Any, Any]:
        return (self.longitude, self.latitude) if self.geographic else (self.x, self.y)

    def route_to(self, other: "Position") -> Route:
        """The straight line, or the geodesic, from here to another place.

        Args:
            other: The destination, or an array of them.

        Returns:
            Its `distance` in metres, and the bearings of travel at `departure` and `arrival`, in
            degrees.
        """
        if self.geographic != checked_position(other, "The destination").geographic:
            raise InputError(
                "One position has x and y and another has latitude and longitude. "
                "Give the transmitter, the receivers and the patch all in the same way."
            )
        ends = broadcast("The positions", *self._east_north, *other._east_north)
        if self.geographic:
            departure, back, distance = _geodesic("inv", ends)
            return Route(distance, compass(departure), compass(back + 180))
        east, north = ends[2] - ends[0], ends[3] - ends[1]
        bearing = compass(np.degrees(np.arctan2(east, north)))
        return Route(np.hypot(east, north), bearing, bearing)

    def moved(self, *, bearing: ArrayLike, distance: ArrayLike) -> "Position":
        """The place at the end of a straight line, or of a geodesic, from here.

        Args:
            bearing: The bearing on which to set out, in degrees.
            distance: How far to go, in metres.

        Returns:
            The place, or an array of them if the arguments are arrays.
        """
        start = broadcast(
            "The position, bearing and distance",
            *self._east_north,
            checks.numbers(bearing, "bearing", unit="degrees"),
            checks.numbers(distance, "distance", at_least=0, unit="m"),
        )
        if self.geographic:
            longitude, latitude, _ = _geodesic("fwd", start)
            return Position(latitude=latitude, longitude=longitude)
        x, y, bearing, distance = start
        angle = np.radians(bearing)
        return Position(x=x + distance * np.sin(angle), y=y + distance * np.cos(angle))


def checked_position(value: Any, name: str) -> Position:
    """`value`, if it is a `Position`."""
    checks.instance(value, name, Position, "Position(x=, y=) or Position(latitude=, longitude=)")
    return value


def _geodesic(problem: str, arguments: list[Any]) -> list[Any]:
    """Solve pyproj's direct ("fwd") or inverse ("inv") problem, keeping the arguments' shape."""
    from pyproj import Geod

    # pyproj tries float() on its arguments first, which NumPy deprecates for arrays of one value.
    flat = [value.item() if value.size == 1 else value.ravel() for value in arguments]
    results = getattr(Geod(ellps="WGS84"), problem)(*flat)
    return [np.reshape(result, arguments[0].shape)[()] for result in results]


def checked_sector(sector: ArrayLike) -> tuple[float, float]:
    """The first bearing of a sector, and its width."""
    ends = checks.numbers(sector, "sector", unit="degrees")
    if ends.shape != (2,) or ends[0] == ends[1]:
        raise InputError("sector must be two bearings, between which the sea lies going clockwise.")
    return float(ends[0]), float((ends[1] - ends[0]) % 360) or 360.0
