"""Where in a grid the header and the readings are.

Whatever is left out among or below the readings is reported.
"""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice

from metrocal.errors import InputError, quoted
from metrocal.files.grid import ERROR_VALUE, Cell, Grid, Row, cell_at, commented_cells, looks_numeric
from metrocal.files.header import (
    ColumnHeading,
    Header,
    find_header,
    header_at,
    headings_of,
    is_heading,
    is_name,
)
from metrocal.files.merging import filled_from_above
from metrocal.files.names import fold
from metrocal.files.notes import first_note_below
from metrocal.files.summaries import RowKind, Summaries
from metrocal.files.values import DAMAGED, is_dated, is_moment, without_unit
from metrocal.messages import Message, Notice
from metrocal.units.numbers import with_mark
from metrocal.units.reading import is_unit, read_unit

PLAIN_NUMBER = re.compile(r"[-+]?[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]{1,2})?")
_SECTION = re.compile(
    r"\b(up|down|rising|falling|subida|descida|(des)?carregamento|before|after|antes|depois|apos|as "
    r"found|as left)\b"
)
# In the middle of a longer table, which is a recording, only a label before the numbers is looked at.
_MOST_BEFORE_A_SUMMARY, _ROWS_AT_THE_END = 100_000, 1000
_MOST_ALWAYS_SUMMED = 10_000


@dataclass(frozen=True)
class TableLayout:
    """`skipped` says, by its number, why a row among the readings is not one. `outside` has the rows with
    numbers above the header and below the last row. `titles` has, by the number of its first row, each
    block of readings that a line of text heads; it is empty where there is only one block.
    """

    headings: list[ColumnHeading]
    rows: list[Row]
    numeric: list[int]
    skipped: dict[int, Notice]
    outside: list[Row]
    titles: dict[int, str]


def _joined(row: Row) -> str:
    return " ".join(f"{cell:.15g}" if isinstance(cell, float) else cell for cell in row.cells if cell != "")


def shown(row: Row) -> str:
    return quoted(_joined(row))


def _numeric_columns(rows: list[Row]) -> list[int]:
    sample = rows if len(rows) <= 400 else rows[:300] + rows[-100:]
    found = [[i for i, cell in enumerate(row.cells) if looks_numeric(cell)] for row in sample]
    most = Counter(len(columns) for columns in found if columns)
    if not most:
        raise InputError(
            "it has no numbers. Check that it is the right file, and that each number has a cell to itself."
        )
    # The rows that hold most of the numbers are the readings; a block of settings above them has fewer.
    usual = max(most, key=lambda size: (size * most[size], size))
    counts = Counter(i for columns in found if len(columns) == usual for i in columns)
    return sorted(i for i, count in counts.items() if count > most[usual] / 2) or sorted(counts)


def _why_skipped(
    row: Row, numeric: list[int], header: list[Row], spaced: bool, summaries: Summaries
) -> Notice | None:
    """Why a row among the readings is not one of them; None if it is."""
    if any(list(row.cells) == list(above.cells) for above in header):
        text = Message("Row {row} is the header again, and is not read.", row=row.number)
        return Notice("header-row", text)
    kind = summaries.kind_of(row)
    if kind is RowKind.SUMMARY:
        text = Message("Row {row} is a summary, and is not read: {text}.", row=row.number, text=shown(row))
        return Notice("summary-row", text)
    if kind is RowKind.NOTE or (kind is None and _is_text(row, numeric, spaced)):
        text = Message("Row {row} is text, and is not read: {text}.", row=row.number, text=shown(row))
        return Notice("skipped-row", text)
    return None


def _is_text(row: Row, numeric: list[int], spaced: bool) -> bool:
    texts = [cell for cell in row.cells if isinstance(cell, str) and cell and not looks_numeric(cell)]
    if any(ERROR_VALUE.match(text) for text in texts):
        return False
    wordy = (
        spaced
        and len(texts) > len(row.cells) / 2
        and len(row.cells) > max(numeric) + 2
        and row.cells[0] == texts[0]
    )
    if any(looks_numeric(cell_at(row, column)) for column in numeric) and not wordy:
        return False
    due = [cell_at(row, column) for column in numeric]
    if sum(bool(DAMAGED.fullmatch(str(cell)) or without_unit(cell)[1]) for cell in due) > len(numeric) / 2:
        return False
    is_sentence = bool(texts) and len(re.findall(r"[^\W\d_]{2,}", " ".join(texts))) > 2
    if (
        not texts
        or (texts[0][0] in "0123456789+-.,<>" and not is_sentence)
        or (len(numeric) == 1 and " " not in texts[0])
    ):
        return False
    if (
        len(texts) > 1
        and len(texts) == len(numeric)
        and is_heading(row, numeric)
        and all(len(text.split()) <= 3 for text in texts)
    ):
        raise InputError(
            f"row {row.number}: this is text where readings are due, or a second header. "
            "Correct it, or set header or last_row."
        )
    return True


def _refuse_unlabelled_totals(rows: list[Row], numeric: list[int]) -> None:
    def is_total(column: int, mark: str) -> bool:
        cells = (cell_at(row, column) for row in reversed(rows))
        values = (cell if isinstance(cell, float) else with_mark(cell, mark) or 0.0 for cell in cells)
        last, near = next(values), list(islice(values, 100))
        if len(rows) > _MOST_ALWAYS_SUMMED and abs(last) <= 2 * max(map(abs, near)):
            return False  # it does not stand out from the readings before it
        return last != 0 and math.isclose(math.fsum([*near, *values]), last, rel_tol=1e-6)

    if rows and any(" + " in str(cell) for cell in rows[-1].cells):
        return  # it names the pieces of a load, which may well be all those above
    if len(rows) >= 5 and any(sum(is_total(c, mark) for c in numeric) >= 2 for mark in ".,"):
        raise InputError(
            f"row {rows[-1].number}: this is the sum of the rows above. "
            f"Delete it; if it is a reading, set last_row = {rows[-1].number}."
        )


def _readings(
    grid: Grid, start: int, numeric: list[int], header: list[Row]
) -> tuple[list[Row], dict[int, Notice]]:
    """The rows from `start` on that are readings, and why each of the others is not."""
    rows: list[Row] = []
    skipped, summaries = {}, Summaries(numeric, rows, grid.rows)
    width = max(len(row.cells) for row in (*header, *grid.rows[start : start + 1]))
    labels = [column for column in range(width) if column not in numeric]
    end = grid.rows[-1].number - _ROWS_AT_THE_END
    for row in grid.rows[start:]:
        lead = cell_at(row, numeric[0])
        is_plain = isinstance(lead, float) or bool(PLAIN_NUMBER.fullmatch(lead))
        if is_plain and len(numeric) > 1 and (len(rows) < _MOST_BEFORE_A_SUMMARY or row.number > end):
            is_plain = not [cell for cell in row.cells if isinstance(cell, str) and cell[:1].isalpha()]
        elif is_plain and labels:
            is_plain = labels[0] > numeric[0] or not cell_at(row, labels[0])
        why = None if is_plain else _why_skipped(row, numeric, header, grid.delimiter == " ", summaries)
        if why is None:
            rows.append(row)
        else:
            skipped[row.number] = why
    return rows, skipped


def _empty_lines(grid: Grid, readings: list[Row]) -> dict[int, Notice]:
    """In a table of one column, an empty line may be a reading that is missing."""
    span = range(readings[0].number, readings[-1].number)
    if len(span) < len(readings) or len(span) >= 2 * len(readings) - 2 > 4:  # none, or double spacing
        return {}
    empty = set(span) - {row.number for row in grid.rows} - grid.comments.keys() - grid.hidden_rows
    return {
        row: Notice("skipped-row", Message("Row {row} is empty, and is not read.", row=row))
        for row in sorted(empty)[:20]
    }


def _first_with_a_number(rows: list[Row], numeric: list[int]) -> int:
    for index, row in enumerate(rows):
        cells = (cell_at(row, column) for column in numeric)
        if not all(map(is_name, cells)):
            return index
    return 0


def _titles(grid: Grid, top: int, readings: list[Row], skipped: dict[int, Notice]) -> dict[int, str]:
    """The first block may have its title above the header, whose index is `top`."""
    texts = {number for number, why in skipped.items() if why.code == "skipped-row"}
    if not any(readings[0].number < number < readings[-1].number for number in texts):
        return {}
    titles, pending = {}, grid.rows[top - 1] if top else None
    numbers = {row.number for row in readings}
    for row in grid.rows[top:]:
        if row.number in texts and not any(map(looks_numeric, row.cells[2:])):
            pending = row
        elif pending and row.number in numbers:
            titles[row.number], pending = _joined(pending), None
    return titles if set(titles) - {readings[0].number} else {}


def refuse_titles_of_series(layout: TableLayout) -> None:
    for number, title in layout.titles.items():
        if _SECTION.search(fold(title)) and len(title) < 30 and number != layout.rows[0].number:
            raise InputError(
                f"row {number}: {quoted(title)}, above it, seems to head another series. Choose one with "
                "header and last_row, or start that line with # if it is a comment."
            )


def refuse_titles_in_other_units(layout: TableLayout) -> None:
    """Such as "Readings in kΩ" among readings in Ω. "Range 10 kΩ" says nothing of their unit."""
    units = [read_unit(each.unit) for each in layout.headings if each.unit and is_unit(each.unit)]
    for number, title in layout.titles.items():
        said = re.search(r"(?:^|\b(?:in|em) |[\[(])([^\s\d()\[\]][^\s()\[\]]*)[\])]?$", title)
        unit = read_unit(said[1]) if said and is_unit(said[1]) else None
        if unit and unit not in units and any(unit.rivals(own) for own in units):
            raise InputError(
                f"row {number}: {quoted(title)}, above it, gives another unit than the header. "
                "Write the header again there, and give each table a section."
            )


def _has_units_in_cells(rows: list[Row]) -> bool:
    """Whether most of the numbers are written as "100,1 mV" is."""
    sample = [cell for row in rows[:100] for cell in row.cells if isinstance(cell, str)]
    plain = sum(looks_numeric(cell) for row in rows[:100] for cell in row.cells)
    durations = sum(map(_is_a_duration, sample))
    return sum(without_unit(cell)[1] is not None for cell in sample) > plain or (durations > 1 and not plain)


def _is_a_duration(cell: Cell) -> bool:
    return is_moment(cell) and not is_dated(cell)


def _bare(cell: Cell) -> Cell:
    """A number in its place, by which the header is found."""
    return 0.0 if _is_a_duration(cell) else without_unit(cell)[0]


def lay_out(grid: Grid, header: int | bool | None, last_row: int | None) -> TableLayout:
    """`header` is its row's number, False for none, or None or True to find it."""
    grid = replace(grid, rows=filled_from_above(grid.rows, grid.merged, looks_numeric))
    if _has_units_in_cells(grid.rows):
        bare = [Row(row.number, list(map(_bare, row.cells))) for row in grid.rows]
        layout, written = _lay_out(replace(grid, rows=bare), header, last_row), {r.number: r for r in grid.rows}
        layout = replace(layout, rows=[written[row.number] for row in layout.rows])
    else:
        layout = _lay_out(grid, header, last_row)
    return replace(layout, rows=filled_from_above(layout.rows, grid.merged, lambda cell: True))


def _lay_out(grid: Grid, header: int | bool | None, last_row: int | None) -> TableLayout:
    below = [row for row in grid.rows if last_row is not None and row.number > last_row]
    grid.rows = grid.rows[: len(grid.rows) - len(below)]
    stated = grid.header if header is None or header is True else header
    numeric = _numeric_columns([row for row in grid.rows if row.number > (stated or 0)])
    end = first_note_below(grid.rows, numeric) if last_row is None and grid.delimiter != " " else len(grid.rows)
    grid.rows, below = grid.rows[:end], [*grid.rows[end:], *below]
    if stated:
        top = next((i for i, row in enumerate(grid.rows) if row.number == stated), None)
        if top is None:
            raise InputError(f"row {stated} is empty or a comment, so it is not the header. Correct header.")
        found = header_at(grid, top, numeric, is_stated=True)
    else:
        found = Header() if header is False else find_header(grid, numeric)
    if above := found.rows:
        top = grid.rows.index(above[0])
    else:
        top = 0 if header is False else _first_with_a_number(grid.rows, numeric)
    start = top + len(above)
    rows, skipped = _readings(grid, start, numeric, above)
    if not rows:
        raise InputError("it has no readings below its header. Check the file, or set header.")
    if last_row is None:
        _refuse_unlabelled_totals(rows, numeric)
    for number, line in grid.comments.items():
        if number >= grid.rows[max(start - 1, 0)].number and sum(
            map(looks_numeric, commented_cells(line, grid.delimiter))
        ) >= len(numeric):
            text = Message(
                "Row {row} is commented out, and is not read: {text}.", row=number, text=quoted(line)
            )
            skipped[number] = Notice("skipped-row", text)
    skipped |= _empty_lines(grid, rows) if len(rows[0].cells) == 1 else {}
    headings = headings_of(grid, found, rows[0], use_comment=header is not False)
    width = max(len(headings), numeric[-1] + 1) if grid.delimiter != "," or not headings else len(headings)
    for row in rows if headings or grid.delimiter in (" ", ",") else ():
        # Without fixed cells, one too many or too few shifts every value after it into the wrong column.
        extra = (
            len(row.cells) > width
            and any(map(looks_numeric, row.cells[width:]))
            and grid.delimiter in (" ", ",")
        )
        if extra or (grid.delimiter == " " and len(row.cells) <= numeric[-1]):
            raise InputError(
                f"row {row.number}: it has {len(row.cells)} cells where {width} are due. "
                "Check for a missing value, and for decimal commas or spaces within a cell; semicolons part "
                "cells more safely."
            )
    width = max(width, max(len(row.cells) for row in rows[:200]))
    headings += [ColumnHeading("", "", None)] * (width - len(headings))
    outside = [row for row in (*grid.rows[:top], *below) if any(map(looks_numeric, row.cells))]
    return TableLayout(headings, rows, numeric, skipped, outside, _titles(grid, top, rows, skipped))
