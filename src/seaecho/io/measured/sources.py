"""Each kind of file as a dataset, so that one reader can pick a spectrum out of any."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import xarray as xr

from seaecho.errors import InputError
from seaecho.io.matlab import read_matlab
from seaecho.io.radars.read import radar_format
from seaecho.io.rows import NUMBER
from seaecho.io.table import Table, read_table
from seaecho.io.text import parse_time, read_bytes
from seaecho.measured.spectrum import MIN_BINS

MAX_MATLAB_BYTES = 2**28
LABELS = ("receiver", "look")  # the columns and dimensions that tell one spectrum from another
_TIME = re.compile(
    r"(?i)t|(valid_|utc_?|m)?(date[ _]?time|time ?stamp|times?|date(num)?)([\W_].*)?"
)
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d|\d{8}T\d")


@contextmanager
def opened(path: Path) -> Iterator[xr.Dataset]:
    """The numbers in a file, whose kind is told by its content. netCDF stays on disk."""
    start = read_bytes(path, limit=128, head=True)
    if kind := radar_format(start):
        raise InputError(
            f"{path} holds {kind}, not one Doppler spectrum. Open it with read_radar, or look at "
            "it with seaecho inspect."
        )
    if is_netcdf(path):
        try:
            with xr.open_dataset(path, engine="netcdf4", decode_times=False) as dataset:
                yield dataset
        except InputError:
            raise
        except (OSError, RuntimeError, ValueError) as error:
            raise InputError(
                f"{path} cannot be read as netCDF ({error}). Unpack it, or fetch it again."
            ) from None
    elif start.startswith(b"MATLAB") or path.suffix.lower() == ".mat":
        yield _matlab(path)
    else:
        yield _table(read_table(path))


def is_netcdf(path: Path) -> bool:
    return read_bytes(path, limit=128, head=True).startswith((b"CDF", b"\x89HDF"))


def _table(table: Table) -> xr.Dataset:
    """A column that is not all numbers keeps its error, which matters only if it is chosen."""
    table.warn_of_strays()
    if (series := _spectra_against_time(table)) is not None:
        return series
    width = max(len(row.cells) for row in table.headings or table.rows)
    columns: dict[str, Any] = {}
    for position in range(width):
        cells = table.cells(position)
        name = table.heading(position).strip() or f"column {position + 1}"
        if name in columns:
            raise InputError(f"{table.path} has two columns named {name}. Keep one.")
        if name.lower() in LABELS:
            columns[name.lower()] = xr.Variable("row", [text for _, text in cells])
            continue
        if is_time(name):
            with suppress(InputError):
                if not all(NUMBER.fullmatch(text) for _, text in cells):
                    columns[name] = xr.Variable("row", table.times(position))
                    continue
        try:
            values, attrs = [_number(table, *cell) for cell in cells], {}
        except InputError as error:
            values, attrs = [math.nan] * len(cells), {"fault": str(error)}
        columns[name] = xr.Variable("row", values, attrs)
    return xr.Dataset(columns)


def _spectra_against_time(table: Table) -> xr.Dataset | None:
    """A table with dates along its top or down its side, and frequencies along the other."""
    first = [row.cells for row in table.headings + table.rows[:1]]
    dated = any(len(row) > 2 and all(map(_DATE.match, row[1:])) for row in first)
    numbered = any(len(row) > MIN_BINS and all(map(NUMBER.fullmatch, row[1:])) for row in first)
    if not (dated or (numbered and _DATE.match(table.rows[-1].cells[0]))):
        return None
    corner, top, side, power = table.matrix(gaps=True)
    dates, frequencies = (top, side) if dated else (side, top)
    times = [parse_time(text, f"The time on line {line} of {table.path}") for line, text in dates]
    axis = corner if dated and corner else "doppler"
    return xr.Dataset(
        {"power": (("time", axis), power.T if dated else power)},
        {"time": times, axis: [table.number(*label) for label in frequencies]},
    )


def is_time(name: object) -> bool:
    """Whether a column, a variable or a struct's field is named as the time."""
    return bool(_TIME.fullmatch(str(name).rpartition(".")[2]))


def _number(table: Table, line: int, cell: str) -> float:
    """No power at all is minus infinity in decibels."""
    return -math.inf if cell.lower() == "-inf" else table.number(line, cell, gaps=True)


def _matlab(path: Path) -> xr.Dataset:
    arrays = {n: a.squeeze() for n, a in read_matlab(path, limit=MAX_MATLAB_BYTES).items()}
    # MATLAB does not name dimensions, so those of one length are taken to be the same.
    return xr.Dataset(
        {
            name: ([f"length {n}" for n in array.shape], array)
            for name, array in arrays.items()
            if (array.ndim or is_time(name)) and len(set(array.shape)) == array.ndim
        }
    )
