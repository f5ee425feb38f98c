"""From which bearings, and with what currents, the Bragg lines of a wide beam arrive."""

import numpy as np

from seaecho.measured.lines.first_order import first_order_bins

_ROUNDS = 25
_PATTERN_ERROR = 0.003  # the share of an echo's power that fits no bearing of a real pattern
_RARE = 0.1  # of the spectra; a line that reaches farther in fewer is a ship or a sideband


def line_extent(
    power: np.ndarray, doppler: np.ndarray, bragg: float, largest_shift: float
) -> tuple[tuple[float, float], np.ndarray] | None:
    """The shifts in hertz between which currents put the lines, and each range cell's own
    bins of them.

    `power` is (range cells, beams, bins). A beam brings out bearings that the others drown.
    """
    found = first_order_bins(power, doppler, bragg, largest_shift)
    if not found.any():
        return None
    shifts = doppler - np.sign(doppler) * bragg
    lined = found.any(axis=-1)
    lows, highs = (
        end(np.broadcast_to(shifts, found.shape), -1, where=found, initial=start)[lined]
        for end, start in ((np.min, np.inf), (np.max, -np.inf))
    )
    margin = 1.5 * (doppler[1] - doppler[0])
    ends = np.quantile(lows, _RARE) - margin, np.quantile(highs, 1 - _RARE) + margin
    return ends, np.asarray(found.any(axis=1))


def power_by_bearing(matrices: np.ndarray, response: np.ndarray, start: np.ndarray) -> np.ndarray:
    """The powers p ≥ 0 for which Σ p a aᴴ is likeliest to give each of these matrices.

    Three channels cannot settle every bearing. Multiplicative steps (Stoica, Babu and Li 2011,
    doi:10.1109/TSP.2010.2086452) keep the shape of the `start` wherever the data do not speak.

    Args:
        matrices: Cross spectra, as (bins, channels, channels).
        response: The steering vectors a, as (bearings, channels).
        start: A first guess of any scale, as (bins, bearings) or (bearings,).
    """
    channels = response.shape[1]
    outer = (response[:, :, None] * response[:, None].conj()).reshape(len(response), -1)
    total = np.trace(matrices, axis1=1, axis2=2).real[:, None]
    matrices = matrices / total[..., None]
    loading = _PATTERN_ERROR * np.eye(channels)
    power = np.broadcast_to(start, (len(matrices), len(response)))
    power = power / (power @ (np.abs(response) ** 2).sum(axis=1))[:, None]
    for _ in range(_ROUNDS if channels > 1 else 0):
        inverse = np.linalg.inv((power @ outer).reshape(matrices.shape) + loading)
        seen, due = (
            (each.reshape(len(each), -1) @ outer.conj().T).real
            for each in (inverse @ (matrices + loading) @ inverse, inverse)
        )
        power = power * np.maximum(seen, 0) / due
    return power * total
