"""What a real radar adds to the radar equation, and typical values for the two usual families.

A window over range is left out: it widens the cell as much as it raises the noise, so the sea echo
keeps its SNR. So is a typical gate, which at its best range passes the whole mean power.
"""

from dataclasses import dataclass

import numpy as np

from seaecho.radar.antenna import Antenna, BaseAntenna
from seaecho.radar.linear_array import LinearArray
from seaecho.radar.windows import WINDOWS

MONOPOLE_DBI = 5.15  # over ground


@dataclass(frozen=True, kw_only=True)
class Equipment:
    """A radar's antennas, processing and losses, as `Radar` describes them. Left bare, it is ideal.

    With `finds_direction`, a receiver that has no beam finds the bearing of each Doppler bin.
    """

    transmit_antenna: BaseAntenna | None = None
    receive_antenna: BaseAntenna | None = None
    finds_direction: bool = False
    integration: float | None = None
    window: str | None = None
    current_spread: float = 0.0
    receiver_noise_db: float = 0.0
    losses_db: float = 0.0

    @property
    def window_bins(self) -> float:
        """The window's equivalent noise bandwidth, in bins."""
        mean, *ripples = WINDOWS[self.window or "boxcar"]
        return float(1 + np.sum(np.square(ripples)) / (2 * mean**2))

    def noise_bandwidth(self, bin_width: float) -> float:
        """Hertz of noise in one of the radar's own bins, which are `bin_width` unless it says."""
        return self.window_bins * (bin_width if self.integration is None else 1 / self.integration)


# Empirical: eight working radars in ten reach within this share of their predicted range.
RANGE_SCATTER = 0.46
# Only `losses_db` is fitted: it is empirical, and benchmarks/real_ranges.py refits it to the ranges
# of working radars. The other values are round, typical ones, and it absorbs their errors.
EQUIPMENT = {
    "compact": Equipment(
        transmit_antenna=Antenna(gain_over_ground_dbi=MONOPOLE_DBI),
        receive_antenna=Antenna(gain_over_ground_dbi=MONOPOLE_DBI),
        finds_direction=True,
        integration=256.0,
        window="blackman",
        current_spread=0.2,
        receiver_noise_db=10.0,
        losses_db=23.4,
    ),
    "array": Equipment(
        # Four monopoles put the power into a third of the circle.
        transmit_antenna=Antenna(gain_over_ground_dbi=MONOPOLE_DBI + 4.8, beamwidth=120),
        receive_antenna=LinearArray(elements=12, spacing_wavelengths=0.45, taper="hamming"),
        integration=512.0,
        window="blackman",
        current_spread=0.05,
        receiver_noise_db=10.0,
        losses_db=26.8,
    ),
}
