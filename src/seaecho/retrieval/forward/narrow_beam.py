"""The forward model of a narrow beam: one look at one patch.

band = gain · (lines + continuum, blurred like the lines) + leakage + noise

The leakage is the skirts of the lines, and the stray lines of other bearings.
"""

import copy
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtr

from seaecho.measured.lines.finder import SIGNS
from seaecho.measured.lines.narrow import Lines
from seaecho.measured.lines.shape import Shape
from seaecho.retrieval.forward.bands import bands_of
from seaecho.retrieval.forward.local_echo import SHORT_WAVES, LocalEcho, Nearby
from seaecho.retrieval.forward.model import ANY_GAIN, GAIN, SHIFT, Echo, ForwardModel
from seaecho.retrieval.forward.sea_model import SeaModel
from seaecho.retrieval.forward.sidelobes import stray_lines
from seaecho.scattering.bands.echo import BandOperator
from seaecho.scattering.theory import Theory

WIDTH, SIDELOBES = SHIFT + 1, SHIFT + 2  # their places among the nuisance parameters
_NOISE_STD = 1.5  # of ln noise; the quietest bins may still be mostly echo
_WIDTH_ERROR = 0.7  # of ln width, for merged lines
_LEAK, _LEAK_STD, _MOST_LEAK = math.log(3e-4), 3.0, 0.3  # a skirt's share of its line
# The priors of the mean gain of a sector over the main beam's, and of one sector about that mean.
_SIDELOBES, _SIDELOBES_STD, _SECTOR_STD = math.log(1e-3), 2.0, 1.2
# Of the model's error; an anchor's echo is off by about the square of the distance.
_TOLERATED = 0.3


class _Anchor(NamedTuple):
    """The echo near one sea: the continuum's bands, followed by the two lines."""

    local: LocalEcho
    blur: np.ndarray  # its shift and ln width, as nuisance parameters
    by_blur: np.ndarray  # (2, bands): the derivatives of the continuum by those


class NarrowBeam(ForwardModel):
    """One look, among `others` at the same patch.

    Its nuisance parameters are ln gain; ln noise; the shift and ln width beyond those of the lines,
    in their standard deviations; and the logarithms of the sidelobes' gain, of each sector's over
    that, and of each skirt's share of its line.
    """

    def __init__(
        self, lines: Lines, sea_model: SeaModel, theory: Theory, others: Sequence[Lines] = ()
    ) -> None:
        self.lines, self.bands = lines, bands_of(lines)
        # Spread lines blur the echo with their own measured shape, which also holds their shift.
        spread = lines.shape is Shape.SPREAD
        self._operator = BandOperator(
            lines.geometry,
            theory,
            (sea_model.frequency, sea_model.direction),
            lines.spectrum.normal,
            np.array([self.bands.low, self.bands.high]),
            margin=3 * (lines.width + lines.shift_error),
            spreads=lines.spreads if spread else (),
        )
        self.line_weights = self._operator.line_weights
        self._width, self._shift_unit = (0.0, 0.0) if spread else (lines.width, lines.shift_error)
        self._width_unit = _WIDTH_ERROR if lines.shape is Shape.MERGED else 0.0
        self._blur_units = np.array([[self._shift_unit], [self._width_unit]])
        self._short = sea_model.first_above(SHORT_WAVES * lines.bragg)

        skirts = self.bands.skirts[..., 0].size
        self._strays = stray_lines(lines, self.bands, [lines, *others])
        self._leaks = SIDELOBES + 1 + len(self._strays)
        priors = [ANY_GAIN, (math.log(lines.noise), _NOISE_STD), (0.0, 1.0), (0.0, 1.0)]
        priors += [(_SIDELOBES, _SIDELOBES_STD), *[(0.0, _SECTOR_STD)] * len(self._strays)]
        self.nuisance_mean, self.nuisance_std = np.transpose(priors + [(_LEAK, _LEAK_STD)] * skirts)

    def to_second_order(self) -> "NarrowBeam":
        plain = copy.copy(self)
        plain._operator = self._operator.to_second_order()
        return plain

    def shift_and_width(self, nuisance: np.ndarray) -> tuple[float, float]:
        """The shift beyond that of the lines, and the width of a Gaussian blur, in hertz."""
        width = self._width * np.exp(nuisance[WIDTH] * self._width_unit)
        return nuisance[SHIFT] * self._shift_unit, width

    def echo(
        self, grid: np.ndarray, nuisance: np.ndarray, near: Echo | None = None, error: float = 0.0
    ) -> Echo:
        gain, noise = np.exp(nuisance[:2])
        sectors, leaks = nuisance[SIDELOBES + 1 : self._leaks], nuisance[self._leaks :]
        strays = self._strays * np.exp(nuisance[SIDELOBES] + sectors)[:, None]
        filled = expit(leaks - math.log(_MOST_LEAK)).reshape(2, -1, 1)
        shares = _MOST_LEAK * filled
        skirts, whole = self.bands.skirts * shares, 1 + shares.sum(axis=1)
        stray = strays.sum(axis=0)
        leakage = stray + skirts.sum(axis=(0, 1))

        blur = nuisance[SHIFT : WIDTH + 1]
        anchor, sea = self._anchored(grid, nuisance, near, error)
        continuum = sea.echo[:-2, 0] + (blur - anchor.blur) @ anchor.by_blur
        second_order, powers = gain * np.maximum(continuum, 0), gain * sea.echo[-2:, 0]
        profiles, *slopes = self._line_shapes(*self.shift_and_width(nuisance)) / whole
        lines = powers[:, None] * profiles
        signal = second_order + lines.sum(axis=0)
        total = signal + leakage + noise

        by_blur = gain * anchor.by_blur + self._blur_units * (powers @ slopes)
        by_shares = (skirts - shares * (lines / whole)[:, None]) * (1 - filled)
        floor = np.full(signal.size, noise)
        by_nuisance = np.vstack([signal, floor, by_blur, stray, strays, *by_shares]) / total
        weights = np.append(np.minimum(gain / total, 1e20), [1, 1])
        (by_sea,) = anchor.local.slopes(sea, weights[None, :, None])
        seen = np.flatnonzero(profiles.max(axis=0) > 1e-9)
        by_sea[seen] += (gain * profiles / total).T[seen] @ by_sea[-2:]
        return Echo(
            total, lines.sum(axis=0), second_order, leakage, by_sea[:-2], by_nuisance.T, anchor
        )

    def _anchored(
        self, grid: np.ndarray, nuisance: np.ndarray, near: Echo | None, error: float
    ) -> tuple[_Anchor, Nearby]:
        """The anchor of `near` if it is close enough, or else a new one; and the echo from it."""
        blur = nuisance[SHIFT : WIDTH + 1]
        if near:
            anchor, heard = near.anchor, near.second_order / near.total
            sea, heard = anchor.local.at(grid), heard / (heard.sum() + 1)
            short_waves = sea.short_waves[:-2, 0] - heard @ sea.short_waves[:-2, 0]
            blurred = np.exp(nuisance[GAIN]) * (blur - anchor.blur) @ anchor.by_blur / near.total
            square = heard @ short_waves**2 + np.mean(blurred**2)
            square += anchor.local.long_wave_change(grid, slice(-2, None)).min() ** 2
            if square < _TOLERATED * error:
                return anchor, sea
        shift, width = self.shift_and_width(nuisance)
        exact = self._operator.at(grid, shift=shift, width=width)
        # The cubics between cells may dip below zero at the foot of a steep sideband.
        echo = np.append(np.maximum(exact.continuum, 0), exact.lines)[:, None]
        slopes = np.vstack([exact.continuum_by_sea, exact.lines_by_sea])[:, None]
        local = LocalEcho(grid, echo, slopes, self._short)
        by_blur = self._blur_units * [exact.continuum_by_shift, exact.continuum_by_width]
        return _Anchor(local, blur, by_blur), local.at(grid)

    def _line_shapes(self, shift: float, width: float) -> np.ndarray:
        """Each line's density per unit of its power, and its derivatives by shift and ln width."""
        bands = self.bands
        if self.lines.shape is not Shape.MERGED:
            return np.array([1, 0, 0])[:, None, None] * bands.cores
        deviation = math.hypot(width, self.lines.spectrum.bin_width / 3)
        x = (np.array([[bands.low], [bands.high]]) - shift - self.lines.bragg * SIGNS) / deviation
        bell = np.exp(-(x**2) / 2) / math.sqrt(2 * math.pi)
        ends = np.array([ndtr(x), -bell / deviation, -bell * x * (width / deviation) ** 2])
        return (ends[:, 1] - ends[:, 0]) / (bands.high - bands.low)


def narrow_beams(looks: Sequence[Lines], sea_model: SeaModel, theory: Theory) -> list[NarrowBeam]:
    """The models of several looks at one patch."""
    return [
        NarrowBeam(lines, sea_model, theory, [*looks[:n], *looks[n + 1 :]])
        for n, lines in enumerate(looks)
    ]
