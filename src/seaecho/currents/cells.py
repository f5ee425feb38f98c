"""Where a link's cells lie, and what a Doppler frequency means in each of them."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seaecho import checks
from seaecho.errors import InputError, warn
from seaecho.geometry.legs import Legs, patch_at
from seaecho.geometry.look import radio_wavenumber
from seaecho.geometry.position import Position, checked_position
from seaecho.measured.current_map import DIRECT_CELL, map_variable, position_of
from seaecho.ocean.dispersion import wave_frequency

DIMS = ("range", "bearing")
_SAME_SITE = 1e3  # m; files and a pattern whose positions differ by more are warned of


class Resonance(NamedTuple):
    """The Bragg lines of each cell, in hertz, on (range, bearing)."""

    bragg: np.ndarray
    per_speed: np.ndarray  # their shift by 1 m/s along the outward normal, which is negative

    def current(self, doppler: np.ndarray, cell: np.ndarray, bearing: np.ndarray) -> np.ndarray:
        """The currents that these frequencies stand for, at these indices of range and bearing."""
        bragg, per_speed = (values[cell, bearing] for values in self)
        return (doppler - np.sign(doppler) * bragg) / per_speed


@dataclass(frozen=True)
class Link:
    """A receiver, whose position may be unknown, and a transmitter if that stands elsewhere."""

    receiver: Position | None
    transmitter: Position | None = None
    direct_cell: float | None = None  # where the direct signal falls, if the sweeps are staggered

    def __post_init__(self) -> None:
        if self.transmitter is None and self.direct_cell is not None:
            raise InputError(
                "direct_cell says where another transmitter's echo starts, so give that "
                "transmitter's position too. For the site's own echo, choose the ranges instead."
            )
        if self.transmitter is not None and self.receiver is None:
            raise InputError(
                "A bistatic link needs the receiver's position, which the files do not hold. Give "
                "position, or latitude_deg and longitude_deg in a scenario."
            )

    @property
    def baseline(self) -> float:
        if self.receiver is None or self.transmitter is None:
            return 0.0
        return float(self.receiver.route_to(self.transmitter).distance)

    def ranges(self, measured: xr.Dataset) -> np.ndarray:
        """The bistatic range of each range cell of a radar's files."""
        ranges, attrs = measured["range"].values, measured.attrs
        if self.direct_cell is None:
            return ranges
        direct = self.direct_cell * attrs["cell_size"] - attrs.get("range_offset", 0)
        return ranges - direct + self.baseline / 2

    def hears(self, ranges: np.ndarray) -> np.ndarray:
        """Whether each range is beyond the direct signal's, by more than a metre of rounding."""
        return ranges > self.baseline / 2 + 1

    def coordinates(self, ranges: np.ndarray, bearings: np.ndarray) -> dict[str, xr.Variable]:
        """Those of a map with these axes."""
        cells = _cells(self, tuple(ranges), tuple(bearings))
        axes = {"range": ranges, "bearing": bearings}
        return {name: map_variable(name, name, values) for name, values in axes.items()} | {
            name: map_variable(name, DIMS, values.copy()) for name, values in cells.items()
        }

    def resonance(
        self, ranges: np.ndarray, bearings: np.ndarray, frequency: float, depth: float
    ) -> Resonance:
        """The Bragg waves have K = 2k cos φ, and a current U along the normal shifts their echo by
        −KU / 2π (Gill 1999, eq. 3.84)."""
        half_angle = np.zeros((ranges.size, 1))
        if self.transmitter is not None:
            half_angle = _cells(self, tuple(ranges), tuple(bearings))["half_angle"]
        wavenumber = 2 * radio_wavenumber(frequency) * np.cos(np.radians(half_angle))
        values = wave_frequency(wavenumber, depth), -wavenumber / (2 * math.pi)
        return Resonance(*(np.broadcast_to(each, (ranges.size, bearings.size)) for each in values))

    def attributes(self) -> dict[str, Any]:
        attrs: dict[str, Any] = {}
        for name, site in (("radar", self.receiver), ("transmitter", self.transmitter)):
            if site is not None:
                attrs |= {f"{name}_latitude": site.latitude, f"{name}_longitude": site.longitude}
        return attrs if self.direct_cell is None else attrs | {"direct_cell": self.direct_cell}


def position_in(attrs: Mapping[str, Any]) -> Position | None:
    """The position that a file's attributes give, if they give one."""
    return position_of(attrs) if "latitude" in attrs else None


def link_of_files(
    measured: xr.Dataset,
    pattern: xr.Dataset | None,
    position: Position | None,
    transmitter: Position | None,
    direct_cell: float | None,
) -> Link:
    """The link of a radar's files, from the arguments of `radials`."""
    for name, site in (("position", position), ("transmitter", transmitter)):
        if site is not None and (not checked_position(site, name).geographic or site.shape):
            raise InputError(f"{name} must be one latitude and longitude.")
    if direct_cell is not None:
        direct_cell = checks.number(direct_cell, "direct_cell", **DIRECT_CELL)
    of_files = position_in(measured.attrs)
    of_pattern = None if pattern is None else position_in(pattern.attrs)
    apart = of_files.route_to(of_pattern).distance if of_files and of_pattern else 0
    if apart > _SAME_SITE and not position:
        warn(
            f"The files and the pattern put the radar {apart / 1e3:,.1f} km apart, and the files' "
            "position is used. If that is the wrong one, give the right one."
        )
    return Link(position or of_files or of_pattern, transmitter, direct_cell)


@functools.lru_cache(maxsize=64)
def _cells(link: Link, ranges: tuple, bearings: tuple) -> dict[str, np.ndarray]:
    distance, bearing = np.meshgrid(ranges, bearings, indexing="ij")
    if link.receiver is None:
        return {"normal": bearing}
    sites = link.transmitter or link.receiver, link.receiver
    place = patch_at(*sites, bearing=bearing, bistatic_range=distance)
    legs = Legs.between(*sites, place, masked=True)
    cells = {"latitude": place.latitude, "longitude": place.longitude, "normal": legs.normal}
    return cells if link.transmitter is None else cells | {"half_angle": legs.half_angle}
