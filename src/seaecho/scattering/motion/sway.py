"""The echo of antennas that sway or follow the waves, in any bins.

The product in lag works on even cells, and so would blur a sharp line by a cell. The strongest
sidebands are therefore taken apart: each is the still echo between bin edges that are moved by its
exact frequency. Whatever remains is weak or smooth, and goes through `modulated`.
"""

import math

import numpy as np
from scipy.special import jv

from seaecho.scattering.lag import (
    WEAKEST_SIDEBAND,
    Lags,
    Modulation,
    bessel_shares,
    blend,
    modulated,
    random_phase,
    shifted,
    sinusoidal_phase,
)
from seaecho.scattering.motion.antennas import FASTEST_FOLLOWED, Phase

_CELL = 1e-3  # Hz, which resolves the narrowest swell
_FINEST_CELL = 2e-4  # Hz, for the weaker lines of many sways
BEYOND_THE_BINS = 0.2  # Hz
_MOST_SHARP, _MOST_EDGES = 49, 2**20


class Sidebands:
    """The strongest lines into which a `phase` splits an echo, the first of them the strongest.

    `orders` holds each line's multiple of each sway's frequency, as (lines, sways).
    """

    def __init__(self, phase: Phase, most: int) -> None:
        orders, strength, self.reach = np.zeros((1, 0), int), np.ones(1), 0.0
        self.complete = not phase.seas  # whether these lines are all there is
        for hertz, amplitude in phase.sways():
            own, shares = bessel_shares(np.linspace(amplitude.min(), amplitude.max(), 9))
            self.reach += hertz * own[-1]
            strength = np.outer(strength, shares.max(axis=0)).ravel()
            best = np.argsort(-strength, kind="stable")[: np.sum(strength > WEAKEST_SIDEBAND)]
            self.complete &= best.size <= most
            earlier, last = np.divmod(best[:most], own.size)
            orders, strength = np.column_stack([orders[earlier], own[last]]), strength[best[:most]]
        self.orders, self.shifts = orders, orders @ np.array(phase.sway_frequency)
        self.reach += FASTEST_FOLLOWED * bool(phase.seas)

    @property
    def margin(self) -> float:
        """The hertz at each end of a spectrum that keep its sidebands from wrapping round."""
        return self.reach / 2

    def shares(self, phase: Phase, step: float = _CELL) -> np.ndarray:
        """The share of the echo in each of the lines, as (rows, lines)."""
        return sharp_shares(phase, self.orders, step)

    def whole(self, phase: Phase) -> Modulation:
        """The factor on R of the whole phase."""

        def factor(lags: Lags) -> np.ndarray:
            product = math.prod(
                (sinusoidal_phase(*sway)(lags) for sway in phase.sways()), start=1.0
            )
            if not phase.seas:
                return np.asarray(product)
            half = phase.random(lags.step) / 2  # each wave modulates at both signs of its frequency
            spectrum = np.zeros((len(half), lags.size))
            spectrum[:, 1 : half.shape[1] + 1] = half
            spectrum[:, -half.shape[1] :] += half[:, ::-1]
            return product * np.add(*random_phase(lags, spectrum))

        return factor

    def rest(self, phase: Phase, whole: Modulation) -> Modulation:
        """The factor of all but these lines."""

        def factor(lags: Lags) -> np.ndarray:
            each = zip(phase.sway_frequency, self.orders.T, strict=True)
            one = np.ones((1, lags.size // 2 + 1))
            lines = math.prod((shifted(hertz * order)(lags) for hertz, order in each), start=one)
            return whole(lags) - blend(self.shares(phase, lags.step), lines)

        return factor


def sharp_shares(phase: Phase, orders: np.ndarray, step: float = _CELL) -> np.ndarray:
    """The share of the echo in the lines of these `orders`, (lines, sways), as (rows, lines)."""
    shares = np.exp(-phase.random(step, summed=True)) * np.ones(len(orders))
    for (_, amplitude), order in zip(phase.sways(), orders.T, strict=True):
        different, index = np.unique(np.abs(order), return_inverse=True)
        shares = shares * (jv(different, amplitude[:, None]) ** 2)[:, index]
    return shares


def carrier_share(phase: Phase) -> np.ndarray:
    """The share of a line that stays at its own frequency, for each row."""
    return sharp_shares(phase, np.zeros((1, len(phase.sway_frequency)), int))[:, 0]


class SwayedBins:
    """Makes the powers between `bins` from those that still antennas hear between `edges`.

    The echo has lines at ±`line` hertz, and is `strong` out to so many hertz.
    """

    def __init__(self, phase: Phase, bins: np.ndarray, line: float = 0, strong: float = 0) -> None:
        self._lines = Sidebands(phase, min(_MOST_SHARP, _MOST_EDGES // bins.size or 1))
        self._bins, self._cells = bins, np.empty(0)
        if not self._lines.complete:
            step = (
                np.clip(np.diff(bins).min() / 4, _FINEST_CELL, _CELL)
                if phase.sway_frequency
                else _CELL
            )
            self._step = line / math.ceil(line / step) if line else step  # the lines are centred
            self._cells = even_cells(bins, -self._step / 2, self._step, strong, self._lines.reach)
        moved = bins - self._lines.shifts[:, None]
        self.edges, index = np.unique(np.append(moved, self._cells), return_inverse=True)
        self._moved, self._in_cells = index[: moved.size].reshape(moved.shape), index[moved.size :]

    def __call__(self, power: np.ndarray, phase: Phase) -> np.ndarray:
        """`power` is (..., rows, cells), and `phase` has one row or as many."""
        lines, below = self._lines, _below(power)
        shares = lines.shares(phase) if lines.complete else lines.shares(phase, self._step)
        each = zip(shares.T[..., None], self._moved, strict=True)
        result = sum(share * np.diff(below[..., index]) for share, index in each)
        if not lines.complete:
            cells = np.diff(below[..., self._in_cells])
            rest = lines.rest(phase, lines.whole(phase))
            result += rebinned(
                modulated(cells, self._step, rest, margin=lines.margin), self._cells, self._bins
            )
        return np.maximum(result, 0)


def even_cells(
    bins: np.ndarray, origin: float, step: float, strong: float, reach: float
) -> np.ndarray:
    """Edges of even cells that hold the `bins`, and the echo out to `strong` hertz.

    A little more is added, beyond which `modulated` takes the weak wings to be level.
    """
    farthest = strong + reach + 2  # beyond this the echo has ended
    low, high = np.clip(bins[[0, -1]] + np.array([-1, 1]) * BEYOND_THE_BINS, -farthest, farthest)
    low, high = min(low, -strong) - 2 * step, max(high, strong) + 2 * step
    return origin + step * np.arange((low - origin) // step, (high - origin) // step + 2)


def _below(power: np.ndarray) -> np.ndarray:
    below = np.zeros((*power.shape[:-1], power.shape[-1] + 1))
    np.cumsum(power, axis=-1, out=below[..., 1:])
    return below


def rebinned(power: np.ndarray, cells: np.ndarray, bins: np.ndarray) -> np.ndarray:
    """Powers between the edges `bins`, from powers that are level between the edges `cells`."""
    place = np.interp(bins, cells, np.arange(cells.size))
    cell = np.minimum(place.astype(int), cells.size - 2)
    return np.maximum(np.diff(_below(power)[..., cell] + (place - cell) * power[..., cell]), 0)
