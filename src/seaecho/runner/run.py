"""Running a study to its end, from wherever its store had reached."""

import contextlib
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seaecho.errors import InputError, warn
from seaecho.runner import upgrade
from seaecho.runner.block import Block
from seaecho.runner.schedulers import Blocks, connected
from seaecho.runner.store import Entry, Store, check_place, check_room, open_store, opened
from seaecho.runner.study import Study
from seaecho.runner.tally import Count, Tally


@dataclass
class Outcome:
    """What a store holds, whichever run computed it."""

    cases: int = 0
    resumed: int = 0  # cases that were there already
    to_retry: int = 0  # failed cases that the next run tries again
    failures: Tally = field(default_factory=Tally)
    warnings: Tally = field(default_factory=Tally)

    def add(self, entry: Entry) -> None:
        self.cases += entry.cases
        self.to_retry += len(entry.retry)
        self.failures.add(Count(*fields) for fields in entry.failures)
        self.warnings.add(Count(*fields) for fields in entry.warnings)

    def messages(self) -> Iterator[str]:
        """One for each kind of warning, and one for all the failures."""
        for count in self.warnings:
            yield f"In {count.cases:,} of {self.cases:,} cases: " * (self.cases > 1) + count.message
        if commonest := next(iter(self.failures), None):
            yield (
                f"{self.failures.cases:,} of {self.cases:,} cases failed and are NaN. The variable "
                f"`reason` says why for each, most often like this: {commonest.message}"
            )
        if self.to_retry:
            yield (
                f"In {self.to_retry:,} of the failed cases the fault may pass, as when a file "
                "cannot be read. A new run into the same store tries only those again."
            )


def run_study(study: Study, path: Path, scheduler: Any = None) -> Outcome:
    """Compute the blocks that the store at `path` lacks, and give each kind of warning once.

    `scheduler` is the address of a Dask scheduler or a client of one, or None for this machine.
    """
    check_place(path, study)  # before any wait for a cluster
    with connected(scheduler, study.processes) as compute, opened(path, study) as store:
        run = Run(store, compute)
        if store.of_this_release:
            outcome = run.to_the_end()
        elif sum(1 for _ in store.entries()) < store.study.blocks:
            upgrade.adopt(store, run.computed)
            outcome = run.to_the_end()
        else:
            upgrade.check_finished(store, run.computed)
            outcome = Outcome(resumed=study.cases)
            for _, entry in store.entries():
                outcome.add(entry._replace(retry=()))
    for message in outcome.messages():
        warn(message)
    return outcome


@dataclass
class Run:
    """The computing of what a store lacks."""

    store: Store
    compute: Callable[[Blocks], Blocks]
    retries: dict[int, Entry] = field(default_factory=dict)  # blocks with cases to try again

    def computed(self, numbers: Iterable[int]) -> Blocks:
        return self.compute((int(number), self._prepared(int(number))) for number in numbers)

    def _prepared(self, number: int) -> Block:
        block = self.store.study.block(number)
        if entry := self.retries.get(number):
            block.wanted = np.isin(np.arange(entry.cases), entry.retry)
            block.warnings.add(Count(*fields) for fields in entry.warnings)
        self.store.study.prepare(block)
        return block

    def to_the_end(self) -> Outcome:
        store, study, outcome = self.store, self.store.study, Outcome()
        pending = np.ones(study.blocks, bool)
        for number, entry in store.entries():
            outcome.resumed += entry.cases - len(entry.retry)
            if entry.retry:
                self.retries[number] = entry
            else:
                pending[number] = False
                outcome.add(entry)
        check_room(self.store.path, study, study.cases - outcome.resumed)
        with _progress_bar(outcome.resumed, study.cases) as advance:
            with writing(store.path):
                store.claim()
            for number, block in self.computed(np.flatnonzero(pending)):
                with writing(store.path):
                    outcome.add(store.write(number, block))
                advance(int(block.wanted.sum()))
        with writing(store.path):
            store.record(warnings="\n".join(outcome.messages()))
        return outcome


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Check the disk, and run the same "
            "command again to resume."
        ) from None


def results_of(study: Study, path: Path | None = None, scheduler: Any = None) -> xr.Dataset:
    """Run a study. Its results are opened lazily from the store at `path`, or else in memory."""
    if path is not None:
        run_study(study, path, scheduler)
        return open_store(path)
    with tempfile.TemporaryDirectory() as folder:
        return results_of(study, Path(folder, "cases.zarr"), scheduler).load().drop_encoding()


@contextlib.contextmanager
def _progress_bar(done: int, total: int) -> Iterator[Callable[[int], None]]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    with Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=Console(stderr=True),
        disable=not (sys.stderr and sys.stderr.isatty()),
        transient=True,
        redirect_stdout=False,
    ) as progress:
        task = progress.add_task("Cases", total=total, completed=done)
        yield lambda cases: progress.advance(task, cases)
