"""One draw of how the antennas sway, and what that does to samples."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import j0

from seaecho.geometry.legs import Legs
from seaecho.geometry.look import radio_wavenumber
from seaecho.radar.link import Link
from seaecho.radar.sites import on_one_platform
from seaecho.scattering.coupling import dot
from seaecho.scattering.motion.antennas import FASTEST_FOLLOWED, buoy_spectra, sways_of
from seaecho.scattering.realised.ring import heading
from seaecho.scattering.theory import ANTENNAS
from seaecho.signal.synthesis import complex_normal, samples_from_tones

_MOST_TONES = 2**20


class Track(NamedTuple):
    """The displacements k δ of a link's two antennas at each sample, as north + j·east."""

    transmitter: np.ndarray | complex
    receiver: np.ndarray | complex

    def modulate(self, samples: np.ndarray, legs: Legs) -> np.ndarray:
        """`samples` of the echoes along these legs, as the swaying antennas make them."""
        if np.isscalar(self.transmitter) and np.isscalar(self.receiver):
            return samples
        rays = (heading(bearing)[..., None] for bearing in legs.bearings)
        return samples * np.exp(1j * sum(map(dot, rays, self)))


def draw_tracks(
    links: Sequence[Link], samples: int, sample_rate: float, generator: np.random.Generator
) -> list[Track]:
    """Each link's track. A platform moves in the same way for every link that has it."""
    sites = [site for link in links for site in (link.transmitter, link.receiver)]
    entropy, time = int(generator.integers(2**62)), np.arange(samples) / sample_rate

    def displacement(link: Link, at: str) -> np.ndarray | complex:
        platforms, site = link.theory.platforms, getattr(link, at)
        motion = getattr(platforms, at)
        total: np.ndarray | complex = 0j
        if not platforms.oscillates:
            return total
        platform = next(n for n, other in enumerate(sites) if on_one_platform(site, other))
        for hertz, amplitude in sways_of(motion):
            start = np.random.default_rng([entropy, platform, round(hertz * 1e12)]).random()
            total = total + amplitude * np.sin(2 * math.pi * (hertz * time + start))
        if motion.follows_waves:
            sea = link.theory.antenna_seas.get(platforms.buoy_of(at), link.sea)
            step = _step(samples, sample_rate)
            frequency = step * np.arange(1, int(FASTEST_FOLLOWED / step) + 1)
            (size,), (square,) = buoy_spectra(sea, link.depth, frequency)
            draws = complex_normal(np.random.default_rng([entropy, platform]), (2, frequency.size))
            # At each frequency the motions along and across the mean axis are independent.
            spreads = np.sqrt(np.maximum(size + np.outer([1, -1], np.abs(square)), 0) * step)
            along = np.outer([1, 1j], np.exp(0.5j * np.angle(square)))
            for axis, part in ((1, along.real), (1j, along.imag)):
                tones = 2 * math.pi * frequency, np.sum(part * spreads * draws, axis=0)
                total = total + axis * samples_from_tones(*tones, samples, sample_rate).real
        return radio_wavenumber(link.radar.frequency) * total

    return [Track(*(displacement(link, at) for at in ANTENNAS)) for link in links]


def track_correlation(link: Link, legs: Legs, lags: int, samples: int, rate: float) -> np.ndarray:
    """The factor that the tracks put on R at so many `lags`, on average over all their draws."""
    factor, time = np.ones(lags), np.arange(lags) / rate
    if (phase := link.phase(legs)) is None:
        return factor
    for hertz, amplitude in phase.sways():
        factor *= j0(2 * amplitude * np.sin(math.pi * hertz * time))
    if phase.seas:
        (variance,) = phase.random(step := _step(samples, rate))
        omega = 2 * math.pi * step * np.arange(1, variance.size + 1)
        factor *= np.exp(samples_from_tones(omega, variance + 0j, lags, rate).real - variance.sum())
    return factor


def _step(samples: int, rate: float) -> float:
    """Hertz between the waves that move a buoy, so that its track does not repeat."""
    return max(min(1e-3, rate / samples / 2), FASTEST_FOLLOWED / _MOST_TONES)
