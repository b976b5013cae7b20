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


def _of_number(name: str, x: QuantityLike, unit: Unit = ONE) -> Any:
    with located(f"{name}()"):
        return _like(x, apply(ops.FUNCTIONS[name], measure(x).to(ONE)), unit)


def exp(x: QuantityLike) -> Any:
    """The exponential function.

    Args:
        x: A number with no unit, exact or uncertain.

    Returns:
        A Quantity; or a bare number, for a bare number.

    Examples:
        >>> print(format(mc.exp(1), ".3f"))
        2.718
    """
    return _of_number("exp", x)


def log(x: QuantityLike) -> Any:
    """The natural logarithm.

    Args:
        x: A number with no unit, exact or uncertain.

    Returns:
        A Quantity; or a bare number, for a bare number.

    Examples:
        >>> print(format(mc.log(10), ".3f"))
        2.303
    """
    return _of_number("log", x)


def log10(x: QuantityLike) -> Any:
    """The logarithm to base 10.

    Args:
        x: A number with no unit, exact or uncertain.

    Returns:
        A Quantity; or a bare number, for a bare number.

    Examples:
        >>> print(format(mc.log10(1000), ".3f"))
        3.000
    """
    return _of_number("log10", x)


def sin(x: QuantityLike) -> Any:
    """The sine.

    Args:
        x: An angle, in any unit of angle. A bare number is in radians.

    Returns:
        A Quantity; or a bare number, for a bare number.

    Examples:
        >>> print(format(mc.sin("30 deg").magnitude, ".3f"))
        0.500
    """
    return _of_number("sin", x)


def cos(x: QuantityLike) -> Any:
    """The cosine.

    Args:
        x: An angle, in any unit of angle. A bare number is in radians.

    Returns:
        A Quantity; or a bare number, for a bare number.

    Examples:
        >>> print(format(mc.cos("60 deg").magnitude, ".3f"))
        0.500
    """
    return _of_number("cos", x)


def tan(x: QuantityLike) -> Any:
    """The tangent.

    Args:
        x: An angle, in any unit of angle. A bare number is in radians.

    Returns:
        A Quantity; or a bare number, for a bare number.

    Examples:
        >>> print(format(mc.tan("45 deg").magnitude, ".3f"))
        1.000
    """
    return _of_number("tan", x)


def sinh(x: QuantityLike) -> Any:
    """The hyperbolic sine.

    Args:
        x: A number with no unit, exact or uncertain.

    Returns:
        A Quantity; or a bare number, for a bare number.

    Examples:
        >>> print(format(mc.sinh(1), ".3f"))
        1.175
    """
    return _of_number("sinh", x)


def cosh(x: QuantityLike) -> Any:
    """The hyperbolic cosine.

    Args:
        x: A number with no unit, exact or uncertain.

    Returns:
        A Quantity; or a bare number, for a bare number.

    Examples:
        >>> print(format(mc.cosh(1), ".3f"))
        1.543
    """
    return _of_number("cosh", x)


def tanh(x: QuantityLike) -> Any:
    """The hyperbolic tangent.

    Args:
        x: A number with no unit, exact or uncertain.

    Returns:
        A Quantity; or a bare number, for a bare number.

    Examples:
        >>> print(format(mc.tanh(1), ".3f"))
        0.762
    """
    return _of_number("tanh", x)


def arcsin(x: QuantityLike) -> Any:
    """The inverse sine. The U-shaped distribution is `arcsine`.

    Args:
        x: A number with no unit, exact or uncertain.

    Returns:
        An angle in radians; or a bare number, for a bare number.

    Examples:
        >>> print(format(mc.arcsin(1), ".3f"))
        1.571
    """
    return _of_number("arcsin", x, _RADIAN)


def arccos(x: QuantityLike) -> Any:
    """The inverse cosine.

    Args:
        x: A number with no unit, exact or uncertain.

    Returns:
        An angle in radians; or a bare number, for a bare number.

    Examples:
        >>> print(format(mc.arccos(-1), ".3f"))
        3.142
    """
    return _of_number("arccos", x, _RADIAN)


def arctan(x: QuantityLike) -> Any:
    """The inverse tangent.

    Args:
        x: A number with no unit, exact or uncertain.

    Returns:
        An angle in radians; or a bare number, for a bare number.

    Examples:
        >>> print(format(mc.arctan(1), ".3f"))
        0.785
    """
    return _of_number("arctan", x, _RADIAN)


def arctan2(y: QuantityLike, x: QuantityLike) -> Any:
    """The angle of the point (x, y).

    Args:
        y: Its height.
        x: Its distance to the right, in any unit of the same kind.

    Returns:
        An angle in radians; or a bare number, for bare numbers.

    Examples:
        >>> print(format(mc.arctan2("1 m", "100 cm").magnitude, ".3f"))
        0.785
    """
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
    """The square root, of the unit too.

    Args:
        x: A quantity, exact or uncertain. Pass a temperature in °C through `kelvin` or `celsius` first.

    Returns:
        A Quantity; or a bare number, for a bare number.

    Examples:
        >>> float(mc.sqrt("9 m2").to("m").magnitude)
        3.0
    """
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
    """A temperature as an absolute one, as a gas law needs it.

    Args:
        t: A temperature on any scale.

    Returns:
        A Quantity in K.

    Examples:
        >>> print(format(mc.kelvin("20 °C").magnitude, ".2f"))
        293.15
    """
    with located("kelvin()"):
        return make_quantity(_temperature(t, KELVIN), KELVIN)


def celsius(t: QuantityLike) -> Quantity:
    """A temperature as its distance from 0 °C, as R₀(1 + At) needs it.

    Args:
        t: A temperature on any scale.

    Returns:
        A difference of temperatures, which can be multiplied.

    Examples:
        >>> print(format(mc.celsius("300 K").magnitude, ".2f"))
        26.85
    """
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
