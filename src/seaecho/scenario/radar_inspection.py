"""What `seaecho inspect` says of radars' own files and of their antenna patterns."""

import functools
from pathlib import Path

import numpy as np
import xarray as xr

from seaecho.currents import antenna
from seaecho.errors import InputError
from seaecho.geometry.look import Look
from seaecho.io.radars.pattern import is_pattern, read_pattern
from seaecho.io.radars.read import radar_format, read_radar
from seaecho.io.text import matching, read_bytes, read_text
from seaecho.measured.clock import time_labels
from seaecho.measured.lines.finder import find_line_bins
from seaecho.results import decibels
from seaecho.scattering.peaks import bragg_frequency
from seaecho.scenario.summary import Inspection
from seaecho.signal.beamforming import element_spectra
from seaecho.signal.cross_spectra import covariance

_SUFFIXES = (".cs", ".cs4", ".csr", ".usort", ".sort")
_START_BYTES = 512


def is_radar_file(path: Path) -> bool:
    """Its suffix counts too, so that a damaged file is refused in the radar reader's words."""
    start = read_bytes(matching(path)[0], limit=_START_BYTES, head=True)
    return radar_format(start) is not None or path.suffix.lower() in _SUFFIXES


def is_pattern_file(path: Path) -> bool:
    try:
        return is_pattern(read_text(path, limit=_START_BYTES, head=True))
    except InputError:
        return False


def inspect_radar(files: list[Path]) -> Inspection:
    """A pattern among the files is held against their echo."""
    patterns = [file for file in files if is_pattern_file(file)]
    files = [file for file in files if file not in patterns]
    if patterns[1:] or not files:
        raise InputError("Give a radar's files, with at most one antenna pattern.")
    measured, pattern = read_radar(files), read_pattern(patterns[0]) if patterns else None
    attrs, ranges = measured.attrs, measured["range"].values / 1e3
    power, label, assumed = (_spectra if "power" in measured else _samples)(measured)
    doppler, bragg = power["doppler"].values, float(bragg_frequency(Look(), attrs["frequency"]))
    times = time_labels(measured["time"].values[[0, -1]])
    facts = {
        "format": attrs["title"],
        "site": attrs["site"],
        "latitude_deg": attrs.get("latitude"),
        "longitude_deg": attrs.get("longitude"),
        "frequency_mhz": attrs["frequency"] / 1e6,
        "sweep_rate_hz": attrs["sweep_rate"],
        "first_time": times[0],
        "last_time": times[1],
        "ranges": ranges.size,
        "cell_km": attrs["cell_size"] / 1e3,
        "range_km": ranges[[0, -1]],
        "bins": doppler.size,
        "bragg_hz": bragg,
    }
    span = " to ".join(dict.fromkeys(times))
    lines = [
        f"{files[0]}{f' and {len(files) - 1} more' * (len(files) > 1)}: {attrs['title']}",
        f"Radar: {attrs['site']} at {facts['frequency_mhz']:.6g} MHz, {_place(attrs)}",
        f"Time: {span}",
        f"Ranges: {ranges.size} cells of {facts['cell_km']:.4g} km, from {ranges[0]:.4g} to "
        f"{ranges[-1]:.4g} km",
        f"Bins: {doppler.size:,}, from {doppler[0]:+.3f} to {doppler[-1]:+.3f} Hz; in still, deep "
        f"water the Bragg lines lie {bragg:.4f} Hz from zero",
    ]
    health = _health(measured, pattern, bragg)
    health.warn()
    facts["antenna_faults"] = health.faults and [fault.kind for fault in health.faults]
    if health.faults is None:
        lines.append("Antenna: the echo is too weak to check it")
    else:
        lines.append(f"Antenna: {', '.join(facts['antenna_faults']) or 'no fault was found'}")
    if np.isfinite(health.amplitudes).all():
        facts |= {"loop_amplitudes": health.amplitudes, "loop_phases_deg": health.phases}
        lines.append(f"  {antenna.loops_in_words(health.amplitudes, health.phases)}")
    if pattern is None and "power" in measured:
        assumed.append("To look for reversed or swapped loops, also name the antenna's pattern.")
    drawn = power, bragg, f"{attrs['site']}, {facts['frequency_mhz']:.4g} MHz, {span}", label
    return Inspection(facts, lines, assumed, "seaecho.plot.radar_files:draw_measured_map", drawn)


def _health(measured: xr.Dataset, pattern: xr.Dataset | None, bragg: float) -> antenna.Health:
    if "power" not in measured:
        return antenna.array_health(measured, bragg)
    last = measured.isel(time=-1)
    doppler, ranges = last["doppler"].values, last["range"].values
    find = functools.partial(find_line_bins, doppler=doppler, bragg=bragg, ranges=ranges)
    echo = antenna.strong_echo(covariance(last), find(last["power"].values), find)
    return antenna.loop_health([echo], pattern)


def _spectra(spectra: xr.Dataset) -> tuple[xr.DataArray, str, list[str]]:
    """The levels to draw, their label, and what was assumed."""
    gain, limited = spectra.attrs["reference_gain_db"], int(spectra["has_first_order"].sum())
    assumed = [
        f"The file is of version {spectra.attrs['file_version']} and kind {spectra.attrs['kind']}.",
        "The clock is taken to be UTC, unless the file names its zone.",
        f"Levels are the monopole's mean over the files, less a receiver gain of {gain:g} dB.",
        f"The {int(spectra['flagged'].sum()):,} bins that the radar flagged are kept.",
        f"First-order limits are stored in {limited} of {spectra.sizes['time']} files.",
    ]
    return decibels(spectra["power"].mean("time")) - gain, "Power in the monopole (dBm)", assumed


def _samples(samples: xr.Dataset) -> tuple[xr.DataArray, str, list[str]]:
    attrs, power = samples.attrs, element_spectra(samples)["power"]
    sign = {-1: "subtracted", 1: "added"}.get(attrs.get("calibration_sign", 0))
    assumed = [
        f"The {samples.sizes['element']} antennas face {attrs['boresight']:g} degrees, which is "
        "90 degrees to the left of TRUENORTH. Beams also need their spacing.",
        f"The calibration phases were {sign}; the other sign focuses no better."
        if sign
        else "The samples are taken to be calibrated already.",
        f"Ranges are shortened by {attrs['range_offset']:.0f} m, the header's OFFSET.",
        f"Levels are the mean over the antennas, of {power.attrs['averages']} periodograms each.",
    ]
    return decibels(power.mean("element")), "Power in one antenna (dB, uncalibrated)", assumed


def inspect_pattern(files: list[Path]) -> Inspection:
    if any(map(is_radar_file, files)):
        return inspect_radar(files)
    if files[1:]:
        raise InputError("Antenna patterns are inspected one file at a time. Name one.")
    pattern = read_pattern(files[0])
    attrs, bearing = pattern.attrs, pattern["bearing"].values
    facts = {
        "ideal": bool(attrs["ideal"]),
        "site": attrs.get("site"),
        "uuid": attrs.get("uuid"),
        "frequency_mhz": attrs["frequency"] / 1e6 if "frequency" in attrs else None,
        "antenna_bearing_deg": attrs.get("antenna_bearing"),
        "bearings": bearing.size,
        "sector_deg": bearing[[0, -1]],
    }
    band = f" at {facts['frequency_mhz']:.6g} MHz" if facts["frequency_mhz"] else ""
    lines = [
        f"{files[0]}: {'an ideal' if attrs['ideal'] else 'a measured'} pattern of crossed loops",
        f"Radar: {attrs.get('site', 'any')}{band}, {_place(attrs)}",
        f"Bearings: {bearing.size}, from {bearing[0]:g} clockwise to {bearing[-1]:g} degrees",
    ]
    assumed = [
        f"Loop 1 points along {attrs['antenna_bearing']:g} degrees, and the angles run "
        "anticlockwise from it."
        if "antenna_bearing" in attrs
        else "Loop 1 is shown along north. To use the pattern, give antenna_bearing_deg.",
        "The file's amplitude factors and phase corrections are not applied again.",
    ]
    drawn = pattern, files[0].name
    return Inspection(facts, lines, assumed, "seaecho.plot.radar_files:draw_pattern", drawn)


def _place(attrs: dict) -> str:
    if "latitude" not in attrs:
        return "with no position"
    return f"latitude {attrs['latitude']:.5f}, longitude {attrs['longitude']:.5f}"
