"""WERA range-sorted samples (.USORT and .SORT files).

512 bytes of text come first, and then little-endian complex64. A .USORT file runs through ranges
fastest and chirps slowest, and is not calibrated. A .SORT file runs the other way, and is.
"""

import math
import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np
import xarray as xr

from seaecho.constants import SPEED_OF_LIGHT
from seaecho.errors import InputError, warn
from seaecho.geometry.position import compass
from seaecho.io.radars.binary import Header, check_field, known_position
from seaecho.results import described

TITLE = "WERA samples"
HEADER_BYTES, MOST_ANTENNAS = 512, 64
_CALIBRATION = 384  # the byte at which each antenna's phase starts, in thousandths of a degree
# The header is written in columns of fixed width, so a long value overwrites its label's colon.
_COLON = r"\s*[:=]?\s*"
_NUMBER = _COLON + r"([-+]?(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:E[-+]?\d+)?)"
_FIELDS = {  # each one's label, and its limits
    "FREQUENZ": ("FREQUEN(?:Z|CY)", 1, 1000),
    "RANGE": ("RANGE", 0.001, 100),
    "TRUENORTH": ("TRUE ?NORTH", -360, 360),
    "RATE": ("RATE", 0.001, 100),
    "NRRANGES": ("NRRANGES?", 1, 2**13),
    "ANT": ("ANT", 2, MOST_ANTENNAS),
    "OFFSET": ("(?<!RX)OFFSET?", -100, 100),
}
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
# In radio wavelengths. Arrays are built just under a half: wider ones have false beams, and
# narrower ones waste antennas. The margin is for an array that serves two bands.
_USUAL_SPACING, _POSSIBLE_SPACING = (0.25, 0.7), (0.2, 0.8)
# In range cells. The header's OFFSET is rounded to a tenth, and cables add a few at most.
_LEAST_OFFSET, _OFFSET_DOUBT, _MOST_OFFSET_ERROR = 0.005, 0.25, 5
_CLEARLY_SHARPER = 1.05  # the ratio of power by which the unusual sign must focus better; empirical
_CHIRPS_TO_FOCUS, _ECHOES_PER_CELL = 512, 8  # the first chirps and the strongest bins tell the sign


class NoiseRecordError(InputError):
    """The file is laid out like samples of the sea, but holds no echo."""


def recognises(start: bytes) -> bool:
    """Whether these first bytes are those of any of WERA's files."""
    text = start[:HEADER_BYTES].upper()
    return bool(re.match(rb"[\s\d*]{1,12}SAMPLES ", text)) and b"FREQUEN" in text


def read_header(path: Path, start: bytes) -> Header:
    """The checked header of a file that begins with `start`."""
    if len(start) < HEADER_BYTES:
        raise InputError(f"{path} is truncated: it ends within its header. Fetch it again.")
    written = re.sub(r"[^ -~]", " ", start[:HEADER_BYTES].decode("latin-1"))
    text = written[:_CALIBRATION].upper()
    kind = _found(path, text, "type of file", r"(\S+?) *(?=FREQUEN)")
    code, settings = kind[1][-6:], text[kind.end() :]  # a site's name may look like a label
    if code in ("FMSOCN", "FMUNSN"):
        raise NoiseRecordError(
            f"{path} is a WERA's record of noise and interference ({code}, as in .RFI files), and "
            "holds no sea echo. Give the .SORT or .USORT files."
        )
    if code not in ("FMUNSO", "FMSOCO"):
        raise InputError(
            f"{path} is a WERA file of the type {code}, which is not read. Give the range-sorted "
            "samples: .USORT or .SORT."
        )
    fields = {"SAMPLES": float(_found(path, text, "SAMPLES", r"^\s*(\d+) *SAMPLES")[1])}
    check_field(path, "SAMPLES", fields["SAMPLES"], 1, 10**6)
    for name, (label, lowest, highest) in _FIELDS.items():
        fields[name] = float(_found(path, settings, name, label + _NUMBER)[1].replace(",", "."))
        check_field(path, name, fields[name], lowest, highest)
    chirps, antennas, cells = (int(fields[name]) for name in ("SAMPLES", "ANT", "NRRANGES"))
    setup = {
        "title": TITLE,
        "site": written[36:47].strip(),
        "frequency": fields["FREQUENZ"] * 1e6,
        "sweep_rate": 1 / fields["RATE"],
        "cell_size": fields["RANGE"] * 1e3,
        "range_offset": fields["OFFSET"] * fields["RANGE"] * 1e3,
        # TRUENORTH is the bearing from the first antenna to the last, with the sea on the left.
        "boresight": compass(fields["TRUENORTH"] - 90),
        "cells": cells,
        "antennas": antennas,
        "calibration": () if code == "FMSOCO" else _phases(path, written, antennas),
    }
    if re.search(rf"RXOFFSET?{_COLON}[-+]?[0.]*[1-9*]", settings):
        warn(
            f"{path} was recorded with a receiver offset (RXOFFSET), which shifts ranges and "
            "Doppler frequencies. It is not corrected: check where the echo of the land lies."
        )
    size = HEADER_BYTES + 8 * chirps * antennas * cells
    time, duration = _time(path, text, settings), chirps * fields["RATE"]
    angles = _degrees(settings, "BREITE", "N", "S"), _degrees(settings, "LAENGE", "EO", "W")
    position = known_position(path, *angles)
    return Header(path, time, duration, HEADER_BYTES, size, setup, {"chirps": chirps}, position)


def read_samples(
    headers: Sequence[Header], spacing: float | None, range_offset: float | None
) -> xr.Dataset:
    """The calibrated samples of files that have one setup, joined along `time`."""
    setup = dict(headers[0].setup)
    cells, antennas, phases = (setup.pop(name) for name in ("cells", "antennas", "calibration"))
    if spacing is not None:
        _check_spacing(spacing, setup["frequency"], antennas)
    if range_offset is not None:
        _check_range_offset(range_offset, setup["range_offset"], setup["cell_size"])
        setup["range_offset"] = range_offset
    time = _sample_times(headers, 1 / setup["sweep_rate"])
    samples, at = np.empty((cells, antennas, time.size), np.complex64), 0
    for header in headers:
        stored, chirps = np.frombuffer(header.data(), "<c8"), header.details["chirps"]
        if not (np.abs(stored.view("<f4")) < 1e18).all():
            raise InputError(f"{header.path} is damaged: some samples are huge, or not numbers.")
        samples[..., at : at + chirps] = (
            stored.reshape(chirps, antennas, cells).T
            if phases
            else stored.reshape(cells, antennas, chirps)
        )
        at += chirps
    if phases:
        setup["calibration_sign"] = sign = _calibration_sign(samples, np.radians(phases))
        samples *= np.exp(1j * sign * np.radians(phases))[:, None].astype(np.complex64)
    ranges = np.arange(cells) * setup["cell_size"] - setup["range_offset"]
    dims = ("range", "element", "time")
    variables: dict[str, tuple] = {
        "in_phase": (dims, samples.real, described("in-phase sample", "1")),
        "quadrature": (dims, samples.imag, described("quadrature sample", "1")),
    }
    if spacing is not None:
        words = "distance of the element from the array's centre, to the right of the boresight"
        offsets = (np.arange(antennas) - (antennas - 1) / 2) * spacing
        variables["element_offset"] = ("element", offsets, described(words, "m"))
    coords = {
        "range": ("range", ranges, described("range", "m")),
        "element": ("element", np.arange(antennas), described("element, from the left", "1")),
        "time": ("time", time, {"long_name": "time, UTC"}),
    }
    return xr.Dataset(variables, coords, setup)


def _check_spacing(spacing: float, frequency: float, antennas: int) -> None:
    wavelength = SPEED_OF_LIGHT / frequency
    low, high = (wavelength * share for share in _USUAL_SPACING)
    if low <= spacing <= high:
        return
    mistakes = {
        "it is in wavelengths": spacing * wavelength,
        "it is in feet": spacing * 0.3048,
        "it is the whole array's length": spacing / (antennas - 1),
        "its decimal point has slipped": spacing * (10 if spacing < low else 0.1),
    }
    message = (
        f"The antennas' spacing is {spacing:g} m, or {spacing / wavelength:.2g} wavelengths at "
        f"{frequency / 1e6:.4g} MHz; a WERA's is from {low:.3g} to {high:.3g} m. "
        + "".join(f"If {why}, give {x:.3g}. " for why, x in mistakes.items() if low <= x <= high)
        + "It must be the distance in metres from one antenna to the next."
    )
    if not _POSSIBLE_SPACING[0] <= spacing / wavelength <= _POSSIBLE_SPACING[1]:
        raise InputError(message)
    warn(message)


def _check_range_offset(offset: float, stated: float, cell: float) -> None:
    message = (
        f"The range offset is {offset:g} m, and the header's OFFSET gives {stated:.0f} m. It must "
        "be in metres, not kilometres or range cells, and positive where cables lengthen ranges."
    )
    error = abs(offset - stated) / cell
    if 0 < abs(offset) < _LEAST_OFFSET * cell or error > _MOST_OFFSET_ERROR:
        raise InputError(message)
    if error > _OFFSET_DOUBT:
        warn(message)


def _found(path: Path, text: str, name: str, pattern: str) -> re.Match[str]:
    if not (match := re.search(pattern, text)):
        raise InputError(f"The header of {path} has no readable {name}. The file is damaged.")
    return match


def _degrees(text: str, label: str, plus: str, minus: str) -> float:
    """Degrees, then minutes and seconds or decimals, with a hemisphere or a sign; or else NaN."""
    part = r"\d+(?:\.\d*)?"
    pattern = rf"{label}{_COLON}([-+]?)({part}(?:[-: ] *{part}){{0,2}}) *([{plus}{minus}]?)"
    if not (match := re.search(pattern, text)) or bool(match[1]) == bool(match[3]):
        return math.nan
    parts = [float(each) for each in re.findall(part, match[2])]
    angle = sum(each / 60**n for n, each in enumerate(parts))
    if max(parts[1:], default=0) > 60:
        return math.nan
    return -angle if match[1] == "-" or match[3] == minus else angle


def _time(path: Path, text: str, settings: str) -> np.datetime64:
    pattern = rf"(\d\d?)-({'|'.join(MONTHS)})-(\d{{2,4}}) +(\d\d?):(\d\d)(?::(\d\d))? *(\S*)"
    day, month, short, hour, minute, second, zone = _found(path, text, "date", pattern).groups("0")
    stated = re.search(rf"YEAR{_COLON}(\d{{4}})", settings)
    year = int(stated[1]) if stated else 1980 + (int(short) - 80) % 100
    check_field(path, "YEAR", year, 1980, 2200)
    try:
        start = datetime(year, MONTHS.index(month) + 1, int(day), int(hour), int(minute))
    except ValueError as error:
        raise InputError(f"The header of {path} has an impossible date: {error}.") from None
    if not re.match(r"(UTC|GMT)(?![-+]0*[1-9])", zone):
        warn(f"{path} gives its time in {zone!r}. It is taken to be UTC.")
    stated = re.search("(?<![A-Z])SS" + _NUMBER, settings)
    seconds = float(stated[1].replace(",", ".") if stated else second)
    check_field(path, "the seconds", seconds, 0, 61)
    return np.datetime64(start, "ns") + np.timedelta64(round(seconds * 1e3), "ms")


def _phases(path: Path, text: str, antennas: int) -> tuple[float, ...]:
    words = text[_CALIBRATION:].replace("-", " -").split()[:antennas]
    if words and (len(words) < antennas or not all(re.fullmatch(r"[-+]?\d+", w) for w in words)):
        raise InputError(
            f"The header of {path} does not hold a calibration phase for each of its {antennas} "
            "antennas. The file is damaged."
        )
    return tuple(int(word) / 1000 for word in words) or (0.0,) * antennas


def _sample_times(headers: Sequence[Header], chirp: float) -> np.ndarray:
    """The time of each chirp. A file that starts within half a chirp of its turn follows on."""
    runs, gaps, due = [], [], 0.0
    for header in headers:
        start = (header.time - headers[0].time) / np.timedelta64(1, "s")
        if start < due - chirp / 2:
            raise InputError(
                f"{header.path} starts {due - start:.3g} s before the file before it ends. Give "
                "each stretch of time once."
            )
        if start > due + chirp / 2:
            gaps.append((start - due, header.path))
            due = start
        runs.append(due + chirp * np.arange(header.details["chirps"]))
        due += header.duration
    if gaps:
        seconds, path = max(gaps)
        warn(
            f"The samples have {len(gaps)} gap{'s' * (len(gaps) > 1)}, the longest of "
            f"{seconds:,.0f} s before {path.name}. No spectrum is taken across a gap."
        )
    return headers[0].time + np.round(np.concatenate(runs) * 1e6).astype("m8[us]")


def _calibration_sign(samples: np.ndarray, phases: np.ndarray) -> int:
    """The sign with which the phases are applied: −1, unless +1 clearly focuses better.

    Published programs disagree. A strong Doppler bin comes mostly from one bearing, so the right
    sign gathers more of its power into one beam.
    """
    some = samples[:, :, :_CHIRPS_TO_FOCUS].astype(complex)
    spectra = np.fft.fft((some - some.mean(-1, keepdims=True)) * np.hanning(some.shape[-1]))
    strongest = np.argsort(np.sum(np.abs(spectra) ** 2, axis=1))[:, None, -_ECHOES_PER_CELL:]
    fronts = np.exp(1j * np.angle(np.take_along_axis(spectra, strongest, axis=-1)))

    def focus(sign: int) -> float:
        beams = np.fft.fft(fronts * np.exp(1j * sign * phases)[:, None], 8 * phases.size, axis=1)
        return float(np.mean(np.abs(beams).max(axis=1) ** 2))

    return 1 if focus(1) > _CLEARLY_SHARPER * focus(-1) else -1
