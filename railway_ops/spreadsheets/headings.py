"""Finding a table's headings on a page: under any titles, and in one row or two."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from railway_ops.spreadsheets.cells import slug
from railway_ops.spreadsheets.page import Line

HEADING_WITHIN = 30
WIDEST = 256
# Under another heading these say nothing by themselves: "Attended" over "Time" is not the time of failure.
PARTS = {"date", "time", "दिनक", "समय"}


@dataclass(frozen=True)
class Sheet:
    """The headings that one kind of sheet has."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    # Free text, whose columns are joined if there are several.
    may_repeat: tuple[str, ...] = ()

    @cached_property
    def _names(self) -> dict[str, str]:
        return {slug(name): name for name in (*self.required, *self.optional)}

    @cached_property
    def _aliases(self) -> dict[str, str]:
        return {slug(alias): name for alias, name in self.aliases.items()}

    def knows(self, text: str) -> bool:
        return slug(text) in self._names or slug(text) in self._aliases

    def columns(self, cells: list[str]) -> list[str]:
        """Our name for each heading, or nothing where it is not one of ours. An alias gives way to the name itself."""
        slugs = list(map(slug, cells))
        exact = {self._names.get(each) for each in slugs}
        aliased = (self._aliases.get(each, "") for each in slugs)
        return [
            self._names.get(each) or ("" if name in exact else name) for each, name in zip(slugs, aliased, strict=True)
        ]


@dataclass
class Heading:
    table: Sheet
    lines: tuple[Line, ...]
    # The file's own words for each column.
    texts: dict[int, str]

    @cached_property
    def names(self) -> dict[int, str]:
        """Our name for each column that is one of ours."""
        found = zip(self.texts, self.table.columns(list(self.texts.values())), strict=True)
        return {column: name for column, name in found if name}

    @cached_property
    def under(self) -> dict[int, int]:
        """For each column that has a heading, the column where that heading starts."""
        spans = {column: start for line in self.lines for start, span in line.spans.items() for column in span[:WIDEST]}
        return {column: start for column, start in spans.items() if start in self.texts} | {c: c for c in self.texts}

    @property
    def known(self) -> int:
        return len(set(self.names.values()))


def find(lines: list[Line], tables: Sequence[Sheet]) -> Heading | None:
    """The row, or pair of rows, that has most of some table's headings. The first wins a tie."""
    return max(_candidates(lines[:HEADING_WITHIN], tables), key=lambda heading: heading.known, default=None)


def _candidates(lines: list[Line], tables: Sequence[Sheet]) -> Iterator[Heading]:
    for line in lines:
        yield from (Heading(table, (line,), line.cells) for table in tables)
    for upper, lower in pairwise(lines):
        if lower.index == upper.index + 1:
            yield from filter(None, (_stacked(upper, lower, table) for table in tables))


def _stacked(upper: Line, lower: Line, table: Sheet) -> Heading | None:
    """As "Failed" over "Date" and "Time". Nothing, if the lower row may be the first of the data."""
    texts, group = dict(upper.cells), ""
    for column, below in lower.own.items():
        spanning = (upper.cells[start] for start, span in upper.spans.items() if column in span)
        # Saved as CSV, a merged heading stands over its first column alone.
        group = upper.cells.get(column) or next(spanning, "") or (group if column - 1 in lower.own else "")
        spellings = [f"{group} {below}", f"{below} of {group}"]
        if not group or slug(below) not in PARTS:
            spellings.append(below)
        if re.fullmatch(r"\(.*\)", below):
            spellings.append(group)
        known = next(filter(table.knows, spellings), None)
        if known is None and column in upper.cells and table.knows(group) and column not in upper.spans:
            return None
        texts[column] = (known or spellings[0]).strip()
    return Heading(table, (upper, lower), dict(sorted(texts.items())))
