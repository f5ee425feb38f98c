"""The store of a live folder, which has one time to a block, so that times can be put in anywhere.

To change its times, a new store is made beside it from links to its chunks, and takes its place.
A reader therefore never finds a result under the label of another time.
"""

import os
import shutil
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
import zarr

from seaecho.runner.block import DONE, UNFINISHED, Block
from seaecho.runner.changes import Changes, File
from seaecho.runner.folder import create
from seaecho.runner.store import LEDGER, Entry, Store, lay_out, open_store
from seaecho.runner.study import BLOCK_BYTES, Study


class Across(NamedTuple):
    """A step that looks across times.

    Attributes:
        function: Takes consecutive finished times, and gives them back with their flags redone. It
            changes no values, and does not depend on the flags that it gave before.
        span: How far it looks on each side of a time.
    """

    function: Callable[[xr.Dataset], xr.Dataset]
    span: np.timedelta64


class LiveStore(Store):
    """A store whose ledger has the files of each time."""

    def __init__(self, path: Path, study: Study, ledger: dict[int, Entry] | None = None) -> None:
        super().__init__(path, study)
        self.time = study.example["time"].values
        if ledger is None:
            ledger = {
                number: entry._replace(sources=[File(*fields) for fields in entry.sources])
                for number, entry in super().entries()
            }
        self.ledger = ledger
        self.sources: Mapping[Any, Any] = {}  # of the times that are to be written

    def entries(self) -> Iterator[tuple[int, Entry]]:
        return iter(sorted(self.ledger.items()))

    def enter(self, number: int, entry: Entry | None) -> None:
        assert entry is not None
        if entry != self.ledger.get(number):
            super().enter(number, entry)
            self.ledger[number] = entry

    def write(self, number: int, block: Block, sources: Any = ()) -> Entry:
        if number in self.ledger:  # until all are written, its variables are of two runs
            self._group["status"][number] = UNFINISHED
        return super().write(number, block, self.sources[self.time[number]])

    def reshaped(self, study: Study) -> "LiveStore":
        """This store with the times and labels of another study. What it lacks is unfinished."""
        places = {time: number for number, time in enumerate(study.example["time"].values)}
        moves = {old: places[self.time[old]] for old in self.ledger if self.time[old] in places}
        ours, theirs = self.study.example.indexes, study.example.indexes

        def fill(draft: Path) -> None:
            lay_out(draft, study, flat=True)
            group: Any = zarr.open_group(draft, mode="r+")
            for name in (*map(str, study.example.data_vars), "status", "reason", LEDGER):
                old, new = self._group[name], group[name]
                if old.shape[1:] == new.shape[1:]:
                    _link_chunks(self.path / name, draft / name, moves)
                    continue
                # The labels have grown, so each value goes to its new place among them.
                dims = zip(old.metadata.dimension_names[1:], old.shape[1:], strict=True)
                rows = [theirs[d].get_indexer(ours[d]) if d in ours else range(n) for d, n in dims]
                for source, target in moves.items():
                    new.oindex[(target, *map(np.asarray, rows))] = old[source]

        create(self.path, fill, replacing=True)
        return LiveStore(self.path, study, {new: self.ledger[old] for old, new in moves.items()})

    def expect(self, study: Study, plan: Changes) -> None:
        """Take on a study of this store's times, and enter what is to be kept or redone."""
        self.study, self.sources = study, plan.sources
        for number, entry in enumerate(plan.entries.values()):
            if entry:
                self.enter(number, entry._replace(settled=self.ledger[number].settled))

    def unsettle(self, times: list[Any], span: np.timedelta64) -> None:
        """Have the flags redone near times that are about to be dropped."""
        for time in times:
            for number in np.flatnonzero(abs(self.time - time) <= span).tolist():
                if entry := self.ledger.get(number):
                    self.enter(number, entry._replace(settled=False))

    def settle(self, across: Across) -> None:
        """Redo the flags near each time that is new since they were last done, a few at once."""
        new = [number for number, entry in self.entries() if not entry.settled]
        if not new:
            return
        stored = open_store(self.path, chunks=None)
        done = np.array([n for n, entry in self.entries() if not entry.failures], int)

        def near(numbers: Any) -> np.ndarray:
            """The finished times that lie within the span of any of these."""
            times, others = self.time[done], self.time[numbers]
            first = others.searchsorted(times - across.span)
            return done[first < others.searchsorted(times + across.span, "right")]

        stale, step = near(new), times_at_once(self.study.example)
        for start in range(0, stale.size, step):
            numbers = near(wanted := stale[start : start + step])
            part = stored.isel(time=numbers).load()
            sound = part["status"].values == DONE
            numbers, part = numbers[sound], part.isel(time=sound)
            redone = across.function(part.copy(deep=True)) if sound.any() else part
            for name, flags in part.data_vars.items():
                if flags.dtype.kind in "iub":
                    values = redone[name].transpose(*flags.dims).values
                    for row in np.flatnonzero(np.isin(numbers, wanted)):
                        if (values[row] != flags.values[row]).any():
                            self._group[name][int(numbers[row])] = values[row]
        for number in new:
            self.enter(number, self.ledger[number]._replace(settled=True))


def times_at_once(example: xr.Dataset) -> int:
    """How many times are held together. What is done with them takes several times their room."""
    return max(BLOCK_BYTES // 4 // sum(variable.nbytes for variable in example.values()), 1)


def _link_chunks(source: Path, target: Path, moves: Mapping[int, int]) -> None:
    """Chunks are named as in c.12.0.0, where 12 is the number of the time."""
    for chunk in source.glob("c.*"):
        _, number, *rest = chunk.name.split(".")
        if int(number) in moves and "partial" not in rest:
            place = target / ".".join(["c", str(moves[int(number)]), *rest])
            try:
                os.link(chunk, place)
            except OSError:  # some file systems have no links
                shutil.copy2(chunk, place)
