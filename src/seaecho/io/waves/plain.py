"""A plain table of frequency by direction: a matrix either way round, or a row for each bin."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from seaecho.errors import InputError
from seaecho.io.table import Table, read_table
from seaecho.io.waves.labels import density_unit, direction_claim, plain, unit_in
from seaecho.io.waves.spectra import (
    Claim,
    Spectra,
    blank_fills,
    check_size,
    labelled,
    polar,
)

_HIGHEST_FREQUENCY = 5.0  # Hz; periods and angles in degrees all go higher
_COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_COLUMNS = {
    "efth": r"efth|energy|densit|spec|varian|psd|vadens|value|^[es]\b",
    "time": r"time|date",
    "freq": r"freq|^f\b|^hz|period|omega",
    "dir": r"dir|theta|angle|bearing|from|toward|^to\b|^deg",
}
_FORMS = (
    "Give frequencies in hertz down the side and directions in degrees along the top, or the "
    "columns frequency_hz, waves_from_deg and density."
)


def read_csv(path: Path, *, stated: bool) -> Spectra:
    """m²/Hz/degree on hertz and degrees coming from, unless the table's own words differ."""
    table = read_table(path)
    table.warn_of_strays()
    columns = _named_columns(table)
    data, labels = _from_columns(table, columns) if columns else _from_matrix(table)
    words = " ; ".join([*table.remarks, *labels.values()])
    notes: list[str] = []
    blank_fills(data["efth"].values, notes)
    unit = unit_in(labels["efth"] if re.search("2.*(deg|rad)", plain(labels["efth"])) else words)
    factor, per = density_unit(unit)
    if factor != 1:
        notes.append(f"Densities in {unit} were converted to square metres.")
    frequency = _hertz(data["freq"].values, labels["freq"], words, notes)
    data = (data * factor).assign_coords(freq=frequency)
    if "dir" not in data.dims:
        return Spectra(data.rename(efth="energy"), notes)
    # Our own heading or format stands for our own convention. Any other table may have another.
    ours = stated or plain(labels["freq"] if columns else labels["efth"]).startswith("frequency hz")
    basis = "as a plain table has them" + ("" if ours else ", though this one does not say")
    directions = direction_claim(f"{words} ; direction {labels['dir']}")
    directions = directions or Claim("from", basis, sure=ours)
    if np.abs(data["dir"]).max() < 7 and re.search(r"\brad", plain(words)):
        data = data.assign_coords(dir=np.degrees(data["dir"].values))
    elif not per:
        per = Claim("degree", basis, sure=ours)
    if columns and data.sizes["dir"] > 1 and (data["efth"].count("dir") <= 1).all():
        if re.search("deg|rad", unit):
            raise InputError(f"It has only one direction for each frequency. {_FORMS}")
        present = data["efth"].notnull()
        heading = (present * polar(1, data["dir"])).sum("dir").where(present.any("dir"))
        data = xr.Dataset({"energy": data["efth"].sum("dir", min_count=1), "heading": heading})
    return Spectra(data, notes, directions, per)


def _hertz(values: np.ndarray, label: str, words: str, notes: list[str]) -> np.ndarray:
    label, words = plain(label), plain(words)
    if "omega" in label or re.search(r"ω|angular freq|rad\w*\s*(/\s*s|s-1|per s)(ec\w*)?\b", words):
        raise InputError("Its frequencies are angular. Give hertz, and densities per hertz.")
    if "period" in label and values.min() > 0:
        if not re.search(r"/\s*\(?hz|hz\s*-1|per h(ert)?z|m2 hz", words):
            raise InputError(
                "It is by period, and does not say that its densities are per hertz. State their "
                "unit in a title row, as m2/Hz/deg, or give frequencies."
            )
        notes.append("Periods were converted to frequencies.")
        return 1 / values
    if values.max() > _HIGHEST_FREQUENCY:
        raise InputError(
            f"Its frequencies reach {values.max():g}; waves lie below {_HIGHEST_FREQUENCY:g} Hz. "
            + _FORMS
        )
    return values


def _named_columns(table: Table) -> dict[str, int]:
    """Which column holds what, or nothing if the table is not laid out in named columns."""
    timed = table.time_columns() if table.headings else []  # `Table.times` joins them all
    found: dict[str, list[int]] = {"time": timed[:1]} if timed else {}
    for position in range(max((len(row.cells) for row in table.headings), default=0)):
        if position in timed:
            continue
        name = re.split(r"[(\[]", plain(table.heading(position)))[0].strip()
        kind = next((kind for kind, mark in _COLUMNS.items() if re.search(mark, name)), "other")
        found.setdefault(kind, []).append(position)
    if not found or max(map(len, found.values())) > 3:
        return {}
    if "freq" not in found:
        if {"efth", "dir"} <= set(found):
            raise InputError(f"It has no column of frequencies. {_FORMS}")
        return {}
    others = found.pop("other", [])
    if "efth" not in found and len(others) == 1:
        found["efth"] = others
    if "efth" not in found:
        if "dir" in found and not others:
            raise InputError(f"It has no column of densities. {_FORMS}")
        return {}
    for positions in found.values():
        if len(positions) > 1:
            names = " and ".join(repr(table.heading(position)) for position in positions)
            raise InputError(f"Its columns {names} seem to hold the same thing. Keep one.")
    return {kind: positions[0] for kind, positions in found.items()}


def _from_columns(table: Table, columns: dict[str, int]) -> tuple[xr.Dataset, dict[str, str]]:
    dims = [dim for dim in ("time", "freq", "dir") if dim in columns]
    labels = {kind: table.heading(position) for kind, position in columns.items()}
    axes, places = {}, []
    for dim in dims:
        if dim == "time":
            values = table.times(columns[dim])
        else:
            values, unit = _labels(table, table.cells(columns[dim]))
            labels[dim] += f" ({unit})"
        axes[dim], place = np.unique(values, return_inverse=True)
        places.append(place)
    shape = tuple(axis.size for axis in axes.values())
    check_size(int(np.prod(shape, dtype=float)), table.path)
    bins = np.ravel_multi_index(places, shape)
    density = table.column(columns["efth"], gaps="time" in dims)
    if np.isnan(density).all():
        raise InputError(f"Its column {labels['efth']!r} has no values. Fill it in.")
    efth = np.full(shape, np.nan)
    efth.flat[bins] = density
    if (clash := ~np.isclose(efth.flat[bins], density, atol=0, equal_nan=True)).any():
        raise InputError(
            f"The bin on line {table.rows[clash.argmax()].line} comes again with another value. "
            "Give each bin once, with a time column if there are several records."
        )
    # A table with one row for each frequency gives mean directions, and leaves most bins empty.
    if "time" not in dims and np.isnan(efth).any() and len(density) > shape[0]:
        row, column = np.argwhere(np.isnan(efth))[0]
        raise InputError(
            f"It has no row for {axes['freq'][row]:g} Hz and direction {axes['dir'][column]:g}. "
            "Give every pair of a frequency and a direction, with 0 where there are no waves."
        )
    return labelled({"efth": efth}, dims, **axes), labels


def _from_matrix(table: Table) -> tuple[xr.Dataset, dict[str, str]]:
    corner, top, side, values = table.matrix()
    if min(values.shape) < 2 or max(values.shape) < 3 or (values.shape[1] == 2 and not corner):
        raise InputError(f"It is no wave spectrum in any known format. {_FORMS}")
    if not table.headings and re.fullmatch(r"0?[.,]\d*[1-9]\d*", corner):
        raise InputError(f"It has no row of labels above its values. {_FORMS}")
    axes = [_labels(table, side), _labels(table, top)]
    largest = [np.abs(numbers).max() for numbers, _ in axes]
    by_period = "period" in corner.lower() and "freq" not in corner.lower()
    by_name = by_period and max(largest) <= 90  # periods and angles may then look alike
    if corner.lower().startswith("dir") if by_name else largest[0] > largest[1]:
        axes, values = axes[::-1], values.T
    (frequency, frequency_unit), (direction, direction_unit) = axes
    if (frequency == 0).sum() > 1 or 0 < frequency.min() < 1e-4 or np.abs(direction).max() > 720:
        raise InputError(f"Its first row and column do not look like labels. {_FORMS}")
    labels = {
        "efth": corner,
        "freq": "period" if by_period or frequency_unit == "s" else frequency_unit,
        "dir": direction_unit,
    }
    if "omega" in corner.lower():
        labels["freq"] = "omega"
    return labelled({"efth": values}, ("freq", "dir"), freq=frequency, dir=direction), labels


def _labels(table: Table, labels: list[tuple[int, str]]) -> tuple[np.ndarray, str]:
    """The numbers in labels such as 0.05, "10°", "dir_10" or "NNE", and the words around them."""
    points = _COMPASS.split()
    if all(text.lower() in points for _, text in labels):
        return np.array([22.5 * points.index(text.lower()) for _, text in labels]), ""
    numbers, words = {}, set()
    for line, text in labels:
        if text in numbers:
            continue
        match = re.fullmatch(r"([A-Za-z_= ]*)([+-]?[\d.,]+(?:[eE][+-]?\d+)?)\s*(\D*)", text)
        numbers[text] = table.number(line, match[2] if match else text)
        words.add(f"{match[1]} {match[3]}".strip() if match else "")
        if len(words) > 1:
            raise InputError(
                f"The labels {labels[0][1]!r} on line {labels[0][0]} and {text!r} on line {line} "
                "are written differently. Give plain numbers."
            )
    return np.array([numbers[text] for _, text in labels]), words.pop()
