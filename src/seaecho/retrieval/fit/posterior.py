"""The most probable sea near a first guess, and how probable it is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, cho_factor, cho_solve, lapack

from seaecho.retrieval.fit.likelihood import BandErrors, BandShares, ErrorScales, band_errors
from seaecho.retrieval.forward.model import SHIFT, Echo, ForwardModel
from seaecho.retrieval.forward.sea_model import (
    LEVEL,
    LINEAR_STEP,
    LOWEST_PEAK,
    LOWEST_PEAK_STD,
    PEAK,
    SIZE,
    WAVES_FROM,
    SeaModel,
    system_prior,
)

# Each scale's prior is worth this many observations of this value.
_USUAL_SCALES, _USUAL_WEIGHT = ErrorScales(0.04, 0.04, 0.04, 0.15), ErrorScales(1, 1, 1, 3)
# The steps over which the model is nearly linear in the correction, and in a nuisance parameter.
_LINEAR_CORRECTION, _LINEAR_NUISANCE = 0.7, 2.0
_DAMPING = 4  # the factor by which it changes
_SCALE_ROUNDS = 4  # after which the scales change by a few percent


class Effort(NamedTuple):
    """How far a descent goes: so many steps, or until one would gain less than the tolerance."""

    steps: int
    tolerance: float


class Parameters(NamedTuple):
    """The values that a fit adjusts."""

    systems: np.ndarray  # (systems, SIZE), the wind sea first
    correction: np.ndarray  # empty while the systems are being placed
    nuisances: np.ndarray  # (looks, values)

    @property
    def flat(self) -> np.ndarray:
        return np.concatenate([part.ravel() for part in self])

    def moved(self, step: np.ndarray) -> "Parameters":
        first, second = self.systems.size, self.systems.size + self.correction.size
        parts = step[:first], step[first:second], step[second:]
        return Parameters(
            *(old + new.reshape(old.shape) for old, new in zip(self, parts, strict=True))
        )


class Sector(NamedTuple):
    """One sector of the even prior on a system's direction, as a Gaussian."""

    system: int
    waves_from: float  # radians
    width: float


class Prior(NamedTuple):
    """The negative log prior about a guess, and its derivatives by each value."""

    cost: float
    departure: np.ndarray  # from the mean
    std: np.ndarray
    gradient: np.ndarray
    curvature: np.ndarray


@dataclass(frozen=True, eq=False)
class Fit:
    """A guess, with the model and the posterior about it. Derivatives are made when needed."""

    posterior: "Posterior"
    guess: Parameters
    prior: Prior
    grids: np.ndarray  # E of each system
    by_systems: np.ndarray  # the derivatives of their sum by the systems' values
    echoes: list[Echo]
    residuals: list[tuple[np.ndarray, np.ndarray]]  # of each look, with their slopes
    cost: float  # the negative log posterior

    @cached_property
    def jacobians(self) -> list[np.ndarray]:
        """Of each look's residuals, as (all the values, bands)."""
        systems, first = self.guess.systems.size, self.prior.std.size - self.guess.nuisances.size
        jacobians = []
        for n, (echo, (_, slope)) in enumerate(zip(self.echoes, self.residuals, strict=True)):
            jacobian = np.zeros((self.prior.std.size, slope.size))
            jacobian[:systems] = (echo.by_sea @ self.by_systems.T).T
            if self.guess.correction.size:
                by_correction = self.posterior.sea_model.by_correction
                jacobian[systems:first] = by_correction(echo.by_sea, self.grids.sum(axis=0))
            own = jacobian[first:].reshape(*self.guess.nuisances.shape, -1)
            own[n] = echo.by_nuisance.T
            jacobians.append(-slope * jacobian)
        return jacobians

    @cached_property
    def _derivatives(self) -> tuple[np.ndarray, np.ndarray]:
        looks = list(zip(self.posterior.errors, self.jacobians, self.residuals, strict=True))
        white = [jacobian @ errors.whitening.T for errors, jacobian, _ in looks]
        residual = np.concatenate([errors.whitening @ each for errors, _, (each, _) in looks])
        jacobian = np.concatenate(white, axis=1)
        curvature = jacobian @ jacobian.T
        curvature.flat[:: len(curvature) + 1] += self.prior.curvature
        return self.prior.gradient + jacobian @ residual, curvature

    @property
    def gradient(self) -> np.ndarray:
        return self._derivatives[0]

    @property
    def curvature(self) -> np.ndarray:
        return self._derivatives[1]

    @cached_property
    def covariance(self) -> np.ndarray:
        return _inverse(self.curvature)

    @cached_property
    def minus_log_evidence(self) -> float:
        """The negative log evidence, by Laplace's method; it charges for each added system."""
        narrowing = np.log(np.diag(np.linalg.cholesky(self.curvature)) * self.prior.std).sum()
        return self.cost + narrowing + self.posterior.cost_of_errors


@dataclass(frozen=True)
class Posterior:
    """The looks at one sea, with the errors that they are taken to have."""

    sea_model: SeaModel
    looks: Sequence[ForwardModel]
    scales: ErrorScales
    errors: Sequence[BandErrors]
    sector: Sector | None = None
    freedom: ErrorScales = _USUAL_WEIGHT  # the observations that each scale rests on

    @classmethod
    def with_model_error(
        cls, sea_model: SeaModel, looks: Sequence[ForwardModel], error: float
    ) -> "Posterior":
        """One that allows a guess this `error` in ln power, in every band."""
        scales, errors = ErrorScales(error, error, error, _USUAL_SCALES.correction), []
        for look in looks:
            none = np.zeros(look.bands.measured.size)
            errors.append(band_errors(look, scales, BandShares(none + 1, none), none))
        return cls(sea_model, looks, scales, errors)

    @cached_property
    def cost_of_errors(self) -> float:
        """The charge for larger errors, by which fits under two posteriors can be compared."""
        scales = np.divide(self.scales, _USUAL_SCALES)
        prior = np.dot(_USUAL_WEIGHT, np.log(scales) + 0.5 / scales**2)
        return prior - sum(np.log(np.diag(errors.whitening)).sum() for errors in self.errors)

    def at(self, guess: Parameters, near: Fit | None = None) -> Fit:
        """The fit of a guess. It is exact, unless it may start from the echoes of one `near` it."""
        grids, by_systems = self.sea_model.sea(guess.systems, guess.correction)
        grid, prior, echoes, residuals = grids.sum(axis=0), self._prior(guess), [], []
        cost = prior.cost
        for n, (look, errors) in enumerate(zip(self.looks, self.errors, strict=True)):
            earlier = near.echoes[n] if near else None
            echoes.append(look.echo(grid, guess.nuisances[n], earlier, self.scales.rough_error))
            residuals.append(errors.residual(look.bands.measured / echoes[n].total))
            cost += 0.5 * np.square(errors.whitening @ residuals[n][0]).sum()
        return Fit(self, guess, prior, grids, by_systems, echoes, residuals, cost)

    def optimised(
        self,
        guess: Parameters,
        near: Fit | None = None,
        *,
        effort: Effort,
        bar: float = math.inf,
    ) -> Fit:
        """Levenberg and Marquardt's descent. It gives up if the remaining steps could not bring
        `minus_log_evidence` down to the `bar`."""
        fit, damping = self.at(guess, near), 1.0
        linear_steps = Parameters(
            np.tile(LINEAR_STEP, (len(guess.systems), 1)),
            np.full(guess.correction.size, _LINEAR_CORRECTION),
            np.full(guess.nuisances.shape, _LINEAR_NUISANCE),
        ).flat
        levels = Parameters(*(np.zeros(part.shape) for part in guess))
        levels.systems[1:, LEVEL] = levels.nuisances[:, SHIFT + 1 :] = 1
        for left in range(effort.steps, 0, -1):
            # Gauss and Newton leave out that a level's own exponential bends, and so overshoot
            # wherever the data press a faint part down against its prior.
            bend = levels.flat * np.maximum(fit.gradient - fit.prior.gradient, 0)
            while True:
                damped = fit.curvature + np.diag(bend + damping / linear_steps**2)
                step = -cho_solve(cho_factor(damped, check_finite=False), fit.gradient)
                if np.abs(step / linear_steps).max() < 2:
                    break
                damping *= _DAMPING
            promised = float(-step @ (fit.gradient + (fit.curvature @ step + bend * step) / 2))
            if promised * max(damping, 1) < effort.tolerance:
                break
            if left < effort.steps - 1 and fit.minus_log_evidence - left * promised > bar:
                break
            trial = self.at(fit.guess.moved(step), fit)
            gained = fit.cost - trial.cost
            damping *= 1 / _DAMPING if gained > promised / 2 else _DAMPING
            fit = trial if gained > 0 else fit
        return fit

    def with_fitted_scales(self, fit: Fit) -> "Posterior":
        """The posterior whose scales make the data most probable, by MacKay's (1992) iteration."""
        errors = self._errors_about(fit, self.scales)
        jacobian = np.concatenate(fit.jacobians, axis=1)
        residual = np.concatenate([residual for residual, _ in fit.residuals])
        innovation = residual - fit.prior.departure @ jacobian
        in_correction = np.zeros(len(jacobian), bool)
        in_correction[fit.guess.systems.size :][: fit.guess.correction.size] = True
        fixed, free = (jacobian.T * fit.prior.std)[:, ~in_correction], jacobian[in_correction]
        known = fixed @ fixed.T + block_diag(*(each.known for each in errors))
        patterns = zip(*(each.patterns for each in errors), strict=True)
        parts = np.array([*(block_diag(*blocks) for blocks in patterns), free.T @ free])
        variances = np.square(self.scales)
        for _ in range(_SCALE_ROUNDS):
            precision = _inverse(known + np.tensordot(variances, parts, 1))
            pull = precision @ innovation
            seen = variances**2 * (parts @ pull @ pull) + np.square(_USUAL_SCALES) * _USUAL_WEIGHT
            freedom = variances * np.tensordot(parts, precision) + _USUAL_WEIGHT
            variances = seen / freedom
        scales = ErrorScales(*np.sqrt(variances))
        errors = self._errors_about(fit, scales)
        return replace(self, scales=scales, errors=errors, freedom=ErrorScales(*freedom))

    def _errors_about(self, fit: Fit, scales: ErrorScales) -> list[BandErrors]:
        return [
            band_errors(
                look,
                scales,
                BandShares(
                    np.where(look.bands.is_line, 1, (echo.second_order + echo.lines) / echo.total),
                    # A merged line's shape is surer than a skirt's.
                    (echo.leakage + echo.lines / 2 * ~look.bands.is_line) / echo.total,
                ),
                np.log(look.bands.measured / echo.total),
            )
            for look, echo in zip(self.looks, fit.echoes, strict=True)
        ]

    def _prior(self, guess: Parameters) -> Prior:
        mean, std = system_prior(len(guess.systems))
        mean[:, WAVES_FROM], cost = guess.systems[:, WAVES_FROM], 0.0  # no direction is preferred
        if sector := self.sector:
            mean[sector.system, WAVES_FROM] = sector.waves_from
            std[sector.system, WAVES_FROM] = sector.width / 2
            cost = math.log(2 * math.pi / sector.width)
        means = np.array([look.nuisance_mean for look in self.looks])
        stds = np.array([look.nuisance_std for look in self.looks])
        departure = guess.flat - Parameters(mean, 0 * guess.correction, means).flat
        std = Parameters(std, 0 * guess.correction + self.scales.correction, stds).flat
        gradient, curvature = departure / std**2, std**-2
        too_low = np.minimum(guess.systems[:, PEAK] - LOWEST_PEAK, 0) / LOWEST_PEAK_STD
        cost += 0.5 * (departure @ gradient + too_low @ too_low)
        gradient[PEAK : mean.size : SIZE] += too_low / LOWEST_PEAK_STD
        curvature[PEAK : mean.size : SIZE] += (too_low < 0) / LOWEST_PEAK_STD**2
        return Prior(cost, departure, std, gradient, curvature)


def _inverse(positive: np.ndarray) -> np.ndarray:
    upper = np.triu(lapack.dpotri(cho_factor(positive, check_finite=False)[0])[0])
    return upper + np.triu(upper, 1).T
