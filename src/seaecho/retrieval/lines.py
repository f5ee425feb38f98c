"""What a spectrum shows without any model of the sea: its noise floor and its Bragg lines."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seaecho.errors import InputError
from seaecho.results import decibels
from seaecho.retrieval.measured import MeasuredSpectrum
from seaecho.retrieval.scatter import Scatter, estimate_scatter
from seaecho.scattering.geometry import Geometry
from seaecho.scattering.peaks import doppler_of_motion

FASTEST_CURRENT = 2.6  # m/s along the normal
LONGEST_WAVE = 0.035  # Hz; so there is no second order closer than this to a line
_DYNAMIC_RANGE = 1e-5  # per hertz, of the stronger line's power; whatever is weaker counts as noise
_LEAST_PROMINENCE = 5.0  # a line stands this many times above the bins around it
_LEAST_SHARE = 0.25  # and has this much of the power of the continuum within 0.25 Hz
_ONE_BIN = 0.45  # bins; the spread that the bins themselves give a line


@dataclass(frozen=True)
class Lines:
    """The Bragg lines of a spectrum. Pairs are in the order negative, positive."""

    spectrum: MeasuredSpectrum
    geometry: Geometry
    unit: float  # the spectrum's highest bin
    density: np.ndarray  # the spectrum over `unit`, lifted so that it has no zeros
    scatter: Scatter
    noise: float  # in the units of `density`
    shift: float  # by the current, in hertz
    shift_error: float  # its standard deviation
    width: float  # the standard deviation of a line in hertz, beyond that due to the bins
    cores: np.ndarray  # (2, bins): the bins that hold each line, or none if it is masked
    power: np.ndarray  # above the noise, in the units of `density` times hertz
    found: np.ndarray  # whether each line stands out

    @property
    def bragg(self) -> float:
        return self.geometry.peaks["bragg"]

    @property
    def offsets(self) -> np.ndarray:
        """Hertz from each line to each bin, as (2, bins)."""
        return self.spectrum.doppler - self.shift - self.bragg * np.array([[-1], [1]])

    @property
    def stronger(self) -> int:
        return int(self.power.argmax())

    @property
    def likely_power(self) -> np.ndarray:
        """The power of each line, taking one that is masked to be like the other."""
        return np.where(self.cores.any(axis=1), self.power, self.power.max())

    @property
    def own_width(self) -> float:
        """The part of a line's standard deviation that is the sea's; zero if no window shows."""
        step = self.spectrum.bin_width
        window = self.scatter.window_width * step
        beyond = self.width**2 + (_ONE_BIN * step) ** 2 - window**2
        return math.sqrt(max(beyond, (window / 2) ** 2)) if window else 0.0  # less cannot be told

    @property
    def shift_per_speed(self) -> float:
        """Hertz per m/s along the outward normal."""
        return _shift_per_speed(self.geometry)

    @property
    def current(self) -> float:
        """The current along the outward normal, in m/s."""
        return self.shift / self.shift_per_speed

    @property
    def current_error(self) -> float:
        return abs(self.shift_error / self.shift_per_speed)


def unit_normals(looks: Sequence[Lines], bearing: float = 0.0) -> np.ndarray:
    """Each look's normal along a bearing and to the right of it, as (looks, 2)."""
    turns = np.radians([lines.spectrum.normal - bearing for lines in looks])
    return np.column_stack([np.cos(turns), np.sin(turns)])


def find_lines(spectrum: MeasuredSpectrum, frequency: float, depth: float) -> Lines:
    """The lines of a spectrum; one that has none is refused."""
    geometry = Geometry(frequency, spectrum.half_angle, depth)
    doppler, step, bragg = spectrum.doppler, spectrum.bin_width, geometry.peaks["bragg"]
    if step > bragg / 8:
        raise InputError(
            f"{spectrum.label} has bins of {step:.3g} Hz; with Bragg lines at ±{bragg:.3f} Hz they "
            f"must be below {bragg / 8:.3g} Hz. Check that the Doppler axis is in hertz."
        )
    unit = float(np.nanmax(spectrum.power)) or 1.0
    density = spectrum.power / unit + 1e-15
    scatter = estimate_scatter(density, np.abs(doppler) > 2.1 * bragg, spectrum.averages)
    rough_shift, found, background = _search(spectrum, geometry, density, scatter)

    offsets = doppler - rough_shift - bragg * np.array([[-1], [1]])
    peaks = [_peak(x, density, background, scatter) for x in offsets[found]]
    shift, error = _common_shift(peaks, step)
    spread = max(peaks, key=lambda peak: peak.power).spread
    reach = max(3 * spread, 1.5 * step, min(3 * step, 0.7 * LONGEST_WAVE), 0.012)
    cores = np.abs(offsets - shift) <= reach
    # A line that is partly masked, or off the end of the axis, has no known power.
    centres = np.abs(offsets - shift) <= max(2 * spread, step)
    cores &= (centres.any(axis=1) & ~(centres & ~spectrum.usable).any(axis=1))[:, None]
    stretch = np.cumsum(~spectrum.usable)  # a core ends at the first gap
    cores &= spectrum.usable & (stretch == stretch[centres.argmax(axis=1), None])
    if not (found := found & cores.any(axis=1)).any():
        raise InputError(
            f"{spectrum.label} has masked or blank bins in its Bragg lines, so their power is "
            "unknown. Narrow the mask."
        )

    noise = quiet_level(density, scatter) / scatter.exceeded(0.5)
    power = np.array([max((density[core] - noise).sum() * step, 0) for core in cores])
    lift = _DYNAMIC_RANGE * power.max() if noise < _DYNAMIC_RANGE * power.max() else 0.0
    return Lines(
        spectrum=spectrum,
        geometry=geometry,
        unit=unit,
        density=density + lift,
        scatter=scatter,
        noise=noise + lift,
        shift=rough_shift + shift,
        shift_error=error,
        width=math.sqrt(max(spread**2 - (_ONE_BIN * step) ** 2, 0)),
        cores=cores,
        power=power,
        found=found,
    )


def _shift_per_speed(geometry: Geometry) -> float:
    return float(doppler_of_motion(geometry.look, geometry.frequency, 1.0, geometry.look.normal))


def quiet_level(density: np.ndarray, scatter: Scatter) -> float:
    """The median of the quietest stretches."""
    values = density[np.isfinite(density)]
    medians = np.array([np.median(part) for part in np.array_split(values, 16)])
    scatter_of_median = 1.25 * math.sqrt(16 * scatter.bins_per_sample / values.size)
    quiet = np.sort(medians)[1] * math.exp(3 * scatter_of_median / math.sqrt(scatter.averages))
    return float(np.median(medians[medians <= quiet]))


def _search(
    spectrum: MeasuredSpectrum, geometry: Geometry, density: np.ndarray, scatter: Scatter
) -> tuple[float, np.ndarray, np.ndarray]:
    """The shift at which a pair of lines stands out best, which do, and the level around them."""
    doppler, step, bragg = spectrum.doppler, spectrum.bin_width, geometry.peaks["bragg"]
    usable = spectrum.usable
    filled = np.interp(doppler, doppler[usable], density[usable])
    posts = np.linspace(doppler[0], doppler[-1], min(doppler.size, 400))
    medians = [np.median(filled[np.abs(doppler - post) < max(0.1, 8 * step)]) for post in posts]
    background = np.interp(doppler, posts, medians) / scatter.exceeded(0.5)
    bins = min(2 * round(0.003 / step) + 1, 2 * (doppler.size // 8) + 1)
    smoothed = np.convolve(filled, np.ones(bins) / bins, "same")

    fastest = min(abs(_shift_per_speed(geometry)) * FASTEST_CURRENT, 0.9 * bragg)
    shifts = np.linspace(-fastest, fastest, min(int(4 * fastest / step) + 3, 20_001))
    places = shifts + bragg * np.array([[-1], [1]])
    level = np.interp(places, doppler, smoothed, left=0, right=0)
    prominence = level / np.interp(places, doppler, background)
    chance = max(scatter.exceeded(1e-4, bins), 2.0)
    # The root favours two modest lines over one ship; the last term, the slower of two currents.
    score = np.sqrt(np.log(np.maximum(prominence / chance, 1))).sum(axis=0)
    score -= 0.5 * (shifts / fastest) ** 2
    needed = max(_LEAST_PROMINENCE, 1.5 * scatter.exceeded(1e-7, bins))
    possible = ((prominence > needed) & (level > 0.01 * level.max())).any(axis=0)
    if possible.any():
        best = int(np.where(possible, score, -np.inf).argmax())
        hidden = (np.interp(places, doppler, ~usable, left=0, right=0) == 1).all(axis=0)
        slower = np.abs(shifts) < abs(shifts[best]) - LONGEST_WAVE
        if (hidden & slower).sum() * (shifts[1] - shifts[0]) > 2 * step:
            raise InputError(  # what was found may then be only a sideband
                f"{spectrum.label} is masked or blank where both Bragg lines should be, near "
                f"±{bragg:.3f} Hz. They set the gain and the current, so leave them in."
            )
        distance = np.abs(doppler - places[level[:, best].argmax(), best])
        line = (filled - background)[distance < max(0.02, 2 * step)].sum()
        if line > _LEAST_SHARE * (background - background.min())[distance < 0.25].sum():
            return float(shifts[best]), prominence[:, best] > 1.5 * chance, background
    raise InputError(
        f"{spectrum.label} has no Bragg lines. At {geometry.frequency / 1e6:g} MHz they lie at "
        f"±{bragg:.3f} Hz, give or take {fastest:.3f} Hz for the current, but nothing there "
        f"both stands {decibels(needed):.0f} dB above its surroundings and holds a line's share of "
        "the echo. Check the radio frequency, the half angle, the mask, the scale (dB or linear) "
        "and that the axis is in hertz."
    )


class _Peak(NamedTuple):
    power: float
    centre: float
    variance: float  # of the centre, from the scatter of the bins
    spread: float  # half the span of the middle 68 % of its power
    sharpness: float  # from 0, to 1 if it is all in one bin


def _peak(
    offset: np.ndarray, density: np.ndarray, background: np.ndarray, scatter: Scatter
) -> _Peak:
    step = offset[1] - offset[0]
    centre, reach = 0.0, max(LONGEST_WAVE, 3 * step)
    for _ in range(4):  # close in on the line, so that the noise beside it does not count
        near = np.abs(offset - centre) <= reach
        x, total = offset[near], np.nan_to_num(density[near])
        excess = np.maximum(total - background[near], 0) + 1e-30
        share = excess / excess.sum()
        edges = np.append(x - step / 2, x[-1] + step / 2)
        low, high = np.interp([0.16, 0.84], np.append(0, np.cumsum(share)), edges)
        centre, spread = float(share @ x), (high - low) / 2
        reach = min(max(3 * spread, 1.6 * step), max(2 * LONGEST_WAVE, 3 * step))
    variance = scatter.variance((x - centre) * total / excess.sum())
    return _Peak(excess.sum(), centre, variance, spread, max(2 * share.max() - 1, 0))


def _common_shift(peaks: list[_Peak], step: float) -> tuple[float, float]:
    """The mean position of the lines, and its standard deviation."""
    _, centres, variances, _, sharpness = np.array(peaks).T
    # A line within one bin may be anywhere in it, and the bins pull a wider one a little too.
    rounding = np.maximum(sharpness, 0.3) * step**2 / 12
    weights = 1 / (variances + rounding)
    shift = float(weights @ centres / weights.sum())
    if len(peaks) == 2 and sharpness.min() > 0.9 and np.ptp(centres) < step:
        # Two such lines leave only the overlap of their bins.
        return shift, math.sqrt(
            (step - np.ptp(centres)) ** 2 / 12 + variances.mean() + 1e-4 * step**2
        )
    disagreement = float(weights @ (centres - shift) ** 2)
    return shift, math.sqrt(max(1, disagreement / 2) / weights.sum())
