"""A verb's result as the levels, marks and words that the page shows."""

import dataclasses
from typing import NamedTuple

import numpy as np
import xarray as xr

from seaecho.errors import InputError
from seaecho.explorer.plan import look_of
from seaecho.explorer.state import COMPARE, SPECTRUM, State
from seaecho.plot.echo import components_of, total_of, visible_peaks
from seaecho.plot.sketch import flows_of
from seaecho.results import decibels, first_case, settings_of
from seaecho.scattering.theory import ANTENNAS

_FOOT = -1000.0  # dB: no power at all runs off the foot of the axes, and leaves no gap
_SPAN = 90.0  # dB shown below the peak of a cross section
_MOST_BINS = 2**16
_SNRS = {"SNR": "first_order_snr", "Sideband SNR": "second_order_snr"}
_PEAKS = {
    "bragg": "Bragg line",
    "harmonic": "Second-harmonic peak",
    "corner_inner": "Inner corner-reflector peak",
    "corner_outer": "Outer corner-reflector peak",
    "antenna_inner": "Inner antenna peak",
    "antenna_outer": "Outer antenna peak",
}


class Mark(NamedTuple):
    doppler: float
    level: float
    letter: str
    name: str


@dataclasses.dataclass(frozen=True)
class Curves:
    """One link's spectrum. The first of `levels` is the main curve, which can be pinned."""

    doppler: np.ndarray
    levels: dict[str, np.ndarray]  # in dB
    marks: list[Mark]
    quantity: str
    bottom: float
    top: float
    flows: list[tuple[str, float]] = dataclasses.field(default_factory=list)  # and their bearings
    figures: dict[str, str] = dataclasses.field(default_factory=dict)  # shown above the curves

    @classmethod
    def of(cls, state: State, result: xr.Dataset) -> "Curves":
        if (bins := result["doppler"].shape[-1]) > _MOST_BINS:
            raise InputError(
                f"The spectrum has {bins:,} bins, and the page draws at most {_MOST_BINS:,}. Use "
                "fewer, or run the command."
            )
        case = first_case(result)
        if np.isnan(case["sea_hs"]):
            raise InputError("The sea has no data at this time and place. Choose another record.")
        case = case.isel({dim: state.link for dim in ("look", "receiver") if dim in case.dims})
        settings = {"current": None} | settings_of(result)
        curves = {COMPARE: _compared, SPECTRUM: _received}.get(state.verb, _cross_section)(case)
        flows = [(words.split()[0], toward) for words, toward in flows_of(settings, case)]
        return dataclasses.replace(curves, flows=flows, figures=_figures(state, case))


def _figures(state: State, case: xr.Dataset) -> dict[str, str]:
    """The Bragg frequency is half the distance between the lines, which a current leaves alone."""
    if state.verb == COMPARE:
        bragg, snr = case["bragg_frequency"], {"SNR": np.fmax.reduce(case["line_snr"].values)}
    else:
        bragg = np.ptp(case["peak_doppler"].sel(peak="bragg").values) / 2
        snr = {label: case[name] for label, name in _SNRS.items() if name in case}
    return {
        "Half angle": f"{look_of(state).half_angle:z.1f}°",
        "Hs": f"{float(case['sea_hs']):.2f} m",
        "Bragg frequency": f"{float(bragg):.3f} Hz",
        "SNR": "needs the noise",
        **{label: f"{float(x):z.1f} dB" if np.isfinite(x) else "none" for label, x in snr.items()},
    }


def _cross_section(case: xr.Dataset) -> Curves:
    levels = _levels(total=case["total"], **components_of(case))
    top = float(np.nanmax(levels["total"], initial=_FOOT))
    top = top if top > _FOOT else 0.0
    quantity = "Cross section per area (dB/Hz)"
    return Curves(case["doppler"].values, levels, _marks(case), quantity, top - _SPAN, top)


def _received(case: xr.Dataset) -> Curves:
    doppler, noise = case["doppler"].values, case["noise"].values
    ships = {"targets": case["target_echo"].values} if "target_echo" in case else {}
    ashore = [name for name in ANTENNAS if not np.any(case.get(f"clutter_{name}", 0))]
    parts = {name: power for name, power in components_of(case).items() if name not in ashore}
    levels = _levels(total_with_noise=total_of(case), **parts, noise=noise, **ships)
    marks = _marks(case)
    if ships:
        for name, shift in zip(case["target"].values, case["target_doppler"].values, strict=True):
            if doppler[0] <= shift <= doppler[-1]:
                level = levels["total_with_noise"][np.abs(doppler - shift).argmin()]
                marks.append(Mark(shift, level, "T", f"Target: {name}"))
    floor = levels["noise"][0]
    top = float(np.nanmax(levels["total_with_noise"], initial=floor + 10))
    return Curves(doppler, levels, marks, "Received power (dBW/Hz)", floor - 20, top)


def _compared(case: xr.Dataset) -> Curves:
    kept = np.isfinite(case["doppler"].values)  # shorter spectra are padded
    doppler, noise = case["doppler"].values[kept], float(case["noise"])
    model, measured = case["model"].values[kept], case["measured"].values[kept]
    levels = _levels(model=model, measured=measured, noise=np.full(doppler.size, noise))
    lines = float(case["shift"]) + float(case["bragg_frequency"]) * np.array([-1, 1])
    marks = [
        Mark(shift, levels["model"][np.abs(doppler - shift).argmin()], "B", _PEAKS["bragg"])
        for shift in lines
    ]
    top = float(np.nanmax([levels["model"], levels["measured"]]))
    return Curves(doppler, levels, marks, "Power, as measured (dB)", levels["noise"][0] - 10, top)


def _levels(**powers: xr.DataArray | np.ndarray) -> dict[str, np.ndarray]:
    return {name: np.maximum(decibels(np.asarray(power)), _FOOT) for name, power in powers.items()}


def _marks(case: xr.Dataset) -> list[Mark]:
    """The peaks that show. Those that make one summit of the curve share a mark."""
    summits: dict[tuple[bool, float], list[Mark]] = {}
    for shift, level, letter, name in visible_peaks(case):
        mark = Mark(shift, level, letter, _PEAKS.get(name, name))
        summits.setdefault((shift > 0, level), []).append(mark)
    return [
        marks[0]._replace(
            letter="".join(dict.fromkeys(mark.letter for mark in marks)),
            name="; ".join(dict.fromkeys(mark.name for mark in marks)),
        )
        for marks in summits.values()
    ]
