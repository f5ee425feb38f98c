"""Starting the explorer, which needs the extra `explore`."""

import importlib.util
from pathlib import Path
from typing import TYPE_CHECKING

from seaecho import checks
from seaecho.errors import InputError

if TYPE_CHECKING:
    from seaecho.explorer.page.server import Explorer


def explore(scenario: str | Path | None = None, *, port: int | None = None) -> "Explorer":
    """Serve a page with sliders and a plan, on which the spectrum follows each change.

    The page is served to this machine alone, from a thread, so the call returns once it is ready.
    It needs Bokeh, which the extra `explore` installs. See docs/explore.md.

    Args:
        scenario: A TOML file to start from. If left out, a bistatic radar.
        port: The port to listen on. If left out, any that is free.

    Returns:
        The running explorer, which Jupyter shows in its cell. It has the address `url`, and
        stops at `close()`, at the end of a `with` block, or when Python exits.

    Example:
        >>> with se.explore() as explorer:
        ...     explorer.url.startswith("http://127.0.0.1:")
        True
    """
    if lacking := [name for name in ("bokeh", "tomlkit") if not importlib.util.find_spec(name)]:
        raise InputError(
            f"The explorer needs {' and '.join(lacking)}. Install the extra `explore`: in "
            'seaecho\'s folder, run pip install ".[explore]"'
        )
    from seaecho.explorer.page.server import Explorer

    checks.instance(scenario, "scenario", str | Path | None, "the name of a file")
    port = checks.count(port or 0, "port", at_least=0, at_most=65535)
    return Explorer(None if scenario is None else Path(scenario), port)
