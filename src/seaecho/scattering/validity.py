"""Warnings for cross sections that rest on a stretched theory or on doubtful data."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from seaecho.constants import GRAVITY
from seaecho.errors import Share, warn
from seaecho.ocean.dispersion import ocean_wavenumber
from seaecho.ocean.sea import Sea
from seaecho.propagation.saturation import SATURATION_LIMIT, saturation
from seaecho.scattering.first_order import bragg_densities
from seaecho.scattering.geometry import Geometry
from seaecho.scattering.theory import Theory

# Limits on the variance w of a Bragg line's phase, in rad². docs/theory.md has the numbers.
SECOND_ORDER_LIMIT, ALL_ORDERS_LIMIT = 0.1, 3.0
HALF_ANGLE_LIMIT = 85.0  # degrees; nearer to the baseline, forward scatter is left out
# At this Ursell number, H L²/d³, the second harmonic of a Stokes wave is a quarter of the first,
# and raises a false crest in the trough.
URSELL_LIMIT = 8 * np.pi**2 / 3
_PEAKS = np.geomspace(0.03, 0.6, 100)  # hertz, among which a sea's peak is sought
_REMEDY = 'Set orders = "all".'
_MAY_BE_LAND = " Some records have no energy at all: read_waves tells land from a calm."


def warn_of_limits(
    theory: Theory, sea: Sea, depth: np.ndarray, half_angle: np.ndarray, noun: str = "cases"
) -> None:
    """Warn of looks near the baseline, and of water that is too shallow for its waves.

    `depth` and `half_angle` are flat, and `sea` has one record or a case for each of their values.
    """
    if (forward := np.abs(half_angle) > HALF_ANGLE_LIMIT).any():
        share, widest = Share(int(forward.sum()), forward.size, noun), np.abs(half_angle).max()
        warn(
            f"The half angle is above {HALF_ANGLE_LIMIT:g} degrees{share} (up to {widest:.1f}), so "
            "near the baseline that forward scatter and the direct signal matter. The theory "
            "leaves them out, so the echo there is unreliable.",
            share=share,
            severity=widest,
        )
    if theory.computed == ("first_order",) or np.isinf(depth).all():
        return
    ursell = _ursell_number(sea, depth)
    if (shallow := ursell > URSELL_LIMIT).any():
        share, worst = Share(int(shallow.sum()), shallow.size, noun), ursell.argmax()
        warn(
            f"The water is too shallow for these waves{share}: at a depth of {depth[worst]:.3g} m "
            f"their Ursell number is {ursell[worst]:.0f}, and above {URSELL_LIMIT:.0f} they shoal "
            "or break. The second order is then far too strong; rely only on the Bragg lines.",
            share=share,
            severity=ursell[worst],
        )


def _ursell_number(sea: Sea, depth: np.ndarray) -> np.ndarray:
    """Hs L²/d³ with the peak's wavelength L; zero where no peak could bring it to the limit."""
    hs, ursell = np.broadcast_to(4 * np.sqrt(sea.variance()), depth.shape), np.zeros(depth.size)
    longest_squared = GRAVITY * np.minimum(depth, 1e5) / _PEAKS[0] ** 2
    doubtful = np.flatnonzero(hs * longest_squared / depth**3 > URSELL_LIMIT)
    if doubtful.size:
        cases, which = np.unique(doubtful % sea.cases.size, return_inverse=True)
        peak = _PEAKS[sea.take(cases).circular_moment(_PEAKS, 0).real.argmax(axis=-1)][which]
        wavenumber = np.vectorize(ocean_wavenumber)(2 * np.pi * peak, depth[doubtful])
        ursell[doubtful] = hs[doubtful] * (2 * np.pi / wavenumber) ** 2 / depth[doubtful] ** 3
    return ursell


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
