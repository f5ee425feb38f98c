"""What tells one sweep from another: the values of its keys, and the content of its files."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from seaecho.errors import InputError, held_warnings
from seaecho.runner.study import digests
from seaecho.scenario.load import checked_scenario, overridden
from seaecho.scenario.schema import Scenario
from seaecho.scenario.section import normal_name
from seaecho.scenario.sweep.cases import SweptScenario
from seaecho.version import __version__


def identity(attributes: Mapping[str, Any]) -> str:
    """A store's scenario as this release reads it, so that a new key's default changes nothing."""
    try:
        with held_warnings():
            return _keys_and_files(checked_scenario(json.loads(attributes["scenario"])))[0]
    except InputError:
        return attributes["scenario"]


def inputs(scenario: Scenario, swept: SweptScenario, folder: Path) -> dict[str, str]:
    """The digests of the files that a sweep reads."""
    assert scenario.sweep is not None
    files = _keys_and_files(scenario)[1] + [
        folder / Path(name.strip().replace("\\", "/")).expanduser()
        for name in _file_names("", scenario.sweep.model_extra)
    ]
    found = digests({f"file {n}": path for n, path in enumerate(files)})
    if not swept.rereads:  # a reader may also have used files beside those that are named
        for key, sea in swept.seas.items():
            grid: Any = sea.systems[0]
            digest = hashlib.sha256(np.ascontiguousarray(grid.records).data)
            found[f"{key} as {__version__} reads them"] = digest.hexdigest()[:16]
    return found


def _keys_and_files(scenario: Scenario) -> tuple[str, list[Path]]:
    """All the keys as text, without the places of files or any value that is swept over."""
    swept = dict.fromkeys(scenario.sweep.varied() if scenario.sweep else (), "swept")
    files: list[Path] = []
    keys = overridden(scenario.model_dump(exclude_none=True), swept)
    text = json.dumps(keys, default=lambda x: files.append(x) if isinstance(x, Path) else str(x))
    return text, files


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
