"""What `seaecho inspect` says of scenarios, coasts, grids, gain patterns and seaecho's results."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from seaecho.errors import InputError
from seaecho.io.pattern import read_gain_pattern
from seaecho.io.table import read_table
from seaecho.io.text import read_text
from seaecho.io.waves import arrays
from seaecho.scenario.load import load_scenario, naming, read_tables
from seaecho.scenario.summary import Inspection

_POINTS = "seaecho.plot.points:draw_points"
_DEGREES = ("Longitude (degrees east)", "Latitude (degrees north)")
_LONGITUDE, _LATITUDE = ("longitude", "lon"), ("latitude", "lat")


def only(files: list[Path]) -> Path:
    if files[1:]:
        raise InputError(f"Files such as {files[0]} are inspected one at a time. Name one.")
    return files[0]


def inspect_scenario(files: list[Path]) -> Inspection:
    tables, faults = read_tables(only(files))
    with naming(files[0], faults):  # which refuses lines that could not be read
        pass
    if "sweep" not in tables:  # whose axes may stand in for keys that are needed
        load_scenario(files[0])
    lines = [f"{files[0]}: a scenario", f"Tables: {', '.join(tables)}"]
    return Inspection({"tables": tables}, lines, ["The files that it names were not read."], "", ())


def is_land(path: Path) -> bool:
    kinds = r'"type"\s*:\s*"(Feature|GeometryCollection|(Multi)?(Polygon|LineString))'
    return path.suffix.lower() in (".geojson", ".shp", ".gpkg", ".kml", ".kmz") or bool(
        re.search(kinds, read_text(path, limit=2**15, head=True))
    )


def inspect_land(files: list[Path]) -> Inspection:
    import shapely

    from seaecho.io.geojson import read_land

    polygons = read_land(only(files)).polygons  # type: ignore[attr-defined]
    rings = [np.vstack([ring.coords, [np.nan] * 2]) for ring in shapely.get_rings(polygons)]
    counts = {"polygons": len(polygons), "holes": len(rings) - len(polygons)}
    assumed = "The polygons are land, and their holes and the rest of the world are water."
    return _places(files[0], "land", counts, np.vstack(rings), "-", assumed)


def is_grid(path: Path) -> bool:
    table = read_table(path)
    names = " ".join(cell for row in table.headings for cell in row.cells)
    placed = None not in (table.find(*_LONGITUDE), table.find(*_LATITUDE))
    return placed and not re.search(r"(?i)freq|hz|period", names)


def inspect_grid(files: list[Path]) -> Inspection:
    table = read_table(only(files))
    table.warn_of_strays()
    points = np.column_stack([table.column(*_LONGITUDE), table.column(*_LATITUDE)])
    assumed = "The positions are in degrees east and north. Other columns are not used."
    return _places(files[0], "a grid of places", {"points": len(points)}, points, ".", assumed)


def _places(
    path: Path, what: str, counts: dict[str, int], points: np.ndarray, marks: str, assumed: str
) -> Inspection:
    (west, south), (east, north) = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    facts = {**counts, "longitude_deg": [west, east], "latitude_deg": [south, north]}
    lines = [
        f"{path}: {what}",
        *(f"{name.capitalize()}: {count:,}" for name, count in counts.items()),
        f"Extent: longitude {west:.6g} to {east:.6g}, latitude {south:.6g} to {north:.6g}",
    ]
    return Inspection(facts, lines, [assumed], _POINTS, (points, marks, _DEGREES, path.name))


def is_gain_pattern(path: Path) -> bool:
    table = read_table(path)
    return table.find("angle_deg") is not None and table.find("gain_db") is not None


def inspect_gain_pattern(files: list[Path]) -> Inspection:
    points = np.unique(read_gain_pattern(only(files)), axis=0)
    (first, last), (angle, gain) = points[[0, -1], 0], points[points[:, 1].argmax()]
    facts = {"angles": len(points), "angle_deg": [first, last], "peak_deg": angle, "peak_db": gain}
    lines = [
        f"{files[0]}: an antenna's gain pattern",
        f"Angles: {len(points):,}, from {first:g} to {last:g} deg; the peak is at {angle:g} deg",
    ]
    assumed = ["Angles run clockwise from the boresight, and gains are relative to the antenna's."]
    drawn = points, "-", ("Angle from the boresight (degrees)", "Gain (dB)"), files[0].name
    return Inspection(facts, lines, assumed, _POINTS, drawn)


def is_result(path: Path) -> bool:
    """Whether seaecho wrote it. One that holds wave spectra is taken as those."""
    with arrays.opened(path) as result:
        return "seaecho_version" in result.attrs and "efth" not in result


def inspect_result(files: list[Path]) -> Inspection:
    with arrays.opened(only(files)) as result:
        title, version = (result.attrs.get(x, "unknown") for x in ("title", "seaecho_version"))
        sizes, variables = dict(result.sizes), {str(k): _label(v) for k, v in result.items()}
    facts = {"title": title, "version": version, "dimensions": sizes, "variables": variables}
    lines = [
        f"{files[0]}: a result of seaecho {version}: {title}",
        f"Dimensions: {', '.join(f'{size:,} {dim}' for dim, size in sizes.items()) or 'none'}",
        *(f"  {name}: {label}" for name, label in variables.items()),
    ]
    return Inspection(facts, lines, ["Its attribute settings says how it was made."], "", ())


def _label(variable: xr.DataArray) -> str:
    units = variable.attrs.get("units", "1")
    return variable.attrs.get("long_name", "") + f" ({units})" * (units != "1")
