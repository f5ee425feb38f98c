"""Current vectors from the radials round each of many points, by least squares."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from seaecho.errors import InputError
from seaecho.geometry.dilution import dilution_of

FEWEST_SITES, FEWEST_RADIALS = 2, 3  # as the networks have it
# Empirical: the correlation between the errors of two of a site's radials round one point. It
# was chosen so that two halves of a real network differ by their stated errors (docs/totals.md).
CORRELATION = 0.6
_POOLED_FREEDOM = 4  # what a site's usual scatter counts for, against its scatter round one point
_MOST_PAIRS = 30_000_000  # of a point and a radial, which take 2 GB
_EQUATOR, _ECCENTRICITY_SQUARED = 6378137.0, 6.69437999014e-3  # WGS84


class Radials(NamedTuple):
    """One link's currents in m/s, each along its `normal`. The others are in degrees."""

    latitude: np.ndarray
    longitude: np.ndarray
    normal: np.ndarray
    current: np.ndarray


class Vectors(NamedTuple):
    """NaN where there is no solution. The last axis is that of the points."""

    velocity: np.ndarray  # east and north
    covariance: np.ndarray  # of its error, 2 by 2
    dilution: np.ndarray
    counts: np.ndarray  # of each link's radials


class _Pairs(NamedTuple):
    """One link's pairs of a point and a radial."""

    near: np.ndarray  # the points that have any
    point: np.ndarray  # each pair's place in `near`
    rows: np.ndarray  # its a
    current: np.ndarray  # its y
    own: np.ndarray  # Σ a aᵀ at each of `near`


def tree_of(latitude: np.ndarray, longitude: np.ndarray) -> KDTree:
    """Places in three dimensions, where neither a pole nor the antimeridian parts neighbours."""
    north, east = np.radians(np.ravel(latitude)), np.radians(np.ravel(longitude))
    size = _EQUATOR / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(north) ** 2)
    ring, height = size * np.cos(north), size * (1 - _ECCENTRICITY_SQUARED) * np.sin(north)
    return KDTree(np.column_stack([ring * np.cos(east), ring * np.sin(east), height]))


def combine(links: Sequence[Radials], points: KDTree, radius: float) -> Vectors:
    """The vector that best fits the radials within `radius` metres of each point.

    Each radial y gives a row a = (sin n, cos n) of A, and U = C Aᵀy with C = (AᵀA)⁻¹, unweighted.
    As in the networks' own programs, n is taken from north at the radial's cell.

    Direction finding errs alike in neighbouring cells. So a link's errors are taken to have the
    variance σ² and the correlation ρ, and those of different links to be independent. Then

        cov U = C [Σ σ² ((1 − ρ) Σ a aᵀ + ρ (Σ a)(Σ a)ᵀ)] C,

    with the inner sums over one link's radials. Their residuals scatter about their own mean with
    the variance σ² (1 − ρ), which gives σ². That mean says nothing: two links fit it exactly.
    """
    size = points.n
    chord = 2 * _EQUATOR * np.sin(radius / _EQUATOR / 2)
    counts = np.zeros((len(links), size), np.int32)
    matrix, projection, parts = np.zeros((2, 2, size)), np.zeros((2, size)), []
    for count, link in zip(counts, links, strict=True):
        if not link.current.size:
            continue
        point, cell = _pairs(points, tree_of(link.latitude, link.longitude), chord)
        angle = np.radians(link.normal)
        rows, current = np.array([np.sin(angle), np.cos(angle)])[:, cell], link.current[cell]
        near, point = np.unique(point, return_inverse=True)
        own = _sums(point, rows[:, None] * rows)
        count[near] = np.bincount(point)
        matrix[..., near] += own
        projection[:, near] += _sums(point, rows * current)
        parts.append(_Pairs(near, point, rows, current, own))

    (east, cross), (_, north) = matrix
    determinant = east * north - cross**2
    dilution = dilution_of(east + north, determinant)
    enough = ((counts > 0).sum(axis=0) >= FEWEST_SITES) & (counts.sum(axis=0) >= FEWEST_RADIALS)
    solved = enough & np.isfinite(dilution)
    inverse = np.array([[north, -cross], [-cross, east]]) / np.where(solved, determinant, np.nan)
    velocity = np.einsum("ijp,jp->ip", inverse, projection)

    errors = _error_sums(parts, velocity, solved)
    covariance = np.einsum("ijp,jkp->ikp", inverse, np.einsum("ijp,jkp->ikp", errors, inverse))
    return Vectors(velocity, covariance, np.where(solved, dilution, np.nan), counts)


def _error_sums(parts: list[_Pairs], velocity: np.ndarray, solved: np.ndarray) -> np.ndarray:
    """The sum in square brackets of `combine`, at each point."""
    scatters = []  # each link's sums of squared residuals about their mean, and their freedom
    for near, point, rows, current, _ in parts:
        residual = np.nan_to_num(current - (rows * velocity[:, near[point]]).sum(axis=0))
        number = np.bincount(point)
        residual -= (_sums(point, residual) / number)[point]
        scatters.append(np.array([_sums(point, residual**2), (number - 1) * solved[near]]))
    squares, freedom = sum((scatter.sum(axis=1) for scatter in scatters), np.zeros(2))
    of_network = squares / freedom if freedom else np.nan
    sums = np.zeros((2, 2, solved.size))
    for (near, point, rows, _, own), scatter in zip(parts, scatters, strict=True):
        of_link = _pooled(scatter.sum(axis=1), of_network)
        variance = _pooled(scatter, of_link) / (1 - CORRELATION)
        total = _sums(point, rows)
        shape = (1 - CORRELATION) * own + CORRELATION * total[:, None] * total
        sums[..., near] += variance * shape
    return sums


def _pooled(scatter: np.ndarray, usual: np.ndarray | float) -> np.ndarray:
    """A variance that leans on the `usual` one where a few residuals might agree by chance."""
    squares, freedom = scatter
    return (squares + _POOLED_FREEDOM * usual) / (freedom + _POOLED_FREEDOM)


def _pairs(points: KDTree, cells: KDTree, chord: float) -> tuple[np.ndarray, np.ndarray]:
    if points.n * cells.n > _MOST_PAIRS and points.count_neighbors(cells, chord) > _MOST_PAIRS:
        raise InputError(
            f"A radius of {chord / 1e3:.3g} km holds too many radials for {points.n:,} points. "
            "Use a smaller radius or larger cells."
        )
    pairs = points.sparse_distance_matrix(cells, chord, output_type="ndarray")
    return pairs["i"], pairs["j"]


def _sums(point: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The sums along the last axis over each point's radials."""
    lines = values.reshape(int(np.prod(values.shape[:-1])), point.size)
    sums = np.array([np.bincount(point, line) for line in lines], float)
    return sums.reshape(*values.shape[:-1], sums.shape[-1])
