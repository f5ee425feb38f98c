"""Maps of radial currents at many times, from a table of spectra or of LLUV files."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seaecho.currents.quality import LOOK_BACK, with_changes
from seaecho.currents.radials import radials
from seaecho.errors import InputError, warn
from seaecho.io.lluv import ctf
from seaecho.io.lluv.read import read_maps, shared_cells, unlike
from seaecho.io.text import matching
from seaecho.measured.current_map import map_variable
from seaecho.scenario.schema import Scenario
from seaecho.scenario.series.times import Across, Times, over_periods, over_times
from seaecho.scenario.tables.measured import Measured


def quality_arguments(scenario: Scenario) -> dict[str, Any]:
    """The keywords of `radials` that go with finished maps too."""
    land = scenario.propagation.build(geographic=True).land
    return {"land": land, "quality": scenario.quality.build()}


def changes_across(scenario: Scenario) -> Across:
    return Across(functools.partial(with_changes, quality=scenario.quality.build()), LOOK_BACK)


def map_of_spectra(scenario: Scenario, table: Measured) -> Callable[[xr.Dataset], xr.Dataset]:
    """The function from what `table.read_radar` gives to its one map. It can be pickled."""
    table.refuses("normal_deg", because="A map of currents, which finds the bearings itself,")
    # A link's block of range cells ends where that of another table of the same files starts.
    starts = [other.direct_cell or 0 for other in scenario.measured if other.file == table.file]
    return functools.partial(
        _one_map,
        name=table.name,
        end=min((cell for cell in starts if cell > (table.direct_cell or 0)), default=np.inf),
        pattern=table.pattern(),
        transmitter=table.transmitter,
        depth=scenario.sea.depth,
        mask=table.mask_hz,
        **table.arguments(
            "sector_deg", "first_order", "max_current_ms", "bearing_step_deg", "direct_cell"
        ),
        **quality_arguments(scenario),
    )


def _one_map(measured: xr.Dataset, name: str | None, end: float, **arguments: Any) -> xr.Dataset:
    attrs = measured.attrs
    cells = (measured["range"].values + attrs.get("range_offset", 0)) / attrs["cell_size"]
    result = radials(measured.isel(range=cells < end - 0.5), merge=True, **arguments)
    return result.assign_attrs(site=name) if name else result


def spectra_series(scenario: Scenario, store: Path | None, scheduler: str | None) -> xr.Dataset:
    function = map_of_spectra(scenario, scenario.measured[0])
    return over_periods(scenario, function, store, scheduler, across=changes_across(scenario))


def lluv_series(scenario: Scenario, store: Path | None, scheduler: str | None) -> xr.Dataset:
    """One site's LLUV files, tested."""
    table = scenario.measured[0]
    if unused := sorted(table.model_fields_set - {"file"}):
        warn(f"LLUV files hold finished maps, so {' and '.join(unused)} will have no effect.")
    headers, faults = _lluv_headers(table.file)
    cells, damaged = shared_cells(headers)
    headers = [header for header in headers if header.path not in damaged]
    times = Times(
        time=map_variable("time", "time", np.array([header.time for header in headers], "M8[ns]")),
        sources=[[header.path] for header in headers],
        read=lambda n: read_maps([headers[n]], cells),
        faults=[*faults, *damaged.values()],
        growing=("range", "bearing"),
    )
    function = functools.partial(radials, **quality_arguments(scenario))
    return over_times(scenario, times, function, store, scheduler, across=changes_across(scenario))


def _lluv_headers(files: Path) -> tuple[list[ctf.Header], list[str]]:
    """Those of one link, in order of time, and why each other file is left out."""
    found: dict[np.datetime64, ctf.Header] = {}
    faults = []
    for path in matching(files):
        try:
            header = ctf.read_header(path)
        except InputError as error:
            faults.append(str(error))
            continue
        if header.kind == "totals":
            raise InputError(f"{path} holds total vectors. Give radials or ellipticals.")
        if found and (reason := unlike(header, next(iter(found.values())))):
            raise InputError(f"{reason} Give radials the files of one link; totals takes several.")
        if found.setdefault(header.time, header) is not header:
            faults.append(f"{path} repeats the time of {found[header.time].path.name}.")
    if not found:
        raise InputError(faults[0])
    return [found[time] for time in sorted(found)], faults
