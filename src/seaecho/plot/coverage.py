"""The picture of a coverage map: one large map of what is measured where, and a few small ones."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from scipy import ndimage

from seaecho.plot.chart import Chart
from seaecho.plot.style import BLUE, GREY, INK, new_figure
from seaecho.radar.system import link_settings, listed_frequencies
from seaecho.results import decibels, settings_of
from seaecho.studies.coverage.variables import NETWORK_LAYERS, combined

# In inches.
_WIDTH, _MARGIN, _LARGE, _SMALL, _GAP = 11.6, 0.8, 7.6, 2.45, 0.2
_HEADING, _COLOUR_BAR = 0.95, 0.9

# Each product's fill and outline, from the bottom up. A fill of "none" is hatched.
_PRODUCTS: dict[str, tuple[str | None, dict[str, Any]]] = {
    "currents": ("#D3E8F6", {"color": BLUE, "linewidth": 1.3, "linestyle": "-"}),
    "current_vectors": ("#7DB7DF", {"color": "#08457E", "linewidth": 1.3, "linestyle": "-"}),
    "waves": ("none", {"color": "#E08A00", "linewidth": 1.6, "linestyle": "-"}),
    "targets": (None, {"color": "#9C2F7B", "linewidth": 1.6, "linestyle": "--"}),
}
_SNR_LINE: dict[str, Any] = {"color": "#24404F", "linewidth": 0.6, "linestyle": ":"}
_LIMIT_LINE: dict[str, Any] = {"color": "#C81E1E", "linewidth": 1.1, "linestyle": "-"}
_NO_OCEAN = "#C9CCD1"
# The small maps: a title, the colour bar's label, and whether higher values are better.
_LEVELS = {
    "best_first_order_snr": ("Radial currents", "First-order SNR (dB)", True),
    "dilution": ("Current vectors", "Dilution of precision", False),
    "best_second_order_snr": ("Waves", "Second-order SNR (dB)", True),
    "best_smallest_target": ("Target", "Smallest detectable (dBsm)", False),
}


class _Level(NamedTuple):
    """A small map: the quantity that decides a product, and the limit that it must meet."""

    title: str
    unit: str
    values: np.ndarray
    limit: float
    scale: tuple[float, float]  # the poor end of the colours, and the good one


def draw_coverage(result: xr.Dataset) -> Figure:
    """Where all the links together measure currents, waves and a target, and by what margin."""
    settings, result = settings_of(result), combined(result)  # which older results lack
    covered = {name: result[NETWORK_LAYERS[name]].values == 1 for name in _PRODUCTS}
    chart = Chart(result, np.any(list(covered.values()), axis=0))
    levels = _levels(result, settings)

    shape = np.array([1, chart.height_over_width]) / max(1, chart.height_over_width)
    large, small = _LARGE * shape, _SMALL * shape
    foot = _COLOUR_BAR + small[1] + 1
    height = foot + max(large[1], 4.5) + _HEADING  # the legend needs that much
    figure = new_figure(_WIDTH, height)
    figure.set_layout_engine("none")  # names are placed by their size on the page

    def add_axes(*box: float) -> Axes:
        return figure.add_axes(tuple(np.divide(box, [_WIDTH, height] * 2)))

    axes = add_axes(_MARGIN, height - _HEADING - large[1], *large)
    keys = _draw_products(axes, chart, covered, result, settings)
    keys += _draw_snr(axes, chart, levels[0])
    if _draw_gaps(axes, chart, result):
        keys.append(Patch(facecolor=_NO_OCEAN, label="No value in the ocean's files"))
    keys += chart.draw(axes, marker_size=9)
    chart.annotate(axes)
    axes.legend(
        handles=keys,
        loc="upper left",
        bbox_to_anchor=(1.02, 1),
        borderaxespad=0,
        frameon=False,
        fontsize=9.5,
        labelspacing=1.3,
        handleheight=1.4,
    )
    title, subtitle = _heading(result, settings)
    figure.text(_MARGIN / _WIDTH, 1 - 0.45 / height, title, size=17, weight="bold", color=INK)
    figure.text(_MARGIN / _WIDTH, 1 - 0.75 / height, subtitle, size=10.5, color=GREY)
    for number, level in enumerate(levels):
        left = _MARGIN + number * (_SMALL + _GAP)
        bar = add_axes(left, _COLOUR_BAR - 0.2, small[0], 0.11)
        _draw_level(inset := add_axes(left, _COLOUR_BAR, *small), bar, chart, level)
        _draw_gaps(inset, chart, result)
    return figure


def _heading(result: xr.Dataset, settings: dict[str, Any]) -> tuple[str, str]:
    radar, links = settings["radar"], result.sizes["receiver"]

    def listed(name: str, form: Any) -> str:
        values = {link[name] for link in link_settings(radar) if link.get(name)}
        return " and ".join(map(form, sorted(values)))

    losses, equipment = radar.get("hardware", {}).get("losses_db"), listed("equipment", str)
    ideal = f"{losses:g} dB of losses" if losses else "no equipment losses"
    facts = [f"{links} link{'s' * (links > 1)}", f"{listed('peak_power', '{:g}'.format)} W peak"]
    facts.append(f"{equipment} equipment" if equipment else ideal)
    if (hs := result.get("hs", result.get("sea_hs"))) is not None:
        span = dict.fromkeys(f"{float(end):.1f}" for end in (hs.min(), hs.max()))
        facts.append(f"significant wave height {' to '.join(span)} m")
    noise = decibels(result["noise"].values)
    span = dict.fromkeys(f"{end:.0f}" for end in (noise.min(), noise.max()))
    facts.append(f"noise {' to '.join(span)} dBW/Hz")
    return f"Predicted coverage at {listed_frequencies(radar)}", ", ".join(facts)


def _draw_gaps(axes: Axes, chart: Chart, result: xr.Dataset) -> bool:
    """Grey out the sea of which the ocean's files say nothing, and tell whether there is any."""
    land = result["land"].values == 1
    gaps = result["network_currents"].isnull().values & ~land
    gaps |= land & ndimage.binary_dilation(gaps, iterations=2)  # up to the drawn coast
    if gaps.any():
        grey: dict[str, Any] = {"cmap": ListedColormap([_NO_OCEAN]), "rasterized": True}
        axes.pcolormesh(chart.x, chart.y, np.ma.masked_equal(gaps, False), zorder=2.5, **grey)
    return bool(gaps.any())


def _draw_products(
    axes: Axes,
    chart: Chart,
    covered: dict[str, np.ndarray],
    result: xr.Dataset,
    settings: dict[str, Any],
) -> list[Artist]:
    """Draw each product's area, and give its entry in the legend."""
    limits, size = settings["thresholds"], decibels(settings["target_cross_section"])
    words = {
        "currents": ("Radial currents", f"first-order SNR ≥ {limits['current_snr_db']:g} dB"),
        "current_vectors": ("Current vectors", f"dilution ≤ {limits['max_dilution']:g}"),
        "waves": ("Waves", f"second-order SNR ≥ {limits['wave_snr_db']:g} dB"),
        "targets": ("Target", f"{size:.4g} dBsm at {settings['target_speed']:g} m/s"),
    }
    keys: list[Artist] = []
    for name, (fill, line) in _PRODUCTS.items():
        (product, condition), hatch = words[name], "//" if fill == "none" else None
        if not covered[name].any():
            if name != "current_vectors" or result.sizes["receiver"] > 1:
                keys.append(Line2D([], [], linestyle="none", label=f"{product}: nowhere"))
            continue
        area = chart.area(covered[name])
        label = f"{product}: {float(result[f'{name}_area']):,.0f} km²\n{condition}"
        if covered[name][[0, -1]].any() or covered[name][:, [0, -1]].any():
            label += "\n(cut off by the map's edge)"
        if fill:
            filled = axes.contourf(*area, [0.5, 2], colors=[fill], hatches=[hatch])
            filled.set(edgecolor=line["color"], linewidth=0)  # hatching takes the edge's colour
            keys.append(Patch(facecolor=fill, edgecolor=line["color"], hatch=hatch, label=label))
        else:
            keys.append(Line2D([], [], label=label, **line))
        _contours(axes, *area, [0.5], line)
    return keys


def _draw_snr(axes: Axes, chart: Chart, snr: _Level) -> list[Artist]:
    """Contours that show how far the currents would shrink with 10 or 20 dB more noise."""
    lines = _contours(
        axes, chart.x, chart.y, snr.values, [snr.limit + 10, snr.limit + 20], _SNR_LINE
    )
    if lines is None:
        return []
    axes.set_autoscale_on(False)
    # One label for each level, on its longest piece: shadows break a contour into many.
    longest = [max(pieces, key=len) for pieces in lines.allsegs if any(map(len, pieces))]
    middles = [tuple(piece[len(piece) // 2]) for piece in longest]
    for label in axes.clabel(lines, fmt="%g dB", fontsize=8, manual=middles) if middles else ():
        label.set_clip_on(True)
    return [Line2D([], [], label="First-order SNR of the best link", **_SNR_LINE)]


def _levels(result: xr.Dataset, settings: dict[str, Any]) -> list[_Level]:
    """The small maps that have anything to show, each for the best link at every cell."""
    limits = settings["thresholds"]
    limit_of = {
        "best_first_order_snr": limits["current_snr_db"],
        "dilution": limits["max_dilution"],
        "best_second_order_snr": limits["wave_snr_db"],
        "best_smallest_target": decibels(settings["target_cross_section"]),
    }
    levels: list[_Level] = []
    for name, (title, unit, higher_is_better) in _LEVELS.items():
        values, limit = result[name].values, limit_of[name]
        finite = values[np.isfinite(values)]
        if levels and not finite.size:
            continue
        low, high = np.percentile(finite if finite.size else limit, [0.5, 99.5])
        if name == "dilution":
            scale = (max(2, 2 * limit), 0)
        elif higher_is_better:
            scale = (min(limit, high) - 25, max(limit + 5, high))
        else:
            scale = (max(limit, low) + 25, min(limit - 5, low))
        levels.append(_Level(title, unit, values, limit, scale))
    return levels


def _draw_level(axes: Axes, bar_axes: Axes, chart: Chart, level: _Level) -> None:
    values = chart.to_the_coast(level.values).clip(-1e4, 1e7)
    (poor, good), blues = level.scale, colormaps["YlGnBu"]
    colours: dict[str, Any] = {"vmin": min(poor, good), "vmax": max(poor, good)}
    colours["cmap"] = blues if good > poor else blues.reversed()
    image = axes.pcolormesh(chart.x, chart.y, values, rasterized=True, **colours)
    # The levels end where the coverage does, so a contour of the limit itself may not exist.
    met = level.values >= level.limit if good > poor else level.values <= level.limit
    if _contours(axes, *chart.area(met), [0.5], _LIMIT_LINE) is None:
        limit = f"The limit, {level.limit:.3g}, is met {'everywhere' if met.any() else 'nowhere'}"
    else:
        limit = f"Red line: where the limit, {level.limit:.3g}, is met"
    chart.draw(axes, marker_size=5)
    axes.set(xticks=[], yticks=[])
    axes.set_title(level.title, loc="left", fontsize=10.5)
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10])
    bar = axes.figure.colorbar(image, bar_axes, orientation="horizontal", ticks=ticks)
    bar.set_label(f"{level.unit}\n{limit}", fontsize=8.5)
    bar_axes.axvline(level.limit, **_LIMIT_LINE)
    bar_axes.tick_params(labelsize=8)


def _contours(
    axes: Axes, x: Any, y: Any, values: np.ndarray, levels: list[float], line: dict[str, Any]
) -> Any:
    """Those of the contours that exist, or None."""
    levels = [level for level in levels if (values < level).any() and (values > level).any()]
    style = {f"{name}s": value for name, value in line.items()}
    return axes.contour(x, y, values, levels, **style) if levels else None
