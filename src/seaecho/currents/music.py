"""Bearings from the cross spectra of crossed loops, by MUSIC.

Schmidt 1986, doi:10.1109/TAP.1986.1143830, with the tests for two bearings of Lipa, Nyden, Ullman
and Terrill 2006, doi:10.1109/JOE.2006.886104.
"""

import numpy as np

# Two bearings are kept if all three tests pass. These are a SeaSonde's usual thresholds.
EIGENVALUE_RATIO, POWER_RATIO, DIAGONAL_RATIO = 40.0, 20.0, 2.0
_VALUES_AT_ONCE = 2**18


def find_bearings(matrices: np.ndarray, response: np.ndarray, *, closed: bool) -> np.ndarray:
    """The one or two directions from which each Doppler bin's echo comes.

    Args:
        matrices: Cross spectra, as (bins, 3, 3).
        response: The steering vectors in order of bearing, as (bearings, 3).
        closed: Whether they go all the way round. If not, neither end is ever a solution.

    Returns:
        Indices into `response`, as (bins, 2), with −1 for none.
    """
    pieces = np.array_split(matrices, 1 + len(matrices) * len(response) // _VALUES_AT_ONCE)
    return np.concatenate([_bearings(piece, response, closed) for piece in pieces])


def _bearings(matrices: np.ndarray, response: np.ndarray, closed: bool) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrices)  # rising, so the noise comes first
    # The steering vectors are not normalised. A SeaSonde's are not, and its radials differ by
    # twice as much from ours if they are.
    weakest, middle = (np.abs(vectors[:, :, n].conj() @ response.T) ** 2 for n in (0, 1))
    found = np.column_stack([_minima(weakest + middle, 1, closed), np.full(len(values), -1)])
    pair = _minima(weakest, 2, closed)
    two = np.flatnonzero((pair[:, 1] >= 0) & (values[:, 2] < EIGENVALUE_RATIO * values[:, 1]))

    # The signals' power matrix P, from A P Aᴴ = E Λ Eᴴ in the signal space. With G = Eᴴ A it is
    # G⁻¹ Λ G⁻ᴴ, and the tests are ratios, so the adjugate of G serves for its inverse.
    g = vectors[two, :, 1:].conj().swapaxes(1, 2) @ response[pair[two]].swapaxes(1, 2)
    adjugate = g[:, ::-1, ::-1].swapaxes(1, 2) * [[1, -1], [-1, 1]]
    power = np.abs((adjugate * values[two, None, 1:]) @ adjugate.conj().swapaxes(1, 2))
    first, second, cross = power[:, 0, 0], power[:, 1, 1], power[:, 0, 1]
    alike = np.maximum(first, second) < POWER_RATIO * np.minimum(first, second)
    two = two[alike & (first * second > DIAGONAL_RATIO * cross**2)]
    found[two] = pair[two]
    return found


def _minima(distance: np.ndarray, count: int, closed: bool) -> np.ndarray:
    """The places of the `count` deepest local minima in each row, with −1 for too few."""
    dips = (distance < np.roll(distance, 1, axis=1)) & (distance <= np.roll(distance, -1, axis=1))
    dips[:, [0, -1]] &= closed
    depths, rows = np.where(dips, distance, np.inf), np.arange(len(distance))
    places = np.empty((rows.size, count), int)
    for n in range(count):
        deepest = depths.argmin(axis=1)
        places[:, n] = np.where(np.isfinite(depths[rows, deepest]), deepest, -1)
        depths[rows, deepest] = np.inf
    return places
