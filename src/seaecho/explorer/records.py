"""The records of the sea's files, among which the sliders choose by time and place."""

import contextlib
import dataclasses
import functools
import json
import warnings
from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seaecho.cases import Cases
from seaecho.errors import InputError
from seaecho.explorer.state import COMPARE, State
from seaecho.io.ocean.model_file import ModelFile, Stated
from seaecho.io.text import matching, parse_time
from seaecho.io.waves.choice import Choice
from seaecho.scenario.ocean import distances
from seaecho.scenario.tables.sea import Waves

_CHOOSING = ("time", "index", "latitude_deg", "longitude_deg")  # in the order that `Choice` takes


class Axis(NamedTuple):
    """The stops of one slider."""

    title: str
    stops: list[str]
    at: int


@dataclasses.dataclass(frozen=True, eq=False)
class Records:
    """The spectra of a wave file, numbered as its `cases` are."""

    cases: Cases
    filled: np.ndarray  # whether each has data
    free: tuple[str, ...]  # the keys that choose among them

    def chosen(self, keys: dict[str, Any]) -> np.ndarray:
        """The numbers of those that these keys leave, by the reader's own rule."""
        numbers = xr.Dataset({"efth": self.cases.label(np.arange(self.cases.size))})
        with warnings.catch_warnings(action="ignore"), contextlib.suppress(InputError):
            choice = Choice.checked(*(keys.get(k) if k in self.free else None for k in _CHOOSING))
            return choice.applied(numbers, "")["efth"].values.ravel()
        return np.empty(0, int)  # and the verb says what is wrong

    def keys(self, number: int) -> dict[str, Any]:
        """The time and place that choose a record, or its index if they do not single it out."""
        labels = self._labels(number)
        keys: dict[str, Any] = dict.fromkeys(self.free)
        if "time" in self.free and "time" in labels and labels["time"].dtype.kind == "M":
            keys["time"] = _times(labels["time"].values.ravel(), "s")[0]
        if "latitude_deg" in self.free and {"lat", "lon"} <= set(labels):
            keys["latitude_deg"], keys["longitude_deg"] = (
                round(float(labels[name]), 5) for name in ("lat", "lon")
            )
        alone = self.chosen(keys).tolist() == [number]
        return keys if alone else dict.fromkeys(self.free) | {"index": number}

    def moved(self, number: int, dim: Hashable, stop: int) -> int:
        """The number of the record that differs from this one in being at `stop` along `dim`."""
        at = self._at(number) | {dim: stop}
        return int(np.ravel_multi_index(list(at.values()), self.cases.shape))

    @functools.lru_cache(maxsize=8)  # noqa: B019
    def axis(self, number: int, dim: Hashable) -> Axis:
        """The records that differ from this one only along `dim`."""
        labels, at = self._labels(number, along=dim), self._at(number)[dim]
        varied = {name: label.values for name, label in labels.items() if label.ndim}
        if "time" in varied and varied["time"].dtype.kind == "M":
            return Axis("Time", _times(varied["time"]), at)
        if place := [name for name in ("lat", "lon") if name in varied]:
            angles = zip(*(map(_ANGLES[name], varied[name]) for name in place), strict=True)
            title = "Place" if place[1:] else {"lat": "Latitude", "lon": "Longitude"}[place[0]]
            return Axis(title, list(map(", ".join, angles)), at)
        return Axis(str(dim), list(map(str, varied.get(dim, range(self.cases.sizes[dim])))), at)

    def _at(self, number: int) -> dict[Hashable, int]:
        indices = np.unravel_index(number, self.cases.shape)
        return dict(zip(self.cases.dims, map(int, indices), strict=True))

    def _labels(self, number: int, along: Hashable = None) -> dict[Hashable, xr.Variable]:
        at = {dim: n for dim, n in self._at(number).items() if dim != along}
        return {k: label.isel(at, missing_dims="ignore") for k, label in self.cases.coords.items()}


_ANGLES = {
    "lat": lambda north: f"{abs(north):.2f}°{'NS'[int(north < 0)]}",
    "lon": lambda east: f"{min(east % 360, -east % 360):.2f}°{'EW'[int(east % 360 > 180)]}",
}


def with_one_record(state: State) -> State:
    """Where none is chosen: a model's first time, and a wave file's nearest record with data."""
    timeless = state.verb != COMPARE and not state.scenario.sea.time
    if timeless and (times := _model_times(state, "sea")).size > 1:
        note = "The scenario chose no time in its model's files, so it began with their first."
        state = state.changed({"sea.time": _times(times, "s")[0]}, note)
    scenario = state.scenario
    for n, waves in enumerate([] if scenario.sea.time else scenario.sea.waves):
        if (found := _records(waves)) and (left := found.chosen(dict(waves))).size > 1:
            away = None
            if scenario.geographic and scenario.patch and not scenario.patch.look:
                away = distances(found.cases, scenario.patch_position())
            metres = 0 if away is None else np.nan_to_num(away.values.ravel()[left], nan=1e9)
            nearest = int(left[np.where(found.filled[left], metres, np.inf).argmin()])
            state = _with_keys(state, f"sea.waves.{n}", found.keys(nearest))
    return state


def axes(state: State, table: str) -> Iterator[tuple[Hashable, Axis]]:
    """The sliders that choose the records of "sea", or of one of its tables of waves."""
    keys = state.value(table)
    if table != "sea" and (found := _records(keys)):
        if (left := found.chosen(dict(keys))).size == 1:
            dims = (dim for dim, size in found.cases.sizes.items() if size > 1)
            yield from ((dim, found.axis(int(left[0]), dim)) for dim in dims)
    elif keys.time and (times := _model_times(state, table)).size > 1:
        yield "time", Axis("Time", _times(times), int(abs(times - parse_time(keys.time)).argmin()))


def at_stop(state: State, table: str, dim: Hashable, stop: int) -> State:
    """The state with one of those sliders moved."""
    keys = state.value(table)
    if table != "sea" and (found := _records(keys)):
        number = found.moved(found.chosen(dict(keys))[0], dim, stop)
        return _with_keys(state, table, found.keys(number))
    return _with_keys(state, table, {"time": _times(_model_times(state, table), "s")[stop]})


def _with_keys(state: State, table: str, keys: dict[str, Any]) -> State:
    return state.changed({f"{table}.{name}": value for name, value in keys.items()})


def _times(times: np.ndarray, unit: Any = "m") -> list[str]:
    return [f"{time.replace('T', ' ')} UTC" for time in np.datetime_as_string(times, unit)]


def _records(waves: Waves) -> Records | None:
    """All of a file's spectra or, if they cannot be read at once, those at its time and place."""
    for free in (_CHOOSING, ("index",)) if waves.file else ():
        keys = waves.model_dump_json(
            exclude={*free, "scale"}, exclude_none=True, exclude_unset=True
        )
        if found := _read(keys, free):
            return found
    return None


@functools.lru_cache(maxsize=32)
def _read(keys: str, free: tuple[str, ...]) -> Records | None:
    # The verb warns of the record that is chosen, and says what is wrong with the file.
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(InputError):
        sea = Waves.model_validate(json.loads(keys)).build()
        return Records(sea.cases, np.isfinite(sea.hs.values).ravel(), free)
    return None


def _model_times(state: State, table: str) -> np.ndarray:
    """The times of the files that follow a table's `time`. Spectra count only once it is set."""
    sea = state.scenario.sea
    systems = (
        [each for each in sea.waves if not each.time] if table == "sea" else [state.value(table)]
    )
    files = [sea.current_file] if table == "sea" and sea.current_file else []
    times = [np.empty(0, "M8[s]")]
    for waves in systems:
        if not (found := _records(waves)):
            files += waves.file or []
        elif sea.time and "time" in found.cases.coords:
            times.append(found.cases.coords["time"].values.ravel())
    times += map(_times_in, files)
    return np.unique(np.concatenate([each for each in times if each.dtype.kind == "M"]))


@functools.lru_cache(maxsize=32)
def _times_in(pattern: Path) -> np.ndarray:
    found = [np.empty(0, "M8[s]")]
    with contextlib.suppress(InputError):
        for path in matching(pattern):
            with ModelFile(path, Stated()).reading() as dataset:
                times = ModelFile.times(dataset, tuple(dataset.dims))
                found += [] if times is None else [times.values.ravel()]
    return np.concatenate(found)
