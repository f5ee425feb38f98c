"""One error for bad input, and one warning for the limits of the theory and the data."""

import contextlib
import inspect
import sys
import threading
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_PACKAGE = str(Path(__file__).parent)
# Python's warning filters belong to the whole process, so one thread gathers at a time. Little is
# lost by that: the cross sections of one block already use every core.
_gathering = threading.RLock()


class InputError(ValueError):
    """Input that cannot be used. The message gives the value, the limit and the remedy.

    The command prints it, and exits with status 2: see docs/scenario.md.

    Example:
        >>> try:
        ...     se.jonswap(-1, 10, waves_from=0)
        ... except se.InputError:
        ...     print("A wave height cannot be negative.")
        A wave height cannot be negative.
    """


@dataclass(frozen=True)
class Share:
    """How much of a batch a warning is about. In a message it reads " in 3 of 10 cases"."""

    count: int
    total: int
    noun: str = "cases"

    def __str__(self) -> str:
        return f" in {self.count:,} of {self.total:,} {self.noun}" if self.total > 1 else ""


class ValidityWarning(UserWarning):
    """A result that rests on a stretched theory or on doubtful data.

    The limits of the theory are in docs/limits.md.

    Example:
        >>> import warnings
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", se.ValidityWarning)  # stop at the first doubt
    """

    # What a run of many cases needs to count warnings; see `warn`.
    kind: str = ""
    share: Share | None = None
    severity: float = 0.0


def warn(
    message: str, *, kind: str | None = None, share: Share | None = None, severity: float = 0.0
) -> None:
    """Issue a `ValidityWarning` that points at the user's own line.

    Args:
        message: What is doubtful, and the remedy.
        kind: A run of many cases counts the warnings of one kind together. Left out, each line
            that calls `warn` is a kind of its own.
        share: The part of a batch that is meant, if the message names it. Left out, all of it.
        severity: Of the warnings of one kind, a run of many cases quotes the most severe.
    """
    caller = sys._getframe(1)
    warning = ValidityWarning(message)
    warning.kind = kind or f"{caller.f_globals.get('__name__')}:{caller.f_lineno}"
    warning.share, warning.severity = share, float(severity)
    reissue(warning)


def reissue(warning: ValidityWarning) -> None:
    """Issue a warning that was held back, with its kind."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(warning, stacklevel=level)


@contextlib.contextmanager
def held_warnings() -> Iterator[list[ValidityWarning]]:
    """Hold back validity warnings, and list them instead."""
    held: list[ValidityWarning] = []
    with _gathering, warnings.catch_warnings(action="always", category=ValidityWarning):
        show = warnings.showwarning

        def hold(message: Any, *details: Any, **more: Any) -> None:
            if isinstance(message, ValidityWarning):
                held.append(message)
            else:
                show(message, *details, **more)

        warnings.showwarning = hold
        yield held
