"""The table [[measured]]."""

import contextlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import xarray as xr

from seaecho import bounds
from seaecho.errors import InputError, warn
from seaecho.geometry.look import Look
from seaecho.geometry.position import Position
from seaecho.measured.clock import INTERVAL
from seaecho.measured.current_map import BEARING_STEP, DIRECT_CELL
from seaecho.radar.crossed_loop import ideal_pattern
from seaecho.scenario.keys import key
from seaecho.scenario.section import File, Number, Pairs, Section, one_of

if TYPE_CHECKING:
    from seaecho.io.radars.periods import Period

_RADAR_FILE_KEYS = (
    "pattern_file",
    "antenna_bearing_deg",
    "first_order",
    "spacing_m",
    "range_offset_m",
    "range_km",
    "average_minutes",
    "max_current_ms",
    "amplitudes",
    "every_minutes",
    "bearing_step_deg",
    "latitude_deg",
    "transmitter_latitude_deg",
    "direct_cell",
)
_FILES_TRIED = 16  # from all through a series, to tell its kind
_SPECTRUM_KEYS = ("variable", "doppler_variable", "scale", "receiver")


class Measured(Section):
    """One look's Doppler spectrum, or the files of one radar. Repeat it for each look."""

    file: File = key("A CSV, netCDF, MATLAB, SeaSonde, WERA or LLUV file, with * for many", ...)
    name: str | None = key(
        "Labels the results; the receiver's or the file's name if left out", max_length=200
    )
    normal_deg: Number | None = key(
        "Bearing of the outward normal, which is a monostatic radar's look; the file's own if "
        "left out"
    )
    half_angle_deg: Number | None = key(
        "Half the bistatic angle, positive with the transmitter on the left, looking outward; 0 if "
        "only the normal is given",
        **bounds.HALF_ANGLE,
    )
    mask_hz: Pairs = key(
        "Pairs of Doppler frequencies between which the bins are not used", [], max_length=1000
    )
    averages: Number | None = key(
        "Number of independent periodograms averaged; estimated if left out",
        **bounds.AVERAGES_MEASURED,
    )
    variable: str | None = key("The column or variable of powers, if its name is unusual")
    doppler_variable: str | None = key("The same for the Doppler frequencies")
    scale: Annotated[str, one_of("db", "linear")] | None = key(
        '"db" or "linear", if the file does not show which'
    )
    receiver: str | int | None = key(
        "Of several spectra in the file, the name of one or its number from 0"
    )
    pattern_file: File | None = key("SeaSonde: its antenna pattern")
    antenna_bearing_deg: Number | None = key(
        "SeaSonde: bearing of loop 1, in place of the pattern's. With no pattern_file, the loops "
        "are taken to be ideal"
    )
    phases_deg: tuple[Number, Number] | None = key("SeaSonde: the phases of two ideal loops")
    amplitudes: tuple[Number, Number] | None = key(
        "SeaSonde: the greatest voltages of two ideal loops, over the monopole's"
    )
    first_order: Annotated[str, one_of("file", "own")] | None = key(
        'SeaSonde: "own" finds the limits of the Bragg lines even if the files have them'
    )
    spacing_m: Number | None = key("WERA: distance between antennas", **bounds.ANTENNA_SPACING)
    range_offset_m: Number | None = key(
        "WERA: length that the cables add to each range; the files' own if left out"
    )
    sector_deg: tuple[Number, Number] | None = key(
        "Radar files, or a wide beam's spectrum: two bearings with sea between them, going "
        "clockwise"
    )
    range_km: tuple[Number, Number] | None = key(
        "Radar files: the nearest and the farthest range to use; all if left out"
    )
    average_minutes: Number | None = key(
        "Radar files: those within this time give one result. If left out, each SeaSonde file "
        "does, and up to 20 minutes of WERA files",
        above=0,
    )
    every_minutes: Number | None = key(
        "Radar files: gives a result each time so long has passed on the clock, from the files "
        "within half of average_minutes, or else half of this",
        at_least=1,
        at_most=INTERVAL["at_most"] / 60,
    )
    bearing_step_deg: Number | None = key(
        "Radar files: the width of a map's cells; the pattern's, or 5 for an array, if left out",
        **BEARING_STEP,
    )
    max_current_ms: Number | None = key(
        "Radar files: the fastest current to look for; 2.5 if left out", **bounds.CURRENT_SOUGHT
    )
    latitude_deg: Number | None = key(
        "Radar files: the receiver's position, in place of the files' own", **bounds.LATITUDE
    )
    longitude_deg: Number | None = key("Goes with latitude_deg", **bounds.LONGITUDE)
    transmitter_latitude_deg: Number | None = key(
        "Radar files: the position of a transmitter that stands elsewhere", **bounds.LATITUDE
    )
    transmitter_longitude_deg: Number | None = key(
        "Goes with transmitter_latitude_deg", **bounds.LONGITUDE
    )
    direct_cell: Number | None = key(
        "The range cell in which that transmitter's direct signal falls, if its sweep is staggered",
        **DIRECT_CELL,
    )

    def check(self) -> None:
        if self.range_km and not 0 <= self.range_km[0] <= self.range_km[1]:
            raise InputError(f"range_km is {list(self.range_km)}. Give the nearer range first.")
        if (loops := self.given("phases_deg", "amplitudes")) and not self.pattern_file:
            self.needs("antenna_bearing_deg", because=loops[0])
        receiver = "latitude_deg", "longitude_deg"
        transmitter = "transmitter_latitude_deg", "transmitter_longitude_deg"
        if given := self.given(*receiver):
            self.needs(*receiver, because=given[0])
        if given := self.given(*transmitter, "direct_cell"):
            self.needs(*transmitter, because=given[0])
        if self.given("half_angle_deg"):
            self.needs("normal_deg", because="half_angle_deg")

    def build(self) -> Any:
        from seaecho.io.measured import read_doppler

        return read_doppler(self.file, **self.spectrum_arguments())

    def spectrum_arguments(self) -> dict[str, Any]:
        """The keywords of `read_doppler`."""
        self.refuses(*_RADAR_FILE_KEYS, because="A Doppler spectrum")
        look = None
        if self.normal_deg is not None:
            self.refuses("sector_deg", because="A narrow beam, which has normal_deg,")
            look = Look(half_angle=self.half_angle_deg or 0.0, normal=self.normal_deg)
        names = ("name", "averages", "sector_deg", *_SPECTRUM_KEYS)
        return {"look": look, "mask": self.mask_hz, **self.arguments(*names)}

    def holds_radar_files(self) -> bool:
        """Whether any of a few of the files is a radar's own."""
        from seaecho.io.radars.read import radar_format

        return self.holds(radar_format)

    def holds(self, recognises: Callable[[bytes], Any]) -> bool:
        """Whether any of a few of the files is recognised by its first bytes."""
        from seaecho.io.text import matching, read_bytes

        paths = matching(self.file)
        for path in paths[:: len(paths) // _FILES_TRIED + 1]:
            with contextlib.suppress(InputError):
                if recognises(read_bytes(path, limit=4096, head=True)):
                    return True
        return False

    @property
    def transmitter(self) -> Position | None:
        place = self.arguments(
            latitude="transmitter_latitude_deg", longitude="transmitter_longitude_deg"
        )
        return Position(**place) if place else None

    def refuse_spectrum_keys(self) -> None:
        self.refuses("normal_deg", "averages", *_SPECTRUM_KEYS, because="A radar's own file")

    def warn_of_finished_maps(self) -> None:
        """The verbs themselves warn of the keys that are only for one spectrum."""
        if unused := sorted(self.model_fields_set - {"file", "averages", *_SPECTRUM_KEYS}):
            names = " and ".join(unused)
            warn(f"{self.file.name} holds finished maps, so {names} will have no effect.")

    def periods(self) -> "tuple[list[Period], list[str]]":
        """The radar's files in groups that each give one result, and why any is left out."""
        from seaecho.io.radars.periods import periods_of

        minutes = self.average_minutes, self.every_minutes
        return periods_of(self.file, *(each and 60 * each for each in minutes))

    def read_radar(self, period: "Period") -> xr.Dataset:
        """The chosen range cells of one period's files."""
        from seaecho.currents.cells import link_of_files
        from seaecho.io.radars.read import read_radar

        measured = read_radar(period.paths, **self.arguments("spacing_m", "range_offset_m"))
        measured.attrs |= self.arguments("latitude_deg", "longitude_deg")
        if self.name:  # a pattern still goes by the code in the files
            measured.attrs |= {"site": self.name, "site_code": measured.attrs["site"]}
        if period.length is not None:
            measured.attrs |= {"window_time": str(period.time), "window_length": period.length}
        if self.range_km is None:
            return measured
        ranges = measured["range"].values / 1e3
        if self.direct_cell is not None:
            link = link_of_files(measured, self.pattern(), None, self.transmitter, self.direct_cell)
            ranges = link.ranges(measured) / 1e3
        if not (chosen := (ranges >= self.range_km[0]) & (ranges <= self.range_km[1])).any():
            raise InputError(
                f"range_km is {list(self.range_km)}, which holds no range cell. The files have "
                f"{ranges.size}, from {ranges[0]:.4g} to {ranges[-1]:.4g} km."
            )
        return measured.isel(range=chosen)

    def pattern(self) -> xr.Dataset | None:
        """The pattern of the crossed loops, if the table describes any."""
        from seaecho.io.radars.pattern import read_pattern

        options = self.arguments("antenna_bearing_deg", "phases_deg", "amplitudes")
        if self.pattern_file is not None:
            place = self.arguments("latitude_deg", "longitude_deg")
            return read_pattern(self.pattern_file, **options).assign_attrs(place)
        return ideal_pattern(**options) if options else None
