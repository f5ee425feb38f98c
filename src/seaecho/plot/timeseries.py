"""The picture of a time series and its periodogram."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seaecho.plot.case import describe_look, panels_along
from seaecho.plot.echo import plot_noise
from seaecho.plot.style import (
    BLUE,
    DOPPLER_LABEL,
    GREY,
    ORANGE,
    RED,
    level_limits,
    literal,
    new_figure,
    plot_level,
    tidy,
)
from seaecho.results import along, decibels, settings_of

_SECONDS_SHOWN = 60  # some twenty periods of the Bragg waves
_LEGEND: dict[str, Any] = {
    "loc": "lower right",
    "bbox_to_anchor": (1, 1),
    "frameon": False,
    "fontsize": 9,
}


def draw_timeseries(result: xr.Dataset) -> Figure:
    """For each receiver, the start of its samples, and their periodogram over its expected mean."""
    settings, receivers = settings_of(result), panels_along(result, "receiver")
    count = len(receivers)
    figure = new_figure(9.5, 6.5 * count)
    panels = figure.subplots(2 * count, 1, height_ratios=[1, 2] * count)
    for n, link in enumerate(receivers):
        frequency, half_angle = settings["radar"]["frequency"], float(link["half_angle"])
        title = describe_look(link, "receiver", frequency, half_angle)
        _plot_samples(panels[2 * n], link, title, settings["sample_rate"])
        _plot_periodogram(panels[2 * n + 1], link, settings)
    return figure


def _plot_samples(axes: Axes, link: xr.Dataset, title: str, sample_rate: float) -> None:
    start = link.isel(time=slice(max(round(_SECONDS_SHOWN * sample_rate), 32)))
    peak = float(np.hypot(start["in_phase"], start["quadrature"]).max())
    exponent = 3 * math.floor(math.log10(peak) / 3) if peak else 0
    for name, label, colour in (("in_phase", "in phase", BLUE), ("quadrature", "quadrature", RED)):
        axes.plot(start["time"], start[name] / 10.0**exponent, label=label, color=colour, lw=1)
    axes.margins(x=0)
    shown, total = start.sizes["time"], link.sizes["time"]
    x = "Time (s)" + f", the first {shown:,} of {total:,} samples" * (shown < total)
    tidy(axes, title=title, x=x, y=rf"Sample ($10^{{{exponent}}}\,\sqrt{{\mathrm{{W}}}}$)")
    axes.legend(ncols=2, **_LEGEND)


def _plot_periodogram(axes: Axes, link: xr.Dataset, settings: dict[str, Any]) -> None:
    doppler, rate = link["doppler"].values, settings["sample_rate"]
    plot_level(axes, doppler, link["periodogram"], label="periodogram", color=BLUE)
    plot_level(axes, doppler, link["expected"], label="expected", color=ORANGE, linewidth=0.9)
    plot_noise(axes, link)
    level_limits(axes, link["expected"], floor=float(link["noise"][0]) or None)
    # A fast sample rate would squeeze the sea echo into a spike.
    max_doppler = 4 * float(np.abs(link["peak_doppler"]).max())
    for target in along(link, "target"):
        if target["target_power"] > 0:
            shift = (float(target["target_doppler"]) + rate / 2) % rate - rate / 2
            height = decibels(link["expected"].sel(doppler=shift, method="nearest").item())
            label, place = literal(target["target"].item()), (shift, height)
            axes.annotate(label, place, (4, 2), textcoords="offset points", size=8, color=GREY)
            max_doppler = max(max_doppler, 1.2 * abs(shift))
    max_doppler = max(max_doppler, 4 * (doppler[1] - doppler[0]))
    axes.set_xlim(max(doppler[0], -max_doppler), min(doppler[-1], max_doppler))
    averages, method = link["periodogram"].attrs["averages"], settings["method"].replace("_", " ")
    title = (
        f"Method: {method}; {averages:,} × {settings['segment']:,} samples, {settings['window']}"
    )
    tidy(axes, title=title, x=DOPPLER_LABEL, y="Received power density (dBW/Hz)")
    axes.legend(ncols=3, **_LEGEND)
