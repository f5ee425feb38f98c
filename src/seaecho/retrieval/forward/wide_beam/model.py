"""The forward model of a wide beam: the sum of the looks across its sector.

band of a beam = Σ the beam's response · the look's gain · its echo, blurred by its own currents
                 + the skirts of the lines + an uneven noise floor

Each look has a gain of its own, since a pattern gives only the loops over the monopole, and land
shades some bearings. It follows Lipa and Barrick (1986, doi:10.1029/RS021i001p00081) in taking the
currents' spread from the lines themselves.
"""

import copy
import math
from collections.abc import Sequence

import numpy as np

from seaecho.retrieval.forward.bands import Bands, bands_of
from seaecho.retrieval.forward.local_echo import SHORT_WAVES, LocalEcho
from seaecho.retrieval.forward.model import ANY_GAIN, GAIN, NOISE, SHIFT, Echo, ForwardModel
from seaecho.retrieval.forward.sea_model import SeaModel
from seaecho.retrieval.forward.wide_beam.floor import Floor
from seaecho.retrieval.forward.wide_beam.spectra import WideSpectra
from seaecho.scattering.bands.echo import BandOperator
from seaecho.scattering.theory import Theory

_LOOK_WIDTH = 20.0  # degrees; Hs comes out low by about the square of this, and by 4 % at 30
_BAND = 0.06  # of the Bragg frequency: the narrowest, since the currents blur any finer detail
_CELL = 0.008  # Hz
_LOOK_GAIN_STD = 0.5  # of ln gain, or about 2 dB
_NOISE_STD = 0.5  # of ln noise, whose level the ends of the axis show
_LEAK, _LEAK_STD = math.log(3e-4), 2.0  # of ln of a skirt's share of its line, at about -35 dB
_BEAM_ERROR = 0.03  # of ln power, from the pattern and from the width of a look


class WideBeam(ForwardModel):
    """The beams of one antenna.

    Its nuisance parameters are ln gain; ln noise; a shift, which is not used; the logarithms of
    each look's gain and of each skirt's share of its line; and those of the `Floor`.
    """

    def __init__(self, spectra: WideSpectra, sea_model: SeaModel, theory: Theory) -> None:
        self.lines = lines = spectra.beams[0]
        each = [bands_of(beam, finest=_BAND * lines.bragg) for beam in spectra.beams]
        self.bands = _joined(each, _correlation(spectra, each[0]))
        self._cores, middles = each[0].cores, (each[0].low + each[0].high) / 2
        sectors = spectra.sectors(_LOOK_WIDTH)
        self._operators = [
            BandOperator(
                lines.geometry,
                theory,
                (sea_model.frequency, sea_model.direction),
                spectra.middle(sector),
                np.array([each[0].low, each[0].high]),
                margin=float(np.abs(lines.extent).max()),
                spreads=spectra.spreads(sector),
                cell=_CELL,
            )
            for sector in sectors
        ]
        shares = [spectra.widths[sector].sum() / spectra.widths.sum() for sector in sectors]
        response = np.stack(list(map(spectra.response, sectors)), axis=-1) * shares
        self._response = response[(middles > 0).astype(int)].swapaxes(0, 1)  # (beams, bands, looks)
        weights = [operator.line_weights for operator in self._operators]
        self.line_weights = np.tensordot(shares, weights, 1)
        self._short = sea_model.first_above(SHORT_WAVES * lines.bragg)

        self._floor = Floor(spectra.beams, middles)
        self._skirts = self.bands.skirts.reshape(-1, self.bands.low.size)
        priors = [ANY_GAIN, (math.log(lines.noise), _NOISE_STD), (0.0, 1.0)]
        priors += [(0.0, _LOOK_GAIN_STD)] * len(sectors) + [(_LEAK, _LEAK_STD)] * len(self._skirts)
        priors += [(0.0, std) for std in self._floor.std]
        self.nuisance_mean, self.nuisance_std = np.transpose(priors)
        self._ends = np.cumsum([SHIFT + 1, len(sectors), len(self._skirts)])

    def to_second_order(self) -> "WideBeam":
        plain = copy.copy(self)
        plain._operators = [operator.to_second_order() for operator in self._operators]
        return plain

    def shift_and_width(self, nuisance: np.ndarray) -> tuple[float, float]:
        return 0.0, 0.0

    def echo(
        self, grid: np.ndarray, nuisance: np.ndarray, near: Echo | None = None, error: float = 0.0
    ) -> Echo:
        """An anchor of all the looks is costly, so that of `near` is kept at any distance."""
        _, gains, leaks, of_floor = np.split(nuisance, self._ends)
        local, line_share = anchor = near.anchor if near else self._anchor(grid)
        weights, looks = self._response * np.exp(nuisance[GAIN] + gains), local.at(grid)
        by_gains = weights * looks.echo
        noise, hump, by_floor = self._floor.at(of_floor, np.exp(nuisance[NOISE]) / self.lines.noise)
        skirts = self._skirts * np.exp(leaks)[:, None]
        signal, leakage = by_gains.sum(axis=-1).ravel(), skirts.sum(axis=0)
        total, lines = signal + leakage + noise + hump, (by_gains * line_share).sum(axis=-1).ravel()

        by_sea = local.slopes(looks, weights / total.reshape(len(weights), -1, 1))
        by_gains = by_gains.reshape(total.size, -1)
        by_nuisance = np.column_stack([signal, noise, 0 * noise, by_gains, skirts.T, by_floor])
        return Echo(
            total,
            lines,
            np.maximum(signal - lines, 0),
            leakage,
            by_sea.reshape(total.size, -1),
            by_nuisance / total[:, None],
            anchor,
        )

    def _anchor(self, grid: np.ndarray) -> tuple[LocalEcho, np.ndarray]:
        """The looks' echo near this sea, and the share of it that is in the lines."""
        seas, cores = [operator.at(grid) for operator in self._operators], self._cores
        lines = (np.array([sea.lines for sea in seas]) @ cores).T
        echo = np.maximum([sea.continuum for sea in seas], 0).T + lines  # (bands, looks)
        slopes = np.stack([sea.continuum_by_sea for sea in seas], axis=1)
        for side, band in zip(*np.nonzero(cores), strict=True):
            slopes[band] += [sea.lines_by_sea[side] * cores[side, band] for sea in seas]
        local = LocalEcho(grid, echo, slopes, self._short)
        return local, lines / local.echo


def _joined(each: Sequence[Bands], correlation: np.ndarray) -> Bands:
    low, high, measured, variance, cores, skirts = (
        np.concatenate(parts, axis=-1) for parts in list(zip(*each, strict=True))[:6]
    )
    covariance = correlation * np.sqrt(variance * variance[:, None])
    covariance += np.diag(np.full(low.size, _BEAM_ERROR**2))
    return Bands(low, high, measured, variance, cores, skirts, covariance)


def _correlation(spectra: WideSpectra, bands: Bands) -> np.ndarray:
    """Between the scatter of any two bands. Two beams share it as far as they are coherent."""
    lines, weights = spectra.beams[0], spectra.weights
    cross = weights.conj() @ spectra.matrices @ weights.T
    first, stop = np.searchsorted(lines.spectrum.doppler - lines.shift, [bands.low, bands.high])
    correlation = np.zeros((len(weights), first.size) * 2)
    for band, bins in enumerate(map(slice, first, stop)):
        if bands.is_line[band]:  # its bins come from different bearings
            shared = (np.abs(cross[bins]) ** 2).sum(axis=0)
        else:
            shared = np.abs(cross[bins].mean(axis=0)) ** 2
        correlation[:, band, :, band] = shared / np.sqrt(np.outer(np.diag(shared), np.diag(shared)))
    return correlation.reshape(len(weights) * first.size, -1)
