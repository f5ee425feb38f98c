"""The echo operator's derivative, for seas on one grid."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from seaecho.scattering.first_order import line_power
from seaecho.scattering.kernels import forms
from seaecho.scattering.kernels.gradients import (
    FormPattern,
    add_by_grid,
    add_by_input,
    rows_and_slopes,
)
from seaecho.scattering.kernels.sums import Nodes
from seaecho.scattering.kernels.tables import GridAxes
from seaecho.scattering.operator import EchoOperator

SLOPE = np.float32  # seven digits are ample for a derivative, and twice as fast


class Linearised(NamedTuple):
    """The echo of one sea."""

    lines: np.ndarray  # the power of the negative and the positive line
    patch: np.ndarray  # the integral over each bin
    antennas: np.ndarray  # (2, bins): the same for each line's antenna terms, per unit of its power
    slopes: np.ndarray  # what `GridOperator.add_through_patch` needs


class GridOperator:
    """An operator with ideal lines, for seas in m²/Hz/degree on `frequency` × `direction`.

    Derivatives run backward: those of some outputs by the bins, as (bins, outputs), are added to
    those by the points of the sea's flat grid, as (points, outputs).
    """

    def __init__(
        self, operator: EchoOperator, frequency: np.ndarray, direction: np.ndarray, normal: float
    ) -> None:
        self._axes = GridAxes.of(frequency, direction, normal)
        self._points, geometry = frequency.size * direction.size, operator.geometry
        bragg = Nodes.of(np.ones(1, int), [(geometry.peaks["bragg"], 0)], line_power(geometry) / 2)
        self.line_weights = self.matrix_of(bragg).toarray()  # (2, points)

        nodes, (to_bins,) = operator.terms["patch"]
        self._pattern = FormPattern.of(forms.assemble(nodes, self._axes), self._points)
        self._patch = to_bins.as_scipy(nodes.rows).copy()
        self._patch.sum_duplicates()
        # The antenna terms are linear in the sea, given the power of the line that carries them.
        self.antennas = [sparse.csr_array((operator.edges.size - 1, self._points))] * 2
        for nodes, matrices in operator.terms.values():
            if len(matrices) == 2:
                by_sea = self.matrix_of(nodes)
                for side, matrix in enumerate(matrices):
                    self.antennas[side] = self.antennas[side] + matrix.as_scipy(nodes.rows) @ by_sea

    def at(self, grid: np.ndarray) -> Linearised:
        rows, slopes = rows_and_slopes(self._pattern, np.append(grid, 1))
        patch = self._patch @ rows[: self._patch.shape[1]]
        antennas = np.array([matrix @ grid for matrix in self.antennas])
        return Linearised(self.line_weights @ grid, patch, antennas, slopes)

    def add_through_patch(self, echo: Linearised, by_bins: np.ndarray, by_sea: np.ndarray) -> None:
        by_rows = np.zeros((4 * (self._pattern.form.start.size - 1), by_bins.shape[1]), SLOPE)
        add_through(self._patch, by_bins, by_rows)
        add_by_grid(self._pattern, echo.slopes.astype(SLOPE), by_rows, by_sea)

    def matrix_of(self, nodes: Nodes) -> sparse.csr_array:
        """The matrix from the grid to the sums of nodes that have one wave each."""
        pattern = FormPattern.of(forms.assemble(nodes, self._axes), self._points)
        _, slopes = rows_and_slopes(pattern, np.append(np.zeros(self._points), 1))
        rows = (4 * pattern.bundles[:, None] + np.arange(4)).ravel()
        entry = np.flatnonzero(slopes)
        places = rows[entry], pattern.points[entry // 4]
        return sparse.csr_array((slopes.flat[entry], places), (nodes.rows, self._points))


def add_through(matrix: sparse.csr_array, by_outputs: np.ndarray, by_inputs: np.ndarray) -> None:
    """Add derivatives by what a matrix gives to those by what it takes."""
    add_by_input(matrix.indptr, matrix.indices, matrix.data.astype(SLOPE), by_outputs, by_inputs)
