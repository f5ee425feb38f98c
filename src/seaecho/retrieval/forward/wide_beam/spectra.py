"""A wide beam's measurement, made ready for a model.

The range cells and the files are summed. That loses nothing of one sea, since a model of the sum
needs only how its lines are spread along each bearing, and each cell's own lines tell that. The
3 × 3 cross spectra are then heard through a few fixed beams, whose powers hold all that ideal loops
can tell, and are positive like any other spectrum.
"""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from seaecho.geometry.look import Look
from seaecho.measured.lines.finder import SIGNS, smoothed
from seaecho.measured.lines.narrow import FASTEST_CURRENT, Lines, check_bin_width
from seaecho.measured.lines.shape import SLOPE, SWELL, Shape
from seaecho.measured.scatter import estimate_bin_scatter
from seaecho.measured.spectrum import MeasuredSpectrum
from seaecho.retrieval.forward.wide_beam.arrivals import line_extent, power_by_bearing
from seaecho.scattering.geometry import Geometry
from seaecho.scattering.lag import Modulation, measured_spread

_FINE = 5  # degrees between the bearings on which the lines are placed
_AIMS = np.array([0.08, 0.33, 0.67, 0.92])  # of the loops' beams, as shares of the sector
_LOADING = 0.03  # keeps a beam from cancelling more than a real pattern could
_NARROWEST = 45  # degrees of sea; over less, loops cannot tell a wave from its mirror image
_HELP = 0.05  # the share of one line's spread that is lent to the other
_SMOOTHING = 5  # bins, which steady a spectrum of a few averages
_QUIET = 10  # percent of the bins, which hold only noise
_SHIP = 8.0  # times the usual level of a bin
_DYNAMIC_RANGE = 1e-6  # of the highest bin
_TINY = 1e-6  # stands for zero in a share or a divisor


@dataclass(frozen=True)
class Channels:
    """Cross spectra that share one sea, and how the antenna hears that sea."""

    matrices: np.ndarray  # (times, range cells, bins, channels, channels); the last hears all round
    response: np.ndarray  # (bearings, channels)
    bearings: np.ndarray  # those of the sea, at every degree, clockwise through its sector
    spectrum: MeasuredSpectrum  # the last channel's mean, with the bins, the mask and the name
    max_current: float = FASTEST_CURRENT

    @classmethod
    def of_one(cls, spectrum: MeasuredSpectrum) -> "Channels":
        assert spectrum.sector is not None
        start, span = spectrum.sector
        count = max(round(span), 1)
        bearings = (start + (np.arange(count) + 0.5) * span / count) % 360
        power = np.nan_to_num(spectrum.power)[None, None, :, None, None]
        return cls(power.astype(complex), np.ones((count, 1)), bearings, spectrum)


@dataclass(frozen=True)
class WideSpectra:
    """The beams of one antenna. The first is its last channel alone."""

    beams: Sequence[Lines]
    weights: np.ndarray  # (beams, channels)
    matrices: np.ndarray  # (bins, channels, channels), in the units of the beams' `density`
    bearings: np.ndarray  # the middles of narrow sectors
    widths: np.ndarray  # theirs, in degrees
    gains: np.ndarray  # (beams, bearings): the power response
    arrivals: np.ndarray  # (bearings, bins): the power of the lines in each bin, less the continuum

    def spreads(self, chosen: np.ndarray) -> list[Modulation]:
        """How currents blur the negative and the positive echo from some of the bearings.

        Where one line is faint, its bearings are poorly known, so the other helps it.
        """
        lines, profile = self.beams[0], self.arrivals[chosen].sum(axis=0)
        sides = list(zip(lines.offsets, lines.cores, strict=True))
        spreads = []
        for offsets, core in sides:
            both = sum(np.interp(offsets[core], x, profile * inside) for x, inside in sides)
            spreads.append(measured_spread(offsets[core], profile[core] + _HELP * both))
        return spreads

    def response(self, chosen: np.ndarray) -> np.ndarray:
        """Each beam's mean gain for the negative and the positive echo from some of the bearings,
        as (2, beams). A line grows steeply toward the wind, so it weights the bearings."""
        arrivals = self.beams[0].cores @ self.arrivals[chosen].T
        weights = arrivals + np.finfo(float).tiny
        return weights @ self.gains[:, chosen].T / weights.sum(axis=1, keepdims=True)

    def sectors(self, width: float) -> list[np.ndarray]:
        """The bearings in runs of at most about this many degrees, none of which spans land."""
        apart = np.diff(self.bearings) % 360 >= 2 * _FINE
        runs = np.split(np.arange(self.bearings.size), np.flatnonzero(apart) + 1)
        counts = [math.ceil(self.widths[run].sum() / width) for run in runs]
        return [
            part for run, n in zip(runs, counts, strict=True) for part in np.array_split(run, n)
        ]

    def middle(self, chosen: np.ndarray) -> float:
        return _mean_bearing(self.bearings[chosen], self.widths[chosen])


def wide_spectra(channels: Channels, geometry: Geometry) -> WideSpectra:
    """The beams and their lines; a measurement that has none is refused."""
    spectrum = channels.spectrum
    doppler, bragg = spectrum.doppler, geometry.peaks["bragg"]
    bearings, widths, response = _narrow_sectors(channels)
    weights, aims = _beam_weights(response, bearings)
    check_bin_width(spectrum, geometry)
    power = beam_power(weights, channels.matrices.mean(axis=0, dtype=complex)).swapaxes(0, 1)
    power = np.where(spectrum.usable, power, np.nan)
    (low, high), own = line_extent(power, spectrum, geometry, channels.max_current)
    cores = (doppler - bragg * SIGNS >= low) & (doppler - bragg * SIGNS <= high) & spectrum.usable
    beyond = np.maximum(low - (doppler - bragg * SIGNS), doppler - bragg * SIGNS - high).min(axis=0)
    lined, strays = own.any(axis=1), maximum_filter1d(own, _SMOOTHING) & (beyond > 0)
    cells = _weighted(channels.matrices[:, lined], beyond, spectrum.usable, strays[lined])
    cells /= cells.sum(axis=0)[:, -1, -1].real.max()
    lift = _lift(cells.sum(axis=0)[spectrum.usable, -1, -1].real)
    cells += lift / len(cells) * np.eye(len(weights[0]))
    matrices = cells.sum(axis=0)

    density = np.where(spectrum.usable, beam_power(weights, matrices), np.nan)
    noise = np.nanpercentile(smoothed(density), _QUIET, axis=1)
    # Each beam is scaled to the noise of the first, so that one floor can speak for all.
    weights = weights * np.sqrt(noise[0] / noise)[:, None]
    density *= (noise[0] / noise)[:, None]

    arrivals = np.zeros((bearings.size, doppler.size))
    for core in cores:
        arrivals[:, core] = _arrivals(cells, core, response, widths, spectrum.usable)
    shifts, profile = doppler - np.sign(doppler) * bragg, arrivals.sum(axis=0)
    shift = float(np.average(shifts, weights=profile))
    width = math.sqrt(np.average((shifts - shift) ** 2, weights=profile))
    scatter = estimate_bin_scatter(
        density.ravel(), np.tile(beyond > SWELL, len(density)), spectrum.averages
    )

    scale = np.nansum(spectrum.power) / np.nansum(density[0] - lift)
    beams = []
    lifts = lift * np.square(np.abs(weights)).sum(axis=1)
    for aim, levels, added in zip([None, *aims], density, lifts, strict=True):
        powers = np.maximum(np.where(cores, levels - noise[0], 0).sum(axis=1), 0)
        lines = Lines(
            spectrum=_beam_spectrum(spectrum, np.maximum(levels - added, 0) * scale, aim),
            geometry=geometry,
            unit=scale,
            density=levels,
            scatter=scatter,
            noise=noise[0],
            shape=Shape.SPREAD,
            shift=shift,
            shift_error=width / 2,
            width=width,
            extent=(low - shift, high - shift),
            cores=cores,
            power=powers * spectrum.bin_width,
            found=powers > 2 * noise[0] * cores.sum(axis=1),
            finds_direction=len(weights) > 1 and widths.sum() >= _NARROWEST,
        )
        beams.append(lines)
    gains = np.abs(weights.conj() @ response.T) ** 2
    return WideSpectra(beams, weights, matrices, bearings, widths, gains, arrivals)


def beam_power(weights: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    """wᴴ C w for each beam, on a first axis."""
    outer = (weights.conj()[:, :, None] * weights[:, None]).reshape(len(weights), -1)
    return np.moveaxis((matrices.reshape(*matrices.shape[:-2], -1) @ outer.T).real, -1, 0)


def _narrow_sectors(channels: Channels) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The middle, the width and the steering vector of each few degrees of sea."""
    runs = np.split(
        np.arange(channels.bearings.size),
        np.flatnonzero(np.diff(channels.bearings) % 360 >= 2) + 1,
    )
    parts = [part for run in runs for part in np.array_split(run, math.ceil(run.size / _FINE))]
    bearings = np.array([_mean_bearing(channels.bearings[part]) for part in parts])
    widths = np.array([part.size for part in parts], float)
    response = np.array([channels.response[part].mean(axis=0) for part in parts])
    return bearings, widths, response


def _beam_spectrum(
    whole: MeasuredSpectrum, power: np.ndarray, aim: float | None
) -> MeasuredSpectrum:
    """One beam's spectrum. With no `aim` it is that of the `whole` sector."""
    heard = copy.copy(whole)
    if aim is not None:
        heard = MeasuredSpectrum(
            whole.doppler, power, look=Look(normal=aim), name=f"beam {aim:.0f}"
        )
    heard.power = power
    return heard


def _lift(power: np.ndarray) -> float:
    """The noise to add to a spectrum that has next to none, such as a simulation.

    The floor is judged by the ends of the axis. If those hold only the sea's tail, the gaps beside
    the lines lie far below it, and no floor would fit.
    """
    quiet, quietest = np.percentile(smoothed(power), [_QUIET, 1])
    return max(_DYNAMIC_RANGE, quiet if quiet > 2 * quietest else 0)


def _mean_bearing(bearings: np.ndarray, weights: np.ndarray | float = 1.0) -> float:
    return float(np.angle(np.sum(weights * np.exp(1j * np.radians(bearings))), deg=True) % 360)


def _beam_weights(response: np.ndarray, bearings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The last channel, and beams that each hear one bearing above the rest of the sector."""
    last = np.eye(channels := response.shape[1], dtype=complex)[-1:]
    if channels == 1:
        return last, np.empty(0)
    aims = np.round(_AIMS * (len(response) - 1)).astype(int)
    even = response.T @ response.conj() / len(response)
    loaded = even + _LOADING * np.diag(np.diag(even) + _TINY)
    return np.vstack([last, np.linalg.solve(loaded, response[aims].T).T]), bearings[aims]


def _weighted(
    matrices: np.ndarray, beyond: np.ndarray, usable: np.ndarray, strays: np.ndarray
) -> np.ndarray:
    """Each range cell's sum over the files, weighted by what its sidebands can tell.

    `beyond` is how far each bin lies outside the lines, in hertz. A ship is in only a few spectra,
    so its bins are left out of those. So are the `strays`, where one cell's lines reach farther.
    """
    power = matrices[..., -1, -1].real.astype(float)
    near = usable & (beyond > 0) & (beyond < 2 * SWELL)
    level = np.exp(np.log(power[..., near] + np.finfo(float).tiny).mean(axis=-1, keepdims=True))
    # Where the sidebands are above the noise, the lines stand over them by about the same.
    height = np.maximum(power[..., beyond <= 0].mean(axis=-1, keepdims=True) / level - 1, _TINY)
    shares = np.minimum(2 * height / np.percentile(height, 100 - _QUIET), 1)
    power /= level
    usual = smoothed(np.median(power, axis=(0, 1)))
    kept = shares * ((power < _SHIP * usual) | (beyond < SLOPE))
    kept *= ~strays | (strays.mean(axis=0) > 0.5)
    kept *= shares.sum() / np.maximum(kept.sum(axis=(0, 1)), _TINY * shares.min())
    return np.einsum("trb,trbij->rbij", kept / level, matrices)


def _arrivals(
    cells: np.ndarray,
    core: np.ndarray,
    response: np.ndarray,
    widths: np.ndarray,
    usable: np.ndarray,
) -> np.ndarray:
    """The power of one line on (bearings, its bins), from each range cell in turn."""
    inside = cells[:, core]
    power = power_by_bearing(inside.reshape(-1, *inside.shape[2:]), response, widths)
    total = inside[..., -1, -1].real
    # The line stands on the noise and the second order, which its surroundings show.
    levels = cells[:, maximum_filter1d(core, _SMOOTHING) & ~core & usable, -1, -1].real
    base = levels.mean(axis=1, keepdims=True) if levels.size else 0
    share = np.maximum(1 - base / total, _TINY)
    return np.einsum("rb,rbt->tb", share, power.reshape(*total.shape, -1))
