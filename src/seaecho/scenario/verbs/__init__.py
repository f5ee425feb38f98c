"""The verbs that run a scenario. Each module here is one, unless its name starts with `_`.

The module's name is the verb's, its docstring is the help, and its `VERB` says the rest.
"""

import importlib
from typing import TYPE_CHECKING

from seaecho.scenario.catalogue import verb_help, verb_names

if TYPE_CHECKING:
    from seaecho.scenario.verb import Verb

__all__ = ["load_verb", "verb_help", "verb_names"]


def load_verb(name: str) -> "Verb":
    """The verb of this name, which may be spelt with hyphens or underscores."""
    from seaecho import checks

    name = checks.choice(str(name).replace("_", "-"), "verb", verb_names())
    return importlib.import_module(f"{__name__}.{name.replace('-', '_')}").VERB
