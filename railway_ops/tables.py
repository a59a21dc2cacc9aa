"""A table of the office's, written once for a page, a spreadsheet and a PDF."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from html import escape
from typing import NamedTuple

from django.utils.safestring import SafeString, mark_safe

from workflows import clock
from workflows.engine.endorsements import Endorsement
from workflows.wording import span


class Link(NamedTuple):
    text: object
    address: str

    @classmethod
    def to_record(cls, number: str) -> "Link":
        # `reverse` would cost more than all the rest of a register's row.
        return cls(number, f"/records/{number}")


class Duration(int):
    """Minutes: a number in a spreadsheet, and hours and minutes to a reader."""


class Tags(tuple[str, ...]):
    """Short words, each shown in a box of its own."""


Row = Sequence[object]


def duration(minutes: float | None) -> Duration | None:
    return None if minutes is None else Duration(minutes + 0.5)


def as_text(cell: object) -> str:
    if cell is None or type(cell) is str:
        return cell or ""
    if isinstance(cell, datetime):
        return clock.show(cell)
    if isinstance(cell, date):
        return f"{cell:%d-%m-%Y}"
    if isinstance(cell, Link):
        return as_text(cell.text)
    if isinstance(cell, Tags):
        return "; ".join(map(str, cell))
    return str(span(cell) if isinstance(cell, Duration) else cell)


def _as_html(cell: object, links: bool) -> str:
    if links and isinstance(cell, Link):
        return f'<a href="{escape(cell.address)}">{escape(as_text(cell.text))}</a>'
    if links and isinstance(cell, Tags):
        return " ".join(f'<b class="tag warning">{escape(str(each))}</b>' for each in cell)
    return escape(as_text(cell))


@dataclass
class Table:
    title: str
    headings: Sequence[str]
    rows: Iterable[Row]
    note: str = ""

    def body(self, links: bool = True) -> SafeString:
        """Built here because a template takes ten times as long over a register's six hundred cells."""
        starts = [f'<td data-heading="{escape(str(heading))}">' for heading in self.headings[1:]]
        lines = []
        for first, *others in self.rows:
            cells = "".join(f"{start}{_as_html(each, links)}</td>" for start, each in zip(starts, others, strict=True))
            lines.append(f"<tr><th>{_as_html(first, links)}</th>{cells}</tr>")
        return mark_safe("\n".join(lines))

    def printed_body(self) -> SafeString:
        return self.body(links=False)


@dataclass
class Paper:
    """Tables to be printed and sealed, with the signatures that are on them."""

    title: str
    title_hi: str
    about: str
    tables: list[Table]
    signatures: Sequence[Endorsement] = ()
    wide: bool = False
