"""The elliptical ring of sea that one range cell holds (Gill 1999, sections 2.2.1 and 2.2.5).

A horizontal vector is here the complex number north + j·east, so its angle is a compass bearing.
The transmitter is at the origin.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from seaecho.geometry.legs import Legs
from seaecho.geometry.look import radio_wavenumber
from seaecho.propagation.ground import SEA_WATER, Ground
from seaecho.scattering.coupling import Rays
from seaecho.scattering.range_response import RangeResponse


def heading(bearing: Any) -> Any:
    """The unit vector along a compass bearing in degrees."""
    return np.exp(1j * np.radians(bearing))


@dataclass(frozen=True, kw_only=True)
class Ring:
    """One range cell, and the part of it that a receiver hears.

    A wave vector scatters from the one point of the ring at which it is the outward normal.
    """

    frequency: float
    response: RangeResponse
    water: Ground = SEA_WATER
    baseline: complex  # from the transmitter to the receiver
    bistatic_range: float
    aim: complex  # unit vector from the receiver along the centre of its beam
    beamwidth: float | None  # degrees, with even gain across them; None for the whole ring

    @classmethod
    def through(cls, legs: Legs, **radar: Any) -> Self:
        """The ring through the patch of these legs, laid flat about that patch."""
        aim = complex(heading(legs.receiver_bearing_at_patch))
        patch = legs.transmitter_range * heading(legs.transmitter_bearing_at_patch)
        baseline = complex(patch - legs.receiver_range * aim)
        return cls(baseline=baseline, bistatic_range=float(legs.bistatic_range), aim=aim, **radar)

    @cached_property
    def k(self) -> float:
        return float(radio_wavenumber(self.frequency))

    def sin_half_angle(self, normal: Any) -> Any:
        """sin φ where the outward normal is this unit vector (Gill 1999, eq. 2.133)."""
        return (self.baseline * np.conj(normal)).imag / (2 * self.bistatic_range)

    def cos_half_angle(self, normal: Any) -> Any:
        return np.sqrt(1 - self.sin_half_angle(normal) ** 2)

    def rays(self, normal: Any) -> Rays:
        """The rays at these normals, each in the frame of its own normal."""
        incident = self.cos_half_angle(normal) + 1j * self.sin_half_angle(normal)
        rays = Rays.of(self.frequency, 0, self.water)
        return rays._replace(incident=incident, scattered=-np.conj(incident))

    def bragg_wavenumber(self, normal: Any) -> Any:
        return 2 * self.k * self.cos_half_angle(normal)

    def lobe(self, normal: Any) -> Any:
        """The step in wavenumber from the Bragg wave to the first null of a pulse's response."""
        return 2 * math.pi * self.cos_half_angle(normal) / self.response.width

    def normal_along(self, sight: Any) -> Any:
        """The outward normal at the point that the receiver sees along the unit vector `sight`."""
        both_legs = 2 * self.bistatic_range
        ahead = (self.baseline * np.conj(sight)).real
        distance = (both_legs**2 - abs(self.baseline) ** 2) / (2 * (both_legs + ahead))
        bisector = sight + (self.baseline + distance * sight) / (both_legs - distance)
        return bisector / np.abs(bisector)

    @cached_property
    def sector(self) -> tuple[complex, float]:
        """The first normal in the beam, and the radians clockwise from it to the last."""
        if self.beamwidth is None or self.beamwidth >= 360:
            return 1 + 0j, 2 * math.pi
        first, last = self.normal_along(self.aim * heading(np.array([-0.5, 0.5]) * self.beamwidth))
        return complex(first), float(np.angle(last / first) % (2 * math.pi))

    def normals(self, share: Any) -> Any:
        """The normals at these shares, from 0 to 1, of the way through the beam."""
        first, span = self.sector
        return first * np.exp(1j * span * share)

    def in_beam(self, vector: np.ndarray) -> np.ndarray:
        """Whether each wave vector scatters from within the beam. A level surface does not."""
        first, span = self.sector
        inside = np.angle(vector * np.conj(first)) % (2 * math.pi) <= span
        return inside & (np.abs(vector) > 1e-9 * self.k)
