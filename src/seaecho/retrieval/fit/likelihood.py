"""How far a look's bands may lie from a model that has the right sea.

The likelihood is Whittle's, written as a sum of squared gamma deviances so that Gauss-Newton steps
apply. The model's own, log-normal, errors widen it. Each kind has a pattern over the bands, and a
size that the data settle.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from seaecho.measured.scatter import deviance, deviance_slope
from seaecho.retrieval.forward.model import ForwardModel

# Hertz over which an error is alike: about the width of a sideband's peak, of a line, and of a
# band of interference.
_ALONG_ECHO, _ALONG_LEAKAGE, _ALONG_FLOOR = 0.05, 0.015, 0.15
_BETWEEN_BEAMS = 0.5  # how alike it is in two beams of one antenna, which overlap
_NEAR_LINE = 0.4  # Bragg frequencies; the reach of a sideband, out to the harmonic peak
_ERROR_SIZES = (0.3, 2)  # of the error at that reach: the least, by a line, and the most
_ASIDE = 100  # times its variance, with which a band counts for nothing
_LEAKAGE_ERROR = 0.5  # of ln power: skirts and strays have only roughly the shapes that we give
_ORDINARY = 3.0  # deviations; a residual beyond this counts for less
_OUTLIER = 4.0  # and beyond this the band is set aside, as a ship or interference


class ErrorScales(NamedTuple):
    """Standard deviations of natural logarithms, which the data themselves settle."""

    rough_error: float  # of the echo, from band to band
    smooth_error: float  # of the echo, along a sideband
    floor_error: float  # of the noise, which may not be white
    correction: float  # of the sea about its systems


class BandShares(NamedTuple):
    """What each band is made of."""

    echo: np.ndarray  # the second order; one in a line's band
    leakage: np.ndarray


@dataclass(frozen=True)
class BandErrors:
    """The covariance of one look's residuals."""

    known: np.ndarray  # the part that does not depend on the scales
    patterns: np.ndarray  # the part per unit of each error's scale squared
    deviation: np.ndarray  # of each band, were it no outlier
    covariance: np.ndarray
    ordinary: np.ndarray  # the residual beyond which a band counts for less
    modelled: np.ndarray  # the share of each band's variance that is the model's error
    set_aside: np.ndarray  # whether each band is an outlier, which the fit all but ignores

    @functools.cached_property
    def whitening(self) -> np.ndarray:
        """The triangle that makes these errors independent, and of variance one."""
        root = np.linalg.cholesky(self.covariance)
        return solve_triangular(root, np.eye(len(root)), lower=True, check_finite=False)

    def residual(self, ratio: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The residuals of ratios of measured to modelled power, and their slopes by ln ratio.

        Scatter is gamma and the model's error is log-normal, both of mean one. A band's residual
        is that of each, in proportion to its variance.
        """
        gamma, log_normal = deviance(ratio), np.log(ratio) + self.deviation**2 / 2
        share = self.modelled
        residual, slope = robust_residual(share * log_normal + (1 - share) * gamma, self.ordinary)
        return residual, slope * (share + (1 - share) * deviance_slope(ratio, gamma))


def robust_residual(residual: np.ndarray, ordinary: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Residuals whose squares grow only as a logarithm beyond the ordinary, and their slopes."""
    beyond = np.maximum(np.abs(residual) / ordinary, 1)
    growth = np.sqrt(1 + 2 * np.log(beyond))
    return residual * growth / beyond, 1 / (beyond * growth)


def band_errors(
    look: ForwardModel, scales: ErrorScales, shares: BandShares, misfit: np.ndarray
) -> BandErrors:
    """The errors of a look's bands. One whose `misfit` in ln power is outlier is set aside."""
    bands = look.bands
    centre = (bands.low + bands.high) / 2
    shared = np.where(bands.beam[:, None] == bands.beam, 1, _BETWEEN_BEAMS)
    echo, leakage, along_floor = (
        np.exp(-np.abs(centre[:, None] - centre) / reach) * shared
        for reach in (_ALONG_ECHO, _ALONG_LEAKAGE, _ALONG_FLOOR)
    )

    def alike(size: np.ndarray, likeness: np.ndarray) -> np.ndarray:
        return likeness * size * size[:, None]

    # The theory is surest beside a line, where long waves only move the Bragg wave to and fro.
    error_size = np.clip(np.abs(np.abs(centre) / look.lines.bragg - 1) / _NEAR_LINE, *_ERROR_SIZES)
    # The stronger line is the yardstick. The weaker samples a narrow trough of directions.
    weaker = bands.measured < bands.measured[bands.is_line].max(initial=0)
    error_size = np.where(bands.is_line, weaker, shares.echo * error_size)
    floor = np.clip(1 - shares.echo - shares.leakage, 0, 1)
    patterns = np.array(
        [np.diag(shares.echo**2), alike(error_size, echo), alike(floor, along_floor)]
    )
    scatter = np.diag(bands.variance) if bands.covariance is None else bands.covariance
    known = scatter + alike(_LEAKAGE_ERROR * shares.leakage, leakage)
    covariance = known + np.tensordot(np.square(scales[: len(patterns)]), patterns, 1)
    deviation = np.sqrt(np.diag(covariance))
    # Ships add power, and a filter's notch goes below the noise. Any other lack is the sea's.
    notch = np.log(look.lines.noise / bands.measured)
    excess = np.maximum(misfit, np.minimum(-misfit, notch))
    outlier = (excess > _OUTLIER * deviation) & ~bands.is_line
    aside = np.diag(_ASIDE * deviation**2 * outlier)
    # No ship takes power out of a line, and a fit that may miss one has lost its yardstick.
    ordinary = np.where(bands.is_line, np.inf, _ORDINARY * deviation)
    modelled = 1 - bands.variance / deviation**2
    covariance += aside
    return BandErrors(known + aside, patterns, deviation, covariance, ordinary, modelled, outlier)
