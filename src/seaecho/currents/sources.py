"""Where the radials of totals come from: datasets, LLUV files and our own stored results."""

import functools
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seaecho.errors import InputError
from seaecho.io.lluv.cells import Cells
from seaecho.io.lluv.ctf import Header
from seaecho.io.lluv.read import read_maps, series_of
from seaecho.io.measured.sources import is_netcdf
from seaecho.io.waves import arrays
from seaecho.measured.current_map import values_where
from seaecho.runner.block import done_times

_TIMES_AT_ONCE = 24  # of a store, in the search for the cells that ever have a current


class Pending:
    """A map that is made when it is first wanted, perhaps on another machine."""

    def __init__(self, data: Any, make: Callable[[Any], xr.Dataset] | None = None) -> None:
        self._data, self._make = data, make

    def map(self) -> xr.Dataset:
        if self._make:
            self._data, self._make = self._make(self._data), None
        if isinstance(self._data, InputError):  # its files could not be read
            raise self._data
        return self._data


class Source(NamedTuple):
    """One link's maps at rising times. They all lie on the same cells."""

    name: str  # for messages
    attrs: dict[str, Any]
    times: np.ndarray
    places: np.ndarray  # rows of the latitude and longitude of each cell that may have a current
    files: Sequence[Sequence[Path]]  # of each time
    read: Callable[[int], Pending]
    tested: bool = False  # whether they have had all our tests


def from_dataset(maps: xr.Dataset, name: str) -> Source:
    """The maps of a result, which may still be on disk."""
    if "normal_current" not in maps or "time" not in maps.coords:
        raise InputError(f"{name} holds no radials or ellipticals, so it cannot give vectors.")
    if "radar_latitude" not in maps.attrs or "latitude" not in maps.coords:
        raise InputError(
            f"{name} does not say where its radar is, so it cannot give vectors. Give its spectra "
            "latitude_deg and longitude_deg."
        )
    lost = [
        dim for dim in ("time", "range", "bearing") if dim in maps.coords and not maps[dim].ndim
    ]
    maps = maps.expand_dims(lost).sortby("time").transpose("time", ...)
    filled = maps["normal_current"].notnull().any("time").compute()
    places = [values_where(maps[axis], filled) for axis in ("latitude", "longitude")]
    done = done_times(maps)  # where one failed, another source of the same site may stand in
    return Source(
        name,
        maps.attrs,
        maps["time"].values[done],
        np.column_stack(places),
        [[]] * done.size,
        lambda n: Pending(maps.isel(time=[done[n]]).compute()),
        "qc_tests" in maps and '"quality"' in maps.attrs.get("settings", ""),
    )


def from_files(paths: Sequence[Path]) -> tuple[list[Source], list[str]]:
    """The maps in any mix of LLUV files and results, and why each other file was left out."""
    results = [path for path in paths if _is_result(path)]
    series, faults = series_of([path for path in paths if path not in results])
    sources = []
    for headers, cells in series:
        if headers[0].kind == "totals":
            faults += [f"{header.path} already holds vectors." for header in headers]
            continue
        sources.append(
            Source(
                headers[0].path.name,
                headers[0].attrs,
                np.array([header.time for header in headers], "M8[ns]"),
                np.reshape([place for place, _ in cells.index], (-1, 2)),
                [[header.path] for header in headers],
                functools.partial(_lluv, headers, cells),
            )
        )
    for path in results:
        try:
            sources.append(_stored(path))
        except InputError as error:
            faults.append(str(error))
        except (OSError, ValueError, KeyError) as error:
            faults.append(f"{path} cannot be read as a result of seaecho: {error!s:.200}")
    return sources, faults


def _is_result(path: Path) -> bool:
    try:
        return path.is_dir() or is_netcdf(path)
    except InputError:
        return False  # and the other reader says why


def _lluv(headers: Sequence[Header], cells: Cells, n: int) -> Pending:
    return Pending(read_maps([headers[n]], cells))


def _stored(path: Path) -> Source:
    with arrays.opened(path) as stored:  # which opens again whenever a time is read
        source = from_dataset(
            stored.chunk(time=_TIMES_AT_ONCE) if path.is_dir() else stored, str(path)
        )
        if not path.is_dir():
            return source._replace(files=[[path]] * source.times.size)
        # A store changes with each new time, so a map's files are just its own chunks.
        chunks: dict[int, list[Path]] = {}
        for name in ("normal_current", "qc_flag"):
            for chunk in sorted((path / name).rglob("*")):
                number = re.match(r"c[./](\d+)", chunk.relative_to(path / name).as_posix())
                if number and chunk.is_file():
                    chunks.setdefault(int(number[1]), []).append(chunk)
        size = stored["normal_current"].encoding["chunks"][0]
        numbers = stored.indexes["time"].get_indexer(source.times) // size
        return source._replace(files=[chunks.get(number, []) for number in numbers])
