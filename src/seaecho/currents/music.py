"""Bearings from the cross spectra of crossed loops, by MUSIC.

Schmidt 1986, doi:10.1109/TAP.1986.1143830, with the tests for two bearings of Lipa, Nyden, Ullman
and Terrill 2006, doi:10.1109/JOE.2006.886104.
"""

import numpy as np

# Two bearings are kept if all three tests pass. These are a SeaSonde's usual thresholds.
EIGENVALUE_RATIO, POWER_RATIO, DIAGONAL_RATIO = 40.0, 20.0, 2.0
_VALUES_AT_ONCE = 2**18


def find_bearings(
    matrices: np.ndarray, response: np.ndarray, *, closed: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The one or two directions from which each Doppler bin's echo comes.

    Args:
        matrices: Cross spectra, as (bins, 3, 3).
        response: The steering vectors in order of bearing, as (bearings, 3).
        closed: Whether they go all the way round. If not, neither end is ever a solution.

    Returns:
        Indices into `response`, with −1 for none, and their shares of the power, as (bins, 2).
    """
    values, vectors = eigen(matrices)
    # The steering vectors are not normalised. A SeaSonde's are not, and its radials differ by
    # twice as much from ours if they are.
    outer = _outer(response).T
    found, shares = np.full((len(values), 2), -1), np.tile([1.0, 0.0], (len(values), 1))
    # With one bearing, the noise space is all but the strongest eigenvector: I − e eᴴ.
    noise_space = _outer(np.eye(3)).sum(axis=0) - _outer(vectors[..., 2])
    found[:, :1] = _minima(noise_space, outer, 1, closed)
    two = np.flatnonzero(values[:, 2] < EIGENVALUE_RATIO * values[:, 1])
    pair = _minima(_outer(vectors[two, :, 0]), outer, 2, closed)

    # The signals' power matrix P, from A P Aᴴ = E Λ Eᴴ in the signal space. With G = Eᴴ A it is
    # G⁻¹ Λ G⁻ᴴ, and the tests are ratios, so the adjugate of G serves for its inverse.
    (g11, g12), (g21, g22) = np.einsum("nci,njc->ijn", vectors[two, :, 1:].conj(), response[pair])
    weak, strong = values[two, 1:].T
    first = weak * np.abs(g22) ** 2 + strong * np.abs(g12) ** 2
    second = weak * np.abs(g21) ** 2 + strong * np.abs(g11) ** 2
    cross = np.abs(weak * g22 * g21.conj() + strong * g12 * g11.conj())
    alike = np.maximum(first, second) < POWER_RATIO * np.minimum(first, second)
    kept = (pair[:, 1] >= 0) & alike & (first * second > DIAGONAL_RATIO * cross**2)
    powers = np.column_stack([first, second])[kept]
    found[two[kept]], shares[two[kept]] = pair[kept], powers / powers.sum(axis=1, keepdims=True)
    return found, shares


def eigen(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`numpy.linalg.eigh` of 3 × 3 matrices over their traces, in a fifth of the time.

    The eigenvalues are the roots of a cubic (Smith 1961, doi:10.1145/355578.366316). Each column of
    the adjugate of C − λ lies along the eigenvector of λ.
    """
    trace = np.trace(matrices, axis1=1, axis2=2).real.astype(float)
    c = np.ascontiguousarray(np.moveaxis(matrices, 0, -1)) / trace - np.eye(3)[..., None] / 3
    size = np.sqrt((c.real**2 + c.imag**2).sum(axis=(0, 1)) / 6) + 1e-30
    determinant = (c[0] * _cross(c[1], c[2])).sum(axis=0).real
    angle = np.arccos(np.clip(determinant / (2 * size**3), -1, 1)) / 3
    roots = 2 * size * np.cos(angle + np.radians([[120], [240], [0]]))

    def vector(root: np.ndarray) -> np.ndarray:
        rows = c - np.eye(3)[..., None] * root
        columns = np.array([_cross(rows[n - 2], rows[n - 1]) for n in range(3)])
        longest = np.abs(np.diagonal(columns).real).argmax(axis=1)
        column = columns[longest, :, np.arange(root.size)].T
        return column / (np.linalg.norm(column, axis=0) + 1e-300)

    weakest, strongest = vector(roots[0]), vector(roots[2])
    return (roots + 1 / 3).T, np.array([weakest, _cross(strongest, weakest).conj(), strongest]).T


def _cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.array([a[n - 2] * b[n - 1] - a[n - 1] * b[n - 2] for n in range(3)])


def _outer(vectors: np.ndarray) -> np.ndarray:
    """Each a aᴴ as real numbers, so that the dot product of two is |aᴴb|²."""
    products = vectors[:, :, None] * vectors[:, None].conj()
    return (products.real + products.imag).reshape(-1, 9).astype(np.float32)


def _minima(spaces: np.ndarray, outer: np.ndarray, count: int, closed: bool) -> np.ndarray:
    """The `count` bearings of the deepest local minima of the projection on each noise space, with
    −1 for too few."""
    places = []
    outer = np.pad(outer, ((0, 0), (1, 1)), "wrap" if closed else "edge")
    for piece in np.array_split(spaces, 1 + len(spaces) * outer.shape[1] // _VALUES_AT_ONCE):
        distance = piece @ outer
        inner = distance[:, 1:-1]
        dips = (inner < distance[:, :-2]) & (inner < distance[:, 2:])
        depths, rows, deepest = np.where(dips, inner, np.inf), np.arange(len(piece)), []
        for _ in range(count):
            place = depths.argmin(axis=1)
            deepest.append(np.where(np.isfinite(depths[rows, place]), place, -1))
            depths[rows, place] = np.inf
        places.append(np.column_stack(deepest))
    return np.concatenate(places)
