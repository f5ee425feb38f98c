"""Antennas that move, and the phase that they put on every echo.

An antenna that is displaced by δ multiplies an echo by exp(jk e·δ), where e is the unit vector from
it toward the scatterer (Walsh, Huang and Gill 2010). Horizontal vectors are north + j·east.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from seaecho import bounds, checks
from seaecho.errors import InputError
from seaecho.geometry.legs import Legs
from seaecho.geometry.look import radio_wavenumber
from seaecho.ocean.dispersion import depth_factor, ocean_wavenumber
from seaecho.ocean.sea import Sea
from seaecho.scattering.coupling import dot
from seaecho.scattering.realised.ring import heading

FASTEST_FOLLOWED = 1.5  # Hz; shorter waves move a buoy by a few millimetres
MOST_SWAYS = 12
_LARGEST_PHASE = 100.0  # radians


@dataclass(frozen=True, kw_only=True)
class Motion:
    """How an antenna moves on a ship or a buoy. The three kinds of motion may be combined.

    With e the unit vector toward a patch or a target, a velocity v shifts its echo by e·v/λ. A sway
    A puts the share Jₙ²(k e·A) of the echo n sway frequencies away. The antenna neither leaves its
    place, turns nor tilts.

    See Walsh, Huang and Gill 2010, and Ma, Gill and Huang 2016.

    Args:
        speed: Steady speed over the ground, in m/s.
        toward: The compass bearing of that course, in degrees.
        sway: Amplitude of a sinusoidal displacement in metres, or a list of them.
        sway_period: The period of each, in seconds. Sways of one period are in step.
        sway_toward: The compass bearing along which each moves, in degrees.
        follows_waves: Whether the antenna rides a buoy that moves to and fro with the water.

    Example:
        >>> sea, buoy = se.pierson_moskowitz(6, 0), se.Motion(sway=1, sway_period=9, sway_toward=0)
        >>> still, moving = (
        ...     se.cross_section(
        ...         sea, se.Look(), frequency=13e6, transmitter_motion=each, receiver_motion=each
        ...     ).bragg_power[1]
        ...     for each in (None, buoy)
        ... )
        >>> round(10 * np.log10(moving / still).item(), 2)
        -0.66
    """

    speed: float
    toward: float
    sway: tuple[float, ...]
    sway_period: tuple[float, ...]
    sway_toward: tuple[float, ...]
    follows_waves: bool

    def __init__(
        self,
        *,
        speed: float = 0.0,
        toward: float | None = None,
        sway: ArrayLike = (),
        sway_period: ArrayLike = (),
        sway_toward: ArrayLike = (),
        follows_waves: bool = False,
    ) -> None:
        checks.instance(follows_waves, "follows_waves", bool | np.bool_, "True or False")
        speed = checks.number(speed, "speed", **bounds.SITE_SPEED)
        if speed and toward is None:
            raise InputError("A moving site has a speed and no course. Give its toward.")
        toward = 0.0 if toward is None else checks.number(toward, "toward", unit="degrees")
        sways = [
            _listed(sway, "sway", bounds.SWAY),
            _listed(sway_period, "sway_period", bounds.SWAY_PERIOD),
            _listed(sway_toward, "sway_toward", bounds.Bounds(unit="degrees")),
        ]
        count = max(map(len, sways))
        if count > MOST_SWAYS or any(len(each) not in (count, min(count, 1)) for each in sways):
            raise InputError(
                "There are {} amplitudes, {} of sway_period and {} of sway_toward. Give each sway "
                "all three, for up to {} sways; a lone value serves them all.".format(
                    *map(len, sways), MOST_SWAYS
                )
            )
        full = (each if len(each) == count else each * count for each in sways)
        vars(self).update(zip(("sway", "sway_period", "sway_toward"), full, strict=True))
        vars(self).update(speed=speed, toward=toward, follows_waves=bool(follows_waves))

    def __bool__(self) -> bool:
        """Whether it moves at all."""
        return bool(self.speed or any(self.sway) or self.follows_waves)


def _listed(value: Any, name: str, limits: bounds.Bounds) -> tuple[float, ...]:
    if isinstance(value, list | tuple) and not value:
        return ()
    return tuple(checks.numbers(value, name, **limits).ravel().tolist())


def as_motion(motion: Motion | None, name: str) -> Motion:
    checks.instance(motion, name, Motion | None, "a Motion, such as Motion(speed=4, toward=90)")
    return motion or Motion()


def sways_of(motion: Motion) -> Iterator[tuple[float, complex]]:
    """The frequency of each sway in hertz, and its amplitude as a vector."""
    each = zip(motion.sway, motion.sway_period, motion.sway_toward, strict=True)
    return ((1 / period, size * complex(heading(toward))) for size, period, toward in each if size)


def buoy_spectra(sea: Sea, depth: float, frequency: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The spectra of |δ|² and of δ² in m²/Hz, as (cases, frequencies), of a buoy on this sea.

    Each wave moves it by coth(Kd) times the wave's height, along the wave.
    """
    gain = depth_factor(ocean_wavenumber(2 * math.pi * frequency, depth), depth) ** -2.0
    size, square = (sea.circular_moment(frequency, n).reshape(-1, frequency.size) for n in (0, 2))
    return size.real * gain, square * gain


class Phase(NamedTuple):
    """The oscillating phase of the echoes along some looks, or of one look in a batch of seas.

    With g = k e for each look, summed over the antennas on one buoy, the spectrum of the phase is
    (|g|² ⟨|δ|²⟩ + Re g*² ⟨δ²⟩) / 2. So `strength` holds what may be averaged over looks: first the
    square of each sway's phase amplitude, and then |g|², Re g² and Im g² for each buoy.
    """

    sway_frequency: tuple[float, ...]
    seas: tuple[Sea, ...]  # those that buoys follow
    depth: float
    strength: np.ndarray  # (looks, sways + 3 × buoys)

    def sways(self) -> Iterator[tuple[float, np.ndarray]]:
        """Each sway's frequency in hertz, and its phase amplitude along each look."""
        squares = self.strength[:, : len(self.sway_frequency)].T
        return zip(self.sway_frequency, np.sqrt(squares), strict=True)

    def random(self, step: float, *, summed: bool = False) -> np.ndarray:
        """The variance from the waves at 1, 2, 3... times `step` hertz, as (rows, frequencies)."""
        frequency = step * np.arange(1, int(FASTEST_FOLLOWED / step) + 1)
        variance = np.zeros((1, 1 if summed else frequency.size))
        for n, sea in enumerate(self.seas):
            size, square = buoy_spectra(sea, self.depth, frequency)
            spectra = np.stack([size, square.real, square.imag], axis=1) * (step / 2)
            gains = self.strength[:, len(self.sway_frequency) + 3 * n :][:, :3]
            part = gains @ (spectra.sum(axis=-1, keepdims=True) if summed else spectra)
            variance = variance + part.reshape(-1, part.shape[-1])
        return np.maximum(variance, 0)


@dataclass(frozen=True)
class Platforms:
    """How the two antennas of a link move. Their phases add if they ride one platform `together`.

    Left as None, that is so where the radar is monostatic.
    """

    transmitter: Motion = Motion()
    receiver: Motion = Motion()
    together: bool | None = None

    def __bool__(self) -> bool:
        return bool(self.transmitter or self.receiver)

    @property
    def oscillates(self) -> bool:
        return any(any(m.sway) or m.follows_waves for m in (self.transmitter, self.receiver))

    @property
    def fastest(self) -> float:
        """The greatest sum of the two antennas' speeds in m/s, from their courses and sways."""
        ends = self.transmitter, self.receiver
        swings = (2 * math.pi * hertz * abs(size) for end in ends for hertz, size in sways_of(end))
        return sum(end.speed for end in ends) + sum(swings)

    def steady(self) -> Self:
        """These platforms with their velocities alone."""
        ends = [Motion(speed=m.speed, toward=m.toward) for m in (self.transmitter, self.receiver)]
        return replace(self, transmitter=ends[0], receiver=ends[1])

    def seen_from(self, legs: Legs) -> Self:
        """These platforms with their bearings as they are at the patch, where north has turned."""

        def turn(motion: Motion, angle: float) -> Motion:
            angle = round(float(angle + 180) % 360 - 180, 6)
            sways = tuple(toward + angle for toward in motion.sway_toward)
            return motion and replace(motion, toward=motion.toward + angle, sway_toward=sways)

        return replace(
            self,
            transmitter=turn(
                self.transmitter, legs.transmitter_bearing_at_patch - legs.bearings[0]
            ),
            receiver=turn(self.receiver, legs.receiver_bearing_at_patch - legs.bearings[1]),
        )

    def shift(self, frequency: Any, bearings: tuple[Any, Any]) -> Any:
        """The Doppler shift in hertz of whatever lies on these bearings from the two antennas."""
        ends = zip((self.transmitter, self.receiver), bearings, strict=True)
        closing = sum(m.speed * np.cos(np.radians(at - m.toward)) for m, at in ends if m.speed)
        return closing * radio_wavenumber(frequency) / (2 * math.pi)

    def phase(
        self, frequency: float, bearings: tuple[Any, Any], seas: Mapping[str, Sea], depth: float
    ) -> Phase:
        """The phase along these bearings from the two antennas, each of which has its sea."""
        sways: dict[tuple[str, float], Any] = {}
        buoys: dict[str, Any] = {}
        for at, bearing in zip(("transmitter", "receiver"), bearings, strict=True):
            motion = getattr(self, at)
            ray = radio_wavenumber(frequency) * heading(np.ravel(bearing))
            for hertz, amplitude in sways_of(motion):
                key = "both" if self.together else at, hertz
                sways[key] = sways.get(key, 0) + dot(ray, amplitude)
            if motion.follows_waves:
                buoys[self.buoy_of(at)] = buoys.get(self.buoy_of(at), 0) + ray
        if (largest := max((np.abs(z).max() for z in sways.values()), default=0)) > _LARGEST_PHASE:
            raise InputError(
                f"A sway turns the phase by {largest:.0f} radians; the limit is "
                f"{_LARGEST_PHASE:.0f}. Give its amplitude in metres."
            )
        strength = [z**2 for z in sways.values()]
        for g in buoys.values():
            strength += [np.abs(g) ** 2, (g**2).real, (g**2).imag]
        followed = tuple(seas[at] for at in buoys)
        return Phase(tuple(hertz for _, hertz in sways), followed, depth, np.transpose(strength))

    def buoy_of(self, at: str) -> str:
        """The antenna whose sea moves this one."""
        return "transmitter" if self.together and self.transmitter.follows_waves else at
