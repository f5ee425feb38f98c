"""The variables that `compare` and `retrieve` both give for each look."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from seaecho.measured.lines.narrow import Lines
from seaecho.measured.spectrum import look_names
from seaecho.results import decibels, described
from seaecho.scattering.peaks import SIDES


def look_variables(looks: Sequence[Lines], models: Sequence[np.ndarray]) -> xr.Dataset:
    """Each measurement, what was found in it, and its model in the units of `Lines.density`.

    Looks may have different axes, so the spectra lie on `bin`, padded with NaN.
    """
    spectra = [lines.spectrum for lines in looks]

    def each(values: list[float], *words: str) -> xr.Variable:
        return xr.Variable("look", values, described(*words))

    unit = "in the measurement's own unit of power"
    scaled = [model * lines.unit for model, lines in zip(models, looks, strict=True)]
    variables = {
        "measured": padded_bins([s.power for s in spectra], f"measured spectrum, {unit}"),
        "model": padded_bins(scaled, f"model of the spectrum, {unit}"),
        "noise": each([x.noise * x.unit for x in looks], f"noise floor, {unit}", "1"),
        "half_angle": each([s.half_angle for s in spectra], "half angle", "degree"),
        "normal": each([s.normal for s in spectra], "bearing of the outward normal", "degree"),
        "bragg_frequency": each([x.bragg for x in looks], "Bragg frequency in still water", "Hz"),
        "shift": each([x.shift for x in looks], "Doppler shift by the current", "Hz"),
        "normal_current": each([x.current for x in looks], "current along the normal", "m s-1"),
        "line_width": each(
            [x.width for x in looks], "standard deviation of a line, beyond one bin", "Hz"
        ),
        "averages": each([x.scatter.averages for x in looks], "periodograms averaged", "1"),
        "line_snr": xr.Variable(
            ("look", "side"),
            [_line_snr(lines) for lines in looks],
            described("highest bin of the Bragg line over the noise; NaN if not found", "dB"),
        ),
    }
    coords = {
        "look": ("look", look_names(spectra), {"long_name": "measured spectrum"}),
        "doppler": padded_bins([s.doppler for s in spectra], "Doppler frequency", "Hz"),
        "side": SIDES,
    }
    return xr.Dataset(variables, coords)


def padded_bins(rows: Sequence[np.ndarray], long_name: str, units: str = "1") -> xr.Variable:
    """One row for each look, padded to the longest with NaN, or with False."""
    bins, blank = max(row.size for row in rows), False if rows[0].dtype == bool else np.nan
    padded = [np.pad(row, (0, bins - row.size), constant_values=blank) for row in rows]
    return xr.Variable(("look", "bin"), padded, described(long_name, units))


def _line_snr(lines: Lines) -> list[float]:
    return [
        decibels(lines.density[core].max() / lines.noise) if found else np.nan
        for core, found in zip(lines.cores, lines.found, strict=True)
    ]
