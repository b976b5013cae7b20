"""Rounding as a certificate needs it (EA-4/02 6.3, ABNT NBR 5891): in decimal, with ties to even."""

from decimal import ROUND_HALF_EVEN, ROUND_UP, Context, Decimal

_WIDE = Context(prec=800, rounding=ROUND_HALF_EVEN)  # holds any float at any float's last place


def as_decimal(value: float, digits: int = 15) -> Decimal:
    """The decimal number that a float stands for: 2.675, not 2.67499999999999982."""
    return Decimal(f"{value:.{digits}g}")


def subtract(first: float, second: float) -> float:
    """A difference in decimal arithmetic, in which 100.4 − 100.0 is 0.4."""
    return float(_WIDE.subtract(Decimal(repr(float(first))), Decimal(repr(float(second)))))


def to_place(value: float, exponent: int) -> Decimal:
    """Round to a multiple of 10**exponent. A zero has no sign."""
    number = as_decimal(value)
    if number.adjusted() - exponent >= 14:
        number = Decimal(repr(float(value)))
    rounded = number.quantize(Decimal(1).scaleb(exponent), context=_WIDE)
    return rounded if rounded else rounded.copy_abs()


def significant(value: float, digits: int) -> Decimal:
    if not value:
        return Decimal(0)
    rounded = to_place(value, as_decimal(value).adjusted() - digits + 1)
    return to_place(float(rounded), rounded.adjusted() - digits + 1)  # 0.0996 has become 0.100


def round_uncertainty(uncertainty: float, digits: int = 2, floor: float = 0.0) -> Decimal:
    """U to `digits` significant digits; upwards where it would lose over 5 % or fall below `floor`."""
    rounded = significant(uncertainty, digits)
    unrounded = as_decimal(uncertainty)
    if rounded < _WIDE.multiply(unrounded, Decimal("0.95")) or rounded < as_decimal(floor):
        return significant(float(unrounded.quantize(rounded, ROUND_UP, _WIDE)), digits)
    return rounded


def last_place(number: Decimal) -> int:
    return int(number.as_tuple().exponent)


def round_result(value: float, uncertainty: float, digits: int = 2) -> tuple[Decimal, Decimal]:
    """A value and its uncertainty, both ending at the uncertainty's last digit."""
    rounded = round_uncertainty(uncertainty, digits)
    return (to_place(value, last_place(rounded)) if rounded else plain(value)), rounded


def plain(value: float, digits: int = 15) -> Decimal:
    """A value with the digits that it was given with, and no more."""
    return as_decimal(value + 0.0, digits).normalize(_WIDE)
