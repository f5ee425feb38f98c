"""The dataset of radials and ellipticals: a current along a stated direction at each place.

The cells lie on `range` and `bearing`. Those of a file that has no such grid lie on `cell`, with
`range` and `bearing` as coordinates. Each cell has its `latitude` and `longitude`, if the radar's
are known; the `normal` along which its current is positive; and, on a bistatic link, its
`half_angle`. The attributes are `site`, `frequency` (Hz), `cell_size` (m), `bearing_step`,
`pattern_type` ("measured" or "ideal"), `duration` (s), `radar_latitude` and `radar_longitude` (the
receiver's), and on a bistatic link `transmitter_latitude`, `transmitter_longitude` and
`direct_cell`. One that is not known is left out.
"""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from seaecho.bounds import Bounds
from seaecho.geometry.position import Position
from seaecho.measured import qc
from seaecho.results import described

TITLE = "Radial currents"
BEARING_STEP = Bounds(at_least=0.1, at_most=45, unit="degrees")
DIRECT_CELL = Bounds(at_least=0, at_most=10_000)
OUTSIDE = 128  # the bit of `vector_flag` that marks a cell outside the operator's area
# Each test, with its column in an LLUV file, if it has one. Add new ones at the end.
TESTS = {
    "syntax": "Q201",
    "speed": "Q202",
    "location": "Q203",
    "count": "Q204",
    "spatial_median": "Q205",
    "temporal_change": "Q206",
    "mean_bearing": "Q207",
    "source": None,  # the flag that another program gave
    "antenna": None,
    "interference": None,
    "baseline": None,
    "time_coverage": None,
    "trace": None,
    "repeatability": None,
    "weak_echo": None,
}
_ATTRIBUTES = {
    "normal_current": described(
        "current along the normal, positive away from the radar",
        "m s-1",
        standard_name="radial_sea_water_velocity_away_from_instrument",
    ),
    "current_spread": described("scatter of the solutions", "m s-1"),
    "temporal_spread": described("scatter of the maps that were merged", "m s-1"),
    "lowest_current": described("lowest of the solutions", "m s-1"),
    "highest_current": described("highest of the solutions", "m s-1"),
    "solutions": described("Doppler bins used", "1"),
    "maps": described("maps that were merged", "1"),
    "vector_flag": described("the VFLG of an LLUV file; 128 is outside the operator's area", "1"),
    "range_cell": described("number of the range cell (SPRC)", "1"),
    "velocity_count": described("solutions at this very bearing (EDVC)", "1"),
    "wera_variance": described("what a WERA calls the variance (EVAR), in its unit", "m s-1"),
    "wera_accuracy": described("what a WERA calls the accuracy (EACC)", "m s-1"),
    "time_coverage": described("share of the map's window that its files cover", "1"),
    "loop_amplitude": described("voltage of the loop over the monopole's, at its greatest", "1"),
    "loop_phase": described("lead of the loop over the monopole, to within 180 degrees", "degree"),
    "time": {"long_name": "time, UTC"},
    "range": described("range; on a bistatic link, half the sum of the legs", "m"),
    "bearing": described("bearing from the receiver", "degree"),
    "cell": described("number of the cell", "1"),
    "latitude": described("latitude", "degrees_north", standard_name="latitude"),
    "longitude": described("longitude", "degrees_east", standard_name="longitude"),
    "normal": described("bearing of the outward normal, at the cell", "degree"),
    "half_angle": described("half the bistatic angle", "degree"),
}


def map_variable(name: str, dims: Hashable | tuple[Hashable, ...], values: Any) -> xr.Variable:
    """One of a map's variables or coordinates, with its attributes."""
    return xr.Variable(dims, values, _ATTRIBUTES[name])


def time_variable(times: Any) -> xr.Variable:
    return map_variable("time", "time", np.array(times, "M8[ns]"))


def position_of(values: Mapping[Any, Any], prefix: str = "") -> Position:
    """The place in attributes or coordinates whose names start with a prefix, such as "radar_"."""
    return Position(latitude=values[f"{prefix}latitude"], longitude=values[f"{prefix}longitude"])


def link_of(attrs: Mapping[str, Any]) -> tuple[Position, Position]:
    """The transmitter and the receiver of a map with these attributes."""
    sender = "transmitter_" if "transmitter_latitude" in attrs else "radar_"
    return position_of(attrs, sender), position_of(attrs, "radar_")


def values_where(values: xr.DataArray, chosen: xr.DataArray) -> np.ndarray:
    """A variable or a coordinate in the chosen cells of a map, as a flat array."""
    return values.variable.set_dims(chosen.sizes).values[chosen.values]


def with_tests(currents: xr.Dataset, tests: Mapping[str, Any]) -> xr.Dataset:
    """A map with these tests' flags in `qc_tests`, and the verdict of all that it has had.

    The flags broadcast against `normal_current`. A test that was never given is not evaluated.
    """
    current = currents.variables["normal_current"]
    dims = (*current.dims, "test")
    flags = np.full((*current.shape, len(TESTS)), qc.NOT_EVALUATED, np.int8)
    if "qc_tests" in currents:
        flags[...] = currents.variables["qc_tests"].transpose(*dims).values
    for name, values in tests.items():
        flags[..., list(TESTS).index(name)] = values
    flags[np.isnan(current.values)] = qc.MISSING
    current = current.copy(deep=False)
    current.attrs["ancillary_variables"] = "qc_flag qc_reasons qc_tests"
    verdict = qc.verdict(dict(zip(TESTS, np.moveaxis(flags, -1, 0), strict=True)), current)
    each = xr.Variable(dims, flags, qc.flag_attributes("flag of each test"))
    names = xr.Variable("test", list(TESTS), {"long_name": "test"})
    return currents.assign({"normal_current": current, **verdict, "qc_tests": each, "test": names})
