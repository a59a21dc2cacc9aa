"""The one writer of spreadsheets. What people typed stays text, whatever it begins with."""

import csv
import io
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime
from itertools import chain
from typing import IO

from xlsxwriter import Workbook

from railway_ops.spreadsheets.cells import LIKE_A_FORMULA
from railway_ops.web.tables import Link, Table, as_text
from workflows import clock

# Without it, Excel reads Hindi as Windows-1252.
BYTE_ORDER_MARK = "\ufeff"
TIME_ZONE = "Time zone"


def _with_time_zone(table: Table) -> Table:
    """In a last column, since a line above the headings or a word after each time would trip a program reading it."""
    return replace(table, headings=[*table.headings, TIME_ZONE], rows=([*row, "IST"] for row in table.rows))


def _csv_text(cell: object) -> str:
    cell = cell.text if isinstance(cell, Link) else cell
    if isinstance(cell, datetime):
        return f"{cell.astimezone(clock.IST):%d/%m/%Y %H:%M:%S}".removesuffix(":00")
    if isinstance(cell, int):
        return str(int(cell))
    text = as_text(cell)
    # The apostrophe is a spreadsheet's own mark for text, and our loaders take it off again.
    return f"'{text}" if LIKE_A_FORMULA.match(text) else text


def csv_lines(table: Table) -> Iterator[str]:
    table = _with_time_zone(table)
    for row in chain([table.headings], table.rows):
        csv.writer(line := io.StringIO()).writerow(map(_csv_text, row))
        yield line.getvalue()


def write_csv(table: Table, file: IO[bytes]) -> None:
    file.writelines(line.encode() for line in chain([BYTE_ORDER_MARK], csv_lines(table)))


def write_workbook(tables: Iterable[Table], file: IO[bytes]) -> None:
    with Workbook(file, {"constant_memory": True}) as book:
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        moment, day = (book.add_format({"num_format": each}) for each in ("dd/mm/yyyy hh:mm", "dd/mm/yyyy"))
        for table in tables:
            sheet = book.add_worksheet("".join(char for char in str(table.title) if char not in "[]:*?/\\'")[:31])
            sheet.freeze_panes(1, 0)
            # As text, so that a name such as 1-2 which is typed in later does not turn into a date.
            sheet.set_column(0, len(table.headings) - 1, 20, text)
            sheet.write_row(0, 0, list(map(str, table.headings)), bold)
            plain, count = book.add_format({"num_format": "0"}), 0
            for count, row in enumerate(table.rows, 1):
                for place, cell in enumerate(each.text if isinstance(each, Link) else each for each in row):
                    if isinstance(cell, datetime):
                        naive = cell.astimezone(clock.IST).replace(tzinfo=None)
                        sheet.write_datetime(count, place, naive, moment)
                    elif isinstance(cell, date):
                        sheet.write_datetime(count, place, cell, day)
                    elif isinstance(cell, int):
                        sheet.write_number(count, place, int(cell), plain)
                    elif words := as_text(cell):
                        sheet.write_string(count, place, words)
            sheet.autofilter(0, 0, count, len(table.headings) - 1)


def write_xlsx(table: Table, file: IO[bytes]) -> None:
    write_workbook([_with_time_zone(table)], file)


WRITERS = {"xlsx": write_xlsx, "csv": write_csv}
