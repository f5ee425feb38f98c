"""Waves as a function of place: from heights, periods and directions on a grid, or from spectra."""

import dataclasses
import re
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seaecho.errors import InputError, held_warnings, warn
from seaecho.geometry.position import Position, turn
from seaecho.io.ocean.meshes import blended
from seaecho.io.ocean.model_file import ModelFile, Stated
from seaecho.io.text import matching
from seaecho.io.waves.choice import FAR_KM, KM_PER_DEGREE, Choice, Circle, unit_vectors
from seaecho.io.waves.conventions import Conventions
from seaecho.io.waves.formats import format_of
from seaecho.io.waves.labels import direction_claim
from seaecho.io.waves.read import chosen_sea
from seaecho.io.waves.spectra import Caveat
from seaecho.ocean.models.jonswap import jonswap
from seaecho.ocean.sea import Sea

SWELL_SPREADING = 25  # s of cos-2s: Goda's value for a swell that has not travelled far
_WIND_SPREADING = 2  # as `jonswap` has it


class _Names(NamedTuple):
    """How files name one system: its words in CF's standard names, and patterns of models' own."""

    words: str
    height: str
    peak: str  # its period or its frequency
    means: str  # each of its mean `_PERIODS` in turn
    direction: str


_WHOLE = _Names(
    "wave", "hs|swh|hm0|hwave", "tp|pp1d|fp|pwave top", "mwp|t0m1 t01 t02", "dir|mwd|dwave"
)
_WIND_SEA = _Names("wind wave", "shww|phs0", "ppww|ptp0", "mpww", "mdww|pdir0")
_SWELLS = [
    _Names(f"{which} swell wave", f"phs{n}", f"ptp{n}", "", f"pdir{n}")
    for n, which in enumerate(("primary", "secondary", "tertiary", "fourth", "fifth"), 1)
]
_ALL_SWELL = _Names("swell wave", "shts", "ppts", "mpts", "mdts")
_MOMENT = "mean period from variance spectral density {} frequency moment"
_PEAK = "period at variance spectral density maximum|peak (period|frequency)( from .*)?"
# The peak period of a JONSWAP spectrum over each of its mean periods.
_PERIODS = {_MOMENT.format("inverse"): 1.107, f"{_MOMENT.format('first')}|mean period": 1.198}
_PERIODS[f"{_MOMENT.format('second')}|zero upcrossing period"] = 1.286
# Neighbours whose periods or directions differ by more are different trains, and are not averaged.
_ALIKE_PERIODS, _ALIKE_DEGREES = 1.5, 90
_CELL_REACH = 0.75  # of a grid's step: a little over the √½ from a point to the middle of a cell


class _System(NamedTuple):
    hs: str
    period: str
    direction: str
    to_peak: float
    swell: bool


def has_spectra(file: ModelFile) -> bool:
    dims = " ".join(str(dim) for v in file.variables.values() for dim in v.dims).lower()
    return bool(re.search(r"freq|spsig|\b(f|n?dir|direction\w*)\b", dims))


class BulkWaves(ModelFile):
    """A JONSWAP spectrum for the whole sea, or one for the wind sea and one for each swell."""

    def __init__(self, files: Any, stated: Stated) -> None:
        super().__init__(files, stated)
        whole = self._system(_WHOLE, ("hs", "tp", "waves_from"))
        swells: list[Any] = [each for names in _SWELLS if (each := self._system(names))]
        parts: list[Any] = [self._system(_WIND_SEA), *(swells or [self._system(_ALL_SWELL)])]
        if not all(parts) or "hs" in stated.file_variables:
            parts = [whole] if whole else []
        self._systems: list[_System] = parts
        self.used = tuple(name for each in self._systems for name in each[:3])

    @classmethod
    def in_file(cls, files: Any, stated: Stated) -> "BulkWaves | None":
        """The waves of a file that has heights on a grid and no spectra, not yet `settled`."""
        if format_of(path := matching(files)[0], None) not in ("netcdf", "zarr"):
            return None
        try:
            file = ModelFile(path, stated)
        except InputError:
            return None  # and the reader of spectra says what is wrong
        if "hs" not in stated.file_variables and has_spectra(file):
            return None
        heights = file.find("", "sea surface .*wave significant height", _WHOLE.height)
        return cls(files, stated) if heights or "hs" in stated.file_variables else None

    def settled(
        self, spreading: float | None = None, direction_convention: Any = None
    ) -> "BulkWaves":
        """These waves, once their time, units and conventions are known."""
        if not self._systems:
            raise self.lacks("the waves' height, period and direction", "hs", "tp", "waves_from")
        self._spreading = _WIND_SPREADING if spreading is None else spreading
        stated = Conventions.checked(direction_convention=direction_convention)
        self._units, self._conventions = {}, {}
        for hs, period, direction, *_ in self._systems:
            for name, *units in ((hs, "m"), (period, "s", "Hz"), (direction, "degree")):
                self._units[name] = self.size_of_unit(name, *units)
                self.use(name)
            attrs = self.variables[direction].attrs
            claim = direction_claim(
                *(attrs.get(key, "") for key in ("standard_name", "long_name", "comment"))
            )
            try:
                self._conventions[direction] = stated.settle(
                    {"direction_convention": claim}, self.notes
                )["direction_convention"]
            except InputError as error:
                raise InputError(f"{self.path}: {error}") from None
        self.warn_if_undated()
        part = self.find("", "sea surface .*(wind|swell) wave significant height", _WIND_SEA.height)
        if part and len(self._systems) == 1 and "hs" not in self.stated.file_variables:
            self.notes.append(
                Caveat(
                    f"Only the totals are used, and not {part}. A wind sea and a swell must each "
                    "have a height, a direction, and a period that is marked as peak or mean."
                )
            )
        for note in self.notes:
            if isinstance(note, Caveat):
                warn(f"{self.path}: {note}")
        law = f"s = {self._spreading:g}"
        if len(self._systems) > 1:
            law += f" ({SWELL_SPREADING} for swell)"
        self.notes += stated.assumed
        self.notes.append(
            "Heights, periods and directions say little of the Bragg waves. They are taken from "
            f"the f^-5 tail of a JONSWAP spectrum with a cos-2s spreading of {law}, so the lines "
            "may be several decibels out, and far too weak where swell hides a wind sea."
        )
        warn(f"{self.name}: {self.notes[-1]}")
        return self

    def __call__(self, places: Position) -> Sea:
        corners = self.corners(places, *self.used)
        if len({weights.shape for _, weights in corners}) > 1:
            raise InputError(
                f"{self.path} has its heights, periods and directions on different meshes."
            )
        weights = corners[0][1]
        values = {
            name: each * self._units[name][0]
            for name, (each, _) in zip(self.used, corners, strict=True)
        }
        # A model leaves blank a system that is absent, so land is where they all are.
        wet = np.any([values[each.hs] >= 0 for each in self._systems], axis=0)
        first, *rest = (self._sea(system, values, weights, wet) for system in self._systems)
        return sum(rest, first)

    def _sea(self, system: _System, values: Any, weights: np.ndarray, wet: np.ndarray) -> Sea:
        """One system at some places, from its `values` at the corners around each."""
        hs, period, direction = (values[name] for name in system[:3])
        if self._units[system.period][1] == "Hz":
            with np.errstate(divide="ignore"):
                period = 1 / period
        period = system.to_peak * period
        waves_from = {"from": direction, "to": direction + 180, "cartesian": 270 - direction}
        direction = waves_from[self._conventions[system.direction]]
        complete = np.isfinite(period + direction) & (period > 0)
        present = weights * (complete & (hs > 0))
        hs = np.where(hs > 0, np.where(complete, hs, np.nan), np.where(wet, 0, np.nan))
        hs = blended(hs, weights)

        # The nearest corner that has the system is averaged with those that have the same train.
        # A period of 10 s stands in where there is none, and so no energy either.
        period, direction = np.where(complete, period, 10.0), np.where(complete, direction, 0.0)
        nearest = present.argmax(axis=1)[:, None]
        own_period, own_direction = (np.take_along_axis(x, nearest, 1) for x in (period, direction))
        offset = turn(direction, own_direction)
        present *= np.abs(np.log(period / own_period)) < np.log(_ALIKE_PERIODS)
        present *= np.abs(offset) < _ALIKE_DEGREES
        period = own_period[:, 0] + np.nan_to_num(blended(period - own_period, present))
        direction = own_direction[:, 0] + np.nan_to_num(blended(offset, present))
        # Rounded, so that a file that is the same everywhere gives just one sea.
        height, period, direction = (
            xr.DataArray(np.nan_to_num(x).round(9), dims="case")
            for x in (hs, np.maximum(period, 1), direction)
        )
        spreading = SWELL_SPREADING if system.swell else self._spreading
        sea = jonswap(height, period, waves_from=direction, spreading=spreading)
        return _only_where(~np.isnan(hs), sea)

    def _system(self, names: _Names, roles: tuple[str, ...] = ("", "", "")) -> _System | None:
        words, height, peak, mean, direction = names
        cf = f"sea surface {words} ({{}})".format
        hs = self.find(roles[0], cf("significant height"), height)
        ways = "(mean )?(from|to) direction"
        way = self.find(roles[2], cf(ways), cf(f"{ways} at .*"), direction)
        periods: Any = zip_longest({_PEAK: 1.0, **_PERIODS}.items(), [peak, *mean.split()])
        for (kind, to_peak), name in periods:
            if hs and way and (period := self.find(roles[1], cf(kind), name or "-")):
                return _System(hs, period, way, to_peak, "swell" in words)
        return None


class SpectraAtPlaces:
    """The nearest spectrum of a wave file that has many places at one time."""

    def __init__(self, files: Any, choice: Choice, options: dict[str, Any]) -> None:
        self._files, self._choice, self._options = files, choice, options
        self.name = matching(files)[0].name
        self._circle: Circle | None = None
        self._record_time: object = None

    @classmethod
    def in_file(
        cls, files: Any, choice: Choice, options: dict[str, Any]
    ) -> "SpectraAtPlaces | None":
        """None if the choice leaves only one place."""
        with held_warnings():  # they would be of a few records that are not wanted
            few = chosen_sea(files, dataclasses.replace(choice, circle=Circle()), **options).cases
        labels = [few.coords[name] for name in ("lat", "lon") if name in few.coords]
        places = {dim for each in labels for dim in each.dims} - {"time"}
        if len(labels) < 2 or all(few.sizes[dim] < 2 for dim in places):
            return None
        if others := [dim for dim, size in few.sizes.items() if size > 1 and dim not in places]:
            raise InputError(
                f"{matching(files)[0]} has {few.sizes[others[0]]:,} records along {others[0]} at "
                "each place, and a map takes one. Give time, or choose with index."
            )
        return cls(files, choice, options)

    def __call__(self, places: Position) -> Sea:
        if not places.geographic:
            raise InputError(
                f"{self.name} has spectra at many places. Give the sites by latitude and "
                "longitude, or choose one place with latitude and longitude."
            )
        points = unit_vectors(places.latitude, places.longitude)
        if self._circle is None or (self._circle.away(points) > self._circle.chord).any():
            self._read(Circle.around(points, margin=2 * FAR_KM))
        chord, nearest = self._tree.query(points)
        km, spacing = np.degrees(chord) * KM_PER_DEGREE, self._spacing[nearest]
        known = km <= np.maximum(spacing, FAR_KM * self._listed)
        if (known & (km > np.minimum(spacing, FAR_KM))).any():
            warn(
                f"Some places lie beyond the stations of {self.name}, or more than {FAR_KM} km "
                "from any of its spectra. They take the nearest."
            )
        return _only_where(known, self._sea.take(self._placed[nearest]))

    def settings(self) -> dict[str, Any]:
        return {
            "file": str(matching(self._files)[0]),
            "record_time": self._record_time,
            "assumed": ["Each place has the nearest spectrum."],
        }

    def _read(self, circle: Circle) -> None:
        from scipy.spatial import KDTree

        sea = chosen_sea(
            self._files, dataclasses.replace(self._choice, circle=circle), **self._options
        )
        lat, lon = (sea.cases.coords[name] for name in ("lat", "lon"))
        points = unit_vectors(*(sea.cases.flatten(xr.DataArray(x)) for x in (lat, lon)))
        self._placed = np.flatnonzero(np.isfinite(points).all(axis=1))
        self._tree = KDTree(points[self._placed])
        # A record serves to the middles of the cells round it, and a station to FAR_KM at least.
        chords, _ = self._tree.query(self._tree.data, [min(4, self._tree.n)])
        self._spacing = _CELL_REACH * np.degrees(chords[:, 0]) * KM_PER_DEGREE
        self._listed = len({*lat.dims, *lon.dims}) == 1
        self._sea, self._circle = sea, circle
        self._record_time = sea.settings()[0].get("record_time")


def _only_where(known: np.ndarray, sea: Sea) -> Sea:
    """A flat batch of one system, whose other cases are missing."""
    return Sea(sea.cases, (sea.systems[0].scaled(np.where(known, 1, np.nan)),))
