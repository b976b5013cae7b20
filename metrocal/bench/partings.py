"""Series side by side that are of several channels or stages,
as "Canal 2, massa 1" is, set one below another.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from metrocal.bench.marks import kinds_in, marks_from, split_group
from metrocal.bench.needs import Field
from metrocal.bench.roles import CHANGES, WORDS
from metrocal.bench.sheet import Sheet
from metrocal.bench.summary_columns import values_of
from metrocal.files.grid import looks_numeric
from metrocal.files.names import fold
from metrocal.record import Stage
from metrocal.units.measure import Floats

_OF_A_STAGE = rf"\b(?:{WORDS['before']}|{WORDS['after']}|(?:{CHANGES})\w*|d[aeo]|[ao]|the)\b"


class Part(NamedTuple):
    group: str | None
    stage: Stage | None


def _read(sheet: Sheet, column: int, pattern: str) -> tuple[Part, int] | None:
    """What a column is of, and its number among the repeats of that."""
    heading = sheet.cells.layout.headings[column]
    group, above = split_group(heading.above) if heading.above else (None, "")
    own_group, name = split_group(heading.name)
    stage = marks_from(kinds_in(fold(f"{above} {name}"))).stage
    rest = " ".join(re.sub(_OF_A_STAGE, " ", fold(name)).split()) if stage else fold(name)
    if (match := re.fullmatch(rf"(?:{pattern}|reading)? ?(?P<number>\d+)?", rest)) is None:
        return None
    return Part(own_group or group, stage), int(match["number"] or 0)


def _holds_numbers(sheet: Sheet, column: int) -> bool:
    """However few: a series may be much shorter than the others."""
    return column in sheet.cells.layout.numeric or any(map(looks_numeric, sheet.cells.cells(column)))


def counts_rows(sheet: Sheet, column: int) -> bool:
    """Whether a column has no unit, and only numbers the rows: 1, 2, 3, perhaps several times over."""
    texts = sheet.cells.text(column)
    counted = {str(number) for number in range(1, len(set(texts)) + 1)}
    return not sheet.cells.layout.headings[column].unit and len(counted) > 1 and set(texts) == counted


def _refuse_a_register(sheet: Sheet, befores: Sequence[int], afters: Sequence[int]) -> None:
    """Where each "before" is the "after" of the reading before it, they speak of no adjustment."""
    before, after = (
        np.array([values_of(sheet, column) for column in own], dtype=float).T.ravel()
        for own in (befores, afters)
    )
    if len(before) != len(after):
        return
    misses = np.abs(before[1:] - after[:-1]) - 0.05 * (after - before)[1:]
    if (misses < 0).sum() > np.isfinite(misses).sum() / 2:
        raise sheet.error(
            'its "before" and "after" seem to be of each delivery, and not of an adjustment. Head them "empty" '
            'and "full".'
        )


def parted_columns(sheet: Sheet, field: Field) -> dict[Part, list[int]]:
    """The field's columns for each part. Empty where no heading names a channel or a stage."""
    pattern, numbered = "|".join(field.names or ()), dict[Part, dict[int, int]]()
    for column in (column for column in sheet.free() if _holds_numbers(sheet, column)):
        if not counts_rows(sheet, column) and (found := _read(sheet, column, pattern)):
            part, number = found
            if any(part) and number in numbered.get(part, {}):
                raise sheet.error(f"several columns of the {field.role} have one number. Give each its own.")
            numbered.setdefault(part, {})[number] = column
    if not any(map(any, numbered)):
        return {}
    if len({(part.group is None, part.stage is None) for part in numbered}) > 1:
        raise sheet.error(
            f"some columns of the {field.role} name a channel or a stage, and some do not. Name them all alike."
        )
    parts = {part: [own[number] for number in sorted(own)] for part, own in numbered.items()}
    for part, columns in parts.items():
        if part.stage == "before" and (afters := parts.get(part._replace(stage="after"))):
            _refuse_a_register(sheet, columns, afters)
    return parts


def one_below_another(values: Floats, widths: Sequence[int]) -> Floats:
    """The parts' columns, which stand side by side in `values`, one part below another."""
    blocks = np.split(values.reshape(len(values), -1), np.cumsum(widths)[:-1], axis=1)
    padded = [
        np.pad(each, ((0, 0), (0, max(widths) - each.shape[1])), constant_values=np.nan) for each in blocks
    ]
    return np.vstack(padded)
