"""`sweep`: any number of cases of a scenario, to a Zarr store."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from seaecho import checks
from seaecho.errors import InputError, held_warnings, warn
from seaecho.results import doppler_settings, plain, result_attributes, settings_of
from seaecho.runner.block import CASE
from seaecho.runner.run import results_of
from seaecho.runner.study import BLOCK_PASSES, Study, check_cases, chunks_of
from seaecho.scattering.cross_section import default_doppler
from seaecho.scenario.identity import dotted_values, identity
from seaecho.scenario.keys import Cost
from seaecho.scenario.load import checked_scenario, naming, overridden, read_tables, tables_of
from seaecho.scenario.schema import Scenario
from seaecho.scenario.section import normal_name
from seaecho.scenario.sweep.axes import Axis, axes_of
from seaecho.scenario.sweep.cases import SweptScenario
from seaecho.scenario.sweep.files import Files
from seaecho.scenario.sweep.inputs import files_of, inputs
from seaecho.scenario.tables.sweep import Sweep, changed, dotted
from seaecho.scenario.verbs import load_verb

if TYPE_CHECKING:
    from distributed import Client

_TRIES = 200  # cases in which to look for one that works


def sweep(
    path: str | os.PathLike[str],
    store: str | os.PathLike[str],
    *,
    overrides: Mapping[str, object] | None = None,
    scheduler: "str | Client | None" = None,
) -> xr.Dataset:
    """What `seaecho sweep` computes: every case of a scenario's [sweep] table and wave files.

    See docs/sweeps.md for the axes, random samples and clusters.

    Args:
        path: The scenario.
        store: The .zarr folder to write. If it holds part of this sweep, the rest is computed.
        overrides: Keys to change, as `--set` does. "sweep.sea.depth_m" sets or adds an axis.
        scheduler: The address of a Dask scheduler, or a `distributed.Client`. Left out, the sweep
            runs on this machine.

    Returns:
        The store, opened lazily. A case that failed is NaN, with `status` 2 and its `reason`.

    Example:
        Run `seaecho init --example patch` first.

        >>> cases = se.sweep("patch.toml", "depths.zarr", overrides={"sweep.sea.depth_m": [5, 50]})
        >>> cases.status.values.tolist()
        [1, 1]
    """
    for name, value in (("path", path), ("store", store)):
        checks.instance(value, name, str | os.PathLike, "a file name")
    checks.instance(overrides, "overrides", Mapping | None, "a dict of dotted keys and values")
    return results_of(plan(Path(path), overrides or {}), Path(store).expanduser(), scheduler)


def plan(path: Path, overrides: Mapping[str, Any]) -> Study:
    """The study that a scenario describes. One case is computed, to learn what each one gives."""
    tables, faults = read_tables(path)
    with naming(path, faults):
        given, table = _split(tables, overrides)
        with held_warnings():  # each case's warnings are counted when its turn comes
            study = _study(given, table, path.parent)
    uses = load_verb(settings_of(study.example)["verb"]).uses
    uses.warn_of(name for name, _ in dotted_values(json.loads(study.example.attrs["scenario"])))
    if idle := [name for name in table.varied() if uses.kind(name) != "keys"]:
        warn(f"{idle[0]} is swept, but this verb does not use it, so its cases are all alike.")
    return study


def _split(tables: dict[str, Any], overrides: Mapping[str, Any]) -> tuple[dict[str, Any], Sweep]:
    """The other tables, unchecked since they may lack the keys that are swept, and [sweep]."""
    own = {name: overrides[name] for name in overrides if normal_name(name).startswith("sweep.")}
    tables = overridden(tables, {name: overrides[name] for name in overrides if name not in own})
    table = tables.pop(next((name for name in tables if normal_name(name) == "sweep"), ""), {})
    if isinstance(table, dict):
        table = changed(dotted(table), own)
        for name in (name for name in overrides if normal_name(name) in table):
            warn(
                f"{name} is swept, so the value given for it is not used. To hold it fixed, "
                f"set sweep.{name} to a list of that one value."
            )
    # Any frequency will do to check this one table.
    checked = checked_scenario({"radar": {"frequency_mhz": 10}, "sweep": table}).sweep
    assert checked is not None
    return tables, checked


def _study(given: dict[str, Any], table: Sweep, folder: Path) -> Study:
    axes = axes_of(table)
    listed = [axis for axis in axes if not axis.distribution]
    sizes = {axis.dim: len(axis.values) for axis in listed}
    sizes |= {CASE: table.samples} if table.samples else {}
    check_cases(sizes)
    swept = _working_case(given, table, axes, sizes, folder)
    _check_used(axes, swept.verb)
    result, records = swept.result, swept.records
    example = _as_stored(result, table.variables)
    taken = {*sizes, *example.variables, "status", "reason", "ledger"}
    if clash := taken & {*records.dims, *records.coords}:
        raise InputError(f"The wave file uses the name {clash.pop()!r}, as results do. Rename it.")
    sizes |= {str(dim): size for dim, size in records.sizes.items()}
    if not sizes:
        raise InputError(
            "There is nothing to sweep. Add a [sweep] table with a line such as "
            '"radar.frequency_mhz" = [5, 13, 25], or name a wave file with many records.'
        )

    costs = {dim: _cost_along(dim, axes, swept.costs) for dim in sizes}
    grids: list[Any] = [sea.systems[0] for sea in swept.seas.values() if sea.dims]
    chunks = chunks_of(
        {dim: sizes[dim] for dim in sorted(costs, key=costs.__getitem__)},
        costly=[dim for dim, cost in costs.items() if cost != Cost.NOTHING],
        # Every variable is computed, whichever are kept.
        case_bytes=4 * sum(array.size for array in result.values())
        + sum(grid.records[0].nbytes for grid in grids),
    )
    try:
        written = checked_scenario(given, folder)
    except InputError:  # it leaves the swept keys to [sweep]
        written = swept.scenario
    written = written.model_copy(update={"sweep": table})
    settings = {"verb": normal_name(swept.verb), "sweep": table.model_dump()}
    if "doppler" in result.dims:
        settings["doppler"] = doppler_settings(result["doppler"].values)
    example = example.assign_coords({axis.key: axis.labels(slice(None)) for axis in listed})
    example = example.assign_coords(records.coords)
    example.attrs = result_attributes(f"Sweep: {result.attrs['title']}", **settings)
    example.attrs["scenario"] = json.dumps(plain(tables_of(written)))
    return Study(
        sizes=sizes,
        chunks=chunks,
        example=example,
        prepare=swept.prepare,
        inputs=inputs(written, swept, folder),
        files=files_of(written, folder),
        identity=identity,
        long_coordinates={axis.key: axis.labels for axis in axes if axis.distribution},
    )


def _working_case(
    given: dict[str, Any], table: Sweep, axes: list[Axis], sizes: Mapping[str, int], folder: Path
) -> SweptScenario:
    """The scenario in the first case that is found to work."""
    faults, files = [], Files()
    for place in _places(sizes):
        values = {a.key: a.at(slice(place[a.dim], place[a.dim] + 1)).item(0) for a in axes}
        try:
            tables = overridden(given, values)
            scenario = checked_scenario(tables, folder)
            verb = (table.verb or _usual_verb(scenario)).replace("_", "-")
            if verb != "range":  # which stores no spectra
                tables = overridden(tables, _common_bins(scenario, axes))
            return SweptScenario(tables, folder, axes, verb, files)
        except (InputError, OSError) as error:
            faults.append(error)
    raise faults[0]


def _places(sizes: Mapping[str, int]) -> Iterator[dict[str, int]]:
    """The first case, and then others from all over the sweep."""
    cases = math.prod(sizes.values())
    others = np.random.default_rng(0).choice(cases, min(cases, _TRIES), replace=False)
    for number in dict.fromkeys([0, *others]):
        place = np.unravel_index(number, tuple(sizes.values()))
        yield dict(zip(sizes, map(int, place), strict=True))


def _usual_verb(scenario: Scenario) -> str:
    if scenario.patch is None and scenario.noise is not None:
        return "range"
    placed = scenario.patch is not None and scenario.patch.look is None
    return "spectrum" if placed and scenario.noise is not None else "cross_section"


def _common_bins(scenario: Scenario, axes: list[Axis]) -> dict[str, float]:
    """Default bins follow the frequency; where that is swept, those of the highest serve all."""
    for axis in axes:
        if axis.key.endswith(".frequency_mhz") and scenario.doppler.max_hz is None:
            highest = max(axis.highest(checks.USABLE_BAND[1] / 1e6) * 1e6, scenario.frequency)
            return {"doppler.max_hz": float(default_doppler(highest)[-1])}
    return {}


def _check_used(axes: list[Axis], verb: str) -> None:
    for axis in axes:
        if not load_verb(verb).uses.touches(axis.key) or (verb, axis.key) == (
            "spectrum",
            "patch.width_m",
        ):
            raise InputError(
                f"{axis.key} is swept, but has no effect on a {verb.replace('-', ' ')}. "
                'Remove it, or set sweep.verb to one that uses it, such as "spectrum".'
            )


def _as_stored(result: xr.Dataset, chosen: list[str] | None) -> xr.Dataset:
    """The variables to keep of one case, in the types in which they are stored."""
    names = [str(name) for name in result.data_vars]
    kept = [checks.choice(name, "One of sweep.variables", names) for name in chosen or names]
    example = result[[name for name in names if name in kept]]
    # Single precision ends at 1e-38, which no cross section of note nears, but a weak echo may.
    return example.assign(
        {
            name: array.astype("f4" if array.attrs.get("units") == "Hz-1" else "f8")
            for name, array in example.items()
            if array.dtype.kind == "f"
        }
    )


def _cost_along(dim: str, axes: list[Axis], costs: Mapping[str, Cost]) -> Cost:
    dear = [axis for axis in axes if axis.dim == dim and costs[axis.key] != Cost.NOTHING]
    kinds = math.prod(math.inf if axis.continuous else len(axis.values) for axis in dear)
    if dim == CASE and kinds <= BLOCK_PASSES:
        return Cost.NOTHING  # a block of any length has only these few passes
    return min((costs[axis.key] for axis in dear), default=Cost.NOTHING)
