"""LLUV files of radials, ellipticals and totals, as datasets."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seaecho import checks
from seaecho.errors import InputError
from seaecho.geometry.legs import Legs
from seaecho.geometry.position import Position, compass, turn
from seaecho.io.lluv import columns
from seaecho.io.lluv.cells import FARTHEST, Cells, Rows, cells_of
from seaecho.io.lluv.ctf import NO_VALUE, Header, read_columns, read_header
from seaecho.io.text import Files, matching
from seaecho.measured import current_map, qc, vector_map
from seaecho.results import result_attributes

_ASTRAY, _ASTRAY_SHARE = 1e3, 0.05  # m, and of the range; a row farther from its RNGE is misplaced
_ROUNDING = 5.0  # m; an elliptical's range this near to that of its range cell is set to it
# What the files of one series share. Their other attributes are those of the first.
_SHARED = (
    "site",
    "radar_latitude",
    "radar_longitude",
    "transmitter_latitude",
    "transmitter_longitude",
    "pattern_type",
)
# A site of a total, in the table MRGS or in the older %SiteSource lines.
_SITE = re.compile(
    r'^\s*%(?:SiteSource:)?\s*(\d+)\s+"?([^\s"]+)\s*"?\s+(\S+)\s+(\S+)', re.MULTILINE
)


def read_lluv(files: Files) -> xr.Dataset:
    """Radials, ellipticals or totals from LLUV files (.ruv, .euv or .tuv), joined in time.

    The kind is told by the content, and the files may be gzipped. See docs/totals.md.

    Args:
        files: A file, a pattern such as "RDLm_BML1_*.ruv", or a list of files from one site.

    Returns:
        For radials and ellipticals, a dataset like that of `radials`: `normal_current` in m/s,
        positive away from the radar, which is the opposite of the file's VELO. It lies on (time,
        range, bearing), or on (time, cell) if the rows are on no such grid. `qc_tests` holds the
        file's own QARTOD flags. For totals, a dataset like that of `totals`, on (time, point).

    Example:
        Run `seaecho init --example totals` first.

        >>> se.read_lluv("RDLi_WASH_*.ruv")["normal_current"].dims
        ('time', 'range', 'bearing')
    """
    headers = sorted(map(read_header, matching(files)), key=lambda header: header.time)
    for before, header in pairwise(headers):
        if reason := unlike(header, headers[0]):
            raise InputError(f"{reason} Read them separately.")
        if header.time == before.time:
            raise InputError(f"{header.path} has the same time as {before.path}. Give only one.")
    return read_maps(headers)


def unlike(header: Header, model: Header) -> str | None:
    """Why a file cannot be of the same series as `model`, if it cannot."""
    ours, theirs = ({"kind": each.kind} | each.attrs for each in (header, model))
    for name in ("kind", *_SHARED):
        if ours.get(name) != theirs.get(name):
            return (
                f"{header.path} cannot be joined to {model.path.name}: its "
                f"{name.replace('_', ' ')} is {ours.get(name)}, not {theirs.get(name)}."
            )
    return None


def series_of(paths: Sequence[Path]) -> tuple[list[tuple[list[Header], Cells]], list[str]]:
    """Many sites' files sorted into series, and why each file that is in none was left out."""
    groups: dict[tuple, list[Header]] = {}
    faults: list[str] = []
    series = []
    for path in paths:
        try:
            header = read_header(path)
            groups.setdefault((header.kind, *map(header.attrs.get, _SHARED)), []).append(header)
        except InputError as error:
            faults.append(str(error))
    for headers in groups.values():
        headers.sort(key=lambda header: header.time)
        sound: list[Header] = []
        files = _readable(headers, sound, faults)
        try:
            if first := next(files, None):
                series.append((sound, cells_of(headers[0], chain([first], files))))
        except InputError as error:
            faults.append(str(error))
    return series, faults


def _readable(headers: list[Header], sound: list[Header], faults: list[str]) -> Iterator[Rows]:
    """One file's rows at a time. Each file is added to those that are `sound`, or to `faults`."""
    for header in headers:
        try:
            yield read_rows(header)
            sound.append(header)
        except InputError as error:
            faults.append(str(error))


def read_maps(headers: Sequence[Header], cells: Cells | None = None) -> xr.Dataset:
    """The files as one dataset, on their own cells or on those of a longer series."""
    files = [read_rows(header) for header in headers]
    cells = cells or cells_of(headers[0], files)
    layout = cells.coords["latitude"]
    dims, shape = ("time", *layout.dims), (len(files), *layout.shape)
    checks.result_size(len(files) * layout.size * len(files[0]))
    index = [
        cells.places_of(rows, header.path) for rows, header in zip(files, headers, strict=True)
    ]

    def gathered(name: Any, empty: Any = np.nan) -> np.ndarray:
        values = np.full((len(files), layout.size), empty)
        for each, rows, where in zip(values, files, index, strict=True):
            each[where] = rows.get(name, empty)
        return values.reshape(shape)

    names: Any = dict.fromkeys(name for rows in files for name in rows if name not in cells.coords)
    totals = headers[0].kind == "totals"
    variable = vector_map.vector_variable if totals else current_map.map_variable
    variables = {
        name: variable(name, dims, gathered(name, np.nan if factor else np.int32(0)))
        for name, factor in (columns.TOTALS if totals else columns.RADIALS).values()
        if name in names
    }
    tests = {
        test: gathered(test, np.int8(qc.NOT_EVALUATED))
        for test in current_map.TESTS
        if test in names
    }
    title = vector_map.TITLE if totals else current_map.TITLE
    result = xr.Dataset(
        variables,
        {"time": current_map.time_variable([header.time for header in headers]), **cells.coords},
        result_attributes(title) | headers[0].attrs,
    )
    if not totals:
        return current_map.with_tests(result, tests)
    # The columns of `_counts`. A site whose position changes is still one site, at the last.
    listed = [name for name in names if isinstance(name, tuple)]
    places = {site: (latitude, longitude) * 2 for site, latitude, longitude in listed}
    counts = np.zeros((len(places), *shape), np.int32)
    for column in listed:
        counts[list(places).index(column[0])] += gathered(column, np.int32(0))
    return vector_map.completed(result, places, np.moveaxis(counts, 0, 1), tests)


def read_rows(header: Header) -> Rows:
    """A file's rows in our names, units and signs. Flags go by the name of their test."""
    table, rest = read_columns(header)
    totals = header.kind == "totals"
    for name in ("LOND", "LATD", *(("VELU", "VELV") if totals else ("VELO",))):
        if name not in table:
            raise InputError(f"{header.path} has no column {name}, so it cannot be used.")
    limits = {"LATD": 90, "LOND": 360} | ({} if totals else {"HEAD": 360, "BEAR": 360, "RNGE": 1e4})
    for name, most in limits.items():
        _refuse(header, ~(np.abs(table.get(name, 0)) <= most), f"has an impossible {name}")
    east = np.where(np.abs(table["LOND"]) > 180, turn(table["LOND"], 0), table["LOND"])
    rows: dict[Any, np.ndarray] = {"latitude": table["LATD"], "longitude": east}
    for column, (name, factor) in (columns.TOTALS if totals else columns.RADIALS).items():
        if column in table:
            values = np.where(np.abs(table[column]) == NO_VALUE, np.nan, table[column])
            rows[name] = values / factor if factor else np.nan_to_num(values).astype(np.int32)
    rows |= _flags(header, table)
    return rows | (_counts(header, table, rest) if totals else _geometry(header, table))


def _refuse(header: Header, wrong: Any, what: str) -> None:
    if np.any(wrong):
        raise InputError(f"{header.path} is damaged: row {np.argmax(wrong) + 1} {what}.")


def _flags(header: Header, table: Rows) -> Rows:
    """The file's verdicts. Those of tests that we do not have count toward "source"."""
    flags: Rows = {}
    marks = np.nan_to_num(table.get("VFLG", np.zeros(0))).astype(int)
    if "VFLG" in table and header.kind == "totals":
        flags["source"] = qc.graded(suspect=True, evaluated=marks != 0)
    for column, values in table.items():
        if column in columns.FLAGS or re.fullmatch(r"Q(C\d\d|\d{3})", column):
            given = np.where(np.isnan(values) | (values == 0), qc.MISSING, values)
            _refuse(header, ~np.isin(given, list(qc.MEANINGS)), f"has no QARTOD flag in {column}")
            test = "source" if header.kind == "totals" else columns.FLAGS.get(column, "source")
            for each in {test} if "PRIM" in table else {test, "source"}:
                flags[each] = qc.worst(given, flags.get(each, qc.NOT_EVALUATED))
    if "VFLG" in table and header.kind != "totals":
        outside = qc.graded(bad=True, evaluated=marks & current_map.OUTSIDE != 0)
        flags["location"] = qc.worst(outside, flags.get("location", qc.NOT_EVALUATED))
    return flags


def _geometry(header: Header, table: Rows) -> Rows:
    """Where each row lies and which way it looks: as the file says, or else by its position."""
    attrs, bistatic = header.attrs, header.kind == "ellipticals"
    if not table["LATD"].size:
        empty = dict.fromkeys(("range", "bearing", "normal"), np.zeros(0))
        return empty | {"half_angle": np.zeros(0)} if bistatic else empty
    sites, cells = (
        current_map.link_of(attrs),
        Position(latitude=table["LATD"], longitude=table["LOND"]),
    )
    route = sites[1].route_to(cells)
    stated = table["RNGE"] * 1e3 if "RNGE" in table else route.distance
    astray = np.abs(route.distance - stated) > _ASTRAY + _ASTRAY_SHARE * stated
    astray |= route.distance > FARTHEST
    _refuse(header, astray, "is not at its range from %Origin, which must give the latitude first")
    found = {"range": stated, "bearing": compass(table.get("BEAR", route.departure))}
    found["normal"] = found["bearing"] if "BEAR" in table else route.arrival
    if bistatic:
        legs = Legs.between(*sites, cells, masked=True)
        _refuse(header, legs.transmitter_range > FARTHEST, "is out of the transmitter's reach")
        found |= {
            "range": legs.bistatic_range,
            "normal": legs.normal,
            "half_angle": legs.half_angle,
        }
        if "SPRC" in table and {"direct_cell", "cell_size"} <= attrs.keys():
            exact = legs.baseline / 2 + (table["SPRC"] - attrs["direct_cell"]) * attrs["cell_size"]
            near = np.abs(exact - found["range"]) < _ROUNDING
            found["range"] = np.where(near, exact, found["range"])
    if "HEAD" in table:
        found["normal"] = compass(table["HEAD"] + 180)
    return found


def _counts(header: Header, table: Rows, rest: str) -> dict[tuple, np.ndarray]:
    """The radials behind each vector, by the name, latitude and longitude of their site."""
    listed = _SITE.findall(header.keys["SiteSource"] + rest.partition("MRGS")[2])
    sites: dict[str, tuple] = {}
    for number, name, *place in listed:
        try:
            sites.setdefault(f"S{int(number)}CN", (name, *map(float, place)))
        except ValueError:
            raise InputError(f"{header.path} is damaged: {name} has no position.") from None
    return {
        sites.get(column, (f"site {column[1:-2]}", np.nan, np.nan)): np.nan_to_num(counts)
        for column, counts in table.items()
        if re.fullmatch(r"S\d+CN", column) and (column in sites or counts.any())
    }
