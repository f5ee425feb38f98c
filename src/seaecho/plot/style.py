"""The look that all the pictures share. Nothing here touches Matplotlib's global state."""

import contextlib
import io
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.legend import Legend

from seaecho.results import decibels

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, PURPLE, RED, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#D55E00",
    "#56B4E9",
)
INK, GREY = "#1A1A1A", "#707070"
SERIES = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY)
COMPONENT_STYLES: dict[str, dict[str, Any]] = {
    "first_order": {"label": "first order", "color": BLUE},
    "patch": {"label": "patch", "color": RED},
    "transmitter": {"label": "transmitter", "color": GREEN, "linestyle": (0, (4, 1.5))},
    "receiver": {"label": "receiver", "color": PURPLE, "linestyle": (0, (1.5, 1))},
}
DOPPLER_LABEL = "Doppler frequency (Hz)"
MOST_PANELS = 8


class _NotebookFigure(Figure):
    """Jupyter shows a plain Figure only once pyplot has set up its backend."""

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png", dpi=100)
        return picture.getvalue()


class _Borrowing(Figure):
    """A figure that is never shown, and whose first panel is the user's."""

    panel: Axes

    def subplots(self, *shape: Any, **options: Any) -> Any:
        panels = super().subplots(*shape, **options)
        if isinstance(panels, Axes):
            return self.panel
        panels.flat[0] = self.panel
        return panels

    def colorbar(self, mappable: Any, *_: Any, **options: Any) -> Any:  # type: ignore[override]
        return self.panel.figure.colorbar(mappable, **options | {"ax": self.panel})


_lent: ContextVar[Axes | None] = ContextVar("lent", default=None)


@contextlib.contextmanager
def lending(axes: Axes) -> Iterator[None]:
    """Make a picture of `new_figure` and its `subplots` draw its first panel on these axes."""
    token = _lent.set(axes)
    try:
        yield
    finally:
        _lent.reset(token)


def new_figure(width: float = 9.0, height: float = 5.0) -> Figure:
    """An empty figure of this size in inches."""
    if (panel := _lent.get()) is None:
        return _NotebookFigure(figsize=(width, height), dpi=150, layout="constrained")
    figure = _Borrowing(figsize=(width, height), layout="constrained")
    figure.panel = panel
    return figure


def literal(text: object) -> str:
    """A user's text, shown as it is and never read as mathematics."""
    return str(text).replace("$", r"\$")


def tidy(axes: Axes, *, title: str = "", x: str = "", y: str = "") -> None:
    """Light rules, and labels."""
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#E6E6E6", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.set(xlabel=x, ylabel=y)
    axes.set_title(literal(title), loc="left", fontsize=10.5)


def legend_below(figure: FigureBase, panels: Iterable[Axes], **style: Any) -> Legend:
    """One row under the figure, with each label that these panels have."""
    keys = {
        label: handle
        for axes in panels
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    style |= {"loc": "outside lower center", "ncols": len(keys), "frameon": False, "fontsize": 9}
    return figure.legend(keys.values(), keys, **style)


def plot_level(axes: Axes, x: Any, power: Any, **style: Any) -> None:
    """A curve in decibels. No power at all runs off the foot of the axes, and leaves no gap."""
    axes.plot(x, np.maximum(decibels(np.asarray(power)), -1000), **{"linewidth": 1.1, **style})


def level_limits(axes: Axes, power: Any, *, span: float = 90, floor: Any = None) -> None:
    """Show `span` decibels below the peak of `power`, or down to a little below a `floor`."""
    levels = decibels(np.asarray(power))
    levels = levels[np.isfinite(levels)]
    top = levels.max() if levels.size else 0.0
    bottom = max(top - span, np.percentile(levels, 2) - 15 if levels.size else -span)
    if floor is not None:
        top, bottom = max(top, decibels(floor) + 10), decibels(floor) - 20
    axes.set_ylim(bottom, top + 0.14 * (top - bottom))
