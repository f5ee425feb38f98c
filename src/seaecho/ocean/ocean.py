"""A sea that changes with place: given positions, it returns waves, current and depth."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seaecho import bounds, checks
from seaecho.errors import InputError, Share, warn
from seaecho.geometry.position import Position, checked_position, compass
from seaecho.ocean.current import Current
from seaecho.ocean.sea import Sea, SeaLike, as_sea
from seaecho.ocean.single import one_sea

CurrentField = Current | Callable[[Position], Current | tuple[ArrayLike, ArrayLike]] | None

DEEP = 1e5  # m; stands for deep water in an array of depths, in which infinity would give NaN
# Bearings and distances in metres at which a radar's waters are sampled: quickly, and then finely.
_SAMPLES = [(12, np.geomspace(3e3, 60e3, 8)), (180, np.geomspace(200, 400e3, 120))]
_MOST_SAMPLES = 256  # of those places; enough for a median
_CAUSE = "outside the file, or on its land"


@dataclass(frozen=True, kw_only=True, eq=False)
class Ocean:
    """Waves, current and depth, each of which is the same everywhere or a function of place.

    `range_doppler`, `radar_range` and `coverage` take one in place of a sea, and `read_ocean`
    makes one from files. A function takes a flat array of positions, and returns NaN where it has
    no value. See docs/ocean-models.md.

    Args:
        waves: One record of a sea, or a function that returns a sea with a case for each place.
        current: A `Current`, or a function that returns either a `Current` or the eastward and the
            northward velocity in m/s.
        depth: Water depth in metres, or a function that returns it.

    Example:
        >>> shelf = se.Ocean(waves=se.pierson_moskowitz(8, 0), depth=lambda at: 5 + at.y / 1000)
        >>> shelf.at(se.Position(x=0, y=[10e3, 20e3])).depth.tolist()
        [15.0, 25.0]
    """

    waves: SeaLike | Callable[[Position], SeaLike] | None = None
    current: CurrentField = None
    depth: float | Callable[[Position], ArrayLike] = math.inf

    def __post_init__(self) -> None:
        if not (self.waves is None or callable(self.waves)):
            vars(self)["waves"] = one_sea(self.waves)
        if not callable(self.depth):
            depth = math.inf if self.depth is None else self.depth
            vars(self)["depth"] = checks.number(depth, "depth", infinite=True, **bounds.DEPTH)

    def at(self, places: Position) -> "Local":
        """The ocean at some places.

        Args:
            places: One position, or an array of them.

        Returns:
            An object with `hs` and `depth` in metres, `eastward_current` and `northward_current` in
            m/s, and `known`, all in the shape of `places` and NaN where the ocean has no value.
            Its `sea`, `current` and `depth` are, for one place, the arguments of `spectrum`.
        """
        return Local(self, checked_position(places, "places"))


@dataclass(frozen=True, eq=False)
class Local:
    """An ocean at some places. Each part is looked up when it is first asked for."""

    ocean: Ocean
    places: Position

    @classmethod
    def joined(cls, parts: Sequence["Local"]) -> "Local":
        """One ocean at all these places, flat."""
        axes = [_axes(part.places) for part in parts]
        flat = {name: np.concatenate([each[name] for each in axes]) for name in axes[0]}
        return cls(parts[0].ocean, _position(flat))

    def select(self, index: Any) -> "Local":
        """Some of the flattened places, by a mask or by their numbers."""
        chosen = {name: values[index] for name, values in _axes(self.places).items()}
        return Local(self.ocean, _position(chosen))

    @cached_property
    def sea(self) -> Sea:
        """The waves: one record for all the places, or a flat batch with a case for each."""
        if not callable(waves := self.ocean.waves):
            return as_sea(waves, "The ocean's waves")
        sea, size = as_sea(waves(self._flat), "What waves returns"), math.prod(self.places.shape)
        if sea.cases.size not in (1, size):
            raise InputError(
                f"The waves at {size:,} places have the sizes {dict(sea.sizes)}. Return a case for "
                "each place, by giving the parameters as DataArrays on one dimension."
            )
        return sea if self.places.shape else sea.isel(dict.fromkeys(map(str, sea.dims), 0))

    @cached_property
    def hs(self) -> Any:
        return self._shaped(4 * np.sqrt(self.sea.variance()), "sea")

    @cached_property
    def depth(self) -> Any:
        """Metres. Water that is too shallow for the theory counts as land."""
        if not callable(depth := self.ocean.depth):
            return self._shaped(depth, "depth")
        depth = self._shaped(depth(self._flat), "depth")
        return np.where(depth >= bounds.DEPTH["at_least"], np.minimum(depth, DEEP), np.nan)[()]

    @cached_property
    def flow(self) -> tuple[Any, Any]:
        """The current's speed in m/s, and the bearing that it flows toward."""
        given = self.ocean.current
        flow = given(self._flat) if callable(given) else given or Current(speed=0, toward=0)
        if callable(given) and isinstance(flow, tuple) and len(flow) == 2:
            east, north = (self._shaped(part, "current") for part in flow)
            speed = np.hypot(east, north)
            checks.numbers(np.nan_to_num(speed), "current_speed", **bounds.CURRENT_SPEED)
            return speed, compass(np.degrees(np.arctan2(east, north)))
        wanted = (
            "a Current(speed=, toward=), or a function that makes one from an array of positions"
        )
        checks.instance(flow, "current", Current, wanted)
        speed, toward = (
            self._shaped(value, f"current's {name}", varies=callable(given))
            for name, value in vars(flow).items()
        )
        return speed, toward

    @property
    def current(self) -> Current | None:
        """The current at one place."""
        return Current(speed=self.flow[0], toward=self.flow[1]) if self.ocean.current else None

    @property
    def eastward_current(self) -> Any:
        return self.flow[0] * np.sin(np.radians(self.flow[1]))

    @property
    def northward_current(self) -> Any:
        return self.flow[0] * np.cos(np.radians(self.flow[1]))

    @cached_property
    def _gaps(self) -> dict[str, Any]:
        gaps = {"current": np.isnan(self.flow[0]), "depth": np.isnan(self.depth)}
        if callable(self.ocean.waves):  # a missing record is NaN at every frequency
            gaps["waves"] = np.isnan(self._shaped(self.sea.density(0.2, 0).ravel(), "sea"))
        return gaps

    @property
    def known(self) -> Any:
        """Where the waves, the current and the depth all have values."""
        return ~np.any(list(self._gaps.values()), axis=0)

    @property
    def lacking(self) -> str:
        """The parts that have gaps, with their files, for a message."""
        parts = {name: getattr(self.ocean, name) for name, gap in self._gaps.items() if gap.any()}
        return " or ".join(
            f"{name} ({part.name})" if hasattr(part, "name") else name
            for name, part in parts.items()
        )

    def refuse_if_unknown(self) -> "Local":
        """These places, unless the ocean has no value at any of them."""
        if self.known.size and not self.known.any():
            raise InputError(
                f"The ocean's {self.lacking} has no value where it is needed, which is {_CAUSE}. "
                "Check the positions; `seaecho inspect` maps a file."
            )
        return self

    def warn_of_gaps(self, outcome: str) -> None:
        """Say how many of the places have no value, and their `outcome`; refuse if none has."""
        if not (known := self.refuse_if_unknown().known).all():
            share = Share(int((~known).sum()), known.size, "places")
            message = f"The ocean's {self.lacking} has no value{share}, {_CAUSE}. {outcome}"
            warn(message, share=share)

    @cached_property
    def _flat(self) -> Position:
        return _position(_axes(self.places))

    def _shaped(self, values: Any, name: str, *, varies: bool = True) -> Any:
        shape = self.places.shape
        if (values := np.asarray(values, float)).size == 1:
            return np.full(shape, values.item())[()]
        if not varies or values.shape != (math.prod(shape),):
            raise InputError(
                f"The {name} has shape {values.shape}. Give a single value, or a function of "
                "position that returns one value for each place."
            )
        return values.reshape(shape)


def as_ocean(sea: Any, *, current: CurrentField, depth: Any) -> Ocean:
    """The ocean that a map's arguments describe. One sea is its simplest case."""
    if not isinstance(sea, Ocean):
        return Ocean(waves=sea, current=current, depth=depth)
    beside = Ocean(current=current, depth=depth)
    for name, unset in (("current", None), ("depth", math.inf)):
        if (part := getattr(beside, name)) != unset:
            if getattr(sea, name) != unset:
                raise InputError(f"The ocean has a {name} of its own. Leave out {name}.")
            sea = replace(sea, **{name: part})
    return sea


def typical(ocean: Ocean, sites: Sequence[Position]) -> tuple[Sea, float]:
    """The sea of median height around some sites, and the median depth.

    They stand for the whole ocean in the roughness of the paths and the sway of the antennas.
    """
    if ocean.waves is None:
        raise InputError("The ocean has no waves. Give it some, as in Ocean(waves=sea).")
    if isinstance(ocean.waves, Sea) and not callable(ocean.depth):
        return ocean.waves, ocean.depth
    still = replace(ocean, current=None)
    for count, distance in _SAMPLES:
        bearing = np.arange(count)[:, None] * (360 / count)
        around = [still.at(site.moved(bearing=bearing, distance=distance)) for site in sites]
        if (here := Local.joined(around)).known.any():
            here = here.select(np.flatnonzero(here.known)[:: 1 + here.known.sum() // _MOST_SAMPLES])
            middle = here.select(np.argsort(here.hs)[[here.hs.size // 2]])
            return one_sea(middle.sea), float(np.median(here.depth))
    raise InputError(
        f"The ocean's {here.lacking} has no value within {distance[-1] / 1e3:g} km of the sites. "
        "Check that it covers them, and that west and south are negative."
    )


def _axes(places: Position) -> dict[str, np.ndarray]:
    return {name: np.ravel(axis) for name, axis in vars(places).items() if axis is not None}


def _position(axes: dict[str, np.ndarray]) -> Position:
    """Places that have been checked already, of which there may be none."""
    places = object.__new__(Position)
    vars(places).update(axes)
    return places
