"""Maps of what a set of sites can measure. They may also be written as .geojson."""

from collections.abc import Iterator

import xarray as xr

from seaecho.errors import InputError
from seaecho.results import along, settings_of
from seaecho.scenario.ocean import on_map, with_ocean_state
from seaecho.scenario.schema import Scenario
from seaecho.scenario.summary import Summary, aligned, level, number, shown
from seaecho.scenario.tables.coverage import Coverage
from seaecho.scenario.uses import WHOLE_RADAR, Uses
from seaecho.scenario.verb import Verb
from seaecho.scenario.verbs._radar import frequencies, radar_lines, radar_summary
from seaecho.studies.coverage.maps import coverage
from seaecho.studies.coverage.variables import MAPS, NETWORK_LAYERS, PRODUCTS


def _compute(scenario: Scenario) -> xr.Dataset:
    scenario = on_map(scenario)
    radar, sea = scenario.build_radar(), scenario.sea.build()
    table = scenario.coverage or Coverage()
    grid = table.arguments("radius_km", "cell_km")
    maps = coverage(sea, radar, **grid, **table.criteria(), **scenario.map_arguments())
    return with_ocean_state(maps, scenario)


def _summary(result: xr.Dataset) -> Summary:
    settings, at_sea = settings_of(result), result["land"] == 0
    land = settings["propagation"]["land"]
    return {
        **radar_summary(result),
        "bin_width_hz": float(result["bin_width"].values.flat[0]),
        "saturation": float(result["saturation"].max()),
        "cells": at_sea.shape,
        "cell_km": float(result["cell_area"].median() ** 0.5),
        "land": land["source"] if land else "none",
        "shore_tolerance_km": land["shore_tolerance"] / 1e3 if land else None,
        "transmitter_inland_km": _inland(result.isel(receiver=0), "transmitter"),
        "sites_inland_km": _sites_inland(result),
        "sea_area_km2": float(result["cell_area"].where(at_sea).sum()),
        "blank_area_km2": float(result["cell_area"].where(at_sea & result["hs"].isnull()).sum()),
        "target_speed_ms": settings["target_speed"],
        "target_cross_section_dbsm": level(settings["target_cross_section"]),
        "thresholds": settings["thresholds"],
        "covered_km2": {name: float(result[f"{name}_area"]) for name in PRODUCTS},
        "reaches_edge": [name for name in PRODUCTS if _reaches_edge(result, name)],
        "receivers": [_receiver(each) for each in along(result, "receiver")],
    }


def _receiver(maps: xr.Dataset) -> Summary:
    areas = {name: maps.get(f"receiver_{name}_area") for name in PRODUCTS}
    return {
        "name": maps["receiver"].item(),
        "inland_km": _inland(maps, "receiver"),
        "noise_dbw_hz": level(maps["noise"]),
        "covered_km2": {name: float(area) for name, area in areas.items() if area is not None},
    }


def _inland(result: xr.Dataset, site: str) -> float | None:
    return number(result[f"{site}_inland"] / 1e3) if f"{site}_inland" in result else None


def _sites_inland(result: xr.Dataset) -> dict[str, float | None]:
    return {
        link[end]["name"] or "the transmitter": _inland(result.isel(receiver=n), end)
        for n, link in enumerate(settings_of(result)["radar"]["links"])
        for end in ("transmitter", "receiver")
    }


def _reaches_edge(result: xr.Dataset, name: str) -> bool:
    return any((result[name].isel({dim: [0, -1]}) == 1).any() for dim in result["land"].dims)


def _lines(summary: Summary) -> Iterator[str]:
    rows, columns = summary["cells"]
    yield (
        f"Coverage at {frequencies(summary)}: {columns} by {rows} cells of "
        f"{summary['cell_km']:.3g} km, with {summary['sea_area_km2']:,.0f} km2 of sea"
    )
    yield from radar_lines(summary)
    yield (
        f"Saturation k Hs/4: {summary['saturation']:.2f}. "
        f"Doppler bins of {summary['bin_width_hz'] * 1e3:.3g} mHz. "
        f"Target: {summary['target_cross_section_dbsm']:.4g} dBsm at "
        f"{summary['target_speed_ms']:g} m/s"
    )
    yield f"Land: {summary['land']}"
    if blank := summary["blank_area_km2"]:
        yield f"  {blank:,.0f} km2 of the sea are blank, since its files have no value there"
    receivers = summary["receivers"]
    for name, inland in summary["sites_inland_km"].items():
        if inland:
            forgiven = inland <= summary["shore_tolerance_km"]
            fate = "is taken to be at the water's edge" if forgiven else "pays for it"
            yield f"  On this map {name} is {inland:.2f} km inland, and {fate}"
    yield ""
    areas = [(each["name"], each["covered_km2"]) for each in receivers]
    yield from aligned(
        [
            ["Covered area (km2)", *(name.replace("_", " ") for name in PRODUCTS)],
            *(
                [label, *(shown(area[name], ",.0f") if name in area else "" for name in PRODUCTS)]
                for label, area in [*areas, ("together", summary["covered_km2"])]
            ),
        ]
    )
    if cut := ", ".join(summary["reaches_edge"]).replace("_", " "):
        yield f"The map's edge cuts off the area for {cut}: raise coverage.radius_km to see it all."


def _table(result: xr.Dataset) -> xr.Dataset:
    """One row for each receiver and cell, and a column for each Bragg line."""
    lines = result["bragg_power"].to_dataset("side")
    table = result[
        [*(name for name in MAPS if name != "bragg_power"), "land", "cell_area", "noise"]
    ]
    table = table.assign({f"bragg_power_{side}": lines[side] for side in lines.data_vars})
    return table.reset_coords(drop=True)


def _outlines(result: xr.Dataset) -> bytes:
    """GeoJSON of what the network and each link cover, and of the sites."""
    from seaecho.io.geojson import feature_collection, outline_of_cells, point

    if "latitude" not in result.dims:
        raise InputError(
            "GeoJSON needs latitudes and longitudes, and these sites are on a plane. Give them by "
            "latitude_deg and longitude_deg, or write netCDF."
        )
    features = []
    for maps in (result, *along(result, "receiver")):
        link = None if "receiver" in maps.dims else maps["receiver"].item()
        for name in PRODUCTS if link is None else (p for p in PRODUCTS if p != "current_vectors"):
            covered = maps[name if link else NETWORK_LAYERS[name]] == 1
            if covered.any():
                area = round(float(maps["cell_area"].where(covered).sum()), 3)
                kind = "network" if link is None else "link"
                properties = {"kind": kind, "name": link or kind, "product": name, "area_km2": area}
                features.append((outline_of_cells(covered), properties))
    sites: dict[tuple[str, float, float], Summary] = {}
    for ends in settings_of(result)["radar"]["links"]:
        for end, role in (("transmitter", "sends"), ("receiver", "receives")):
            name, at = ends[end]["name"] or end, ends[end]["position"]
            blank = {"kind": "site", "name": name, "sends": False, "receives": False}
            sites.setdefault((name, at["longitude"], at["latitude"]), blank)[role] = True
    return feature_collection(features + [(point(*key[1:]), site) for key, site in sites.items()])


VERB = Verb(
    title="Coverage",
    needs=("transmitter", "receiver", "noise"),
    uses=Uses(f"{WHOLE_RADAR} doppler coverage", leaves="radar.false_alarm_rate"),
    compute=_compute,
    summary=_summary,
    lines=_lines,
    table=_table,
    formats={".geojson": _outlines},
    figure="seaecho.plot.coverage:draw_coverage",
)
