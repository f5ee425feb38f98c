"""Users' text files, however they were saved, and the dates written in them."""

import codecs
import glob
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import numpy as np

from seaecho import checks
from seaecho.errors import InputError
from seaecho.io.workbook import ZIP_MARK, workbook_csv
from seaecho.io.zones import HOURS_AHEAD, Zone

Files = str | Path | Iterable[str | Path]

MAX_TEXT_BYTES = 2**30  # before and after decompression; ten years of SWAN spectra take 0.5 GB
GZIP_MARK = b"\x1f\x8b"

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_UNLIKE_DATES = (datetime(2000, 1, 1), datetime(2004, 3, 3))


def matching(files: Files) -> list[Path]:
    """The files that are named, with each pattern replaced by its matches."""
    found: list[Path] = []
    for each in files if isinstance(files, Iterable) and not isinstance(files, str) else [files]:
        checks.instance(each, "files", str | Path, "a file, a pattern with * or a list of files")
        name = os.fspath(each)
        if os.path.lexists(name) or not glob.has_magic(name):
            found.append(Path(name))
            continue
        # The folders that exist are meant as they are written, whatever brackets they hold.
        root = next(folder for folder in Path(name).parents if os.path.lexists(folder))
        matches = glob.glob(str(Path(name).relative_to(root)), root_dir=root, recursive=True)  # noqa: PTH207
        if not matches:
            raise InputError(f"No file matches {name}. Check the pattern and its folder.")
        found += [root / match for match in sorted(matches)]
    if not found:
        raise InputError("files is empty. Give at least one file.")
    return list(dict.fromkeys(found))


def read_text(path: str | Path, *, limit: int = MAX_TEXT_BYTES, head: bool = False) -> str:
    """What `read_bytes` gives, as text with plain newlines."""
    return decoded(read_bytes(path, limit=limit, head=head), path, head=head)


def read_bytes(path: str | Path, *, limit: int = MAX_TEXT_BYTES, head: bool = False) -> bytes:
    """The decompressed content of a file, or with `head` just its first `limit` bytes.

    The content of an Excel workbook is its table, as CSV.
    """
    file = Path(path)
    try:
        if file.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        too_large = not head and file.stat().st_size > limit
        with file.open("rb") as raw:
            stream: io.BufferedIOBase = raw
            if raw.peek(2).startswith(GZIP_MARK):
                stream = gzip.GzipFile(fileobj=raw)
            elif raw.peek(4).startswith(ZIP_MARK) and not too_large:
                most = MAX_TEXT_BYTES if head else limit
                stream = io.BytesIO(workbook_csv(file, limit=most, head=head))
            content = bytearray()
            while not too_large and (piece := stream.read(min(limit, 2**24))):
                content += piece
                if head:
                    break
                too_large = len(content) > limit
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check its name and folder.") from None
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path} is a damaged gzip file ({error}). Fetch it again.") from None
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None
    if too_large:
        raise InputError(
            f"{path} holds more than the limit of {limit / 2**20:,.4g} MiB for such a file. "
            "Check that it is the right one, or split it."
        )
    if not content:
        raise InputError(f"{path} is empty. Check that it was saved or fetched in full.")
    return bytes(content)


def decoded(content: bytes, path: str | Path, *, head: bool = False) -> str:
    """Bytes as text. The `head` of a file may end in the middle of a character."""
    wide = _wide_encoding(content)
    try:
        text = codecs.getincrementaldecoder(wide or "utf-8")().decode(content, final=not head)
    except UnicodeDecodeError:
        if wide:
            raise InputError(f"{path} is not text, or is damaged. Save it as UTF-8.") from None
        # Numbers and keys are ASCII in every code page, so the choice touches only remarks.
        text = content.decode("cp1252", errors="replace")
    if _CONTROL.search(text, 0, 2**16):
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(
                f"{path} is an old (.xls) or password-protected workbook. Save it as .xlsx or CSV."
            )
        raise InputError(f"{path} is a binary file, not text. Save it as plain text or CSV.")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\r" in text:
        text = re.sub(r"\r+\n|\r", "\n", text)
    if not text or text.isspace():
        raise InputError(f"{path} is empty. Check that it was saved or fetched in full.")
    return text


def in_code_page(content: bytes) -> bool:
    """Whether text is in a legacy code page, which `decoded` takes to be Windows-1252."""
    return not _wide_encoding(content) and content.decode(errors="replace").encode() != content


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, told by its mark or by where mostly ASCII text leaves its zeros."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:4096]
    zeros = tuple(2 * start[i::4].count(0) > len(start[i::4]) for i in range(4))
    patterns: dict[tuple[bool, ...], str] = {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }
    return patterns.get(zeros)


def parse_time(
    value: object, name: str = "time", *, day_first: bool | None = None, zone: Zone | None = None
) -> np.datetime64:
    """A moment in UTC, to the second. A time that names no zone is in `zone`, or else in UTC.

    A date such as 01/02/2024 is refused, unless `day_first` says how to read it.
    """
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[s]").item()
    if isinstance(value, str):
        value = _spelled_time(value, name, day_first)
    if not isinstance(value, date) or value != value:  # pandas' NaT is a date unequal to itself
        raise InputError(f"{name} is {value!r:.60}, not a date. Write it as 2024-02-01T09:00Z.")
    if not 1700 <= value.year <= 2250:
        raise InputError(f"{name} is in the year {value.year}; it must be from 1700 to 2250.")
    if isinstance(value, datetime) and value.tzinfo is None and zone:
        value = value.replace(tzinfo=zone())
        if value.utcoffset() != value.replace(fold=1).utcoffset():
            raise InputError(f"{name} is ambiguous, since the clocks change then. Give it in UTC.")
    if isinstance(value, datetime) and value.tzinfo is not None:
        value = value.astimezone(UTC).replace(tzinfo=None)
    return np.datetime64(value, "s")


def _spelled_time(text: str, name: str, day_first: bool | None) -> datetime:
    text = " ".join(text.split())
    remedy = "Write the year first, as in 2024-02-01T09:00Z."
    try:
        return datetime.fromisoformat(text.upper())
    except ValueError:
        pass
    from dateutil import parser, tz

    def zone(label: str | None, offset: int | None) -> object:
        if offset is None and label and label not in HOURS_AHEAD:
            raise InputError(
                f"{name} is {text!r}, and the zone {label} is ambiguous. Give UTC, or an offset "
                "such as +01:00."
            )
        offset = 3600 * HOURS_AHEAD[label] if offset is None and label else offset
        return None if offset is None else tz.tzoffset(None, timedelta(seconds=offset))

    # dateutil reads UTC+1 the POSIX way, as an hour behind; people mean an hour ahead.
    plain = re.sub(r"(?i)\s*(UTC|GMT)\s*(?=[+-]\d)", " ", text)
    if re.match(r"\d{4}", plain):
        day_first = False
    orders = (False, True) if day_first is None else (day_first, day_first)
    try:
        # Whatever the text leaves open shows as a difference between these two readings.
        first, second = (
            parser.parse(plain, default=default, dayfirst=order, tzinfos=zone)
            for default, order in zip(_UNLIKE_DATES, orders, strict=True)
        )
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(f"{name} is {text!r:.60}, which is not a date. {remedy}") from None
    if first != second and (first.day, first.month) == (second.month, second.day):
        raise InputError(
            f"{name} is {text!r}, which is ambiguous: {second:%d %B} or {first:%d %B}. {remedy}"
        )
    if first != second or str(first.year) not in text:
        raise InputError(f"{name} is {text!r}; it needs a day, a month and a full year. {remedy}")
    return first
