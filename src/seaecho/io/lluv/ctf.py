"""The text of an LLUV file: `%Key: value` lines and tables (the Columnar Table Format, CTF)."""

import functools
import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from seaecho.errors import InputError
from seaecho.io.text import parse_time, read_text

KINDS = {"rdls": "radials", "elps": "ellipticals", "tots": "totals"}
NO_VALUE = 999.0
_HEAD_BYTES, _MAX_BYTES = 2**15, 2**27
_KEY = re.compile(r"^[ \t]*%(\w+):(.*)", re.MULTILINE)
_HUGE = 1e9  # no value in a sound file is so great
_KEPT = ("TableRows", "TableColumnTypes", "RangeCells", "SiteSource")  # few, for years of files
_SECONDS = {"sec": 1, "min": 60, "hou": 3600}
# Each key's attribute, the factor to SI units, and the unit that follows its number.
NUMBERS = {
    "RangeResolutionMeters": ("cell_size", 1, ""),
    "RangeResolutionKMeters": ("cell_size", 1e3, ""),
    "AntennaBearing": ("antenna_bearing", 1, " True"),
    "AngularResolution": ("bearing_step", 1, " Deg"),
    "TransmitCenterFreqMHz": ("frequency", 1e6, ""),
    "RangeCellZero": ("direct_cell", 1, ""),
    "GridSpacing": ("cell_size", 1e3, " km"),
    "AveragingRadius": ("radius", 1e3, " km"),
}


@dataclass(frozen=True)
class Header:
    """What a file says before its first table. `attrs` are those of its dataset."""

    path: Path
    kind: str  # one of the values of KINDS
    time: np.datetime64  # UTC
    attrs: dict[str, Any]
    keys: dict[str, str]


def recognises(start: bytes) -> bool:
    """Whether a file with these first bytes is in the Columnar Table Format."""
    plain = start[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return plain.startswith(b"%") and (b"%CTF" in plain or b"%FileType:" in plain)


def read_header(path: Path) -> Header:
    """The checked header of an LLUV file, whose rows stay on disk."""
    text = read_text(path, limit=_HEAD_BYTES, head=True)
    if not recognises(text.encode()):
        raise InputError(f"{path} is not an LLUV file (.ruv, .euv or .tuv), which starts %CTF.")
    text, table, _ = text.partition("%TableStart")
    keys = {key: value.partition("%%")[0].strip() for key, value in _KEY.findall(text)}
    keys["SiteSource"] = "".join(re.findall(r"%SiteSource:.*\n", text))  # one line for each site
    words = keys.get("FileType", "").split()
    if not table:
        raise InputError(f"{path} is cut short: it ends before its table. Fetch it again.")
    if len(words) < 2 or words[0] != "LLUV" or words[1] not in KINDS:
        raise InputError(
            f"{path} is of the type {' '.join(words)!r:.40}, and holds no radials, ellipticals or "
            "totals (LLUV rdls, elps or tots)."
        )
    kind = KINDS[words[1]]
    attrs = _attributes(path, keys, kind)
    kept = {key: value for key, value in keys.items() if key.endswith(_KEPT)}
    return Header(path, kind, _time(path, keys), attrs, kept)


def _numbers(path: Path, keys: dict[str, str], key: str, count: int = 1) -> list[float]:
    if key not in keys:
        raise InputError(f"{path} has no %{key} line, so it cannot be used.")
    try:  # names are quoted, and a comma may follow a number's decimals
        words = re.sub(r'"[^"]*"|(\.\d+),', r"\1 ", keys[key]).split()
        values = [float(word) for word in words[:count]]
    except ValueError:
        values = []
    if len(values) < count or not all(abs(value) < _HUGE for value in values):
        raise InputError(f"{path} is damaged: its %{key} is {keys[key]!r:.60}.")
    return values


def _attributes(path: Path, keys: dict[str, str], kind: str) -> dict[str, Any]:
    numbers = functools.partial(_numbers, path, keys)
    site = keys.get("Site", "").replace('"', " ").split()
    if not site:
        raise InputError(f"{path} names no site: its %Site line is missing or empty.")
    attrs: dict[str, Any] = {"site": site[0]}
    places = {"origin" if kind == "totals" else "radar": "Origin"}
    if kind == "ellipticals":
        places["transmitter"] = "TransmitterLocation"
    for name, key in places.items():
        latitude, longitude = numbers(key, 2)
        if abs(latitude) > 90 or abs(longitude) > 360:
            raise InputError(f"{path}: %{key} is {keys[key]!r:.60}, not a latitude and longitude.")
        attrs |= {f"{name}_latitude": latitude, f"{name}_longitude": longitude}
    for key, (name, factor, _) in NUMBERS.items():
        if keys.get(key):
            attrs[name] = round(numbers(key)[0] * factor, 6)
    if len(coverage := keys.get("TimeCoverage", "").lower().split()) > 1:
        if coverage[1][:3] not in _SECONDS:
            raise InputError(f"{path}: the unit of %TimeCoverage, {coverage[1]!r:.20}, is unknown.")
        attrs["duration"] = numbers("TimeCoverage")[0] * _SECONDS[coverage[1][:3]]
    if (pattern := keys.get("PatternType", "").lower()) in ("measured", "ideal"):
        attrs["pattern_type"] = pattern
    attrs["manufacturer"] = keys.get("Manufacturer") or "an unnamed maker"
    if keys.get("RadialSite"):
        attrs["receiver_site"] = keys["RadialSite"]
    for key, usual in (("UVUnits", 0.01), ("XYUnits", 1000)):
        if key in keys and numbers(key) != [usual]:
            raise InputError(f"{path} has %{key} {keys[key]!r:.40}; only cm/s and km are read.")
    return attrs


def _time(path: Path, keys: dict[str, str]) -> np.datetime64:
    """%TimeZone is in hours east of Greenwich, and already includes any daylight saving."""
    stamp = _numbers(path, keys, "TimeStamp", 6)
    universal = re.fullmatch('"?(UTC|GMT)["+0. ]*', keys.get("TimeZone", ""))
    offset = 0 if universal else _numbers(path, keys, "TimeZone")[0]
    if abs(offset) > 14:
        raise InputError(f"{path} is damaged: its %TimeZone is {offset:g} hours from UTC.")
    try:
        year, month, day, hour, minute, second = map(int, stamp)
        local = datetime(year, month, day, hour, minute, second)
        return parse_time(local - timedelta(minutes=round(60 * offset)))
    except (ValueError, OverflowError):
        raise InputError(f"{path}: %TimeStamp is {keys['TimeStamp']!r:.60}, not a date.") from None


def read_columns(header: Header) -> tuple[dict[str, np.ndarray], str]:
    """The columns of a file's first table by name, and the text that follows the table."""
    path, keys = header.path, header.keys
    text = read_text(path, limit=_MAX_BYTES).partition("%TableStart")[2]
    table, closed, rest = text.partition("%TableEnd")
    rows = [row for line in table.split("\n")[1:] if (row := line.strip()) and row[0] != "%"]
    stated = keys.get("TableRows", str(len(rows)))
    if not closed or not re.search(r"^\s*%End\b", rest, re.MULTILINE):
        where = "before its %End line" if closed else f"after {len(rows)} of {stated:.12} rows"
        raise InputError(f"{path} is cut short: it ends {where}. Fetch it again.")
    if stated.lstrip("0") != str(len(rows)).lstrip("0"):
        raise InputError(f"{path} is damaged: it has {len(rows)} rows, and states {stated:.12}.")
    names = keys.get("TableColumnTypes", "").split()
    if not names or len(set(names)) < len(names):
        raise InputError(f"{path} is damaged: %TableColumnTypes must name each column once.")
    try:
        values = np.loadtxt(rows, comments="%", ndmin=2) if rows else np.empty((0, len(names)))
    except ValueError:
        values = np.empty((0, 0))
    if values.shape[1] != len(names) or (np.abs(values) > _HUGE).any():
        wrong = next((n for n, row in enumerate(rows) if not _sound(row, len(names))), 0)
        raise InputError(
            f"{path} is damaged: row {wrong + 1} of its table is not {len(names)} numbers, but "
            f"{' '.join(rows[wrong].split())!r:.200}."
        )
    return dict(zip(names, values.T, strict=True)), rest


def _sound(row: str, count: int) -> bool:
    try:
        values = [float(word) for word in row.partition("%")[0].split()]
    except ValueError:
        return False
    return len(values) == count and all(abs(v) <= _HUGE or math.isnan(v) for v in values)
