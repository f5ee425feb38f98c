"""The dataset of totals: current vectors on `time` and a grid, or on `point`.

`site` names each link that gave radials or ellipticals. The attributes are `origin_latitude` and
`origin_longitude`, and in metres `radius` and, on a grid, `cell_size`.
"""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from seaecho.bounds import Bounds
from seaecho.measured import qc
from seaecho.results import described

TITLE = "Current vectors"
MAX_DILUTION = 2.0  # the limit of Europe's networks
RADIUS = Bounds(at_least=100, at_most=1e5, unit="m", remedy="Check its unit.")
COMPONENTS = ("eastward_current", "northward_current")
TESTS = ("dilution", "speed", "location", "source")  # add new ones at the end
_ENDS = ("site_latitude", "site_longitude", "transmitter_latitude", "transmitter_longitude")
_EAST, _NORTH = "surface_eastward_sea_water_velocity", "surface_northward_sea_water_velocity"
_ATTRIBUTES = {
    "eastward_current": described("eastward current", "m s-1", standard_name=_EAST),
    "northward_current": described("northward current", "m s-1", standard_name=_NORTH),
    "eastward_current_error": described(
        "error of the eastward current", "m s-1", standard_name=f"{_EAST} standard_error"
    ),
    "northward_current_error": described(
        "error of the northward current", "m s-1", standard_name=f"{_NORTH} standard_error"
    ),
    "error_covariance": described("covariance of the two components' errors", "m2 s-2"),
    "dilution": described("geometric dilution of precision (GDOP)", "1"),
    "vector_flag": described("the VFLG of an LLUV file", "1"),
    "radial_count": described("radials used from each site", "1"),
    "site": {"long_name": "site"},
    **{name: described(name.replace("_", "'s "), "degree") for name in _ENDS},
}


def vector_variable(name: str, dims: Hashable | tuple[Hashable, ...], values: Any) -> xr.Variable:
    """One of the variables or coordinates of totals, with its attributes."""
    return xr.Variable(dims, values, _ATTRIBUTES[name])


def completed(
    vectors: xr.Dataset,
    sites: Mapping[str, tuple[float, ...]],
    counts: np.ndarray,
    tests: Mapping[str, Any],
) -> xr.Dataset:
    """Vectors with their verdict, and their `counts` from these sites.

    Each site has its receiver's latitude and longitude, and then its transmitter's. The axes of
    `counts` are time, site and place.
    """
    east = vectors[COMPONENTS[0]].variable
    added = qc.verdict({name: tests.get(name, qc.NOT_EVALUATED) for name in TESTS}, east)
    added["radial_count"] = vector_variable(
        "radial_count", ("time", "site", *east.dims[1:]), counts
    )
    for name in COMPONENTS:
        added[name] = vectors[name].variable.copy(deep=False)
        error = f" {name}_error" * (f"{name}_error" in vectors)
        added[name].attrs["ancillary_variables"] = f"qc_flag qc_reasons{error}"
    places = np.reshape(list(sites.values()), (-1, len(_ENDS))).T
    labels = {"site": np.array(list(sites), str), **dict(zip(_ENDS, places, strict=True))}
    coords = {name: vector_variable(name, "site", values) for name, values in labels.items()}
    return vectors.assign_coords(coords).assign(added)
