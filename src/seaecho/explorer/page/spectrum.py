"""The spectrum, with its figures, its peaks, its pinned curves and its legend."""

from typing import Any

import numpy as np
from bokeh.models import (
    CheckboxButtonGroup,
    ColumnDataSource,
    HoverTool,
    InlineStyleSheet,
    Range1d,
    Title,
)
from bokeh.plotting import figure

from seaecho.explorer.curves import Curves, Mark
from seaecho.explorer.page.widgets import FONT, STYLE, text
from seaecho.explorer.session import Marking
from seaecho.plot.style import COMPONENT_STYLES, DOPPLER_LABEL, GREY, INK, ORANGE, RED, SKY

_TOTAL = {"color": "#B5B5B5", "line_width": 4}
_DASHES = {"transmitter": [6, 3], "receiver": [2, 2]}
_LINES: dict[str, dict[str, Any]] = {
    "total": _TOTAL,
    "total_with_noise": _TOTAL,
    "measured": {"color": GREY, "line_width": 1},
    **{
        name: {"color": style["color"], "line_dash": _DASHES.get(name, [])}
        for name, style in COMPONENT_STYLES.items()
    },
    "model": {"color": RED, "line_width": 2},
    "noise": {"color": INK, "line_dash": [6, 4], "line_width": 1},
    "targets": {"color": ORANGE},
}
_PIN_COLOURS = (INK, SKY, "#7B3294", "#8C6D1F")
_TOOLBAR = """
:host { background: none !important; }
@media (max-width: 759px) { :host { display: none !important; } }
"""
_HINT = "Point at a peak for its name. Click in the legend to hide a curve."
# Each has its label above it, so that the row keeps its height as the numbers change.
_FIGURES = f"""
.bk-clearfix {{ display: flex !important; gap: min(28px, 2.5vw); overflow-x: auto; }}
.bk-clearfix::before, .bk-clearfix::after {{ display: none; }}
span {{ color: {GREY}; font-size: 11px; white-space: nowrap; }}
b {{ display: block; color: {INK}; font-size: 13px; }}
"""
_LEGEND = """
.bk-btn-group { flex-wrap: wrap; }
.bk-btn-group > .bk-btn.bk-btn {
  flex: 0 1 auto; padding: 3px 12px 3px 0; border: none; box-shadow: none; color: inherit;
  background: none !important; white-space: normal; text-align: left;
}
.bk-btn:not(.bk-active) { opacity: 0.45; text-decoration: line-through; }
.bk-btn::before { content: ""; display: inline-block; flex: none; width: 22px; margin-right: 5px; }
"""


class SpectrumView:
    def __init__(self, marking: Marking) -> None:
        self._marking = marking
        self._x, self._y = Range1d(), Range1d()
        self.figure = plot = figure(
            name="spectrum",
            sizing_mode="stretch_both",
            x_range=self._x,
            y_range=self._y,
            x_axis_label=DOPPLER_LABEL,
            tools="box_zoom,reset,save",
            toolbar_location="above",
            min_border_left=58,
        )
        plot.toolbar.update(logo=None, stylesheets=[_TOOLBAR])
        plot.toolbar.active_drag = None  # so that a finger still scrolls the page
        for axis in plot.axis:
            axis.update(axis_label_text_font_style="normal", axis_label_text_font=FONT)
        self.figures = text(style=_FIGURES, name="figures")
        self.hint = text(_HINT, f":host {{ color: {GREY}; }}", name="hint")
        self._swatches = InlineStyleSheet(css="")
        self.legend = CheckboxButtonGroup(name="legend", sizing_mode="stretch_width", margin=0)
        self.legend.stylesheets = [STYLE, _LEGEND, self._swatches]
        self.legend.on_change("active", self._toggled)
        self._source = ColumnDataSource({"doppler": []}, name="curves", syncable=False)
        self._pinned = ColumnDataSource({"doppler": [], "level": [], "colour": []}, name="pinned")
        self._marks = ColumnDataSource({name: [] for name in Mark._fields}, name="marks")
        self._lines = {
            name: plot.line(
                "doppler", "doppler", source=self._source, name=name, **{"line_width": 1.5} | style
            )
            for name, style in _LINES.items()
        }
        plot.multi_line("doppler", "level", color="colour", alpha=0.8, source=self._pinned)
        marks: dict[str, Any] = {"x": "doppler", "y": "level", "source": self._marks}
        dots = plot.scatter(size=6, color=INK, **marks)
        letters = plot.text(
            text="letter", y_offset=-6, text_align="center", text_font_size="12px", **marks
        )
        tips = [("peak", "@name"), ("Doppler", "@doppler{+0.0000} Hz"), ("level", "@level{0.0} dB")]
        reach = plot.scatter(size=28, alpha=0, **marks)
        plot.add_tools(HoverTool(renderers=[reach], tooltips=tips, visible=False))
        self._peaks = dots, letters, reach
        # The messages may be out of sight, on a phone or in a saved picture.
        self._flag = Title(name="flag", text_font=FONT, text_font_size="12px", text_color=RED)
        plot.title = self._flag
        self._curves: Curves | None = None
        self._names: list[str] = []  # in the legend

    def show(self, curves: Curves) -> None:
        last, self._curves = self._curves, curves
        if curves is last:
            return
        self._source.data = {"doppler": curves.doppler, **curves.levels}
        self.figures.text = "".join(
            f"<span>{k} <b>{v}</b></span>" for k, v in curves.figures.items()
        )
        self._marks.data = {
            name: [mark[n] for mark in curves.marks] for n, name in enumerate(Mark._fields)
        }
        if last is None or list(last.levels) != list(curves.levels):
            for name, line in self._lines.items():  # a hidden line needs a column too
                line.glyph.y = name if name in curves.levels else "doppler"
            self.figure.yaxis.axis_label = curves.quantity
            self._show_legend()
        self._frame(curves, afresh=last is None or last.quantity != curves.quantity)

    def flag(self, words: str) -> None:
        """A few words above the frame. A space keeps their room, so that the curves never jump."""
        self._flag.text = words or " "

    def pin(self, label: str) -> None:
        """Keep the main curve in view. The oldest pin makes room."""
        assert self._curves is not None
        self._marking.pins = (*self._marking.pins, (label, self._curves))[-len(_PIN_COLOURS) :]
        self._show_legend()

    def unpin(self) -> None:
        self._marking.pins = ()
        self._marking.hidden &= set(_LINES)
        self._show_legend()

    def _comparable(self) -> list[tuple[str, Curves, str]]:
        """The pins that show the same quantity as the live curve, each with its colour."""
        return [
            (f"pin {n + 1}: {label}", curves, _PIN_COLOURS[n])
            for n, (label, curves) in enumerate(self._marking.pins)
            if self._curves and curves.quantity == self._curves.quantity
        ]

    def _show_legend(self) -> None:
        assert self._curves is not None
        styles = {name: _LINES[name] for name in self._curves.levels}
        styles |= {label: {"color": colour} for label, _, colour in self._comparable()}
        self._names = list(styles)
        self._swatches.css = "".join(
            f".bk-btn:nth-child({n})::before {{ border-top: {max(style.get('line_width', 2), 2)}px "
            f"{'dashed' if style.get('line_dash') else 'solid'} {style['color']}; }}"
            for n, style in enumerate(styles.values(), 1)
        )
        self.legend.update(
            labels=[name.replace("_", " ") for name in styles],
            active=[n for n, name in enumerate(styles) if name not in self._marking.hidden],
        )
        self._hide()

    def _toggled(self, attr: str, old: Any, active: Any) -> None:
        off = {name for n, name in enumerate(self._names) if n not in active}
        self._marking.hidden = self._marking.hidden.difference(self._names) | off
        self._hide()

    def _hide(self) -> None:
        shown = set(self._names) - self._marking.hidden
        for name, line in self._lines.items():
            line.visible = name in shown
        for peaks in self._peaks:  # they stand on the main curve
            peaks.visible = self._names[0] in shown
        pins = [pin for pin in self._comparable() if pin[0] in shown]
        self._pinned.data = {
            "doppler": [curves.doppler for _, curves, _ in pins],
            "level": [next(iter(curves.levels.values())) for _, curves, _ in pins],
            "colour": [colour for *_, colour in pins],
        }

    def _frame(self, curves: Curves, *, afresh: bool) -> None:
        """The axes keep still while they can, so that it is the curve that is seen to move."""
        x: Any = self._x
        first, last = curves.doppler[[0, -1]]
        room = 0.05 * (last - first)
        gaps = (np.inf,) if afresh else (first - x.reset_start, x.reset_end - last)
        if not all(0 <= gap < 2 * room for gap in gaps):
            growing = -room < min(gaps) < 0  # as the default bins do with the radio frequency
            _span(x, first - room * growing, last + room * growing)
        shown = [curves, *(pinned for _, pinned, _ in self._comparable())]
        bottom, top = min(each.bottom for each in shown), max(each.top for each in shown)
        old: Any = self._y
        if afresh or not (4 < old.reset_end - top < 30 and abs(old.reset_start - bottom) < 17):
            _span(self._y, 5 * np.floor(bottom / 5), 5 * np.ceil(top / 5) + 10)


def _span(axis: Range1d, start: float, end: float) -> None:
    """Set an axis, and leave the user's zoom alone if its full span is the same."""
    if (axis.reset_start, axis.reset_end) != (start, end):
        axis.update(start=start, end=end, reset_start=start, reset_end=end)
