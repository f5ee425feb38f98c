"""The echo of gridded seas in any bands, to second or all orders, with its exact Jacobian.

The operator gives the second order on fine, even cells. All that follows is a convolution: the long
waves' modulation, and the blur by currents and the window. So the derivative of the bands by each
cell is one spectrum, shifted, and the whole Jacobian needs only a few transforms.
"""

import copy
import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft, sparse

from seaecho.propagation.ground import Ground
from seaecho.scattering.bands.derivative import SLOPE, GridOperator, add_through
from seaecho.scattering.coupling import Couplings
from seaecho.scattering.geometry import Geometry, Resolution
from seaecho.scattering.high_seas import lag_terms
from seaecho.scattering.kernels.gradients import shifted_band_sums
from seaecho.scattering.kernels.phase import phase_nodes
from seaecho.scattering.lag import Lags, Modulation
from seaecho.scattering.operator import EchoOperator
from seaecho.scattering.theory import Theory

# Bands are wider than bins, so they need a quarter of the nodes that a cross section does.
_RESOLUTION = Resolution(angle=36.0, frequency=0.2, doppler=0.05)
_FINEST, _MOST_CELLS = 0.003, 130  # hertz in a cell; and cells from zero Doppler to a line
_KEPT_LOOKS = 24
_FLOOR = 1e-14  # of a line's power in each cell, which keeps the slopes of square roots finite
# Catmull and Rom's cubic through four values: the weight of each, by power of the fraction.
_CUBIC = np.array([[0, 2, 0, 0], [-1, 0, 1, 0], [2, -5, 4, -1], [-1, 3, -3, 1]]) / 2
_CUBIC_SLOPE = _CUBIC[1:] * [[1], [2], [3]]


class BandEcho(NamedTuple):
    """Cross sections per unit area. Pairs are for the negative and the positive line."""

    continuum: np.ndarray  # per hertz, in each band
    lines: np.ndarray  # the power that is left in the lines
    continuum_by_sea: np.ndarray  # (bands, points of the grid)
    lines_by_sea: np.ndarray  # (2, points of the grid)
    continuum_by_shift: np.ndarray  # per hertz of shift
    continuum_by_width: np.ndarray  # by the logarithm of the width


class BandOperator:
    """One look at seas in m²/Hz/degree on the flat grid of `frequency` × `direction`.

    `ends` are the bands' lower and upper edges in still water, as (2, bands), in hertz. `spreads`
    blur the echo of the negative and of the positive line, and `margin` is how far in hertz they
    and any shift may move it. The sums run on cells of about `cell` hertz.
    """

    def __init__(
        self,
        geometry: Geometry,
        theory: Theory,
        grid: tuple[np.ndarray, np.ndarray],
        normal: float,
        ends: np.ndarray,
        *,
        margin: float,
        spreads: Sequence[Modulation] = (),
        cell: float = _FINEST,
    ) -> None:
        self._bragg, self._ends = geometry.peaks["bragg"], ends
        line = math.ceil(min(self._bragg / cell, _MOST_CELLS))
        step = self._bragg / (line + 0.5)  # so that each line is in the middle of a cell
        count = math.ceil(max(np.abs(ends).max() + margin, 1.8 * self._bragg) / step)
        count += -count % 16  # so that the times of a series share their kernels
        self._lags = Lags(step, fft.next_fast_len(2 * (count + line), real=True))
        # Each line's own half of the cells, counted from that line.
        self._cells = np.arange(count) - [[count - 1 - line], [line]]
        # A user's own coupling may change between calls.
        kernels = _kernels if theory.couplings.name else _kernels.__wrapped__
        self._operator, self._phase = kernels(
            geometry,
            (theory.couplings, theory.components, theory.all_orders, theory.water),
            (tuple(grid[0]), tuple(grid[1])),
            normal,
            (line, count),
        )
        self.line_weights = self._operator.line_weights  # (2, points): the lines to first order
        self._spreads = np.array([each(self._lags) for each in spreads] or [np.ones(1)] * 2)

    def to_second_order(self) -> "BandOperator":
        """The same look, without the higher orders."""
        plain = copy.copy(self)
        plain._phase = []
        return plain

    def at(self, grid: np.ndarray, *, shift: float = 0.0, width: float = 0.0) -> BandEcho:
        """The echo of one sea, moved by `shift` and blurred by a Gaussian of `width`, in hertz."""
        second, lags = self._operator.at(grid), self._lags
        bands, count = self._ends.shape[1], self._cells.shape[1]
        # This Gaussian on a lattice has the right variance however narrow it is.
        log_blur = (np.cos(2 * np.pi * fft.rfftfreq(lags.size)) - 1) * (width / lags.step) ** 2
        patch = np.maximum(second.patch, 0).reshape(2, count)  # its polynomials may dip below zero

        # The outputs are the bands of the continuum, followed by the two lines.
        values, by_sea = np.zeros((3, bands + 2)), np.zeros((grid.size, bands + 2), SLOPE)
        echoes, by_kept = [], np.zeros((2, bands + 2))
        for side, cells in enumerate(self._cells):
            centre = shift + (2 * side - 1) * self._bragg
            view = _View(lags, self._ends - centre, np.exp(log_blur) * self._spreads[side], side)
            terms = view, second.lines[side], patch[side], cells
            if self._phase:
                echo = _all_orders(*terms, self._phase[side] @ grid)
                add_through(self._phase[side], echo.by_phase, by_sea)
            else:
                echo = _second_order(*terms)
            echoes.append(echo)
            values[0, bands + side], continuum = echo.kept, echo.continuum
            if (antennas := self._operator.antennas[side]).nnz:  # what the line keeps carries them
                every = np.arange(2 * count) + cells[0] - side * count
                sidebands = lags.correlation(view.on_circle(second.antennas[side], every))
                continuum = continuum + echo.kept * sidebands
                blurred_line, blurred_sidebands = view.spectra(echo.kept, sidebands)
                add_through(antennas, view.shifted(blurred_line, every), by_sea)
                by_kept[side] = view.bands(blurred_sidebands)
            spectrum, wider = view.spectra(continuum, continuum * 2 * log_blur)
            values += view.bands(spectrum), view.bands(spectrum, slope=True), view.bands(wider)

        by_patch = np.vstack([echo.by_patch for echo in echoes])
        by_patch[second.patch <= 0] = 0
        self._operator.add_through_patch(second, by_patch, by_sea)
        seen = self.line_weights.any(axis=0)
        by_sea[seen] += self.line_weights[:, seen].T @ [echo.by_power for echo in echoes]
        if by_kept.any():
            by_sea += by_sea[:, bands:] @ by_kept.astype(SLOPE)
        continuum, by_shift, by_width = values[:, :bands]
        return BandEcho(
            continuum, values[0, bands:], by_sea.T[:bands], by_sea.T[bands:], by_shift, by_width
        )


@functools.lru_cache(maxsize=_KEPT_LOOKS)
def _kernels(
    geometry: Geometry,
    choices: tuple[Couplings, tuple[str, ...], bool, Ground],
    grid: tuple[tuple[float, ...], ...],
    normal: float,
    cells: tuple[int, int],
) -> tuple[GridOperator, list[sparse.csr_array]]:
    """The second order on `cells`: those up to a line, and those on each side of zero. To all
    orders, also each line's matrix from the grid to W in the cells on both sides of it."""
    (couplings, components, all_orders, water), (line, count) = choices, cells
    step = geometry.peaks["bragg"] / (line + 0.5)
    second_order = Theory(
        couplings=couplings,
        components=components,
        all_orders=False,
        depth=geometry.depth,
        water=water,
        antenna_seas={},
    )
    echo = EchoOperator(geometry, second_order, step * np.arange(-count, count + 1), _RESOLUTION)
    operator = GridOperator(echo, np.array(grid[0]), np.array(grid[1]), normal)
    if not all_orders:
        return operator, []
    nodes = phase_nodes(geometry, step * np.append(0, np.arange(line) + 0.5), _RESOLUTION.angle)
    matrix, last = operator.matrix_of(nodes), np.flatnonzero(np.diff(nodes.start))[-1]
    away = np.abs(np.arange(-last, last + 1))
    halves = sparse.diags_array(np.where(away, 0.5, 1))  # a wave modulates at +ω′ and at −ω′
    sides = line - 1 - away, line + away
    return operator, [sparse.csr_array(halves @ matrix[rows]) for rows in sides]


class _View:
    """How the outputs see one line's echo: through a blur, in bands at `ends` hertz from it."""

    def __init__(self, lags: Lags, ends: np.ndarray, blur: np.ndarray, side: int) -> None:
        self.lags, self._blur = lags, blur
        place = ends / lags.step + 0.5
        self._cell = np.floor(place).astype(np.int64)
        powers = (place - self._cell)[..., None] ** np.arange(4)
        scale = ([[-1], [1]] / (ends[1] - ends[0]))[..., None]
        self._weights = powers @ _CUBIC * scale
        self._slopes = powers[..., :3] @ _CUBIC_SLOPE * scale / -lags.step
        self.line = np.append(np.zeros(ends.shape[1]), [side == 0, side == 1])

    def on_circle(self, values: np.ndarray, cells: np.ndarray) -> np.ndarray:
        circle = np.zeros(self.lags.size)
        circle[cells] = values
        return circle

    def spectra(self, *correlations: np.ndarray | float) -> np.ndarray:
        """The blurred power in each cell, for each of these correlations."""
        return self.lags.power(np.array([each * self._blur for each in correlations], complex))

    def shifted(self, spectrum: np.ndarray, cells: np.ndarray) -> np.ndarray:
        """The bands of a spectrum moved to each of a run of cells, as (cells, outputs)."""
        sums = np.zeros((cells.size, self.line.size), SLOPE)
        shifted_band_sums(spectrum, self._cell, self._weights, cells[0], sums)
        return sums

    def bands(self, spectrum: np.ndarray, *, slope: bool = False) -> np.ndarray:
        """The bands of a spectrum, or their derivatives by its shift in hertz."""
        sums = np.zeros((1, self.line.size))
        shifted_band_sums(spectrum, self._cell, self._slopes if slope else self._weights, 0, sums)
        return sums[0]


class _LineEcho(NamedTuple):
    """The echo of one line, and the derivatives of the outputs as (cells, outputs)."""

    kept: float
    continuum: np.ndarray  # in lag
    by_power: np.ndarray
    by_patch: np.ndarray
    by_phase: np.ndarray = np.empty(0)


def _second_order(view: _View, power: float, patch: np.ndarray, cells: np.ndarray) -> _LineEcho:
    continuum = view.lags.correlation(view.on_circle(patch, cells))
    return _LineEcho(power, continuum, view.line, view.shifted(view.spectra(1)[0], cells))


def _all_orders(
    view: _View, power: float, patch: np.ndarray, cells: np.ndarray, phase: np.ndarray
) -> _LineEcho:
    """With the names of `high_seas`, and s = √W, d = s r, A = √P − Σd and G = exp(C − w),

    δR = R (δC − δw) + 2 G (A + D) (δD + δA) + G FT[2 r δr]
    """
    near = np.arange(phase.size) - phase.size // 2
    inner = slice(near[0] - cells[0], near[-1] - cells[0] + 1)
    patch, phase = patch + _FLOOR * power, phase + _FLOOR
    terms = lag_terms(
        view.lags, np.array(power), view.on_circle(patch, cells), view.on_circle(phase, near)
    )
    kept = float(terms.kept)
    g = terms.steady + terms.wandering
    of_line = terms.steady * terms.amplitude
    cross = g * (terms.amplitude + terms.d)
    whole, continuum, cross, cross_continuum, g = view.spectra(
        terms.continuum + kept, terms.continuum, 2 * cross, 2 * (cross - of_line), g
    )

    root_p, s, r = math.sqrt(power), np.sqrt(phase), terms.r[cells]
    by_w = -view.bands(continuum) - kept * view.line
    by_amplitude = view.bands(cross_continuum) + 2 * of_line * view.line
    by_d = view.shifted(cross, near) - by_amplitude.astype(SLOPE)
    by_r = view.shifted(g, cells) * _column(2 * r)
    by_r[inner] += by_d * _column(s)
    by_phase = view.shifted(whole, near) + by_w.astype(SLOPE)
    by_phase += by_d * _column(r[inner] / (2 * s)) - by_r[inner] * _column(root_p / (2 * s))
    by_power = (by_amplitude - s.astype(SLOPE) @ by_r[inner]) / (2 * root_p)
    return _LineEcho(kept, terms.continuum, by_power, by_r / _column(2 * np.sqrt(patch)), by_phase)


def _column(values: np.ndarray) -> np.ndarray:
    return values.astype(SLOPE)[:, None]
