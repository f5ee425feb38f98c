"""The map of radial currents or of vectors, and the course of radials in time."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.dates import ConciseDateFormatter, date2num
from matplotlib.figure import Figure

from seaecho.measured.qc import unless_bad
from seaecho.plot.cells import (
    MOST_TIMES,
    colour_bar,
    first_filled,
    frame,
    moment,
    plot_cells,
    step_of,
    top_speed,
)
from seaecho.plot.style import new_figure, tidy
from seaecho.plot.totals import plot_vectors

_CURRENT_LABEL = "Current away from the radar (m/s)"


def draw_currents(result: xr.Dataset) -> Figure:
    """The first map that has currents. Below a series of radials, their mean along each bearing."""
    series = is_series(result)
    figure = new_figure(8, 9 if series else 6.5)
    heights = [2.4, 1] if series else [1]
    panels = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    scale = plot_currents(panels[0], [result])
    if series:
        _plot_series(panels[1], result, scale)
    return figure


def is_series(result: xr.Dataset) -> bool:
    """Whether the picture of these currents has a second panel, against time."""
    return "normal_current" in result and result.sizes.get("time", 1) > 1


def plot_currents(axes: Axes, results: Sequence[xr.Dataset], title: str = "") -> dict[str, Any]:
    """One map of any radials, ellipticals and vectors that are not bad. It gives their scale."""
    maps = [first_filled(result, _main(result)) for result in results]
    radials = [each for each in maps if "normal_current" in each]
    currents = [unless_bad(each, "normal_current") for each in radials]
    limit = top_speed(np.concatenate([np.abs(each.values).ravel() for each in currents] or [[]]))
    scale: dict[str, Any] = {"cmap": "coolwarm", "norm": Normalize(-limit, limit)}
    places = [plot_cells(axes, *pair, **scale) for pair in zip(radials, currents, strict=True)]
    if radials:
        colour_bar(axes, scale, _CURRENT_LABEL, "both")
    vectors = [each for each in maps if "normal_current" not in each]
    places += plot_vectors(axes, vectors, alone=len(maps) == 1) if vectors else []
    names = ", ".join(dict.fromkeys(each.attrs.get("label") or _name(each) for each in maps))
    times = ", ".join(dict.fromkeys(map(moment, maps)))
    count = max(result["time"].size for result in results)
    usual = f"{textwrap.shorten(names, 50)}, {textwrap.shorten(times, 50)}"
    frame(axes, maps, places, title or usual + f" (one of {count:,} times)" * (count > 1))
    return scale


def _main(result: xr.Dataset) -> str:
    return "normal_current" if "normal_current" in result else "eastward_current"


def _name(result: xr.Dataset) -> str:
    if "normal_current" not in result:
        return "Current vectors"
    band = f" at {result.attrs['frequency'] / 1e6:.4g} MHz" if "frequency" in result.attrs else ""
    return result.attrs.get("site", "Radials") + band


def _plot_series(axes: Axes, result: xr.Dataset, scale: dict[str, Any]) -> None:
    stride = result.sizes["time"] // MOST_TIMES + 1
    current = unless_bad(result.isel(time=slice(None, None, stride)), "normal_current")
    if "cell" in current.dims:
        current = current.compute().groupby(current["bearing"] // 5 * 5 + 2.5).mean()
    means = current.mean([dim for dim in current.dims if dim not in ("time", "bearing")]).compute()
    means = means if "bearing" in means.dims else means.expand_dims("bearing")
    width = step_of(means["bearing"], 5)
    if means.notnull().any():
        means = means.dropna("bearing", how="all")
    bearing = np.sort(means["bearing"].values)  # to rise through the sector, even across north
    start = bearing[np.diff(bearing, prepend=bearing[-1] - 360).argmax()]
    means = means.assign_coords(bearing=start + (means["bearing"] - start) % 360)
    means = means.sortby(["time", "bearing"]).transpose("bearing", "time")
    days = date2num(means["time"].values)
    longest = stride * max(result.attrs.get("duration", 0), 3600) / 86400
    edges = (
        _edges(days, step_of(days, longest, at_most=longest)),
        _edges(means["bearing"].values, width),
    )
    values = np.full([2 * size - 1 for size in means.shape], np.nan)
    values[::2, ::2] = means.values
    axes.pcolormesh(*edges, values, rasterized=True, **scale)
    axes.xaxis_date()
    axes.xaxis.set_major_formatter(ConciseDateFormatter(axes.xaxis.get_major_locator()))
    axes.yaxis.set_major_formatter(lambda bearing, _: f"{bearing % 360:g}")
    tidy(axes, title="Mean over range", x="Time (UTC)", y="Bearing (degrees)")


def _edges(centres: np.ndarray, width: float) -> np.ndarray:
    """Both edges of each cell, so that what lies between two cells can be left blank."""
    return np.maximum.accumulate((centres[:, None] + [-width / 2, width / 2]).ravel())
