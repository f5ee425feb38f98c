"""Integrals over Doppler bins.

The second order is evaluated on meshes that follow its own peaks and edges, whatever the bins. A
piecewise polynomial through those values is then integrated over each bin. So power is conserved,
bins of any width or offset are equally exact, and a current only moves the edges of the bins.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seaecho.compiled import hot_kernel
from seaecho.scattering.kernels.sums import SparseRows

_Basis = tuple[tuple[float, ...], ...]  # of tuples, so that a kernel knows its size


def _basis_integrals(nodes: np.ndarray) -> _Basis:
    """For the Lagrange polynomial of each node, the coefficients of …, x², x in its integral."""
    integrals = np.linalg.inv(np.vander(nodes)).T / np.arange(nodes.size, 0, -1)
    return tuple(map(tuple, integrals.tolist()))


_STENCIL = np.arange(-2, 4)
_STENCIL_BASIS = _basis_integrals(_STENCIL)


def _integrals(edges: np.ndarray, breaks: np.ndarray, basis: _Basis, stride: int) -> SparseRows:
    """Bin integrals of polynomials that take `stride` new values between each two `breaks`."""
    start, most = np.empty(edges.size, np.int64), edges.size + breaks.size
    columns, weights = np.empty((most, len(basis)), np.uint32), np.empty((most, len(basis)))
    _fill_integrals(edges, breaks, basis, stride, start, columns, weights)
    return SparseRows(start, columns.ravel()[: start[-1]], weights.ravel()[: start[-1]])


@hot_kernel
def _fill_integrals(
    edges: np.ndarray,
    breaks: np.ndarray,
    basis: _Basis,
    stride: int,
    start: np.ndarray,
    columns: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Each part of a bin that lies between two breaks gives a row of `columns` and `weights`."""
    n = piece = start[0] = 0
    for row in range(1, edges.size):
        low = edges[row - 1]
        while low < edges[row]:
            while piece < breaks.size - 2 and breaks[piece + 1] <= low:
                piece += 1
            high = min(edges[row], breaks[piece + 1]) if piece < breaks.size - 2 else edges[row]
            left, length = breaks[piece], breaks[piece + 1] - breaks[piece]
            x0, x1 = (low - left) / length, (high - left) / length
            for node, coefficients in enumerate(basis):
                below = above = 0.0
                for coefficient in coefficients:
                    below, above = (below + coefficient) * x0, (above + coefficient) * x1
                columns[n, node], weights[n, node] = stride * piece + node, (above - below) * length
            low, n = high, n + 1
        start[row] = n * len(basis)


class Cluster(NamedTuple):
    """Nodes that are `step` apart relative to their distance from `centre`.

    They stop closing in at the distance `inner`, and fade out beyond `outer`.
    """

    centre: float
    inner: float
    outer: float
    step: float


class GradedMesh:
    """Doppler frequencies at even steps of a smooth coordinate, mirrored about zero.

    Each step is integrated with the polynomial through the six nodes around it.
    """

    def __init__(self, clusters: Sequence[Cluster], max_doppler: float) -> None:
        mirrored = [*clusters, *(c._replace(centre=-c.centre) for c in clusters)]
        self._centre, self._inner, self._outer, self._step = np.array(mirrored).T[..., None]
        count = int(self._coordinate(np.array([max_doppler]))[0]) + _STENCIL.size
        count += -count % 4  # so that the bundles of a form are mirrored too
        self.doppler = self._inverse(np.arange(count) + 0.5, max_doppler)  # the positive half
        self.spacing = 1 / self._density(self.doppler)

    def integrals(self, edges: np.ndarray) -> SparseRows:
        """Bin integrals from values times `spacing`, in the order of rising Doppler."""
        inside = self.doppler.size + _STENCIL[0]
        breaks = np.arange(-inside, inside) + 0.5
        return _integrals(self._coordinate(edges), breaks, _STENCIL_BASIS, 1)

    def _coordinate(self, doppler: np.ndarray) -> np.ndarray:
        x = doppler - self._centre
        near, far = np.sqrt(x * x + self._inner**2), np.sqrt(x * x + self._outer**2)
        ratio = (np.abs(x) + near) / (np.abs(x) + far) * (self._outer / self._inner)
        return (np.copysign(np.log(ratio), x) / self._step).sum(axis=0)  # asinh − asinh

    def _density(self, doppler: np.ndarray) -> np.ndarray:
        square = (doppler - self._centre) ** 2
        density = 1 / np.sqrt(square + self._inner**2) - 1 / np.sqrt(square + self._outer**2)
        return (density / self._step).sum(axis=0)

    def _inverse(self, coordinate: np.ndarray, max_doppler: float) -> np.ndarray:
        guide = self._centre + self._inner * np.sinh(np.arange(-24, 24, 0.5))
        guide = np.sort(
            np.append(guide[(guide > 0) & (guide < 4 * max_doppler + 1)], [0, 4 * max_doppler + 1])
        )
        doppler = np.interp(coordinate, self._coordinate(guide), guide)
        for _ in range(2):
            doppler -= (self._coordinate(doppler) - coordinate) / self._density(doppler)
        return doppler


class EvenMesh(NamedTuple):
    """`size` cells that are `step` hertz wide, of which number `size // 2` is centred on zero."""

    step: float
    size: int

    def integrals(self, edges: np.ndarray) -> SparseRows:
        """Bin integrals of a smooth curve through the powers in the cells."""
        breaks = np.arange(-_STENCIL[0], self.size - _STENCIL[-1] + 1.0)
        places = np.clip(edges / self.step + self.size // 2, breaks[0], breaks[-1])
        return _integrals(places, breaks, _STENCIL_BASIS, 1)


class PanelMesh:
    """Five Gauss nodes between each pair of `breaks`, mirrored about zero.

    Unlike a `GradedMesh`, it is exact at kinks and jumps, provided that they are breaks.
    """

    _NODES = (1 + np.polynomial.legendre.leggauss(5)[0]) / 2
    _BASIS = _basis_integrals(_NODES)

    def __init__(self, breaks: np.ndarray) -> None:
        self._breaks = np.concatenate([-breaks[:0:-1], breaks])
        self.doppler = (breaks[:-1, None] + np.diff(breaks)[:, None] * self._NODES).ravel()

    def integrals(self, edges: np.ndarray) -> SparseRows:
        """Bin integrals from values in the order of rising Doppler."""
        return _integrals(edges, self._breaks, self._BASIS, self._NODES.size)
