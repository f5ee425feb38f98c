"""Pictures of files as they were read."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.colors import PowerNorm
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from seaecho.ocean.sea import Sea
from seaecho.plot import style
from seaecho.plot.chart import Map
from seaecho.results import decibels

_SPAN_DB = 50
_BRAGG_BAND = (0.18, 0.56)  # Hz, for monostatic radars from 3 to 30 MHz


def draw_waves(
    record: Sea, axis: np.ndarray, measured_to: float, hs: xr.DataArray, title: str
) -> Figure:
    """One record, on the file's `axis` of frequencies and its tail; and the heights of all."""
    figure = style.new_figure(11, 5.6)
    figure.suptitle(style.literal(title), fontsize=11)
    panels = figure.add_gridspec(2 + (hs.size > 1), 2)
    frequency = np.union1d(axis, np.linspace(axis[0], max(axis[-1], 0.6), 150))
    direction = np.arange(0, 361, 2.0)
    efth = record.efth(frequency, direction).values
    top = decibels(efth.max()) if efth.max() > 0 else 0
    polar: Any = figure.add_subplot(panels[:, 0], projection="polar")
    levels = np.maximum(decibels(efth), top - _SPAN_DB)
    mesh = polar.pcolormesh(
        np.radians(direction), frequency, levels, vmin=top - _SPAN_DB, vmax=top, cmap="Blues"
    )
    mesh.set_rasterized(True)
    polar.set(theta_zero_location="N", theta_direction=-1, ylim=(0, min(frequency[-1], 1)))
    polar.set_xticks(np.radians(np.arange(0, 360, 45)), "N NE E SE S SW W NW".split())  # noqa: SIM905
    polar.tick_params(axis="y", labelsize=8)
    polar.set_title("Where the waves come from; rings in Hz", fontsize=10.5)
    figure.colorbar(mesh, ax=polar, shrink=0.7, label="Density (dB re 1 m²/Hz/degree)")

    energy, first = (record.circular_moment(frequency, order).ravel() for order in (0, 1))
    spectrum = figure.add_subplot(panels[0, 1])
    bearings = figure.add_subplot(panels[1, 1], sharex=spectrum)
    mean = np.where(energy.real > 0, np.angle(first, deg=True) % 360, np.nan)
    for part, label, colour in (
        (frequency <= measured_to, "in the file", style.BLUE),
        (frequency >= measured_to, "extrapolated", style.ORANGE),
    ):
        style.plot_level(spectrum, frequency[part], energy.real[part], color=colour, label=label)
        bearings.plot(frequency[part], mean[part], ".", markersize=3, color=colour)
    spectrum.axvspan(*_BRAGG_BAND, color="#F0F0F0", zorder=0, label="Bragg waves, 3 to 30 MHz")
    style.level_limits(spectrum, energy.real, span=_SPAN_DB)
    spectrum.legend(frameon=False, fontsize=8, ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    style.tidy(spectrum, y="dB re 1 m²/Hz")
    style.tidy(bearings, x="Wave frequency (Hz)", y="Mean, from (°)")
    bearings.set(ylim=(0, 360), yticks=np.arange(0, 361, 90))
    if hs.size > 1:
        _draw_heights(figure.add_subplot(panels[2, 1]), hs)
    return figure


def _draw_heights(axes: Any, hs: xr.DataArray) -> None:
    timed = hs.sizes.get("time", 1) > 1 and hs["time"].dtype.kind == "M"
    x = hs["time"].broadcast_like(hs).values.ravel() if timed else np.arange(hs.size)
    axes.plot(x, hs.values.ravel(), ".", markersize=3, color=style.BLUE, rasterized=True)
    if timed:
        axes.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))
    axes.set_ylim(bottom=0)
    style.tidy(axes, x="Time (UTC)" if timed else "Record", y="Hs (m)")


def draw_ocean(maps: xr.Dataset, title: str) -> Figure:
    """A panel for each of a model's current, waves and depth, with the coast."""
    panels: dict[str, Any] = {
        "current_ms": ("Surface current", "Speed (m/s)", {"cmap": "YlGnBu", "vmin": 0}),
        "hs_m": ("Waves", "Significant height (m)", {"cmap": "viridis"}),
        "depth_m": ("Sea floor", "Depth (m)", {"cmap": "Blues", "norm": PowerNorm(0.5)}),
    }
    names = [name for name in panels if name in maps]
    chart = Map.around(np.column_stack([maps["lon"], maps["lat"]]), [])
    width = 7.5 if len(names) == 1 else 5
    figure = style.new_figure(
        width * len(names), 1.2 + min(0.72 * width * chart.height_over_width, 7)
    )
    figure.suptitle(style.literal(title), fontsize=11)
    for axes, name in zip(figure.subplots(1, len(names), squeeze=False)[0], names, strict=True):
        heading, label, colours = panels[name]
        if maps[name].notnull().any():
            mesh = axes.pcolormesh(maps["lon"], maps["lat"], maps[name], rasterized=True, **colours)
            figure.colorbar(mesh, cax=axes.inset_axes((1.03, 0.1, 0.03, 0.8)), label=label)
        if name == "current_ms" and maps[name].max() > 0:
            few = maps.thin(maps.sizes["lon"] // 20)
            arrows = (few[part] for part in ("lon", "lat", "east", "north"))
            axes.quiver(*arrows, color=style.INK, edgecolor="white", linewidth=0.5)
        chart.frame(axes, heading)
    return figure


def draw_doppler(
    doppler: np.ndarray, power: np.ndarray, peaks: Sequence[Any], title: str
) -> Figure:
    """A measured spectrum, with a mark on the bins in `peaks`."""
    figure = style.new_figure()
    axes = figure.add_subplot()
    style.plot_level(axes, doppler, power, color=style.BLUE)
    axes.plot(doppler[list(peaks)], decibels(power[list(peaks)]), "o", color=style.RED, mfc="none")
    style.level_limits(axes, power)
    label = f"{style.DOPPLER_LABEL}, positive for approaching waves"
    style.tidy(axes, title=title, x=label, y="Power (dB)")
    return figure
