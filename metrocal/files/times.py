"""A column of times in seconds. Moments count from the first row, and durations from zero."""

import re
from collections.abc import Sequence

from metrocal.errors import InputError
from metrocal.files.grid import Cell, Row, cell_at
from metrocal.files.names import OF_READINGS
from metrocal.files.values import durations, elapsed, is_a_day, is_dated, is_moment
from metrocal.units.measure import Floats

_OF_MOMENTS = re.compile(r"|t|tempo|hor(a|ario)( local)?|instante|(local |system )?time|time ?stamp|hh mm ss")
_OF_DATES = re.compile(r"dat[ae]|dia|day")


def _dates(every: Sequence[Row], rows: Sequence[Row], names: Sequence[str], index: int) -> list[Cell] | None:
    """Those of the nearest column of dates, before the times or else after them. One holds down to the next."""
    others = [*range(index - 1, -1, -1), *range(index + 1, len(names))]
    column = next((other for other in others if is_a_day(cell_at(every[0], other))), None)
    if column is None:
        for other in (other for other in others if _OF_DATES.fullmatch(names[other])):
            if len({cell_at(row, other) for row in every} - {""}) > 1:
                raise InputError("the dates of these times cannot be read. Write them as 2026-03-04.")
        return None
    dates: dict[int, Cell] = {}
    date: Cell = ""
    for row in every:
        dates[row.number] = date = cell_at(row, column) or date
    return [dates[row.number] for row in rows]


def seconds_in(
    every: Sequence[Row], rows: Sequence[Row], names: Sequence[str], index: int, heading: str
) -> Floats | None:
    """In `rows`, which are some of `every`. Two clocks with dates count from one moment."""
    cells, first = [cell_at(row, index) for row in rows], rows[0].cells
    if form := re.search(r"[\[(](h+:m+|m+:s+)[\])]", heading.lower()):
        full = "{}:00" if form[1].startswith("h") else "00:{:0>5}"
        cells = [full.format(cell) if re.fullmatch(r"\d+:\d\d", str(cell)) else cell for cell in cells]
    if not is_dated(cells[0]):
        is_alone = sum(is_moment(cell) and not is_dated(cell) for cell in first) == 1
        is_of_moments = _OF_MOMENTS.fullmatch(names[index]) or (
            is_alone and not OF_READINGS.search(names[index])
        )
        return elapsed(cells, _dates(every, rows, names, index)) if is_of_moments else durations(cells)
    clocks = (cell for cell in first[:index] if is_moment(cell) and is_dated(cell) and ":" in str(cell))
    seconds, origin = elapsed(cells), next(clocks, None)
    if seconds is None or origin is None or ":" not in str(cells[0]):
        return seconds
    ahead = elapsed([origin, cells[0]])
    return None if ahead is None else seconds + ahead[1]
