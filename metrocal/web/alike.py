"""Whether what was said of one table's columns holds of the table that takes its place."""

from metrocal.errors import InputError
from metrocal.files.cells import parse_cells
from metrocal.files.names import fold
from metrocal.web.documents import Data
from metrocal.web.sheets import options_of
from metrocal.web.text_tables import TextTable

SAID_OF_COLUMNS = ("columns", "units")
Headings = list[tuple[str, str | None]]


def _with_a_row(settings: Data, content: bytes) -> bytes:
    """A repetition's plan may be only a line of headings, which is not yet a table."""
    table = TextTable.of(content, options_of(settings))
    if table is None or len(table.lines) > 1 or not table.lines[0]:
        return content
    table.put(2, 0, [["1"] * len(table.cells(1))])
    return table.content()


def headings_in(settings: Data, content: bytes) -> Headings:
    """The name and the unit of each column, by its place on the sheet. Empty where it cannot be read."""
    try:
        cells = parse_cells(_with_a_row(settings, content), "", options_of(settings), takes_titles=True)
    except InputError:
        return []
    own = [(fold(each.name), each.unit) for each in cells.layout.headings]
    return [("", None)] * cells.left + own


def whole_headings(settings: Data, content: bytes) -> list[tuple[str, str | None, str]]:
    """Each column's name, its unit and what stands over it. Empty where it cannot be read."""
    try:
        cells = parse_cells(content, "", options_of(settings), takes_titles=True)
    except InputError:
        return []
    return [(each.name, each.unit, each.above) for each in cells.layout.headings if each.name]


def have_the_same_columns(before: Headings, after: Headings) -> bool:
    """Each has its place and its name, however its unit is bracketed, and no other unit. More may follow."""
    return 0 < len(before) <= len(after) and all(
        name == new_name and new_unit in (unit, None)
        for (name, unit), (new_name, new_unit) in zip(before, after, strict=False)
    )
