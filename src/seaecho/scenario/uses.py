"""Which of a scenario's keys a verb uses, and what it says of the others."""

import fnmatch
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from seaecho.errors import warn
from seaecho.scenario.section import Section

SITES = "transmitter receiver site"
WHOLE_RADAR = f"radar {SITES} sea model noise propagation"
AGAINST_SPECTRA = (  # what a model of measured spectra needs
    "measured model radar.frequency_mhz transmitter.frequency_mhz site.frequency_mhz site.sends "
    "sea.depth_m sea.depth_file sea.salinity_psu sea.temperature_c propagation.water_* "
    "propagation.land propagation.shore_tolerance_km"
)


def _unnumbered(dotted: str) -> str:
    """The key "sea.waves.0.hs_m" becomes "sea.waves.hs_m"."""
    return re.sub(r"\.\d+(?=\.|$)", "", dotted)


def of_sites(*names: str) -> str:
    return " ".join(f"{table}.{name}" for table in SITES.split() for name in names)


SITE_LIMITS = of_sites("sector_deg", "max_range_km")  # which only maps and ranges heed


@dataclass(frozen=True)
class Uses:
    """Each is dotted tables or keys with spaces between, in which * stands for any letters.

    The name with the most parts decides. A key that none of them covers is warned of if the verb
    uses a part of its table, and is otherwise taken to be another verb's.

    Attributes:
        keys: What the verb uses. These are the identity of its store.
        ignores: What it would seem to use, but does not. These are warned of.
        leaves: What is plainly for other verbs, though it shares a table with what is used.
    """

    keys: str = "*"
    ignores: str = ""
    leaves: str = ""

    def kind(self, dotted: str) -> str:
        """For a key such as "sea.waves.0.hs_m": "keys", "ignores" or "leaves"."""
        name = _unnumbered(dotted)
        covering = [
            (each.count("."), kind)
            for kind in ("keys", "ignores", "leaves")
            for each in getattr(self, kind).split()
            if fnmatch.fnmatchcase(f"{name}.", f"{each}.*")
        ]
        if covering:
            return max(covering)[1]
        return "ignores" if self.touches(name) else "leaves"

    def touches(self, dotted: str) -> bool:
        """Whether any of this key's table is used."""
        tables = {each.partition(".")[0] for each in self.keys.split()}
        return "*" in tables or dotted.partition(".")[0] in tables

    def warn_of(self, given: Iterable[str]) -> None:
        """One warning for those of these keys that are ignored."""
        names = (_unnumbered(x) for x in given if self.kind(x) == "ignores")
        if ignored := list(dict.fromkeys(names)):
            them, have = ("them", "they have") if ignored[1:] else ("it", "it has")
            warn(
                f"This verb does not use {' or '.join(ignored)}, so {have} no effect here. Remove "
                f"{them}, unless another verb needs {them}."
            )

    def narrowed(self, table: Any, prefix: str = "") -> Any:
        """A scenario with all its values, in which only the keys that are used count as set."""
        if isinstance(table, list):
            return [self.narrowed(item, prefix) for item in table]
        if not isinstance(table, Section):
            return table
        values = {name: self.narrowed(value, f"{prefix}{name}.") for name, value in table}
        kept = {
            name for name in table.model_fields_set if self._counts(prefix + name, values[name])
        }
        return table.model_construct(kept, **values)

    def _counts(self, dotted: str, value: Any) -> bool:
        """Whether a key is used, or is a table in which a key that is used was set."""
        items = value if isinstance(value, list) else [value]
        has_set_keys = any(isinstance(x, Section) and x.model_fields_set for x in items)
        return has_set_keys or dotted == "title" or self.kind(dotted) == "keys"
