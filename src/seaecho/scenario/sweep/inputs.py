"""The files that a sweep reads, which count by their content."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from seaecho.runner.study import digests
from seaecho.scenario.identity import all_values, named_files
from seaecho.scenario.schema import Scenario
from seaecho.scenario.section import normal_name
from seaecho.scenario.sweep.cases import SweptScenario
from seaecho.version import __version__


def inputs(scenario: Scenario, swept: SweptScenario, folder: Path) -> dict[str, str]:
    """The digests of the files that a sweep reads."""
    found = digests({f"file {n}": path for n, path in enumerate(files_of(scenario, folder))})
    if not swept.rereads:  # a reader may also have used files beside those that are named
        for key, sea in swept.seas.items():
            grid: Any = sea.systems[0]
            digest = hashlib.sha256(np.ascontiguousarray(grid.records).data)
            found[f"{key} as {__version__} reads them"] = digest.hexdigest()[:16]
    return found


def files_of(scenario: Scenario, folder: Path) -> list[Path]:
    """The files that a scenario names, with those that it sweeps over."""
    swept = _file_names("", scenario.sweep.model_extra if scenario.sweep else {})
    return [
        *named_files(all_values(scenario)).values(),
        *(folder / Path(name.strip().replace("\\", "/")).expanduser() for name in swept),
    ]


def _file_names(key: str, value: Any) -> Iterator[str]:
    """The names of files among the values of a swept key, which may be whole tables."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _file_names(key if name == "choice" else normal_name(name), item)
    elif isinstance(value, list):
        for item in value:
            yield from _file_names(key, item)
    elif key.endswith(("file", "land")):
        yield str(value)
