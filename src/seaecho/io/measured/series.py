"""Doppler spectra at many times: in many files, or along the time axis of one."""

import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seaecho.errors import InputError, ValidityWarning, warn
from seaecho.io.measured.read import spectrum_in
from seaecho.io.measured.sources import is_netcdf, is_time, opened
from seaecho.io.text import matching, parse_time
from seaecho.measured.spectrum import MIN_BINS, MeasuredSpectrum

_STAMP = re.compile(  # as in 20240201T0900 or 2024-02-01_09-00-00
    r"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)"
    r"(?:[-_T ]?(\d\d)(?:[-_:h.]?(\d\d)(?:[-_:m.]?(\d\d))?)?)?(?!\d)"
)
_DATENUM_1970, _DATENUMS = 719_529, (693_962, 803_535)  # MATLAB's days; the years 1900 to 2200


class _Record(NamedTuple):
    time: Any  # a date; or a number, where the files give no dates
    path: Path
    place: int | None  # along the file's own axis


class SpectrumSeries:
    """The spectra of one look, in order of time. Each is read only when it is asked for.

    A time comes from the file, or else from its name. Files that have none are numbered.

    Attributes:
        times: Dates, or else numbers.
        faults: Why each file that is left out is so.
        is_series: Whether there is a pattern or a time axis, and not just one spectrum.
    """

    def __init__(self, file: Path, **options: Any) -> None:
        self._options, self._held = options, (Path(), xr.Dataset())
        paths = sorted(matching(file), key=_in_natural_order)
        many = paths != [file]
        records: list[_Record] = []
        self.faults: list[str] = []
        for path in paths:
            try:
                # The warnings come again when the file is read.
                with warnings.catch_warnings(action="ignore", category=ValidityWarning):
                    records += self._scanned(path)
            except InputError:
                if not many:
                    raise
                records.append(_Record(_time_in_name(path), path, None))  # it fails in its turn
        self.is_series = many or len(records) > 1
        self._records = self._in_order(records) if self.is_series else records
        self.times = np.array([record.time for record in self._records])
        self.paths = [record.path for record in self._records]

    def read(self, number: int) -> MeasuredSpectrum:
        _, path, place = self._records[number]
        if place is None or is_netcdf(path):
            with opened(path) as dataset:
                return self._spectrum(path, dataset, place)
        if self._held[0] != path:  # a table is parsed whole, so once will do for all its times
            with opened(path) as dataset:
                self._held = path, dataset
        return self._spectrum(*self._held, place)

    def _spectrum(self, path: Path, dataset: xr.Dataset, place: int | None) -> MeasuredSpectrum:
        if place is not None and (time := _time_of(dataset)) is not None:
            rows = np.flatnonzero(time.values == time.values[place])
            chosen = rows if time.dims == ("row",) else place
            dataset = dataset.isel({time.dims[0]: chosen}).drop_vars([time.name], errors="ignore")
        return spectrum_in(path, dataset, **self._options)

    def _scanned(self, path: Path) -> list[_Record]:
        with opened(path) as dataset:
            time = _time_of(dataset)
            if time is None:
                return [_Record(_time_in_name(path), path, None)]
            times = _decoded(path, time).ravel()
            if times.size == 1 or (times == times[0]).all():
                dated = times.dtype.kind == "M" and not np.isnat(times[0])
                return [_Record(times[0] if dated else _time_in_name(path), path, None)]
            # Where time is the only axis of spectra, `receiver` chooses one along it.
            spectra = [each for each in dataset.values() if time.dims[0] in each.dims]
            if self._options.get("receiver") is not None and max(x.ndim for x in spectra) == 2:
                return [_Record(None, path, None)]
        places = np.unique(times, return_index=True)[1] if time.dims == ("row",) else None
        places = np.arange(times.size) if places is None else places
        if blank := int((times[places] != times[places]).sum()):
            self.faults.append(f"{path} has no time for {blank:,} of its spectra.")
        return [_Record(times[n], path, int(n)) for n in places if times[n] == times[n]]

    def _in_order(self, records: list[_Record]) -> list[_Record]:
        dated = [record for record in records if isinstance(record.time, np.datetime64)]
        if not dated and len({record.path for record in records}) > 1:
            warn(
                "The files hold no dates, so `time` counts their spectra in the order of their "
                "names. For dates, add a column named time, or name each as in 20240201T0900.csv."
            )
            return [record._replace(time=n) for n, record in enumerate(records)]
        if dated:
            undated = (x.path for x in records if not isinstance(x.time, np.datetime64))
            self.faults += [f"{path} shows no date, as others do." for path in {*undated}]
            self.faults.sort()
        kept: list[_Record] = []
        for record in sorted(dated or records, key=lambda record: record.time):
            if kept and record.time == kept[-1].time:
                self.faults.append(f"{record.path} repeats the time {record.time}.")
            else:
                kept.append(record if record.time is not None else record._replace(time=0))
        return kept


def _time_of(dataset: xr.Dataset) -> xr.DataArray | None:
    """The time of each spectrum, or of each row of a table. That of samples is no such time."""
    if "in_phase" in dataset:
        return None
    axes = {dim for each in dataset.values() if each.ndim > 1 for dim in each.dims}
    for name in filter(is_time, dict.fromkeys([*dataset.variables, *dataset.dims])):
        time = dataset[name]
        if time.size == 1 or (time.ndim == 1 and time.dims[0] in axes):
            return time
        if time.dims == ("row",) and np.unique(time).size <= time.size // MIN_BINS:
            return time
    return None


def _decoded(path: Path, time: xr.DataArray) -> np.ndarray:
    """Dates, where the file says how to count them; else its own numbers."""
    if "fault" in time.attrs:
        raise InputError(f"{time.attrs['fault']} A date is written as 2024-02-01T09:00Z.")
    values, name = time.values, f"{time.name} in {path}"
    if " since " in str(time.attrs.get("units", "")):
        with suppress(ValueError, OverflowError):
            values = xr.decode_cf(xr.Dataset({"dates": time.variable}))["dates"].values
        if values.dtype.kind != "M":
            raise InputError(f"{name} is in {time.attrs['units']!r:.60}, which gives no dates.")
    elif values.dtype.kind in "OUS":
        values = np.array([parse_time(text, name) for text in values.astype(str).ravel().tolist()])
    elif values.dtype.kind != "M" and _DATENUMS[0] < np.nanmedian(values) < _DATENUMS[1]:
        values = ((values - _DATENUM_1970) * 86400).round().astype("M8[s]")
    return values.astype("M8[ns]") if values.dtype.kind == "M" else values


def _time_in_name(path: Path) -> np.datetime64 | None:
    for match in _STAMP.finditer(path.name):
        with suppress(ValueError):
            return np.datetime64("{}-{}-{}T{}:{}:{}".format(*match.groups("00")), "ns")
    return None


def _in_natural_order(path: Path) -> list[str]:
    """So that run2 comes before run10."""
    return [part.zfill(30) if part.isdigit() else part for part in re.split(r"(\d+)", str(path))]
