"""Warnings for cross sections that rest on a stretched theory or on doubtful data."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from seaecho.errors import Share, warn
from seaecho.ocean.sea import Sea
from seaecho.propagation.saturation import SATURATION_LIMIT, saturation
from seaecho.scattering.first_order import bragg_densities
from seaecho.scattering.geometry import Geometry
from seaecho.scattering.theory import Theory

# Limits on the variance w of a Bragg line's phase, in rad². docs/theory.md has the numbers.
SECOND_ORDER_LIMIT, ALL_ORDERS_LIMIT = 0.1, 3.0
_REMEDY = 'Set orders = "all".'
_MAY_BE_LAND = " Some records have no energy at all: read_waves tells land from a calm."


class Validity:
    """What is doubtful in a flat batch, gathered so that each kind is warned of once."""

    def __init__(self, seas: Iterable[Sea], frequency: np.ndarray) -> None:
        hs = 4 * np.sqrt(np.max([sea.variance() for sea in seas], axis=0))
        self.missing = np.isnan(hs)
        self._hs, self._frequency = hs, frequency
        self.phase_variance = np.zeros(hs.size)  # the operator fills it in
        self._on_tail: list[tuple[int, float, float]] = []
        self._on_zero: list[tuple[int, float]] = []

    def check_bragg_lines(self, sea: Sea, geometry: Geometry, normal: np.ndarray) -> None:
        """Note the cases whose Bragg waves were not measured."""
        if not (grids := sea.parts().gridded):
            return
        densities, bragg = bragg_densities(sea, geometry, normal), geometry.peaks["bragg"]
        total = densities.sum(axis=0)
        if zeros := (total == 0).any(axis=1).sum():
            self._on_zero.append((zeros, bragg))
        if list(map(id, grids)) != list(map(id, sea.systems)):
            densities = bragg_densities(Sea(sea.cases, grids), geometry, normal)
        for grid, density in zip(grids, densities, strict=True):
            on_tail = (grid.last_measured < bragg) & (density > 0.1 * total).any(axis=1)
            if on_tail.any():
                self._on_tail.append((on_tail.sum(), bragg, grid.last_measured[on_tail].min()))
                break

    def warn(self, theory: Theory) -> None:
        if self.missing.any():
            share = self._share(self.missing.sum())
            warn(
                f"The wave spectrum is missing{share} (no record, or "
                "land), and the result there is NaN. Choose other records to avoid this.",
                share=share,
            )
        self._warn_of_high_seas(theory)
        if self._on_tail:
            counts, (bragg, *_), (last, *_) = zip(*self._on_tail, strict=True)
            share = self._share(sum(counts))
            warn(
                f"A Bragg line rests on the f^-5 tail{share}: its wave has "
                f"{bragg:.3f} Hz, and the spectrum was measured only to {last:.3f} Hz. Use a "
                "spectrum that reaches higher, or treat the levels as estimates.",
                share=share,
                severity=bragg,
            )
        if self._on_zero:
            share = self._share(sum(n for n, _ in self._on_zero))
            warn(
                f"A Bragg line rests on a zero{share}: the "
                f"spectrum has no energy at {self._on_zero[0][1]:.3f} Hz in that direction, which "
                "no real sea does. Read the file with a spreading_floor, or add a wind sea."
                + _MAY_BE_LAND
                * bool((self._hs == 0).any()),
                share=share,
            )

    def _warn_of_high_seas(self, theory: Theory) -> None:
        level = np.nan_to_num(saturation(self._hs, self._frequency))
        saturated = (level > SATURATION_LIMIT) & (not theory.all_orders)
        variance = np.where(saturated, 0, np.nan_to_num(self.phase_variance))

        def sea(case: Any) -> str:
            return f"Hs {self._hs[case]:.1f} m at {self._frequency[case] / 1e6:g} MHz"

        if saturated.any():
            share = self._share(saturated.sum())
            warn(
                f"The theory is saturated{share}: k·Hs/4 reaches {level.max():.2f} "
                f"({sea(level.argmax())}), above the limit of {SATURATION_LIMIT}, so the second "
                f"order overstates the Bragg lines and misshapes the rest. {_REMEDY}",
                share=share,
                severity=level.max(),
            )
        limit = ALL_ORDERS_LIMIT if theory.all_orders else SECOND_ORDER_LIMIT
        if (high := variance > limit).any():
            share = self._share(high.sum())
            what = (
                f"beyond the {limit:g} up to which the echo to all orders has been checked. Treat "
                "it as a rough guide, or use a lower frequency."
                if theory.all_orders
                else f"and above {limit:g} the second order understates the far sidebands by "
                f"several decibels, and overstates the lines. {_REMEDY}"
            )
            warn(
                f"The sea is high for this frequency{share} ({sea(variance.argmax())}): long waves "
                f"give the Bragg lines a phase variance of {variance.max():.2g} rad², {what}",
                share=share,
                severity=variance.max(),
            )

    def _share(self, count: Any) -> Share:
        return Share(int(count), self._hs.size)
