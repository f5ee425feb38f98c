"""The four Doppler cross sections of one patch."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from seaecho.errors import InputError
from seaecho.geometry.legs import Legs
from seaecho.geometry.look import Look
from seaecho.ocean.sea import Sea
from seaecho.results import along, first_case, settings_of
from seaecho.scattering.bins import bin_width
from seaecho.scattering.cross_section import ANTENNA_SETTINGS, LONG_NAMES, cross_section
from seaecho.scenario.ocean import at_patch, with_ocean_state
from seaecho.scenario.schema import Scenario
from seaecho.scenario.summary import Summary, aligned, level, sea_lines, sea_summary, shown
from seaecho.scenario.uses import SITES, Uses, of_sites
from seaecho.scenario.verb import Sweepable, Verb


def _compute(scenario: Scenario) -> xr.Dataset:
    scenario = at_patch(scenario, batches=True)
    return with_ocean_state(_for_sea(scenario, scenario.sea.build()), scenario)


def _for_sea(scenario: Scenario, sea: Sea) -> xr.Dataset:
    assert scenario.patch is not None
    line_shape: dict[str, Any] = {}
    if waveform := scenario.waveform:
        line_shape = {
            "patch_width": waveform.patch_width,
            "range_response": waveform.range_response,
        }
    line_shape |= scenario.patch.arguments(patch_width="width_m")
    return cross_section(
        sea,
        scenario.patch.look or _look_from_sites(scenario),
        frequency=scenario.frequency,
        doppler=scenario.doppler.build(scenario.frequency),
        water=scenario.water,
        **line_shape,
        **_antennas(scenario),
        **scenario.scattering_arguments(),
    )


def _antennas(scenario: Scenario) -> dict[str, Any]:
    """The arguments that say how the sites move, and whether they share an antenna."""
    if not (keys := scenario.keys_at_sea()):
        return {}
    assert scenario.patch is not None
    kinds = set()
    for pair in scenario.pairs():
        platforms, ends = pair.platforms, (pair.transmitter.position, pair.receiver.position)
        if scenario.patch.look is None:
            platforms = platforms.seen_from(Legs.between(*ends, scenario.patch_position()))
        kinds.add(
            (platforms.transmitter, platforms.receiver, platforms.together, pair.shares_antenna)
        )
    if len(kinds) > 1:
        raise InputError(
            f"With {' and '.join(keys)} the links differ by more than their looks, and "
            "cross-section takes only one kind. Keep one receiver, or use spectrum."
        )
    return dict(zip(ANTENNA_SETTINGS, kinds.pop(), strict=True))


def _look_from_sites(scenario: Scenario) -> Look:
    """The look of each receiver, on the dimension `look` since `receiver` names a component."""
    patch, pairs = scenario.patch_position(), scenario.pairs()
    legs = [
        Legs.between(pair.transmitter.position, pair.receiver.position, patch) for pair in pairs
    ]
    if len(legs) == 1:
        return legs[0].look
    names = [pair.name for pair in pairs]
    coords = {"look": ("look", names, {"long_name": "receiver"})}
    return Look(
        half_angle=xr.DataArray([each.half_angle for each in legs], coords, "look"),
        normal=xr.DataArray([each.normal for each in legs], coords, "look"),
    )


def _summary(result: xr.Dataset) -> Summary:
    settings, case = settings_of(result), first_case(result)
    width = bin_width(result["doppler"].values)
    looks = [
        {
            "name": str(echo["look"].values) if "look" in case.dims else "",
            "half_angle_deg": np.ravel(settings["look"]["half_angle"])[n],
            "normal_deg": np.ravel(settings["look"]["normal"])[n],
            "bragg_hz": echo["peak_doppler"].sel(peak="bragg").values,
            "bragg_power_db": [level(power) for power in echo["bragg_power"].values],
            "integral_db": {
                part: level(echo[part].values.sum() * width) for part in LONG_NAMES if part in echo
            },
            "peaks_hz": dict(zip(echo["peak"].values, echo["peak_doppler"].values, strict=True)),
        }
        for n, echo in enumerate(along(case, "look") or [case])
    ]
    return {
        "frequency_mhz": settings["frequency"] / 1e6,
        "coupling": settings["coupling"],
        **sea_summary(result),
        "looks": looks,
    }


def _lines(summary: Summary) -> Iterator[str]:
    yield f"Cross section at {summary['frequency_mhz']:g} MHz, coupling {summary['coupling']}"
    yield from sea_lines(summary)
    for look in summary["looks"]:
        yield (
            f"Look{' of ' + look['name'] if look['name'] else ''}: half angle "
            f"{look['half_angle_deg']:z.1f} deg, normal {look['normal_deg']:.1f} deg"
        )
        rows = [["", "negative", "positive"]]
        rows += [["Bragg power, dB", *map(shown, look["bragg_power_db"])]]
        rows += [
            [f"{peak.replace('_', ' ')} peak, Hz", *(f"{shift:z.4f}" for shift in shifts)]
            for peak, shifts in look["peaks_hz"].items()
        ]
        yield from aligned(rows)
        integrals = (f"{part} {shown(value)}" for part, value in look["integral_db"].items())
        yield f"  Over all bins, dB: {', '.join(integrals)}"


def _table(result: xr.Dataset) -> xr.Dataset:
    return result[[part for part in LONG_NAMES if part in result]]


VERB = Verb(
    title="Doppler cross section of the sea",
    needs=("patch",),
    uses=Uses(
        f"radar {SITES} patch sea model doppler propagation.water_*",
        leaves="propagation radar.peak_power_w radar.equipment radar.integration_s radar.window "
        "radar.current_spread_ms radar.*_db radar.false_alarm_rate "
        + of_sites("peak_power_w", "equipment", "sector_deg", "max_range_km"),
    ),
    compute=_compute,
    allows_motion=True,
    summary=_summary,
    lines=_lines,
    table=_table,
    figure="seaecho.plot.echo:draw_echo",
    sweep=Sweepable(
        compute=_for_sea,
        variable="total",
    ),
)
