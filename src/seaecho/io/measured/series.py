"""Doppler spectra at many times: in many files, or along the time axis of one."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seaecho.errors import InputError, held_warnings, reissue, warn
from seaecho.io.measured.read import spectrum_in
from seaecho.io.measured.sources import is_netcdf, opened
from seaecho.io.text import Files, matching
from seaecho.io.times import DOUBT, day_first, read_times, time_columns, time_in_name
from seaecho.measured.spectrum import MIN_BINS, MeasuredSpectrum

_LARGEST_COUNT = 10_000  # beyond this, times that are plain numbers may be dates of unknown kind
_TIME_ATTRIBUTES = ("units", "time_zone", "timezone")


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

    def __init__(self, file: Files, **options: Any) -> None:
        self._options, self._held = options, (Path(), xr.Dataset())
        paths = sorted(matching(file), key=_in_natural_order)
        many = paths != [file]
        self._day_first = day_first(path.name for path in paths)
        records: list[_Record] = []
        self.faults: list[str] = []
        with held_warnings() as held:  # all but those about times come again when a file is read
            for path in paths:
                try:
                    records += self._scanned(path)
                except InputError as error:
                    records += self._unread(path, error, many)
        if not records:
            raise InputError(self.faults[0])
        self.is_series = many or len(records) > 1
        for doubt in [warning for warning in held if warning.kind == DOUBT][: self.is_series]:
            reissue(doubt)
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

    def _named(self, path: Path) -> list[_Record]:
        time = time_in_name(path, day_first=self._day_first)
        return [_Record(time if time is None else time.astype("M8[ns]"), path, None)]

    def _unread(self, path: Path, error: InputError, many: bool) -> list[_Record]:
        """A file that cannot be opened fails in its turn. One with a doubtful time has no turn."""
        try:
            with opened(path) as dataset:
                time = _time_of(dataset)
                if not many and (time is None or np.unique(time).size == 1):
                    return [_Record(None, path, None)]  # a lone spectrum needs no time
        except InputError:
            with suppress(InputError):
                if many:
                    return self._named(path)
        self.faults.append(str(error))
        return []

    def _scanned(self, path: Path) -> list[_Record]:
        with opened(path) as dataset:
            time = _time_of(dataset)
            if time is None:
                return self._named(path)
            times = _decoded(path, dataset, time).ravel()
            if times.size == 1 or (times == times[0]).all():
                if times.dtype.kind != "M" or np.isnat(times[0]):
                    return self._named(path)
                if times[0] == times[0].astype("M8[D]"):  # the name may add the time of day
                    with suppress(InputError):
                        named = self._named(path)
                        if named[0].time is not None and named[0].time.astype("M8[D]") == times[0]:
                            return named
                return [_Record(times[0], path, None)]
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
    names = list(dict.fromkeys([*dataset.variables, *dataset.dims]))
    for name in (names[n] for n, part in time_columns(names).items() if part in ("stamp", "year")):
        time = dataset[name]
        if time.size == 1 or (time.ndim == 1 and time.dims[0] in axes):
            return time
        if time.dims == ("row",) and np.unique(time).size <= time.size // MIN_BINS:
            return time
    return None


def _decoded(path: Path, dataset: xr.Dataset, time: xr.DataArray) -> np.ndarray:
    """Dates, where the file says how to count them; else its own numbers."""
    if "fault" in time.attrs:
        raise InputError(time.attrs["fault"])
    values, name = time.values, f"{time.name} in {path}"
    if " since " in str(time.attrs.get("units", "")):
        with suppress(ValueError, OverflowError):
            values = xr.decode_cf(xr.Dataset({"dates": time.variable}))["dates"].values
        if values.dtype.kind != "M":
            raise InputError(f"{name} is in {time.attrs['units']!r:.60}, which gives no dates.")
    elif values.dtype.kind != "M" and time.dims != ("row",):  # a table's are decoded already
        alike = [dataset[each] for each in dataset.variables if dataset[each].dims == time.dims]
        known = time.notnull().values.ravel()
        columns = [
            (
                " ".join(str(x) for x in (part.name, *map(part.attrs.get, _TIME_ATTRIBUTES)) if x),
                part.values.ravel()[known].astype(str).tolist(),
            )
            for part in (alike[n] for n in time_columns(each.name for each in alike))
        ]
        if known.any() and (dates := read_times(columns, path)) is not None:
            values = np.full(known.size, "NaT", "M8[s]")
            values[known] = dates
    if values.dtype.kind in "iuf" and (values > _LARGEST_COUNT).any():
        warn(
            f"{name} is kept as plain numbers. If they are dates, give their unit, as in "
            "'time (seconds since 2000-01-01)'.",
            kind=DOUBT,
        )
    return values.astype("M8[ns]") if values.dtype.kind == "M" else values


def _in_natural_order(path: Path) -> list[str]:
    """So that run2 comes before run10."""
    return [part.zfill(30) if part.isdigit() else part for part in re.split(r"(\d+)", str(path))]
