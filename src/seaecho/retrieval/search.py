"""Finding the seas that fit: where to start, how many swells to keep, and which rivals remain.

A radar barely tells a wave from its mirror image in the normal, so the posterior has several
optima. Swells are placed by trying a few hundred at once, since the echo is linear in them.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np

from seaecho.retrieval.fit import Fit, Parameters, Posterior
from seaecho.retrieval.forward import ForwardModel
from seaecho.retrieval.likelihood import robust_residual
from seaecho.retrieval.quality import PARALLEL, crossing_angle
from seaecho.retrieval.sea_model import (
    LEVEL,
    PEAK,
    SWELL,
    WAVES_FROM,
    WIND_SEA,
    SeaModel,
    System,
    single_precision,
)

_WIND_PEAKS = np.geomspace(0.08, 0.4, 6)  # Hz
_YOUNG = math.log(0.25)  # of a wind sea's peak in hertz
_SWELL_PEAKS = np.geomspace(0.05, 0.2, 14)
_SWELL_LEVELS = np.geomspace(0.03, 10, 5, dtype=np.float32)  # of the prior's mean
_WINDS_FROM = np.radians(np.arange(2.5, 360, 5))
_NO_CORRECTION = np.empty(0)
_NEGLIGIBLE = 12.0  # of log evidence behind the best
_MOST_ROUNDS = 3  # of variants; another follows only if the last found a far better sea

Start = tuple[Parameters, Fit]  # a guess, and a fit that is near it


def rough_fits(sea_model: SeaModel, looks: Sequence[ForwardModel], *, steps: int = 6) -> list[Fit]:
    """The optima of a few starts in a lenient posterior, the most probable first."""
    rough = Posterior.with_model_error(sea_model, looks, 0.2)
    starts = _starts(rough, _swells_of(sea_model))
    return _raced(rough, [], starts, steps=steps, tolerance=0.7)


def best_fits(sea_model: SeaModel, looks: Sequence[ForwardModel]) -> list[Fit]:
    """The highest optima, each with the errors that suit it, the most probable first."""
    fits = rough_fits(sea_model, looks)
    rough = fits[0].posterior
    for _ in range(_MOST_ROUNDS):
        best = rough.optimised(fits[0].guess, steps=12, tolerance=0.7)
        leaders = [(fit.guess, best) for fit in fits[1:4]]
        fits = _raced(rough, [best], leaders, steps=6, tolerance=0.7)
        best, variants = fits[0], _variants(rough, _swells_of(sea_model), fits)
        fits = _raced(rough, fits, [(each, best) for each in variants], steps=6, tolerance=0.7)
        if fits[0].minus_log_evidence > best.minus_log_evidence - 2 * _NEGLIGIBLE:
            break

    plain = np.zeros(len(sea_model.correction))
    posterior = rough
    best = rough.optimised(fits[0].guess._replace(correction=plain), fits[0], steps=4)
    for near in (best, None):
        posterior = posterior.with_fitted_scales(best)
        best = posterior.optimised(best.guess, near, steps=7)
    learnt = best.guess.nuisances - fits[0].guess.nuisances
    rivals = [
        (Parameters(fit.guess.systems, plain, fit.guess.nuisances + learnt), best)
        for fit in _rivals(fits)
    ]
    first, *others = _raced(posterior, [best], rivals, steps=9, tolerance=0.3)
    best = posterior.with_fitted_scales(first).optimised(first.guess, steps=10)
    # So far the rivals have been judged by errors that were fitted to another sea.
    others = _contenders([first, *others], _NEGLIGIBLE / 2)[1:]
    finished = [
        posterior.with_fitted_scales(fit).optimised(fit.guess, best, steps=3) for fit in others
    ]
    return _ranked([best, *finished])


def _raced(
    posterior: Posterior, fits: list[Fit], starts: list[Start], *, steps: int, tolerance: float
) -> list[Fit]:
    """These fits and the optima of some starts, ranked. A start that falls far behind is left."""
    fits = list(fits)
    for guess, near in starts:
        bar = min((fit.minus_log_evidence for fit in fits), default=math.inf) + _NEGLIGIBLE
        fits.append(posterior.optimised(guess, near, steps=steps, tolerance=tolerance, bar=bar))
    return _ranked(fits)


def _contenders(fits: list[Fit], margin: float = _NEGLIGIBLE) -> list[Fit]:
    return [fit for fit in fits if fit.minus_log_evidence < fits[0].minus_log_evidence + margin]


def _rivals(fits: list[Fit]) -> list[Fit]:
    """The next two rough fits, and the best with another wind sea.

    A rough fit has no correction, and so may favour two wrong systems over one of an odd shape.
    """
    rivals, wind = _contenders(fits)[1:3], fits[0].guess._replace(systems=fits[0].guess.systems[:1])
    for fit in _contenders(fits, 2 * _NEGLIGIBLE)[1:]:
        if not _alike(wind, fit.guess._replace(systems=fit.guess.systems[:1])):
            return rivals + [fit] * all(fit is not rival for rival in rivals)
    return rivals


def _ranked(fits: list[Fit]) -> list[Fit]:
    """The fits from the most probable down, without those that have found the same optimum."""
    kept: list[Fit] = []
    for fit in sorted(fits, key=lambda fit: fit.minus_log_evidence):
        if not any(_alike(fit.guess, other.guess) for other in kept):
            kept.append(fit)
    return kept


def _aligned(one: Parameters, other: Parameters) -> bool:
    """Whether two seas have systems from the same directions."""
    if one.systems.shape != other.systems.shape:
        return False
    return bool((np.cos(one.systems - other.systems)[:, WAVES_FROM] > 0.85).all())


def _alike(one: Parameters, other: Parameters) -> bool:
    return _aligned(one, other) and np.abs(one.systems - other.systems)[:, PEAK].max() < 0.25


def _starts(posterior: Posterior, swells: "_Swells") -> list[Start]:
    """For each likely wind, its best sea alone; and the best few seas with a swell."""

    def wind_sea(near: Fit | None, **changes: float) -> Fit:
        systems = np.array([WIND_SEA._replace(**changes)])
        grid = posterior.sea_model.system(systems[0], swell=False)
        nuisances = np.array([look.first_guess(grid) for look in posterior.looks])
        return posterior.at(Parameters(systems, _NO_CORRECTION, nuisances), near)

    from_all_round = wind_sea(None, log_spreading=-5)
    winds = [wind_sea(from_all_round, waves_from=angle) for angle in _wind_directions(posterior)]
    peaks = _WIND_PEAKS
    if _finds_direction(posterior):
        winds, peaks = [posterior.at(min(winds, key=lambda fit: fit.cost).guess)], peaks[::2]
    starts, with_swell = [], []
    for wind in winds:
        angle = wind.guess.systems[0, WAVES_FROM]
        alone = [wind_sea(wind, waves_from=angle, log_peak=math.log(peak)) for peak in peaks]
        with_swell += [(*each, fit) for fit in alone for each in swells.added(posterior, fit)]
        best = min(alone, key=lambda fit: fit.cost)
        starts.append((best.guess, best))
    with_swell.sort(key=lambda each: each[0])
    chosen: list[Start] = []
    for _, guess, near in with_swell:
        if len(chosen) < 2 * len(winds) and not any(_aligned(guess, each) for each, _ in chosen):
            chosen.append((guess, near))
    # A young wind sea leaves the peak to a short swell, whose rough cost is overstated.
    young = next(each[1:] for each in with_swell if each[1].systems[0, PEAK] > _YOUNG)
    return chosen + [young] * all(young[0] is not each for each, _ in chosen) + starts


def _finds_direction(posterior: Posterior) -> bool:
    """Crossed loops have no mirror image and no sidelobes, so they need fewer starts."""
    return posterior.looks[0].lines.finds_direction


def _wind_directions(posterior: Posterior) -> np.ndarray:
    """The one or two directions, in radians, that best explain the ratios of the Bragg lines."""
    directions, grids = _WINDS_FROM, _wind_seas(posterior.sea_model)
    misfit = np.zeros(directions.size)
    for look in posterior.looks:
        lines = look.lines
        if lines.cores.any(axis=1).all():
            floor = lines.noise * lines.spectrum.bin_width / lines.power.sum()
            model = look.line_weights @ grids.T
            shares = model / model.sum(axis=0), (lines.power / lines.power.sum())[:, None]
            misfit += (np.log((shares[0] + floor) / (shares[1] + floor)) ** 2).sum(axis=0)
    dips = np.flatnonzero((misfit <= np.roll(misfit, 1)) & (misfit <= np.roll(misfit, -1)))
    if dips.size == directions.size:  # no look has both its lines
        return directions[::18]
    best = directions[dips[np.argsort(misfit[dips])[:2]]]
    if crossing_angle([look.lines for look in posterior.looks]) < PARALLEL and not _finds_direction(
        posterior
    ):
        return best[:1]  # the other is its mirror image, and so are all its fits
    # Looks that are nearly parallel have one dip between two optima.
    return best if best.size == 2 else best + np.radians([-20, 20])


@functools.lru_cache(maxsize=2)
def _wind_seas(sea_model: SeaModel) -> np.ndarray:
    systems = (np.array(WIND_SEA._replace(waves_from=angle)) for angle in _WINDS_FROM)
    return np.array([sea_model.system(values, swell=False) for values in systems])


def _variants(posterior: Posterior, swells: "_Swells", fits: list[Fit]) -> list[Parameters]:
    """The best sea with its wind mirrored, with sidelobes or another swell for its own, and with
    one more swell."""
    best = fits[0].guess
    normals = np.radians([look.lines.spectrum.normal for look in posterior.looks])
    mirrored = best.systems.copy()
    mirrored[0, WAVES_FROM] = np.angle(np.exp(2j * normals).sum()) - mirrored[0, WAVES_FROM]
    variants = [] if _finds_direction(posterior) else [best._replace(systems=mirrored)]
    if len(best.systems) > 1:
        loud = [
            look.with_loud_sidelobes(nuisance)
            for look, nuisance in zip(posterior.looks, best.nuisances, strict=True)
        ]
        if not _finds_direction(posterior):
            variants.append(best._replace(systems=best.systems[:1], nuisances=np.array(loud)))
        wind_sea = posterior.at(best._replace(systems=best.systems[:1]), fits[0])
        others = [guess for _, guess in swells.added(posterior, wind_sea)]
        variants += [g for g in others if not any(_alike(g, fit.guess) for fit in fits)][:2]
        # One swell may stand in for two, and leave no room to add the other. So share it out.
        rivals = (fit.guess for fit in fits if not _aligned(fit.guess, best))
        if rival := next((guess for guess in rivals if len(guess.systems) > 1), None):
            both = np.vstack([best.systems, rival.systems[1]])
            both[1:, LEVEL] -= math.log(2)
            variants.append(best._replace(systems=both))
    return variants + [guess for _, guess in swells.added(posterior, fits[0])[:2]]


class _Swells:
    """Swells of every period, direction and height."""

    def __init__(self, sea_model: SeaModel) -> None:
        self._turns = np.radians(sea_model.direction[::2])
        self._systems: list[System] = []
        grids = []
        for peak in _SWELL_PEAKS:
            swell = SWELL._replace(log_peak=math.log(peak), log_spreading=math.log(10))
            grid = sea_model.system(np.array(swell), swell=True).reshape(
                sea_model.frequency.size, -1
            )
            for n, turn in enumerate(self._turns):
                self._systems.append(swell._replace(waves_from=turn))
                grids.append(np.roll(grid, 2 * n, axis=1).ravel())
        self._grids = single_precision(np.array(grids))

    def added(self, posterior: Posterior, fit: Fit) -> list[tuple[float, Parameters]]:
        """A fit with the best swell from each of its better directions, and their rough costs."""
        cost = np.zeros((_SWELL_LEVELS.size, len(self._systems)))
        for look, errors, echo in zip(posterior.looks, posterior.errors, fit.echoes, strict=True):
            swell = np.maximum(self._grids @ echo.by_sea.T, 0)
            growth = 1 + _SWELL_LEVELS[:, None, None] * swell
            # The gain follows the lines, to which a swell's tail adds.
            weights = echo.lines * (look.bands.high - look.bands.low) + 1e-100
            growth /= (growth @ (weights / weights.sum()).astype(np.float32))[..., None]
            misfit = np.log(look.bands.measured / echo.total).astype(np.float32) - np.log(growth)
            residual, _ = robust_residual(misfit, errors.ordinary.astype(np.float32))
            cost += 0.5 * np.square(residual @ errors.single_whitening.T).sum(axis=-1)
        cost = cost.reshape(-1, self._turns.size)
        best, least = cost.argmin(axis=0), cost.min(axis=0)
        dips = np.flatnonzero((least <= np.roll(least, 1)) & (least <= np.roll(least, -1)))
        guesses = []
        for turn in dips[np.argsort(least[dips])]:
            level, peak = divmod(best[turn], _SWELL_PEAKS.size)
            values = np.array(self._systems[peak * self._turns.size + turn])
            values[LEVEL] += math.log(_SWELL_LEVELS[level])
            systems = np.vstack([fit.guess.systems, values])
            guesses.append((least[turn], fit.guess._replace(systems=systems)))
        return guesses


_swells_of = functools.lru_cache(maxsize=2)(_Swells)
