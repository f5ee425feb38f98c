"""Telling a simulation to second order from a real sea's echo.

The second order leaves gaps, as on each side of a Bragg line, which the third order partly fills. A
fit to all orders could keep those gaps empty only with waves that are far too low. So in a
retrieval the two theories compete. A quick test of the gaps serves a comparison, which has no fit.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import convolve1d

from seaecho.measured.lines.narrow import Lines
from seaecho.measured.lines.search import odd_bins, running_mean, without_gaps
from seaecho.measured.lines.shape import Shape
from seaecho.retrieval.fit.posterior import Fit
from seaecho.retrieval.fit.search import best_fits, rough_fits
from seaecho.retrieval.forward.model import ForwardModel
from seaecho.retrieval.forward.narrow_beam import narrow_beams
from seaecho.retrieval.forward.sea_model import SeaModel
from seaecho.scattering.theory import Theory

_EMPTY = 0.6  # of the echo that should be in a gap
# The log probability by which second order must win a short trial, and then a whole search. In the
# trial, real spectra favoured it by at most 2 through a narrow beam; in the search, by 15 through a
# wide one.
_NARROW_MARGINS, _WIDE_MARGINS = (4.0, 4.0), (8.0, 25.0)


def likelier_fits(sea_model: SeaModel, looks: Sequence[ForwardModel], theory: Theory) -> list[Fit]:
    """The `best_fits` of these models to all orders, unless second order is far more probable."""
    lines = [look.lines for look in looks]
    plain: Sequence[ForwardModel] = [look.to_second_order() for look in looks]
    wide = bool(lines[0].spectrum.sector)
    promising, decisive = _WIDE_MARGINS if wide else _NARROW_MARGINS
    first, other = looks, plain
    if not wide and lacks_third_order(lines, theory):  # the wrong theory is the slower to fit
        first, other, promising, decisive = plain, looks, -promising, -decisive
    fits = best_fits(sea_model, first)
    trial = replace(fits[0].posterior, looks=other).optimised(fits[0].guess, steps=3, tolerance=1)
    if trial.cost > fits[0].cost - promising:
        return fits
    rivals = best_fits(sea_model, other)
    return rivals if rivals[0].minus_log_evidence < fits[0].minus_log_evidence - decisive else fits


def lacks_third_order(looks: Sequence[Lines], theory: Theory) -> bool:
    """Whether a look's gaps are far emptier than the sea behind its sidebands would leave them."""
    if not (suspects := [n for n, lines in enumerate(looks) if _gaps_look_empty(lines)]):
        return False
    # That test fails for waves across the beam, so a rough fit has the last word.
    sea_model = SeaModel.for_looks(looks)
    models = narrow_beams(looks, sea_model, theory)
    fit, *_ = rough_fits(sea_model, [model.to_second_order() for model in models], steps=3)
    for n in suspects:
        lines, model = looks[n], models[n]
        echo, bands = model.echo(fit.grids.sum(axis=0), fit.guess.nuisances[n]), model.bands
        due = echo.second_order * fit.echoes[n].lines.max() / echo.lines.max() + lines.noise
        second = fit.echoes[n].second_order + lines.noise
        gaps = (second < 3 * lines.noise) & (due > 1.4 * second) & ~bands.is_line
        filled = np.log(bands.measured / second)[gaps] / np.log(due / second)[gaps]
        if gaps.sum() > 1 and np.median(filled) < 0.25:  # it is 1 to all orders, and 0 to second
            return True
    return False


def _gaps_look_empty(lines: Lines) -> bool:
    """Whether somewhere near the stronger line there is only noise, where more is implied.

    Long waves modulate the second order S as they do the line P. The near sidebands over P are
    about the spectrum W of that modulation, so the third order is at least about half of S * W.
    """
    offsets, step = lines.offsets[lines.stronger], lines.spectrum.bin_width
    if lines.shape is not Shape.SHARP:
        return False
    density = without_gaps(lines.spectrum, lines.density)
    second = (density - lines.noise) * ~lines.cores.any(axis=0)
    most = int(0.5 * lines.bragg / step)
    sidebands = np.maximum(np.interp(step * np.arange(-most, most + 1), offsets, second), 0)
    phase = np.sqrt(sidebands * sidebands[::-1]) * step / lines.power[lines.stronger]
    implied = convolve1d(second, phase) / 2 + lines.noise
    bins = max(3, odd_bins(lines.spectrum, 0.012))
    level = running_mean(density, bins)
    empty = (level < 3 * lines.noise) & (
        level < _EMPTY * implied * lines.scatter.upper_quantile(0.9, bins)
    )
    return bool((empty & (np.abs(offsets) < 0.6 * lines.bragg) & lines.spectrum.usable).any())
