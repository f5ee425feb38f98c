"""Seas from which a fit may start.

A radar barely tells a wave from its mirror image in the normal, so the posterior has several
optima. Swells are placed by trying a few hundred at once, since the echo is linear in them.
"""

import functools
import math

import numpy as np

from seaecho.measured.lines.narrow import PARALLEL, crossing_angle
from seaecho.retrieval.fit.likelihood import robust_residual
from seaecho.retrieval.fit.posterior import Fit, Parameters, Posterior
from seaecho.retrieval.forward.sea_model import (
    LEVEL,
    PEAK,
    SWELL,
    WAVES_FROM,
    WIND_SEA,
    SeaModel,
    single_precision,
)

_WIND_PEAKS = np.geomspace(0.08, 0.4, 6)  # Hz
_WINDS_FROM = np.radians(np.arange(0, 360, 5))
_SWELL_PEAKS = np.geomspace(0.05, 0.2, 14)
_SWELLS_FROM = np.radians(np.arange(0, 360, 30))
_SWELL_LEVELS = np.geomspace(0.03, 10, 5, dtype=np.float32)  # of the prior's mean
_MOST_SYSTEMS = 3
_ALL_ROUND = -5  # ln of the spreading of a sea that has no direction
_BROAD = math.log(10)  # ln of the spreading of a swell that covers the step between those above
# Two systems are one if they lie within this angle, and within this much of ln f.
_SAME_WAY, _SAME_PEAK = math.radians(30), 0.25

Start = tuple[Parameters, Fit]  # a guess, and a fit that is near it


def starts(posterior: Posterior) -> list[Start]:
    """The best few seas with a swell; and for each likely wind, its best sea alone."""

    def wind_sea(near: Fit | None, **changes: float) -> Fit:
        systems = np.array([WIND_SEA._replace(**changes)])
        grid = posterior.sea_model.system(systems[0], swell=False)
        nuisances = np.array([look.first_guess(grid) for look in posterior.looks])
        return posterior.at(Parameters(systems, np.empty(0), nuisances), near)

    from_all_round = wind_sea(None, log_spreading=_ALL_ROUND)
    winds = [wind_sea(from_all_round, waves_from=angle) for angle in _wind_directions(posterior)]
    if posterior.looks[0].lines.finds_direction:  # crossed loops have no mirror image
        winds = [posterior.at(min(winds, key=lambda fit: fit.cost).guess)]
    alone, with_swell = [], []
    for wind in winds:
        angle = wind.guess.systems[0, WAVES_FROM]
        seas = [wind_sea(wind, waves_from=angle, log_peak=math.log(peak)) for peak in _WIND_PEAKS]
        with_swell += [(*each, fit) for fit in seas for each in _with_swell(fit)]
        alone.append(min(seas, key=lambda fit: fit.cost))
    chosen: list[Start] = []
    for _, guess, near in sorted(with_swell, key=lambda each: each[0]):
        if len(chosen) < 2 * len(winds) and not any(_aligned(guess, each) for each, _ in chosen):
            chosen.append((guess, near))
    return chosen + [(fit.guess, fit) for fit in alone]


def variants(best: Fit) -> list[Start]:
    """The best sea with one more swell, with another for its own, and with its own turned round."""
    guesses = [guess for _, guess in _with_swell(best)[:2] if len(guess.systems) <= _MOST_SYSTEMS]
    if len(best.guess.systems) > 1:
        alone = best.posterior.at(best.guess._replace(systems=best.guess.systems[:1]), best)
        guesses += [guess for _, guess in _with_swell(alone) if not alike(guess, best.guess)][:1]
        turned = best.guess.systems.copy()
        turned[1, WAVES_FROM] += math.pi
        guesses.append(best.guess._replace(systems=turned))
    return [(guess, best) for guess in guesses]


def alike(one: Parameters, other: Parameters) -> bool:
    """Whether two seas have systems from the same directions, and of the same periods."""
    return _aligned(one, other) and np.abs(one.systems - other.systems)[:, PEAK].max() < _SAME_PEAK


def _aligned(one: Parameters, other: Parameters) -> bool:
    if one.systems.shape != other.systems.shape:
        return False
    return bool((np.cos(one.systems - other.systems)[:, WAVES_FROM] > math.cos(_SAME_WAY)).all())


def _wind_directions(posterior: Posterior) -> np.ndarray:
    """The one or two directions, in radians, that best explain the ratios of the Bragg lines."""
    misfit = np.zeros(_WINDS_FROM.size)
    for look in posterior.looks:
        lines = look.lines
        if lines.cores.any(axis=1).all():
            floor = lines.noise * lines.spectrum.bin_width / lines.power.sum()
            model = look.line_weights @ _wind_seas(posterior.sea_model).T
            shares = model / model.sum(axis=0), (lines.power / lines.power.sum())[:, None]
            misfit += (np.log((shares[0] + floor) / (shares[1] + floor)) ** 2).sum(axis=0)
    if (dips := _dips(misfit)).size == misfit.size:  # no look has both its lines
        return np.radians(np.arange(0, 360, 90))
    best, looks = _WINDS_FROM[dips[:2]], [look.lines for look in posterior.looks]
    if crossing_angle(looks) < PARALLEL and not looks[0].finds_direction:
        return best[:1]  # the other is its mirror image, and so are all its fits
    return best


def _with_swell(fit: Fit) -> list[tuple[float, Parameters]]:
    """A fit's sea with the best swell from each of its better directions, and their rough costs.

    Single precision halves the time of this, which saves 7 % of a retrieval.
    """
    posterior = fit.posterior
    systems, grids = _swells(posterior.sea_model)
    cost = np.zeros((_SWELL_LEVELS.size, len(systems)))
    for look, errors, echo in zip(posterior.looks, posterior.errors, fit.echoes, strict=True):
        growth = 1 + _SWELL_LEVELS[:, None, None] * np.maximum(grids @ echo.by_sea.T, 0)
        misfit = np.log(look.bands.measured / echo.total).astype(np.float32) - np.log(growth)
        residual, _ = robust_residual(misfit, errors.ordinary.astype(np.float32))
        white = residual.reshape(cost.size, -1) @ single_precision(errors.whitening).T
        cost += 0.5 * np.einsum("ij,ij->i", white, white).reshape(cost.shape)
    cost, guesses = cost.reshape(-1, _SWELLS_FROM.size), []
    for turn in _dips(least := cost.min(axis=0)):
        level, peak = divmod(cost[:, turn].argmin(), _SWELL_PEAKS.size)
        both = np.vstack([fit.guess.systems, systems[peak * _SWELLS_FROM.size + turn]])
        both[-1, LEVEL] += math.log(_SWELL_LEVELS[level])
        guesses.append((least[turn], fit.guess._replace(systems=both)))
    return guesses


def _dips(cost: np.ndarray) -> np.ndarray:
    """The local minima round a circle, the deepest first."""
    dips = np.flatnonzero((cost <= np.roll(cost, 1)) & (cost <= np.roll(cost, -1)))
    return dips[np.argsort(cost[dips])]


@functools.lru_cache(maxsize=2)
def _wind_seas(sea_model: SeaModel) -> np.ndarray:
    systems = np.array([WIND_SEA._replace(waves_from=angle) for angle in _WINDS_FROM])
    return np.array([sea_model.system(values, swell=False) for values in systems])


@functools.lru_cache(maxsize=2)
def _swells(sea_model: SeaModel) -> tuple[np.ndarray, np.ndarray]:
    """The values and the grids of swells of every period and direction."""
    broad = SWELL._replace(log_spreading=_BROAD)
    kinds = [(math.log(peak), angle) for peak in _SWELL_PEAKS for angle in _SWELLS_FROM]
    systems = np.array([broad._replace(log_peak=peak, waves_from=angle) for peak, angle in kinds])
    grids = [sea_model.system(values, swell=True) for values in systems]
    return systems, single_precision(np.array(grids))
