"""Excel's older xls, through xlrd."""

import datetime
import io
import re
from functools import partial

import xlrd
from xlrd.book import Book
from xlrd.sheet import Sheet

from metrocal.files.areas import Area
from metrocal.files.grid import Cell, Grid
from metrocal.files.workbook import sheets
from metrocal.files.workbook.sheets import Size, Tab
from metrocal.messages import Message, Notice

_DURATION = re.compile(r"\[[hms]+\]|s+[.,]0|m+:s+[.,]0", re.I)
_LAST_DAY = 2_958_466


def _cell(book: Book, cell: xlrd.sheet.Cell) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    if cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER):
        stored = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        number_format = stored.format_str or "" if stored else ""
        if _DURATION.match(number_format) and 0 <= cell.value < _LAST_DAY:
            return sheets.shown_time(datetime.timedelta(days=cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < _LAST_DAY:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return sheets.shown_time(moment.time() if cell.value < 1 else moment)
        return sheets.shown_number(cell.value, number_format)
    return sheets.shown_text(str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value))


def _uncomputed(sheet: Sheet) -> list[Notice]:
    """The format stores a formula that was never computed like one that gives "", so this only warns."""
    for index in range(sheet.nrows):
        if any(cell.ctype == xlrd.XL_CELL_TEXT and cell.value == "" for cell in sheet.row(index)):
            text = Message(
                "From row {row} on, some formulas have no saved value, and are not read.", row=index + 1
            )
            return [Notice("skipped-row", text)]
    return []


def _read(book: Book, sheet: Sheet) -> Grid:
    grid = Grid([], sheet=sheet.name)
    grid.merged = [Area(top + 1, left, bottom, right - 1) for top, bottom, left, right in sheet.merged_cells]
    grid.hidden_rows = {index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden or not row.height}
    grid.hidden_columns = {
        index for index, column in sheet.colinfo_map.items() if column.hidden or not column.width
    }
    for index in range(sheet.nrows):
        sheets.add_row(grid, index + 1, [_cell(book, cell) for cell in sheet.row(index)])
    grid.notices += _uncomputed(sheet)
    return grid


def tabs(data: bytes) -> list[Tab]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    size, found = Size(), []
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        lengths = [sheet.row_len(row) for row in range(sheet.nrows)]
        size.reach(sheet.name, sheet.nrows, max(lengths, default=0))
        size.fill(sum(lengths))
        found.append(Tab(sheet.name, bool(sheet.visibility), partial(_read, book, sheet)))
    return found
