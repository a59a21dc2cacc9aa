"""Excel 97-2003, through xlrd."""

from collections.abc import Iterator
from datetime import timedelta
from io import StringIO

import xlrd
from xlrd.sheet import Cell, Sheet

from railway_ops.spreadsheets.page import Merge, Page
from railway_ops.spreadsheets.values import error, is_time_alone, shown


def pages(content: bytes) -> Iterator[Page]:
    # Ragged, so that one cell far to the right does not lengthen every row.
    with xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=StringIO()
    ) as book:
        for sheet in book:
            page = Page(sheet.name, is_hidden=bool(sheet.visibility))
            if not page.is_hidden:
                _fill(page, sheet)
            book.unload_sheet(sheet.name)
            yield page


def _fill(page: Page, sheet: Sheet) -> None:
    book = sheet.book
    page.merges = [Merge(range(top, end), range(left, right)) for top, end, left, right in sheet.merged_cells]
    page.hidden_rows = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
    page.hidden_columns = [range(column, column + 1) for column, info in sheet.colinfo_map.items() if info.hidden]
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            cell, style = sheet.cell(row, column), book.xf_list[sheet.cell_xf_index(row, column)]
            page.put(row, column, _text(cell, book.format_map[style.format_key].format_str or "", book))
            fonts = [style.font_index, *(font for _, font in sheet.rich_text_runlist_map.get((row, column), ()))]
            if any(book.font_list[font].struck_out for font in fonts):
                page.struck.add((row, column))
            if cell.value == "":
                page.maybe_empty.add((row, column))


def _text(cell: Cell, pattern: str, book: xlrd.Book) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error(xlrd.error_text_from_code.get(int(cell.value), ""))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return shown(bool(cell.value))
    if cell.ctype != xlrd.XL_CELL_DATE:
        return shown(cell.value, pattern)
    if is_time_alone(days := float(cell.value), pattern):
        return shown(timedelta(days=days))
    return shown(xlrd.xldate_as_datetime(days, book.datemode), pattern)
