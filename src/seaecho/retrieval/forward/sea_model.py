"""The seas that a retrieval can find, and how likely each is before any measurement.

    E(f, θ) = (wind sea + up to two swells) · exp(correction)

Each system has a peak, a power-law tail and a lobe of directions. The correction is a Gaussian
process in ln f and θ, which frees the spectrum from those shapes as far as the data ask.
"""

import functools
import math
from collections.abc import Sequence
from math import log
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from seaecho.compiled import hot_kernel
from seaecho.measured.lines.finder import LONGEST_WAVE
from seaecho.measured.lines.narrow import Lines

DIRECTIONS = 24
_ANCHOR = log(0.35)  # a wind sea's level and spreading are those at this frequency in hertz
_HIGHEST = 2.2  # Bragg frequencies; shorter waves echo only about zero Doppler
_STEP = 0.05  # of the frequency: the grid's step for swell
_SHORT = 0.5  # Hz, from which the step is twice that
_LEAST_MODE = 0.01  # of the first mode's variance; the correction has no weaker mode
_PEAK_WIDTH = 0.08  # in ln f, as in JONSWAP
_NEGLIGIBLE = 1e-15  # m²/Hz/degree


class System(NamedTuple):
    """S ∝ f⁻ⁿ exp(−n/4 (fp/f)⁴) γ^r, spread as (δ + cos²½(θ − θ₀))^s with s ∝ f^narrowing.

    With δ = 0 that is cos-2s, and a larger δ sends some waves against the wind.
    """

    log_level: float  # of f⁻ⁿ in m²/Hz: at 0.35 Hz for a wind sea, and at the peak for a swell
    log_peak: float
    log_tail: float
    log_gamma: float
    waves_from: float  # radians
    log_spreading: float
    narrowing: float
    log_upwind: float


SIZE = len(System._fields)
LEVEL, PEAK, WAVES_FROM = map(System._fields.index, ("log_level", "log_peak", "waves_from"))
_ANY_DIRECTION = math.sqrt(2 * math.pi)  # a Gaussian this wide has the density of an even circle

# Means and standard deviations. The wind sea's level is that of Phillips's constant, 0.0081.
WIND_SEA = System(log(0.095), log(0.17), log(4.7), log(2), 0.0, log(2.5), -0.4, log(0.03))
SWELL = System(log(2), log(0.09), log(5.5), log(2.5), 0.0, log(15), -0.3, log(0.03))
_WIND_SEA_STD = System(0.8, 0.6, 0.12, 0.6, _ANY_DIRECTION, 0.6, 0.7, 2.0)
_SWELL_STD = System(1.8, 0.35, 0.35, 0.7, _ANY_DIRECTION, 0.8, 0.8, 1.0)
# Peak periods beyond 20 s are far rarer than those Gaussians say, so the prior falls off there.
LOWEST_PEAK, LOWEST_PEAK_STD = log(0.05), 0.05
# The step over which each acts nearly linearly.
LINEAR_STEP = System(1.0, 0.12, 0.3, 0.7, 0.5, 0.7, 0.7, 2.0)

# For each harmonic of direction: its share of the correction, and its scales in ln f.
_HARMONICS = {
    0: (1.0, (0.1, 0.4)),
    1: (1.0, (0.12, 0.6)),
    2: (0.9, (0.12, 0.6)),
    3: (0.7, (0.15, 0.6)),
    4: (0.5, (0.2,)),
    5: (0.3, (0.2,)),
}


def system_prior(count: int) -> tuple[np.ndarray, np.ndarray]:
    """The means and standard deviations of a wind sea and its swells, as (count, SIZE)."""
    swells = count - 1
    return (
        np.array([WIND_SEA, *[SWELL] * swells]),
        np.array([_WIND_SEA_STD, *[_SWELL_STD] * swells]),
    )


def single_precision(values: np.ndarray, least: float = _NEGLIGIBLE) -> np.ndarray:
    """Values for quick products, without the tiny ones, whose products would be slow."""
    return (values * (np.abs(values) > least)).astype(np.float32)


class SeaModel:
    """Seas on a grid that holds the waves seen around Bragg lines of up to `bragg` hertz."""

    def __init__(self, bragg: float) -> None:
        frequency = [LONGEST_WAVE]
        while frequency[-1] < max(_HIGHEST * bragg, _SHORT):
            frequency.append(frequency[-1] * (1 + _STEP * (1 + min(frequency[-1] / _SHORT, 1))))
        self.frequency = np.array(frequency)
        self.direction = np.arange(DIRECTIONS) * 360 / DIRECTIONS
        self._log_frequency, self._angle = np.log(self.frequency), np.radians(self.direction)
        # The Gaussian process is a sum of patterns with unit normal weights. Each is a mode of
        # frequency times a harmonic of direction, whose order is negative for a sine.
        orders = [sign * order for order in _HARMONICS for sign in (1, -1)[: 2 if order else 1]]
        self._modes = [self._frequency_modes(*_HARMONICS[abs(order)]) for order in orders]
        self._waves = np.array(
            [np.sin(-n * self._angle) if n < 0 else np.cos(n * self._angle) for n in orders]
        )
        self.correction = np.vstack(list(map(np.kron, self._modes, self._waves)))
        self._all_modes = block_diag(*self._modes)

    @staticmethod
    def for_looks(looks: Sequence[Lines]) -> "SeaModel":
        """The model whose grid serves all these looks. A series of retrievals shares one."""
        return SeaModel.for_bragg(max(lines.bragg for lines in looks))

    @staticmethod
    def for_bragg(bragg: float) -> "SeaModel":
        return _shared(bragg)

    def first_above(self, frequency: float) -> int:
        """The first point of the flat grid that is not below this frequency."""
        return DIRECTIONS * int(np.searchsorted(self.frequency, frequency))

    def system(self, values: np.ndarray, *, swell: bool) -> np.ndarray:
        """E on the flat grid in m²/Hz/degree. In a sea, any system but the first is a swell."""
        return self.sea(np.array([values] * (1 + swell)), np.empty(0))[0][-1]

    def sea(self, systems: np.ndarray, correction: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """E of each system as (systems, grid), and the derivatives of their sum by the systems'
        values, as (values, grid) in single precision. The correction may be empty."""
        factor = np.ones((self.frequency.size, DIRECTIONS))
        if correction.size:
            harmonics = (correction @ self._all_modes).reshape(len(self._waves), -1)
            factor = np.exp(np.clip(harmonics.T @ self._waves, -20, 20))
        grids = np.empty((len(systems), *factor.shape))
        slopes = np.empty((len(systems), SIZE, *factor.shape), np.float32)
        for n, p in enumerate(map(System._make, systems.tolist())):
            turn, upwind = self._angle - p.waves_from, math.exp(p.log_upwind)
            lobe = upwind + np.cos(turn / 2) ** 2
            lobes = np.array([np.log(lobe / lobe.max()), np.sin(turn) / (2 * lobe), upwind / lobe])
            _fill_system(p, n > 0, self._log_frequency, lobes, factor, grids[n], slopes[n])
        return grids.reshape(len(systems), -1), slopes.reshape(systems.size, -1)

    def by_correction(self, by_sea: np.ndarray, grid: np.ndarray) -> np.ndarray:
        """Rows of derivatives by E at the sea `grid`, as columns of those by the weights of the
        correction."""
        patterns = grid.reshape(-1, 1, DIRECTIONS) * self._waves
        harmonics = patterns @ by_sea.reshape(len(by_sea), -1, DIRECTIONS).transpose(1, 2, 0)
        pairs = zip(self._modes, harmonics.swapaxes(0, 1), strict=True)
        return np.vstack([modes @ harmonic for modes, harmonic in pairs])

    def _frequency_modes(self, share: float, scales: tuple[float, ...]) -> np.ndarray:
        apart = self._log_frequency[:, None] - self._log_frequency
        covariance = np.mean([np.exp(-0.5 * (apart / s) ** 2) for s in scales], axis=0)
        variances, modes = np.linalg.eigh(covariance)
        kept = variances > _LEAST_MODE * variances.max()
        return share * (modes[:, kept] * np.sqrt(variances[kept])).T


_shared = functools.lru_cache(maxsize=2)(SeaModel)


@hot_kernel
def _fill_system(
    p: System,
    swell: bool,
    log_frequency: np.ndarray,
    lobes: np.ndarray,
    factor: np.ndarray,
    grid: np.ndarray,
    slopes: np.ndarray,
) -> None:
    """Set E of one system times `factor`, and its derivatives by each of the system's values.

    `lobes` holds ln(δ + cos²½(θ − θ₀)) less its peak, and its derivatives by θ₀ and by ln δ.
    """
    tail = math.exp(p.log_tail)
    for f in range(log_frequency.size):
        x = log_frequency[f] - p.log_peak
        u = x if swell else log_frequency[f] - _ANCHOR
        cutoff, crest = math.exp(min(-4 * x, 6)), math.exp(-0.5 * (x / _PEAK_WIDTH) ** 2)
        fall = -tail * (u + cutoff / 4)
        level = math.exp(min(max(p.log_level + fall + p.log_gamma * crest, -60), 12))
        by_peak = p.log_gamma * crest * x / _PEAK_WIDTH**2 - tail * cutoff
        spreading = math.exp(min(p.log_spreading + p.narrowing * u, 6))

        # The shares of the directions add up to one, so each slope loses its mean over them.
        total = width = turn = upwind = 0.0
        for d in range(DIRECTIONS):
            share = grid[f, d] = math.exp(max(spreading * lobes[0, d], -60))
            total, width = total + share, width + share * lobes[0, d]
            turn, upwind = turn + share * lobes[1, d], upwind + share * lobes[2, d]
        for d in range(DIRECTIONS):
            grid[f, d] *= level * factor[f, d] * DIRECTIONS / (360 * total)
            by_spreading = spreading * (lobes[0, d] - width / total)
            of_logarithm = System(
                log_level=1.0,
                log_peak=by_peak + (tail - p.narrowing * by_spreading) * swell,
                log_tail=fall,
                log_gamma=crest,
                waves_from=spreading * (lobes[1, d] - turn / total),
                log_spreading=by_spreading,
                narrowing=by_spreading * u,
                log_upwind=spreading * (lobes[2, d] - upwind / total),
            )
            for n in range(SIZE):
                slope = grid[f, d] * of_logarithm[n]
                slopes[n, f, d] = slope if abs(slope) > _NEGLIGIBLE else 0.0
