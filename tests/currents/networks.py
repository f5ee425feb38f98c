"""Maps of a known current, as sites would measure it, built without the code under test."""

import numpy as np
import xarray as xr
from pyproj import Geod

EARTH = Geod(ellps="WGS84")
SOUTH, NORTH = (44.162, -124.117), (44.677, -124.079)
NOON = np.datetime64("2024-04-04T12:00", "ns")
GRID = ("range", "bearing")


def radial_map(name, site, current=(0.3, -0.2), *, time=NOON, noise=0.0, **attrs):
    """A monostatic radar that looks west, out to 60 km. `noise` is added to its 20 by 31 cells."""
    ranges, bearings = 3e3 * np.arange(1, 21), np.arange(195.0, 350, 5)
    distance, bearing = np.meshgrid(ranges, bearings, indexing="ij")
    ones = np.ones_like(bearing)
    longitude, latitude, back = EARTH.fwd(site[1] * ones, site[0] * ones, bearing, distance)
    normal = (back + 180) % 360
    along = current[0] * np.sin(np.radians(normal)) + current[1] * np.cos(np.radians(normal))
    cells = {"latitude": latitude, "longitude": longitude, "normal": normal}
    return xr.Dataset(
        {"normal_current": (("time", *GRID), (along + noise)[None])},
        {"time": [time], "range": ranges, "bearing": bearings}
        | {name: (GRID, values) for name, values in cells.items()},
        {"site": name, "radar_latitude": site[0], "radar_longitude": site[1], "frequency": 12e6}
        | {"title": "Radial currents", "cell_size": 3e3, "bearing_step": 5.0, **attrs},
    )


def elliptical_map(name, receiver, transmitter, current=(0.3, -0.2)):
    """The receiver's own cells, seen along the normals of a link. Their ranges form no grid."""
    maps = radial_map(name, receiver).stack(cell=GRID).reset_index("cell")
    ones = np.ones(maps.sizes["cell"])
    ends = transmitter[1] * ones, transmitter[0] * ones, maps["longitude"], maps["latitude"]
    _, back, leg = EARTH.inv(*ends)
    both = np.exp(1j * np.radians(maps["normal"].values)) - np.exp(1j * np.radians(back))
    normal = np.angle(both)
    maps["normal_current"][:] = current[0] * np.sin(normal) + current[1] * np.cos(normal)
    maps = maps.assign_coords(
        normal=("cell", np.degrees(normal) % 360),
        range=("cell", (maps["range"].values + leg) / 2),
        half_angle=("cell", np.degrees(np.arccos(abs(both) / 2))),
    )
    return maps.assign_attrs(
        transmitter_latitude=transmitter[0], transmitter_longitude=transmitter[1]
    )
