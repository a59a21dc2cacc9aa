"""The rows under a heading: which of them count, and what stands in each of our columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from railway_ops.spreadsheets.cells import DITTO, NOTHING, Row, joined
from railway_ops.spreadsheets.headings import Heading
from railway_ops.spreadsheets.page import Line, Page, address, letters
from railway_ops.spreadsheets.values import NO_VALUE
from workflows.wording import listed, quoted

TOTAL = re.compile(r"(?i)(?<![^\s.-])((sub|grand)?totals?|कुल|योग|महायोग)(?![^\s:.(=-])")
FIGURE = re.compile(r"[\d.,:]+")


@dataclass
class Body:
    label: str
    page: Page
    heading: Heading
    refuses_doubt: bool
    problems: list[str]
    warnings: list[str]

    def rows(self) -> Iterator[Row]:
        last = self.heading.lines[-1].index
        # A sheet laid out for printing repeats its title and headings on each page.
        above = [line.own for line in self.page.lines if line.index <= last]
        lines = [line for line in self.page.lines if line.index > last and line.own not in above]
        lines = [line for line in lines if any(text.strip("-–—") for text in line.own.values())]
        if lines and _is_legend(lines[0]):
            legend = lines[0].own
            lines = [line for line in lines if line.own != legend]
        if hidden := [line.index for line in lines if line.index in self.page.hidden_rows]:
            rows = f"row {hidden[0] + 1} is" if len(hidden) == 1 else f"rows {_runs(hidden)} are"
            self._doubt(f"{self.label}: {rows} hidden.", "Clear any filter, and show or delete what is hidden.")
        lines = [line for line in lines if line.index not in self.page.hidden_rows]
        self._check_columns(lines)
        previous: dict[str, str] = {}
        for line in lines:
            where = f"{self.label}, row {line.index + 1}"
            if self._counts(where, line):
                row = self._row(where, line)
                self._follow_dittos(row, previous)
                previous = dict(row.cells)
                yield row

    def _doubt(self, what: str, remedy: str, outcome: str = "That was left out.") -> None:
        if self.refuses_doubt:
            self.problems.append(f"{what} {remedy}")
        else:
            self.warnings.append(f"{what} {outcome}")

    def _name(self, column: int) -> str:
        return self.heading.names.get(self.heading.under.get(column, -1), "")

    def _check_columns(self, lines: list[Line]) -> None:
        first_filled = {column: line for line in reversed(lines) for column in line.cells}
        for column, line in sorted(first_filled.items()):
            if (name := self._name(column)) and self.page.hides(column):
                what = f"{self.label}: column {letters(column)}, {name}, is hidden."
                self._doubt(what, "Show it or delete it.", "It was read all the same.")
            # Ignore a serial number left of the headings. A CSV row that is too long is reported as a bad row.
            elif column not in self.heading.under and column > min(self.heading.names) and not self._spills(column):
                what = f"{self.label}: {quoted(line.cells[column])}, in {address(line.index, column)}, has no heading."
                self._doubt(what, "Give its column a heading, or clear it.", "Its column was left out.")

    def _spills(self, column: int) -> bool:
        return not self.page.name and column > max(self.heading.under)

    def _counts(self, where: str, line: Line) -> bool:
        first, *others = line.own.values()
        ours = [column for column in line.own if self._name(column)]
        struck = [column for column in ours if (line.index, column) in self.page.struck]
        if self._spills(max(line.cells)):
            self.problems.append(f"{where}: it has more cells than headings. Is a comma unquoted?")
        elif TOTAL.fullmatch(first.rstrip(": ")) and all(map(FIGURE.fullmatch, others)):
            self.warnings.append(f"{where} is a total, and was left out.")
        elif not ours:
            if words := [text for text in line.own.values() if not FIGURE.fullmatch(text)]:
                self.warnings.append(f"{where} has only {quoted(words[0])}, under none of our headings: left out.")
        elif struck == ours:
            self._doubt(f"{where} is struck out.", "Delete it, or take the line off it.")
        else:
            for column in struck:
                what = f"{where}, {self._name(column)}: {quoted(line.cells[column])} is struck out."
                self._doubt(what, "Clear it, or take the line off it.", "It was read all the same.")
            return True
        return False

    def _row(self, where: str, line: Line) -> Row:
        row = Row(where, dict.fromkeys(self.heading.names.values(), ""))
        for column, text in line.cells.items():
            if name := self._name(column):
                gap = "\n" if name in self.heading.table.may_repeat else " "
                row.cells[name] = joined([row.cells[name], text], gap) if row.cells[name] else text
        if line.carried:
            row.borrowed = set(map(self._name, line.carried))
            row.carried = row.borrowed - set(map(self._name, line.own))
        if self.refuses_doubt:
            for column, name in self.heading.names.items():
                if (line.index, column) in self.page.maybe_empty:
                    row.cells[name] = NO_VALUE
            self._refuse_merges_across(row, line)
        return row

    def _refuse_merges_across(self, row: Row, line: Line) -> None:
        for start, span in line.spans.items():
            names = [name for column, name in self.heading.names.items() if column in span]
            if set(names) - {self._name(start)} and line.cells[start].casefold() not in NOTHING:
                row.reject(names[0], f"{quoted(line.cells[start])} is merged across {listed(names)}. Unmerge it.")

    def _follow_dittos(self, row: Row, previous: dict[str, str]) -> None:
        for name, text in row.cells.items():
            if not DITTO.fullmatch(text):
                continue
            if self.refuses_doubt or not previous:
                row.reject(name, f"{quoted(text)} stands for the row above. Write it out.")
            else:
                row.cells[name] = previous[name]
                row.borrowed.add(name)


def _is_legend(line: Line) -> bool:
    """A printed register numbers its columns under their headings, or gives their units there in brackets."""
    texts = list(line.own.values())
    is_numbering = len(texts) > 2 and texts == [str(number) for number in range(1, len(texts) + 1)]
    return is_numbering or all(re.fullmatch(r"\(.*\)|\[.*\]", text) for text in texts)


def _runs(rows: list[int]) -> str:
    """Row numbers as a person counts them: 3 to 5 and 9."""
    among = set(rows)
    starts, ends = ([row + 1 for row in rows if row + step not in among] for step in (-1, 1))
    runs = [str(start) if start == end else f"{start} to {end}" for start, end in zip(starts, ends, strict=True)]
    return listed(runs if len(runs) <= 10 else [*runs[:10], "others"])
