"""Linear gravity waves at any depth. Each function takes arrays, and also compiles into kernels."""

import math
from typing import Any

import numpy as np

from seaecho.compiled import formula, in_kernels
from seaecho.constants import GRAVITY
from seaecho.vector_math import expm1

DEEP_WATER = 20.0  # beyond this Kd, tanh is 1 to the last bit


def _is_deep(depth: Any) -> Any:
    """Whether the water is infinitely deep. An array holds such depths only, or none of them."""
    return depth == math.inf if isinstance(depth, float) else np.all(depth == math.inf)


@in_kernels(_is_deep)
def _is_one_deep(depth: Any) -> Any:
    return depth == math.inf


@formula
def depth_factor(wavenumber: Any, depth: Any) -> Any:
    """tanh Kd, which is 1 in deep water."""
    if _is_deep(depth):
        return 0.0 * wavenumber + 1.0
    growth = expm1(2 * np.minimum(wavenumber * depth, DEEP_WATER))
    return growth / (growth + 2)


@formula
def angular_frequency(wavenumber: Any, depth: Any = math.inf) -> Any:
    """ω in rad/s of a wave with K in rad/m (Gill 1999, eq. 3.8)."""
    return np.sqrt(GRAVITY * wavenumber * depth_factor(wavenumber, depth))


@formula
def group_speed(wavenumber: Any, depth: Any = math.inf) -> Any:
    """dω/dK in m/s, for K > 0."""
    tanh = depth_factor(wavenumber, depth)
    kd = np.minimum(wavenumber * depth, DEEP_WATER)
    return 0.5 * (tanh + kd * (1 - tanh * tanh)) * np.sqrt(GRAVITY / (wavenumber * tanh))


@formula
def ocean_wavenumber(omega: Any, depth: Any = math.inf) -> Any:
    """K in rad/m of a wave with ω in rad/s: the inverse of `angular_frequency`."""
    deep = omega * omega / GRAVITY
    if _is_deep(depth):
        return deep
    # Solve x tanh x = y for x = Kd. Hunt's (1979) approximation is within 0.2 %,
    # and two steps of Halley's method take that to rounding error.
    y = deep * depth + 1e-100
    series = 1 + y * (0.666 + y * (0.355 + y * (0.161 + y * (0.0632 + y * 0.0218))))
    x = np.sqrt(y * y + y / series)
    for _ in range(2):
        tanh = depth_factor(x, 1.0)
        sech2 = 1 - tanh * tanh
        residual, slope = x * tanh - y, tanh + x * sech2
        x = x - residual / (slope - residual * sech2 * (1 - x * tanh) / slope)
    return x / depth


def wave_frequency(wavenumber: Any, depth: Any = math.inf) -> Any:
    """The frequency in hertz of a wave with K in rad/m."""
    return angular_frequency(wavenumber, depth) / (2 * math.pi)
