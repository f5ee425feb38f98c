"""Parts that the summaries of several verbs share."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seaecho.propagation.ground import SEA_WATER
from seaecho.results import case_label, decibels, first_case, settings_of
from seaecho.scattering.theory import ANTENNAS

Summary = dict[str, Any]


class Inspection(NamedTuple):
    """What `seaecho inspect` shows of some files."""

    facts: Summary  # what --json prints; each key names its unit
    lines: list[str]  # the same for people
    assumptions: list[str]
    figure: str  # as "module:function", so that Matplotlib is imported only for a picture
    drawn: tuple[Any, ...]  # that function's arguments


def number(value: Any) -> float | None:
    """A number for JSON, which has no NaN or infinity."""
    return float(value) if np.isfinite(value) else None


def level(power: Any) -> float | None:
    """A power in decibels; None where there is none."""
    return number(decibels(float(power)))


def shown(value: float | None, form: str = ".1f") -> str:
    return "none" if value is None else format(value, form)


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def sea_summary(result: xr.Dataset) -> Summary:
    """The sea as it was read. Of many records, the one that the rest of the summary describes."""
    case = first_case(result)
    settings = settings_of(result)
    systems = settings["sea"]
    return {
        "hs_m": number(case["sea_hs"]),
        "tp_s": number(case["sea_tp"]),
        "waves_from_deg": number(case["sea_waves_from"]),
        "records": result["sea_hs"].size,
        "missing_records": int(result["sea_hs"].isnull().sum()),
        "record": case_label(case["sea_hs"]),
        "record_distance_km": number(float(case.get("sea_distance", np.nan)) / 1e3),
        "ocean": _ocean(result, settings),
        "mended": [note for system in systems for note in system.get("mended", [])],
        "water": _water(settings),
        "terms_left_out": settings.get("terms_left_out", {}),
    }


def _ocean(result: xr.Dataset, settings: Summary) -> Summary | None:
    """The files that change with place, and what they came to on a map or at the patch."""
    if "files" not in settings:
        return None
    if "ocean" not in settings:
        flow = settings["current"] or {"speed": 0.0, "toward": 0.0}
        found = {"current_speed_ms": flow["speed"], "current_toward_deg": flow["toward"]}
        return {"files": settings["files"], "depth_m": number(float(settings["depth"])), **found}
    varies = "waves" in settings["ocean"] and "hs" in result
    span = [number(result["hs"].min()), number(result["hs"].max())] if varies else None
    return {"files": settings["files"], "hs_range_m": span}


def _ocean_lines(ocean: Summary) -> Iterator[str]:
    if span := ocean.get("hs_range_m"):
        low, high = (shown(end, ".2f") for end in span)
        yield f"  That is the median near the sites. Over the map, Hs is {low} to {high} m"
    if "depth_m" in ocean:
        depth = f"{ocean['depth_m']:.1f} m deep" if ocean["depth_m"] else "deep water"
        flow = f"{ocean['current_speed_ms']:.2f} m/s toward {ocean['current_toward_deg']:.0f} deg"
        yield f"  At the patch: {depth}" + f", current {flow}" * bool(ocean["current_speed_ms"])
    for key, file in ocean["files"].items():
        part = re.split("[._]", key)[0].capitalize()
        variables = f" ({', '.join(file['variables'])})" if "variables" in file else ""
        when = f" at {file['record_time']}" if file["record_time"] else ""
        yield f"  {part}: {Path(file['file']).name}{variables}{when}"


def _water(settings: Summary) -> Summary:
    water = settings.get("propagation", settings).get("water") or vars(SEA_WATER)
    return {"permittivity": water["permittivity"], "conductivity_sm": water["conductivity"]}


def sea_state(summary: Summary) -> str:
    return (
        f"Hs {shown(summary['hs_m'], '.2f')} m, peak period {shown(summary['tp_s'])} s, "
        f"waves from {shown(summary['waves_from_deg'], '.0f')} deg"
    )


def sea_lines(summary: Summary) -> Iterator[str]:
    yield f"Sea: {sea_state(summary)}"
    km = summary["record_distance_km"]
    record = summary["record"] + ("" if km is None else f", {km:,.{int(km < 10)}f} km away")
    if summary["records"] > 1:
        yield (
            f"  {summary['records']:,} records computed, {summary['missing_records']:,} of them "
            f"missing; shown here is the {'first' if km is None else 'nearest'} with data: {record}"
        )
    elif summary["record"]:
        yield f"  Record: {record}"
    if summary["ocean"]:
        yield from _ocean_lines(summary["ocean"])
    yield from (f"  {note}" for note in summary["mended"])
    if (water := summary["water"]) != _water({}):
        yield f"Water: {water['conductivity_sm']:.3g} S/m, permittivity {water['permittivity']:.1f}"
    if left_out := summary["terms_left_out"]:
        terms = [term for term in ANTENNAS if any(term in each for each in left_out.values())]
        links = ", ".join(left_out) if len(left_out) < 4 else f"{len(left_out)} links"
        yield f"Antenna terms left out for {links}: {' and '.join(terms)}, where ashore on the map"
        yield "  List them in model.components to keep them."


def aligned(rows: list[list[str]]) -> Iterator[str]:
    """An indented table, with its first column set to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        cells = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))
        yield "  ".join(["", first.ljust(widths[0]), *cells]).rstrip()
