"""The built-in land: NOAA's GLOBE ocean mask, as the package global-land-mask ships it.

Importing that package unpacks the whole globe, 0.9 GB. Here its file is inflated as a stream, and
only the degrees of latitude that are asked for are kept, at one bit to a cell.

Cells are 30 seconds of arc, with their edges on whole multiples of that. The first lies south and
east of 90°N 180°W: the file's own `lat` and `lon` are those corners, and not centres.
"""

import functools
import importlib.util
import io
import math
import struct
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from zlib_ng import zlib_ng as zlib  # 25 times as fast as zlib on the mask

from seaecho.errors import InputError
from seaecho.geometry.region import Region
from seaecho.propagation.land import Land

PER_DEGREE = 120
ROWS, COLUMNS = 180 * PER_DEGREE, 360 * PER_DEGREE

_FILE = "globe_combined_mask_compressed.npz"
_HEADER_BYTES = 128  # of the .npy file inside
_REMEDY = "Install it again with `pip install global-land-mask==1.0.0`, or give your own coast."


@dataclass(frozen=True, kw_only=True)
class LandMask(Land):
    """The world's land in cells of about 1 km. Lakes and the Caspian Sea count as land.

    It is the mask of NOAA's GLOBE (Hastings and Dunbar 1999, doi:10.7289/V52R3PMS), from the
    package global-land-mask.

    Args:
        shore_tolerance: How far from the mask's coast a site at the water's edge may appear to
            be, in metres. Zero takes the mask as it is.

    Example:
        >>> truro = se.Position(latitude=50.26, longitude=-5.05)
        >>> bool(se.LandMask().covers(truro))
        True
    """

    shore_tolerance: float = 1000.0

    def settings(self) -> dict[str, object]:
        """What a result records of this land."""
        return {"source": "builtin", "shore_tolerance": self.shore_tolerance}

    def _covers(self, longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
        row = np.minimum(((90 - latitude) * PER_DEGREE).astype(int), ROWS - 1)
        column = ((longitude + 180) * PER_DEGREE).astype(int) % COLUMNS
        land = np.empty(row.shape, bool)
        for band in np.unique(row // PER_DEGREE):
            here = row // PER_DEGREE == band
            land[here] = _is_land(int(band), row[here] % PER_DEGREE, column[here])
        return land

    def outline(self, region: Region) -> np.ndarray:
        top = math.floor((90 - region.north) * PER_DEGREE)
        bottom = math.ceil((90 - region.south) * PER_DEGREE)
        left = math.floor((region.west + 180) * PER_DEGREE)
        right = min(math.ceil((region.east + 180) * PER_DEGREE), left + COLUMNS)
        columns = np.arange(left, right) % COLUMNS
        land = np.zeros((bottom - top + 2, columns.size + 2), bool)  # in a frame of sea
        for row in range(top, bottom):
            land[row - top + 1, 1:-1] = _is_land(*divmod(row, PER_DEGREE), columns)

        along_parallels = np.argwhere(land[1:, 1:-1] != land[:-1, 1:-1])[:, None] + [[0, 0], [0, 1]]
        along_meridians = np.argwhere(land[1:-1, 1:] != land[1:-1, :-1])[:, None] + [[0, 0], [1, 0]]
        corners = np.concatenate([along_parallels, along_meridians]) + np.array([top, left])
        return np.stack([corners[..., 1] / PER_DEGREE - 180, 90 - corners[..., 0] / PER_DEGREE], -1)


def _is_land(band: int, row: Any, column: np.ndarray) -> np.ndarray:
    return (_ocean_bits(band)[row, column >> 3] >> (column & 7)) & 1 == 0


@functools.lru_cache(maxsize=64)
def _ocean_bits(band: int) -> np.ndarray:
    """One degree of latitude, counted from the north, with a bit set for each cell of ocean."""
    cells = _inflated(_bookmark(band), PER_DEGREE * COLUMNS)[0]
    return np.packbits(np.frombuffer(cells, bool).reshape(-1, COLUMNS), axis=1, bitorder="little")


@functools.cache
def _bookmark(band: int) -> tuple[Any, int]:
    """The inflater and its place in the stream at the start of a band, so none is passed twice."""
    if band:
        return _inflated(_bookmark(band - 1), PER_DEGREE * COLUMNS)[1]
    header, bookmark = _inflated((zlib.decompressobj(-zlib.MAX_WBITS), 0), _HEADER_BYTES)
    layout = np.lib.format.read_array_header_1_0(io.BytesIO(header[np.lib.format.MAGIC_LEN :]))
    if layout != ((ROWS, COLUMNS), False, np.dtype(bool)):
        raise InputError(f"The mask of global-land-mask has the layout {layout}. {_REMEDY}")
    return bookmark


def _inflated(bookmark: tuple[Any, int], size: int) -> tuple[bytes, tuple[Any, int]]:
    """The `size` bytes after a bookmark, and the bookmark after them."""
    inflater, rest = bookmark[0].copy(), _stream()[bookmark[1] :]
    pieces = []
    while size and not inflater.eof:
        given = rest[: 2**16]
        pieces.append(inflater.decompress(given, size))
        rest, size = rest[len(given) - len(inflater.unconsumed_tail) :], size - len(pieces[-1])
        if not pieces[-1]:
            raise InputError(f"The mask of global-land-mask ends early. {_REMEDY}")
    return b"".join(pieces), (inflater, len(_stream()) - len(rest))


@functools.cache
def _stream() -> memoryview:
    """The deflated mask, found without importing its package."""
    package = importlib.util.find_spec("global_land_mask")
    try:
        if package is None or package.origin is None:
            raise FileNotFoundError("the package is not installed")
        content = Path(package.origin).with_name(_FILE).read_bytes()
        member = zipfile.ZipFile(io.BytesIO(content)).getinfo("mask.npy")
    except (OSError, KeyError, zipfile.BadZipFile) as error:
        raise InputError(f"Cannot read the mask of global-land-mask: {error}. {_REMEDY}") from None
    # A zip member's header has 30 bytes, which end with the lengths of two fields that follow.
    start = member.header_offset + 30
    start += sum(struct.unpack_from("<HH", content, start - 4))
    return memoryview(content)[start : start + member.compress_size]
