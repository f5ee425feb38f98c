"""The choices that turn a sea into an echo, checked once and passed on as one object."""

import importlib
import inspect
import math
import pkgutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from seaecho import checks
from seaecho.errors import InputError
from seaecho.ocean.sea import Sea, SeaLike, as_sea
from seaecho.ocean.single import one_sea
from seaecho.propagation.ground import SEA_WATER, Ground, as_ground
from seaecho.scattering import couplings
from seaecho.scattering.coupling import Coupling, Couplings
from seaecho.scattering.geometry import Geometry
from seaecho.scattering.motion.antennas import Phase, Platforms
from seaecho.scattering.peaks import depth_parameter, single_depth

ANTENNAS = ("transmitter", "receiver")
COMPONENTS = ("first_order", "patch", *ANTENNAS)
COUPLINGS = tuple(module.name for module in pkgutil.iter_modules(couplings.__path__))
Components = str | Iterable[str] | None
Orders = Literal[2, "all"]


@dataclass(frozen=True, kw_only=True)
class Theory:
    """Public functions take these as keywords, and build this with `Theory.of`."""

    couplings: Couplings
    components: tuple[str, ...]
    all_orders: bool
    depth: Any  # metres; only `cross_section` takes a labelled array
    water: Ground
    antenna_seas: Mapping[str, Sea]  # where they differ from the sea on the patch
    unasked: tuple[str, ...] = ()  # the antenna terms that are there only by default
    left_out: tuple[str, ...] = ()  # those of them that are zero, since the antenna is ashore
    shared_antenna: bool = False  # whether one antenna sends and receives, so that its fields add
    platforms: Platforms = field(default_factory=Platforms)

    @classmethod
    def of(
        cls,
        *,
        coupling: str | Coupling = "gill1999",
        components: Components = None,
        orders: Orders = 2,
        depth: ArrayLike = math.inf,
        water: Ground = SEA_WATER,
        transmitter_sea: SeaLike | None = None,
        receiver_sea: SeaLike | None = None,
    ) -> Self:
        """The arguments are those of `cross_section`."""
        seas = list(zip(ANTENNAS, (transmitter_sea, receiver_sea), strict=True))
        return cls(
            couplings=as_couplings(coupling),
            components=_chosen(components),
            all_orders=checked_orders(orders) == "all",
            depth=depth_parameter(depth),
            water=as_ground(water, "water"),
            antenna_seas={at: as_sea(sea, f"{at}_sea") for at, sea in seas if sea is not None},
            unasked=tuple(at for at, sea in seas if sea is None and components is None),
        )

    @property
    def computed(self) -> tuple[str, ...]:
        """The components that are not left out."""
        return tuple(name for name in self.components if name not in self.left_out)

    def aboard(self, platforms: Platforms, *, shared_antenna: bool) -> Self:
        """This theory for antennas that move, or for one that both sends and receives."""
        checks.instance(shared_antenna, "shared_antenna", bool | np.bool_, "True or False")
        if not shared_antenna:
            return replace(self, platforms=platforms)
        motions = {each for each in (platforms.transmitter, platforms.receiver) if each}
        seas = list(self.antenna_seas.values())
        for several, what in ((len(motions) > 1, "motions"), (not _alike(*seas), "seas")):
            if several:
                raise InputError(
                    f"With shared_antenna there is one antenna, but the transmitter and the "
                    f"receiver have different {what}. Give only the transmitter's."
                )
        motion = motions.pop() if motions else platforms.transmitter
        return replace(
            self,
            shared_antenna=True,
            platforms=Platforms(motion, motion, together=True),
            antenna_seas=dict.fromkeys(ANTENNAS, seas[0]) if seas else {},
            unasked=() if seas else self.unasked,
        )

    def phase(self, sea: Sea, frequency: float, bearings: tuple[Any, Any]) -> Phase:
        """The phase of the antennas' motion, along these bearings from them."""
        seas = {at: self.antenna_seas.get(at, sea) for at in ANTENNAS}
        return self.platforms.phase(frequency, bearings, seas, self.depth)

    def with_seas(self, change: Callable[[Sea], Sea]) -> Self:
        """This theory, with the same change made to each antenna's sea."""
        return replace(self, antenna_seas={at: change(s) for at, s in self.antenna_seas.items()})

    def for_one_sea(self) -> Self:
        """This theory, if it has one depth and one record at each antenna, as a map needs."""
        seas = {at: one_sea(sea, f"{at}_sea") for at, sea in self.antenna_seas.items()}
        return replace(self, depth=single_depth(self.depth), antenna_seas=seas)

    def geometry(self, frequency: float, half_angle: Any) -> Geometry:
        return Geometry(frequency, half_angle, self.depth, self.water)

    def settings(self) -> dict[str, Any]:
        """What a result records: the keywords that make this theory."""
        return {
            "coupling": self.couplings,
            "components": self.components,
            "orders": "all" if self.all_orders else 2,
            "depth": self.depth,
            **{f"{at}_sea": self.antenna_seas.get(at) for at in ANTENNAS},
            **({} if self.water == SEA_WATER else {"water": self.water}),
        }


def as_couplings(coupling: str | Coupling) -> Couplings:
    """Those of the module with this name, or the user's own function e(a, b, rays)."""
    if not callable(coupling):
        name = checks.choice(coupling, "coupling", COUPLINGS)
        return replace(importlib.import_module(f"{couplings.__name__}.{name}").COUPLINGS, name=name)
    try:
        inspect.signature(coupling).bind("a", "b", "rays")
    except TypeError:
        raise InputError(
            "coupling must be a function e(a, b, rays), of two arrays of complex wave vectors "
            "and the Rays. See help(seaecho.Rays) for an example."
        ) from None
    return Couplings(coupling)


def _alike(*seas: Sea) -> bool:
    """Whether the seas are one, or have the same waves."""
    if len(set(seas)) < 2:
        return True
    probes = np.geomspace(0.04, 1, 12)[:, None], np.arange(5, 360, 40)
    one, other = (sea.density(*probes) for sea in seas)
    return np.array_equal(one, other, equal_nan=True)


def checked_orders(orders: object) -> Orders:
    """2 or "all", however it was typed."""
    if (word := str(orders).strip().lower()) not in ("2", "2.0", "all"):
        raise InputError(f'orders is {orders!r:.40}. Give 2, or "all" for high seas.')
    return "all" if word == "all" else 2


def _chosen(components: Components) -> tuple[str, ...]:
    """Checked names of components, in their usual order."""
    if components is None:
        return COMPONENTS
    several = isinstance(components, Iterable) and not isinstance(components, str)
    names = list(components) if several else [components]
    if not names:
        raise InputError(f"components is empty. Choose from {', '.join(COMPONENTS)}.")
    for name in names:
        checks.choice(name, "A component", COMPONENTS)
    return tuple(name for name in COMPONENTS if name in names)
