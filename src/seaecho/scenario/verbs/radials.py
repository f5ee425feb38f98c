"""Radial or elliptical currents, with QARTOD's flags, from SeaSonde, WERA or LLUV files.

-o "RDLm_{site}_{time}.ruv" writes an LLUV file for each time, and .euv does so for a bistatic link.
-o x.zarr keeps memory small and adds new files on a rerun, and --scheduler uses a Dask cluster.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from seaecho.currents.antenna import loops_in_words
from seaecho.errors import InputError
from seaecho.io.lluv import ctf
from seaecho.io.lluv.write import FORMATS
from seaecho.measured import qc
from seaecho.measured.current_map import TITLE
from seaecho.results import settings_of
from seaecho.scenario.schema import Scenario
from seaecho.scenario.series.radials import lluv_series, spectra_series
from seaecho.scenario.series.times import times_summary
from seaecho.scenario.summary import Summary, counted, number
from seaecho.scenario.uses import Uses
from seaecho.scenario.verb import Verb

_COLUMNS = ("normal_current", "current_spread", "solutions", "qc_flag", "qc_reasons")


def _compute(
    scenario: Scenario, store: Path | None = None, scheduler: str | None = None
) -> xr.Dataset:
    if len(scenario.measured) != 1:
        raise InputError(
            f"radials needs one [[measured]] table, and there are {len(scenario.measured)}. Its "
            'file names the files of one link, as in "CSS_*.cs". totals takes several.'
        )
    series = lluv_series if scenario.measured[0].holds(ctf.recognises) else spectra_series
    return series(scenario, store, scheduler)


def _summary(result: xr.Dataset) -> Summary:
    current, ranges = qc.unless_bad(result, "normal_current"), result["range"].values / 1e3
    measures = {"count": current.count(), "square": (current**2).sum()}
    totals = xr.Dataset(measures).compute()  # in one pass over a store
    vectors, frequency = int(totals["count"]), result.attrs.get("frequency")
    return {
        "site": result.attrs["site"],
        "frequency_mhz": frequency and frequency / 1e6,
        "method": settings_of(result).get("method"),
        "bistatic": "transmitter_latitude" in result.attrs,
        "latitude_deg": result.attrs.get("radar_latitude"),
        "longitude_deg": result.attrs.get("radar_longitude"),
        "files": int(result.attrs["files"]),
        **times_summary(result, "maps"),
        "cells": result["normal"].size,
        "ranges": result.sizes.get("range"),
        "min_range_km": number(ranges.min(initial=np.inf)),
        "max_range_km": number(ranges.max(initial=-np.inf)),
        "bearings": result.sizes.get("bearing"),
        "vectors": vectors,
        "rms_current_ms": number(np.sqrt(totals["square"] / vectors)) if vectors else None,
        "flags": qc.flag_counts(result["qc_flag"]),
        "reasons": qc.reason_counts(result["qc_reasons"]),
        **_antenna(result),
    }


def _antenna(result: xr.Dataset) -> Summary:
    """How many maps have each fault, and the loops' latest amplitudes and phases."""
    if "antenna_faults" not in result:
        return {}
    facts: Summary = {"antenna_faults": qc.reason_counts(result["antenna_faults"])}
    if "loop" in result.dims:
        loops = result[["loop_amplitude", "loop_phase"]].compute().dropna("time")
        for name, key in (("loop_amplitude", "loop_amplitudes"), ("loop_phase", "loop_phases_deg")):
            facts[key] = loops[name][-1].values.tolist() if loops.sizes["time"] else None
    return facts


def _lines(summary: Summary) -> Iterator[str]:
    band = f" at {summary['frequency_mhz']:.4g} MHz" if summary["frequency_mhz"] else ""
    method = f", by {summary['method']}" if summary["method"] else ""
    yield (
        f"{'Elliptical' if summary['bistatic'] else 'Radial'} currents of {summary['site']}{band}"
        f"{method}, from {counted(summary['files'], 'file')}"
    )
    latitude, longitude = summary["latitude_deg"], summary["longitude_deg"]
    if latitude is not None:
        yield f"  Receiver: latitude {latitude:.4f}, longitude {longitude:.4f}"
    times = " to ".join(dict.fromkeys((summary["first_time"], summary["last_time"])))
    yield f"  {counted(summary['maps'], 'map')}: {times}"
    if summary["ranges"]:
        yield (
            f"  {counted(summary['ranges'], 'range')} from {summary['min_range_km']:.1f} to "
            f"{summary['max_range_km']:.1f} km, and {counted(summary['bearings'], 'bearing')}"
        )
    if summary["vectors"]:
        share = summary["vectors"] / (summary["maps"] * summary["cells"])
        yield (
            f"  {summary['vectors']:,} currents that are not bad, in {100 * share:.0f} % of the "
            f"cells; their rms is {summary['rms_current_ms']:.2f} m/s"
        )
    yield "  Flags: " + ", ".join(f"{count:,} {word}" for word, count in summary["flags"].items())
    headings = {"reasons": "Reasons", "antenna_faults": "Maps with faults of the antenna"}
    for key, heading in headings.items():
        if counts := summary.get(key):
            yield f"  {heading}: " + ", ".join(f"{name} ({n:,})" for name, n in counts.items())
    if summary.get("loop_amplitudes"):
        yield f"  {loops_in_words(summary['loop_amplitudes'], summary['loop_phases_deg'])}"


def _table(result: xr.Dataset) -> xr.Dataset:
    return result[[name for name in _COLUMNS if name in result]].rename(range="range_m")


VERB = Verb(
    title=TITLE,
    uses=Uses(
        keys="measured quality sea.depth_m propagation.land propagation.shore_tolerance_km "
        "radar.frequency_mhz",
        ignores="measured.averages measured.scale measured.variable measured.doppler_variable "
        "measured.receiver sea.depth_file transmitter.l*_deg",
        leaves="sea propagation radar",
    ),
    compute=_compute,
    compute_many=_compute,
    summary=_summary,
    lines=_lines,
    table=_table,
    figure="seaecho.plot.radials:draw_currents",
    formats={suffix: FORMATS[suffix] for suffix in (".ruv", ".euv")},
)
