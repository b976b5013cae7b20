"""The units that the lines above a table's readings name, as in "Unidade: kgf/cm²"."""

import re

from metrocal.files.cells import Cells
from metrocal.units.reading import is_unit, read_unit
from metrocal.units.unit import Unit

_MOST_TITLES = 40
_A_QUANTITY = re.compile(r"\d\s*[^\d\s.,]\S*")


def units_in_titles(cells: Cells, *, alone: bool = False) -> list[Unit]:
    """With `alone`, only those that follow no number and head no column, and so may speak of all."""
    grid, first = cells.grid, cells.layout.rows[0].number
    lines = [" ".join(map(str, row.cells)) for row in grid.rows[:_MOST_TITLES] if row.number < first]
    lines += [line for number, line in grid.comments.items() if number < first][:_MOST_TITLES]
    lines = [_A_QUANTITY.sub("", line[:300]) if alone else line[:300] for line in lines]
    words = {word.strip(".,") for line in lines for word in re.split(r"[\s:;=()\[\]]+", line)}
    found = [word for word in sorted(words) if word != "in" and (1 < len(word) < 10 or (alone and word == "V"))]
    in_headings = {heading.unit for heading in cells.layout.headings} if alone else set()
    return [read_unit(word) for word in found if is_unit(word) and word not in in_headings]
