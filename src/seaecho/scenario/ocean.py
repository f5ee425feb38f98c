"""A scenario's sea where its files change with place: at the patch, or over a map.

A verb that can use such files starts with `at_patch` or `on_map`. Any other refuses their keys.
"""

import json
from typing import Any

import numpy as np
import xarray as xr

from seaecho.cases import Cases
from seaecho.errors import InputError, warn
from seaecho.geometry.position import Position
from seaecho.io.ocean.currents import Currents
from seaecho.io.ocean.depths import Depths
from seaecho.io.ocean.read import checked_statements, wave_field
from seaecho.io.ocean.waves import BulkWaves, SpectraAtPlaces
from seaecho.io.waves.choice import FAR_KM
from seaecho.ocean.ocean import Ocean, typical
from seaecho.ocean.sea import Sea
from seaecho.ocean.single import one_sea
from seaecho.results import described, first_case, plain, settings_of
from seaecho.scenario.schema import Scenario
from seaecho.scenario.tables.sea import STATEMENTS, SeaSection, Waves
from seaecho.scenario.verb import with_sea_state


class _OpenedSea(SeaSection):
    """A table whose files have been opened."""

    parts: Any = None  # the arguments of `Ocean`, and the antennas' seas
    sources: Any = None  # the files that change with place, by the part that each gives
    place: Any = None  # the patch, or else the first receiver, if it is on the globe

    def build(self) -> Any:
        return self.parts["waves"]

    def antenna_seas(self) -> dict[str, Sea]:
        return self.parts["antennas"]

    @property
    def depth(self) -> Any:
        return self.parts["depth"]

    @property
    def current(self) -> Any:
        return self.parts["current"]


def on_map(scenario: Scenario, *, batches: bool = False) -> Scenario:
    """The scenario in which `sea.build()`, `sea.current` and `sea.depth` may be functions of place.

    With `batches`, a file of spectra stays a batch of its records, unless [sea] has a time.
    """
    receiver = scenario.pairs()[0].receiver.position
    return _opened(scenario, receiver if receiver.geographic else None, batches, only_there=False)


def at_patch(scenario: Scenario, *, batches: bool = False) -> Scenario:
    """The scenario with the waves, current and depth of its patch; `batches` is as for `on_map`."""
    patch = scenario.patch_position() if scenario.patch and not scenario.patch.look else None
    return _opened(
        scenario, patch if patch and patch.geographic else None, batches, only_there=True
    )


def with_ocean_state(result: xr.Dataset, scenario: Scenario) -> xr.Dataset:
    """`with_sea_state` for a scenario from `on_map` or `at_patch`, with what its files were taken
    to be, and how far each record of its waves is from the radar."""
    table: Any = scenario.sea
    if callable(sea := table.build()):
        sea, _ = typical(Ocean(waves=sea), [pair.receiver.position for pair in scenario.pairs()])
    if sea.sizes.items() - result.sizes.items():  # the verb has dropped its one record's dimensions
        sea = one_sea(sea)
    result = with_sea_state(result, sea)
    if table.sources:
        result.attrs["settings"] = json.dumps(settings_of(result) | plain({"files": table.sources}))
    if table.place is not None and (distance := distances(sea.cases, table.place)) is not None:
        result["sea_distance"] = distance
        if distance.size > 1 and (km := first_case(result)["sea_distance"].item() / 1e3) > FAR_KM:
            warn(f"The nearest wave record with data is {km:,.0f} km away. Check the positions.")
    return result


def distances(records: Cases, place: Position) -> xr.Variable | None:
    """Metres from a place to each record of a sea, if the records say where they are."""
    if not {"lat", "lon"} <= set(records.coords):
        return None
    lat, lon = (records.flatten(xr.DataArray(records.coords[x])) for x in ("lat", "lon"))
    placed, away = (np.abs(lat) <= 90) & (np.abs(lon) <= 360), np.full(lat.size, np.nan)
    if placed.any():
        away[placed] = place.route_to(
            Position(latitude=lat[placed], longitude=lon[placed])
        ).distance
    return records.label(away, described("distance to the wave record", "m")).variable


def _opened(
    scenario: Scenario, place: Position | None, batches: bool, *, only_there: bool
) -> Scenario:
    table, sources = scenario.sea, dict[str, Any]()
    stated = checked_statements(**table.arguments("time", *STATEMENTS))

    def local(key: str, part: str, field: Any) -> Any:
        """A file's field, or its value at the patch."""
        sources[key] = field
        if not only_there:
            return field
        if place is None:
            raise InputError(
                f"sea.{key} changes with place. Give the sites and the patch by latitude and "
                "longitude."
            )
        here = Ocean(**{part: field}).at(place).refuse_if_unknown()
        return getattr(here, "sea" if part == "waves" else part)

    def system(key: str, waves: Waves, varies: bool) -> Any:
        """One table of waves. Only if it `varies` may it be a function of place."""
        if waves.file is None:
            return waves.build()
        if (batches or not varies) and not table.time and not BulkWaves.in_file(waves.file, stated):
            return waves.build()
        field = wave_field(waves.file, stated, options := waves.file_options())
        if callable(field) and not varies:
            raise InputError(
                f"sea.{key} has many places. Choose one with latitude_deg and longitude_deg."
            )
        if isinstance(field, SpectraAtPlaces) and only_there and place is not None:
            nearest = {"latitude": place.latitude, "longitude": place.longitude}
            field = wave_field(waves.file, stated, options | nearest)
        if callable(field):
            field = local(f"{key}.file", "waves", field)
        if callable(field):
            return lambda places: field(places) * waves.scale
        return field * waves.scale

    def summed(name: str, *, varies: bool) -> Any:
        systems = [system(f"{name}.{n}", x, varies) for n, x in enumerate(getattr(table, name))]
        if not any(map(callable, systems)):
            return sum(systems)
        systems = [each if callable(each) else one_sea(each) for each in systems]

        def waves(places: Position) -> Any:
            return sum(each(places) if callable(each) else each for each in systems)

        vars(waves)["name"] = " and ".join(file.name for file in sources.values())  # for messages
        return waves

    if table.time and not table.names_files():
        warn("sea.time has no effect, since [sea] names no file.")
    antennas = [end for end in ("transmitter", "receiver") if getattr(table, f"{end}_waves")]
    parts = {
        "waves": summed("waves", varies=True) if table.waves else table.build(),
        "antennas": {f"{end}_sea": summed(f"{end}_waves", varies=False) for end in antennas},
    }
    for part, reader in (("current", Currents), ("depth", Depths)):
        file = getattr(table, key := f"{part}_file")
        parts[part] = local(key, part, reader(file, stated)) if file else getattr(table, part)
    stated.warn_of_idle_units(*sources.values())
    opened = _OpenedSea.model_construct(**dict(table), parts=parts, sources=sources, place=place)
    return scenario.model_copy(update={"sea": opened})
