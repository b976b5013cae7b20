"""Mathematical functions that keep units, on uncertain values and on the arrays of a Monte Carlo run alike."""

from collections.abc import Callable
from typing import Any

from metrocal.errors import InputError, located
from metrocal.gum import operations as ops
from metrocal.gum.tracing import apply
from metrocal.units.measure import Measure, QuantityLike, measure, nominal
from metrocal.units.quantity import Quantity, is_quantity, make_quantity
from metrocal.units.unit import CELSIUS, KELVIN, ONE, Unit

_RADIAN = Unit((("radian", 1),))


def _like(argument: object, magnitude: Any, unit: Unit) -> Any:
    """A bare number for a bare number."""
    return make_quantity(magnitude, unit) if is_quantity(argument) or isinstance(argument, str) else magnitude


def _of_number(name: str, unit: Unit = ONE) -> Callable[[QuantityLike], Any]:
    def function(x: QuantityLike) -> Any:
        with located(f"{name}()"):
            return _like(x, apply(ops.FUNCTIONS[name], measure(x).to(ONE)), unit)

    function.__name__ = function.__qualname__ = name
    function.__doc__ = f"{name} of a number with no unit, or of an angle."
    return function


exp, log, log10 = _of_number("exp"), _of_number("log"), _of_number("log10")
sin, cos, tan = _of_number("sin"), _of_number("cos"), _of_number("tan")
sinh, cosh, tanh = _of_number("sinh"), _of_number("cosh"), _of_number("tanh")
arcsin, arccos, arctan = (
    _of_number("arcsin", _RADIAN),
    _of_number("arccos", _RADIAN),
    _of_number("arctan", _RADIAN),
)


def arctan2(y: QuantityLike, x: QuantityLike) -> Any:
    """The angle of the point (x, y)."""
    rise = measure(y)
    with located("arctan2()"):
        return _like(y, apply(ops.FUNCTIONS["arctan2"], rise.magnitude, measure(x).to(rise.unit)), _RADIAN)


def _not_celsius(x: QuantityLike) -> Measure:
    taken = measure(x)
    if taken.unit.has_offset:
        raise InputError(
            f"a power of a temperature in {taken.unit} has two meanings. Write celsius(t) or kelvin(t)."
        )
    return taken


def sqrt(x: QuantityLike) -> Any:
    """The square root, of the unit too."""
    magnitude, unit = _not_celsius(x)
    return _like(x, apply(ops.FUNCTIONS["sqrt"], magnitude), unit**0.5)


def absolute(x: QuantityLike) -> Any:
    magnitude, unit = measure(x)
    return _like(x, apply(ops.FUNCTIONS["abs"], magnitude), unit)


def power(base: QuantityLike, exponent: QuantityLike) -> Quantity:
    taken = _not_celsius(base)
    with located("the exponent"):
        number = measure(exponent).to(ONE)
    if not taken.unit or taken.unit.matches(ONE):
        return make_quantity(apply(ops.POWER, taken.to(ONE), number), ONE)
    if getattr(number, "std_dev", 0) or not abs(nominal(number)) <= 40:
        raise InputError(
            f"a value in {taken.unit} is raised to an uncertain or very large power, so the unit is undefined. "
            f'Divide it by its unit first, as in (x/"1 {taken.unit}")**n.'
        )
    return make_quantity(apply(ops.POWER, taken.magnitude, nominal(number)), taken.unit ** nominal(number))


def _temperature(t: QuantityLike, unit: Unit) -> Any:
    taken = measure(t)
    if taken.unit.is_difference:
        raise InputError(
            "this is a difference of temperatures, which has no place on a scale. Use it as it is."
        )
    return taken.to(unit)


def kelvin(t: QuantityLike) -> Quantity:
    """A temperature as an absolute one, as a gas law needs it."""
    with located("kelvin()"):
        return make_quantity(_temperature(t, KELVIN), KELVIN)


def celsius(t: QuantityLike) -> Quantity:
    """A temperature as its distance from 0 °C, as R₀(1 + At) needs it."""
    with located("celsius()"):
        return make_quantity(_temperature(t, CELSIUS), CELSIUS.difference)


BY_NAME: dict[str, Callable[..., Any]] = {
    f.__name__: f
    for f in (
        sqrt,
        exp,
        log,
        log10,
        sin,
        cos,
        tan,
        sinh,
        cosh,
        tanh,
        arcsin,
        arccos,
        arctan,
        arctan2,
        kelvin,
        celsius,
    )
} | {"abs": absolute, "ln": log, "asin": arcsin, "acos": arccos, "atan": arctan, "atan2": arctan2}
