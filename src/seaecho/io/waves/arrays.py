"""Opening netCDF, Zarr and JSON, and finding the axes and flags of a spectrum in them."""

import io
import json
import re
import warnings
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seaecho.errors import InputError
from seaecho.io.text import GZIP_MARK, parse_time, read_bytes, read_text
from seaecho.io.waves.labels import hertz_per
from seaecho.io.waves.spectra import SPECTRAL, Caveat

# For each of our names: the names that files use, the likeliest first, and the CF standard name.
_NAMES = {
    "time": ("time valid_time ocean_time wavetime", "time"),
    "site": ("site station points nbstation", ""),
    "lat": ("lat latitude metadeploylatitude metastationlatitude metalatitude", "latitude"),
    "lon": ("lon longitude metadeploylongitude metastationlongitude metalongitude", "longitude"),
    "freq": (
        "freq frequency frequencynumber wavefrequency frequencies f nfreq",
        ".*wave_frequency",
    ),
    "dir": ("dir direction directionnumber directions theta ndir", ".*wave_(from|to)_direction"),
    "hs": ("hs hm0 wavehs", "sea_surface_wave_significant_height"),
}
# The flags of IOC Manuals and Guides 54, which CDIP uses.
_FLAGS = {"flag_values": [1, 2, 3, 4, 9], "flag_meanings": "good - questionable bad missing"}
_CDIP_FLAGS = ["waveFlagPrimary", "waveFrequencyFlagPrimary"]
_QUESTIONABLE, _BAD = 1, 2


@contextmanager
def opened(path: Path, **options: Any) -> Iterator[xr.Dataset]:
    """A netCDF file or Zarr store with its values still on disk, or a dataset saved as JSON."""
    options |= {"cache": False, "decode_timedelta": False}
    source: Any = path
    if path.is_dir():
        options |= {"engine": xr.backends.ZarrBackendEntrypoint, "consolidated": False}
    elif read_bytes(path, limit=4, head=True).startswith((b"CDF", b"\x89HDF")):
        options |= {"engine": xr.backends.NetCDF4BackendEntrypoint}
        with path.open("rb") as stream:
            source = read_bytes(path) if stream.read(2) == GZIP_MARK else path
        if read_bytes(path, limit=4, head=True) in (b"CDF\x01", b"CDF\x02"):
            _refuse_if_cut_short(source)
        if isinstance(source, bytes):
            import netCDF4  # older xarray cannot open bytes with it

            source = xr.backends.NetCDF4DataStore(netCDF4.Dataset(path.name, memory=source))
            options |= {"engine": xr.backends.StoreBackendEntrypoint}
    else:
        dataset = xr.Dataset.from_dict(json.loads(read_text(path)))
        if "time" in dataset.coords:
            times = np.vectorize(parse_time, ["datetime64[s]"])(dataset["time"].values)
            dataset = dataset.assign_coords(time=(dataset["time"].dims, times))
        yield dataset
        return
    with xr.open_dataset(source, **options) as dataset:
        yield dataset


def _refuse_if_cut_short(source: Path | bytes) -> None:
    """The netCDF library makes up the missing end of a classic file; SciPy's reader objects."""
    from scipy.io import netcdf_file

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of closing a map that failed to load
        try:
            netcdf_file(io.BytesIO(source) if isinstance(source, bytes) else source).close()
            return
        except (ValueError, IndexError, TypeError):
            pass
    raise InputError("It is cut short or damaged. Fetch or write it again.")


def _known_as(ours: str, dataset: xr.Dataset, names: Any) -> list[Hashable]:
    """Those of these variables and dimensions that hold what we call `ours`, likeliest first."""
    theirs, standard = _NAMES[ours]
    found = [name for word in theirs.split() for name in names if str(name).lower() == word]
    return found + [
        name
        for name in names
        if standard and re.fullmatch(standard, str(dataset[name].attrs.get("standard_name")))
    ]


def axes_of(dataset: xr.Dataset, spectrum: Hashable) -> dict[str, Hashable]:
    """The variable or dimension that is each of a spectrum's axes, by our name for it."""
    free, axes = list(dataset[spectrum].dims), {}
    for ours in ("time", "site", "freq", "dir"):
        labels = [n for n, v in dataset.variables.items() if v.ndim == 1 and v.dims[0] in free]
        found = _known_as(ours, dataset, [name for name in labels if name in free])
        found += _known_as(ours, dataset, labels) if ours in SPECTRAL else []
        if found := found + _known_as(ours, dataset, free):
            axes[ours] = found[0]
            free.remove(dataset[found[0]].dims[0])
    return axes


def tidy(dataset: xr.Dataset, **variables: Hashable) -> xr.Dataset:
    """These variables under our names, with their labels. The first is the spectrum."""
    arrays = {ours: dataset[theirs].variable for ours, theirs in variables.items()}
    spectrum = next(iter(variables.values()))
    dims, axes = dataset[spectrum].dims, axes_of(dataset, spectrum)
    if "freq" not in axes:
        raise InputError(f"Its spectrum has the dimensions {dims}. Name the frequencies freq.")
    if missing := [axes[n] for n in SPECTRAL if n in axes and axes[n] not in dataset.variables]:
        raise InputError(f"It has no values for the dimension {missing[0]}. Add them.")
    ours = {dataset[theirs].dims[0]: name for name, theirs in axes.items()}
    records = {dim for dim in dims if ours.get(dim) not in SPECTRAL}
    beside = [name for name, v in dataset.variables.items() if set(v.dims) <= records]
    beside += records - set(beside)
    for name in ("time", "lat", "lon", "hs"):
        if name not in axes and (found := _known_as(name, dataset, beside)):
            axes[name] = found[0]
            ours |= {found[0]: name} if found[0] in records else {}
    if (hs := axes.pop("hs", None)) and set(dataset[hs].dims) == records:
        arrays["hs"] = dataset[hs].variable
    for name, flags in _flags(dataset, spectrum):
        arrays[f"flag {name}"] = flags
    labels = {dim: dim for dim in records - set(ours)} | axes
    coords = {
        name: xr.Variable(v.dims, v.values, v.attrs if name in SPECTRAL else {})
        for name, theirs in labels.items()
        if (v := dataset.variables.get(theirs)) is not None
    }
    # Nothing is labelled until the dimensions have their new names, so no name can clash.
    data = xr.Dataset({f"_{name}": variable for name, variable in (arrays | coords).items()})
    data = data.rename_dims({old: new for old, new in ours.items() if old != new})
    arrays = {name: data[f"_{name}"].variable for name in arrays}
    coords = {name: data[f"_{name}"].variable for name in coords}
    for name in {"lat", "lon"} & set(coords):
        if "time" in (label := coords[name]).dims and label.size:
            coords[name] = label.isel(time=0) if (label == label.isel(time=0)).all() else label
    frequency = coords["freq"]
    coords["freq"] = xr.Variable(
        "freq", frequency.values * hertz_per(frequency.attrs.get("units", ""))
    )
    return xr.Dataset(arrays, coords)


def _flags(dataset: xr.Dataset, spectrum: Hashable) -> Iterator[tuple[str, xr.Variable]]:
    """The producer's verdicts on a spectrum, from the flag variables that it names."""
    named = str(dataset[spectrum].attrs.get("ancillary_variables", "")).split()
    for name in set(named + _CDIP_FLAGS) & set(dataset.variables):
        flags = dataset[name].variable
        attrs = (_FLAGS if name in _CDIP_FLAGS else {}) | flags.attrs
        values = map(float, re.findall(r"-?[\d.]+", str(np.ravel(attrs.get("flag_values", [])))))
        meanings = str(attrs.get("flag_meanings", "")).lower().split()
        if set(flags.dims) <= set(dataset[spectrum].dims) and re.search("good|pass", str(meanings)):
            verdict = np.zeros(flags.shape, np.int8)
            for value, meaning in zip(values, meanings, strict=False):
                if re.search("questionable|suspect|bad|fail|missing", meaning):
                    doubtful = re.search("questionable|suspect|probabl|correctable", meaning)
                    verdict[flags.values == value] = _QUESTIONABLE if doubtful else _BAD
            yield name, xr.Variable(flags.dims, verdict)


def screened(data: xr.Dataset, spectrum: str, notes: list[str]) -> xr.Dataset:
    """Loaded records without their flags, or what those mark as bad."""
    for name in [str(name) for name in data.data_vars if str(name).startswith("flag ")]:
        flags, data = data[name], data.drop_vars(name)
        what = "frequencies" if flags.dims == ("freq",) else "records"
        if (flags == _QUESTIONABLE).any():
            notes.append(Caveat(f"Some {what} are questionable by {name[5:]}. They were kept."))
        if (flags == _BAD).any():
            notes.append(Caveat(f"Some {what} are bad by {name[5:]}. They count as missing."))
            if flags.dims == ("freq",):
                data = data.isel(freq=flags.values != _BAD)
            else:
                data[spectrum] = data[spectrum].where(flags != _BAD)
    return data
