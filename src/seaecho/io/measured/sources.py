"""Each kind of file as a dataset, so that one reader can pick a spectrum out of any."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seaecho.errors import InputError
from seaecho.io.matlab import read_matlab
from seaecho.io.radars.read import radar_format
from seaecho.io.rows import NUMBER, Row
from seaecho.io.table import Table, read_table
from seaecho.io.text import read_bytes
from seaecho.io.times import CLOCK, DATE, read_times, time_columns
from seaecho.measured.spectrum import MIN_BINS

MAX_MATLAB_BYTES = 2**28
LABELS = ("receiver", "look")  # the columns and dimensions that tell one spectrum from another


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
    timed = table.time_columns()
    if timed:
        columns["time"] = _times(table, timed)
    for position in (n for n in range(width) if n not in timed):
        cells = table.cells(position)
        name = table.heading(position).strip() or f"column {position + 1}"
        if name in columns:
            raise InputError(f"{table.path} has two columns named {name}. Keep one.")
        if name.lower() in LABELS:
            columns[name.lower()] = xr.Variable("row", [text for _, text in cells])
            continue
        try:
            values, attrs = [_number(table, *cell) for cell in cells], {}
        except InputError as error:
            values, attrs = [math.nan] * len(cells), {"fault": str(error)}
        columns[name] = xr.Variable("row", values, attrs)
    return xr.Dataset(columns)


def _times(table: Table, positions: list[int]) -> xr.Variable:
    """Dates, or else plain numbers. Like any column, it keeps its error until it is needed."""
    columns = [(table.heading(n), [text for _, text in table.cells(n)]) for n in positions]
    try:
        times = read_times(columns, table.path, table.remarks, [row.line for row in table.rows])
        if times is None:
            return xr.Variable("row", table.column(positions[0], gaps=True))
        return xr.Variable("row", times)
    except InputError as error:
        labels = [" ".join(row) for row in zip(*(cells for _, cells in columns), strict=True)]
        return xr.Variable("row", labels, {"fault": str(error)})


def _spectra_against_time(table: Table) -> xr.Dataset | None:
    """A table with times along its top or down its side, and frequencies along the other."""
    rows = table.headings + table.rows
    for at, top in enumerate(rows[: len(table.headings) + 1]):
        under = rows[at + 1].cells if rows[at + 1 :] else []
        if len(top.cells) > 2 and all(map(DATE.match, top.cells[1:])):
            return _times_along_the_top(table, rows[:at], rows[at:])
        if len(under) == len(top.cells) + 1 and NUMBER.fullmatch(top.cells[0]):
            top = Row(top.line, ["", *top.cells])  # R leaves out the corner
        sides = len(time_columns(top.cells[:8], under)) or 1
        numbered = sum(bool(NUMBER.fullmatch(cell)) for cell in top.cells) >= MIN_BINS
        if numbered and len(time_columns(top.cells[:sides], under)) == sides:
            body = replace(table, headings=[top], rows=rows[at + 1 :])
            power = [body.column(n, gaps=True) for n in range(sides, len(top.cells))]
            doppler = [table.number(top.line, cell) for cell in top.cells[sides:]]
            coords = {"time": _times(body, list(range(sides))), "doppler": doppler}
            spectra = xr.Dataset({"power": (("doppler", "row"), np.array(power))}, coords)
            return spectra.swap_dims(row="time")
    return None


def _times_along_the_top(table: Table, above: list[Row], rows: list[Row]) -> xr.Dataset:
    """The header has a row of dates, and perhaps others of times of day, names or units."""
    start = next((n for n, row in enumerate(rows[1:], 1) if NUMBER.fullmatch(row.cells[0])), 1)
    header, body = above + rows[:start], replace(table, headings=rows[:1], rows=rows[start:])
    corner, top, _, power = body.matrix(gaps=True)
    stamps = [(corner, [text for _, text in top])] + [
        (row.cells[0], row.cells[1:])
        for row in header
        if len(row.cells) == len(top) + 1 and all(map(CLOCK.match, row.cells[1:]))
    ]
    times = read_times(stamps, table.path, table.remarks, [top[0][0]] * len(top))
    axis = " ".join(row.cells[0] for row in header).strip()
    axis = axis if axis and not time_columns([corner]) else "doppler"
    units = " ".join(row.cells[-1] for row in header if row is not rows[0])
    return xr.Dataset(
        {"power": (("time", axis), power.T, {"units": units})},
        {"time": times, axis: body.column(0)},
    )


def _number(table: Table, line: int, cell: str) -> float:
    """No power at all is minus infinity in decibels."""
    return -math.inf if cell.lower() == "-inf" else table.number(line, cell, gaps=True)


def _matlab(path: Path) -> xr.Dataset:
    arrays = {n: a.squeeze() for n, a in read_matlab(path, limit=MAX_MATLAB_BYTES).items()}
    timed = [list(arrays)[position] for position in time_columns(arrays)]
    # MATLAB does not name dimensions, so those of one length are taken to be the same.
    return xr.Dataset(
        {
            name: ([f"length {n}" for n in array.shape], array)
            for name, array in arrays.items()
            if (array.ndim or name in timed) and len(set(array.shape)) == array.ndim
        }
    )
