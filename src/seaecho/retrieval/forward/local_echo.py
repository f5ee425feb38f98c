"""The echo of seas near one sea, at a twentieth of the cost.

The second order is a sum of products of a longer and a shorter wave. So about an anchor E₀, where a
band has the echo C₀ and the Jacobian J, it is taken to be

    C(E) = [C₀ + L (E − E₀)] · (S E / S E₀)ⁿ,   n = S E₀ / C₀

with S the positive part of J for the short waves, and L = J − S. The value and the slope are exact
at the anchor, and a fit moves the anchor as it goes.
"""

import functools
from typing import NamedTuple

import numpy as np

from seaecho.compiled import hot_kernel
from seaecho.retrieval.forward.sea_model import single_precision

SHORT_WAVES = 0.68  # of the Bragg frequency; of two waves that scatter, the shorter is above it
_STEEPEST = 3  # the highest n; it is about one, but for a band with next to no echo
_LEAST = 1e-3  # of the anchor's echo; the linear factor is held above this


class Nearby(NamedTuple):
    """The echo of one sea, on (bands, looks)."""

    echo: np.ndarray
    short_waves: np.ndarray  # ln S E / S E₀
    by_linear: np.ndarray  # the derivatives of the echo by L E
    by_short: np.ndarray  # and by S E


class LocalEcho:
    """`echo` is C₀ on (bands, looks), and `slopes` is J on (bands, looks, the flat `grid`).

    `short` is the first point of the grid that holds a short wave.
    """

    def __init__(self, grid: np.ndarray, echo: np.ndarray, slopes: np.ndarray, short: int) -> None:
        self.grid, self.echo, self._short = grid, echo + 1e-12 * echo.max(), short
        self._slopes = np.ascontiguousarray(slopes)
        self._at_anchor = self._products(grid)[1]
        self._power = np.minimum(self._at_anchor / self.echo, _STEEPEST)

    def _products(self, grid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """L (E − E₀) and S E."""
        products = np.empty((2, *self.echo.shape))
        change = single_precision(grid - self.grid)
        _fill_products(self._slopes, single_precision(grid), change, self._short, products)
        return products[0], products[1] + 1e-9 * self.echo

    def at(self, grid: np.ndarray) -> Nearby:
        change, of_short = self._products(grid)
        short_waves, linear = np.log(of_short / self._at_anchor), self.echo + change
        scale, least = np.exp(short_waves * self._power), _LEAST * self.echo
        echo = scale * np.maximum(linear, least)
        return Nearby(echo, short_waves, scale * (linear > least), echo * self._power / of_short)

    def slopes(self, nearby: Nearby, weights: np.ndarray) -> np.ndarray:
        """The derivatives by the grid of sums over the looks, whose `weights` are on (sums, bands,
        looks). They come as (sums, bands, grid)."""
        factors = single_precision(
            np.array([weights * nearby.by_linear, weights * nearby.by_short])
        )
        slopes = np.empty((*weights.shape[:2], self.grid.size), self._slopes.dtype)
        _fill_slopes(self._slopes, factors, self._short, slopes)
        return slopes

    def long_wave_change(self, grid: np.ndarray, bands: slice) -> np.ndarray:
        """The share by which the long waves would change these bands, were all changes alike."""
        change = np.abs(grid - self.grid)[: self._short]
        return np.abs(self._slopes[bands, :, : self._short]) @ change / self.echo[bands]


# Sums in any order let these loops use vector instructions.
_vector_kernel = functools.partial(hot_kernel, fastmath=True)


@_vector_kernel
def _fill_products(
    slopes: np.ndarray, grid: np.ndarray, change: np.ndarray, short: int, products: np.ndarray
) -> None:
    for band in range(slopes.shape[0]):
        for look in range(slopes.shape[1]):
            row = slopes[band, look]
            linear = of_short = zero = np.float32(0)
            for point in range(np.uint64(short)):
                linear += row[point] * change[point]
            for point in range(np.uint64(short), np.uint64(row.size)):
                positive = max(row[point], zero)
                linear += (row[point] - positive) * change[point]
                of_short += positive * grid[point]
            products[0, band, look], products[1, band, look] = linear, of_short


@_vector_kernel
def _fill_slopes(slopes: np.ndarray, factors: np.ndarray, short: int, sums: np.ndarray) -> None:
    for band in range(slopes.shape[0]):
        for each in range(len(sums)):
            total = sums[each, band]
            total[:] = 0
            for look in range(slopes.shape[1]):
                row = slopes[band, look]
                linear, of_short = factors[0, each, band, look], factors[1, each, band, look]
                for point in range(np.uint64(short)):
                    total[point] += linear * row[point]
                for point in range(np.uint64(short), np.uint64(row.size)):
                    total[point] += (of_short if row[point] > 0 else linear) * row[point]
