"""Radial currents from a SeaSonde's or a WERA's own files.

For many files, -o x.zarr keeps memory small and resumes, and --scheduler uses a Dask cluster.
"""

import functools
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from seaecho.currents.radials import radials
from seaecho.results import settings_of
from seaecho.scenario.schema import Scenario
from seaecho.scenario.series.times import over_periods, radar_table
from seaecho.scenario.summary import Summary, counted, number
from seaecho.scenario.verb import Verb


def _compute(
    scenario: Scenario, store: Path | None = None, scheduler: str | None = None
) -> xr.Dataset:
    table = radar_table(scenario, "radials")
    table.refuses("normal_deg", because="radials, which finds the bearings itself,")
    function = functools.partial(
        radials,
        pattern=table.pattern(),
        depth=scenario.sea.depth,
        merge=True,
        **table.arguments("sector_deg", "first_order", "max_current_ms"),
    )
    return over_periods(scenario, function, store, scheduler)


def _summary(result: xr.Dataset) -> Summary:
    current, ranges = result["normal_current"], result["range"].values / 1e3
    times = np.datetime_as_string(result["time"].values[[0, -1]], "s", timezone="UTC")
    measures = {"count": current.count(), "square": (current**2).sum()}
    totals = xr.Dataset(measures).compute()  # in one pass over a store
    vectors = int(totals["count"])
    return {
        "site": result.attrs["site"],
        "frequency_mhz": result.attrs["frequency"] / 1e6,
        "method": settings_of(result)["method"],
        "files": int(result.attrs["files"]),
        "skipped_files": result.attrs["skipped_files"].splitlines(),
        "maps": result.sizes["time"],
        "failed_maps": int((result["reason"].values != "").sum()),
        "first_time": str(times[0]),
        "last_time": str(times[1]),
        "ranges": ranges.size,
        "min_range_km": ranges[0],
        "max_range_km": ranges[-1],
        "bearings": result.sizes["bearing"],
        "vectors": vectors,
        "rms_current_ms": number(np.sqrt(totals["square"] / vectors)) if vectors else None,
    }


def _lines(summary: Summary) -> Iterator[str]:
    yield (
        f"Radial currents of {summary['site']} at {summary['frequency_mhz']:.4g} MHz, by "
        f"{summary['method']}, from {counted(summary['files'], 'file')}"
    )
    times = " to ".join(dict.fromkeys((summary["first_time"], summary["last_time"])))
    yield f"  {counted(summary['maps'], 'map')}: {times}"
    yield (
        f"  {counted(summary['ranges'], 'range')} from {summary['min_range_km']:.1f} to "
        f"{summary['max_range_km']:.1f} km, and {counted(summary['bearings'], 'bearing')}"
    )
    if summary["vectors"]:
        share = summary["vectors"] / (summary["maps"] * summary["ranges"] * summary["bearings"])
        yield (
            f"  {summary['vectors']:,} currents, in {100 * share:.0f} % of the cells; their rms is "
            f"{summary['rms_current_ms']:.2f} m/s"
        )


def _table(result: xr.Dataset) -> xr.Dataset:
    return result[["normal_current", "current_spread", "solutions"]].rename(range="range_m")


VERB = Verb(
    title="Radial currents",
    compute=_compute,
    compute_many=_compute,
    summary=_summary,
    lines=_lines,
    table=_table,
    figure="seaecho.plot.radials:draw_radials",
)
