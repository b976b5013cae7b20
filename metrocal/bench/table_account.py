"""The ledger's account of tables: which rows and columns the sections read, and what none of them did."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from metrocal.errors import InputError, quoted
from metrocal.files.areas import Area
from metrocal.files.cells import Cells
from metrocal.files.grid import Row, cell_at, looks_numeric
from metrocal.files.layout import shown
from metrocal.messages import Message, Notice
from metrocal.record import ColumnAsRead, Remark, TableAsRead

_MOST_ROWS_QUOTED = 10


@dataclass(frozen=True)
class TableUse:
    """One section's reading of one table.

    `columns` has those that were given a role, and `measured` the ones among them that hold the item's
    readings. `left_out` is what the section itself passed over.
    """

    file: str
    section: int
    title: str | None
    cells: Cells
    columns: Mapping[int, ColumnAsRead]
    measured: frozenset[int]
    points: str | None
    left_out: tuple[Notice, ...]

    @property
    def measured_on_the_sheet(self) -> set[int]:
        return {self.cells.left + index for index in self.measured}

    def has_column(self, index: int) -> bool:
        """Whether a column of the sheet is one of this table's."""
        return 0 <= index - self.cells.left < len(self.cells.names)

    @cached_property
    def rows_accounted_for(self) -> set[int]:
        return {*self.row_numbers, *self.cells.layout.skipped}

    @property
    def row_numbers(self) -> set[int]:
        return {row.number for row in self.cells.rows}


def _runs(numbers: Iterable[int]) -> tuple[tuple[int, int], ...]:
    """Ascending numbers as the first and the last of each unbroken run."""
    runs: list[tuple[int, int]] = []
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1] = (runs[-1][0], number)
        else:
            runs.append((number, number))
    return tuple(runs)


def show_runs(runs: Iterable[tuple[int, int]]) -> str:
    return ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in runs)


def _refuse_rows_of_no_section(uses: Sequence[TableUse]) -> None:
    taken = {number for use in uses for number in use.row_numbers}
    for use in uses:
        if stray := [row for row in use.cells.layout.rows if row.number not in taken]:
            others = f" So it is with {len(stray) - 1} more rows." if len(stray) > 1 else ""
            raise InputError(
                f"{use.cells.source}, row {stray[0].number}: {shown(stray[0])} belongs to no section.{others} "
                "Add a section whose where picks it, or correct the row."
            )


def _refuse_readings_of_two_sections(uses: Sequence[TableUse]) -> None:
    for number, first in enumerate(uses):
        for second in uses[number + 1 :]:
            are_alike = (
                first.section != second.section and first.measured_on_the_sheet & second.measured_on_the_sheet
            )
            if are_alike and (both := first.row_numbers & second.row_numbers):
                raise InputError(
                    f"{first.cells.source}, row {min(both)}: its readings belong to the sections "
                    f"{quoted(first.title)} and {quoted(second.title)}. "
                    "Give each section a where, or columns, of its own."
                )


def _outside(rows: Sequence[Row]) -> Iterator[Notice]:
    """Rows above the header, or below the last row. One number among words is a setting or a date."""
    like_readings = [row for row in rows if sum(map(looks_numeric, row.cells)) > 1]
    if len(like_readings) > _MOST_ROWS_QUOTED:
        listed = show_runs(_runs(row.number for row in like_readings))
        yield Notice(
            "skipped-row", Message("Rows {rows} are outside the table, and are not read.", rows=listed)
        )
        rows = [row for row in rows if sum(map(looks_numeric, row.cells)) == 1]
    for row in rows:
        text = Message(
            "Row {row} is outside the table, and is not read: {text}.", row=row.number, text=shown(row)
        )
        yield Notice("skipped-row" if sum(map(looks_numeric, row.cells)) > 1 else "title-row", text)


def _beside(row: Row, area: Area) -> Row:
    if not area.has_row(row.number):
        return row
    return Row(row.number, ["" if area.has_column(index) else cell for index, cell in enumerate(row.cells)])


def _skipped_rows(use: TableUse, uses: Sequence[TableUse]) -> Iterator[Notice]:
    layout = use.cells.layout
    yield from layout.skipped.values()
    unread = []
    for row in layout.outside:
        readers = [other for other in uses if row.number in other.rows_accounted_for]
        cells = [
            "" if any(each.has_column(index) for each in readers) else cell
            for index, cell in enumerate(row.cells)
        ]
        unread += [Row(row.number, cells)] if any(map(looks_numeric, cells)) else []
    for table in use.cells.other_tables:
        first = [row for row in unread if row.number == table.first]
        if any(
            looks_numeric(cell) for row in first for cell in row.cells[table.area.left : table.area.right + 1]
        ):
            unread = [_beside(row, table.area) for row in unread]
            yield Notice("other-table", Message("The table at {table} is not read.", table=table))
    yield from _outside([row for row in unread if any(map(looks_numeric, row.cells))])
    yield from use.cells.grid.notices


def _unused_columns(use: TableUse, uses: Sequence[TableUse]) -> Iterator[Notice]:
    """Those with a number in a row in which no section reads them."""
    width = max(len(row.cells) for row in use.cells.rows)
    unused, alongside = [], [other for other in uses if other.cells.left == use.cells.left]
    for index in range(width):
        if index not in use.columns:
            read = {number for other in alongside if index in other.columns for number in other.row_numbers}
            cells = (cell_at(row, index) for row in use.cells.rows if row.number not in read)
            if any(map(looks_numeric, cells)):
                unused.append(use.cells.names[index] if index < len(use.cells.names) else str(index + 1))
    if unused:
        listed = ", ".join(map(quoted, unused))
        yield Notice(
            "unused-column", Message("These columns of numbers are not used: {columns}.", columns=listed)
        )


def _as_read(use: TableUse, left_out: Iterable[Notice]) -> TableAsRead:
    cells = use.cells
    unread = [
        ColumnAsRead(name=name, role="not used", unit=heading.unit)
        for name, heading in zip(cells.names, cells.layout.headings, strict=True)
    ]
    return TableAsRead(
        file=use.file,
        sheet=cells.grid.sheet,
        section=use.section,
        rows=_runs(row.number for row in cells.rows),
        columns=tuple(use.columns.get(index, column) for index, column in enumerate(unread)),
        points=use.points,
        left_out=tuple(Remark.of(notice.code, notice.message) for notice in left_out),
    )


def account_for(uses: Sequence[TableUse]) -> tuple[tuple[TableAsRead, ...], list[Notice]]:
    """How each table was read, and the warnings about what was left out of them."""
    by_table: dict[tuple[str, str | None], list[TableUse]] = {}
    for use in uses:
        by_table.setdefault((use.file, use.cells.grid.sheet), []).append(use)
    for alike in by_table.values():
        if any(len(use.cells.rows) < len(use.cells.layout.rows) for use in alike):
            _refuse_rows_of_no_section(alike)
        _refuse_readings_of_two_sections(alike)
    read_as, warnings = [], []
    for use in uses:
        alike = by_table[use.file, use.cells.grid.sheet]
        rows, columns = list(_skipped_rows(use, alike)), list(_unused_columns(use, alike))
        read_as.append(_as_read(use, [*rows, *columns, *use.left_out]))
        warnings += [
            Notice("skipped-row" if row.code.endswith("-row") else row.code, f"{use.file}: {row.message}")
            for row in rows
            if row.code != "title-row"
        ]
        warnings += [Notice(each.code, f"{use.file}: {each.message}") for each in columns]
    return tuple(read_as), list(dict.fromkeys(warnings))
