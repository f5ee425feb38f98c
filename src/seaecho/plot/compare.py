"""The picture of a model over measured spectra."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seaecho.plot.style import (
    BLUE,
    DOPPLER_LABEL,
    GREY,
    INK,
    MOST_PANELS,
    RED,
    legend_below,
    new_figure,
    plot_level,
    tidy,
)
from seaecho.results import decibels, settings_of
from seaecho.retrieval.compare import SIDEBAND

_REACH = 2.8  # Bragg frequencies either side of zero


def draw_compare(result: xr.Dataset) -> Figure:
    """For each look, the overlay and its residuals, with the median of each sideband."""
    count, settings = min(result.sizes["look"], MOST_PANELS), settings_of(result)
    figure = new_figure(9.5, 0.6 + 4.4 * count)
    panels = figure.subplots(2 * count, height_ratios=[2.3, 1] * count).reshape(-1, 2)
    for n, (above, below) in enumerate(panels):
        look = result.isel(look=n)
        plot_overlay(above, look, f"model, {settings['coupling']}", settings["frequency"])
        below.sharex(above)
        above.tick_params(labelbottom=False)
        below.axhline(0, color=INK, linewidth=0.7)
        below.plot(look["doppler"], look["residual"], color=GREY, linewidth=0.7)
        _mark_sidebands(above, below, look)
        below.set_ylim(-15, 18)
        tidy(below, x=DOPPLER_LABEL, y="Measured −\nmodel (dB)")
    legend_below(figure, [panels[0, 0]])
    return figure


def plot_overlay(axes: Axes, look: xr.Dataset, label: str, frequency: float, **style: str) -> None:
    """One look's measurement, model and noise floor."""
    doppler, noise = look["doppler"].values, float(decibels(look["noise"]))
    plot_level(axes, doppler, look["measured"], label="measured", color=GREY, linewidth=0.8)
    plot_level(axes, doppler, look["model"], label=label, color=RED, linewidth=1.3, **style)
    axes.axhline(noise, color=INK, linewidth=0.7, linestyle=":", label="noise floor")
    reach = _REACH * float(look["bragg_frequency"])
    axes.set_xlim(max(np.nanmin(doppler), -reach), min(np.nanmax(doppler), reach))
    axes.set_ylim(noise - 8, decibels(max(look["measured"].max(), look["model"].max())) + 4)
    half_angle = float(look["half_angle"])
    angle = "monostatic" if abs(half_angle) < 0.05 else f"half angle {half_angle:.3g}°"
    title = f"{frequency / 1e6:g} MHz, {angle}, normal {float(look['normal']):.0f}°"
    tidy(axes, title=f"{look['look'].item()}: {title}", y="Power (dB)")


def _mark_sidebands(above: Axes, below: Axes, look: xr.Dataset) -> None:
    bragg, label = float(look["bragg_frequency"]), "sidebands, with their median misfit"
    for side, sign in (("negative", -1), ("positive", 1)):
        for band, outward in (("inner", -1), ("outer", 1)):
            ends = float(look["shift"]) + sign * np.maximum(bragg + outward * np.array(SIDEBAND), 0)
            for axes in (above, below):
                axes.axvspan(*ends, color=BLUE, alpha=0.08, linewidth=0, label=label)
            label = ""
            if np.isfinite(median := float(look["sideband_median"].loc[side, band])):
                below.plot(ends, [median] * 2, color=BLUE, linewidth=2)
                below.text(ends.mean(), 13.5, f"{median:+z.1f}", ha="center", size=8, color=BLUE)
