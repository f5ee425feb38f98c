"""Evenly spaced Doppler bins."""

from typing import Any

import numpy as np

from seaecho import bounds, checks
from seaecho.errors import InputError


def doppler_bins(doppler: Any) -> np.ndarray:
    """Checked bin centres in hertz."""
    remedy = "Use numpy.linspace(-max_hz, max_hz, bins)."
    if np.size(doppler) > checks.MAX_BINS:
        raise InputError(
            f"doppler has {np.size(doppler):,} bins; the limit is {checks.MAX_BINS:,}. Use fewer."
        )
    centres = checks.numbers(doppler, "doppler", **(bounds.DOPPLER | {"remedy": remedy}))
    if centres.ndim != 1 or centres.size < 2:
        raise InputError(f"doppler must list at least two bin centres in hertz. {remedy}")
    steps = np.diff(centres)
    if steps.min() <= 0:
        raise InputError(f"doppler must rise from bin to bin. {remedy} Sort FFT frequencies first.")
    if np.ptp(steps) > 2e-3 * steps.mean():
        raise InputError(
            f"doppler has uneven steps, from {steps.min():.4g} to {steps.max():.4g} Hz; results "
            f"are averages over evenly spaced bins. {remedy}"
        )
    return centres


def bin_width(centres: np.ndarray) -> float:
    return float(centres[-1] - centres[0]) / (centres.size - 1)


def bin_edges(centres: np.ndarray) -> np.ndarray:
    return centres[0] + bin_width(centres) * (np.arange(centres.size + 1) - 0.5)


def ideal_line(doppler: float, edges: np.ndarray) -> np.ndarray:
    """Bin averages of a line of unit power. One that falls on an edge is shared by two bins."""
    widths = np.diff(edges)
    return np.diff(np.heaviside(np.round((edges - doppler) / widths.max(), 9), 0.5)) / widths
