"""The land near a site, where the map's error matters.

At 13 MHz the first 100 m of land under an antenna cost 4 dB and the first 2 km cost 15 dB, while a
kilometre of land 10 km away costs 0.5 dB. No map places a site that well. So a site within one
tolerance T of the coast, on either side, is taken to stand at the water's edge, and each bearing
gets the benefit of the doubt: its path may be moved sideways by up to T.

- Beyond 5 T, land counts as it is mapped.
- From T to 5 T, the path has only as much land as the clearest of the moved paths, and less still
  if that is under T, since a path along a coast clips the corners of a map's cells.
- Within T the map cannot tell land from sea, so what lies beyond decides. If every moved path is
  over land from T to 3 T, the site is looking inland and pays from its feet. If one is over sea,
  the site is looking out to sea and pays nothing. In between, it pays in proportion.

The doubt fades as the site goes from T to 2 T from the coast, and then the map is taken as it is.
Every step is continuous, so no loss jumps as a site moves or a beam turns.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seaecho.propagation.crossings import Stretches, distance_to, land_along

DOUBTED_RADIUS = 5  # tolerances

_HINTERLAND = 3  # tolerances
_BEARINGS = np.arange(0.5, 360)  # none runs along the edge of a mask's cell
# In tolerances. Rays from a ring of starts pass the site at all distances, on both sides.
_STARTS = np.append(0, np.exp(2j * np.pi * np.arange(15) / 15))
# About the width of the first Fresnel zone 2 km out: a wave does not resolve finer detail.
_BLUR = np.hanning(13) / np.hanning(13).sum()


@dataclass(frozen=True, eq=False)
class Shore:
    """How much of the land around one site counts, for each degree of bearing."""

    tolerance: float  # m
    doubt: float  # 1 for a site within the tolerance of the coast, and 0 beyond twice that
    underfoot: np.ndarray  # the share that is paid of the loss over the first tolerance
    least_land: np.ndarray  # m, on the clearest moved path from there to `DOUBTED_RADIUS`

    @classmethod
    def of(cls, outline: np.ndarray, tolerance: float) -> "Shore":
        """The shore of a site at the origin of a closed `outline`, which is north + j east."""
        doubt = 1 - _ramp(distance_to(outline) / tolerance, 1, 2)
        zones = tolerance * np.array([(0, 1), (1, _HINTERLAND), (1, DOUBTED_RADIUS)])
        lengths = np.empty((len(zones), _STARTS.size, _BEARINGS.size))
        for number, start in enumerate(tolerance * _STARTS):
            land = land_along(outline - start, _BEARINGS)
            ahead = (start * np.exp(-1j * np.radians(_BEARINGS[land.ray]))).real
            for zone, (near, far) in enumerate(zones):
                within = land.between(near - ahead, far - ahead)
                lengths[zone, number] = within.lengths(_BEARINGS.size)
        clearest = lengths.min(axis=1)
        clearest *= _ramp(clearest / tolerance, 0, 1)
        hinterland = clearest[1] / np.ptp(zones[1])
        # Land across a bay is not underfoot, however much of it there is.
        adjoining = _ramp(lengths[0, 0] / tolerance, 0.25, 0.75)
        underfoot = adjoining * (1 - doubt * (1 - hinterland))
        return cls(tolerance, doubt, _blurred(underfoot), _blurred(clearest[2]))

    def counted(self, land: Stretches, bearing: np.ndarray) -> Stretches:
        """The land that counts, given all the mapped `land` on rays along `bearing`."""
        underfoot, least = (
            np.interp(bearing, _BEARINGS, table, period=360)
            for table in (self.underfoot, self.least_land)
        )
        # Over these distances the loss in decibels grows about as the cube root of the land.
        near = np.arange(bearing.size), np.zeros(bearing.size), self.tolerance * underfoot**3
        radius = DOUBTED_RADIUS * self.tolerance
        ray, start, end = middle = land.between(self.tolerance, radius)
        sure = np.minimum(least / np.maximum(middle.lengths(bearing.size), 1e-9), 1)
        shortened = ray, start, end - (end - start) * self.doubt * (1 - sure[ray])
        far = land.between(radius, np.inf)
        return Stretches(*map(np.concatenate, zip(near, shortened, far, strict=True)))


def _ramp(value: Any, low: float, high: float) -> Any:
    return np.clip((value - low) / (high - low), 0, 1)


def _blurred(by_bearing: np.ndarray) -> np.ndarray:
    return np.convolve(np.pad(by_bearing, _BLUR.size // 2, "wrap"), _BLUR, "valid")
