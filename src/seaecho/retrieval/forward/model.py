"""What the fit asks of a forward model, which turns a sea into the bands of one measurement.

The likelihood, the search and the estimates know a model only by this. `NarrowBeam` is one.
"""

import math
from typing import Any, NamedTuple, Protocol

import numpy as np

from seaecho.measured.lines.narrow import Lines
from seaecho.retrieval.forward.bands import Bands

# Every model's nuisance parameters begin with ln gain, ln noise, and the shift beyond that of the
# lines in units of `Lines.shift_error`. The rest are its own.
GAIN, NOISE, SHIFT = range(3)
ANY_GAIN = (0.0, 100.0)  # the mean and the standard deviation of a prior that says nothing


class Echo(NamedTuple):
    """The model of each band, in the units of the measurement."""

    total: np.ndarray
    lines: np.ndarray
    second_order: np.ndarray  # with the higher orders
    leakage: np.ndarray
    by_sea: np.ndarray  # (bands, grid): the derivatives of ln total, in single precision
    by_nuisance: np.ndarray  # (bands, the nuisance parameters): the same
    anchor: Any  # the model's own means to give the echo of nearby seas quickly


class ForwardModel(Protocol):
    """One measurement, and its model for seas on the flat grid of a `SeaModel`."""

    lines: Lines
    bands: Bands
    line_weights: np.ndarray  # (2, grid): the power of each Bragg line, to first order
    nuisance_mean: np.ndarray  # of the nuisance parameters' Gaussian prior
    nuisance_std: np.ndarray

    def echo(
        self, grid: np.ndarray, nuisance: np.ndarray, near: Echo | None = None, error: float = 0.0
    ) -> Echo:
        """The exact echo; or one that starts from an earlier echo `near` it, which is quicker and
        will do for a fit that allows the model this `error` in ln power."""

    def to_second_order(self) -> "ForwardModel":
        """The same model, without the higher orders."""

    def first_guess(self, grid: np.ndarray) -> np.ndarray:
        """The nuisance parameters, with the gain that gives this sea the power of the lines."""
        seen = self.lines.cores.any(axis=1)
        gain = self.lines.power.sum() / (self.line_weights @ grid)[seen].sum()
        return np.append(math.log(gain), self.nuisance_mean[1:])

    def shift_and_width(self, nuisance: np.ndarray) -> tuple[float, float]:
        """The shift beyond that of the lines, and the width of a Gaussian blur, in hertz."""
