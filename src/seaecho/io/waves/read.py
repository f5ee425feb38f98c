"""`read_waves`: from the names of files to a sea."""

import os
import re
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any, Literal

import numpy as np
import xarray as xr

from seaecho import checks
from seaecho.errors import InputError, warn
from seaecho.io.text import matching
from seaecho.io.waves import ndbc
from seaecho.io.waves.choice import Choice
from seaecho.io.waves.conventions import Conventions
from seaecho.io.waves.formats import FORMATS, format_of, reading
from seaecho.io.waves.mend import Spreading, mended
from seaecho.io.waves.spectra import Caveat, check_size, joined
from seaecho.ocean.gridded import gridded_waves
from seaecho.ocean.sea import Sea

Name = str | os.PathLike[str]


def read_waves(
    path_or_paths: Name | Iterable[Name],
    format: str | None = None,
    *,
    time: str | date | np.datetime64 | None = None,
    index: int | Mapping[str, int] | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    waves_from: float | None = None,
    spreading: float | None = None,
    spreading_floor: float = 0,
    direction_convention: Literal["from", "to", "cartesian"] | None = None,
    density_per: Literal["degree", "radian"] | None = None,
) -> Sea:
    """The sea in a wave file, or in several that follow one another in time.

    A file's conventions come from the last two arguments, from its own labels, or from its
    producer, in that order. Moments become a spreading by maximum entropy (Lygre and Krogstad
    1986, doi:10.1175/1520-0485(1986)016<2052:MEEOTD>2.0.CO;2).

    Args:
        path_or_paths: A path, a pattern such as "buoy/*.spt", or a list of them. Where files
            share a time, the one named last wins.
        format: A name such as "ww3" or "swan". It is found from the content if left out.
        time: Take the nearest record, in UTC unless a zone is given. This warns beyond 3 hours,
            and is refused more than a day and more than the file's usual step outside the records.
        index: Take this record, counted from 0 through those that time and position leave, oldest
            first; or a mapping from dimensions to positions, such as {"site": 1}.
        latitude: With `longitude`, take the nearest place, even if it is land, in degrees north.
            This warns beyond 50 km.
        longitude: In degrees east, from 0 to 360 or from -180 to 180.
        waves_from: For spectra without directions, the bearing that waves come from, in degrees.
        spreading: s of the cos-2s law, for spectra without one; 2 with `waves_from` if left out.
        spreading_floor: Lifts every direction to at least this share of the strongest at its
            frequency, and keeps the energy. 0.01 holds the Bragg lines within 20 dB of each other.
        direction_convention: Whether the file's directions are those that waves come "from" or go
            "to", clockwise from north; or "cartesian", going to and anticlockwise from east.
        density_per: Whether the file's densities are per "degree" or per "radian".

    Returns:
        The chosen records, or else every record along the file's own dimensions. Missing records
        are NaN. Its `settings()` list what was "assumed" of the file, and what was "mended".

    Example:
        Run `seaecho init --example buoy` first.

        >>> sea = se.read_waves("waves.csv")
        >>> round(sea.hs.item(), 1)
        1.9
    """
    return chosen_sea(
        path_or_paths,
        Choice.checked(time, index, latitude, longitude),
        format=format,
        waves_from=waves_from,
        spreading=spreading,
        spreading_floor=spreading_floor,
        direction_convention=direction_convention,
        density_per=density_per,
    )


def chosen_sea(
    path_or_paths: Any,
    choice: Choice,
    *,
    format: str | None = None,
    waves_from: float | None = None,
    spreading: float | None = None,
    spreading_floor: float = 0,
    direction_convention: str | None = None,
    density_per: str | None = None,
) -> Sea:
    """`read_waves` of any choice of records."""
    directions = Spreading.checked(waves_from, spreading, spreading_floor)
    conventions = Conventions.checked(
        direction_convention=direction_convention, density_per=density_per
    )
    if format is not None:
        format = checks.choice(str(format).lower().replace("-", "_"), "format", FORMATS)
    names = _names(path_or_paths)
    title = names[0] if len(names) == 1 else f"{names[0]} and the files named with it"
    data, formats, notes = _chosen(
        _sources(names, format), bool(format), choice, conventions, title
    )
    efth, last_measured = mended(data, directions, title, notes, calms=formats == ["swan"])
    notes = list(dict.fromkeys(notes))
    for note in notes:
        if isinstance(note, Caveat):
            warn(f"{title}: {note}", kind="wave file: " + re.sub(r"[\d,.]", "", note)[:40])
    provenance = {
        "file": names[0] if isinstance(path_or_paths, str | os.PathLike) else names,
        "format": formats[0] if len(formats) == 1 else formats,
        **choice.settings(data),
        **directions.settings(),
        **conventions.stated,
        "assumed": list(dict.fromkeys(conventions.assumed)),
        "mended": list(map(str, notes)),
    }
    cases, waves = gridded_waves(efth, last_measured=last_measured, provenance=provenance)
    return Sea(cases, (waves,))


def _names(given: Any) -> list[str]:
    single = isinstance(given, str | bytes | os.PathLike | xr.Dataset | xr.DataArray)
    names = [given] if single or not isinstance(given, Iterable) else list(given)
    if not names:
        raise InputError("No wave file is named. Give a path, a pattern or a list of them.")
    for name in names:
        if not isinstance(name, str | os.PathLike):
            raise InputError(
                f"A wave file is given as a {type(name).__name__}. Give its path; an efth array "
                "needs no reading, and can be passed wherever a sea is."
            )
    return [os.fspath(name) for name in names]


def _sources(names: list[str], stated: str | None) -> list[tuple[tuple[Path, ...], str]]:
    """Each file, or set of files that belong together, with its format."""
    paths = matching(map(os.path.expanduser, names))
    formats = {path: format_of(path, stated) for path in paths}
    sets = ndbc.sets_of([path for path, name in formats.items() if name == "ndbc_ascii"])
    alone = [((path,), name) for path, name in formats.items() if name != "ndbc_ascii"]
    return [(files, "ndbc_ascii") for files in sets] + alone


def _chosen(
    sources: list[tuple[tuple[Path, ...], str]],
    stated: bool,
    choice: Choice,
    conventions: Conventions,
    title: str,
) -> tuple[xr.Dataset, list[str], list[str]]:
    """The chosen records in memory, their formats, and what has been done to them so far."""
    parts, formats, notes, values = [], [], [], 0
    for files, name in sources:
        with reading(files, name, stated) as (exact_name, spectra):
            data = _in_time_order(spectra.data)
            if 0 in data.sizes.values():
                raise InputError("It has no records. Check that it was written in full.")
            data = choice.applied(data, title) if len(sources) == 1 else choice.narrowed(data)
            values += max(variable.size for variable in data.data_vars.values())
            check_size(values, title)
            data = spectra.convert(data.load()) if spectra.convert else data
            data = conventions.applied(data, spectra)
        parts.append(data)
        formats.append(exact_name)
        notes += spectra.notes
    if len(parts) > 1:
        data = choice.applied(joined(choice.nearest_files(parts), notes), title)
    return data, list(dict.fromkeys(formats)), notes


def _in_time_order(data: xr.Dataset) -> xr.Dataset:
    if "time" not in data.indexes or data.indexes["time"].is_monotonic_increasing:
        return data
    return data.isel(time=np.argsort(data["time"].values, kind="stable"))
