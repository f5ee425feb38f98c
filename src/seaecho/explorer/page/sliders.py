"""The sliders, in their groups."""

import html
import math
from collections.abc import Callable
from typing import Any

from bokeh.models import Column, CustomJSTickFormatter, Row, Slider

from seaecho.explorer.controls import Control, Group
from seaecho.explorer.page.widgets import STYLE, button, text
from seaecho.plot.style import BLUE, GREY

_SLIDER = """
.bk-slider-title { white-space: nowrap; }
.noUi-target { height: 6px !important; border: none; background: #DDE3E8; box-shadow: none; }
.noUi-target.noUi-horizontal { margin: 7px 0; }
.noUi-horizontal .noUi-handle {
  width: 18px; height: 18px; top: -6px; right: -9px; border-radius: 50%; box-shadow: none;
  border: 2px solid #0072B2; cursor: grab;
}
.noUi-handle::before, .noUi-handle::after { display: none; }
.noUi-touch-area { margin: -10px; padding: 10px; box-sizing: content-box; }
"""
_REMOVE = f".bk-btn {{ border: none; padding: 0 4px; color: {GREY}; background: none; }}"
_VALUE = """
if (stops) return stops[Math.round(tick)]
return top && tick >= slider.end ? top : Number(tick.toFixed(2)) + unit
"""


class Sliders:
    """`slid` is told a key and its value, and `removed` a table."""

    def __init__(
        self, slid: Callable[[str, float | None], None], removed: Callable[[str], None]
    ) -> None:
        self.column = Column(name="sliders", sizing_mode="stretch_width")
        self._slid, self._removed = slid, removed
        self._layout: list[Any] = []
        self._sliders: dict[str, Slider] = {}

    def show(self, groups: list[Group]) -> None:
        layout = [
            (title, table, [(c.key, c.label, len(c.stops or ())) for c in controls])
            for title, controls, table in groups
        ]
        if layout != self._layout:
            self._layout, self._sliders = layout, {}
            self.column.children = [part for group in groups for part in self._made(group)]
        for control in (control for group in groups for control in group.controls):
            slider: Any = self._sliders[control.key]
            # A span never shrinks under the user's hand, and a value is never sent back to it.
            if control.top and control.value == control.high:
                slider.value = slider.end
            elif not math.isclose(slider.value, control.value, abs_tol=1e-6):
                slider.update(start=control.low, end=control.high, value=control.value)
            if slider.format.args["stops"] != control.stops:  # another file's, or a drifter's
                slider.format = _format(slider, control)

    def _made(self, group: Group) -> list[Any]:
        heading: list[Any] = [text(f"<b>{html.escape(group.title)}</b>")]
        if table := group.table:
            style = {"stylesheets": [STYLE, _REMOVE], "margin": 0, "name": f"remove {table}"}
            heading.append(button("Remove", lambda: self._removed(table), **style))
        row = Row(*heading, sizing_mode="stretch_width", margin=(10, 4, 2, 4))
        return [row, *map(self._slider, group.controls)]

    def _slider(self, control: Control) -> Slider:
        slider = self._sliders[control.key] = Slider(
            name=control.key,
            title=control.label,
            start=control.low,
            end=control.high,
            step=control.step,
            value=control.value,
            bar_color=BLUE,
            tooltips=False,  # the title has the value
            sizing_mode="stretch_width",
            margin=(1, 12),
            stylesheets=[STYLE, _SLIDER],
        )
        slider.format = _format(slider, control)

        def moved(attr: str, old: float, new: float) -> None:
            self._slid(control.key, None if control.top and new >= slider.end else new)

        slider.on_change("value", moved)
        return slider


def _format(slider: Slider, control: Control) -> CustomJSTickFormatter:
    words = {"slider": slider, "top": control.top, "unit": control.unit, "stops": control.stops}
    return CustomJSTickFormatter(args=words, code=_VALUE)
