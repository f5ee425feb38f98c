"""`sidebands` for the thousands of looks of a map, each of which has a phase of its own.

Neighbours with nearly the same phase are summed first, and share one product in lag. Only the cores
of the Bragg lines are sharp enough to need their strongest sidebands placed look by look.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from seaecho.compiled import in_parallel
from seaecho.scattering.lag import modulated
from seaecho.scattering.looks.table import LookTable
from seaecho.scattering.motion.antennas import Phase
from seaecho.scattering.motion.sway import Sidebands, even_cells, rebinned

# A pulse's lines take longer to place than a sweep's, and have no sharp edges.
_MOST_SHARP = {True: 5, False: 15}
_NARROWEST_CELL, _WIDEST_CELL = 5e-4, 2.5e-3  # Hz
_ALIKE = 0.1  # radians within which the phase amplitudes of neighbours must lie
_NEIGHBOURS = 4
_SECTOR = 15  # degrees, so that looks on either side of some land are not taken for neighbours
_VALUES_AT_ONCE = 2**17


class Looks(NamedTuple):
    """Some looks of a table, with the arguments of `LookTable.spectra` for each. `rows` rise."""

    looks: np.ndarray
    shift: np.ndarray
    slide: np.ndarray
    weight: np.ndarray
    rows: np.ndarray


def swayed_spectra(
    table: LookTable,
    chosen: Looks,
    phase: Phase,
    edges: np.ndarray,
    size: int,
    *,
    strong: float,
    total: bool,
    pooled: bool,
) -> dict[str, np.ndarray]:
    """`LookTable.spectra` in `size` rows, of an echo that is `strong` out to so many hertz.

    With `total` the components come summed, under that name, which is quicker. So is `pooled`, for
    looks that each have a row: a few neighbours then share the shape of all but their sharp lines.
    """
    first_order = "total" if total else "first_order"
    lines, width = Sidebands(phase, _MOST_SHARP[table.has_skirts]), np.diff(edges).min()
    step = width * math.ceil(_NARROWEST_CELL / width) / math.ceil(width / _WIDEST_CELL)
    cells = even_cells(edges, edges[0], step, strong, lines.reach)
    pools = chosen.rows // _NEIGHBOURS if pooled else chosen.rows
    starts, at_once = _groups(phase, pools), max(_VALUES_AT_ONCE // cells.size, 1)
    group = np.searchsorted(starts, np.arange(chosen.rows.size), side="right") - 1
    weight = np.maximum(chosen.weight / chosen.weight.max(), 1e-100)[:, None]
    strength = np.add.reduceat(weight * phase.strength, starts) / np.add.reduceat(weight, starts)

    def smeared(first: int) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        own = phase._replace(strength=strength[first : first + at_once])
        among = slice(*np.searchsorted(group, [first, first + at_once]))
        some = Looks(*(values[among] for values in chosen))._replace(rows=group[among] - first)
        rows, sums = np.unique(pools[starts[first : first + at_once]], return_index=True)
        whole = functools.cache(lines.whole(own))
        smear = functools.partial(modulated, margin=lines.margin, sums=sums)
        fewer = _thinned(some, table, step / 4)
        still = table.spectra(cells, **fewer._asdict(), size=len(own.strength), cores=False)
        if total:
            still = {"total": np.sum(list(still.values()), axis=0)}
        parts = {name: smear(part, step, whole) for name, part in still.items() if part.any()}
        if "first_order" in table.components and not lines.complete:
            cores = table.cores(cells, **some._asdict(), size=len(own.strength))
            weak = smear(cores, step, lines.rest(own, whole))
            parts[first_order] = parts.get(first_order, 0) + weak
        return rows, parts

    def smooth() -> dict[str, np.ndarray]:
        names = ("total",) if total else table.components
        spectra = {name: np.zeros((size, edges.size - 1)) for name in names}
        for rows, parts in in_parallel(smeared, range(0, starts.size, at_once)):
            for name, part in parts.items():
                spectra[name][rows] += rebinned(part * step, cells, edges) / np.diff(edges)
        if not pooled:
            return spectra
        shares = weight / np.bincount(pools, weight[:, 0])[pools, None]
        return {name: shares * each[pools] for name, each in spectra.items()}

    def sharp() -> np.ndarray:
        each = Looks(*(np.repeat(values, lines.shifts.size, axis=0) for values in chosen))
        moved = np.add.outer(chosen.shift, lines.shifts).ravel()
        shared = (chosen.weight[:, None] * lines.shares(phase, step)).ravel()
        return table.cores(edges, **each._replace(shift=moved, weight=shared)._asdict(), size=size)

    if "first_order" not in table.components:
        return smooth()
    spectra, cores = in_parallel(lambda part: part(), [smooth, sharp])
    return spectra | {first_order: spectra[first_order] + cores}


def _thinned(some: Looks, table: LookTable, step: float) -> Looks:
    """One look for each few neighbours in a row whose lines lie within `step` hertz."""
    bragg, sector = table.bragg_frequency[some.looks], table.normal[some.looks] // _SECTOR
    lines = [(some.shift + sign * bragg) // step for sign in (-1, 1)]
    first = _runs([some.rows, np.arange(bragg.size) // _NEIGHBOURS, sector, *lines])
    # Of an even number, each of the middle two is taken in turn, so that their errors cancel.
    middle = first + (np.diff(first, append=bragg.size) - np.arange(first.size) % 2) // 2
    weight = np.add.reduceat(some.weight, first)
    return Looks(*(values[middle] for values in some))._replace(weight=weight)


def _groups(phase: Phase, rows: np.ndarray) -> np.ndarray:
    """The first look of each run that lies in one row and has nearly one phase."""
    amplitudes = [amplitude for _, amplitude in phase.sways()]
    amplitudes += [np.sqrt(2 * phase.random(_WIDEST_CELL, summed=True)[:, 0])] * bool(phase.seas)
    # However small the phase is, its sidebands change round the ring.
    return _runs([rows, *(each // min(_ALIKE, each.max() / 8 + 1e-12) for each in amplitudes)])


def _runs(keys: list[np.ndarray]) -> np.ndarray:
    return np.flatnonzero(np.append(True, np.diff(keys).any(axis=0)))
