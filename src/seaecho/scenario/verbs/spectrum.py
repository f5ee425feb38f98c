"""Clutter, noise and the link budget at each receiver."""

from collections.abc import Iterator

import xarray as xr

from seaecho.constants import BOLTZMANN
from seaecho.ocean.sea import Sea
from seaecho.radar.link import BUDGET_TERMS
from seaecho.radar.noise import REFERENCE_TEMPERATURE
from seaecho.radar.snr import SNRS
from seaecho.radar.spectrum import spectrum
from seaecho.results import along, first_case, settings_of
from seaecho.scattering.bins import bin_width
from seaecho.scenario.ocean import at_patch, with_ocean_state
from seaecho.scenario.schema import Scenario
from seaecho.scenario.summary import Summary, aligned, level, number, shown
from seaecho.scenario.uses import SITE_LIMITS, WHOLE_RADAR, Uses
from seaecho.scenario.verb import Sweepable, Verb
from seaecho.scenario.verbs._radar import radar_lines, radar_summary, target_lines, target_summaries

_NEEDS = ("transmitter", "receiver", "patch", "noise")
_TERMS = {**BUDGET_TERMS, "patch_area": ("patch area", "m2")}
_DECIBELS = {"1": "dB", "W": "dBW", "m2": "dB m2", "m-2": "dB/m2"}


def _compute(scenario: Scenario) -> xr.Dataset:
    scenario = at_patch(scenario, batches=True)
    return with_ocean_state(_for_sea(scenario, scenario.sea.build()), scenario)


def _for_sea(scenario: Scenario, sea: Sea) -> xr.Dataset:
    radar = scenario.build_radar()
    return spectrum(
        sea,
        radar,
        patch=scenario.patch_position(),
        doppler=scenario.doppler.build(radar.frequency),
        targets=[target.build() for target in scenario.target],
        **scenario.radar_arguments(),
    )


def _summary(result: xr.Dataset) -> Summary:
    return {
        **radar_summary(result),
        "bin_width_hz": bin_width(result["doppler"].values),
        "receivers": [_receiver(each) for each in along(first_case(result), "receiver")],
    }


def _receiver(link: xr.Dataset) -> Summary:
    noise = float(link["noise"][0])
    lengths = ("transmitter_range", "receiver_range", "baseline")
    # Of the radar's own bins the stronger line's is the highest, whatever bins are displayed.
    own_bins = settings_of(link)["radar"]["hardware"]["integration"]
    peak = number(link["first_order_snr"]) if own_bins else level(link["snr"].values.max())
    return {
        "name": link["receiver"].item(),
        **{f"{name}_km": float(link[name]) / 1e3 for name in lengths},
        **{f"{name}_deg": float(link[name]) for name in ("half_angle", "normal")},
        "patch_area_m2": float(link["patch_area"]),
        "budget_db": {name: level(link[name]) for name in _TERMS},
        "bragg_hz": link["peak_doppler"].sel(peak="bragg").values,
        "bragg_cross_section_db": [level(value) for value in link["bragg_cross_section"].values],
        "bragg_power_dbw": [level(value) for value in link["bragg_power"].values],
        "noise_figure_db": number(link["noise_figure"]),
        "noise_deciles_db": [number(link[f"noise_{side}_decile"]) for side in ("upper", "lower")],
        "noise_factor_db": level(link["noise_factor"]),
        "noise_dbw_hz": level(noise),
        "peak_snr_db": peak,
        "receiver_noise_db": level(link["receiver_noise"]),
        "noise_bandwidth_hz": float(link["noise_bandwidth"]),
        "line_share_db": level(link["line_share"]),
        **{f"{name}_db": number(link[name]) for name in SNRS},
        "targets": target_summaries(link),
    }


def _lines(summary: Summary) -> Iterator[str]:
    yield f"Received spectrum at {summary['frequency_mhz']:g} MHz"
    yield from radar_lines(summary)
    time = summary["equipment"]["integration_s"]
    own_bin = 1 / time if time else summary["bin_width_hz"]
    for receiver in summary["receivers"]:
        yield ""
        yield (
            f"Receiver {receiver['name']}: legs {receiver['transmitter_range_km']:.2f} and "
            f"{receiver['receiver_range_km']:.2f} km, half angle "
            f"{receiver['half_angle_deg']:z.1f} deg, normal {receiver['normal_deg']:.1f} deg"
        )
        yield from aligned(_budget_rows(receiver, summary["equipment"], own_bin))
        yield (
            f"  SNR in bins of {own_bin:.3g} Hz, dB: stronger line "
            f"{shown(receiver['first_order_snr_db'])}, mean of the sidebands "
            f"{shown(receiver['second_order_snr_db'])}"
            + ("" if time else f", highest bin of all {shown(receiver['peak_snr_db'])}")
        )
        yield from target_lines(receiver["targets"])


def _budget_rows(receiver: Summary, equipment: Summary, own_bin: float) -> list[list[str]]:
    """The link budget, in which each block of rows adds up to its last."""

    def row(label: str, unit: str, *values: float | None) -> list[str]:
        return [f"{label} ({unit})", *(shown(value, "z.2f") for value in values), ""][:3]

    upper, lower = receiver["noise_deciles_db"]
    deciles = f", deciles +{upper:.1f} -{lower:.1f}" if upper else ""
    labels = {name: label for name, (label, _) in _TERMS.items()}
    labels["losses"] += ", empirical" * equipment["losses_are_empirical"]
    bandwidth, lines = receiver["noise_bandwidth_hz"], receiver["bragg_power_dbw"]
    stronger = max((line for line in lines if line is not None), default=None)
    noise = receiver["noise_dbw_hz"]
    return [
        ["Link budget; Bragg lines at (Hz)", *(f"{shift:+.4f}" for shift in receiver["bragg_hz"])],
        *(
            row(f"  {labels[name]}", _DECIBELS[units], *[receiver["budget_db"][name]] * 2)
            for name, (_, units) in _TERMS.items()
        ),
        row("  cross section of the line per unit area", "dB", *receiver["bragg_cross_section_db"]),
        row("= Bragg line received", "dBW", *receiver["bragg_power_dbw"]),
        row("  kT0", "dBW/Hz", level(BOLTZMANN * REFERENCE_TEMPERATURE)),
        row(f"  noise figure Fa{deciles}", "dB", receiver["noise_figure_db"]),
        row("  receiver's own noise", "dB", receiver["receiver_noise_db"]),
        row("  gating factor", "dB", receiver["noise_factor_db"]),
        row("= noise", "dBW/Hz", noise),
        row("  stronger line over the noise", "dB Hz", stronger and stronger - noise),
        row(f"  integration for {1 / own_bin:.4g} s", "dB s", level(1 / own_bin)),
        row(f"  Doppler window, {equipment['window'] or 'none'}", "dB", level(own_bin / bandwidth)),
        row("  share of the line that stays in one bin", "dB", receiver["line_share_db"]),
        row("= SNR of the stronger line", "dB", receiver["first_order_snr_db"]),
    ]


VERB = Verb(
    title="Received Doppler spectrum",
    needs=_NEEDS,
    uses=Uses(f"{WHOLE_RADAR} patch doppler target", ignores=SITE_LIMITS),
    compute=_compute,
    allows_motion=True,
    summary=_summary,
    lines=_lines,
    figure="seaecho.plot.echo:draw_echo",
    sweep=Sweepable(
        compute=_for_sea,
        variable="clutter",
    ),
)
