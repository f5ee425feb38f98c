"""Maps of radial currents at many times, from a table of spectra or of LLUV files."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seaecho.currents.quality import LOOK_BACK, with_changes
from seaecho.currents.radials import radials
from seaecho.errors import InputError
from seaecho.io.lluv.cells import numbered
from seaecho.io.lluv.read import read_maps, series_of, unlike
from seaecho.io.text import matching
from seaecho.measured.current_map import time_variable
from seaecho.runner.live import Across
from seaecho.runner.series import Times
from seaecho.scenario.schema import Scenario
from seaecho.scenario.series.times import over_periods, over_times, stored_in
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


def _one_map(measured: xr.Dataset, end: float, **arguments: Any) -> xr.Dataset:
    attrs = measured.attrs
    cells = (measured["range"].values + attrs.get("range_offset", 0)) / attrs["cell_size"]
    return radials(measured.isel(range=cells < end - 0.5), merge=True, **arguments)


def spectra_series(scenario: Scenario, store: Path | None, scheduler: str | None) -> xr.Dataset:
    function = map_of_spectra(scenario, scenario.measured[0])
    return over_periods(scenario, function, store, scheduler, across=changes_across(scenario))


def lluv_series(scenario: Scenario, store: Path | None, scheduler: str | None) -> xr.Dataset:
    """One site's LLUV files, tested."""
    table = scenario.measured[0]
    table.warn_of_finished_maps()
    series, faults = series_of(matching(table.file))
    if not series:
        raise InputError(faults[0])
    found, cells = series[0]
    if series[1:]:
        others, _ = series[1]
        raise InputError(
            f"{unlike(others[0], found[0])} Run radials once for each link, with a narrower "
            "pattern in file. totals takes several."
        )
    if found[0].kind == "totals":
        raise InputError(f"{found[0].path} holds total vectors. Give radials or ellipticals.")
    if "cell" in cells.coords["range"].dims:
        cells = numbered(found[0], cells, stored_in(store))
    headers = found[:1]
    for header in found[1:]:
        if header.time == headers[-1].time:
            faults.append(f"{header.path} repeats the time of {headers[-1].path.name}.")
        else:
            headers.append(header)
    times = Times(
        time=time_variable([header.time for header in headers]),
        sources=[[header.path] for header in headers],
        read=lambda n: read_maps([headers[n]], cells),
        faults=faults,
        growing=("range", "bearing", "cell"),
    )
    function = functools.partial(radials, **quality_arguments(scenario))
    return over_times(scenario, times, function, store, scheduler, across=changes_across(scenario))
