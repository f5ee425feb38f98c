"""What `compare` and `retrieve` share."""

from typing import Any

import xarray as xr

from seaecho.errors import InputError
from seaecho.results import settings_of
from seaecho.scenario.schema import Scenario
from seaecho.scenario.series.times import radar_table
from seaecho.scenario.summary import Summary, level, number

# Each retrieved quantity's key in summaries and tables, its label and its format.
QUANTITIES = {
    "hs": ("hs_m", "Hs, m", ".2f"),
    "tp": ("tp_s", "Peak period, s", ".1f"),
    "tm01": ("tm01_s", "Mean period, s", ".1f"),
    "waves_from": ("waves_from_deg", "Waves from, deg", ".0f"),
    "wind_from": ("wind_from_deg", "Wind from, deg", ".0f"),
    "current_speed": ("current_speed_ms", "Current, m/s", ".2f"),
    "current_toward": ("current_toward_deg", "Current toward, deg", ".0f"),
}


def measured_arguments(scenario: Scenario) -> dict[str, Any]:
    if not scenario.measured:
        raise InputError(
            "This verb needs a measured spectrum. Add a [[measured]] table with its file and "
            "normal_deg, and another for each further look."
        )
    return {
        "measured": [table.build() for table in scenario.measured],
        "frequency": scenario.frequency,
        **theory_arguments(scenario),
    }


def theory_arguments(scenario: Scenario) -> dict[str, Any]:
    return {"depth": scenario.sea.depth, "water": scenario.water, **scenario.model.build()}


def radar_arguments(scenario: Scenario, verb: str) -> dict[str, Any]:
    """The keywords that go with what `read_radar` gives."""
    table = radar_table(scenario, verb)
    table.refuse_spectrum_keys()
    if table.transmitter is not None:
        raise InputError(
            f"{verb} cannot find waves in the files of a bistatic link. Use radials for their "
            "currents, or give the site's own echo."
        )
    return {
        "pattern": table.pattern(),
        "mask": table.mask_hz,
        **({"quality": scenario.quality.build()} if verb == "retrieve" else {}),
        "land": scenario.propagation.build(geographic=True).land,
        **table.arguments("sector_deg", "first_order", "max_current_ms"),
        **theory_arguments(scenario),
    }


def theory_summary(result: xr.Dataset) -> Summary:
    settings = settings_of(result)
    return {
        "frequency_mhz": settings["frequency"] / 1e6,
        "coupling": settings["coupling"],
        "components": settings["components"],
        "orders": settings.get("orders", 2),
    }


def theory_in_words(summary: Summary) -> str:
    orders = "second order" if summary["orders"] == 2 else "all orders"
    return f"{summary['frequency_mhz']:.5g} MHz, coupling {summary['coupling']}, {orders}"


def look_summary(look: xr.Dataset) -> Summary:
    """What was found in one spectrum. Pairs are for the negative and the positive line."""
    shift, bragg = float(look["shift"]), float(look["bragg_frequency"])
    return {
        "name": look["look"].item(),
        "half_angle_deg": float(look["half_angle"]),
        "normal_deg": float(look["normal"]),
        "bragg_hz": [shift - bragg, shift + bragg],
        "line_snr_db": [number(snr) for snr in look["line_snr"].values],
        "line_width_hz": float(look["line_width"]),
        "noise_db": level(look["noise"]),
        "averages": float(look["averages"]),
        "shift_hz": shift,
        "normal_current_ms": float(look["normal_current"]),
    }


def look_heading(look: Summary) -> str:
    lines = " and ".join(f"{snr:.0f}" for snr in look["line_snr_db"] if snr is not None)
    return (
        f"Look {look['name']}: half angle {look['half_angle_deg']:z.1f} deg, normal "
        f"{look['normal_deg']:.1f} deg; Bragg line{'s' * (' ' in lines)} {lines} dB above the noise"
    )
