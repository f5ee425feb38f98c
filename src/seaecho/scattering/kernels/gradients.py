"""Derivatives of the quadratic forms, and of sums in bands.

A curve crosses only a twentieth of a grid's cells, so derivatives are kept for those alone.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from seaecho.compiled import hot_kernel, kernel
from seaecho.scattering.kernels.forms import Form

# These loops are multiply-adds over short rows, which may be fused.
_fused: Any = functools.partial(hot_kernel, fastmath={"contract"})


class FormPattern(NamedTuple):
    """The entries of a form's Jacobian that are not zero: each is a bundle of rows at a point."""

    form: Form
    places: np.ndarray  # (pairs, 2): the entries of each pair's two points
    bundles: np.ndarray  # of each entry
    points: np.ndarray

    @classmethod
    def of(cls, form: Form, points: int) -> "FormPattern":
        """The pattern on a grid of so many points, with the one that follows them."""
        first = np.repeat(np.arange(form.start.size - 1) * (points + 1), np.diff(form.start))
        cells = first[:, None] + form.pairs
        used = np.zeros((form.start.size - 1) * (points + 1), bool)
        used[cells] = True
        places = (np.cumsum(used, dtype=np.uint32) - 1)[cells]
        return cls(form, places, *np.divmod(np.flatnonzero(used), points + 1))


@kernel
def rows_and_slopes(pattern: FormPattern, grid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows of a form for a flat grid that ends in a 1, and its Jacobian as (entries, 4)."""
    form, slopes = pattern.form, np.zeros((pattern.points.size, 4))
    for n in range(len(form.pairs)):
        for side in range(2):
            entry, other = pattern.places[n, side], grid[form.pairs[n, 1 - side]]
            for place in range(4):
                slopes[entry, place] += form.weights[n, place] * other
    rows = np.zeros((form.start.size - 1, 4))
    for entry in range(len(slopes)):  # Euler's theorem gives a quadratic from its gradient
        for place in range(4):
            rows[pattern.bundles[entry], place] += (
                slopes[entry, place] * grid[pattern.points[entry]]
            )
    return rows.ravel() / 2, slopes


@_fused
def add_by_grid(
    pattern: FormPattern, slopes: np.ndarray, by_rows: np.ndarray, by_grid: np.ndarray
) -> None:
    """The chain rule: add derivatives by a form's rows, (rows, outputs), to those by its grid."""
    for entry in range(len(slopes)):
        if pattern.points[entry] < len(by_grid):
            row, total = 4 * pattern.bundles[entry], by_grid[pattern.points[entry]]
            a, b, c, d = by_rows[row], by_rows[row + 1], by_rows[row + 2], by_rows[row + 3]
            sa, sb, sc, sd = slopes[entry, 0], slopes[entry, 1], slopes[entry, 2], slopes[entry, 3]
            for n in range(total.size):
                total[n] += sa * a[n] + sb * b[n] + sc * c[n] + sd * d[n]


@_fused
def add_by_input(
    start: np.ndarray,
    column: np.ndarray,
    weight: np.ndarray,
    by_rows: np.ndarray,
    total: np.ndarray,
) -> None:
    """The same through a sparse matrix: add its transpose times `by_rows` to `total`."""
    for row in range(start.size - 1):
        source = by_rows[row]
        for entry in range(start[row], start[row + 1]):
            target, factor = total[column[entry]], weight[entry]
            for n in range(source.size):
                target[n] += factor * source[n]


@kernel
def shifted_band_sums(
    circle: np.ndarray, cell: np.ndarray, weights: np.ndarray, first: int, sums: np.ndarray
) -> None:
    """Set `sums[n]` to the bands of a circular spectrum that is moved `first + n` cells up.

    The power below each of a band's two ends is interpolated, with four `weights`, between that
    below the cells from `cell - 1` to `cell + 2`.
    """
    count, top = len(sums), cell.max() + 2 - first
    below = np.zeros(top - (cell.min() - first - count) + 1)  # of the cells from `top` down
    at = (top - below.size + 1) % circle.size
    for n in range(below.size - 2, -1, -1):
        below[n] = below[n + 1] + circle[at]
        at = at + 1 if at + 1 < circle.size else 0
    _fill_bands(below, top + first - 2, cell, weights, np.empty(count), sums)


@_fused
def _fill_bands(
    below: np.ndarray, top: int, cell: np.ndarray, weights: np.ndarray, row: np.ndarray, sums: Any
) -> None:
    for band in range(cell.shape[1]):
        low, high = below[top - cell[0, band] :], below[top - cell[1, band] :]
        a, b, c, d = weights[0, band]
        e, f, g, h = weights[1, band]
        for n in range(row.size):
            lower = a * low[n + 3] + b * low[n + 2] + c * low[n + 1] + d * low[n]
            row[n] = lower + e * high[n + 3] + f * high[n + 2] + g * high[n + 1] + h * high[n]
        for n in range(row.size):
            sums[n, band] = row[n]
