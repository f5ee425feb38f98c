"""Sorting a radar's many files into the periods that each give one result."""

import warnings
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seaecho.errors import InputError, ValidityWarning
from seaecho.io.radars import wera
from seaecho.io.radars.read import read_header
from seaecho.io.text import Files, matching
from seaecho.measured.clock import clock_windows, in_seconds

# A WERA file may hold only half a minute, so by default those that follow on are joined.
_USUAL_RECORD, _LONGEST_GAP = 1200.0, 120.0  # seconds
# What fixes the cells of a result. Other settings, such as the frequency, may change with time.
_GRID = ("title", "site", "cells", "cell_size", "first_cell", "range_offset", "boresight")


@dataclass(frozen=True)
class Period:
    """Files that are taken together, and the middle of their time."""

    time: np.datetime64
    paths: list[Path]
    length: float | None = None  # in seconds, if it is a window on the clock


class _File(NamedTuple):
    start: float  # seconds since 1970
    end: float  # the same for spectra, whose time stamp is their middle
    path: Path
    grid: int
    setup: int


def periods_of(
    files: Files, duration: float | None, every: float | None = None
) -> tuple[list[Period], list[str]]:
    """The periods in order of time, and why each file that is in none was left out.

    A period takes the files that start less than `duration` seconds after its first. Without a
    duration, each file of spectra stands alone, and samples are joined for up to 20 minutes. With
    `every`, the periods are instead centred on the clock, so many seconds apart, and may overlap.
    """
    found, faults = _scanned(matching(files))
    if not found:
        others = f" None of the {len(faults):,} files can be read." * (len(faults) > 1)
        raise InputError(faults[0] + others)
    usual = Counter(file.grid for file in found).most_common(1)[0][0]
    groups: list[list[_File]] = []
    for file in sorted(found):
        if file.grid != usual:
            faults.append(f"{file.path} has another site, or other range cells, than most files.")
        elif groups and file.start < max(groups[-1][-1].end, groups[-1][-1].start + 1) - 0.5:
            faults.append(f"{file.path} repeats the time of {groups[-1][-1].path.name}.")
        elif groups and _belongs(file, groups[-1], duration):
            groups[-1].append(file)
        else:
            groups.append([file])
    if every is not None:
        return _on_the_clock([file for group in groups for file in group], every, duration), faults
    periods = [
        Period(
            np.datetime64(int(group[0].start + group[-1].end) // 2, "s"), [f.path for f in group]
        )
        for group in groups
    ]
    return periods, faults


def _on_the_clock(files: list[_File], every: float, duration: float | None) -> list[Period]:
    """Where the radar's settings change within a window, its commonest ones are taken."""
    middles, length = np.array([(file.start + file.end) / 2 for file in files]), duration or every
    periods = []
    for time, window in clock_windows(middles, every, length).items():
        usual = Counter(file.setup for file in files[window]).most_common(1)[0][0]
        periods.append(Period(time, [f.path for f in files[window] if f.setup == usual], length))
    return periods


def _scanned(paths: list[Path]) -> tuple[list[_File], list[str]]:
    """The little that is kept of each header, so that a year of files takes no room."""
    found, faults = [], []
    for path in paths:
        try:
            # The warnings come again when the file is read.
            with warnings.catch_warnings(action="ignore", category=ValidityWarning):
                header = read_header(path)
        except InputError as error:
            faults.append(str(error))
            continue
        start = float(in_seconds(header.time))
        end = start + header.duration * (header.setup["title"] == wera.TITLE)
        grid = hash(tuple(header.setup.get(name) for name in _GRID))
        found.append(_File(start, end, path, grid, hash(tuple(header.setup.values()))))
    return found, faults


def _belongs(file: _File, group: list[_File], duration: float | None) -> bool:
    if file.setup != group[0].setup:
        return False
    if duration is not None:
        return file.start - group[0].start < duration
    follows = file.end > file.start and file.start - group[-1].end < _LONGEST_GAP
    return follows and file.start - group[0].start < _USUAL_RECORD
