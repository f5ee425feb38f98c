"""Seas as tables that the kernels can read, several seas at a time."""

import functools
from typing import Any, NamedTuple

import numpy as np

from seaecho.compiled import hot_kernel, inlined
from seaecho.ocean.gridded import (
    GUIDE_STEPS,
    closed_circle,
    direction_weights,
    frequency_weights,
    interval,
    summed_grid,
)
from seaecho.ocean.sea import Sea
from seaecho.ocean.system import tail_factor
from seaecho.scattering.kernels.lanes import as_table, empty_table, in_every_lane, load

# Model spectra are tabulated so finely that linear interpolation is within 0.02 dB on their
# steepest face. That keeps every exponential out of the kernels.
_LOG_STEP = 0.003
MODEL_FREQUENCIES = 0.01 * np.exp(_LOG_STEP * np.arange(2048))
_ROWS = MODEL_FREQUENCIES.size
_LOWEST, _HIGHEST = float(MODEL_FREQUENCIES[0]), float(MODEL_FREQUENCIES[-1])
_DIRECTIONS = 1024  # a power of two, so that a mask wraps an index round the circle
_NEGLIGIBLE = 1e-15  # of a sea's peak; smaller products would be slow in single precision


class GridAxes(NamedTuple):
    """The axes of a gridded sea, with guides that spare the kernels a search."""

    frequency: np.ndarray
    circle: np.ndarray  # the closed directions, clockwise from the normal
    rows: np.ndarray  # the grid's row below each row of the model tables
    columns: np.ndarray  # its column below each of many even steps round the circle

    @classmethod
    def of(cls, frequency: np.ndarray, direction: np.ndarray, normal: float) -> "GridAxes":
        circle = closed_circle(direction) - normal
        rows = interval(frequency, np.append(0, MODEL_FREQUENCIES[1:] * (1 - 1e-5)))
        columns = interval(circle, np.linspace(circle[0], circle[-1], GUIDE_STEPS + 1) - 1e-9)
        return cls(frequency, circle, rows.astype(np.uint32), columns.astype(np.uint32))

    @property
    def opposite(self) -> np.ndarray | None:
        """For each point of the flat grid, that of the opposite direction, if every one has any.

        The point that follows the grid stays where it is.
        """
        count = self.circle.size - 1
        if count % 2 or np.ptp(self.circle[count // 2 :] - self.circle[: count // 2 + 1]) > 1e-9:
            return None
        points = np.arange(self.frequency.size * count).reshape(-1, count)
        return np.append(np.roll(points, count // 2, axis=1), points.size).astype(np.uint32)


_NO_GRID = GridAxes.of(np.array([1.0, 2.0]), np.zeros(1), 0.0)


class SeaTables(NamedTuple):
    """Any number of model systems, and at most one grid."""

    models: int
    spectra: np.ndarray  # each model's frequency factor in turn
    spreads: np.ndarray  # each model's direction factor, clockwise from the normal and back to it
    directions: int
    grid: np.ndarray  # by frequency, then direction, with the opposite of each; or no rows
    axes: GridAxes


class Tabulated:
    """A flat batch of seas in the forms that the kernels read, each made when first needed.

    With a grid, every case must have the same `normal`.
    """

    def __init__(self, sea: Sea, normal: np.ndarray) -> None:
        self.size, self._normal, (self._models, self._grids) = normal.size, normal, sea.parts()

    @functools.cached_property
    def tables(self) -> SeaTables:
        models, normal, axes, grid = self._models, self._normal, _NO_GRID, []
        directions = _DIRECTIONS * max((model.narrowness for model in models), default=1)
        angles = np.arange(directions + 1)[None] * (360 / directions)
        spectra = [model.frequency_factor(MODEL_FREQUENCIES[None]) for model in models]
        spreads = [model.seen_along(normal).direction_factor(angles) for model in models]
        if self._grids:
            frequency, direction, values = summed_grid(self._grids)
            axes, grid = GridAxes.of(frequency, direction, normal[0]), [values]

        def table(parts: list[np.ndarray]) -> np.ndarray:
            parts = [part.reshape(len(part), -1) for part in parts] or [np.empty((1, 0))]
            parts = [np.broadcast_to(part, (self.size, part.shape[1])) for part in parts]
            return as_table(parts[0] if len(parts) == 1 else np.hstack(parts))

        return SeaTables(len(models), table(spectra), table(spreads), directions, table(grid), axes)

    @functools.cached_property
    def relative_grid(self) -> tuple[np.ndarray, np.ndarray]:
        """Each grid over its peak and followed by a 1, in single precision; and the peaks."""
        (grid,) = self._grids
        records = np.ascontiguousarray(grid.loaded().picked(), float).reshape(self.size, -1)
        table, peak = empty_table(self.size, records.shape[1] + 1, np.float32), records.max(axis=1)
        _fill_relative(records, peak, table)
        return table, peak * grid.scale


@hot_kernel
def _fill_relative(records: np.ndarray, peak: np.ndarray, table: np.ndarray) -> None:
    lanes, points = table.shape[2], records.shape[1]
    for block in range(len(table)):
        for lane in range(lanes):
            sea = min(block * lanes + lane, len(records) - 1)
            scale, table[block, points, lane] = 1 / peak[sea], 1
            for point in range(points):
                value = records[sea, point] * scale
                table[block, point, lane] = value if value > _NEGLIGIBLE else 0.0


def table_row(frequency: np.ndarray) -> np.ndarray:
    """Where a frequency falls in the model tables, as a fractional row."""
    return np.log(np.clip(frequency / _LOWEST, 1, 0.99999 * _HIGHEST / _LOWEST)) / _LOG_STEP


@inlined
def densities(
    seas: SeaTables, block: int, frequency: float, row: float, first: float, second: float
) -> Any:
    """E at one frequency, for waves from the angles `first`, `second`, and their opposites.

    Angles are in degrees clockwise from the normal, and `row` is the frequency's `table_row`.
    """
    e0 = e1 = e2 = e3 = in_every_lane(seas.grid, 0.0)
    i = int(row)
    if seas.models:
        level = tail_factor(frequency, _HIGHEST) if frequency > _HIGHEST else 1.0
        upper, at = level * (row - i), np.uint64(i)
        turn, half, one = np.uint64(seas.directions), np.uint64(seas.directions >> 1), np.uint64(1)
        x0, x1 = (first + 720) * (seas.directions / 360), (second + 720) * (seas.directions / 360)
        j0, j1 = np.uint64(int(x0)) & (turn - one), np.uint64(int(x1)) & (turn - one)
        beyond0, beyond1, start = x0 - int(x0), x1 - int(x1), np.uint64(0)
        while start < np.uint64(seas.spreads.shape[1]):
            spectrum = (level - upper) * load(seas.spectra, block, at)
            spectrum += upper * load(seas.spectra, block, at + one)
            e0 += spectrum * _between(seas.spreads, block, start + j0, beyond0)
            e1 += spectrum * _between(seas.spreads, block, start + j1, beyond1)
            e2 += spectrum * _between(seas.spreads, block, start + (j0 ^ half), beyond0)
            e3 += spectrum * _between(seas.spreads, block, start + (j1 ^ half), beyond1)
            at, start = at + np.uint64(_ROWS), start + turn + one
    if seas.grid.shape[1]:
        rows = frequency_weights(seas.axes.frequency, frequency, seas.axes.rows, row)
        g0, g2 = _from_and_opposite(seas, block, rows, first)
        g1, g3 = _from_and_opposite(seas, block, rows, second)
        e0, e1, e2, e3 = e0 + g0, e1 + g1, e2 + g2, e3 + g3
    return e0, e1, e2, e3


@inlined
def _between(table: np.ndarray, block: int, row: Any, beyond: float) -> Any:
    return (1 - beyond) * load(table, block, row) + beyond * load(table, block, row + np.uint64(1))


@inlined
def corners(axes: GridAxes, rows: Any, angle: float) -> Any:
    """The four points of a grid around a wave, and their weights, given its frequency's `rows`."""
    row, lower, upper = rows
    column, following, beyond = direction_weights(axes.circle, angle, axes.columns)
    below, above = row * (axes.circle.size - 1), (row + 1) * (axes.circle.size - 1)
    return (
        (below + column, below + following, above + column, above + following),
        (lower * (1 - beyond), lower * beyond, upper * (1 - beyond), upper * beyond),
    )


@inlined
def _from_and_opposite(seas: SeaTables, block: int, rows: Any, angle: float) -> Any:
    """The grid holds the opposite of each of its directions, so one search serves both."""
    (i, j, _, _), w = corners(seas.axes, rows, angle)
    count = seas.axes.circle.size - 1
    half, middle = count >> 1, rows[0] * count + (count >> 1)
    here = opposite = in_every_lane(seas.grid, 0.0)
    for n, point in ((0, i), (1, j)):
        turned = point + half if point < middle else point - half
        here += w[n] * load(seas.grid, block, point)
        here += w[n + 2] * load(seas.grid, block, point + count)
        opposite += w[n] * load(seas.grid, block, turned)
        opposite += w[n + 2] * load(seas.grid, block, turned + count)
    return here, opposite
