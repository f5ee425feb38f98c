"""NDBC's text files, which come in sets of five: a spectrum and four directional moments."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np
import xarray as xr

from seaecho.errors import InputError
from seaecho.io.text import read_text
from seaecho.io.waves.spectra import Spectra, blank_fills, joined, labelled, polar, written_by

# How each member of a set is marked, in the order: spectrum, α₁, α₂, r₁, r₂.
_HEADINGS = ("spec_1", "alpha1_1", "alpha2_1", "r1_1", "r2_1")
_SUFFIXES = ("data_spec", "swdir", "swdir2", "swr1", "swr2")
_LETTERS = "wdijk"
_FOLDERS = ("swden", "swdir", "swdir2", "swr1", "swr2")

_HISTORICAL = re.compile(r"(.*[a-z0-9]{5})([wdijk])(b?\d{4}.*)", re.IGNORECASE)
_REAL_TIME = re.compile(r"(.*[._])(data_spec|swdir2?|swr[12])(.*)", re.IGNORECASE)


def sets_of(paths: Sequence[Path]) -> list[tuple[Path, ...]]:
    """The sets that these files belong to: five files in order, or a spectrum alone."""
    members = [_member(path) for path in paths]
    if len(paths) == 5 and not any(_siblings(path) for path in paths):
        # Files that have been renamed: go by their headings, or else by their order.
        if set(members) == set(range(5)):
            return [tuple(paths[members.index(member)] for member in range(5))]
        if members[0] == 0 and not any(member == 0 for member in members[1:]):
            return [tuple(paths)]
    found = (_set_of(path, member, paths) for path, member in zip(paths, members, strict=True))
    return list({files[0].resolve(): files for files in found}.values())


def _member(path: Path) -> int | None:
    """Which of the five a file is, as far as its content tells."""
    head = read_text(path, limit=2**14, head=True)
    heading, _, rows = head.strip().partition("\n")
    for member, word in enumerate(_HEADINGS):
        if word in heading.lower():
            return member
    return 0 if "." in rows else None  # in the archive, only the spectrum has decimals


def _siblings(path: Path) -> list[Path]:
    """The names that the five files of a set should have, judging by one."""
    for pattern, marks in ((_REAL_TIME, _SUFFIXES), (_HISTORICAL, _LETTERS)):
        if match := pattern.fullmatch(path.name):
            cased = [mark.upper() if match[2].isupper() else mark for mark in marks]
            return [path.with_name(match[1] + mark + match[3]) for mark in cased]
    return [path] * 5 if path.parent.name in _FOLDERS else []


def _set_of(path: Path, member: int | None, given: Sequence[Path]) -> tuple[Path, ...]:
    expected, files = _siblings(path), []
    for sibling, folder in zip(expected, _FOLDERS, strict=False):
        names = [sibling.name, sibling.name.removesuffix(".gz"), f"{sibling.name}.gz"]
        home = path.parent.with_name(folder) if path.parent.name in _FOLDERS else path.parent
        places = [home / name for name in names]
        if len(set(expected)) > 1:
            places += [other for other in given if other.name in names]
        files.append(next((place for place in places if place.is_file()), None))
    present = tuple(file for file in files if file)
    if len(present) == 5:
        return present
    if len(present) <= 1 and (member == 0 or (files and files[0])):
        return (path,)
    absent = [name.name for name, file in zip(expected, files, strict=True) if not file]
    raise InputError(
        f"{path} is one of NDBC's five files for a directional spectrum, but "
        f"{', '.join(absent) or 'the others'} cannot be found. Put them beside it, or list all "
        "five in the order spectrum, alpha1, alpha2, r1, r2."
    )


def read_ndbc_ascii(*paths: Path) -> Spectra:
    notes: list[str] = []
    energy, *moments = (_read_one(path, notes) for path in paths)
    energy = energy.where((energy != 99).any("freq"))  # older archives fill a record with 99.00
    data = energy.to_dataset(name="energy")
    if moments:
        # The files of a set do not always have the same rows.
        rows = [moment.reindex(time=energy["time"]) for moment in moments]
        parts = [row.reindex(freq=energy["freq"], method="nearest", tolerance=1e-3) for row in rows]
        for name, values in ndbc_moments([part.values for part in parts], notes).items():
            data[name] = energy.dims, values
    return Spectra(data, notes, *written_by("NDBC", "from"))


def ndbc_moments(parts: list[np.ndarray], notes: list[str]) -> dict[str, np.ndarray]:
    """The moments from NDBC's α₁, α₂, r₁ and r₂."""
    alpha_1, alpha_2, *lengths = parts
    if any((r > 1.5).any() for r in lengths):
        notes.append("Directional moments in percent were divided by 100.")
    r_1, r_2 = (r / 100 if (r > 1.5).any() else r for r in lengths)
    return {"first": polar(r_1, alpha_1), "second": polar(r_2, 2 * alpha_2)}


def _read_one(path: Path, notes: list[str]) -> xr.DataArray:
    bands: dict[tuple[str, ...], dict[datetime, np.ndarray]] = defaultdict(dict)
    clock, listed = 0, tuple[str, ...]()
    for number, line in enumerate(read_text(path).split("\n"), 1):
        words = line.replace("MM", "999").split()
        if re.match(r"\s*#?\s*YY", line, re.IGNORECASE):
            clock = 5 if words[4:5] == ["mm"] else 4
            listed = tuple(words[clock:])
        elif words and not words[0].startswith("#"):
            frequencies, values = listed, words[clock:]
            if "(" in line:  # in real time, each value is followed by its frequency
                values = values[1:] if not values[1:2] or "(" not in values[1] else values
                frequencies, values = tuple(values[1::2]), values[::2]
            try:
                year, month, day, hour, minute = [*map(int, words[:clock]), 0][:5]
                time = datetime(year + 1900 * (year < 100), month, day, hour, minute)
                if len(values) != len(frequencies):
                    raise ValueError(f"{len(values)} values for {len(frequencies)} frequencies")
                bands[frequencies][time] = np.array(values, float)
            except ValueError as error:
                raise InputError(f"{path}, line {number}: {error}. Mend or remove it.") from None
    if not bands:
        raise InputError(f"{path} has a heading but no records. Fetch it again.")
    parts = [
        labelled(
            {"values": blank_fills(np.array(list(records.values())), notes)},
            ("time", "freq"),
            time=list(records),
            freq=[float(word.strip("()")) for word in frequencies],
        )
        for frequencies, records in bands.items()
    ]
    return joined(parts, notes)["values"]
