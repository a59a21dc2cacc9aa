"""OpenDocument, which stores beside each value the very text that its cell shows."""

import re
from collections.abc import Iterator
from datetime import datetime
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from django.utils.dateparse import parse_duration

from railway_ops.spreadsheets.page import Merge, Page
from railway_ops.spreadsheets.values import NO_VALUE, error, shown, tidy

TABLE, OFFICE, STYLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "style", "text")
)
LIBREOFFICE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
LINE_THROUGH = (f"{STYLE}text-line-through-style", f"{STYLE}text-line-through-type")
SPACES = {f"{TEXT}s": " ", f"{TEXT}tab": " ", f"{TEXT}line-break": "\n"}


def pages(archive: ZipFile) -> Iterator[Page]:
    reader = Reader()
    # Named styles have a file of their own.
    for name in sorted({"styles.xml", "content.xml"} & set(archive.namelist()), reverse=True):
        with archive.open(name) as xml:
            for event, element in iterparse(xml, ("start", "end")):
                if element.tag != f"{TABLE}table":
                    if event == "end":
                        reader.take(element)
                elif event == "start":
                    reader.begin(element)
                else:
                    yield reader.page


class Reader:
    """Like rows, columns and cells are written once with a count, so each one's place has to be counted."""

    def __init__(self) -> None:
        self.hidden_styles: set[str | None] = set()
        self.struck_styles: set[str | None] = set()
        self.begin(Element(""))

    def begin(self, table: Element) -> None:
        self.page = Page(table.get(f"{TABLE}name", ""), table.get(f"{TABLE}style-name") in self.hidden_styles)
        self.struck_columns: list[range] = []
        self.next_row = self.next_column = 0

    def take(self, element: Element) -> None:
        if element.tag == f"{STYLE}style":
            self._style(element)
        elif element.tag == f"{TABLE}table-column":
            columns = _run(self.next_column, element, "columns-repeated")
            self.next_column = columns.stop
            if _is_hidden(element):
                self.page.hidden_columns.append(columns)
            if element.get(f"{TABLE}default-cell-style-name") in self.struck_styles:
                self.struck_columns.append(columns)
        elif element.tag == f"{TABLE}table-row":
            rows = _run(self.next_row, element, "rows-repeated")
            self.next_row = rows.stop
            if not self.page.is_hidden:
                self._row(rows, element)
            element.clear()

    def _style(self, style: Element) -> None:
        name = style.attrib[f"{STYLE}name"]
        if any(each.get(f"{TABLE}display") == "false" for each in style):
            self.hidden_styles.add(name)
        own = [value for each in style for key, value in each.items() if key in LINE_THROUGH]
        if own[0] != "none" if own else style.get(f"{STYLE}parent-style-name") in self.struck_styles:
            self.struck_styles.add(name)

    def _row(self, rows: range, element: Element) -> None:
        columns = range(0)
        for cell in element:
            columns = _run(columns.stop, cell, "columns-repeated")
            merge = Merge(_run(rows[0], cell, "rows-spanned"), _run(columns[0], cell, "columns-spanned"))
            if len(merge.rows) * len(merge.columns) > 1:
                self.page.merges.append(merge)
            if cell.tag == f"{TABLE}table-cell" and (text := _text(cell)):
                for row, column in ((row, column) for row in rows for column in columns):
                    self.page.put(row, column, text)
                    if self._is_struck(cell, column):
                        self.page.struck.add((row, column))
        if rows[0] in self.page.rows and _is_hidden(element):
            self.page.hidden_rows.update(rows)

    def _is_struck(self, cell: Element, column: int) -> bool:
        if any(span.get(f"{TEXT}style-name") in self.struck_styles for span in cell.iterfind(f"{TEXT}p//{TEXT}span")):
            return True
        style = cell.get(f"{TABLE}style-name")
        return style in self.struck_styles if style else any(column in each for each in self.struck_columns)


def _run(start: int, element: Element, count: str) -> range:
    return range(start, start + int(element.get(f"{TABLE}number-{count}", 1)))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{TABLE}visibility", "visible") != "visible"


def _words(element: Element) -> str:
    inner = "".join(_words(each) + (each.tail or "") for each in element)
    return SPACES.get(element.tag, "") + (element.text or "") + inner


def _text(cell: Element) -> str:
    # Only the cell's own paragraphs: those of a comment lie deeper.
    paragraphs = cell.findall(f"{TEXT}p")
    seen, kind = "\n".join(map(_words, paragraphs)), cell.get(f"{OFFICE}value-type")
    if cell.get(LIBREOFFICE_TYPE) == "error":
        return error(seen)
    if kind == "date":
        return shown(datetime.fromisoformat(cell.attrib[f"{OFFICE}date-value"]), "h" if ":" in seen else "")
    if kind == "time" and (length := parse_duration(cell.attrib[f"{OFFICE}time-value"])) is not None:
        return shown(length)
    if kind == "boolean":
        return shown(cell.get(f"{OFFICE}boolean-value") == "true")
    if kind in ("float", "percentage", "currency"):
        number = float(cell.attrib[f"{OFFICE}value"])
        # As it is shown, where that only adds zeros, commas or a colon: 007, 101,103 and 09:30.
        is_dressed = re.fullmatch(r"\d+(,\d{3})*|\d+:\d\d", seen) and int(re.sub(r"\D", "", seen)) == number
        return seen if is_dressed else shown(number)
    if f"{TABLE}formula" in cell.attrib and kind is None and not paragraphs:
        return NO_VALUE
    return tidy(seen or cell.get(f"{OFFICE}string-value", ""))
