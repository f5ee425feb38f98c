"""Telling a simulation to second order from a real sea's echo.

The second order leaves gaps, as on each side of a Bragg line, which the third order partly fills. A
fit to all orders could keep those gaps empty only with waves that are far too low. So in a
retrieval the two theories compete. A comparison makes such a fit only if a gap looks empty.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import convolve1d

from seaecho.measured.lines.finder import smoothed
from seaecho.measured.lines.narrow import Lines
from seaecho.measured.lines.shape import SLOPE, Shape
from seaecho.retrieval.fit.posterior import Effort, Fit
from seaecho.retrieval.fit.search import best_fits
from seaecho.retrieval.forward.model import ForwardModel
from seaecho.retrieval.forward.narrow_beam import narrow_beams
from seaecho.retrieval.forward.sea_model import SeaModel
from seaecho.scattering.theory import Theory

_TRIAL = Effort(steps=3, tolerance=1)
_NOISY = 3  # times the noise; a higher level is no gap
_EMPTY = 0.7  # of the echo that should be in a gap
# The log probability by which second order must win a short trial, and then a whole search. In the
# trial, real spectra favoured it by at most 2 through a narrow beam; in the search, by 15 through a
# wide one.
_NARROW_MARGINS, _WIDE_MARGINS = (4.0, 4.0), (8.0, 25.0)


def likelier_fits(sea_model: SeaModel, looks: Sequence[ForwardModel]) -> list[Fit]:
    """The `best_fits` of these models to all orders, unless second order is far more probable."""
    plain: Sequence[ForwardModel] = [look.to_second_order() for look in looks]
    promising, decisive = _WIDE_MARGINS if looks[0].lines.spectrum.sector else _NARROW_MARGINS
    fits = best_fits(sea_model, looks)
    trial = replace(fits[0].posterior, looks=plain).optimised(fits[0].guess, effort=_TRIAL)
    if trial.cost > fits[0].cost - promising:
        return fits
    rivals = best_fits(sea_model, plain)
    return rivals if rivals[0].minus_log_evidence < fits[0].minus_log_evidence - decisive else fits


def lacks_third_order(looks: Sequence[Lines], theory: Theory) -> bool:
    """Whether a retrieval would take these looks for a simulation to second order."""
    if not any(map(_gaps_look_empty, looks)):
        return False
    sea_model = SeaModel.for_looks(looks)
    models = narrow_beams(looks, sea_model, theory)
    return likelier_fits(sea_model, models)[0].posterior.looks is not models


def _gaps_look_empty(lines: Lines) -> bool:
    """Whether somewhere near the stronger line there is only noise, where more is implied.

    Long waves modulate the second order S as they do the line P. The near sidebands over P are
    about the spectrum W of that modulation, so the third order is at least about half of S * W.
    """
    offsets, step = lines.offsets[lines.stronger], lines.spectrum.bin_width
    if lines.shape is not Shape.SHARP:
        return False
    second = np.nan_to_num(lines.density - lines.noise) * ~lines.cores.any(axis=0)
    most = int(lines.bragg / 2 / step)
    sidebands = np.maximum(np.interp(step * np.arange(-most, most + 1), offsets, second), 0)
    phase = np.sqrt(sidebands * sidebands[::-1]) * step / lines.power[lines.stronger]
    implied = convolve1d(second, phase) / 2 + lines.noise
    level = smoothed(lines.density, 2 * math.ceil(SLOPE / 2 / step) + 1)
    empty = level < np.minimum(_NOISY * lines.noise, _EMPTY * implied)
    return bool((empty & (np.abs(offsets) < lines.bragg / 2)).any())
