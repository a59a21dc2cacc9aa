"""CSV, and its relatives with semicolons, tabs or bars."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from charset_normalizer import from_bytes

from railway_ops.spreadsheets.cells import LIKE_A_FORMULA
from railway_ops.spreadsheets.page import MOST_ROWS, TOO_MANY, BadFiles, Page
from railway_ops.spreadsheets.values import tidy

DELIMITERS = ",;\t|"
WINDOWS = "cp1252"
ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", WINDOWS]


def decode(content: bytes) -> tuple[str, str]:
    """The text, and its encoding."""
    # A table is mostly digits and punctuation, which the usual threshold would take for noise.
    match = from_bytes(content, cp_isolation=ENCODINGS, threshold=10, preemptive_behaviour=False).best()
    if match is None:
        raise BadFiles("it is not readable text. Save the file again as CSV UTF-8.")
    # Old programs end a file with Ctrl-Z.
    return str(match).rstrip("\x1a\0"), match.encoding


def opening(text: str, delimiter: str, rows: int) -> Page:
    """The first rows as this delimiter would part them, to look for headings in."""
    found = Page()
    for row, cells in islice(_rows(text[:50_000], delimiter, strict=False), rows):
        _fill(found, row, cells)
    return found


def page(text: str, delimiter: str) -> Page:
    # Counted before any cell is read, so that the refusal is quick.
    if max(map(text.count, "\r\n")) > MOST_ROWS and _has_too_many_rows(text):
        raise BadFiles(TOO_MANY)
    found = Page()
    for row, cells in _rows(text, delimiter, strict=True):
        _fill(found, row, cells)
    return found


def _rows(text: str, delimiter: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)
    row = -1
    try:
        for row, cells in enumerate(reader):
            if any(cells):
                yield row, cells
    except csv.Error as error:
        if strict:
            raise BadFiles(f"row {row + 2} cannot be read ({error}). Look for a stray quotation mark.") from None


def _fill(found: Page, row: int, cells: list[str]) -> None:
    for column, cell in enumerate(cells):
        if cell:
            found.put(row, column, tidy(cell[1:] if cell.startswith("'") and LIKE_A_FORMULA.match(cell) else cell))


def _has_too_many_rows(text: str) -> bool:
    unquoted = re.sub('"[^"]*"', "x", text)
    return sum(bool(line.strip(f"{DELIMITERS} ")) for line in unquoted.splitlines()) > MOST_ROWS + 1
