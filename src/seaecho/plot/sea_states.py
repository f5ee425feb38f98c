"""The picture of many retrievals: their course in time, and a radar's maps."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure, SubFigure

from seaecho.measured.qc import SUSPECT
from seaecho.plot.cells import colour_bar, first_filled, frame, moment, plot_cells
from seaecho.plot.radials import plot_currents
from seaecho.plot.style import BLUE, GREEN, RED, literal, new_figure, tidy
from seaecho.results import settings_of
from seaecho.retrieval.report.flag_bits import flag_variable
from seaecho.retrieval.report.verdict import without_bad

HIGHEST_FREQUENCY = 0.5  # Hz, of the waves that are drawn
_MOST_TIMES = 2000
_FEW_TIMES = 60  # up to this many, each has a bar for its interval


def draw_sea_states(result: xr.Dataset) -> Figure:
    """Heights, periods and directions against time. Maps are of the first time that has any."""
    if "time" not in result.dims:
        result = result.expand_dims("time")
    result = result.isel(time=slice(None, None, result.sizes["time"] // _MOST_TIMES + 1))
    result = without_bad(result)
    cells, mapped = "range" in result["hs"].dims, "range" in result.dims
    heights = [4.2] * mapped + [6.0] * (result.sizes["time"] > 1 or not mapped)
    figure = new_figure(10, sum(heights) + 0.5)
    parts = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    if mapped:
        _maps(parts[0], result)
    if len(heights) > mapped:
        _series(parts[-1], result, cells)
    name = result.attrs.get("site") or "Sea state"
    megahertz = settings_of(result)["frequency"] / 1e6
    figure.suptitle(literal(f"{name}, {megahertz:.4g} MHz"), size=10.5, wrap=True)
    return figure


def _maps(figure: SubFigure, result: xr.Dataset) -> None:
    first = first_filled(result, "normal_current")
    left, right = figure.subplots(1, 2)
    plot_currents(right, [first], f"Radial currents, {moment(first)}")
    if first["hs"].ndim:
        _wave_map(left, first)
        return
    low, high = first["hs_interval"].values
    title = (
        f"Hs {first['hs']:.2f} m ({low:.2f} to {high:.2f}), peak period {first['tp']:.1f} s,\n"
        f"waves from {first['waves_from']:.0f}°, wind from {first['wind_from']:.0f}°"
    )
    plot_wave_spectrum(
        left,
        first,
        title if first["hs"].notnull() else "The waves were not measured, or are flagged bad",
    )


def _wave_map(axes: Axes, result: xr.Dataset) -> None:
    hs = result["hs"]
    if "qc_flag" in result:
        doubtful = result["qc_flag"] == SUSPECT
    else:  # an older result; every beam is one look, so that flag marks no cell out
        doubtful = (result["quality_flags"] & ~flag_variable(["poor_geometry"])) != 0
    sound = hs.where(~doubtful)
    top = 1.2 * float((sound if sound.count() else hs.fillna(1)).max())
    scale: dict[str, Any] = {"cmap": "viridis", "norm": Normalize(0, top)}
    places = [plot_cells(axes, result, result["normal_current"], cmap=ListedColormap(["#E6E6E6"]))]
    places.append(plot_cells(axes, result, hs, **scale))
    plot_cells(axes, result, hs.where(doubtful), cmap=ListedColormap(["white"]), alpha=0.5)
    colour_bar(axes, scale, "Hs (m)", "max")
    grey = (hs.isnull() & result["normal_current"].notnull()).any()
    notes = ["grey: none or bad"] * bool(grey) + ["pale: suspect"] * bool(doubtful.any())
    frame(axes, [result], places, "Waves" + f" ({'; '.join(notes)})" * bool(notes))


def plot_wave_spectrum(axes: Axes, result: xr.Dataset, title: str) -> None:
    axes.plot(result["freq"], result["efth"].mean("dir") * 360, color=BLUE)
    axes.set(xlim=(0, HIGHEST_FREQUENCY), ylim=(0, None))
    tidy(axes, title=title, x="Wave frequency (Hz)", y="Wave spectrum (m²/Hz)")


def _series(figure: SubFigure, result: xr.Dataset, cells: bool) -> None:
    height, period, direction = panels = figure.subplots(3, sharex=True)
    _with_interval(height, result, "hs", BLUE, "Hs")
    _with_interval(period, result, "tp", BLUE, "peak")
    _with_interval(period, result, "tm01", GREEN, "mean")
    title = "Medians of the cells, and of their 90 % intervals" if cells else "With 90 % intervals"
    tidy(height, title=title, y="Hs (m)")
    tidy(period, y="Period (s)")
    tidy(direction, y="From (degrees)")
    time = result["time"].values
    for name, colour in (("waves", BLUE), ("wind", RED)):
        if result[f"{name}_from"].notnull().any():
            _with_interval(direction, result, f"{name}_from", colour, name)
        elif not cells:
            either = result[f"{name}_from_candidates"].transpose("candidate", "time").values
            style = {"color": colour, "fillstyle": "none", "markersize": 4}
            direction.plot(np.tile(time, 2), either.ravel(), "o", label=f"{name}, either", **style)
    direction.set(ylim=(0, 360), yticks=range(0, 361, 90))
    last = period if cells else direction  # one beam cannot tell a direction from its mirror image
    direction.set_visible(not cells)
    last.tick_params(labelbottom=True)
    last.set_xlabel("Time (UTC)" if time.dtype.kind == "M" else "Time, as in the files")
    if time.dtype.kind == "M":
        last.xaxis.set_major_formatter(ConciseDateFormatter(last.xaxis.get_major_locator()))
    for axes in panels[:2]:
        axes.set_ylim(bottom=0)
    for axes in dict.fromkeys((period, last)):
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)


def _with_interval(axes: Axes, result: xr.Dataset, name: str, colour: str, label: str) -> None:
    values, ends = result[name].compute(), result[f"{name}_interval"].compute()
    if "range" in values.dims:
        values, ends = (each.median(("range", "bearing")) for each in (values, ends))
    time, (low, high) = result["time"].values, ends.transpose("bound", "time").values
    few = time.size <= _FEW_TIMES
    bars: dict[str, Any] = {"color": colour, "alpha": 0.35 if few else 0.15, "linewidth": 1 + few}
    if name.endswith("_from"):  # an interval may cross north
        high = low + (high - low) % 360
        axes.vlines(time, low - 360, high - 360, **bars)
    axes.vlines(time, low, high, **bars)
    axes.plot(time, values, "o", color=colour, markersize=4 if few else 1.5, label=label)
