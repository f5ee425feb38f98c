"""Finding the pairs of wave vectors whose sum a ring hears, without trying them all."""

from typing import Any

import numpy as np

from seaecho.errors import InputError
from seaecho.scattering.realised.ring import Ring

MAX_PAIRS = 10_000_000


def resonant_pairs(vectors: np.ndarray, ring: Ring) -> tuple[np.ndarray, np.ndarray]:
    """Indices i ≤ j of the pairs whose sum is `resonant`."""
    if (count := candidate_pairs(vectors, ring)) > MAX_PAIRS:
        raise InputError(
            f"The surface has {count:,} pairs of terms that may scatter on the patch; the limit "
            f"is {MAX_PAIRS:,}. Use fewer waves, a narrower beam or a deeper range cell."
        )
    if ring.beamwidth is None:
        first, second = np.triu_indices(vectors.size)
    else:
        terms, partners = _trees(vectors, ring)
        found = terms.sparse_distance_matrix(partners, 1, p=np.inf, output_type="ndarray")
        once = found["i"] <= found["j"]
        first, second = found["i"][once], found["j"][once]
    kept = resonant(vectors[first] + vectors[second], ring)
    return first[kept], second[kept]


def resonant(vectors: np.ndarray, ring: Ring) -> np.ndarray:
    """Indices of the wave vectors on the patch that the second order keeps.

    In a beam they are those near the Bragg wave. A whole ring keeps all, however far from it.
    """
    kept = np.flatnonzero(ring.in_beam(vectors))
    if ring.beamwidth is None:
        return kept
    wavenumber = np.abs(vectors[kept])
    normal = vectors[kept] / wavenumber
    return kept[np.abs(wavenumber - ring.bragg_wavenumber(normal)) <= _margin(ring, normal)]


def candidate_pairs(vectors: np.ndarray, ring: Ring) -> int:
    """How many pairs `resonant_pairs` would examine."""
    if ring.beamwidth is None:
        return vectors.size * (vectors.size + 1) // 2
    terms, partners = _trees(vectors, ring)
    return int(terms.count_neighbors(partners, 1, p=np.inf)) // 2


def _margin(ring: Ring, normal: Any) -> Any:
    """How far from the Bragg wavenumber a sum is kept: as far as the core of a line."""
    return ring.lobe(normal) * ring.response.core / np.pi


def _trees(vectors: np.ndarray, ring: Ring) -> tuple[Any, Any]:
    """Two trees whose points i and j are within 1 on both axes if their sum may be heard."""
    from scipy.spatial import KDTree

    normal = ring.normals(np.linspace(0, 1, 257))
    bragg, margin = ring.bragg_wavenumber(normal), _margin(ring, normal)
    # The box round the heard sums lies along the arc of the Bragg waves.
    turn = np.exp(-1j * np.angle(bragg[160] * normal[160] - bragg[96] * normal[96]))
    outline = np.concatenate([np.maximum(bragg - margin, 0) * normal, (bragg + margin) * normal])

    def points(values: np.ndarray) -> np.ndarray:
        return (values * turn).view(float).reshape(-1, 2)

    low, high = points(outline).min(axis=0), points(outline).max(axis=0)
    centre, half = (low + high) / 2, 1.001 * (high - low) / 2
    return KDTree(points(vectors) / half), KDTree((centre - points(vectors)) / half)
