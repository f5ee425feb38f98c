"""The two kinds of receiver, each of which turns a period of its files into maps."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho import checks
from seaecho.currents import antenna
from seaecho.currents.cells import Link
from seaecho.currents.solutions import Search, by_beams, by_direction_finding, peak, stored_limits
from seaecho.currents.trace import CellCurrents, cell_currents
from seaecho.errors import InputError, warn
from seaecho.geometry.position import compass, turn
from seaecho.measured.lines.finder import LineBins
from seaecho.radar.crossed_loop import checked_pattern, loop_response, pattern_sector
from seaecho.signal.beamforming import form_beams
from seaecho.signal.cross_spectra import covariance

BEAM_STEP, WIDEST_STEERING = 5.0, 60.0  # degrees
_NOTABLE = 0.1  # of the spectra that have lines; if more are cut short, that is warned of
_SAME_BAND = 0.05  # the relative change of frequency over which a pattern still serves


class Heard(NamedTuple):
    """What a receiver makes of one period."""

    maps: list[CellCurrents]
    health: antenna.Health
    snr: np.ndarray  # of each range cell's stronger line, where that limits the bearings


@dataclass(frozen=True, kw_only=True, eq=False)
class Receiver(ABC):
    """The files of one link, with its own ranges, and how to find currents in them."""

    measured: xr.Dataset
    link: Link
    sector: tuple[float, float] | None  # its start and its width
    step: float | None  # degrees
    mask: np.ndarray  # pairs of Doppler frequencies
    depth: float
    max_current: float

    @abstractmethod
    def bearings(self) -> np.ndarray:
        """Those of the map, rising."""

    @abstractmethod
    def heard(self, times: slice, ashore: np.ndarray) -> Heard:
        """From some of the times. `ashore` is true in the map's cells that are on land."""

    @abstractmethod
    def attributes(self) -> dict[str, Any]:
        """What a map says of this receiver."""

    def _search(self, doppler: np.ndarray, bearings: np.ndarray) -> Search:
        ranges, frequency = self.measured["range"].values, self.measured.attrs["frequency"]
        resonance = self.link.resonance(ranges, bearings, frequency, self.depth)
        search = Search(ranges, bearings, doppler, resonance, self.max_current)
        search.check()
        return search

    def _masked(self, doppler: np.ndarray) -> np.ndarray:
        return np.logical_or.reduce((doppler >= self.mask[:, :1]) & (doppler <= self.mask[:, 1:]))

    def _warn_of_fast_currents(self, bins: LineBins) -> None:
        if bins.beyond.sum() > _NOTABLE * (bins.beyond | bins.lines.any(axis=-1)).sum():
            warn(
                f"Some Bragg lines lie beyond {self.max_current:g} m/s, the fastest current that "
                "was looked for, and are cut short or left out. Raise max_current (max_current_ms "
                "in a scenario).",
                kind="max_current",
            )


@dataclass(frozen=True, kw_only=True, eq=False)
class Loops(Receiver):
    """Crossed loops, whose every file of cross spectra gives a map."""

    pattern: xr.Dataset
    file_limits: bool

    def bearings(self) -> np.ndarray:
        bearings = np.sort(self.pattern["bearing"].values)
        if self.step is not None:
            bearings = np.unique(compass(self.step * np.floor(bearings / self.step + 0.5)))
        if self.sector is not None:
            bearings = bearings[compass(bearings - self.sector[0]) <= self.sector[1]]
        if not bearings.size:
            known = self.pattern["bearing"].values
            raise InputError(
                "No bearing of the pattern lies in the sector. Both run clockwise, the pattern "
                f"from {known[0]:g} to {known[-1]:g} degrees. The sector may be given backwards."
            )
        return bearings

    def heard(self, times: slice, ashore: np.ndarray) -> Heard:
        bearings, response = self.bearings(), loop_response(self.pattern)
        search = self._search(self.measured["doppler"].values, self.pattern["bearing"].values)
        closed = pattern_sector(self.pattern)[1] == 360
        maps, echoes, placed, snr = [], [], [], []
        for n in range(self.measured.sizes["time"])[times]:
            file = self.measured.isel(time=n)
            matrices = covariance(file)
            matrices[:, self._masked(search.doppler)] = np.nan
            bins = search.lines(matrices[..., 2, 2].real)
            limits = stored_limits(file) if self.file_limits and file["has_first_order"] else None
            if limits is None:
                self._warn_of_fast_currents(bins)
            found = by_direction_finding(search, matrices, bins, limits, response, closed=closed)
            maps.append(
                cell_currents(found, len(matrices), bearings, self.step or 0, search.resolution)
            )
            snr.append(peak(bins) / bins.floor.min(axis=-1))
            echoes.append(antenna.strong_echo(matrices, bins, search.lines))
            half = (self.step or 0) / 2
            column = np.searchsorted(bearings, found.bearing - half) % bearings.size
            mapped = np.abs(turn(found.bearing, bearings[column])) <= half
            placed.append(
                (found.bearing, found.power.clip(max=1), ashore[found.cell, column] & mapped)
            )
        bearing, power, on_land = np.concatenate(placed, axis=1)
        misplaced = antenna.misplaced_echo(bearing, power, on_land, self.sector)
        health = antenna.loop_health(echoes, self.pattern).with_fault(misplaced)
        return Heard(maps, health, np.mean(snr, axis=0))

    def attributes(self) -> dict[str, Any]:
        attrs, steps = self.pattern.attrs, np.abs(np.diff(self.pattern["angle"].values))
        return {
            "bearing_step": self.step or float(np.median(steps)),
            "pattern_type": "ideal" if attrs.get("ideal") else "measured",
            "antenna_bearing": attrs["antenna_bearing"],
        }


@dataclass(frozen=True, kw_only=True, eq=False)
class Array(Receiver):
    """A linear array, whose samples of a period give one map."""

    beams: ArrayLike | None

    def bearings(self) -> np.ndarray:
        boresight, step = self.measured.attrs["boresight"], self.step or BEAM_STEP
        start, span = boresight - WIDEST_STEERING, 2 * WIDEST_STEERING
        if self.sector is not None and self.sector[1] < 360:
            start, span = self.sector
        # A step that was asked for counts from north, as that of crossed loops does.
        first = start if self.step is None else step * math.ceil(start / step - 1e-9)
        bearings = np.arange(first, start + span + 1e-9, step)
        if self.beams is not None:
            bearings = np.ravel(checks.numbers(self.beams, "bearings", unit="degrees"))
        elif span > 180 or not bearings.size or self.behind(bearings).mean() > 0.5:
            raise InputError(
                f"The sector runs clockwise for {span:g} degrees from {compass(start):g}, and an "
                "array cannot tell front from back. Give bearings within 90 degrees of its "
                f"broadside, {boresight:g}, with the one on the left first."
            )
        return np.unique(compass(bearings))

    def behind(self, bearings: np.ndarray) -> np.ndarray:
        """Whether each beam only repeats its mirror image in front of the array."""
        return np.abs(turn(bearings, self.measured.attrs["boresight"])) > 90

    def heard(self, times: slice, ashore: np.ndarray) -> Heard:
        samples, bearings = self.measured.isel(time=times), self.bearings()
        beams = form_beams(samples, bearings)
        search = self._search(beams["doppler"].values, bearings)
        power = np.where(self._masked(search.doppler), np.nan, beams["power"].values)
        bins = search.lines(power)
        self._warn_of_fast_currents(bins)
        found = cell_currents(
            by_beams(search, power, bins), len(power), bearings, 0, search.resolution
        )
        found = found._replace(foreign=found.foreign | self.behind(bearings))
        health = antenna.array_health(samples, search.resonance.bragg.max())
        return Heard([found], health, np.full(len(power), np.nan))

    def attributes(self) -> dict[str, Any]:
        step = {} if self.beams is not None else {"bearing_step": self.step or BEAM_STEP}
        return step | {"antenna_bearing": self.measured.attrs["boresight"]}


def matching_pattern(pattern: xr.Dataset | None, spectra: xr.Dataset) -> xr.Dataset:
    if pattern is None:
        raise InputError(
            "Direction finding needs the antenna's pattern. Give pattern=read_pattern(...), or "
            "pattern_file in a scenario."
        )
    pattern = checked_pattern(pattern)
    theirs: dict[str, Any] = pattern.attrs
    ours: dict[str, Any] = dict(spectra.attrs)
    ours["site"] = ours.get("site_code", ours["site"])
    if "antenna_bearing" not in theirs:
        raise InputError(
            "The pattern does not say which way the antenna points. Give the true bearing of loop "
            "1: antenna_bearing to read_pattern, or antenna_bearing_deg in a scenario."
        )
    if theirs.get("site", ours["site"]) != ours["site"] or not math.isclose(
        theirs.get("frequency", ours["frequency"]), ours["frequency"], rel_tol=_SAME_BAND
    ):
        warn(
            f"The pattern is of {_radar(theirs)} and the spectra are of {_radar(ours)}. With "
            "another antenna's pattern the bearings are wrong."
        )
    return pattern


def _radar(attrs: dict) -> str:
    band = f" at {attrs['frequency'] / 1e6:.4g} MHz" if "frequency" in attrs else ""
    return attrs.get("site", "a radar") + band
