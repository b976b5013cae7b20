"""A workbook's hidden rows and columns, which are neither used nor dropped in silence."""

from collections.abc import Iterator
from dataclasses import replace

from metrocal.errors import InputError
from metrocal.files.areas import column_letters
from metrocal.files.grid import Cell, Grid, Row, cell_at, looks_numeric
from metrocal.files.merging import filled_from_above
from metrocal.messages import Message, Notice


def _has_numbers(row: Row) -> bool:
    return any(map(looks_numeric, row.cells))


def _shown_rows(grid: Grid) -> Iterator[Row]:
    """A label that stands in a hidden row still holds for the rows below it."""
    in_hidden = [area for area in grid.merged if area.top in grid.hidden_rows]
    rows = filled_from_above(grid.rows, in_hidden, lambda cell: True)
    readings = list(filter(_has_numbers, rows))
    width = max(len(row.cells) for row in rows)
    sparse = {
        column
        for column in range(min(width, 20))
        if sum(cell_at(row, column) != "" for row in readings) <= len(readings) / 2
    }
    first_dense = min(set(range(width)) - sparse, default=0)
    labels: dict[int, Cell] = {}
    for row in rows:
        if row.number in grid.hidden_rows:
            for column, cell in enumerate(row.cells if _has_numbers(row) else ()):
                numbers_the_rows = column in sparse and column < first_dense
                if cell != "" and (numbers_the_rows or not looks_numeric(cell)):
                    labels[column] = cell
            continue
        cells = [cell_at(row, column) for column in range(max(len(row.cells), max(labels, default=-1) + 1))]
        cells = [labels.get(column, "") if cell == "" else cell for column, cell in enumerate(cells)]
        labels = {}
        yield Row(row.number, ["" if column in grid.hidden_columns else c for column, c in enumerate(cells)])


def without_hidden(grid: Grid, use: str | None) -> Grid:
    """Hidden rows with numbers are read, or left out, only where `use` says which."""
    rows = [row.number for row in grid.rows if row.number in grid.hidden_rows and _has_numbers(row)]
    columns = {
        column
        for column in grid.hidden_columns
        if any(looks_numeric(cell_at(row, column)) for row in grid.rows[:500])
    }
    if rows and use is None:
        raise InputError(
            f'row {rows[0]} is hidden, and has numbers. Show it or delete it, or set hidden = "use" or "skip".'
        )
    if use is None or not (rows or columns):
        return grid
    places = ", ".join(
        [*map(str, rows[:30]), *(["..."] if len(rows) > 30 else []), *map(column_letters, sorted(columns))]
    )
    if use == "use":
        text = Message("Hidden rows or columns are read: {places}.", places=places)
        return replace(grid, hidden_columns=set(), notices=[*grid.notices, Notice("hidden-cells", text)])
    text = Message("Hidden rows or columns are not read: {places}.", places=places)
    shown = [row for row in _shown_rows(grid) if any(cell != "" for cell in row.cells)]
    return replace(
        grid, rows=shown, hidden_columns=set(), notices=[*grid.notices, Notice("hidden-cells", text)]
    )
