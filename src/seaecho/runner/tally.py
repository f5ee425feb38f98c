"""Counting the warnings and failures of many cases, so that each kind is told once."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from seaecho.errors import ValidityWarning

_NUMBER = re.compile(r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[+-]?\d+)?")


class Count(NamedTuple):
    """How many cases have a message. An error has no kind, and is told apart by its words."""

    message: str
    cases: int
    kind: str = ""
    severity: float = 0.0


class Tally:
    """The cases of each kind of message, with its most severe message as the example."""

    def __init__(self) -> None:
        self._kinds: dict[str, Count] = {}

    def add(self, counts: Iterable[Count]) -> None:
        for count in counts:
            kind = count.kind or _NUMBER.sub("#", count.message)
            known = self._kinds.get(kind, count._replace(cases=0))
            example = min(known, count, key=lambda each: (-each.severity, each.message))
            self._kinds[kind] = example._replace(cases=known.cases + count.cases)

    def add_warnings(self, held: Iterable[ValidityWarning], cases: int) -> None:
        """Count the warnings of one call for a batch of `cases`, which may repeat them."""
        counts = []
        for warning in held:
            share = warning.share
            message = str(warning).replace(str(share or ""), "", 1)
            count = share.count if share and share.total > 1 else cases
            counts.append(Count(message, min(count, cases), warning.kind, warning.severity))
        counts.sort(key=lambda count: (count.cases, count.severity))
        self.add({count.kind or count.message: count for count in counts}.values())

    def __iter__(self) -> Iterator[Count]:
        """Each kind, the commonest first."""
        return iter(sorted(self._kinds.values(), key=lambda count: (-count.cases, count.message)))

    @property
    def cases(self) -> int:
        return sum(count.cases for count in self._kinds.values())
