"""A table of the office's, written once for a page, a spreadsheet and a PDF."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from html import escape
from typing import NamedTuple

from django.utils.safestring import SafeString, mark_safe

from workflows import clock
from workflows.oversight.endorsements import Endorsement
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


class Tagged(NamedTuple):
    text: str
    tags: Tags


Row = Sequence[object]
# Text that is longer is given room.
LONG = 45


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
    if isinstance(cell, Tags | Tagged):
        return "; ".join(filter(None, map(as_text, cell)))
    return str(span(cell) if isinstance(cell, Duration) else cell)


def _as_html(cell: object, links: bool) -> str:
    if links and type(cell) is Link:
        return f'<a href="{escape(cell.address)}">{escape(as_text(cell.text))}</a>'
    if type(cell) is Link and cell.address.startswith("/records/"):
        return f'<span class="whole">{escape(as_text(cell))}</span>'
    if links and type(cell) is Tagged:
        return f"{escape(str(cell.text))} {_as_html(cell.tags, links)}".rstrip()
    if links and type(cell) is Tags:
        return " ".join(f'<b class="tag warning">{escape(str(each))}</b>' for each in cell)
    text = escape(as_text(cell))
    return f"<p>{text}</p>" if len(text) > LONG else text


@dataclass
class Table:
    title: str
    headings: Sequence[str]
    rows: Iterable[Row]
    note: str = ""
    # The places of the rows whose records have not ended.
    open_rows: Collection[int] = ()
    # What a page says in place of no rows, where that tells the reader more than that there is none.
    when_empty: str = ""

    def body(self, links: bool = True) -> SafeString:
        """Built here because a template takes ten times as long over a register's six hundred cells."""
        starts = [f'<td data-heading="{escape(str(heading))}">' for heading in self.headings[1:]]
        html = []
        for place, (first, *others) in enumerate(self.rows):
            html.append('<tr class="open">' if place in self.open_rows else "<tr>")
            html.append(f"<th>{_as_html(first, links)}</th>")
            last_day = ""
            for start, cell in zip(starts, others, strict=True):
                if cell is None or cell == "":
                    html.append("<td></td>")
                elif type(cell) is datetime:
                    # As in a paper register, a later time on the same day stands without its date.
                    day, time = clock.show(cell).split()
                    html.append(f"{start}{time}</td>" if day == last_day else f"{start}<time>{day}</time> {time}</td>")
                    last_day = day
                else:
                    html.append(f"{start}{_as_html(cell, links)}</td>")
            html.append("</tr>\n")
        return mark_safe("".join(html))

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
