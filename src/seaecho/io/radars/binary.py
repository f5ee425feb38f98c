"""What the binary formats share: a header whose counts are checked before memory is taken."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from seaecho.errors import InputError, warn
from seaecho.io.text import GZIP_MARK, read_bytes

MAX_FILE_BYTES = 2**29  # for one file, or all that are read at once; a real one takes 2 to 100 MB
_LEAST_ANGLE = 1e-6  # degrees, or 0.1 m; stray bytes mostly read as far less, or far too much


@dataclass(frozen=True)
class Header:
    """What a file says of itself.

    Attributes:
        time: Its time stamp, in UTC.
        duration: The seconds that it covers.
        offset: The byte at which its data start.
        size: The bytes that the whole file should hold.
        setup: The radar's settings, in which files must agree to be joined.
        details: Whatever else its format's reader needs.
        position: The radar's `latitude` and `longitude`, or nothing if they are not known.
    """

    path: Path
    time: np.datetime64
    duration: float
    offset: int
    size: int
    setup: dict[str, Any]
    details: dict[str, Any]
    position: dict[str, float]

    def __post_init__(self) -> None:
        if self.size > MAX_FILE_BYTES:
            raise InputError(
                f"The header of {self.path} describes {self.size / 2**20:,.0f} MiB of data; the "
                f"limit is {MAX_FILE_BYTES // 2**20} MiB. The file is damaged, or too large."
            )
        with self.path.open("rb") as stream:
            packed = stream.read(2) == GZIP_MARK
        if not packed:
            self._check_size(self.path.stat().st_size)

    def data(self) -> memoryview:
        """The bytes that follow the header."""
        content = read_bytes(self.path, limit=self.size)
        self._check_size(len(content))
        return memoryview(content)[self.offset :]

    def _check_size(self, size: int) -> None:
        if size != self.size:
            fault = "truncated" if size < self.size else "too long"
            raise InputError(
                f"{self.path} is {fault}: it has {size:,} bytes, and its header describes "
                f"{self.size:,}. Fetch it again, in binary mode."
            )


def check_field(path: Path, name: str, value: float, lowest: float, highest: float) -> None:
    """Refuse a header that holds an impossible value."""
    if not lowest <= value <= highest:
        raise InputError(
            f"The header of {path} gives {value:.10g} as {name}; it must be from {lowest:,.10g} "
            f"to {highest:,.10g}. The file is damaged, or is of another kind."
        )


def known_position(path: str | Path, latitude: float, longitude: float) -> dict[str, float]:
    """A file's position as attributes. There are none if it is junk, or zeros for "not set"."""
    angles = (abs(latitude), 90), (abs(longitude), 360)
    if not all(angle == 0 or _LEAST_ANGLE < angle <= most for angle, most in angles):
        warn(
            f"{path} has junk for the radar's position (latitude {latitude:.6g}, longitude "
            f"{longitude:.6g}), so it is taken to have none. The position in an antenna pattern "
            "or in the radar's other files is used, if there is one."
        )
        return {}
    return {"latitude": latitude, "longitude": longitude} if latitude or longitude else {}


def printable(text: bytes) -> str:
    """A header's text up to its first NUL, with nothing that a terminal would act on."""
    return "".join(chr(c) if 32 <= c < 127 else "?" for c in text.partition(b"\0")[0]).strip()
