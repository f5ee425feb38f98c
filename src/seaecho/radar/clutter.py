"""Sea echo through wide beams: the patches' cross sections, summed round each range ellipse.

A cell is evaluated on its central ellipse. A patch's Bragg lines are computed for its own look, and
spread evenly between their frequencies at its two sides. The second order, and the far skirts of a
pulse's lines, are interpolated from a table of looks. Each patch has the waves, the current and the
depth of its centre.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from seaecho.errors import InputError, warn
from seaecho.geometry.legs import Legs
from seaecho.ocean.ocean import Local, Ocean
from seaecho.radar.beam import MOST_PATCHES, Beam, Patches
from seaecho.radar.link import Link
from seaecho.scattering.cross_section import default_doppler
from seaecho.scattering.looks.swayed import Looks, swayed_spectra
from seaecho.scattering.looks.table import LookTable
from seaecho.scattering.motion.sway import BEYOND_THE_BINS, carrier_share


@dataclass(frozen=True)
class Clutter:
    """What one beam hears of the sea at some bistatic `ranges`."""

    beam: Beam
    ranges: np.ndarray
    patches: Patches
    table: LookTable
    looks: np.ndarray  # the number of each patch in the table
    strong: float  # hertz out to which the echo is strong

    @property
    def fastest_line(self) -> float:
        """The largest Doppler shift of any Bragg line, in hertz."""
        lines = self.table.bragg_frequency[self.looks] + np.abs(self.patches.shift)
        return float(lines.max(initial=0))

    def densities(self, edges: np.ndarray) -> dict[str, np.ndarray]:
        """Each component in W/Hz, as (ranges, bins)."""
        every = np.arange(self.looks.size)
        return self._spectra(every, edges, self.patches.power, self.patches.cell, self.ranges.size)

    def in_cells(self, cells: np.ndarray, edges: np.ndarray) -> np.ndarray:
        """The total in W/Hz in these range cells alone, as (cells, bins)."""
        wanted, rows = np.unique(cells, return_inverse=True)
        some = np.flatnonzero(np.isin(self.patches.cell, wanted))
        row = np.searchsorted(wanted, self.patches.cell[some])
        spectra = self._spectra(some, edges, self.patches.power[some], row, wanted.size, total=True)
        return np.sum(list(spectra.values()), axis=0)[rows]

    def bragg_power(self) -> np.ndarray:
        """The power of the negative and the positive line in W, as (ranges, 2)."""
        total, lines = np.zeros((self.ranges.size, 2)), self.table.bragg_power[self.looks]
        if lines.size and (phase := self.beam.link.phase(self.patches.legs)):
            lines = lines * carrier_share(phase)[:, None]
        np.add.at(total, self.patches.cell, self.patches.power[:, None] * lines)
        return total

    def mean_hs(self) -> np.ndarray:
        """The significant height in each range cell, weighted as the beam hears it; or NaN."""
        patches, size = self.patches, self.ranges.size
        hs = patches.local.hs if self.looks.size else 0
        weighted, total = (np.bincount(patches.cell, patches.power * x, size) for x in (hs, 1))
        return np.divide(weighted, total, np.full(size, np.nan), where=total > 0)

    def arrivals(
        self, cell: int, edges: np.ndarray, at_once: int, *, swayed: bool = True
    ) -> Iterator[tuple[Legs, np.ndarray]]:
        """Legs to the patches of one cell, and their W/Hz in an antenna of unit gain."""
        first, stop = np.searchsorted(self.patches.cell, [cell, cell + 1])
        for start in range(first, stop, at_once):
            some = np.arange(start, min(start + at_once, stop))
            weight = self.patches.power[some] / self.patches.receiver_gain[some]
            spectra = self._spectra(
                some, edges, weight, some - start, some.size, total=True, pooled=True, swayed=swayed
            )
            yield self.patches.legs.select(some), np.sum(list(spectra.values()), axis=0)

    def _spectra(
        self,
        some: np.ndarray,
        edges: np.ndarray,
        weight: np.ndarray,
        rows: np.ndarray,
        size: int,
        *,
        total: bool = False,
        pooled: bool = False,
        swayed: bool = True,
    ) -> dict[str, np.ndarray]:
        """`LookTable.spectra` of some of the patches. With `total`, perhaps summed."""
        patches, table = self.patches, self.table
        chosen = Looks(self.looks[some], patches.shift[some], patches.slide[some], weight, rows)
        if swayed and some.size and (phase := self.beam.link.phase(patches.legs.select(some))):
            return swayed_spectra(
                table, chosen, phase, edges, size, strong=self.strong, total=total, pooled=pooled
            )
        return table.spectra(edges, **chosen._asdict(), size=size)


def clutter_of(
    beams: Sequence[Beam], ranges: np.ndarray, *, max_doppler: float, ocean: Ocean
) -> list[Clutter]:
    """What each beam of one radar hears, up to `max_doppler` hertz."""
    count = ranges.size * sum(beam.patches_per_range for beam in beams)
    if count > MOST_PATCHES:
        raise InputError(
            f"The beams would cut {ranges.size:,} ranges into {count:,} patches of sea; the "
            f"limit is {MOST_PATCHES:,}. Use fewer ranges or receivers, or a narrower sector."
        )
    links = [beam.link for beam in beams]
    heard = [beam.patches(ranges, ocean) for beam in beams]
    shift = max(np.abs(patches.shift).max(initial=0) for patches in heard)
    strong = default_doppler(links[0].radar.frequency)[-1] + shift
    if any(link.theory.platforms.oscillates for link in links):
        max_doppler = max(max_doppler + BEYOND_THE_BINS, strong)
    legs, local = [each.legs for each in heard], [each.local for each in heard]
    tables = look_tables(links, legs, max_doppler + shift, local)
    clutters = [
        Clutter(beam, ranges, patches, table, looks, strong)
        for beam, patches, (table, looks) in zip(beams, heard, tables, strict=True)
    ]
    if deaf := [each.beam.link.receiver.name for each in clutters if not each.looks.size]:
        warn(
            f"No sea is heard by {', '.join(map(repr, deaf))}. The ranges must be above half "
            "the baseline, and the sector must hold water that both beams reach."
        )
    return clutters


def look_tables(
    links: Sequence[Link], legs: Sequence[Legs], max_doppler: float, local: Sequence[Local]
) -> list[tuple[LookTable, np.ndarray]]:
    """For each link, a table and the numbers in it of its flat `legs`. They share their kernels.

    `local` is the ocean at the end of each link's legs.
    """
    here = Local.joined(local) if any(each.baseline.size for each in legs) else None
    table = LookTable(
        here.sea if here else links[0].sea,
        links[0].theory,
        links[0].radar.waveform.response,
        half_angle=np.concatenate([each.half_angle for each in legs]),
        normal=np.concatenate([each.normal for each in legs]),
        frequency=links[0].radar.frequency,
        max_doppler=max_doppler,
        depth=here and here.depth,
    )
    ends = np.cumsum([0, *(each.baseline.size for each in legs)])
    return [
        (table.heard_by(link.theory), np.arange(*ends[n : n + 2])) for n, link in enumerate(links)
    ]
