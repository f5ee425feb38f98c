"""Current vectors at every time of a network's files, whatever their kinds."""

import functools
from collections.abc import Callable
from pathlib import Path

import numpy as np
import xarray as xr

from seaecho.currents.network import Network, Slot
from seaecho.currents.sources import Pending, Source, from_dataset, from_files
from seaecho.currents.totals import Combiner
from seaecho.errors import InputError, held_warnings, warn
from seaecho.io.text import matching
from seaecho.measured.current_map import position_of, time_variable
from seaecho.measured.vector_map import vector_variable
from seaecho.results import cf_encoded
from seaecho.runner.series import Times, first_that_works
from seaecho.scenario.schema import Scenario
from seaecho.scenario.series.radials import map_of_spectra, quality_arguments
from seaecho.scenario.series.times import over_times, stored_in
from seaecho.scenario.tables.measured import Measured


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
        options["origin"] = position_of(stored.attrs, "origin_")
    combiner = Combiner(network, **options)

    def context(n: int) -> list[Path]:
        """The files of the maps that a time's own are tested against, or that they displace."""
        slots: list[Slot] = []
        for *before, now in combiner.needed(network, n).values():
            slots += before + network.spares.get(now, [])
        return network.files(slots)

    times = Times(
        time=time_variable(network.times),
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
    with held_warnings():  # they come again at their own time
        example = first_that_works(lambda period: function(table.read_radar(period)), periods)
    source = from_dataset(example, str(table.file))
    places = [example[axis].values.ravel() for axis in ("latitude", "longitude")]
    source = source._replace(
        times=np.array([period.time for period in periods], "M8[ns]"),
        places=np.column_stack(places),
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
