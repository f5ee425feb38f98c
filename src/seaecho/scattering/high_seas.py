"""The echo to all orders in the height of the long waves.

What saturates in a high sea is the carrying of the Bragg waves by the long ones. That is a phase
modulation, and can be summed. For each Bragg line let P be its power, B the patch term on its own
side of zero Doppler, and W the spectrum of the phase. With FT the transform from Doppler to lag,

    C = FT[W],   w = C(0),   r = √B − √(PW),   D = FT[√W r]
    R(τ) = exp(C − w) {(√P + D − D(0))² + FT[r²]}

The echo is the transform of R. It has no constant to fit, and is P + B to second order. The line
keeps the power exp(−w) (√P − D(0))², and the rest is continuum. We derived it, and have not
seen it published; the tests hold it against the exact echo of Creamer and others' (1989) sea.
"""

from typing import NamedTuple

import numpy as np

from seaecho.scattering.geometry import Geometry, Resolution
from seaecho.scattering.kernels.meshes import EvenMesh, GradedMesh
from seaecho.scattering.kernels.phase import phase_nodes
from seaecho.scattering.kernels.sums import Sums
from seaecho.scattering.lag import Lags, random_phase

# The sums run on cells of their own, so that the result does not depend on the user's bins.
_CELLS_TO_A_LINE, _CELLS = 300, 4096
# In Bragg frequencies. Beyond this the patch term is a smooth tail, which no modulation changes.
REACH = 4.0


class LagTerms(NamedTuple):
    """The parts of R(τ), which its derivative needs too."""

    r: np.ndarray  # in each cell
    amplitude: np.ndarray  # √P − D(0)
    d: np.ndarray
    steady: np.ndarray  # exp(−w)
    wandering: np.ndarray  # exp(C − w) − exp(−w)
    continuum: np.ndarray  # R, less the line

    @property
    def kept(self) -> np.ndarray:
        return (self.steady * self.amplitude**2)[..., 0]


def lag_terms(
    lags: Lags, line: np.ndarray, second_order: np.ndarray, phase: np.ndarray
) -> LagTerms:
    """`line` is P. `second_order` and `phase` hold B and W in the cells of `lags`, on a last axis,
    with the line at zero."""
    root_phase, root_line = np.sqrt(phase), np.sqrt(line)[..., None]
    r = np.sqrt(second_order) - root_line * root_phase
    d, unmodulated = lags.correlation(root_phase * r), lags.correlation(r * r)
    amplitude = root_line - d[..., :1].real
    steady, wandering = random_phase(lags, phase)
    beside = d * (2 * amplitude + d) + unmodulated  # the braces, less the line
    continuum = (steady + wandering) * beside + wandering * amplitude**2
    return LagTerms(r, amplitude, d, steady, wandering, continuum)


def all_orders(
    lags: Lags, line: np.ndarray, second_order: np.ndarray, phase: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The power that a line keeps, and that of its continuum in each cell; see `lag_terms`."""
    terms = lag_terms(lags, line, second_order, phase)
    return terms.kept, np.maximum(lags.power(terms.continuum), 0)


def kept_and_gained(line: np.ndarray, kept: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What a line keeps, as a share of its own shape and a power that it gains beyond that.

    Where there is next to no Bragg wave, the sidebands feed the line.
    """
    share = np.divide(kept, line, np.ones_like(line), where=kept < line)
    return share, np.maximum(kept - line, 0)


class HighSeas:
    """`all_orders` for one geometry, from the patch term on its `mesh` to bins between `edges`."""

    def __init__(
        self, geometry: Geometry, mesh: GradedMesh, edges: np.ndarray, resolution: Resolution
    ) -> None:
        bragg = geometry.peaks["bragg"]
        self._lags = Lags(step := bragg / _CELLS_TO_A_LINE, _CELLS)
        halves = step * np.append(0, np.arange(_CELLS_TO_A_LINE) + 0.5)
        self.phase_nodes = phase_nodes(geometry, halves, resolution.angle)
        # Cells from zero outward on each side, of which the first is half a cell.
        outward = step * np.append(0, np.arange(REACH * _CELLS_TO_A_LINE) + 0.5)
        self._to_cells = mesh.integrals(np.concatenate([-outward[:0:-1], outward]))
        self._to_bins = EvenMesh(step, _CELLS).integrals(edges).as_scipy(_CELLS)
        place = np.abs(np.concatenate([-mesh.doppler[::-1], mesh.doppler])) / bragg
        self._modulated = np.sin(np.pi / 2 * np.clip(REACH - place, 0, 1)) ** 2

    def apply(
        self, lines: np.ndarray, patch: Sums, phase: np.ndarray
    ) -> tuple[np.ndarray, Sums, np.ndarray]:
        """What the `lines` keep, the part of the `patch` term that stays sharp, and the rest.

        The sharp part goes into the bins as the second order does, so that its singular peaks keep
        their shape. The rest is given in the bins, and may be negative.
        """
        cells = patch.times(self._modulated).through(self._to_cells)
        second_order, spectrum = np.zeros((2, len(lines), 2, _CELLS))
        outward = _by_side(cells.powers(self._to_cells.start.size - 1))
        second_order[..., : outward.shape[-1]] = outward
        second_order = np.roll(second_order, -_CELLS_TO_A_LINE, axis=-1)
        halves = _by_side(phase) / 2  # each wave modulates at +ω′ and at −ω′
        spectrum[..., : halves.shape[-1]] = halves
        spectrum += np.roll(spectrum[..., ::-1], 1, axis=-1)

        kept, continuum = all_orders(self._lags, lines, second_order, spectrum)
        steady = np.exp(-spectrum.sum(axis=-1, keepdims=True))
        rest = np.roll(continuum - steady * second_order, _CELLS // 2 + _CELLS_TO_A_LINE, axis=-1)
        rest = rest[:, 1] + np.roll(rest[:, 0, ::-1], 1, axis=-1)
        blurred = np.repeat(1 - steady[..., 0], self._modulated.size // 2, axis=1)
        return (
            kept,
            patch.times(1 - blurred * self._modulated),
            np.ascontiguousarray((self._to_bins @ rest.T).T),
        )


def _by_side(rising: np.ndarray) -> np.ndarray:
    """Rows in the order of rising Doppler, as (seas, negative and positive side, outward)."""
    negative, positive = np.split(rising, 2, axis=1)
    return np.stack([negative[:, ::-1], positive], axis=1)
