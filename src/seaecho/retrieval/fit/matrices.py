"""Symmetric positive matrices of a few hundred rows, on which a fit spends much of its time.

LAPACK is called directly, because NumPy's general routines take three times as long.
"""

import numpy as np
from scipy.linalg import LinAlgError, blas, lapack


def cholesky(matrix: np.ndarray) -> np.ndarray:
    """The lower triangle L for which the matrix is L Lᵀ."""
    root, fault = lapack.dpotrf(matrix.T, lower=True)
    if fault:
        raise LinAlgError("The matrix is not positive definite.")
    return root


def whitening(covariance: np.ndarray) -> np.ndarray:
    """The lower triangle that makes errors of this covariance independent, and of variance one."""
    return lapack.dtrtri(cholesky(covariance), lower=True, overwrite_c=True)[0]


def inverse(matrix: np.ndarray) -> np.ndarray:
    triangle = whitening(matrix)
    return triangle.T @ triangle


def solved(matrix: np.ndarray, diagonal: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """The x for which (matrix + diagonal) x = vector."""
    matrix = matrix.copy()
    matrix.flat[:: len(matrix) + 1] += diagonal
    return lapack.dpotrs(cholesky(matrix), vector, lower=True)[0]


def times_triangle(rows: np.ndarray, triangle: np.ndarray) -> np.ndarray:
    """A lower triangle times each of these rows, in single precision."""
    return blas.strmm(1.0, triangle, rows.T, lower=True).T
