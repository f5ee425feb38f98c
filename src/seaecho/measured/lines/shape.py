"""The centre and the extent of the Bragg lines that the finder has placed. They take three shapes.

- Sharp lines are narrower than the gap between them and their sidebands.
- Spread lines are widened, or split, by currents that differ over the patch and the sidelobes.
- Merged lines run into the echo of a high sea around them, so only a fit can measure them.
"""

import math
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from seaecho.measured.lines.finder import LONGEST_WAVE, LOPSIDED
from seaecho.measured.scatter import BinScatter

ONE_BIN = 0.45  # bins; the standard deviation that the bins themselves give a line
_ONE_DEVIATION = 0.34  # the share of a Gaussian within one standard deviation on each side
_LINE_END = 3  # standard deviations from its centre, or as many bins
# The others are empirical.
SLOPE = 0.012  # Hz, over which a line falls from its foot into the sidebands
SWELL = 0.08  # Hz; a swell's sidebands lie about this far from their line
_AROUND = 0.1  # Hz; a sharp line fills little of this much on each side of it
_FOOT, _SHOULDER = 1 / 30, 1 / 4  # of a line's peak: where it ends, and where it is surely no sea's
# The echo of a sea high enough to hide its lines is wider than this at its foot: the phase that the
# long waves give is then over a radian, and they have periods under 16 s.
_WIDEST_LINE = 0.35  # Hz
_PASSES = 3  # that close in on a sharp line, so that the noise beside it does not count
_EDDIES = 0.05  # m/s; the usual standard deviation of the current over a patch


class Shape(Enum):
    SHARP = "sharp"
    SPREAD = "spread"
    MERGED = "merged"


class Outline(NamedTuple):
    """What the two lines have in common, in hertz."""

    shape: Shape
    shift: float  # beyond that of the finder
    shift_error: float  # its standard deviation
    deviation: float  # the standard deviation of a line, with what the bins add
    extent: tuple[float, float]  # the ends of a line, from its centre


@dataclass(frozen=True)
class Profile:
    """The bins about one line."""

    offset: np.ndarray  # hertz from the finder's place
    power: np.ndarray  # with the noise
    excess: np.ndarray  # smoothed, and without the noise
    sure: np.ndarray  # whether the finder has a bin in the line, and no sideband could explain it
    noise: float
    scatter: BinScatter

    @property
    def step(self) -> float:
        return float(self.offset[1] - self.offset[0])

    @property
    def gap(self) -> float:
        """How far from its centre there can be nothing but the line, in hertz."""
        return max(LONGEST_WAVE, _LINE_END * self.step)

    @property
    def summit(self) -> int:
        return int(np.where(np.abs(self.offset) <= self.gap, self.excess, -1).argmax())

    @property
    def peak(self) -> float:
        return float(self.excess[self.summit])

    @property
    def pedestal(self) -> float:
        """The level under the line, with the noise."""
        around = np.abs(self.offset) <= max(_AROUND, 2 * self.gap)
        return float(np.median(self.power[around])) / self.scatter.median

    @property
    def is_hump(self) -> bool:
        return self.pedestal - self.noise > _SHOULDER * self.peak

    @property
    def falls_away(self) -> bool:
        """Whether it does so on both sides, as the flank of an echo about zero Doppler does not."""
        return not np.isin(self.offset[[0, -1]], self.above(2 * _SHOULDER)).any()

    def above(self, share: float) -> np.ndarray:
        """The offsets of the unbroken run of bins that have this share of the peak."""
        below = self.excess < min(max(share * self.peak, self.noise), self.peak)
        runs = np.cumsum(below)
        return self.offset[(runs == runs[self.summit]) & ~below]

    def leaning(self) -> np.ndarray:
        """The offsets at which the line has a flank with no twin, which no sea would give it."""
        body = self.above(_FOOT)
        highest = maximum_filter1d(self.excess, 2 * round(SLOPE / self.step) + 1)
        twin = np.interp(-body, self.offset, highest) + self.noise
        lopsided = np.interp(body, self.offset, self.excess) > LOPSIDED * twin
        return body[lopsided & (np.abs(body) > self.gap)]


def outline_of(lines: list[Profile], bragg: float, shift_per_speed: float) -> Outline:
    """The outline of the lines that show, of which the stronger comes first."""
    strong, eddies = lines[0], _EDDIES * abs(shift_per_speed)
    sharp = _sharp(lines)
    # A line that spans bins and stands on a high sea's echo looks narrower than it is. One that
    # is wider than eddies would make it may owe that pedestal to other currents instead.
    on_echo = strong.pedestal - strong.noise > _FOOT * strong.peak
    on_echo &= strong.step < sharp.deviation < 2 * eddies
    wide = not on_echo and np.ptp(strong.above(_SHOULDER)) > max(SWELL, 2 * strong.gap)
    if spread := _spread(lines, bragg, wide=bool(wide or strong.is_hump)):
        return spread
    if strong.is_hump:
        deviation = math.hypot(max(strong.scatter.window_width, ONE_BIN) * strong.step, eddies)
        # The top of the hump may be a sideband.
        return Outline(Shape.MERGED, 0, SWELL, deviation, _ends(deviation, strong.step))
    return sharp._replace(shape=Shape.MERGED, shift_error=sharp.deviation / 2) if on_echo else sharp


def _spread(lines: list[Profile], bragg: float, *, wide: bool) -> Outline | None:
    """The outline of lines that are wide, that lean to one side, or that have other branches."""
    strong, flanks = lines[0], np.concatenate([line.leaning() for line in lines])
    body = strong.above(_FOOT)
    # Another current shows in both lines, and a ship beside only one.
    in_both = np.all([np.interp(strong.offset, x.offset, x.sure) > 0 for x in lines], axis=0)
    apart = np.abs(strong.offset) > max(_AROUND / 2, strong.gap)
    branches = strong.offset[in_both & apart & (strong.excess > _FOOT * strong.peak)]
    if len(lines) < 2:
        branches = branches[:0]
    if np.ptp(body) > min(_WIDEST_LINE, bragg):
        # A high sea's own echo leans to one side too, but only far from its line.
        body, flanks = strong.above(_SHOULDER), flanks[np.abs(flanks) < _WIDEST_LINE / 2]
        if not flanks.size:
            return None
    else:  # no sideband outshines a narrow line
        weak = lines[-1]
        higher = weak.offset[(weak.excess > weak.peak) & (np.abs(weak.offset) < SWELL)]
        flanks = np.append(flanks, np.intersect1d(higher, weak.above(_FOOT)))
    if not (wide or flanks.size or branches.size):
        return None
    joined = np.append(body, flanks)
    offset = np.arange(joined.min() - SLOPE, joined.max() + SLOPE, strong.step)
    levels = np.array([np.interp(offset, line.offset, line.excess) for line in lines])
    # A sidelobe's echo is mostly beside one line, so their geometric mean heeds it least.
    weights = levels.prod(axis=0) ** (1 / len(lines)) + np.finfo(float).tiny
    centre, deviation = _middle(offset, weights, strong.step)
    inside = np.append(joined, branches) - centre
    # Any of the currents that the lines hold may be the one in the middle of the patch.
    extent = inside.min() - SLOPE, inside.max() + SLOPE
    return Outline(Shape.SPREAD, centre, deviation / 2, deviation, extent)


def _sharp(lines: list[Profile]) -> Outline:
    """The lines' centres are averaged, each by its precision."""
    centres, variances, deviations = np.transpose(list(map(_centre, lines)))
    weights = 1 / variances
    shift = float(np.average(centres, weights=weights))
    disagreement = float(weights @ (centres - shift) ** 2)
    error = math.sqrt(max(1, disagreement / len(lines)) / weights.sum())
    return Outline(Shape.SHARP, shift, error, deviations[0], _ends(deviations[0], lines[0].step))


def _centre(line: Profile) -> tuple[float, float, float]:
    """A sharp line's centre, the variance of that, and the line's standard deviation."""
    centre, reach, pedestal = 0.0, line.gap, line.pedestal
    for _ in range(_PASSES):
        near = np.abs(line.offset - centre) <= reach
        x, total = line.offset[near], line.power[near]
        excess = np.maximum(total - pedestal, np.finfo(float).eps * pedestal)
        centre, deviation = float(np.average(x, weights=excess)), _middle(x, excess, line.step)[1]
        reach = np.clip(_LINE_END * deviation, 2 * line.step, 2 * line.gap)
    # A line within one bin may be anywhere in it.
    variance = line.scatter.variance((x - centre) * total / excess.sum()) + line.step**2 / 12
    return centre, variance, deviation


def _middle(offset: np.ndarray, weights: np.ndarray, step: float) -> tuple[float, float]:
    """The median of some rising offsets, and the standard deviation that their quantiles imply."""
    edges = np.append(offset - step / 2, offset[-1] + step / 2)
    shares = np.append(0, np.cumsum(weights)) / weights.sum()
    low, median, high = np.interp(1 / 2 + _ONE_DEVIATION * np.array([-1, 0, 1]), shares, edges)
    return median, (high - low) / 2


def _ends(deviation: float, step: float) -> tuple[float, float]:
    # A window spreads even the sharpest line over a few bins.
    half = max(_LINE_END * max(deviation, step / 2), np.clip(_LINE_END * step, SLOPE, 2 * SLOPE))
    return -half, half
