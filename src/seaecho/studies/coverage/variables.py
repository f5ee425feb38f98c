"""The maps as a CF dataset."""

from typing import Any

import numpy as np
import xarray as xr

from seaecho.geometry.grid import Grid
from seaecho.propagation.land import Land
from seaecho.radar.snr import SNRS
from seaecho.results import described
from seaecho.scattering.peaks import SIDES

MAPS = {
    "half_angle": ("half the bistatic angle", "degree"),
    "normal": ("bearing of the outward normal", "degree"),
    "bistatic_range": ("half the sum of the legs", "m"),
    "bragg_power": ("received power of the Bragg line", "W"),
    **{name: (words, "dB") for name, words in SNRS.items()},
    "order_ratio": ("second-order over first-order power", "dB"),
    "smallest_target": ("cross section of the smallest detectable target, above 1 m2", "dB"),
    "hs": ("significant wave height", "m"),
    "saturation": ("radio wavenumber times rms wave height, k Hs/4", "1"),
    "dilution": ("dilution of precision of the current vector", "1"),
    "currents": ("1 where the receiver measures a component of the current", "1"),
    "waves": ("1 where the receiver measures waves", "1"),
    "targets": ("1 where the receiver detects the target", "1"),
    "current_vectors": ("1 where the current vector is measured", "1"),
}
PRODUCTS = ("currents", "current_vectors", "waves", "targets")
NETWORK_LAYERS = {
    name: name if name == "current_vectors" else f"network_{name}" for name in PRODUCTS
}
# For each level, how to choose the better of two links.
_BETTER = {"first_order_snr": np.fmax, "second_order_snr": np.fmax, "smallest_target": np.fmin}


def as_dataset(
    maps: dict[str, np.ndarray], grid: Grid, at_sea: np.ndarray, land: Land | None
) -> xr.Dataset:
    """`maps`, whose last axis runs over the cells `at_sea`, on the grid, and the areas covered."""
    on_grid: dict[str, Any] = {"grid_mapping": "crs"} if grid.geographic else {}
    areas = grid.areas() / 1e6
    variables: dict[str, tuple] = {}
    for name, words in MAPS.items():
        values = np.full((*maps[name].shape[:-1], *grid.shape), np.nan)
        values[..., at_sea] = maps[name]
        dims = (*("receiver", "side")[: values.ndim - 2], *grid.dims)
        variables[name] = dims, values, described(*words, **on_grid)
    attrs = described("1 on land", "1", standard_name="land_binary_mask", **on_grid)
    variables["land"] = grid.dims, (~at_sea).astype(np.int8), attrs
    attrs = described("area of the cell", "km2", standard_name="cell_area", **on_grid)
    variables["cell_area"] = grid.dims, areas, attrs
    for name in PRODUCTS:
        covered, label = np.atleast_2d(maps[name]) == 1, name.replace("_", " ")
        attrs = described(f"area covered for {label}", "km2")
        variables[f"{name}_area"] = (), covered.any(axis=0) @ areas[at_sea], attrs
        if maps[name].ndim > 1:
            attrs = described(f"area that the receiver covers for {label}", "km2")
            variables[f"receiver_{name}_area"] = "receiver", covered @ areas[at_sea], attrs
    if grid.geographic:
        from pyproj import CRS

        attrs = described("coordinate reference system", "1", **CRS(4326).to_cf())
        variables["crs"] = (), np.int8(0), attrs
    if land is not None and (pieces := land.outline(grid.region)).size:
        line = np.pad(pieces, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
        for name, values in zip(("longitude", "latitude"), line.T, strict=True):
            words = (f"{name} along the coast; a missing value lifts the pen", "degree")
            variables[f"coast_{name}"] = "coast", values, described(*words)
    return combined(xr.Dataset(variables, {**grid.coordinates(), "side": SIDES}))


def combined(maps: xr.Dataset) -> xr.Dataset:
    """`maps` with the layers of the whole network, each missing only where every link's is."""

    def over_links(values: xr.DataArray, better: np.ufunc, words: str) -> xr.DataArray:
        return values.reduce(better.reduce, "receiver").assign_attrs(values.attrs, long_name=words)

    layers = {}
    for name in ("currents", "waves", "targets"):
        words = f"1 where any link covers {name}"
        layers[NETWORK_LAYERS[name]] = over_links(maps[name], np.fmax, words)
    # A link's levels are computed even where it cannot look, so only those that measure count.
    useful = (maps["currents"] == 1) | (maps["targets"] == 1)
    for name, better in _BETTER.items():
        words = f"best among the links that measure there: {maps[name].attrs['long_name']}"
        layers[f"best_{name}"] = over_links(maps[name].where(useful | ~useful.any()), better, words)
    return maps.assign(layers)
