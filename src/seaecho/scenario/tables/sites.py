"""The tables that place things: [transmitter], [[receiver]], [[site]], [patch] and [[target]]."""

import dataclasses
from typing import Annotated, Any

from seaecho import bounds
from seaecho.errors import InputError
from seaecho.geometry.legs import LONGEST_RANGE
from seaecho.geometry.look import Look
from seaecho.geometry.position import Position
from seaecho.radar.antenna import Antenna, BaseAntenna
from seaecho.radar.crossed_loop import CrossedLoop
from seaecho.radar.equipment import EQUIPMENT
from seaecho.radar.linear_array import TAPERS, LinearArray
from seaecho.radar.sites import Site, typical_antenna
from seaecho.radar.target import Target
from seaecho.radar.waveform import FMCW, Waveform
from seaecho.scattering.motion.antennas import Motion
from seaecho.scenario.keys import Cost, key
from seaecho.scenario.section import Count, File, Number, OneOrMore, Pairs, Section, one_of

_PLANE, _GLOBE = ("x_km", "y_km"), ("latitude_deg", "longitude_deg")
_LOOK, _BEAM = ("half_angle_deg", "normal_deg"), ("bearing_deg", "bistatic_range_km")
_GAINS = ("gain_dbi", "gain_over_ground_dbi")
_TRANSMIT = {"gain_dbi": "transmit_gain_dbi", "beamwidth": "transmit_beamwidth_deg"}
_SWAY = ("sway_m", "sway_period_s", "sway_toward_deg")
MOTION_KEYS = ("speed_ms", "toward_deg", *_SWAY, "follows_waves")
_Numbers = Annotated[list[Number], OneOrMore]
_ARRAY = ("elements", "spacing_wavelengths", "steering_deg", "taper")
_OWN = ("sector_deg", "max_range_km", "frequency_mhz", "peak_power_w", "equipment")
SENDING_KEYS = ("peak_power_w", "bandwidth_khz")


class Place(Section):
    x_km: Number | None = key("On a plane: distance east", at_least=-2e4, at_most=2e4)
    y_km: Number | None = key("On a plane: distance north", at_least=-2e4, at_most=2e4)
    latitude_deg: Number | None = key("On the globe: negative for south", **bounds.LATITUDE)
    longitude_deg: Number | None = key("On the globe: negative for west", **bounds.LONGITUDE)

    def way(self, *ways: tuple[str, str]) -> tuple[str, str]:
        """The one pair of keys, out of several, by which this table says where it is."""
        chosen = [pair for pair in ways if self.given(*pair)]
        if len(chosen) != 1:
            pairs = [" and ".join(pair) for pair in chosen or ways]
            raise InputError(f"needs just one of these pairs: {'; '.join(pairs)}.")
        self.needs(*chosen[0], because=self.given(*chosen[0])[0])
        return chosen[0]

    @property
    def position(self) -> Position:
        return Position(**self.arguments(*self.way(_PLANE, _GLOBE)))


class SiteSection(Place):
    """A place and its antenna: a gain with a beamwidth or a pattern, an array, or loops."""

    name: str = key("Labels the results", "", cost=Cost.STORE, max_length=200)
    gain_dbi: Number | None = key("Gain in free space; for an array, of one element", **bounds.GAIN)
    gain_over_ground_dbi: Number | None = key(
        "The same, as quoted over ground, which is 6.02 dB more (5.15 for a monopole)",
        **bounds.GAIN,
    )
    beamwidth_deg: Number | None = key(
        "Half-power beamwidth; omnidirectional if left out", **bounds.BEAMWIDTH
    )
    pattern: Pairs | None = key(
        "Pairs of degrees clockwise from the boresight, and dB relative to the gain"
    )
    pattern_file: File | None = key("The same, as a CSV file of angle_deg and gain_db")
    boresight_deg: Number | None = key(
        "Bearing that the antenna, or the array's broadside, faces; the patch if left out"
    )
    elements: Count | None = key("Array: number of elements", **bounds.ELEMENTS)
    spacing_wavelengths: Number | None = key("Array: distance between elements", **bounds.SPACING)
    steering_deg: Number | None = key("Array: bearing of the beam; the patch if left out")
    taper: Annotated[str, one_of(*TAPERS)] | list[Number] | None = key(
        'Array: "uniform", "hamming", "hann", or an amplitude for each element'
    )
    crossed_loop: bool | None = key(
        "true for two crossed loops and a monopole. The gain is the monopole's, and boresight_deg "
        "is the bearing of loop 1"
    )
    loop_pattern_file: File | None = key(
        "Crossed loops: a SeaSonde's measured pattern; ideal if left out"
    )
    speed_ms: Number | None = key("On a ship: steady speed", cost=Cost.PASS, **bounds.SITE_SPEED)
    toward_deg: Number | None = key("Bearing of its course", cost=Cost.PASS)
    sway_m: _Numbers | None = key(
        "Amplitude of a sway, or a list of them", cost=Cost.PASS, **bounds.SWAY
    )
    sway_period_s: _Numbers | None = key(
        "Period of each sway", cost=Cost.PASS, **bounds.SWAY_PERIOD
    )
    sway_toward_deg: _Numbers | None = key("Bearing along which each sway moves", cost=Cost.PASS)
    follows_waves: bool | None = key("true on a buoy that moves with the sea", cost=Cost.PASS)
    shared_antenna: bool | None = key(
        "true for a receiver that is the transmitter's own antenna. It then needs no place, "
        "motion or gain of its own"
    )
    sector_deg: list[Number] | None = key(
        "For maps and ranges: two bearings between which it sees the sea, going clockwise",
        min_length=2,
        max_length=2,
    )
    max_range_km: Number | None = key(
        "For range and coverage: its links cover nothing farther from it", **bounds.FARTHEST_RANGE
    )
    frequency_mhz: Number | None = key(
        "Its own, in place of the radar's. The two ends of a link need the same", **bounds.FREQUENCY
    )
    peak_power_w: Number | None = key("Its own, if it sends", **bounds.PEAK_POWER)
    bandwidth_khz: Number | None = key("That of its own FMCW, if it sends", **bounds.BANDWIDTH)
    equipment: Annotated[str, one_of(*EQUIPMENT)] | None = key(
        'Its own: "compact" or "array". A link has that of its receiver'
    )

    def check(self) -> None:
        if self.speed_ms:
            self.needs("toward_deg", because="A moving site")
        if self.given("toward_deg"):
            self.needs("speed_ms", because="toward_deg")
        if sway := self.given(*_SWAY):
            self.needs(*_SWAY, because=sway[0])
        if self.given("gain_dbi"):
            self.refuses("gain_over_ground_dbi", because="An antenna with a gain_dbi")
        if self.given("steering_deg"):
            self.needs("boresight_deg", because="steering_deg")
        self.build(beside=Site(Position(x=0, y=0)))

    @property
    def motion(self) -> Motion | None:
        return Motion(**self.arguments(*MOTION_KEYS)) or None

    @property
    def placed(self) -> bool:
        """Whether it gives a place, as all but a shared antenna must."""
        return not self.shared_antenna or bool(self.given(*_PLANE, *_GLOBE))

    def build(
        self,
        role: str = "receiver",
        equipment: str | None = None,
        waveform: Waveform | None = None,
        *,
        beside: Site | None = None,
    ) -> Site:
        """The site, in a radar that has this `equipment` and `waveform`.

        What a shared antenna leaves out, it takes from the transmitter `beside` it.
        """
        typical = typical_antenna(self.equipment or equipment, role)
        if beside and self.shared_antenna:
            typical = beside.antenna or typical
        own = self.given(*_GAINS, *_ARRAY, "beamwidth_deg", "pattern", "pattern_file")
        own += ["crossed_loop"] if self.crossed_loop or self.loop_pattern_file else []
        return Site(
            beside.position if beside and not self.placed else self.position,
            self._antenna() if own else self._turned(typical),
            self.name,
            motion=self.motion,
            shared_antenna=bool(self.shared_antenna),
            waveform=self.build_waveform(waveform),
            **self.arguments(*_OWN),
        )

    def build_waveform(self, usual: Waveform | None) -> FMCW | None:
        """Its own sweep, if it has one, with any gate of the radar's `usual` one."""
        own = self.arguments("bandwidth_khz")
        return FMCW(**(vars(usual) if isinstance(usual, FMCW) else {}) | own) if own else None

    def _turned(self, typical: Any) -> Any:
        return typical and dataclasses.replace(typical, **self.arguments("boresight_deg"))

    def _antenna(self) -> BaseAntenna:
        if self.crossed_loop or self.loop_pattern_file:
            return self._crossed_loop()
        if self.given(*_ARRAY):
            self.needs("elements", "spacing_wavelengths", because="An array")
            self.refuses("beamwidth_deg", "pattern", "pattern_file", because="An array")
            gains = {f"element_{name}": name for name in _GAINS}
            return LinearArray(**self.arguments(*_ARRAY, "boresight_deg", **gains))
        pattern: Any = self.pattern
        if self.pattern_file is not None:
            from seaecho.io.pattern import read_gain_pattern

            self.refuses("pattern", because="An antenna with a pattern_file")
            pattern = read_gain_pattern(self.pattern_file)
        return Antenna(pattern=pattern, **self.arguments(*_GAINS, "beamwidth_deg", "boresight_deg"))

    def _crossed_loop(self) -> CrossedLoop:
        from seaecho.io.radars.pattern import read_pattern

        if self.given("pattern", "pattern_file"):
            raise InputError("Crossed loops take their pattern from loop_pattern_file. Use that.")
        self.refuses(*_ARRAY, "beamwidth_deg", because="A crossed-loop antenna")
        if self.crossed_loop is False:
            self.refuses("loop_pattern_file", because="An antenna with crossed_loop = false")
        pattern = read_pattern(self.loop_pattern_file) if self.loop_pattern_file else None
        return CrossedLoop(pattern=pattern, **self.arguments(*_GAINS, "boresight_deg"))


class NetworkSite(SiteSection):
    """One site of a network, in place of [transmitter] and [[receiver]], whose keys it has too.

    It sends on the antenna that it receives on, unless that is an array or it has a second one.
    """

    sends: bool = key("False for a site that only receives", True, cost=Cost.STORE)
    receives: bool = key("False for a site that only sends", True, cost=Cost.STORE)
    transmit_gain_dbi: Number | None = key(
        "Gain in free space of a second antenna, for sending", **bounds.GAIN
    )
    transmit_beamwidth_deg: Number | None = key(
        "Its half-power beamwidth; omnidirectional if left out", **bounds.BEAMWIDTH
    )

    def check(self) -> None:
        if not (self.sends or self.receives):
            raise InputError("neither sends nor receives. Remove it, or let it do one of them.")
        if self.given(*_TRANSMIT.values()):
            self.needs("transmit_gain_dbi", because="A second antenna")
        if not self.sends:
            self.refuses(*SENDING_KEYS, because="A site that does not send")
        if not (self.sends and self.receives):
            self.refuses(*_TRANSMIT.values(), because="A site with one antenna")
        if self.shared_antenna:
            self.way(_PLANE, _GLOBE)
            self.refuses(*_TRANSMIT.values(), because="A site with shared_antenna")
            if not (self.sends and self.receives):
                raise InputError("needs to both send and receive, since it has shared_antenna.")
        super().check()

    def build_sender(self, equipment: str | None, waveform: Waveform | None) -> Site:
        site = self.build("transmitter", equipment, waveform)
        if self.given("transmit_gain_dbi"):
            antenna = Antenna(**self.arguments("boresight_deg", **_TRANSMIT))
        elif self.receives and self.given(*_ARRAY):
            antenna = self._turned(typical_antenna(self.equipment or equipment, "transmitter"))
        else:
            return site
        return dataclasses.replace(site, antenna=antenna, shared_antenna=False)


class Patch(Place):
    """The patch of sea: by its position, a receiver's bearing and range, or its look alone."""

    bearing_deg: Number | None = key("Bearing from a receiver")
    bistatic_range_km: Number | None = key(
        "Half the sum of the two legs; more than half the baseline",
        above=0,
        at_most=LONGEST_RANGE,
        unit="m",
    )
    receiver: str | None = key(
        "The receiver, or link, that these two refer to; the first if left out"
    )
    half_angle_deg: Number | None = key(
        "Without sites: half the bistatic angle, 0 for monostatic and 90 on the baseline; positive "
        "with the transmitter on the left, looking outward",
        arrays_in=("cross-section",),
        **bounds.HALF_ANGLE,
    )
    normal_deg: Number | None = key(
        "Without sites: bearing of the outward normal, which is a monostatic radar's look",
        cost=Cost.PASS,
        arrays_in=("cross-section",),
    )
    width_m: Number | None = key(
        "For cross-section alone: radial width. If left out, the waveform's, or ideal lines",
        cost=Cost.PASS,
        arrays_in=("cross-section",),
        **bounds.PATCH_WIDTH,
    )

    def check(self) -> None:
        if self.way(_LOOK, _PLANE, _GLOBE, _BEAM) != _BEAM:
            self.refuses("receiver", because="A patch without a bearing_deg")

    @property
    def look(self) -> Look | None:
        return Look(**self.arguments(*_LOOK)) if self.given(*_LOOK) else None


class TargetSection(Place):
    """A point target."""

    cost = Cost.PASS

    name: str = key("Labels the results", "", cost=Cost.STORE, max_length=200)
    cross_section_m2: Number | None = key("Cross section", **bounds.TARGET_CROSS_SECTION)
    cross_section_dbsm: Number | None = key("The same, in dB above 1 m2", **bounds.TARGET_DBSM)
    speed_ms: Number = key("Speed", 0.0, **bounds.TARGET_SPEED)
    toward_deg: Number | None = key("Bearing it moves toward")

    def check(self) -> None:
        if len(self.given("cross_section_m2", "cross_section_dbsm")) != 1:
            raise InputError("needs either cross_section_m2 or cross_section_dbsm.")
        if self.speed_ms:
            self.needs("toward_deg", because="A moving target")
        self.build()

    def build(self) -> Target:
        names = ("name", "cross_section_m2", "cross_section_dbsm", "speed_ms", "toward_deg")
        return Target(position=self.position, **self.arguments(*names))
