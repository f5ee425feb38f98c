"""The figures that are curves on Doppler frequency."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seaecho.plot.echo import plot_components, plot_noise
from seaecho.plot.sketch import draw_sketch
from seaecho.plot.style import BLUE, DOPPLER_LABEL, INK, SERIES, new_figure, plot_level, tidy
from seaecho.results import decibels, settings_of

_CROSS_SECTION, _POWER = "Cross section per unit area (dB/Hz)", "Power density (dBW/Hz)"
_COUPLINGS = {"gill1999": "hydrodynamic and electromagnetic", "hydrodynamic": "hydrodynamic only"}
_CASE_NAMES = {
    "patch_width": "patch width {:g} m".format,
    "half_angle": "half angle {:g}°".format,
    "wind_speed": "wind {:g} m/s".format,
    "wind_toward": "wind toward {:g}°".format,
    "frequency": lambda hertz: f"{hertz / 1e6:g} MHz",
    "radar": str,
    "receiver": str,
    "coupling": _COUPLINGS.__getitem__,
}
# The letters of Gill 1999, section 3.6.6, on the negative and the positive side.
_LETTERS: dict[str, dict[str, tuple[str, ...]]] = {
    "bistatic": {
        "antenna_inner": ("d_1", "d_2"),
        "bragg": ("F_{N,B}", "F_{P,B}"),
        "harmonic": ("a_B", "a_B"),
        "corner_inner": ("e_2", "e_2"),
        "corner_outer": ("e_1", "e_1"),
        "antenna_outer": ("f_B", "f_B"),
    },
    "monostatic": {
        "antenna_inner": ("d",),
        "bragg": ("F_{N,M}", "F_{P,M}"),
        "harmonic": ("a_M", "a_M"),
        "corner_outer": ("e", "e"),
        "antenna_outer": ("f_M", "f_M"),
    },
}


def draw_first_order(result: xr.Dataset) -> Figure:
    figure = new_figure(9.5, 5.4)
    _smoothed(figure.subplots(), result)
    return figure


def draw_line_widths(result: xr.Dataset) -> Figure:
    """The smoothed curves, and a close view of the line, whose width the smoothing hides."""
    figure = new_figure(10.5, 5.4)
    axes, zoom = figure.subplots(1, 2, width_ratios=[1.7, 1])
    _smoothed(axes, result)
    axes.set_title("Smoothed", loc="left", fontsize=10.5)
    _overlay(zoom, result, "first_order", span=50)
    bragg = float(result["peak_doppler"].sel(peak="bragg", side="negative"))
    zoom.set(xlim=(bragg - 0.012, bragg + 0.012), ylabel="")
    zoom.locator_params(axis="x", nbins=4)
    zoom.set_title("The line before smoothing", loc="left", fontsize=10.5)
    return figure


def draw_components(result: xr.Dataset) -> Figure:
    figure = new_figure(9.5, 5.8)
    axes = figure.subplots()
    plot_components(axes, result)
    _frame(axes, result["total"], span=90)
    _letter_peaks(axes, result)
    _legend_above(axes)
    return figure


def draw_overlaid(result: xr.Dataset, variable: str) -> Figure:
    figure = new_figure(9.5, 5.4)
    axes = figure.subplots()
    _overlay(axes, result, variable, span=80)
    _legend_above(axes)
    return figure


def draw_shared_patch(result: xr.Dataset) -> Figure:
    """Both receivers' totals, and a plan of the sites."""
    figure, settings = new_figure(9.5, 5.4), settings_of(result)
    axes, margin = figure.subplots(1, 2, width_ratios=[3.7, 1])
    _overlay(axes, result, "total", span=80)
    _legend_above(axes)
    bistatic = {name: angles[0] for name, angles in settings["look"].items()}
    draw_sketch(margin, **bistatic, flows=[("wind", settings["sea"][0]["waves_from"] + 180)])
    margin.set_title("The monostatic\nreceiver is at T", fontsize=9)
    return figure


def draw_panels(result: xr.Dataset) -> Figure:
    """A panel for each case. Four make a square, so that opposite winds stand in one column."""
    variable = "clutter" if "clutter" in result else "total"
    cases = list(_cases(result, variable))
    figure, panels = _panels(len(cases))
    for letter, axes, (name, case) in zip("abcd", panels, cases, strict=False):
        if "half_angle" in result.dims:  # the text follows each component towards forward scatter
            plot_components(axes, case)
        else:
            plot_level(axes, case["doppler"], case[variable], color=BLUE, label=variable)
            plot_noise(axes, case)
        _frame(axes, result[variable], span=100, noise=result.get("noise"))
        axes.set_title(f"({letter}) {name}", loc="left", fontsize=10.5)
        axes.label_outer()
    if len(panels[0].lines) > 1:
        panels[0].legend(loc="upper right", frameon=False, fontsize=8.5)
    return figure


def draw_periodograms(result: xr.Dataset) -> Figure:
    figure, panels = _panels(3)
    for axes, (letter, case) in zip(panels, result.groupby("panel"), strict=True):
        plot_level(axes, case["doppler"], case["periodogram"], color=BLUE, label="periodogram")
        plot_noise(axes, case)
        _frame(axes, result["periodogram"], span=100, noise=result["noise"])
        samples, segment = int(case["samples"][0]), case.sizes["bin"]
        averaged = f", averaged over half-overlapping {segment}-point transforms"
        title = f"({letter}) {samples:,} samples" + averaged * (samples > segment)
        axes.set_title(title, loc="left", fontsize=10.5)
        axes.label_outer()
    panels[0].legend(loc="upper right", frameon=False, fontsize=8.5)
    return figure


def _panels(count: int) -> tuple[Figure, Any]:
    square = count == 4
    figure = new_figure(11, 7.5) if square else new_figure(9, 9.5)
    shape = (2, 2) if square else (count, 1)
    return figure, figure.subplots(*shape, sharex=True, sharey=True).ravel()


def _cases(result: xr.Dataset, variable: str) -> Iterator[tuple[str, xr.Dataset]]:
    """The name and data of each value of the parameter that the figure varies."""
    dim = str(result[variable].dims[0])
    for value in result[dim].values:
        yield _CASE_NAMES[dim](value), result.sel({dim: value})  # type: ignore[operator]


def _overlay(axes: Axes, result: xr.Dataset, variable: str, *, span: float) -> None:
    for colour, (name, case) in zip(SERIES, _cases(result, variable), strict=False):
        plot_level(axes, case["doppler"], case[variable], color=colour, label=name)
    plot_noise(axes, case)
    _frame(axes, result[variable], span=span, noise=result.get("noise"))


def _smoothed(axes: Axes, result: xr.Dataset) -> None:
    """The negative side, since the wind blows outward."""
    _overlay(axes, result, "smoothed", span=70)
    axes.set_xlim(result["doppler"].values[0], 0.1)
    axes.legend(loc="upper left", frameon=False, fontsize=9)


def _frame(axes: Axes, power: xr.DataArray, *, span: float, noise: Any = None) -> None:
    """Limits and labels: `span` decibels, or down to well below the lowest `noise`."""
    top = 5 * np.ceil(decibels(float(power.max())) / 5 + 1)
    bottom = top - span if noise is None else decibels(float(noise.min())) - 30
    max_doppler = float(np.abs(power["doppler"]).max())
    axes.set(xlim=(-max_doppler, max_doppler), ylim=(bottom, top))
    tidy(axes, x=DOPPLER_LABEL, y=_CROSS_SECTION if noise is None else _POWER)


def _legend_above(axes: Axes) -> None:
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, frameon=False, fontsize=9)


def _letter_peaks(axes: Axes, result: xr.Dataset) -> None:
    """Letters above the total, each with a line to its peak. Close neighbours lean apart."""
    radar = "bistatic" if settings_of(result)["look"]["half_angle"] else "monostatic"
    marks = [
        (float(shift), letter, "patch" if peak.startswith(("harmonic", "corner")) else "total")
        for peak, letters in _LETTERS[radar].items()
        for shift, letter in zip(result["peak_doppler"].sel(peak=peak), letters, strict=False)
    ]
    for shift, letter, curve in marks:
        near = decibels(result.sel(doppler=slice(shift - 0.003, shift + 0.003)).max())
        lean = sum(np.sign(shift - other) for other, *_ in marks if abs(shift - other) < 0.08)
        lean += np.sign(shift) * 2 * (curve == "patch" and abs(shift) < 0.8)  # off the sideband
        axes.annotate(
            f"${letter}$",
            (shift, float(near[curve])),
            (shift + 0.025 * lean, float(near["total"]) + 4),
            ha="center",
            arrowprops={"arrowstyle": "-", "color": INK, "linewidth": 0.5, "shrinkA": 0},
        )
