"""The swell's direction, where all the looks lie along one axis.

Such looks hear mostly the water's motion along that axis, so a low swell along it is much like a
high one across it. The posterior is then a long, flat ridge, and neither its top nor the curvature
there says much. So the ridge is followed, by fits whose swell is held near each of a few angles.
"""

import math
from dataclasses import replace

import numpy as np

from seaecho.retrieval.fit.posterior import Fit, Sector
from seaecho.retrieval.fit.search import FULL
from seaecho.retrieval.forward.sea_model import LEVEL, WAVES_FROM
from seaecho.retrieval.report.estimates import probabilities

_STEP = math.radians(30)
# From the axis; the data can tell the far half from this one.
_ANGLES = np.arange(_STEP / 2, math.pi / 2 + _STEP, _STEP)
_LEAST_SHARE = 0.25  # of the sea's variance; a lower swell barely changes Hs
_SPREADING = 0.2  # of a swell's variance that lies along an axis across its path


def along_the_ridge(fits: list[Fit]) -> list[Fit]:
    """The fits, with the best one's swell at each angle. That of the median height comes first."""
    best = fits[0]
    variances = _variances(best)
    if variances[1:].max(initial=0) < _LEAST_SHARE * variances.sum():
        return fits
    swell = 1 + int(variances[1:].argmax())
    direction = best.guess.systems[swell, WAVES_FROM]
    axis = best.posterior.looks[0].lines.spectrum.normal
    axis = math.radians(axis) + math.pi * (math.cos(direction - math.radians(axis)) < 0)
    side = math.copysign(1, math.sin(direction - axis))

    ridge = []
    for angle in _ANGLES:
        systems = best.guess.systems.copy()
        systems[swell, WAVES_FROM] = axis + side * angle
        systems[swell, LEVEL] += math.log(_heard(direction - axis) / _heard(angle))
        held = replace(best.posterior, sector=Sector(swell, axis + side * angle, _STEP))
        ridge.append(held.optimised(best.guess._replace(systems=systems), best, effort=FULL))

    fits = sorted(ridge + fits[1:], key=lambda fit: _variances(fit).sum())
    median = fits.pop(int(np.searchsorted(np.cumsum(probabilities(fits)), 0.5)))
    return [median, *fits]


def _variances(fit: Fit) -> np.ndarray:
    """In proportion to the variance of each system."""
    frequency = fit.posterior.sea_model.frequency
    spectra = fit.grids.reshape(len(fit.grids), frequency.size, -1).sum(axis=2)
    return spectra @ np.gradient(frequency)


def _heard(angle: float) -> float:
    return _SPREADING + (1 - 2 * _SPREADING) * math.cos(angle) ** 2
