"""Writing the files of radars: a SeaSonde's cross spectra and pattern, and a WERA's samples."""

import json
import struct
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seaecho import checks
from seaecho.constants import SPEED_OF_LIGHT
from seaecho.errors import InputError
from seaecho.geometry.position import turn
from seaecho.io.output import write_whole
from seaecho.io.radars import seasonde, wera
from seaecho.io.text import parse_time
from seaecho.radar.crossed_loop import loop_response
from seaecho.results import from_decibels
from seaecho.signal.cross_spectra import PARTS, covariance, seasonde_doppler

SIMULATED_TIME = "2000-01-01T00:00Z"
_OUR_FIELDS = {"creator": "SECO", "active_channels": 3, "channels": 3, "channel_bits": 0b111}


def write_cross_spectra(
    spectra: xr.Dataset, path: str | Path, *, time: str | datetime | np.datetime64 | None = None
) -> None:
    """Write the cross spectra of one receiver at one time as a SeaSonde file (.cs, version 6).

    Simulated densities are stored as a SeaSonde stores powers: 10 log10 of a value, less 34.2, is
    the bin's power in dBm.

    See docs/radar-files.md.

    Args:
        spectra: From `read_radar`, or from `range_doppler` with a `CrossedLoop`. The format needs
            successive range cells, and an even number N of bins with zero Doppler at N/2 − 1.
        path: The file to write.
        time: The time stamp, in UTC. By default the spectra's own, or else the start of 2000.

    Example:
        Run `seaecho init --example radials` first.

        >>> near = se.read_radar("compact.cs").sel(range=slice(0, 10e3))
        >>> se.write_cross_spectra(near, "near.cs")
        >>> se.read_radar("near.cs").sizes["range"]
        3
    """
    checks.instance(path, "path", str | Path, "the name of a file")
    content = encoded(spectra, time)
    write_whole({Path(path): lambda draft: draft.write_bytes(content)})


def encoded(spectra: xr.Dataset, time: object = None) -> bytes:
    """The whole content of the file."""
    spectra = _single(spectra)
    attrs = spectra.attrs if "cell_size" in spectra.attrs else _simulated_attributes(spectra)
    if time is None:
        time = spectra["time"].values[()] if "time" in spectra.coords else None
        time = spectra.attrs.get("time", SIMULATED_TIME) if time is None else time
    stamp = datetime.fromisoformat(str(parse_time(time)))
    seconds = checks.count(
        (stamp - seasonde.EPOCH).total_seconds(),
        "The time in seconds since 1904",
        at_most=2**32 - 1,
        remedy="The format ends in February 2040.",
    )
    sweep_rate, first_cell = _axes(spectra, attrs["cell_size"])
    cells, bins = spectra.sizes["range"], spectra.sizes["doppler"]
    kind, gain = attrs.get("kind", 2), attrs.get("reference_gain_db", seasonde.REFERENCE_GAIN_DB)
    blocks = _blocks(spectra, attrs, stamp, gain)

    values = {name: attrs.get(f"header_{name}", _OUR_FIELDS.get(name)) for name in seasonde.KEPT}
    values |= {
        "version": 6,
        "seconds": seconds,
        "kind": kind,
        "site": attrs["site"].encode("ascii", "replace"),
        "coverage_minutes": attrs["coverage_minutes"],
        "start_mhz": (attrs["frequency"] - attrs["bandwidth"] / 2) / 1e6,
        "sweep_rate": sweep_rate,
        "bandwidth_khz": abs(attrs["bandwidth"]) / 1e3,
        "upward": attrs["bandwidth"] > 0,
        "bins": bins,
        "cells": cells,
        "first_cell": first_cell,
        "cell_km": attrs["cell_size"] / 1e3,
    }
    fields = np.zeros((), seasonde.FIELDS)
    for name, (_, at, *_) in (seasonde.FIELDS.fields or {}).items():
        if name.startswith("extent"):
            fields[name] = fields.itemsize + len(blocks) - (at + 4)
        elif values[name] is not None:
            fields[name] = values[name]

    matrices = covariance(spectra)
    if spectra[PARTS[0]].attrs.get("units") == "W Hz-1":
        matrices = matrices * (1e3 * sweep_rate / bins * from_decibels(gain))
    stored = np.zeros(cells, seasonde.cell_layout(bins, kind))
    stored["self"] = matrices[..., range(3), range(3)].real.swapaxes(1, 2)
    stored["cross"] = matrices[..., *seasonde.PAIRS].swapaxes(1, 2)
    if "flagged" in spectra:
        stored["self"][:, 2] *= np.where(spectra["flagged"], -1, 1)
    if kind == 2:
        stored["quality"] = spectra.get("quality", 1)
    return fields.tobytes() + blocks + stored.tobytes()


def _single(spectra: xr.Dataset) -> xr.Dataset:
    if not isinstance(spectra, xr.Dataset) or PARTS[0] not in spectra:
        raise InputError(
            "A .cs file holds the cross spectra of crossed loops, and there are none. Give the "
            "receiver a crossed-loop antenna, or give spectra from read_radar."
        )
    for dim in set(spectra[PARTS[0]].dims) & {"time", "receiver"}:
        if spectra.sizes[dim] != 1:
            raise InputError(
                f"A .cs file holds one {dim}, and there are {spectra.sizes[dim]}. Keep only one."
            )
        spectra = spectra.squeeze(dim)
    if "time" in spectra.dims:  # the samples of a simulated map
        spectra = spectra.drop_dims("time")
    if "range" not in spectra.dims:
        spectra = spectra.expand_dims("range")
    return spectra.transpose("range", "doppler", ...)


def _simulated_attributes(spectra: xr.Dataset) -> dict[str, Any]:
    """What a file's header would say of the radar behind a simulated map."""
    if "settings" not in spectra.attrs:
        raise InputError("The spectra have lost their attributes, which describe the radar.")
    settings, name = json.loads(spectra.attrs["settings"]), spectra["receiver"].item()
    radar, ranges = settings["radar"], spectra["range"].values
    site = next(link["receiver"] for link in radar["links"] if link["name"] == name)
    cell_size = float(ranges[1] - ranges[0] if ranges.size > 1 else ranges[0])
    seconds = (settings["averages"] or 1) / float(np.diff(spectra["doppler"])[0])
    return {
        "site": (site["name"] or name)[:4].ljust(4, "_"),
        "frequency": radar["frequency"],
        "bandwidth": -SPEED_OF_LIGHT / (2 * cell_size),  # a SeaSonde sweeps downward
        "cell_size": cell_size,
        "coverage_minutes": min(max(round(seconds / 60), 1), 10**5),
        "latitude": site["position"].get("latitude") or 0.0,
        "longitude": site["position"].get("longitude") or 0.0,
    }


def _axes(spectra: xr.Dataset, cell_size: float) -> tuple[float, int]:
    """The sweep rate and the first cell, from which a reader will make both axes again."""
    doppler, cells = spectra["doppler"].values, spectra["range"].values / cell_size
    bins = checks.count(doppler.size, "The number of bins", at_least=16, at_most=seasonde.MOST_BINS)
    checks.count(cells.size, "The number of range cells", at_most=seasonde.MOST_CELLS)
    width = np.ptp(doppler) / (bins - 1)
    if bins % 2 or np.abs(doppler - seasonde_doppler(bins, width * bins)).max() > 1e-3 * width:
        raise InputError(
            f"A .cs file cannot hold these {bins} Doppler bins. It needs an even number N, with "
            "zero at bin N/2 − 1, as in (numpy.arange(512) - 255) * 2 / 512."
        )
    if np.abs(cells - round(cells[0]) - np.arange(cells.size)).max() > 1e-3:
        raise InputError(
            "A .cs file holds successive range cells, at whole multiples of their size. Make the "
            f"first range a multiple of the step ({cell_size / 1e3:.6g} km), and skip none."
        )
    return width * bins, round(cells[0])


def _blocks(spectra: xr.Dataset, attrs: dict[str, Any], stamp: datetime, gain: float) -> bytes:
    """The blocks that a SeaSonde writes, in its order."""
    clock = (attrs.get("kind", 2) - 1, *stamp.timetuple()[:6], 60.0 * attrs["coverage_minutes"])
    place = (attrs.get(name, 0.0) for name in ("latitude", "longitude", "altitude"))
    blocks = {
        b"TIME": struct.pack(">BH5B9xd6x", *clock),  # where real files have the seconds covered
        b"ZONE": b"Atlantic/Reykjavik\0",  # the maker's name for UTC
        b"LOCA": struct.pack(">3d", *place),
        b"RCVI": struct.pack(">8xd32x", gain),
        b"GLRM": bytes(39),  # no removal of glitches
    }
    if spectra.get("has_first_order", False):
        limits = np.stack([spectra["first_order_lowest"], spectra["first_order_highest"]], axis=-1)
        doppler = spectra["doppler"].values
        places = np.interp(limits, doppler, np.arange(doppler.size))
        blocks[b"FOLS"] = np.nan_to_num(places).round().astype(">i4").tobytes()
    blocks[b"END6"] = b""
    return b"".join(key + struct.pack(">I", len(body)) + body for key, body in blocks.items())


def encoded_pattern(pattern: xr.Dataset) -> bytes:
    """A SeaSonde's pattern file, whose qualities are zero."""
    rows = [pattern["angle"].values[::-1]]
    for loop in loop_response(pattern)[::-1, :2].T:
        rows += [loop.real, np.zeros(loop.size), loop.imag, np.zeros(loop.size)]
    lines = [str(rows[0].size)]
    for row in rows:
        lines += ["".join(f"{x:z13.7f}" for x in row[n : n + 7]) for n in range(0, row.size, 7)]
    lines.append(f"{pattern.attrs['antenna_bearing']:g} ! Antenna Bearing\n")
    return "\n".join(lines).encode()


def encoded_samples(samples: np.ndarray, attrs: dict[str, Any], start: np.datetime64) -> bytes:
    """A WERA's .SORT file, from samples on (range, element, time) whose first range is zero.

    `attrs` are those that `read_radar` gives.
    """

    def angle(degrees: float, width: int, sides: str) -> str:
        minutes, seconds = divmod(round(abs(degrees) * 3600), 60)
        return f"{minutes // 60:0{width}}-{minutes % 60:02}-{seconds:02} {sides[int(degrees < 0)]}"

    (cells, antennas, chirps), time = samples.shape, start.astype("M8[s]").item()
    checks.count(antennas, "The number of a WERA's antennas", at_most=wera.MOST_ANTENNAS)
    header = (
        f"{chirps:04} SAMPLES   {time:%d}-{wera.MONTHS[time.month - 1]}-{time:%y %H:%M} UTC  "
        f"{attrs['site']:12}FMSOCO FREQUENZ {attrs['frequency'] / 1e6:7.3f}MHZ YEAR {time.year}    "
        f" RANGE:{attrs['cell_size'] / 1e3:8.4f} KM,TRUENORTH:{(attrs['boresight'] + 90) % 360:3g} "
        f"GRAD,RATE:{1 / attrs['sweep_rate']:8.6f}S,NRRANGES:{cells:3} 0000000 "
        f"LAENGE:{angle(turn(attrs['longitude'], 0), 3, 'EW')}"
        f"BREITE: {angle(attrs['latitude'], 2, 'NS')} MT:     0 PWR:    0 ANT:{antennas:2} MD:000 "
        f"OFFSET:0.0 RXOFFSET:         0SS{time.second:9.6f}"
    )
    return header.ljust(wera.HEADER_BYTES).encode() + samples.astype("<c8").tobytes()
