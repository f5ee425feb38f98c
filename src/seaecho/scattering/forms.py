"""The integrals as sparse forms in the values of a gridded sea.

Nodes that fall in the same cells of the grid merge into one coefficient. Assembling a form costs
about as much as summing the nodes for twenty seas, and then each sea is many times cheaper.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from seaecho.compiled import hot_kernel, in_parallel, kernel, shares
from seaecho.ocean.gridded import GriddedWaves, closed_circle, frequency_weights
from seaecho.ocean.sea import Sea
from seaecho.scattering.lanes import LANES, empty_table, in_every_lane, load, store
from seaecho.scattering.sums import PairNodes, RingNodes, SparseRows, integrate, multiply
from seaecho.scattering.tables import SeaTables, corners

_LARGEST_GRID = 20_000  # points; on a finer one few nodes merge, and the form is huge
_SLOTS = 2**16
_WORTH_A_FORM = 24  # seas
_BUNDLE = 4  # neighbouring curves cross nearly the same cells, so they share each product


class QuadraticForm(NamedTuple):
    """Each row is Σ weight · E[first] · E[second]. Rows come in bundles with the same pairs."""

    rows: np.ndarray  # (bundles, 4): the row of each curve, or the spare last row
    start: np.ndarray  # the first pair of each bundle, and the total
    pairs: np.ndarray  # (pairs, 2) points of the grid
    weights: np.ndarray  # (pairs, 4)
    size: int  # the number of rows, without the spare


def summation(
    nodes: PairNodes | RingNodes, sea: Sea, normal: float
) -> Callable[[SeaTables], np.ndarray]:
    """The cheaper way to sum `nodes` over the tables of a flat batch: directly, or by a form."""
    grid = sea.systems[0]
    if (
        isinstance(grid, GriddedWaves)
        and len(sea.systems) == 1
        and sea.cases.size >= _WORTH_A_FORM
        and grid.frequency.size * grid.direction.size <= _LARGEST_GRID
    ):
        form = assemble(nodes, grid.frequency, closed_circle(grid.direction) - normal)
        return lambda tables: evaluate(form, tables.grid)
    return lambda tables: integrate(nodes, tables)


def assemble(
    nodes: PairNodes | RingNodes, frequency: np.ndarray, circle: np.ndarray
) -> QuadraticForm | SparseRows:
    """The form of `nodes` on a grid, whose `circle` of directions is measured from the normal."""
    if isinstance(nodes, RingNodes):
        return SparseRows(*_linear_form(nodes, frequency, circle))
    curves = nodes.start.size - 1
    every_row = np.append(np.arange(2 * curves), np.full(-2 * curves % _BUNDLE, 2 * curves))
    rows = every_row.reshape(-1, _BUNDLE)
    parts = in_parallel(
        lambda part: _quadratic_form(nodes, rows[part], frequency, circle), shares(len(rows))
    )
    counts, pairs, weights = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    return QuadraticForm(rows, np.append(0, np.cumsum(counts)), pairs, weights, 2 * curves)


def evaluate(form: QuadraticForm | SparseRows, grid: np.ndarray) -> np.ndarray:
    """The table of each row of a form, for each sea in the table `grid`."""
    if isinstance(form, SparseRows):
        sums = empty_table(len(grid) * LANES, form.start.size - 1)
        multiply(form, grid, sums)
    else:
        sums = empty_table(len(grid) * LANES, form.size + 1)
        _quadratic_sums(form, grid, sums)
    return sums


@kernel
def value_and_gradient(
    form: QuadraticForm, grid: np.ndarray, blends: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each row of a form for one flat grid, and the derivatives of some blends of the rows.

    `blends` is (rows, blends) and mostly zero. The derivatives are (blends, points of the grid).
    """
    value, gradient = np.zeros(form.size), np.zeros((blends.shape[1], grid.size))
    of_bundle, of_row = np.empty((grid.size, _BUNDLE)), np.empty(grid.size)
    for bundle in range(len(form.rows)):
        of_bundle[:] = 0
        for n in range(np.uint64(form.start[bundle]), np.uint64(form.start[bundle + 1])):
            i, j = form.pairs[n, 0], form.pairs[n, 1]
            first, second = grid[i], grid[j]
            for place in range(_BUNDLE):
                of_bundle[i, place] += form.weights[n, place] * second
                of_bundle[j, place] += form.weights[n, place] * first
        for place in range(_BUNDLE):
            row = form.rows[bundle, place]
            if row == form.size:
                continue
            twice = 0.0  # Euler's theorem gives a quadratic from its gradient
            for point in range(grid.size):
                of_row[point] = of_bundle[point, place]
                twice += of_row[point] * grid[point]
            value[row] = twice / 2
            for blend in range(blends.shape[1]):
                weight = blends[row, blend]
                if weight != 0:
                    for point in range(grid.size):
                        gradient[blend, point] += weight * of_row[point]
    return value, gradient


@hot_kernel
def _quadratic_sums(form: QuadraticForm, grid: np.ndarray, sums: np.ndarray) -> None:
    for bundle in range(len(form.rows)):  # outermost, so that its weights stay in the cache
        rows = form.rows[bundle]
        for block in range(len(grid)):
            s0 = s1 = s2 = s3 = in_every_lane(0.0)
            for n in range(np.uint64(form.start[bundle]), np.uint64(form.start[bundle + 1])):
                product = load(grid, block, form.pairs[n, 0]) * load(grid, block, form.pairs[n, 1])
                s0 += form.weights[n, 0] * product
                s1 += form.weights[n, 1] * product
                s2 += form.weights[n, 2] * product
                s3 += form.weights[n, 3] * product
            store(sums, block, rows[0], s0)
            store(sums, block, rows[1], s1)
            store(sums, block, rows[2], s2)
            store(sums, block, rows[3], s3)


@kernel
def _curve_of(row: int, curves: int) -> tuple[int, float]:
    """The curve that a row of sums belongs to, and the angle by which its waves are turned."""
    return (row - curves, 0.0) if row >= curves else (curves - 1 - row, 180.0)


@kernel
def _quadratic_form(
    nodes: PairNodes, rows: np.ndarray, frequency: np.ndarray, circle: np.ndarray
) -> Any:
    # Pairs that share a slot only fail to merge, so a table that fits in the cache will do.
    slots = np.zeros(_SLOTS, np.uint32)  # one more than the place of a pair's weights
    counts = np.zeros(len(rows), np.int64)
    pairs, weights = np.empty((0, 2), np.uint32), np.empty((0, _BUNDLE))
    used, curves = 0, nodes.start.size - 1
    for bundle in range(len(rows)):
        first = used
        for place in range(_BUNDLE):
            if rows[bundle, place] == 2 * curves:
                continue
            curve, turn = _curve_of(rows[bundle, place], curves)
            most = used + 32 * (nodes.start[curve + 1] - nodes.start[curve])
            if most > len(pairs):
                pairs, weights = _grown(pairs, used, most), _grown(weights, used, most)
            used = _add_curve(
                nodes, curve, turn, frequency, circle, slots, first, used, pairs, weights[:, place]
            )
        counts[bundle] = used - first
    return counts, pairs[:used], weights[:used]


@kernel
def _grown(array: np.ndarray, used: int, size: int) -> np.ndarray:
    larger = np.zeros((2 * size, array.shape[1]), array.dtype)
    for row in range(used):
        for column in range(array.shape[1]):
            larger[row, column] = array[row, column]
    return larger


@hot_kernel
def _add_curve(
    nodes: PairNodes,
    curve: int,
    turn: float,
    frequency: np.ndarray,
    circle: np.ndarray,
    slots: np.ndarray,
    first: int,
    used: int,
    pairs: np.ndarray,
    weights: np.ndarray,
) -> int:
    """Add a curve to the bundle whose pairs begin at `first`; returns where they now end."""
    for n in range(nodes.start[curve], nodes.start[curve + 1]):
        rows_a = frequency_weights(frequency, nodes.waves[n, 0, 0])
        rows_b = frequency_weights(frequency, nodes.waves[n, 1, 0])
        if rows_a[1] + rows_a[2] == 0:  # below the grid
            continue
        for side in range(2):
            mirror = 1 - 2 * side
            points_a, weights_a = corners(circle, rows_a, turn + mirror * nodes.waves[n, 0, 2])
            points_b, weights_b = corners(circle, rows_b, turn + mirror * nodes.waves[n, 1, 2])
            for p in range(0 if rows_a[1] else 2, 4):  # the tail rests on the last row alone
                for q in range(0 if rows_b[1] else 2, 4):
                    i, j = np.uint64(points_a[p]), np.uint64(points_b[q])
                    slot = (i * np.uint64(40503) + j) & np.uint64(_SLOTS - 1)
                    at = int(np.int64(slots[slot])) - 1
                    if at < first or pairs[at, 0] != i or pairs[at, 1] != j:
                        at, used = used, used + 1
                        pairs[at, 0], pairs[at, 1], slots[slot] = i, j, used
                    weights[at] += nodes.weights[n, side] * weights_a[p] * weights_b[q]
    return used


@kernel
def _linear_form(nodes: RingNodes, frequency: np.ndarray, circle: np.ndarray) -> Any:
    rings, points = nodes.start.size - 1, frequency.size * (circle.size - 1)
    most = min(16 * nodes.angle.size, 4 * rings * circle.size)
    start, column, weight = (
        np.zeros(2 * rings + 1, np.int64),
        np.empty(most, np.int64),
        np.zeros(most),
    )
    slots, used = np.zeros(points, np.int64), 0
    for row in range(2 * rings):
        ring, turn = _curve_of(row, rings)
        rows = frequency_weights(frequency, nodes.frequency[ring])
        for n in range(nodes.start[ring], nodes.start[ring + 1]):
            for mirror in (1, -1):
                where, weights = corners(circle, rows, turn + nodes.axis + mirror * nodes.angle[n])
                for p in range(4):
                    if weights[p] > 0:
                        if slots[where[p]] <= start[row]:
                            column[used] = where[p]
                            used += 1
                            slots[where[p]] = used
                        weight[slots[where[p]] - 1] += nodes.weight[n] * weights[p]
        start[row + 1] = used
    return start, column[:used], weight[:used]
