"""Writes forecast.nc: a made-up summer's day off the real coast of Oregon.

The current follows a stream function, with a southward jet that meanders and an eddy, plus a tide.
The waves grow away from the shore, and the sea floor is a shelf and a slope.
"""

from pathlib import Path

import numpy as np
import xarray as xr
from scipy.ndimage import binary_dilation

import seaecho as se

lat, lon = np.arange(43.4, 46.01, 0.04), np.arange(-125.8, -123.79, 0.05)
hours = np.array([6, 9, 12, 15])
# Kilometres east and north of a point on the shore, and from the shore, which leans to the east.
x, y = np.meshgrid(79.2 * (lon + 124.07), 111.1 * (lat - 44.7))
offshore = np.maximum(0.1 * y - x, 0)
land = se.LandMask().covers(se.Position(latitude=lat[:, None], longitude=lon))
wet = binary_dilation(~land)  # one cell more, so that the water reaches the coast everywhere

jet = 0.3 * 18 * np.tanh((x + 35 + 8 * np.sin(y / 25)) / 18)
eddy = 7 * np.exp(-((x + 65) ** 2 + (y - 20) ** 2) / (2 * 20**2))
along_y, along_x = np.gradient(jet + eddy, y[:, 0], x[0])
tide = 0.05 * np.exp(-2j * np.pi * hours / 12.42)[:, None, None]
current = along_y - 1j * along_x + tide
growth = (1 - 0.4 * np.exp(-offshore / 25)) * (1 + hours / 100)[:, None, None]

fields = {
    "uo": ("eastward_sea_water_velocity", "m s-1", 0.001, current.real),
    "vo": ("northward_sea_water_velocity", "m s-1", 0.001, current.imag),
    "VHM0": ("sea_surface_wave_significant_height", "m", 0.001, 1.6 * growth),
    "VTPK": (
        "sea_surface_wave_period_at_variance_spectral_density_maximum",
        "s",
        0.01,
        6.2 * np.sqrt(growth),
    ),
    "VMDR": ("sea_surface_wave_from_direction", "degree", 0.1, 300 + 30 * growth),
    "deptho": ("sea_floor_depth_below_geoid", "m", 0.1, 15 + 4 * offshore + (offshore / 4) ** 2),
}
forecast = xr.Dataset(
    coords={
        "time": np.datetime64("2025-06-01", "ns") + hours.astype("m8[h]"),
        "latitude": ("latitude", lat.round(2), {"units": "degrees_north"}),
        "longitude": ("longitude", lon.round(2), {"units": "degrees_east"}),
    },
    attrs={"title": "A made-up forecast, written by make_forecast.py", "Conventions": "CF-1.10"},
)
for name, (standard_name, units, step, values) in fields.items():
    dims = ("time", "latitude", "longitude")[-values.ndim :]
    attrs = {"standard_name": standard_name, "units": units}
    packed = {"dtype": "int16", "scale_factor": step, "_FillValue": -32767, "zlib": True}
    forecast[name] = xr.Variable(dims, np.where(wet, values, np.nan), attrs, packed)
forecast.to_netcdf(Path(__file__).with_name("forecast.nc"))
