"""The integrals as sparse quadratic forms in the values of a gridded sea.

Nodes that fall in the same cells of the grid merge into one coefficient. Assembling a form costs
about as much as summing the nodes for twenty seas, and then each sea is many times cheaper. The
grid is followed by a point whose value is 1, so that an integral of one wave is such a form too.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from seaecho.compiled import hot_helper, hot_kernel, in_parallel, inlined, kernel, shares
from seaecho.ocean.gridded import frequency_weights
from seaecho.ocean.sea import Sea
from seaecho.scattering.kernels.lanes import empty_table, in_every_lane, load, store
from seaecho.scattering.kernels.sums import Nodes, SparseRows, Sums, integrate
from seaecho.scattering.kernels.tables import GridAxes, Tabulated, corners

_LARGEST_GRID = 20_000  # points; on a finer one few nodes merge, and the form is huge
_SLOTS = 2**16
_WORTH_A_FORM = 24  # seas
_BUNDLE = 4  # neighbouring curves cross nearly the same cells, so they share each product


class Form(NamedTuple):
    """Each row is Σ weight · E[first] · E[second]. Rows come in bundles with the same pairs."""

    start: np.ndarray  # the first pair of each bundle, and the total
    pairs: np.ndarray  # (pairs, 2) points of the grid
    weights: np.ndarray  # (pairs, 4)


def summation(
    nodes: Nodes, sea: Sea, normal: float, matrix: SparseRows | None = None
) -> Callable[[Tabulated], Sums]:
    """The cheaper way to sum `nodes` over parts of a flat batch: directly, or by a form. With a
    `matrix`, the result is that times the sums."""
    models, grids = sea.parts()
    few = models or len(grids) > 1 or sea.cases.size < _WORTH_A_FORM
    if few or grids[0].frequency.size * grids[0].direction.size > _LARGEST_GRID:
        return lambda seas: integrate(nodes, seas).through(matrix)
    axes = GridAxes.of(grids[0].frequency, grids[0].direction, normal)
    # A form of the matrix's rows has fewer pairs than that of the curves, if it has fewer rows.
    folded = matrix is not None and matrix.start.size < nodes.rows
    form = assemble(nodes, axes, matrix if folded else None)
    form = form._replace(weights=form.weights.astype(np.float32))

    def by_form(seas: Tabulated) -> Sums:
        grid, peak = seas.relative_grid
        sums = empty_table(seas.size, _BUNDLE * (form.start.size - 1), grid.dtype)
        _sum_form(form, grid, sums)
        return Sums(sums, peak ** len(nodes.waves)).through(None if folded else matrix)

    return by_form


def assemble(nodes: Nodes, axes: GridAxes, matrix: SparseRows | None = None) -> Form:
    """The form of the sums of `nodes` on a grid, or of a `matrix` times those."""

    def in_parts(merge: Callable[[int, int], Any], rows: int, first: int = 0) -> Form:
        parts = in_parallel(
            lambda some: merge(first + some.start, first + some.stop), shares(-(-rows // _BUNDLE))
        )
        counts, pairs, weights = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        return Form(np.append(0, np.cumsum(counts)), pairs, weights)

    merge, curves = functools.partial(_merge_nodes, nodes, axes), nodes.rows // 2
    if curves % _BUNDLE or (opposite := axes.opposite) is None:
        form = in_parts(merge, nodes.rows)
    else:  # the negative shifts are the positive ones of the sea turned round
        start, pairs, weights = in_parts(merge, curves, curves // _BUNDLE)
        form = Form(
            np.append(start[-1] - start[:0:-1], start[-1] + start),
            np.concatenate([opposite.take(pairs[::-1]), pairs]),
            np.concatenate([weights.ravel()[::-1], weights.ravel()]).reshape(-1, _BUNDLE),
        )
    if matrix is None:
        return form
    return in_parts(functools.partial(_merge_rows, form, matrix), matrix.start.size - 1)


@hot_kernel
def _sum_form(form: Form, grid: np.ndarray, sums: np.ndarray) -> None:
    start, pairs, weights = form
    for block in range(len(grid)):
        for bundle in range(start.size - 1):
            s0 = s1 = s2 = s3 = in_every_lane(grid, 0.0)
            for n in range(np.uint64(start[bundle]), np.uint64(start[bundle + 1])):
                product = load(grid, block, pairs[n, 0]) * load(grid, block, pairs[n, 1])
                s0 += weights[n, 0] * product
                s1 += weights[n, 1] * product
                s2 += weights[n, 2] * product
                s3 += weights[n, 3] * product
            for row, total in enumerate((s0, s1, s2, s3)):
                store(sums, block, _BUNDLE * bundle + row, total)


@kernel
def _merge_nodes(nodes: Nodes, axes: GridAxes, first_bundle: int, stop: int) -> Any:
    # Pairs that share a slot only fail to merge, so a table that fits in the cache will do.
    slots = np.zeros(_SLOTS, np.uint32)  # one more than the place of a pair's weights
    counts = np.zeros(stop - first_bundle, np.int64)
    pairs, weights = np.empty((0, 2), np.uint32), np.empty((0, _BUNDLE))
    used, curves = 0, nodes.start.size - 1
    for bundle in range(first_bundle, stop):
        first = used
        for row in range(_BUNDLE * bundle, min(_BUNDLE * (bundle + 1), 2 * curves)):
            curve, turn = (row - curves, 0.0) if row >= curves else (curves - 1 - row, 180.0)
            most = used + 32 * (nodes.start[curve + 1] - nodes.start[curve])
            if most > len(pairs):
                pairs, weights = _grown(pairs, used, most), _grown(weights, used, most)
            column = weights[:, row % _BUNDLE]
            used = _add_curve(nodes, curve, turn, axes, slots, first, used, pairs, column)
        counts[bundle - first_bundle] = used - first
    return counts, pairs[:used], weights[:used]


@kernel
def _merge_rows(form: Form, matrix: SparseRows, first_bundle: int, stop: int) -> Any:
    slots, counts = np.zeros(_SLOTS, np.uint32), np.zeros(stop - first_bundle, np.int64)
    pairs, weights = np.empty((0, 2), np.uint32), np.empty((0, _BUNDLE))
    used: Any = np.int64(0)
    blends = np.zeros((form.start.size - 1, _BUNDLE, _BUNDLE))  # from each of the form's bundles
    for bundle in range(first_bundle, stop):
        first, lowest, highest = used, len(blends), -1
        for row in range(_BUNDLE * bundle, min(_BUNDLE * (bundle + 1), matrix.start.size - 1)):
            for n in range(matrix.start[row], matrix.start[row + 1]):
                source, place = divmod(matrix.column[n], _BUNDLE)
                blends[source, place, row % _BUNDLE] += matrix.weight[n]
                lowest, highest = min(lowest, source), max(highest, source)
        for source in range(lowest, highest + 1):
            most = used + form.start[source + 1] - form.start[source]
            if most > len(pairs):
                pairs, weights = _grown(pairs, used, most), _grown(weights, used, most)
            used = _add_bundle(form, source, blends[source], slots, first, used, pairs, weights)
        counts[bundle - first_bundle] = used - first
    return counts, pairs[:used], weights[:used]


@hot_helper
def _add_bundle(
    form: Form,
    source: int,
    blend: np.ndarray,
    slots: np.ndarray,
    first: int,
    used: int,
    pairs: np.ndarray,
    weights: np.ndarray,
) -> int:
    """Add a `blend` of the rows of one of a form's bundles, as `_add_curve` does, and clear it."""
    for n in range(form.start[source], form.start[source + 1]):
        a = b = c = d = 0.0
        for place, weight in enumerate(form.weights[n]):
            a, b = a + weight * blend[place, 0], b + weight * blend[place, 1]
            c, d = c + weight * blend[place, 2], d + weight * blend[place, 3]
        if a or b or c or d:
            at, used = _place_of(form.pairs[n, 0], form.pairs[n, 1], slots, first, used, pairs)
            for row, weight in enumerate((a, b, c, d)):
                weights[at, row] += weight
    blend[:] = 0
    return used


@inlined
def _place_of(i: Any, j: Any, slots: np.ndarray, first: int, used: int, pairs: np.ndarray) -> Any:
    """The place of a pair among those from `first` on, to which it may be added; and their end."""
    slot = (np.uint64(i) * np.uint64(40503) + np.uint64(j)) & np.uint64(_SLOTS - 1)
    at = int(np.int64(slots[slot])) - 1
    if at < first or pairs[at, 0] != i or pairs[at, 1] != j:
        at, used = used, used + 1
        pairs[at, 0], pairs[at, 1], slots[slot] = i, j, used
    return at, used


@kernel
def _grown(array: np.ndarray, used: int, size: int) -> np.ndarray:
    larger = np.zeros((2 * size, array.shape[1]), array.dtype)
    for row in range(used):
        for column in range(array.shape[1]):
            larger[row, column] = array[row, column]
    return larger


@hot_kernel
def _add_curve(
    nodes: Nodes,
    curve: int,
    turn: float,
    axes: GridAxes,
    slots: np.ndarray,
    first: int,
    used: int,
    pairs: np.ndarray,
    weights: np.ndarray,
) -> int:
    """Add a curve to the bundle whose pairs begin at `first`; returns where they now end."""
    a, b, alone = nodes.waves[0], nodes.waves[-1], len(nodes.waves) == 1
    one = axes.frequency.size * (axes.circle.size - 1)
    for n in range(nodes.start[curve], nodes.start[curve + 1]):
        rows_a = frequency_weights(axes.frequency, np.float64(a[0, n]), axes.rows, a[1, n])
        rows_b = frequency_weights(axes.frequency, np.float64(b[0, n]), axes.rows, b[1, n])
        if rows_a[1] + rows_a[2] == 0:  # below the grid
            continue
        for side in range(2):
            mirror, axis = 1.0 - 2 * side, turn + nodes.axis
            points_a, weights_a = corners(axes, rows_a, axis + mirror * np.float64(a[2, n]))
            points_b, weights_b = (one, one, one, one), (0.0, 0.0, 0.0, 1.0)
            if not alone:
                points_b, weights_b = corners(axes, rows_b, axis + mirror * np.float64(b[2, n]))
            for p in range(0 if rows_a[1] else 2, 4):  # the tail rests on the last row alone
                for q in range(3 if alone else 0 if rows_b[1] else 2, 4):
                    at, used = _place_of(points_a[p], points_b[q], slots, first, used, pairs)
                    weights[at] += weights_a[p] * weights_b[q] * nodes.weights[side, n]
    return used
