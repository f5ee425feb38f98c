"""Telling radars' files apart by their content, and joining them in time."""

from itertools import pairwise
from pathlib import Path

import xarray as xr

from seaecho import bounds, checks
from seaecho.errors import InputError, warn
from seaecho.io.radars import seasonde, wera
from seaecho.io.radars.binary import MAX_FILE_BYTES, Header
from seaecho.io.text import Files, matching, read_bytes

_START_BYTES = 4096
_REDUCED = (b"CSSW", b"CSSY")
_SAME_PLACE = 0.01  # degrees, or about 1 km


def read_radar(
    files: Files, *, spacing: float | None = None, range_offset: float | None = None
) -> xr.Dataset:
    """A radar's own files, joined in time: SeaSonde cross spectra or WERA samples.

    The kind is told by the content, and the files may be gzipped. SeaSonde files must be of version
    4 to 6. Those before version 6 hold no position, and their clock is taken to be UTC. See
    docs/radar-files.md.

    Args:
        files: A file, a pattern such as "CSS_*.cs", or a list of files from one radar. A WERA's
            noise records (.RFI) are left out, with a warning.
        spacing: The distance between a WERA's antennas, in metres. Beams need it, and the files do
            not hold it. It must be from 0.2 to 0.8 radio wavelengths.
        range_offset: The distance by which a WERA's cables lengthen each range, in metres. By
            default it is the header's OFFSET, which is given to a tenth of a cell.

    Returns:
        A dataset with the attributes `site`, `frequency` (the sweep's centre, in Hz), `sweep_rate`
        (Hz), `cell_size` (m) and, if the files hold a position, `latitude` and `longitude`. `time`
        is in UTC, `range` in metres, and `doppler` in hertz, positive for approaching waves.

        A SeaSonde's has the monopole's `power` on (time, range, doppler), and `cross_spectra_real`
        and `cross_spectra_imag`, which add `channel` and `other_channel`. 10 log10 of a power, less
        the attribute `reference_gain_db`, is in dBm. `first_order_lowest` and `first_order_highest`
        are the radar's own limits of each Bragg line.

        A WERA's has the calibrated `in_phase` and `quadrature` on (range, element, time), and the
        attribute `boresight`. `form_beams` turns them into spectra.

    Example:
        Run `seaecho init --example radials` first.

        >>> spectra = se.read_radar("compact.cs")
        >>> round(spectra.attrs["frequency"] / 1e6, 2), spectra["power"].shape
        (13.5, (1, 8, 512))
    """
    headers = sorted(_echo_headers(matching(files)), key=lambda header: header.time)
    for before, header in pairwise(headers):
        _check_alike(header, headers[0])
        if header.time == before.time:
            raise InputError(f"{header.path} has the same time as {before.path}. Give only one.")
    if (size := sum(header.size for header in headers)) > MAX_FILE_BYTES:
        raise InputError(
            f"The {len(headers):,} files hold {size / 2**20:,.0f} MiB; at most "
            f"{MAX_FILE_BYTES // 2**20} MiB are read at once. Read fewer at a time, or run a "
            "scenario, which takes any number."
        )
    if headers[0].setup["title"] == seasonde.TITLE:
        if spacing is not None or range_offset is not None:
            raise InputError(
                f"{headers[0].path} is from a SeaSonde, and a spacing or a range offset is only "
                "for a WERA's array. Leave it out."
            )
        return seasonde.read_spectra(headers).assign_attrs(_position(headers))
    if spacing is not None:
        spacing = checks.number(spacing, "spacing", **bounds.ANTENNA_SPACING)
    if range_offset is not None:
        range_offset = checks.number(range_offset, "range_offset", unit="m")
    return wera.read_samples(headers, spacing, range_offset).assign_attrs(_position(headers))


def radar_format(start: bytes) -> str | None:
    """What a file with these first bytes holds, if it is a radar's own."""
    if start.startswith(_REDUCED):
        return "SeaSonde reduced spectra"
    return next((each.TITLE for each in (seasonde, wera) if each.recognises(start)), None)


def read_header(path: Path) -> Header:
    """The checked header of a radar's file, whose data stay on disk."""
    start = read_bytes(path, limit=_START_BYTES, head=True)
    for each in (seasonde, wera):
        if each.recognises(start):
            return each.read_header(path, start)
    if start.startswith(_REDUCED):
        raise InputError(
            f"{path} holds SeaSonde reduced spectra (.csr), which are not read. Expand it to a "
            ".cs file with the maker's tools."
        )
    if start.startswith(b"%CTF"):
        raise InputError(f"{path} holds finished radials. Give the spectra behind them (CSS_*.cs).")
    raise InputError(
        f"{path} is neither SeaSonde cross spectra (.cs) nor WERA samples (.USORT or .SORT), or "
        "its start is damaged."
    )


def _echo_headers(paths: list[Path]) -> list[Header]:
    """The headers of all but the noise records, which a WERA saves under the same names."""
    headers, noise = [], []
    for path in paths:
        try:
            headers.append(read_header(path))
        except wera.NoiseRecordError as error:
            noise.append(error)
    if not headers:
        raise noise[0]
    if noise:
        warn(f"{len(noise):,} of the {len(paths):,} files are left out. {noise[0]}")
    return headers


def _position(headers: list[Header]) -> dict[str, float]:
    """The first position that any of the files holds."""
    placed = [header for header in headers if header.position]
    if not placed:
        return {}
    first = placed[0]
    for name in ("latitude", "longitude"):
        moved = [x for x in placed if abs(x.position[name] - first.position[name]) > _SAME_PLACE]
        if moved:
            warn(f"{moved[0].path} has another {name} than {first.path.name}, whose own is used.")
    return first.position


def _check_alike(header: Header, model: Header) -> None:
    """Refuse a file whose radar or settings differ from those of `model`."""
    for name, value in model.setup.items():
        if header.setup.get(name) != value:
            raise InputError(
                f"{header.path} cannot be joined to {model.path.name}: its {name} is "
                f"{header.setup.get(name)!r:.60}, not {value!r:.60}. Read them separately."
            )
