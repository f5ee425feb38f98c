"""Bragg lines from other bearings, which an antenna's sidelobes let in.

The current shifts them by other amounts, so they fall beside the patch's own lines, where they
would pass for swell. But a swell has a sideband on each side of a line, and they have not.
Every bearing is taken to have the patch's Bragg frequency, as it has for a monostatic radar.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from seaecho.measured.lines.narrow import Lines, unit_normals
from seaecho.retrieval.forward.bands import Bands

_SECTOR = math.radians(15)
_SECTORS = _SECTOR * np.array([n for n in range(-6, 7) if n])  # the half plane before a radar
_RAYS = 10  # in a sector, so that the lines of neighbouring ones overlap
_USUAL_CURRENT, _EDDIES = 0.5, 0.06  # m/s; and its departure elsewhere from the patch's
_USUAL_CONTRAST, _CONTRAST_ERROR = 3.0, 1.5  # of ln(positive line / negative line)


def stray_lines(lines: Lines, bands: Bands, looks: Sequence[Lines]) -> np.ndarray:
    """The density in each band from each sector, were it heard as well as the patch.

    The current, and the contrast of the two lines, are taken to vary as the cosine of the bearing.
    The measured lines set the powers; the model's would let absent strays push the sea down.
    """
    turn = _SECTORS[:, None] + _SECTOR * ((np.arange(_RAYS) + 1 / 2) / _RAYS - 1 / 2)
    sides = np.array([-1, 1])[:, None, None]

    currents = [look.current for look in looks]
    across, doubt = _across(lines, looks, currents, _USUAL_CURRENT, _EDDIES)
    across = math.copysign(math.hypot(across, doubt), across)
    faster = lines.current * (np.cos(turn) - 1) + across * np.sin(turn)
    centres = (sides * lines.bragg + lines.shift_per_speed * faster)[..., None]
    width = math.hypot(lines.width, lines.spectrum.bin_width / 2, lines.shift_per_speed * _EDDIES)
    shares = ndtr((bands.high - centres) / width) - ndtr((bands.low - centres) / width)

    contrasts = [np.diff(_log_powers(look)).item() for look in looks]
    across, _ = _across(lines, looks, contrasts, _USUAL_CONTRAST, _CONTRAST_ERROR)
    own = _log_powers(lines)
    powers = np.exp(own.mean() + sides * (np.diff(own) * np.cos(turn) + across * np.sin(turn)) / 2)

    density = (powers[..., None] * shares).sum(axis=0).mean(axis=1) / (bands.high - bands.low)
    # What falls within a line brings its own sidebands, and so leaves their ratio to it alone.
    return density * ~bands.is_line


def _log_powers(lines: Lines) -> np.ndarray:
    """A line that is lost counts as the noise."""
    return np.log(np.maximum(lines.likely_power, lines.noise * lines.spectrum.bin_width))


def _across(
    lines: Lines, looks: Sequence[Lines], along: list[float], usual: float, error: float
) -> tuple[float, float]:
    """The part of a vector to the right of one normal, from its parts along all; and its error."""
    design = unit_normals(looks, lines.spectrum.normal)
    covariance = np.linalg.inv(design.T @ design / error**2 + np.eye(2) / usual**2)
    return float(covariance[1] @ design.T @ along) / error**2, math.sqrt(covariance[1, 1])
