"""Ratios and angles are kinds of quantity, although neither has a dimension.

Dimensions alone would take the bare number 2 for 200 %RH, and 0.1 for 5.7°. What a job states is checked here.
"""

from functools import lru_cache

from metrocal.errors import InputError
from metrocal.units.measure import Measure
from metrocal.units.printing import show
from metrocal.units.unit import ONE, PERCENT, Unit, scale

_HUMIDITY = ("%RH", "%UR")


def is_ratio(unit: Unit) -> bool:
    """Whether this is a unit such as %, ppm or mV/V."""
    if unit.is_proportion:
        return True
    is_quotient = {power > 0 for _, power in unit.powers} == {True, False}
    return is_quotient and not unit.has_angle and unit.matches(ONE)


@lru_cache(maxsize=256)
def _are_unlike(given: Unit, unit: Unit) -> bool:
    if any(str(each) in _HUMIDITY for each in (given, unit)):
        return given.matches(unit) and not scale(given, PERCENT) == scale(unit, PERCENT) == 1
    return (given.has_angle and is_ratio(unit)) or (unit.has_angle and is_ratio(given))


def refuse_other_kind(number: float, given: Unit, unit: Unit) -> None:
    """Refuse a stated value that has the dimension of `unit`, but may not be a quantity of its kind."""
    if given == unit or not unit or not number:
        return
    if not given:
        if unit.matches(ONE) and scale(ONE, unit) != 1:
            raise InputError(
                f"{show(number)} has no unit, so it can be {show(number, unit)} or "
                f"{show(number * scale(ONE, unit), unit)}. Write it with its unit."
            )
    elif _are_unlike(given, unit) and given.matches(unit):
        raise InputError(f"{show(number, given)} is another kind of quantity than {unit}. Give it in {unit}.")


def stated_value(stated: Measure, unit: Unit) -> float:
    refuse_other_kind(stated.magnitude, stated.unit, unit)
    return float(stated.to(unit))


def stated_difference(stated: Measure, unit: Unit) -> float:
    refuse_other_kind(stated.magnitude, stated.unit, unit)
    return float(stated.as_difference(unit))
