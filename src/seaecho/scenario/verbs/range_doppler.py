"""The map that a real beam sees, its elements' samples, or crossed loops' spectra (-o x.cs)."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from seaecho.errors import InputError
from seaecho.io.radars.write import encoded
from seaecho.results import along, from_decibels, settings_of
from seaecho.scattering.bins import bin_width
from seaecho.scenario.ocean import on_map, with_ocean_state
from seaecho.scenario.schema import Scenario
from seaecho.scenario.summary import Summary, level, number, shown
from seaecho.scenario.tables.range_doppler import RangeDoppler
from seaecho.scenario.tables.sea import Doppler
from seaecho.scenario.uses import WHOLE_RADAR, Uses, of_sites
from seaecho.scenario.verb import Verb, doppler_variables
from seaecho.scenario.verbs._radar import (
    detection_lines,
    radar_lines,
    radar_summary,
    target_summaries,
)
from seaecho.signal.cross_spectra import PARTS, seasonde_doppler, usual_seasonde_doppler
from seaecho.signal.range_doppler import MOST_RANGES, default_ranges, range_doppler

_CLEAR = 10  # dB above the noise


def _compute(scenario: Scenario) -> xr.Dataset:
    table = scenario.range_doppler or RangeDoppler()
    radar, scenario = scenario.build_radar(), on_map(scenario)
    placed = scenario.patch is not None and scenario.patch.look is None
    patch = scenario.patch_position() if placed else None
    targets = [target.build() for target in scenario.target]
    usual = default_ranges(radar, patch, targets)
    loops = any(site.antenna.finds_direction for site in radar.receivers)
    result = range_doppler(
        scenario.sea.build(),
        radar,
        ranges=_ranges(table, usual, radar.waveform.patch_width, whole=loops),
        doppler=_doppler(scenario.doppler, radar.frequency, seasonde=loops),
        patch=patch,
        targets=targets,
        **table.arguments("sector_deg", "averages", "samples", "sample_rate_hz", "seed"),
        **scenario.radar_arguments(),
    )
    time = scenario.sea.arguments("time") | table.arguments("time")
    return with_ocean_state(result, scenario).assign_attrs(time)


def _doppler(table: Doppler, frequency: float, *, seasonde: bool) -> np.ndarray:
    """The table's bins. Those of crossed loops lie as a SeaSonde's do, where the table allows."""
    doppler = table.build(frequency)
    if not seasonde or table.min_hz is not None or table.bins % 2:
        return doppler
    if table.max_hz is None:
        return usual_seasonde_doppler(doppler[-1], table.bins)
    return seasonde_doppler(table.bins, 2 * table.max_hz)


def _ranges(table: RangeDoppler, usual: np.ndarray, cell: float, *, whole: bool) -> np.ndarray:
    """The table's ranges in metres, with what it leaves out taken from the `usual` ones."""
    if not table.given("min_range_km", "max_range_km", "range_step_km"):
        return usual
    first, last = table.value("min_range_km"), table.value("max_range_km")
    if first is None:
        first = min(usual[0], last or math.inf)
    if last is None:
        last = usual[-1] if first < usual[-1] else first + np.ptp(usual)
    step = table.value("range_step_km") or cell
    if whole:  # a .cs file numbers its cells
        first = step * math.ceil(first / step - 1e-9)
        last = max(first, last)
    count = math.floor((last - first) / step + 1e-9) + 1
    if count > MOST_RANGES:
        raise InputError(
            f"[range_doppler] makes {count:,} cells from {first / 1e3:g} to {last / 1e3:g} km; the "
            f"limit is {MOST_RANGES:,}. Raise range_step_km, or lower max_range_km."
        )
    return first + step * np.arange(count)


def _summary(result: xr.Dataset) -> Summary:
    settings, ranges = settings_of(result), result["range"].values / 1e3
    return {
        **radar_summary(result),
        "ranges": ranges.size,
        "min_range_km": ranges[0],
        "max_range_km": ranges[-1],
        "bins": result.sizes["doppler"],
        "bin_width_hz": bin_width(result["doppler"].values),
        **{name: settings[name] for name in ("averages", "samples", "seed")},
        "sample_rate_hz": settings["sample_rate"],
        "receivers": [_receiver(each) for each in along(result, "receiver")],
    }


def _receiver(link: xr.Dataset) -> Summary:
    noise, ranges = float(link["noise"][0, 0]), link["range"].values / 1e3

    def farthest(order: str) -> float | None:
        clear = link[f"{order}_peak_snr"].values > from_decibels(_CLEAR)
        return ranges[clear][-1] if clear.any() else None

    targets = target_summaries(link)
    for n, target in enumerate(targets):
        target["range_km"] = float(link["target_range"][n]) / 1e3
        target["bearing_deg"] = float(link["target_bearing"][n])
    start = float(link["sector_start"])
    return {
        "name": link["receiver"].item(),
        "baseline_km": float(link["baseline"]) / 1e3,
        "beam_deg": number(link["beam_bearing"]),
        "sector_deg": [start, (start + float(link["sector_width"])) % 360 or 360.0],
        "noise_dbw_hz": level(noise),
        "peak_snr_db": level(link["peak_snr"].max()),
        "first_order_range_km": farthest("first_order"),
        "second_order_range_km": farthest("second_order"),
        "targets": targets,
    }


def _lines(summary: Summary) -> Iterator[str]:
    def up_to(range_km: float | None) -> str:
        if range_km is None:
            return "nowhere"
        return (
            "to the last cell" if range_km == summary["max_range_km"] else f"to {range_km:.1f} km"
        )

    yield (
        f"Range-Doppler map at {summary['frequency_mhz']:g} MHz: {summary['ranges']} ranges from "
        f"{summary['min_range_km']:.1f} to {summary['max_range_km']:.1f} km, {summary['bins']} "
        f"bins of {summary['bin_width_hz'] * 1e3:.3g} mHz"
    )
    if summary["averages"]:
        yield f"One realisation, of {summary['averages']} averages, with seed {summary['seed']}"
    if summary["samples"]:
        yield (
            f"I/Q for each element and range: {summary['samples']:,} samples at "
            f"{summary['sample_rate_hz']:.4g} Hz, with seed {summary['seed']} (in .nc files only)"
        )
    yield from radar_lines(summary)
    for receiver in summary["receivers"]:
        beam, (start, end) = receiver["beam_deg"], receiver["sector_deg"]
        yield ""
        yield (
            f"Receiver {receiver['name']}: baseline {receiver['baseline_km']:.1f} km, "
            + ("omnidirectional" if beam is None else f"beam along {beam:.1f} deg")
            + f", sea from {start:.0f} clockwise to {end:.0f} deg"
        )
        yield (
            f"  Noise {shown(receiver['noise_dbw_hz'])} dBW/Hz; greatest clutter-to-noise ratio "
            f"{shown(receiver['peak_snr_db'])} dB"
        )
        yield (
            f"  {_CLEAR} dB over the noise: first order {up_to(receiver['first_order_range_km'])}, "
            f"second order {up_to(receiver['second_order_range_km'])}"
        )
        for target in receiver["targets"]:
            yield (
                f"  Target {target['name']}: {target['range_km']:.1f} km, bearing "
                f"{target['bearing_deg']:.1f} deg, {target['doppler_hz']:+z.4f} Hz, "
                f"{shown(target['power_dbw'])} dBW, {shown(target['scnr_db'])} dB over clutter "
                "plus noise"
            )
            yield from detection_lines(target)


def _table(result: xr.Dataset) -> xr.Dataset:
    return doppler_variables(result.drop_vars(PARTS, errors="ignore")).rename(range="range_m")


VERB = Verb(
    title="Range-Doppler map",
    needs=("transmitter", "receiver", "noise"),
    uses=Uses(
        f"{WHOLE_RADAR} patch doppler target range_doppler",
        ignores=of_sites("max_range_km"),
        leaves="radar.false_alarm_rate",
    ),
    compute=_compute,
    allows_motion=True,
    summary=_summary,
    lines=_lines,
    table=_table,
    formats={".cs": encoded},
    figure="seaecho.plot.range_doppler:draw_range_doppler",
)
