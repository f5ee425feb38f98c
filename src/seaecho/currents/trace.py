"""Telling currents from sidebands by their bearings, and averaging them into the cells of a map.

One bearing has one current. A sideband comes from the same bearings as its line and is weaker,
whereas the branch of a line that a front has split comes from other bearings. So we trace the
strongest current from bearing to bearing. A solution off that trace is dropped only if a sideband
could explain it, or if its cell has better ones.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import convolve1d

from seaecho.currents.solutions import Solutions
from seaecho.geometry.position import compass, turn

# These are empirical. They were chosen on simulated seas and fronts, and on two real sites.
TOLERANCE = 0.12  # m/s; the currents of one sector lie this near to their trace
_STRAY = 0.35  # m/s; a bin of the first order that is farther off has the wrong bearing
SECTOR = 5.0  # degrees; about the error of a bearing
_JUMP = 2.0  # sectors' worth of votes that it takes to move the trace by 1 m/s
_FAINT = 0.1  # of the mean sector's echo; a sector with this much has half a vote
_FAINT_SIDEBAND = 0.3  # the same for one whose echo may be sidebands
_FAINT_CELL = 0.3  # of a line's peak; a cell whose solutions sum to less is doubtful
_LEAST_VOTE = 0.03  # of a line's peak; what a bin that is surely of the first order counts for
_MOST_VOTE = 10.0  # the most that a bin counts for, lest a ship drown the other sectors
_LEVELS = 3  # the steps of current, within the tolerance, for which the sectors vote


class CellCurrents(NamedTuple):
    """One record's map, on (range, bearing)."""

    current: np.ndarray  # NaN where there is none
    spread: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray
    solutions: np.ndarray
    doubtful: np.ndarray  # whether the current is off the trace, or has little echo of its own
    foreign: np.ndarray  # whether some of the cell's solutions were


def cell_currents(
    solutions: Solutions, cells: int, bearings: np.ndarray, step: float, resolution: float
) -> CellCurrents:
    """The mean of the solutions about each bearing.

    Args:
        solutions: Those of one record.
        cells: The number of range cells.
        bearings: The middles of the map's columns, rising, in degrees.
        step: Their width. A cell that is left empty takes the solutions of the cells beside it
            that lie on its trace, since their bearings are no better than that. With zero, each
            solution keeps to its own bearing.
        resolution: The width of a Doppler bin in m/s. A window spreads a line two bins each way.
    """
    tolerance, shape = max(TOLERANCE, 2 * resolution), (cells, bearings.size)
    trace = _trace(solutions, cells, tolerance)

    # Each solution is offered to the nearest column, and to those on either side of that.
    after = np.searchsorted(bearings, solutions.bearing) % bearings.size
    nearest = after - (turn(solutions.bearing, bearings[after]) < -step / 2)
    sides = np.array([0, -1, 1] if step else [0])
    offered = solutions.select(np.tile(np.arange(nearest.size), sides.size))
    column = (nearest + sides[:, None]).ravel() % bearings.size
    aside = turn(offered.bearing, bearings[column])
    inside = (aside == 0) | ((aside >= -step / 2) & (aside < step / 2))
    sector = _sector(np.where(inside, offered.bearing, bearings[column]))
    off = np.abs(offered.current - trace[sector, offered.cell])
    place = offered.cell * bearings.size + column

    def total(chosen: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
        return np.bincount(
            place[chosen], None if values is None else values[chosen], np.prod(shape)
        )

    def mean(chosen: np.ndarray, values: np.ndarray) -> np.ndarray:
        weight = total(chosen, offered.weight)
        return total(chosen, offered.weight * values) / np.where(weight > 0, weight, np.nan)

    # A cell takes its own solutions near the trace. If there are none, it takes its own that are
    # surely of the first order, and failing those its neighbours' that are on the trace.
    on = off <= tolerance
    used = inside & (on | (offered.sure & (off <= _STRAY)))
    for spare in (inside & offered.sure, on & (np.abs(aside) <= 1.5 * step)):
        used |= spare & (total(used) == 0)[place]
    current = mean(used, offered.current)
    lowest, highest = np.full((2, current.size), np.nan)
    np.fmin.at(lowest, place[used], offered.current[used])
    np.fmax.at(highest, place[used], offered.current[used])
    on_trace = np.abs(current - mean(used & on, offered.current)) <= tolerance
    flat = CellCurrents(
        current=current,
        spread=np.sqrt(mean(used, (offered.current - current[place]) ** 2)),
        lowest=lowest,
        highest=highest,
        solutions=total(used),
        doubtful=~on_trace | (total(used & inside, offered.power) < _FAINT_CELL),
        foreign=total((inside | used) & offered.foreign) > 0,
    )
    return CellCurrents(*(field.reshape(shape) for field in flat))


def _sector(bearing: np.ndarray) -> np.ndarray:
    return (compass(bearing + SECTOR / 2) // SECTOR).astype(int)


def _trace(solutions: Solutions, cells: int, tolerance: float) -> np.ndarray:
    """The strongest current that runs on from sector to sector, as (sectors, cells)."""
    sectors = round(360 / SECTOR)
    trace = np.full((sectors, cells), np.nan)
    if not solutions.cell.size:
        return trace
    # The path starts on the side that has least echo.
    behind = _sector(np.angle(-np.exp(1j * np.radians(solutions.bearing)).sum(), deg=True))
    sector = (_sector(solutions.bearing) - behind) % sectors
    step, lowest = tolerance / _LEVELS, solutions.current.min()
    level = np.round((solutions.current - lowest) / step).astype(int)
    shape = np.ptp(sector) + 1, cells, level.max() + 1
    place = np.ravel_multi_index((sector - sector.min(), solutions.cell, level), shape)
    weight = np.clip(solutions.power, _LEAST_VOTE * solutions.sure, _MOST_VOTE)

    def histogram(chosen: np.ndarray) -> np.ndarray:
        """The chosen solutions' smoothed power, on (sectors, cells, levels of current)."""
        echo = np.bincount(place, weight * chosen, np.prod(shape)).reshape(shape).astype(np.float32)
        echo = convolve1d(echo, [1, 2, 1], axis=1, mode="constant")  # over neighbouring ranges
        return convolve1d(echo, [1, 2, 3, 2, 1], axis=2, mode="constant")  # over the tolerance

    echo, sure = histogram(np.ones(1)), histogram(solutions.sure)
    strongest = echo.max(axis=2, keepdims=True)
    usual = strongest.mean(axis=0) + 1e-15
    # Every bearing at sea has its line, so a faint sector that may be of sidebands has few votes.
    echo = _less_twins(echo)
    best = echo.max(axis=2, keepdims=True)
    doubtful = echo * best / (best**2 + (_FAINT_SIDEBAND * usual) ** 2)
    votes = np.maximum(sure / (strongest + _FAINT * usual), doubtful)
    traced = (behind + sector.min() + np.arange(shape[0])) % sectors
    trace[traced] = lowest + step * _best_path(votes, _JUMP * step)
    return trace


def _less_twins(echo: np.ndarray) -> np.ndarray:
    """The echo on (sectors, cells, levels), less its twin on the strongest current's other side."""
    levels = np.arange(echo.shape[-1])
    apart = levels - echo.sum(axis=0).argmax(axis=1)[:, None]
    mirror = levels - 2 * apart
    seen = (mirror >= 0) & (mirror < levels.size) & (np.abs(apart) > _LEVELS + 1)
    twins = np.take_along_axis(echo, mirror.clip(0, levels[-1])[None], axis=2)
    return np.maximum(echo - twins * seen, 0)


def _best_path(votes: np.ndarray, cost: float) -> np.ndarray:
    """The level in each sector, as (sectors, cells), that wins most votes less the `cost` of each
    level that it moves (Viterbi 1967, doi:10.1109/TIT.1967.1054010)."""
    slope, totals = cost * np.arange(votes.shape[-1], dtype=votes.dtype), votes.copy()
    for before, total in pairwise(totals):
        rising = np.maximum.accumulate(before + slope, axis=1) - slope
        falling = np.maximum.accumulate((before - slope)[:, ::-1], axis=1)[:, ::-1] + slope
        total += np.maximum(rising, falling)
    path = [totals[-1].argmax(axis=1)]
    for total in totals[-2::-1]:
        path.append((total - np.abs(slope - slope[path[-1], None])).argmax(axis=1))
    return np.array(path[::-1])
