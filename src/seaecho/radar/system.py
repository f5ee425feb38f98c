"""A radar: its transmitters, the receivers that listen to them, and its equipment."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import xarray as xr

from seaecho import bounds, checks
from seaecho.constants import SPEED_OF_LIGHT
from seaecho.errors import InputError
from seaecho.radar.equipment import EQUIPMENT, Equipment
from seaecho.radar.sites import Pair, Site, named, paired, typical_antenna, warn_of_idle_equipment
from seaecho.radar.waveform import Waveform
from seaecho.radar.windows import DEFAULT_WINDOW, WINDOWS

FALSE_ALARM_RATE = 1e-6
_EQUIPMENT_BOUNDS = {
    "integration": bounds.INTEGRATION,
    "current_spread": bounds.CURRENT_SPREAD,
    "receiver_noise_db": bounds.RECEIVER_NOISE,
    "losses_db": bounds.LOSSES,
}
# What a site may have in place of the radar's, and the end of a link that decides it.
_OWN = {
    "frequency": "transmitter",
    "waveform": "transmitter",
    "peak_power": "transmitter",
    "equipment": "receiver",
}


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
        for sender in senders:
            warn_of_idle_equipment(sender, receivers)
        pairs = paired(senders, receivers, bistatic=self.bistatic, frequency=self.frequency)
        checked["pairs"] = pairs
        checked |= {name: self._own(pairs[0])[name] for name in _OWN if name not in self._varied()}

    def _own(self, pair: Pair) -> dict[str, Any]:
        ends = {name: getattr(pair, end) for name, end in _OWN.items()}
        return {name: getattr(site, name) or getattr(self, name) for name, site in ends.items()}

    def _varied(self) -> list[str]:
        """The names of what differs from link to link."""
        first, *others = map(self._own, self.pairs)
        return [name for name in _OWN if any(each[name] != first[name] for each in others)]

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
        if self._varied():
            for link, pair in zip(links, self.pairs, strict=True):
                link.update(self._own(pair), hardware=self._on(pair).hardware)
        given = {each.name: getattr(self, each.name) for each in fields(self) if each.init}
        return {**given, "hardware": self.hardware, "links": links}


def link_settings(radar: dict[str, Any]) -> list[dict[str, Any]]:
    """From the settings that a result records of its radar, those of each link."""
    return [radar | link for link in radar.get("links", [{}])]


def listed_frequencies(radar: dict[str, Any]) -> str:
    """From those same settings, the links' frequencies in words, such as "5 and 13 MHz"."""
    frequencies = sorted({link["frequency"] for link in link_settings(radar)})
    return " and ".join(f"{hertz / 1e6:g}" for hertz in frequencies) + " MHz"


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


def _place(site: Site) -> dict[str, object]:
    return {"name": site.name, "position": site.position}
