"""The model against measured spectra."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from seaecho.errors import InputError, warn
from seaecho.results import along, decibels
from seaecho.retrieval.compare import SIDEBAND, compare
from seaecho.scenario.schema import Scenario
from seaecho.scenario.series.arguments import (
    look_heading,
    look_summary,
    measured_arguments,
    radar_arguments,
    theory_in_words,
    theory_summary,
)
from seaecho.scenario.summary import Summary, aligned, number, sea_lines, sea_summary, shown
from seaecho.scenario.uses import AGAINST_SPECTRA, SITES, Uses
from seaecho.scenario.verb import Verb, with_sea_state


def _compute(scenario: Scenario) -> xr.Dataset:
    radar = any(table.holds_radar_files() for table in scenario.measured)
    arguments = _one_period(scenario) if radar else measured_arguments(scenario)
    sea = scenario.sea.build()
    result = compare(sea, **(arguments | scenario.sea.antenna_seas()))
    return with_sea_state(result, sea.isel(dict.fromkeys(map(str, sea.dims), 0)))


def _one_period(scenario: Scenario) -> dict[str, Any]:
    arguments, table = radar_arguments(scenario, "compare"), scenario.measured[0]
    table.refuses("first_order", because="compare, which finds the lines itself,")
    periods, faults = table.periods()
    for fault in faults:
        warn(f"A file was left out. {fault}")
    if len(periods) > 1:
        raise InputError(
            f"The files make {len(periods):,} periods, from {periods[0].time} to "
            f"{periods[-1].time}, and compare holds one sea against one. Narrow the pattern in "
            "file, or lengthen average_minutes."
        )
    frequency = scenario.radar.value("frequency_mhz")
    return {"measured": table.read_radar(periods[0]), "frequency": frequency, **arguments}


def _summary(result: xr.Dataset) -> Summary:
    return {
        **theory_summary(result),
        **sea_summary(result),
        "sideband_hz": SIDEBAND,
        "looks": [
            {**look_summary(look), "gain_db": float(look["gain"]), "sidebands": _sidebands(look)}
            for look in along(result, "look")
        ],
        **_by_bearing(result),
    }


def _by_bearing(result: xr.Dataset) -> Summary:
    """From where crossed loops hear the lines."""
    keys = {"bearing_deg": "bearing", "gain_db": "bearing_gain", "line_share": "line_share"}
    if "bearing" not in result.dims:
        return {}
    return {"by_bearing": {key: result[name].values.tolist() for key, name in keys.items()}}


def _sidebands(look: xr.Dataset) -> list[Summary]:
    return [
        {
            "line": side,
            "sideband": band,
            "stronger_line": side == look["stronger"].item(),
            "median_db": number(look["sideband_median"].loc[side, band]),
            "rms_db": number(look["sideband_rms"].loc[side, band]),
            "bins": int(look["sideband_bins"].loc[side, band]),
        }
        for side in look["side"].values
        for band in look["sideband"].values
    ]


def _lines(summary: Summary) -> Iterator[str]:
    yield f"Compared at {theory_in_words(summary)}"
    yield from sea_lines(summary)
    if heard := summary.get("by_bearing"):
        yield from aligned(
            [
                ["Bearing, deg", *(f"{each:.0f}" for each in heard["bearing_deg"])],
                ["Share of the lines, %", *(f"{100 * each:.0f}" for each in heard["line_share"])],
                ["Gain, dB", *(f"{each:+z.0f}" for each in heard["gain_db"])],
            ]
        )
    for look in summary["looks"]:
        yield ""
        yield look_heading(look)
        yield (
            f"  Fitted: gain {look['gain_db']:z.1f} dB, noise {shown(look['noise_db'])} dB, line "
            f"width {look['line_width_hz'] * 1e3:.1f} mHz, current "
            f"{look['normal_current_ms']:+z.2f} m/s outward"
        )
        rows = [["Measured minus model, dB", "median", "rms", "bins"]]
        rows += [
            [
                f"{band['line']} line{' (stronger)' * band['stronger_line']}, {band['sideband']}",
                shown(band["median_db"], "+z.1f"),
                shown(band["rms_db"]),
                str(band["bins"]),
            ]
            for band in look["sidebands"]
        ]
        yield from aligned(rows)


def _table(result: xr.Dataset) -> xr.Dataset:
    levels = {f"{name}_db": decibels(result[name]) for name in ("measured", "model")}
    return result[["residual"]].rename(residual="residual_db").assign(levels)


VERB = Verb(
    title="Model against measured Doppler spectra",
    uses=Uses(
        f"{AGAINST_SPECTRA} sea.*waves",
        ignores="measured.bearing_step_deg",
        leaves=f"radar propagation {SITES}",
    ),
    compute=_compute,
    summary=_summary,
    lines=_lines,
    table=_table,
    figure="seaecho.plot.compare:draw_compare",
)
