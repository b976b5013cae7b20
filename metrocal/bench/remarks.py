"""A remark changes no result. But one such as "after the repair" shows that rows are not repeats."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from statistics import fmean, variance

from metrocal.bench.marks import marks_of, speaks_of_a_series
from metrocal.bench.readings import Point, Reading, grouped, rivals_in
from metrocal.bench.roles import CHANGES, DERIVED, OCCASIONS, SENSES
from metrocal.bench.sheet import Sheet
from metrocal.errors import InputError, quoted
from metrocal.files.names import fold
from metrocal.messages import Message

Parts = list[list[Reading]]
# Means are far apart where they differ by more than both of these.
_STANDARD_ERRORS = 4
_STEPS = 2.01  # of the resolution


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


def _far_apart(splits: Sequence[Parts], to_item: Callable[[float], float] | None, step: float) -> list[Parts]:
    """Those points whose parts each repeat well, and do not agree with each other."""
    repeated = [parts for parts in splits if min(map(len, parts)) > 1]
    if to_item is None or not repeated:
        return []
    errors = [
        [[each.indication - to_item(each.reference) for each in part] for part in parts] for parts in repeated
    ]
    usual = fmean(variance(part) for parts in errors for part in parts)
    found = []
    for parts, own in zip(repeated, errors, strict=True):
        means, within = [fmean(part) for part in own], max(fmean(map(variance, own)), usual)
        of_a_difference = math.sqrt(2 * within / min(map(len, own)))
        if max(means) - min(means) > max(_STANDARD_ERRORS * of_a_difference, _STEPS * step) > 0:
            found.append(parts)
    return found


def _stem(name: str) -> str:
    """ "Leitura 1" and "Leitura 2" are named as repeats. "T1" and "T2" may not be."""
    return re.sub(r"\d", "", name).strip() if marks_of(fold(name)) else name


def _unlike_series(sheet: Sheet, points: Sequence[Point], step: float) -> tuple[str, str] | None:
    """Two series that are not named alike, of which one reads well above the other at every point."""
    gaps: dict[tuple[str, str], list[float]] = {}
    for point in points:
        for readings in grouped(point.readings, lambda reading: reading.direction).values():
            stems = grouped(readings, lambda reading: _stem(sheet.cells.names[reading.column]))
            shown = {stem: fmean(each.indication for each in own) for stem, own in stems.items()}
            for first, second in combinations(sorted(shown), 2):
                gaps.setdefault((first, second), []).append(shown[first] - shown[second])
    for names, own in gaps.items():
        if len(own) > 1 and (min(own) > _STEPS * step > 0 or max(own) < -_STEPS * step < 0):
            return names
    return None


def unlike_repeats(
    sheet: Sheet, points: Sequence[Point], to_item: Callable[[float], float] | None, step: float
) -> Message | None:
    """Rows or series that do not seem to be repeats, whatever else the table says of them."""
    splits = rivals_in(points, [str(row.number) for row in sheet.cells.rows])
    for column, name in sheet.free().items():
        if not re.search(DERIVED, name):
            splits += rivals_in(points, sheet.cells.text(column))
    for first, second, *_ in _far_apart(splits, to_item, step):
        return Message(
            "Rows {first} and {second} are taken as repeats of one point, though their readings lie far apart.",
            first=first[0].row,
            second=second[0].row,
        )
    if names := _unlike_series(sheet, points, step):
        return Message(
            "The series {first} and {second} are taken as repeats, though their readings lie far apart.",
            first=quoted(names[0]),
            second=quoted(names[1]),
        )
    return None


def refuse_telling_remarks(
    sheet: Sheet, points: Sequence[Point], to_item: Callable[[float], float] | None, step: float
) -> None:
    """`to_item` takes a reference to the item's unit, where that can be done. `step` is its resolution."""
    for place, texts, as_note in _remarks(sheet):
        splits = rivals_in(points, texts)
        far_apart = _far_apart(splits, to_item, step)
        for parts in splits:
            said = sorted((texts[part[0].position] for part in parts), key=_tells_of_a_change)
            if _tells_of_a_change(said[-1]) or parts in far_apart:
                raise InputError(
                    f"{place}: rows {parts[0][0].row} and {parts[1][0].row} would be repeats of one point, and "
                    f"{quoted(said[-1] or said[0])} suggests that they are not. Tell them apart in a column "
                    f'"stage", "direction" or "channel". If they are repeats, {as_note}.'
                )
