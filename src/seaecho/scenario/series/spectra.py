"""`retrieve` at many times: from a radar's own files, or from each look's series of spectra."""

import functools
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seaecho.errors import InputError, warn
from seaecho.io.lluv import ctf
from seaecho.io.measured.series import SpectrumSeries
from seaecho.measured.clock import nearest_times
from seaecho.measured.spectrum import MeasuredSpectrum
from seaecho.retrieval.retrieve import retrieve
from seaecho.runner.live import Across
from seaecho.runner.series import Times
from seaecho.scenario.schema import Scenario
from seaecho.scenario.series.arguments import radar_arguments, theory_arguments
from seaecho.scenario.series.times import over_periods, over_times

_SAME_TIME = np.timedelta64(10, "m")  # radars that share a band take turns


def retrieved_series(
    scenario: Scenario, store: Path | None, scheduler: str | None, across: Across | None = None
) -> xr.Dataset | None:
    """The sea state along `time`; None if each look has just one spectrum."""
    tables = scenario.measured
    if any(table.holds_radar_files() or table.holds(ctf.recognises) for table in tables):
        function = functools.partial(retrieve, **radar_arguments(scenario, "retrieve"))
        return over_periods(scenario, function, store, scheduler, across=across)
    looks = [SpectrumSeries(table.file, **table.spectrum_arguments()) for table in tables]
    if not any(look.is_series for look in looks):
        return None
    if single := [t.file for t, look in zip(tables, looks, strict=True) if not look.is_series]:
        raise InputError(
            f"{single[0]} holds one spectrum, while another look has a series. Give every look a "
            "pattern or a time axis, or none."
        )
    time, places = _matched(looks)
    names = [table.name or f"look {n}" for n, table in enumerate(tables, 1)]
    names = [name if names.count(name) == 1 else f"{name} {n}" for n, name in enumerate(names, 1)]

    def read(n: int) -> list[MeasuredSpectrum]:
        spectra = [look.read(place) for look, place in zip(looks, places[n], strict=True)]
        for spectrum, name in zip(spectra, names, strict=True):
            spectrum.name = name
        return spectra

    times = Times(
        time=xr.Variable("time", time, {"long_name": "time of the first look's spectrum"}),
        read=read,
        settings={"reading": [table.spectrum_arguments() for table in tables]},
        sources=[[look.paths[n] for look, n in zip(looks, row, strict=True)] for row in places],
        faults=[fault for look in looks for fault in look.faults],
    )
    arguments = {"frequency": scenario.frequency, **theory_arguments(scenario)}
    function = functools.partial(_without_bins, **arguments)
    return over_times(scenario, times, function, store, scheduler, across=across)


def _without_bins(spectra: list[MeasuredSpectrum], **arguments: Any) -> xr.Dataset:
    """One time's result. Its spectra are left out, since their bins may change with time."""
    result = retrieve(spectra, **arguments).drop_dims("bin")
    del result.attrs["flags"]
    return result


def _matched(looks: list[SpectrumSeries]) -> tuple[np.ndarray, np.ndarray]:
    """The times that all looks share, and each look's spectrum at them, as (times, looks)."""
    time = looks[0].times
    dated = time.dtype.kind == "M"
    if any((look.times.dtype.kind == "M") != dated for look in looks) or not (
        dated or all(look.times.size == time.size for look in looks)
    ):
        raise InputError(
            "The looks' spectra cannot be paired. Give every look dates, in a column named time "
            "or in the files' names; or else the same number of spectra, in the same order."
        )
    if not dated:
        return time, np.tile(np.arange(time.size)[:, None], len(looks))
    places = np.column_stack([nearest_times(look.times, time) for look in looks])
    shared = np.ones(time.size, bool)
    for look, place in zip(looks, places.T, strict=True):
        shared &= np.abs(look.times[place] - time) <= _SAME_TIME
        shared &= nearest_times(time, look.times[place]) == np.arange(time.size)
    if not shared.any():
        raise InputError(
            f"At no time do all the looks have a spectrum within {_SAME_TIME} of the first look's. "
            "Check their clocks and time zones."
        )
    if unpaired := sum(look.times.size for look in looks) - places[shared].size:
        warn(
            f"{unpaired:,} of the spectra were left out, since another look has none within "
            f"{_SAME_TIME} of them. Retrieve from one look alone to use them."
        )
    return time[shared], places[shared]
