"""Functions that are NumPy's in Python, and polynomials inside a kernel.

A call to the C library stops the compiler from vectorising a loop. These are good to about 1e-15.
"""

import math
from typing import Any

import numpy as np

from seaecho.compiled import in_kernels

_TAYLOR = np.array([1 / math.factorial(n) for n in range(22)])


def expm1(x: Any) -> Any:
    """exp(x) − 1, for |x| up to 50."""
    return np.expm1(x)


def cos_sin(angle: Any) -> tuple[Any, Any]:
    """The cosine and sine of an angle from 0 to π."""
    return np.cos(angle), np.sin(angle)


@in_kernels(expm1, fastmath={"contract"})
def _by_doubling(x: float) -> float:
    small, odd, even = x * (1 / 256), 0.0, 0.0
    for n in range(11, 0, -2):  # two chains, so that neither waits
        odd, even = _TAYLOR[n] + small * small * odd, _TAYLOR[n + 1] + small * small * even
    total = small * (odd + small * even)
    for _ in range(8):
        total = total * total + (total + total)
    return total


@in_kernels(cos_sin, fastmath={"contract"})
def _about_a_right_angle(angle: float) -> tuple[float, float]:
    x, odd, even = math.pi / 2 - angle, 0.0, 0.0
    for n in range(20, -1, -2):
        odd, even = _TAYLOR[n + 1] - x * x * odd, _TAYLOR[n] - x * x * even
    return x * odd, even
