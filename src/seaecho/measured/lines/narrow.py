"""What a spectrum shows without any model of the sea: its noise floor and its Bragg lines."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seaecho.errors import InputError
from seaecho.measured.lines.search import SIGNS, locate_lines, shift_per_speed
from seaecho.measured.lines.shape import ONE_BIN, Shape, outline_of
from seaecho.measured.scatter import BinScatter, estimate_bin_scatter
from seaecho.measured.spectrum import MeasuredSpectrum
from seaecho.propagation.ground import SEA_WATER, Ground
from seaecho.scattering.geometry import Geometry
from seaecho.scattering.lag import Modulation, measured_spread, modulated

_DYNAMIC_RANGE = 1e-5  # per hertz, of the stronger line's power; whatever is weaker counts as noise
PARALLEL = 3.0  # degrees; normals closer than this count as one look
_SWELL = 0.07  # Hz
_HUMP = 0.15  # Hz; the echo this close to a merged line stands in for its power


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
    strays: np.ndarray  # the bins beside a line that hold another bearing's, and are not used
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
        return self.shape is Shape.SPREAD and not (self.spectrum.sector and reach < _SWELL)

    @property
    def likely_power(self) -> np.ndarray:
        """The power of each line, taking one that is masked to be like the other."""
        return np.where(self.cores.any(axis=1), self.power, self.power.max())

    @property
    def spreads(self) -> list[Modulation]:
        """The blur that each line's measured shape stands for. A lost line is like the other."""
        sides = [side if self.found[side] else 1 - side for side in range(2)]
        excess = np.maximum(self.density - self.noise, 1e-30)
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


def find_lines(
    spectrum: MeasuredSpectrum, frequency: float, depth: float, water: Ground = SEA_WATER
) -> Lines:
    """The lines of a spectrum; one that has none is refused."""
    geometry = Geometry(frequency, spectrum.half_angle, depth, water)
    doppler, step, bragg = spectrum.doppler, spectrum.bin_width, geometry.peaks["bragg"]
    check_bin_width(spectrum, geometry)
    unit = float(np.nanmax(spectrum.power)) or 1.0
    density = spectrum.power / unit + 1e-15
    scatter = estimate_bin_scatter(density, np.abs(doppler) > 2.1 * bragg, spectrum.averages)
    noise = floor_level(density, scatter) / scatter.upper_quantile(0.5)
    location = locate_lines(spectrum, geometry, density, scatter, noise)
    outline = outline_of(spectrum, geometry, density, scatter, noise, location)

    offsets = doppler - outline.shift - bragg * SIGNS
    merged = outline.shape is Shape.MERGED
    low, high = (-_HUMP, _HUMP) if merged else outline.extent
    cores = (offsets >= low) & (offsets <= high)
    if not merged:  # a line that is partly masked, or off the end of the axis, has no known power
        centres = cores & (np.abs(offsets) <= max(2 * outline.deviation, step))
        cores &= (centres.any(axis=1) & ~(centres & ~spectrum.usable).any(axis=1))[:, None]
        stretch = np.cumsum(~spectrum.usable)  # a core ends at the first gap
        cores &= stretch == stretch[centres.argmax(axis=1), None]
    cores &= spectrum.usable
    if not (found := outline.found & cores.any(axis=1)).any():
        raise InputError(
            f"{spectrum.label} has masked or blank bins in its Bragg lines, so their power is "
            "unknown. Narrow the mask."
        )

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
        shift=outline.shift,
        shift_error=outline.shift_error,
        width=math.sqrt(max(outline.deviation**2 - (ONE_BIN * step) ** 2, 0)),
        extent=outline.extent,
        cores=cores,
        strays=outline.strays & ~cores.any(axis=0),
        power=power,
        found=found,
    )


def check_bin_width(spectrum: MeasuredSpectrum, geometry: Geometry) -> None:
    step, bragg = spectrum.bin_width, geometry.peaks["bragg"]
    if step > bragg / 8:
        raise InputError(
            f"{spectrum.label} has bins of {step:.3g} Hz; with Bragg lines at ±{bragg:.3f} Hz they "
            f"must be below {bragg / 8:.3g} Hz. Check that the Doppler axis is in hertz."
        )


def floor_level(density: np.ndarray, scatter: BinScatter) -> float:
    """The median of the quietest stretches."""
    values = density[np.isfinite(density)]
    medians = np.array([np.median(part) for part in np.array_split(values, 16)])
    scatter_of_median = 1.25 * math.sqrt(16 * scatter.bins_per_sample / values.size)
    quiet = np.sort(medians)[1] * math.exp(3 * scatter_of_median / math.sqrt(scatter.averages))
    return float(np.median(medians[medians <= quiet]))
