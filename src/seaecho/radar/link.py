"""The bistatic radar equation with average power (Gill 1999, eq. 3.65 and 4.62).

    received = duty · P_t · G_t · G_r · λ² |F₁F₂|² / ((4π)³ ρ₁² ρ₂²) × cross section

The gains are free-space gains, and F is 1 over a flat perfect conductor.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from seaecho.errors import InputError
from seaecho.geometry.legs import Legs, patch_at
from seaecho.ocean.dispersion import wave_frequency
from seaecho.ocean.sea import Sea
from seaecho.propagation.paths import Propagation
from seaecho.radar.sites import Site
from seaecho.radar.system import Radar
from seaecho.results import from_decibels
from seaecho.scattering.motion.antennas import Phase
from seaecho.scattering.theory import Theory


class Budget(NamedTuple):
    """The factors of the radar equation, all linear. They broadcast as (*sea's cases, *legs)."""

    peak_power: Any
    duty: Any
    transmitter_gain: Any
    receiver_gain: Any
    aperture: Any
    transmitter_spreading: Any
    receiver_spreading: Any
    transmitter_attenuation: Any
    receiver_attenuation: Any
    losses: Any

    @property
    def power_per_cross_section(self) -> Any:
        """Watts received for each square metre of cross section."""
        return math.prod(self)


BUDGET_TERMS = {
    "peak_power": ("peak power", "W"),
    "duty": ("duty factor", "1"),
    "transmitter_gain": ("transmit gain, free space", "1"),
    "receiver_gain": ("receive gain, free space", "1"),
    "aperture": ("isotropic aperture, wavelength^2/4pi", "m2"),
    "transmitter_spreading": ("spreading out, 1/(4pi range^2)", "m-2"),
    "receiver_spreading": ("spreading back, 1/(4pi range^2)", "m-2"),
    "transmitter_attenuation": ("ground wave out, |F|^2", "1"),
    "receiver_attenuation": ("ground wave back, |F|^2", "1"),
    "losses": ("losses", "1"),
}
HALF_RING = 180.0  # degrees of sea that a direction finder on a coast hears at once


@dataclass(frozen=True)
class Link:
    """One transmitter and one receiver, which has the link's name, over a sea of one depth."""

    radar: Radar
    transmitter: Site
    receiver: Site
    sea: Sea
    theory: Theory
    propagation: Propagation

    @property
    def depth(self) -> float:
        return self.theory.depth

    def legs(self, patch: Any, *, masked: bool = False) -> Legs:
        """The legs to a position, or to an array of them."""
        sites = self.transmitter.position, self.receiver.position
        return Legs.between(*sites, patch, masked=masked)

    def headroom(self, legs: Legs) -> np.ndarray:
        """Metres by which places lie within both sites' `max_range`; infinite if none is set."""
        out = (self.transmitter.max_range or np.inf) - legs.transmitter_range
        return np.minimum(out, (self.receiver.max_range or np.inf) - legs.receiver_range)

    def shift(self, legs: Legs) -> Any:
        """The Doppler shift in hertz that the antennas' velocities give an echo along `legs`."""
        return self.theory.platforms.shift(self.radar.frequency, legs.bearings)

    def smear(self, legs: Legs) -> float:
        """Hertz by which that shift changes across the receiver's beam, when aimed along `legs`."""
        if not (self.theory.platforms.transmitter.speed or self.theory.platforms.receiver.speed):
            return 0.0
        across = legs.bearing_from_receiver + self.width_heard(legs) * np.linspace(-0.5, 0.5, 9)
        sites = self.transmitter.position, self.receiver.position
        places = patch_at(*sites, bearing=across, bistatic_range=legs.bistatic_range)
        return float(np.ptp(self.shift(self.legs(places, masked=True))))

    def phase(self, legs: Legs) -> Phase | None:
        """The phase that their swaying gives it, if they sway."""
        if not self.theory.platforms.oscillates:
            return None
        return self.theory.phase(self.sea, self.radar.frequency, legs.bearings)

    def budget(
        self, legs: Legs, *, aim: Legs | None = None, attenuations: list[np.ndarray] | None = None
    ) -> Budget:
        """The factors along `legs`, with steerable beams along `aim`, or else along them."""
        radar, aim = self.radar, aim or legs
        out, back = attenuations or self.attenuations(legs)
        return Budget(
            peak_power=radar.peak_power,
            duty=radar.waveform.duty_at(legs.bistatic_range, baseline=legs.baseline),
            transmitter_gain=self.transmitter.antenna.gain(
                legs.bearing_from_transmitter, aim=aim.bearing_from_transmitter
            ),
            receiver_gain=self.receiver.antenna.gain(
                legs.bearing_from_receiver, aim=aim.bearing_from_receiver
            ),
            aperture=radar.wavelength**2 / (4 * math.pi),
            transmitter_spreading=1 / (4 * math.pi * legs.transmitter_range**2),
            receiver_spreading=1 / (4 * math.pi * legs.receiver_range**2),
            transmitter_attenuation=np.abs(out) ** 2,
            receiver_attenuation=np.abs(back) ** 2,
            losses=from_decibels(-radar.hardware.losses_db),
        )

    def attenuations(self, legs: Legs) -> list[np.ndarray]:
        """Complex F on the way out, and on the way back."""
        return [
            self.attenuation(
                self.transmitter, legs.bearing_from_transmitter, legs.transmitter_range
            ),
            self.attenuation(self.receiver, legs.bearing_from_receiver, legs.receiver_range),
        ]

    def attenuation(self, site: Site, bearing: np.ndarray, distance: np.ndarray) -> np.ndarray:
        """Complex F along paths from either site."""
        frequency = self.radar.frequency
        return self.propagation.attenuation(
            site.position, bearing, distance, frequency=frequency, sea=self.sea, depth=self.depth
        )

    @property
    def finds_direction(self) -> bool:
        """Whether the receiver tells bearings apart by their Doppler bins, and not by a beam."""
        antenna = self.receiver.antenna
        compact = self.radar.hardware.finds_direction and antenna.beamwidth_at() is None
        return antenna.finds_direction or compact

    def width_heard(self, legs: Legs) -> Any:
        """Degrees of the range ring that the receiver hears at once, when aimed along `legs`."""
        if self.finds_direction:
            return HALF_RING
        beamwidth = self.receiver.antenna.beamwidth_at(legs.bearing_from_receiver)
        if beamwidth is None:
            raise InputError(
                f"The receiver {self.receiver.name!r} is omnidirectional, so it hears a whole "
                "ring of sea and not one patch. Give it a beamwidth or an array, give the radar "
                'the equipment "compact" if it finds directions, or use range-doppler.'
            )
        return beamwidth

    def patch_area(self, legs: Legs) -> Any:
        """Area in m² of the range cell that the receiver hears at once."""
        return legs.patch_area(self.radar.waveform.patch_width, self.width_heard(legs))

    def line_share(self, legs: Legs, noise_bandwidth: float) -> Any:
        """The share of a Bragg line's power in its strongest bin: B / √(B² + W²).

        Currents of standard deviation σ make the line a Gaussian of equivalent width
        W = √(2π) 2σ cos φ / λ. For a direction finder this is also the share of the ring that one
        bin's bearing stands for, and on a bistatic link the Bragg frequency itself, which goes as
        √cos φ, slides round the ring: dφ/dθ = (ρ₂/ρ₁ − 1)/2 at the receiver's bearing θ. The
        `smear` of a moving beam adds to W too.
        """
        radar, angle = self.radar, np.radians(legs.half_angle)
        width = math.sqrt(2 * math.pi) * radar.line_spread() * np.cos(angle)
        width = np.hypot(width, self.smear(legs))
        if self.finds_direction:
            bragg = wave_frequency(4 * math.pi / radar.wavelength * np.cos(angle), self.depth)
            turning = (legs.receiver_range / legs.transmitter_range - 1) / 2
            width = np.hypot(width, bragg * np.tan(angle) / 2 * turning * math.radians(HALF_RING))
        return noise_bandwidth / np.hypot(noise_bandwidth, width)
