"""Which Doppler bins hold the Bragg lines, when currents have spread and shifted them.

The thresholds are empirical. Those that end a line are a SeaSonde's usual settings.
"""

import math

import numpy as np
import xarray as xr
from scipy.ndimage import uniform_filter1d

from seaecho.errors import warn

_SMOOTHING = 5  # bins
# Ratios of powers. A line ends this far below its peak, or at a null this far below it,
_DROP, _NULL = 100.0, 10.0
# or on coming this near to the noise, or to the second order round it.
_OVER_NOISE, _OVER_CONTINUUM = 4.0, 3.0
# Its peak stands this far over both of those, and farther if there is no sign of the other line.
_PROMINENCE, _LONE_PROMINENCE = 12.0, 30.0
# Shares of the Bragg frequency: the farthest search, the span of the continuum, and the distance of
# a line's peak from the shift that suits both lines.
_FARTHEST, _CONTINUUM, _PAIRING = 0.8, 0.6, 0.1
_NOTABLE = 0.1  # of the spectra that have lines


def first_order_bins(
    power: np.ndarray, doppler: np.ndarray, bragg: float, largest_shift: float = math.inf
) -> np.ndarray:
    """True in the bins of the Bragg lines, for spectra on the last axis of `power`.

    A current shifts both lines alike, so the search starts from the shift at which their product is
    greatest. That passes over a ship or interference, which stands beside one line only.

    Args:
        power: Linear power. NaN marks a bin that is blank.
        doppler: Even, rising bin centres, in hertz.
        bragg: The Bragg frequency, in hertz.
        largest_shift: The most by which a current may shift the lines, in hertz.
    """
    smooth = uniform_filter1d(np.nan_to_num(power.astype(float)), _SMOOTHING, axis=-1)
    noise = np.maximum(_lower_quartile(smooth), 1e-20 * smooth.max(initial=1e-200))
    bins_per_bragg = bragg / (doppler[1] - doppler[0])
    centres = [int(np.abs(doppler - side * bragg).argmin()) for side in (-1, 1)]
    room = min(centres[0], doppler.size - 1 - centres[1])

    def windows(share: float) -> list[slice]:
        half = min(int(share * bins_per_bragg), room)
        return [slice(centre - half, centre + half + 1) for centre in centres]

    searched = windows(min(largest_shift / bragg, _FARTHEST))
    continua = [_lower_quartile(smooth[..., w]) for w in windows(_CONTINUUM)]
    negative, positive = (
        np.maximum(smooth[..., window], continuum)
        for window, continuum in zip(searched, continua, strict=True)
    )
    place = np.arange(negative.shape[-1])
    shift = (negative * positive).argmax(axis=-1, keepdims=True)
    paired = np.abs(place - shift) <= _PAIRING * bins_per_bragg

    lines = [smooth[..., window] for window in searched]
    peaks = [np.where(paired, line, 0).argmax(axis=-1, keepdims=True) for line in lines]
    tops = [np.take_along_axis(line, peak, -1) for line, peak in zip(lines, peaks, strict=True)]
    heights = [top / np.maximum(noise, each) for top, each in zip(tops, continua, strict=True)]
    needed = np.where(np.minimum(*heights) > _OVER_NOISE, _PROMINENCE, _LONE_PROMINENCE)

    # Where both lines lie beyond the search, it would take their second order for them.
    farthest = [smooth[..., window].max(axis=-1, keepdims=True) for window in windows(_FARTHEST)]
    beyond = np.all([far > _NULL * top for far, top in zip(farthest, tops, strict=True)], axis=0)
    beyond &= np.minimum(*farthest) > _LONE_PROMINENCE * np.maximum(*continua)
    needed[beyond] = np.inf

    chosen = np.zeros(power.shape, bool)
    for window, continuum, line, peak, top, height in zip(
        searched, continua, lines, peaks, tops, heights, strict=True
    ):
        floor = np.maximum(
            top / _DROP, np.maximum(_OVER_NOISE * noise, _OVER_CONTINUUM * continuum)
        )
        dip = (line <= np.roll(line, 1, axis=-1)) & (line <= np.roll(line, -1, axis=-1))
        ends = (line < floor) | (dip & (line < top / _NULL))
        # The line is the run of bins about its peak with no end between.
        run = np.cumsum(ends, axis=-1)
        inside = ~ends & (run == np.take_along_axis(run, peak, axis=-1))
        # Smoothing carries a steep edge into bins that hold no echo of their own.
        chosen[..., window] = (height > needed) & inside & (power[..., window] > floor / 2)
        beyond |= chosen[..., [window.start, window.stop - 1]].any(axis=-1, keepdims=True)
    with_lines = (beyond[..., 0] | chosen.any(axis=-1)).sum()
    if largest_shift < _FARTHEST * bragg and beyond.sum() > _NOTABLE * with_lines:
        warn(
            "Some Bragg lines reach beyond the fastest current that was looked for, and are cut "
            "short or left out. Raise max_current (max_current_ms in a scenario)."
        )
    return chosen


def _lower_quartile(power: np.ndarray) -> np.ndarray:
    """The level beneath the lines, even where fast currents spread them over most of the bins."""
    return np.percentile(power, 25, axis=-1, keepdims=True)


def stored_bins(spectra: xr.Dataset, found: np.ndarray) -> np.ndarray:
    """True within one file's limits, as (range, doppler). `found` is ours, to check them by."""
    lowest, highest = (
        spectra[f"first_order_{end}"].transpose("range", "side").values[..., None]
        for end in ("lowest", "highest")
    )
    inside = (spectra["doppler"].values >= lowest) & (spectra["doppler"].values <= highest)
    width, ours = inside.sum(axis=-1), (inside & found[:, None]).sum(axis=-1)
    usual = np.median(width[ours > 0]) if ours.any() else np.inf
    if (doubtful := ((width > 2 * usual) & (width > 4 * ours)).any(axis=1)).any():
        ranges = spectra["range"].values[doubtful] / 1e3
        warn(
            f"From {ranges[0]:.3g} to {ranges[-1]:.3g} km the file's first-order limits are far "
            "wider than any Bragg line there, so interference may be read as fast currents. "
            'first_order = "own" leaves it out.'
        )
    return inside[:, 0] | inside[:, 1]
