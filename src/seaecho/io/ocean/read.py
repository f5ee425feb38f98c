"""`read_ocean`: from the names of files to an ocean."""

import inspect
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from seaecho import checks
from seaecho.errors import InputError
from seaecho.geometry.position import Position
from seaecho.io.ocean.currents import Currents
from seaecho.io.ocean.depths import Depths
from seaecho.io.ocean.model_file import ROLES, Stated
from seaecho.io.ocean.waves import BulkWaves, SpectraAtPlaces
from seaecho.io.text import Files, parse_time
from seaecho.io.waves.choice import Choice
from seaecho.io.waves.read import chosen_sea
from seaecho.ocean.ocean import CurrentField, Ocean
from seaecho.ocean.sea import SeaLike


def read_ocean(
    *,
    waves: Files | SeaLike | Callable[[Position], SeaLike] | None = None,
    current: Files | CurrentField = None,
    depth: Files | float | Callable[[Position], ArrayLike] = math.inf,
    time: str | date | np.datetime64 | None = None,
    file_variables: Mapping[str, str] | None = None,
    file_units: Mapping[str, str] | None = None,
    current_layer: int | None = None,
    depth_positive: Literal["up", "down"] | None = None,
    **wave_options: object,
) -> Ocean:
    """The waves, surface current and depth of a forecast or a hindcast, at one time.

    It reads CF grids such as Copernicus's, ROMS and FVCOM, and only the region that is later asked
    for. The last five arguments state what a file does not. See docs/ocean-models.md.

    Args:
        waves: A file of heights, periods and directions, or of spectra; or what `Ocean` takes. Any
            file may be a pattern or a list, of files that follow one another in time.
        current: A file of currents; or what `Ocean` takes.
        depth: A file of depths or heights; or what `Ocean` takes.
        time: Take the nearest record, as `read_waves` does. A file of many times needs it.
        file_variables: The variable that is the "eastward_current", "northward_current", "depth",
            "hs", "tp" or "waves_from".
        file_units: The unit of a variable, as in {"u": "cm/s"}.
        current_layer: The top layer, counted from 0, or -1 for the last.
        depth_positive: "down" if the file holds depths, or "up" if it holds heights.
        **wave_options: Those of `read_waves`, such as `direction_convention` and `spreading`.

    Returns:
        The ocean. It has no value outside a file, or on the file's land.

    Example:
        Run `seaecho init --example forecast` first.

        >>> ocean = se.read_ocean(current="forecast.nc", time="2025-06-01T12:00Z")
        >>> here = ocean.at(se.Position(latitude=44.6, longitude=-124.3))
        >>> bool(here.northward_current < 0)
        True
    """
    stated = checked_statements(time, file_variables, file_units, current_layer, depth_positive)
    if wave_options and not _is_file(waves):
        raise InputError(
            f"{' and '.join(wave_options)} would apply to a wave file, and none is given."
        )
    parts: dict[str, Any] = {
        "waves": wave_field(waves, stated, wave_options) if _is_file(waves) else waves,
        "current": Currents(current, stated) if _is_file(current) else current,
        "depth": Depths(depth, stated) if _is_file(depth) else depth,
    }
    stated.warn_of_idle_units(*parts.values())
    return Ocean(**parts)


def checked_statements(
    time: Any = None,
    file_variables: Any = None,
    file_units: Any = None,
    current_layer: Any = None,
    depth_positive: Any = None,
) -> Stated:
    for name, table in (("file_variables", file_variables), ("file_units", file_units)):
        checks.instance(table, name, Mapping | None, "a table of names")
    for role in file_variables or ():
        checks.choice(role, "A key of file_variables", ROLES)
    return Stated(
        time=None if time is None else parse_time(time),
        file_variables=file_variables or {},
        file_units=file_units or {},
        current_layer=current_layer,
        depth_positive=depth_positive
        and checks.choice(depth_positive, "depth_positive", ("up", "down")),
    )


def wave_field(files: Any, stated: Stated, options: dict[str, Any]) -> Any:
    """A wave file as a function of place, or as a sea if it leaves only one place.

    `options` are those of `read_waves`, and a time among them overrides the stated one.
    """
    options = dict(options)
    time, index, latitude, longitude = (
        options.pop(key, None) for key in ("time", "index", "latitude", "longitude")
    )
    choice = Choice.checked(time, index, latitude, longitude)
    stated = stated if time is None else replace(stated, time=choice.time)
    if bulk := BulkWaves.in_file(files, stated):
        strays = options.keys() - {"spreading", "direction_convention"}
        if strays or index is not None:
            stray = min(strays, default="index")
            raise InputError(
                f"{bulk.path} holds no spectra, so {stray} does not apply. Leave it out."
            )
        field = bulk.settled(**options)
        if choice.position is None:
            return field
        here = Ocean(waves=field).at(Position(latitude=latitude, longitude=longitude))
        return here.refuse_if_unknown().sea
    if unknown := options.keys() - inspect.signature(chosen_sea).parameters.keys():
        raise InputError(f"{min(unknown)} is not an option of read_ocean or of read_waves.")
    index_leaves_time = index is None or (isinstance(index, Mapping) and "time" not in index)
    if time is None and index_leaves_time:
        choice = replace(choice, time=stated.time, if_dated=True)
    return SpectraAtPlaces.in_file(files, choice, options) or chosen_sea(files, choice, **options)


def _is_file(value: Any) -> bool:
    first = value[0] if isinstance(value, list | tuple) and value else value
    return isinstance(first, str | os.PathLike)
