"""What each kind of file that a scenario can name is taken to be.

A new kind is one entry of `KINDS`: a test of the first file, and a function from the files to an
`Inspection`. The function's keywords are the flags of `seaecho inspect` that apply to it. A test
that cannot read the file counts as false. The first kind that recognises the file is taken.
"""

import inspect
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seaecho import checks
from seaecho.errors import InputError, warn
from seaecho.geometry.look import Look
from seaecho.io.measured import read_doppler
from seaecho.io.measured.series import SpectrumSeries
from seaecho.io.measured.sources import opened
from seaecho.io.text import matching
from seaecho.io.waves import read_waves
from seaecho.io.waves.formats import format_of
from seaecho.measured.clock import time_labels
from seaecho.results import case_label
from seaecho.scenario import lluv_inspection as lluv
from seaecho.scenario import ocean_inspection as ocean
from seaecho.scenario import other_inspection as other
from seaecho.scenario import radar_inspection as radar
from seaecho.scenario.summary import Inspection, level, number, sea_state, shown

_LOWEST_BRAGG = 0.1  # Hz; nearer to zero the strongest echo is the land's


class Kind(NamedTuple):
    recognises: Callable[[Path], bool]
    inspect: Callable[..., Inspection]
    reader: Callable[..., Any] | None = None  # if `inspect` hands its keywords on to this

    def fits(self, path: Path) -> bool:
        with (
            suppress(ValueError, OSError, LookupError, TypeError),
            warnings.catch_warnings(action="ignore"),
        ):
            return self.recognises(path)
        return False

    def strays(self, settings: dict[str, Any]) -> set[str]:
        return settings.keys() - inspect.signature(self.reader or self.inspect).parameters


def inspect_files(files: list[Path], kind: str | None, settings: dict[str, Any]) -> Inspection:
    """The files, read as the first kind that recognises them unless one is named."""
    files = matching(files)
    kind = kind or next(name for name, each in KINDS.items() if each.fits(files[0]))
    if kind == "result" and settings and not KINDS["doppler"].strays(settings):
        kind = "doppler"  # the flags pick a spectrum out of it
    chosen = KINDS[checks.choice(kind, "--kind", KINDS)]
    if strays := chosen.strays(settings):
        flags = " and ".join(f"--{name.replace('_', '-')}" for name in sorted(strays))
        raise InputError(f"{files[0]} is taken to be of the kind {kind!r}. Leave out {flags}.")
    found = chosen.inspect(files, **settings)
    return found._replace(facts={"kind": kind, **found.facts})


def _waves(files: list[Path], **settings: Any) -> Inspection:
    sea = read_waves(files, **settings)
    provenance, hs = sea.systems[0].settings(), sea.hs
    present = np.isfinite(hs.values)
    first = dict(zip(map(str, hs.dims), np.unravel_index(present.argmax(), hs.shape), strict=True))
    record, grid = sea.isel(first), sea.systems[0]
    frequency, direction = grid.frequency, grid.direction  # type: ignore[attr-defined]
    measured_to = grid.last_measured[present.argmax()]  # type: ignore[attr-defined]
    facts = {
        "format": provenance["format"],
        "dimensions": dict(hs.sizes),
        "records": hs.size,
        "missing_records": int((~present).sum()),
        "frequencies": frequency.size,
        "frequency_range_hz": frequency[[0, -1]],
        "directions": direction.size,
        "record": case_label(hs.isel(first)),
        "hs_m": number(record.hs),
        "tp_s": number(record.tp),
        "waves_from_deg": number(record.waves_from),
        "measured_to_hz": number(measured_to),
    }
    state = sea_state(facts)
    sizes = " by ".join(f"{size:,} {dim}" for dim, size in hs.sizes.items() if size > 1)
    lines = [
        f"{files[0]}: wave spectra, in the format {facts['format']}",
        f"Records: {sizes or 1}" + f", {facts['missing_records']:,} missing" * (not present.all()),
        f"Grid: {frequency.size} frequencies from {frequency[0]:.3g} to {frequency[-1]:.3g} Hz, "
        f"{direction.size} directions",
        f"{'First record with data' if sizes else 'Sea'}: {state}",
        *([f"  at {facts['record']}"] if facts["record"] else []),
    ]
    assumed = provenance["assumed"] + provenance["mended"]
    drawn = record, frequency, measured_to, hs, f"{files[0].name}  {facts['record']}\n{state}"
    return Inspection(facts, lines, assumed, "seaecho.plot.inspection:draw_waves", drawn)


def _is_doppler(path: Path) -> bool:
    """Whether a table or an array file has an axis of frequencies that runs through zero."""
    if format_of(path, None) not in ("csv", "netcdf", "xwaves"):
        return False
    with opened(path) as dataset:
        axes = {str(k).lower(): v for k, v in dataset.variables.items() if v.ndim == 1}
        return "efth" not in dataset and any(map(_is_doppler_axis, axes, axes.values()))


def _is_doppler_axis(name: str, axis: xr.Variable) -> bool:
    if "doppler" in name:
        return True
    frequencies = re.search(r"freq|hz|(^|\.)fd?$|column 1$", name) and "dir" not in name
    return bool(frequencies and axis.dtype.kind in "if" and (axis < 0).any())


def _is_other_result(path: Path) -> bool:
    """Whether seaecho wrote it, and it is not just one spectrum."""
    if not other.is_result(path):
        return False
    with suppress(InputError):
        read_doppler(path, look=Look())
        return False
    return True


def _doppler(files: list[Path], **settings: Any) -> Inspection:
    series = SpectrumSeries(files if files[1:] else files[0], look=Look(), **settings)
    spectrum = series.read(0)
    if faults := series.faults:
        warn(f"{len(faults):,} of the files or spectra would be left out. {faults[0]}")
    doppler, power = spectrum.doppler, spectrum.power
    peaks = [
        np.where(spectrum.usable & side, power, -1).argmax()
        for side in (doppler < -_LOWEST_BRAGG, doppler > _LOWEST_BRAGG)
        if (spectrum.usable & side).any()
    ]
    facts = {
        "bins": doppler.size,
        "blank_bins": int((~spectrum.usable).sum()),
        "doppler_range_hz": doppler[[0, -1]],
        "bin_width_hz": spectrum.bin_width,
        "median_db": level(np.nanmedian(power)),
        "peaks": [{"doppler_hz": doppler[i], "level_db": level(power[i])} for i in peaks],
    }
    strongest = (f"{shown(level(power[i]))} dB at {doppler[i]:+.3f} Hz" for i in peaks)
    lines = [
        f"{series.paths[0]}: a measured Doppler spectrum",
        f"Bins: {doppler.size:,} of {spectrum.bin_width * 1e3:.3g} mHz, from {doppler[0]:+.3f} to "
        f"{doppler[-1]:+.3f} Hz, {facts['blank_bins']:,} blank",
        f"Levels: median {shown(level(np.nanmedian(power)))} dB; peaks {' and '.join(strongest)}",
    ]
    assumed, dated = list(spectrum.assumed), series.times.dtype.kind == "M"
    if dated or series.is_series:
        first, last = time_labels(series.times[[0, -1]])
        facts |= {"spectra": series.times.size, "first_time": first, "last_time": last}
        more = f" to {last}, in {series.times.size:,} spectra; the first is shown"
        lines.insert(1, f"Time: {first}{more * series.is_series}")
    if dated:
        assumed.append("A time that names no zone is taken to be UTC.")
    drawn = doppler, power, peaks, series.paths[0].name
    return Inspection(facts, lines, assumed, "seaecho.plot.inspection:draw_doppler", drawn)


KINDS = {
    "lluv": Kind(lluv.is_lluv_file, lluv.inspect_lluv),
    "radar": Kind(radar.is_radar_file, radar.inspect_radar),
    "pattern": Kind(radar.is_pattern_file, radar.inspect_pattern),
    "scenario": Kind(lambda path: path.suffix.lower() == ".toml", other.inspect_scenario),
    "land": Kind(other.is_land, other.inspect_land),
    "result": Kind(_is_other_result, other.inspect_result),
    "doppler": Kind(_is_doppler, _doppler, read_doppler),
    "gain": Kind(other.is_gain_pattern, other.inspect_gain_pattern),
    "ocean": Kind(ocean.is_model_file, ocean.inspect_model),
    "grid": Kind(other.is_grid, other.inspect_grid),
    "waves": Kind(lambda path: True, _waves, read_waves),
}
