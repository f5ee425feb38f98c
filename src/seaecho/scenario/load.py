"""Reading a scenario, changing its keys, and saying everything that is wrong with it at once."""

import contextlib
import copy
import difflib
import typing
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from seaecho import checks
from seaecho.errors import InputError, warn
from seaecho.io.text import decoded, in_code_page, read_bytes
from seaecho.scenario.keys import Key
from seaecho.scenario.schema import Scenario
from seaecho.scenario.section import normal_name
from seaecho.scenario.typed import parse_toml

MAX_SCENARIO_BYTES = 2**20

_KINDS = {
    "finite_number": "a finite number",
    "float_type": "a number",
    "int_type": "a whole number",
    "int_from_float": "a whole number",
    "int_parsing_size": "a whole number of ordinary size",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "string_type": "text in quotes",
    "list_type": "a list in brackets",
    "tuple_type": "two numbers in brackets",
    "model_type": "one table, under a heading in single brackets",
}


def load_scenario(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """The scenario in a file. `overrides` replace its keys, named as in "sea.waves.0.hs_m"."""
    tables, faults = read_tables(path)
    with naming(path, faults):
        return checked_scenario(overridden(tables, overrides or {}), Path(path).parent)


def read_tables(path: str | Path) -> tuple[dict[str, Any], list[str]]:
    """The tables in a file, not yet checked, and a fault for each line that had to be left out."""
    content = read_bytes(path, limit=MAX_SCENARIO_BYTES)
    text = decoded(content, path)
    with naming(path):
        tables, faults = parse_toml(text)
    if in_code_page(content) and not f"{tables}{faults}".isascii():
        warn(
            f"{path} is not UTF-8, and its code page is unknown. It was read as Windows-1252, "
            "which may garble its names. Save it as UTF-8."
        )
    return tables, faults


@contextlib.contextmanager
def naming(path: str | Path, faults: Sequence[str] = ()) -> Iterator[None]:
    """Raise one error that names the scenario, for these `faults` and any raised inside."""
    try:
        yield
    except InputError as error:
        faults = [*faults, *str(error).split("\n")]
    except RecursionError:
        faults = [*faults, "It is nested too deeply to be a scenario."]
    if len(faults) == 1:
        raise InputError(f"{path}: {faults[0]}")
    if faults:
        raise InputError("\n  ".join([f"{path} has {len(faults)} errors:", *faults]))


def checked_scenario(tables: Mapping[str, Any], folder: Path = Path()) -> Scenario:
    """The scenario that these tables describe, with its paths relative to `folder`."""
    try:
        return Scenario.model_validate(tables, context={"folder": folder})
    except ValidationError as error:
        faults: dict[str, str] = {}
        for fault in error.errors():
            # A key that may have several types fails once for each; the first says enough.
            faults.setdefault(*_explained(fault))
        raise InputError("\n".join(faults.values())) from None


def tables_of(scenario: Scenario) -> dict[str, Any]:
    """The keys that a scenario sets, as plain values that `checked_scenario` takes back."""
    return scenario.model_dump(exclude_unset=True, exclude_none=True)


def overridden(tables: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `tables` with dotted keys set. A value of None removes a key."""
    changed = copy.deepcopy(dict(tables))
    for dotted, value in overrides.items():
        _set(changed, dotted.split("."), value, dotted)
    return changed


def _set(table: Any, path: list[str], value: Any, dotted: str) -> None:
    step, *rest = path
    if isinstance(table, list):
        if not step.isdecimal() and len(table) == 1:
            return _set(table[0], path, value, dotted)
        if not step.isdecimal() or int(step) > len(table):
            raise InputError(
                f"{dotted} does not name one of the {len(table)} entries of its list. "
                "Count them from 0, as in sea.waves.0.hs_m."
            )
        place: Any = int(step)
        table += [{}] * (place == len(table))
    elif isinstance(table, dict):
        if step == "0" and rest:  # a lone table stands for a list of one
            return _set(table, rest, value, dotted)
        spelt = {normal_name(name): name for name in table}
        if normal_name(whole := ".".join(path)) in spelt:  # a key of [sweep] has dots of its own
            step, rest = whole, []
        place = spelt.get(normal_name(step), step)
        if value is None and place not in table and not _keys_ending(normal_name(step)):
            raise InputError(f"{dotted} cannot be removed. {checks.suggestion(dotted, all_keys())}")
        table.setdefault(place, [] if rest and rest[0].isdecimal() else {})
    else:
        raise InputError(f"{dotted} goes inside a value that is not a table. Check the key.")
    if rest:
        return _set(table[place], rest, value, dotted)
    if value is None:
        del table[place]
    else:
        table[place] = value
    return None


def section_of(annotation: Any) -> type[BaseModel] | None:
    """The table that a field holds, alone or in a list."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(section_of, typing.get_args(annotation))), None)


def all_keys(section: type[BaseModel] = Scenario, prefix: str = "") -> dict[str, FieldInfo]:
    """Every key and table, by its dotted name."""
    keys = {}
    for name, field in section.model_fields.items():
        keys[prefix + name] = field
        if inner := section_of(field.annotation):
            keys |= all_keys(inner, f"{prefix}{name}.")
    return keys


def _keys_ending(word: str) -> list[str]:
    return [name for name in all_keys() if name.rpartition(".")[2] == word]


def declaration(dotted: str) -> Key | None:
    """What is declared of a key such as "sea.waves.0.hs_m", or of the key that holds it."""
    return _located(dotted.split("."))[2]


def _explained(fault: Any) -> tuple[str, str]:
    name, section, declared = _located(fault["loc"])
    kind, value = fault["type"], fault["input"]
    if kind == "extra_forbidden":
        name = f"{name}.{fault['loc'][-1]}".lstrip(".")
        return name, f"{name} is not a known key. {_nearest_key(fault['loc'][-1], section)}"
    about = f" ({declared.description}.)" if declared and declared.description else ""
    if kind == "missing":
        return name, f"{name} is missing. Add it.{about}"
    if kind == "value_error":
        message = str(fault["ctx"]["error"])
        if message.partition(" is ")[0] in section.model_fields:  # a table's error about one key
            return name, f"{name}.{message}".lstrip(".")
        if message.startswith(("it ", "needs ")):
            return name, f"{name} {message.removeprefix('it ')}" + about * ("it must be" in message)
        return name, f"{name}: {message}".removeprefix(": ")
    if kind in _KINDS:
        return name, f"{name} is {value!r:.60}; it must be {_KINDS[kind]}.{about}"
    return name, f"{name} is {value!r:.60}: {fault['msg']}.{about}"


def _located(location: Sequence[Any]) -> tuple[str, Any, Key | None]:
    """The dotted key of an error, the innermost table on the way, and its declaration."""
    section: Any = Scenario
    table, steps, declared = section, [], None
    for step in location:
        if isinstance(step, int):
            steps.append(str(step))
        elif section is not None and step in section.model_fields:
            declared = section.declared(step)
            section = section_of(section.model_fields[step].annotation)
            table = section or table
            steps.append(step)
    return ".".join(steps), table, declared


def _nearest_key(word: str, section: type[BaseModel]) -> str:
    names = list(section.model_fields)
    stems = {word, word.rpartition("_")[0] or word}
    if other_unit := [name for name in names if name.rpartition("_")[0] in stems]:
        return f"Did you mean {difflib.get_close_matches(word, other_unit, 1, 0)[0]!r}?"
    if elsewhere := _keys_ending(word):
        return f"Did you mean {elsewhere[0]!r}, in another table?"
    return checks.suggestion(word, names)
