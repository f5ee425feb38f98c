"""The picture of a retrieval: the waves that were found, and how well they fit."""

import math
import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from seaecho.measured.qc import BAD, reason_counts
from seaecho.plot.compare import plot_overlay
from seaecho.plot.sea_states import HIGHEST_FREQUENCY, draw_sea_states, plot_wave_spectrum
from seaecho.plot.style import BLUE, DOPPLER_LABEL, GREY, MOST_PANELS, RED, legend_below, new_figure
from seaecho.results import decibels, settings_of
from seaecho.retrieval.report.verdict import without_bad

_SPAN = 30  # dB of the directional spectrum that are coloured


def draw_retrieve(result: xr.Dataset) -> Figure:
    if "quality_flags" in result and "flags" not in result.attrs:  # of many times or cells
        return draw_sea_states(result)
    count = min(result.sizes["look"], MOST_PANELS)
    result = without_bad(result)
    measured = bool(result["hs"].notnull())
    heights = [4.3 if measured else 0.8, 2.7 * count + 0.3]
    figure = new_figure(9.5, sum(heights))
    top, bottom = figure.subfigures(2, squeeze=False, height_ratios=heights)[:, 0]
    if measured:
        _directional(top.add_subplot(1, 2, 1, projection="polar"), result)
        plot_wave_spectrum(top.add_subplot(1, 2, 2), result, _caption(result))
    else:
        top.text(0.07, 0.5, _caption(result), size=10.5, va="center")
    panels = bottom.subplots(count, squeeze=False)[:, 0]
    frequency = settings_of(result)["frequency"]
    for n, axes in enumerate(panels):
        plot_overlay(axes, result.isel(look=n), "fit, by band", frequency, drawstyle="steps-mid")
        _mark_unused(axes, result.isel(look=n))
    panels[-1].set_xlabel(DOPPLER_LABEL)
    legend_below(bottom, panels)
    return figure


def _mark_unused(axes: Axes, look: xr.Dataset) -> None:
    """Shade the bins that never entered the fit, and cross those that it set aside."""
    doppler, unused = look["doppler"].values, look["model"].isnull().values
    shade: dict[str, Any] = {
        "color": GREY,
        "alpha": 0.12,
        "linewidth": 0,
        "transform": axes.get_xaxis_transform(),
    }
    axes.fill_between(doppler, 0, 1, where=unused, step="mid", label="masked or left out", **shade)
    if "set_aside" in look and (aside := look["set_aside"].values.astype(bool)).any():
        level = np.clip(decibels(look["measured"].values[aside]), axes.get_ylim()[0] + 1, None)
        axes.plot(doppler[aside], level, "x", color=BLUE, markersize=5, label="set aside")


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
        start, end = ((math.radians(wind_from), share * HIGHEST_FREQUENCY) for share in (0.9, 0.6))
        arrow = {"arrowstyle": "-|>", "color": RED}
        axes.annotate(words, end, start, arrowprops=arrow, color=RED, ha="center", size=9)
    axes.set(theta_zero_location="N", theta_direction=-1, ylim=(0, HIGHEST_FREQUENCY))
    axes.set_thetagrids([0, 90, 180, 270], list("NESW"))
    axes.set_rgrids([0.1, 0.2, 0.3, 0.4], ["0.1", "0.2", "0.3", "0.4 Hz"], size=7, color=GREY)
    for label in axes.get_yticklabels():
        label.set_path_effects([withStroke(linewidth=2, foreground="white")])
    axes.grid(linewidth=0.4)
    ambiguous = " (or their mirror image)" if result["waves_from"].isnull() else ""
    axes.set_title(f"Where the waves come from{ambiguous}", fontsize=10.5)


def _caption(result: xr.Dataset) -> str:
    low, high = result["hs_interval"].values
    lines = [f"Hs {result['hs']:.2f} m ({low:.2f} to {high:.2f}), peak period {result['tp']:.1f} s"]
    if result.get("qc_flag") == BAD:
        lines = [f"Waves left out as bad: {', '.join(reason_counts(result['qc_reasons']))}"]
    elif result["hs"].isnull():
        lines = ["Waves not measured: no second order shows above the noise"]
    if result["current_speed"].notnull():
        speed, toward = result["current_speed"], result["current_toward"]
        lines.append(f"Current {speed:.2f} m/s toward {toward:.0f}°")
    elif result["normal_current"][0].notnull():
        lines.append(f"Current {result['normal_current'][0]:+.2f} m/s along the outward normal")
    if flags := result.attrs["flags"]:
        lines += textwrap.wrap(f"Flags: {flags.replace(' ', ', ')}", 54)
    return "\n".join(lines)
