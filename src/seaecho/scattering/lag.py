"""Products in lag: the one stage that follows the operator.

Whatever multiplies the echo in time multiplies its autocorrelation R(τ), and so blurs its spectrum.
Long waves, a swaying antenna, a Doppler window and a spread of currents all do. Each is a
`Modulation`, and `modulated` applies any of them to spectra on even bins.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft
from scipy.special import jv, ndtr

WEAKEST_SIDEBAND = 1e-9  # the share of an echo below which a sideband is left out


@dataclass(frozen=True)
class Lags:
    """A circle of `size` Doppler cells, each `step` hertz wide, and the lags of its transform."""

    step: float
    size: int

    @property
    def doppler(self) -> np.ndarray:
        """The cells' centres. The first is at zero, and the negative ones come last."""
        return fft.fftfreq(self.size) * self.size * self.step

    def correlation(self, power: np.ndarray) -> np.ndarray:
        """R at the lags n / (size · step) ≥ 0, from the power in each cell on a last axis."""
        return fft.rfft(power, self.size)

    def power(self, correlation: np.ndarray) -> np.ndarray:
        return fft.irfft(correlation, self.size)


# The factor on R at each lag. It is the transform of powers, so no spectrum turns negative.
Modulation = Callable[[Lags], np.ndarray]


def _spread(below: Callable[[np.ndarray], np.ndarray], width: Any) -> Modulation:
    """Shifts of which the share `below(x)` is less than x times `width`, which may be an array."""

    def factor(lags: Lags) -> np.ndarray:
        scale = np.maximum(np.expand_dims(width, -1) / lags.step, 1e-6)
        low, high = (below((lags.doppler / lags.step + side) / scale) for side in (-0.5, 0.5))
        return lags.correlation(high - low)

    return factor if np.any(width) else lambda lags: np.ones(1)


def gaussian_spread(deviation: Any) -> Modulation:
    """Shifts with this standard deviation in hertz, as from currents that vary over a patch."""
    return _spread(ndtr, deviation)


def even_spread(reach: float) -> Modulation:
    """The mean over all shifts of up to `reach` hertz."""
    return _spread(lambda x: np.clip(x, -1, 1) / 2, reach)


def window_correlation(taper: np.ndarray) -> np.ndarray:
    """The factor that a transform's window puts on R, at lags of 0, 1, 2 samples and so on."""
    correlation = fft.irfft(np.abs(fft.rfft(taper, 2 * taper.size)) ** 2)[: taper.size]
    return correlation / correlation[0]


def doppler_window(taper: Callable[[int], np.ndarray], duration: float) -> Modulation:
    """A transform of `duration` seconds, whose weights `taper` gives for any number of samples.

    The cells must be at most half as wide as its bins.
    """

    def factor(lags: Lags) -> np.ndarray:
        samples = max(round(duration * lags.size * lags.step), 3)
        return np.pad(window_correlation(taper(samples)), (0, lags.size // 2 + 1 - samples))

    return factor


def measured_spread(offsets: np.ndarray, profile: np.ndarray) -> Modulation:
    """Shifts in proportion to a `profile`, such as a line's, on even bins at `offsets` hertz."""
    step = (offsets[-1] - offsets[0]) / (offsets.size - 1)
    edges = np.append(offsets, offsets[-1] + step) - step / 2
    below = np.append(0, np.cumsum(profile)) / profile.sum()

    def factor(lags: Lags) -> np.ndarray:
        cells = np.add.outer([-lags.step / 2, lags.step / 2], lags.doppler)
        low, high = np.interp(cells, edges, below)
        return lags.correlation(high - low)

    return factor


def shifted(shifts: np.ndarray) -> Modulation:
    """A row for each shift in hertz, which is exact for a spectrum that is level in each cell."""

    def factor(lags: Lags) -> np.ndarray:
        cell, beyond = np.divmod(shifts / lags.step, 1)
        power, rows = np.zeros((shifts.size, lags.size)), np.arange(shifts.size)
        power[rows, cell.astype(int) % lags.size] = 1 - beyond
        power[rows, (cell.astype(int) + 1) % lags.size] = beyond
        return lags.correlation(power)

    return factor


def blend(shares: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """A matrix product without BLAS, whose idle threads would spin on the cores that ours need."""
    rows = np.ascontiguousarray(rows)
    return np.einsum("ij,jk->ik", shares, rows.view(float)).view(rows.dtype)


def bessel_shares(amplitude: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The orders n of a sinusoidal phase's sidebands, and Jₙ² for each `amplitude` in radians."""
    largest = amplitude.max()
    orders = np.arange(math.ceil(largest + 6 * largest ** (1 / 3)) + 2)
    orders = orders[: 1 + np.flatnonzero(jv(orders, largest) ** 2 > WEAKEST_SIDEBAND)[-1]]
    shares = jv(orders, amplitude[:, None]) ** 2
    return np.append(-orders[:0:-1], orders), np.hstack([shares[:, :0:-1], shares])


def sinusoidal_phase(frequency: float, amplitude: np.ndarray) -> Modulation:
    """A row for each `amplitude` in radians of a phase that swings at this frequency in hertz."""
    orders, shares = bessel_shares(amplitude)
    return lambda lags: blend(shares, shifted(frequency * orders)(lags).real)


def random_phase(lags: Lags, spectrum: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The factor exp(C − C(0)) of a Gaussian phase, whose variance in each cell is `spectrum`.

    It comes as the sum of exp(−C(0)), which is the share of a line that stays one, and the rest.
    The rest keeps its precision however small the phase is.
    """
    covariance = lags.correlation(spectrum).real
    variance, top = covariance[..., :1], np.maximum(covariance, 0)
    return np.exp(-variance), np.exp(top - variance) * (np.expm1(covariance - top) - np.expm1(-top))


def modulated(
    spectra: np.ndarray,
    step: float,
    *modulations: Modulation,
    margin: float,
    sums: np.ndarray | None = None,
) -> np.ndarray:
    """Spectra on a last axis of bins `step` hertz wide, after these modulations.

    `margin` is how far they spread a line, in hertz. Beyond its ends a spectrum is taken to stay
    level, so a caller that needs the ends right gives that much more on each side. With `sums`,
    the rows from each of these indices to the next are added together.
    """
    bins, extra = spectra.shape[-1], math.ceil(margin / step)
    lags = Lags(step, fft.next_fast_len(bins + 2 * extra, real=True))
    padded = np.pad(spectra, [*[(0, 0)] * (spectra.ndim - 1), (extra, extra)], "edge")
    product = math.prod((each(lags) for each in modulations), start=lags.correlation(padded))
    if sums is not None and sums.size < product.shape[-2]:
        product = np.add.reduceat(product, sums, axis=-2)
    return np.maximum(lags.power(product)[..., extra : extra + bins], 0)
