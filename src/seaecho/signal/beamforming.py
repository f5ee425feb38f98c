"""Doppler spectra along beams that are formed from the samples of a linear array."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho import checks
from seaecho.errors import InputError, warn
from seaecho.geometry.look import radio_wavenumber
from seaecho.geometry.position import compass
from seaecho.radar.linear_array import TAPERS
from seaecho.radar.windows import DEFAULT_WINDOW
from seaecho.results import cf_encoded, described, doppler_coordinate, result_attributes
from seaecho.signal.periodogram import DEFAULT_SEGMENT, Welch
from seaecho.signal.synthesis import FEWEST_SAMPLES

SITE_ATTRIBUTES = ("site", "frequency", "cell_size", "latitude", "longitude")


def form_beams(
    samples: xr.Dataset, bearing: ArrayLike, *, taper: str = "hamming", segment: int | None = None
) -> xr.Dataset:
    """The Doppler spectrum along each bearing, in each range cell of an array's samples.

    The beam is Σ wₙ xₙ exp(−jk dₙ sin(bearing − boresight)), for elements at offsets dₙ (Van Trees
    2002, Optimum Array Processing, doi:10.1002/0471221104, chapter 2). Its spectrum is a mean of
    Blackman periodograms that overlap by half, none of which spans a gap in time.

    Args:
        samples: From `read_radar` with a `spacing`. Select the range cells first, to save time.
        bearing: One or more true bearings, in degrees.
        taper: The weights wₙ: "hamming", "hann" or "uniform".
        segment: Samples in each periodogram. By default 512, or fewer if the record is shorter.

    Returns:
        `power` per hertz on (range, bearing, doppler), at the `time` of the record's middle. Its
        attributes `averages` and `independent_averages` count the periodograms.

    Example:
        Run `seaecho init --example wera` first.

        >>> samples = se.read_radar("array.USORT", spacing=10.9)
        >>> se.form_beams(samples, [230, 270])["power"].shape
        (3, 2, 256)
    """
    samples = _checked(samples)
    bearings = np.atleast_1d(checks.numbers(bearing, "bearing", unit="degrees"))
    if bearings.ndim != 1:
        raise InputError(f"bearing has shape {bearings.shape}. Give one, or a flat list.")
    offsets, attrs = samples["element_offset"].values, samples.attrs
    amplitudes = TAPERS[checks.choice(taper, "taper", TAPERS)](offsets.size)
    sines = np.sin(np.radians(bearings - attrs["boresight"]))
    phases = radio_wavenumber(attrs["frequency"]) * np.outer(sines, offsets)
    weights = amplitudes / np.linalg.norm(amplitudes) * np.exp(-1j * phases)
    spectra = _spectra(samples, weights, "bearing", segment)
    spectra.attrs = result_attributes("Beams", bearing=bearings, taper=taper, segment=segment)
    spectra.attrs |= {
        name: attrs[name] for name in (*SITE_ATTRIBUTES, "boresight") if name in attrs
    }
    words = described("bearing from the radar", "degree")
    return cf_encoded(spectra.assign_coords(bearing=("bearing", compass(bearings), words)))


def element_spectra(samples: xr.Dataset) -> xr.Dataset:
    """The spectrum of each element by itself, as `power` on (range, element, doppler)."""
    return _spectra(samples, np.eye(samples.sizes["element"]), "element", None)


def _checked(samples: xr.Dataset) -> xr.Dataset:
    if not (
        isinstance(samples, xr.Dataset)
        and {"element", "time"} <= set(samples.dims)
        and {"boresight", "frequency", "sweep_rate"} <= set(samples.attrs)
    ):
        raise InputError("Beams need the samples of an array. Give a WERA's, from read_radar.")
    if "element_offset" not in samples:
        raise InputError(
            "Beams need the distance between the antennas, which the files do not hold. Give "
            "spacing to read_radar, or spacing_m in a scenario."
        )
    return samples if "range" in samples.dims else samples.expand_dims("range")


def _spectra(samples: xr.Dataset, weights: np.ndarray, dim: str, segment: int | None) -> xr.Dataset:
    """The averaged periodogram of the elements' sum with each row of `weights`, along `dim`."""
    time, rate = samples["time"].values, samples.attrs["sweep_rate"]
    breaks = np.flatnonzero(np.abs(np.diff(time) / np.timedelta64(1, "s") * rate - 1) > 0.25) + 1
    runs = np.split(np.arange(time.size), breaks)
    if (longest := max(run.size for run in runs)) < FEWEST_SAMPLES:
        raise InputError(f"At most {longest} samples follow one another, too few for a spectrum.")
    size = min(DEFAULT_SEGMENT, longest) if segment is None else segment
    size = checks.count(size, "segment", at_least=FEWEST_SAMPLES, at_most=longest)
    plans = [
        (run, Welch.of((len(weights), run.size), rate, DEFAULT_WINDOW, size, 0.5))
        for run in runs
        if run.size >= size
    ]
    if (unused := time.size - sum(run.size for run, _ in plans)) > time.size / 2:
        warn(
            f"{unused:,} of the {time.size:,} samples lie between gaps that are less than a "
            f"segment of {size} apart, and are not used. Give a shorter segment to use them."
        )
    counts = {
        name: sum(plan.attributes()[name] for _, plan in plans)
        for name in ("averages", "independent_averages")
    }
    parts = [samples[n].transpose("range", "element", "time") for n in ("in_phase", "quadrature")]
    checks.result_size(samples.sizes["range"] * len(weights) * size)
    power = np.zeros((samples.sizes["range"], len(weights), size))
    for cell, real, imag in zip(power, *(part.values for part in parts), strict=True):
        series = weights @ (real + 1j * imag.astype(float))
        for run, plan in plans:
            cell += plan.estimate(series[:, run]) * (plan.averages / counts["averages"])
    middle = (time[0] + (time[-1] - time[0]) / 2).astype("M8[s]").astype("M8[ns]")
    return xr.Dataset(
        {"power": (("range", dim, "doppler"), power, described("power density", "Hz-1", **counts))},
        {
            "range": samples["range"].variable,
            "doppler": doppler_coordinate(plans[0][1].doppler),
            "time": ((), middle, {"long_name": "time, UTC"}),
        },
    )
