"""Finding the seas that fit: which starts to follow, and which rivals remain."""

import math
from collections.abc import Sequence

import numpy as np

from seaecho.retrieval.fit.guesses import Start, alike, starts, variants
from seaecho.retrieval.fit.posterior import Effort, Fit, Posterior
from seaecho.retrieval.forward.model import ForwardModel
from seaecho.retrieval.forward.sea_model import SeaModel

_NEGLIGIBLE = 12.0  # of log evidence behind the best
_ROUGH_ERROR = 0.2  # of ln power; about what a sea of plain systems misses a real one by
_RIVALS = 3  # optima that are followed to the end
# A trial need only tell optima apart: so many steps, down to a gain of so much log probability.
_TRIAL = Effort(steps=6, tolerance=0.7)
FULL = Effort(steps=10, tolerance=0.1)


def best_fits(sea_model: SeaModel, looks: Sequence[ForwardModel]) -> list[Fit]:
    """The highest optima, each with the errors that suit it, the most probable first."""
    # The systems are placed first, with no correction, in a lenient posterior.
    rough = Posterior.with_model_error(sea_model, looks, _ROUGH_ERROR)
    fits = _raced(rough, [], starts(rough))
    # The starts were run on the echo of seas far from the optimum, so the leaders are run again.
    best = rough.optimised(fits[0].guess, effort=FULL)
    fits = _raced(rough, [best], [(fit.guess, best) for fit in fits[1:][:_RIVALS]])
    fits = _raced(rough, fits, variants(fits[0]))

    # A rough fit may favour a false swell over a wind sea of an odd shape, so that has a try too.
    close = [x for x in fits if x.minus_log_evidence < fits[0].minus_log_evidence + 2 * _NEGLIGIBLE]
    alone = [fit for fit in close if len(fit.guess.systems) == 1]
    first, *others = _ranked(list(map(_corrected, _ranked(close[:_RIVALS] + alone[:1]))))
    best = first.posterior.with_fitted_scales(first).optimised(first.guess, effort=FULL)
    return _ranked([best, *others])


def _corrected(fit: Fit) -> Fit:
    """A rough fit with its correction freed, and the size of each error fitted in turn with it."""
    guess = fit.guess._replace(correction=np.zeros(len(fit.posterior.sea_model.correction)))
    fit = fit.posterior.optimised(guess, fit, effort=_TRIAL)
    for _ in range(2):
        fit = fit.posterior.with_fitted_scales(fit).optimised(fit.guess, fit, effort=_TRIAL)
    return fit


def _raced(posterior: Posterior, fits: list[Fit], entries: list[Start]) -> list[Fit]:
    """These fits and the optima of some starts, ranked. A start that falls far behind is left."""
    fits = list(fits)
    for guess, near in entries:
        bar = min((fit.minus_log_evidence for fit in fits), default=math.inf) + _NEGLIGIBLE
        fits.append(posterior.optimised(guess, near, effort=_TRIAL, bar=bar))
    return _ranked(fits)


def _ranked(fits: list[Fit]) -> list[Fit]:
    """The fits from the most probable down, without those that have found the same optimum."""
    kept: list[Fit] = []
    for fit in sorted(fits, key=lambda fit: fit.minus_log_evidence):
        if not any(alike(fit.guess, other.guess) for other in kept):
            kept.append(fit)
    return kept
