"""The state of the page, which is a scenario and the verb that runs it, and the ways to edit it."""

import dataclasses
import functools
import typing
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from seaecho.errors import InputError
from seaecho.scenario.load import all_keys, checked_scenario, overridden, tables_of
from seaecho.scenario.schema import Scenario
from seaecho.scenario.section import normal_name
from seaecho.scenario.typed import typed_value

CROSS_SECTION, SPECTRUM, COMPARE = "cross-section", "spectrum", "compare"
_RADAR = ("radar", "transmitter", "receiver", "site")

WIND_SEA = {"model": "pierson_moskowitz", "wind_speed_ms": 7, "wind_from_deg": 60}
SWELL = {
    "model": "jonswap",
    "hs_m": 0.8,
    "tp_s": 14,
    "waves_from_deg": 340,
    "gamma": 7,
    "spreading": 30,
}


@dataclasses.dataclass(frozen=True)
class State:
    """A checked scenario, and how it is shown. Each edit gives a new state."""

    scenario: Scenario
    verb: str = CROSS_SECTION
    link: int = 0  # the one that is drawn, of several links or measured spectra
    # Where the transmitter, receiver and patch of a bare look were dragged to, as east + j north.
    sketch: tuple[complex, ...] = ()
    notes: tuple[str, ...] = ()  # what was added to the user's scenario, in words
    start: str | Path = ""  # the label of the start that it came from, or the file that was loaded

    def but(self, **changes: Any) -> Self:
        return dataclasses.replace(self, **changes)

    def changed(self, keys: Mapping[str, Any], note: str | None = None) -> Self:
        """With dotted keys set, as `--set` does. A value of None removes a key."""
        scenario = checked_scenario(overridden(tables_of(self.scenario), keys))
        notes = self.notes if note in (None, *self.notes) else (*self.notes, note)
        return self.but(scenario=scenario, notes=notes)

    def added(self, tables: str, table: Mapping[str, Any]) -> Self:
        """With one more entry in a list of tables, such as "sea.waves"."""
        return self.changed({f"{tables}.{len(self.value(tables))}": dict(table)})

    def removed(self, table: str) -> Self:
        """Without one entry of a list of tables, such as "target.1"."""
        state = self.changed({table: None})
        if state.verb == COMPARE and not state.scenario.measured:
            return state.but(verb=CROSS_SECTION, link=0)
        return state

    def typed(self, text: str) -> Self:
        """With the settings "key = value; key = value", none of which may name a file."""
        keys = {}
        for setting in filter(str.strip, text.split(";")):
            name, equals, words = (part.strip() for part in setting.partition("="))
            if not equals or not name:
                raise InputError(
                    f"{setting.strip()!r:.60} needs a key and a value, as in sea.depth_m = 20."
                )
            keys[name] = typed_value(words) if words else None
            _refuse_files(name, keys[name])
        return self.changed(keys)

    def givers(self, name: str) -> list[str]:
        """Of [radar] and the sites, the tables that give this key."""
        keys = (key.rpartition(".") for key, _, value in self.scenario.walk() if value is not None)
        return [table for table, _, last in keys if last == name and table.startswith(_RADAR)]

    def value(self, dotted: str) -> Any:
        """A key or a table, such as "sea.waves.0.hs_m"."""
        found: Any = self.scenario
        for step in dotted.split("."):
            found = found[int(step)] if step.isdecimal() else getattr(found, step)
        return found


def _refuse_files(dotted: str, value: Any) -> None:
    """This comes before the scenario's own checks, since some of those open the file."""
    steps = set(map(normal_name, dotted.split(".")))
    if _holds_table(value):
        raise InputError(
            f"{dotted} is given a table. Set its keys one by one, with ; between them."
        )
    is_word = "land" in steps and value in ("builtin", "none")
    if value is not None and not is_word and steps & file_keys():
        raise InputError(
            f"{dotted} names a file, and the page opens no file by its name. Load it with a "
            "button, or name it in the scenario that you start from."
        )


def _holds_table(value: Any) -> bool:
    return isinstance(value, dict) or (isinstance(value, list) and any(map(_holds_table, value)))


@functools.cache
def file_keys() -> set[str]:
    """The last word of every key that may hold a path."""

    def holds_path(annotation: Any) -> bool:
        return annotation is Path or any(map(holds_path, typing.get_args(annotation)))

    return {
        key.rpartition(".")[2] for key, field in all_keys().items() if holds_path(field.annotation)
    }
