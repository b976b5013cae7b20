"""The one guarded conversion of a value that is held against another, as a limit is against a result.

It refuses what can be a temperature or an interval, and a bare number beside a ratio or an angle. Gauge and
absolute pressures, and turns and radians, are kept apart by `scale`, which every conversion goes through.
"""

import math

from metrocal.errors import InputError
from metrocal.units.kinds import refuse_other_kind
from metrocal.units.printing import show
from metrocal.units.unit import KELVIN, Unit, convert, may_be_absolute, scale

_LARGEST_ERROR = 5.0  # kelvin: a larger interval may be a temperature from which a correction was taken


def _refuse_doubtful_temperature(value: float, unit: Unit, other: float, others_unit: Unit) -> None:
    is_kelvin = not (unit.has_offset or unit.is_difference)
    if is_kelvin and others_unit.has_offset and not may_be_absolute(value, unit, other, others_unit):
        raise InputError(
            f"a small value in {unit} beside one in {others_unit} can be a temperature or a difference. "
            "Give both in one unit."
        )
    if is_kelvin and others_unit.is_difference and may_be_absolute(value, unit, other, others_unit):
        raise InputError(
            f"{show(value, unit)} seems to be a temperature, and it is held against a difference in "
            f"{others_unit}. Give both in one unit."
        )
    if unit.has_offset and others_unit.is_difference and unit.difference != others_unit:
        sizes = abs(value) * scale(unit, KELVIN), abs(other) * scale(others_unit, KELVIN)
        if max(sizes) > _LARGEST_ERROR:
            raise InputError(
                f"{show(value, unit)} can be a temperature or an interval, beside a difference in "
                f"{others_unit}. Give both on one scale; and subtract a correction in K, so that a "
                "temperature stays one."
            )


def in_unit_of_other(value: float, unit: Unit, other: float, others_unit: Unit) -> float:
    """`value` in the unit of the `other`."""
    refuse_other_kind(value, unit, others_unit)
    if unit != others_unit and unit.matches(KELVIN) and others_unit.matches(KELVIN) and math.isfinite(other):
        _refuse_doubtful_temperature(value, unit, other, others_unit)
        _refuse_doubtful_temperature(other, others_unit, value, unit)
    return float(convert(value, unit, others_unit))
