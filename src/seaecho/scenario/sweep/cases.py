"""From the cases of one block to batches that the library computes in one call each."""

import dataclasses
import functools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seaecho.cases import Cases
from seaecho.errors import InputError, held_warnings
from seaecho.ocean.models.jonswap import jonswap
from seaecho.ocean.sea import Sea
from seaecho.runner.block import CASE, Batch, Block
from seaecho.scattering.geometry import Resolution
from seaecho.scenario.keys import Cost
from seaecho.scenario.load import checked_scenario, overridden
from seaecho.scenario.schema import Scenario
from seaecho.scenario.sweep.axes import Axis
from seaecho.scenario.sweep.files import Files, replaced
from seaecho.scenario.verb import Sweepable, with_sea_state
from seaecho.scenario.verbs import load_verb, verb_names

MISSING = "The wave spectrum is missing (no record, or land)."


class SweptScenario:
    """A scenario and the keys that vary in it. `tables` are those of one of its cases."""

    def __init__(
        self, tables: Mapping[str, Any], folder: Path, axes: list[Axis], verb: str, files: Files
    ) -> None:
        self._tables, self._folder, self._files, self.verb = tables, folder, files, verb
        self.scenario = self._checked({})
        self.costs = {axis.key: axis.cost(self.scenario) for axis in axes}
        self._arrays = [axis for axis in axes if self._takes_array(axis)]
        shared = (axis for axis in axes if not self._takes_array(axis))
        self._shared = sorted(shared, key=lambda axis: self.costs[axis.key])
        self.rereads = Cost.READING in self.costs.values()
        scenario, self.seas = files.read_in(self.scenario)
        self.records = self._records_of(self.seas)
        first = {key: sea.take(np.zeros(1, int)) for key, sea in self.seas.items()}
        # A model sea's period and direction would cost more than its cross section.
        self._call = _Call(verb, sea_state=all(waves.file for waves in scenario.sea.waves))
        self.result = self._call.result(scenario, first).isel({CASE: 0}, missing_dims="ignore")

    def prepare(self, block: Block) -> None:
        """Check a block's cases, read their files, and sort them into batches."""
        places = block.places()
        values = {
            axis.key: axis.at(block.region[axis.dim])[places[axis.dim] - places[axis.dim][0]]
            for axis in (*self._arrays, *self._shared)
        }
        for axis in self._arrays:
            self._fail_refused(block, axis.key, values[axis.key])
        for rows in self._groups(values, block.remaining()):
            with block.preparing(rows):
                shared = {axis.key: values[axis.key].item(rows[0]) for axis in self._shared}
                scenario, seas = self._files.read_in(self._checked(shared))
                self._check_records(seas)
                columns = {axis.key: values[axis.key][rows] for axis in self._arrays}
                records = {key: _chosen(sea, places, rows) for key, sea in seas.items()}
                for sea in records.values():
                    block.fail(rows[np.isnan(sea.variance())], InputError(MISSING))
                if (present := np.flatnonzero(block.reasons[rows] == "")).size:
                    for key, sea in records.items():
                        scenario = replaced(scenario, key, sea.take(present[:1]))
                    function = functools.partial(self._call.finite_result, scenario)
                    block.batches.append(Batch(rows, function, columns | records).take(present))

    def _takes_array(self, axis: Axis) -> bool:
        """Whether one call of the library can take many values of this key."""
        free = self.costs[axis.key] == Cost.NOTHING
        return axis.numeric and (free or self.verb in axis.declared.arrays_in)

    def _checked(self, values: Mapping[str, Any]) -> Scenario:
        return checked_scenario(overridden(self._tables, values), self._folder)

    def _fail_refused(self, block: Block, key: str, values: np.ndarray) -> None:
        """A key's valid values form one interval, so check inward from each end to the first."""
        distinct = np.unique(values).tolist()
        for end in (0, -1):
            while distinct:
                try:
                    with held_warnings():
                        self._checked({key: distinct[end]})
                    break
                except InputError as error:
                    refused = np.isclose(values, distinct.pop(end), 0, 0, equal_nan=True)
                    block.fail(np.flatnonzero(refused), error)

    def _groups(self, values: Mapping[str, np.ndarray], rows: np.ndarray) -> Iterator[np.ndarray]:
        """Rows that share every key that cannot be an array, with the dearest keys slowest."""
        columns: list[Any] = [map(repr, values[axis.key][rows]) for axis in self._shared]
        # A batch gets the nodes that its narrowest sea needs; a case must not feel its neighbours.
        columns += [
            _resolutions(values[axis.key][rows])
            for axis in self._arrays
            if axis.key.endswith(".spreading")
        ]
        groups = defaultdict(list)
        for row, *shared in zip(rows, *columns, strict=True):
            groups[tuple(shared)].append(row)
        return (np.array(groups[shared]) for shared in sorted(groups))

    def _records_of(self, seas: Mapping[str, Sea]) -> Cases:
        records = Cases.spanning(*(sea.cases for sea in seas.values()))
        if not self.rereads:
            return records
        # Other labels, such as the time that was chosen, differ from case to case.
        return Cases(records.sizes, {k: v for k, v in records.coords.items() if k in records.dims})

    def _check_records(self, seas: Mapping[str, Sea]) -> None:
        ours, theirs = self.records, self._records_of(seas)
        alike = (labels.equals(theirs.coords.get(dim)) for dim, labels in ours.coords.items())
        if self.rereads and (dict(ours.sizes) != dict(theirs.sizes) or not all(alike)):
            raise InputError(
                f"This case's wave records, {dict(theirs.sizes)}, are not at the times or places "
                f"of the store's, {dict(ours.sizes)}. Choose one record with time or index, or "
                "list the files under one `file` key to join them."
            )


def _chosen(sea: Sea, places: Mapping[str, np.ndarray], rows: np.ndarray) -> Sea:
    """The record of a file for each of these rows, holding no others."""
    index = np.zeros(rows.size, int)
    for dim, size in sea.sizes.items():
        index = index * size + places[str(dim)][rows]
    chosen = sea.take(index)
    grid: Any = chosen.systems[0]
    used, index = np.unique(grid.index, return_inverse=True)
    return Sea(chosen.cases, (dataclasses.replace(grid, records=grid.records[used], index=index),))


def sweepable(verb: str) -> Sweepable:
    """How a sweep runs this verb."""
    if (found := load_verb(verb).sweep) is None:
        others = ", ".join(repr(name) for name in verb_names() if load_verb(name).sweep)
        raise InputError(f"sweep.verb is {verb!r}, which cannot be swept. Use one of {others}.")
    return found


@dataclasses.dataclass(frozen=True)
class _Call:
    """The library call of a verb, as it is sent to a worker."""

    verb: str
    sea_state: bool  # whether the sea's period and direction are kept beside its height

    def result(self, scenario: Scenario, columns: Mapping[str, Any]) -> xr.Dataset:
        """What the verb gives when these keys take a value for each case."""
        for key, column in columns.items():
            labelled = column if isinstance(column, Sea) else xr.DataArray(column, dims=CASE)
            scenario = replaced(scenario, key, labelled)
        sea, compute = scenario.sea.build(), sweepable(self.verb).compute
        scenario.require(*load_verb(self.verb).needs)
        result = compute(scenario, sea).assign(sea_hs=sea.hs.variable)
        result = with_sea_state(result, sea) if self.sea_state else result
        return result.reset_coords(result.coords.keys() & {"peak_doppler"})

    def finite_result(self, scenario: Scenario, columns: Mapping[str, Any]) -> xr.Dataset:
        result = self.result(scenario, columns)
        if not np.isfinite(result[sweepable(self.verb).variable].values).all():
            raise InputError("The result is not finite. Check this case's values.")
        return result


def _resolutions(spreading: np.ndarray) -> list[Resolution]:
    """The resolution that each spreading needs. It changes in a few steps, found by halving."""

    def needed(value: float) -> Resolution:
        return Resolution.needed_by([jonswap(1, 10, waves_from=0, spreading=value)])

    def of_sorted(values: np.ndarray) -> list[Resolution]:
        if (first := needed(values[0])) == needed(values[-1]):
            return [first] * values.size
        return [each for half in np.array_split(values, 2) for each in of_sorted(half)]

    distinct, which = np.unique(spreading, return_inverse=True)
    resolutions = of_sorted(distinct) if distinct.size else []
    return [resolutions[n] for n in which]
