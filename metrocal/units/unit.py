"""A unit as plain data, and conversions between units.

pint is asked only for the size and the dimension of a unit, so work that stays in one unit never loads it.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from metrocal.errors import InputError
from metrocal.units.numbers import TO_SUPERSCRIPT
from metrocal.units.vocabulary import ADDED, SYMBOLS

_ZERO_IN_KELVIN = {"degree_Celsius": 273.15, "degree_Fahrenheit": 459.67 * 5 / 9}
_DEFINITIONS = dict(ADDED.values())
_ANGLES = {"radian", "milliradian", "microradian", "degree", "arcminute", "arcsecond", "turn"}


def registry() -> Any:
    """pint's application registry, whichever the user has made it."""
    import pint

    return pint.get_application_registry().get()


@dataclass(frozen=True, eq=False)
class Unit:
    """A product of powers of pint's unit names."""

    powers: tuple[tuple[str, float], ...] = ()

    @classmethod
    def of(cls, powers: Iterable[tuple[str, float]]) -> Unit:
        total: dict[str, float] = {}
        for name, power in powers:
            total[name] = total.get(name, 0) + power
        return cls(tuple((name, int(p) if p == int(p) else p) for name, p in total.items() if p))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Unit) and (
            self.powers == other.powers or set(self.powers) == set(other.powers)
        )

    def __hash__(self) -> int:
        return hash(frozenset(self.powers))

    def __bool__(self) -> bool:
        return bool(self.powers)

    def __mul__(self, other: Unit) -> Unit:
        return Unit.of(self.difference.powers + other.difference.powers)

    def __truediv__(self, other: Unit) -> Unit:
        return self * other**-1

    def __pow__(self, exponent: float) -> Unit:
        return Unit.of((name, power * exponent) for name, power in self.difference.powers)

    def __str__(self) -> str:
        above = [_factor(name, power) for name, power in self.powers if power > 0]
        below = [_factor(name, -power) for name, power in self.powers if power < 0]
        if not above:
            return "·".join(_factor(name, power) for name, power in self.powers)
        denominator = "" if not below else f"/{below[0]}" if len(below) == 1 else f"/({'·'.join(below)})"
        return "·".join(above) + denominator

    @property
    def has_offset(self) -> bool:
        """Whether this is a temperature on a scale whose zero is not absolute zero."""
        return len(self.powers) == 1 and self.powers[0][0] in _ZERO_IN_KELVIN

    @property
    def difference(self) -> Unit:
        """The unit of an uncertainty, an error or a tolerance of a value in this unit."""
        if not self.has_offset:
            return self
        name, power = self.powers[0]
        return Unit(((f"delta_{name}", power),))

    @property
    def is_difference(self) -> bool:
        return len(self.powers) == 1 and self.powers[0][0].startswith("delta_")

    @property
    def is_proportion(self) -> bool:
        """Whether values in this unit are themselves written in % or ppm."""
        return len(self.powers) == 1 and str(self).startswith(("%", "‰", "pp"))

    @property
    def has_angle(self) -> bool:
        return any(name in _ANGLES for name, _ in self.powers)

    def matches(self, other: Unit) -> bool:
        """Whether the two units have one dimension."""
        return self == other or _size(self.difference)[1] == _size(other.difference)[1]

    def rivals(self, other: Unit) -> bool:
        """Whether the other has this one's dimension, and is more than another spelling of it."""
        if self.difference == other.difference or not self.matches(other):
            return False
        return not (self.is_proportion and other.is_proportion and _size(self) == _size(other))

    def in_pint(self) -> Any:
        return _in_pint(registry(), self.powers)


ONE = Unit()
KELVIN = Unit((("kelvin", 1),))
CELSIUS = Unit((("degree_Celsius", 1),))
PERCENT = Unit((("percent", 1),))


def _factor(name: str, power: float) -> str:
    symbol = SYMBOLS.get(name, name)
    if power == 1:
        return symbol
    return symbol + (str(power).translate(TO_SUPERSCRIPT) if isinstance(power, int) else f"^{power!r}")


@lru_cache(maxsize=1024)
def _in_pint(units: Any, powers: tuple[tuple[str, float], ...]) -> Any:
    for name, _ in powers:
        if name in _DEFINITIONS and name not in units:
            units.define(f"{name} = {_DEFINITIONS[name]}")
    return units.Unit(units.UnitsContainer({units.get_name(name): power for name, power in powers}))


@lru_cache(maxsize=1024)
def _size(unit: Unit) -> tuple[float, frozenset[tuple[str, float]]]:
    """A unit's size in pint's root units, and its dimension."""
    try:
        root = registry().Quantity(1.0, unit.in_pint()).to_root_units()
    except OverflowError:
        raise InputError(f"the unit {unit} is too large to convert. Check its powers.") from None
    return float(root.magnitude), frozenset(root.dimensionality.items())


def _describe(unit: Unit) -> str:
    return f"a value in {unit}" if unit else "a number with no unit"


def _refuse_unlike(source: Unit, target: Unit) -> None:
    names = [{name for name, _ in unit.powers} for unit in (source, target)]
    if not source.matches(target):
        remedy = f"Give it in {target} or a unit of the same kind." if target else "Give it with no unit."
        if (names[0] | names[1]) & {"coulomb", "farad"}:
            remedy += " C and F are the coulomb and the farad: write °C or °F for a temperature."
        raise InputError(f"{_describe(source)} has the wrong dimension for {_describe(target)}. {remedy}")
    datums = {name.partition("_")[0] for name in names[0] | names[1]}
    if {"gauge", "absolute"} <= datums:
        raise InputError(
            f"{source} and {target} differ by the atmospheric pressure, which is not known here. "
            "Give both as gauge pressures or both as absolute ones."
        )
    if bool(names[0] & _ANGLES) != bool(names[1] & _ANGLES) and _size(source)[1] == {("[time]", -1)}:
        raise InputError(
            f"{source} and {target} differ by 2π when one counts turns and the other an angle. "
            "Give both as frequencies or both as angular speeds."
        )


@lru_cache(maxsize=1024)
def scale(source: Unit, target: Unit) -> float:
    """The factor that takes a difference from one unit to another."""
    source, target = source.difference, target.difference
    if source == target:
        return 1.0
    _refuse_unlike(source, target)
    sizes = _size(source)[0], _size(target)[0]
    if not all(1e-150 < size < 1e150 for size in sizes):
        raise InputError(f"{source} cannot be converted to {target}. Check the powers of the units.")
    # Fifteen digits drop the noise of pint's arithmetic, which differs between its versions.
    return float(f"{sizes[0] / sizes[1]:.15g}")


def convert(magnitude: Any, source: Unit, target: Unit) -> Any:
    """A value in another unit. A temperature keeps its place on the scale, and a difference stays one."""
    factor = scale(source, target)
    if factor != 1:
        magnitude = magnitude * factor
    if source == target or source.is_difference or target.is_difference:
        return magnitude
    shift = _zero(source) - _zero(target)
    return magnitude + float(f"{shift * scale(KELVIN, target):.13g}") if shift else magnitude


def _zero(unit: Unit) -> float:
    return _ZERO_IN_KELVIN[unit.powers[0][0]] if unit.has_offset else 0.0


def is_temperature(unit: Unit) -> bool:
    """Whether values in this unit are temperatures, whose zero is no natural origin of a scale."""
    return unit.has_offset or unit == KELVIN
