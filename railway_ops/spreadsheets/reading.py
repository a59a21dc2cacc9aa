"""From a CSV file or a workbook to rows of text under known headings."""

import codecs
import csv
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from railway_ops.spreadsheets.cells import LIKE_A_FORMULA, Row, slug
from workflows.wording import listed, quoted

LARGEST_FILE = 20 * 1024 * 1024
SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"}
GUIDE = "How to fill it in"
HEADING_WITHIN = 30
MOST_ROWS = 50_000
TOO_MANY = f"it has more than {MOST_ROWS:,} rows. Split it."
# One filled cell far from the rest would have the whole rectangle between them held in memory.
FAR_CELL = re.compile(rb'<(?:\w+:)?c r="(?:[A-Z]{3}\d+|[A-Z]+\d{6,})"[^>]*(?<!/)>')
# Some keyboards type wide letters and digits, which look like ours and would name other gear.
NARROWED = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}

Grid = list[tuple[int, list[str]]]


class BadFiles(Exception):
    def __init__(self, *problems: str) -> None:
        self.problems = problems


@dataclass(frozen=True)
class Sheet:
    """The headings that one kind of sheet has."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    # Free text, whose columns are joined if there are several.
    may_repeat: tuple[str, ...] = ()

    def columns(self, cells: list[str]) -> list[str]:
        """Our name for each heading, or nothing where it is not one of ours."""
        known = {slug(name): name for name in (*self.required, *self.optional)}
        exact = {known.get(slug(cell)) for cell in cells}
        known |= {slug(alias): name for alias, name in self.aliases.items() if name not in exact}
        return [known.get(slug(cell), "") for cell in cells]


@dataclass
class Reading:
    """The rows of each table, from however many files and sheets."""

    tables: Sequence[Sheet]
    rows: dict[str, list[Row]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def read(self, path: Path) -> None:
        files = [path]
        if path.is_dir():
            files = sorted(file for file in path.iterdir() if file.suffix.lower() in SUFFIXES)
            # Those starting so are a spreadsheet program's lock files and a Mac's shadows.
            files = [file for file in files if not file.name.startswith((".", "~$"))]
        for file in files:
            try:
                for label, grid in self._sheets(file):
                    self._take(label, grid)
            except BadFiles as error:
                self.problems += [f"{file.name}: {problem}" for problem in error.problems]
            except OSError as error:
                self.problems.append(f"{file}: {error.strerror}.")
        if not any(self.rows.values()) and not self.problems:
            self.problems.append(f"There are no rows of {listed((each.name for each in self.tables), 'or')} to load.")

    def _sheets(self, file: Path) -> Iterator[tuple[str, Grid]]:
        with file.open("rb") as opened:
            content = opened.read(LARGEST_FILE + 1)
        if len(content) > LARGEST_FILE:
            raise BadFiles("it is larger than 20 MB. Split it.")
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            yield from ((f"{file.name}, sheet {name}", grid) for name, grid in _workbook(content) if name != GUIDE)
        else:
            text = self._decode(file, content)
            # Counted before any cell is read, so that the refusal is quick.
            if max(map(text.count, "\r\n")) > MOST_ROWS and _has_too_many_rows(text):
                raise BadFiles(TOO_MANY)
            delimiter = max(",;\t|", key=lambda each: self._heading(_split(text[:50_000], each, strict=False))[0])
            yield file.name, _split(text, delimiter, strict=True)

    def _decode(self, file: Path, content: bytes) -> str:
        encoding = "utf-8"
        if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            encoding = "utf-32"
        elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            encoding = "utf-16"
        elif b"\0" in content[:2]:
            encoding = "utf-16-le" if content[0] else "utf-16-be"
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            # A file with any sound UTF-8 in it is damaged, and not merely in an older encoding.
            if encoding != "utf-8" or not content.decode(errors="ignore").isascii():
                line = content.count(b"\n", 0, error.start) + 1
                raise BadFiles(f"row {line} is not readable text. Save the file again as CSV UTF-8.") from None
            self.warnings.append(f"{file.name} is not UTF-8, and was read as Windows-1252. Check any accents.")
            text = content.decode("cp1252", errors="replace")
        return text.lstrip("\ufeff").rstrip("\x1a\0")

    def _heading(self, grid: Grid) -> tuple[int, int, Sheet]:
        """How many headings are known in the row that best fits a table, that row's index, and the table."""
        fits = (
            (len(set(table.columns(cells)) - {""}), index, table)
            for index, (_, cells) in enumerate(grid[:HEADING_WITHIN])
            for table in self.tables
        )
        return max(fits, key=lambda fit: fit[0], default=(0, 0, self.tables[0]))

    def _take(self, label: str, grid: Grid) -> None:
        known, index, table = self._heading(grid)
        if known < 2:
            named = next((each for each in self.tables if slug(each.name) in slug(label)), None)
            if named:
                self.problems.append(f"{label}: no row has the headings {listed(named.required)}.")
            elif grid:
                self.warnings.append(f"{label} has none of our headings, and was left out.")
            return
        number, headings = grid[index]
        columns = table.columns(headings)
        faults = [f"the heading {name} is missing" for name in table.required if name not in columns]
        single = set(columns) - {"", *table.may_repeat}
        faults += [f"the heading {name} is there twice" for name in single if columns.count(name) > 1]
        if faults:
            self.problems.append(f"{label}, row {number}: for {table.name}, {listed(faults)}.")
            return
        if unknown := [quoted(text) for text, name in zip(headings, columns, strict=True) if text and not name]:
            self.warnings.append(f"{label}: left out {listed(unknown)}, not among the headings of {table.name}.")
        rows = self.rows.setdefault(table.name, [])
        width = max(place for place, text in enumerate(headings, 1) if text)
        for number, cells in grid[index + 1 :]:
            if any(cells[width:]):
                self.problems.append(f"{label}, row {number}: it has more cells than headings. Is a comma unquoted?")
            elif cells != headings:
                rows.append(Row(f"{label}, row {number}", _by_heading(columns, cells)))


def _by_heading(columns: list[str], cells: list[str]) -> dict[str, str]:
    found = {name: "" for name in columns if name}
    for name, text in zip(columns, cells, strict=False):
        if name:
            found[name] = f"{found[name]}\n{text}".strip()
    return found


def _has_too_many_rows(text: str) -> bool:
    unquoted = re.sub('"[^"]*"', "x", text)
    return sum(bool(line.strip(",;\t| ")) for line in unquoted.splitlines()) > MOST_ROWS + 1


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and LIKE_A_FORMULA.match(cell) else cell


def _split(text: str, delimiter: str, strict: bool) -> Grid:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)
    grid: Grid = []
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if any(tidy := [_text(_unguarded(cell)) for cell in cells]):
                grid.append((number, tidy))
    except csv.Error as error:
        if strict:
            raise BadFiles(f"row {number + 1} cannot be read ({error}). Look for a stray quotation mark.") from None
    return grid


def _workbook(content: bytes) -> Iterator[tuple[str, Grid]]:
    try:
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if sum(member.file_size for member in archive.infolist()) > 10 * LARGEST_FILE:
                    raise BadFiles("unpacked, it is larger than 200 MB. Split it.")
                if any(FAR_CELL.search(archive.read(name)) for name in archive.namelist() if "worksheets/" in name):
                    raise BadFiles("a cell is filled beyond row 99,999 or column ZZ. Clear it, or split the file.")
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            if sheet.height > MOST_ROWS + 1:
                raise BadFiles(TOO_MANY)
            rows = sheet.to_python(skip_empty_area=False)
            grid = ((number, [_text(cell) for cell in cells]) for number, cells in enumerate(rows, 1))
            yield name, [(number, cells) for number, cells in grid if any(cells)]
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise BadFiles(f"it cannot be opened as a workbook ({error}).") from None


def _text(cell: object) -> str:
    # Point 101 comes out of some programs as 101.0 or 1.01E+02.
    if isinstance(cell, str) and re.fullmatch(r"\d{1,9}\.0+|\d\.\d+[eE]\+0\d", cell) and float(cell).is_integer():
        cell = float(cell)
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    elif isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    if isinstance(cell, date):
        return cell.isoformat()
    lines = re.sub("[\u200b\u200e\u200f\ufeff]", "", str(cell)).translate(NARROWED).strip().splitlines()
    text = "\n".join(" ".join(line.split()) for line in lines)
    # ="007" is how a spreadsheet is told to keep text as text.
    return unicodedata.normalize("NFC", re.sub(r'^="(.*)"$', r"\1", text))
