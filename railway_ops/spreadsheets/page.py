"""One sheet of any format, as a person sees it: the text in its cells, and what is merged, hidden or struck out."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from string import ascii_uppercase
from typing import NamedTuple

MOST_ROWS = 50_000
MOST_CELLS = 3_000_000
TOO_MANY = f"it has more than {MOST_ROWS:,} rows. Split it."

# A row and a column, each counted from 0.
Place = tuple[int, int]


class BadFiles(Exception):
    def __init__(self, *problems: str) -> None:
        self.problems = problems


def letters(column: int) -> str:
    """Column 0 is A, and 26 is AA."""
    return (letters(column // 26 - 1) if column >= 26 else "") + ascii_uppercase[column % 26]


def address(row: int, column: int) -> str:
    return f"{letters(column)}{row + 1}"


class Merge(NamedTuple):
    rows: range
    columns: range


@dataclass
class Line:
    """A row that has something in it."""

    index: int
    cells: dict[int, str]
    # The columns whose cell is merged with the row above.
    carried: set[int] = field(default_factory=set)
    # For a cell that is merged across, all the columns that it covers.
    spans: dict[int, range] = field(default_factory=dict)

    @property
    def own(self) -> dict[int, str]:
        return {column: text for column, text in self.cells.items() if column not in self.carried}


@dataclass
class Page:
    """Only filled cells are kept, so that one far from the rest costs nothing."""

    name: str = ""
    is_hidden: bool = False
    rows: dict[int, dict[int, str]] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    struck: set[Place] = field(default_factory=set)
    # Formulas that show nothing, in a format which cannot say whether they were ever worked out.
    maybe_empty: set[Place] = field(default_factory=set)
    _filled: int = 0

    def put(self, row: int, column: int, text: str) -> None:
        if text:
            self.rows.setdefault(row, {})[column] = text
            self._count(1)
            if len(self.rows) > MOST_ROWS + 1:
                raise BadFiles(TOO_MANY)

    def _count(self, cells: int) -> None:
        self._filled += cells
        if self._filled > MOST_CELLS:
            raise BadFiles(f"it has more than {MOST_CELLS:,} filled cells. Split it.")

    def hides(self, column: int) -> bool:
        return any(column in each for each in self.hidden_columns)

    @cached_property
    def lines(self) -> list[Line]:
        """A merged cell counts for each of its rows, and stands in the first of its columns."""
        lines = [Line(index, dict(self.rows[index])) for index in sorted(self.rows)]
        for rows, columns in self.merges:
            text = self.rows.get(rows.start, {}).get(columns.start, "")
            for line in _within(lines, rows):
                self._count(1)
                # Some programs keep what was in the other cells before the merge, where nobody can see it.
                line.cells = {column: kept for column, kept in line.cells.items() if column not in columns}
                if text:
                    line.cells[columns.start] = text
                    if line.index != rows.start:
                        line.carried.add(columns.start)
                    if len(columns) > 1:
                        line.spans[columns.start] = columns
        for line in lines:
            line.cells = dict(sorted(line.cells.items()))
        return [line for line in lines if line.own]


def _within(lines: list[Line], rows: range) -> Iterator[Line]:
    first, last = (bisect_left(lines, edge, key=lambda line: line.index) for edge in (rows.start, rows.stop))
    yield from lines[first:last]
