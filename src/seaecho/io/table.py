"""Tables of numbers, as people and spreadsheets save them: in text, or in an .xlsx workbook.

`read_table(path).column("doppler_hz")` reads a named column, and `.matrix()` reads a table
whose first row and first column are labels.
"""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seaecho import checks
from seaecho.errors import InputError, warn
from seaecho.io.rows import GAPS, NUMBER, Row, has_unit, sorted_rows, unit_in_cell, usual_width
from seaecho.io.text import read_text
from seaecho.io.times import read_times, time_columns

MAX_TABLE_BYTES = 2**27

_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is a thousand, or just over one


class Matrix(NamedTuple):
    """A table with labels along its top and down its left side."""

    corner: str
    top: list[tuple[int, str]]  # the line and text of each label
    side: list[tuple[int, str]]
    values: np.ndarray  # (side, top)


@dataclass(frozen=True)
class Table:
    """The cells of a file. Numbers are read on request, so that an error can name its line."""

    path: str
    remarks: list[str]  # every line that is not a row of the body
    headings: list[Row]  # the rows just above the body: names, and perhaps units
    rows: list[Row]
    strays: list[Row]  # remarks next to the body that may be spoiled rows of it

    def warn_of_strays(self) -> None:
        """Say which rows were left out although they look like part of the table."""
        if self.strays:
            (line, cells), more = self.strays[0], len(self.strays) - 1
            warn(
                f"{self.path}, line {line}: {' '.join(cells)!r:.40} is not a row of numbers, and "
                f"is left out{f', as are {more} more' if more else ''}. Mend it, or start it with "
                "# if it is a remark."
            )

    def find(self, *names: str) -> int | None:
        """The position of the column with the first of these names that any has.

        Letter case and punctuation do not count: "Power (dB)" is power_db. A name is also found
        when a unit in brackets follows it; `heading` then shows the unit.
        """
        for name in names:
            found = {
                position
                for row in self.headings
                for position, cell in enumerate(row.cells)
                if _key(name)
                in map(_key, (cell, re.split(r"[(\[]", cell)[0], self.heading(position)))
            }
            if len(found) > 1:
                raise InputError(f"{self.path} has {len(found)} columns named {name}. Keep one.")
            if found:
                return found.pop()
        return None

    def heading(self, position: int) -> str:
        """All that is written above a column."""
        return " ".join(row.cells[position] for row in self.headings if position < len(row.cells))

    def column(self, *names: str | int, gaps: bool = False) -> np.ndarray:
        """The numbers in a column, given by its names or position. With `gaps`, blanks are NaN."""
        return np.array([self.number(*cell, gaps=gaps) for cell in self.cells(*names)])

    def time_columns(self) -> list[int]:
        """The positions of the columns that make up the time, such as a date and an hour."""
        first = self.rows[0].cells
        return list(time_columns(map(self.heading, range(len(first))), first))

    def times(self, *names: str | int) -> np.ndarray:
        """Each row's time in UTC, from all the `time_columns` and any column that is named."""
        positions = {*self.time_columns(), *([self._position(names)] if names else [])}
        columns = [
            (self.heading(n), [text for _, text in self.cells(n)]) for n in sorted(positions)
        ]
        times = read_times(columns, self.path, self.remarks, [row.line for row in self.rows])
        if times is None:
            raise InputError(
                f"{self.path} has no dates under {' or '.join(dict(columns)) or 'time'}. "
                "Write them as 2024-02-01T09:00Z, or head numbers as in 'hours since 2024-02-01'."
            )
        return times

    def matrix(self, *, gaps: bool = False) -> Matrix:
        """The table as labelled values. Read a label that is a number with `number(*label)`."""
        width = usual_width(self.rows)
        named = [row for row in self.headings if len(set(row.cells) - {""}) >= max(width - 1, 2)]
        top, *body = named[-1:] + self.rows
        if not body:
            raise InputError(f"{self.path} has a row of labels but no values under it.")
        width = max(len(top.cells), usual_width(body))
        corner, *labels = [""] * (width - len(top.cells)) + top.cells  # R leaves out the corner
        if width > len(top.cells) + 1:
            self._padded(body[0], len(top.cells))
        values = [
            [self.number(row.line, cell, gaps=gaps) for cell in self._padded(row, width)[1:]]
            for row in body
        ]
        side = [(row.line, row.cells[0]) for row in body]
        return Matrix(corner, [(top.line, label) for label in labels], side, np.array(values))

    def number(self, line: int, cell: str, *, gaps: bool = False) -> float:
        """The value of a cell on a line."""
        if gaps and cell.lower() in GAPS:
            return math.nan
        if NUMBER.fullmatch(cell):
            whole, _, fraction = cell.partition(self._decimal_mark(line, cell))
            groups = re.split("[.,]", whole)
            if all(len(group) == 3 for group in groups[1:]) and not re.search("[.,]", fraction):
                plain = "".join(groups) + (f".{fraction}" if fraction else "")
                if math.isfinite(value := float(plain.lower().replace("d", "e"))):
                    return value
        if has_unit(cell):
            raise unit_in_cell(self.path, line, cell)
        problem = f"{cell!r:.40} is not a finite number" if cell else "a value is missing"
        raise InputError(f"{self.path}, line {line}: {problem}. Write a number there, as in 0.25.")

    def _decimal_mark(self, line: int, text: str) -> str:
        if not _EITHER_WAY.fullmatch(text):
            return _evident_mark(text) or ("," if "." in text else ".")
        if "," not in self._marks and ("." in text or "." in self._marks):
            return "."
        if self._marks == {","} and "," in text:
            return ","
        raise InputError(
            f"{self.path}, line {line}: {text!r} is ambiguous, since its mark could set off "
            "decimals or thousands. Save the table with decimal points and no thousands marks."
        )

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks of the numbers that can be read in only one way."""
        cells = {cell for row in self.rows for cell in row.cells}
        clear = (c for c in cells if NUMBER.fullmatch(c) and not _EITHER_WAY.fullmatch(c))
        return set(map(_evident_mark, clear)) - {""}

    def cells(self, *names: str | int) -> list[tuple[int, str]]:
        """The line and text of each cell of a column."""
        position = self._position(names)
        width = max((len(row.cells) for row in self.headings), default=usual_width(self.rows))
        if position >= width:
            raise InputError(f"{self.path} has {width} columns; it needs {position + 1}.")
        return [(row.line, self._padded(row, width)[position]) for row in self.rows]

    def _position(self, names: tuple[str | int, ...]) -> int:
        position = names[0] if isinstance(names[0], int) else self.find(*map(str, names))
        if position is None:
            present = [cell.lower() for row in self.headings[:1] for cell in row.cells if cell]
            advice = checks.suggestion(names[0], present) if present else "Add a row of names."
            raise InputError(f"{self.path} has no column named {names[0]}. {advice}")
        return position

    def _padded(self, row: Row, width: int) -> list[str]:
        if len(row.cells) > width:
            raise InputError(
                f"{self.path}, line {row.line}: {len(row.cells)} values under {width} headings. "
                "Give each column a heading; with decimal commas, separate columns by semicolons."
            )
        return row.cells + [""] * (width - len(row.cells))


def read_table(path: str | Path, *, limit: int = MAX_TABLE_BYTES) -> Table:
    """The table in a file of at most `limit` bytes, without its titles and blank rows."""
    return Table(str(path), *sorted_rows(read_text(path, limit=limit), str(path)))


def _evident_mark(number: str) -> str:
    """The last point or comma, unless it is repeated and so sets off thousands."""
    mark = max(".,", key=number.rfind)
    return mark if number.count(mark) == 1 else ""


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
