"""The quality flags that spectra raise by themselves, with no sea fitted to them.

Each is a name, and a sentence with the value, the limit and the remedy.
"""

from collections.abc import Sequence

import numpy as np

from seaecho.measured.lines.finder import FARTHEST, LOPSIDED, SIGNS, find_line_bins
from seaecho.measured.lines.narrow import FASTEST_CURRENT, Lines, unit_normals
from seaecho.measured.lines.shape import SWELL, Shape
from seaecho.signal.cross_spectra import seasonde_doppler

Flags = dict[str, str]

_SPACING_ERROR = 0.03  # a nominal frequency, such as 12 MHz for 12.25, is off by less
_CURRENT_ERROR = 0.1  # m/s; the currents of one patch, and of real looks at it, differ by less
_WIDE_BEAM_CURRENTS = 0.15  # m/s; a narrow beam's lines, at a nominal frequency, differ by less
_SIGNIFICANT = 4  # standard deviations, which chance does not reach
_SEASONDE_BINS = (512, 1024, 2048)
_PROMINENT = 30  # times the echo around it, for a peak to pass for a line
_CLIPPED = 0.2  # of the bins
_ROUNDING = 0.02  # of a power; the steps of one that was written with two digits


def line_flags(looks: Sequence[Lines]) -> Flags:
    """Each flag that a look raises, in the words of the first to raise it."""
    checks = {
        "line_spacing": _line_spacing,
        "one_line": _one_line,
        "masked_line": _masked_line,
        "clipped": _clipped,
        "spread_lines": _spread_lines,
        "merged_lines": _merged_lines,
        "wide_beam": _wide_beam,
    }
    flags = {name: next(filter(None, map(check, looks)), "") for name, check in checks.items()}
    flags["looks_disagree"] = _disagreement(looks)
    return {name: words for name, words in flags.items() if words}


def _one_line(lines: Lines) -> str:
    if lines.found.all():
        return ""
    return (
        f"{lines.spectrum.label} shows only one Bragg line, so its current of {lines.current:+.2f} "
        "m/s rests on that line alone. Check the radio frequency and the half angle, that no mask "
        f"hides the stronger line, and that the current is below {FASTEST_CURRENT} m/s."
    )


def _masked_line(lines: Lines) -> str:
    """The waves are measured against the stronger line, which has the louder sidebands."""
    if lines.cores.any(axis=1).all():
        return ""
    # Each bin on the masked side is held against its mirror image on the other.
    doppler, density = lines.spectrum.doppler - lines.shift, lines.density
    mirror = np.interp(-doppler, doppler, density, left=np.nan, right=np.nan)
    beside = np.abs(lines.offsets[1 - lines.stronger]) < FARTHEST * lines.bragg
    beside &= np.maximum(density, mirror) > 2 * lines.noise
    if not beside.any() or np.median(density[beside] / mirror[beside]) <= 1:
        return ""
    return (
        f"{lines.spectrum.label} is masked or blank where its stronger Bragg line should be. The "
        "waves are measured against that line, so they may be far off. Narrow the mask."
    )


def _spread_lines(lines: Lines) -> str:
    if not lines.hides_swell:
        return ""
    span = float(np.ptp(lines.extent))
    return (
        f"{lines.spectrum.label} has Bragg lines that are spread over {span:.2f} Hz, as by "
        f"currents that differ by up to {abs(span / lines.shift_per_speed):.1f} m/s across the "
        "beam and its sidelobes. The current is their median, and a swell's echo may lie hidden "
        "under them. Use the intervals, or a smaller patch."
    )


def _merged_lines(lines: Lines) -> str:
    if lines.shape is not Shape.MERGED:
        return ""
    return (
        f"{lines.spectrum.label} has Bragg lines that merge with the echo around them, as in a sea "
        "that is high for this radio frequency. Their shift and width come from fitting the model. "
        "If the sea was not high, check the radio frequency and the mask."
    )


def _wide_beam(lines: Lines) -> str:
    """Each line of a wide beam comes from its own bearings, and so has its own currents."""
    spectrum, doppler = lines.spectrum, lines.spectrum.doppler
    if spectrum.sector or spectrum.half_angle or lines.shape is Shape.MERGED:
        return ""
    # Each line's own bins, since `lines` gives both the same.
    largest = FASTEST_CURRENT * abs(lines.shift_per_speed)
    found = find_line_bins(lines.density, doppler, lines.bragg, largest).lines
    runs, moments = np.cumsum(~found), []
    for side, core in enumerate(lines.cores & found):
        if core.any():
            own = found & (runs == runs[np.where(core, lines.density, 0).argmax()])
            moments.append(_currents(lines, side, own))
    means, spreads, variances = np.reshape(moments, (-1, 3)).T
    # Sharp lines come of a narrow beam, whatever its bins, and of a wrong frequency if misplaced.
    if spreads.max(initial=0) < _CURRENT_ERROR:
        return ""
    if _has_seasonde_bins(doppler):
        sign = "wide lines and the Doppler bins of a SeaSonde, which hears a whole sector at once"
    elif (apart := np.ptp(means)) > max(_WIDE_BEAM_CURRENTS, _SIGNIFICANT * variances.sum() ** 0.5):
        sign = (
            f"Bragg lines whose currents differ by {apart:.2f} m/s, as when a wide beam or loud "
            "sidelobes hear each from other bearings"
        )
    else:
        return ""
    return (
        f"{spectrum.label} has {sign}. If its beam is wide, one narrow look gives wrong waves, so "
        "give its sector in place of its normal, or give the radar's own files."
    )


def _currents(lines: Lines, side: int, bins: np.ndarray) -> tuple[float, float, float]:
    """The mean of the currents in one line, their spread, and the variance of that mean."""
    speeds = lines.offsets[side, bins] / lines.shift_per_speed
    shares = lines.density[bins] / lines.density[bins].sum()
    away = speeds - (mean := shares @ speeds)
    return mean, np.sqrt(shares @ away**2), lines.scatter.variance(shares * away)


def _has_seasonde_bins(doppler: np.ndarray) -> bool:
    step = doppler[1] - doppler[0]
    rate = round(step * doppler.size)  # of the sweep, in hertz
    apart = np.abs(doppler - seasonde_doppler(doppler.size, rate)).max()
    return doppler.size in _SEASONDE_BINS and apart < step / 2


def _line_spacing(lines: Lines) -> str:
    # Each line of a wide beam has the current of its own bearings, and a hump has no sharp peak.
    if lines.spectrum.sector or lines.shape is Shape.MERGED:
        return ""
    peaks = []
    for offsets, core, found in zip(lines.offsets, lines.cores, lines.found, strict=True):
        near = lines.spectrum.usable & (np.abs(offsets) < (SWELL if found else lines.bragg / 2))
        peaks.append(peak := np.where(near, lines.density, 0).argmax())
        if not (core & near).any():
            return ""
        if lines.density[peak] < _PROMINENT * np.median(lines.density[near]):
            return ""
    apart, expected = float(np.ptp(lines.spectrum.doppler[peaks])), 2 * lines.bragg
    # A line that a sidelobe outshines still shows opposite the other.
    opposite = lines.spectrum.doppler[peaks[::-1]] + expected * SIGNS[:, 0]
    levels = np.interp(opposite, lines.spectrum.doppler, lines.density)
    shows = (levels > lines.density[peaks] / LOPSIDED).any()
    allowed = max(_SPACING_ERROR * expected, 2 * lines.spectrum.bin_width)
    if shows or abs(apart - expected) < allowed:
        return ""
    fitting = lines.geometry.frequency / 1e6 * (apart / expected) ** 2
    return (
        f"{lines.spectrum.label} has two peaks {apart:.3f} Hz apart, where its Bragg lines should "
        f"be {expected:.3f} Hz apart. If they are the lines, they suit about {fitting:.1f} MHz. "
        "Check the radio frequency, the half angle and the depth."
    )


def _clipped(lines: Lines) -> str:
    power = lines.spectrum.power[lines.spectrum.usable]
    floor = power.min()
    at_floor = np.mean(power == floor)
    # A simulation with even noise also rests on a floor, but comes down to it gently.
    just_above = np.mean((power > floor) & (power < (1 + _ROUNDING) * floor))
    if not floor or at_floor < max(_CLIPPED, just_above / _CLIPPED):
        return ""
    return (
        f"{lines.spectrum.label} has {at_floor:.0%} of its bins at its lowest level, as if it were "
        "clipped there. That level is taken for noise, so weak sidebands, and the waves, come out "
        "too low. Give the spectrum as it was before clipping."
    )


def _disagreement(looks: Sequence[Lines]) -> str:
    """Three looks or more must agree on one current."""
    design = unit_normals(looks)
    currents = np.array([lines.current for lines in looks])
    misses = np.abs(currents - design @ np.linalg.lstsq(design, currents)[0])
    limit = max(_CURRENT_ERROR, *(_SIGNIFICANT * lines.current_error for lines in looks))
    if misses.max() < limit:
        return ""
    return (
        f"No one current fits the looks: the best misses one of them by {misses.max():.2f} m/s, "
        f"above the limit of {limit:.2f} m/s. Check each normal and each sign of Doppler, and that "
        "the looks are of one patch at one time."
    )
