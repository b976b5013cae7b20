"""What a pasted block takes the place of. One that brings its own headings leaves nothing of the old table."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, takewhile, zip_longest

from metrocal.bench.marks import kinds_in
from metrocal.errors import InputError
from metrocal.files.areas import Area, read_area
from metrocal.files.grid import holds_a_number
from metrocal.files.header import is_name, read_heading
from metrocal.files.names import fold
from metrocal.files.values import is_moment
from metrocal.web.documents import Data, Value, text_at
from metrocal.web.sheets import ROW_KEYS, rows_left_out
from metrocal.web.text_tables import TextTable
from metrocal.web.thousands import holds_after_pasting, holds_after_typing


def _is_a_number(cell: str) -> bool:
    """As a spreadsheet shows it, perhaps with a unit or as a time."""
    return holds_a_number(cell.strip()) or is_moment(cell.strip())


def _has_numbers(cells: Sequence[str]) -> bool:
    return any(map(_is_a_number, cells))


def _is_words(cells: Sequence[str]) -> bool:
    has_letters = any(letter.isalpha() for cell in cells for letter in cell)
    return has_letters and all(map(is_name, cells)) and not _has_numbers(cells)


def _heads(row: Sequence[str], below: Sequence[str]) -> bool:
    """It is all words; or a name stands over a number, beside series that are only numbered."""
    if _is_words(row):
        return True
    counts = [cell.strip(" ºª°") for cell in row if not is_name(cell)]
    names = [read_heading(cell) for cell, under in zip(row, below, strict=False) if _is_a_number(under)]
    names = [each for each in names if _is_words([each.text])]
    is_known = any(each.unit or kinds_in(fold(each.name)) for each in names)
    return is_known or (bool(names) and counts[:2] == ["1", "2"])


@dataclass(frozen=True)
class Paste:
    """A block of cells, with its corner in the row of this number and the column of this index."""

    block: Sequence[Sequence[str]]
    row: int
    column: int

    @cached_property
    def area(self) -> Area:
        width = max(map(len, self.block))
        return Area(self.row, self.column, self.row + len(self.block) - 1, self.column + width - 1)

    @cached_property
    def is_a_table(self) -> bool:
        """It has headings above its numbers, perhaps under a title; or it starts at the sheet's corner."""
        first, *others = self.block
        if self.area.left == self.area.right:
            return len(others) > 1 and _is_words(first) and all(map(_has_numbers, others))
        if not any(map(_has_numbers, others)):
            return False
        above_readings = takewhile(lambda rows: not _is_a_number(rows[0][0]), pairwise(self.block))
        return (self.row, self.column) == (1, 0) or any(_heads(*rows) for rows in above_readings)

    def _old_rows_above(self, table: TextTable) -> list[int]:
        """Those of the table that it lands on, whose headings would be read as an upper line of its own.

        Below another block of readings, a title such as "As left" stays.
        """

        def has_numbers(number: int) -> bool:
            return _has_numbers(table.cells(number))

        above = list(range(min(self.row - 1, len(table.lines)), 0, -1))
        readings = list(takewhile(has_numbers, above)) if has_numbers(self.row) else []
        wordy = list(takewhile(lambda number: not has_numbers(number), above[len(readings) :]))
        if [*readings, *wordy] == above:
            return above
        return [*readings, *(number for number in wordy if sum(map(bool, table.cells(number))) > 1)]

    def _under_first_row(self, table: TextTable) -> list[str]:
        return table.cells(self.row)[self.column : self.area.right + 1]

    def _repeats_headings(self, table: TextTable) -> bool:
        old, new = (
            [fold(cell) for cell in row if cell.strip()]
            for row in (self._under_first_row(table), self.block[0])
        )
        return bool(old) and old == new

    def _make_room(self, table: TextTable, settings: Data) -> None:
        """Within a table it replaces only the columns that it covers. At its left edge it replaces all."""
        own = range(self.row, len(table.lines) + 1)
        to_the_left = [table.cells(number)[: self.column] for number in own]
        is_wide = self.area.right > self.area.left
        is_alone = is_wide and not any(map(any, to_the_left))
        is_at_an_edge = is_wide and not any(any(cells[self.column - 1 :]) for cells in to_the_left)
        is_on_headings = not is_at_an_edge and _is_words(self._under_first_row(table))
        keeps_upper_headings = is_on_headings or self._repeats_headings(table)
        cleared = [*([] if keeps_upper_headings else self._old_rows_above(table)), *own]
        for number in cleared:
            table.clear(number, 0 if is_alone else self.column, None if is_at_an_edge else self.area.right + 1)
        if is_alone:
            _forget_rows(settings, cleared)
            _forget_keys(settings, ROW_KEYS if self.row - 1 in cleared else ["last_row"], cleared)
        if is_at_an_edge and "range" in settings:
            with suppress(InputError):
                if is_alone and not any(table.lines):
                    del settings["range"]
                elif (old := read_area(text_at(settings, "range"))).has_row(
                    self.row
                ) and old.left == self.column:
                    settings["range"] = str(self.area)

    def has_cleared_readings(self, before: TextTable, after: TextTable) -> bool:
        """Whether anything outside its own cells is gone, from a table that had readings."""
        rows = {number: before.cells(number) for number in range(1, len(before.lines) + 1)}
        if not any(map(_has_numbers, rows.values())):
            return False
        for number, cells in rows.items():
            pairs = zip_longest(cells, after.cells(number), fillvalue="")
            gone = [index for index, (old, new) in enumerate(pairs) if old and not new]
            if any(not (self.area.has_row(number) and self.area.has_column(index)) for index in gone):
                return True
        return False

    def lands_on_readings(self, table: TextTable) -> bool:
        rows = range(self.row, self.area.bottom + 1)
        return any(_has_numbers(table.cells(number)[self.column : self.area.right + 1]) for number in rows)

    def _cells_around(self, table: TextTable) -> Iterator[str]:
        for number in range(1, len(table.lines) + 1):
            cells = table.cells(number)
            yield from (
                [*cells[: self.column], *cells[self.area.right + 1 :]] if self.area.has_row(number) else cells
            )

    def forget_left_out(self, settings: Data, old: TextTable) -> None:
        """Those rows of which it replaces readings. One corrected cell does not."""
        if not self._is_one_cell and self.lands_on_readings(old):
            _forget_rows(settings, range(self.row, self.area.bottom + 1))

    @property
    def _is_one_cell(self) -> bool:
        return len(self.block) == len(self.block[0]) == 1

    def write(self, table: TextTable, settings: Data) -> None:
        """What was said of the cells that it replaces does not hold of the new ones."""
        self.forget_left_out(settings, table)
        if self.lands_on_readings(table):
            rows = range(self.row, self.area.bottom + 1)
            _forget_keys(settings, ROW_KEYS, rows[1:-1])
            _forget_keys(settings, ["last_row"], rows[:-1])
        replaced = self._under_first_row(table)
        if self.is_a_table:
            self._make_room(table, settings)
        table.put(self.row, self.column, self.block)
        stated, cells = text_at(settings, "decimal"), [cell.strip() for row in self.block for cell in row]
        if self._is_one_cell:
            holds = holds_after_typing(stated, replaced, cells[0], self._cells_around(table))
        else:
            holds = holds_after_pasting(stated, cells, self._cells_around(table))
        if not holds:
            settings.pop("decimal", None)


def _forget_keys(settings: Data, keys: Sequence[str], rows: Sequence[int]) -> None:
    """Those of the keys that name one of these rows."""
    for key in keys:
        if settings.get(key) in rows:
            del settings[key]


def _forget_rows(settings: Data, rows: Sequence[int]) -> None:
    if kept := [row for row in rows_left_out(settings) if row not in rows]:
        settings["leave_out"] = list[Value](kept)
    else:
        settings.pop("leave_out", None)
