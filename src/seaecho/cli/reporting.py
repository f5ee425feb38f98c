"""Summaries on standard output; errors, warnings and waiting on standard error."""

import contextlib
import json
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import typer

from seaecho.errors import InputError, ValidityWarning

_MOST_NAMED = 40  # outputs, which is enough for every figure of the thesis
_NO_GLYPH = "The font lacks some letters of a name, and a picture shows boxes in their place."


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def report(
    summary: Mapping[str, Any],
    lines: Iterable[str],
    outputs: list[Path],
    as_json: bool,
    warnings: list[str],
) -> None:
    """Print a summary for scripts or for people."""
    from seaecho.results import plain

    if as_json:
        print(json.dumps(plain({**summary, "outputs": outputs, "warnings": warnings}), indent=2))
    else:
        wrote = [f"Wrote {path}" for path in outputs]
        if len(wrote) > _MOST_NAMED:
            wrote[_MOST_NAMED - 2 : -1] = [f"  and {len(wrote) - _MOST_NAMED + 1:,} more, and last"]
        print("\n".join([*lines, *wrote]))


@contextlib.contextmanager
def reporting() -> Iterator[list[str]]:
    """Run a verb. Bad input exits with status 2; each warning is shown once, and listed."""
    shown: list[str] = []

    def show(message: Any, category: type[Warning], *place: Any, **_: Any) -> None:
        if "missing from font" in str(message):
            message = _NO_GLYPH
        elif not issubclass(category, ValidityWarning):  # from NumPy, say: it tells where it arose
            message = f"{message} ({category.__name__} at {Path(place[0]).name}:{place[1]})"
        if str(message) not in shown:
            shown.append(str(message))
            tell(f"warning: {message}")

    for stream in (sys.stdout, sys.stderr):  # a legacy console must not turn a name into a crash
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    with warnings.catch_warnings():
        warnings.simplefilter("always", ValidityWarning)
        warnings.showwarning = show
        try:
            yield shown
        except BrokenPipeError:
            raise
        except (InputError, OSError) as error:
            tell(f"error: {error}")
            raise typer.Exit(2) from None
        except MemoryError:
            tell("error: This needs more memory than there is. Use fewer cases, bins or samples.")
            raise typer.Exit(2) from None


@contextlib.contextmanager
def announcing_compilation() -> Iterator[None]:
    """Say so, once, if a kernel is not in the cache yet."""
    from numba.core import event

    class Announcer(event.Listener):
        announced = False

        def on_start(self, _: Any) -> None:
            if not self.announced:
                self.announced = True
                tell("Compiling the kernels. This takes some seconds, and happens only once.")

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
