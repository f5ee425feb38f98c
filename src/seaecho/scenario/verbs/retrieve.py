"""Current, wind direction and waves from measured spectra, or from a radar's own files.

For many times, -o x.zarr keeps memory small and resumes, and --scheduler uses a Dask cluster.
"""

import functools
from collections.abc import Iterator
from pathlib import Path

import xarray as xr

from seaecho.errors import InputError, warn
from seaecho.measured.qc import BAD, MEANINGS, reason_counts
from seaecho.results import along
from seaecho.retrieval.radar_states import tested_in_time
from seaecho.retrieval.report.verdict import SPAN, without_bad
from seaecho.retrieval.retrieve import retrieve
from seaecho.scenario.schema import Scenario
from seaecho.scenario.series.arguments import (
    QUANTITIES,
    look_heading,
    look_summary,
    measured_arguments,
    theory_in_words,
    theory_summary,
)
from seaecho.scenario.series.spectra import retrieved_series
from seaecho.scenario.series.summary import series_lines, series_summary, series_table
from seaecho.scenario.series.times import Across
from seaecho.scenario.summary import Summary, aligned, number
from seaecho.scenario.uses import AGAINST_SPECTRA, SITES, Uses
from seaecho.scenario.verb import Verb

_NO_SECOND_ORDER = "no second order shows above the noise"


def _compute(
    scenario: Scenario, store: Path | None = None, scheduler: str | None = None
) -> xr.Dataset:
    """Of [sea] only the depth is used: its waves and current are what is to be found."""
    radar_files = (table.holds_radar_files() for table in scenario.measured)
    if scenario.quality.model_fields_set and not any(radar_files):
        warn("[quality] tests the currents of a radar's own files, so it has no effect here.")
    across = Across(functools.partial(tested_in_time, quality=scenario.quality.build()), SPAN)
    if (series := retrieved_series(scenario, store, scheduler, across)) is not None:
        return series
    if store or scheduler:
        raise InputError(
            "There is one spectrum for each look, which needs no store or cluster. Write a .nc "
            "file, and leave out --scheduler."
        )
    return retrieve(**measured_arguments(scenario))


def _summary(result: xr.Dataset) -> Summary:
    if "time" in result.dims:
        return series_summary(result)
    flags, result = result.attrs["flags"].split(), without_bad(result)
    return {
        **{key: number(result[name]) for name, (key, *_) in QUANTITIES.items()},
        "intervals_90": {
            key: _known(result[f"{name}_interval"]) or None
            for name, (key, *_) in QUANTITIES.items()
        },
        "wind_from_candidates_deg": _known(result["wind_from_candidates"]),
        "waves_from_candidates_deg": _known(result["waves_from_candidates"]),
        "flags": flags,
        **{key: _verdict(result, key) for key in ("qc", "current_qc")},
        "not_measured": _NO_SECOND_ORDER if "no_second_order" in flags else None,
        "model_error_db": float(result["model_error"]),
        **theory_summary(result),
        "looks": [
            {
                **look_summary(look),
                "normal_current_ms": number(look["normal_current"]),
                "normal_current_interval_ms": _known(look["normal_current_interval"]),
                "second_order_snr_db": float(look["second_order_snr"]),
            }
            for look in along(result, "look")
        ],
    }


def _verdict(result: xr.Dataset, name: str) -> Summary:
    reasons = list(reason_counts(result[f"{name}_reasons"]))
    return {"flag": MEANINGS[int(result[f"{name}_flag"])], "reasons": reasons}


def _known(values: xr.DataArray) -> list[float]:
    return values.values[values.notnull().values].tolist()


def _lines(summary: Summary) -> Iterator[str]:
    if "times" in summary:
        yield from series_lines(summary)
        return
    yield f"Retrieved at {theory_in_words(summary)}"
    rows = [["", "", "90 % interval"]]
    for name, (key, label, form) in QUANTITIES.items():
        if summary[key] is not None:
            ends = (format(end, form) for end in summary["intervals_90"][key])
            rows.append([label, format(summary[key], form), " to ".join(ends)])
        elif either := summary.get(f"{name}_candidates_deg"):
            rows.append([label, " or ".join(format(value, form) for value in either), ""])
        elif summary["current_qc" if name.startswith("current") else "qc"]["flag"] == MEANINGS[BAD]:
            rows.append([label, "bad, left out", ""])
        elif summary["not_measured"] and not name.startswith("current"):
            rows.append([label, "not measured", ""])
        else:
            rows.append([label, "needs two looks", ""])
    yield from aligned(rows)
    if summary["not_measured"]:
        yield f"The waves were not measured: {summary['not_measured']}."
    for look in summary["looks"]:
        yield look_heading(look)
        if look["normal_current_ms"] is None:
            continue
        low, high = look["normal_current_interval_ms"]
        echo = f"; second order {look['second_order_snr_db']:z.0f} dB above the noise"
        yield (
            f"  Current {look['normal_current_ms']:+z.2f} m/s outward ({low:+z.2f} to "
            f"{high:+z.2f}){'' if summary['not_measured'] else echo}"
        )
    yield (
        f"Misfit beyond the scatter: {summary['model_error_db']:.1f} dB. "
        f"Flags: {', '.join(summary['flags']) or 'none'}"
    )
    for label, each in (("Waves", summary["qc"]), ("Currents", summary["current_qc"])):
        reasons = f" ({', '.join(each['reasons'])})" if each["reasons"] else ""
        yield f"{label}: {each['flag']}{reasons}"


def _table(result: xr.Dataset) -> xr.Dataset:
    return series_table(result) if "time" in result.dims else without_bad(result)[["efth"]]


VERB = Verb(
    title="Sea state from measured Doppler spectra",
    uses=Uses(
        f"{AGAINST_SPECTRA} quality",
        ignores="measured.bearing_step_deg",
        leaves=f"sea radar propagation {SITES}",
    ),
    compute=_compute,
    compute_many=_compute,
    summary=_summary,
    lines=_lines,
    table=_table,
    figure="seaecho.plot.retrieve:draw_retrieve",
)
