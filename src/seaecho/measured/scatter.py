"""The scatter of an averaged periodogram: each bin is its mean times a gamma variate."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammainccinv

_MOST_AVERAGES = 1e4  # a spectrum with no scatter counts as this many
_ENOUGH_BINS = 80  # to measure the scatter by
_LAGS = np.arange(-12, 13)  # bins, beyond which no window makes them alike
_APART = (3, 4, 5)  # bins; neighbours this far off are nearly independent
_MOST_CORRELATION = 0.85  # that of a Blackman-Harris window, and a little more
_PEAK = 30  # times the median square, or 3.7 standard deviations; a sharper bend is a peak's


class BinScatter(NamedTuple):
    """How the bins of a spectrum vary about their means."""

    averages: float  # the gamma shape of one bin
    correlation: float  # between neighbours; a window makes it fall as a Gaussian of the lag

    @property
    def bins_per_sample(self) -> float:
        """How many bins of a long run are worth one independent bin."""
        return float(np.sum(self.correlation ** (_LAGS**2)))

    @property
    def median(self) -> float:
        """The median of a bin over its mean."""
        return self.upper_quantile(1 / 2)

    @property
    def window_width(self) -> float:
        """The standard deviation in bins to which such a window spreads a tone."""
        return 0.5 / math.sqrt(-math.log(self.correlation)) if self.correlation else 0.0

    def variance(self, weights: np.ndarray) -> float:
        """The variance of a weighted sum of neighbouring bins, each of mean one."""
        shared = np.convolve(weights, self.correlation ** (_LAGS**2))[_LAGS[-1] : _LAGS[0]]
        return float(shared @ weights) / self.averages

    def upper_quantile(self, probability: float, bins: int = 1) -> float:
        """The multiple of its expectation that the mean of some bins exceeds this often."""
        shape = bins**2 / self.variance(np.ones(bins))
        return float(gammainccinv(shape, probability) / shape)


def estimate_bin_scatter(
    power: np.ndarray, smooth: np.ndarray, averages: float | None
) -> BinScatter:
    """The scatter of positive powers with NaN gaps, from the `smooth` bins if there are enough."""
    level = np.log(power)
    if np.isfinite(level[smooth]).sum() >= _ENOUGH_BINS:
        level = np.where(smooth, level, np.nan)
    near, far = _roughness(level, (1,)), _roughness(level, _APART)
    if far < 1 / _MOST_AVERAGES:
        return BinScatter(averages or _MOST_AVERAGES, 0.0)
    # Neighbours with the correlation ρ bend less than distant bins, by 1 − (4ρ − ρ⁴) / 3.
    trials = np.linspace(_MOST_CORRELATION, 0)
    correlation = float(np.interp(near / far, 1 - (4 * trials - trials**4) / 3, trials))
    if correlation < 2 / math.sqrt(np.isfinite(level).sum()):  # no more than chance gives
        correlation, far = 0.0, (near + far) / 2
    # The variance of the logarithm is the trigamma function, which is nearly 1/(averages − ½).
    return BinScatter(averages or max(1 / far + 0.5, 1.0), correlation)


def _roughness(level: np.ndarray, lags: tuple[int, ...]) -> float:
    """The variance that independent bins need to give these second differences, peaks aside."""
    bends = np.concatenate([level[2 * n :] - 2 * level[n:-n] + level[: -2 * n] for n in lags])
    squares = bends[np.isfinite(bends)] ** 2 / 6
    if not squares.size:
        return 0.0
    return float(squares[squares <= _PEAK * np.median(squares)].mean())


def deviance(ratio: np.ndarray) -> np.ndarray:
    """The signed root of the gamma deviance of a ratio of measured to expected power.

    Half its square, times the gamma shape, is Whittle's negative log likelihood.
    """
    excess = ratio - 1
    return np.sign(excess) * np.sqrt(2 * np.maximum(excess - np.log(ratio), 0))


def deviance_slope(ratio: np.ndarray, residual: np.ndarray) -> np.ndarray:
    """The derivative of a `deviance` residual by the logarithm of its ratio."""
    return np.divide(ratio - 1, residual, out=np.ones_like(ratio), where=~np.isclose(ratio, 1))
