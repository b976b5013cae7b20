"""From a table's bytes to its cells: the sheet, the table on it, and the rows that are left out."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import takewhile

from metrocal.code_pages import decode
from metrocal.errors import InputError, located
from metrocal.files.cells import Cells
from metrocal.files.grid import Grid, Row, commented_cells, holds_a_number, read_text
from metrocal.files.hiding import without_hidden
from metrocal.files.labview import is_labview, read_labview
from metrocal.files.layout import (
    lay_out,
    refuse_titles_in_other_units,
    refuse_titles_of_series,
    shown,
)
from metrocal.files.merging import filled_from_above
from metrocal.files.options import TableOptions
from metrocal.files.selection import select
from metrocal.files.workbook import is_workbook, read_workbook
from metrocal.garbage import no_collection
from metrocal.messages import Message, Notice


def grid_of(data: bytes, options: TableOptions) -> Grid:
    """The whole sheet, before a table is sought in it."""
    if is_workbook(data):
        if options.encoding is not None:
            raise InputError("encoding: a workbook knows its own. Remove the setting.")
        return read_workbook(data, options.sheet)
    if options.sheet is not None:
        raise InputError("sheet: this is not a workbook. Remove the setting.")
    text = decode(data, options.encoding, has_setting=True)
    if re.match(r"\s*(<\D|%PDF|\{)", text):
        raise InputError("this is not a table of readings. Save it as CSV or as xlsx.")
    return (
        read_labview(text)
        if is_labview(text)
        else read_text(text, options.delimiter_character, options.decimal)
    )


def _without_rows(grid: Grid, numbers: Collection[int]) -> Grid:
    if not numbers:
        return grid
    left_out = {row.number: row for row in grid.rows if row.number in numbers}
    if absent := sorted(set(numbers) - left_out.keys()):
        raise InputError(f"leave_out: row {absent[0]} holds nothing. Correct the number, or remove it.")
    notices = [
        Notice(
            "skipped-row", Message("Row {row} is left out by the job: {text}.", row=row.number, text=shown(row))
        )
        for row in left_out.values()
    ]
    merged = [area for area in grid.merged if area.top in left_out]
    kept = [row for row in filled_from_above(grid.rows, merged, lambda _: True) if row.number not in left_out]
    return replace(grid, rows=kept, notices=[*grid.notices, *notices])


def _left_out(whole: Grid, numbers: Collection[int], cells: Cells) -> list[Row]:
    """The rows of readings that the job leaves out or that are commented out, in the table's own columns."""
    rows = [
        Row(number, commented_cells(line, whole.delimiter))
        for number, line in whole.comments.items()
        if number in cells.layout.skipped
    ]
    rows += [row for row in whole.rows if row.number in numbers] if numbers else []
    above = takewhile(lambda row: row.number < cells.rows[0].number, cells.grid.rows)
    header, width = max((row.number for row in above), default=0), len(cells.layout.headings)
    found = [Row(row.number, row.cells[cells.left :][:width]) for row in rows if row.number > header]
    return [row for row in found if any(map(holds_a_number, row.cells))]


def parse_cells(data: bytes, source: str, options: TableOptions, *, takes_titles: bool = False) -> Cells:
    """With `takes_titles`, the caller makes sense of titles such as "As found" among the readings."""
    with located(source), no_collection():
        options.check()
        whole = grid_of(data, options)
        selection = select(_without_rows(whole, options.leave_out), options)
        grid = without_hidden(selection.grid, options.hidden)
        last_row = options.last_row or (options.area.bottom if options.area else None)
        layout = lay_out(grid, options.header, last_row)
        refuse_titles_in_other_units(layout)
        if not takes_titles:
            refuse_titles_of_series(layout)
    shifted = (Row(row.number, [*[""] * selection.left, *row.cells]) for row in layout.outside)
    layout = replace(layout, outside=sorted([*shifted, *selection.outside], key=lambda row: row.number))
    cells = Cells(source, layout, layout.rows, grid, options.decimal, selection.left, selection.others)
    cells = replace(cells, left_out=_left_out(whole, options.leave_out, cells))
    return cells.with_titles() if takes_titles else cells
