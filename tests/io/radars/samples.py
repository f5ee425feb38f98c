"""Radar files packed field by field from the formats' descriptions, without seaecho's writer."""

import struct
from datetime import datetime, timedelta

import numpy as np

from seaecho.constants import SPEED_OF_LIGHT

START = datetime(2024, 4, 4, 7)
PHASES = np.array([0, -38, 24, -20, 35, 26, -25, 50])


def cs_values(cells=3, bins=32):
    """Nine or ten rows for each cell, with no two values alike."""
    return 1.0 + np.arange(cells * 10 * bins, dtype=np.float32).reshape(cells, 10, bins)


def cs_bytes(values=None, *, version=6, kind=2, time=START, upward=0, megahertz=13.5, blocks=None):
    values = cs_values() if values is None else values
    cells, _, bins = values.shape
    default = {
        b"ZONE": b"Atlantic/Reykjavik\0",
        b"XTRA": b"unknown",
        b"LOCA": struct.pack(">3d", 42.5, -8.75, 3),
        b"FOLS": struct.pack(">4i", 5, 9, 20, 24) + bytes(16 * (cells - 1)),
    }
    blocks = {**(default if blocks is None else blocks), b"END6": b""}
    packed = b"".join(key + struct.pack(">I", len(body)) + body for key, body in blocks.items())
    parts = [
        struct.pack(">hI", version, int((time - datetime(1904, 1, 1)).total_seconds())),
        struct.pack(">h", kind),
        b"SITE",
        struct.pack(">3i3f4if", 15, 0, 0, megahertz, 2, 100, upward, bins, cells, 2, 1.5),
        struct.pack(">i4s4s2iI", 10, b"TEST", b"1.0", 3, 3, 7),
        b"",
    ][:version]
    header = packed if version >= 6 else b""
    for part in reversed(parts):
        header = part + struct.pack(">i", len(header)) + header
    return header + values[:, : 8 + kind].astype(">f4").tobytes()


def pattern_text(angles=range(-60, 61, 5), *, bearing=20.0, ideal=False, turn=0, gains=(1, 1)):
    angles = np.array(angles, float)
    theta = np.radians(angles - turn)
    loops = np.array([gains[0] * np.cos(theta), gains[1] * np.sin(theta)], complex)
    if not ideal:
        loops = loops * [[0.8 * np.exp(0.4j)], [1.1 * np.exp(-0.7j)]] + [[0.1j], [0.05]]
    arrays = [angles]
    for loop in loops:
        arrays += [loop.real, 0 * angles, loop.imag, 0 * angles]
    rows = [each[n : n + 7] for each in arrays for n in range(0, angles.size, 7)]
    lines = [f" {angles.size}", *("".join(f"{value:12.7f}" for value in row) for row in rows)]
    notes = [
        " 1.4 1.1 ! Amplitude Factors",
        f" {turn if ideal else bearing} ! Antenna Bearing",
        f" {'XXXX' if ideal else 'SITE'} ! Site Code",
        f" {'0.0 0.0' if ideal else '42.5 -8.75'} ! Site Lat Lon",
        " a free comment",
        " -12.2 -37.6 ! Phase Corrections",
        f" {0.0 if ideal else 13.45} ! Center Freq MHz",
    ]
    return "\n".join(lines + notes) + "\n"


def plane_waves(waves, *, chirps=256, cells=4, seed=0):
    """Calibrated samples as (chirp, antenna, cell), of tones given as (bearing, hertz)."""
    random, time = np.random.default_rng(seed), 0.26 * np.arange(chirps)
    samples = 0.01 * random.normal(size=(chirps, PHASES.size, cells, 2)).view(complex)[..., 0]
    for bearing, hertz in waves:
        path = 10.9 * np.arange(PHASES.size) * np.sin(np.radians(bearing - 249))
        cycles = np.add.outer(hertz * time, path * 12.493e6 / SPEED_OF_LIGHT)
        samples += np.exp(2j * np.pi * (cycles[..., None] + random.random(cells)))
    return samples


def wera_bytes(samples, *, seconds=0.0, code="FMUNSO", sign=1):
    """`sign` is that of the receivers' phase errors, which a .SORT file no longer has."""
    chirps, antennas, cells = samples.shape
    time = START + timedelta(seconds=seconds)
    header = (
        f"{chirps:04} SAMPLES   {time:%d}-APR-24 {time:%H:%M} UTC  Test        {code} FREQUENZ  "
        "12.493MHZ YEAR 2024     RANGE:  1.5000 KM,TRUENORTH:339 GRAD,RATE:0.260000S,"
        f"NRRANGES:{cells:3} 0013184 LAENGE:008-15-00 WBREITE: 49-30-36 N MT:  1536 PWR: 4095 "
        f"ANT:{antennas:2} MD:035 OFFSET:0.2 RXOFFSET:         0SS{seconds % 60:9.6f}"
    ).ljust(384) + "".join(f"{1000 * phase:07} " for phase in PHASES)
    raw = samples * np.exp(1j * sign * np.radians(PHASES))[:, None]
    stored = samples.T if code == "FMSOCO" else raw
    return header.ljust(512).encode() + stored.astype("<c8").tobytes()


def saved(folder, content, name="file"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
