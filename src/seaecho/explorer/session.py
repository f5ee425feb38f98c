"""One user's work: edits wait their turn, and only the latest state is ever computed."""

import contextlib
import copy
import dataclasses
import logging
import re
import threading
import warnings
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import xarray as xr

from seaecho.errors import InputError, ValidityWarning
from seaecho.explorer.controls import Group, groups
from seaecho.explorer.curves import Curves
from seaecho.explorer.files import Folder
from seaecho.explorer.plan import Plan, land_image, look_table
from seaecho.explorer.records import with_one_record
from seaecho.explorer.state import COMPARE, State
from seaecho.results import settings_of
from seaecho.scenario.identity import dotted_values
from seaecho.scenario.load import tables_of
from seaecho.scenario.verbs import load_verb

Edit = Callable[[State], State]

_THEORY = ("coupling", "components", "orders")
_ADVICE = (
    "The scenario names no coupling, so it has the thesis's, as on the command line. For a real "
    "radar, choose perturbation under Theory."
)

# One thread computes for every page, since neither the kernels' threads nor the catching of
# warnings can be shared.
WORKER = ThreadPoolExecutor(1, "seaecho-explorer")


@dataclasses.dataclass(frozen=True)
class Outcome:
    """A state that its verb could run, and what came of it."""

    state: State
    result: xr.Dataset
    curves: Curves
    warnings: dict[str, str]  # each message, with its kind

    @property
    def summary(self) -> str:
        """What the command prints."""
        verb = load_verb(self.state.verb)
        return "\n".join(verb.lines(verb.summary(self.result)))

    @property
    def theory(self) -> dict[str, Any]:
        """The theory that was used, whether or not the scenario states them."""
        settings = settings_of(self.result)
        return {"orders": 2} | {key: settings[key] for key in _THEORY if key in settings}

    @property
    def notes(self) -> list[str]:
        """Which of the scenario's keys have no part in this view, and whose theory it is."""
        scenario, uses = self.state.scenario, load_verb(self.state.verb).uses
        unused = dict.fromkeys(
            re.sub(r"\.\d+", "", key) if uses.touches(key) else f"[{key.partition('.')[0]}]"
            for key, _ in dotted_values(tables_of(scenario))
            if key != "title" and uses.kind(key) == "leaves"  # the verb warns of any others
        )
        notes = [f"This view does not use {', '.join(unused)}."] if unused else []
        return notes + [_ADVICE] * (self.state.verb != COMPARE and not scenario.model.coupling)

    @property
    def label(self) -> str:
        """A few words by which to tell a pinned curve from the others."""
        figures, theory = self.curves.figures, self.theory
        orders = ", all orders" * (theory["orders"] == "all")
        return (
            f"{self.state.scenario.frequency / 1e6:g} MHz, half angle {figures['Half angle']}, "
            f"Hs {figures['Hs']}, {theory['coupling']}{orders}"
        )


@dataclasses.dataclass(frozen=True)
class Screen:
    """All that the page shows. After an error, `good` is still the last outcome that had none."""

    state: State
    groups: list[Group]
    links: list[str]
    plan: Plan
    land: np.ndarray | None
    good: Outcome
    errors: list[str] = dataclasses.field(default_factory=list)


@dataclasses.dataclass
class Marking:
    """The curves that the user has pinned, each with its label, and the names of those hidden."""

    pins: tuple[tuple[str, Curves], ...] = ()
    hidden: frozenset[str] = frozenset()


class Session:
    """The first state must run, or else this raises its error."""

    def __init__(self, start: Callable[[], State], folder: Folder) -> None:
        self.folder = folder
        self.held = False  # whether something is being dragged, so that the plan must keep still
        self.marking = Marking()
        self._edits: dict[Hashable, Edit] = {}
        self._lock = threading.Lock()
        with _listening() as heard:
            state = with_one_record(start())
        self.screen = self._screen(state, None, self._outcome(state, heard))

    def copy(self) -> "Session":
        """A session for another page, from the same screen. Like `update`, it is for `WORKER`."""
        if self.waiting:
            self.update()
        other = copy.copy(self)
        other._edits, other.held, other.marking = {}, False, copy.copy(self.marking)
        self.folder.keep(other, [self.screen.state, self.screen.good.state])
        return other

    @property
    def waiting(self) -> bool:
        return bool(self._edits)

    def ask(self, edit: Edit, replaces: Hashable = None) -> None:
        """Queue an edit, in place of any that still waits under the same name."""
        name = object() if replaces is None else replaces
        with self._lock:
            self._edits.pop(name, None)
            self._edits[name] = edit

    def update(self) -> Screen:
        """Make every waiting edit, and then run the verb once.

        An edit that the scenario's checks refuse is dropped. A state that the verb refuses is
        kept, so that the next edit can mend it.
        """
        with self._lock:
            edits, self._edits = list(self._edits.values()), {}
        screen, errors = self.screen, list[str]()
        state = screen.state
        with _listening() as heard:
            for edit in edits:
                with self._noting(errors):
                    state = with_one_record(edit(state))
        with self._noting(errors):
            screen = self._screen(state, screen, screen.good)
        if screen.state is not screen.good.state:
            with self._noting(errors):
                screen = dataclasses.replace(screen, good=self._outcome(screen.state, heard))
        self.screen = dataclasses.replace(screen, errors=list(dict.fromkeys(errors)))
        self.folder.keep(self, [screen.state, screen.good.state])
        return self.screen

    def _screen(self, state: State, last: Screen | None, good: Outcome) -> Screen:
        with _listening():  # the verb repeats whatever matters
            links = _links(state)
            if state.link >= len(links):
                state = state.but(link=0)
            plan = Plan.of(state, last.plan.frame if last else None, held=self.held)
            land = land_image(plan.land, plan.frame) if plan.land else None
            return Screen(state, list(groups(state)), links, plan, land, good)

    def _outcome(self, state: State, earlier: dict[str, str]) -> Outcome:
        with _listening() as heard:
            result = load_verb(state.verb).run(state.scenario)
            curves = Curves.of(state, result)
        heard = {self.folder.bare(message): kind for message, kind in (earlier | heard).items()}
        return Outcome(state, result, curves, heard)

    @contextlib.contextmanager
    def _noting(self, errors: list[str]) -> Iterator[None]:
        try:
            yield
        except (InputError, OSError) as error:
            errors.append(self.folder.bare(str(error)))
        except MemoryError:
            errors.append("This needs more memory than there is. Use fewer bins.")
        except Exception as error:  # the page must outlive a fault of ours, and must not hide it
            logging.getLogger(__name__).exception("The explorer could not make a change.")
            errors.append(self.folder.bare(f"A fault in seaecho, not in your input: {error!r}"))


def _links(state: State) -> list[str]:
    if state.verb == COMPARE:
        return [table.name or table.file.name for table in state.scenario.measured]
    state.scenario.require("patch")
    return [""] if look_table(state) else [pair.name for pair in state.scenario.pairs()]


@contextlib.contextmanager
def _listening() -> Iterator[dict[str, str]]:
    """Collect this thread's warnings. Those of a notebook's own thread go on their way."""
    heard: dict[str, str] = {}
    thread, show = threading.current_thread(), warnings.showwarning

    def listen(message: Warning | str, *more: Any, **named: Any) -> None:
        if threading.current_thread() is thread:
            heard[str(message)] = getattr(message, "kind", str(message))
        else:
            show(message, *more, **named)

    with warnings.catch_warnings():
        warnings.simplefilter("always", ValidityWarning)
        warnings.showwarning = listen
        yield heard
