"""The 3 × 3 cross spectra of crossed loops: their layout in a dataset, and their simulation.

Patches of sea are independent, so the matrix of a Doppler bin is Σ S a aᴴ over the patches, with
S a patch's density and a the channels' response along its bearing. Noise is taken to be equal in
the channels and independent between them, as it is for the elements of an array.
"""

import math
from collections.abc import Hashable, Sequence

import numpy as np
import xarray as xr

from seaecho.radar.beam import Beam
from seaecho.radar.clutter import Clutter
from seaecho.radar.crossed_loop import CHANNELS
from seaecho.radar.target import Target, target_echo
from seaecho.results import described
from seaecho.scattering.bins import bin_edges
from seaecho.signal.synthesis import complex_normal

PARTS = ("cross_spectra_real", "cross_spectra_imag")
MATRIX = ("channel", "other_channel")
_USUAL_BINS = 512
_VALUES_AT_ONCE = 2**21


def cross_spectra_variables(
    matrices: np.ndarray, dims: tuple[Hashable, ...], units: str
) -> dict[str, tuple]:
    """Complex matrices on their last two axes, split in two because netCDF has no complex type."""
    words = "mean of a channel's spectrum times the conjugate of the other's"
    real, imag = (described(f"{words}, {part} part", units) for part in ("real", "imaginary"))
    dims = (*dims, *MATRIX)
    channels = {dim: (dim, list(CHANNELS), {"long_name": "antenna"}) for dim in MATRIX}
    return {PARTS[0]: (dims, matrices.real, real), PARTS[1]: (dims, matrices.imag, imag)} | channels


def covariance(spectra: xr.Dataset) -> np.ndarray:
    """The complex matrices of a dataset, as (..., range, doppler, 3, 3)."""
    real, imag = (
        spectra.variables[part].transpose(..., "range", "doppler", *MATRIX) for part in PARTS
    )
    matrices = np.empty(real.shape, np.result_type(real.dtype, np.complex64))
    matrices.real, matrices.imag = real.values, imag.values
    return matrices


def seasonde_doppler(bins: int, sweep_rate: float) -> np.ndarray:
    """A SeaSonde's bin centres in hertz. Zero lies one bin below where `fftshift` puts it."""
    return (np.arange(bins) - (bins // 2 - 1)) * (sweep_rate / bins)


def usual_seasonde_doppler(reach: float, bins: int = _USUAL_BINS) -> np.ndarray:
    """The bins of the slowest sweep, of 1, 2, 4 Hz and so on, that reaches `reach` hertz."""
    return seasonde_doppler(bins, 2.0 ** math.ceil(math.log2(2 * reach)))


def with_cross_spectra(
    heard: xr.Dataset,
    clutters: Sequence[Clutter],
    noise: Sequence[float],
    targets: Sequence[Target],
    draw: tuple[int, np.random.Generator] | None,
) -> xr.Dataset:
    """A range-Doppler map with cross spectra in W/Hz, which are NaN for a receiver with no loops.

    They are the expected ones, or with `draw` a random mean of so many periodograms.
    """
    power, doppler = heard["power"], heard["doppler"].values
    matrices = np.full((*power.shape, 3, 3), complex(math.nan, math.nan))
    for n, clutter in enumerate(clutters):
        if clutter.beam.antenna.finds_direction:
            steady = _target_matrices(clutter.beam, clutter.ranges, doppler, targets)
            for cell, ships in enumerate(steady):
                sea = expected_matrices(clutter, cell, doppler, noise[n])
                matrices[n, cell] = _drawn(sea, ships, *draw) if draw else sea + ships
            power.values[n] = matrices[n, ..., 2, 2].real  # so that both show the same draw
    return heard.assign(cross_spectra_variables(matrices, power.dims, "W Hz-1"))


def expected_matrices(clutter: Clutter, cell: int, doppler: np.ndarray, noise: float) -> np.ndarray:
    """Those of the noise and the sea in one range cell, as (bins, channels, channels)."""
    edges, at_once = bin_edges(doppler), _VALUES_AT_ONCE // doppler.size + 1
    channels = np.eye(clutter.beam.antenna.offsets.size, dtype=complex)
    matrices = np.tile(noise * channels, (doppler.size, 1, 1))
    for legs, density in clutter.arrivals(cell, edges, at_once):
        outer = _outer(clutter.beam.response(legs.bearing_from_receiver))
        matrices += np.tensordot(density.T, outer.view(float), 1).view(complex)
    return matrices


def _outer(response: np.ndarray) -> np.ndarray:
    return response[..., :, None] * response[..., None, :].conj()


def _target_matrices(
    beam: Beam, ranges: np.ndarray, doppler: np.ndarray, targets: Sequence[Target]
) -> np.ndarray:
    radar, matrices = beam.link.radar, np.zeros((ranges.size, doppler.size, 3, 3), complex)
    for target in targets:
        echo = target_echo(target, beam.link, aim=beam.aim)
        legs, power = echo.legs, echo.power
        shares = radar.waveform.response.of_target(legs.bistatic_range - ranges) ** 2
        line = echo.spectrum(bin_edges(doppler)).values
        density = float(power) * np.outer(shares * beam.lit(ranges), line[line > 0])
        response = beam.response(legs.bearing_from_receiver)
        matrices[:, line > 0] += np.multiply.outer(density, _outer(response / response[-1]))
    return matrices


def _drawn(
    random: np.ndarray, steady: np.ndarray, averages: int, generator: np.random.Generator
) -> np.ndarray:
    """The mean of x xᴴ over Gaussian vectors of covariance `random`, plus a `steady` echo.

    A rotation among the vectors gathers the steady echo into the first three. The others sum to a
    Wishart matrix, which Bartlett's triangle gives at the same cost for any number of averages.
    """

    def root(matrices: np.ndarray) -> np.ndarray:
        values, vectors = np.linalg.eigh(matrices)
        return (vectors * np.sqrt(np.maximum(values, 0))[:, None])[..., ::-1]

    bins, first = len(random), min(averages, 3)
    freedom = np.maximum(averages - first - np.arange(3), 0)
    triangle = np.tril(complex_normal(generator, (bins, 3, 3)), -1) * (freedom > 0)
    triangle[:, range(3), range(3)] = np.sqrt(generator.gamma(freedom, size=(bins, 3)))
    vectors = root(random) @ np.dstack([complex_normal(generator, (bins, 3, first)), triangle])
    vectors[..., :first] += math.sqrt(averages) * root(steady)[..., :first]
    return vectors @ vectors.conj().swapaxes(1, 2) / averages
