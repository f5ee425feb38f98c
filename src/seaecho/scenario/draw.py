"""The picture of any result."""

import pkgutil
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seaecho import checks
from seaecho.errors import InputError
from seaecho.plot.curves import draw_curves
from seaecho.scenario.verbs import load_verb, verb_names

Result = xr.Dataset | xr.DataArray


def draw(
    result: Result | Sequence[Result],
    *,
    ax: Axes | None = None,
    label: str | Sequence[str] | None = None,
) -> Figure:
    """The picture of a result, as the command draws it, or of several laid over each other.

    A sweep, a batch of cases from the library, a single variable, or a result that no verb gives,
    such as a periodogram, is drawn as up to six curves. Choose cases first with `sel` or `isel`.

    Results that are laid over each other must be curves of one quantity, or maps of currents. Of a
    spectrum with several components, only the total is then shown. There are examples of each
    picture in docs/gallery.md.

    Args:
        result: What a library call, `run` or `sweep` returned, or the same reopened with xarray;
            or a list of such results.
        ax: Matplotlib axes to draw on, for a picture of one panel. Drawing on the same axes again
            lays the new result over the others.
        label: The result's name in the legend, or a name for each of a list.

    Returns:
        A Matplotlib figure. It shows itself in a notebook, and `savefig` writes it to a file.
        Without `ax` it does not belong to pyplot, so it needs no closing.

    Example:
        >>> echo = se.cross_section(se.pierson_moskowitz(10, 60), se.Look(), frequency=13e6)
        >>> se.draw(echo).axes[0].get_title("left")
        '13 MHz, monostatic'
        >>> calmer = se.cross_section(se.pierson_moskowitz(6, 60), se.Look(), frequency=13e6)
        >>> len(se.draw([echo, calmer], label=["10 m/s", "6 m/s"]).axes[0].lines)
        2
    """
    results = list(result) if isinstance(result, list | tuple) and result else [result]
    wanted = "a result, such as that of cross_section, run or xarray.open_dataset"
    for each in results:
        checks.instance(each, "result", Result, wanted)
    checks.instance(ax, "ax", Axes | None, "the axes of one Matplotlib panel")
    labels = [label] if isinstance(label, str) else [""] * len(results) if label is None else label
    if np.shape(labels) != (len(results),):
        raise InputError(f"label is {label!r:.60}. Give one name for each of {len(results)}.")
    if ax is None and label is None and len(results) == 1:
        return _picture(results[0])
    from seaecho.plot.layers import lay

    return lay(ax, list(zip(results, map(str, labels), strict=True)), _picture)


def _picture(result: Any) -> Figure:
    if isinstance(result, xr.DataArray):
        return draw_curves(result)
    try:
        if "figure" in result.attrs:
            from seaecho.plot.thesis import draw_thesis_figure

            return draw_thesis_figure(result)
        for verb in map(load_verb, verb_names()):
            if verb.title == result.attrs.get("title"):
                return verb.draw(result)
            if verb.sweep and f"Sweep: {verb.title}" == result.attrs.get("title"):
                return pkgutil.resolve_name(verb.sweep.figure)(result)
    except KeyError as error:
        raise InputError(
            f"The result lacks a part that its picture needs: {error!s:.60}. Draw the whole "
            "result, or just one of its variables."
        ) from error
    return draw_curves(result)
