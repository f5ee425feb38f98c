"""Surface impedance of the sea, smooth or rough."""

import functools
import math

import numpy as np
from numpy.typing import ArrayLike

from seaecho import checks
from seaecho.errors import InputError
from seaecho.ocean.gridded import frequency_weights
from seaecho.ocean.sea import SeaLike, as_sea
from seaecho.ocean.system import WaveSystem
from seaecho.propagation.ground import SEA_WATER, Ground, as_ground
from seaecho.propagation.roughness import roughness_weights

MAX_VALUES = 2**26  # of impedance or F in one call
_HIGHEST_ORDER = 128
_BLOCK = 256  # cases at a time


def surface_impedance(
    frequency: float,
    *,
    sea: SeaLike | None = None,
    bearing: ArrayLike | None = None,
    depth: float = math.inf,
    water: Ground = SEA_WATER,
) -> np.ndarray:
    """The sea's surface impedance over that of free space, for time as exp(+jωt).

    Waves add Barrick's integral over their spectrum (Barrick 1971, doi:10.1029/RS006i005p00517),
    which holds while k·Hs/4 is below about 0.5. It is taken out to 30 rad/m, as a Fourier series in
    bearing. Most of its cost is paid once for each frequency, so more seas and bearings are cheap.

    Args:
        frequency: Radio frequency, in hertz.
        sea: The waves. Left out, the water is smooth.
        bearing: The radio wave's direction of travel in degrees, which a `sea` needs.
        depth: Water depth, in metres.
        water: The water's constants; by default a permittivity of 80 and 4 S/m.

    Returns:
        The impedance, with the sea's extra dimensions and then the shape of `bearing`. A missing
        record gives NaN.

    Example:
        >>> complex(np.round(se.surface_impedance(10e6), 4))
        (0.0084+0.0083j)
    """
    frequency = checks.number(frequency, "frequency", unit="Hz")
    checks.radio_frequency(frequency)
    depth = checks.number(depth, "depth", above=0, infinite=True, unit="m")
    smooth = complex(as_ground(water, "water").impedance(frequency))
    if bearing is not None:
        bearing = checks.numbers(bearing, "bearing", unit="degrees")
    if sea is None:
        return np.full(() if bearing is None else bearing.shape, smooth)[()]
    sea = as_sea(sea)
    if bearing is None:
        raise InputError(
            "A sea was given without a bearing, but its roughness depends on the direction of the "
            "path. Give bearing=, the direction of travel in degrees clockwise from north."
        )
    check_size(sea.cases.shape + bearing.shape)
    angle = np.radians(bearing).ravel()
    total = np.full((sea.cases.size, angle.size), smooth)
    for start in range(0, sea.cases.size, _BLOCK):
        block = np.arange(start, min(start + _BLOCK, sea.cases.size))
        for system in sea.take(block).systems:
            cosine, sine = _bearing_series(system, frequency, smooth, depth)
            orders = 2 * np.arange(cosine.shape[1])[:, None]
            for first in range(0, angle.size, 2**14):
                part = slice(first, first + 2**14)
                phase = orders * angle[part]
                total[block, part] += cosine @ np.cos(phase) + sine @ np.sin(phase)
    return total.reshape(sea.cases.shape + bearing.shape)[()]


def check_size(shape: tuple[int, ...]) -> None:
    """Refuse a result of more than `MAX_VALUES`."""
    if math.prod(shape) > MAX_VALUES:
        raise InputError(
            f"The result would have the shape {shape}, or {math.prod(shape):,} values; the limit "
            f"is {MAX_VALUES:,}. Ask for fewer seas, bearings or distances at a time."
        )


def _bearing_series(
    system: WaveSystem, frequency: float, smooth: complex, depth: float
) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients of cos nβ and sin nβ in Δ̄ − Δ at the bearing β, as (cases, even orders)."""
    system, detail = system.loaded(), system.detail()
    # The order is rounded up, so that similar seas share weights.
    order = min(16 * math.ceil(detail.harmonics / 16), _HIGHEST_ORDER)
    if detail.kinks:
        nodes = np.array(detail.kinks)
        weights = _grid_weights(frequency, smooth, depth, order, detail.kinks)
    else:
        nodes, weights = roughness_weights(frequency, smooth, depth, order, ())
    cosine, sine = [], []
    for half_order, weight in enumerate(weights):
        moment = system.circular_moment(nodes, 2 * half_order)
        if not moment.any() and half_order and not detail.kinks:
            break  # a whole-numbered s has no moments beyond the order s
        cosine.append(moment.real @ weight)
        sine.append(moment.imag @ weight)
    return np.column_stack(cosine), np.column_stack(sine)


@functools.lru_cache(maxsize=64)
def _grid_weights(
    frequency: float, smooth: complex, depth: float, order: int, grid: tuple[float, ...]
) -> np.ndarray:
    """`roughness_weights` gathered onto the frequencies of a gridded spectrum, tail included."""
    nodes, weights = roughness_weights(frequency, smooth, depth, order, grid)
    row, lower, upper = frequency_weights(np.array(grid), nodes)
    gathered = np.zeros((len(grid), len(weights)), complex)
    np.add.at(gathered, row, (weights * lower).T)
    np.add.at(gathered, row + 1, (weights * upper).T)
    return gathered.T
