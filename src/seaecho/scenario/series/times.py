"""Running one function at every time of a radar's own files, or of series of spectra."""

import functools
import json
from collections.abc import Callable, Mapping, Sequence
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

_TRIALS = 24  # if so many times fail, from all through a series, the fault is in the settings
_MOST_PROCESSES, _FITS_TO_A_PROCESS = 8, 6


class Times(NamedTuple):
    """What is measured at each of many times."""

    time: xr.Variable  # rising
    sources: Sequence[Sequence[Path]]  # the files of each time, from any of the tables
    read: Callable[[int], Any]  # what the function takes at one of them
    faults: Sequence[str] = ()  # why each file that has no time was left out
    settings: Mapping[str, Any] = {}  # how the files are read, for the attribute `settings`
    growing: Sequence[str] = ()  # dimensions whose labels may differ in a later run, such as sites


class Across(NamedTuple):
    """A step that looks across times."""

    function: Callable[[xr.Dataset], xr.Dataset]  # redoes the flags of consecutive times
    span: np.timedelta64  # how far it looks on each side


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
    if stated is not None and abs(stated / found - 1) > 0.01:
        warn(f"radar.frequency_mhz is {stated:g}, but the files' own {found:.5g} MHz is used.")
    return result


def over_times(
    scenario: Scenario,
    times: Times,
    function: Callable[[Any], xr.Dataset],
    store: Path | None = None,
    scheduler: str | None = None,
    *,
    across: Across | None = None,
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
        files=len({path for paths in times.sources for path in paths}),
        skipped_files="\n".join(faults),
    )
    study = Study(
        sizes={"time": times.time.size},
        chunks={"time": 1},
        example=cf_encoded(example),
        prepare=one_by_one(
            lambda time: computed if time == first else times.read(time),
            functools.partial(_one, function),
        ),
        inputs=digests({str(n): path for n, path in enumerate(scenario.files())}) if store else {},
        processes=_processes(computed.result, times.time.size - 1),
    )
    result = results_of(study, store, scheduler)
    return cf_encoded(across.function(result.load()) if across else result)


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
