"""A remark changes no result. But one such as "after the repair" shows that rows are not repeats."""

import re
from collections.abc import Callable, Iterator, Sequence
from statistics import fmean

from metrocal.bench.marks import speaks_of_a_series
from metrocal.bench.readings import Point, Reading, rivals_in
from metrocal.bench.roles import CHANGES, OCCASIONS, SENSES
from metrocal.bench.sheet import Sheet
from metrocal.errors import InputError, quoted
from metrocal.files.names import fold

_FAR = 4  # times the widest scatter within the parts


def _remarks(sheet: Sheet) -> Iterator[tuple[str, list[str], str]]:
    """Where remarks stand, what each row has there, and how the job can say that they are only remarks."""
    cells = sheet.cells
    for column in set(sheet.with_role("note")) - set(sheet.mapped.get("note", ())):
        if not re.fullmatch(OCCASIONS, fold(cells.names[column])):
            as_note = f"add columns = {{ note = {quoted(cells.names[column])} }}"
            yield cells.place(column), cells.text(column), as_note
    comments = cells.grid.comments
    if any(cells.rows[0].number < number < cells.rows[-1].number for number in comments):
        latest = (max((number for number in comments if number < row.number), default=0) for row in cells.rows)
        yield cells.source, [comments.get(number, "") for number in latest], "delete the comment"


def _tells_of_a_change(text: str) -> bool:
    name = fold(text)
    return speaks_of_a_series(name) or bool(re.search(rf"{CHANGES}|\b({SENSES})\b", name))


def _are_far_apart(parts: list[list[Reading]], to_item: Callable[[float], float], step: float) -> bool:
    errors = [[each.indication - to_item(each.reference) for each in part] for part in parts]
    means, scatter = [fmean(part) for part in errors], max(max(part) - min(part) for part in errors)
    return min(map(len, parts)) > 1 and max(means) - min(means) > _FAR * max(scatter, step)


def refuse_telling_remarks(
    sheet: Sheet, points: Sequence[Point], to_item: Callable[[float], float] | None, step: float
) -> None:
    """`to_item` takes a reference to the item's unit, where that can be done. `step` is its resolution."""
    for place, texts, as_note in _remarks(sheet):
        for parts in rivals_in(points, texts):
            said = sorted((texts[part[0].position] for part in parts), key=_tells_of_a_change)
            if _tells_of_a_change(said[-1]) or (to_item and _are_far_apart(parts, to_item, step)):
                raise InputError(
                    f"{place}: rows {parts[0][0].row} and {parts[1][0].row} would be repeats of one point, and "
                    f"{quoted(said[-1] or said[0])} suggests that they are not. Tell them apart in a column "
                    f'"stage", "direction" or "channel". If they are repeats, {as_note}.'
                )
