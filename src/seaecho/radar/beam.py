"""The range ellipses of one receiver, cut into patches (Gill 1999, eq. 3.46 and 3.52).

The cuts are made at bearings from both sites, so that the patches follow both antenna patterns, and
the quick turn of a thin ellipse round the transmitter.
"""

import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import xarray as xr

from seaecho.errors import InputError
from seaecho.geometry.legs import LARGEST_HALF_ANGLE, Legs, patch_at
from seaecho.geometry.look import Look
from seaecho.geometry.position import Position, checked_sector, compass
from seaecho.ocean.dispersion import wave_frequency
from seaecho.ocean.ocean import Local, Ocean
from seaecho.radar.antenna import BaseAntenna
from seaecho.radar.link import Link
from seaecho.scattering.peaks import doppler_of_motion

MOST_PATCHES = 2_000_000  # for all receivers together

_RECEIVER_STEP, _TRANSMITTER_STEP = 1.0, 2.0  # degrees, where the pattern asks for no less


@dataclass(frozen=True)
class Patches:
    """The patches that one receiver hears, in flat arrays and in the order of their range cells."""

    cell: np.ndarray
    legs: Legs
    power: np.ndarray  # W received for a cross section of 1 per unit area
    receiver_gain: np.ndarray  # which is a factor of `power`
    shift: np.ndarray  # Hz, by the current and the antennas' velocities
    slide: np.ndarray  # Hz by which the negative and the positive line move across the patch
    local: Local  # the ocean at their centres

    @classmethod
    def none(cls, local: Local) -> "Patches":
        empty = np.empty(0)
        legs = Legs(**{field.name: empty for field in fields(Legs)})
        return cls(
            empty.astype(int), legs, empty, empty, empty, empty.reshape(0, 2), local.select([])
        )


@dataclass(frozen=True)
class Beam:
    """A link whose steerable antennas point along `aim`, over the sea in a sector of bearings."""

    link: Link
    aim: Legs
    start: float  # degrees, from the receiver
    span: float  # clockwise

    @classmethod
    def of(cls, link: Link, patch: Position | None, sector: Any) -> "Beam":
        """The beam aimed at `patch`. Without one, each antenna points along its boresight."""
        if patch is not None:
            aim = link.legs(patch)
        else:
            aim = replace(
                link.legs(link.receiver.position, masked=True),
                bearing_from_transmitter=_own_aim(link.transmitter.antenna, "transmitter"),
                bearing_from_receiver=_own_aim(link.receiver.antenna, repr(link.receiver.name)),
            )
        if (sector := link.receiver.sector if sector is None else sector) is None:
            start, span = link.receiver.antenna.sea_sector(aim.bearing_from_receiver)
        else:
            start, span = checked_sector(sector)
        return cls(link, aim, float(compass(start)), float(span))

    @property
    def antenna(self) -> BaseAntenna:
        return self.link.receiver.antenna

    def response(self, bearing: np.ndarray) -> np.ndarray:
        """Each receive channel's complex amplitude gain, on a last axis."""
        return self.antenna.response(bearing, aim=self.aim.bearing_from_receiver)

    @property
    def boresight(self) -> float:
        """The bearing that the receive antenna faces; NaN if it is the same all round."""
        if self.antenna.beamwidth_at() is None and self.antenna.boresight is None:
            return math.nan
        return float(compass(self.antenna.facing(self.aim.bearing_from_receiver)))

    @property
    def bearing(self) -> float:
        """The bearing of the receive beam; NaN if there is none."""
        return compass(self.antenna.beam_bearing(self.aim.bearing_from_receiver))

    def lit(self, ranges: np.ndarray) -> np.ndarray:
        """True for ranges that have an ellipse: an echo cannot outrun the direct signal."""
        return 2 * ranges > self.aim.baseline + 1.0

    @property
    def patches_per_range(self) -> int:
        return self._receiver_cuts().size + self._transmitter_cuts().size

    def patches(self, ranges: np.ndarray, ocean: Ocean) -> Patches:
        """The patches of sea that are heard at these bistatic ranges."""
        link, cells = self.link, np.flatnonzero(self.lit(ranges))
        nothing = Patches.none(ocean.at(link.receiver.position))
        if not cells.size:
            return nothing
        cuts = self._cuts(ranges[cells])
        row, column = np.nonzero(np.diff(cuts) > 1e-9)
        cell, sides = cells[row], self.start + np.array([cuts[row, column], cuts[row, column + 1]])
        centre = self._at(sides.mean(axis=0), ranges[cell])
        legs = link.legs(centre, masked=True)
        heard = legs.usable
        if link.propagation.land is not None:
            heard &= ~link.propagation.land.covers(centre)
        if not heard.any():
            return nothing
        cell, sides, legs = cell[heard], sides[:, heard], legs.select(heard)
        local = ocean.at(centre).select(heard)

        budget = link.budget(legs, aim=self.aim)
        area = legs.patch_area(link.radar.waveform.patch_width, sides[1] - sides[0])
        power = budget.power_per_cross_section * area
        if not (heard := power > 0).any():
            return nothing
        local.warn_of_gaps(f"{link.receiver.name!r} hears no echo from there.")
        heard &= local.known
        cell, sides, legs = cell[heard], sides[:, heard], legs.select(heard)

        local = local.select(heard)
        middle = self._motion(local)
        left, right = (self._motion(ocean.at(self._at(side, ranges[cell]))) for side in sides)
        # Beside a coast the ocean may be unknown on one side, and the other half then tells.
        halves = np.array([middle - left, right - middle])
        bragg_change, shift_change = np.nansum(np.where(np.isnan(halves), halves[::-1], halves), 0)
        slide = np.abs(shift_change[:, None] + np.outer(bragg_change, [-1, 1]))
        gain = budget.receiver_gain[heard]
        return Patches(cell, legs, power[heard], gain, middle[1], slide, local)

    def _at(self, bearing: np.ndarray, ranges: np.ndarray) -> Position:
        sites = self.link.transmitter.position, self.link.receiver.position
        return patch_at(*sites, bearing=bearing, bistatic_range=ranges)

    def _motion(self, local: Local) -> np.ndarray:
        """The still-water Bragg frequency and the shift at these places, in hertz."""
        legs, frequency = self.link.legs(local.places, masked=True), self.link.radar.frequency
        half_angle = np.clip(legs.half_angle, -LARGEST_HALF_ANGLE, LARGEST_HALF_ANGLE)
        look = Look(half_angle=xr.DataArray(half_angle), normal=xr.DataArray(legs.normal))
        bragg = wave_frequency(np.asarray(look.bragg_wavenumber(frequency)), local.depth)
        drift = np.asarray(doppler_of_motion(look, frequency, *local.flow))
        return np.array([bragg, drift + self.link.shift(legs)])

    def _cuts(self, ranges: np.ndarray) -> np.ndarray:
        """Rising angles from the start of the sector, in a row for each range."""
        receiver, transmitter = self.link.receiver.position, self.link.transmitter.position
        places = patch_at(
            receiver, transmitter, bearing=self._transmitter_cuts(), bistatic_range=ranges[:, None]
        )
        theirs = np.minimum(compass(receiver.route_to(places).departure - self.start), self.span)
        return np.sort(np.hstack([np.tile(self._receiver_cuts(), (ranges.size, 1)), theirs]))

    def _receiver_cuts(self) -> np.ndarray:
        antenna, aim = self.antenna, self.aim.bearing_from_receiver
        cuts = compass(antenna.facing(aim) + antenna.pattern_cuts(_RECEIVER_STEP) - self.start)
        return np.concatenate([[0, self.span], cuts[cuts < self.span]])

    def _transmitter_cuts(self) -> np.ndarray:
        antenna, aim = self.link.transmitter.antenna, self.aim.bearing_from_transmitter
        return antenna.facing(aim) + antenna.pattern_cuts(_TRANSMITTER_STEP)


def _own_aim(antenna: BaseAntenna, owner: str) -> float:
    if antenna.boresight is None and antenna.beamwidth_at() is not None:
        raise InputError(
            f"The antenna of {owner} has a beam and nowhere to point it. Give it a boresight, or "
            "give a patch to aim at."
        )
    return antenna.boresight or 0.0
