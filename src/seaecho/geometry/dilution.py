"""How the geometry of several receivers magnifies the error of a current vector."""

import numpy as np


def dilution(half_angle: np.ndarray, normal: np.ndarray, used: np.ndarray) -> np.ndarray:
    """The dilution of precision, from the receivers on the first axis that are `used`.

    A receiver's Doppler shift measures cos φ n·U. With equal, independent errors in those, the
    least-squares vector has the rms error √trace (AᵀA)⁻¹ times as large, where A has the rows
    cos φ n. Two monostatic radars at right angles give √2; parallel looks give infinity.
    """
    weight = np.where(used, np.cos(np.radians(half_angle)) ** 2, 0)
    trace = weight.sum(axis=0)
    # The difference between the two eigenvalues of AᵀA, whose sum is the trace.
    spread = np.abs(np.sum(weight * np.exp(2j * np.radians(np.where(used, normal, 0))), axis=0))
    return dilution_of(trace, (trace**2 - spread**2) / 4)


def dilution_of(trace: np.ndarray, determinant: np.ndarray) -> np.ndarray:
    """√trace (AᵀA)⁻¹, from the trace and the determinant of AᵀA."""
    solvable = determinant > 1e-13 * trace**2
    return np.sqrt(np.divide(trace, determinant, out=np.full_like(trace, np.inf), where=solvable))
