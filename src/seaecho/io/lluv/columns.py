"""Which variable each column of an LLUV table holds, for the reader and the writer alike."""

from typing import NamedTuple

from seaecho.measured.current_map import TESTS


class Column(NamedTuple):
    variable: str
    factor: float | None = None  # the column's value when the variable is 1; None for integers


# A file's currents are in cm/s, and positive toward the radar.
RADIALS = {
    "VELO": Column("normal_current", -100),
    "VFLG": Column("vector_flag"),
    "ESPC": Column("current_spread", 100),
    "ETMP": Column("temporal_spread", 100),
    "MAXV": Column("lowest_current", -100),
    "MINV": Column("highest_current", -100),
    "ERSC": Column("solutions"),
    "ERTC": Column("maps"),
    "SPRC": Column("range_cell"),
    "EDVC": Column("velocity_count"),
    "EVAR": Column("wera_variance", 100),
    "EACC": Column("wera_accuracy", 100),
}
TOTALS = {
    "VELU": Column("eastward_current", 100),
    "VELV": Column("northward_current", 100),
    "VFLG": Column("vector_flag"),
    "UQAL": Column("eastward_current_error", 100),
    "VQAL": Column("northward_current_error", 100),
    "CQAL": Column("error_covariance", 1e4),
    "GDOP": Column("dilution", 1),
}
UNITS = {
    name: f"({unit})"
    for unit, names in {
        "deg": "LOND LATD BEAR HEAD",
        "km": "XDST YDST RNGE",
        "cm/s": "VELU VELV VELO ESPC ETMP MAXV MINV EVAR EACC UQAL VQAL",
        "cm2/s2": "CQAL",
    }.items()
    for name in names.split()
}
# QARTOD's columns are Q201 to Q207 now, and were QC06 to QC12.
_QARTOD = {column: test for test, column in TESTS.items() if column}
FLAGS = _QARTOD | {f"QC{n:02}": test for n, test in enumerate(_QARTOD.values(), 6)}
FLAGS["PRIM"] = "source"
