"""The windows of time that each give one map, such as the 75 minutes about each hour."""

import math
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seaecho.bounds import Bounds
from seaecho.errors import InputError

INTERVAL = Bounds(at_least=60, at_most=86_400 * 31, unit="s", remedy="An hour is usual.")


class Window(NamedTuple):
    time: np.datetime64  # its middle
    length: float  # s
    times: slice  # those of the files that lie in it
    covered: float = math.nan  # the share that they cover, if it is on the clock


def windows_of(
    measured: xr.Dataset, every: float | None, length: float | None, *, merge: bool
) -> list[Window]:
    """Those of what `read_radar` gave: on the clock, or one for all, or one for each spectrum.

    Files that were read for one window on the clock name it in `window_time` and `window_length`.
    """
    time, attrs, samples = measured["time"].values, measured.attrs, "in_phase" in measured
    seconds = in_seconds(time)
    record = 1 / attrs["sweep_rate"] if samples else 60.0 * attrs.get("coverage_minutes", 0)
    if "window_time" in attrs:
        length, ticks = attrs["window_length"], {np.datetime64(attrs["window_time"]): slice(None)}
    elif every is not None:
        length = length or every
        ticks = clock_windows(seconds, every, length)
    elif merge or samples:
        middle = (time.min() + np.ptp(time) / 2).astype("M8[s]").astype("M8[ns]")
        return [Window(middle, float(np.ptp(seconds) + record), slice(None))]
    else:
        return [Window(one, record, slice(n, n + 1)) for n, one in enumerate(time)]
    return [
        Window(
            tick.astype("M8[ns]"),
            length,
            times,
            _covered_share(seconds[times] - in_seconds(tick), record, length),
        )
        for tick, times in ticks.items()
    ]


def in_seconds(time: np.ndarray | np.datetime64) -> np.ndarray:
    return np.asarray((time - np.datetime64(0, "s")) / np.timedelta64(1, "s"))


def time_labels(times: np.ndarray) -> list[Any]:
    """Dates as text in UTC, for a summary. Times that only count the files stay numbers."""
    return (np.datetime_as_string(times, "s", "UTC") if times.dtype.kind == "M" else times).tolist()


def nearest_times(times: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The place among rising times of the nearest to each that is wanted; the earlier of two."""
    place = times.searchsorted(wanted)
    earlier, later = times.take(place - 1, mode="clip"), times.take(place, mode="clip")
    return times.searchsorted(np.where(wanted - earlier <= later - wanted, earlier, later))


def clock_windows(seconds: np.ndarray, every: float, length: float) -> dict[np.datetime64, slice]:
    """For each tick of the clock, those of some rising times that lie within half a length of it.

    The ticks count from midnight UTC. One that has no time near it is left out.
    """
    first, last = (seconds[0] - length / 2) / every, (seconds[-1] + length / 2) / every
    ticks = every * np.arange(math.ceil(first), math.floor(last) + 1)
    starts = np.searchsorted(seconds, ticks - length / 2)
    stops = np.searchsorted(seconds, ticks + length / 2, "right")
    if not (filled := np.flatnonzero(stops > starts)).size:
        raise InputError(
            f"No file lies within {length / 120:g} minutes of a time on the clock. Average for "
            "longer, or make maps more often."
        )
    return {np.datetime64(round(ticks[n]), "s"): slice(starts[n], stops[n]) for n in filled}


def _covered_share(offsets: np.ndarray, duration: float, length: float) -> float:
    """The share of a window that records cover, given their middles in seconds from its own."""
    starts = np.clip(offsets - duration / 2, -length / 2, length / 2)
    ends = np.clip(offsets + duration / 2, -length / 2, length / 2)
    starts[1:] = np.maximum(starts[1:], ends[:-1])  # where records overlap, the time counts once
    return float(np.sum(ends - starts) / length)
