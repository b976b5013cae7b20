"""Columns that only restate others, such as a mean beside its readings. They are known by their numbers."""

import math
import statistics
from collections.abc import Mapping, Sequence
from decimal import Decimal

from metrocal.bench.sheet import Sheet
from metrocal.errors import InputError, quoted
from metrocal.files.grid import Cell
from metrocal.files.summaries import STATISTICS, Statistic, last_digit, shows
from metrocal.units.measure import LARGEST
from metrocal.units.reading import is_unit, read_unit
from metrocal.units.unit import Unit, convert, scale

_MOST_MARKS = 60  # a scale has no more numbered marks than this


def _number(sheet: Sheet, cell: Cell) -> float | None:
    try:
        value = sheet.cells.number(cell)
    except InputError:
        return None  # it is named when its column is read, if it is
    return value if abs(value) < LARGEST else None


def values_of(sheet: Sheet, column: int) -> list[float | None]:
    """A column's numbers, with None for whatever is not one."""
    if column in sheet.worked_out:
        return sheet.worked_out[column].magnitude.tolist()
    return [_number(sheet, cell) for cell in sheet.cells.cells(column)]


def _unit(sheet: Sheet, column: int) -> Unit | None:
    written = sheet.cells.layout.headings[column].unit
    return read_unit(written) if written and is_unit(written) else None


def _rows(sheet: Sheet, columns: Sequence[int]) -> list[list[float]]:
    """The numbers that each row has in these columns."""
    rows = zip(*(values_of(sheet, column) for column in columns), strict=True)
    return [[value for value in row if value is not None] for row in rows]


def _finest_digit(values: Sequence[float | None]) -> float:
    return min((last_digit(value) for value in values if value is not None), default=1.0)


def are_round(values: Sequence[float | None]) -> bool:
    """Whether these could be marks on a scale: multiples of one step, of which there are not too many."""
    known = [value for value in values if value]
    digit = Decimal(repr(_finest_digit(known)))
    steps = [int(Decimal(f"{value:.12g}") / digit) for value in known]
    return not steps or max(map(abs, steps)) <= _MOST_MARKS * math.gcd(*steps)


def lies_among(sheet: Sheet, column: int, others: Sequence[int]) -> bool:
    pairs = zip(values_of(sheet, column), _rows(sheet, others), strict=True)
    return all(value is not None and row and min(row) <= value <= max(row) for value, row in pairs)


def is_like(sheet: Sheet, column: int, other: int, share: float = 0.25) -> bool:
    """Whether two columns hold values of like size, row by row, and are not just the same."""
    pairs = zip(values_of(sheet, column), values_of(sheet, other), strict=True)
    both = [(own, theirs) for own, theirs in pairs if own is not None and theirs is not None]
    apart = math.fsum(abs(own - theirs) for own, theirs in both)
    return 0 < apart <= share * math.fsum(abs(theirs) for _, theirs in both)


def is_summary(sheet: Sheet, column: int, others: Sequence[int], *, of_means: bool = False) -> bool:
    """Whether in every row the column is one statistic of the others; with `of_means`, their mean or median."""
    if len(others) < (1 if of_means else 2):
        return False
    shown, rows = values_of(sheet, column), _rows(sheet, others)
    own, theirs = _unit(sheet, column), next(filter(None, (_unit(sheet, other) for other in others)), None)
    factor = 1.0
    if own and theirs and own != theirs:
        if not own.matches(theirs):
            return False
        rows, factor = [[convert(value, theirs, own) for value in row] for row in rows], scale(theirs, own)
    # A mean may have a digit fewer than its readings only by dropping zeros.
    digit = min(_finest_digit(shown), factor * _finest_digit([v for row in _rows(sheet, others) for v in row]))

    def holds(statistic: Statistic, least: int) -> bool:
        return all(
            value is not None and len(row) >= least and shows(value, statistic(row), digit)
            for value, row in zip(shown, rows, strict=True)
        )

    if of_means:
        return holds(statistics.fmean, 1) or holds(statistics.median, 1)
    return any(holds(statistic, 2) for statistic in STATISTICS)


def without_summaries(sheet: Sheet, columns: Mapping[int, bool], has_a_first: bool) -> list[int]:
    """Those of the columns that hold readings. Each is given with whether its name has a number or a mark.

    A bare name, such as "V" beside "V 1" and "V 2", may be the mean. So may a last one with more digits.
    """
    marked = [column for column, is_marked in columns.items() if is_marked]
    if not marked:
        return list(columns)
    kept = list(columns)
    for column in (column for column, is_marked in columns.items() if not is_marked):
        if len(marked) > 1 and is_summary(sheet, column, marked):
            sheet.summarises(column)
            kept.remove(column)
        elif has_a_first:
            raise InputError(
                f"{sheet.cells.place(column)}: it stands beside {quoted(sheet.cells.names[marked[0]])}, and is "
                "not the mean of those series. If it is a further one, number it; if not, rename it."
            )
    digits = {column: _finest_digit(values_of(sheet, column)) for column in kept} if len(kept) > 2 else {}
    for column, digit in digits.items():
        others = [other for other in kept if other != column]
        is_finer = all(digit < digits[other] for other in others) and len(sheet.cells.rows) > 2
        if is_finer and is_summary(sheet, column, others, of_means=True):
            raise InputError(
                f"{sheet.cells.place(column)}: in every row it is the mean of the other series. "
                'If it is, name it "mean"; if it holds readings, map the series in the job.'
            )
    return kept


def name_summaries(sheet: Sheet, sets: Sequence[Sequence[int]]) -> None:
    """Give their role to the unused columns that summarise one of these sets of columns."""
    for column in sheet.free():
        if column in sheet.cells.layout.numeric and any(is_summary(sheet, column, each) for each in sets):
            sheet.summarises(column)
