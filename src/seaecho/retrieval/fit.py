"""The most probable sea near a first guess, and how probable it is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from seaecho.retrieval.family import SIZE, STRIDE, WAVES_FROM, Family, system_prior
from seaecho.retrieval.forward import Echo, LookModel
from seaecho.retrieval.likelihood import Errors, Scales, Shares, errors_of

# Each scale's prior is worth this many observations of this value.
_USUAL_SCALES, _USUAL_WEIGHT = Scales(0.04, 0.04, 0.04, 0.15), np.array([1.0, 1.0, 1.0, 3.0])


class Guess(NamedTuple):
    """The values that a fit adjusts."""

    systems: np.ndarray  # (systems, SIZE), the wind sea first
    texture: np.ndarray  # empty while the systems are being placed
    radars: np.ndarray  # (looks, values)

    @property
    def flat(self) -> np.ndarray:
        return np.concatenate([part.ravel() for part in self])

    def moved(self, step: np.ndarray) -> "Guess":
        parts = np.split(step, np.cumsum([self.systems.size, self.texture.size]))
        return Guess(*(old + new.reshape(old.shape) for old, new in zip(self, parts, strict=True)))


@dataclass(frozen=True)
class Fit:
    """A guess, with the model and the posterior linearised about it."""

    guess: Guess
    grids: np.ndarray  # E of each system
    by_systems: np.ndarray  # the derivatives of their sum by the systems' values
    echoes: list[Echo]
    residuals: list[np.ndarray]
    jacobians: list[np.ndarray]  # of each look's residuals, by all the values
    cost: float  # the negative log posterior
    gradient: np.ndarray
    curvature: np.ndarray
    spread: np.ndarray  # of the prior

    @property
    def surprise(self) -> float:
        """The negative log evidence, by Laplace's method; it charges for each added system."""
        scaled = self.curvature * self.spread * self.spread[:, None]
        return self.cost + np.linalg.slogdet(scaled)[1] / 2


@dataclass(frozen=True)
class Posterior:
    """The looks at one sea, with the errors that they are taken to have."""

    family: Family
    looks: Sequence[LookModel]
    scales: Scales
    errors: Sequence[Errors]

    @classmethod
    def tolerant(cls, family: Family, looks: Sequence[LookModel], error: float) -> "Posterior":
        """One that allows a guess this `error` in ln power, wherever there is an echo."""
        scales, errors = Scales(error, error, error, _USUAL_SCALES.texture), []
        for look in looks:
            bands = look.bands
            share = np.clip(1 - look.lines.noise / bands.measured, 0.3, 1)
            beside_line = 3e-3 * bands.skirts[:, 2:].max(axis=(0, 1))
            leak = np.minimum(beside_line / bands.measured, 1)
            errors.append(errors_of(look, scales, Shares(share, leak), np.zeros(share.size)))
        return cls(family, looks, scales, errors)

    def at(self, guess: Guess) -> Fit:
        grids, by_systems = self.family.sea(guess.systems, guess.texture)
        grid, sea_values = grids.sum(axis=0), len(by_systems) + guess.texture.size
        departure, spread = self._prior(guess)
        cost = 0.5 * np.sum((departure / spread) ** 2)
        gradient, curvature = departure / spread**2, np.diag(spread**-2.0)
        echoes, residuals, jacobians = [], [], []
        for n, (look, errors) in enumerate(zip(self.looks, self.errors, strict=True)):
            echo = look.echo(grid, guess.radars[n])
            residual, slope = errors.residual(look.bands.measured / echo.total)
            jacobian = np.zeros((residual.size, spread.size))
            jacobian[:, : len(by_systems)] = echo.by_sea @ by_systems.T
            if guess.texture.size:
                by_texture = self.family.by_texture(echo.by_sea * grid)
                jacobian[:, len(by_systems) : sea_values] = by_texture
            first = sea_values + n * guess.radars.shape[1]
            jacobian[:, first : first + guess.radars.shape[1]] = echo.by_radar
            jacobian *= (-slope / echo.total)[:, None]
            white, white_jacobian = errors.whitening @ residual, errors.whitening @ jacobian
            cost += 0.5 * white @ white
            gradient += white @ white_jacobian
            curvature += white_jacobian.T @ white_jacobian
            echoes.append(echo)
            residuals.append(residual)
            jacobians.append(jacobian)
        return Fit(
            guess,
            grids,
            by_systems,
            echoes,
            residuals,
            jacobians,
            cost,
            gradient,
            curvature,
            spread,
        )

    def improved(self, guess: Guess, *, steps: int, tolerance: float = 0.1) -> Fit:
        """Levenberg and Marquardt's descent, until a step would gain less than `tolerance`."""
        fit, damping = self.at(guess), 1.0
        strides = Guess(
            np.tile(STRIDE, (len(guess.systems), 1)),
            np.full(guess.texture.size, 0.7),
            np.full(guess.radars.shape, 2.0),
        ).flat
        for _ in range(steps):
            while True:
                damped = fit.curvature + np.diag(damping / strides**2)
                step = -np.linalg.solve(damped, fit.gradient)
                if np.abs(step / strides).max() < 1.5:
                    break
                damping *= 3
            promised = float(-step @ (fit.gradient + fit.curvature @ step / 2))
            if promised < tolerance and damping <= 1:
                break
            trial = self.at(fit.guess.moved(step))
            kept = (fit.cost - trial.cost) / max(promised, 1e-12)
            damping *= 0.25 if kept > 0.6 else 1 if kept > 0.25 else 3 if kept > 0 else 8
            fit = trial if kept > 0 else fit
        return fit

    def rescaled(self, fit: Fit) -> "Posterior":
        """The posterior whose scales make the data most probable, by MacKay's (1992) iteration."""
        errors = self._errors_about(fit, self.scales)
        jacobian = np.vstack(fit.jacobians)
        departure, spread = self._prior(fit.guess)
        innovation = np.concatenate(fit.residuals) - jacobian @ departure
        textured = np.zeros(spread.size, bool)
        textured[fit.guess.systems.size :][: fit.guess.texture.size] = True
        fixed = jacobian[:, ~textured] * spread[~textured]
        known = fixed @ fixed.T + block_diag(*(each.known for each in errors))
        patterns = zip(*(each.patterns for each in errors), strict=True)
        texture = jacobian[:, textured] @ jacobian[:, textured].T
        parts = np.array([*(block_diag(*blocks) for blocks in patterns), texture])
        variances = np.square(self.scales)
        for _ in range(4):
            inverse = np.linalg.inv(known + np.tensordot(variances, parts, 1))
            pull = inverse @ innovation
            seen = variances**2 * (parts @ pull @ pull) + _USUAL_WEIGHT * np.square(_USUAL_SCALES)
            variances = seen / (variances * np.tensordot(parts, inverse) + _USUAL_WEIGHT)
        scales = Scales(*np.sqrt(variances))
        return replace(self, scales=scales, errors=self._errors_about(fit, scales))

    def _errors_about(self, fit: Fit, scales: Scales) -> list[Errors]:
        return [
            errors_of(
                look,
                scales,
                Shares(
                    np.where(look.bands.is_line, 1, echo.second_order / echo.total),
                    echo.leakage / echo.total,
                ),
                np.log(look.bands.measured / echo.total),
            )
            for look, echo in zip(self.looks, fit.echoes, strict=True)
        ]

    def _prior(self, guess: Guess) -> tuple[np.ndarray, np.ndarray]:
        """How far each value is from its prior mean, and the prior's standard deviation."""
        mean, spread = system_prior(guess.systems.size // SIZE)
        mean[:, WAVES_FROM] = guess.systems[:, WAVES_FROM]  # no direction is preferred
        radar_means, radar_spreads = zip(
            *((look.radar_mean, look.radar_spread) for look in self.looks), strict=True
        )
        means = Guess(mean, 0 * guess.texture, np.array(radar_means))
        spreads = Guess(spread, 0 * guess.texture + self.scales.texture, np.array(radar_spreads))
        return guess.flat - means.flat, spreads.flat
