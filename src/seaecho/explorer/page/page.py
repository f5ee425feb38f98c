"""One page: its parts, and the loop from an edit to the next screen."""

import contextlib
import functools
import html
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import Future
from importlib import resources
from pathlib import Path
from typing import Any

from bokeh.document import Document
from bokeh.models import Column, RadioButtonGroup, Row, Select, TextInput, Toggle

from seaecho.explorer.completion import viewed, with_ship
from seaecho.explorer.controls import slid
from seaecho.explorer.files import SAVED_NAME
from seaecho.explorer.page.plan import PlanView
from seaecho.explorer.page.sliders import Sliders
from seaecho.explorer.page.spectrum import SpectrumView
from seaecho.explorer.page.widgets import STYLE, button, download_button, text, upload_button
from seaecho.explorer.session import WORKER, Edit, Screen, Session
from seaecho.explorer.starts import Start
from seaecho.explorer.state import COMPARE, CROSS_SECTION, SPECTRUM, SWELL, WIND_SEA, State
from seaecho.scattering.theory import COMPONENTS, COUPLINGS

_VIEWS = {CROSS_SECTION: "Cross section", SPECTRUM: "Against the noise", COMPARE: "Measured"}
_ORDERS = {2: "Second order", "all": "All orders"}
_TERMS = {"Patch alone": COMPONENTS[:2], "With antenna terms": COMPONENTS}
_SLOW_MS = 600
_WRAP = ":host { flex-wrap: wrap; align-items: center; }"
_MESSAGES = """
p { margin: 0 0 6px; padding: 6px 10px; border-left: 4px solid; white-space: pre-wrap; }
details { margin-bottom: 6px; cursor: pointer; }
.error { border-color: #C0392B; background: #FDECEA; }
.warning { border-color: #E69F00; background: #FFF6E0; }
.note { border-color: #56B4E9; background: #EEF6FC; }
/* On a phone the control that caused an error may be far down the page. */
@media (max-width: 759px) {
  aside { position: fixed; inset: auto 6px 0; z-index: 3; max-height: 25vh; overflow-y: auto; }
}
"""
_SUMMARY = "pre { margin: 0; font-size: 12px; overflow-x: auto; }"


class Page:
    def __init__(self, document: Document, session: Session, starts: dict[str, Start]) -> None:
        self._document, self._session, self._starts = document, session, starts
        self._busy = self._showing = False
        self._spectrum, self._plan = SpectrumView(session.marking), PlanView(self._dragged)
        self._sliders = Sliders(
            lambda key, value: self._ask(lambda state: slid(state, key, value), key),
            lambda table: self._ask(lambda state: state.removed(table)),
        )
        self._messages = text(style=_MESSAGES, name="messages")
        self._summary = text(style=_SUMMARY, name="summary")
        self._printing = Toggle(label="Show what the command prints", stylesheets=[STYLE], margin=3)
        self._printing.update(name="printing")
        self._printing.on_change("active", lambda attr, old, new: self._print())
        back = self._asking(lambda _: session.screen.good.state)
        self._back = button("Go back to the last good state", back, name="back", visible=False)
        roots = [self._header(), self._views(), self._theory(), self._extras()]
        roots += [self._spectrum.figure, self._spectrum.legend, self._plan.figure]
        roots += [self._spectrum.figures, self._spectrum.hint]
        roots += [self._plan.caption, self._sliders.column, self._messages, self._summary]
        self._show(session.screen)
        # Each is laid out alone, where the template puts it.
        for root in (*roots, self._back, self._printing):
            document.add_root(root)
        document.title = "seaecho explorer"
        document.template = resources.files(__package__).joinpath("page.html").read_text("utf-8")

    def _header(self) -> Row:
        folder = self._session.folder
        self._start = Select(name="start", stylesheets=[STYLE], margin=3, width=210)
        self._on(self._start, "value", self._restarted)

        def loading(add: Any) -> Callable[[Any], None]:
            return lambda files: self._ask(lambda state: add(state, files()))

        def scenario() -> tuple[str, str]:
            return SAVED_NAME, folder.scenario_text(self._session.screen.good.state)

        def data() -> tuple[str, str]:
            good = self._session.screen.good
            return f"{good.state.verb}.csv", folder.csv_text(good.state, good.result)

        return _row(
            text("Start from", sizing_mode=None, margin=3),
            self._start,
            button("Reset", self._asking(lambda state: self._restarted(state, self._start.value))),
            upload_button("Load scenario…", loading(lambda _, files: folder.with_scenario(files))),
            upload_button("Load waves…", loading(folder.with_waves)),
            upload_button("Load a measured spectrum…", loading(folder.with_measured)),
            download_button("Save scenario", scenario),
            download_button("Save CSV", data),
            name="header",
        )

    def _restarted(self, state: State, label: Any) -> State:
        """The start that has this label. Any other label is that of the loaded scenario."""
        if label in self._starts:
            return self._starts[label]().but(start=label)
        return self._session.folder.opened(state.start) if isinstance(state.start, Path) else state

    def _views(self) -> Row:
        self._view = _choice(list(_VIEWS.values()), "view")
        self._on(self._view, "active", lambda state, n: viewed(state, list(_VIEWS)[n]))
        self._link = Select(name="link", stylesheets=[STYLE], margin=3, max_width=150)
        self._on(self._link, "value", lambda state, n: state.but(link=int(n)))
        pins = button("Pin curve", self._pin), button("Clear pins", self._spectrum.unpin)
        return _row(self._view, self._link, *pins, name="views")

    def _theory(self) -> Column:
        def choice(name: str, labels: Iterable[str], values: list[Any]) -> RadioButtonGroup:
            widget = _choice(list(labels), name, sizing_mode="stretch_width")
            self._on(widget, "active", lambda state, n: state.changed({f"model.{name}": values[n]}))
            return widget

        self._coupling = choice("coupling", COUPLINGS, list(COUPLINGS))
        self._orders = choice("orders", _ORDERS.values(), list(_ORDERS))
        self._terms = choice("components", _TERMS, list(_TERMS.values()))
        heading = text("<b>Theory</b>", margin=(0, 4))
        parts = heading, self._coupling, self._orders, self._terms
        return Column(*parts, name="theory", sizing_mode="stretch_width")

    def _extras(self) -> Column:
        typed = TextInput(
            name="typed",
            title="Set any key of the scenario",
            placeholder="sea.waves.0.spreading = 4",
            sizing_mode="stretch_width",
            margin=(8, 3),
            stylesheets=[STYLE],
        )

        def entered(attr: str, old: str, new: str) -> None:
            if new:
                typed.value = ""
                self._ask(lambda state: state.typed(new))

        typed.on_change("value", entered)
        adding = _row(
            button("+ Wind sea", self._asking(lambda state: state.added("sea.waves", WIND_SEA))),
            button("+ Swell", self._asking(lambda state: state.added("sea.waves", SWELL))),
            button("+ Ship", self._asking(with_ship)),
        )
        return Column(adding, typed, name="extras", sizing_mode="stretch_width")

    def _on(self, widget: Any, attribute: str, edit: Callable[[Any, Any], Any]) -> None:
        def changed(attr: str, old: Any, new: Any) -> None:
            self._ask(lambda state: edit(state, new), widget.name)

        widget.on_change(attribute, changed)

    def _asking(self, edit: Edit) -> Callable[[], None]:
        return lambda: self._ask(edit)

    def _dragged(self, table: str, point: complex, held: bool) -> None:
        self._session.held, plan = held, self._session.screen.plan
        self._ask(lambda state: plan.dragged(state, table, point), table)

    def _pin(self) -> None:
        self._spectrum.pin(self._session.screen.good.label)

    def _ask(self, edit: Edit, replaces: Hashable = None) -> None:
        if not self._showing:  # a widget that follows the state is not the user's doing
            self._session.ask(edit, replaces)
            self._compute()

    def _compute(self) -> None:
        """At most one update is under way. Edits that come meanwhile go into the next, together."""
        if self._session.waiting and not self._busy:
            self._busy = True
            update = WORKER.submit(self._session.update)
            update.add_done_callback(self._computed)
            self._document.add_timeout_callback(
                lambda: None if update.done() else self._spectrum.flag("Computing…"), _SLOW_MS
            )

    def _computed(self, screen: "Future[Screen]") -> None:
        with contextlib.suppress(AttributeError, RuntimeError):  # the tab or the server has closed
            self._document.add_next_tick_callback(functools.partial(self._arrived, screen))

    def _arrived(self, screen: "Future[Screen]") -> None:
        try:
            self._show(screen.result())
        finally:
            self._busy = False
            self._compute()

    def _show(self, screen: Screen) -> None:
        good, self._showing = screen.good, True
        try:
            self._spectrum.show(good.curves)
            self._plan.show(screen.plan, screen.land)
            self._plan.show_flows(good.curves.flows, screen.plan.frame)
            self._messages.text = _messages(screen)
            self._back.visible = stale = screen.state is not good.state
            doubt = "See the warning below" if good.warnings else ""
            self._spectrum.flag("The last good curve: see the error" if stale else doubt)
            self._print()
            if not self._session.waiting:  # or else the widgets are ahead of this screen
                self._follow(screen)
        finally:
            self._showing = False

    def _print(self) -> None:
        """The summary is made only on request, since it takes a fifth as long as the curve."""
        words = self._session.screen.good.summary if self._printing.active else ""
        self._summary.text = f"<pre>{html.escape(self._session.folder.bare(words))}</pre>"

    def _follow(self, screen: Screen) -> None:
        state, used = screen.state, screen.good.theory
        self._sliders.show(screen.groups)
        loaded = [f"Loaded: {state.start.name}"] if isinstance(state.start, Path) else []
        labels = [*loaded, *self._starts]
        self._start.update(
            options=labels, value=state.start if state.start in labels else labels[0]
        )
        self._view.active = list(_VIEWS).index(state.verb)
        self._link.update(
            options=[(str(n), name) for n, name in enumerate(screen.links)],
            value=str(state.link),
            visible=len(screen.links) > 1,
        )
        theory = used | state.scenario.model.build()
        self._coupling.active = list(COUPLINGS).index(theory["coupling"])
        self._orders.active = list(_ORDERS).index(theory["orders"])
        drawn = set(screen.good.curves.levels) & set(COMPONENTS)  # which has no antenna ashore
        terms = [set(each) == (drawn or set(theory["components"])) for each in _TERMS.values()]
        self._terms.active = terms.index(True) if any(terms) else None


def _messages(screen: Screen) -> str:
    """Of warnings of one kind, such as one for each link, all but the first are folded away."""

    def listed(label: str, messages: Iterable[str]) -> str:
        start = f'<p class="{label.lower()}"><b>{label}:</b> '
        return "".join(f"{start}{html.escape(message)}</p>" for message in messages)

    errors, warned = list(screen.errors), screen.good.warnings
    if errors:
        errors[-1] += " The curve is the last good one."
    firsts = set({kind: message for message, kind in reversed(warned.items())}.values())
    markup = f"<aside>{listed('Error', errors)}</aside>"
    markup += listed("Warning", (message for message in warned if message in firsts))
    if rest := [message for message in warned if message not in firsts]:
        markup += f"<details><summary>{len(rest)} more of the same kind</summary>"
        markup += f"{listed('Warning', rest)}</details>"
    return markup + listed("Note", (*screen.state.notes, *screen.good.notes))


def _row(*parts: Any, **options: Any) -> Row:
    return Row(*parts, sizing_mode="stretch_width", stylesheets=[_WRAP], **options)


def _choice(labels: list[str], name: str, **options: Any) -> RadioButtonGroup:
    return RadioButtonGroup(labels=labels, name=name, stylesheets=[STYLE], margin=3, **options)
