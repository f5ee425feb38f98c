"""What makes a result self-describing: units, long names, the version and its settings."""

import dataclasses
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from seaecho.version import FORMAT_VERSION, __version__

DECIBEL = "0.1 lg(re 1)"  # UDUNITS has no "dB"
_CF = "CF-1.10"
# Units that UDUNITS cannot spell: what to store, and the words that the long name gains.
_RESPELLED = {"dB": (DECIBEL, "in dB"), "sqrt(W)": ("1", "divided by the square root of 1 W")}
_GEOGRAPHIC = {
    "lat": ("latitude", "degrees_north"),
    "latitude": ("latitude", "degrees_north"),
    "lon": ("longitude", "degrees_east"),
    "longitude": ("longitude", "degrees_east"),
}


def described(long_name: str, units: str, **more: Any) -> dict[str, Any]:
    """The attributes of one variable. `units` is a string of UDUNITS, "dB" or "sqrt(W)"."""
    if units in _RESPELLED:
        units, words = _RESPELLED[units]
        long_name = f"{long_name}, {words}"
    return {"long_name": long_name, "units": units, **more}


def doppler_coordinate(doppler: np.ndarray) -> xr.Variable:
    """Bin centres in hertz, as every spectrum carries them."""
    return xr.Variable("doppler", doppler, described("Doppler frequency", "Hz"))


def doppler_settings(doppler: np.ndarray) -> dict[str, Any]:
    """Evenly spaced bins as a result records them: the arguments of `numpy.linspace`."""
    return {"start": doppler[0], "stop": doppler[-1], "num": doppler.size}


def joined_coordinates(one: xr.Coordinates, other: xr.Coordinates) -> xr.Coordinates:
    """Coordinates with no name in common, put together without the cost of aligning them."""
    return xr.Coordinates({**one.variables, **other.variables}, {**one.xindexes, **other.xindexes})


def result_attributes(title: str, **settings: Any) -> dict[str, Any]:
    """Global attributes of a result. `settings` are the arguments that reproduce it."""
    return {
        "title": title,
        "Conventions": _CF,
        "history": f"Computed by seaecho {__version__}",  # undated, so that a rerun is identical
        "seaecho_version": __version__,
        "format_version": FORMAT_VERSION,
        "settings": json.dumps(plain(settings)),
    }


def cf_encoded(result: xr.Dataset) -> xr.Dataset:
    """`result`, changed in place so that its `to_netcdf` follows the CF conventions.

    Samples are counted in seconds from the first, whereas CF's checkers take a dimension named
    `time` for dates. A result with samples therefore does not claim the conventions.
    """
    result.attrs["Conventions"] = _CF  # which a store leaves out
    for name in result.coords:
        variable = result.variables[name]
        kind, attrs = variable.dtype.kind, {"long_name": str(name)}
        encoding: dict[str, str | None] = {}
        if name in result.dims:
            # An axis has no missing values, and only numbers: names are stored as characters.
            encoding = {"dtype": "S1"} if _is_text(variable) else {"_FillValue": None}
        if kind == "M":
            attrs["standard_name"] = "time"
        elif name == "time":
            result.attrs.pop("Conventions", None)
        elif name in _GEOGRAPHIC and kind in "fiu":
            attrs["standard_name"], attrs["units"] = _GEOGRAPHIC[str(name)]
        # New dictionaries, since a coordinate may be the caller's own.
        variable.attrs, variable.encoding = attrs | variable.attrs, encoding
    return result


def _is_text(variable: xr.Variable) -> bool:
    kind = variable.dtype.kind
    return kind in "UOT" and all(isinstance(label, str) for label in variable.values.flat)


def settings_of(result: xr.Dataset) -> dict[str, Any]:
    """The settings that `result_attributes` stored."""
    return json.loads(result.attrs["settings"])


def plain(value: Any) -> Any:
    """`value` in the types of strict JSON. An object says how through a `settings()` method."""
    if value is None or isinstance(value, str | bool | int):
        return value
    if isinstance(value, float):
        return None if math.isnan(value) else value if math.isfinite(value) else str(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, complex):
        return {"real": value.real, "imag": value.imag}
    if isinstance(value, xr.DataArray | np.ndarray | np.generic):
        array = np.asarray(value)
        if array.dtype.kind in "fiu" and np.isfinite(array).all():
            return array.tolist()
        return plain((array.astype(str) if array.dtype.kind in "mM" else array).tolist())
    if hasattr(value, "settings"):
        return plain(value.settings())
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    if callable(value):
        return getattr(value, "__qualname__", type(value).__name__)
    return str(value)


def short_repr(self: Any) -> str:
    """A dataclass's repr without the fields that keep their defaults, and with tables counted."""

    def text(value: object) -> str:
        if isinstance(value, xr.DataArray | np.ndarray):
            return np.array2string(np.ravel(value), 200, 4, separator=", ", threshold=6)
        if isinstance(value, xr.Dataset):
            return f"<{' × '.join(map(str, value.sizes.values()))} table>"
        return f"<{len(value)} entries>" if isinstance(value, tuple) and value[4:] else repr(value)

    given = [
        f"{field.name}={text(value)}"
        for field in dataclasses.fields(self)
        if field.repr and repr(value := getattr(self, field.name)) != repr(field.default)
    ]
    return f"{type(self).__name__}({', '.join(given)})"


def decibels(power: Any) -> Any:
    """10 log10 of a power or a ratio of powers; zero gives minus infinity without a warning."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(power)


def from_decibels(level: Any) -> Any:
    """The power, or ratio of powers, of a level in decibels."""
    return 10 ** (level / 10)


def along(result: xr.Dataset, dim: str) -> list[xr.Dataset]:
    """Each part of a result along a dimension; none if it has no such dimension."""
    return [result.isel({dim: n}) for n in range(result.sizes.get(dim, 0))]


def first_case(result: xr.Dataset) -> xr.Dataset:
    """A scenario's result for the nearest of its records that are not missing, and the first of
    those that are as near. A library's is left whole."""
    if "sea_hs" not in result:
        return result
    hs = result["sea_hs"]
    away = np.nan_to_num(result["sea_distance"].values, nan=1e9) if "sea_distance" in result else 0
    place = np.unravel_index(np.where(np.isfinite(hs.values), away, np.inf).argmin(), hs.shape)
    return result.isel(dict(zip(hs.dims, place, strict=True)))


def case_label(case: xr.DataArray) -> str:
    """The labels of one record, such as its time and place."""

    def text(value: np.ndarray) -> str:
        if value.dtype.kind == "M":
            return str(value.astype("datetime64[m]"))
        return f"{value:g}" if value.dtype.kind == "f" else str(value)

    return ", ".join(f"{name} {text(label.values)}" for name, label in case.coords.items())
