"""Running one function at every time of a radar's own files, or of series of spectra."""

import json
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seaecho.compiled import CORES
from seaecho.errors import InputError, warn
from seaecho.measured.clock import time_labels
from seaecho.results import cf_encoded, plain
from seaecho.runner.folder import is_vacant, reclaim
from seaecho.runner.live import Across
from seaecho.runner.series import Series, Times
from seaecho.runner.store import open_store
from seaecho.runner.study import digests
from seaecho.scenario.identity import identity, named_files
from seaecho.scenario.load import tables_of
from seaecho.scenario.schema import Scenario
from seaecho.scenario.summary import Summary
from seaecho.scenario.tables.measured import Measured
from seaecho.scenario.verb import TIMES_CHECK

_MOST_PROCESSES = 8
_FITS_TO_A_PROCESS = 6  # a further process pays for its start after about so many retrievals
_SAME_FREQUENCY = 0.01  # a stated frequency that differs from the files' by a greater share is told


def radar_table(scenario: Scenario, verb: str) -> Measured:
    if len(scenario.measured) != 1:
        raise InputError(
            f"For a radar's own files, {verb} needs one [[measured]] table, and there are "
            f'{len(scenario.measured)}. Its file names the files of one radar, as in "CSS_*.cs".'
        )
    return scenario.measured[0]


def stored_in(store: Path | None) -> xr.Dataset | None:
    """What earlier runs have left in a store, if any have."""
    if store:
        reclaim(store)
    return open_store(store, chunks=None) if store and not is_vacant(store) else None


def over_periods(
    scenario: Scenario,
    function: Callable[[xr.Dataset], xr.Dataset],
    store: Path | None,
    scheduler: str | None,
    *,
    across: Across | None = None,
) -> xr.Dataset:
    """`over_times` for a function of what `read_radar` gives for one period."""
    table = scenario.measured[0]
    periods, faults = table.periods()
    chosen = table.arguments("average_minutes", "spacing_m", "range_offset_m")
    time = np.array([period.time for period in periods], "M8[ns]")
    times = Times(
        time=xr.Variable("time", time, {"long_name": "middle of the period, UTC"}),
        read=lambda n: table.read_radar(periods[n]),
        settings={**chosen, "range_km": table.range_km},
        sources=[period.paths for period in periods],
        faults=faults,
    )
    result = over_times(scenario, times, function, store, scheduler, across=across)
    stated, found = scenario.radar.frequency_mhz, result.attrs["frequency"] / 1e6
    if stated is not None and abs(stated / found - 1) > _SAME_FREQUENCY:
        warn(f"radar.frequency_mhz is {stated:g}, but the files' own {found:.5g} MHz is used.")
    return result


def over_times(
    scenario: Scenario,
    times: Times,
    function: Callable[[Any], xr.Dataset],
    store: Path | None,
    scheduler: str | None,
    *,
    across: Across | None = None,
) -> xr.Dataset:
    """The results of `function` along `time`. A bad file is recorded, and the others go on.

    `function` returns numeric variables on the same coordinates each time, and must be fit to
    pickle. With a `store`, only what has changed is computed, and the results are opened lazily.
    """
    if store is None:
        with tempfile.TemporaryDirectory() as folder:
            store = Path(folder, "times.zarr")
            results = over_times(scenario, times, function, store, scheduler, across=across)
            return cf_encoded(results.load().drop_encoding())
    TIMES_CHECK.get()(times.time.size)
    tables = tables_of(scenario)
    followed = {f"measured.{n}.file" for n in range(len(scenario.measured))}
    fixed = {name: path for name, path in named_files(tables).items() if name not in followed}
    series = Series(
        times=times,
        function=function,
        across=across,
        scenario=json.dumps(plain(tables)),
        inputs=digests(fixed),
        identity=identity,
        processes=_processes,
    )
    results = series.run(store, scheduler)
    if faults := times.faults:
        warn(
            f"{len(faults):,} of the files {'was' if len(faults) == 1 else 'were'} left out; the "
            f"attribute skipped_files lists them. {faults[0]}"
        )
    # A store's text comes in a type that neither `where` nor netCDF can take.
    text = {
        name: (x.dims, x.values.astype(object), x.attrs)
        for name, x in results.variables.items()
        if x.dtype.kind in "OT"
    }
    return cf_encoded(results.assign(text))


def times_summary(result: xr.Dataset, name: str) -> Summary:
    """What every summary of a series has. `name` is what it calls the times, such as "maps"."""
    first, last = time_labels(result["time"].values[[0, -1]])
    return {
        "skipped_files": result.attrs["skipped_files"].splitlines(),
        name: result.sizes["time"],
        f"failed_{name}": int((result["reason"].values != "").sum()),
        "first_time": first,
        "last_time": last,
    }


def _processes(example: xr.Dataset, times: int) -> int:
    """A retrieval uses one core, so many of them get processes of their own."""
    fits = example["hs"].size if "hs" in example else 0
    return max(min(CORES, _MOST_PROCESSES, times, fits * times // _FITS_TO_A_PROCESS), 1)
