"""Other people's radials for the real files, and ours beside them."""

import numpy as np
import xarray as xr


def read_lluv(path):
    """The columns of the first table of a SeaSonde's radial file."""
    lines = path.read_text("latin-1").splitlines()
    names = next(line for line in lines if line.startswith("%TableColumnTypes")).split()[1:]
    return dict(zip(names, np.loadtxt(lines, comments="%").T, strict=True))


def against_lluv(radials, path):
    """Ours less the maker's at each of the maker's vectors, in m/s; NaN where we have none."""
    table = read_lluv(path)
    at = {"range": table["RNGE"] * 1e3, "bearing": table["BEAR"] % 360}
    ours = radials["normal_current"].sel(
        {name: xr.DataArray(values) for name, values in at.items()}, method="nearest"
    )
    return ours.values.ravel() + table["VELO"] / 100  # the maker's is positive toward the radar


def on_cells_of(radials, path):
    """The mean of the maker's solutions in each of our cells, positive outward."""
    table, (ranges, bearings) = read_lluv(path), radials["normal"].shape
    step = radials.attrs["bearing_step"]
    column = np.searchsorted(radials["bearing"], np.round(table["BEAR"] / step) * step % 360)
    place = (table["SPRC"].astype(int) - 1) * bearings + column
    counts, sums = (
        np.bincount(place, table["EDVC"] * values, ranges * bearings)
        for values in (1, -table["VELO"] / 100)
    )
    return (sums / np.where(counts, counts, np.nan)).reshape(ranges, bearings)


def against_wera(radials, path, *, within=2.5):
    """Ours less the median of the publishers' vectors `within` some degrees, in the same cell."""
    ranges, bearings, toward = np.loadtxt(path, skiprows=7, usecols=(2, 3, 6)).T
    ours = radials["normal_current"].squeeze("time").to_series()
    differences = []
    for (distance, bearing), outward in ours.items():
        near = (np.abs(ranges * 1e3 - distance) < 700) & (np.abs(bearings - bearing) <= within)
        if near.any():
            differences.append(outward + np.median(toward[near]))
    return np.array(differences)
