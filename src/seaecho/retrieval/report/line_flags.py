"""The quality flags that spectra raise by themselves, with no sea fitted to them.

Each is a name, and a sentence with the value, the limit and the remedy.
"""

import warnings
from collections.abc import Sequence

import numpy as np

from seaecho.errors import ValidityWarning
from seaecho.measured.lines.first_order import first_order_bins
from seaecho.measured.lines.narrow import Lines, unit_normals
from seaecho.measured.lines.search import FASTEST_CURRENT, SIGNS
from seaecho.measured.lines.shape import Shape
from seaecho.signal.cross_spectra import seasonde_doppler

Flags = dict[str, str]

_SPACING_ERROR = 0.03  # a nominal frequency, such as 12 MHz for 12.25, is off by less
_CURRENT_ERROR = 0.1  # m/s; real looks differ by less, as their patches are not quite the same
_WIDE_BEAM_CURRENTS = 0.15  # m/s; narrow beams, at a nominal frequency, differ by less
_WIDEST_SPACED = 0.15  # Hz; the peak of a line that is spread wider than this may lie anywhere
_CLIPPED = 0.2  # of the bins


def line_flags(looks: Sequence[Lines]) -> Flags:
    """Each flag that a look raises, in the words of the first to raise it."""
    checks = {
        "line_spacing": _line_spacing,
        "one_line": _one_line,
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
    """Each line of a wide beam comes from its own bearings, and so has its own current."""
    spectrum = lines.spectrum
    if spectrum.sector or spectrum.half_angle:
        return ""
    if _has_seasonde_bins(spectrum.doppler):
        sign = "the Doppler bins of a SeaSonde, which hears a whole sector at once"
    elif apart := _currents_apart(lines):
        sign = (
            f"Bragg lines whose currents differ by {apart:.2f} m/s, as when a wide beam or loud "
            "sidelobes hear each from other bearings"
        )
    else:
        return ""
    return (
        f"{spectrum.label} has {sign}. Taken as one narrow look, it gives wrong waves. If its beam "
        "is wide, give its sector in place of its normal, or give the radar's own files."
    )


def _has_seasonde_bins(doppler: np.ndarray) -> bool:
    axes = (seasonde_doppler(doppler.size, rate) for rate in (1, 2, 4))
    return doppler.size in (512, 1024, 2048) and any(
        np.abs(doppler - axis).max() < 0.1 * (axis[1] - axis[0]) for axis in axes
    )


def _currents_apart(lines: Lines) -> float:
    """The difference between the two lines' mean currents, or zero if it means nothing."""
    if lines.shape is Shape.MERGED or not lines.found.all():
        return 0.0
    doppler, fastest = lines.spectrum.doppler, FASTEST_CURRENT * abs(lines.shift_per_speed)
    if not doppler[0] < -lines.bragg < lines.bragg < doppler[-1]:
        return 0.0
    # Each line's own limits, since `lines` gives both the same.
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):
        cores = (
            first_order_bins(lines.density, doppler, lines.bragg, fastest) & lines.spectrum.usable
        )
    cores = cores & (doppler * SIGNS > 0)
    if not cores.any(axis=1).all():
        return 0.0
    moments = []
    for offsets, core in zip(lines.offsets, cores, strict=True):
        speeds = offsets[core] / lines.shift_per_speed
        shares = np.maximum(lines.density[core] - lines.noise, 1e-30)
        shares /= shares.sum()
        away = speeds - (mean := shares @ speeds)
        moments.append((mean, shares @ away**2, lines.scatter.variance(shares * away)))
    means, spreads, errors = np.transpose(moments)
    apart = float(np.ptp(means))
    # Lines that are sharp and misplaced tell of a wrong radio frequency instead.
    wide = spreads.max() ** 0.5 > apart / 4
    return apart * bool(wide and apart > max(_WIDE_BEAM_CURRENTS, 6 * errors.sum() ** 0.5))


def _line_spacing(lines: Lines) -> str:
    if lines.spectrum.sector:  # each line of a wide beam has the current of its own bearings
        return ""
    sharp = lines.shape is Shape.SHARP
    if not sharp and (lines.shape is Shape.MERGED or np.ptp(lines.extent) > _WIDEST_SPACED):
        return ""
    strong, weak = lines.stronger, 1 - lines.stronger
    near = np.abs(lines.offsets[weak]) < (0.15 if lines.found[weak] else 0.5) * lines.bragg
    near &= lines.spectrum.usable
    if not lines.cores[weak].any() or not near.any():
        return ""
    peaks = [np.where(bins, lines.density, 0).argmax() for bins in (lines.cores[strong], near)]
    if lines.density[peaks[1]] < 30 * np.median(lines.density[near]):
        return ""
    apart, due = float(np.ptp(lines.spectrum.doppler[peaks])), 2 * lines.bragg
    allowed = max(_SPACING_ERROR * due, 2 * lines.spectrum.bin_width, 3 * lines.width * sharp)
    if abs(apart - due) < allowed:
        return ""
    fitting = lines.geometry.frequency / 1e6 * (apart / due) ** 2
    return (
        f"{lines.spectrum.label} has two peaks {apart:.3f} Hz apart, where its Bragg lines should "
        f"be {due:.3f} Hz apart. If they are the lines, they suit about {fitting:.1f} MHz. Check "
        "the radio frequency, the half angle and the depth."
    )


def _clipped(lines: Lines) -> str:
    power = lines.spectrum.power[lines.spectrum.usable]
    floor = power.min()
    at_floor = np.mean(power == floor)
    # A simulation with even noise also rests on a floor, but comes down to it gently.
    just_above = np.mean((power > floor) & (power < 1.02 * floor))
    if not floor or at_floor < max(_CLIPPED, 10 * just_above):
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
    limit = max(_CURRENT_ERROR, *(4 * lines.current_error for lines in looks))
    if misses.max() < limit:
        return ""
    return (
        f"No one current fits the looks: the best misses one of them by {misses.max():.2f} m/s, "
        f"above the limit of {limit:.2f} m/s. Check each normal and each sign of Doppler, and that "
        "the looks are of one patch at one time."
    )
