"""What the quadrature nodes of a cross section depend on."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from seaecho.geometry.look import Look
from seaecho.ocean.sea import Sea
from seaecho.propagation.ground import SEA_WATER, Ground
from seaecho.scattering.coupling import Rays
from seaecho.scattering.peaks import still_water_peaks


@dataclass(frozen=True)
class Geometry:
    """A radio frequency in hertz, half angle in degrees and depth in metres, over some water.

    The Bragg wave may be asked of an array of half angles, at one depth or a depth for each.
    """

    frequency: float
    half_angle: Any
    depth: Any
    water: Ground = SEA_WATER

    @cached_property
    def look(self) -> Look:
        return Look(half_angle=self.half_angle)

    @cached_property
    def rays(self) -> Rays:
        return Rays.of(self.frequency, self.half_angle, self.water)

    @cached_property
    def bragg_wavenumber(self) -> Any:
        return np.asarray(self.look.bragg_wavenumber(self.frequency))[()]

    @cached_property
    def peaks(self) -> dict[str, float]:
        """Still-water Doppler shift of each peak, in hertz."""
        peaks = still_water_peaks(self.look, self.frequency, self.depth)
        return {name: float(doppler) for name, doppler in peaks.items()}

    def take(self, index: np.ndarray) -> "Geometry":
        """Some of an array of half angles, without checking them again."""
        depth = self.depth[index] if np.ndim(self.depth) else self.depth
        taken = replace(self, half_angle=self.half_angle[index], depth=depth)
        vars(taken)["bragg_wavenumber"] = self.bragg_wavenumber[index]
        return taken

    @property
    def scattering_constant(self) -> float:
        """N = 2⁶π²k⁴cos⁴φ, the factor before every cross section per hertz."""
        return 4 * math.pi**2 * self.bragg_wavenumber**4


class Resolution(NamedTuple):
    """How finely the nodes must sample a sea. The defaults hold narrow swell to 0.1 dB."""

    angle: float = 30.0  # degrees that the waves may turn across one panel of four nodes
    frequency: float = 0.16  # change of ln f across one panel
    doppler: float = 0.02  # step between contours, relative to their distance from a Bragg line
    ring: float = 0.06  # change of ln f across one panel of five rings
    singular: float = 0.8  # change of the logarithm of a nearly singular factor across one panel
    lowest: float = 0.002  # hertz; there is no energy below it
    kinks: tuple[float, ...] = ()  # frequencies at which the spectrum is not smooth
    stride: int = 1  # panels that are placed at once, evenly; placing costs more than the nodes do

    @classmethod
    def needed_by(cls, seas: Iterable[Sea]) -> "Resolution":
        details, usual = [system.detail() for sea in seas for system in sea.systems], cls()
        kinks = tuple(sorted({kink for detail in details for kink in detail.kinks}))
        only_grids = all(detail.kinks for detail in details)
        return usual._replace(
            angle=min(usual.angle, *(detail.angle for detail in details)),
            frequency=min(usual.frequency, *(detail.log_frequency for detail in details)),
            doppler=0.014 if kinks else usual.doppler,
            lowest=min(min(detail.kinks, default=usual.lowest) for detail in details),
            # Panels of rings end at a grid's kinks, between which it is linear.
            ring=usual.ring * (2 if only_grids else 1),
            kinks=kinks,
            stride=3 if only_grids else 1,
        )


def rounded_reach(doppler: float) -> float:
    """A little more than `doppler` hertz, in steps, so that similar grids share their nodes."""
    return 1.2 ** math.ceil(math.log(max(doppler, 0.05), 1.2))
