"""What `seaecho inspect` shows of an ocean model's file."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seaecho.errors import InputError, held_warnings
from seaecho.geometry.position import Position, turn
from seaecho.io.ocean.currents import Currents
from seaecho.io.ocean.depths import Depths
from seaecho.io.ocean.model_file import ModelFile, Stated, Unnamed
from seaecho.io.ocean.waves import BulkWaves, has_spectra
from seaecho.io.text import parse_time
from seaecho.ocean.ocean import Ocean
from seaecho.scenario.summary import Inspection

_PIXELS = 240  # along each side of a map
_SHOWN = {"current": ("current_ms", "m/s"), "waves": ("hs_m", "m high"), "depth": ("depth_m", "m")}


def is_model_file(path: Path) -> bool:
    """Whether a file has fields on latitudes and longitudes, and no spectra."""
    file = ModelFile(path, Stated())
    return any(map(file.axes, file.variables)) and not has_spectra(file)


def inspect_model(
    files: list[Path], time: str | None = None, direction_convention: str | None = None
) -> Inspection:
    first = ModelFile(files[0], Stated())
    with first.reading() as dataset:
        dates = first.times(dataset, tuple(dataset.dims))
    times = np.atleast_1d([] if dates is None else dates.values)
    moment = parse_time(time) if time else times[0] if times.size else None
    stated = Stated(time=moment, most_points=4 * _PIXELS)
    fields, unclear = _fields(files, stated, direction_convention)
    field = next(iter(fields.values()))
    box = field.extent(field.used[0])
    lon, lat = np.linspace(box.west, box.east, _PIXELS), np.linspace(box.south, box.north, _PIXELS)
    here = Ocean(**fields).at(Position(latitude=lat[:, None], longitude=turn(lon, 0)))
    maps = {}
    if "current" in fields:
        maps["current_ms"] = here.flow[0]
        maps |= {"east": here.eastward_current, "north": here.northward_current}
    if "waves" in fields:
        maps["hs_m"] = here.hs
    if "depth" in fields:
        maps["depth_m"] = here.depth
    facts: dict[str, Any] = {
        "longitude_range_deg": turn(lon[[0, -1]], 0),
        "latitude_range_deg": lat[[0, -1]],
        "times": [f"{each}Z" for each in times],
        "not_usable": unclear,
    }
    lines = [
        f"{files[0]}: an ocean model's {', '.join(fields)}",
        "Area: latitudes {:.3f} to {:.3f}, longitudes {:.3f} to {:.3f}".format(
            *lat[[0, -1]], *facts["longitude_range_deg"]
        ),
        *([f"Times: {times.size:,}, from {times[0]}Z to {times[-1]}Z"] if times.size else []),
    ]
    for part, field in fields.items():
        (name, unit), used = _SHOWN[part], field.settings()
        values = maps[name][np.isfinite(maps[name])]
        span = [values.min(), values.max()] if values.size else [math.nan] * 2
        facts[part] = {key: used[key] for key in ("variables", "record_time")} | {name: span}
        when = f" at {used['record_time']}" * bool(used["record_time"])
        lines.append(
            f"{part.capitalize()}{when}: {span[0]:.4g} to {span[1]:.4g} {unit}, "
            f"from {', '.join(field.used)}"
        )
    drawn = xr.Dataset({k: (("lat", "lon"), v) for k, v in maps.items()}, {"lat": lat, "lon": lon})
    recorded = [field.record_time for field in fields.values() if field.record_time is not None]
    title = files[0].name + "".join(f"  {each}Z" for each in recorded[:1])
    assumed = [note for field in fields.values() for note in field.settings()["assumed"]]
    lines += [f"Not usable as it is: {doubt}" for doubt in unclear]
    return Inspection(facts, lines, assumed, "seaecho.plot.inspection:draw_ocean", (drawn, title))


def _fields(files: list[Path], stated: Stated, convention: str | None) -> tuple[dict, list[str]]:
    """Those of the current, the waves and the depth that can be read, and what is unclear."""
    readers: dict[str, Any] = {
        "current": lambda: Currents(files, stated),
        "waves": lambda: BulkWaves(files, stated).settled(None, convention),
        "depth": lambda: Depths(files, stated),
    }
    fields, doubts = {}, []
    for part, read in readers.items():
        try:
            with held_warnings():  # they are among the assumptions
                fields[part] = read()
        except InputError as error:
            doubts.append(error)
    unclear = [str(error) for error in doubts if not isinstance(error, Unnamed)]
    if not fields:
        raise InputError(
            unclear[0] if unclear else f"{doubts[0]} No waves or depths were found either."
        )
    return fields, unclear
