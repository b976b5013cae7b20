"""Notes of a label and a value, such as "Humidity | 55", that stand beside a table or below it."""

import re
from collections.abc import Sequence

from metrocal.files.grid import Row, cell_at, looks_numeric
from metrocal.files.header import is_name
from metrocal.files.names import fold
from metrocal.files.values import GAPS

OF_THE_ROOM = re.compile(
    r"\b(ambient\w*|amb|room|sala|temp\w*|t|humid\w*|umid\w*|ur|rh|atm\w*|barom\w*|dat[ae]|time|hora|inici\w*|"
    r"initial|final|fim|start|end)\b"
)
_MOST_NOTES = 40


def _is_a_label(row: Row, column: int) -> bool:
    cell = cell_at(row, column)
    return cell not in GAPS and is_name(cell) and any(letter.isalpha() for letter in str(cell))


def _block_at(rows: Sequence[Row], column: int) -> list[Row]:
    """The rows with a label in this column and its value in the next, if those two hold no table's column."""
    valued = [row for row in rows if cell_at(row, column + 1) != ""]
    if not 0 < len(valued) <= _MOST_NOTES or not all(_is_a_label(row, column) for row in valued):
        return []
    labels = {cell_at(row, column) for row in valued}
    first_number = next((row for row in valued if looks_numeric(cell_at(row, column + 1))), None)
    if first_number is None or len(labels) < len(valued):
        return []
    is_headed = first_number is not valued[0] and all(
        looks_numeric(cell_at(row, column + 1)) for row in valued[1:]
    )
    is_apart = not any(
        looks_numeric(cell_at(row, beside))
        for row in rows
        for beside in (column - 1, column + 2)
        if beside >= 0
    )
    has_gap = not column or all(cell_at(row, column - 1) == "" for row in valued)
    return valued if is_apart and has_gap and not is_headed else []


def notes_beside(rows: Sequence[Row]) -> tuple[list[Row], list[Row]]:
    """The rows without the notes that an empty column parts from them; and those notes, in their places."""
    starts = {
        column
        for row in rows[:100]
        for column in range(2, len(row.cells) - 1)
        if row.cells[column - 1] == "" and _is_a_label(row, column) and looks_numeric(row.cells[column + 1])
    }
    kept, notes = {row.number: row for row in rows}, []
    for column in sorted(starts, reverse=True):
        block = _block_at(list(kept.values()), column)
        if not any(looks_numeric(cell) for row in block for cell in row.cells[:column]):
            continue
        for row in block:
            notes.append(Row(row.number, [*[""] * column, *row.cells[column : column + 3]]))
            cells = ["" if column <= place < column + 3 else cell for place, cell in enumerate(row.cells)]
            kept[row.number] = Row(row.number, cells)
    return [row for row in kept.values() if any(cell != "" for cell in row.cells)], notes


def first_note_below(rows: Sequence[Row], numeric: Sequence[int]) -> int:
    """The index at which notes start, after an empty row; or the number of rows."""
    start = len(rows)
    for index in range(len(rows) - 1, max(len(rows) - _MOST_NOTES, 1), -1):
        row = rows[index]
        lead = next(column for column, cell in enumerate(row.cells) if cell != "")
        numbers, label = sum(map(looks_numeric, row.cells)), str(row.cells[lead])
        is_no_reading = lead in numeric or not numbers or ":" in label or OF_THE_ROOM.search(fold(label))
        if not (_is_a_label(row, lead) and is_no_reading and (numbers < 2 or label.endswith(":"))):
            break
        if row.number > rows[index - 1].number + 1:
            start = index
    has_values = any(looks_numeric(cell) for row in rows[start:] for cell in row.cells)
    has_readings = any(all(looks_numeric(cell_at(row, column)) for column in numeric) for row in rows[:start])
    return start if has_values and has_readings and len(numeric) > 1 else len(rows)
