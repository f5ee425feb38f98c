"""QARTOD's verdict on retrieved waves and currents: from their flags, their intervals, and their
neighbours in space and time."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from seaecho.errors import warn
from seaecho.geometry.position import turn
from seaecho.measured.qc import BAD, GOOD, SUSPECT, graded, reason_counts, unless_bad, verdict
from seaecho.retrieval.report.flag_bits import flag_variable

# What each flag makes of a result. The fit and its intervals allow for the flags that are not here.
# A reason's place is its bit in stored results, so add new ones at the end.
_OF_WAVES = {
    "line_spacing": BAD,
    "masked_line": BAD,
    "poor_fit": BAD,
    "wide_beam": SUSPECT,
    "one_line": SUSPECT,
    "interference": SUSPECT,
    "clipped": SUSPECT,
    "looks_disagree": SUSPECT,
    "low_snr": SUSPECT,
    "saturation": SUSPECT,
    "ambiguous_wind": SUSPECT,
}
_OF_CURRENTS = {
    "line_spacing": BAD,
    "looks_disagree": BAD,
    "poor_fit": SUSPECT,
    "wide_beam": SUSPECT,
    "one_line": SUSPECT,
    "interference": SUSPECT,
    "spread_lines": SUSPECT,
}
_WAVES = "hs", "tp", "tm01", "waves_from", "wind_from", "efth"
_CURRENTS = "normal_current", "current_speed", "current_toward"
# Factors in Hs. Sound cells of one sea lie within the first of their median, as their intervals
# say. A height that may be off by the second says nothing.
_WILD, _UNKNOWN = 1.5, 2.0
_SLIGHT = 0.3  # m; radars and buoys differ by this much in any sea
_AROUND = 2  # wave cells on each side, so that a few wild ones cannot sway their median
SPAN = np.timedelta64(3, "h")  # on each side; a storm lasts longer
_GROWTH = 0.15  # of ln Hs in an hour, in a rising gale
_FEWEST = 3  # heights, of which a median can outvote one


def with_wave_verdict(result: xr.Dataset) -> xr.Dataset:
    """A result with `qc_flag` and `qc_reasons`. It may hold many times, and an array's cells."""
    hs, ends = result["hs"], result["hs_interval"]
    doubt = np.sqrt((ends.isel(bound=1) / ends.isel(bound=0)).transpose(*hs.dims).values)
    tests: dict[str, Any] = _flag_tests(result, _OF_WAVES) | {
        "wide_interval": graded(bad=doubt > _UNKNOWN, suspect=doubt > _WILD),
        "antenna": _of_currents(result, "antenna"),
    }
    for name, test in (("spatial_median", _in_space), ("temporal_median", _in_time)):
        tests[name] = test(hs.where(verdict(tests, hs.variable)["qc_flag"] != BAD))
    tests["location"] = _of_currents(result, "location") if "range" in hs.dims else GOOD
    return _naming(result, _WAVES, verdict(tests, hs.variable))


def with_current_verdict(result: xr.Dataset) -> xr.Dataset:
    """The result of some looks, with one `current_qc_flag` for all its currents."""
    flags = verdict(_flag_tests(result, _OF_CURRENTS), result["normal_current"].variable.mean())
    return _naming(result, _CURRENTS, {f"current_{name}": each for name, each in flags.items()})


def without_bad(result: xr.Dataset) -> xr.Dataset:
    """A result as summaries, tables and pictures show it, with NaN for all that is bad."""
    return result.assign({name: unless_bad(result, str(name)) for name in result})


def warn_of_bad_waves(result: xr.Dataset) -> None:
    if (bad := result["qc_flag"] == BAD).any():
        cells = f" in {int(bad.sum())} of {bad.size} cells" * (bad.size > 1)
        reasons = ", ".join(reason_counts(result["qc_reasons"].where(bad)))
        warn(f"The waves are flagged bad{cells} ({reasons}). Use none whose qc_flag is {BAD}.")


def _flag_tests(result: xr.Dataset, grades: Mapping[str, int]) -> dict[str, np.ndarray]:
    flags = result["quality_flags"].values
    return {
        name: np.where(flags & flag_variable([name]).values, grade, GOOD)
        for name, grade in grades.items()
    }


def _naming(result: xr.Dataset, names: Iterable[str], flags: dict[str, xr.Variable]) -> xr.Dataset:
    """With these flags, which the quantities, their intervals and their candidates name."""
    flagged = {
        name + end: result[name + end].assign_attrs(ancillary_variables=" ".join(flags))
        for name in names
        for end in ("", "_interval", "_candidates")
        if name + end in result
    }
    return result.assign(flagged).assign(flags)


def _of_currents(result: xr.Dataset, test: str) -> np.ndarray:
    """What a test made of the currents of the same files, in the same cells."""
    if "current_qc_tests" not in result:
        return graded(evaluated=False)
    flags, hs = result["current_qc_tests"].sel(test=test), result["hs"]
    shared = {"range", "bearing"} - set(hs.dims)
    bad, suspect = ((flags == x).any(list(shared)).transpose(*hs.dims) for x in (BAD, SUSPECT))
    return graded(bad=bad.values, suspect=suspect.values)


def _in_space(hs: xr.DataArray) -> np.ndarray:
    """Each of an array's wave cells against those around it."""
    if "wave_cell_range" not in hs.coords:
        return graded(evaluated=False)
    # The beams span less than a half circle, so this puts them in order across north too.
    beams = hs["wave_cell_bearing"].values
    _, rows, row = np.unique(hs["wave_cell_range"], return_index=True, return_inverse=True)
    _, columns, column = np.unique(turn(beams, beams[0]), return_index=True, return_inverse=True)
    cells = hs.values[..., rows[:, None], columns]
    padded = np.pad(cells, [(0, 0), *[(_AROUND, _AROUND)] * 2], constant_values=np.nan)
    around = np.lib.stride_tricks.sliding_window_view(padded, (2 * _AROUND + 1,) * 2, (1, 2))
    return _against(cells, around.reshape(*cells.shape, -1))[..., row[:, None], column]


def _in_time(hs: xr.DataArray) -> np.ndarray:
    """Each time against those around it. If they lie to one side, the sea may have grown since."""
    if "time" not in hs.dims or hs["time"].dtype.kind != "M":
        return graded(evaluated=False)
    time, values, flags = hs["time"].values, np.moveaxis(hs.values, 0, -1), []
    windows = map(
        slice, np.searchsorted(time, time - SPAN), time.searchsorted(time + SPAN, "right")
    )
    for n, near in enumerate(windows):
        hours = abs(np.median((time[near] - time[n]) / np.timedelta64(1, "h")))
        flags.append(_against(values[..., n], values[..., near], _WILD * np.exp(_GROWTH * hours)))
    return np.array(flags)


def _against(hs: np.ndarray, around: np.ndarray, factor: float = _WILD) -> np.ndarray:
    """Heights against the median of those `around` them, on a last axis that includes their own."""
    own, count = hs[..., None], np.isfinite(around).sum(axis=-1)
    higher = (around > np.maximum(own * factor, own + _SLIGHT)).sum(axis=-1)
    lower = (around < np.minimum(own / factor, own - _SLIGHT)).sum(axis=-1)
    return graded(bad=2 * np.maximum(higher, lower) > count, evaluated=count >= _FEWEST)
