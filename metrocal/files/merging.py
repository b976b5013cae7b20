"""Merged cells. One that is merged down holds for each of its rows; one that is merged across is one value."""

from collections.abc import Callable, Sequence

from metrocal.files.areas import Area
from metrocal.files.grid import Cell, Row, cell_at


def filled_from_above(rows: Sequence[Row], merged: Sequence[Area], takes: Callable[[Cell], bool]) -> list[Row]:
    """With each merged cell that `takes` accepts in all those of its rows that have anything else."""
    if not merged:
        return list(rows)
    places = {row.number: place for place, row in enumerate(rows)}
    found = list(rows)
    for area in merged:
        if area.bottom == area.top or area.left < 0 or area.top not in places:
            continue
        place = places[area.top]
        cell = cell_at(rows[place], area.left)
        while cell != "" and takes(cell) and place + 1 < len(rows) and rows[place + 1].number <= area.bottom:
            place += 1
            row = found[place]
            cells = [cell_at(row, column) for column in range(max(len(row.cells), area.left + 1))]
            cells[area.left] = cell
            found[place] = Row(row.number, cells)
    return found


def reach_of(row: Row, column: int, merged: Sequence[Area]) -> int | None:
    """The last column of the merged cell that starts here, if one does."""
    return next((area.right for area in merged if (area.top, area.left) == (row.number, column)), None)
