"""What one spectrum shows without any model of the sea: its noise floor and its Bragg lines."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seaecho.errors import InputError
from seaecho.measured.lines.finder import (
    FARTHEST,
    LONGEST_WAVE,
    LOPSIDED,
    SIGNS,
    find_line_bins,
    smoothed,
)
from seaecho.measured.lines.shape import ONE_BIN, SLOPE, SWELL, Profile, Shape, outline_of
from seaecho.measured.scatter import BinScatter, estimate_bin_scatter
from seaecho.measured.spectrum import MeasuredSpectrum
from seaecho.propagation.ground import SEA_WATER, Ground
from seaecho.scattering.geometry import Geometry
from seaecho.scattering.lag import Modulation, measured_spread, modulated
from seaecho.scattering.peaks import doppler_of_motion

FASTEST_CURRENT = 2.6  # m/s along the normal
PARALLEL = 3.0  # degrees; normals closer than this count as one look
_FEWEST_BINS = 8  # from zero Doppler to a line; with fewer, a line and its sidebands share a bin
_PAST_ECHO = 2.1  # Bragg frequencies, beyond which a spectrum is smooth enough to show its scatter
# The others are empirical.
_DYNAMIC_RANGE = 1e-5  # per hertz, of the stronger line's power; whatever is weaker counts as noise
_FAINTEST = 1e-3  # of the highest bin; a sideband and a sidelobe's line below it make no pair
_LOUD = 0.03  # of that bin; a smoothed line is higher, unless a ship outshines it
_CHANCE = 1e-3  # that noise alone lifts a bin enough for the finder to see it
_FALSE_LINE = _CHANCE**2  # the chance that noise alone is taken for a line
_MARGIN = 1.5  # the ratio by which a line must beat such noise, whose level is only estimated
_STRETCHES = 16  # of the axis, of which some hold only noise


class MaskedLineError(InputError):
    """A line that is needed lies under a mask."""


@dataclass(frozen=True)
class Lines:
    """The Bragg lines of a spectrum. Pairs are in the order negative, positive."""

    spectrum: MeasuredSpectrum
    geometry: Geometry
    unit: float  # the spectrum's highest bin
    density: np.ndarray  # the spectrum over `unit`, lifted so that it has no zeros
    scatter: BinScatter
    noise: float  # in the units of `density`
    shape: Shape
    shift: float  # by the current, in hertz
    shift_error: float  # its standard deviation
    width: float  # the standard deviation of a line in hertz, beyond that due to the bins
    extent: tuple[float, float]  # the ends of a line, in hertz from its centre
    cores: np.ndarray  # (2, bins): the bins that hold each line or its hump; none if it is masked
    power: np.ndarray  # above the noise, in the units of `density` times hertz
    found: np.ndarray  # whether each line stands out
    finds_direction: bool = False  # whether other beams of its antenna tell its bearings apart

    @property
    def bragg(self) -> float:
        return self.geometry.peaks["bragg"]

    @property
    def offsets(self) -> np.ndarray:
        """Hertz from each line to each bin, as (2, bins)."""
        return self.spectrum.doppler - self.shift - self.bragg * SIGNS

    @property
    def stronger(self) -> int:
        return int(self.power.argmax())

    @property
    def hides_swell(self) -> bool:
        """Whether currents spread the lines over a swell's echo. A wide beam's are always spread,
        but less along each bearing, and its model knows how."""
        reach = np.ptp(self.extent) / 2
        return self.shape is Shape.SPREAD and not (self.spectrum.sector and reach < SWELL)

    @property
    def likely_power(self) -> np.ndarray:
        """The power of each line, taking one that is masked to be like the other."""
        return np.where(self.cores.any(axis=1), self.power, self.power.max())

    @property
    def spreads(self) -> list[Modulation]:
        """The blur that each line's measured shape stands for. A lost line is like the other."""
        sides = [side if self.found[side] else 1 - side for side in range(2)]
        excess = np.maximum(self.density - self.noise, np.finfo(float).tiny)
        return [
            measured_spread(self.offsets[side, self.cores[side]], excess[self.cores[side]])
            for side in sides
        ]

    def spread_echo(
        self, doppler: np.ndarray, power: np.ndarray, continuum: np.ndarray, blurs: list[Modulation]
    ) -> np.ndarray:
        """Two lines of this `power` and a `continuum`, with each side under its own blur."""
        step, margin = self.spectrum.bin_width, float(np.ptp(self.extent))
        shares = np.maximum(1 - np.abs(doppler - self.bragg * SIGNS) / step, 0)
        halves = continuum * (doppler * SIGNS > 0) + power[:, None] * shares / step
        sides = zip(halves, blurs, strict=True)
        return np.sum([modulated(half, step, blur, margin=margin) for half, blur in sides], axis=0)

    @property
    def own_width(self) -> float:
        """The part of a line's standard deviation that is the sea's; zero if no window shows."""
        step = self.spectrum.bin_width
        window = self.scatter.window_width * step
        beyond = self.width**2 + (ONE_BIN * step) ** 2 - window**2
        return math.sqrt(max(beyond, (window / 2) ** 2)) if window else 0.0  # less cannot be told

    @property
    def shift_per_speed(self) -> float:
        """Hertz per m/s along the outward normal."""
        return shift_per_speed(self.geometry)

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


def crossing_angle(looks: Sequence[Lines]) -> float:
    """The widest angle between the lines of two normals, from 0 to 90 degrees."""
    normals = [lines.spectrum.normal for lines in looks]
    pairs = itertools.combinations(normals, 2)
    return max((abs((a - b + 90) % 180 - 90) for a, b in pairs), default=0.0)


def shift_per_speed(geometry: Geometry) -> float:
    """Hertz per m/s along the outward normal."""
    return float(doppler_of_motion(geometry.look, geometry.frequency, 1.0, geometry.look.normal))


def find_lines(
    spectrum: MeasuredSpectrum, frequency: float, depth: float, water: Ground = SEA_WATER
) -> Lines:
    """The lines of a narrow beam's spectrum; one that has none is refused."""
    geometry = Geometry(frequency, spectrum.half_angle, depth, water)
    doppler, step, bragg = spectrum.doppler, spectrum.bin_width, geometry.peaks["bragg"]
    check_bin_width(spectrum, geometry)
    unit = float(np.nanmax(spectrum.power)) or 1.0
    density = spectrum.power / unit + np.finfo(float).eps
    scatter = estimate_bin_scatter(density, np.abs(doppler) > _PAST_ECHO * bragg, spectrum.averages)
    noise = floor_level(density, scatter) / scatter.median
    place, profiles = _placed(spectrum, geometry, density, scatter, noise)
    outline = outline_of(list(profiles.values()), bragg, shift_per_speed(geometry))

    offsets = doppler - place - outline.shift - bragg * SIGNS
    merged = outline.shape is Shape.MERGED
    # The echo near a merged line stands in for its power.
    low, high = (-2 * SWELL, 2 * SWELL) if merged else outline.extent
    cores = (offsets >= low) & (offsets <= high)
    if not merged:  # a line that is partly masked, or off the end of the axis, has no known power
        centres = cores & (np.abs(offsets) <= max(2 * outline.deviation, step))
        cores &= (centres.any(axis=1) & ~(centres & ~spectrum.usable).any(axis=1))[:, None]
        stretch = np.cumsum(~spectrum.usable)  # a core ends at the first gap
        cores &= stretch == stretch[centres.argmax(axis=1), None]
    cores &= spectrum.usable
    if not (found := np.isin([0, 1], list(profiles)) & cores.any(axis=1)).any():
        raise masked_lines(spectrum, bragg)

    power = np.array([max((density[core] - noise).sum() * step, 0) for core in cores])
    lift = _DYNAMIC_RANGE * power.max() if noise < _DYNAMIC_RANGE * power.max() else 0.0
    return Lines(
        spectrum=spectrum,
        geometry=geometry,
        unit=unit,
        density=density + lift,
        scatter=scatter,
        noise=noise + lift,
        shape=outline.shape,
        shift=place + outline.shift,
        shift_error=outline.shift_error,
        width=math.sqrt(max(outline.deviation**2 - (ONE_BIN * step) ** 2, 0)),
        extent=outline.extent,
        cores=cores,
        power=power,
        found=found,
    )


def _placed(
    spectrum: MeasuredSpectrum,
    geometry: Geometry,
    density: np.ndarray,
    scatter: BinScatter,
    noise: float,
) -> tuple[float, dict[int, Profile]]:
    """The finder's shift, and the profile of each side's line if it shows, the stronger first.

    The finder's own thresholds suit a few averages. Here the scatter is known, and sets them.
    """
    doppler, usable, bragg = spectrum.doppler, spectrum.usable, geometry.peaks["bragg"]
    largest = min(FASTEST_CURRENT * abs(shift_per_speed(geometry)), FARTHEST * bragg)
    sought = usable & (np.abs(np.abs(doppler) - bragg) < largest)
    highest = density.max(initial=0, where=sought)
    chance = noise * scatter.upper_quantile(_CHANCE)
    # If what it finds could be sidebands or sidelobes' lines, it looks again without the faint.
    for least in (chance, max(chance, _FAINTEST * highest)):
        found = find_line_bins(np.maximum(density, least), doppler, bragg, largest)
        if found.sure.any() and np.nanmax(found.top) > _LOUD * highest:
            break

    bins = 2 * round(SLOPE / 2 / spectrum.bin_width) + 1
    power, excess = (
        np.interp(doppler, doppler[usable], each[usable])  # a line runs on across masked bins
        for each in (density, np.maximum(smoothed(density, bins) - noise, 0))
    )
    sides = {}
    for side, shifts in enumerate(doppler - bragg * SIGNS):
        near, offset = np.abs(shifts) < FARTHEST * bragg, shifts - found.shift
        if (usable & near & (np.abs(offset) <= spectrum.bin_width)).any() and near.sum() > 1:
            parts = offset[near], power[near], excess[near], found.sure[near]
            sides[side] = Profile(*parts, noise, scatter)
    sides = dict(sorted(sides.items(), key=lambda item: -item[1].peak))
    strong = next(iter(sides.values()), None)

    def shows(line: Profile) -> bool:
        """Whether its highest bin, or its highest mean of `bins`, stands clear of the noise."""
        level = _MARGIN * (noise if strong and strong.is_hump else line.pedestal)
        tops = {1: line.power[np.abs(line.offset) <= line.gap].max(), bins: line.peak + noise}
        return any(top > level * scatter.upper_quantile(_FALSE_LINE, n) for n, top in tops.items())

    sides = {side: line for side, line in sides.items() if shows(line) and line.falls_away}
    if found.beyond and not found.lines.any():
        raise too_fast(spectrum, largest / abs(shift_per_speed(geometry)))
    if not sides:
        raise no_lines(spectrum, geometry, largest)
    side, strong = next(iter(sides.items()))
    if _could_be_sideband(strong, usable[np.abs(doppler - bragg * SIGNS[side]) < FARTHEST * bragg]):
        raise masked_lines(spectrum, bragg)
    return float(found.shift), sides


def _could_be_sideband(line: Profile, usable: np.ndarray) -> bool:
    """Whether a peak has a twin on the far side of a mask, which may then hide their line."""
    apart = np.abs(line.offset)
    hidden = line.offset[~usable & (apart > LONGEST_WAVE) & (apart < 2 * SWELL)]
    twins = np.interp(2 * hidden, line.offset, line.excess * usable)
    return bool((twins > max(line.peak / LOPSIDED, line.noise)).any())


def no_lines(spectrum: MeasuredSpectrum, geometry: Geometry, largest_shift: float) -> InputError:
    """The error for a spectrum in which no line shows, perhaps because of its mask."""
    bragg = geometry.peaks["bragg"]
    if not spectrum.usable[np.abs(spectrum.doppler - bragg * SIGNS).argmin(axis=1)].all():
        return masked_lines(spectrum, bragg)
    return InputError(
        f"{spectrum.label} has no Bragg lines. At {geometry.frequency / 1e6:.4g} MHz they lie at "
        f"±{bragg:.3f} Hz, give or take {largest_shift:.3f} Hz for the current, but no peak there "
        "stands clear of the noise. Check the radio frequency, the half angle, the ranges, the "
        "scale (dB or linear) and that the axis is in hertz."
    )


def masked_lines(spectrum: MeasuredSpectrum, bragg: float) -> InputError:
    return MaskedLineError(
        f"{spectrum.label} is masked or blank where a Bragg line should be, near ±{bragg:.3f} Hz. "
        "The lines set the gain and the current, so narrow the mask to leave both Bragg lines in."
    )


def too_fast(spectrum: MeasuredSpectrum, speed: float, remedy: str = "") -> InputError:
    return InputError(
        f"{spectrum.label} has its Bragg lines beyond the fastest current that was looked for, "
        f"{speed:.2g} m/s. {remedy or 'Check the radio frequency and the Doppler axis.'}"
    )


def check_bin_width(spectrum: MeasuredSpectrum, geometry: Geometry) -> None:
    step, bragg = spectrum.bin_width, geometry.peaks["bragg"]
    if step > (widest := bragg / _FEWEST_BINS):
        raise InputError(
            f"{spectrum.label} has bins of {step:.3g} Hz; with Bragg lines at ±{bragg:.3f} Hz they "
            f"must be below {widest:.3g} Hz. Check that the Doppler axis is in hertz."
        )


def floor_level(density: np.ndarray, scatter: BinScatter) -> float:
    """The median of the quietest stretches, but for one, which may be a filter's notch."""
    values = density[np.isfinite(density)]
    medians = np.array([np.median(part) for part in np.array_split(values, _STRETCHES)])
    chance = scatter.upper_quantile(_CHANCE, values.size // _STRETCHES)
    return float(np.median(medians[medians <= np.sort(medians)[1] * chance]))
