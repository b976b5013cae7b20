"""A table's cells as text and numbers, with the place of each. What a column means is not decided here."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from metrocal.errors import InputError, located, nearest, one_of, quoted
from metrocal.files.grid import DELIMITERS, ERROR_VALUE, Cell, Grid, Row, cell_at, looks_numeric, read_text
from metrocal.files.header import Heading
from metrocal.files.labview import is_labview, read_labview
from metrocal.files.layout import PLAIN_NUMBER, Layout, lay_out, refuse_titles_of_series
from metrocal.files.names import fold
from metrocal.files.workbook import is_workbook, read_workbook
from metrocal.messages import Notice
from metrocal.storage import decode
from metrocal.units.measure import LARGEST, Floats, as_unit, count
from metrocal.units.numbers import mark_shown, with_mark
from metrocal.units.reading import read_unit
from metrocal.units.unit import Unit

_MOST_FAULTS = 20
_MULTIPLIER = re.compile(r"(?<![^\W\d])[x×*] ?(10{1,9}\b|10[\^⁻¹²³⁴⁵⁶⁷⁸⁹]|0[.,]0*1\b)")


@dataclass(frozen=True, eq=False)
class Cells:
    """`rows` are all the layout's readings, or some of them. Columns go by their index from 0."""

    source: str
    layout: Layout
    rows: list[Row]
    grid: Grid
    decimal: str | None

    @property
    def names(self) -> tuple[str, ...]:
        """A column with no name has its position."""
        return tuple(heading.name or str(place) for place, heading in enumerate(self.layout.headings, 1))

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return tuple(
            Notice("skipped-row", f"{self.source}: {why.message}") for why in self.layout.skipped.values()
        )

    def index(self, column: str | int) -> int:
        headings, key = self.layout.headings, str(column).strip()
        tests = (
            []
            if isinstance(column, int)
            else [lambda h: key in (h.text, h.name), lambda h: fold(key) in (fold(h.text), fold(h.name))]
        )
        for test in tests if fold(key) else ():
            found = [index for index, heading in enumerate(headings) if test(heading)]
            if len(found) > 1:
                raise InputError(
                    f"{self.source}: several columns are called {quoted(key)}. Rename them, or give a position."
                )
            if found:
                return found[0]
        if key.isascii() and key.isdigit() and len(key) < 6 and 1 <= int(key) <= len(headings):
            return int(key) - 1
        raise InputError(
            f"{self.source}: there is no column {quoted(key)}; positions count from 1. "
            f"{nearest(key, self.names)}"
        )

    def with_titles(self) -> Cells:
        """With a last column, "block", that gives each row the title under which it stands."""
        layout = self.layout
        if not layout.titles:
            return self
        width, title, rows = max(len(layout.headings), *(len(row.cells) for row in layout.rows)), "", []
        for row in layout.rows:
            title = layout.titles.get(row.number, title)
            rows.append(Row(row.number, [*(cell_at(row, column) for column in range(width)), title]))
        unnamed = [Heading("", "", None)] * (width - len(layout.headings))
        headings = [*layout.headings, *unnamed, Heading("block", "block", None)]
        return replace(self, layout=replace(layout, headings=headings, rows=rows), rows=rows)

    def filled_down(self, columns: Collection[int]) -> Cells:
        """With each empty cell of these columns taken from the row above."""
        rows: list[Row] = []
        above: dict[int, Cell] = dict.fromkeys(columns, "")
        for row in self.layout.rows:
            cells = [cell_at(row, column) for column in range(max(len(row.cells), max(columns) + 1))]
            for column in columns:
                above[column] = cells[column] = above[column] if cells[column] == "" else cells[column]
            rows.append(Row(row.number, cells))
        return replace(self, layout=replace(self.layout, rows=rows), rows=rows)

    def cells(self, index: int) -> list[Cell]:
        return [row.cells[index] if index < len(row.cells) else "" for row in self.rows]

    def _whole(self, index: int) -> list[Cell]:
        return [cell_at(row, index) for row in self.layout.rows]

    def text(self, index: int) -> list[str]:
        return [cell if isinstance(cell, str) else f"{cell:.15g}" for cell in self.cells(index)]

    def place(self, index: int, row: int | None = None) -> str:
        line = "" if row is None else f", row {self.rows[row].number}"
        return f"{self.source}{line}, column {quoted(self.names[index])}"

    def unit(self, index: int, stated: Unit | str | None = None) -> Unit | None:
        """The column's unit: its own, or the one given for it, which must not contradict its own."""
        with located(self.place(index)):
            own = self.layout.headings[index].unit
            if stated is None and (factor := _MULTIPLIER.search(self.layout.headings[index].text)):
                raise InputError(
                    f"its heading has the factor {quoted(factor[0])}, which can multiply the numbers or the "
                    "quantity. Write the numbers in full, or give the column a unit that includes it."
                )
            if stated is None:
                return None if own is None else read_unit(own)
            unit = as_unit(stated)
            try:
                written = unit if own is None else read_unit(own)
            except InputError:  # a label that is no unit is what `units` is for
                return unit
            if written != unit:
                raise InputError(f"its heading says {own}, and units says {unit}. Remove one of them.")
            return unit

    @cached_property
    def _mark(self) -> str | None:
        """The decimal mark of the whole file: the one that some number proves and none contradicts."""
        if stated := self.decimal or self.grid.decimal:
            return stated
        shown: set[str | None] = set()
        for index in range(len(self.layout.headings)):
            texts = [cell for cell in self._whole(index) if isinstance(cell, str) and cell]
            if index not in self.layout.numeric and not all(map(looks_numeric, texts[:50])):
                continue
            for mark in ".,":
                shown.add(
                    next(
                        filter(None, (mark_shown(text) for text in texts if mark in text and len(text) < 400)),
                        None,
                    )
                )
        shown.discard(None)
        # Between commas, an unquoted point is a decimal mark: where it marks thousands, commas are not the
        # delimiter.
        return (
            shown.pop()
            if len(shown) == 1
            else "."
            if not shown and self.grid.delimiter == "," and not self._has_commas
            else None
        )

    @property
    def _has_commas(self) -> bool:
        return any("," in str(cell) for index in self.layout.numeric for cell in self._whole(index))

    def number(self, cell: Cell) -> float:
        if isinstance(cell, float):
            return cell
        if not cell:
            raise InputError(
                "the cell is empty, or holds a formula that failed. Enter the reading, or delete the row."
            )
        if ERROR_VALUE.match(cell):
            raise InputError(f"{quoted(cell)} is a formula that failed. Mend it, or delete the row.")
        readings = {
            mark: value for mark in ".," if len(cell) < 400 and (value := with_mark(cell, mark)) is not None
        }
        if self._mark in readings:
            return readings[self._mark]
        if not readings:
            raise InputError(f"{quoted(cell)} is not a number. Write it as 1.23 or 1,23.")
        if self.decimal:
            raise InputError(
                f"{quoted(cell)} is not a number with the decimal mark {quoted(self.decimal)}. "
                "Correct it, or correct decimal."
            )
        if len(set(readings.values())) > 1:
            raise InputError(
                f"{quoted(cell)} can be {min(readings.values(), key=abs):g} or "
                f"{max(readings.values(), key=abs):.0f}, "
                'and the rest of the file does not settle which. Set decimal = "." or decimal = ",".'
            )
        return next(iter(readings.values()))

    def numbers(self, index: int, empty: bool = False) -> Floats:
        """A column's numbers; with `empty`, NaN where a cell has nothing."""
        cells = self.cells(index)
        if self._mark and len(cells) > 50:
            other = "," if self._mark == "." else "."
            if all(
                isinstance(cell, str) and other not in cell and len(cell) < 40 and PLAIN_NUMBER.fullmatch(cell)
                for cell in cells
            ):
                return np.array([float(str(cell).replace(",", ".")) for cell in cells])
        values, faults = np.full(len(cells), np.nan), []
        for row, cell in enumerate(cells):
            try:
                values[row] = np.nan if empty and cell in ("", "-") else self.number(cell)
                if abs(values[row]) >= LARGEST or cell != cell:
                    raise InputError(
                        f"{quoted(cell)} is too large to be a reading. Enter the reading, or delete the row."
                    )
            except InputError as error:
                faults.append(f"{self.place(index, row)}: {error}")
                if len(faults) == _MOST_FAULTS or "does not settle" in faults[-1]:
                    break
        if faults:
            raise InputError("\n".join(faults))
        return values


def parse_cells(
    data: bytes,
    source: str,
    *,
    sheet: str | int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | bool | None = None,
    last_row: int | None = None,
    takes_titles: bool = False,
) -> Cells:
    """With `takes_titles`, the caller makes sense of titles such as "As found" among the readings."""
    with located(source):
        delimiter = DELIMITERS.get(delimiter or "", delimiter)
        if delimiter is not None and delimiter not in DELIMITERS.values():
            one_of("delimiter", delimiter, DELIMITERS)
        if decimal not in (None, ".", ","):
            raise InputError(f'decimal: {quoted(decimal)} is no decimal mark. Give "." or ",".')
        for name, number in (("header", header), ("last_row", last_row)):
            if number is not None and not (name == "header" and isinstance(number, bool)):
                count(number, name)
        if is_workbook(data):
            grid = read_workbook(data, sheet)
        elif sheet is not None:
            raise InputError("sheet: this is not a workbook. Remove the setting.")
        else:
            text = decode(data)
            if re.match(r"\s*(<|%PDF|\{)", text):
                raise InputError("this is not a table of readings. Save it as CSV or as xlsx.")
            grid = read_labview(text) if is_labview(text) else read_text(text, delimiter, decimal)
        layout = lay_out(grid, header, last_row)
        if not takes_titles:
            refuse_titles_of_series(layout)
    cells = Cells(source, layout, layout.rows, grid, decimal)
    return cells.with_titles() if takes_titles else cells
