"""What tells one store from another: the values of its keys, and the content of their files."""

import contextlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from seaecho.errors import InputError, held_warnings
from seaecho.scenario.load import checked_scenario, overridden
from seaecho.scenario.schema import Scenario


def identity(attributes: Mapping[str, Any]) -> dict[str, str]:
    """A store's keys as this release reads them, so that a new key's default changes nothing.

    The title does not count, nor does the place of a file.
    """
    tables = json.loads(attributes["scenario"])
    with contextlib.suppress(InputError), held_warnings():
        tables = all_values(checked_scenario(tables))
    return {
        name: json.dumps(value, default=lambda x: "a file" if isinstance(x, Path) else str(x))
        for name, value in dotted_values(tables)
        if name != "title"
    }


def all_values(scenario: Scenario) -> dict[str, Any]:
    """The tables with their defaults, and without any value that is swept over."""
    swept = dict.fromkeys(scenario.sweep.varied() if scenario.sweep else (), "swept")
    return overridden(scenario.model_dump(exclude_none=True), swept)


def dotted_values(tables: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value in these tables, and each file in a list, by its dotted name."""
    listed = isinstance(tables, list) and tables and isinstance(tables[0], dict | Path)
    if not (listed or isinstance(tables, dict)):
        yield prefix.removesuffix("."), tables
        return
    for name, value in enumerate(tables) if listed else tables.items():
        yield from dotted_values(value, f"{prefix}{name}.")


def named_files(tables: Mapping[str, Any]) -> dict[str, Path]:
    return {name: value for name, value in dotted_values(tables) if isinstance(value, Path)}
