"""Whether what was said of one table's columns holds of the table that takes its place."""

from typing import NamedTuple

from metrocal.bench.titles import units_in_titles
from metrocal.errors import InputError
from metrocal.files.cells import Cells
from metrocal.files.grid import looks_numeric
from metrocal.files.names import fold
from metrocal.files.parsing import parse_cells
from metrocal.files.values import without_unit
from metrocal.web.documents import Data
from metrocal.web.sheets import options_of
from metrocal.web.text_tables import TextTable

SAID_OF_COLUMNS = ("columns", "units")
_MOST_HEADING_ROWS = 2
_ROWS_SEARCHED = 100


class Named(NamedTuple):
    """A column's folded name, the folded heading that stands over that, and its unit.

    `hints` are the units that its cells, or the lines above the readings, name.
    """

    name: str = ""
    above: str = ""
    unit: str | None = None
    hints: frozenset[str] = frozenset()


Headings = list[Named]


def _with_a_row(settings: Data, content: bytes) -> bytes:
    """A repetition's plan may be only headings, which are not yet a table."""
    table = TextTable.of(content, options_of(settings))
    if table is None or len(table.lines) > _MOST_HEADING_ROWS or not table.lines[0]:
        return content
    if not any(map(looks_numeric, last := table.cells(len(table.lines)))):
        table.put(len(table.lines) + 1, 0, [["1"] * len(last)])
    return table.content()


def headings_of_cells(cells: Cells) -> Headings:
    found = [Named(fold(each.name), fold(each.above), each.unit) for each in cells.layout.headings]
    while found and found[-1] == Named():
        found.pop()
    return found


def headings_in(settings: Data, content: bytes) -> Headings:
    """By their places on the sheet. Empty where it cannot be read."""
    try:
        cells = parse_cells(_with_a_row(settings, content), "", options_of(settings), takes_titles=True)
    except InputError:
        return []
    found, titled = [Named()] * cells.left, frozenset(map(str, units_in_titles(cells)))
    for index, named in enumerate(headings_of_cells(cells)):
        in_cells = {unit for cell in cells.cells(index)[:_ROWS_SEARCHED] if (unit := without_unit(cell)[1])}
        found.append(named._replace(hints=titled | in_cells))
    return found


def have_the_same_columns(before: Headings, after: Headings) -> bool:
    """Each has its place and its names, however its unit is bracketed, and no other unit. More may follow."""
    return 0 < len(before) <= len(after) and all(
        (old.name, old.above) == (new.name, new.above)
        and new.unit in (old.unit, None)
        and new.hints <= old.hints
        for old, new in zip(before, after, strict=False)
    )


def are_headed_alike(settings: Data, before: bytes, after: bytes) -> bool:
    return have_the_same_columns(headings_in(settings, before), headings_in(settings, after))
