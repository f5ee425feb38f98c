"""How well a network would measure an ocean: simulate its files, process them, and compare.

The vectors may also be written as .tuv. The key twin.folder keeps the simulated files.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from seaecho.geometry.grid import Grid
from seaecho.measured import qc
from seaecho.measured.vector_map import COMPONENTS
from seaecho.results import along, settings_of
from seaecho.scenario.load import tables_of
from seaecho.scenario.ocean import on_map, with_ocean_state
from seaecho.scenario.schema import Scenario
from seaecho.scenario.summary import Summary, aligned, number, shown
from seaecho.scenario.tables.twin import Twin
from seaecho.scenario.uses import WHOLE_RADAR, Uses
from seaecho.scenario.verb import Verb
from seaecho.scenario.verbs import totals
from seaecho.scenario.verbs._radar import frequencies, radar_lines, radar_summary
from seaecho.studies.twin.study import SCENARIO, TITLE, toml_table, twin

_LEFT_OUT = (
    "errors of the antennas' patterns, ships, interference, the ionosphere, and change of the "
    "ocean during the record"
)


def _compute(scenario: Scenario) -> xr.Dataset:
    assert scenario.totals is not None
    table, quality = scenario.twin or Twin(), tables_of(scenario).get("quality")
    grid, radar, scenario = scenario.totals.options(), scenario.build_radar(), on_map(scenario)
    arguments = scenario.model_copy(update={"patch": None}).radar_arguments()
    arguments |= grid | table.options() | scenario.sea.arguments("time")
    result = twin(scenario.sea.build(), radar, quality=scenario.quality.build(), **arguments)
    if table.folder:
        land = scenario.propagation.land if arguments["propagation"].land else "none"
        surface = {
            "land": land.resolve() if isinstance(land, Path) else land,
            "shore_tolerance_km": scenario.propagation.shore_tolerance_km,
        }
        surface = {key: value for key, value in surface.items() if value is not None}
        with (table.folder / SCENARIO).open("a", encoding="utf-8") as file:
            for name, keys in (("[quality]", quality), ("[propagation]", surface)):
                file.write(toml_table(name, keys) if keys else "")
    return with_ocean_state(result, scenario)


def _scores(result: xr.Dataset, dilution: float = np.inf) -> Summary:
    """Of the vectors that are not bad and have less dilution, where the truth is known."""
    true = sum(result[f"true_{name}"] ** 2 for name in COMPONENTS)
    stated = sum(result[f"{name}_error"] ** 2 for name in COMPONENTS)
    squares = sum((qc.unless_bad(result, x) - result[f"true_{x}"]) ** 2 for x in COMPONENTS)
    scored = np.isfinite(squares) & (result["dilution"] < dilution)
    area = None
    if "point" not in result.dims:
        grid = Grid(result["latitude"].values, result["longitude"].values, True)
        area = float((grid.areas() * scored).sum()) / 1e6
    error, expected, speed = (xr.where(scored, x, np.nan) for x in (squares, stated, true))
    return {
        "vectors": int(scored.sum()),
        "area_km2": area,
        "rms_error_ms": number(error.mean() ** 0.5),
        "median_error_ms": number(error.median() ** 0.5) if scored.any() else None,
        "stated_error_ms": number(expected.mean() ** 0.5),
        "rms_true_speed_ms": number(speed.mean() ** 0.5),
    }


def _summary(result: xr.Dataset) -> Summary:
    settings = settings_of(result)
    return {
        **radar_summary(result),
        "minutes": settings["duration"] / 60,
        "seed": settings["seed"],
        "radius_km": settings["radius"] / 1e3,
        "aimed_deg": settings["aimed"],
        "links": [
            {
                "name": link["site"].item(),
                "range_km": number(link["radial_range"] / 1e3),
                "rms_error_ms": number(link["radial_error"]),
            }
            for link in along(result, "site")
        ],
        **_scores(result),
        "dilution_under_1": _scores(result, 1),
        "left_out": _LEFT_OUT,
        "folder": settings["folder"],
    }


def _lines(summary: Summary) -> Iterator[str]:
    yield (
        f"Twin experiment at {frequencies(summary)}: {summary['minutes']:g} minutes, with seed "
        f"{summary['seed']}"
    )
    # What a map takes an equipment's processing to be is simulated here, and not assumed.
    used = summary["equipment"] | {"finds_direction": False}
    used |= {"integration_s": None} if used["family"] == "array" else {}
    yield from radar_lines({**summary, "equipment": used})
    if aimed := [f"{name} {bearing:g} deg" for name, bearing in summary["aimed_deg"].items()]:
        yield f"Aimed at the open sea, for want of a boresight: {', '.join(aimed)}"
    yield ""
    links = [
        [link["name"], shown(link["range_km"], ".0f"), shown(link["rms_error_ms"], ".3f")]
        for link in summary["links"]
    ]
    yield from aligned([["Radials", "Range, km", "Rms error, m/s"], *links])
    yield "  Ranges end at a site's max_range_km, or where the echo sinks to twin.snr_db."
    yield ""
    rows = [[f"Vectors, radius {summary['radius_km']:g} km", "Not flagged bad", "Dilution under 1"]]
    for key, label, form in (
        ("vectors", "Number", ","),
        ("area_km2", "Area measured, km2", ",.0f"),
        ("rms_error_ms", "Rms error, m/s", ".3f"),
        ("median_error_ms", "Median error, m/s", ".3f"),
        ("stated_error_ms", "Rms of the stated errors, m/s", ".3f"),
        ("rms_true_speed_ms", "Rms of the true current, m/s", ".3f"),
    ):
        rows.append([label, *(shown(x[key], form) for x in (summary, summary["dilution_under_1"]))])
    yield from aligned(rows)
    yield ""
    yield f"A real network does worse. Left out are {summary['left_out']}."
    if summary["folder"]:
        yield f"To process the files again: seaecho totals {Path(summary['folder'], SCENARIO)}"


VERB = Verb(
    title=TITLE,
    needs=("transmitter", "receiver", "noise", "totals"),
    uses=Uses(
        f"{WHOLE_RADAR} totals quality twin",
        ignores="radar.current_spread_ms target",
        leaves="radar.false_alarm_rate",
    ),
    compute=_compute,
    summary=_summary,
    lines=_lines,
    table=totals.VERB.table,
    formats=totals.VERB.formats,
    figure="seaecho.plot.twin:draw_twin",
)
