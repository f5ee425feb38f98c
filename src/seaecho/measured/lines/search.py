"""Where the Bragg lines are: as a pair of peaks, or failing that as the top of a hump."""

from typing import NamedTuple

import numpy as np

from seaecho.errors import InputError
from seaecho.measured.scatter import BinScatter
from seaecho.measured.spectrum import MeasuredSpectrum
from seaecho.results import decibels
from seaecho.scattering.geometry import Geometry
from seaecho.scattering.peaks import doppler_of_motion

FASTEST_CURRENT = 2.6  # m/s along the normal
LONGEST_WAVE = 0.035  # Hz; so there is no second order closer than this to a line
SIGNS = np.array([[-1], [1]])  # of the negative and the positive line
_LEAST_PROMINENCE = 5.0  # a line stands this many times above the bins around it
_LEAST_SHARE = 0.25  # and has this much of the power of the continuum within 0.25 Hz
_HUMP_SMOOTHING = 0.06  # Hz
_FARTHEST_SIDEBAND = 0.2  # Hz; none farther from its line is sharp enough to pass for one


class Location(NamedTuple):
    """A first, rough place for the pair of lines."""

    shift: float  # Hz
    found: np.ndarray  # whether each line shows
    distinct: bool  # whether a line stands clear of the echo around it
    background: np.ndarray  # the level around each bin, peaks aside


def shift_per_speed(geometry: Geometry) -> float:
    """Hertz per m/s along the outward normal."""
    return float(doppler_of_motion(geometry.look, geometry.frequency, 1.0, geometry.look.normal))


def without_gaps(spectrum: MeasuredSpectrum, density: np.ndarray) -> np.ndarray:
    usable = spectrum.usable
    return np.interp(spectrum.doppler, spectrum.doppler[usable], density[usable])


def odd_bins(spectrum: MeasuredSpectrum, hertz: float) -> int:
    """The odd number of bins that spans about this much."""
    return 2 * min(round(hertz / 2 / spectrum.bin_width), spectrum.doppler.size // 8) + 1


def running_mean(values: np.ndarray, bins: int) -> np.ndarray:
    return np.convolve(values, np.ones(bins) / bins, "same")


def locate_lines(
    spectrum: MeasuredSpectrum,
    geometry: Geometry,
    density: np.ndarray,
    scatter: BinScatter,
    noise: float,
) -> Location:
    """The place of the lines. A spectrum with no sea echo, or with masked lines, is refused."""
    search = _Search(spectrum, geometry, without_gaps(spectrum, density), scatter)
    location = search.pair_of_peaks() or search.hump(noise)
    if location is None:
        raise InputError(
            f"{spectrum.label} has no Bragg lines. At {geometry.frequency / 1e6:g} MHz they lie at "
            f"±{search.bragg:.3f} Hz, give or take {search.shifts[-1]:.3f} Hz for the current, but "
            f"no peak or hump there both stands {decibels(search.needed):.0f} dB above its "
            "surroundings and holds a line's share of the echo. Check the radio frequency, the "
            "half angle, the mask, the scale (dB or linear) and that the axis is in hertz."
        )
    search.refuse_sidebands_of_masked_lines(location.shift, location.found)
    return location


class _Search:
    """A spectrum, seen at both lines' places for each shift that a current could give."""

    def __init__(
        self,
        spectrum: MeasuredSpectrum,
        geometry: Geometry,
        density: np.ndarray,
        scatter: BinScatter,
    ) -> None:
        step = spectrum.bin_width
        self.spectrum, self.density, self.scatter = spectrum, density, scatter
        self.bragg = geometry.peaks["bragg"]
        fastest = min(abs(shift_per_speed(geometry)) * FASTEST_CURRENT, 0.9 * self.bragg)
        self.shifts = np.linspace(-fastest, fastest, min(int(4 * fastest / step) + 3, 20_001))
        self.background = self._running_median(max(0.1, 8 * step))
        self.bins = odd_bins(spectrum, 0.006)
        self.smoothed = running_mean(density, self.bins)
        self.needed = max(_LEAST_PROMINENCE, 1.5 * scatter.upper_quantile(1e-7, self.bins))

    def pair_of_peaks(self) -> Location | None:
        level = self._at(self.smoothed, self.shifts)
        places = self.shifts + self.bragg * SIGNS
        prominence = level / np.interp(places, self.spectrum.doppler, self.background)
        chance = max(self.scatter.upper_quantile(1e-4, self.bins), 2.0)
        # The root favours two modest lines over one ship; the last term, a slower current.
        score = np.sqrt(np.log(np.maximum(prominence / chance, 1))).sum(axis=0)
        score -= 0.5 * (self.shifts / self.shifts[-1]) ** 2
        # Land, at zero Doppler, is no line, however much it outshines them.
        level = np.where(np.abs(places) > max(0.03, 2 * self.spectrum.bin_width), level, 0)
        possible = ((prominence > self.needed) & (level > 0.01 * level.max())).any(axis=0)
        if not possible.any():
            return None
        best = int(np.where(possible, score, -np.inf).argmax())
        distance = np.abs(self.spectrum.doppler - places[level[:, best].argmax(), best])
        peak = (self.density - self.background)[distance < max(0.02, 2 * self.spectrum.bin_width)]
        continuum = (self.background - self.background.min())[distance < 0.25]
        if peak.sum() <= _LEAST_SHARE * continuum.sum():
            return None
        found = prominence[:, best] > 1.5 * chance
        return Location(float(self.shifts[best]), found, True, self.background)

    def hump(self, noise: float) -> Location | None:
        """The top of a broad echo: lines spread by currents, or merged with a high sea's echo."""
        doppler, bins = self.spectrum.doppler, odd_bins(self.spectrum, _HUMP_SMOOTHING)
        # The median keeps ships and land out, and the mean finds the middle of a flat top.
        smoothed = running_mean(self._running_median(_HUMP_SMOOTHING), bins)
        at_sea = np.abs(doppler) > 0.3 * self.bragg
        level = self._at(smoothed * at_sea, self.shifts)
        side, best = np.unravel_index(level.argmax(), level.shape)
        distance = np.abs(doppler - self.shifts[best] - self.bragg * SIGNS[side])
        chance = self.scatter.upper_quantile(1e-7, bins)
        excess = np.maximum(self.density - noise, 0) * at_sea
        if (
            level.max() <= max(_LEAST_PROMINENCE, 1.5 * chance) * noise
            or level.max() < 0.9 * smoothed[distance < _HUMP_SMOOTHING].max()  # a slope, no top
            or excess[distance < 0.6 * self.bragg].sum() < _LEAST_SHARE * excess.sum()
        ):
            return None
        found = level[:, best] > max(chance, 1.5) * noise
        # The top may be a sideband. Only the lines themselves make a narrow peak on both sides.
        near = np.abs(self.shifts - self.shifts[best]) < _FARTHEST_SIDEBAND
        narrow = self._at(self.smoothed / smoothed, self.shifts) * near
        pair = narrow.prod(axis=0).argmax()
        if narrow[:, pair].min() > self.scatter.upper_quantile(1e-3, self.bins):
            best = pair
        return Location(float(self.shifts[best]), found, False, self.background)

    def refuse_sidebands_of_masked_lines(self, shift: float, found: np.ndarray) -> None:
        """A mask that could hide both lines leaves a sideband on each side of them."""
        masked = ~self.spectrum.usable
        away = np.abs(self.shifts - shift)
        hidden = (self._at(masked, self.shifts) == 1).all(axis=0)
        hidden &= (away > LONGEST_WAVE) & (away < _FARTHEST_SIDEBAND)
        if hidden.sum() * (self.shifts[1] - self.shifts[0]) <= 2 * self.spectrum.bin_width:
            return
        level = self._at(self.smoothed, np.array([shift]))[:, 0]
        mirrors = 2 * self.shifts[hidden] - shift
        in_view = self._at(masked, mirrors)[level.argmax()] == 0
        if in_view.any():
            twin = self._at(self.smoothed, mirrors)[level.argmax(), in_view].max()
            doubtful = twin > 0.1 * level.max()
        else:
            doubtful = not found.all() and np.abs(self.shifts[hidden]).min() < abs(shift)
        if doubtful:
            raise InputError(
                f"{self.spectrum.label} is masked or blank where both Bragg lines should be, near "
                f"±{self.bragg:.3f} Hz. They set the gain and the current, so leave them in."
            )

    def _at(self, values: np.ndarray, shifts: np.ndarray) -> np.ndarray:
        places = shifts + self.bragg * SIGNS
        return np.interp(places, self.spectrum.doppler, values, left=0, right=0)

    def _running_median(self, half_span: float) -> np.ndarray:
        """The median within so many hertz of each bin, as an estimate of the mean."""
        doppler = self.spectrum.doppler
        posts = np.linspace(doppler[0], doppler[-1], min(doppler.size, 400))
        half_span = max(half_span, 1.01 * self.spectrum.bin_width)
        first, stop = np.searchsorted(doppler, posts + half_span * SIGNS)
        medians = [np.median(self.density[a:b]) for a, b in zip(first, stop, strict=True)]
        return np.interp(doppler, posts, medians) / self.scatter.upper_quantile(0.5)
