"""Heights, periods, directions and the current, each with its 90 % interval."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from seaecho.measured.lines.narrow import Lines, unit_normals
from seaecho.ocean.system import TAIL_POWER
from seaecho.retrieval.fit.posterior import Fit
from seaecho.retrieval.forward.model import NOISE, SHIFT
from seaecho.retrieval.forward.sea_model import SIZE, SeaModel

_TAILS = np.array([0.05, 0.95])
_HALF_TURN = 3.14  # radians, and a little less, so that an interval of all round has two ends
_DRAWS = 200
_LEAST_DRAWN = 1e-3  # of the fitted spectrum, so that a drawn one has a logarithm
_WIND_WAVES = 0.9  # of the Bragg frequency; the lines tell the direction of the waves above this
_NO_SWELL = 0.45  # Hz; there is surely no swell above this, nor above so many Bragg frequencies
_NO_SWELL_BRAGGS = 1.3
_NEGLIGIBLE = 1e-3  # a rival this improbable moves no interval
# A line's own width is the spread of the currents on the patch. Its parts do not echo alike, so the
# centroid misses the current in the middle by about this share of that.
_UNEVEN_ECHO = 0.25
# The edge of a spread line and a swell's sidebands can pass for each other. That is an error in
# ln Hs which leaves no misfit; its size is empirical, from simulations.
_HIDDEN_SWELL = 0.12
# A narrow beam's skirts and sidelobes can only add power, so where there are none they still take a
# little of the waves' echo. The size of that error in ln Hs is empirical too.
_FALSE_LEAKAGE = 0.02


class Estimate(NamedTuple):
    """A value and its interval. That of a direction runs clockwise from `low` to `high`."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan


def sea_state(fits: Sequence[Fit]) -> dict[str, Estimate]:
    """The most probable fit's figures, in intervals that also allow for its rivals."""
    weights = probabilities(fits)
    heard = np.append(True, weights[1:] > _NEGLIGIBLE)
    fits, weights = list(itertools.compress(fits, heard)), weights[heard] / weights[heard].sum()
    summaries = [_linearised(fit) for fit in fits]
    state = {}
    for name in summaries[0]:
        values, deviations = np.array([summary[name] for summary in summaries]).T
        if name.endswith("_from"):
            apart = (values - values[0] + math.pi) % (2 * math.pi) - math.pi
            ends = np.clip(_mixture_interval(weights, apart, deviations), -_HALF_TURN, _HALF_TURN)
            state[name] = Estimate(*np.degrees(values[0] + np.append(0, ends)) % 360)
        else:
            ends = _mixture_interval(weights, values, deviations)
            state[name] = Estimate(*np.exp(np.minimum([values[0], *ends], 20)))
    return {**state, "tp": _peak_period(fits, weights)}


def probabilities(fits: Sequence[Fit]) -> np.ndarray:
    minus_log_evidence = np.array([fit.minus_log_evidence for fit in fits])
    weights = np.exp(minus_log_evidence.min() - minus_log_evidence)
    return weights / weights.sum()


def _slopes(fit: Fit, weights: np.ndarray, system: int | None) -> np.ndarray:
    """The derivatives of weighted sums of E, or of one `system`, by the systems' and the
    correction's values. The `weights` are (grid, sums)."""
    grid = fit.grids.sum(axis=0) if system is None else fit.grids[system]
    by_systems = fit.by_systems @ weights
    if system is not None:
        by_systems[np.arange(len(by_systems)) // SIZE != system] = 0
    return np.vstack([by_systems, fit.posterior.sea_model.correction @ (grid[:, None] * weights)])


def _sea_covariance(fit: Fit) -> np.ndarray:
    """That of the systems' and the correction's values."""
    return fit.covariance[: -fit.guess.nuisances.size, : -fit.guess.nuisances.size]


def _linearised(fit: Fit) -> dict[str, tuple[float, float]]:
    """Value and deviation of ln Hs, of ln Tm01, and of the two directions in radians."""
    sea_model, covariance = fit.posterior.sea_model, _sea_covariance(fit)
    turn = np.exp(1j * np.radians(sea_model.direction))
    even = np.ones(turn.size)

    def logarithm(weights: np.ndarray, system: int | None = None) -> np.ndarray:
        """The logarithm of a weighted sum of the grid, followed by its derivatives."""
        total = weights.ravel() @ (fit.grids.sum(axis=0) if system is None else fit.grids[system])
        parts = np.column_stack([weights.real.ravel(), weights.imag.ravel()])
        return np.append(np.log(total), _slopes(fit, parts, system) @ [1, 1j] / total)

    area = _moment_weights(sea_model, 0)
    variance = logarithm(np.outer(area, even)).real
    first = logarithm(np.outer(_moment_weights(sea_model, 1), even)).real
    height = variance / 2
    height[0] += math.log(4)

    # The wind follows the system that holds the shortest waves, and not the tail of a swell.
    bragg = min(look.lines.bragg for look in fit.posterior.looks)
    short = np.outer(area * (sea_model.frequency > _WIND_WAVES * bragg), turn)
    no_swell = np.clip(_NO_SWELL, bragg, _NO_SWELL_BRAGGS * bragg)
    shortest = np.outer(area * (sea_model.frequency > no_swell), even)
    wind = int((fit.grids @ shortest.ravel()).argmax())

    linear = {
        "hs": height,
        "tm01": variance - first,
        "waves_from": logarithm(np.outer(area, turn)).imag,
        "wind_from": logarithm(short, wind).imag,
    }
    variances = {name: row[1:] @ covariance @ row[1:] for name, row in linear.items()}
    # An error that all the sidebands share leaves no misfit. Take it to be like those that do.
    # Their size rests on few observations, so it is widened as Student's t is, to first order.
    widening = 1 + (ndtri(_TAILS[1]) ** 2 + 1) / (2 * fit.posterior.freedom.smooth_error)
    variances["hs"] += widening * (fit.posterior.scales.smooth_error / 2) ** 2
    looks = [look.lines for look in fit.posterior.looks]
    variances["hs"] += 0 if looks[0].spectrum.sector else _FALSE_LEAKAGE**2
    spread = np.mean([lines.hides_swell for lines in looks])
    for name in ("hs", "tm01"):
        variances[name] += spread * _HIDDEN_SWELL**2
    return {name: (row[0], math.sqrt(variances[name])) for name, row in linear.items()}


def _moment_weights(sea_model: SeaModel, order: int) -> np.ndarray:
    """The weight of each frequency's cells in ∬ fⁿ E df dθ, with the tail above the grid."""
    frequency = sea_model.frequency
    steps = np.diff(frequency)
    weights = (np.append(steps, 0) + np.append(0, steps)) / 2
    weights[-1] += frequency[-1] / -(TAIL_POWER + 1 + order)
    return weights * frequency**order * 360 / sea_model.direction.size


def _mixture_interval(weights: np.ndarray, means: np.ndarray, deviations: np.ndarray) -> np.ndarray:
    """The 90 % interval of a mixture of Gaussians, stretched if need be to hold the first mean."""
    trials = np.sort((means + deviations * ndtri(np.linspace(0, 1, _DRAWS)[1:-1])[:, None]).ravel())
    low, high = np.interp(_TAILS, ndtr((trials[:, None] - means) / deviations) @ weights, trials)
    return np.array([min(low, means[0]), max(high, means[0])])


def _peak_period(fits: Sequence[Fit], weights: np.ndarray) -> Estimate:
    """The peak may jump from one system to another, so its interval is from drawn seas."""
    sea_model = fits[0].posterior.sea_model

    def period(spectra: np.ndarray) -> np.ndarray:
        level = np.log(spectra)
        top = np.clip(level.argmax(axis=1), 1, level.shape[1] - 2)
        before, at, after = (level[np.arange(top.size), top + n] for n in (-1, 0, 1))
        beyond = np.clip((after - before) / (2 * np.maximum(2 * at - before - after, 1e-9)), -1, 1)
        return 1 / np.interp(top + beyond, np.arange(level.shape[1]), sea_model.frequency)

    random, periods = np.random.default_rng(0), []
    over_direction = np.repeat(np.eye(sea_model.frequency.size), sea_model.direction.size, axis=0)
    for fit, weight in zip(fits, weights, strict=True):
        if draws := round(_DRAWS * weight):
            spectrum = fit.grids.sum(axis=0) @ over_direction
            root = np.linalg.cholesky(_sea_covariance(fit))
            slopes = root.T @ _slopes(fit, over_direction, None)
            # Linear in E and not in ln E, which would raise peaks where the data allow none.
            drawn = spectrum + random.standard_normal((draws, len(root))) @ slopes
            periods += period(np.maximum(drawn, _LEAST_DRAWN * spectrum)).tolist()
    value = period(fits[0].grids.sum(axis=0)[None] @ over_direction).item()
    low, high = np.quantile(periods, _TAILS)
    half_cell = math.sqrt(sea_model.frequency[1] / sea_model.frequency[0])
    return Estimate(value, min(low, value / half_cell), max(high, value * half_cell))


def refined_lines(fit: Fit) -> list[Lines]:
    """Each look's lines, with the noise and the shift that the whole fit favours."""
    nuisances = fit.guess.nuisances
    variances = np.diag(fit.covariance)[-nuisances.size :].reshape(nuisances.shape)
    return [
        replace(
            look.lines,
            noise=math.exp(nuisance[NOISE]),
            shift=look.lines.shift + look.shift_and_width(nuisance)[0],
            width=look.shift_and_width(nuisance)[1] or look.lines.width,
            shift_error=math.hypot(
                math.sqrt(variance[SHIFT]) * look.lines.shift_error,
                _UNEVEN_ECHO * look.lines.own_width,
            ),
        )
        for look, nuisance, variance in zip(fit.posterior.looks, nuisances, variances, strict=True)
    ]


def normal_current(lines: Lines) -> Estimate:
    """The current along one look's outward normal, in m/s."""
    return Estimate(lines.current, *(lines.current + ndtri(_TAILS) * lines.current_error))


def current_vector(looks: Sequence[Lines]) -> dict[str, Estimate]:
    """The speed and direction of the current, by weighted least squares over crossing looks."""
    errors = np.array([lines.current_error for lines in looks])
    design = unit_normals(looks) / errors[:, None]
    measured = np.array([lines.current for lines in looks]) / errors
    covariance = np.linalg.inv(design.T @ design)
    north_east = covariance @ design.T @ measured
    if len(looks) > 2:
        covariance *= max(1, np.sum((design @ north_east - measured) ** 2) / (len(looks) - 2))
    draws = np.random.default_rng(0).multivariate_normal(north_east, covariance, 20 * _DRAWS)
    draws = draws @ [1, 1j]
    current = complex(*north_east)
    speed, toward = abs(current), np.angle(current, deg=True)
    # Noise adds to a speed, so the interval is centred on the estimate and not on the draws.
    reach = np.quantile(np.abs(np.abs(draws) - speed), np.ptp(_TAILS))
    turns = np.quantile(np.angle(draws * current.conjugate(), deg=True), _TAILS)
    return {
        "current_speed": Estimate(speed, max(speed - reach, 0), speed + reach),
        "current_toward": Estimate(*(toward + np.append(0, turns)) % 360),
    }
