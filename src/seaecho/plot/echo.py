"""The picture of a cross section, or of a received spectrum."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seaecho.plot.case import describe_look, panels_along, stated
from seaecho.plot.curves import draw_curves
from seaecho.plot.sketch import draw_sketch, flows_of
from seaecho.plot.style import (
    COMPONENT_STYLES,
    DOPPLER_LABEL,
    GREY,
    INK,
    ORANGE,
    legend_below,
    level_limits,
    literal,
    new_figure,
    plot_level,
    tidy,
)
from seaecho.results import decibels, first_case, from_decibels, settings_of

# The mark of each kind of peak, its meaning, and the components that have it.
_MARKS = {
    "bragg": ("B", "Bragg", {"first_order"}),
    "harmonic": ("H", "harmonic", {"patch"}),
    "corner": ("C", "corner reflector", {"patch"}),
    "antenna": ("A", "antenna", {"transmitter", "receiver"}),
}
_LEAST_PROMINENCE = 1.0  # dB by which a peak must stand above the curve on both sides
_LEAST_SHARE = 0.3  # of the power at a peak, which must come from the components that have it


def draw_echo(result: xr.Dataset) -> Figure:
    """A panel for each look or receiver. Of a scenario's records, the nearest is drawn."""
    settings, case = settings_of(result), first_case(result)
    received = "radar" in settings
    dim, main = ("receiver", "clutter") if received else ("look", "total")
    if set(case[main].dims) - {dim, "doppler"}:
        return draw_curves(result)
    echoes, marked = panels_along(case, dim), set()
    figure = new_figure(9.5, 1 + 4 * len(echoes))
    rows = figure.subplots(len(echoes), 2, squeeze=False, width_ratios=[3.7, 1])
    for n, (echo, (axes, margin)) in enumerate(zip(echoes, rows, strict=True)):
        plot_components(axes, echo)
        level_limits(axes, total_of(echo), floor=float(echo["noise"][0]) if received else None)
        marked |= _mark_peaks(axes, echo)
        if "target" in echo.dims:
            _plot_targets(axes, echo)
        if received:
            frequency, quantity = settings["radar"]["frequency"], "Received power density (dBW/Hz)"
            look = {name: float(echo[name]) for name in ("half_angle", "normal")}
        else:
            frequency = stated(echo, settings["frequency"], "frequency")
            quantity, look = "Cross section per unit area (dB/Hz)", {}
            for name, angle in settings["look"].items():
                by_look = "scenario" in result.attrs and np.size(angle) == case.sizes.get("look")
                look[name] = np.ravel(angle)[n] if by_look else stated(echo, angle, name)
        title = describe_look(echo, dim, frequency, look["half_angle"])
        tidy(axes, title=title, x=DOPPLER_LABEL, y=quantity)
        draw_sketch(margin, **look, flows=flows_of(settings, echo))
    marks = [f"{letter} {meaning}" for letter, meaning, _ in _MARKS.values() if letter in marked]
    heading = "Peaks:  " + "    ".join(marks) if marks else None
    legend_below(figure, [rows[0, 0]], title=heading, title_fontsize=8).get_title().set_color(GREY)
    return figure


def components_of(case: xr.Dataset) -> dict[str, np.ndarray]:
    """Each component of a cross section, or of the clutter in a received spectrum."""
    prefix = "clutter_" if "clutter" in case else ""
    return {name: case[prefix + name].values for name in settings_of(case)["components"]}


def total_of(case: xr.Dataset) -> np.ndarray:
    """A whole cross section, or all that a receiver hears."""
    if "clutter" in case:
        return (case["clutter"] + case["noise"] + case.get("target_echo", 0)).values
    return case["total"].values


def plot_components(axes: Axes, case: xr.Dataset) -> None:
    """Each component and any noise, over a broad line for their total."""
    doppler, label = case["doppler"].values, "total, with noise" if "noise" in case else "total"
    plot_level(axes, doppler, total_of(case), label=label, color="#BDBDBD", linewidth=3)
    for name, component in components_of(case).items():
        if component.any():  # the term of an antenna ashore is zero
            plot_level(axes, doppler, component, **COMPONENT_STYLES[name])
    plot_noise(axes, case)
    axes.set_xlim(doppler[0], doppler[-1])


def plot_noise(axes: Axes, case: xr.Dataset) -> None:
    if "noise" in case:
        plot_level(axes, case["doppler"], case["noise"], label="noise", color=INK, linestyle="--")


def _plot_targets(axes: Axes, link: xr.Dataset) -> None:
    plot_level(axes, link["doppler"], link["target_echo"], label="targets", color=ORANGE)
    heights = decibels(link["target_echo"].sel(doppler=link["target_doppler"], method="nearest"))
    for name, shift, height in zip(link["target"], link["target_doppler"], heights, strict=True):
        if height > axes.get_ylim()[0]:
            place = (float(shift), float(height))
            axes.annotate(literal(name.item()), place, (3, 0), textcoords="offset points", size=8)


def _mark_peaks(axes: Axes, case: xr.Dataset) -> set[str]:
    """A letter above each peak that shows; close peaks share a label. Returns those used."""
    bottom, top = axes.get_ylim()
    groups: list[list[tuple[float, float, str]]] = []
    for peak in sorted({(shift, level, letter) for shift, level, letter, _ in visible_peaks(case)}):
        if peak[1] > bottom:
            if not groups or peak[0] - groups[-1][-1][0] > np.ptp(case["doppler"].values) / 60:
                groups.append([])
            groups[-1].append(peak)
    for group in groups:
        shifts, levels, letters = zip(*group, strict=True)
        height = max(levels) + 0.025 * (top - bottom)
        axes.plot(shifts, [height] * len(shifts), "v", color=INK, markersize=3)
        label = "".join(dict.fromkeys(letters))
        axes.text(np.mean(shifts), height + 0.02 * (top - bottom), label, ha="center", size=8)
    return {letter for group in groups for *_, letter in group}


def visible_peaks(case: xr.Dataset) -> Iterator[tuple[float, float, str, str]]:
    """The shift, level, letter and name of each peak that stands out of the total."""
    doppler, total, components = case["doppler"].values, total_of(case), components_of(case)
    if doppler.size < 3:
        return
    near = max(1.5 * (doppler[1] - doppler[0]), np.ptp(doppler) / 250)
    flank = max(3, doppler.size // 40)  # bins
    for name, shifts in zip(case["peak"].values, case["peak_doppler"].values, strict=True):
        letter, _, owners = _MARKS[name.partition("_")[0]]
        parts = [components[owner] for owner in owners & set(components)]
        for shift in shifts[(shifts >= doppler[0]) & (shifts <= doppler[-1])]:
            top = int(np.where(np.abs(doppler - shift) <= near, total, -1).argmax())
            sides = total[max(top - flank, 0) : top + 1][::-1], total[top : top + flank + 1]
            # On each side, the lowest point before the curve climbs higher than the peak.
            dips = [
                side[np.maximum.accumulate(side) <= total[top]].min(initial=np.inf)
                for side in sides
            ]
            prominent = total[top] > max(dips) * from_decibels(_LEAST_PROMINENCE)
            if prominent and sum(part[top] for part in parts) >= _LEAST_SHARE * total[top]:
                yield shift, decibels(total[top]), letter, name
