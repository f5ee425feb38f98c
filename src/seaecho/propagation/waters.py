"""Sites whose water is not the ocean's."""

import functools

from seaecho.errors import warn
from seaecho.geometry.position import Position, turn
from seaecho.geometry.region import Region
from seaecho.propagation.ground import Ground
from seaecho.propagation.land_mask import LandMask

_FAR_INLAND = 10e3  # m: no radar that watches the sea stands further from it
_BRACKISH = 2.4  # S/m: above the Caspian's in summer, and below the ocean's at freezing

# The mask counts these as ocean. Each has a rough salinity at the surface, and boxes that hold it.
_BRACKISH_SEAS = {
    "the Baltic Sea": ("3 to 10", [Region(12, 53.5, 30.5, 60.5), Region(16.5, 60.5, 26, 66)]),
    "the Black Sea or the Sea of Azov": ("10 to 18", [Region(27.3, 40.85, 42, 47.4)]),
}
_REMEDY = (
    "Give salinity_psu and temperature_c under [sea], or in the library "
    "Propagation(water=Ground.water(salinity=, temperature=))."
)


def on_a_lake(site: Position, water: Ground) -> bool:
    """Whether a site is far inland, and its water is fresh or brackish."""
    return site.geographic and water.conductivity < _BRACKISH and _far_inland(site)


@functools.lru_cache(maxsize=256)
def _far_inland(site: Position) -> bool:
    """Whether a site is so far from the ocean that any water it watches must be a lake."""
    return LandMask().inland(site, within=_FAR_INLAND) > _FAR_INLAND


def warn_unless_ocean(site: Position) -> None:
    """Warn that a site on a lake or on a brackish sea has been given the ocean's water."""
    where = f"The site at latitude {site.latitude:g}, longitude {site.longitude:g}"
    if _far_inland(site):
        warn(
            f"{where} is over {_FAR_INLAND / 1e3:g} km from the ocean, but has been given sea "
            "water. On a lake, whose fresh water has a salinity near 0.15, the echo can be 60 dB "
            f"weaker or more. {_REMEDY}"
        )
        return
    longitude = turn(site.longitude, 0)
    for name, (salinity, boxes) in _BRACKISH_SEAS.items():
        if any(b.west < longitude < b.east and b.south < site.latitude <= b.north for b in boxes):
            warn(
                f"{where} is on {name}, whose salinity is {salinity}, but has been given the "
                f"ocean's water, so its echo is too strong. {_REMEDY}"
            )
