"""Sums over quadrature nodes: all the work that depends on the sea.

Nodes are made for positive Doppler shifts, on one side of an axis. Mirroring them in the axis gives
the other side, and turning the waves round gives the negative shifts. Sums come out in the order of
rising Doppler, so that curve c of n is at rows n + c and n − 1 − c.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from seaecho.compiled import hot_kernel, in_parallel, inlined, shares
from seaecho.scattering.kernels.lanes import as_table, empty_table, in_every_lane, load, store
from seaecho.scattering.kernels.tables import Tabulated, densities, table_row


class Nodes(NamedTuple):
    """Nodes of integrals along curves, of the density of one wave or the product of two."""

    start: np.ndarray  # the first node of each curve, and the total
    waves: np.ndarray  # (1 or 2 waves, 3, nodes): frequency, its table row, and angle from the axis
    weights: np.ndarray  # (2 sides of the axis, nodes)
    axis: float = 0.0  # degrees from the normal

    @classmethod
    def of(cls, counts: np.ndarray, waves: Sequence[tuple[Any, Any]], weights: Any) -> "Nodes":
        """From the nodes on each curve, each wave's hertz and degrees, and the weights."""
        start = np.append(0, np.cumsum(counts))
        table = np.empty((3 * len(waves) + 2, start[-1]), np.float32)
        for n, (frequency, angle) in enumerate(waves):
            table[3 * n], table[3 * n + 2] = frequency, angle
            table[3 * n + 1] = table_row(table[3 * n])
        table[-2:] = weights
        return cls(start, table[:-2].reshape(len(waves), 3, -1), table[-2:])

    @property
    def rows(self) -> int:
        """The number of sums: one for each curve, on each side of zero Doppler."""
        return 2 * (self.start.size - 1)

    @classmethod
    def joined(cls, parts: Sequence["Nodes"]) -> "Nodes":
        """The curves of all these parts, in order."""
        starts, waves, weights, _ = zip(*parts, strict=True)
        start = np.append(0, np.cumsum(np.concatenate([np.diff(each) for each in starts])))
        return cls(start, np.concatenate(waves, axis=-1), np.concatenate(weights, axis=-1))


class SparseRows(NamedTuple):
    """A sparse matrix by rows. A column may appear more than once in a row."""

    start: np.ndarray
    column: np.ndarray
    weight: np.ndarray

    def as_scipy(self, columns: int) -> Any:
        from scipy.sparse import csr_array

        return csr_array((self.weight, self.column, self.start), (self.start.size - 1, columns))


class Sums(NamedTuple):
    """The integral along each curve for each sea, which is `table` times that sea's `scale`."""

    table: np.ndarray
    scale: np.ndarray

    def values(self, rows: int) -> np.ndarray:
        """The first `rows` sums of each sea, as (seas, rows)."""
        by_sea = self.table[:, :rows].transpose(0, 2, 1).reshape(-1, rows)
        return by_sea[: self.scale.size] * self.scale[:, None]

    def times(self, factors: np.ndarray) -> "Sums":
        """These sums, times a factor for each row, or for each sea and row."""
        return Sums(as_table(self.values(factors.shape[-1]) * factors), np.ones(self.scale.size))

    def through(self, matrix: SparseRows | None) -> "Sums":
        """The matrix times these sums, if there is one."""
        if matrix is None:
            return self
        products = empty_table(self.scale.size, matrix.start.size - 1, self.table.dtype)
        weight = matrix.weight.astype(self.table.dtype, copy=False)
        _fill_products(matrix._replace(weight=weight), self.table, products)
        return Sums(products, self.scale)

    def powers(self, rows: int, factor: Any = 1.0, onto: np.ndarray | None = None) -> np.ndarray:
        """The `values` that are positive, times each sea's `factor`; added `onto` any others."""
        powers = np.zeros((self.scale.size, rows)) if onto is None else onto
        _add_by_sea(self.table, self.scale * factor, powers)
        return powers


def integrate(nodes: Nodes, seas: Tabulated) -> Sums:
    curves, tables = nodes.start.size - 1, seas.tables
    sums = empty_table(seas.size, 2 * curves)
    parts = shares(curves) if nodes.start[-1] > 30_000 else [slice(0, curves)]
    in_parallel(lambda part: _sum_nodes(nodes, tables, part.start, part.stop, sums), parts)
    return Sums(sums, np.ones(seas.size))


@inlined
def _at_node(seas: Any, block: int, wave: np.ndarray, n: int, axis: float) -> Any:
    frequency, row = np.float64(wave[0, n]), np.float64(wave[1, n])
    angle = np.float64(wave[2, n])
    return densities(seas, block, frequency, row, axis + angle, axis - angle)


@hot_kernel
def _sum_nodes(nodes: Nodes, seas: Any, first: int, stop: int, sums: np.ndarray) -> None:
    curves, waves, axis = nodes.start.size - 1, nodes.waves, nodes.axis
    for block in range(len(sums)):
        for curve in range(first, stop):
            positive = negative = in_every_lane(sums, 0.0)
            for n in range(np.uint64(nodes.start[curve]), np.uint64(nodes.start[curve + 1])):
                e0, e1, e2, e3 = _at_node(seas, block, waves[0], n, axis)
                if len(waves) == 2:
                    b = _at_node(seas, block, waves[1], n, axis)
                    e0, e1, e2, e3 = e0 * b[0], e1 * b[1], e2 * b[2], e3 * b[3]
                right, left = nodes.weights[0, n], nodes.weights[1, n]
                positive += right * e0 + left * e1
                negative += right * e2 + left * e3
            store(sums, block, curves + curve, positive)
            store(sums, block, curves - 1 - curve, negative)


@hot_kernel
def _fill_products(matrix: SparseRows, table: np.ndarray, products: np.ndarray) -> None:
    for block in range(len(table)):
        for row in range(products.shape[1]):
            total = in_every_lane(table, 0.0)
            for n in range(np.uint64(matrix.start[row]), np.uint64(matrix.start[row + 1])):
                total += matrix.weight[n] * load(table, block, matrix.column[n])
            store(products, block, row, total)


@hot_kernel
def _add_by_sea(table: np.ndarray, scale: np.ndarray, bins: np.ndarray) -> None:
    for sea in range(len(bins)):
        block, lane = divmod(sea, table.shape[2])
        for row in range(bins.shape[1]):
            # A polynomial can dip below zero far down a steep edge, where little is.
            value = table[block, row, lane]
            bins[sea, row] += scale[sea] * (value if value > 0 else 0.0)
