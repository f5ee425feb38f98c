"""The names and the help of the verbs, found without importing any of them."""

import ast
import pkgutil
from pathlib import Path

_FOLDER = Path(__file__).with_name("verbs")


def verb_names() -> list[str]:
    modules = pkgutil.iter_modules([str(_FOLDER)])
    return sorted(name.replace("_", "-") for _, name, _ in modules if not name.startswith("_"))


def verb_help(name: str) -> str:
    """A verb's docstring. It is read from the source, so that --help imports no numerics."""
    source = _FOLDER / f"{name.replace('-', '_')}.py"
    return ast.get_docstring(ast.parse(source.read_bytes())) or ""
