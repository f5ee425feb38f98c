"""Samples of the echo, and their periodogram."""

from collections.abc import Iterator

import xarray as xr

from seaecho.ocean.single import one_sea
from seaecho.results import along, settings_of
from seaecho.scenario.ocean import at_patch, with_ocean_state
from seaecho.scenario.schema import Scenario
from seaecho.scenario.summary import Summary, level, shown
from seaecho.scenario.tables.timeseries import Timeseries
from seaecho.scenario.uses import SITE_LIMITS, WHOLE_RADAR, Uses
from seaecho.scenario.verb import Verb
from seaecho.scenario.verbs._radar import radar_lines, radar_summary, target_lines, target_summaries
from seaecho.signal.timeseries import timeseries

_MADE = {
    "gaussian": "Gaussian, from the spectrum",
    "random_phase": "random phases, from the spectrum",
    "surface": "from the fields of a random surface",
}


def _compute(scenario: Scenario) -> xr.Dataset:
    scenario = at_patch(scenario)
    table, sea = scenario.timeseries or Timeseries(), one_sea(scenario.sea.build())
    result = timeseries(
        sea,
        scenario.build_radar(),
        patch=scenario.patch_position(),
        targets=[target.build() for target in scenario.target],
        **table.arguments(
            "sample_rate_hz",
            "samples",
            "seed",
            "method",
            *table.model_fields_set & {"window"},  # or else the radar's own
            segment="segment_samples",
            overlap="overlap_fraction",
        ),
        **scenario.radar_arguments(),
    )
    return with_ocean_state(result, scenario)


def _summary(result: xr.Dataset) -> Summary:
    settings, counts = settings_of(result), result["periodogram"].attrs
    step = settings["sample_rate"] / settings["segment"]
    return {
        **radar_summary(result),
        "record": settings["record"],
        **{name: settings[name] for name in ("method", "seed", "samples", "window")},
        "sample_rate_hz": settings["sample_rate"],
        "duration_s": settings["samples"] / settings["sample_rate"],
        "segment_samples": settings["segment"],
        "bin_width_hz": step,
        **{name: counts[name] for name in ("averages", "independent_averages")},
        "receivers": [_receiver(each, step) for each in along(result, "receiver")],
    }


def _receiver(link: xr.Dataset, step: float) -> Summary:
    return {
        "name": link["receiver"].item(),
        **{f"{name}_deg": float(link[name]) for name in ("half_angle", "normal")},
        "power_dbw": level((link["in_phase"] ** 2 + link["quadrature"] ** 2).mean()),
        "expected_power_dbw": level(link["expected"].sum() * step),
        "noise_power_dbw": level(link["noise"].sum() * step),
        "bragg_hz": link["peak_doppler"].sel(peak="bragg").values,
        "targets": target_summaries(link),
    }


def _lines(summary: Summary) -> Iterator[str]:
    yield f"Time series at {summary['frequency_mhz']:g} MHz: {_MADE[summary['method']]}"
    yield from radar_lines(summary)
    yield (
        f"Samples: {summary['samples']:,} at {summary['sample_rate_hz']:g} Hz "
        f"({summary['duration_s']:,.6g} s), seed {summary['seed']}"
    )
    yield (
        f"Periodogram: {summary['averages']:,} x {summary['segment_samples']:,} samples, "
        f"{summary['window']} window, bins of {summary['bin_width_hz'] * 1e3:.3g} mHz"
    )
    for receiver in summary["receivers"]:
        yield ""
        yield (
            f"Receiver {receiver['name']}: half angle {receiver['half_angle_deg']:z.1f} deg, "
            f"normal {receiver['normal_deg']:.1f} deg, Bragg lines at "
            + " and ".join(f"{shift:+.4f}" for shift in receiver["bragg_hz"])
            + " Hz"
        )
        yield (
            f"  Mean power {shown(receiver['power_dbw'])} dBW; expected "
            f"{shown(receiver['expected_power_dbw'])} dBW, of which noise is "
            f"{shown(receiver['noise_power_dbw'])} dBW"
        )
        yield from target_lines(receiver["targets"])


def _table(result: xr.Dataset) -> xr.Dataset:
    return result[["in_phase", "quadrature"]].rename(time="time_s")


VERB = Verb(
    title="Received time series",
    needs=("transmitter", "receiver", "patch", "noise"),
    uses=Uses(
        f"{WHOLE_RADAR} patch target timeseries",
        ignores=f"doppler {SITE_LIMITS}",
        leaves="radar.false_alarm_rate",
    ),
    compute=_compute,
    allows_motion=True,
    summary=_summary,
    lines=_lines,
    table=_table,
    figure="seaecho.plot.timeseries:draw_timeseries",
)
