"""The pint Quantity that metrocal hands out, and the way in for anyone else's."""

from __future__ import annotations

import math
import operator as operators
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from metrocal.errors import InputError
from metrocal.units.reading import read_unit
from metrocal.units.scales import with_symbols
from metrocal.units.unit import Unit, convert, may_be_absolute, registry, scale
from metrocal.units.vocabulary import NAMES

if TYPE_CHECKING:
    import pint

    Quantity: TypeAlias = pint.Quantity[Any]
else:
    Quantity = Any

_RENAMED = {"revolutions_per_minute": NAMES["rpm"], "decibel": NAMES["dB"]}
_LARGEST_CORRECTION = 5.0  # in °C or °F


def make_quantity(magnitude: Any, unit: Unit) -> Quantity:
    return _quantity_class(registry())(magnitude, unit.in_pint())


def is_quantity(value: object) -> bool:
    return hasattr(value, "unit_items")


def unit_of(quantity: Any) -> Unit:
    return Unit(tuple(quantity.unit_items()))


def take_apart(quantity: Any) -> tuple[Any, Unit]:
    """The magnitude and the unit of a Quantity of any registry."""
    ours = registry()
    if quantity._REGISTRY is not ours and not all(
        _alike(quantity._REGISTRY, ours, n) for n, _ in quantity.unit_items()
    ):
        quantity = quantity.to_base_units()
        for name, _ in quantity.unit_items():
            if name not in ours:
                raise InputError(
                    f"the unit {name} is known only to your own registry. "
                    "Pass that registry to pint.set_application_registry first."
                )
    return quantity.magnitude, Unit.of((_RENAMED.get(name, name), p) for name, p in quantity.unit_items())


def _alike(theirs: Any, ours: Any, name: str) -> bool:
    if name not in ours:
        return False
    sizes = [float(units.Quantity(1, name).to_root_units().magnitude) for units in (theirs, ours)]
    return math.isclose(sizes[0], sizes[1], rel_tol=1e-12)


def _typical(term: Any) -> float:
    magnitude = np.mean(term.magnitude) if np.ndim(term.magnitude) else term.magnitude
    return float(getattr(magnitude, "nominal_value", magnitude))


def _may_be_absolute(term: Any, other: Any) -> bool:
    return may_be_absolute(_typical(term), unit_of(term), _typical(other), unit_of(other))


def _add_temperatures(left: Any, right: Any, sign: int) -> Quantity:
    """A sum with a term in degrees Celsius or Fahrenheit, beside which a small value in kelvin is a
    correction.
    """
    first, second = unit_of(left), unit_of(right)
    absolute = [
        unit_of(term)
        for term, in_unit_of_other in ((left, right), (right, left))
        if _may_be_absolute(term, in_unit_of_other)
    ]
    if not first.has_offset and not second.has_offset:
        unit = absolute[0] if absolute else first if first.is_difference else second
        return make_quantity(
            left.magnitude * scale(first, unit) + right.magnitude * (sign * scale(second, unit)), unit
        )
    if absolute:
        raise InputError(
            f"a value in {absolute[0]} beside one in °C or °F can be a temperature or a difference. Write both "
            "temperatures in one unit, or convert with kelvin(...); write a large difference in delta_degC."
        )
    if first.has_offset and second.has_offset:
        if sign > 0 and first != second:
            raise InputError(f"temperatures in {first} and {second} cannot be added. Write both in one unit.")
        other = convert(right.magnitude, second, first)
        return make_quantity(left.magnitude + sign * other, first if sign > 0 else first.difference)
    unit = first if first.has_offset else second
    total = left.magnitude * scale(first, unit) + right.magnitude * (sign * scale(second, unit))
    may_be_a_correction = first == second.difference and abs(_typical(right)) <= _LARGEST_CORRECTION
    if sign < 0 and second.has_offset and may_be_a_correction:
        return make_quantity(total, first)
    if sign < 0 and second.has_offset:
        raise InputError(
            "a temperature is subtracted from a difference. Write t - t0 + dt, or convert with kelvin(...)."
        )
    return _doubted(make_quantity(total, unit), second.has_offset and may_be_a_correction)


def _doubted(result: Quantity, is_in_doubt: bool) -> Quantity:
    """In I - R + d, all in °C, a small d may be a correction or a temperature. So may the sum."""
    if is_in_doubt and unit_of(result).has_offset:
        vars(result)["may_be_a_difference"] = True
    return result


def _is_doubted(value: object) -> bool:
    return is_quantity(value) and "may_be_a_difference" in vars(value)


def refuse_doubtful_conversion(value: object, target: Unit) -> None:
    if _is_doubted(value) and target != unit_of(value):
        raise InputError(
            f"a difference plus a small value in {unit_of(value)} can be a temperature or a difference, so it "
            f"cannot be given in {target}. Write a correction in K; or add the temperature first."
        )


def _scale_temperature(left: Any, right: Any, divide: bool) -> Quantity:
    """A Celsius value times or over a pure number, as in a mean. Any other product has two readings."""
    first, second = unit_of(left), unit_of(right)
    if (first and second) or (divide and second):
        raise InputError(
            "a temperature in °C or °F is multiplied or divided, and that can mean its number on that scale "
            "or the absolute temperature. Write celsius(t) for the first, kelvin(t) for the second, "
            "or give a difference in K."
        )
    product = left.magnitude / right.magnitude if divide else left.magnitude * right.magnitude
    return make_quantity(product, first or second)


def _target(other: object, units: Any) -> Unit | None:
    """The unit that `to` was asked for; None where only pint can make sense of it."""
    if isinstance(other, units.Unit):
        return unit_of(units.Quantity(1, other))
    if is_quantity(other):
        return unit_of(other)
    try:
        return read_unit(other) if isinstance(other, str) else None
    except InputError:
        return None


@cache
def _quantity_class(units: Any) -> type:
    """A subclass of the registry's Quantity that is safe with °C, other registries and unit text."""
    base = units.Quantity

    def operator(
        name: str, careful: Callable[[Any, Any], Quantity], reflected: bool
    ) -> Callable[[Any, Any], Any]:
        plain, bare = getattr(base, f"__r{name}__" if reflected else f"__{name}__"), getattr(operators, name)

        def method(self: Any, other: Any) -> Any:
            alike = name in ("add", "sub") and type(other) is type(self) and self._units == other._units
            if (alike or (name == "mul" and type(other) is float)) and not unit_of(
                self
            ).has_offset:  # no unit changes
                pair = self.magnitude, other.magnitude if alike else other
                return type(self)(bare(*(pair[::-1] if reflected else pair)), self._units)
            if is_quantity(other) and other._REGISTRY is not units:
                other = make_quantity(*take_apart(other))
            involved = [unit_of(self), *([unit_of(other)] if is_quantity(other) else [])]
            summed = name in ("add", "sub") and len(involved) == 2
            if summed and involved[0].matches(involved[1]):
                scale(*involved)  # refuses gauge with absolute, and turns with radians
            if any(unit.has_offset or (summed and unit.is_difference) for unit in involved):
                other = base(1, other) if isinstance(other, units.Unit) else other
                other = other if is_quantity(other) else base(other)
                result = careful(other, self) if reflected else careful(self, other)
                is_small = abs(_typical(self)) <= _LARGEST_CORRECTION >= abs(_typical(other)) or not summed
                return _doubted(result, is_small and (_is_doubted(self) or _is_doubted(other)))
            if reflected and is_quantity(other):  # pint expects a Quantity on the left to have gone first
                return getattr(base, f"__{name}__")(type(self)(other.magnitude, other.units), self)
            return plain(self, other)

        return method

    def to(self: Any, other: Any = None, *contexts: Any, **options: Any) -> Any:
        target = None if contexts else _target(other, units)
        if target is None or not unit_of(self).matches(target):
            return base.to(self, other, *contexts, **options)
        source = unit_of(self)
        refuse_doubtful_conversion(self, target)
        if source.has_offset and target.is_difference:
            raise InputError(f"a temperature in {source} is no interval. Subtract another from it first.")
        return make_quantity(
            convert(self.magnitude, source, target), target.difference if source.is_difference else target
        )

    def ito(self: Any, other: Any = None, *contexts: Any, **options: Any) -> None:
        converted = to(self, other, *contexts, **options)
        self._magnitude, self._units = converted.magnitude, converted._units

    def compare(self: Any, other: Any, op: Callable[[Any, Any], Any]) -> Any:
        if is_quantity(other) and unit_of(self) != unit_of(other) and unit_of(self).matches(unit_of(other)):
            from metrocal.units.comparing import in_unit_of_other

            in_unit_of_other(_typical(other), unit_of(other), _typical(self), unit_of(self))
            return op(self.magnitude, convert(other.magnitude, unit_of(other), unit_of(self)))
        return base.compare(self, other, op)

    def reduce(self: Any) -> tuple[Any, ...]:
        return make_quantity, (self.magnitude, unit_of(self))

    def shown(name: str) -> Callable[..., str]:
        return lambda self, *arguments: with_symbols(getattr(base, name)(self, *arguments))

    members: dict[str, Any] = {"to": to, "ito": ito, "compare": compare, "__reduce__": reduce}
    members |= {name: shown(name) for name in ("__str__", "__repr__", "__format__")}
    rules: dict[str, Callable[[Any, Any], Quantity]] = {
        "add": lambda a, b: _add_temperatures(a, b, 1),
        "sub": lambda a, b: _add_temperatures(a, b, -1),
        "mul": lambda a, b: _scale_temperature(a, b, divide=False),
        "truediv": lambda a, b: _scale_temperature(a, b, divide=True),
    }
    for name, careful in rules.items():
        members[f"__{name}__"] = members[f"__i{name}__"] = operator(name, careful, reflected=False)
        members[f"__r{name}__"] = operator(name, careful, reflected=True)
    return type("Quantity", (base,), members)
