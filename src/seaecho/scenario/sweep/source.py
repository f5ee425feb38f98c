"""Reading the scenario of a sweep, which may leave the swept keys to [sweep]."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from seaecho.errors import InputError, warn
from seaecho.io.text import read_text
from seaecho.scenario.load import MAX_SCENARIO_BYTES, checked_scenario, overridden
from seaecho.scenario.section import normal_name
from seaecho.scenario.tables.sweep import AXIS_WORDS, Sweep, dotted
from seaecho.scenario.typed import parse_toml


def read_sweep(path: Path, overrides: Mapping[str, Any]) -> tuple[dict[str, Any], Sweep]:
    """The other tables, unchecked since they may lack the keys that are swept, and [sweep]."""
    text = read_text(path, limit=MAX_SCENARIO_BYTES)
    with naming(path):
        written, faults = parse_toml(text)
        if faults:
            raise InputError("\n".join(faults))
        parts = {name: name.partition(".") for name in overrides}
        own = {name: key for name, (head, _, key) in parts.items() if key and _is_sweep(head)}
        others = {name: value for name, value in overrides.items() if name not in own}
        tables = overridden(written or {}, others)
        table = tables.pop(next(filter(_is_sweep, tables), ""), {})
        if isinstance(table, dict):
            table = dotted(table)
            for name, key in own.items():
                _change(table, normal_name(key.replace('"', "")), overrides[name])
            for name in (name for name in others if normal_name(name) in map(normal_name, table)):
                warn(
                    f"{name} is swept, so the value given for it is not used. To hold it fixed, "
                    f"set sweep.{name} to a list of that one value."
                )
        # Any frequency will do to check this one table.
        checked = checked_scenario({"radar": {"frequency_mhz": 10}, "sweep": table}).sweep
    assert checked is not None
    return tables, checked


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """Say which scenario an error is about."""
    try:
        yield
    except InputError as error:
        faults = str(error).split("\n")
        raise InputError(("\n  " if len(faults) > 1 else " ").join([f"{path}:", *faults])) from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply to be a scenario.") from None


def _is_sweep(name: str) -> bool:
    return normal_name(name) == "sweep"


def _change(table: dict[str, Any], key: str, value: Any) -> None:
    """Set or remove a key of [sweep], or one word of an axis, as in sea.depth_m.count."""
    axis, _, word = key.rpartition(".")
    if axis and word in AXIS_WORDS:
        if not isinstance(table.get(axis), dict):
            table[axis] = {}
        table, key = table[axis], word
    if value is None:
        table.pop(key, None)
    else:
        table[key] = value
