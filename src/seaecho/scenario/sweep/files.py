"""The files that a sweep's scenario names, read beside it so that no worker needs them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from seaecho.errors import InputError, held_warnings, reissue
from seaecho.io.pattern import read_gain_pattern
from seaecho.ocean.sea import Sea
from seaecho.propagation.paths import Propagation
from seaecho.scenario.schema import Scenario
from seaecho.scenario.tables.propagation import PropagationSection
from seaecho.scenario.tables.sea import Waves


class _ReadWaves(Waves):
    """Waves whose file has been read."""

    records: Any = None

    def build(self) -> Sea:
        return self.records * self.scale


class _ReadPropagation(PropagationSection):
    """A table whose file of land has been read."""

    built: Any = None

    def build(self, *, geographic: bool) -> Propagation:
        return self.built


class Files:
    """Reads the files of one scenario after another, and again only when their keys change."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[Any, Any, list[Any]]] = {}

    def read_in(self, scenario: Scenario) -> tuple[Scenario, dict[str, Sea]]:
        """The scenario with its patterns and land in memory, and the records of each wave file.

        These come under the keys by which to put some of them in the scenario.
        """
        seas = {}
        for key, waves in wave_files(scenario).items():
            seas[f"{key}.records"] = self._read(key, replaced(waves, "scale", 1.0), Waves.build)
            scenario = replaced(scenario, key, _ReadWaves.model_construct(**dict(waves)))
        for key, _, path in scenario.walk():
            site, _, name = key.rpartition(".")
            if name == "pattern_file" and path is not None:
                pattern = self._read(key, path, read_gain_pattern)
                scenario = replaced(replaced(scenario, f"{site}.pattern", pattern), key, None)
        surface = scenario.propagation
        if isinstance(surface.land, Path) and scenario.geographic:
            built = self._read("land", surface, lambda table: table.build(geographic=True))
            surface = _ReadPropagation.model_construct(**dict(surface), built=built)
        return replaced(scenario, "propagation", surface), seas

    def _read(self, key: str, source: Any, read: Callable[[Any], Any]) -> Any:
        """`read(source)`, with its warnings or its error, as if it were run each time."""
        if key not in self._last or self._last[key][0] != source:
            with held_warnings() as held:
                try:
                    self._last[key] = source, read(source), held
                except InputError as error:
                    self._last[key] = source, error, []
        _, outcome, held = self._last[key]
        if isinstance(outcome, InputError):
            raise outcome.with_traceback(None)
        for warning in held:
            reissue(warning)
        return outcome


def wave_files(scenario: Scenario) -> dict[str, Waves]:
    """The waves that come from files, by their dotted names."""
    return {
        f"sea.{name}.{n}": waves
        for name, entries in scenario.sea
        if isinstance(entries, list)
        for n, waves in enumerate(entries)
        if isinstance(waves, Waves) and waves.file is not None
    }


def replaced(table: Any, key: str, value: Any) -> Any:
    """A copy of a checked table with one dotted key changed, and not checked again."""
    if not key:
        return value
    step, _, rest = key.partition(".")
    if isinstance(table, list):
        place, rest = (int(step), rest) if step.isdecimal() else (0, key)
        return [replaced(item, rest, value) if n == place else item for n, item in enumerate(table)]
    if step == "0":  # a lone table stands for a list of one
        return replaced(table, rest, value)
    return table.model_copy(update={step: replaced(getattr(table, step), rest, value)})
