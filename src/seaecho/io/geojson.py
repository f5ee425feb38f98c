"""GeoJSON (RFC 7946): reading land, and writing outlines.

Polygons and MultiPolygons are land, and their holes are water. They may overlap and cross the
antimeridian. Points are ignored. Lines, projected coordinates and invalid rings are refused.
Results record the file's name and the SHA-256 of its text.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import xarray as xr
from shapely.affinity import translate
from shapely.geometry import mapping

from seaecho import checks
from seaecho.errors import InputError
from seaecho.geometry.position import turn
from seaecho.io.text import read_text
from seaecho.propagation.land import Land
from seaecho.propagation.land_polygons import LandPolygons

MAX_GEOJSON_BYTES = 2**27  # parsed, it takes ten times as much

_DECIMALS = 7  # of a degree, which is a centimetre
_REPROJECT = "Export it as WGS84 longitude and latitude (EPSG:4326)."
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}


def read_land(path: str | Path, *, shore_tolerance: float = 500.0) -> Land:
    """The land in a GeoJSON file: all its polygons, less their holes. The rest of the world is sea.

    The file follows RFC 7946, with WGS84 longitudes and latitudes, and may hold up to 128 MiB.
    Polygons may overlap and cross the antimeridian. Points are ignored. Lines, projected
    coordinates and invalid rings are refused.

    Args:
        path: The file.
        shore_tolerance: How far from the coast a site at the water's edge may appear to be, in
            metres. Zero takes the map as it is.

    Returns:
        The land, for `Propagation`. It has the methods of `LandMask`.

    Example:
        >>> import pathlib
        >>> island = '{"type": "Polygon", "coordinates": [[[0, 50], [1, 50], [1, 51], [0, 50]]]}'
        >>> _ = pathlib.Path("island.geojson").write_text(island)
        >>> land = se.read_land("island.geojson")
        >>> land.covers(se.Position(latitude=[50.2, 50.8], longitude=0.5)).tolist()
        [True, False]
    """
    checks.instance(path, "path", str | Path, "the name of a GeoJSON file")
    if Path(path).suffix.lower() in (".shp", ".gpkg", ".kml", ".kmz"):
        raise InputError(f"{path} is not GeoJSON. Export it as GeoJSON from your GIS.")
    text = read_text(path, limit=MAX_GEOJSON_BYTES)
    try:
        document = json.loads(text)
        _check_crs(document)
        polygons = list(_polygons(document, ""))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}. Export it as GeoJSON.") from None
    if not polygons:
        raise InputError(f"{path} has no polygons. Give the land as Polygon or MultiPolygon.")
    return LandPolygons(
        polygons=np.array(polygons),
        source=str(path),
        sha256=hashlib.sha256(text.encode()).hexdigest(),
        shore_tolerance=shore_tolerance,
    )


def outline_of_cells(chosen: xr.DataArray) -> Any:
    """The `chosen` cells of an even grid as a MultiPolygon, which is cut at the antimeridian."""
    rows, columns = np.nonzero(np.diff(np.pad(chosen.values, ((0, 0), (1, 1)))))
    runs = shapely.box(columns[::2], rows[::2], columns[1::2], rows[::2] + 1)
    # A corner at every cell, so that it does not matter whether an edge is taken as a geodesic.
    shape = shapely.segmentize(shapely.union_all(runs), 1)
    first, second = np.array([chosen[name].values[:2] for name in ("longitude", "latitude")]).T
    shape = shapely.transform(shape, lambda corner: first + (corner - 0.5) * (second - first))
    parts = []
    for turns in (-360, 0, 360):
        side = shapely.box(turns - 180, -90, turns + 180, 90)
        cut = shapely.get_parts(shapely.intersection(shape, side, grid_size=10**-_DECIMALS))
        parts += [translate(part, -turns) for part in cut if part.area > 0]
    return shapely.orient_polygons(shapely.MultiPolygon(parts))


def point(longitude: float, latitude: float) -> Any:
    return shapely.Point(turn(longitude, 0), latitude)


def feature_collection(features: Iterable[tuple[Any, dict[str, Any]]]) -> bytes:
    """The file of some shapes, each with its properties."""
    listed = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": mapping(shapely.transform(shape, lambda at: at.round(_DECIMALS))),
        }
        for shape, properties in features
    ]
    document = {"type": "FeatureCollection", "features": listed}
    return json.dumps(document, ensure_ascii=False, separators=(",", ":")).encode()


def _check_crs(document: Any) -> None:
    """Refuse a projection, which files older than the RFC may name."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS(document["crs"]["properties"]["name"])
    except (KeyError, TypeError, CRSError):
        return
    if crs.is_projected:
        raise InputError(f"its coordinates are projected, in {crs.name}. {_REPROJECT}")


def _polygons(item: Any, where: str) -> Iterator[Any]:
    """The polygons in any GeoJSON object. Points, which may mark the sites, are passed over."""
    kind, label = item.get("type") if isinstance(item, dict) else None, where or "it"
    if not isinstance(kind, str):
        raise InputError(f'{label} has no "type", so it is not GeoJSON. Export it as GeoJSON.')
    if kind in _MEMBERS:
        for number, member in enumerate(_listed(item.get(_MEMBERS[kind]), label), 1):
            yield from _polygons(member, where or f"feature {number}")
    elif kind == "Feature":
        if item.get("geometry") is not None:
            yield from _polygons(item["geometry"], where)
    elif kind in ("Polygon", "MultiPolygon"):
        coordinates = _listed(item.get("coordinates"), label)
        for rings in [coordinates] if kind == "Polygon" else coordinates:
            if _listed(rings, label):
                yield _polygon(rings, label)
    elif kind in ("LineString", "MultiLineString"):
        raise InputError(
            f"{label} is a {kind}, and a line does not say which side is land. Give land "
            "polygons, not a coastline."
        )
    elif kind not in ("Point", "MultiPoint"):
        raise InputError(f"{label} has the type {kind!r:.40}. Give Polygon or MultiPolygon.")


def _listed(value: Any, where: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{where} has {value!r:.40} where a list belongs. Export it again.")
    return value


def _polygon(rings: list[Any], where: str) -> Any:
    shell, *holes = (_ring(ring, where) for ring in rings)
    middle = (shell[:, 0].min() + shell[:, 0].max()) / 2
    for hole in holes:  # to the shell's side of the antimeridian
        hole[:, 0] -= 360 * np.round((hole[0, 0] - middle) / 360)
    polygon = shapely.Polygon(shell, holes)
    if not polygon.is_valid:
        raise InputError(
            f"{where} has an invalid ring: {shapely.is_valid_reason(polygon)}. Repair it in your "
            "GIS, or with shapely.make_valid."
        )
    return polygon


def _ring(ring: Any, where: str) -> np.ndarray:
    try:
        points = np.array([point[:2] for point in ring])  # a third number is a height
        if points.dtype.kind not in "iuf" or points.ndim != 2 or points.shape[1] != 2:
            raise ValueError
    except (TypeError, ValueError, KeyError):
        raise InputError(
            f"{where} has a ring that is not a list of [longitude, latitude]: {ring!r:.60}. "
            "Check the numbers and the depth of the brackets."
        ) from None
    points = points.astype(float)
    # Published coasts overstep the poles by a rounding error.
    if (outside := ~(np.abs(points) <= (360, 90 + 1e-6)).all(axis=1)).any():
        x, y = points[outside][0]
        raise InputError(
            f"{where} has the point [{x:g}, {y:g}], which is not a longitude and then a latitude: "
            f"the coordinates are projected, or swapped. {_REPROJECT}"
        )
    if len(points) < 4 or (points[0] != points[-1]).any():
        raise InputError(
            f"{where} has a ring of {len(points)} points that is not closed. Give at least three "
            "corners, and then the first again."
        )
    points[:, 1] = np.clip(points[:, 1], -90, 90)
    # A step from 179 to -179 crosses the antimeridian. One from 180 to -180 is the map's own edge.
    steps = np.abs(np.diff(points[:, 0]))
    unwrapped = np.unwrap(points[:, 0], discont=270, period=360)
    if ((steps > 270) & (steps < 359.999999)).any() and abs(unwrapped[0] - unwrapped[-1]) < 180:
        points[:-1, 0] = unwrapped[:-1]
    return points
