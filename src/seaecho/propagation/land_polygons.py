"""Land as a user's polygons."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from seaecho.geometry.region import Region
from seaecho.propagation.land import Land

_LONGEST_PIECE = 0.01  # degrees; a line straight in longitude and latitude is curved on the globe


@dataclass(frozen=True, kw_only=True, eq=False)
class LandPolygons(Land):
    """Valid Shapely polygons in longitude and latitude, which may overlap and run past ±180."""

    polygons: np.ndarray = field(repr=False)
    source: str
    sha256: str = field(repr=False)
    shore_tolerance: float

    def settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("source", "sha256", "shore_tolerance")}

    def _covers(self, longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
        bounds = np.array([longitude.min(), latitude.min(), longitude.max(), latitude.max()])
        land = self._within(Region(*bounds + _LONGEST_PIECE * np.array([-1, -1, 1, 1])))
        shapely.prepare(land)
        return np.asarray(shapely.intersects_xy(land, longitude, latitude))

    def outline(self, region: Region) -> np.ndarray:
        rings = shapely.get_rings(shapely.get_parts(self._within(region)))
        points, ring = shapely.get_coordinates(
            shapely.segmentize(rings, _LONGEST_PIECE), return_index=True
        )
        return np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]]

    def _within(self, region: Region) -> Any:
        """All the land in a region as one shape, in the region's own range of longitude."""
        parts = []
        for turns in (-360, 0, 360):
            box = shapely.box(region.west + turns, region.south, region.east + turns, region.north)
            cut = shapely.get_parts(shapely.intersection(self.polygons, box))
            cut = cut[shapely.area(cut) > 0]  # a polygon that only touches the box leaves a line
            shift = np.array([turns, 0])
            parts.extend(shapely.transform(cut, lambda points, shift=shift: points - shift))
        return shapely.union_all(parts)
