"""The summary and the table of a retrieval at many times, or in many cells."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from seaecho.measured.clock import time_labels
from seaecho.measured.qc import flag_counts, reason_counts
from seaecho.retrieval.report.verdict import without_bad
from seaecho.scenario.series.arguments import QUANTITIES, theory_in_words, theory_summary
from seaecho.scenario.series.times import times_summary
from seaecho.scenario.summary import Summary, aligned, counted, number, shown

_COLUMNS = {name: each for name, each in QUANTITIES.items() if not name.startswith("current")}
_MOST_ROWS = 12


def series_summary(result: xr.Dataset) -> Summary:
    """An array's figures are the medians of its cells. What is bad is only counted."""
    result = without_bad(result)
    rows = result[[*_COLUMNS, "hs_interval", "reason"]].isel(time=slice(_MOST_ROWS)).compute()
    hs = result["hs"].to_series().dropna()
    return {
        **theory_summary(result),
        "site": result.attrs.get("site"),
        "files": int(result.attrs["files"]),
        **times_summary(result, "times"),
        "cells": {dim: result.sizes[dim] for dim in result["hs"].dims[1:]},
        "results": result["hs"].size,
        "with_waves": hs.size,
        "median_hs_m": number(hs.median()),
        "min_hs_m": number(hs.min()),
        "max_hs_m": number(hs.max()),
        "flags": reason_counts(result["quality_flags"]),
        "qc": flag_counts(result["qc_flag"]),
        "qc_reasons": reason_counts(result["qc_reasons"]),
        "first_results": [
            {
                "time": label,
                **{key: _median(rows[name][n]) for name, (key, *_) in _COLUMNS.items()},
                "hs_interval_m": [_median(rows["hs_interval"][n, ..., end]) for end in (0, 1)],
            }
            for n, label in enumerate(time_labels(rows["time"].values))
        ],
    }


def _median(values: xr.DataArray) -> float | None:
    known = values.values[values.notnull().values]
    return float(np.median(known)) if known.size else None


def series_lines(summary: Summary) -> Iterator[str]:
    site = f" of {summary['site']}" if summary["site"] else ""
    yield f"Retrieved at {theory_in_words(summary)}"
    yield f"  {counted(summary['times'], 'time')}, from {counted(summary['files'], 'file')}{site}"
    if cells := summary["cells"]:
        sizes = " and ".join(counted(size, dim) for dim, size in cells.items())
        yield f"  {sizes}; the table gives their medians"
    first = summary["first_results"]
    columns = [each for each in _COLUMNS.values() if any(row[each[0]] is not None for row in first)]
    rows = [["Time", *(heading for _, heading, _ in columns), "90 % interval of Hs"]]
    for row in first:
        low, high = row["hs_interval_m"]
        interval = "" if low is None else f"{low:.2f} to {high:.2f}"
        rows.append([str(row["time"]), *(shown(row[k], form) for k, _, form in columns), interval])
    yield from aligned(rows)
    if more := summary["times"] - len(first):
        yield f"  and {more:,} more, up to {summary['last_time']}"
    if summary["with_waves"] and summary["results"] > len(first):
        yield (
            f"Hs runs from {summary['min_hs_m']:.2f} to {summary['max_hs_m']:.2f} m, in "
            f"{summary['with_waves']:,} of {summary['results']:,} results"
        )
    counts = ", ".join(f"{count:,} {name}" for name, count in summary["qc"].items())
    yield f"Waves: {counts}" + " and left out" * bool(summary["qc"]["bad"])
    for label, key in (("Reasons", "qc_reasons"), ("Flags", "flags")):
        raised = ", ".join(f"{name} ({count:,})" for name, count in summary[key].items())
        yield f"{label}: {raised or 'none'}"


def series_table(result: xr.Dataset) -> xr.Dataset:
    """One row for each time, and for each of an array's cells. What is bad is blank."""
    columns: dict[str, xr.DataArray] = {}
    result = without_bad(result)
    for name, (key, *_) in QUANTITIES.items():
        if name in result:
            low, high = (result[f"{name}_interval"].isel(bound=n, drop=True) for n in (0, 1))
            columns |= {key: result[name], f"{key}_low": low, f"{key}_high": high}
    if "range" in result["hs"].dims:
        columns["normal_current_ms"] = result["normal_current"]
    flags = ["quality_flags", "reason", "qc_flag", "qc_reasons"]
    if "current_speed_ms" in columns or "normal_current_ms" in columns:
        flags.append("current_qc_flag")
    table = xr.Dataset(columns | {name: result[name] for name in flags})
    return table.rename(range="range_m") if "range" in table.dims else table
