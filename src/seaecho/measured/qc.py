"""QARTOD's flags, and the verdict that several tests give together.

The values are those of IOOS's manuals for the quality control of real-time data.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

GOOD, NOT_EVALUATED, SUSPECT, BAD, MISSING = 1, 2, 3, 4, 9
MEANINGS = {
    GOOD: "good",
    NOT_EVALUATED: "not_evaluated",
    SUSPECT: "suspect",
    BAD: "bad",
    MISSING: "missing",
}


def graded(*, bad: Any = False, suspect: Any = False, evaluated: Any = True) -> np.ndarray:
    """One test's flags, from masks that broadcast together."""
    flags = np.where(bad, BAD, np.where(suspect, SUSPECT, GOOD))
    return np.where(evaluated, flags, NOT_EVALUATED).astype(np.int8)


def flag_attributes(long_name: str) -> dict[str, Any]:
    return {
        "long_name": long_name,
        "flag_values": np.array(list(MEANINGS), np.int8),
        "flag_meanings": " ".join(MEANINGS.values()),
    }


def mask_attributes(long_name: str, names: Sequence[str]) -> dict[str, Any]:
    """Those of a variable with one bit for each name."""
    masks = 1 << np.arange(len(names), dtype=np.int32)
    return {"long_name": long_name, "flag_masks": masks, "flag_meanings": " ".join(names)}


def worst(*tests: Any) -> np.ndarray:
    """The worst flag of the tests that were evaluated. Their flags broadcast together."""
    flags = np.stack(np.broadcast_arrays(*tests))
    highest = np.where((flags == NOT_EVALUATED) | (flags == MISSING), 0, flags).max(axis=0)
    return np.where(highest, highest, NOT_EVALUATED).astype(np.int8)


def verdict(tests: Mapping[str, Any], values: xr.Variable) -> dict[str, xr.Variable]:
    """`qc_flag`, the worst flag of any test that was evaluated, and `qc_reasons`, which says why.

    Args:
        tests: Each test's flags, which broadcast against `values`. A test's place is its bit in
            stored results, so add new ones at the end.
        values: What was tested. NaN is missing.
    """
    present = np.isfinite(values.values)
    flags = np.stack([np.broadcast_to(each, values.shape) for each in tests.values()])
    flag = np.where(present, worst(*flags), MISSING).astype(np.int8)
    why = mask_attributes("the tests that found the value suspect or bad", list(tests))
    reasons = np.tensordot(why["flag_masks"], ((flags == SUSPECT) | (flags == BAD)) & present, 1)
    attrs = flag_attributes("worst flag of the tests") | {"standard_name": "aggregate_quality_flag"}
    return {
        "qc_flag": xr.Variable(values.dims, flag, attrs),
        "qc_reasons": xr.Variable(values.dims, reasons.astype(np.int32), why),
    }


def unless_bad(result: xr.Dataset, name: str) -> xr.DataArray:
    """A variable, with NaN where the flag that it names in `ancillary_variables` is bad.

    Results of releases that had no flags are left whole.
    """
    values = result[name]
    for ancillary in values.attrs.get("ancillary_variables", "").split():
        if ancillary.endswith("qc_flag") and ancillary in result:
            return values.where(result[ancillary] != BAD)
    return values


def reason_counts(reasons: xr.DataArray) -> dict[str, int]:
    """How many values raise each bit of a variable of `flag_masks`, if any does."""
    bits = np.nan_to_num(reasons.data).astype(np.int32)
    counts = _counts([(bits & mask) != 0 for mask in reasons.attrs["flag_masks"]])
    pairs = zip(reasons.attrs["flag_meanings"].split(), counts, strict=True)
    return {name: count for name, count in pairs if count}


def flag_counts(flags: xr.DataArray) -> dict[str, int]:
    """How many values are good, suspect and bad."""
    counts = _counts([flags.data == flag for flag in (GOOD, SUSPECT, BAD)])
    return dict(zip(("good", "suspect", "bad"), counts, strict=True))


def _counts(masks: list[Any]) -> list[int]:
    """Those of a store are counted in one pass, a part at a time."""
    return np.asarray(np.stack([mask.sum() for mask in masks])).tolist()


def median_of_known(values: np.ndarray) -> np.ndarray:
    """The median along the last axis, NaN aside. It is many times quicker than `nanmedian`."""
    known = np.isfinite(values).sum(axis=-1, keepdims=True)
    middles = np.concatenate([np.maximum(known - 1, 0) // 2, known // 2], axis=-1)
    return np.take_along_axis(np.sort(values), middles, -1).mean(axis=-1)
