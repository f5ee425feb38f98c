"""Picking one Doppler spectrum, its scale and its look out of a file."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho import checks
from seaecho.errors import InputError, warn
from seaecho.geometry.look import Look
from seaecho.io.measured.sources import LABELS, opened
from seaecho.measured.spectrum import MAX_BINS, MIN_BINS, MeasuredSpectrum
from seaecho.results import from_decibels

SCALES = ("db", "linear")

# Patterns for the words of a name, the likeliest first.
_AXES = (
    r"(.* )?doppler (\w+ )?m?hz",
    r"doppler\w*( .*)?",
    r"(.* )?(freq\w*|f|fd|\w*hz)( .*)?",
    "column 1",
)
_POWERS = (
    "periodogram",
    "clutter",
    "total",
    "measured",
    r"(.* )?(power|psd|pxy|pxx|spectrum|spectra|spec)( .*)?",
    r"(.* )?db[mw]?( .*)?",
)
_DECIBELS = {"db", "dbm", "dbw", "dbfs", "dbsm", "decibel", "decibels", "lg"}
_LINEAR = {"linear", "lin", "w", "mw", "watt", "watts"}
_AMPLITUDES = {"amplitude", "amp", "magnitude", "mag", "abs", "voltage", "volts"}
_HIGHEST_DB = 300.0


def read_doppler(
    path: str | Path,
    *,
    look: Look | None = None,
    sector: ArrayLike | None = None,
    mask: ArrayLike | None = (),
    averages: float | None = None,
    variable: str | None = None,
    doppler_variable: str | None = None,
    scale: str | None = None,
    receiver: str | int | None = None,
    name: str | None = None,
) -> MeasuredSpectrum:
    """One measured spectrum from a CSV, .xlsx, netCDF or MATLAB file, or seaecho's own output.

    The layouts that it knows are in docs/measurements.md.

    Args:
        path: The file. Its Doppler axis is in hertz, positive for approaching waves.
        look: The half angle and normal; needed unless the file has `half_angle` and `normal`.
        sector: For a wide beam, in place of `look`: two bearings in degrees with sea between them,
            going clockwise.
        mask: Pairs of Doppler frequencies in hertz, between which the bins are not to be used.
        averages: The number of independent periodograms averaged; estimated if left out.
        variable: The column or variable of powers, if its name does not show it.
        doppler_variable: The same for the Doppler axis. A MATLAB struct's field is "struct.field".
        scale: "db" or "linear", if neither the names, the units nor the values show it.
        receiver: Of several spectra, the name of one or its number from 0.
        name: Labels the results; the receiver's or the file's name if left out.

    Returns:
        The spectrum, for `compare` and `retrieve`. Its `assumed` says how the file was read.

    Example:
        Run `seaecho init --example measured` first.

        >>> se.read_doppler("measured_north.csv", look=se.Look(normal=320))
        <MeasuredSpectrum 'measured_north': 385 bins, Look(half_angle=0.0, normal=320.0)>
    """
    checks.instance(path, "path", str | Path, "the name of a file")
    with opened(Path(path)) as dataset:
        return spectrum_in(
            Path(path),
            dataset,
            look=look,
            sector=sector,
            mask=mask,
            averages=averages,
            variable=variable,
            doppler_variable=doppler_variable,
            scale=scale,
            receiver=receiver,
            name=name,
        )


def spectrum_in(
    path: Path,
    dataset: xr.Dataset,
    *,
    look: Look | None = None,
    sector: ArrayLike | None = None,
    mask: ArrayLike | None = (),
    averages: float | None = None,
    variable: str | None = None,
    doppler_variable: str | None = None,
    scale: str | None = None,
    receiver: str | int | None = None,
    name: str | None = None,
) -> MeasuredSpectrum:
    """`read_doppler` for a file that is open, or for one of its times."""
    checks.instance(receiver, "receiver", str | int | np.integer | None, "a name or a number")
    scale = scale if scale is None else checks.choice(str(scale).lower(), "scale", SCALES)
    dataset = _with_looks(dataset)
    names = [str(n) for n, v in dataset.variables.items() if v.ndim and v.dtype.kind in "iufc"]
    if {"in_phase", "quadrature"} <= set(names) and "periodogram" not in names:
        raise InputError(
            f"{path} holds samples, not a spectrum. Write the time series to a .nc file, which "
            "has its periodogram, or make one with seaecho.periodogram."
        )
    levels = [n for n in names if not doppler_variable and _DECIBELS & set(_words(n).split())]
    axes = [n for n in names if n not in levels]
    axis = _chosen(path, axes, doppler_variable, _AXES, "doppler_variable")
    along = dataset[axis].dims[-1]
    names = [n for n in names if n != axis and along in dataset[n].dims]
    chosen = _chosen(path, names, variable, _POWERS, "variable")
    dataset, label = _one_spectrum(path, dataset, chosen, along, receiver)
    doppler, power = (_values(path, dataset[each]) for each in (axis, chosen))
    _check_axis(path, dataset, axis, doppler)
    if in_decibels := (scale or _scale(path, dataset[chosen], power)) == "db":
        power = _from_levels(path, power)
    elif not scale and _AMPLITUDES.intersection(_words(chosen).split()):
        warn(
            f"{chosen} in {path} is read as power. If it is an amplitude, as it is named, "
            'the waves will be far too high: square it. If it is power, say scale = "linear".'
        )
    if chosen == "clutter":  # what a receiver hears is the sum of these
        power = power + sum(dataset[n].values for n in ("noise", "target_echo") if n in names)
    placed = ~np.isnan(doppler)  # a bin with no frequency is as good as a missing row
    if lost := int((~placed & ~np.isnan(power)).sum()):
        warn(
            f"{path} has a power but no Doppler frequency in {lost} of its bins, which are "
            f"left out. Fill in {axis} there."
        )
    spectrum = MeasuredSpectrum(
        doppler[placed] * _hertz_per_unit(dataset[axis]),
        power[placed],
        look=look if look or sector is not None else _look(path, dataset),
        sector=sector,
        mask=mask,
        averages=averages,
        name=name or label or path.stem,
        simulated=_simulation(dataset),
    )
    unit = {1: "Hz", 1e-3: "mHz"}.get(_hertz_per_unit(dataset[axis]), "rad/s")
    spectrum.assumed = (
        f"The Doppler axis is {axis!r}, in {unit}, and positive for approaching waves.",
        f"The powers are {chosen!r}, {'in decibels' if in_decibels else 'on a linear scale'}.",
    )
    return spectrum


def _words(text: object) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=dB)", " ", str(text))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def _chosen(
    path: Path, names: list[str], stated: str | None, patterns: Iterable[str], key: str
) -> str:
    """The name that was stated, or else the only one that looks right."""
    if stated is not None:
        for name in names:
            if _words(stated) in (_words(name), _words(re.split(r"[(\[]", name)[0])):
                return name
        raise InputError(
            f"{path} has no {key} named {stated!r}. {checks.suggestion(stated, names[:20])}"
        )
    found = names
    for pattern in patterns:
        if matches := [name for name in names if re.fullmatch(pattern, _words(name))]:
            found = matches
            break
    if len(found) == 1:
        return found[0]
    wanted = "powers" if key == "variable" else "Doppler frequencies"
    if not found:
        raise InputError(
            f"{path} holds no {wanted} of a spectrum. It needs two columns or variables of one "
            "length, such as doppler_hz and power_db."
        )
    raise InputError(
        f"{path} does not show which of {', '.join(found[:20])} holds the {wanted}. Name one as "
        f"{key}." + " A table needs one row for each Doppler bin." * (len(found) > 20)
    )


def _one_spectrum(
    path: Path, dataset: xr.Dataset, variable: str, along: Any, receiver: str | int | None
) -> tuple[xr.Dataset, str]:
    """The part of a dataset that belongs to one receiver, and the receiver's name."""
    others = {dim: size for dim, size in dataset[variable].sizes.items() if dim != along}
    several = [dim for dim, size in others.items() if size > 1]
    if len(several) > 1:
        raise InputError(
            f"{path} has spectra along several dimensions, {others}. Save those of one patch at "
            "one time in a file of their own, or call the dimension of time `time`."
        )
    # In a cross section, `receiver` is a part of the echo, beside `transmitter`.
    columns = [n for n in LABELS if n != "receiver" or not {"transmitter", "patch"} & set(dataset)]
    if column := next((n for n in columns if n in dataset and dataset[n].dims == (along,)), None):
        labels = list(dict.fromkeys(dataset[column].values.astype(str).tolist()))
        label = labels[_place(path, labels, receiver)]
        return dataset.isel({along: dataset[column].values.astype(str) == label}), label
    dim = next(iter(several or [dim for dim in others if dim in LABELS]), None)
    labels = [""] if dim is None else dataset[dim].values.astype(str).tolist()
    place = _place(path, labels, receiver)
    chosen = dataset.isel({each: place if each == dim else 0 for each in others})
    return chosen, labels[place] if dim in LABELS else ""


def _place(path: Path, labels: list[str], receiver: str | int | None) -> int:
    if receiver is None and len(labels) == 1:
        return 0
    if isinstance(receiver, str) and receiver in labels:
        return labels.index(receiver)
    if str(receiver).isdecimal() and int(str(receiver)) < len(labels):
        return int(str(receiver))
    problem = "no receiver is chosen" if receiver is None else f"none is {receiver!r}"
    listed = ", ".join(map(repr, labels[:10])) + ", ..." * (len(labels) > 10)
    raise InputError(
        f"{path} holds {len(labels):,} {'spectra' if labels[1:] else 'spectrum'} ({listed}), and "
        f"{problem}. Give the name of one as receiver, or its number from 0."
    )


def _values(path: Path, array: xr.DataArray) -> np.ndarray:
    if "fault" in array.attrs:
        raise InputError(array.attrs["fault"])
    if array.size > MAX_BINS:
        raise InputError(
            f"{array.name} in {path} has {array.size:,} values; the limit is {MAX_BINS:,}. Give "
            "one spectrum, and average neighbouring bins if need be."
        )
    if array.dtype.kind == "c":
        raise InputError(f"{array.name} in {path} is complex. Save its squared magnitude.")
    return array.values.astype(float)


def _check_axis(path: Path, dataset: xr.Dataset, axis: str, doppler: np.ndarray) -> None:
    """Name the cause if a column is not the frequencies of one spectrum."""
    if re.search(
        r"\b(c?m s|velocity|speed)\b", _words(f"{axis} {dataset[axis].attrs.get('units')}")
    ):
        raise InputError(
            f"{axis!r} in {path} holds speeds. Give Doppler frequencies in hertz, and name their "
            "column as doppler_variable."
        )
    distinct = np.unique(doppler[np.isfinite(doppler)]).size
    if distinct > 0.7 * np.isfinite(doppler).sum() or not distinct:
        return
    along = dataset[axis].dims
    for name, other in dataset.variables.items():
        count = np.unique(other.values).size if other.dims == along and name != axis else 0
        if 1 < count <= doppler.size // MIN_BINS and distinct >= MIN_BINS:
            remedy = "Give one of them, or head that column time or receiver."
            if name == "time":
                remedy = (
                    "A scenario's retrieve takes them all, and read_doppler a file of just one."
                )
            raise InputError(f"{path} holds {count:,} spectra, one for each {name!r}. {remedy}")
    raise InputError(
        f"{axis!r} in {path} was taken for the Doppler frequencies, but has only {distinct:,} "
        f"different values in {doppler.size:,} rows. If the header misleads, leave one row of "
        "names, or name the right column as doppler_variable. Else give one spectrum, with enough "
        "digits to tell its bins apart."
    )


def _hertz_per_unit(axis: xr.DataArray) -> float:
    words = _words(f"{axis.name} {axis.attrs.get('units', '')}").split()
    return 1 / (2 * np.pi) if "rad" in words else 1e-3 if "mhz" in words else 1.0


def _scale(path: Path, array: xr.DataArray, power: np.ndarray) -> str:
    words = set(_words(f"{array.name} {array.attrs.get('units', '')}").split())
    if words & _DECIBELS:
        return "db"
    values = power[np.isfinite(power)]
    if words & _LINEAR or not values.size:
        return "linear"
    if (power < 0).mean() > 0.01 and values.max() < _HIGHEST_DB:
        if np.ptp(values) < 3 and values.max() > 10 * -values.min():  # no line is so low in dB
            raise InputError(
                f"{array.name} in {path} has negative values, but looks like linear power with the "
                'noise taken off. Leave the noise in; or if it is in decibels, say scale = "db".'
            )
        return "db"
    # Levels in dB stay within a few hundred, and a Bragg line is never 30 times the usual level.
    if not 1 < values.max() < _HIGHEST_DB or values.max() > 30 * np.median(values):
        return "linear"
    raise InputError(
        f"{array.name} in {path} runs from {values.min():.4g} to {values.max():.4g}, which could "
        'be in decibels or linear. Say which, with scale = "db" or "linear".'
    )


def _from_levels(path: Path, levels: np.ndarray) -> np.ndarray:
    if (highest := np.nanmax(levels, initial=-np.inf, where=np.isfinite(levels))) > _HIGHEST_DB:
        raise InputError(
            f"{path} has a level of {highest:.4g} dB; the limit is {_HIGHEST_DB:.0f} dB. If its "
            'powers are linear, say so with scale = "linear"; leave a missing bin blank.'
        )
    # Such as −999 and −9999 stand for a missing value.
    return np.where(np.isfinite(levels) & (levels <= -999), np.nan, from_decibels(levels))


def _settings(dataset: xr.Dataset) -> dict[str, Any]:
    """Those of a file that seaecho wrote."""
    ours = {"seaecho_version", "settings"} <= set(dataset.attrs)
    return json.loads(dataset.attrs["settings"]) if ours else {}


def _with_looks(dataset: xr.Dataset) -> xr.Dataset:
    """A cross section keeps its angles in its settings, and not in variables."""
    for name, angle in _settings(dataset).get("look", {}).items():
        if np.ndim(angle) == 0:
            dataset = dataset.assign({name: angle})
        elif np.shape(angle) == (dataset.sizes.get("look"),):
            dataset = dataset.assign({name: ("look", angle)})
    return dataset


def _look(path: Path, dataset: xr.Dataset) -> Look:
    if all(name in dataset and dataset[name].size == 1 for name in ("half_angle", "normal")):
        return Look(half_angle=dataset["half_angle"].item(), normal=dataset["normal"].item())
    raise InputError(
        f"{path} does not say along which look it was measured. Give normal_deg, and "
        "half_angle_deg if it is bistatic (in Python, look=Look(half_angle=, normal=))."
    )


def _simulation(dataset: xr.Dataset) -> dict[str, Any]:
    settings = _settings(dataset)
    settings = {"frequency": settings.get("radar", {}).get("frequency"), **settings}
    names = ("frequency", "coupling", "components", "orders")
    return {name: settings[name] for name in names if settings.get(name) is not None}
