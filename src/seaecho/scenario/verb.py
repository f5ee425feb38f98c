"""What a module of `verbs/` declares."""

import json
import pkgutil
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from seaecho.errors import InputError
from seaecho.ocean.sea import Sea
from seaecho.results import plain
from seaecho.scattering.theory import ANTENNAS
from seaecho.scenario.identity import dotted_values
from seaecho.scenario.load import tables_of
from seaecho.scenario.schema import Scenario
from seaecho.scenario.summary import Summary
from seaecho.scenario.uses import Uses

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Told how many times a series has before they are computed, so that an output can refuse early.
TIMES_CHECK: ContextVar[Callable[[int], None]] = ContextVar("check", default=lambda _: None)


@dataclass(frozen=True, kw_only=True)
class Sweepable:
    """How a sweep runs a verb."""

    compute: Callable[[Scenario, Sea], xr.Dataset]  # the library call alone, for a batch of seas
    variable: str  # the result that is finite in a case that worked
    figure: str = "seaecho.plot.curves:draw_curves"


def doppler_variables(result: xr.Dataset) -> xr.Dataset:
    return result[[name for name in result.data_vars if "doppler" in result[name].dims]]


@dataclass(frozen=True, kw_only=True)
class Verb:
    """How a verb runs a scenario, and how its result is shown."""

    title: str  # the `title` attribute of its results, by which `draw` knows them
    needs: tuple[str, ...] = ()  # the tables that the scenario must have
    uses: Uses = field(default_factory=Uses)  # every key, unless it says otherwise
    compute: Callable[[Scenario], xr.Dataset]
    summary: Callable[[xr.Dataset], Summary]  # what --json prints; each key names its unit
    lines: Callable[[Summary], Iterable[str]]  # the same for people
    table: Callable[[xr.Dataset], xr.Dataset] = doppler_variables  # what goes into a CSV file
    figure: str  # as "module:function", so that Matplotlib is imported only for a picture
    # Further suffixes of outputs, each with what gives the content of such a file.
    formats: Mapping[str, Callable[[xr.Dataset], bytes]] = field(default_factory=dict)
    sweep: Sweepable | None = None
    allows_motion: bool = False  # or else a scenario whose sites move is refused
    # Replaces `compute` when the command is given a .zarr output or a Dask scheduler.
    compute_many: Callable[[Scenario, Path | None, str | None], xr.Dataset] | None = None

    def run(
        self, scenario: Scenario, store: Path | None = None, scheduler: str | None = None
    ) -> xr.Dataset:
        """The verb's result, which carries the scenario that made it."""
        scenario.require(*self.needs)
        if not self.allows_motion:
            _refuse_keys_at_sea(scenario, has_sites="receiver" in self.needs)
        self.uses.warn_of(name for name, _ in dotted_values(tables_of(scenario)))
        with scenario.naming_keys():
            if self.compute_many and (store or scheduler):
                self._check_store(store)
                result = self.compute_many(self.uses.narrowed(scenario), store, scheduler)
            else:
                result = self.compute(scenario)
        return result.assign_attrs(scenario=json.dumps(plain(tables_of(scenario))))

    def _check_store(self, store: Path | None) -> None:
        """Refuse another verb's store, which may well have the same scenario."""
        from seaecho.runner.folder import is_vacant
        from seaecho.runner.store import open_store

        if store and not is_vacant(store):
            title = open_store(store, chunks=None).attrs.get("title")
            if title != self.title:
                raise InputError(
                    f"{store} holds another verb's results ({title}). Choose another name."
                )

    def draw(self, result: xr.Dataset) -> "Figure":
        return pkgutil.resolve_name(self.figure)(result)


def _refuse_keys_at_sea(scenario: Scenario, *, has_sites: bool) -> None:
    """Refuse motion; and a shared antenna, if its terms are wanted of a verb that has no sites."""
    keys = scenario.keys_at_sea()
    if has_sites or not set(ANTENNAS).intersection(scenario.model.components or ()):
        keys = [name for name in keys if not name.endswith("shared_antenna")]
    if keys:
        raise InputError(
            f"This verb cannot allow for {' or '.join(keys)}. Remove {'them' if keys[1:] else 'it'}"
            ", or use spectrum, range-doppler or timeseries."
        )


def with_sea_state(result: xr.Dataset, sea: Sea) -> xr.Dataset:
    """A result with the sea's height, period and direction, by which to spot a misread file."""
    state = {"hs": sea.hs, "tp": sea.tp, "waves_from": sea.waves_from}
    return result.assign({f"sea_{name}": values.variable for name, values in state.items()})
