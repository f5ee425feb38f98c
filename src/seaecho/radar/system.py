"""A radar: its transmitters, the receivers that listen to them, and its equipment."""

import copy
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import xarray as xr

from seaecho import bounds, checks
from seaecho.constants import SPEED_OF_LIGHT
from seaecho.errors import InputError, warn
from seaecho.geometry.position import Position, checked_position, checked_sector, compass
from seaecho.radar.antenna import BaseAntenna
from seaecho.radar.equipment import EQUIPMENT, Equipment
from seaecho.radar.waveform import Waveform
from seaecho.radar.windows import DEFAULT_WINDOW, WINDOWS
from seaecho.results import short_repr
from seaecho.scattering.motion.antennas import Motion, Platforms, as_motion

MOST_LINKS = 400
LARGEST_PLATFORM = 500.0  # m; antennas that are closer ride one ship or buoy
FALSE_ALARM_RATE = 1e-6
_EQUIPMENT_BOUNDS = {
    "integration": bounds.INTEGRATION,
    "current_spread": bounds.CURRENT_SPREAD,
    "receiver_noise_db": bounds.RECEIVER_NOISE,
    "losses_db": bounds.LOSSES,
}
# What a site may have in place of the radar's, and the end of a link that decides it.
OWN = {
    "frequency": "transmitter",
    "waveform": "transmitter",
    "peak_power": "transmitter",
    "equipment": "receiver",
}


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


@dataclass(frozen=True, kw_only=True)
class Radar:
    """One radar, or a network of them. It is ideal unless told otherwise.

    Results have one entry on the dimension `receiver` for each link from a transmitter to a
    receiver. A link has its receiver's name, or "A to B" between the sites of a network. A `Site`
    may have its own frequency, waveform, power and equipment.

    These are the terms of the radar equation (Gill 1999, eq. 4.62). The values that each kind of
    equipment supplies are in docs/radar.md.

    Args:
        frequency: Radio frequency, in hertz.
        waveform: A `Pulse` or an `FMCW`.
        peak_power: Each transmitter's power while it is on, in watts.
        transmitter: One site, or a list of them for a network.
        receivers: One or more sites.
        bistatic: If false, a receiver hears only the transmitter that has its name or its place.
        equipment: "compact" (a direction finder) or "array". It supplies typical values for the
            arguments below, with an empirical loss, and an antenna for each site that has none.
        integration: Seconds in one Doppler transform. Left out, it is one over the width of a bin.
        window: That transform's window: "boxcar", "hamming", "hann", "blackman" or
            "blackmanharris". It raises the noise in a bin. Left out, it is "blackman", whose noise
            counts only if there is an `integration`.
        current_spread: Standard deviation, in m/s, of the radial current over the sea that a
            receiver hears at once. It shares a Bragg line among several bins.
        receiver_noise_db: The receiver's own noise figure in decibels, with its cables and antenna.
        losses_db: Every other loss in decibels, which weakens the echo and leaves the noise.
        false_alarm_rate: The chance that a bin with no target is taken for one.

    Example:
        >>> sites = [se.Site(se.Position(x=x, y=0), name=n) for x, n in [(0, "A"), (40e3, "B")]]
        >>> radar = se.Radar(
        ...     frequency=13e6, waveform=se.FMCW(bandwidth=50e3), peak_power=40,
        ...     transmitter=sites, receivers=sites, equipment="compact",
        ... )
        >>> [pair.name for pair in radar.pairs]
        ['A', 'B', 'A to B', 'B to A']
    """

    frequency: float
    waveform: Waveform
    peak_power: float
    transmitter: Site | Sequence[Site]
    receivers: Sequence[Site]
    bistatic: bool = True
    equipment: str | None = None
    integration: float | None = None
    window: str | None = None
    current_spread: float | None = None
    receiver_noise_db: float | None = None
    losses_db: float | None = None
    false_alarm_rate: float = FALSE_ALARM_RATE
    pairs: tuple[Pair, ...] = field(init=False, repr=False)  # each link, in the results' order

    def __post_init__(self) -> None:
        checked = vars(self)  # the class is frozen
        checked["frequency"] = checks.number(checks.radio_frequency(self.frequency), "frequency")
        checks.fields(self, peak_power=bounds.PEAK_POWER)
        checks.instance(self.waveform, "waveform", Waveform, "a Pulse or an FMCW")
        checks.instance(self.bistatic, "bistatic", bool | np.bool_, "True or False")
        for name, choices in (("equipment", EQUIPMENT), ("window", WINDOWS)):
            if checked[name] is not None:
                checks.choice(checked[name], name, choices)
        checks.fields(self, **_EQUIPMENT_BOUNDS, false_alarm_rate=bounds.FALSE_ALARM_RATE)
        senders = named(self.transmitter, "transmitter")
        receivers = named(self.receivers, "receiver")
        senders = _equipped(senders, "transmitter", self.equipment)
        checked["transmitter"] = senders if len(senders) > 1 else senders[0]
        checked["receivers"] = receivers = _equipped(receivers, "receiver", self.equipment)
        pairs = paired(senders, receivers, bistatic=self.bistatic, frequency=self.frequency)
        checked["pairs"] = pairs
        checked |= {name: self._own(pairs[0])[name] for name in OWN if name not in self._varied()}

    def _own(self, pair: Pair) -> dict[str, Any]:
        ends = {name: getattr(pair, end) for name, end in OWN.items()}
        return {name: getattr(site, name) or getattr(self, name) for name, site in ends.items()}

    def _varied(self) -> list[str]:
        """The names of what differs from link to link."""
        first, *others = map(self._own, self.pairs)
        return [name for name in OWN if any(each[name] != first[name] for each in others)]

    def _on(self, pair: Pair) -> Self:
        """This radar as one link has it, with what its sites have of their own."""
        radar = copy.copy(self)
        vars(radar).update(self._own(pair))
        vars(radar).pop("hardware", None)
        return radar

    def __repr__(self) -> str:
        losses = f"losses of {self.losses_db:g} dB" if self.losses_db else "ideal"
        names = [pair.name or "unnamed" for pair in self.pairs]
        return (
            f"<Radar: {self.frequency / 1e6:g} MHz, {self.peak_power:g} W, {self.waveform}, "
            f"{f'{self.equipment} equipment' if self.equipment else losses}; "
            f"links: {', '.join(names) if len(names) <= 4 else len(names)}>"
        )

    @cached_property
    def hardware(self) -> Equipment:
        """The equipment as it is used: the radar's own values, and its family's for the rest."""
        family = Equipment() if self.equipment is None else EQUIPMENT[self.equipment]
        own = {name: getattr(self, name) for name in ("window", *_EQUIPMENT_BOUNDS)}
        if self.integration is not None:
            family = replace(family, window=family.window or DEFAULT_WINDOW)
        return replace(family, **{name: value for name, value in own.items() if value is not None})

    @property
    def wavelength(self) -> float:
        """The radio wavelength, in metres."""
        return SPEED_OF_LIGHT / self.frequency

    def refuse_motion(self, what: str) -> None:
        """Raise an `InputError` if any site moves.

        Args:
            what: The name of a calculation that would ignore the motion.
        """
        if any(pair.platforms for pair in self.pairs):
            raise InputError(
                f"A site has a motion (a speed, a sway or follows_waves), which {what} cannot "
                "allow for. Remove it, or use spectrum, range-doppler or timeseries."
            )

    def line_spread(self) -> float:
        """The deviation in hertz that `current_spread` gives a line, at a half angle of zero."""
        return 2 * self.hardware.current_spread / self.wavelength

    @property
    def receiver_coordinate(self) -> xr.Variable:
        """The links' names, as results carry them."""
        names = np.array([pair.name for pair in self.pairs], object)
        return xr.Variable("receiver", names, {"long_name": "receiver"})

    def settings(self) -> dict[str, object]:
        """What a result records: the arguments, the equipment as used, and each link's ends."""
        links: list[dict[str, Any]] = [
            {"name": name, "transmitter": _place(transmitter), "receiver": _place(receiver)}
            for name, transmitter, receiver in self.pairs
        ]
        for link, pair in zip(links, self.pairs, strict=True) if self._varied() else ():
            link.update(self._own(pair), hardware=self._on(pair).hardware)
        given = {each.name: getattr(self, each.name) for each in fields(self) if each.init}
        return {**given, "hardware": self.hardware, "links": links}


def link_settings(radar: dict[str, Any]) -> list[dict[str, Any]]:
    """From the settings that a result records of its radar, those of each link."""
    return [radar | link for link in radar.get("links", [{}])]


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
    heard = len(transmitters) == 1 and transmitters[0].frequency  # a receiver tunes to a lone one
    own, between, deaf = [], [], []
    for sender in transmitters:
        for site in receivers:
            if (sender.frequency or frequency) != (site.frequency or heard or frequency):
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


def _equipped(sites: Sequence[Site], role: str, equipment: str | None) -> tuple[Site, ...]:
    def equipped(site: Site) -> Site:
        if (antenna := site.antenna or typical_antenna(site.equipment or equipment, role)) is None:
            raise InputError(
                f"The {role} {f'{site.name!r} ' if site.name else ''}has no antenna. Give it a "
                'gain_dbi or an array, or give the radar an equipment, "compact" or "array", for '
                "a typical one."
            )
        return replace(site, antenna=antenna)

    return tuple(map(equipped, sites))


def _refuse_twins(names: list[str], role: str) -> None:
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Two {role}s are named {twice[0]!r}. Give each its own name.")


def _place(site: Site) -> dict[str, object]:
    return {"name": site.name, "position": site.position}
