"""XLSX and XLSM. calamine reads the values. It gives an error as an empty cell, and nothing of how a sheet looks, so
that is read from the sheet's XML."""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cache
from io import BytesIO
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from railway_ops.spreadsheets.page import MOST_CELLS, MOST_ROWS, TOO_MANY, BadFiles, Merge, Page, Place, address
from railway_ops.spreadsheets.values import NO_VALUE, error, is_time_alone, shown

STYLES, STRINGS = "xl/styles.xml", "xl/sharedStrings.xml"
YES = ("1", "true")
# The standard's numbered formats that change what we read. A file spells out any other.
BUILT_IN = {"3": "#,##0", "22": "m/d/yy h:mm", "46": "[h]:mm:ss"} | dict.fromkeys(("18", "19", "20", "21"), "h:mm")


class Style(NamedTuple):
    pattern: str = ""
    is_struck: bool = False


def pages(archive: ZipFile, content: bytes) -> Iterator[Page]:
    workbook = fromstring(archive.read("xl/workbook.xml"))
    parts = {each.get("Id"): each.attrib["Target"] for each in fromstring(archive.read("xl/_rels/workbook.xml.rels"))}
    styles, struck = _styles(archive), set(_partly_struck(archive))
    # A program that writes formulas without working them out stores 0, and asks Excel to do the work on opening.
    is_stale = any(each.get("fullCalcOnLoad") in YES for each in workbook.iterfind("{*}calcPr"))
    book = CalamineWorkbook.from_filelike(BytesIO(content))
    for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
        page = Page(sheet.attrib["name"], is_hidden=sheet.get("state", "visible") != "visible")
        if not page.is_hidden:
            part = next((parts[value] for name, value in sheet.items() if name.endswith("}id")), "")
            looks = Looks(page, styles, struck, is_stale)
            with archive.open(posixpath.join("xl", part).lstrip("/")) as xml:
                looks.read(xml)
            looks.fill(book)
        yield page


@dataclass
class Looks:
    """What one sheet's XML says beyond its values."""

    page: Page
    styles: dict[str, Style]
    struck_strings: set[str]
    is_stale: bool
    patterns: dict[Place, str] = field(default_factory=dict)
    # Cells that show something other than the value that calamine gives.
    instead: dict[Place, str] = field(default_factory=dict)
    # Each filled row's last column.
    ends: dict[int, int] = field(default_factory=dict)

    def read(self, xml: IO[bytes]) -> None:
        row = -1
        for _, element in iterparse(xml):
            if element.tag.endswith("row"):
                row = int(element.get("r", row + 2)) - 1
                self._row(row, element)
                element.clear()
            elif element.tag.endswith("col") and _is_hidden(element, "width"):
                self.page.hidden_columns.append(range(int(element.attrib["min"]) - 1, int(element.attrib["max"])))
            elif element.tag.endswith("mergeCell"):
                corners = [_place(each) for each in element.attrib["ref"].split(":")]
                rows, columns = (range(min(each), max(each) + 1) for each in zip(*corners, strict=True))
                self.page.merges.append(Merge(rows, columns))

    def _row(self, row: int, element: Element) -> None:
        column = -1
        for cell in element:
            row, column = _place(cell.attrib["r"]) if "r" in cell.attrib else (row, column + 1)
            if len(cell):
                self.ends[row] = max(column, self.ends.get(row, 0))
                self._cell((row, column), cell)
        if row in self.ends and _is_hidden(element, "ht"):
            self.page.hidden_rows.add(row)
        if len(self.ends) > MOST_ROWS + 1:
            raise BadFiles(TOO_MANY)

    def _cell(self, place: Place, cell: Element) -> None:
        parts = {part.tag.rpartition("}")[2]: part.text or "" for part in cell}
        kind, stored, style = cell.get("t", "n"), parts.get("v", ""), self.styles.get(cell.get("s", "0"), Style())
        if style.is_struck or (kind == "s" and stored in self.struck_strings) or ("is" in parts and _strikes(cell)):
            self.page.struck.add(place)
        if kind == "e":
            self.instead[place] = error(stored)
        elif "f" in parts and self._is_not_worked_out(kind, parts):
            self.instead[place] = "#REF!" if "#REF!" in parts["f"] else NO_VALUE
        elif kind == "n" and stored and is_time_alone(float(stored), style.pattern):
            self.instead[place] = shown(timedelta(days=float(stored)))
        elif style.pattern and kind in ("n", "d"):
            self.patterns[place] = style.pattern

    def _is_not_worked_out(self, kind: str, parts: dict[str, str]) -> bool:
        if not parts.get("v"):
            # A formula may rightly come to "", which is then stored as text.
            return "is" not in parts and (kind != "str" or "v" not in parts)
        return self.is_stale and parts["v"] == "0"

    def fill(self, book: CalamineWorkbook) -> None:
        if not self.ends:
            return
        # calamine holds the whole rectangle round the filled cells in memory.
        if (max(self.ends) + 1) * (max(self.ends.values()) + 1) > MOST_CELLS:
            lowest, widest = max(self.ends.items()), max(self.ends.items(), key=lambda end: end[1])
            far = widest if max(self.ends) <= MOST_ROWS else lowest
            raise BadFiles(f"sheet {self.page.name} has a stray cell at {address(*far)}, far from the rest. Clear it.")
        for row, values in enumerate(book.get_sheet_by_name(self.page.name).to_python(skip_empty_area=False)):
            for column, value in enumerate(values if row in self.ends else ()):
                if value != "":
                    self.page.put(row, column, shown(value, self.patterns.get((row, column), "")))
        for (row, column), text in self.instead.items():
            self.page.put(row, column, text)


def _strikes(element: Element) -> bool:
    return any(each.get("val", "1") in YES for each in element.iterfind(".//{*}strike"))


def _partly_struck(archive: ZipFile) -> Iterator[str]:
    """The numbers of the shared strings that have a line through some of their words."""
    if STRINGS in archive.namelist() and b"strike" in (xml := archive.read(STRINGS)):
        yield from (str(number) for number, string in enumerate(fromstring(xml)) if _strikes(string))


def _styles(archive: ZipFile) -> dict[str, Style]:
    if STYLES not in archive.namelist():
        return {}
    sheet = fromstring(archive.read(STYLES))
    written = sheet.iterfind("{*}numFmts/{*}numFmt")
    patterns = BUILT_IN | {each.attrib["numFmtId"]: each.attrib["formatCode"] for each in written}
    struck = {str(number) for number, font in enumerate(sheet.iterfind("{*}fonts/{*}font")) if _strikes(font)}
    return {
        str(number): Style(patterns.get(style.get("numFmtId", ""), ""), style.get("fontId") in struck)
        for number, style in enumerate(sheet.iterfind("{*}cellXfs/{*}xf"))
    }


def _is_hidden(element: Element, size: str) -> bool:
    return element.get("hidden") in YES or float(element.get(size, 1)) == 0


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"there is no column {letters[:10]}")
    return sum((ord(letter) - ord("@")) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _place(reference: str) -> Place:
    letters = reference.rstrip("0123456789")
    return int(reference.removeprefix(letters)) - 1, _column(letters)
