"""Where the Bragg lines and the singular peaks of the second order lie."""

import math
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho import bounds, checks
from seaecho.cases import Cases, Parameter, parameter
from seaecho.geometry.look import Look, radio_wavenumber
from seaecho.ocean.current import Current
from seaecho.ocean.dispersion import wave_frequency
from seaecho.results import described

PEAKS = ("antenna_inner", "bragg", "harmonic", "corner_inner", "corner_outer", "antenna_outer")


def bragg_frequency(look: Look, frequency: ArrayLike, depth: ArrayLike = math.inf) -> Parameter:
    """Doppler shift of the Bragg lines in still water.

    f_B = √(gK tanh Kd) / 2π, with K = 2k cos φ (Gill 1999, eq. 3.84).

    Args:
        look: The half angle φ at the patch.
        frequency: Radio frequency, in hertz.
        depth: Water depth d, in metres.

    Returns:
        The positive shift in hertz: a number, or a labelled array if any argument is an array.

    Example:
        >>> round(float(se.bragg_frequency(se.Look(half_angle=30), 25e6)), 3)
        0.475
    """
    return _wave_frequency(
        look.bragg_wavenumber(frequency_parameter(frequency)), depth_parameter(depth)
    )


def doppler_of_motion(look: Look, frequency: Any, speed: Any, toward: Any) -> Any:
    """The shift −K·U/2π in hertz of whatever moves at `speed` m/s `toward` a bearing."""
    outward = speed * np.cos(np.radians(toward - look.normal))
    return -look.bragg_wavenumber(frequency) * outward / (2 * math.pi)


def current_shift(look: Look, frequency: Any, current: Current | None) -> Any:
    """The shift of the whole spectrum by a current at the patch, in hertz."""
    if current is None:
        return 0.0
    return doppler_of_motion(look, frequency, current.speed, current.toward)


def still_water_peaks(look: Look, frequency: Any, depth: Any) -> dict[str, Any]:
    """The positive Doppler shift of each peak in hertz, by the names in `PEAKS`."""
    k = radio_wavenumber(frequency)
    bragg_wavenumber = look.bragg_wavenumber(frequency)
    bragg = _wave_frequency(bragg_wavenumber, depth)
    backscatter = _wave_frequency(2 * k, depth)
    sine = np.abs(np.sin(np.radians(look.half_angle)))
    return {
        "antenna_inner": backscatter - bragg,  # Gill 1999, eq. 3.139
        "bragg": bragg,
        "harmonic": 2 * _wave_frequency(bragg_wavenumber / 2, depth),
        "corner_inner": 2 * _wave_frequency(k * np.sqrt(2 - 2 * sine), depth),  # eq. 3.117
        "corner_outer": 2 * _wave_frequency(k * np.sqrt(2 + 2 * sine), depth),
        "antenna_outer": backscatter + bragg,
    }


def singular_peaks(
    look: Look, *, frequency: ArrayLike, depth: ArrayLike = math.inf, current: Current | None = None
) -> xr.DataArray:
    """Where the Bragg lines and the sharp peaks of the second order lie.

    With f(K) the frequency of an ocean wave, `bragg` is at f(K) and `harmonic` at 2f(K/2). The
    patch term's two `corner` reflector peaks are at 2f(k√(2 ∓ 2 sin φ)), and the two `antenna`
    peaks at f(2k) ∓ f(K) (Gill 1999, eq. 3.117 and 3.139).

    Args:
        look: The half angle φ and the normal at the patch.
        frequency: Radio frequency, in hertz.
        depth: Water depth, in metres.
        current: The current on the patch, which shifts every peak.

    Returns:
        Doppler frequencies in hertz, on the dimensions `peak` and `side`.

    Example:
        >>> peaks = se.singular_peaks(se.Look(half_angle=30), frequency=25e6)
        >>> round(float(peaks.sel(peak="corner_outer", side="positive")), 3)
        0.95
    """
    frequency = frequency_parameter(frequency)
    shift = current_shift(look, frequency, current)
    cases, doppler = peak_table(look, frequency, depth_parameter(depth), shift)
    peaks = xr.Dataset({"peak_doppler": doppler}, {**cases.coords, **PEAK_COORDINATES})
    return peaks["peak_doppler"]


def peak_table(look: Look, frequency: Any, depth: Any, shift: Any) -> tuple[Cases, xr.Variable]:
    """`singular_peaks` for arguments that are already checked, moved by `shift` hertz."""
    peaks = still_water_peaks(look, frequency, depth)
    cases = Cases.spanning(*peaks.values(), shift)
    offsets = np.stack([cases.flatten(peaks[name]) for name in PEAKS], axis=-1)
    doppler = cases.flatten(shift)[:, None, None] + offsets[..., None] * [-1, 1]
    return cases, xr.Variable(
        (*cases.dims, "peak", "side"),
        doppler.reshape(*cases.shape, len(PEAKS), 2),
        described("Doppler frequency of the peak", "Hz"),
    )


SIDES = xr.Variable(
    "side",
    np.array(["negative", "positive"], object),
    {"long_name": "side of the spectrum: negative for receding waves, positive for approaching"},
)


# Built once, since an index of words takes longer than a cross section's sums.
PEAK_COORDINATES = xr.Coordinates(
    {"peak": ("peak", np.array(PEAKS, object), {"long_name": "singular peak"}), "side": SIDES}
)


def frequency_parameter(frequency: Any) -> Any:
    """A checked radio frequency, or labelled array of them."""
    checks.radio_frequency(frequency)
    return parameter(frequency, "frequency", unit="Hz")


def depth_parameter(depth: Any) -> Any:
    """A checked depth, or labelled array of them. None is deep water."""
    depth = math.inf if depth is None else depth
    return parameter(depth, "depth", infinite=True, **bounds.DEPTH)


def single_depth(depth: Any) -> float:
    """A checked depth, where an array of them has no meaning."""
    return checks.number(depth_parameter(depth), "depth", infinite=True)


def _wave_frequency(wavenumber: Any, depth: Any) -> Any:
    if isinstance(depth, xr.DataArray):
        return xr.apply_ufunc(np.vectorize(wave_frequency), wavenumber, depth)
    return wave_frequency(wavenumber, depth)
