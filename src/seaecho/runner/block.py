"""One block of cases: prepared where the files are, and then computed on any machine."""

import contextlib
import copy
import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from seaecho.errors import InputError, held_warnings
from seaecho.runner.tally import Tally

CASE = "case"  # the dimension along which the cases of a batch differ
UNFINISHED, DONE, FAILED = range(3)  # the `status` of a case

Region = dict[str, slice]


@dataclass(frozen=True)
class Batch:
    """Cases that one call computes. It holds all that it needs, and can be pickled.

    Attributes:
        rows: The numbers of these cases in their block.
        function: Takes `columns`, and gives the results, along `CASE` wherever they differ. With no
            columns it computes one case that is sound, unless what the cases share is at fault.
        columns: What differs between the cases: arrays, or anything else with a method `take`.
    """

    rows: np.ndarray
    function: Callable[[Mapping[Any, Any]], xr.Dataset]
    columns: Mapping[Any, Any] = field(default_factory=dict)

    def take(self, index: np.ndarray) -> "Batch":
        columns = {name: column.take(index) for name, column in self.columns.items()}
        return Batch(self.rows[index], self.function, columns)

    def fails_whole(self, reason: str) -> bool:
        """Whether the fault lies in what the cases share, as with a patch on the baseline."""
        for columns in ({}, self.take(np.array([self.rows.size - 1])).columns):
            try:
                with held_warnings():
                    self.function(columns)
                return False
            except Exception as error:
                if reason_of(error) != reason:
                    return False
        return True


class Block:
    """A box of cases, numbered in C order, which is one task and one chunk of the store."""

    def __init__(self, region: Region, example: xr.Dataset) -> None:
        self.region, self._example = region, example
        self.shape = tuple(part.stop - part.start for part in region.values())
        self.reasons = np.full(math.prod(self.shape), "", object)  # why each case failed
        self.retry = np.zeros(self.reasons.size, bool)  # those that failed for a passing fault
        self.wanted = np.ones(self.reasons.size, bool)  # the store has the others already
        self.batches: list[Batch] = []
        self.warnings = Tally()
        self.values: dict[Hashable, np.ndarray] = {}

    def places(self) -> dict[str, np.ndarray]:
        """The index of each case along each dimension of the study."""
        offsets = np.indices(self.shape).reshape(len(self.shape), -1)
        return {dim: offsets[n] + part.start for n, (dim, part) in enumerate(self.region.items())}

    def remaining(self) -> np.ndarray:
        """The rows that are still to be computed."""
        return np.flatnonzero(self.wanted & (self.reasons == ""))

    def fail(self, rows: np.ndarray, error: Exception) -> None:
        """Record why these cases failed, unless they had already."""
        rows = rows[self.reasons[rows] == ""]
        self.reasons[rows], self.retry[rows] = reason_of(error), may_pass(error)

    @contextlib.contextmanager
    def preparing(self, rows: np.ndarray) -> Iterator[None]:
        """Read and check what these cases need. An error fails them, and the others go on."""
        try:
            with held_warnings() as held:
                yield
        except Exception as error:
            self.fail(rows, error)
        if sound := int((self.reasons[rows] == "").sum()):
            self.warnings.add_warnings(held, sound)

    def computed(self) -> "Block":
        """A copy with the results in place of the batches. A failed case is `blank`."""
        done = copy.copy(self)
        done.reasons, done.warnings = self.reasons.copy(), copy.deepcopy(self.warnings)
        done.retry, done.batches = self.retry.copy(), []
        done.values = {
            name: np.full((self.reasons.size, *like.shape), blank(like), like.dtype)
            for name, like in self._example.items()
        }
        for batch in self.batches:
            done._compute(batch)
        return done

    def _compute(self, batch: Batch) -> None:
        """Compute a batch. If it fails, halve it until the cases at fault stand alone."""
        try:
            with held_warnings() as held:
                self._keep(batch.rows, batch.function(batch.columns))
            self.warnings.add_warnings(held, batch.rows.size)
        except Exception as error:
            if batch.rows.size == 1 or batch.fails_whole(reason_of(error)):
                self.fail(batch.rows, error)
            else:
                for half in np.array_split(np.arange(batch.rows.size), 2):
                    self._compute(batch.take(half))

    def _keep(self, rows: np.ndarray, result: xr.Dataset) -> None:
        if (dim := unlike_labels(self._example, result)) is not None:
            raise InputError(
                f"This case has other values of {dim} than the store, whose cases share them. "
                "Set them in the scenario, or run this case on its own."
            )
        kept = {}
        for name, like in self._example.items():
            values = result[name].variable.set_dims({CASE: rows.size, **like.sizes}).values
            with np.errstate(under="ignore"):
                kept[name] = values = values.astype(like.dtype)
            if like.dtype.kind == "f":  # below its normal range a float keeps too few digits
                values[np.abs(values) < np.finfo(like.dtype).tiny] = 0
        for name, values in kept.items():
            self.values[name][rows] = values


def one_by_one(
    read: Callable[..., Any], compute: Callable[[Any], xr.Dataset]
) -> Callable[[Block], None]:
    """A `Study.prepare` for cases that are computed one at a time.

    Args:
        read: Gives all that a case needs, from its index along each dimension, as keywords.
        compute: Gives the case's results from that. On a cluster it runs on a worker.
    """

    def prepare(block: Block) -> None:
        places = block.places()
        for rows in block.remaining()[:, None]:
            with block.preparing(rows):
                case = read(**{dim: index[rows].item() for dim, index in places.items()})
                block.batches.append(Batch(rows, lambda _, case=case: compute(case)))  # type: ignore[misc]

    return prepare


def blank(variable: xr.DataArray) -> float:
    """What a variable holds for a case with no result: NaN, its flag for missing, or zero."""
    meanings = variable.attrs.get("flag_meanings", "").split()
    flags = dict(zip(meanings, variable.attrs.get("flag_values", ()), strict=False))
    return math.nan if variable.dtype.kind in "fc" else int(flags.get("missing", 0))


def done_times(result: xr.Dataset) -> np.ndarray:
    """The places along `time` that have a result. Without a `status`, they all have."""
    if "status" not in result:
        return np.arange(result.sizes["time"])
    return np.flatnonzero(result["status"].values == DONE)


def unlike_labels(one: xr.Dataset, other: xr.Dataset) -> Hashable | None:
    """A dimension of `one` that has another length or other labels in `other`, if there is any."""
    for dim, size in one.sizes.items():
        if other.sizes.get(dim) != size:
            return dim
        if dim in one.indexes and dim in other.indexes:
            ours, theirs = one.indexes[dim], other.indexes[dim]
            floats = ours.dtype.kind == theirs.dtype.kind == "f"
            if not (
                ours.equals(theirs)
                or np.array_equal(ours, theirs)
                or (floats and np.allclose(ours, theirs, 1e-9, 1e-12))
            ):
                return dim
    return None


def may_pass(error: BaseException | None) -> bool:
    """Whether a case might work if tried again. Only bad input is final.

    A reader that cannot get at its file raises an `InputError` too, with the cause behind it.
    """
    if not isinstance(error, InputError):
        return True
    while error is not None and not isinstance(error, OSError | MemoryError):
        error = error.__cause__ or error.__context__
    return error is not None


def reason_of(error: Exception) -> str:
    """Why a case failed, on one line."""
    text = " ".join(str(error).split())
    return text if isinstance(error, InputError) and text else f"{type(error).__name__}: {text}"
