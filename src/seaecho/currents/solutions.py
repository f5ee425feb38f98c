"""From spectra to solutions: Doppler bins, each with a bearing and the current that it stands for.

Crossed loops find the bearings of each bin. An array has a spectrum for each bearing.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from seaecho.currents.cells import Resonance
from seaecho.currents.music import find_bearings
from seaecho.errors import InputError, warn
from seaecho.measured.lines.finder import FARTHEST, LineBins, find_line_bins

# These are empirical.
_COARSEST_BIN = 0.2  # m/s; wider bins are warned of
_FINE_BIN = 0.03  # m/s; a wider bin is cut in four, not two, so that most cells get a solution
_HEARD = 3.0  # times the noise; a file's limits that hold less on average hold no echo
_SKIRT, _SKIRT_BINS = 100.0, 4  # a bin so many times weaker than one so near is its skirt
_WIDER_THAN_USUAL, _WIDER_THAN_OURS = 2, 4  # ratios; a file's limits so wide take in interference
_FADED, _RISEN = 10.0, 100.0  # ratios of powers; the sea's echo never fades and then rises so far


class Solutions(NamedTuple):
    """The solutions of one record. Each field has a value for each solution."""

    cell: np.ndarray  # the index of the range cell
    bearing: np.ndarray  # degrees
    current: np.ndarray  # m/s
    power: np.ndarray  # over the peak of the stronger line
    weight: np.ndarray  # in the mean of a cell
    sure: np.ndarray  # whether it is of the first order, whatever its bearing
    foreign: np.ndarray  # whether it seems to be other than this link's echo from the sea

    def select(self, chosen: np.ndarray) -> "Solutions":
        return Solutions(*(field[chosen] for field in self))


class Search(NamedTuple):
    """Where to look for the lines in spectra on these axes."""

    ranges: np.ndarray
    bearings: np.ndarray
    doppler: np.ndarray
    resonance: Resonance
    max_current: float

    @property
    def resolution(self) -> float:
        """The width of a Doppler bin in m/s, where it is least."""
        return (self.doppler[1] - self.doppler[0]) / np.abs(self.resonance.per_speed).max()

    def check(self) -> None:
        doppler, bragg = self.doppler, self.resonance.bragg.max()
        if doppler.size < 2 or not doppler[0] < -bragg < bragg < doppler[-1]:
            raise InputError(f"The spectra do not reach the Bragg lines at ±{bragg:.3g} Hz.")
        if self.resolution > _COARSEST_BIN:
            warn(
                f"A Doppler bin is {self.resolution:.2f} m/s wide, so currents are coarse. The "
                "records are short, or the sweeps are fast for this frequency."
            )

    def lines(self, power: np.ndarray) -> LineBins:
        """The lines of beams on (range, bearing, bins), or of all the bearings on (range, bins)."""
        bragg, largest = self.resonance.bragg, -self.resonance.per_speed * self.max_current
        if power.ndim == 2:
            middle = np.median(bragg, axis=1)
            bragg, largest = middle, (largest + np.abs(bragg - middle[:, None])).max(axis=1)
        return find_line_bins(power, self.doppler, bragg, largest, ranges=self.ranges)

    @property
    def fastest(self) -> float:
        """The fastest current that can be found, which the spacing of the lines may limit."""
        limit = FARTHEST * self.resonance.bragg / -self.resonance.per_speed
        return min(self.max_current, float(limit.min()))


def by_direction_finding(
    search: Search,
    matrices: np.ndarray,
    bins: LineBins,
    limits: np.ndarray | None,
    response: np.ndarray,
    *,
    closed: bool,
) -> Solutions:
    """The solutions of cross spectra on (range, bins, 3, 3), within any stored `limits`."""
    power = matrices[..., 2, 2].real
    chosen, sure = bins.possible, bins.sure
    foreign = np.broadcast_to(_another_transmitter(bins, search.ranges)[:, None], chosen.shape)
    if limits is not None:
        chosen = limits.any(axis=1) & (power > 0)
        excess = np.where(chosen, power - _HEARD * bins.floor.min(axis=-1, keepdims=True), 0)
        chosen = sure = chosen & (excess.sum(axis=-1, keepdims=True) > 0)
        foreign = foreign | (_too_wide(limits, bins.lines)[:, None] & ~bins.lines)

    # Each bin, and steps between it and the next, as a SeaSonde's interpolation has it.
    parts = 2 if search.resolution < _FINE_BIN else 4
    between = np.roll(chosen, -1, axis=1)[..., None] | (np.arange(parts) == 0)
    cell, below, part = np.nonzero((chosen[..., None] & between)[:, :-1])
    above, share = below + (part > 0), (part / parts).astype(np.float32)
    lower, upper = matrices[cell, below], matrices[cell, above]
    mixed = lower + share[:, None, None] * (upper - lower)
    found, shares = find_bearings(mixed, response, closed=closed)

    n, which = np.nonzero(found >= 0)  # the step, and its first or second bearing
    cell, below, above, bearing = cell[n], below[n], above[n], found[n, which]
    lower, upper = (search.doppler[_skirts_to_peak(power, cell, place)] for place in (below, above))
    doppler = lower + share[n] * (upper - lower)
    solutions = Solutions(
        cell=cell,
        bearing=search.bearings[bearing],
        current=search.resonance.current(doppler, cell, bearing),
        power=mixed[n, 2, 2].real * shares[n, which] / peak(bins)[cell],
        weight=np.ones(n.size),
        sure=sure[cell, below] & sure[cell, above],
        foreign=foreign[cell, below],
    )
    return solutions.select(np.abs(solutions.current) <= search.max_current)


def by_beams(search: Search, power: np.ndarray, bins: LineBins) -> Solutions:
    """The solutions of an array's spectra on (range, bearing, bins)."""
    cell, bearing, place = chosen = np.nonzero(bins.possible)
    level = power[chosen] / peak(bins)[cell, bearing]
    return Solutions(
        cell=cell,
        bearing=search.bearings[bearing],
        current=search.resonance.current(search.doppler[place], cell, bearing),
        power=level,
        weight=level,
        sure=bins.sure[chosen],
        foreign=_another_transmitter(bins, search.ranges)[cell],
    )


def stored_limits(spectra: xr.Dataset) -> np.ndarray:
    """True within the first-order limits that one file holds, as (range, side, bins)."""
    lowest, highest = (
        spectra[f"first_order_{end}"].variable.transpose("range", "side").values[..., None]
        for end in ("lowest", "highest")
    )
    return (spectra["doppler"].values >= lowest) & (spectra["doppler"].values <= highest)


def _skirts_to_peak(power: np.ndarray, cell: np.ndarray, place: np.ndarray) -> np.ndarray:
    """The bins whose currents these have: their own, unless they are a narrow line's skirts."""
    near = (place[:, None] + np.arange(-_SKIRT_BINS, _SKIRT_BINS + 1)).clip(0, power.shape[1] - 1)
    top = near[np.arange(place.size), np.nan_to_num(power[cell[:, None], near]).argmax(axis=1)]
    return np.where(power[cell, top] > _SKIRT * power[cell, place], top, place)


def peak(bins: LineBins) -> np.ndarray:
    """The peak of the stronger line in each spectrum, or else the noise."""
    return np.fmax(np.fmax.reduce(bins.top, axis=-1), bins.floor.min(axis=-1))


def _too_wide(limits: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """The range cells in which a file's limits are much wider than in the others, and than ours."""
    width, ours = limits.sum(axis=-1), (limits & lines[:, None]).sum(axis=-1)
    usual = np.median(width[ours > 0]) if ours.any() else np.inf
    return ((width > _WIDER_THAN_USUAL * usual) & (width > _WIDER_THAN_OURS * ours)).any(axis=1)


def _another_transmitter(bins: LineBins, ranges: np.ndarray) -> np.ndarray:
    """The range cells from which on another transmitter is heard: the lines fade, then rise."""
    cells = len(bins.top)
    level = np.where(bins.found, bins.top, bins.floor.min(axis=-1, keepdims=True))
    level = level.reshape(cells, -1).max(axis=1)
    heard = np.logical_or.accumulate(bins.found.reshape(cells, -1).any(axis=1))
    faded = heard & (_FADED * level < np.maximum.accumulate(level))
    risen = level > _RISEN * np.minimum.accumulate(np.where(faded, level, np.inf))
    # An echo from the ionosphere rises too, but only for a cell or two.
    lasting = risen & np.append(risen[2:], [False, False])[:cells]
    if lasting.any():
        warn(
            f"The Bragg lines fade, and rise again at {ranges[lasting.argmax()] / 1e3:.3g} km, as "
            "another transmitter's echo would. Currents from there on are flagged bad. For that "
            "link, give its transmitter's position and its direct_cell.",
            kind="another transmitter",
        )
    return np.logical_or.accumulate(lasting)
