"""A table's cells as text and numbers, with the place of each. What a column means is not decided here."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from metrocal.errors import InputError, located, nearest, quoted
from metrocal.files.areas import column_letters, lettered_column
from metrocal.files.grid import ERROR_VALUE, Cell, Grid, Row, cell_at, column_of, looks_numeric
from metrocal.files.header import ColumnHeading
from metrocal.files.layout import (
    PLAIN_NUMBER,
    TableLayout,
)
from metrocal.files.names import fold
from metrocal.files.selection import FoundTable
from metrocal.files.times import seconds_in
from metrocal.files.values import GAPS, is_moment, overloaded, without_unit
from metrocal.files.workbook.sheets import NOT_COMPUTED
from metrocal.messages import Message, Notice
from metrocal.units.measure import LARGEST, Floats, as_unit
from metrocal.units.numbers import mark_shown, with_mark
from metrocal.units.reading import is_unit, read_unit
from metrocal.units.unit import Unit, convert

_MOST_FAULTS = 20
_BEYOND_A_NUMBER = re.compile(r"[^-+0-9.,]")
_PLAIN_LINES = re.compile(rf"(?:{PLAIN_NUMBER.pattern}\n)++")
# In such a column 1.2 is a clause or a version, and says nothing of the decimal mark.
_NUMBERING = re.compile(
    r"(item|firmware|software|vers\w*|rev\w*|id|n[or]?|num\w*|seri\w+|ponto|point|passo|step|etapa|clause|tag|"
    r"cod\w*|test\w*|ensaio|seq\w*)( .*)?"
)
_MULTIPLIER = re.compile(r"(?<![^\W\d])[x×*] ?(10{1,9}\b|10[\^⁻¹²³⁴⁵⁶⁷⁸⁹]|0[.,]0*1\b)")


def _all_at_once(cells: Sequence[Cell], mark: str) -> Floats | None:
    """None unless each is the text of a plain number with this decimal mark, as in a long recording."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    joined, other = "\n".join(texts), "," if mark == "." else "."
    if len(texts) < len(cells) or other in joined or max(map(len, texts)) >= 40:
        return None
    if joined.count("\n") >= len(texts) or not _PLAIN_LINES.fullmatch(f"{joined}\n"):
        return None
    return np.array(list(map(float, joined.replace(",", ".").split("\n"))))


@dataclass(frozen=True, eq=False)
class Cells:
    """`rows` are all the layout's readings, or some of them. Columns go by their index from 0."""

    source: str
    layout: TableLayout
    rows: list[Row]
    grid: Grid
    decimal: str | None
    left: int = 0  # the sheet's column at which the table starts
    other_tables: Sequence[FoundTable] = ()
    left_out: Sequence[Row] = ()  # their labels still hold for the rows below them

    @property
    def names(self) -> tuple[str, ...]:
        """A column with no name has its position."""
        return tuple(heading.name or str(place) for place, heading in enumerate(self.layout.headings, 1))

    @property
    def warnings(self) -> tuple[Notice, ...]:
        skipped = [Notice("skipped-row", why.message) for why in self.layout.skipped.values()]
        others = [Notice("other-table", f"The table at {table} is not read.") for table in self.other_tables]
        notices = [*skipped, *others, *self.grid.notices]
        return tuple(Notice(each.code, f"{self.source}: {each.message}") for each in notices)

    @property
    def mostly_numeric(self) -> list[int]:
        """The columns that hold numbers or gaps alone, and numbers in half of the rows or more."""
        found = set(self.layout.numeric)
        for index in range(len(self.layout.headings)):
            filled = [cell for cell in self.cells(index) if cell not in GAPS]
            if len(filled) >= len(self.rows) / 2 and all(map(looks_numeric, filled[:200])):
                found.add(index)
        return sorted(found)

    def _by_name(self, key: str) -> int | None:
        headings = self.layout.headings
        exact = [index for index, each in enumerate(headings) if key in (each.text, each.name)]
        alike = [
            index for index, each in enumerate(headings) if fold(key) in (fold(each.text), fold(each.name))
        ]
        found = (exact or alike) if fold(key) else []
        if len(found) > 1:
            raise InputError(
                f"{self.source}: several columns are called {quoted(key)}. Rename them, or give a position."
            )
        return found[0] if found else None

    def index(self, column: str | int) -> int:
        """Of a column's name, its position from 1, or its letter on the sheet, written as "B:B"."""
        key, width = str(column).strip(), len(self.layout.headings)
        if (on_the_sheet := lettered_column(key)) is not None:
            key = str(on_the_sheet + 1 - self.left)
        is_position = key.isascii() and key.isdigit() and len(key) < 6 and 1 <= int(key) <= width
        if is_position:
            named = [index for index, each in enumerate(self.layout.headings) if each.name == key]
            if on_the_sheet is None and named not in ([], [int(key) - 1]):
                first, second = (column_letters(self.left + index) for index in (int(key) - 1, named[0]))
                raise InputError(
                    f"{self.source}: {key} is the position of one column, and the name of another. "
                    f'Write "{first}:{first}" for the first, or "{second}:{second}" for the second.'
                )
            return int(key) - 1
        if (found := None if isinstance(column, int) else self._by_name(key)) is None:
            raise InputError(
                f"{self.source}: there is no column {quoted(column)}; positions count from 1. "
                f"{nearest(key, self.names)}"
            )
        return found

    def without_gaps(self, columns: Collection[int]) -> tuple[Cells, list[Notice]]:
        """Less the rows that lack a reading in one of these columns, with a warning that names them."""
        gaps = [row.number for row in self.rows if any(cell_at(row, column) in GAPS for column in columns)]
        if len(gaps) == len(self.rows):
            raise InputError(f"{self.source}: every row has a gap. Fill in the readings.")
        listed = ", ".join([*map(str, gaps[:20]), *(["..."] if len(gaps) > 20 else [])])
        text = f"{self.source}: rows with a gap are not read: {listed}."
        left_out = set(gaps)
        kept = replace(self, rows=[row for row in self.rows if row.number not in left_out])
        return kept, [Notice("missing-reading", text)] if gaps else []

    def with_titles(self) -> Cells:
        """With a last column, "block", that gives each row the title under which it stands."""
        layout = self.layout
        if not layout.titles:
            return self
        width, title, rows = max(len(layout.headings), *(len(row.cells) for row in layout.rows)), "", []
        for row in layout.rows:
            title = layout.titles.get(row.number, title)
            rows.append(Row(row.number, [*(cell_at(row, column) for column in range(width)), title]))
        unnamed = [ColumnHeading("", "", None)] * (width - len(layout.headings))
        headings = [*layout.headings, *unnamed, ColumnHeading("block", "block", None)]
        return replace(self, layout=replace(layout, headings=headings, rows=rows), rows=rows)

    def with_left_out(self) -> Cells:
        """As it was written."""
        if not self.left_out:
            return self
        rows = sorted([*self.layout.rows, *self.left_out], key=lambda row: row.number)
        return replace(self, layout=replace(self.layout, rows=rows), rows=rows, left_out=())

    def filled_down(self, columns: Collection[int]) -> Cells:
        """With each empty cell of these columns taken from the row above."""
        rows: list[Row] = []
        above: dict[int, Cell] = dict.fromkeys(columns, "")
        left_out = {row.number for row in self.left_out}
        for row in self.with_left_out().layout.rows:
            cells = [cell_at(row, column) for column in range(max(len(row.cells), max(columns) + 1))]
            for column in columns:
                above[column] = cells[column] = above[column] if cells[column] == "" else cells[column]
            if row.number not in left_out:
                rows.append(Row(row.number, cells))
        return replace(self, layout=replace(self.layout, rows=rows), rows=rows)

    def cells(self, index: int) -> list[Cell]:
        return column_of(self.rows, index)

    def _whole(self, index: int) -> list[Cell]:
        return column_of(self.layout.rows, index)

    def text(self, index: int) -> list[str]:
        return [cell if isinstance(cell, str) else f"{cell:.15g}" for cell in self.cells(index)]

    def place(self, index: int, row: int | None = None) -> str:
        line = "" if row is None else f", row {self.rows[row].number}"
        return f"{self.source}{line}, column {quoted(self.names[index])}"

    def _units_in_cells(self, index: int) -> list[str | None]:
        """Empty where no cell has one."""
        cells = self.cells(index)
        if self.grid.delimiter and not _BEYOND_A_NUMBER.search("".join(map(str, cells))):
            return []  # as in nearly every long recording
        units = [without_unit(cell)[1] for cell in cells]
        return units if any(units) else []

    def written_unit(self, index: int) -> str | None:
        """That of the heading, or else of the cells. Times count in seconds."""
        heading = self.layout.headings[index]
        if factor := _MULTIPLIER.search(heading.text):
            raise InputError(
                f"its heading has the factor {quoted(factor[0])}, which can multiply the numbers or the "
                "quantity. Write the numbers in full, or give the column a unit that includes it."
            )
        if self.rows and is_moment(cell_at(self.rows[0], index)):
            return "s"
        in_cells = next(filter(None, self._units_in_cells(index)), None)
        return in_cells if heading.unit in (None, "-") and in_cells else heading.unit

    def unit(self, index: int, stated: Unit | str | None = None) -> Unit | None:
        """The column's unit: the one that is given for it, or else its own."""
        with located(self.place(index)):
            if stated is not None:
                return as_unit(stated)
            own = self.written_unit(index)
            return None if own is None else read_unit(own)

    def overriding(self, index: int, stated: Unit | str | None) -> list[Notice]:
        """A bracket in a heading is only a likely unit. The reader is told where it gives way to another."""
        own = self.layout.headings[index].unit
        if (
            stated is None
            or own in (None, "-")
            or not is_unit(own or "")
            or read_unit(own or "") == as_unit(stated)
        ):
            return []
        text = Message(
            "The column {column} is read in {unit}, as stated, and not in the {written} of its heading.",
            column=quoted(self.names[index]),
            unit=as_unit(stated),
            written=own,
        )
        return [Notice("unit-overridden", text)]

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark of the whole file: the one that some number proves and none contradicts."""
        if stated := self.decimal or self.grid.decimal:
            return stated
        shown: set[str | None] = set()
        for index in range(len(self.layout.headings)):
            texts = [cell for cell in self._whole(index) if isinstance(cell, str) and cell]
            if texts and without_unit(texts[0])[1]:
                texts = [str(without_unit(text)[0]) for text in texts]
            if index not in self.layout.numeric and not all(map(looks_numeric, texts[:50])):
                continue
            heading = self.layout.headings[index]
            is_a_numbering = not heading.unit and _NUMBERING.fullmatch(fold(heading.name))
            for mark in "," if is_a_numbering else ".,":
                proofs = (mark_shown(text) for text in texts if mark in text and len(text) < 400)
                shown.add(next(filter(None, proofs), None))
        shown.discard(None)
        if shown:
            return shown.pop() if len(shown) == 1 else None
        # Between commas, a point is a decimal mark: where it marks thousands, commas are not the delimiter.
        return "." if self.grid.delimiter == "," and not self._has_commas else None

    @property
    def _has_commas(self) -> bool:
        return any("," in str(cell) for index in self.layout.numeric for cell in self._whole(index))

    def number(self, cell: Cell) -> float:
        """Without any unit that stands in the cell."""
        cell = without_unit(cell)[0]
        if isinstance(cell, float):
            return float(cell)
        if not cell:
            raise InputError("the cell is empty. Enter the reading, or delete the row.")
        if cell == NOT_COMPUTED:
            raise InputError(
                "its formula was saved without a value. Open the file in a spreadsheet, and save it."
            )
        if ERROR_VALUE.match(cell):
            raise InputError(f"{quoted(cell)} is a formula that failed. Mend it, or delete the row.")
        possible = {mark: with_mark(cell, mark) for mark in ".,"} if len(cell) < 400 else {}
        readings = {mark: value for mark, value in possible.items() if value is not None}
        if self.mark in readings:
            return readings[self.mark]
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

    def _seconds(self, index: int) -> Floats | None:
        """None unless it is a column of times."""
        if not self.rows or not is_moment(cell_at(self.rows[0], index)):
            return None
        names = [fold(heading.name) for heading in self.layout.headings]
        return seconds_in(self.layout.rows, self.rows, names, index, self.layout.headings[index].text)

    def numbers(self, index: int, empty: bool = False, unit: Unit | None = None) -> Floats:
        """A column's numbers; with `empty`, NaN where a cell has nothing. Cells with a unit of their own are
        converted to `unit`, or else to the column's.
        """
        if index in self.grid.hidden_columns:
            raise InputError(
                f'{self.place(index)}: it is hidden. Show it or delete it, or set hidden = "use" or "skip".'
            )
        with located(self.place(index)):
            if (seconds := self._seconds(index)) is not None:
                return seconds if unit is None else convert(seconds, read_unit("s"), unit)
        values = self._plain_numbers(index, empty)
        for row in overloaded(values)[:1]:
            raise InputError(
                f"{self.place(index, row)}: {quoted(self.text(index)[row])} is an instrument's code for an "
                "overload or for no reading. Measure it again, or delete it."
            )
        return self._in_one_unit(index, values, unit)

    def _in_one_unit(self, index: int, values: Floats, unit: Unit | None) -> Floats:
        if not (in_cells := self._units_in_cells(index)):
            return values
        target = unit or self.unit(index) or Unit()
        for row, written in enumerate(in_cells):
            with located(self.place(index, row)):
                if written == "%" and str(target).startswith("%"):
                    continue
                if written is not None:
                    values[row] = convert(values[row], read_unit(written), target)
                elif (
                    not np.isnan(values[row])
                    and values[row]
                    and ("%" in in_cells or not self.layout.headings[index].unit)
                ):
                    raise InputError(
                        "other cells of its column show a unit, and this one does not. Make them alike."
                    )
        return values

    def _plain_numbers(self, index: int, empty: bool) -> Floats:
        cells = self.cells(index)
        if self.mark and len(cells) > 50 and (at_once := _all_at_once(cells, self.mark)) is not None:
            return at_once
        values, faults = np.full(len(cells), np.nan), []
        for row, cell in enumerate(cells):
            try:
                values[row] = np.nan if empty and cell in GAPS else self.number(cell)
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
