"""One period of a radar's own files, as `compare` and `retrieve` take it.

A compact radar's range cells share one sea. An array's give narrow beams, in cells of a map.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho import checks
from seaecho.constants import SPEED_OF_LIGHT
from seaecho.currents.cells import position_in
from seaecho.currents.quality import Quality
from seaecho.currents.radials import radials
from seaecho.currents.receivers import matching_pattern
from seaecho.errors import InputError, warn
from seaecho.geometry.look import Look
from seaecho.geometry.position import checked_sector, compass
from seaecho.measured.spectrum import MAX_LOOKS, MeasuredSpectrum
from seaecho.propagation.land import Land, open_bearings
from seaecho.radar.crossed_loop import loop_response, pattern_sector
from seaecho.retrieval.forward.wide_beam.spectra import Channels
from seaecho.signal.beamforming import form_beams
from seaecho.signal.cross_spectra import covariance

# Waves need more averaging than currents do. A wave cell is about a beam wide.
_CELL_LENGTH, _BEAMS_TO_A_CELL = 4500.0, 3  # m; and beams 5 degrees apart
_LEAST_SEA = 20  # degrees; less is no wide beam, but a mistake
_SAME_FREQUENCY = 0.01  # the share by which a nominal frequency differs
_BEYOND_PATTERN = 0.15  # the share of a sector that may lie outside the pattern unremarked


@dataclass(frozen=True)
class RadarFiles:
    """What `read_radar` gave, and the keywords of `retrieve` that go with it."""

    measured: xr.Dataset
    pattern: xr.Dataset | None
    sector: ArrayLike | None
    land: Land | None
    mask: ArrayLike | None
    first_order: str
    max_current: float
    quality: Quality | None = None

    @property
    def is_array(self) -> bool:
        return "in_phase" in self.measured

    def frequency(self, stated: float | None) -> float:
        own = self.measured.attrs.get("frequency")
        if own is None:
            raise InputError(
                "measured must be spectra from read_doppler, or a radar's files from read_radar. "
                "For a simulated map, write it with write_cross_spectra and read that file."
            )
        if "transmitter_latitude" in self.measured.attrs:
            raise InputError(
                "These files are of a bistatic link, whose half angle changes with the bearing, "
                "and waves cannot be found from them. radials gives their currents."
            )
        if (
            stated is not None
            and abs(checks.number(stated, "frequency") / own - 1) > _SAME_FREQUENCY
        ):
            warn(f"frequency is {stated:g} Hz, but the files' own {own / 1e6:.5g} MHz is used.")
        return own

    def settings(self) -> dict[str, Any]:
        pattern = None if self.pattern is None else self.pattern.attrs
        return self._options() | {"pattern": pattern}

    def currents(self, depth: float) -> xr.Dataset:
        """The one map of radial currents."""
        return radials(self.measured, depth=depth, merge=True, **self._options())

    def _options(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "measured"}

    def channels(self) -> Channels:
        """A compact radar's cross spectra, with the bearings on which they hear the sea."""
        pattern = matching_pattern(self.pattern, self.measured)
        spectra = self.measured.expand_dims(
            [d for d in ("time", "range") if d not in self.measured.dims]
        )
        spectra = spectra.isel(range=spectra["range"].values > 0)
        bearings, known = self._sea_bearings(pattern), pattern["bearing"].values
        response = [np.interp(bearings, known, one, period=360) for one in loop_response(pattern).T]
        matrices = np.nan_to_num(covariance(spectra), nan=0, posinf=0, neginf=0)
        monopole = MeasuredSpectrum(
            spectra["doppler"].values,
            matrices[..., -1, -1].real.mean(axis=(0, 1)),
            sector=bearings[0] + np.array([-0.5, compass(bearings[-1] - bearings[0]) + 0.5]),
            mask=self.mask,
            name="monopole",
        )
        return Channels(matrices, np.transpose(response), bearings, monopole, self.max_current)

    def _sea_bearings(self, pattern: xr.Dataset) -> np.ndarray:
        """Those at each degree that lie on the sea and in the pattern, clockwise."""
        first, width = pattern_sector(pattern)
        sea = np.empty(0)
        if self.sector is not None:
            start, span = checked_sector(self.sector)
            sea = compass(start + np.arange(0.5, span))
        elif site := position_in(self.measured.attrs) or position_in(pattern.attrs):
            radius = float(self.measured["range"].median())
            sea = open_bearings(self.land, site, radius=radius)
            if sea.size:  # start after the widest stretch of land
                sea = np.roll(sea, -np.diff(sea, prepend=sea[-1] - 360).argmax())
        heard = sea[compass(sea - first) <= width]
        if self.sector is not None:
            if heard.size < min(_LEAST_SEA, max(sea.size, 1)):
                raise InputError("Too little of the sector lies in the pattern. Check both.")
            if heard.size < (1 - _BEYOND_PATTERN) * sea.size:
                warn(
                    f"The pattern covers only {heard.size} of the sector's {sea.size} degrees. "
                    "Echo from the rest is put on other bearings, which may turn the waves."
                )
        elif heard.size < _LEAST_SEA:
            if width == 360:
                first, width = compass(pattern.attrs["antenna_bearing"] - 90), 180
            heard = compass(first + np.arange(0.5, width))
            warn(
                "The land mask does not show where the radar's sea is, so it is taken to lie from "
                f"{first:.0f} to {compass(first + width):.0f} degrees. If not, give the sector."
            )
        return heard[np.argsort(compass(heard - first))] if heard.size < sea.size else heard

    def wave_cells(self, currents: xr.Dataset) -> tuple[list[slice], np.ndarray]:
        """An array's runs of range cells that share a sea, and the bearing of the beam that speaks
        for each bearing of its currents."""
        count, attrs = currents.sizes["range"], self.measured.attrs
        runs = max(round(count / max(_CELL_LENGTH / attrs["cell_size"], 1)), 1)
        ends = np.linspace(0, count, runs + 1).round().astype(int)
        bearings = currents["bearing"].values
        order = np.argsort(compass(bearings - attrs["boresight"] + 180))
        # Each bearing takes the nearest of every third one, counted so that none is left without.
        first = 0 if order.size % _BEAMS_TO_A_CELL == 1 else 1
        cell = np.round((np.arange(order.size) - first) / _BEAMS_TO_A_CELL).astype(int)
        middles = first + _BEAMS_TO_A_CELL * cell
        beams = np.empty(order.size)
        beams[order] = bearings[order[np.minimum(middles, order.size - 1)]]
        return list(map(slice, ends[:-1], ends[1:])), beams

    def mean_beams(self, depth: float) -> list[MeasuredSpectrum]:
        """An array's spectrum along the beam of each wave cell, over all its ranges."""
        currents = self.currents(depth)
        bearings = np.unique(self.wave_cells(currents)[1])
        return self.beam_spectra(currents, bearings[:: (bearings.size - 1) // MAX_LOOKS + 1])

    def beam_spectra(self, currents: xr.Dataset, bearings: np.ndarray) -> list[MeasuredSpectrum]:
        """An array's mean spectrum along each bearing, over the range cells of `currents`.

        Each cell is first moved to the median current, so that shear does not spread the lines.
        """
        samples = self.measured
        if "range" not in samples.dims:
            samples = samples.expand_dims("range")
        beams = form_beams(samples.sel(range=currents["range"].values), bearings)
        doppler, spectra = beams["doppler"].values, []
        bins_per_speed = 2 * beams.attrs["frequency"] / SPEED_OF_LIGHT / (doppler[1] - doppler[0])
        middle = float(currents["range"].mean()) / 1e3
        for n, bearing in enumerate(bearings):
            speeds = currents["normal_current"].isel(time=0).sel(bearing=bearing)
            median = speeds.median() if speeds.count() else 0
            apart = (speeds - median).fillna(0).values
            # A current away from the radar lowers the Doppler shift, so this undoes it.
            cells = zip(beams["power"].values[:, n], np.round(apart * bins_per_speed), strict=True)
            power = np.array([np.roll(cell, int(bins)) for cell, bins in cells])
            level = np.exp(np.log(power + np.finfo(float).tiny).mean(axis=1, keepdims=True))
            mean = (power / level).mean(axis=0) * level.mean()
            name = f"{middle:.3g} km, {bearing:g} deg"
            look = Look(normal=bearing)
            spectra.append(MeasuredSpectrum(doppler, mean, look=look, mask=self.mask, name=name))
        return spectra


def refuse_radar_keywords(**keywords: object) -> None:
    if given := [name for name, value in keywords.items() if value is not None]:
        raise InputError(
            f"{given[0]} is for a radar's own files, from read_radar. Give a spectrum its sector "
            "and its mask when it is read."
        )
