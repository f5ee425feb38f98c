"""From which bearings, and with what currents, the Bragg lines of a wide beam arrive."""

import numpy as np

from seaecho.errors import InputError
from seaecho.measured.lines.finder import SIGNS, find_line_bins
from seaecho.measured.lines.narrow import masked_lines, no_lines, shift_per_speed, too_fast
from seaecho.measured.lines.shape import SWELL
from seaecho.measured.spectrum import MeasuredSpectrum
from seaecho.scattering.geometry import Geometry

_ROUNDS = 25  # after which two echoes in one bin have their powers to a tenth
_PATTERN_ERROR = 0.003  # the share of an echo's power that fits no bearing of a real pattern
_MARGIN = 1.5  # bins, over which a window carries a line past its end
_RARE = 0.1  # of the spectra; a line that reaches farther in fewer is a ship or a sideband


def line_extent(
    power: np.ndarray, spectrum: MeasuredSpectrum, geometry: Geometry, max_current: float
) -> tuple[tuple[float, float], np.ndarray]:
    """The shifts in hertz between which currents put the lines, and each range cell's bins of them.

    `power` is (range cells, beams, bins). A beam brings out bearings that the others drown. Lines
    that are cut short are refused, since the rest of them would pass for high waves.
    """
    doppler, bragg = spectrum.doppler, geometry.peaks["bragg"]
    largest = abs(shift_per_speed(geometry)) * max_current
    found = find_line_bins(power, doppler, bragg, largest, apart=SWELL)
    lined = found.lines.any(axis=-1)
    if found.beyond.sum() > _RARE * (lined | found.beyond).sum():
        raise too_fast(spectrum, max_current, "Raise max_current (max_current_ms in a scenario).")
    if not lined.any():
        raise no_lines(spectrum, geometry, largest)
    shifts = np.where(found.lines[lined], doppler - np.sign(doppler) * bragg, np.nan)
    low = np.quantile(np.nanmin(shifts, axis=1), _RARE) - _MARGIN * spectrum.bin_width
    high = np.quantile(np.nanmax(shifts, axis=1), 1 - _RARE) + _MARGIN * spectrum.bin_width
    # Each line is of other bearings, so neither can stand in for the other. And what lies beside a
    # mask may be only the sideband of a line under it.
    ends = bragg * SIGNS + [low, high]
    near = ((doppler > ends[:, :1] - SWELL) & (doppler < ends[:, 1:] + SWELL)).any(axis=0)
    inside = ((doppler >= ends[:, :1]) & (doppler <= ends[:, 1:])).any(axis=0)
    masked = ~spectrum.usable & (np.abs(doppler) > bragg / 2)
    if (masked & inside).any() or (masked & near).sum() * spectrum.bin_width > SWELL / 2:
        raise masked_lines(spectrum, bragg)
    if ends[0, 0] < doppler[0] or ends[1, 1] > doppler[-1]:
        raise InputError(f"{spectrum.label} does not reach past its lines, near ±{bragg:.3f} Hz.")
    return (low, high), np.asarray(found.lines.any(axis=1))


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
        # Each bearing's power is scaled by aᴴ R⁻¹ M R⁻¹ a / aᴴ R⁻¹ a, where R models the data M.
        measured, modelled = (
            (each.reshape(len(each), -1) @ outer.conj().T).real
            for each in (inverse @ (matrices + loading) @ inverse, inverse)
        )
        power = power * np.maximum(measured, 0) / modelled
    return power * total
