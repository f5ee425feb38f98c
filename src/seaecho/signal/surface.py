"""One realised sea surface, as a sum of sinusoidal waves (Gill 1999, section 3.2)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seaecho import checks
from seaecho.geometry.position import broadcast
from seaecho.ocean.dispersion import angular_frequency
from seaecho.scattering.coupling import dot
from seaecho.scattering.peaks import single_depth
from seaecho.scattering.realised.fields import Terms
from seaecho.scattering.realised.ring import heading

MAX_WAVES = 2**20


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Surface:
    """A sea surface that is a sum of waves, for `scattered_fields`.

    Its height is Σ Re[amplitude · exp(jK·r − jωt)], with r measured from the transmitter (Gill
    1999, section 3.2).

    Args:
        wavenumber: Each wave's wavenumber K, in rad/m.
        toward: The bearing that each travels toward, in degrees.
        amplitude: The complex amplitude of each, in metres.
        depth: Water depth in metres, which sets each wave's ω.
        moving: If false, the waves stand still and force no bound waves.
        seed: The seed that drew a random surface, kept as a record.

    Example:
        >>> swell = se.Surface(wavenumber=0.03, toward=90, amplitude=0.5)
        >>> swell.height(east=[0, np.pi / 0.03]).round(2).tolist()
        [0.5, -0.5]
    """

    wavenumber: np.ndarray
    toward: np.ndarray
    amplitude: np.ndarray
    depth: float
    moving: bool
    seed: int | None

    def __init__(
        self,
        *,
        wavenumber: ArrayLike,
        toward: ArrayLike,
        amplitude: ArrayLike,
        depth: float = math.inf,
        moving: bool = True,
        seed: int | None = None,
    ) -> None:
        waves = broadcast(
            "wavenumber, toward and amplitude",
            checks.numbers(wavenumber, "wavenumber", at_least=1e-6, at_most=1e4, unit="rad/m"),
            checks.numbers(toward, "toward", unit="degrees"),
            _complex_numbers(amplitude, "amplitude"),
        )
        checks.count(np.size(waves[0]), "The number of waves", at_most=MAX_WAVES)
        checks.instance(moving, "moving", bool | np.bool_, "True or False")
        for name, values in zip(("wavenumber", "toward", "amplitude"), waves, strict=True):
            vars(self)[name] = np.array(values).ravel()
        vars(self).update(depth=single_depth(depth), moving=moving, seed=seed)

    def __repr__(self) -> str:
        return f"<Surface of {self.wavenumber.size:,} waves, Hs {self.hs:.3g} m>"

    @property
    def hs(self) -> float:
        """Four times the root mean square height, in metres."""
        return 4 * math.sqrt(np.sum(np.abs(self.amplitude) ** 2) / 2)

    def height(
        self, *, east: ArrayLike = 0.0, north: ArrayLike = 0.0, time: ArrayLike = 0.0
    ) -> np.ndarray:
        """The height of the surface above its mean.

        Args:
            east: Metres east of the transmitter.
            north: Metres north of it.
            time: Seconds from the first sample.

        Returns:
            The height in metres, in the shape to which the arguments broadcast.
        """
        named = {"east": east, "north": north, "time": time}
        x, y, t = broadcast(
            "east, north and time", *(checks.numbers(value, name) for name, value in named.items())
        )
        checks.result_size(np.size(x))
        place, waves = y + 1j * x, self.terms().take(slice(self.wavenumber.size))
        return sum(
            2 * abs(height) * np.cos(dot(vector, place) + omega * t + np.angle(height))
            for vector, omega, height in zip(*waves, strict=True)
        )

    def terms(self) -> Terms:
        """The Fourier terms: those of the waves, and then their conjugates (Gill 1999, eq. 3.4)."""
        vector = self.wavenumber * heading(self.toward)
        omega = angular_frequency(self.wavenumber, self.depth) * self.moving
        return Terms(
            np.concatenate([vector, -vector]),
            np.concatenate([-omega, omega]),
            np.concatenate([self.amplitude, self.amplitude.conj()]) / 2,
        )

    def settings(self) -> dict[str, object]:
        """What a result records of this surface: its waves too, if they are few."""
        few = ("wavenumber", "toward", "amplitude") if self.wavenumber.size <= 100 else ()
        named = {name: getattr(self, name) for name in ("hs", "depth", "moving", "seed", *few)}
        return {"waves": self.wavenumber.size, **named}


def _complex_numbers(value: Any, name: str) -> np.ndarray:
    try:
        real, imaginary = np.real(value), np.imag(value)
    except ValueError:  # a ragged list, which the check below describes
        real, imaginary = value, 0
    return checks.numbers(real, name, unit="m") + 1j * checks.numbers(imaginary, name, unit="m")
