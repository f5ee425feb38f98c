"""The picture of a retrieval: the waves that were found, and how well they fit."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from seaecho.plot.compare import plot_overlay
from seaecho.plot.style import BLUE, DOPPLER_LABEL, GREY, MOST_PANELS, RED, new_figure, tidy
from seaecho.results import decibels, settings_of

_SPAN = 30  # dB of the directional spectrum that are coloured
_HIGHEST = 0.5  # Hz


def draw_retrieve(result: xr.Dataset) -> Figure:
    count = min(result.sizes["look"], MOST_PANELS)
    figure = new_figure(9.5, 4.3 + 2.7 * count)
    top, bottom = figure.subfigures(2, squeeze=False, height_ratios=[4.3, 2.7 * count])[:, 0]
    _directional(top.add_subplot(1, 2, 1, projection="polar"), result)
    _frequency_spectrum(top.add_subplot(1, 2, 2), result)
    panels = bottom.subplots(count, squeeze=False)[:, 0]
    frequency = settings_of(result)["frequency"]
    for n, axes in enumerate(panels):
        plot_overlay(axes, result.isel(look=n), "fit, by band", frequency, drawstyle="steps-mid")
    panels[-1].set_xlabel(DOPPLER_LABEL)
    bottom.legend(
        *panels[0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=3,
        frameon=False,
        fontsize=9,
    )
    return figure


def _directional(axes: Any, result: xr.Dataset) -> None:
    efth = result["efth"]
    angle = np.radians(np.append(efth["dir"], 360))
    level = decibels(np.column_stack([efth, efth[:, 0]]) / float(efth.max()))
    filled = axes.contourf(
        angle, efth["freq"], np.maximum(level, -99), np.linspace(-_SPAN, 0, 11), cmap="Blues"
    )
    axes.figure.colorbar(filled, ax=axes, shrink=0.7, pad=0.08, label="dB below the peak")
    winds = result["wind_from_candidates"].dropna("candidate").values
    for wind_from, words in zip(winds, ("wind", "or wind"), strict=False):
        start, end = ((math.radians(wind_from), share * _HIGHEST) for share in (0.9, 0.6))
        arrow = {"arrowstyle": "-|>", "color": RED}
        axes.annotate(words, end, start, arrowprops=arrow, color=RED, ha="center", size=9)
    axes.set(theta_zero_location="N", theta_direction=-1, ylim=(0, _HIGHEST))
    axes.set_thetagrids([0, 90, 180, 270], list("NESW"))
    axes.set_rgrids([0.1, 0.2, 0.3, 0.4], ["0.1", "0.2", "0.3", "0.4 Hz"], size=7, color=GREY)
    for label in axes.get_yticklabels():
        label.set_path_effects([withStroke(linewidth=2, foreground="white")])
    axes.grid(linewidth=0.4)
    ambiguous = " (or their mirror image)" if result["waves_from"].isnull() else ""
    axes.set_title(f"Where the waves come from{ambiguous}", fontsize=10.5)


def _frequency_spectrum(axes: Axes, result: xr.Dataset) -> None:
    axes.plot(result["freq"], result["efth"].mean("dir") * 360, color=BLUE)
    axes.set(xlim=(0, _HIGHEST), ylim=(0, None))
    low, high = result["hs_interval"].values
    lines = [f"Hs {result['hs']:.2f} m ({low:.2f} to {high:.2f}), peak period {result['tp']:.1f} s"]
    if result["current_speed"].notnull():
        speed, toward = result["current_speed"], result["current_toward"]
        lines.append(f"Current {speed:.2f} m/s toward {toward:.0f}°")
    if flags := result.attrs["flags"]:
        lines.append(f"Flags: {flags.replace(' ', ', ')}")
    tidy(axes, title="\n".join(lines), x="Wave frequency (Hz)", y="Wave spectrum (m²/Hz)")
