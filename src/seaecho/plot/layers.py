"""Pictures of one panel on a user's axes, and several results laid over each other."""

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seaecho.errors import InputError
from seaecho.measured import current_map, vector_map
from seaecho.plot.radials import is_series, plot_currents
from seaecho.plot.style import SERIES, lending, literal, new_figure, tidy

_DASHES = ("-", "--", ":", "-.")


class _Layer(NamedTuple):
    result: Any
    label: str
    panel: Axes | None  # of its own picture; None for a map of currents


def lay(
    axes: Axes | None, results: list[tuple[Any, str]], picture: Callable[[Any], Figure]
) -> Figure:
    """Draw labelled results together with those that the axes already show.

    All are drawn afresh, since their scales and colours depend on each other.
    """
    layers, artists = getattr(axes, "_seaecho", ([], []))
    artists = [each for each in artists if axes and each in axes.get_children()]
    layers = layers if artists else []  # the user has cleared the axes
    layers = layers + [_Layer(result, label, _panel(result, picture)) for result, label in results]
    if len(layers) > 1:
        _check_alike(layers)
    if axes is None:
        axes = new_figure(*((9.5, 5) if layers[0].panel else (8, 6.5))).subplots()
    for artist in artists:
        artist.remove()
    before = set(axes.get_children())
    if layers[0].panel is None:
        named = [each.result.assign_attrs(label=each.label) for each in layers]
        plot_currents(axes, named)
    elif len(layers) > 1:
        _plot_curves(axes, layers)
    else:
        with lending(axes):
            picture(layers[0].result)
        if set(axes.get_children()) <= before:
            raise InputError("This picture needs a whole figure. Leave out ax and label.")
        if axes.get_legend_handles_labels()[0] and not axes.get_legend():
            axes.legend(fontsize=8, title=literal(layers[0].label) or None)
    vars(axes)["_seaecho"] = layers, [each for each in axes.get_children() if each not in before]
    figure: Any = axes.figure.figure  # that which holds any subfigure
    return figure


def _panel(result: Any, picture: Callable[[Any], Figure]) -> Axes | None:
    """The one panel of a result's own picture. Colour bars and sketches do not count."""
    titles = (current_map.TITLE, vector_map.TITLE)
    if isinstance(result, xr.Dataset) and result.attrs.get("title") in titles:
        if not is_series(result):
            return None
        raise InputError("A series of radials has two panels. Choose one time with isel(time=...).")
    panels = [
        each for each in picture(result).axes if each.axison and each.get_label() != "<colorbar>"
    ]
    if len(panels) != 1:
        raise InputError(
            f"The picture of this result has {len(panels)} panels, so it cannot go on one or be "
            "laid over another. Choose one look or receiver with isel, or draw one variable."
        )
    return panels[0]


def _check_alike(layers: list[_Layer]) -> None:
    panels = [layer.panel for layer in layers]
    if any(panel and (panel.images or any(map(_is_mesh, panel.collections))) for panel in panels):
        raise InputError("An image would hide what lies under it. Give each its own axes.")
    kinds = dict.fromkeys(
        f"{panel.get_ylabel()} against {panel.get_xlabel()}"
        if panel
        else "a map" + " with no position" * ("latitude" not in result.coords)
        for result, _, panel in layers
    )
    if len(kinds) > 1:
        raise InputError(
            f"These results cannot share one panel: they show {' and '.join(map(repr, kinds))}."
        )


def _is_mesh(collection: Any) -> bool:
    return collection.get_array() is not None


def _plot_curves(axes: Axes, layers: list[_Layer]) -> None:
    """Each result's curves in new colours, or only its total if it has one."""
    panels: list[Any] = [layer.panel for layer in layers]
    titles = [panel.get_title("left") for panel in panels]
    styles = itertools.cycle(itertools.product(_DASHES, SERIES))
    for n, (layer, panel, title) in enumerate(zip(layers, panels, titles, strict=True), 1):
        lines = [line for line in panel.lines if line.get_transform() == panel.transData]
        lines = [line for line in lines if line.get_label().startswith("total")] or lines
        name = literal(layer.label) or (title if titles.count(title) == 1 else "") or f"result {n}"
        for line in lines:
            own, (dash, colour) = line.get_label(), next(styles)
            label = name if len(lines) == 1 or own.startswith("_") else f"{name}: {own}"
            style: dict[str, Any] = {"color": colour, "linestyle": dash, "linewidth": 1.1}
            axes.plot(*line.get_data(), marker=line.get_marker(), label=label, **style)
    first = panels[0]
    tidy(axes, x=first.get_xlabel(), y=first.get_ylabel())
    axes.set_title(titles[0] if len(set(titles)) == 1 else "", loc="left", fontsize=10.5)
    x, y = np.swapaxes([(panel.get_xlim(), panel.get_ylim()) for panel in panels], 0, 1)
    axes.set(xscale=first.get_xscale(), yscale=first.get_yscale())
    axes.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
    axes.legend(fontsize=9)
