"""The tables [sea], [model] and [doppler]: what scatters, by which theory, into which bins."""

import importlib
import inspect
import math
import pkgutil
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, create_model, field_validator

from seaecho import bounds, checks
from seaecho.errors import InputError
from seaecho.ocean import models
from seaecho.ocean.current import Current
from seaecho.ocean.sea import Sea
from seaecho.propagation.ground import Ground
from seaecho.scattering.cross_section import DEFAULT_BINS, default_doppler
from seaecho.scattering.theory import COMPONENTS, COUPLINGS, checked_orders
from seaecho.scenario.keys import Cost, key
from seaecho.scenario.section import Count, File, Number, OneOrMore, Section, Time, one_of

_RECORD = ("time", "index", "latitude_deg", "longitude_deg")
_MEANING = ("format", "direction_convention", "density_per")
_FILE_KEYS = (*_MEANING, *_RECORD, "waves_from_deg", "spreading", "spreading_floor")
STATEMENTS = ("file_variables", "file_units", "current_layer", "depth_positive")
_MODELS = {
    name: importlib.import_module(f"{models.__name__}.{name}")
    for _, name, _ in pkgutil.iter_modules(models.__path__)
}
_MODEL_NAMES = " or ".join(f'"{name}"' for name in _MODELS)
_model_keys: dict[str, Any] = {
    name: (Number | None, key(f"{model}: {meaning}", **limits))
    for model, module in _MODELS.items()
    for name, (meaning, limits) in module.KEYS.items()
}
_ModelKeys: Any = create_model("ModelKeys", __base__=Section, **_model_keys)


class Waves(_ModelKeys):
    """One system of waves: a model, or a file. Several add up."""

    cost = Cost.NOTHING  # of a model's keys; a sweep reads a file again for any key but its scale

    model: Annotated[str, one_of(*_MODELS, "file")] | None = key(
        f"{_MODEL_NAMES}; leave it out for a file"
    )
    waves_from_deg: Number | None = key(
        "jonswap, or a file with no directions: bearing the waves come from"
    )
    spreading: Number | None = key(
        "s of the cos-2s spreading, larger for narrower; 2 if left out. At most 500 for a file",
        **bounds.SPREADING,
    )
    file: Annotated[list[File], OneOrMore] | None = key(
        "A wave file, or a list of them: spectra, or heights, periods and directions on a grid",
        cost=Cost.READING,
    )
    format: str | None = key("File: its format; found from the content if left out")
    direction_convention: Annotated[str, one_of("from", "to", "cartesian")] | None = key(
        'File: its directions are those that waves come "from" or go "to", or are "cartesian"'
    )
    density_per: Annotated[str, one_of("degree", "radian")] | None = key(
        'File: its densities are per "degree" or per "radian"'
    )
    time: Time | None = key("File: take the record nearest this time")
    index: Count | dict[str, Count] | None = key(
        "File: take this record, counted from 0, or as in { time = 0, site = 2 }", cost=Cost.READING
    )
    latitude_deg: Number | None = key("File: take the nearest position", **bounds.LATITUDE)
    longitude_deg: Number | None = key("File: take the nearest position", **bounds.LONGITUDE)
    spreading_floor: Number | None = key(
        "File: least energy in any direction, as a share of the strongest", **bounds.SPREADING_FLOOR
    )
    scale: Number = key("Multiplies the energy", 1.0, **bounds.SCALE)

    def check(self) -> None:
        if self.model is None and self.file is None:
            raise InputError(f"needs a file, or a model: {_MODEL_NAMES}.")
        needed, optional = self._keys()
        others = set(Waves.model_fields) - {"model", "scale", *needed, *optional}
        self.needs(*needed, because=self.kind)
        self.refuses(*sorted(others), because=self.kind)

    @property
    def kind(self) -> str:
        return self.model or "file"

    def build(self) -> Sea:
        if self.file is None:
            needed, optional = self._keys()
            model = getattr(_MODELS[self.kind], self.kind)
            return model(**self.arguments(*needed, *optional)) * self.scale
        from seaecho.io.ocean.model_file import Stated
        from seaecho.io.ocean.waves import BulkWaves
        from seaecho.io.waves import read_waves

        try:
            return read_waves(self.file, **self.file_options()) * self.scale
        except InputError:
            if BulkWaves.in_file(self.file, Stated()):
                raise _not_here(
                    f"{self.file[0].name}, a sea.waves.file of heights on a grid"
                ) from None
            raise

    def file_options(self) -> dict[str, Any]:
        return self.arguments(*_FILE_KEYS)

    def _keys(self) -> tuple[list[str], list[str]]:
        """The keys that this kind of waves needs, and those that it may have."""
        if self.kind == "file":
            return ["file"], list(_FILE_KEYS)
        names = {self.declared(name).argument: name for name in type(self).model_fields}
        keys: tuple[list[str], list[str]] = [], []
        for each in inspect.signature(getattr(_MODELS[self.kind], self.kind)).parameters.values():
            keys[each.default is not each.empty].append(names[each.name])
        return keys


def _not_here(what: str) -> InputError:
    return InputError(
        f"Sweeps and the verbs for measurements cannot take {what}. Give them depth_m, "
        "current_speed_ms, and waves from a model or from spectra, with any time under "
        "[[sea.waves]]."
    )


WaveList = Annotated[list[Waves], OneOrMore]


class SeaSection(Section):
    """The water and its waves."""

    depth_m: Number | None = key(
        "Water depth; deep if left out", arrays_in=("cross-section",), **bounds.DEPTH
    )
    salinity_psu: Number | None = key(
        "Practical salinity: 35 for the ocean, 7 for the Baltic, 0.15 for a lake. Without it or "
        "temperature_c, the water has the constants under [propagation]",
        **bounds.SALINITY,
    )
    temperature_c: Number | None = key(
        "The water's temperature in Celsius; 15 if only the salinity is given",
        **bounds.WATER_TEMPERATURE,
    )
    current_speed_ms: Number | None = key(
        "Speed of the current",
        cost=Cost.PASS,
        arrays_in=("cross-section", "spectrum"),
        **bounds.CURRENT_SPEED,
    )
    current_toward_deg: Number | None = key(
        "Bearing the current flows toward", cost=Cost.PASS, arrays_in=("cross-section", "spectrum")
    )
    current_file: File | None = key("An ocean model's currents: a CF grid, ROMS or FVCOM")
    depth_file: File | None = key("Depths or heights of the sea floor, in the same kinds of file")
    time: Time | None = key(
        "Take each file's record nearest this time, and of many spectra the nearest to each place"
    )
    file_variables: dict[str, str] | None = key(
        "If those files do not say: the variable that is eastward_current, northward_current, "
        'depth, hs, tp or waves_from, as in { depth = "Band1" }'
    )
    file_units: dict[str, str] | None = key(
        'If they do not say: the unit of a variable, as in { u = "cm/s" }'
    )
    current_layer: Count | None = key(
        "If current_file does not say: its top layer, counted from 0, or -1 for the last"
    )
    depth_positive: Annotated[str, one_of("up", "down")] | None = key(
        'If depth_file does not say: "down" for depths, or "up" for heights'
    )
    waves: WaveList = key("The waves on the patch", [])
    transmitter_waves: WaveList = key("The waves at the transmitter, if they differ", [])
    receiver_waves: WaveList = key("The waves at the receivers, if they differ", [])

    @field_validator("depth_m", mode="before")
    @classmethod
    def _infinite_is_deep(cls, depth: Any) -> Any:
        return None if depth in (math.inf, "inf") else depth

    def check(self) -> None:
        if self.current_speed_ms or self.current_toward_deg is not None:
            self.needs("current_speed_ms", "current_toward_deg", because="A current")
        for file, uniform, statement in (
            ("current_file", ("current_speed_ms", "current_toward_deg"), "current_layer"),
            ("depth_file", ("depth_m",), "depth_positive"),
        ):
            if self.given(file):
                self.refuses(*uniform, because=f"A sea with a {file}")
            if self.given(statement):
                self.needs(file, because=statement)
        if not self.names_files():
            self.refuses(*STATEMENTS, because="A sea that names no file")

    def names_files(self) -> bool:
        return any(isinstance(value, Path) for _, _, value in self.walk())

    def _refuse(self, *names: str) -> None:
        """Refuse keys that only `scenario.ocean` honours, for a caller that has not been there."""
        if given := self.given(*names):
            raise _not_here(" or ".join(f"sea.{name}" for name in given))

    @property
    def depth(self) -> Any:
        self._refuse("depth_file")
        return math.inf if self.depth_m is None else self.depth_m

    @property
    def water(self) -> Ground | None:
        given = self.arguments("salinity_psu", "temperature_c")
        return Ground.water(**given) if given else None

    @property
    def current(self) -> Current | None:
        self._refuse("current_file")
        if self.current_speed_ms is None or self.current_toward_deg is None:
            return None
        return Current(speed=self.current_speed_ms, toward=self.current_toward_deg)

    def build(self) -> Sea:
        """The sea on the patch."""
        if not self.waves:
            raise InputError(
                "The scenario has no waves. Add a [[sea.waves]] table with a model or a file."
            )
        self._refuse("time", "file_variables", "file_units")
        return _summed(self.waves)

    def antenna_seas(self) -> dict[str, Sea]:
        seas = {"transmitter_sea": self.transmitter_waves, "receiver_sea": self.receiver_waves}
        return {name: _summed(waves) for name, waves in seas.items() if waves}


def _summed(waves: list[Waves]) -> Sea:
    first, *rest = (each.build() for each in waves)
    return sum(rest, first)


class Model(Section):
    """The scattering theory."""

    coupling: Annotated[str, one_of(*COUPLINGS)] | None = key(
        '"gill1999", "perturbation" or "hydrodynamic". If left out, "gill1999", but '
        '"perturbation" against measurements'
    )
    components: Annotated[list[Annotated[str, one_of(*COMPONENTS)]], OneOrMore] | None = key(
        'Any of "first_order", "patch", "transmitter" and "receiver". If left out, all four, but '
        "none for an antenna that the map puts ashore, and the first two against measurements",
        cost=Cost.STORE,
        min_length=1,
    )
    orders: Annotated[int | str, BeforeValidator(checked_orders)] | None = key(
        '2, or "all" for high seas. If left out, 2, but "all" against measurements'
    )

    def build(self) -> dict[str, Any]:
        """Arguments for the library, which has the defaults."""
        return self.arguments("coupling", "components", "orders")


class Doppler(Section):
    """Evenly spaced Doppler bins."""

    cost = Cost.STORE

    bins: Count = key("Number of bins", DEFAULT_BINS, at_least=2, at_most=checks.MAX_BINS)
    max_hz: Number | None = key(
        "Centre of the last bin; 2.5 monostatic Bragg frequencies if left out", **bounds.DOPPLER
    )
    min_hz: Number | None = key(
        "Centre of the first bin; minus max_hz if left out", **bounds.DOPPLER
    )

    def check(self) -> None:
        if self.min_hz is not None:
            self.needs("max_hz", because="min_hz")
        if self.max_hz is not None and self.max_hz <= (lowest := self.min_hz or 0):
            raise InputError(f"max_hz is {self.max_hz:g}; it must be above {lowest:g}.")

    def build(self, frequency: Any) -> np.ndarray:
        if self.max_hz is None:
            return default_doppler(frequency, self.bins)
        lowest = -self.max_hz if self.min_hz is None else self.min_hz
        return np.linspace(lowest, self.max_hz, self.bins)
