"""The pictures of each link's SNRs against range, and of its range in a sweep."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure

from seaecho.errors import InputError
from seaecho.plot.curves import draw_curves
from seaecho.plot.style import BLUE, GREEN, GREY, ORANGE, RED, literal, new_figure, tidy
from seaecho.radar.system import listed_frequencies
from seaecho.results import along, decibels, first_case, settings_of

MOST_LINKS, MOST_SWEPT_LINKS = 16, 4
# For each product: its curve, its threshold, the curve's label and its colour.
_PRODUCTS = {
    "currents": ("first_order_snr", "current_snr_db", "Bragg line", BLUE),
    "waves": ("second_order_snr", "wave_snr_db", "second order", RED),
    "target": ("target_scnr", "target_scnr_db", "target", GREEN),
}


def draw_ranges(result: xr.Dataset) -> Figure:
    """A panel for each link: three SNRs against range, their thresholds, and the ranges reached.

    Beside it stands the chance of detection against range and speed.
    """
    settings, case = settings_of(result), first_case(result)
    if case["currents_range"].ndim > 1:  # a batch from the library
        return draw_curves(result["first_order_snr"])
    count = min(case.sizes["receiver"], MOST_LINKS)
    panels = 1 + ("speed" in case.dims)
    columns = math.ceil(math.sqrt(count / panels**2))
    rows = math.ceil(count / columns)
    figure = new_figure(max(8.0, 6.0 * panels, 4.2 * columns * panels), max(5.0, 3.1 * rows))
    farthest = max(float(case[f"{name}_range"].max()) for name in _PRODUCTS)
    end = min(1.55 * farthest or math.inf, float(case["range"][-1])) / 1e3
    grid = figure.subplots(rows, columns * panels, squeeze=False).reshape(-1, panels)
    for spare in grid[count:].flat:
        spare.remove()
    for n, axes in enumerate(grid[:count]):
        _draw_link(axes[0], case.isel(receiver=n), settings["thresholds"], end)
        if "speed" in case.dims:
            _draw_detection(axes[1], case.isel(receiver=n), settings["radar"]["false_alarm_rate"])
    bearing, links = settings["bearing"], case.sizes["receiver"]
    title = (
        f"{listed_frequencies(settings['radar'])}, "
        + ("median over open-sea bearings" if bearing is None else f"along {bearing:g}°")
        + (f", first {count} of {links} links" if count < links else "")
        + f". Target of {decibels(settings['target_cross_section']):.4g} dBsm at "
        f"{settings['target_speed']:g} m/s. Thresholds are dashed."
    )
    if _has_band(case):
        title += "\nEight working radars in ten fall within the bands, which are empirical."
    figure.suptitle(title, fontsize=10.5)
    return figure


def _has_band(result: xr.Dataset) -> bool:
    return "currents_range_low" in result and bool(result["currents_range_low"].notnull().any())


def _draw_link(axes: Axes, link: xr.Dataset, thresholds: dict[str, float], end: float) -> None:
    limits = [thresholds[key] for _, key, _, _ in _PRODUCTS.values()]
    for n, (name, (curve, _, label, colour)) in enumerate(_PRODUCTS.items()):
        range_km = float(link[f"{name}_range"]) / 1e3
        text = f"{label}: {range_km:.0f} km" + ("" if name == "target" else f" for {name}")
        if range_km >= 1 and _has_band(link):
            low, high = (float(link[f"{name}_range_{side}"]) / 1e3 for side in ("low", "high"))
            text += f" ({low:.0f} to {high:.0f})"
            band = [limits[n] - 1.5, limits[n] + 1.5]
            axes.fill_betweenx(band, low, high, color=colour, alpha=0.25, linewidth=0)
        axes.plot(link["range"] / 1e3, link[curve], color=colour, label=text)
        # The dashes are staggered, so that equal thresholds all show.
        axes.axhline(limits[n], color=colour, linewidth=0.9, linestyle=(4 * n, (4, 8)))
        if range_km:
            axes.plot(range_km, limits[n], "o", color=colour, markersize=5)
    _draw_ionosphere(axes, link)
    axes.set(xlim=(0, end), ylim=(np.min(limits) - 20, np.max(limits) + 60))
    axes.legend(loc="upper right", fontsize=8.5, edgecolor="none", framealpha=0.85)
    tidy(axes, title=link["receiver"].item(), x="Range from the receiver (km)", y="SNR (dB)")


def _draw_ionosphere(axes: Axes, link: xr.Dataset, *, labelled: bool = True) -> None:
    """A line where each layer's echo starts. On a bistatic link that depends on the bearing."""
    for layer in along(link, "layer"):
        if math.isfinite(km := float(layer["ionosphere_range"]) / 1e3):
            days, line = ("most", "-") if layer["ionosphere_expected"] else ("some", ":")
            label = f"{layer['layer'].item()} layer: from {km:.0f} km on {days} days" * labelled
            axes.axvline(km, color=GREY, linestyle=line, linewidth=1.2, label=label)
            half = float(link["baseline"]) / 2e3
            axes.axvspan(km - half, km + half, color=GREY, alpha=0.12, linewidth=0)


def _draw_detection(axes: Axes, link: xr.Dataset, false_alarm_rate: float) -> None:
    """A steady target's chance in shades, and the line at which a fluctuating one's is 0.9."""
    distance, speed, steady = link["range"] / 1e3, link["speed"], link["detection_steady"].T
    # The worst of each few speeds, so that a blind line narrower than a pixel still shows.
    shown = steady.coarsen(speed=1 + speed.size // 400, boundary="pad").reduce(np.fmin.reduce)
    style: dict[str, Any] = {"cmap": "Greens", "shading": "gouraud", "rasterized": True}
    shades = axes.pcolormesh(distance, shown["speed"], shown, vmin=0, vmax=1, **style)
    axes.figure.colorbar(shades, ax=axes, label="Probability for a steady target")
    if speed.size > 1 and link["detection_swerling1"].max() > 0.9:
        fading = link["detection_swerling1"].T
        axes.contour(distance, speed, fading, [0.9], colors=ORANGE, linewidths=0.8)
        axes.plot([], [], color=ORANGE, linewidth=0.8, label="0.9 for Swerling 1")
        axes.legend(loc="upper right", fontsize=8.5)
    _draw_ionosphere(axes, link, labelled=False)
    detected = distance[steady.max("speed") > 0.1]
    axes.set_xlim(
        0, min(1.15 * float(detected[-1]) if detected.size else math.inf, float(distance[-1]))
    )
    bearing = float(link["detection_bearing"])
    title = f"Detection along {bearing:g}°, false alarms {false_alarm_rate:g}"
    tidy(axes, title=title, x="Range from the receiver (km)", y="Speed of approach (m/s)")


def draw_range_sweep(result: xr.Dataset) -> Figure:
    """Range against each swept key: the median over the other keys, and a band for their span."""
    names = [name for name in _PRODUCTS if f"{name}_range" in result]
    if not names:
        return draw_curves(result)
    ends = ["currents_range_low", "currents_range_high"] * _has_band(result)
    ranges = result[[f"{name}_range" for name in names] + ends].compute() / 1e3
    if "ionosphere_expected" in result:
        echoes = result["ionosphere_range"].where(result["ionosphere_expected"] == 1).compute()
        if echoes.notnull().any():
            ranges["ionosphere_range"] = echoes.reduce(np.fmin.reduce, "layer") / 1e3
            names.append("ionosphere")
    if "receiver" not in ranges.dims:
        ranges = ranges.expand_dims("receiver")
    dims = [dim for dim in ranges.dims if dim != "receiver"]
    # A random sweep's keys are coordinates along one dimension; any other has its own.
    keys = [
        key
        for dim in dims
        for key in ([dim] if dim in ranges.coords else _along(ranges, dim) or [dim])
    ]
    if not keys:
        raise InputError("This is one case of the sweep, so there is no curve to draw.")
    links = ranges.sizes["receiver"]
    count = min(links, MOST_SWEPT_LINKS)
    figure = new_figure(max(7.0, 3.8 * len(keys)), 1.2 + 3.2 * count)
    for n, row in enumerate(figure.subplots(count, len(keys), sharey=True, squeeze=False)):
        link = ranges.isel(receiver=n)
        for axes, key in zip(row, keys, strict=True):
            for name in names:
                _draw_against(axes, link[f"{name}_range"], key, name)
            for end in ends:
                _draw_against(axes, link[end], key, "currents", end_of_interval=True)
            tidy(axes, x=literal(key))
        tidy(row[0], title=link["receiver"].item(), x=literal(keys[0]), y="Range (km)")
    row[0].set_ylim(bottom=0)
    keyed = {line.get_label(): line for line in row[0].lines}
    figure.legend(handles=keyed.values(), loc="outside lower center", ncols=3, frameon=False)
    notes = "Greatest range" + (f" of the first {count} of {links} links" if count < links else "")
    if len(dims) > 1:
        notes += ". Lines are medians over the other keys, and bands their whole span"
    figure.suptitle(notes, fontsize=10.5)
    return figure


def _along(ranges: xr.Dataset, dim: Hashable) -> list[Hashable]:
    return [name for name, values in ranges.coords.items() if values.dims == (dim,)]


def _draw_against(
    axes: Axes, ranges: xr.DataArray, key: Hashable, name: str, *, end_of_interval: bool = False
) -> None:
    x, colour = ranges[key], _PRODUCTS[name][-1] if name in _PRODUCTS else GREY
    values = ranges.transpose(*x.dims, ...).values.reshape(x.size, -1)
    numeric = x.dtype.kind in "fiuM"
    at = x.values if numeric else np.array([literal(label) for label in x.values])
    order = np.argsort(at) if numeric else np.arange(x.size)
    order = order[np.isfinite(values[order]).any(axis=1)]  # cases that failed have no range
    low, middle, high = np.nanpercentile(values[order], [0, 50, 100], axis=1).reshape(3, -1)
    joined = key in ranges.dims and numeric
    if end_of_interval:
        label = "currents of eight working radars in ten"
        axes.plot(at[order], middle, "--" if joined else "_", color=colour, lw=0.8, label=label)
        return
    label = name if name in _PRODUCTS else "the ionosphere's echo, on most days"
    axes.plot(at[order], middle, "o-" if joined else "o", color=colour, markersize=3, label=label)
    band = axes.fill_between if joined else axes.vlines
    band(at[order], low, high, color=colour, alpha=0.18, linewidth=0 if joined else 5)
    if x.dtype.kind == "M":
        axes.xaxis.set_major_formatter(ConciseDateFormatter(axes.xaxis.get_major_locator()))
    elif not numeric:
        axes.tick_params("x", labelrotation=30, labelsize=8)
