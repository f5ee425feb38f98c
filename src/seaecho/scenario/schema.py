"""A whole scenario, and the library's objects that it describes."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from seaecho import checks
from seaecho.errors import InputError, warn
from seaecho.geometry.legs import patch_at
from seaecho.geometry.position import Position
from seaecho.propagation.ground import Ground
from seaecho.propagation.paths import Propagation
from seaecho.radar.sites import Pair, Site, named, paired
from seaecho.radar.system import Radar
from seaecho.radar.waveform import Waveform
from seaecho.scenario.keys import key
from seaecho.scenario.section import OneOrMore, Section
from seaecho.scenario.tables.coverage import Coverage, Range
from seaecho.scenario.tables.measured import Measured
from seaecho.scenario.tables.propagation import PropagationSection
from seaecho.scenario.tables.quality import QualitySection
from seaecho.scenario.tables.radar import EQUIPMENT_KEYS, NoiseSection, RadarSection
from seaecho.scenario.tables.range_doppler import RangeDoppler
from seaecho.scenario.tables.sea import Doppler, Model, SeaSection
from seaecho.scenario.tables.sites import (
    SENDING_KEYS,
    NetworkSite,
    Patch,
    SiteSection,
    TargetSection,
)
from seaecho.scenario.tables.sweep import Sweep
from seaecho.scenario.tables.timeseries import Timeseries
from seaecho.scenario.tables.totals import Totals
from seaecho.scenario.tables.twin import Twin


def _common(values: list[Any], name: str) -> Any:
    if len(set(values)) > 1:
        raise InputError(
            f"The sites differ in their {name}, which only range and coverage allow for. Here, "
            "take together only the sites that are alike."
        )
    return values[0]


class Scenario(Section):
    """Every table that a scenario may have. Each verb takes those that it needs."""

    title: str | None = key("A note that is stored with the results")
    radar: RadarSection = RadarSection()
    transmitter: SiteSection | None = None
    receiver: Annotated[list[SiteSection], OneOrMore] = key("", [], max_length=100)
    site: Annotated[list[NetworkSite], OneOrMore] = key("", [], max_length=100)
    patch: Patch | None = None
    sea: SeaSection = SeaSection()
    model: Model = Model()
    doppler: Doppler = Doppler()
    noise: NoiseSection | None = None
    propagation: PropagationSection = PropagationSection()
    target: Annotated[list[TargetSection], OneOrMore] = key("", [], max_length=1000)
    timeseries: Timeseries | None = None
    range_doppler: RangeDoppler | None = None
    coverage: Coverage | None = None
    range: Range | None = None
    totals: Totals | None = None
    twin: Twin | None = None
    sweep: Sweep | None = None
    quality: QualitySection = QualitySection()
    measured: Annotated[list[Measured], OneOrMore] = key("", [], max_length=100)

    def check(self) -> None:
        if self.transmitter and self.transmitter.shared_antenna:
            raise InputError("[transmitter] has shared_antenna. Move that key to its [[receiver]].")
        if self.site and (self.transmitter or self.receiver):
            raise InputError(
                "The scenario has both [[site]] and [transmitter] or [[receiver]]. Use one way: a "
                "[[site]] may have sends = false or receives = false."
            )
        for site in self.receiver:
            site.refuses(*SENDING_KEYS, because="A [[receiver]]")
        if not self.measured:  # a radar's own files give their frequency
            self._frequencies()
        for name in self.radar.given("frequency_mhz", *SENDING_KEYS):
            sites: list[Any] = self._senders()
            sites += self.site if name == "frequency_mhz" else []
            if all(site and site.given(name) for site in sites):
                warn(f"radar.{name} is not used, since each site has its own. Change it there.")
        if water := self.sea.given("salinity_psu", "temperature_c"):
            constants = "water_permittivity", "water_conductivity_sm"
            self.propagation.refuses(*constants, because=f"Water that has a sea.{water[0]}")

    def require(self, *tables: str) -> None:
        """Refuse a scenario that lacks any of these tables. [[site]] stands for both ends."""
        if self.site:
            tables = tuple(name for name in tables if name not in ("transmitter", "receiver"))
        if lacking := [f"[{name}]" for name in tables if not getattr(self, name)]:
            raise InputError(
                f"This verb needs {', '.join(lacking)}, which the scenario lacks. "
                "`seaecho init` writes an example."
            )

    def keys_at_sea(self) -> list[str]:
        """The dotted keys that make a site move, or share its antenna."""
        sites = (self.transmitter, *self.receiver, *self.site)
        names = ("speed_ms", "sway_m", "follows_waves", "shared_antenna")
        if not any(site and site.given(*names) for site in sites):
            return []
        found = (
            dotted.rstrip(".0123456789")
            for dotted, declared, value in self.walk()
            if value and declared.name in names and not dotted.startswith("target")
        )
        return list(dict.fromkeys(found))

    def _sites(self) -> tuple[list[Site], list[Site], bool]:
        """The transmitters, the receivers, and whether each receiver hears every transmitter."""
        self.require("transmitter", "receiver")
        bistatic, usual = self.radar.bistatic, (self.radar.equipment, self.radar.build_waveform())
        if self.transmitter:
            sender = self.transmitter.build("transmitter", *usual)
            heard = [site.build("receiver", *usual, beside=sender) for site in self.receiver]
            return [sender], heard, bistatic is not False
        sites = [
            site.model_copy(update={"name": site.name or f"site {number}"})
            for number, site in enumerate(self.site, 1)
        ]
        senders = [site.build_sender(*usual) for site in sites if site.sends]
        receivers = [site.build("receiver", *usual) for site in sites if site.receives]
        if bistatic is None:
            bistatic = not len(sites) == len(senders) == len(receivers)
        return senders, receivers, bistatic

    def pairs(self) -> tuple[Pair, ...]:
        """The links, for verbs that need their places and no radar."""
        senders, receivers, bistatic = self._sites()
        ends = named(senders, "transmitter"), named(receivers, "receiver")
        usual = self.radar.value("frequency_mhz") or ends[0][0].frequency
        return paired(*ends, bistatic=bistatic, frequency=usual)

    def _senders(self) -> list[Any]:
        """The tables of the transmitters, or one None if there is no such table."""
        return [site for site in self.site if site.sends] or [self.transmitter]

    def _frequencies(self) -> list[Any]:
        """That of each transmitter, in hertz."""
        own = [site and site.value("frequency_mhz") for site in self._senders()]
        return [each or self.radar.frequency for each in own]

    def _waveforms(self) -> list[Waveform | None]:
        usual = self.radar.build_waveform()
        return [(site and site.build_waveform(usual)) or usual for site in self._senders()]

    @property
    def frequency(self) -> Any:
        """The radio frequency in hertz, for verbs that take only one: the sites' or the radar's."""
        return _common(self._frequencies(), "frequency_mhz")

    @property
    def waveform(self) -> Waveform | None:
        """The same for the waveform, if there is one."""
        return _common(self._waveforms(), "bandwidth_khz")

    def build_radar(self) -> Radar:
        senders, receivers, bistatic = self._sites()
        senders = list(named(senders, "transmitter"))
        waveforms = self._waveforms()
        powers = [self.radar.peak_power_w or site.peak_power for site in senders]
        waveform, power = waveforms[0], powers[0]
        if not (waveform and power and all(waveforms) and all(powers)):
            raise InputError(
                "[radar] needs peak_power_w, and a waveform: pulse_width_us with pulse_period_us, "
                "or bandwidth_khz for FMCW."
            )
        if self.patch is not None and self.patch.width_m is not None:
            warn("patch.width_m is for cross-section alone. Here the waveform sets the width.")
        return Radar(
            frequency=self.radar.value("frequency_mhz") or self._frequencies()[0],
            waveform=waveform,
            peak_power=power,
            transmitter=senders,
            receivers=receivers,
            bistatic=bistatic,
            **self.radar.arguments(*EQUIPMENT_KEYS),
        )

    def patch_position(self) -> Position:
        self.require("transmitter", "receiver", "patch")
        patch = self.patch
        assert patch is not None
        if patch.half_angle_deg is not None:
            raise InputError(
                "[patch] gives only a look, and this verb needs its place. Give x_km and y_km, "
                "latitude_deg and longitude_deg, or bearing_deg and bistatic_range_km."
            )
        if patch.bistatic_range_km is None or patch.bearing_deg is None:
            return patch.position
        links = {pair.name: pair for pair in self.pairs()}
        name = next(iter(links)) if patch.receiver is None else patch.receiver
        _, transmitter, receiver = links[checks.choice(name, "patch.receiver", links)]
        return patch_at(
            transmitter.position,
            receiver.position,
            bearing=patch.bearing_deg,
            bistatic_range=patch.value("bistatic_range_km"),
        )

    @property
    def geographic(self) -> bool:
        """Whether the sites are on the globe."""
        sites = (self.transmitter, *self.receiver, *self.site)
        return any(site and site.placed and site.position.geographic for site in sites)

    @property
    def water(self) -> Ground:
        return self.sea.water or self.propagation.constants("water")

    def build_propagation(self) -> Propagation:
        surface = replace(self.propagation.build(geographic=self.geographic), water=self.water)
        if not (self.geographic and (self.site or (self.transmitter and self.receiver))):
            return surface
        sites = [site.position for pair in self.pairs() for site in pair[1:]]
        patch = self.patch_position() if self.patch and not self.patch.look else None
        return self.propagation.without_a_wrong_mask(surface, sites, patch)

    def scattering_arguments(self) -> dict[str, Any]:
        """The keyword arguments that `cross_section` shares with the calls built on it."""
        return {
            "depth": self.sea.depth,
            "current": self.sea.current,
            **self.sea.antenna_seas(),
            **self.model.build(),
        }

    def radar_arguments(self) -> dict[str, Any]:
        """The keyword arguments that every call about a whole radar shares."""
        self.require("transmitter", "receiver", "noise")
        assert self.noise is not None
        return {
            "noise": self.noise.build(),
            "propagation": self.build_propagation(),
            **self.scattering_arguments(),
        }

    def map_arguments(self) -> dict[str, Any]:
        """Those of a call that has no patch, and so keeps its land wherever [patch] lies."""
        arguments = self.model_copy(update={"patch": None}).radar_arguments()
        return arguments | {"doppler": self.doppler.build(max(self._frequencies()))}

    def files(self) -> list[Path]:
        """Every file that the scenario names."""
        return [value for _, _, value in self.walk() if isinstance(value, Path)]
