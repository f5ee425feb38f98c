"""SeaSonde cross spectra (CSS, CSQ and CSA files), versions 4 to 6.

The file is big-endian. Each version appends fields to the header of the one before, and ends them
with an extent: the bytes from there to the data. Version 6 appends keyed blocks. Each range cell
then holds three self spectra, three cross spectra and, in kind 2, a row of qualities.
"""

import math
import struct
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import xarray as xr

from seaecho.errors import InputError, warn
from seaecho.io.radars.binary import Header, check_field, known_position, printable
from seaecho.io.text import read_bytes
from seaecho.results import described, doppler_coordinate
from seaecho.scattering.peaks import SIDES
from seaecho.signal.cross_spectra import cross_spectra_variables, seasonde_doppler

TITLE = "SeaSonde cross spectra"
FIELDS = np.dtype(
    [
        ("version", ">i2"),
        ("seconds", ">u4"),  # since EPOCH; it passed 2³¹ in 1972
        ("extent1", ">i4"),
        ("kind", ">i2"),
        ("extent2", ">i4"),
        ("site", "S4"),
        ("extent3", ">i4"),
        ("coverage_minutes", ">i4"),
        ("source_deleted", ">i4"),
        ("source_overridden", ">i4"),
        ("start_mhz", ">f4"),
        ("sweep_rate", ">f4"),
        ("bandwidth_khz", ">f4"),
        ("upward", ">i4"),
        ("bins", ">i4"),
        ("cells", ">i4"),
        ("first_cell", ">i4"),
        ("cell_km", ">f4"),
        ("extent4", ">i4"),
        ("output_interval", ">i4"),
        ("creator", "S4"),
        ("creator_version", "S4"),
        ("active_channels", ">i4"),
        ("channels", ">i4"),
        ("channel_bits", ">u4"),
        ("extent5", ">i4"),
        ("extent6", ">u4"),
    ]
)
# Fields that mean nothing to us, but that a file written from this one should have again.
KEPT = (
    "source_deleted",
    "source_overridden",
    "output_interval",
    "creator",
    "creator_version",
    "active_channels",
    "channels",
    "channel_bits",
)
EPOCH = datetime(1904, 1, 1)
PAIRS = ([0, 0, 1], [1, 2, 2])  # the rows and columns of cross spectra 12, 13 and 23
REFERENCE_GAIN_DB = 34.2  # the receiver's, where a file does not give it
MOST_BINS, MOST_CELLS = 2**16, 2**13
_FIXED_BYTES = {4: 72, 5: 100, 6: 104}
_MOST_HEADER_BYTES = 2**22


def cell_layout(bins: int, kind: int) -> np.dtype:
    """The record of one range cell."""
    rows = [("self", ">f4", (3, bins)), ("cross", ">c8", (3, bins)), ("quality", ">f4", (bins,))]
    return np.dtype(rows[: kind + 1])


def recognises(start: bytes) -> bool:
    """Whether these first bytes hold a version and the extents that go with it."""
    if len(start) < 16:
        return False
    version, _, first, _, second = struct.unpack_from(">hIihi", start)
    return first == 0 if version == 1 else 2 <= version <= 32 and 0 <= second == first - 6


def read_header(path: Path, start: bytes) -> Header:
    """The checked header of a file that begins with `start`."""
    fields = _fields(start)
    if (version := int(fields["version"])) < 4:
        raise InputError(
            f"{path} holds SeaSonde cross spectra of version {version}, which do not record the "
            "radio frequency. Versions 4 to 6 are read; convert it with the maker's tools."
        )
    offset, fixed = 10 + int(fields["extent1"]), _FIXED_BYTES[min(version, 6)]
    check_field(path, "its own length", offset, fixed, _MOST_HEADER_BYTES)
    head = start[:offset] if len(start) >= offset else read_bytes(path, limit=offset, head=True)
    if len(head) < offset:
        raise InputError(f"{path} is truncated: it ends within its header. Fetch it again.")
    fields = _fields(head[:fixed])
    for name, words, *bounds in (
        ("kind", "the kind of spectra", 1, 2),
        ("bins", "the number of Doppler bins", 16, MOST_BINS),
        ("cells", "the number of range cells", 1, MOST_CELLS),
        ("first_cell", "the first range cell", -MOST_CELLS, MOST_CELLS),
        ("start_mhz", "the frequency in MHz", 1, 1000),
        ("sweep_rate", "the sweep rate in Hz", 0.01, 1000),
        ("bandwidth_khz", "the bandwidth in kHz", 0, 500 * float(fields["start_mhz"])),
        ("cell_km", "the cell size in km", 0.001, 100),
        ("coverage_minutes", "the minutes covered", 0, 10**5),
    ):
        check_field(path, words, float(fields[name]), *bounds)
    if fields["channels"] not in (0, 3):  # some sites leave it zero
        raise InputError(
            f"{path} holds {fields['channels']} channels. Only the three of two crossed loops and "
            "a monopole are read."
        )
    blocks = _blocks(path, head[fixed : fixed + int(fields["extent6"])])
    bins, cells, kind = (int(fields[name]) for name in ("bins", "cells", "kind"))
    bandwidth = float(fields["bandwidth_khz"]) * (1e3 if fields["upward"] else -1e3)
    setup = {
        "title": TITLE,
        "site": printable(fields["site"]),
        "frequency": float(fields["start_mhz"]) * 1e6 + bandwidth / 2,
        "bandwidth": bandwidth,
        "sweep_rate": float(fields["sweep_rate"]),
        "cell_size": float(fields["cell_km"]) * 1e3,
        "first_cell": int(fields["first_cell"]),
        "cells": cells,
        "bins": bins,
        "kind": kind,
    }
    minutes = int(fields["coverage_minutes"])
    attrs: dict[str, object] = {"file_version": version, "coverage_minutes": minutes}
    attrs["reference_gain_db"] = _gain(path, blocks.get(b"RCVI", b""))
    for name in KEPT:
        value = fields[name].item()
        attrs[f"header_{name}"] = printable(value) if isinstance(value, bytes) else value
    time = _universal(path, int(fields["seconds"]), printable(blocks.get(b"ZONE", b"")))
    size = offset + cells * cell_layout(bins, kind).itemsize
    details = {"attrs": attrs, "limits": blocks.get(b"FOLS", b"")}
    position = _position(path, blocks.get(b"LOCA", b""))
    return Header(path, time, 60.0 * minutes, offset, size, setup, details, position)


def read_spectra(headers: Sequence[Header]) -> xr.Dataset:
    """The spectra of files that have one setup, along `time`."""
    setup = dict(headers[0].setup)
    bins, cells, first = (setup.pop(name) for name in ("bins", "cells", "first_cell"))
    doppler = seasonde_doppler(bins, setup["sweep_rate"])
    layout = cell_layout(bins, setup["kind"])
    stored = np.stack([np.frombuffer(header.data(), layout) for header in headers])
    matrices = np.empty((len(headers), cells, bins, 3, 3), np.complex64)
    with np.errstate(invalid="ignore"):
        matrices[..., range(3), range(3)] = np.abs(stored["self"]).swapaxes(-1, -2)
        matrices[..., *PAIRS] = stored["cross"].swapaxes(-1, -2)
        matrices[..., *PAIRS[::-1]] = matrices[..., *PAIRS].conj()
    if (bad := ~np.isfinite(matrices).all(axis=(-1, -2))).any():
        matrices[bad] = complex(math.nan, math.nan)
        warn(
            f"{headers[int(np.argwhere(bad)[0, 0])].path} holds values that are not finite. "
            f"{bad.sum():,} bins are left blank."
        )
    dims = ("time", "range", "doppler")
    spectra = cross_spectra_variables(matrices, dims, "V2")
    spectra["power"] = dims, matrices[..., 2, 2].real, described("power in the monopole", "V2")
    # The sign is the maker's flag. Its own processing uses flagged bins, so they are not masked.
    flagged = np.signbit(stored["self"][:, :, 2])
    spectra["flagged"] = dims, flagged, described("bin flagged by the radar", "1")
    if setup["kind"] == 2:
        quality = stored["quality"].astype(np.float32)
        spectra["quality"] = dims, quality, described("the radar's quality, from 0 to 1", "1")
    limits = np.stack([_limits(header, doppler) for header in headers])
    for n, name in enumerate(("lowest", "highest")):
        words = described(f"{name} bin of the radar's own first-order region", "Hz")
        spectra[f"first_order_{name}"] = ("time", "range", "side"), limits[..., n], words
    has_limits = [bool(header.details["limits"]) for header in headers]
    spectra["has_first_order"] = "time", has_limits, described("the file gives those limits", "1")
    cell = first + np.arange(cells)
    coords = {
        "time": ("time", np.array([h.time for h in headers], "M8[ns]"), {"long_name": "time, UTC"}),
        "range": ("range", cell * setup["cell_size"], described("range", "m")),
        "cell": ("range", cell, described("number of the range cell", "1")),
        "doppler": doppler_coordinate(doppler),
        "side": SIDES,
    }
    return xr.Dataset(spectra, coords, setup | headers[0].details["attrs"])


def _fields(head: bytes) -> np.void:
    """The fixed fields. Those that an early version lacks are zero."""
    return np.frombuffer(head[: FIELDS.itemsize].ljust(FIELDS.itemsize, b"\0"), FIELDS)[0]


def _blocks(path: Path, content: bytes) -> dict[bytes, bytes]:
    blocks, at = {}, 0
    while at + 8 <= len(content) and b"END6" not in blocks:
        key, size = struct.unpack_from(">4sI", content, at)
        at += 8 + size
        if at > len(content):
            raise InputError(
                f"{path} is damaged: its block {printable(key)!r} runs past the end of the header."
            )
        blocks[key] = content[at - size : at]
    return blocks


def _gain(path: Path, block: bytes) -> float:
    gain = struct.unpack_from(">d", block, 8)[0] if len(block) >= 16 else REFERENCE_GAIN_DB
    check_field(path, "the receiver's gain in dB", gain, -200, 200)
    return gain


def _position(path: Path, block: bytes) -> dict[str, float]:
    latitude, longitude, altitude = struct.unpack_from(">3d", block) if block[23:] else (0, 0, 0)
    position = known_position(path, latitude, longitude)
    return position | {"altitude": altitude} if position and abs(altitude) < 1e4 else position


def _universal(path: Path, seconds: int, zone: str) -> np.datetime64:
    """The time stamp, which is on the site's clock. A file that names no zone is taken as UTC."""
    time = EPOCH + timedelta(seconds=seconds)
    if zone not in ("", "UTC", "GMT", "Atlantic/Reykjavik"):
        try:
            time = time.replace(tzinfo=ZoneInfo(zone)).astimezone(UTC).replace(tzinfo=None)
        except (KeyError, ValueError, OSError):
            warn(f"{path} names the unknown time zone {zone!r:.60}. Its time is taken to be UTC.")
    return np.datetime64(time, "ns")


def _limits(header: Header, doppler: np.ndarray) -> np.ndarray:
    """The first-order regions in hertz, as (range, side, lowest and highest); NaN where empty."""
    cells, block = header.setup["cells"], header.details["limits"]
    if not block:
        return np.full((cells, 2, 2), np.nan)
    if len(block) != 16 * cells:
        raise InputError(
            f"{header.path} is damaged: it has {cells} range cells, and first-order limits for "
            f"{len(block) / 16:g}."
        )
    bins = np.frombuffer(block, ">i4").reshape(cells, 2, 2)
    first, last = bins[..., :1], bins[..., 1:]
    filled = (first >= 0) & (first < last) & (last < doppler.size)
    return np.where(filled, doppler.take(bins, mode="clip"), np.nan)
