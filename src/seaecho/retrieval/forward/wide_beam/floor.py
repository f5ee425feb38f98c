"""The uneven noise floor of a compact radar.

Its noise may rise by 10 to 20 dB toward the ends of the Doppler axis, and slow scatterers may add a
hump about zero. The sea's echo is faint in both places, so the measurement there gives the prior.
"""

import math
from collections.abc import Sequence

import numpy as np

from seaecho.measured.lines.finder import smoothed
from seaecho.measured.lines.narrow import Lines
from seaecho.retrieval.forward.bands import LAND

# In Bragg frequencies. The noise is linear in decibels between these knots, and the hump is a
# Gaussian.
_KNOTS = np.array([-2.9, -2.5, -2.2, -1.9, 1.9, 2.2, 2.5, 2.9])
ECHO_END = _KNOTS[_KNOTS > 0][0]
_AROUND_KNOT, _MIDDLE, _HUMP_WIDTH = 0.2, 0.3, 0.6
# Of natural logarithms.
_KNOT_STD, _BEAM_STD, _HUMP_STD, _WIDTH_STD = 0.4, 0.3, 1.5, 0.3
_LEAST_HUMP = 0.1  # of the noise; a prior must be above zero
_HUMP = math.log(0.3)  # the share of the level about zero that is not the sea's


class Floor:
    """The floor of some beams, at `doppler` hertz beyond the current's shift.

    Its parameters are logarithms over their priors: the level at each knot, and in each beam; the
    hump's height in all the beams and in each; and the hump's width.
    """

    def __init__(self, beams: Sequence[Lines], doppler: np.ndarray) -> None:
        self._place = doppler / beams[0].bragg
        self._knots = np.column_stack(
            [np.interp(self._place, _KNOTS, row) for row in np.eye(_KNOTS.size)]
        )
        noise, humps = zip(*map(_levels, beams), strict=True)
        self._noise, self._humps = np.log(noise) @ self._knots.T, np.log(humps) + _HUMP
        counts = [_KNOTS.size, len(beams), 1, len(beams), 1]
        self.std = np.repeat([_KNOT_STD, _BEAM_STD, _HUMP_STD, 2 * _BEAM_STD, _WIDTH_STD], counts)
        self._ends = np.cumsum(counts[:-1])

    def at(self, values: np.ndarray, scale: float = 1.0) -> tuple[np.ndarray, ...]:
        """The noise times `scale`, and the hump, on all the beams' bands in turn; and the
        derivatives of their sum, as (bands, parameters)."""
        knots, levels, height, heights, width = np.split(values, self._ends)
        noise = scale * np.exp(self._noise + self._knots @ knots + levels[:, None])
        square = (self._place / (_HUMP_WIDTH * np.exp(width))) ** 2
        hump = np.exp((self._humps + height + heights)[:, None] - square / 2)
        each = np.eye(levels.size)[:, None]
        parts = [
            noise[..., None] * self._knots,
            noise[..., None] * each,
            hump[..., None],
            hump[..., None] * each,
            (hump * square)[..., None],
        ]
        return noise.ravel(), hump.ravel(), np.concatenate(parts, axis=-1).reshape(noise.size, -1)


def _levels(lines: Lines) -> tuple[np.ndarray, float]:
    """The noise at each knot, and the level about zero Doppler."""
    doppler = lines.spectrum.doppler
    place = (doppler - lines.shift) / lines.bragg
    usable = lines.spectrum.usable & (np.abs(doppler) > LAND) & ~lines.cores.any(axis=0)

    def level(centre: float, reach: float) -> float:
        near = lines.density[usable & (np.abs(place - centre) < reach)]
        return np.median(near) / lines.scatter.median if near.size else math.nan

    sides = np.array([level(knot, _AROUND_KNOT) for knot in _KNOTS]).reshape(2, -1)
    # The sea's echo falls outward, so a level above one that is farther out is not the noise's.
    sides[0], sides[1, ::-1] = np.fmin.accumulate(sides[0]), np.fmin.accumulate(sides[1, ::-1])
    levels, known = sides.ravel(), np.isfinite(sides.ravel())
    if not known.any():
        levels, known = np.full(_KNOTS.size, lines.noise), ~known
    levels = np.interp(_KNOTS, _KNOTS[known], levels[known])
    under = math.sqrt(levels[_KNOTS < 0][-1] * levels[_KNOTS > 0][0])
    # No hump rises through the dips on its flanks.
    flanks = usable & (np.abs(place) < ECHO_END)
    room = smoothed(lines.density) - under
    height = (room[flanks] * np.exp((place[flanks] / _HUMP_WIDTH) ** 2 / 2)).min(initial=np.inf)
    hump = np.fmin(level(0, _MIDDLE) - under, 2 * height)
    return levels, float(np.fmax(hump, _LEAST_HUMP * under))
