"""The readings as they were given: the rows and the columns that a job used, before any correction."""

import posixpath
import re
from collections.abc import Sequence
from dataclasses import dataclass

from metrocal.bench.table_account import TableUse
from metrocal.certificate.cells import NOTHING, Cell, Column, PrintedTable, natural_place, table_of, words
from metrocal.certificate.font import printable
from metrocal.certificate.language import Language
from metrocal.errors import InputError
from metrocal.files.values import without_unit
from metrocal.units.rounding import to_place

_MOST_PRINTED = 2000  # rows; a longer table is a recording


@dataclass(frozen=True)
class RawColumn:
    name: str
    unit: str
    values: list[float | str]
    decimals: int = 0  # the most that any was written with, zeros included


@dataclass(frozen=True)
class RawTable:
    """`rows` has the number of each row in its file."""

    name: str
    rows: list[int]
    columns: list[RawColumn]


def _values(use: TableUse, index: int) -> list[float | str]:
    """A cell that has a unit of its own, or no number, stays as it was written."""
    values: list[float | str] = []
    for cell, text in zip(use.cells.cells(index), use.cells.text(index), strict=True):
        unit = without_unit(cell)[1]
        if unit and unit != use.columns[index].unit:
            values.append(text if isinstance(cell, str) else f"{text} {unit}")
            continue
        try:
            values.append(text if use.columns[index].unit is None else use.cells.number(cell))
        except InputError:
            values.append(text)
    return values


def _decimals(use: TableUse, index: int) -> int:
    if not use.cells.mark:
        return 0
    written = re.compile(rf"[-+−]?\d*[{use.cells.mark}](\d{{1,12}})")
    found = (written.fullmatch(cell) for cell in use.cells.cells(index) if isinstance(cell, str))
    return max((len(each[1]) for each in found if each), default=0)


def _is_a_standards(use: TableUse) -> bool:
    return {"reading", "U"} <= {column.role for column in use.columns.values()}


def _raw_table(use: TableUse) -> RawTable:
    name = ": ".join(filter(None, [use.title, posixpath.basename(use.file), use.cells.grid.sheet]))
    columns = [
        RawColumn(column.name, column.unit or "", _values(use, index), _decimals(use, index))
        for index, column in sorted(use.columns.items())
    ]
    return RawTable(name, [row.number for row in use.cells.rows], columns)


def raw_tables(uses: Sequence[TableUse]) -> list[RawTable]:
    return [_raw_table(use) for use in uses if not _is_a_standards(use)]


def _cells(column: RawColumn, say: Language) -> list[Cell]:
    numbers = [each for each in column.values if isinstance(each, float)]
    place = min(natural_place(numbers, 15), -column.decimals)
    cells = []
    for each in column.values:
        if isinstance(each, float):
            cells.append(Cell(say.number(to_place(each, place))))
        else:
            cells.append(words(printable(each), kind="word") if each else NOTHING)
    return cells


def printed(table: RawTable, say: Language) -> PrintedTable:
    caption = printable(table.name)
    if len(table.rows) > _MOST_PRINTED:
        facts = say("Its {count} rows are too many to print. The PDF file holds them.", count=len(table.rows))
        return PrintedTable(caption, facts=facts)
    columns = [(Column(printable(each.name), unit=each.unit), _cells(each, say)) for each in table.columns]
    return table_of(caption, [(Column(say("Row")), [Cell(str(row)) for row in table.rows]), *columns])
