"""Running one function at many times, into a store that follows a folder as its files change."""

import contextlib
import dataclasses
import functools
import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seaecho.errors import InputError, ValidityWarning, held_warnings, reissue, warn
from seaecho.results import cf_encoded, plain, settings_of
from seaecho.runner.block import blank, one_by_one, unlike_labels
from seaecho.runner.changes import Changes, changes
from seaecho.runner.folder import check_name, create, held_alone, is_vacant, reclaim, remove_scraps
from seaecho.runner.live import Across, LiveStore, times_at_once
from seaecho.runner.run import Run, writing
from seaecho.runner.schedulers import connected
from seaecho.runner.store import lay_out, open_store
from seaecho.runner.study import Study
from seaecho.version import __version__

_TRIALS = 24  # if so many times fail, from all through a series, the fault is in the settings
_SAME_PLACE_DEG = 0.002  # about 200 m: more than a GPS wanders, and less than a cell


class Times(NamedTuple):
    """What is measured at each of many times."""

    time: xr.Variable  # rising
    sources: Sequence[Sequence[Path]]  # the files of each time, from any of the tables
    read: Callable[[int], Any]  # what the function takes at one of them
    context: Sequence[Sequence[Path]] = ()  # the files that each is tested against, or displaces
    faults: Sequence[str] = ()  # why each file that has no time was left out
    settings: Mapping[str, Any] = {}  # how the files are read, for the attribute `settings`
    growing: Sequence[str] = ()  # dimensions whose labels may differ in a later run, such as sites


class _Computed(NamedTuple):
    result: xr.Dataset
    warnings: list[ValidityWarning]


@dataclasses.dataclass(frozen=True, kw_only=True)
class Series:
    """A function at many times.

    Attributes:
        function: Gives numeric variables on the same coordinates each time, and can be pickled.
        scenario: The keys that the results depend on, as the attribute of that name.
        inputs, identity: Those of a `Study`, without the files of the times.
        processes: How many to use, given one result and the number of times to compute.
    """

    times: Times
    function: Callable[[Any], xr.Dataset]
    across: Across | None
    scenario: str
    inputs: Mapping[str, str]
    identity: Callable[[Mapping[str, Any]], Mapping[str, Any]]
    processes: Callable[[xr.Dataset, int], int]

    def run(self, path: Path, scheduler: Any = None) -> xr.Dataset:
        """Bring a store up to date, and open it. Its encoding counts the `computed_times`."""
        times, dated = self.times, self.times.time.dtype.kind == "M"
        labels = times.time.values.astype("M8[ns]") if dated else times.time.values
        across = self.across if dated else None
        check_name(path)
        reclaim(path)
        with contextlib.ExitStack() as stack:
            store, alone = None, None
            if not is_vacant(path):
                alone = stack.enter_context(held_alone(path))
                store = self._opened(path)
            stored = {t: store.ledger.get(n) for n, t in enumerate(store.time)} if store else {}
            sources = dict(zip(labels, times.sources, strict=True))
            plan = changes(stored, sources, dict(zip(labels, times.context, strict=False)))
            if not dated:
                _check_numbers(path, stored, plan)
            numbers = {time: n for n, time in enumerate(labels) if time in plan.sources}
            study = self._study(store, np.array(list(plan.entries), labels.dtype), numbers)
            compute = stack.enter_context(connected(scheduler, study.processes))
            with writing(path):
                if store is None:
                    create(path, functools.partial(lay_out, study=study, flat=True))
                    store = LiveStore(path, study)
                    stack.enter_context(held_alone(path))
                elif unlike_labels(store.study.example, study.example):
                    if across:
                        dropped = [t for t in stored.keys() - plan.entries.keys() if stored[t]]
                        store.unsettle(dropped, across.span)
                    store = store.reshaped(study)
                    stack.enter_context(held_alone(path))  # it is another folder now
                store.expect(study, plan)
            outcome = Run(store, compute).to_the_end()
            with writing(path):
                if across:
                    store.settle(across)
                used = {(x.name, x.digest) for each in store.ledger.values() for x in each.sources}
                store.record(files=len(used), skipped_files="\n".join(times.faults))
                if alone and numbers:
                    remove_scraps(path)
        for message in outcome.messages():
            warn(message)
        if plan.thinned:
            warn(
                f"{plan.thinned:,} of the times in {path} have lost some files, and keep the "
                "results that their former files gave, even if others have arrived. To use only "
                "those that are there now, choose another name."
            )
        results = open_store(path, chunks={"time": times_at_once(study.example)})
        results.encoding["computed_times"] = len(numbers)
        return results

    def _opened(self, path: Path) -> LiveStore:
        stored = open_store(path, chunks=None)
        version = stored.attrs["seaecho_version"]
        if "scenario" not in stored.attrs or "time" not in stored.dims:
            raise InputError(
                f"{path} was written by seaecho {version}, which computed its results differently "
                "and did not record each time's files, so nothing can be added to it. It was left "
                "as it is, and still opens. Choose another name for a new store."
            )
        if stored["time"].dtype.kind != self.times.time.dtype.kind:
            raise InputError(
                f"{path} counts time otherwise than the files do. Choose another name."
            )
        example = stored.drop_vars(["status", "reason"]).isel(time=0, drop=True).load()
        store = LiveStore(path, self._on(example, stored["time"].values))
        if version != __version__:
            warn(
                f"The times in {path} were computed by seaecho {version}, and are kept. If the "
                "changelog has corrected such results since, choose another name."
            )
        return store

    def _on(self, example: xr.Dataset, time: np.ndarray) -> Study:
        """The study of these times, with nothing to compute."""
        example = example.assign_coords(time=("time", time, self.times.time.attrs))
        return Study(
            sizes={"time": time.size},
            chunks={"time": 1},
            example=cf_encoded(example.assign_attrs(scenario=self.scenario)),
            prepare=lambda _: None,
            inputs=self.inputs,
            identity=self.identity,
        )

    def _study(self, store: Any, time: np.ndarray, numbers: Mapping[Any, int]) -> Study:
        """The study of a store's next `time`. `numbers` has the places of those to be computed."""
        known = self._first(list(numbers.values()), needed=store is None)
        example = store and store.study.example.drop_vars("time")
        for result, _ in known.values():
            settings = json.dumps(settings_of(result) | plain(self.times.settings))
            new = result.assign_attrs(settings=settings, files=0, skipped_files="")
            example = _joined(store.path, example, new, self.times.growing) if store else new
        labels = {dim: example.indexes[dim] for dim in self.times.growing if dim in example.indexes}

        def read(**place: int) -> Any:
            n = numbers[time[place["time"]]]
            return known.get(n) or self.times.read(n)

        return dataclasses.replace(
            self._on(example, time),
            prepare=one_by_one(read, functools.partial(_one, self.function, labels)),
            processes=self.processes(example, len(numbers) - 1),
        )

    def _first(self, numbers: list[int], *, needed: bool) -> dict[int, _Computed]:
        """The first of these times that works, which shapes the store. A new store needs one."""

        def attempt(n: int) -> dict[int, _Computed]:
            with held_warnings() as held:
                return {n: _Computed(_one(self.function, {}, self.times.read(n)), held)}

        if needed:
            return first_that_works(attempt, numbers)
        with contextlib.suppress(Exception):  # the run records each time's fault
            return first_that_works(attempt, numbers, Exception) if numbers else {}
        return {}


def first_that_works(
    attempt: Callable[[Any], Any], choices: Sequence[Any], fault: type[Exception] = InputError
) -> Any:
    """Try some choices from all through a series. If none works, raise the first error."""
    errors = []
    for n in np.linspace(0, len(choices) - 1, min(len(choices), _TRIALS)).round().astype(int):
        try:
            return attempt(choices[n])
        except fault as error:
            errors.append(error)
    raise errors[0]


def _one(function: Callable[[Any], xr.Dataset], labels: dict, measured: Any) -> xr.Dataset:
    """One time's result, on these labels if it has no others."""
    if isinstance(measured, _Computed):
        for warning in measured.warnings:
            reissue(warning)
        result = measured.result
    else:
        result = function(measured)
        result = result.squeeze("time", drop=True) if "time" in result.dims else result
    fitting = {dim: index for dim, index in labels.items() if result.indexes[dim].isin(index).all()}
    return _reindexed(result, fitting)


def _reindexed(result: xr.Dataset, labels: dict) -> xr.Dataset:
    blanks = {name: variable.dtype.type(blank(variable)) for name, variable in result.items()}
    return result.reindex(labels, fill_value=blanks) if labels else result


def _joined(path: Path, old: xr.Dataset, new: xr.Dataset, growing: Sequence[str]) -> xr.Dataset:
    """A store's example, with the labels that a new result adds along the `growing` dimensions."""
    labels = {dim: old.indexes[dim] for dim in growing if dim in old.indexes and dim in new.indexes}
    added = {d: x.union(new.indexes[d]) for d, x in labels.items() if not new[d].isin(x).all()}
    old, new = _reindexed(old, added), _reindexed(new, labels | added)
    unlike = unlike_labels(old, new) or next(iter(old.keys() - new.keys()), None)
    if old.attrs.get("site") != new.attrs.get("site"):
        unlike = "site"
    for name in () if unlike else (old.coords.keys() & new.coords.keys()) - old.sizes.keys():
        ours, theirs = old.variables[name], new.variables[name]
        is_place = str(name).endswith(("latitude", "longitude"))
        if is_place and (abs(ours - theirs) > _SAME_PLACE_DEG).any():
            unlike = name
        if added.keys() & set(ours.dims):  # such as the latitudes of new cells
            old = old.assign_coords({name: ours.copy(data=ours.fillna(theirs).values)})
    if unlike:
        raise InputError(
            f"The new files give another {unlike} than {path} holds, so it was left as it is. "
            "Check the pattern in `file`, or choose another name for them."
        )
    return old


def _check_numbers(path: Path, stored: Mapping[Any, Any], plan: Changes) -> None:
    """Where times only count the files, a file that changes its number would overwrite a result."""
    pairs = {(x.stamp, time) for time, entry in stored.items() if entry for x in entry.sources}
    stamps = {stamp for stamp, _ in pairs}
    now = ((file.stamp, time) for time, files in plan.sources.items() for file in files)
    if any(pair[0] in stamps and pair not in pairs for pair in now):
        raise InputError(
            f"The files hold no dates, and are no longer in the order in which {path} counted "
            "them. Name each as in 20240201T0900.csv, and choose another name for the store."
        )
