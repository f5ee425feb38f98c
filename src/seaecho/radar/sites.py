"""Sites, and how they pair up into links."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from seaecho import bounds, checks
from seaecho.errors import InputError, warn
from seaecho.geometry.position import Position, checked_position, checked_sector, compass
from seaecho.propagation.land import Land, open_bearings
from seaecho.radar.antenna import BaseAntenna
from seaecho.radar.equipment import EQUIPMENT, Equipment
from seaecho.radar.waveform import Waveform
from seaecho.results import short_repr
from seaecho.scattering.motion.antennas import Motion, Platforms, as_motion

MOST_LINKS = 400
LARGEST_PLATFORM = 500.0  # m; antennas that are closer ride one ship or buoy


@dataclass(frozen=True)
class Site:
    """An antenna at a place.

    See docs/radar.md for networks, and docs/at-sea.md for sites that move.

    Args:
        position: One place.
        antenna: Left out, the radar's `equipment` supplies a typical one.
        name: Labels the results.
        motion: How the antenna moves. Sites within 500 m of each other ride one platform, so their
            sways of one period are in step.
        shared_antenna: For a receiver, whether this is the transmitter's own antenna. It then has
            the transmitter's motion, and the two fields that scatter at the antenna add.
        sector: Two bearings in degrees, between which it sees the sea, going clockwise. In
            `coverage` and `radar_range` its links cover nothing outside them, and they are the
            default sector of `range_doppler`.
        max_range: In `coverage` and `radar_range`, its links cover nothing farther from it than
            this many metres, such as the range of its last cell.
        frequency: Its own radio frequency in hertz, in place of the radar's. A receiver hears only
            the transmitters on its frequency.
        waveform: The `Pulse` or `FMCW` that it sends, in place of the radar's.
        peak_power: The power that it sends, in watts, in place of the radar's.
        equipment: "compact" or "array", in place of the radar's. A link has its receiver's.

    Example:
        >>> se.Site(se.Position(x=0, y=0), se.Antenna(gain_dbi=2), "quay").name
        'quay'
    """

    position: Position
    antenna: BaseAntenna = None  # type: ignore[assignment]  # a Radar gives every site one
    name: str = ""
    _: KW_ONLY
    motion: Motion | None = None
    shared_antenna: bool = False
    sector: tuple[float, float] | None = None
    max_range: float | None = None
    frequency: float | None = None
    waveform: Waveform | None = None
    peak_power: float | None = None
    equipment: str | None = None

    __repr__ = short_repr

    def __post_init__(self) -> None:
        if checked_position(self.position, "A site's position").shape:
            raise InputError(f"A site's position has shape {self.position.shape}. Give one place.")
        wanted = "an Antenna or a LinearArray"
        checks.instance(self.antenna, "A site's antenna", BaseAntenna | None, wanted)
        checks.instance(self.shared_antenna, "shared_antenna", bool | np.bool_, "True or False")
        as_motion(self.motion, "A site's motion")
        if self.sector is not None:
            checked_sector(self.sector)
            vars(self)["sector"] = tuple(map(float, self.sector))
        if self.frequency is not None:
            checks.radio_frequency(self.frequency)
        limits = {"frequency": bounds.FREQUENCY, "peak_power": bounds.PEAK_POWER}
        checks.fields(self, max_range=bounds.FARTHEST_RANGE, **limits)
        checks.instance(self.waveform, "waveform", Waveform | None, "a Pulse or an FMCW")
        if self.equipment is not None:
            checks.choice(self.equipment, "equipment", EQUIPMENT)

    def settings(self) -> dict[str, object]:
        """What a result records: the keywords only if they were given."""
        usual = ("position", "antenna", "name")
        return {name: value for name, value in vars(self).items() if name in usual or value}


def in_sector(site: Site, bearing: Any) -> np.ndarray:
    """True on the bearings that a site sees, its sector's edges included."""
    start, width = checked_sector(site.sector or (0, 360))
    return compass(bearing - start + 1e-6) <= width + 2e-6  # a geodesic's bearing is rounded


def warn_of_a_backward_sector(site: Site, land: Land | None) -> None:
    if site.sector is None or land is None:
        return
    inside = in_sector(site, open_bearings(land, site.position))
    sea, sea_left_out = inside.sum(), (~inside).sum()
    if sea < min(in_sector(site, np.arange(360)).sum() - sea, sea_left_out):
        first, last = site.sector
        warn(
            f"The sector of {site.name or 'the transmitter'!r} is mostly land, and leaves out most "
            f"of the open sea. It runs clockwise from {first:g} to {last:g} degrees, so check "
            "their order."
        )


def on_one_platform(one: Site, other: Site) -> bool:
    return bool(one.position.route_to(other.position).distance < LARGEST_PLATFORM)


class Pair(NamedTuple):
    """The two ends of a link, and the name that labels its results."""

    name: str
    transmitter: Site
    receiver: Site

    @property
    def shares_antenna(self) -> bool:
        return self.receiver.shared_antenna and self.receiver.position == self.transmitter.position

    @property
    def platforms(self) -> Platforms:
        one, other = (site.motion or Motion() for site in (self.transmitter, self.receiver))
        together = bool(one or other) and on_one_platform(self.transmitter, self.receiver)
        return Platforms(one, other, together)


def paired(
    transmitters: Sequence[Site],
    receivers: Sequence[Site],
    *,
    bistatic: bool,
    frequency: float | None = None,
) -> tuple[Pair, ...]:
    """The links among named sites: first each site's own echo, and then those between sites.

    `frequency` is that of the sites that have none of their own.
    """
    receivers = [_with_shared_motion(site, transmitters) for site in receivers]
    tuned = transmitters[0].frequency if len(transmitters) == 1 else None  # to a lone transmitter
    own, between, deaf = [], [], []
    for sender in transmitters:
        for site in receivers:
            if (sender.frequency or frequency) != (site.frequency or tuned or frequency):
                deaf.append(Pair("", sender, site))
            elif sender.name == site.name or sender.position == site.position:
                own.append(Pair(site.name, sender, site))
            elif bistatic:
                between.append(Pair(f"{sender.name} to {site.name}", sender, site))
    pairs = (*own, *between)
    _refuse_one_spot(own)
    linked = {site.name for pair in pairs for site in pair[1:]}
    if idle := [site.name for site in (*receivers, *transmitters) if site.name not in linked]:
        raise InputError(
            f"No other site has the frequency of {idle[0]!r}, and the two ends of a link need a "
            "common one. Give it the frequency of a partner, or leave the site out."
            if bistatic
            else f"{idle[0]!r} does not both send and receive, so it has no echo of its own. Set "
            "bistatic to true, or leave the site out."
        )
    if bistatic and deaf:
        warn(
            f"{deaf[0].receiver.name!r} cannot hear {deaf[0].transmitter.name!r}, since the two "
            "ends of a link need a common frequency. Only sites that have one are linked."
        )
    if len(transmitters) == 1:
        return tuple(Pair(site.name, transmitters[0], site) for site in receivers)
    if len(pairs) > MOST_LINKS:
        raise InputError(
            f"The network has {len(pairs):,} links; the limit is {MOST_LINKS}. Use fewer sites."
        )
    _refuse_twins([pair.name for pair in pairs], "link")
    return pairs


def _refuse_one_spot(own: Sequence[Pair]) -> None:
    """Refuse a receiver that would take the echoes of two transmitters for its own."""
    for pair in own:
        senders = [each.transmitter.name for each in own if each.name == pair.name]
        if len(senders) > 1:
            raise InputError(
                f"The sites {senders[0]!r} and {senders[1]!r} are at one place and on one "
                "frequency. Check their positions, or leave one out."
            )


def _with_shared_motion(receiver: Site, transmitters: Sequence[Site]) -> Site:
    """The receiver, which moves as the transmitter does if it is that very antenna."""
    beside = [site for site in transmitters if site.position == receiver.position]
    if not receiver.shared_antenna:
        if beside and bool(beside[0].motion) != bool(receiver.motion):
            warn(
                f"{receiver.name!r} and the transmitter are at one place, but only one of them "
                "moves. If they ride one platform, give both its motion, or set shared_antenna."
            )
        return receiver
    if not beside:
        raise InputError(
            f"{receiver.name!r} has shared_antenna, but no transmitter is at its place. Give it "
            "the transmitter's position, or an antenna of its own."
        )
    if receiver.motion and receiver.motion != beside[0].motion:
        raise InputError(
            f"{receiver.name!r} has shared_antenna, and a motion that is not the transmitter's. "
            "Give only the transmitter's."
        )
    return replace(receiver, motion=beside[0].motion)


def named(given: Site | Sequence[Site], role: str) -> tuple[Site, ...]:
    """Checked sites, each with a name of its own, but for a lone transmitter, which needs none."""
    sites = given if isinstance(given, list | tuple) else [given]
    if not sites:
        raise InputError(f"The radar has no {role}s. Give at least one Site.")
    for site in sites:
        checks.instance(site, "A site", Site, "a Site(position, antenna)")
    if role == "transmitter" and len(sites) == 1:
        return tuple(sites)
    names = [str(site.name) or f"{role} {number}" for number, site in enumerate(sites, 1)]
    _refuse_twins(names, role)
    return tuple(replace(site, name=name) for site, name in zip(sites, names, strict=True))


def typical_antenna(equipment: str | None, role: str) -> BaseAntenna | None:
    """The antenna that a family of equipment gives a "transmitter" or a "receiver"."""
    family = EQUIPMENT.get(equipment or "", Equipment())
    return family.transmit_antenna if role == "transmitter" else family.receive_antenna


def warn_of_idle_equipment(sender: Site, receivers: Sequence[Site]) -> None:
    """A link has its receiver's equipment, so a transmitter's own gives it only an antenna."""
    beside = [site.equipment for site in receivers if site.position == sender.position]
    if sender.equipment is None or sender.equipment in beside:
        return
    typical: Any = typical_antenna(sender.equipment, "transmitter")
    if sender.antenna != replace(typical, boresight=sender.antenna.boresight):
        warn(
            f"The equipment of {repr(sender.name) if sender.name else 'the transmitter'} has no "
            "effect, since it sends on an antenna of its own and a link has its receiver's "
            "equipment. Give the equipment to the receiver, or to the radar."
        )


def _refuse_twins(names: list[str], role: str) -> None:
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Two {role}s are named {twice[0]!r}. Give each its own name.")
