"""Rows that are of another range than the item's, to which its full scale and resolution do not apply."""

import re

import numpy as np

from metrocal.bench.observing import Observed
from metrocal.bench.readings import grouped
from metrocal.bench.roles import RANGES
from metrocal.bench.sheet import Sheet
from metrocal.bench.sizes import Scale
from metrocal.errors import InputError, quoted
from metrocal.files.names import fold
from metrocal.messages import Message, Notice
from metrocal.units.measure import Measure
from metrocal.units.reading import read_quantity
from metrocal.units.unit import scale

_REMEDY = "Give each range a section, and state its resolution there."


def _is_whole_range(text: str, unit: str | None, item: Scale) -> bool:
    """Whether a range's name, such as "200 V" or "0 a 200 V", ends in the item's own full scale."""
    last = re.split(r" (?:to|a|até) |(?<=\d) ?[-–…] ?", text)[-1].lstrip("±")
    try:
        number, own, _ = read_quantity(last if unit is None else f"{last} {unit}")
        full = item.known["full_scale"]
        return full is not None and bool(
            np.isclose(Measure(number, own).as_difference(full.unit), full.magnitude)
        )
    except InputError:
        return False


def _is_multiple(value: float, step: float) -> bool:
    return abs(value / step - round(value / step)) < 1e-3


def _refuse_other_steps(sheet: Sheet, item: Scale, observed: Observed, names: list[str]) -> None:
    """The readings of each range must show the item's resolution: no finer digit, and not only coarser ones."""
    if not (step := item.step(observed.unit)) or len(set(names)) < 2:
        return
    for name, readings in grouped(observed.readings, lambda reading: names[reading.position]).items():
        place = f"{sheet.cells.source}, row {readings[0].row}: the range {quoted(name)}"
        if not all(reading.is_mean or _is_multiple(reading.indication, step) for reading in readings):
            raise InputError(f"{place} shows finer steps than the item's resolution. {_REMEDY}")
        are_coarser = all(_is_multiple(reading.indication, 10 * step) for reading in readings)
        if are_coarser and _finest_written(sheet, observed, [each.position for each in readings]) > 5 * step:
            raise InputError(f"{place} shows only coarser steps than the item's resolution. {_REMEDY}")


def _finest_written(sheet: Sheet, observed: Observed, positions: list[int]) -> float:
    """The last digit that the indications in these rows were written with, zeros included."""
    digits = []
    for column in sheet.with_role("indication"):
        texts, units = sheet.cells.text(column), sheet.row_units(column)
        for position in positions:
            unit = units[position] if units else sheet.unit(column, "indication") or observed.unit
            decimals = re.search(r"[.,](\d+)$", texts[position])
            digits.append(10.0 ** -len(decimals[1] if decimals else "") * scale(unit, observed.unit))
    return min(digits)


def _refuse_other_resolutions(sheet: Sheet, item: Scale, observed: Observed) -> None:
    for column in sheet.named("resolution"):
        if column in sheet.cells.layout.numeric:
            stated, step = sheet.sizes(column, "resolution", observed.unit), item.step(observed.unit) or 0.0
            remedy = f"is not the resolution that the job gives the item. Correct one of them. {_REMEDY}"
            sheet.refuse(column, ~np.isclose(stated, step, rtol=1e-6, atol=0), remedy)


def other_ranges(sheet: Sheet, item: Scale, observed: Observed) -> tuple[str, ...]:
    """The ranges that the rows name, unless all are the item's own."""
    _refuse_other_resolutions(sheet, item, observed)
    for column, heading in enumerate(sheet.cells.layout.headings):
        if re.fullmatch(RANGES, fold(heading.name)) and column in sheet.with_role("group", "section"):
            names = sheet.cells.text(column)
            _refuse_other_steps(sheet, item, observed, names)
            if item.range and not all(_is_whole_range(name, heading.unit, item) for name in set(names)):
                return tuple(
                    sorted(set(names), key=lambda name: (_is_whole_range(name, heading.unit, item), name))
                )
    return ()


def far_outside(item: Scale, observed: Observed) -> Notice | None:
    """A reading beyond the range by more than its whole span has a wrong decimal mark, unit or range."""
    if (ends := item.ends(observed.unit)) is None:
        return None
    low, high = ends
    span = high - low
    for reading in observed.readings:
        is_reversed = -high - span <= reading.indication <= 0  # as a voltmeter's other polarity is
        if not low - span <= reading.indication <= high + span and not is_reversed:
            text = Message(
                "The reading in row {row} is far outside the item's range. Its decimal mark, its unit or the "
                "range may be wrong.",
                row=reading.row,
            )
            return Notice("outside-range", text)
    return None
