"""Current vectors at every time of a network's files, whatever their kinds."""

import functools
from collections.abc import Callable
from pathlib import Path

import numpy as np
import xarray as xr

from seaecho.currents.network import Network
from seaecho.currents.sources import Pending, Source, from_dataset, from_files
from seaecho.currents.totals import Combiner
from seaecho.errors import InputError, held_warnings, warn
from seaecho.geometry.position import Position
from seaecho.io.text import matching
from seaecho.measured.current_map import map_variable
from seaecho.measured.vector_map import vector_variable
from seaecho.results import cf_encoded
from seaecho.scenario.schema import Scenario
from seaecho.scenario.series.radials import map_of_spectra, quality_arguments
from seaecho.scenario.series.times import Times, over_times, stored_in
from seaecho.scenario.tables.measured import Measured

_TRIALS = 24  # if so many periods fail, from all through a series, the fault is in the settings


def combined_series(
    scenario: Scenario, store: Path | None = None, scheduler: str | None = None
) -> xr.Dataset:
    """What `totals` gives for the files of all the [[measured]] tables."""
    assert scenario.totals is not None
    options = scenario.totals.options() | quality_arguments(scenario)
    if not scenario.quality.model_fields_set:
        options["quality"] = None
    sources: list[Source] = []
    faults: list[str] = []
    stored = stored_in(store)
    for table in scenario.measured:
        try:
            if table.holds_radar_files():
                found, left_out = _from_spectra(scenario, table)
            else:
                found, left_out = from_files(matching(table.file))
                table.warn_of_finished_maps()
        except InputError as error:
            if stored is None:
                raise
            found, left_out = [], [str(error)]  # the table has worked before, so its site is down
        sources += found
        faults += left_out
    network = Network(sources, faults)
    if stored is not None and "origin_latitude" in stored.attrs:  # its grid must not move
        axes = ("latitude", "longitude")
        options["origin"] = Position(**{axis: stored.attrs[f"origin_{axis}"] for axis in axes})
    combiner = Combiner(network, **options)

    def context(n: int) -> list[Path]:
        needed = combiner.needed(network, n).values()
        return network.files(
            [x for *before, now in needed for x in before + network.spares.get(now, [])]
        )

    times = Times(
        time=map_variable("time", "time", network.times),
        sources=[network.files([*slots.values()]) for slots in network.slots],
        context=list(map(context, range(network.times.size))),
        read=lambda n: combiner.work(network, n),
        faults=faults,
        growing=("site", "latitude", "longitude"),
    )
    result = over_times(scenario, times, combiner, store, scheduler)
    names = np.array(result["site"].values.tolist(), str)  # a store's text is of no fixed width
    return cf_encoded(result.assign_coords(site=vector_variable("site", "site", names)))


def _from_spectra(scenario: Scenario, table: Measured) -> tuple[list[Source], list[str]]:
    """The maps of a radar's own files. The first that can be made shows where its cells are."""
    table.refuse_spectrum_keys()
    function, (periods, faults) = map_of_spectra(scenario, table), table.periods()
    errors = []
    for first in range(0, len(periods), len(periods) // _TRIALS + 1):
        try:
            with held_warnings():  # they come again at their own time
                example = function(table.read_radar(periods[first]))
            break
        except InputError as error:
            errors.append(error)
    else:
        raise errors[0]
    source = from_dataset(example, str(table.file))._replace(
        times=np.array([period.time for period in periods], "M8[ns]"),
        places=np.column_stack(
            [example[axis].values.ravel() for axis in ("latitude", "longitude")]
        ),
        files=[period.paths for period in periods],
        read=lambda n: Pending(table.read_radar(periods[n]), functools.partial(_named, function)),
        tested=False,  # not against the hour before
    )
    return [source], faults


def _named(function: Callable[[xr.Dataset], xr.Dataset], measured: xr.Dataset) -> xr.Dataset:
    """One site's map, whose warnings say which site they are about."""
    with held_warnings() as held:
        currents = function(measured)
    for warning in held:
        warn(f"{currents.site}: {warning}", kind=f"{currents.site} {warning.kind}")
    return currents
