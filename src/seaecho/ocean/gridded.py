"""Waves given on a grid of frequency and direction."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import xarray as xr

from seaecho import checks
from seaecho.cases import Cases
from seaecho.compiled import formula, in_kernels, in_parallel
from seaecho.errors import InputError, warn
from seaecho.ocean.system import TAIL_POWER, Detail, Parts, WaveSystem, condensed, tail_factor

GUIDE_STEPS = 1024


@dataclass(frozen=True, eq=False)
class GriddedWaves(WaveSystem):
    """A spectrum that is bilinear on its grid, zero below it and f⁻⁵ above it.

    A missing record is NaN throughout, and gives NaN results.
    """

    frequency: np.ndarray  # rising, above zero
    direction: np.ndarray  # rising, within [0, 360)
    records: Any  # (records, frequency, direction) in m²/Hz/degree, NumPy or Dask
    index: np.ndarray  # the record of each case
    scale: np.ndarray
    last_measured: np.ndarray  # for each case, the frequency above which its spectrum is a tail
    provenance: dict[str, Any] = field(default_factory=dict)  # source, and what was done to it

    @property
    def lazy(self) -> bool:
        return not isinstance(self.records, np.ndarray)

    def holding(self, records: np.ndarray) -> Self:
        """These cases, in memory, given the computed `self.records[self.index]`."""
        return replace(self, records=_usable(records), index=np.arange(self.index.size))

    def loaded(self) -> Self:
        return self.holding(np.asarray(self.records[self.index])) if self.lazy else self

    def picked(self) -> np.ndarray:
        """The record of each case, not yet scaled; a view if they follow each other."""
        run = slice(self.index[0], self.index[-1] + 1)
        return self.records[run if (np.diff(self.index) == 1).all() else self.index]

    def density(self, frequency: np.ndarray, waves_from: np.ndarray) -> np.ndarray:
        waves = self.loaded()
        row, lower, upper = frequency_weights(self.frequency, frequency)
        column, following, beyond = direction_weights(closed_circle(self.direction), waves_from)
        record = waves.index[:, None]

        def along(column: np.ndarray) -> np.ndarray:
            grid = waves.records
            return lower * grid[record, row, column] + upper * grid[record, row + 1, column]

        return self.scale[:, None] * ((1 - beyond) * along(column) + beyond * along(following))

    def variance(self) -> np.ndarray:
        spectrum = self._integrated(direction_widths(self.direction))
        tail = spectrum[:, -1] * self.frequency[-1] / -(TAIL_POWER + 1)
        return np.trapezoid(spectrum, self.frequency) + tail

    def circular_moment(self, frequency: np.ndarray, order: int) -> np.ndarray:
        weights = direction_widths(self.direction)
        if order:
            # Integrating by parts twice leaves only the kinks of the linear interpolant.
            closed = np.radians(closed_circle(self.direction))
            slope = np.diff(np.exp(1j * order * closed)) / np.diff(closed)
            weights = (np.roll(slope, 1) - slope) / order**2 * (180 / np.pi)
        moment = self._integrated(weights)
        row, lower, upper = frequency_weights(self.frequency, frequency)
        return lower * moment[:, row] + upper * moment[:, row + 1]

    def _integrated(self, weights: np.ndarray) -> np.ndarray:
        waves = self.loaded()
        few = waves.index.size < len(waves.records)
        records, order = (waves.records[waves.index], ...) if few else (waves.records, waves.index)
        total = np.einsum("rfd,d->rf", records, weights.real)
        if np.iscomplexobj(weights):
            total = total + 1j * np.einsum("rfd,d->rf", records, weights.imag)
        return total[order] * self.scale[:, None]

    def take(self, index: np.ndarray) -> Self:
        return replace(
            self,
            index=self.index[index],
            scale=self.scale[index],
            last_measured=self.last_measured[index],
        )

    def scaled(self, factor: np.ndarray) -> Self:
        return replace(self, scale=self.scale * factor)

    def seen_along(self, normal: np.ndarray, *, sign: Any, directions: np.ndarray) -> Self:
        bearings = np.tile(normal[:, None] + np.outer(sign, directions), self.frequency.size)
        records = self.density(np.repeat(self.frequency, directions.size)[None], bearings)
        return replace(
            self,
            direction=directions,
            records=records.reshape(normal.size, -1, directions.size),
            index=np.arange(normal.size),
            scale=np.ones(normal.size),
        )

    def parts(self) -> Parts:
        return Parts(gridded=(self,))

    def detail(self) -> Detail:
        """One cell of the grid, since each cell's edges are kinks, unless that is very small."""
        steps = np.diff(closed_circle(self.direction))
        return Detail(
            angle=max(round(float(np.median(steps)), 3), 3.0),
            log_frequency=max(round(float(np.median(np.diff(np.log(self.frequency)))), 5), 0.03),
            harmonics=16 + 450 / steps.min(),
            kinks=tuple(self.frequency.tolist()),
        )

    def settings(self) -> dict[str, Any]:
        return {
            "model": "gridded",
            "frequencies": self.frequency.size,
            "directions": self.direction.size,
            "records": self.index if self.index.size == 1 else f"{self.index.size} records",
            "scale": condensed(self.scale),
            **self.provenance,
        }


def summed_grid(grids: Sequence[GriddedWaves]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Frequencies, directions and values of one grid that holds the sum of several.

    It has the opposite of each of its directions.
    """
    first, *others = grids
    halves = np.array_split(first.direction, 2)
    if (
        not others
        and first.direction.size % 2 == 0
        and np.abs(halves[1] - halves[0] - 180).max() < 1e-4
    ):
        first = first.loaded()
        return first.frequency, first.direction, first.picked() * first.scale[:, None, None]
    ends = [grid.frequency[-1] for grid in grids]
    tails = np.geomspace(min(ends), max(ends), 1 + int(100 * np.log(max(ends) / min(ends))))
    jumps = [grid.frequency[0] * (1 - 1e-9) for grid in grids]
    frequency = np.unique(np.concatenate([tails, jumps, *(grid.frequency for grid in grids)]))
    half = np.unique(np.round(np.concatenate([grid.direction for grid in grids]), 8) % 180)
    direction = np.append(half, half + 180)
    points = [axis.reshape(1, -1) for axis in np.meshgrid(frequency, direction, indexing="ij")]
    total = np.sum([grid.density(*points) for grid in grids], axis=0)
    return frequency, direction, total.reshape(-1, frequency.size, direction.size)


@formula
def frequency_weights(
    axis: np.ndarray, frequency: Any, guide: Any = None, at: Any = 0
) -> tuple[Any, Any, Any]:
    """Row i, and the weights of rows i and i + 1, that give a spectrum at a frequency."""
    row = interval(axis, frequency, guide, at)
    fraction = np.minimum((frequency - axis[row]) / (axis[row + 1] - axis[row]), 1.0)
    level = (frequency >= axis[0]) * tail_factor(frequency, axis[-1])
    return row, level * (1 - fraction), level * fraction


@formula
def direction_weights(circle: np.ndarray, angle: Any, guide: Any = None) -> tuple[Any, Any, Any]:
    """The columns on either side of a direction, and the weight of the second.

    `circle` is the direction axis closed by `closed_circle`. A kernel gives a `guide`: the column
    below each of `GUIDE_STEPS` even steps round it.
    """
    turns = (angle - circle[0]) * (1 / 360)
    whole = np.floor(turns)
    angle = angle - 360 * whole
    column = interval(circle, angle, guide, (turns - whole) * GUIDE_STEPS)
    beyond = (angle - circle[column]) / (circle[column + 1] - circle[column])
    return column, (column + 1) * (column + 2 < circle.size), abs(beyond)


def interval(axis: np.ndarray, value: Any, guide: Any = None, at: Any = 0) -> Any:
    """The step of `axis` that holds each value. A kernel looks for it upward from `guide[at]`."""
    return np.clip(np.searchsorted(axis, value, side="right") - 1, 0, axis.size - 2)


@in_kernels(interval)
def _guided_interval(axis: np.ndarray, value: float, guide: np.ndarray, at: float) -> Any:
    step = guide[np.uint32(at)]
    while value >= axis[step + 1] and step < axis.size - 2:
        step = np.uint32(step + 1)
    return step


def closed_circle(axis: np.ndarray) -> np.ndarray:
    """Rising directions, followed by the first of them one turn later."""
    return np.append(axis, axis[0] + 360)


def direction_widths(axis: np.ndarray) -> np.ndarray:
    """Degrees that each of a rising set of directions stands for, round the circle."""
    steps = np.diff(closed_circle(axis))
    return (steps + np.roll(steps, 1)) / 2


def gridded_waves(
    efth: xr.DataArray,
    *,
    last_measured: xr.DataArray | None = None,
    provenance: dict[str, Any] | None = None,
) -> tuple[Cases, GriddedWaves]:
    """The cases and waves of an array in wavespectra's convention.

    That is m²/Hz/degree on `freq` in hertz and `dir` in degrees, coming from.
    """
    frequency, direction, values = _on_ordered_axes(efth)
    batch = {name: size for name, size in efth.sizes.items() if name not in ("freq", "dir")}
    labels = {k: v for k, v in efth.coords.variables.items() if set(v.dims) <= set(batch)}
    cases = Cases(batch, labels)
    if cases.size == 0:
        raise InputError("The wave spectrum has no records. Check the selection that made it.")
    records = values.data.reshape(cases.size, frequency.size, direction.size)
    waves = GriddedWaves(
        frequency=frequency,
        direction=direction,
        records=_usable(records) if isinstance(records, np.ndarray) else records,
        index=np.arange(cases.size),
        scale=np.ones(cases.size),
        last_measured=cases.flatten(frequency[-1] if last_measured is None else last_measured),
        provenance=provenance or {},
    )
    return cases, waves


def _on_ordered_axes(efth: xr.DataArray) -> tuple[np.ndarray, np.ndarray, xr.Variable]:
    """Rising frequencies and directions, and the values with those as their last dimensions."""
    if not {"freq", "dir"} <= set(efth.dims) & set(efth.coords):
        raise InputError(
            f"The wave spectrum has the dimensions {efth.dims}; it needs coordinates 'freq' (Hz) "
            "and 'dir' (degrees, coming from). Rename them, or use read_waves on the file."
        )
    if "rad" in str(efth.attrs.get("units", "")):
        raise InputError(
            f"The wave spectrum is in {efth.attrs['units']!r}; it must be in m²/Hz/degree. "
            "Convert it and its units attribute, or use read_waves on the file."
        )
    axes = efth.coords.variables
    frequency = checks.numbers(axes["freq"].values, "freq", at_least=0, unit="Hz")
    direction = checks.numbers(axes["dir"].values, "dir", unit="degrees")
    _, rows = np.unique(frequency, return_index=True)
    rows = rows[frequency[rows] > 0]
    # 0° and 360° are one direction; rounding finds them even when they came from radians.
    _, columns = np.unique(np.round(direction, 4) % 360, return_index=True)
    if rows.size < 2 or columns.size < 3 or np.ptp(direction) < 7:
        raise InputError(
            f"The wave spectrum has {rows.size} frequencies and {columns.size} directions that "
            f"span {np.ptp(direction):g}°; it needs at least 2 and 3, in degrees round the circle. "
            "For a spectrum without directions, give read_waves a direction and a spreading."
        )
    direction = np.where(np.round(direction, 4) % 360 == 0, 0, direction % 360)
    values = efth.variable.transpose(..., "freq", "dir")
    for name, order in (("freq", rows), ("dir", columns)):
        if not np.array_equal(order, np.arange(efth.sizes[name])):
            values = values.isel({name: order})
    return frequency[rows], direction[columns], values


def _usable(records: np.ndarray) -> np.ndarray:
    """Records with no negative energy, in which any gap makes the whole record missing."""
    if records.dtype.kind != "f":
        records = checks.numbers(records, "efth")
    lowest, highest = in_parallel(lambda end: end(records, axis=(1, 2)), [np.min, np.max])
    missing = ~(np.isfinite(lowest) & np.isfinite(highest))
    if (lowest[~missing] < 0).any():
        warn(
            f"The wave spectrum has negative energy (down to {lowest[~missing].min():.3g} "
            "m²/Hz/degree), which was set to zero. Use read_waves on the file, which rebuilds "
            "a spreading that is never negative."
        )
        records = np.maximum(records, 0)
    return np.where(missing[:, None, None], np.nan, records) if missing.any() else records
