"""Whether a row or a column is a summary of others. Its name may suggest so; only its numbers can show it."""

import math
import re
import statistics
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from enum import Enum, auto
from functools import lru_cache

from metrocal.errors import InputError, quoted
from metrocal.files.grid import Cell, Row, cell_at, looks_numeric
from metrocal.files.names import fold
from metrocal.units.numbers import with_mark

Statistic = Callable[[Sequence[float]], float]

_EXTREMES: dict[str, tuple[Statistic, ...]] = {
    r"max(im(um|o|a))?|largest|maior": (max,),
    r"min(im(um|o|a))?|smallest|menor": (min,),
}
_OTHERS: dict[str, tuple[Statistic, ...]] = {
    r"mean|average|avg|medi(a|as|o)|x̄": (statistics.fmean,),
    r"median|mediana": (statistics.median,),
    r"(sub ?|grand )?tota(l|ls|is)|sum|soma(torio)?|σ": (math.fsum, statistics.stdev),
    r"desvio( padrao)?|st(an)?d(ard)? ?dev(iation)?|std|sd|dp": (statistics.stdev, statistics.pstdev),
    r"amplitude|spread": (lambda values: max(values) - min(values),),
}
STATISTICS = tuple(statistic for group in (*_EXTREMES.values(), *_OTHERS.values()) for statistic in group)
# "Max error" and the like are worked out from the readings, but by no statistic of one column.
_DERIVED = re.compile(r"\b(errors?|erros?|desvios?|deviation|hysteresis|histerese|uncertainty|incerteza)\b")
_LEVEL = re.compile(r"\b(low|high|baix[ao]|alt[ao]|inferior|superior)\b")  # beside which "médio" is a point
_LONGEST_RUN = 30  # rows of one point that a summary may follow, where no earlier summary marks their start


class RowKind(Enum):
    READING = auto()
    SUMMARY = auto()
    NOTE = auto()


def last_digit(value: float) -> float:
    """The size of the last digit that a number needs: 0.01 for 10.25, and 1 for 200."""
    exponent = int(Decimal(f"{value:.12g}").normalize().as_tuple().exponent)
    return 10.0 ** min(exponent, 0)


def shows(shown: float, exact: float, digit: float) -> bool:
    """Whether `shown` is `exact`, rounded to a last digit of that size."""
    return abs(shown - exact) <= 0.5000001 * digit + 1e-11 * abs(exact)


@lru_cache(maxsize=1024)
def _suggested(label: str) -> tuple[tuple[Statistic, ...], bool]:
    """The statistics that a label's first words name, and whether they are extremes."""
    name = fold(label) or label
    for words, named in (_EXTREMES | _OTHERS).items():
        if re.match(rf"(valor )?({words})( |$)", name) or re.fullmatch(words, label):
            return named, words in _EXTREMES
    return (), False


def _number(cell: Cell, mark: str) -> float | None:
    return cell if isinstance(cell, float) else with_mark(cell, mark)


def _written_digit(cell: Cell, value: float, mark: str) -> float:
    decimals = re.fullmatch(rf".*[{mark}](\d+)", cell) if isinstance(cell, str) else None
    return 10.0 ** -len(decimals[1]) if decimals else last_digit(value)


def _agreement(row: Row, block: Sequence[Row], column: int, statistic: Statistic, mark: str) -> bool | None:
    """Whether a cell is the statistic of the column above it. None where it only repeats a constant."""
    cell = cell_at(row, column)
    shown = _number(cell, mark)
    values = [value for above in block if (value := _number(cell_at(above, column), mark)) is not None]
    if shown is None or len(values) < 2 or not all(abs(value) < 1e100 for value in values):
        return False
    if set(values) == {shown}:
        return None
    digit = 0.0 if statistic in (max, min) else _written_digit(cell, shown, mark)
    return shows(shown, statistic(values), digit)


class Summaries:
    """Tells the summaries among a table's rows, which it is shown from the top down."""

    def __init__(self, numeric: Sequence[int], readings: Sequence[Row], rows: Sequence[Row]) -> None:
        """`readings` is the list to which the caller adds each of the `rows` that is one."""
        self._numeric, self._readings, self._rows = numeric, readings, rows
        self._block = (0, 0)  # the readings that the latest summaries followed
        self._names_points = False

    def _blocks(self) -> Iterator[Sequence[Row]]:
        count = len(self._readings)
        since = self._block[0] if self._block[1] == count else self._block[1]
        for start in dict.fromkeys([since, 0, *range(max(count - _LONGEST_RUN, 0), count)]):
            if count - start >= 2:
                yield self._readings[start:]

    def _agreements(self, row: Row, named: Sequence[Statistic]) -> Iterator[list[bool | None]]:
        filled = [column for column in self._numeric if looks_numeric(cell_at(row, column))]
        for block in self._blocks() if filled else ():
            for statistic in named:
                for mark in ".,":
                    yield [_agreement(row, block, column, statistic, mark) for column in filled]

    def _found(self) -> RowKind:
        if self._block[1] != len(self._readings):
            self._block = (self._block[1], len(self._readings))
        return RowKind.SUMMARY

    def _stands_out(self, column: int) -> bool:
        """Whether the readings above have no text in this column."""
        cells = (cell_at(above, column) for above in self._readings[-_LONGEST_RUN:])
        return len(self._readings) >= 2 and all(cell == "" or looks_numeric(cell) for cell in cells)

    def _is_a_name(self, row: Row, column: int) -> bool:
        """Whether a label names a point: as others of its kind do, or since the next row has it too."""
        above = (fold(str(cell_at(other, column))) for other in self._readings[-_LONGEST_RUN:])
        if self._names_points or any(_LEVEL.search(label) for label in above):
            return True
        following = bisect_right(self._rows, row.number, key=lambda other: other.number)
        return following < len(self._rows) and cell_at(self._rows[following], column) == row.cells[column]

    def kind_of(self, row: Row) -> RowKind | None:
        """None where nothing suggests a summary."""
        labels = {
            column: cell
            for column, cell in enumerate(row.cells)
            if isinstance(cell, str) and cell and not cell[0].isdigit() and not looks_numeric(cell)
        }
        for column, label in labels.items():
            if _suggested(label)[0]:
                return self._named(row, column, label)
        first = min(labels, default=None)
        if first is not None and first <= self._numeric[0] and self._stands_out(first):
            whole = (statistics.fmean, math.fsum)
            if any(found.count(True) >= 2 and False not in found for found in self._agreements(row, whole)):
                return self._found()
        return None

    def _sums_up_all(self, row: Row, named: Sequence[Statistic]) -> bool:
        """Whether every column is that statistic of all the rows above, which are too many for chance."""

        def holds(statistic: Statistic, mark: str) -> bool:
            return all(_agreement(row, self._readings, column, statistic, mark) for column in self._numeric)

        return len(self._readings) > 3 and any(holds(statistic, mark) for statistic in named for mark in ".,")

    def _named(self, row: Row, column: int, label: str) -> RowKind:
        named, is_extreme = _suggested(label)
        filled = [looks_numeric(cell_at(row, other)) for other in self._numeric if other != column]
        is_whole = all(filled) and column not in self._numeric
        is_a_name = is_whole and not self._stands_out(column) and self._is_a_name(row, column)
        if is_a_name and (is_extreme or not self._sums_up_all(row, named)):
            self._names_points = True  # the loads of this table are called Min and Max
            return RowKind.READING
        in_part = False
        for found in self._agreements(row, named):
            if False not in found:
                return self._found()
            in_part = in_part or True in found
        lacks_first = cell_at(row, self._numeric[0]) == ""
        if not any(filled) or lacks_first or (_DERIVED.search(fold(label)) and not is_whole):
            return RowKind.NOTE
        is_remark = column > self._numeric[-1] and not in_part
        if not (is_extreme or is_remark) and (in_part or self._stands_out(column)):
            raise InputError(
                f"row {row.number}: {quoted(label)} names a summary, but these numbers do not come from the "
                "rows above. Correct it or delete it, or set last_row; if it is a reading, rename it."
            )
        self._names_points = self._names_points or is_whole
        return RowKind.READING
