"""Whatever a user gives as a quantity or a series, taken apart into a magnitude and a unit."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from uncertainties import UFloat
from uncertainties.core import Variable

from metrocal.errors import InputError, located, quoted
from metrocal.units.quantity import Quantity, is_quantity, make_quantity, take_apart
from metrocal.units.reading import read_quantity, read_unit
from metrocal.units.unit import ONE, Unit, convert, scale

LARGEST = 1e100  # beyond this, squares and their products overflow

Floats: TypeAlias = NDArray[np.float64]
Objects: TypeAlias = NDArray[np.object_]  # as of uncertain numbers
Numeric: TypeAlias = float | np.floating | NDArray[np.floating]  # one number, or one for each sample or trial
QuantityLike: TypeAlias = (
    Any  # text, a pint Quantity of any registry, a number or a ufloat; or a series of them
)


class Measure(NamedTuple):
    """A float, an uncertain number or an array of either, with its unit."""

    magnitude: Any
    unit: Unit

    def to(self, unit: Unit) -> Any:
        """The magnitude as a value in `unit`."""
        if self.unit.is_difference and unit.has_offset and self.unit != unit.difference:
            raise InputError(
                f"this is a difference in {self.unit}, and a temperature in {unit} is needed. Subtract a "
                "correction in K, so that a temperature stays one."
            )
        return convert(self.magnitude, self.unit, unit)

    def as_difference(self, unit: Unit) -> Any:
        """The magnitude as an uncertainty, an error or a tolerance of values in `unit`."""
        return self.magnitude * scale(self.unit, unit)

    def quantity(self) -> Quantity:
        return make_quantity(self.magnitude, self.unit)


def as_unit(unit: Any) -> Unit:
    if isinstance(unit, Unit):
        return unit
    if isinstance(unit, str):
        return read_unit(unit)
    if hasattr(unit, "dimensionality") and not is_quantity(unit):
        quantity = unit._REGISTRY.Quantity(1, unit)
        magnitude, taken = take_apart(quantity)
        if magnitude == 1:
            return taken
    raise InputError(f'{quoted(unit)} is not a unit that metrocal knows. Give text such as "kPa".')


def measure(value: QuantityLike) -> Measure:
    """One value or many, exact or uncertain."""
    if isinstance(value, Measure):
        return value
    if isinstance(value, str):
        number, unit, u = read_quantity(value)
        return Measure(number if u is None else Variable(number, u), unit)
    if is_quantity(value):
        magnitude, unit = take_apart(value)
        return Measure(measure(magnitude).magnitude, unit)
    if isinstance(value, UFloat):
        return Measure(value, ONE)
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        try:
            return Measure(float(value), ONE)
        except OverflowError:
            raise InputError("a number is too large to compute with. Check its exponent.") from None
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes | set | frozenset):
        return _many(value)
    raise InputError(
        f'{quoted(value)} is not a quantity. Give a number, a pint Quantity or text like "26.7 kPa".'
    )


def _many(values: Any) -> Measure:
    if np.ma.is_masked(values):
        raise InputError("some of the values are masked. Remove them first.")
    if getattr(getattr(values, "dtype", None), "kind", "O") in "fiu":
        array = np.asarray(values, dtype=float)
        return Measure(array if array.ndim else float(array), ONE)
    items = list(values.to_numpy() if hasattr(values, "columns") else values)
    if all(type(item) in (float, int) for item in items):
        return Measure(np.array(items, dtype=float), ONE)
    parts: list[Any] = []
    unit = ONE
    for index, item in enumerate(items, 1):
        with located(f"value {index}"):
            part = measure(item)
            unit = part.unit if index == 1 else unit
            parts.append(part.to(unit))
    if len({np.shape(part) for part in parts}) > 1:
        raise InputError("the rows have unequal lengths. Give each the same number of values.")
    uncertain = any(isinstance(part, UFloat) or np.asarray(part).dtype == object for part in parts)
    return Measure(np.array(parts, dtype=object if uncertain else float), unit)


def nominal(magnitude: Any) -> Any:
    """A magnitude without its uncertainty."""
    if isinstance(magnitude, np.ndarray) and magnitude.dtype == object:
        return np.array([nominal(item) for item in magnitude.flat], dtype=float).reshape(magnitude.shape)
    return getattr(magnitude, "nominal_value", magnitude)


def scalar(value: QuantityLike, name: str) -> Measure:
    """One finite value, exact or uncertain."""
    with located(name):
        taken = measure(value)
        if isinstance(taken.magnitude, np.ndarray):
            raise InputError("this is a series, and one value is needed. Give one at a time.")
        if not abs(nominal(taken.magnitude)) < LARGEST:
            raise InputError(
                f"{nominal(taken.magnitude)} is not a finite number below 1e100. Give a measured value."
            )
        return taken


def exact(value: QuantityLike, name: str) -> Measure:
    """One finite value with no uncertainty."""
    taken = scalar(value, name)
    if isinstance(taken.magnitude, UFloat):
        raise InputError(
            f"{name}: this value has an uncertainty of its own, which would be lost. Give a plain value."
        )
    return taken


def value_in(value: QuantityLike, unit: Unit | str, name: str) -> Any:
    """The magnitude of one value, exact or uncertain, in `unit`."""
    taken = scalar(value, name)
    with located(name):
        return taken.to(as_unit(unit))


def series(values: QuantityLike, name: str, *, uncertain: bool = False) -> Measure:
    """A one-dimensional array of finite values, which may be uncertain only where that is allowed."""
    with located(name):
        taken = measure(values)
        if np.ndim(taken.magnitude) != 1:
            raise InputError("a series is needed. Give a list or one column of values.")
        if taken.magnitude.dtype == object and not uncertain:
            raise InputError(
                "these values have uncertainties of their own, which would be lost. Give plain values."
            )
        plain = nominal(taken.magnitude)
        if len(plain) and not -LARGEST < plain.min() <= plain.max() < LARGEST:
            first = int(np.argmin(np.abs(plain) < LARGEST))
            raise InputError(f"value {first + 1} is {plain[first]}. Remove it or measure it again.")
        return taken


def count(value: object, name: str, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(
            f"{name}: {quoted(value)} is not a whole number of at least {least}. Give one that is."
        )
    return int(value)


def positive(value: object, name: str, *, infinite: bool = False) -> float:
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not number > 0 or (math.isinf(number) and not infinite):
        raise InputError(f"{name}: {quoted(value)} is not a positive number. Give one that is.")
    return number


def probability(value: object, name: str) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(f"{name}: {quoted(value)} is not a probability between 0 and 1. Write 95 % as 0.95.")
    return float(value)
