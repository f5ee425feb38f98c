"""The few looks and depths from whose echoes those of a sea that changes with place are blended.

The second order is a quadratic form in the sea, so a sea's level is allowed for exactly. The rest
makes each look a point: the logarithm of its spectrum as seen along its normal, less the mean, with
its half angle and depth. Each point is written as a weighted mean of the nearest anchors. Where
that is not close enough, the worst becomes an anchor itself.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from seaecho.ocean.dispersion import ocean_wavenumber
from seaecho.ocean.sea import Sea

_FREQUENCIES = np.geomspace(0.04, 0.8, 28)  # Hz; steps of about the width of a swell's peak
_DIRECTION_STEPS = 15, 30  # degrees, for narrow swell or a grid, and for broad seas
_FLOOR = 0.01  # waves this far below the strongest that are no longer than they add little echo
_TOLERANCE = 0.01  # rms error of ln E over those points, which holds the sidebands to 0.1 dB
_CORNERS = 4  # of a blend; a map's seas lie near a surface, where three would just do
_DEPTH_STEP = 0.12  # of ln tanh Kd between tabulated depths, which also costs under 0.1 dB
_LONG_WAVES = 0.1  # of the peak density; longer waves than these do not set the depths


class Anchors(NamedTuple):
    """Each look as a blend of a few. The last three arrays are (looks, corners)."""

    looks: np.ndarray  # those that are anchors
    nearest: np.ndarray  # among them
    weights: np.ndarray  # which add up to 1
    ratios: np.ndarray  # of the level of a look's sea to that of the anchor's

    @classmethod
    def of(cls, sea: Sea, normal: np.ndarray, steps: list[Any], *, scalable: bool) -> "Anchors":
        """`steps` are whatever else differs, each on a scale on which the echo is nearly linear
        over a unit. If the echo is not `scalable`, as in a high sea, the level counts too."""
        level, shapes = _shapes(sea, normal)
        others = [np.broadcast_to(each, level.shape) * math.sqrt(_TOLERANCE) for each in steps]
        looks, index, weights = _blends(np.column_stack([shapes, *others, level * (not scalable)]))
        return cls(looks, index, weights, np.exp(level[:, None] - level[looks[index]]))

    def shares(self, power: int) -> np.ndarray:
        """The weights for a term that goes as this power of the sea's energy."""
        return self.weights * self.ratios**power


def is_uniform(sea: Sea) -> bool:
    """Whether all the cases of a flat batch are one sea."""
    models, grids = sea.parts()
    columns = [each for grid in grids for each in (grid.records[np.unique(grid.index)], grid.scale)]
    for model in models:
        columns += [*model.parameters.values(), model.waves_from, model.spreading, model.scale]
    return all((column == column[0]).all() for column in columns)


def density_of(sea: Sea, cases: np.ndarray, frequency: Any, waves_from: Any) -> np.ndarray:
    """E at one point for each of these `cases`. A sea of one record serves them all."""
    if sea.cases.size == 1:
        return sea.density(frequency, waves_from).ravel()
    point = frequency[:, None], waves_from[:, None]
    return np.sum([system.take(cases).density(*point)[:, 0] for system in sea.systems], axis=0)


def depth_nodes(depth: Any, sea: Sea, bragg_wavenumber: Any) -> tuple[np.ndarray, np.ndarray]:
    """The depths to tabulate, and where each `depth` lies among them, as a fractional index."""
    if not np.ndim(depth):
        return np.array([depth]), np.zeros(1)
    spectra = sea.circular_moment(_FREQUENCIES, 0).real
    energetic = (spectra > _LONG_WAVES * spectra.max(axis=-1, keepdims=True)).any(axis=0)
    longest = ocean_wavenumber(2 * math.pi * _FREQUENCIES[energetic.argmax()])
    wavenumber = min(longest, np.median(bragg_wavenumber) / 2)
    shoaling = np.log(np.tanh(wavenumber * depth))
    steps = math.ceil(np.ptp(shoaling) / _DEPTH_STEP - 0.01)
    nodes = np.linspace(shoaling.min(), shoaling.max(), 1 + steps)
    depths = np.append(np.arctanh(np.exp(nodes[:-1])) / wavenumber, depth.max())
    return depths, np.interp(shoaling, nodes, np.arange(nodes.size))


def _shapes(sea: Sea, normal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The logarithm of each sea's level, and its shape in as few coordinates as tell them apart."""
    step = np.clip(min(system.detail().angle for system in sea.systems), *_DIRECTION_STEPS)
    (models, grids), directions = sea.parts(), normal[:, None] + np.arange(0, 360, step)
    density = np.zeros((normal.size, _FREQUENCIES.size, directions.shape[1]), np.float32)
    for model in models:
        spectrum = model.frequency_factor(_FREQUENCIES[None]).astype(np.float32)
        density += spectrum[..., None] * model.direction_factor(directions)[:, None].astype(
            np.float32
        )
    for grid in grids:
        for row, frequency in enumerate(_FREQUENCIES):
            density[:, row] += grid.density(np.full((1, 1), frequency), directions)
    shorter = np.maximum.accumulate(density.max(axis=2)[:, ::-1], axis=1)[:, ::-1]
    density += (_FLOOR * shorter + 1e-30)[..., None]
    shapes = np.log(density, out=density).reshape(len(density), -1)
    level = shapes.mean(axis=1)
    shapes -= level[:, None]
    shapes -= shapes.mean(axis=0)
    variances, axes = np.linalg.eigh(shapes.T @ shapes)
    points = shapes @ (axes / math.sqrt(len(axes)))
    needed = np.abs(points).max(axis=0) > _TOLERANCE / 4
    needed[variances.argmax()] = True
    return level.astype(float), points[:, needed].astype(float)


def _blends(points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The points that are anchors, and for every point some of those and their weights."""
    from scipy.spatial import KDTree

    chosen, waiting = np.zeros(1, int), np.arange(len(points))
    index, weights = np.empty((len(points), _CORNERS), int), np.empty((len(points), _CORNERS))
    while waiting.size:
        distance, near = KDTree(points[chosen]).query(points[waiting], _CORNERS)
        # An anchor needs no other, and at first there are too few.
        alone = np.isinf(distance) | (distance[:, :1] < _TOLERANCE / 4)
        near = np.where(alone, near[:, :1], near)
        offsets = points[chosen[near]] - points[waiting, None]
        # A blend misses by its own offset, and the echo curves by about each anchor's squared.
        misses = offsets @ offsets.swapaxes(1, 2)
        curvature = np.einsum("pcc->pc", misses).copy()
        misses += (curvature[..., None] ** 2 + 1e-12) * np.eye(_CORNERS)
        best = np.linalg.solve(misses, np.ones((_CORNERS, 1)))[..., 0]
        index[waiting], weights[waiting] = near, best / best.sum(axis=1, keepdims=True)
        poor = np.flatnonzero(best.sum(axis=1) < _TOLERANCE**-2)
        poor = poor[np.argsort(-distance[poor, 0])]
        _, farthest = np.unique(near[poor, 0], return_index=True)
        chosen, waiting = np.append(chosen, waiting[poor[farthest]]), waiting[poor]
    return chosen, index, weights
