"""What a pasted block takes the place of. One that brings its own headings leaves nothing of the old table."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile

from metrocal.errors import InputError
from metrocal.files.areas import Area, read_area
from metrocal.files.grid import looks_numeric
from metrocal.files.header import is_name
from metrocal.web.documents import Data, list_at, text_at
from metrocal.web.text_tables import TextTable
from metrocal.web.thousands import leaves_the_mark_open

_ROW_KEYS = ("header", "first_row", "last_row")


def _has_numbers(cells: Sequence[str]) -> bool:
    return any(map(looks_numeric, cells))


def _is_words(cells: Sequence[str]) -> bool:
    return all(map(is_name, cells)) and any(letter.isalpha() for cell in cells for letter in cell)


@dataclass(frozen=True)
class Paste:
    """A block of cells, with its corner in the row of this number and the column of this index."""

    block: Sequence[Sequence[str]]
    row: int
    column: int

    @property
    def area(self) -> Area:
        width = max(map(len, self.block))
        return Area(self.row, self.column, self.row + len(self.block) - 1, self.column + width - 1)

    @property
    def is_a_table(self) -> bool:
        """It has headings above its numbers, perhaps under a title; or it starts at the sheet's corner."""
        first, *others = self.block
        if self.area.left == self.area.right:
            return len(others) > 1 and _is_words(first) and all(map(_has_numbers, others))
        if not any(map(_has_numbers, others)):
            return False
        above_readings = takewhile(lambda row: not looks_numeric(row[0]), self.block[:-1])
        return (self.row, self.column) == (1, 0) or any(map(_is_words, above_readings))

    def _old_headings(self, table: TextTable) -> list[int]:
        """The rows above the block that would otherwise be read as an upper line of its header.

        Below other readings, a title such as "As left" stays.
        """
        above = list(range(min(self.row - 1, len(table.lines)), 0, -1))
        wordy = list(takewhile(lambda number: not _has_numbers(table.cells(number)), above))
        if wordy == above:
            return above
        return [number for number in wordy if sum(map(bool, table.cells(number))) > 1]

    def _make_room(self, table: TextTable, settings: Data) -> None:
        """Within a table it replaces only the columns that it covers. At its left edge it replaces all."""
        own = range(self.row, len(table.lines) + 1)
        to_the_left = [table.cells(number)[: self.column] for number in own]
        is_wide = self.area.right > self.area.left
        is_alone = is_wide and not any(map(any, to_the_left))
        is_at_an_edge = is_wide and not any(_has_numbers(cells[self.column - 1 :]) for cells in to_the_left)
        cleared = [*self._old_headings(table), *own]
        for number in cleared:
            table.clear(number, 0 if is_alone else self.column, None if is_at_an_edge else self.area.right + 1)
        if is_alone:
            _forget_rows(settings, cleared)
            for key in _ROW_KEYS:
                if settings.get(key) in cleared and (key == "last_row" or self.row - 1 in cleared):
                    del settings[key]
        if is_at_an_edge and "range" in settings:
            with suppress(InputError):
                if is_alone and not any(table.lines):
                    del settings["range"]
                elif (old := read_area(text_at(settings, "range"))).has_row(
                    self.row
                ) and old.left == self.column:
                    settings["range"] = str(self.area)

    def write(self, table: TextTable, settings: Data) -> None:
        """What was said of the cells that it replaces does not hold of the new ones."""
        if self.is_a_table:
            self._make_room(table, settings)
        table.put(self.row, self.column, self.block)
        if len(self.block) == 1:
            return
        rows = range(self.row, self.area.bottom + 1)
        _forget_rows(settings, rows)
        for key in _ROW_KEYS:
            if settings.get(key) in rows[:-1] and (key == "last_row" or settings[key] != self.row):
                del settings[key]
        if leaves_the_mark_open(self.block, text_at(settings, "decimal")):
            settings.pop("decimal", None)


def _forget_rows(settings: Data, rows: Sequence[int]) -> None:
    if kept := [row for row in list_at(settings, "leave_out") if row not in rows]:
        settings["leave_out"] = kept
    else:
        settings.pop("leave_out", None)
