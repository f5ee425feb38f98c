"""SeaSonde antenna patterns (MeasPattern.txt and IdealPattern.txt).

A count comes first. Nine arrays of that length follow: the angle, and for each loop the real part,
its quality, the imaginary part and its quality. Lines of `values ! label` end the file.
"""

import math
import re
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho import checks
from seaecho.errors import InputError
from seaecho.geometry.position import turn
from seaecho.io.radars.binary import known_position, printable
from seaecho.io.text import read_text
from seaecho.radar.crossed_loop import ideal_loops, pattern_dataset

_MOST_BYTES, _MOST_ANGLES = 2**22, 3601
_ARRAYS = 9
_SAME_AXIS = 0.5  # degrees; axes so close are taken to be the same
_IDEAL = 0.01  # the most that ideal loops stray, as a share of their gain; real ones stray by 0.2


def read_pattern(
    path: str | Path,
    *,
    antenna_bearing: float | None = None,
    phases: ArrayLike | None = None,
    amplitudes: ArrayLike | None = None,
) -> xr.Dataset:
    """The pattern of a SeaSonde's crossed loops, measured or ideal.

    A measured pattern is used as it stands: it already holds the amplitude factors and phase
    corrections that its file lists. Ideal loops are those of Lipa and Barrick 1983
    (doi:10.1109/JOE.1983.1145578). A file of ideal loops is known as one even if they are turned,
    scaled or phased.

    Args:
        path: A MeasPattern.txt or IdealPattern.txt file.
        antenna_bearing: The true bearing of loop 1, in degrees, in place of the file's. The maker's
            ideal patterns name no site, and need it: the bearing in them is not the site's.
        phases: For an ideal pattern, the phases by which the two loops lead the monopole, in
            degrees, as in the site's Phases.txt.
        amplitudes: For an ideal pattern, each loop's voltage gain over the monopole's.

    Returns:
        `response_real` and `response_imag`, each voltage over the monopole's, on `bearing`
        and `channel`. The bearings are true, and run clockwise through the measured sector. `angle`
        runs anticlockwise from loop 1. The attributes are `ideal` and, where known,
        `antenna_bearing`, `site`, `latitude`, `longitude`, `frequency` (Hz) and `uuid`.

    Example:
        Run `seaecho init --example compact` first.

        >>> pattern = se.read_pattern("loop_pattern.txt")
        >>> pattern["bearing"].values[[0, -1]].tolist()
        [180.0, 0.0]
    """
    checks.instance(path, "path", str | Path, "the name of a file")
    arrays, notes = _parsed(path, read_text(path, limit=_MOST_BYTES))
    arrays = arrays[:, np.argsort(-arrays[0])]
    if arrays[0, 0] - arrays[0, -1] == 360:
        arrays = arrays[:, :-1]
    angle, loops = arrays[0], (arrays[[1, 5]] + 1j * arrays[[3, 7]]).T
    if np.ptp(angle) >= 360 or (np.diff(angle) == 0).any() or np.abs(arrays).max() > 1e6:
        raise InputError(f"{path} is damaged: it repeats a direction, or holds huge values.")
    attrs = _attributes(path, notes)
    ideal = _ideal_fit(angle, loops, attrs.get("antenna_bearing", 0.0))
    attrs["ideal"] = int(ideal is not None)
    if ideal is not None:
        axis, gains = ideal
        bearing = attrs.pop("antenna_bearing", 0.0)
        # The maker's loop 1 points north, whatever bearing the file's angles are counted from.
        if "site" in attrs and bearing and abs(turn(bearing, axis)) > _SAME_AXIS:
            attrs["antenna_bearing"] = bearing - axis
        angle = angle - axis
        if axis and np.ptp(angle) - np.diff(angle).min() >= 360:  # a whole circle starts at 180
            angle = np.sort(-turn(-angle, 0))[::-1]
        if axis or phases is not None or amplitudes is not None:
            phases = np.angle(gains, deg=True) if phases is None else phases
            loops = ideal_loops(angle, phases, np.abs(gains) if amplitudes is None else amplitudes)
    elif phases is not None or amplitudes is not None:
        given = "amplitudes" if phases is None else "phases"
        raise InputError(f"{path} is a measured pattern, which holds its {given} already.")
    if antenna_bearing is not None:
        attrs["antenna_bearing"] = checks.number(antenna_bearing, "antenna_bearing", unit="degrees")
    return pattern_dataset(angle, loops, attrs)


def _ideal_fit(
    angle: np.ndarray, loops: np.ndarray, bearing: float
) -> tuple[float, np.ndarray] | None:
    """The axis α and the complex gains g, if the loops are g₁ cos(θ − α) and g₂ sin(θ − α)."""
    fit = np.linalg.lstsq(ideal_loops(angle), loops)[0]
    a, b = fit[:, 0]  # loop 1 is a cos θ + b sin θ, so tan 2α = 2 Re(a b*) / (|a|² − |b|²)
    twice = math.atan2(2 * (a * b.conj()).real, abs(a) ** 2 - abs(b) ** 2)
    axis = round(math.degrees(twice) / 2, 1)
    cos, sin = math.cos(math.radians(axis)), math.sin(math.radians(axis))
    gains = np.round((fit * [[cos, -sin], [sin, cos]]).sum(axis=0), 3)
    if not (np.abs(loops - gains * ideal_loops(angle - axis)) < _IDEAL * np.abs(gains)).all():
        return None
    # Half a turn is the same as reversing both loops. Where they have phases, so that their sign
    # says nothing, the axis is the one that the file's angles start from, or else north.
    known = [
        x for x in (0, bearing) if gains.imag.any() and abs(turn(2 * axis, 2 * x)) < 2 * _SAME_AXIS
    ]
    reverse = abs(turn(axis, known[0])) > 90 if known else gains[0].real < 0
    return (axis + 180, -gains) if reverse else (axis, gains)


def is_pattern(text: str) -> bool:
    """Whether text starts with a lone count, and then a row of angles."""
    return bool(re.match(r"\s*\d{1,9}[ \t]*\n(\s*-?\d+\.\d+){3}", text))


def _parsed(path: str | Path, text: str) -> tuple[np.ndarray, dict[str, list[str]]]:
    """The nine arrays, and the words of each labelled line by its label."""
    first, _, rest = text.lstrip().partition("\n")
    if not re.fullmatch(r"[0-9]{1,9}", first.strip()):
        raise InputError(
            f"{path} is not a SeaSonde antenna pattern, which starts with its number of angles. "
            "Give the site's MeasPattern.txt or IdealPattern.txt."
        )
    count = checks.count(
        int(first), f"The number of angles in {path}", at_least=3, at_most=_MOST_ANGLES
    )
    lines = [line.partition("!") for line in rest.splitlines()]
    labelled = next((n for n, line in enumerate(lines) if line[1]), len(lines))
    # In columns of fixed width, a minus sign may touch the number before it.
    words = re.sub(r"(?<=\d)-", " -", " ".join(line[0] for line in lines[:labelled])).split()
    if len(words) != _ARRAYS * count:
        raise InputError(
            f"{path} is truncated or damaged: its {count} angles need {_ARRAYS * count:,} "
            f"numbers, and it has {len(words):,}. Fetch it again."
        )
    notes = {" ".join(label.lower().split()): each.split() for each, _, label in lines[labelled:]}
    return _floats(path, words).reshape(_ARRAYS, count), notes


def _floats(path: str | Path, words: list[str]) -> np.ndarray:
    try:
        values = np.array([float(word) for word in words])
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error!s:.80}.") from None
    return checks.numbers(values, f"A value in {path}") if words else values


def _attributes(path: str | Path, notes: dict[str, list[str]]) -> dict:
    """What the labelled lines say. An ideal pattern has zeros and XXXX there."""
    attrs: dict[str, str | float] = {}
    for name, label in (("site", "site code"), ("uuid", "uuid")):
        if (text := printable(" ".join(notes.get(label, [])).encode())) not in ("", "0", "XXXX"):
            attrs[name] = text
    bearing, megahertz = (
        _floats(path, notes.get(label, [])) for label in ("antenna bearing", "center freq mhz")
    )
    if bearing.size:
        attrs["antenna_bearing"] = float(bearing[0])
    try:
        latitude, longitude = map(float, notes.get("site lat lon") or ["0", "0"])
    except ValueError:
        latitude = longitude = math.nan
    attrs |= known_position(path, latitude, longitude)
    if megahertz.any():
        attrs["frequency"] = float(megahertz[0]) * 1e6
    return attrs
