"""How far each link measures currents and waves, and detects a ship.

For range against hour, month, wind or frequency, add a sweep table and run `seaecho sweep`.
"""

from collections.abc import Iterator

import xarray as xr
from numpy.typing import ArrayLike

from seaecho.constants import SPEED_OF_LIGHT
from seaecho.geometry.look import Look
from seaecho.ocean.sea import Sea
from seaecho.radar.system import link_settings
from seaecho.results import along, first_case, settings_of
from seaecho.scattering.peaks import bragg_frequency
from seaecho.scenario.ocean import on_map, with_ocean_state
from seaecho.scenario.schema import Scenario
from seaecho.scenario.summary import Summary, aligned, level, number, shown
from seaecho.scenario.tables.coverage import Coverage, Range
from seaecho.scenario.uses import WHOLE_RADAR, Uses
from seaecho.scenario.verb import Sweepable, Verb
from seaecho.scenario.verbs._radar import frequencies, radar_lines, radar_summary
from seaecho.studies.coverage.fan import PRODUCTS
from seaecho.studies.coverage.ranges import radar_range
from seaecho.studies.coverage.speeds import blind_speeds


def _compute(scenario: Scenario) -> xr.Dataset:
    scenario = on_map(scenario, batches=True)
    return with_ocean_state(_ranges(scenario, scenario.sea.build(), speeds=None), scenario)


def _ranges(scenario: Scenario, sea: Sea, *, speeds: ArrayLike | None) -> xr.Dataset:
    return radar_range(
        sea,
        scenario.build_radar(),
        speeds=speeds,
        **(scenario.range or Range()).arguments("bearing_deg", "max_range_km", "sunspot_number"),
        **(scenario.coverage or Coverage()).criteria(),
        **scenario.map_arguments(),
    )


def _for_sweep(scenario: Scenario, sea: Sea) -> xr.Dataset:
    """Without the bearings, which a sweep of range.bearing_deg would change."""
    return _ranges(scenario, sea, speeds=()).drop_dims("bearing")


def _summary(result: xr.Dataset) -> Summary:
    settings, case = settings_of(result), first_case(result)
    return {
        **radar_summary(result),
        "bin_width_hz": float(result["bin_width"].values.flat[0]),
        "bearing_deg": settings["bearing"],
        "target_speed_ms": settings["target_speed"],
        "target_cross_section_dbsm": level(settings["target_cross_section"]),
        "thresholds": settings["thresholds"],
        "blind_speeds_ms": _blind_speeds(settings),
        "sunspot_number": settings["sunspot_number"] if "layer" in case.dims else None,
        "links": [
            {
                "name": link["name"],
                **{end: link[end]["name"] for end in ("transmitter", "receiver")},
                **_link(case.isel(receiver=n)),
            }
            for n, link in enumerate(settings["radar"]["links"])
        ],
    }


def _blind_speeds(settings: Summary) -> list[float]:
    """The radial speeds between which a monostatic radar's Bragg line counts against a target."""
    radar = link_settings(settings["radar"])[0]
    line = float(bragg_frequency(Look(), radar["frequency"], depth=float(settings["depth"])))
    per_hertz, used = SPEED_OF_LIGHT / radar["frequency"] / 2, radar["hardware"]
    width = settings["target_reach"] * per_hertz
    if not width and used["integration"]:  # the window's main lobe, and the currents' spread
        width = 3 * (per_hertz / used["integration"] + used["current_spread"])
    return [line * per_hertz + side * width for side in (-1, 1)]


def _link(link: xr.Dataset) -> Summary:
    by_bearing = link["currents_range_by_bearing"].dropna("bearing") / 1e3
    return {
        **{f"{name}_km": float(link[f"{name}_range"]) / 1e3 for name in PRODUCTS},
        **{f"{name}_km_interval": _interval(link, name) for name in PRODUCTS},
        "currents_span_km": [float(by_bearing.min()), float(by_bearing.max())],
        "bearings": by_bearing.size,
        "noise_dbw_hz": level(link["noise"]),
        "detection": _detection(link) if "speed" in link.dims else None,
        "ionosphere": [_layer(layer) for layer in along(link, "layer")],
    }


def _interval(link: xr.Dataset, name: str) -> list[float | None] | None:
    ends = [number(link[f"{name}_range_{end}"] / 1e3) for end in ("low", "high")]
    return None if None in ends else ends


def _layer(layer: xr.Dataset) -> Summary:
    return {
        "layer": layer["layer"].item(),
        "critical_frequency_mhz": float(layer["critical_frequency"]) / 1e6,
        "expected": bool(layer["ionosphere_expected"]),
        "from_km": number(layer["ionosphere_range"] / 1e3),
    }


def _detection(link: xr.Dataset) -> Summary | None:
    """The speeds that are blind at half the greatest range at which any is detected."""
    chance = link["detection_steady"]
    if not (detected := chance["range"][chance.max("speed") >= 0.5]).size:
        return None
    halfway = chance.sel(range=detected.sel(range=float(detected[-1]) / 2, method="nearest"))
    return {
        "bearing_deg": float(link["detection_bearing"]),
        "range_km": float(halfway["range"]) / 1e3,
        "blind_speeds_ms": blind_speeds(halfway),
    }


def _lines(summary: Summary) -> Iterator[str]:
    limits, bearing = summary["thresholds"], summary["bearing_deg"]
    where = "the median over open-sea bearings" if bearing is None else f"along {bearing:g} deg"
    yield f"Range from the receiver at {frequencies(summary)}, {where}"
    yield from radar_lines(summary)
    yield (
        f"Least SNR: {limits['current_snr_db']:g} dB for currents, {limits['wave_snr_db']:g} dB "
        f"for waves, and {limits['target_scnr_db']:g} dB for a target of "
        f"{summary['target_cross_section_dbsm']:.4g} dBsm at {summary['target_speed_ms']:g} m/s"
    )
    yield ""
    rows = [["Range (km)", *PRODUCTS, "currents by bearing", "noise (dBW/Hz)"]]
    for link in summary["links"]:
        span = "{:.0f} to {:.0f}".format(*link["currents_span_km"])
        ranges = (
            _range_words(link[f"{name}_km"], link[f"{name}_km_interval"]) for name in PRODUCTS
        )
        rows.append([link["name"], *ranges, span, shown(link["noise_dbw_hz"])])
    yield from aligned(rows)
    if any(link["currents_km_interval"] for link in summary["links"]):
        yield "In brackets: where eight working radars in ten fall. This interval is empirical, and"
        yield "was fitted to ranges for currents; waves and the target borrow it."
    else:
        yield "No interval is given, since it is fitted to radars with an equipment's own losses."
    yield ""
    yield from _ionosphere_lines(summary)
    if detected := [link for link in summary["links"] if link["detection"]]:
        yield ""
        yield (
            "Speeds of approach (m/s) at which a steady target is more often missed than not, for "
            f"a false-alarm rate of {summary['false_alarm_rate']:g}:"
        )
    for link in detected:
        bearing, distance, spans = link["detection"].values()
        blind = ", ".join(f"{low:+z.2f} to {high:+z.2f}" for low, high in spans) or "none"
        yield f"  {link['name']}, {distance:.0f} km along {bearing:g} deg: {blind}"
    slowest, fastest = summary["blind_speeds_ms"]
    if slowest <= summary["target_speed_ms"] <= fastest:
        yield (
            f"The Bragg line hides a target that approaches at {slowest:.1f} to {fastest:.1f} m/s. "
            "Set coverage.target_speed_ms to see another."
        )


def _range_words(km: float, interval: list[float] | None) -> str:
    """Whole kilometres, since the ranges of real radars scatter by far more than that."""
    if km < 1:
        return "under 1" if km else "0"
    return f"{km:.0f}" + (" ({:.0f} to {:.0f})".format(*interval) if interval else "")


def _ionosphere_lines(summary: Summary) -> Iterator[str]:
    if summary["sunspot_number"] is None:
        yield "Ionosphere: not predicted without noise.time. It matters below about 10 MHz."
        return
    yield f"Echoes of the ionosphere, for a sunspot number of {summary['sunspot_number']:g}:"
    for link in summary["links"]:
        echoes = [
            f"{each['layer']} layer from {each['from_km']:.0f} km on "
            f"{'most' if each['expected'] else 'some'} days"
            for each in link["ionosphere"]
            if each["from_km"]
        ]
        yield f"  {link['name']}: {'; '.join(echoes) or 'none expected'}"
    if any(each["from_km"] for link in summary["links"] for each in link["ionosphere"]):
        yield "  They can hide the sea beyond those bistatic ranges. The ranges above ignore them."


def _table(result: xr.Dataset) -> xr.Dataset:
    on_range = [name for name in result.data_vars if result[name].dims[-1:] == ("range",)]
    return result[on_range].rename(range="range_m")


VERB = Verb(
    title="Radar range",
    needs=("transmitter", "receiver", "noise"),
    uses=Uses(
        f"{WHOLE_RADAR} doppler coverage range",
        leaves="coverage.radius_km coverage.cell_km coverage.max_dilution",
    ),
    compute=_compute,
    summary=_summary,
    lines=_lines,
    table=_table,
    figure="seaecho.plot.ranges:draw_ranges",
    sweep=Sweepable(
        compute=_for_sweep,
        variable="currents_range",
        figure="seaecho.plot.ranges:draw_range_sweep",
    ),
)
