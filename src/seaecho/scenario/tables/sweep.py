"""The table [sweep]: which keys vary, and over what."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import ConfigDict, model_validator

from seaecho import checks
from seaecho.errors import InputError
from seaecho.scenario.catalogue import verb_names
from seaecho.scenario.keys import key
from seaecho.scenario.section import Count, OneOrMore, Section, normal_name, one_of

MAX_AXIS_VALUES = 10**6
DISTRIBUTIONS = {
    "uniform": "[lowest, highest]",
    "log_uniform": "[lowest, highest]",
    "normal": "[mean, standard deviation]",
    "choice": "[value, value, ...]",
}
_RANGE = ("start", "stop", "count")
AXIS_WORDS = (*_RANGE, *DISTRIBUTIONS)
_FORMS = "a list, { start = 1, stop = 5, count = 9 }, or a distribution like { uniform = [1, 5] }"


class Varied(NamedTuple):
    """How one key varies: through `values`, or drawn from a distribution that they describe."""

    values: list[Any]
    distribution: str | None = None


class Sweep(Section):
    """Besides these keys, any key of the scenario by its dotted name, with the values it takes."""

    model_config = ConfigDict(extra="allow")

    verb: Annotated[str, one_of(*map(normal_name, verb_names()))] | None = key(
        'The verb to sweep. If left out, "spectrum" for a scenario with [noise] and a patch that '
        'has a place, "range" for one with [noise] and no patch, and otherwise '
        '"cross-section"'
    )
    samples: Count | None = key(
        "Number of random cases, drawn for the keys that have a distribution", at_least=1
    )
    seed: Count = key("Seed of the random cases", 0, at_least=0)
    variables: Annotated[list[str], OneOrMore] | None = key(
        'The results to keep, as in ["total", "bragg_power"]; all if left out', min_length=1
    )

    @model_validator(mode="before")
    @classmethod
    def _dotted_keys(cls, table: Any) -> Any:
        return dotted(table) if isinstance(table, dict) else table

    def check(self) -> None:
        drawn = [name for name, varied in self.varied().items() if varied.distribution]
        if drawn:
            self.needs("samples", because=f"The distribution of {drawn[0]}")
        elif self.samples is not None:
            raise InputError(
                "samples is given, but no key has a distribution. Remove it, or give a key "
                "one, as in { uniform = [1, 5] } or { choice = [1, 2, 5] }."
            )

    def varied(self) -> dict[str, Varied]:
        """Each key that varies, in the order in which they are written."""
        return {name: _varied(name, given) for name, given in (self.model_extra or {}).items()}


def dotted(table: Mapping[str, Any]) -> dict[str, Any]:
    """A [sweep] table with whole dotted keys, which TOML nests when they are not in quotes."""

    def entries(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
        for name, value in table.items():
            words = set(map(normal_name, value)) if isinstance(value, dict) else set()
            if words and "." not in name and words.isdisjoint(AXIS_WORDS):
                yield from entries(value, f"{prefix}{name}.")
            else:
                yield normal_name(prefix + name), value

    flat: dict[str, Any] = {}
    for name, value in entries(table, ""):
        if name in flat:
            raise InputError(f"{name} is given twice, in two spellings. Keep one.")
        flat[name] = value
    return flat


def changed(table: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Set or remove keys of [sweep], or one word of an axis, as in sweep.sea.depth_m.count."""
    for name, value in overrides.items():
        place, key = table, normal_name(name.partition(".")[2].replace('"', ""))
        axis, _, word = key.rpartition(".")
        if axis and word in AXIS_WORDS:
            table[axis] = dict(table[axis]) if isinstance(table.get(axis), dict) else {}
            place, key = table[axis], word
        if value is None:
            place.pop(key, None)
        else:
            place[key] = value
    return table


def _varied(name: str, given: Any) -> Varied:
    if "." not in name:
        raise InputError(
            f"{name} is not a known key. {checks.suggestion(name, Sweep.model_fields)} To vary a "
            'key of the scenario, give its whole name, as in "sea.waves.0.hs_m".'
        )
    if isinstance(given, np.ndarray | range | tuple):
        given = np.asarray(given).tolist()
    if isinstance(given, list):
        values = _listed(name, given)
        if len({repr(x) if isinstance(x, list | dict) else x for x in values}) < len(values):
            raise InputError(f"{name} has the same value twice. Give each once.")
        return Varied(values)
    if not isinstance(given, dict):
        raise InputError(f"{name} is {given!r:.60}. Give {_FORMS}.")
    given = {normal_name(word): value for word, value in given.items()}
    for word in given:
        checks.choice(word, f"A word in {name}", AXIS_WORDS)
    if set(given) == set(_RANGE):
        start, stop = (checks.number(given[end], f"{end} of {name}") for end in _RANGE[:2])
        count = checks.count(given["count"], f"count of {name}", at_most=MAX_AXIS_VALUES)
        if start == stop and count > 1:
            raise InputError(f"{name} starts and stops at {start:g}. Give two different ends.")
        # Rounded, so that a label such as 0.3 can be selected as it is typed.
        return Varied([float(f"{value:.14g}") for value in np.linspace(start, stop, count)])
    if len(given) != 1 or set(given) & set(_RANGE):
        raise InputError(f"{name} has {' and '.join(given) or 'nothing'}. Give {_FORMS}.")
    return _distribution(name, *given.popitem())


def _listed(name: str, values: Any) -> list[Any]:
    if not isinstance(values, list) or not 1 <= len(values) <= MAX_AXIS_VALUES:
        raise InputError(
            f"{name} is {values!r:.60}. Give a list of 1 to {MAX_AXIS_VALUES:,} values."
        )
    values = [value.item() if isinstance(value, np.generic) else value for value in values]
    return [value.isoformat() if isinstance(value, datetime.date) else value for value in values]


def _distribution(name: str, kind: str, given: Any) -> Varied:
    if kind == "choice":
        return Varied(_listed(f"choice of {name}", given), kind)
    form = f"Write {{ {kind} = {DISTRIBUTIONS[kind]} }}"
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise InputError(f"{kind} of {name} is {given!r:.60}. {form}.")
    first, second = (checks.number(value, f"{kind} of {name}") for value in given)
    holds, rule = {
        "uniform": (first < second, "the lowest first"),
        "log_uniform": (0 < first < second, "the lowest first and above 0"),
        "normal": (second > 0, "a deviation above 0"),
    }[kind]
    if not holds:
        raise InputError(f"{kind} of {name} is [{first:g}, {second:g}]. {form}, with {rule}.")
    return Varied([first, second], kind)
