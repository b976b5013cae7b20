"""An adjustment mends only what was measured again after it."""

import math
from collections.abc import Iterable, Sequence

from metrocal import record
from metrocal.units.reading import read_unit
from metrocal.units.unit import KELVIN, convert, is_temperature, scale

# A value is set again if it is this near, both beside its own size and beside the way to the next point.
_OF_ITS_SIZE, _IN_KELVIN, _OF_THE_WAY, _AT_ZERO = 0.05, 0.01, 0.1, 0.02


def _at(point: record.Point) -> float:
    return point.reference or 0.0


def _is_same_value(before: record.Point, after: record.Point, others: Iterable[record.Point]) -> bool:
    if before.nominal is not None and before.nominal == after.nominal:
        return True
    unit, width, size = (
        read_unit(before.unit),
        abs(_at(after) - _at(before)),
        max(abs(_at(before)), abs(_at(after))),
    )
    way = min(
        (abs(_at(other) - _at(before)) for other in others if _at(other) != _at(before)), default=math.inf
    )
    if width <= before.U:
        return True
    if width > _OF_THE_WAY * way:
        return False
    if is_temperature(unit):
        return bool(width * scale(unit, KELVIN) <= _IN_KELVIN * convert(_at(before), unit, KELVIN))
    return width <= _OF_ITS_SIZE * size or size <= _AT_ZERO * way < math.inf


def _directions(point: record.Point, *, failed: bool) -> set[str | None]:
    """Those in which a point was read; with `failed`, those of its readings that did not pass, if any."""
    readings = [each for each in point.readings if failed and each.verdict not in (None, "pass")]
    return {each.direction for each in readings or point.readings} or {point.direction}


def is_measured_again(
    before: record.Point, every_before: Sequence[record.Point], afters: Sequence[record.Point], same_flow: float
) -> bool:
    alike = [other for other in every_before if (other.group, other.flow) == (before.group, before.flow)]
    again: set[str | None] = set()
    for after in afters:
        if after.group != before.group:
            continue
        if before.flow and after.flow:
            if not math.isclose(before.flow.value, after.flow.value, rel_tol=same_flow):
                continue
            is_a_run = before.relative_error is not None and before.nominal is None
            if not is_a_run and not _is_same_value(before, after, alike):
                continue
        elif not _is_same_value(before, after, alike):
            continue
        again |= _directions(after, failed=False)
    return _directions(before, failed=True) <= again
