"""Running one function at every time of a radar's own files, or of series of spectra."""

import functools
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seaecho.compiled import CORES
from seaecho.errors import InputError, ValidityWarning, held_warnings, reissue, warn
from seaecho.results import cf_encoded, plain, settings_of
from seaecho.runner.block import one_by_one
from seaecho.runner.run import results_of
from seaecho.runner.study import Study, digests
from seaecho.scenario.schema import Scenario
from seaecho.scenario.tables.measured import Measured

BLOCK, _BLOCK_BYTES = 4, 2**23  # times written at once, if their files are no larger than this
_TRIALS = 24  # if so many times fail, from all through a series, the fault is in the settings
_MOST_PROCESSES, _FITS_TO_A_PROCESS = 8, 6


class Times(NamedTuple):
    """What is measured at each of many times."""

    time: xr.Variable
    read: Callable[[int], Any]  # what the function takes at one of them
    settings: dict[str, Any]  # how it is read
    inputs: dict[str, Path]
    files: int
    faults: list[str]  # why each file that has no time was left out
    block: int  # how many times are held, and written, together


class _Computed(NamedTuple):
    result: xr.Dataset
    warnings: list[ValidityWarning]


def radar_table(scenario: Scenario, verb: str) -> Measured:
    if len(scenario.measured) != 1:
        raise InputError(
            f"For a radar's own files, {verb} needs one [[measured]] table, and there are "
            f'{len(scenario.measured)}. Its file names the files of one radar, as in "CSS_*.cs".'
        )
    return scenario.measured[0]


def over_periods(
    scenario: Scenario,
    function: Callable[[xr.Dataset], xr.Dataset],
    store: Path | None = None,
    scheduler: str | None = None,
) -> xr.Dataset:
    """`over_times` for a function of what `read_radar` gives for one period."""
    table = scenario.measured[0]
    periods, faults = table.periods()
    chosen = table.arguments("average_minutes", "spacing_m", "range_offset_m")
    time = np.array([period.time for period in periods], "M8[ns]")
    largest = max(len(period.paths) for period in periods) * periods[0].paths[0].stat().st_size
    times = Times(
        time=xr.Variable("time", time, {"long_name": "middle of the period, UTC"}),
        read=lambda n: table.read_radar(periods[n]),
        settings={**chosen, "range_km": table.range_km},
        inputs={name: getattr(table, name) for name in table.given("file", "pattern_file")},
        files=sum(len(period.paths) for period in periods),
        faults=faults,
        block=min(max(_BLOCK_BYTES // largest, 1), BLOCK),
    )
    result = over_times(times, function, store, scheduler)
    stated, found = scenario.radar.frequency_mhz, result.attrs["frequency"] / 1e6
    if stated is not None and abs(stated / found - 1) > 0.01:
        warn(f"radar.frequency_mhz is {stated:g}, but the files' own {found:.5g} MHz is used.")
    return result


def over_times(
    times: Times, function: Callable[[Any], xr.Dataset], store: Path | None, scheduler: str | None
) -> xr.Dataset:
    """The results of `function` along `time`. A bad file is recorded, and the others go on.

    `function` returns numeric variables on the same coordinates each time, and must be fit to
    pickle.
    """
    first, computed = _example(times, function)
    if faults := times.faults:
        warn(
            f"{len(faults):,} of the files {'was' if len(faults) == 1 else 'were'} left out; the "
            f"attribute skipped_files lists them. {faults[0]}"
        )
    example = computed.result.assign_coords(time=times.time).assign_attrs(
        settings=json.dumps(settings_of(computed.result) | plain(times.settings)),
        files=times.files,
        skipped_files="\n".join(faults),
    )
    study = Study(
        sizes={"time": times.time.size},
        chunks={"time": min(times.block, times.time.size)},
        example=cf_encoded(example),
        prepare=one_by_one(
            lambda time: computed if time == first else times.read(time),
            functools.partial(_one, function),
        ),
        inputs=digests(times.inputs) if store else {},
        processes=_processes(computed.result, times.time.size - 1),
    )
    return cf_encoded(results_of(study, store, scheduler))


def _processes(example: xr.Dataset, times: int) -> int:
    """A retrieval uses one core. A further process pays for its start after a few of them."""
    fits = example["hs"].size if "hs" in example else 0
    return max(min(CORES, _MOST_PROCESSES, times, fits * times // _FITS_TO_A_PROCESS), 1)


def _one(function: Callable[[Any], xr.Dataset], measured: Any) -> xr.Dataset:
    if isinstance(measured, _Computed):
        for warning in measured.warnings:
            reissue(warning)
        return measured.result
    result = function(measured)
    return result.squeeze("time", drop=True) if "time" in result.dims else result


def _example(times: Times, function: Callable[[Any], xr.Dataset]) -> tuple[int, _Computed]:
    """The first time that works, of some from all through the series. It shapes the store."""
    count, errors = times.time.size, []
    for n in np.linspace(0, count - 1, min(count, _TRIALS)).round().astype(int).tolist():
        try:
            with held_warnings() as held:
                return n, _Computed(_one(function, times.read(n)), held)
        except InputError as error:
            errors.append(error)
    raise errors[0]
