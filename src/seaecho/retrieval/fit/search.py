"""Finding the seas that fit: which starts to follow, and which rivals remain."""

import math
from collections.abc import Sequence

import numpy as np

from seaecho.retrieval.fit.guesses import Start, alike, starts, variants
from seaecho.retrieval.fit.posterior import Fit, Parameters, Posterior
from seaecho.retrieval.forward.model import ForwardModel
from seaecho.retrieval.forward.sea_model import SeaModel

_NEGLIGIBLE = 12.0  # of log evidence behind the best
_MOST_ROUNDS = 3  # of variants; another follows only if the last found a far better sea


def rough_fits(sea_model: SeaModel, looks: Sequence[ForwardModel], *, steps: int = 6) -> list[Fit]:
    """The optima of a few starts in a lenient posterior, the most probable first."""
    rough = Posterior.with_model_error(sea_model, looks, 0.2)
    return _raced(rough, [], starts(rough), steps=steps, tolerance=0.7)


def best_fits(sea_model: SeaModel, looks: Sequence[ForwardModel]) -> list[Fit]:
    """The highest optima, each with the errors that suit it, the most probable first."""
    fits = rough_fits(sea_model, looks)
    rough = fits[0].posterior
    for _ in range(_MOST_ROUNDS):
        best = rough.optimised(fits[0].guess, steps=12, tolerance=0.7)
        leaders = [(fit.guess, best) for fit in fits[1:4]]
        fits = _raced(rough, [best], leaders, steps=6, tolerance=0.7)
        best, fits = fits[0], _raced(rough, fits, variants(fits), steps=6, tolerance=0.7)
        if fits[0].minus_log_evidence > best.minus_log_evidence - 2 * _NEGLIGIBLE:
            break

    posterior, plain = rough, np.zeros(len(sea_model.correction))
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
    posterior: Posterior, fits: list[Fit], entries: list[Start], *, steps: int, tolerance: float
) -> list[Fit]:
    """These fits and the optima of some starts, ranked. A start that falls far behind is left."""
    fits = list(fits)
    for guess, near in entries:
        bar = min((fit.minus_log_evidence for fit in fits), default=math.inf) + _NEGLIGIBLE
        fits.append(posterior.optimised(guess, near, steps=steps, tolerance=tolerance, bar=bar))
    return _ranked(fits)


def _contenders(fits: list[Fit], margin: float = _NEGLIGIBLE) -> list[Fit]:
    return [fit for fit in fits if fit.minus_log_evidence < fits[0].minus_log_evidence + margin]


def _rivals(fits: list[Fit]) -> list[Fit]:
    """The next two rough fits, and the best with another wind sea.

    A rough fit has no correction, and so may favour two wrong systems over one of an odd shape.
    """
    best, *others = _contenders(fits, 2 * _NEGLIGIBLE)
    rivals = _contenders(fits)[1:3]
    other_winds = [fit for fit in others if not alike(fit.guess.wind_sea, best.guess.wind_sea)]
    return rivals + [fit for fit in other_winds[:1] if fit not in rivals]


def _ranked(fits: list[Fit]) -> list[Fit]:
    """The fits from the most probable down, without those that have found the same optimum."""
    kept: list[Fit] = []
    for fit in sorted(fits, key=lambda fit: fit.minus_log_evidence):
        if not any(alike(fit.guess, other.guess) for other in kept):
            kept.append(fit)
    return kept
