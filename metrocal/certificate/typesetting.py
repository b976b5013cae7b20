"""A table set for print, from the font's own measures.

WeasyPrint is slow over each cell, and slower still if it must find the columns' widths itself. So the widths
are shared out here as a browser would share them, and the cells that stand side by side in a row become one,
spaced so that each is under its heading. The HTML certificate keeps its cells apart.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from metrocal.certificate.cells import Cell, Column, PrintedTable
from metrocal.certificate.font import width_of
from metrocal.errors import InputError, quoted

_MM_IN_A_POINT = 25.4 / 72
_SCRIPT = 0.72  # the size of a subscript
_SLACK = 0.15  # mm, for rounding and for kerning
_SPACES = "\u2003\u2002\u2005\u200a"  # of 1, 1/2, 1/4 and 1/10 em
_LONG_TEXT = 24  # characters: a longer text may break anywhere
_LONGEST_WORD = 14.0  # ems, of such a text
_SMALLEST = 4.5  # points
PAGE_ROOM = 180  # mm between the margins of page.css
_MOST_AT_EASE = 10  # columns: more are set smaller and closer


@dataclass(frozen=True)
class _Type:
    """As in page.css: the size of the letters in points, and the padding at each side of a cell in mm."""

    size: float
    padding: float

    def room_for(self, ems: float) -> float:
        return ems * self.size * _MM_IN_A_POINT + 2 * self.padding + _SLACK


_USUAL, _CROWDED = _Type(7.4, 1.2), _Type(6.9, 0.7)


def _formula_width(text: str) -> float:
    scripts = "".join(re.findall(r"[_^]\{([^{}]*)\}", text))
    return width_of(re.sub(r"[_^]\{[^{}]*\}", "", text)) + _SCRIPT * width_of(scripts)


def _of_cell(cell: Cell, is_bold: bool) -> tuple[float, float]:
    """Its least width and its width on one line, in ems."""
    if cell.kind == "number":
        width = width_of(cell.text + cell.mark, is_bold) + (cell.left + cell.right) * width_of("0", is_bold)
        return width, width
    if cell.kind == "symbol":
        return _formula_width(cell.text), _formula_width(cell.text)
    is_bold = is_bold or cell.kind in ("fail", "conditional-fail", "conditional-pass")
    longest = max(width_of(word, is_bold) for word in cell.text.split(" "))
    if len(cell.text) > _LONG_TEXT:
        longest = min(longest, _LONGEST_WORD)
    return longest, width_of(cell.text, is_bold)


def _of_heading(column: Column) -> tuple[float, float]:
    title = f"{column.title} {column.symbol}".strip()
    words = [*title.split(" "), column.unit]
    return max(map(_formula_width, words)), max(_formula_width(title), width_of(column.unit))


class _Measures(NamedTuple):
    """A column's widths in ems: the least, that with no cell wrapped, and that with nothing wrapped."""

    least: float
    of_cells: float
    most: float


def _measures(table: PrintedTable) -> list[_Measures]:
    found = []
    for index, column in enumerate(table.columns):
        cells = [_of_cell(row[index], is_bold=False) for row in table.rows]
        cells += [_of_cell(row[index], is_bold=True) for row in table.footer]
        narrowest, on_one_line = _of_heading(column)
        least = max([narrowest, *(narrow for narrow, _ in cells)])
        of_cells = max([least, *(wide for _, wide in cells)])
        found.append(_Measures(least, of_cells, max(of_cells, on_one_line)))
    return found


def _fits(measures: Sequence[_Measures], letters: _Type, room: float) -> bool:
    return sum(letters.room_for(each.least) for each in measures) <= room


def _type_for(table: PrintedTable, measures: Sequence[_Measures], room: float) -> _Type:
    """The largest in which the table fits. Nothing may run off the paper."""
    if len(measures) <= _MOST_AT_EASE and _fits(measures, _USUAL, room):
        return _USUAL
    letters = _CROWDED
    while not _fits(measures, letters, room):
        letters = replace(letters, size=round(letters.size - 0.2, 1))
        if letters.size < _SMALLEST:
            names = ", ".join(column.title for column in table.columns if column.title)
            raise InputError(
                f"the table of {quoted(names)} is too wide for the page. Give the readings in a unit that "
                "needs "
                "fewer digits, or shorten its texts."
            )
    return letters


def _widths(measures: Sequence[_Measures], letters: _Type, room: float) -> list[float]:
    """In mm, as the `room` is. A crowded table wraps its headings as far as they go."""
    least = [letters.room_for(each.least) for each in measures]
    most = [letters.room_for(each.most if letters is _USUAL else each.of_cells) for each in measures]
    if sum(most) <= room:
        return [room * width / sum(most) for width in most]
    share = (room - sum(least)) / (sum(most) - sum(least))
    return [narrow + share * (wide - narrow) for narrow, wide in zip(least, most, strict=True)]


def in_parts(table: PrintedTable) -> list[PrintedTable]:
    """As many tables as it takes to fit the page in the usual type. Each starts with the first column."""
    if not table.rows:
        return [table]
    measures, parts = _measures(table), [[0]]
    for index in range(1, len(measures)):
        if len(parts[-1]) > 1 and not _fits(
            [measures[each] for each in (*parts[-1], index)], _CROWDED, PAGE_ROOM
        ):
            parts.append([0])
        parts[-1].append(index)
    return [
        replace(
            table,
            columns=[table.columns[at] for at in part],
            rows=[[row[at] for at in part] for row in table.rows],
        )
        for part in parts
    ]


@lru_cache(maxsize=4096)
def _gap(ems: float) -> str:
    """Spaces that are this wide together, to within 0.05 em."""
    spaces = ""
    for space in _SPACES:
        count = round(ems / width_of(space)) if space == _SPACES[-1] else int(ems / width_of(space))
        spaces += space * max(count, 0)
        ems -= max(count, 0) * width_of(space)
    return spaces


def _is_plain(cell: Cell, width: float, letters: _Type) -> bool:
    """It is in the regular face, stands on one line, and cannot reorder its neighbours as Hebrew would."""
    if cell.kind == "number":
        return True
    is_left_to_right = not {"R", "AL", "AN"} & set(map(unicodedata.bidirectional, cell.text))
    fits = letters.room_for(width_of(cell.text)) <= width + _SLACK / 2
    return cell.kind in ("word", "pass", "text") and cell.text.isprintable() and is_left_to_right and fits


def _run(cells: Sequence[tuple[Cell, float]], letters: _Type) -> Cell:
    """One cell for several, each of which comes with its width."""
    em = letters.size * _MM_IN_A_POINT
    padding = letters.padding / em
    text, reached, edge = "", padding, 0.0
    for cell, width in cells:
        shown = cell.text + cell.mark
        if cell.kind == "text":
            start = edge + padding
        else:
            start = edge + (width / em - width_of(shown) + cell.indent) / 2
        gap = _gap(round(start - reached, 2))
        text += gap + shown
        reached += width_of(gap) + width_of(shown)
        edge += width / em
    return Cell(text, kind="run")


class Spanning(NamedTuple):
    cell: Cell
    columns: int = 1


def _joined(row: Sequence[Cell], widths: Sequence[float], letters: _Type) -> list[Spanning]:
    if not widths:
        return [Spanning(cell) for cell in row]
    joined = []
    sized = zip(row, widths, strict=True)
    for are_plain, group in groupby(sized, lambda each: _is_plain(each[0], each[1], letters)):
        cells = list(group)
        if are_plain:
            joined.append(Spanning(_run(cells, letters), len(cells)))
        else:
            joined += [Spanning(cell) for cell, _ in cells]
    return joined


@dataclass(frozen=True)
class Typeset:
    """`widths` are in per cent, or empty if they are left to the browser.

    `units` is the row of units, if any.
    """

    widths: list[float]
    is_crowded: bool
    smaller_size: float | None  # in points, where it fits only so
    units: list[Spanning]
    rows: list[list[Spanning]]


def typeset(table: PrintedTable, room: float) -> Typeset:
    """`room` is the table's width in mm, or 0 if that is not known."""
    measures = _measures(table)
    letters = _type_for(table, measures, room or PAGE_ROOM)
    widths = _widths(measures, letters, room) if room else []
    units = [Cell(column.unit, kind="word") for column in table.columns]
    return Typeset(
        widths=[round(100 * width / room, 3) for width in widths],
        is_crowded=letters is not _USUAL,
        smaller_size=letters.size if letters.size < _CROWDED.size else None,
        units=_joined(units, widths, letters) if any(cell.text for cell in units) else [],
        rows=[_joined(row, widths, letters) for row in table.rows],
    )
