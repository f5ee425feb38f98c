"""The centre and the extent of the Bragg lines, which take one of three shapes.

- Sharp lines are narrower than the gap between them and their sidebands.
- Spread lines are widened, or split, by currents that differ over the patch and the sidelobes.
- Merged lines run into the echo of a high sea around them, so only a fit can measure them.
"""

import math
from enum import Enum
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from seaecho.measured.lines.search import (
    LONGEST_WAVE,
    SIGNS,
    Location,
    odd_bins,
    running_mean,
    shift_per_speed,
    without_gaps,
)
from seaecho.measured.scatter import BinScatter
from seaecho.measured.spectrum import MeasuredSpectrum
from seaecho.scattering.geometry import Geometry

ONE_BIN = 0.45  # bins; the standard deviation that the bins themselves give a line
_FOOT = 1 / 30  # of its peak, where a spread line ends
# The echo of a sea high enough to hide its lines is over 0.4 Hz wide at its foot: the phase that
# the long waves give is then over a radian, and they have periods under 16 s.
_WIDEST_LINE = 0.35  # Hz
_WIDEST_SHARP = 0.05  # Hz from its peak, by which a sharp line has fallen to a quarter
_BESIDE = 0.06  # Hz from a line, within which a peak is more likely a stray line than a swell's
_LOPSIDED = 20.0  # times; the two loud sidebands of a line never differ by so much
_USUAL_EDDIES = 0.05  # m/s; the standard deviation of the current over a patch


class Shape(Enum):
    SHARP = "sharp"
    SPREAD = "spread"
    MERGED = "merged"


class Outline(NamedTuple):
    """What the two lines have in common, in hertz."""

    shape: Shape
    found: np.ndarray  # whether each line shows
    shift: float
    shift_error: float  # its standard deviation
    deviation: float  # the standard deviation of a line, with what the bins add
    extent: tuple[float, float]  # the ends of a line, from its centre
    strays: np.ndarray = np.array(False)  # the bins beside a line that may hold another bearing's


def outline_of(
    spectrum: MeasuredSpectrum,
    geometry: Geometry,
    density: np.ndarray,
    scatter: BinScatter,
    noise: float,
    location: Location,
) -> Outline:
    step, bragg = spectrum.bin_width, geometry.peaks["bragg"]
    offsets = spectrum.doppler - location.shift - bragg * SIGNS
    # Each line, less the noise, on one axis of offsets. Land, at zero Doppler, is no part of it.
    most = math.ceil(min(_WIDEST_LINE, 0.9 * bragg) / step)
    axis = step * np.arange(-most, most + 1)
    smoothed = running_mean(without_gaps(spectrum, density), odd_bins(spectrum, 0.016))
    excess = np.maximum(smoothed - noise, 0) * (np.abs(spectrum.doppler) > 0.04)
    profiles = np.array([np.interp(axis, x, excess, left=0, right=0) for x in offsets])

    if extent := _spread_extent(axis, profiles, noise, bragg, distinct=location.distinct):
        return _spread(axis, profiles, extent, location, noise)
    if location.distinct:
        sharp = _sharp(offsets[location.found], density, scatter, location)
        # A line that spans bins and stands on a high sea's echo looks narrower than it is. One that
        # is wider than eddies would make it may owe that pedestal to other currents instead.
        peaks = _peaks(axis, profiles)
        pedestal = np.interp(0, offsets[peaks.argmax()], location.background) - noise
        eddies = 2 * _USUAL_EDDIES * abs(shift_per_speed(geometry))
        if pedestal > _FOOT * peaks.max() and step < sharp.deviation < eddies:
            return sharp._replace(shape=Shape.MERGED, shift_error=sharp.deviation / 2)
        stray = _stray_line(axis, profiles, noise)
        if 0.7 < stray < 10 and location.found.all():  # it is as much a part of the weaker line
            return _spread(axis, profiles, (-_BESIDE - step, _BESIDE + step), location, noise)
        # Where one stray line shows, weaker ones would pass for the sidebands of a long swell.
        beside = np.abs(offsets).min(axis=0) < _BESIDE
        return sharp._replace(strays=beside) if stray > 0.25 else sharp
    window = max(scatter.window_width, ONE_BIN) * step
    deviation = math.hypot(window, _USUAL_EDDIES * shift_per_speed(geometry))
    # The top of the hump may be a sideband, which lies about a wave's frequency from its line.
    extent = -3 * deviation, 3 * deviation
    return Outline(Shape.MERGED, location.found, location.shift, 0.08, deviation, extent)


def _spread_extent(
    axis: np.ndarray, profiles: np.ndarray, noise: float, bragg: float, *, distinct: bool
) -> tuple[float, float] | None:
    """The ends of lines that currents have spread, or None if they have not."""
    step, middle = axis[1] - axis[0], axis.size // 2
    peaks = _peaks(axis, profiles)
    stronger = int(peaks.argmax())
    feet = np.maximum(_FOOT * peaks, noise)
    body = _run_above(profiles[stronger], feet[stronger], middle)
    top = axis[_run_above(profiles[stronger], peaks[stronger] / 4, middle)]
    bounded = np.ptp(axis[body]) < min(_WIDEST_LINE, bragg) and not (body[0] or body[-1])
    if not distinct and not bounded:
        return None

    # Other currents add to both lines on the same side, and the sea would add on both sides.
    mirrors = _mirrored(axis, profiles) + noise
    loud = (profiles > feet[:, None]) & (np.abs(axis) < 0.7 * bragg)
    shares = profiles / (peaks[:, None] + noise)
    leaning = maximum_filter1d(shares * (profiles > 3 * mirrors), 2 * round(0.02 / step) + 1)
    borne_out = leaning[::-1] > _FOOT * shares
    # A line too weak to bear that out leaves the other's peak a ship, unless it joins its line.
    too_weak = peaks[::-1, None] * profiles < 3 * noise * peaks[:, None]
    others = loud & (profiles > _LOPSIDED * mirrors) & (borne_out | (too_weak & body))
    # Currents vary smoothly, so unlike a ship's echo theirs is joined to the line.
    bridges = np.maximum(_FOOT / 10 * peaks, noise)
    others &= [_run_above(*pair, middle) for pair in zip(profiles, bridges, strict=True)]
    others = others.any(axis=0) & (np.abs(axis) > max(LONGEST_WAVE, 3 * step))
    if not bounded:  # a high sea's own echo leans to one side, far from its line
        others &= np.abs(axis) < _WIDEST_LINE / 2
    wide = np.ptp(top) > max(2 * _WIDEST_SHARP, 6 * step) or not distinct
    if not others.any() and not (wide and bounded):
        return None
    inside = (body if bounded else np.isin(axis, top)) | others
    margin = max(0.015, 1.5 * step)  # for the slopes below the foot
    return axis[inside].min() - margin, axis[inside].max() + margin


def _stray_line(axis: np.ndarray, profiles: np.ndarray, noise: float) -> float:
    """The peak of another bearing's line beside the weaker line, over that line's own.

    Close to the lines the sea modulates both alike, so a loud peak beside only one is no sideband.
    """
    peaks = _peaks(axis, profiles)
    weak, strong = profiles[peaks.argsort()]
    mirror = _mirrored(axis, profiles)[peaks.argmin()] + noise
    stray = (np.abs(axis) < _BESIDE) & (np.abs(axis) > max(LONGEST_WAVE, 3 * (axis[1] - axis[0])))
    stray &= weak > 3 * mirror
    stray &= weak * peaks.max() > _LOPSIDED * peaks.min() * np.minimum(strong, strong[::-1])
    return float(weak.max(initial=0, where=stray) / (weak[axis.size // 2] + noise))


def _peaks(axis: np.ndarray, profiles: np.ndarray) -> np.ndarray:
    return profiles[:, np.abs(axis) <= max(LONGEST_WAVE, axis[1] - axis[0])].max(axis=1)


def _mirrored(axis: np.ndarray, profiles: np.ndarray) -> np.ndarray:
    """The highest level at about the same distance on the other side of each line."""
    return maximum_filter1d(profiles[:, ::-1], 2 * round(0.012 / (axis[1] - axis[0])) + 1)


def _run_above(profile: np.ndarray, level: float, start: int) -> np.ndarray:
    """The unbroken run of bins around `start` that are above a level."""
    below = profile < level
    below[start] = False
    runs = np.cumsum(below)
    return (runs == runs[start]) & ~below


def _spread(
    axis: np.ndarray,
    profiles: np.ndarray,
    extent: tuple[float, float],
    location: Location,
    noise: float,
) -> Outline:
    """The median of the lines is their centre, since it heeds a sidelobe's echo least."""
    inside = (axis >= extent[0]) & (axis <= extent[1])
    found = location.found | (profiles[:, inside].mean(axis=1) > 2 * noise)
    shares = profiles[found][:, inside] + 1e-30
    shares /= np.sqrt(shares.sum(axis=1, keepdims=True))  # the weaker line counts for less
    shares = shares.sum(axis=0)
    ends = axis[inside] + (axis[1] - axis[0]) / 2
    low, centre, high = np.interp([0.16, 0.5, 0.84], np.cumsum(shares) / shares.sum(), ends)
    deviation = max((high - low) / 2, axis[1] - axis[0])
    # Any of the currents that the lines hold may be the one in the middle of the patch.
    extent = extent[0] - centre, extent[1] - centre
    return Outline(Shape.SPREAD, found, location.shift + centre, 0.7 * deviation, deviation, extent)


class _Peak(NamedTuple):
    power: float
    centre: float
    variance: float  # of the centre, from the scatter of the bins and the echo under it
    deviation: float  # half the span of the middle 68 % of its power
    sharpness: float  # from 0, to 1 if it is all in one bin


def _sharp(
    offsets: np.ndarray, density: np.ndarray, scatter: BinScatter, location: Location
) -> Outline:
    step = offsets[0, 1] - offsets[0, 0]
    peaks = [_peak(x, density, location.background, scatter) for x in offsets]
    shift, error = _common_shift(peaks, step)
    deviation = max(peaks, key=lambda peak: peak.power).deviation
    half = max(3 * deviation, 1.5 * step, min(3 * step, 0.7 * LONGEST_WAVE), 0.012)
    shift += location.shift
    return Outline(Shape.SHARP, location.found, shift, error, deviation, (-half, half))


def _peak(
    offset: np.ndarray, density: np.ndarray, background: np.ndarray, scatter: BinScatter
) -> _Peak:
    step = offset[1] - offset[0]
    centre, half_span = 0.0, max(LONGEST_WAVE, 3 * step)
    for _ in range(4):  # close in on the line, so that the noise beside it does not count
        near = np.abs(offset - centre) <= half_span
        x, total = offset[near], np.nan_to_num(density[near])
        excess = np.maximum(total - background[near], 0) + 1e-30
        share = excess / excess.sum()
        edges = np.append(x - step / 2, x[-1] + step / 2)
        low, high = np.interp([0.16, 0.84], np.append(0, np.cumsum(share)), edges)
        centre, deviation = float(share @ x), (high - low) / 2
        half_span = min(max(3 * deviation, 1.6 * step), max(2 * LONGEST_WAVE, 3 * step))
    variance = scatter.variance((x - centre) * total / excess.sum())
    # The echo of a high sea slopes under the line, and pulls it aside.
    pedestal = np.maximum(background[near] - background.min(), 0).mean() / excess.max()
    variance += (deviation * min(pedestal, 1) / 2) ** 2
    return _Peak(excess.sum(), centre, variance, deviation, max(2 * share.max() - 1, 0))


def _common_shift(peaks: list[_Peak], step: float) -> tuple[float, float]:
    """The mean position of the lines, and its standard deviation."""
    _, centres, variances, _, sharpness = np.array(peaks).T
    # A line within one bin may be anywhere in it, and the bins pull a wider one a little too.
    rounding = np.maximum(sharpness, 0.3) * step**2 / 12
    weights = 1 / (variances + rounding)
    shift = float(weights @ centres / weights.sum())
    if len(peaks) == 2 and sharpness.min() > 0.9 and np.ptp(centres) < step:
        # Two such lines leave only the overlap of their bins.
        return shift, math.sqrt(
            (step - np.ptp(centres)) ** 2 / 12 + variances.mean() + 1e-4 * step**2
        )
    disagreement = float(weights @ (centres - shift) ** 2)
    return shift, math.sqrt(max(1, disagreement / 2) / weights.sum())
