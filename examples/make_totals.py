"""Writes the radial files of totals.toml: a made-up eddy in a southward flow off Oregon."""

from pathlib import Path

import numpy as np
import xarray as xr

import seaecho as se

SITES = {"WASH": (44.162, -124.117), "YHED": (44.677, -124.079)}
ranges, bearings = 4e3 * np.arange(1, 17), np.arange(195.0, 350, 5)
random = np.random.default_rng(1)

for name, (latitude, longitude) in SITES.items():
    site = se.Position(latitude=latitude, longitude=longitude)
    cells = site.moved(bearing=bearings, distance=ranges[:, None])
    x, y = 79.4 * (cells.longitude + 124.6), 111.1 * (cells.latitude - 44.45)  # km from the eddy
    swirl = 0.03 * np.exp(-(x**2 + y**2) / 2 / 15**2)
    east, north = swirl * y, -swirl * x - 0.15
    normal = np.radians(site.route_to(cells).arrival)
    current = east * np.sin(normal) + north * np.cos(normal) + random.normal(0, 0.04, x.shape)
    grid = ("range", "bearing")
    places = {"latitude": (grid, cells.latitude), "longitude": (grid, cells.longitude)}
    radials = xr.Dataset(
        {"normal_current": (grid, current)},
        {"time": np.datetime64("2024-04-04T07:00"), "range": ranges, "bearing": bearings, **places},
        {"site": name, "radar_latitude": latitude, "radar_longitude": longitude}
        | {"frequency": 12.2e6, "cell_size": 4e3, "bearing_step": 5, "pattern_type": "ideal"},
    )
    se.write_lluv(radials, Path(__file__).with_name(f"RDLi_{name}_2024_04_04_0700.ruv"))
