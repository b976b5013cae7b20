"""Which cells of a sheet are the table to read. A sheet can hold several, and notes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from metrocal.errors import InputError, quoted
from metrocal.files.areas import Area
from metrocal.files.grid import ERROR_VALUE, Grid, Row, cell_at, looks_numeric
from metrocal.files.header import is_name, is_unit_row, read_heading
from metrocal.files.names import OF_READINGS, fold
from metrocal.files.notes import OF_THE_ROOM, notes_beside
from metrocal.files.options import TableOptions
from metrocal.files.values import GAPS, without_unit

_MOST_ROWS = 20_000  # a longer sheet is one recording


@dataclass(frozen=True)
class FoundTable:
    """One table. Its `area` starts at its header, and `first` is the number of its first row of numbers."""

    area: Area
    first: int
    title: str | None
    names: frozenset[str]
    count: int

    def __str__(self) -> str:
        return f"{self.area} ({quoted(self.title)})" if self.title else str(self.area)

    @property
    def is_of_the_room(self) -> bool:
        """A line or two of ambient conditions, which nobody would take for the readings."""
        return self.count <= 3 and not self.may_be_readings and all(map(OF_THE_ROOM.search, self.names))

    @property
    def may_be_readings(self) -> bool:
        """By its names; or since it has only a new row of units, and goes on with the table above."""
        return not self.names or sum(bool(OF_READINGS.search(name)) for name in self.names) > 1


def _filled(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row.cells) if cell != ""]


def _numeric(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row.cells) if looks_numeric(cell)]


def _heads(row: Row, columns: Sequence[int]) -> bool:
    """Whether a row has names over these columns of numbers."""
    cells = [cell_at(row, column) for column in columns]
    names = sum(cell not in GAPS and is_name(cell) and not without_unit(cell)[1] for cell in cells)
    return names >= max(2, len(cells) / 2) and not any(map(looks_numeric, cells))


def _names(rows: Sequence[Row], columns: Sequence[int]) -> frozenset[str]:
    texts = (str(cell_at(row, column)) for row in rows for column in columns if not is_unit_row(row))
    return frozenset(re.sub(r" ?\d+", "", fold(read_heading(text).name)) for text in texts) - {""}


def _starts(rows: Sequence[Row]) -> Iterator[tuple[int, int]]:
    """The index of each header's top row, and that of the first row of numbers below it."""
    for index, (before, columns) in enumerate(pairwise(map(_numeric, rows)), 1):
        if len(columns) < 2 or before == columns:
            continue
        near = range(index - 1, max(index - 4, -1), -1)
        top = next((above for above in near if _heads(rows[above], columns)), None)
        if top is None or any(set(columns) <= set(_numeric(between)) for between in rows[top:index]):
            continue
        while top and rows[top - 1].number == rows[top].number - 1 and _is_upper(rows[top - 1]):
            top -= 1
        yield top, index


def _is_upper(row: Row) -> bool:
    is_settings = any(
        looks_numeric(cell) or ":" in str(cell) or ERROR_VALUE.match(str(cell)) for cell in row.cells
    )
    return (len(_filled(row)) > 1 or _filled(row)[0] > 1) and not is_settings


def _stacked(rows: Sequence[Row]) -> list[FoundTable]:
    """A header that only repeats the one before it goes on with that table."""
    starts: list[tuple[int, int]] = []
    for top, first in _starts(rows):
        last_header = rows[starts[-1][0] : starts[-1][1]] if starts else []
        is_again = any(list(row.cells) == list(other.cells) for row in rows[top:first] for other in last_header)
        is_whole_again = is_again and list(rows[first - 1].cells) == list(last_header[-1].cells)
        if not is_whole_again and not (starts and top <= starts[-1][1]):
            starts.append((top, first))
    found = []
    for (top, first), (end, _) in zip(starts, [*starts[1:], (len(rows), 0)], strict=False):
        columns = _numeric(rows[first])
        body = [row for row in rows[first:end] if len(_filled(row)) > 1 or set(_numeric(row)) & set(columns)]
        filled = [column for row in (*rows[top:first], *body) for column in _filled(row)]
        above = rows[top - 1] if top and len(_filled(rows[top - 1])) == 1 else None
        title = str(above.cells[_filled(above)[0]]) if above and not _numeric(above) else None
        area = Area(rows[top].number, min(filled), body[-1].number, max(filled))
        found.append(FoundTable(area, rows[first].number, title, _names(rows[top:first], columns), len(body)))
    return found


def _within(rows: Sequence[Row], left: int, right: int) -> list[Row]:
    """With the other columns emptied."""
    kept = (Row(row.number, [*[""] * left, *row.cells[left : right + 1]]) for row in rows)
    return [row for row in kept if _filled(row)]


def _side_by_side(rows: Sequence[Row], table: FoundTable) -> list[FoundTable]:
    """Parts that an empty column divides are tables, where they have a name in common or differ in length."""
    own = [row for row in rows if table.area.has_row(row.number)]
    used = {column for row in own for column in _filled(row)}
    runs = [list(run) for is_used, run in groupby(range(table.area.right + 1), used.__contains__) if is_used]
    titled = [row for row in rows if table.area.top - 1 <= row.number <= table.area.bottom]
    parts = [part for run in runs if len(runs) > 1 for part in _stacked(_within(titled, run[0], run[-1]))]
    is_first_name_shared = len({_first_name(own, part) for part in parts}) < len(parts)
    is_uneven = len({(part.first, part.area.bottom) for part in parts}) > 1
    return parts if len(parts) > 1 and (is_first_name_shared or is_uneven) else [table]


def _first_name(rows: Sequence[Row], part: FoundTable) -> str:
    header = [row for row in rows if part.area.top <= row.number < part.first and not is_unit_row(row)]
    return fold(read_heading(str(cell_at(header[-1], part.area.left))).name) if header else ""


def find_tables(grid: Grid) -> list[FoundTable]:
    """Those that have a header, and two columns of numbers or more."""
    if len(grid.rows) > _MOST_ROWS or grid.delimiter == " " or grid.header is not None:
        return []
    return [part for table in _stacked(grid.rows) for part in _side_by_side(grid.rows, table)]


def _several(tables: Sequence[FoundTable]) -> InputError:
    listed = ", ".join(map(str, tables[:10]))
    return InputError(
        f'it has {len(tables)} tables: {listed}. Pick one with range = "{tables[0].area}", or give each a '
        "section with its own range."
    )


def _is_a_line_apart(table: FoundTable, main: FoundTable) -> bool:
    """One row under other names, such as a standard's particulars. Just below the readings it may be one."""
    is_other = not (table.names & main.names or table.may_be_readings)
    return table.count == 1 and is_other and table.area.top != main.area.bottom + 1


def _chosen(tables: Sequence[FoundTable], options: TableOptions) -> Area | None:
    """None where it is the whole sheet."""
    start = options.first_row or (None if isinstance(options.header, bool) else options.header)
    left = [each for each in tables if each.first <= (options.last_row or each.first)]
    if start is not None:
        left = [each for each in left if each.area.bottom >= start]
        left = [each for each in left if each.area.top <= left[0].area.bottom]
    elif len(left) > 1:
        most = max(left, key=lambda each: each.count)
        asides = [each for each in left if each.is_of_the_room or _is_a_line_apart(each, most)]
        left = [each for each in left if each not in asides or (each is most and len(asides) == len(left))]
    if len(left) > 1:
        raise _several(left)
    return left[0].area if left and len(tables) > 1 else None


def _to_read(tables: Sequence[FoundTable], options: TableOptions) -> tuple[Area | None, int]:
    """The area, and the row at which its readings may start. It takes in a header that stands just above."""
    area = options.area or _chosen(tables, options)
    if options.area:
        start = options.area.top
    else:
        start = options.first_row or (area.top if area else 1)
    if area is None and options.first_row is None:
        return None, start
    area = area or Area(start, 0, 2**31, 2**31)
    if options.last_row and not options.area:
        area = area._replace(bottom=options.last_row)
    holding = [
        each for each in tables if each.first <= start <= each.area.bottom and area.has_column(each.area.right)
    ]
    top = holding[0].area.top if holding and options.header is not False else start
    return area._replace(top=top), start


@dataclass(frozen=True)
class Selection:
    """`grid` has the table alone, from its first column on. `outside` is the rest of the sheet, in place,
    and `others` are the tables there.
    """

    grid: Grid
    left: int = 0
    outside: Sequence[Row] = ()
    others: Sequence[FoundTable] = ()


def _in_one_order(grid: Grid, tables: Sequence[FoundTable]) -> Grid:
    """A table under the first one's names in another order goes on with it, once its columns are sorted."""
    by_number = {row.number: row for row in grid.rows}
    names = list(by_number[tables[0].area.top].cells)
    for table in tables[1:]:
        own = list(by_number[table.area.top].cells)
        is_plain = not (grid.merged or grid.hidden_columns) and len(set(names)) == len(names)
        if is_plain and sorted(map(str, own)) == sorted(map(str, names)):
            for row in (row for row in grid.rows if table.area.has_row(row.number)):
                by_number[row.number] = Row(row.number, [cell_at(row, own.index(name)) for name in names])
    return replace(grid, rows=list(by_number.values()))


def _select(grid: Grid, options: TableOptions) -> Selection:
    tables = find_tables(grid)
    if len(tables) > 1 and tables[0].area.bottom < tables[1].area.top and options.range is None:
        grid = _in_one_order(grid, tables)
        tables = find_tables(grid)
    area, start = _to_read(tables, options)
    if area is None:
        return Selection(grid)
    skipped = [each for each in tables if each.area.top == area.top and each.first < start]
    inside, outside = [], []
    for row in grid.rows:
        if not area.has_row(row.number) or (skipped and skipped[0].first <= row.number < start):
            outside.append(row)
            continue
        own = Row(row.number, row.cells[area.left : area.right + 1])
        inside += [own] if _filled(own) else []
        outside.append(
            Row(row.number, ["" if area.has_column(i) else cell for i, cell in enumerate(row.cells)])
        )
    if not inside:
        raise InputError("the rows and columns that were picked are empty. Correct range or first_row.")
    picked = replace(
        grid,
        rows=inside,
        comments={number: line for number, line in grid.comments.items() if area.has_row(number + 1)},
        merged=[
            each._replace(left=each.left - area.left, right=each.right - area.left) for each in grid.merged
        ],
        hidden_columns={column - area.left for column in grid.hidden_columns},
    )
    if options.area and len(within := find_tables(picked)) > 1:
        raise InputError(
            f"the range {options.range} holds {len(within)} tables. Give each a section and a range."
        )
    others = [
        each for each in tables if not (area.has_row(each.area.bottom) and area.has_column(each.area.right))
    ]
    return Selection(picked, area.left, [row for row in outside if _numeric(row)], others)


def select(grid: Grid, options: TableOptions) -> Selection:
    if options.range or len(grid.rows) > _MOST_ROWS or grid.delimiter == " " or grid.header is not None:
        return _select(grid, options)
    rows, notes = notes_beside(grid.rows)
    if not notes or not find_tables(bare := replace(grid, rows=rows)):
        return _select(grid, options)
    found = _select(bare, options)
    return replace(found, outside=[*found.outside, *notes])
