"""The table [propagation]: what lies under the radio paths."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainSerializer, WrapValidator

from seaecho import bounds
from seaecho.errors import InputError, warn
from seaecho.geometry.position import Position
from seaecho.propagation.attenuation import EARTH_RADIUS
from seaecho.propagation.ground import LAND, SEA_WATER, Ground
from seaecho.propagation.land import Land
from seaecho.propagation.land_mask import LandMask
from seaecho.propagation.paths import Propagation
from seaecho.propagation.waters import on_a_lake
from seaecho.scenario.keys import Cost, key
from seaecho.scenario.section import File, Number, Section, normal_name


def _word_or_file(value: Any, as_file: Any) -> str | Path:
    word = normal_name(value).replace("_", "") if isinstance(value, str) else None
    if word in ("builtin", "none"):
        return word
    if not isinstance(value, str | Path) or not (Path(value).suffix or as_file(value).exists()):
        raise InputError(f'it is {value!r:.60}. Give "builtin", "none" or a GeoJSON file.')
    return as_file(value)


WordOrFile = Annotated[File, WrapValidator(_word_or_file), PlainSerializer(lambda value: value)]


class PropagationSection(Section):
    """The surface between the sites and the patch."""

    cost = Cost.PASS

    rough_sea: bool = key("Whether the waves add to the loss along the legs", True)
    land: WordOrFile | None = key(
        '"builtin" (a 1 km mask of the world), "none", or a GeoJSON file of land polygons. If left '
        'out, "builtin" on the globe and "none" on a plane'
    )
    shore_tolerance_km: Number | None = key(
        "How far from the map's coast a site at the water's edge may appear; if left out, 1 for "
        "the built-in mask and 0.5 for a file",
        **bounds.SHORE_TOLERANCE,
    )
    water_permittivity: Number = key(
        "Relative to free space", SEA_WATER.permittivity, **bounds.PERMITTIVITY
    )
    water_conductivity_sm: Number = key(
        "In siemens per metre", SEA_WATER.conductivity, **bounds.CONDUCTIVITY
    )
    ground_permittivity: Number = key(
        "Relative to free space", LAND.permittivity, **bounds.PERMITTIVITY
    )
    ground_conductivity_sm: Number = key(
        "In siemens per metre", LAND.conductivity, **bounds.CONDUCTIVITY
    )
    earth_radius_km: Number = key("Effective radius", EARTH_RADIUS / 1e3, **bounds.EARTH_RADIUS)

    def build(self, *, geographic: bool) -> Propagation:
        """The surface under sites that are given by latitude and longitude, or else on a plane."""
        return Propagation(
            water=self.constants("water"),
            ground=self.constants("ground"),
            earth_radius=self.value("earth_radius_km"),
            rough=self.rough_sea,
            land=self._land(geographic),
        )

    def constants(self, kind: str) -> Ground:
        """Those of the "water" or of the "ground"."""
        keys = {"permittivity": f"{kind}_permittivity", "conductivity": f"{kind}_conductivity_sm"}
        return Ground(**self.arguments(**keys))

    def _land(self, geographic: bool) -> Land | None:
        if self.land == "none" or (self.land is None and not geographic):
            return None
        if not geographic:
            raise InputError(
                f"propagation.land is {str(self.land)!r}, but the sites are on a plane. Give them "
                "by latitude_deg and longitude_deg, or remove the key."
            )
        options = self.arguments("shore_tolerance_km")
        if isinstance(self.land, Path):
            from seaecho.io.geojson import read_land

            return read_land(self.land, **options)
        return LandMask(**options)

    def without_a_wrong_mask(
        self, surface: Propagation, sites: Sequence[Position], patch: Position | None
    ) -> Propagation:
        """`surface`, less a mask that nobody asked for and that has land where the water is."""
        land, unasked = surface.land, self.land is None
        if land is None:
            return surface
        if unasked and all(on_a_lake(site, surface.water) for site in sites):
            warn(
                "The sites are on a lake, which the built-in mask counts as land, so no land is "
                "used and the water has no end. To map its shores, set propagation.land to a "
                'GeoJSON file with the lake as a hole in the land; to do without, set it to "none".'
            )
            return dataclasses.replace(surface, land=None)
        if patch is None or not patch.geographic or not land.covers(patch):
            return surface
        where = (
            f"The patch at latitude {patch.latitude:g}, longitude {patch.longitude:g} is on land"
        )
        if not unasked:
            warn(f"{where}, so its legs pay the loss of ending there. Move it out to sea.")
            return surface
        warn(
            f"{where} by the built-in mask, which counts lakes as land, so no land is used. Check "
            'its position, or set propagation.land to "none", "builtin" or a GeoJSON file.'
        )
        return dataclasses.replace(surface, land=None)
