"""Series side by side that are of several channels or stages, as "Canal 2, massa 1" is, set one below another."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from metrocal.bench.forms import Field
from metrocal.bench.marks import kinds_in, marks_from, split_group
from metrocal.bench.roles import CHANGES, WORDS
from metrocal.bench.sheet import Sheet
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


def parted_columns(sheet: Sheet, field: Field) -> dict[Part, list[int]]:
    """The field's columns for each part. Empty where no heading names a channel or a stage."""
    pattern, numbered = "|".join(field.names or ()), dict[Part, dict[int, int]]()
    for column in (column for column in sheet.free() if column in sheet.cells.layout.numeric):
        if found := _read(sheet, column, pattern):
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
    return {part: [own[number] for number in sorted(own)] for part, own in numbered.items()}


def stacked(values: Floats, widths: Sequence[int]) -> Floats:
    """The parts' columns, which stand side by side in `values`, one part below another."""
    blocks = np.split(values.reshape(len(values), -1), np.cumsum(widths)[:-1], axis=1)
    padded = [
        np.pad(each, ((0, 0), (0, max(widths) - each.shape[1])), constant_values=np.nan) for each in blocks
    ]
    return np.vstack(padded)
