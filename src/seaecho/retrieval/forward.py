"""The bands of one look, and their derivatives, for any sea on the retrieval's grid.

band = gain · (lines + second order, blurred like the lines) + leakage + noise

The leakage is the skirts of the lines, and the stray lines of other bearings.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from seaecho.ocean.gridded import closed_circle, direction_weights, frequency_weights
from seaecho.retrieval.bands import bands_of
from seaecho.retrieval.family import Family
from seaecho.retrieval.lines import Lines
from seaecho.retrieval.sidelobes import stray_lines
from seaecho.scattering import forms
from seaecho.scattering.antenna import antenna_kernel
from seaecho.scattering.coupling import Coupling
from seaecho.scattering.first_order import bragg_power
from seaecho.scattering.geometry import Resolution, rounded_reach
from seaecho.scattering.patch import patch_kernel
from seaecho.scattering.sums import SparseRows

# Bands are wider than bins, so they need a quarter of the nodes that a cross section does.
_RESOLUTION = Resolution(angle=36.0, frequency=0.2, doppler=0.05)
NOISE, SHIFT = 1, 2  # their places among a radar's values
_LEAK, _LEAK_SPREAD = math.log(3e-4), 3.0  # the prior of a skirt's share of its line
# The priors of the mean gain of a sector over the main beam's, and of one sector about that mean.
_SIDELOBES, _SIDELOBES_SPREAD, _SECTOR_SPREAD = math.log(1e-3), 2.0, 1.2
_LOUDEST_SECTOR = 0.05


class Echo(NamedTuple):
    """The model of each band, in the units of the measurement."""

    total: np.ndarray
    second_order: np.ndarray
    leakage: np.ndarray
    by_sea: np.ndarray  # (bands, grid)
    by_radar: np.ndarray  # (bands, the radar's values)


class LookModel:
    """One look. Its radar's values are ln gain, ln noise, the shift beyond that of the lines (in
    its standard deviations), and the logarithms of the sidelobes' gain, of each sector's over
    that, and of each skirt's share of its line. `others` are the other looks at the patch."""

    def __init__(
        self,
        lines: Lines,
        family: Family,
        coupling: Coupling,
        components: tuple[str, ...],
        others: Sequence[Lines] = (),
    ) -> None:
        self.lines, self.bands = lines, bands_of(lines)
        geometry, bragg = lines.geometry, lines.bragg
        circle = closed_circle(family.direction) - lines.spectrum.normal
        self.line_weights = bragg_power(_bragg_weights(family, bragg, circle), geometry)
        self._bragg_cells = np.flatnonzero(self.line_weights.any(axis=0))

        reach = max(-self.bands.low[0], self.bands.high[-1]) + 3 * lines.width
        mesh, nodes = patch_kernel(geometry, coupling, _RESOLUTION, rounded_reach(reach))
        self._form = forms.assemble(nodes, family.frequency, circle)
        # Steep sidebands tell where in its bin a line lies: a parabola in the shift follows them.
        below, middle, above = (
            self._band_means(mesh, n * lines.shift_error, 2 * mesh.doppler.size)
            for n in (-1.5, 0, 1.5)
        )
        parabola = middle, (above - below) / 3, (above + below - 2 * middle) / 4.5
        self._parabola = np.array([term.toarray().T for term in parabola])

        # The antenna terms are linear in the sea, given the power of the line that carries them.
        points = self.line_weights.shape[1]
        self._antennas = []
        for name in sorted({"transmitter", "receiver"}.intersection(components)):
            rings, ring_nodes = antenna_kernel(
                name, geometry, Resolution(), rounded_reach(reach + bragg)
            )
            form = _matrix(forms.assemble(ring_nodes, family.frequency, circle), points)
            for side, line in enumerate((-bragg, bragg)):
                means = self._band_means(rings, line, 2 * rings.doppler.size)
                self._antennas.append((side, (means @ form).toarray()))

        skirts = self.bands.skirts[..., 0].size
        self._strays = stray_lines(lines, self.bands, [lines, *others])
        priors = [(0.0, 100.0), (math.log(lines.noise), 1.5), (0.0, 1.0)]
        priors += [(_SIDELOBES, _SIDELOBES_SPREAD), *[(0.0, _SECTOR_SPREAD)] * len(self._strays)]
        self.radar_mean, self.radar_spread = np.transpose(priors + [(_LEAK, _LEAK_SPREAD)] * skirts)

    def first_guess(self, grid: np.ndarray) -> np.ndarray:
        """The radar's values, with the gain that gives this sea the power of the lines."""
        seen = self.lines.cores.any(axis=1)
        gain = self.lines.power.sum() / (self.line_weights @ grid)[seen].sum()
        return np.append(math.log(gain), self.radar_mean[1:])

    def with_loud_sidelobes(self, radar: np.ndarray) -> np.ndarray:
        """The radar's values, with each sector nearly as loud as the measurement allows."""
        loudest = -np.log((self._strays / self.bands.measured).max(axis=1) + 1 / _LOUDEST_SECTOR)
        level = loudest.mean()
        changed = radar.copy()
        changed[SHIFT + 1 :][: 1 + loudest.size] = level - math.log(2), *(loudest - level)
        return changed

    def echo(self, grid: np.ndarray, radar: np.ndarray) -> Echo:
        gain, noise = np.exp(radar[:2])
        shift, sidelobes = radar[SHIFT : SHIFT + 2]
        sectors, leaks = np.split(radar[SHIFT + 2 :], [len(self._strays)])
        strays = self._strays * np.exp(sidelobes + sectors)[:, None]
        shares = np.exp(leaks).reshape(2, -1, 1)
        skirts, whole = self.bands.skirts * shares, 1 + shares.sum(axis=1)
        stray = strays.sum(axis=0)
        leakage, profiles = stray + skirts.sum(axis=(0, 1)), self.bands.cores / whole
        power = self.line_weights @ grid

        averaging = np.tensordot([1, shift, shift**2], self._parabola, 1)
        rows, by_sea = forms.value_and_gradient(self._form, grid, averaging)
        level, slope, bend = rows @ self._parabola
        second_order, by_shift = level + shift * (slope + shift * bend), slope + 2 * shift * bend
        by_power = profiles.copy()
        for side, matrix in self._antennas:
            sidebands = matrix @ grid
            second_order += power[side] * sidebands
            by_power[side] += sidebands
            by_sea += power[side] * matrix
        seen = self._bragg_cells
        by_sea[:, seen] += by_power.T @ self.line_weights[:, seen]
        by_sea *= gain

        # The polynomials between contours may dip below zero at the foot of a steep sideband.
        second_order = gain * np.maximum(second_order, 0)
        signal = second_order + gain * power @ profiles
        by_shares = skirts - shares * (gain * power[:, None] * profiles / whole)[:, None]
        floor = np.full(signal.size, noise)
        by_radar = np.vstack([signal, floor, gain * by_shift, stray, strays, *by_shares]).T
        return Echo(signal + leakage + noise, second_order, leakage, by_sea, by_radar)

    def _band_means(self, mesh: Any, origin: float, columns: int) -> sparse.csr_array:
        """The matrix from a mesh's values to the bands, blurred by a Gaussian as wide as a line."""
        low, high = self.bands.low, self.bands.high
        edges = np.union1d(low, high)
        deviations = np.linspace(-3, 3, 19) if self.lines.width else np.zeros(1)
        weights = np.exp(-0.5 * deviations**2)
        blurred = sum(
            weight * _matrix(mesh.averaging(edges - origin + x * self.lines.width), columns)
            for x, weight in zip(deviations, weights / weights.sum(), strict=True)
        )
        # A mesh takes every bin to be as wide as the first.
        widths = sparse.diags_array((edges[1] - edges[0]) / (high - low))
        return sparse.csr_array(widths @ blurred[np.searchsorted(edges, low)])


def _matrix(rows: Any, columns: int) -> sparse.csr_array:
    start, column, weight = SparseRows(*rows)
    return sparse.csr_array((weight, column, start), shape=(start.size - 1, columns))


def _bragg_weights(family: Family, bragg: float, circle: np.ndarray) -> np.ndarray:
    """The weights on the flat grid that give E of the receding and the approaching Bragg wave."""
    weights = np.zeros((2, family.frequency.size, family.direction.size))
    row, *rows = frequency_weights(family.frequency, bragg)
    for side, waves_from in enumerate((180.0, 0.0)):
        column, following, beyond = direction_weights(circle, waves_from)
        weights[side][row : row + 2, [column, following]] = np.outer(rows, [1 - beyond, beyond])
    return weights.reshape(2, -1)
