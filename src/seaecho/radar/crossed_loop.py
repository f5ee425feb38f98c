"""The antenna of a compact radar: two crossed loops and a monopole, all in one place."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho import checks
from seaecho.errors import InputError, warn
from seaecho.geometry.position import compass
from seaecho.radar.antenna import Antenna, BaseAntenna
from seaecho.results import described, short_repr

CHANNELS = ("loop1", "loop2", "monopole")
PATTERN_TITLE = "Crossed-loop antenna pattern"


@dataclass(frozen=True, kw_only=True, eq=False)
class CrossedLoop(BaseAntenna):
    """Two crossed loops and a monopole, as in a SeaSonde. `range_doppler` gives their spectra.

    The channels are loop 1, loop 2 and the monopole, which hears all round and sets the gain.
    Relative to it, ideal loops respond as cos θ and sin θ, with θ anticlockwise from loop 1 (Lipa
    and Barrick 1983, doi:10.1109/JOE.1983.1145578).

    Args:
        gain_dbi: The monopole's gain in free space, in dBi.
        gain_over_ground_dbi: The same as quoted over ground, which is 6.02 dB more.
        boresight: The true bearing of loop 1, in degrees; the pattern's own if left out.
        pattern: From `read_pattern`. If left out, this attribute becomes the ideal pattern. Unless
            a sector is given, the sea lies in the measured part of a pattern, or else in the half
            plane in front of loop 1.

    Example:
        >>> loops = se.CrossedLoop(gain_dbi=0, boresight=270)
        >>> loops.response(210).real.round(3).tolist()
        [0.5, 0.866, 1.0]
    """

    gain_dbi: float | None = None
    gain_over_ground_dbi: float | None = None
    boresight: float | None = None
    pattern: xr.Dataset | None = None

    finds_direction: ClassVar[bool] = True

    __repr__ = short_repr

    def __post_init__(self) -> None:
        self._monopole()
        given = None if self.pattern is None else checked_pattern(self.pattern)
        bearing = self.boresight
        if bearing is None and (
            given is None or (bearing := given.attrs.get("antenna_bearing")) is None
        ):
            raise InputError("Crossed loops need a boresight, the true bearing of loop 1.")
        bearing = checks.number(bearing, "boresight", unit="degrees")
        if given is None:
            pattern = ideal_pattern(bearing)
        else:
            attrs = given.attrs | {"antenna_bearing": bearing}
            pattern = pattern_dataset(given["angle"].values, loop_response(given)[:, :2], attrs)
        object.__setattr__(self, "boresight", bearing)
        object.__setattr__(self, "pattern", pattern)

    def gain(self, bearing: ArrayLike, *, aim: ArrayLike | None = None) -> np.ndarray:
        return self._monopole().gain(bearing)

    def beamwidth_at(self, aim: ArrayLike | None = None) -> None:
        return None

    def response(self, bearing: ArrayLike, *, aim: ArrayLike | None = None) -> np.ndarray:
        bearing = checks.numbers(bearing, "bearing", unit="degrees")
        known, (start, span) = self._table["bearing"].values, pattern_sector(self._table)
        if (compass(bearing - start + 1) > span + 2).any():
            warn(
                f"The loops' pattern was measured only from {known[0]:g} to {known[-1]:g} degrees. "
                "Echoes from beyond that use a straight line between its ends."
            )
        channels = [
            np.interp(bearing, known, one, period=360) for one in loop_response(self._table).T
        ]
        return np.sqrt(self.gain(bearing))[..., None] * np.stack(channels, axis=-1)

    def weights(self, aim: ArrayLike | None = None) -> np.ndarray:
        return np.array([0.0, 0.0, 1.0])

    def sea_sector(self, aim: float) -> tuple[float, float]:
        start, span = pattern_sector(self._table)
        return super().sea_sector(aim) if span == 360 else (start, span)

    def settings(self) -> dict[str, object]:
        """What a result records of this antenna."""
        return {**vars(self), "pattern": self._table.attrs}

    @property
    def _table(self) -> xr.Dataset:
        assert self.pattern is not None
        return self.pattern

    def _monopole(self) -> Antenna:
        return Antenna(gain_dbi=self.gain_dbi, gain_over_ground_dbi=self.gain_over_ground_dbi)


def pattern_dataset(angle: np.ndarray, loops: np.ndarray, attrs: dict[str, Any]) -> xr.Dataset:
    """A pattern from falling angles, anticlockwise from loop 1, and both loops' responses there."""
    response, dims = np.column_stack([loops, np.ones(angle.size)]), ("bearing", "channel")
    words = "voltage over that of the monopole"
    bearing = compass(np.round(attrs.get("antenna_bearing", 0.0) - angle, 6))
    return xr.Dataset(
        {
            "response_real": (dims, response.real, described(f"{words}, real part", "1")),
            "response_imag": (dims, response.imag, described(f"{words}, imaginary part", "1")),
        },
        {
            "bearing": ("bearing", bearing, described("bearing from the radar", "degree")),
            "angle": ("bearing", angle, described("angle anticlockwise from loop 1", "degree")),
            "channel": list(CHANNELS),
        },
        {"title": PATTERN_TITLE, **attrs},
    )


def ideal_loops(
    angle: np.ndarray, phases: ArrayLike | None = None, amplitudes: ArrayLike | None = None
) -> np.ndarray:
    """The responses of two ideal loops that lead the monopole by `phases` degrees, and whose
    voltages are at most `amplitudes` times the monopole's."""
    lead = checks.numbers([0, 0] if phases is None else phases, "phases", unit="degrees")
    gain = checks.numbers([1, 1] if amplitudes is None else amplitudes, "amplitudes", above=0)
    for name, values in (("phases", lead), ("amplitudes", gain)):
        if values.shape != (2,):
            raise InputError(
                f"{name} has {values.size} values. Give one for each of the two loops."
            )
    theta = np.radians(angle)
    return np.column_stack([np.cos(theta), np.sin(theta)]) * gain * np.exp(1j * np.radians(lead))


def ideal_pattern(
    antenna_bearing: float, phases: ArrayLike | None = None, amplitudes: ArrayLike | None = None
) -> xr.Dataset:
    """The pattern of ideal loops, at every degree."""
    angle = np.arange(180.0, -180.0, -1)
    attrs = {"ideal": 1, "antenna_bearing": antenna_bearing}
    return pattern_dataset(angle, ideal_loops(angle, phases, amplitudes), attrs)


def checked_pattern(pattern: object) -> xr.Dataset:
    """`pattern` with its bearings running clockwise, if it is a pattern of crossed loops."""
    names = {"response_real", "response_imag", "angle", "bearing"}
    if not isinstance(pattern, xr.Dataset) or not names <= set(pattern.variables):
        raise InputError(f"pattern is {pattern!r:.60}. Give what read_pattern returns.")
    if pattern.sizes.get("bearing", 0) < 3 or pattern.sizes.get("channel") != 3:
        raise InputError("pattern must keep its three channels, and at least three bearings.")
    checks.numbers(np.abs(loop_response(pattern)), "A response in pattern")
    angle = pattern.variables["angle"].values
    return pattern if (np.diff(angle) < 0).all() else pattern.isel(bearing=np.argsort(-angle))


def loop_response(pattern: xr.Dataset) -> np.ndarray:
    """The steering vectors (loop 1, loop 2, 1) of a pattern, as (bearing, 3)."""
    real, imag = (pattern.variables[f"response_{part}"] for part in ("real", "imag"))
    return (real + 1j * imag).transpose("bearing", "channel").values


def pattern_sector(pattern: xr.Dataset) -> tuple[float, float]:
    """A pattern's first bearing and its width clockwise, which is 360 if it goes all round."""
    angle = pattern["angle"].values
    span, step = float(np.ptp(angle)), float(np.abs(np.diff(angle)).max())
    closed = span + step > 360 or math.isclose(span + step, 360)
    return float(pattern["bearing"][0]), 360.0 if closed else span
