"""A map of one time as an LLUV file: radials (.ruv), ellipticals (.euv) or totals (.tuv)."""

import functools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seaecho import checks
from seaecho.errors import InputError
from seaecho.geometry.position import Position, compass, turn
from seaecho.io.lluv import columns
from seaecho.io.lluv.ctf import NO_VALUE, NUMBERS
from seaecho.io.output import check_outputs, write_whole
from seaecho.measured import qc
from seaecho.measured.current_map import OUTSIDE, TESTS, link_of, position_of, values_where
from seaecho.results import settings_of
from seaecho.version import __version__

_KINDS = {  # what each suffix holds, and its file's and its table's type
    ".ruv": ("radials", 'rdls "RadialMap"', "RDL9"),
    ".euv": ("ellipticals", 'elps "EllipticalMap"', "ELP9"),
    ".tuv": ("totals", 'tots "CurrentMap"', "TOT4"),
}
# The columns that these tables always have, in their order. Any others follow.
_RADIAL = "LOND LATD VELU VELV VFLG ESPC ETMP MAXV MINV ERSC ERTC XDST YDST RNGE BEAR VELO HEAD"
_TOTAL = "LOND LATD VELU VELV VFLG UQAL VQAL CQAL XDST YDST RNGE BEAR VELO HEAD"
_DECIMALS = {"LOND": 7, "LATD": 7, "XDST": 4, "YDST": 4, "RNGE": 4}  # and otherwise 3
_TOTALS_KEYS = ("GridSpacing", "AveragingRadius")  # the others of NUMBERS are for radials
_DERIVED = ("XDST", "YDST")
_HEAD_ROUNDING = 0.051  # degrees; a SeaSonde gives HEAD to a tenth
_INVALID = 64  # the VFLG of a bad vector, for programs that read no QARTOD flag
# QARTOD's name of each test, and how the names of its thresholds start.
_QARTOD = {
    "syntax": ("syntax", "syntax"),
    "speed": ("maximum_velocity", "speed"),
    "location": ("valid_location", "land"),
    "count": ("radial_count", "count"),
    "spatial_median": ("spatial_median", "median"),
    "temporal_change": ("temporal_gradient", "change"),
    "mean_bearing": ("avg_radial_bearing", "mean_bearing"),
}


def write_lluv(result: xr.Dataset, path: str | Path) -> None:
    """Write a map of one time as an LLUV file, the format that networks of radars exchange.

    Bad cells are written too, with their QARTOD flags. See docs/totals.md.

    Args:
        result: What `radials`, `totals` or `read_lluv` gave. Of a series, choose one time with
            `isel`.
        path: The file, which ends in .ruv for radials, .euv for ellipticals and .tuv for totals.

    Example:
        Run `seaecho init --example totals` first.

        >>> se.write_lluv(se.totals("RDLi_*.ruv", cell=5e3), "vectors.tuv")
        >>> se.read_lluv("vectors.tuv")["site"].values.tolist()
        ['WASH', 'YHED']
    """
    checks.instance(result, "result", xr.Dataset, "the result of radials, totals or read_lluv")
    checks.instance(path, "path", str | Path, "the name of a file")
    check_outputs([Path(path)], _KINDS, [])
    content = lluv_bytes(result, Path(path).suffix.lower())
    write_whole({Path(path): lambda draft: draft.write_bytes(content)})


def lluv_bytes(result: xr.Dataset, suffix: str) -> bytes:
    """The content of a file with this suffix."""
    result = _one_map(result, suffix)
    kind, file_type, table_type = _KINDS[suffix]
    table = _totals(result) if kind == "totals" else _radials(result)
    attrs = result.attrs
    lines = [
        "%CTF: 1.00",
        f"%FileType: LLUV {file_type}",
        "%LLUVSpec: 1.27  2017 01 13",
        f"%Manufacturer: seaecho {__version__}",
        f'%Site: {_word(attrs.get("site", "TOTL"))} ""',
        f"%TimeStamp: {result['time'].dt.strftime('%Y %m %d  %H %M %S').item()}",
        '%TimeZone: "UTC" +0.000 0',
        '%GreatCircle: "WGS84" 6378137.000  298.257223562997',
        *_keys(attrs, kind),
        *_test_lines(result),
        *_table(f"LLUV {table_type}", table, exact="manufacturer" in attrs),
        *(_site_table(result) if kind == "totals" else ()),
        f'%ProcessingTool: "seaecho" {__version__}',
        "%End:\n",
    ]
    return "\n".join(lines).encode("ascii", "replace")


FORMATS = {suffix: functools.partial(lluv_bytes, suffix=suffix) for suffix in _KINDS}


def _one_map(result: xr.Dataset, suffix: str) -> xr.Dataset:
    if not {"normal_current", "eastward_current"} & set(result) or "time" not in result.coords:
        raise InputError(f"A {suffix} file holds a map of currents at one time, and this is none.")
    bistatic = "transmitter_latitude" in result.attrs
    fitting = ".tuv" if "eastward_current" in result else ".euv" if bistatic else ".ruv"
    if suffix != fitting:
        raise InputError(
            f"These currents are {_KINDS[fitting][0]}, and a {suffix} file holds "
            f"{_KINDS[suffix][0]}. Write them as {fitting}."
        )
    placed = "radar_latitude" in result.attrs or "origin_latitude" in result.attrs
    if not placed or "latitude" not in result.coords:
        raise InputError(
            f"A {suffix} file needs the radar's position, which these currents lack. Give "
            "it (latitude_deg and longitude_deg in a scenario), or use .nc."
        )
    if result["time"].size != 1:
        raise InputError(
            f"An LLUV file holds one time, and these currents have {result['time'].size:,}. Choose "
            "one with isel(time=...), or put {time} in the name of the command's output."
        )
    known = {}  # results of version 0.2 do not state their steps
    for name, step in (("range", "cell_size"), ("bearing", "bearing_step")):
        if result.sizes.get(name, 0) > 1:
            known[step] = float(np.diff(np.sort(result[name])).min())
    result = result.assign_attrs(known | result.attrs)
    if bistatic and "cell_size" in result.attrs:  # where an unstaggered direct signal falls
        direct = Position.route_to(*link_of(result.attrs)).distance / 2 / result.attrs["cell_size"]
        result.attrs.setdefault("direct_cell", float(direct))
    return (result.isel(time=0) if "time" in result.dims else result).compute()


def _rows(result: xr.Dataset, main: str) -> Any:
    """A function that gives any variable at the places that have a current."""
    return functools.partial(values_where, chosen=result[main].notnull())


def _carried(result: xr.Dataset, rows: Any, known: dict[str, columns.Column]) -> dict[str, Any]:
    table = {"LOND": turn(rows(result["longitude"]), 0), "LATD": rows(result["latitude"])}
    for column, (name, factor) in known.items():
        if name in result:
            values = rows(result[name]).astype(float)
            table[column] = values * factor if factor else np.nan_to_num(values).astype(int)
    return table


def _offsets(origin: Position, table: dict[str, Any]) -> tuple[dict[str, Any], Any]:
    """The columns that place each row from the origin, and the bearing on which a ray arrives."""
    distance = bearing = arrival = np.zeros(0)
    if table["LATD"].size:
        cells = Position(latitude=table["LATD"], longitude=table["LOND"])
        distance, bearing, arrival = origin.route_to(cells)
    east, north = _components(distance / 1e3, bearing)
    polar = {"RNGE": (distance / 1e3).round(4), "BEAR": bearing.round(3)}
    return {"XDST": east, "YDST": north} | polar, arrival


def _components(size: Any, bearing: Any) -> tuple[Any, Any]:
    return size * np.sin(np.radians(bearing)), size * np.cos(np.radians(bearing))


def _radials(result: xr.Dataset) -> dict[str, Any]:
    attrs, rows = result.attrs, _rows(result, "normal_current")
    table = _carried(result, rows, columns.RADIALS)
    transmitter, receiver = link_of(attrs)
    offsets, arrival = _offsets(receiver, table)
    table |= offsets | {"BEAR": compass(rows(result["bearing"]))}
    ranges, baseline = rows(result["range"]), transmitter.route_to(receiver).distance
    if not baseline:
        table["RNGE"] = ranges / 1e3
        table["XDST"], table["YDST"] = _components(table["RNGE"], table["BEAR"])
    if "cell_size" in attrs and "SPRC" not in table:
        cell = (ranges - baseline / 2) / attrs["cell_size"] + attrs.get("direct_cell", 0)
        table["SPRC"] = np.rint(cell).astype(int)
    normal = rows(result["normal"]) if "normal" in result.coords else arrival
    table["HEAD"] = compass(normal + 180)
    # A SeaSonde rounds HEAD only after it has found the components.
    exact = np.where(np.abs(turn(arrival, normal)) < _HEAD_ROUNDING, arrival, normal)
    parts = _components(table["VELO"], (exact if _rounded(normal, 1) else normal) + 180)
    table["VELU"], table["VELV"] = np.round(parts, 3) if _rounded(table["VELO"], 3) else parts
    for column in ("ERSC", "ERTC"):
        table[column] = np.where(table.get(column, 0), table.get(column, 0), int(NO_VALUE))
    outside = 0
    if "qc_tests" in result:
        flags = {test: rows(result["qc_tests"].sel(test=test)).astype(int) for test in _QARTOD}
        table |= {str(TESTS[test]): values for test, values in flags.items()}
        table["PRIM"] = rows(result["qc_flag"]).astype(int)
        outside = OUTSIDE * (flags["location"] == qc.BAD)
    table.setdefault("VFLG", outside)
    first = _RADIAL.split() + ["SPRC"] * ("SPRC" in table)
    return dict.fromkeys(first, np.nan) | table


def _totals(result: xr.Dataset) -> dict[str, Any]:
    rows = _rows(result, "eastward_current")
    table = _carried(result, rows, columns.TOTALS)
    table |= _offsets(position_of(result.attrs, "origin_"), table)[0]
    table["VELO"] = np.hypot(table["VELU"], table["VELV"]).round(3)
    table["HEAD"] = compass(np.degrees(np.arctan2(table["VELU"], table["VELV"])).round(3))
    flag = rows(result["qc_flag"]).astype(int)
    table.setdefault("VFLG", _INVALID * (flag == qc.BAD))
    counts = {
        f"S{n + 1}CN": np.nan_to_num(rows(result["radial_count"].isel(site=n))).astype(int)
        for n in range(result.sizes["site"])
    }
    return dict.fromkeys(_TOTAL.split(), np.nan) | counts | table | {"PRIM": flag}


def _keys(attrs: dict[str, Any], kind: str) -> Iterator[str]:
    places = {
        "Origin": "origin" if kind == "totals" else "radar",
        "TransmitterLocation": "transmitter",
    }
    for key, name in places.items():
        if f"{name}_latitude" in attrs:
            longitude = turn(attrs[f"{name}_longitude"], 0)
            yield f"%{key}: {attrs[f'{name}_latitude']:11.7f} {longitude:12.7f}"
    if "duration" in attrs:
        yield f"%TimeCoverage: {attrs['duration'] / 60:.3f} Minutes"
    if kind == "ellipticals":
        yield f"%RadialSite: {_word(attrs.get('receiver_site', attrs['site']))}"
    if kind != "totals":
        yield f"%PatternType: {attrs.get('pattern_type', 'unknown').title()}"
    for key, (name, factor, unit) in NUMBERS.items():
        fits = (key in _TOTALS_KEYS) == (kind == "totals") and key != "RangeResolutionMeters"
        if fits and name in attrs:
            yield f"%{key}: {attrs[name] / factor:.10g}{unit}"
    if "manufacturer" in attrs:
        yield f"%% The currents were read from a file of {_word(attrs['manufacturer'])}"


def _test_lines(result: xr.Dataset) -> Iterator[str]:
    if "qc_flag" not in result:
        return
    yield "%QCFileVersion: 1.0.0"
    yield "%QCFlagDefinitions: 1=pass 2=not_evaluated 3=suspect 4=fail 9=missing_data"
    limits = settings_of(result).get("quality") or {} if "settings" in result.attrs else {}
    for test, (name, word) in _QARTOD.items() if "qc_tests" in result else ():
        given = [
            f"{key}={value}"
            for key, value in limits.items()
            if key.startswith(word) and value is not None
        ]
        column = TESTS[test]
        yield (
            f"%QCTest: qc_qartod_{name} ({column}) - Thresholds=[{' '.join(given) or 'N/A'}] in SI "
            f"units and degrees: See results in column {column}"
        )
    tests = result["qc_reasons"].attrs["flag_meanings"].replace(" ", ", ")
    yield f"%QCTest: qc_qartod_primary_flag (PRIM) - Primary Flag - Highest flag of {tests}"


def _table(table_type: str, table: dict[str, Any], *, exact: bool) -> Iterator[str]:
    """With `exact`, a column keeps all the digits that it had in the file that it came from."""
    values = np.broadcast_arrays(*table.values())
    forms = []
    for name, column in zip(table, values, strict=True):
        usual = _DECIMALS.get(name, 3)
        tried = range(usual, 12 if exact and name not in _DERIVED else usual)
        decimals = next((n for n in tried if _rounded(column, n)), tried.stop)
        forms.append("%5d" if column.dtype.kind in "iu" else f"%{decimals + 6}.{decimals}f")
    yield from _table_keys(table_type, list(table), values[0].size, "")
    widths = [len(form % 0) for form in forms]
    yield "%%" + " ".join(name.rjust(width) for name, width in zip(table, widths, strict=True))
    units = (columns.UNITS.get(name, "(1)") for name in table)
    yield "%%" + " ".join(unit.rjust(width) for unit, width in zip(units, widths, strict=True))
    form, numbers = "  " + " ".join(forms), np.column_stack(values)
    yield from (
        form % tuple(row) for row in np.where(np.isfinite(numbers), numbers, NO_VALUE).tolist()
    )
    yield "%TableEnd:"


def _table_keys(table_type: str, names: list[str], rows: int, number: str) -> Iterator[str]:
    yield f"%TableType: {table_type}"
    yield f"%TableColumns: {len(names)}"
    yield f"%TableColumnTypes: {' '.join(names)}"
    yield f"%TableRows: {rows}"
    yield f"%TableStart:{number}"


def _site_table(result: xr.Dataset) -> Iterator[str]:
    yield from _table_keys(
        "MRGS src3", ["SNDX", "SITE", "OLAT", "OLON"], result.sizes["site"], " 2"
    )
    sites = result["site"].values, result["site_latitude"].values, result["site_longitude"].values
    for number, (name, latitude, longitude) in enumerate(zip(*sites, strict=True), 1):
        yield f'% {number:4} "{_word(name)}" {latitude:11.7f} {longitude:12.7f}'
    yield "%TableEnd: 2"


def _rounded(values: np.ndarray, decimals: int) -> bool:
    return np.allclose(values, np.round(values, decimals), 0, 2e-13, equal_nan=True)


def _word(text: object) -> str:
    """A name that cannot be mistaken for anything else in the file."""
    return re.sub(r"[^\w.-]+", "_", str(text), flags=re.ASCII) or "_"
