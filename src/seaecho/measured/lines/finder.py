"""Which Doppler bins hold the Bragg lines, for narrow beams, arrays and crossed loops alike.

Four facts tell the lines from what lies around them.

- A current shifts both lines alike. A ship or interference stands beside one of them only.
- The sea's echo runs on through many range cells, and fades with range. A ship's or the
  ionosphere's fills a few cells, and interference does not fade.
- A wave of frequency Δ puts a sideband Δ from the line, and a twin on the line's other side.
- No sea is steeper than a saturated one, so the theory bounds those sidebands.

A masked bin is never chosen and is evidence of nothing, but a line runs on across it.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import irfft, next_fast_len, rfft
from scipy.ndimage import maximum_filter1d, uniform_filter1d

SIGNS = np.array([[-1], [1]])  # of the negative and the positive line
LONGEST_WAVE = 0.035  # Hz; so there is no sideband closer than this to a line
FARTHEST = 0.8  # of the Bragg frequency; beyond it a line meets the land's echo at zero Doppler

_PHILLIPS = 0.0081  # the level of a saturated sea (Pierson and Moskowitz 1964)
# The others are empirical.
_SMOOTHING = 5  # bins; enough to steady a spectrum of a few averages, and wider than a ship
_NEIGHBOURS = 5  # range cells, more than a ship or a layer of the ionosphere fills
_PAIRING = 0.1  # of the Bragg frequency; the peaks of two spread lines may differ by so much
NOISE_SHARE = 0.25  # of the bins hold only noise, even where fast currents spread the lines widely
_CONTINUUM_SHARE = 0.1  # of the bins on each side of a line lie under its second order
_LEAST_FADING = 2.0  # the ratio by which the sea's echo must fall, to be told from interference
_DENSEST_SIDEBAND = 10.0  # of the line's power, per hertz; a higher sea only widens its sidebands
_BETWEEN, _BETWEEN_SHARE = 0.6, 0.1  # of f_B and of the lines' power; the second order about zero
# Ratios of powers. The first three are a SeaSonde's usual settings.
_OVER_FLOOR = 4.0  # over the noise, for a bin to count
_DROP, _NULL = 100.0, 10.0  # under its peak, where a line ends, and where a dip ends it
_FAINTEST = 30.0  # under the stronger peak; a weaker sideband may have no line on its bearing
_OVER_CONTINUUM = 3.0  # over the second order around it, where a line ends
_PROMINENCE, _LONE_PROMINENCE = 12.0, 30.0  # of a line that the other line shows, or nothing does
LOPSIDED = 20.0  # the most by which a sideband exceeds its twin


class LineBins(NamedTuple):
    """What the finder makes of each bin. The first four fields have the shape of the spectra."""

    lines: np.ndarray  # the bins of the lines and their branches, as far as power alone can tell
    possible: np.ndarray  # those, and the bins that only their bearing can tell from a sideband
    sure: np.ndarray  # the bins of `lines` that no sideband could explain
    floor: np.ndarray  # the level of noise and steady interference
    top: np.ndarray  # (..., 2): the smoothed peak of each line
    found: np.ndarray  # (..., 2): whether each line shows
    shift: np.ndarray  # (...): in hertz, that of the strongest branch
    beyond: np.ndarray  # (...): whether the lines reach beyond the largest shift


def find_line_bins(
    power: np.ndarray,
    doppler: np.ndarray,
    bragg: ArrayLike,
    largest_shift: ArrayLike = math.inf,
    *,
    ranges: np.ndarray | None = None,
    apart: float = 0.0,
) -> LineBins:
    """The bins of the Bragg lines, for spectra on the last axis of `power`.

    Args:
        power: Linear power. NaN marks a bin that is masked or blank.
        doppler: Even, rising bin centres, in hertz.
        bragg: The Bragg frequency in hertz, for all the spectra or for each.
        largest_shift: The most by which a current may shift the lines, in hertz; likewise.
        ranges: Those of the first axis, if it runs through neighbouring range cells.
        apart: Each line is the highest peak within so many hertz of its place, in spectra that are
            free of ships. The two lines of a wide beam may have very different currents.
    """
    step = doppler[1] - doppler[0]
    smooth = smoothed(power)
    tiny = 1e-20 * np.nanmax(smooth, initial=1e-200)  # for a simulation that has no noise
    noise = np.fmax(quantile(smooth, NOISE_SHARE), tiny)
    floor = np.fmax(noise, _steady_interference(smooth, ranges))

    # From here on the last two axes are the line, and the shift from its place in still water.
    bragg, largest = (np.asarray(each, float)[..., None, None] for each in (bragg, largest_shift))
    reach = math.ceil(FARTHEST * bragg.max() / step)
    shifts = step * np.arange(-reach, reach + 1)
    bins = np.round((bragg * SIGNS + shifts - doppler[0]) / step).astype(int)
    heard = (bins >= 0) & (bins < doppler.size) & (np.abs(shifts) <= FARTHEST * bragg)
    bins = np.broadcast_to(bins.clip(0, doppler.size - 1), (*power.shape[:-1], 2, shifts.size))

    def around_lines(values: np.ndarray) -> np.ndarray:
        return np.where(heard, np.take_along_axis(values[..., None, :], bins, -1), np.nan)

    def on_bins(chosen: np.ndarray) -> np.ndarray:
        marked = np.zeros(power.shape, bool)
        marked[*np.nonzero(chosen)[:-2], bins[chosen]] = True
        return marked

    echo = _Echo(shifts, around_lines(power), around_lines(smooth), around_lines(floor), ranges)
    sought = np.abs(shifts) <= largest
    main = _main_branch(echo, sought, _PAIRING * bragg, apart)
    joined = _run_about(main.peak, echo.smooth < _OVER_FLOOR * echo.floor)  # unbroken by noise
    hidden = np.isnan(echo.smooth) & heard & sought & joined.any(axis=-2, keepdims=True)
    no_sideband = ~_sidebands_could_explain(echo, main, hidden, float(bragg.max()))
    lines = (main.bins | _other_branches(echo, no_sideband & main.shows)) & sought
    strong = echo.smooth > np.fmax.reduce(main.top, axis=-2, keepdims=True) / _FAINTEST
    at_sea = joined | (echo.paired_height > _OVER_FLOOR)
    # Where both lines are masked, their sidebands would be all that a bearing has.
    at_sea &= ~hidden.all(axis=-2, keepdims=True).any(axis=-1, keepdims=True)
    possible = lines | (sought & main.found & echo.loud & strong & at_sea)

    # Where the lines lie beyond the search, it would take their second order for them.
    beyond = np.zeros(power.shape[:-1], bool)
    if not (sought | ~heard).all():
        anywhere = _main_branch(echo, np.ones_like(sought), _PAIRING * bragg, apart)
        missed = anywhere.found.all(-2, keepdims=True) & (anywhere.top > _NULL * main.top)
        missed = np.asarray(missed.all(axis=-2, keepdims=True))
        cut = main.bins & ~sought & no_sideband & (echo.smooth > main.top / _NULL)
        beyond = (missed | cut).any(axis=(-1, -2))
        lines, possible = lines & ~missed, possible & ~missed
    return LineBins(
        lines=on_bins(lines),
        possible=on_bins(possible),
        sure=on_bins(lines & no_sideband),
        floor=np.broadcast_to(floor, power.shape),
        top=main.top[..., 0],
        found=main.found[..., 0],
        shift=main.shift[..., 0, 0],
        beyond=beyond,
    )


class _Echo:
    """Spectra about both lines, as (..., 2, shifts).

    A bin's `height` is its ratio to the second order beside its line. `paired_height` is what both
    lines reach at that shift, and `lasting_height` is what it keeps through neighbouring cells.
    """

    def __init__(
        self,
        shifts: np.ndarray,
        power: np.ndarray,
        smooth: np.ndarray,
        floor: np.ndarray,
        ranges: np.ndarray | None,
    ) -> None:
        self.shifts, self.power, self.smooth, self.floor = shifts, power, smooth, floor
        # Smoothing carries a steep edge into bins that hold no echo of their own.
        self.loud = (smooth > _OVER_FLOOR * floor) & (power > _OVER_FLOOR / 2 * floor)
        halves = np.array_split(smooth, 2, axis=-1)
        below, above = (quantile(half, _CONTINUUM_SHARE) for half in halves)
        self.continuum = np.fmax(np.where(shifts < 0, below, above), floor)
        # A line falls away on both sides, which the flank of a hump about zero Doppler does not.
        height = smooth / np.fmax(np.fmax(below, above), floor)
        # A masked bin is taken to be like that of the other line, so that it tells against neither.
        self.height = np.fmax(np.where(np.isnan(smooth), height[..., ::-1, :], height), 1)
        self.has_neighbours = ranges is not None and ranges.size >= _NEIGHBOURS
        self.paired_height = self.height.min(axis=-2, keepdims=True)
        self.lasting_height = _through_cells(self.height) if self.has_neighbours else self.height


class _Branch(NamedTuple):
    """The strongest branch of the lines. All but `bins` have one shift, as (..., 2 or 1, 1)."""

    bins: np.ndarray
    shift: np.ndarray
    peak: np.ndarray  # its place among the shifts
    top: np.ndarray
    found: np.ndarray  # whether each line shows
    shows: np.ndarray  # whether either does


def _main_branch(echo: _Echo, sought: np.ndarray, pairing: np.ndarray, apart: float) -> _Branch:
    """The run of bins about the shift that best suits both lines, and the cells around."""
    # The root favours two modest lines over one loud ship.
    evidence = np.sqrt(np.log(echo.lasting_height)) + np.sqrt(np.log(echo.paired_height))
    score = np.where(sought, evidence.sum(axis=-2, keepdims=True), -1)
    shift = echo.shifts[score.argmax(axis=-1, keepdims=True)]
    near = sought & (np.abs(echo.shifts - shift) <= pairing) & np.isfinite(echo.smooth)
    peak = np.where(near, evidence, -1).argmax(axis=-1, keepdims=True)
    if apart:
        near = sought & (np.abs(echo.shifts - shift) <= apart)
        peak = np.where(near, np.nan_to_num(echo.smooth), -1).argmax(axis=-1, keepdims=True)
    top, height, lasting = (
        np.take_along_axis(each, peak, -1)
        for each in (echo.smooth, echo.height, echo.lasting_height)
    )
    top = np.where(near.any(axis=-1, keepdims=True), top, np.nan)
    paired = height.min(axis=-2, keepdims=True) > _OVER_FLOOR
    found = height > np.where(paired, _PROMINENCE, _LONE_PROMINENCE)

    line = echo.smooth
    foot = np.fmax(np.fmax(top / _DROP, _OVER_FLOOR * echo.floor), _OVER_CONTINUUM * echo.continuum)
    dip = (line <= np.roll(line, 1, axis=-1)) & (line <= np.roll(line, -1, axis=-1))
    ends = (line < foot) | (dip & (line < top / _NULL))
    inside = _run_about(peak, ends) & (echo.power > foot / 2)
    if echo.has_neighbours:
        # A faint line counts if it carries on one that was found in the nearer cells.
        found &= paired | (lasting > _PROMINENCE)
        nearer = np.logical_or.accumulate((inside & found).any(axis=-2, keepdims=True))
        found |= (lasting > _OVER_FLOOR) & np.take_along_axis(nearer, peak, -1)
    found &= np.isfinite(top)
    return _Branch(
        inside & found, shift, peak, top, found, np.asarray(found.any(axis=-2, keepdims=True))
    )


def _sidebands_could_explain(
    echo: _Echo, main: _Branch, hidden: np.ndarray, bragg: float
) -> np.ndarray:
    """Whether each bin is both weak enough for a sideband, and has a twin.

    Waves of spectrum S(Δ) move the Bragg waves to and fro, which gives each sideband K² S(Δ) / 2 of
    the line's power per hertz. In a saturated sea S = α g² / (2π)⁴ Δ⁵, and so that is α f_B⁴ / 2Δ⁵.
    """
    shifts, step = echo.shifts, echo.shifts[1] - echo.shifts[0]
    excess = np.fmax(echo.smooth - echo.floor, 0)
    # A `hidden` part of a line may be far stronger than what shows.
    sources = np.where(hidden, _NULL * excess.max(axis=(-1, -2), keepdims=True), excess)
    # The most that all the bins' sidebands can add up to, by a convolution.
    size = next_fast_len(2 * shifts.size)
    apart = step * np.minimum(np.arange(size), size - np.arange(size))
    share = _PHILLIPS * bragg**4 / (2 * np.maximum(apart, LONGEST_WAVE) ** 5)
    share = np.minimum(share, _DENSEST_SIDEBAND) * (apart >= LONGEST_WAVE) * step
    # Far from a weak line, its second order owes as much to the waves of the strong one.
    sources = np.maximum(sources, sources[..., ::-1, :] / LOPSIDED)
    bound = irfft(rfft(sources, size) * rfft(share), size)[..., : shifts.size]

    # The twin is the highest level near the bin's mirror image in the main branch.
    weights = np.where(main.bins, excess, 0).sum(axis=-2, keepdims=True)
    centre = (weights @ shifts) / np.maximum(weights.sum(axis=-1), 1e-300)
    mirror = np.round((2 * centre[..., None] - shifts - shifts[0]) / step).astype(int)
    levels = np.where(np.isnan(echo.smooth), np.inf, echo.smooth)
    levels = maximum_filter1d(levels, 2 * round(LONGEST_WAVE / 2 / step) + 1)
    twin = np.take_along_axis(levels, mirror.clip(0, shifts.size - 1), -1)
    twin = np.where((mirror < 0) | (mirror >= shifts.size), np.inf, twin)
    # Waves that meet head on fill the middle of the spectrum, with no twin.
    between = np.abs(bragg * SIGNS + shifts) < _BETWEEN * bragg
    middle = _BETWEEN_SHARE * weights.sum(axis=-1, keepdims=True) * step / bragg
    return excess < np.maximum(np.minimum(bound, LOPSIDED * twin), between * middle)


def _other_branches(echo: _Echo, no_sideband: np.ndarray) -> np.ndarray:
    """The runs of bins that are no sidebands, and that are no ships either.

    Such a run is in both lines; or else it is wider than a ship, and runs on through the cells.
    """
    loud = no_sideband & echo.loud & (echo.height > _OVER_FLOOR)
    edges = np.diff(loud, axis=-1, prepend=False, append=False)
    starts, stops = np.reshape(np.flatnonzero(edges), (-1, 2)).T
    lengths = stops - starts
    first = np.cumsum(lengths) - lengths  # where each run starts among the loud bins

    def over_runs(reduce: np.ufunc, values: np.ndarray) -> np.ndarray:
        return reduce.reduceat(values[loud], first) if first.size else np.empty(0)

    kept = over_runs(np.maximum, echo.paired_height * loud[..., ::-1, :]) > _PROMINENCE
    if echo.has_neighbours:
        wide = over_runs(np.add, echo.power) > _SMOOTHING / 2 * over_runs(np.maximum, echo.power)
        kept |= wide & (over_runs(np.maximum, echo.lasting_height) > _OVER_FLOOR)
    branches = np.zeros(loud.shape, bool)
    branches[loud] = np.repeat(kept, lengths)
    return branches


def _steady_interference(smooth: np.ndarray, ranges: np.ndarray | None) -> np.ndarray:
    """The level that a bin has at every range, if it fades more slowly than the sea's echo.

    That falls at least as the cube of the range, so the ranges must differ enough to show it.
    """
    if ranges is None or ranges.size < 2 * _NEIGHBOURS:
        return np.zeros(smooth.shape[-1])
    # The farthest quarter of the ranges is held against the last in which the sea is much louder.
    groups = np.array_split(np.arange(ranges.size), 4)
    levels = np.array([np.sort(smooth[group], axis=0)[group.size // 2] for group in groups])
    fading = np.array([(ranges[groups[-1]].mean() / ranges[group].mean()) ** 3 for group in groups])
    if not (apart := np.flatnonzero(fading > _LEAST_FADING)).size:
        return np.zeros(smooth.shape[-1])
    steady = levels[apart[-1]] < math.sqrt(fading[apart[-1]]) * levels[-1]
    return np.where(steady, levels.min(axis=0), 0)


def smoothed(power: np.ndarray, bins: int = _SMOOTHING) -> np.ndarray:
    """The running mean of the bins that are not masked; NaN in those that are."""
    usable = np.isfinite(power)
    total = uniform_filter1d(np.where(usable, power, 0).astype(float), bins, axis=-1)
    if usable.all():
        return total
    return total / np.where(usable, uniform_filter1d(usable * 1.0, bins, axis=-1), np.nan)


def quantile(power: np.ndarray, share: float) -> np.ndarray:
    """The level under which this share of each spectrum's bins lie, masked bins aside."""
    known = np.isfinite(power).sum(axis=-1, keepdims=True)
    return np.take_along_axis(np.sort(power, axis=-1), (share * known).astype(int), axis=-1)


def _through_cells(values: np.ndarray) -> np.ndarray:
    """The highest level that each value keeps through some run of neighbouring range cells."""
    runs = len(values) - _NEIGHBOURS + 1
    lowest = functools.reduce(np.minimum, (values[n : n + runs] for n in range(_NEIGHBOURS)))
    kept = np.ones_like(values)
    for n in range(_NEIGHBOURS):
        np.maximum(kept[n : n + runs], lowest, out=kept[n : n + runs])
    return kept


def _run_about(peak: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The bins that have no end between them and the peak."""
    run = np.cumsum(ends, axis=-1)
    return ~ends & (run == np.take_along_axis(run, peak, axis=-1))
