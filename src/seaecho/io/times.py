"""Times as people record them: in one column or several, as counts of days, or in a file's name.

Each form is spelled out as text, and `parse_time` reads that.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

import numpy as np

from seaecho.errors import InputError, warn
from seaecho.io.text import parse_time
from seaecho.io.zones import ZONE_LABEL, Zone, zone_in

Column = tuple[str, list[str]]  # a heading, and the text under it

DATE = re.compile(r"(?i)\d{1,4}([-/.]\d\d?[-/.]|[-/ ][a-z]{3,9}[-/ ])\d|\d{8}[T ]\d")
CLOCK = re.compile(r"(?i)\d\d?(:\d\d|h(?![a-z])| ?[ap]\.?m\b)")
DOUBT = "doubtful time"  # the kind of the warnings given here

_ABOUT_TIME = re.compile(rf"(?i){ZONE_LABEL}|\b(times|dates|local time|time ?(is|in|base))\b")
_TIME_OF_DAY = re.compile(r"(?i)\d[:hT]\d|\d{8} ?\d\d|\d ?[ap]m")
# The heading of a whole date or time, such as "valid time" but not "time step".
_STAMP = (
    r"t( utc.*)?|(utc|gmt|epoch|unix|m?jd)( .*)?|"
    r"((valid|utc|gmt|local|unix|posix|excel|matlab|obs|start) ?|m)?"
    r"(date ?time|time ?stamp|times?|date(num)?)"
    r"(?! (step|res|int|span|len|bnds|bounds|av|mean|series))( .*)?"
)
# In order: "mm" is the month the first time, and the minute the second.
_PARTS = {
    "zone": "time ?zone|tz|zone|utc offset",
    "noon": "am ?pm",
    "year": "year|yr|yy|yyyy",
    "month": "month|mon|mo|mm",
    "day of year": "doy|yday|year ?day|day of year|julian day",
    "day": "day|dd|dy",
    "hour": "hour|hours|hr|hh",
    "minute": "minute|minutes|min|mn|mi|mm",
    "second": "second|seconds|sec|ss",
}
# A part's name may have a zone or a unit after it, but second_order is no time.
_PART = r"(utc |local )?({})( (local|lt|utc|\w\w\w?t|\d+|h|s|min|hh|mm|ss)\b.*)?"
_SECONDS_IN = {"days?": 86400, "h(ours?|rs?)?": 3600, "min(ute)?s?": 60, "s(ec(ond)?s?)?": 1}
_EXCEL, _UNIX = "1899-12-30", "1970-01-01"
# A count's size tells its kind: its limits, the seconds in one, and its value on a known day.
_COUNTS = {
    "Excel": (32_874, 54_789, 86400, 0, _EXCEL),  # from 1990 to 2050
    "MATLAB": (693_962, 803_535, 86400, 719_529, _UNIX),  # from 1900 to 2200
    "Julian": (2_415_020, 2_524_593, 86400, 2_440_587.5, _UNIX),
    **{f"Unix {n}": (9.4e8 * n, 2.2e9 * n, 1 / n, 0, _UNIX) for n in (1, 1e3, 1e6, 1e9)},  # to 2040
}

_RENAME = "Name the files as in north_20240201T0900Z.csv, or give them a column named time."
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
# In a file's name: 20240201 or 2024-2-1; 01.02.2024 or 1Feb2024; or seconds since 1970.
_DATE_IN_NAME = re.compile(
    r"(?<!\d)(?:(?P<y>(?:19|20)\d\d)[-_.]?(?P<m>\d\d|(?<=\D)\d(?=\D))[-_.]?"
    r"(?P<d>\d\d|(?<=\D)\d(?!\d))(?=(?:\d\d){0,3}(?!\d))"
    rf"|(?<![a-z])(?P<words>\d\d?(?:[-_.]\d\d?[-_.]|[-_ ]?(?:{_MONTH})[a-z]*[-_ ]?)20\d\d)(?!\d)"
    r"|(?P<unix>1[0-8]\d{8})(?:\d{3})?(?!\d))",
    re.IGNORECASE,
)
# Digits in a name that are no time, as in 13MHz, 20km or UTC+8.
_QUANTITY = re.compile(
    r"(?i)(?<![a-z\d])(\d\d?([.,p]\d+)?[-_ ]?mhz"
    r"|\d+([.,p]\d+)?(k?hz|k?m|deg|min|db|kw|bins?|pts?))(?![a-z])|(utc|gmt) ?[-+][\d:]+"
)
# A time of day in a name: T0900, 09-00-30, 9h30 or 9pm, perhaps with an offset such as +0100.
_CLOCK_IN_NAME = re.compile(
    r"(?<![a-z\d])T?(?P<h>\d\d|\d(?=[h:]|(?:[-_.]?\d\d){0,2}[-_ ]?[ap]m))"
    r"(?:(?P<mark>[-_:h.]?)(?P<m>[0-5]\d)(?:(?:(?P=mark)|m)(?P<s>[0-5]\d)(?:s|\.\d+)?|m(?:in)?)?)?"
    r"(?P<unit>h(?:rs)?)?(?:[-_ ]?(?P<noon>[ap]m)(?![a-z]))?(?!\d)"
    r"(?(m)|(?!(?!z|utc|[a-z]{2,3}t)[a-z]))"  # no letters but a zone's follow a bare hour
    r"(?P<offset>[-+](?:0\d|1[0-4])(?::?(?:00|30|45))?(?![\da-z]))?",
    re.IGNORECASE,
)


def time_columns(headings: Iterable[object], cells: Iterable[str] = ()) -> dict[int, str]:
    """The positions of the columns that make up the time, and the part that each one holds.

    A "stamp" is a date, a time of day or both. It is told by its heading, or by its first cell.
    """
    found: dict[int, str] = {}
    texts = dict(enumerate(cells))
    for position, heading in enumerate(headings):
        words = _words(re.sub(r"^\w+\.(?=[^\W\d])", "", str(heading)))  # without a struct's name
        text = texts.get(position, "")
        free = (part for part in _PARTS if part not in found.values())
        part = next((p for p in free if re.fullmatch(_PART.format(_PARTS[p]), words)), None)
        if DATE.match(text) or CLOCK.match(text) or (not part and re.fullmatch(_STAMP, words)):
            part = "stamp"
        if part:
            found[position] = part
    return found if {"stamp", "year"} & set(found.values()) else {}


def read_times(
    columns: Sequence[Column],
    path: str | Path,
    remarks: Iterable[str] = (),
    lines: Sequence[int] = (),
) -> np.ndarray | None:
    """Each row's time in UTC, from the columns that make it up; None if it is only a number.

    A time that names no zone takes that of the headings, or else of a remark or the file's name.
    """
    rows = list(zip(*(cells for _, cells in columns), strict=True))
    first: dict[tuple, int] = {}  # many rows may share a time, which is read only once
    for n, row in enumerate(rows):
        first.setdefault(row, n)
    columns = [(heading, [row[n] for row in first]) for n, (heading, _) in enumerate(columns)]
    roles = time_columns((heading for heading, _ in columns), rows[0] if rows else ())
    stamps = [column for n, column in enumerate(columns) if roles.get(n, "stamp") == "stamp"]
    parts = {role: columns[n] for n, role in roles.items()}
    if (spelled := _spelled(stamps, parts, path)) is None:
        return None
    headings, texts = spelled
    said = filter(_ABOUT_TIME.search, remarks)
    zone = zone_in(headings, f"A heading of {path}", heading=True)
    zone = zone or zone_in(" ".join(said), f"A remark in {path}") or _zone_of_name(Path(path))
    stated = re.search(r"(?i)(?<![a-z/.-])(dd\W?mm|mm\W?dd)\W?yy", headings)
    order = stated[1][0] in "dD" if stated else day_first(texts)
    known = {}
    for row, text in zip(first, texts, strict=True):
        where = f"The time on line {lines[first[row]]} of {path}" if lines else f"A time in {path}"
        known[row] = parse_time(text, where, day_first=order, zone=zone)
    return np.array([known[row] for row in rows])


def day_first(texts: Iterable[str]) -> bool | None:
    """One date such as 25/04/2012 settles the order of day and month for all."""
    pairs = [m for text in texts if (m := re.search(r"(?<!\d)(\d\d?)\D(\d\d?)\D\d{4}", text[:80]))]
    pairs = [pair for pair in pairs if not re.search(r"\d{4}\D*$", pair.string[: pair.start()])]
    orders = {int(pair[1]) > 12 for pair in pairs if max(map(int, pair.groups())) > 12}
    return orders.pop() if len(orders) == 1 else None


def time_in_name(path: Path, *, day_first: bool | None = None) -> np.datetime64 | None:
    """The time in a name such as north_20240201T0900.csv, in UTC."""
    where = f"The time in the name of {path}"
    for match in _DATE_IN_NAME.finditer(path.name):
        if match["unix"]:
            return np.datetime64(int(match["unix"]), "s")
        with suppress(ValueError):
            day = (match["words"] or "").replace("_", "-") or date(*map(int, match.group(*"ymd")))
            break
    else:
        return None
    before, after = (_QUANTITY.sub("", x) for x in path.name.split(match[0], 1))
    clock = _clock_in_name(before, after, where)
    zone = _zone_of_name(path)
    text = f"{day} {_clock_text(clock, after, where)}" if clock else str(day)
    return parse_time(text, where, day_first=day_first, zone=zone)


def _clock_in_name(before: str, after: str, where: str) -> re.Match[str] | None:
    """The time of day, from the parts of a name on each side of its date.

    Bare digits are a time only after the date, and a bare hour only straight after it.
    """
    early, clocks = (
        [c for c in _CLOCK_IN_NAME.finditer(x) if int(c["h"]) < 24] for x in (before, after)
    )
    near = [c for c in clocks if not after[: c.start()].strip("-_. ")]
    marked = [c for c in clocks + early if re.search("(?i)[t:hm]", c[0])]  # as T0900 and 9h are
    full = [c for c in clocks if c["m"]]  # with minutes
    likeliest = [c for c in near if c["m"]] or marked or full or near
    if likeliest[1:]:
        raise InputError(f"{where} is ambiguous: {likeliest[0][0]} or {likeliest[1][0]}. {_RENAME}")
    clock = likeliest[0] if likeliest else None
    if clock:
        rivals = [c[0] for c in near + marked + full if c is not clock]
    else:
        rivals = re.findall(r"(?i)(?<![a-z\d])\d{1,6}(?![\da-z])", f"{after} {before}")
    if rivals and not (clock in near and clock in marked and clock in full):
        taken = clock[0] if clock else "midnight"
        warn(f"{where} is taken to be {taken}, and not {rivals[0]}. {_RENAME}", kind=DOUBT)
    return clock


def _clock_text(clock: re.Match[str], after: str, where: str) -> str:
    stray = not clock["noon"] and re.search(r"(?i)(?<![a-z])p\.?m(?![a-z])", after)
    if stray and int(clock["h"]) < 12:
        raise InputError(f"{where} is ambiguous: {clock[0]}, with {stray[0]} beside it. {_RENAME}")
    offset = clock["offset"] or ""
    if offset.startswith("-") and not re.fullmatch(r"T(\d{6}|.*:.*)-\d\d:?\d\d", clock[0]):
        raise InputError(
            f"{where} is ambiguous: {offset} may be a zone, or the end of the record. Write a zone "
            f"as UTC{offset}, and set off anything else with _."
        )
    return "{h}:{m}:{s} ".format(**clock.groupdict("00")) + (clock["noon"] or "") + offset


def _zone_of_name(path: Path) -> Zone | None:
    return zone_in(path.name, f"The name of {path}")


def _words(heading: str) -> str:
    return " ".join(re.findall(r"[a-z]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).lower()))


def _numbers(cells: Sequence[str]) -> np.ndarray | None:
    with suppress(ValueError):
        return np.array([float(cell.replace(",", ".")) for cell in cells])
    return None


def _unit(heading: str) -> float | None:
    """The seconds in the unit that a heading names."""
    words = _words(heading)
    return next((n for unit, n in _SECONDS_IN.items() if re.search(rf"\b({unit})\b", words)), None)


def _spelled(stamps: list[Column], parts: dict[str, Column], path: str | Path) -> Column | None:
    """Each row's date and time of day as one text, under the headings that they came from."""
    # Of two clocks, that in UTC is the surer.
    stamps = sorted(stamps, key=lambda column: not re.search(r"(?i)(utc|gmt)(?! ?[-+])", column[0]))
    read = [(column, _dates(*column, path)) for column in stamps]
    dated = [(heading, texts) for (heading, _), texts in read if texts]
    clock = parts.get("hour") or next((column for column, texts in read if not texts), None)
    if built := _from_parts(parts, path):
        dated.append(built)
    if not dated and clock and CLOCK.match(clock[1][0]):
        if not (match := _DATE_IN_NAME.search(Path(path).name)) or not match["y"]:
            raise InputError(f"{path} has times of day, but no date. Add a column named date.")
        dated = [("", ["-".join(match.group(*"ymd"))] * len(clock[1]))]
    if not dated:
        return None
    # A date that always has midnight with it still lacks its time of day.
    days = [(x, [re.sub(r"[T ]00?:00(:00)?$", "", text) for text in texts]) for x, texts in dated]
    timed = [x for x, day in zip(dated, days, strict=True) if any(map(_TIME_OF_DAY.search, day[1]))]
    pieces = [timed[0] if timed else dated[0]]
    if clock and not timed:
        pieces = [days[0], (clock[0], _clocks(*clock, parts, path))]
    endings = [parts[part] for part in ("noon", "zone") if part in parts]
    rows = zip(*(cells for _, cells in pieces + endings), strict=True)
    return " ; ".join(heading for heading, _ in pieces[::-1]), [" ".join(row) for row in rows]


def _from_parts(parts: dict[str, Column], path: str | Path) -> Column | None:
    """The dates in columns of the year, and of the month and day or the day of the year."""
    heading = " ; ".join(column[0] for part, column in parts.items() if part != "stamp")
    if {"year", "month", "day"} <= set(parts):
        rows = zip(*(parts[x][1] for x in ("year", "month", "day")), strict=True)
        return heading, ["-".join(re.sub(r"[.,]0*$", "", x).zfill(2) for x in row) for row in rows]
    if {"year", "day of year"} <= set(parts):
        starts = [str(parse_time(f"{x[:4]}-01-01", f"A year in {path}")) for x in parts["year"][1]]
        days = _numbers(parts["day of year"][1])
        return None if days is None else (heading, _after(starts, 86400 * (days - 1), path))
    return None


def _after(start: str | list[str], seconds: np.ndarray, path: str | Path) -> list[str]:
    if not (np.abs(seconds) < 1e11).all():
        raise InputError(f"{path} has a time that is missing, or far out of range. Mend it.")
    return (np.array(start, "M8[s]") + seconds.round().astype("m8[s]")).astype(str).tolist()


def _dates(heading: str, cells: Sequence[str], path: str | Path) -> list[str] | None:
    """A column's cells as dates, if they are dates or counts from a known day."""
    if (values := _numbers(cells)) is None:
        return None if CLOCK.match(cells[0]) else list(cells)
    words, unit = _words(heading), _unit(heading.partition(" since ")[0])
    if unit and (start := re.search(r"(?i)since[ _]([^)\]]+)", heading)):
        origin = str(parse_time(start[1], f"The origin in the heading {heading!r} of {path}"))
        return [f"{text}Z" for text in _after(origin, values * unit, path)]
    # Digits such as 20240201 or 202402010900.
    whole = [re.sub(r"\.0*$", "", cell) for cell in cells]
    if all(re.fullmatch(r"(19|20)\d\d(0\d|1[0-2])[0-3]\d([0-2]\d(\d\d){0,2})?", x) for x in whole):
        return [f"{x[:8]}T{x[8:]}".rstrip("T") for x in whole]
    if "mjd" in words:
        return _after("1858-11-17", values * 86400, path)
    size = np.nanmedian(values) if np.isfinite(values).any() else 0
    kinds = (name for name, (low, high, *_) in _COUNTS.items() if low < size < high)
    kind = "Unix 1" if size < 1e10 and re.search("unix|posix", words) else next(kinds, "")
    sure = kind != "Excel" or re.search("excel|date|day", words)
    if not kind or "gps" in words or (unit and not kind.startswith("Unix") and unit != 86400):
        return None
    *_, seconds, zero, origin = _COUNTS[kind]
    texts = _after(origin, (values - zero) * seconds, path)
    if not sure:
        warn(
            f"{heading!r} in {path} is read as Excel's day numbers, so {cells[0]} is {texts[0]}. "
            f"To settle it, head the column as in 'time (days since {_EXCEL})' or 'time (s)'.",
            kind=DOUBT,
        )
    return [text + "Z" * kind.startswith("Unix") for text in texts]


def _clocks(
    heading: str, cells: Sequence[str], parts: dict[str, Column], path: str | Path
) -> list[str]:
    """A column's cells as times of day, with any minutes and seconds from columns of their own."""
    if (values := _numbers(cells)) is None:
        return list(cells)
    unit = _unit(heading.replace("hh", "h"))
    digits = max(map(len, cells)) if all(map(str.isdecimal, cells)) else 0
    if digits in (3, 4, 6) and unit in (None, 3600):  # as in 0900 or 090000
        return [":".join(re.findall("..", cell.zfill(max(digits, 4)))) for cell in cells]
    seconds = values * (unit or 86400)  # Excel keeps a time of day as a fraction of a day
    for part, length in (("minute", 60), ("second", 1)):
        if part in parts:
            more = _numbers(parts[part][1])
            seconds = seconds + length * (np.nan if more is None else more)
    if not ((seconds >= 0) & (seconds < 86400)).all():
        raise InputError(
            f"{heading!r} in {path} is ambiguous, or holds no times of day. Write them as 09:00, "
            "or give their unit, as in time (h)."
        )
    return [text[11:] for text in _after(_UNIX, seconds, path)]
