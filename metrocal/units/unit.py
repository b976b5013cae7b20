"""A unit as plain data, and conversions between units.

pint is asked only for the size and the dimension of a unit, so work that stays in one unit never loads it.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from metrocal.errors import InputError
from metrocal.units.numbers import TO_SUPERSCRIPT
from metrocal.units.scales import family_of, name_of, scale_symbol
from metrocal.units.vocabulary import ADDED, NAMES, SYMBOLS

_ZERO_IN_KELVIN = {"degree_Celsius": Fraction("273.15"), "degree_Fahrenheit": Fraction("459.67") * 5 / 9}
_TURNS = ("hertz", "turns_per_minute", "revolutions_per_minute")
_LARGEST_CORRECTION = 150.0  # kelvin: beside a Celsius value, more than this may well be a temperature
_DEFINITIONS = dict(ADDED.values())
_ANGLES = {"radian", "milliradian", "microradian", "degree", "arcminute", "arcsecond", "turn"}


def registry() -> Any:
    """pint's application registry, whichever the user has made it."""
    import pint

    units = pint.get_application_registry().get()
    _ = units.Quantity  # until it is first used, it is a stand-in that lacks `in`
    return units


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
        return len(self.powers) == 1 and not self.is_scale and str(self).startswith(("%", "‰", "pp"))

    @property
    def is_scale(self) -> bool:
        """Whether it rests on a scale that has no SI form."""
        return any(scale_symbol(name) for name, _ in self.powers)

    @property
    def is_at_reference_conditions(self) -> bool:
        return any(name.startswith("reference_") for name, _ in self.powers)

    @property
    def is_gauge(self) -> bool:
        return any(name.startswith("gauge_") for name, _ in self.powers)

    @property
    def has_angle(self) -> bool:
        return any(name in _ANGLES for name, _ in self.powers)

    def matches(self, other: Unit) -> bool:
        """Whether the two units have one dimension."""
        return self == other or _size(self.difference)[1] == _size(other.difference)[1]

    def rivals(self, other: Unit) -> bool:
        """Whether the other has this one's dimension, and is more than another spelling of it."""
        if self.difference == other.difference or not self.matches(other) or self._is_of_one_family(other):
            return False
        return not (self.is_proportion and other.is_proportion and _size(self) == _size(other))

    def _is_of_one_family(self, other: Unit) -> bool:
        """As dB(A) and dB are, with no factor between them."""
        return (self.is_scale or other.is_scale) and _size(self) == _size(other)

    def in_pint(self) -> Any:
        return _in_pint(registry(), self.powers)


ONE = Unit()
KELVIN = Unit((("kelvin", 1),))
CELSIUS = Unit((("degree_Celsius", 1),))
PERCENT = Unit((("percent", 1),))


def _factor(name: str, power: float) -> str:
    symbol = scale_symbol(name) or SYMBOLS.get(name, name)
    if power == 1:
        return symbol
    return symbol + (str(power).translate(TO_SUPERSCRIPT) if isinstance(power, int) else f"^{power!r}")


def _define(units: Any, name: str) -> None:
    """Add a unit that pint lacks, after any that it rests on."""
    definition = _DEFINITIONS.get(name)
    if symbol := scale_symbol(name):
        family = family_of(symbol)
        definition = f"[{name}]" if family == symbol else NAMES.get(family) or name_of(family)
    if definition and name not in units:
        for word in definition.split():
            _define(units, word)
        units.define(f"{name} = {definition}")


@lru_cache(maxsize=1024)
def _in_pint(units: Any, powers: tuple[tuple[str, float], ...]) -> Any:
    for name, _ in powers:
        _define(units, name)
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
        if source.is_at_reference_conditions != target.is_at_reference_conditions:
            remedy += " A flow at reference conditions is no volume flow."
        raise InputError(f"{_describe(source)} has the wrong dimension for {_describe(target)}. {remedy}")
    datums = {name.partition("_")[0] for name in names[0] | names[1]}
    if {"gauge", "absolute"} <= datums:
        raise InputError(
            f"{source} and {target} differ by the atmospheric pressure, which is not known here. "
            "Give both as gauge pressures or both as absolute ones."
        )
    variants = [{s for s in map(scale_symbol, own) if s and family_of(s) != s} for own in names]
    if all(variants) and variants[0] != variants[1]:
        raise InputError(f"{source} and {target} are different scales. Give both on one.")
    plain = [own for own in names if not own & _ANGLES]
    counts_turns = any(name.endswith(_TURNS) for own in plain for name in own)
    if len(plain) == 1 and (counts_turns or _size(source)[1] == {("[time]", -1)}):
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
    return _cleaned(sizes[0] / sizes[1])


def _cleaned(factor: float) -> float:
    """Without the noise of pint's arithmetic, where it or its reciprocal is a short decimal."""
    if math.isclose(short := float(f"{factor:.12g}"), factor, rel_tol=2e-15):
        return short
    if math.isclose(reciprocal := float(f"{1 / factor:.12g}"), 1 / factor, rel_tol=2e-15):
        return 1 / reciprocal
    return factor


@lru_cache(maxsize=64)
def _between_scales(source: Unit, target: Unit) -> tuple[Fraction, Fraction]:
    """The exact factor and shift between two units of temperature."""
    sizes = [Fraction(scale(unit, KELVIN)).limit_denominator(10**9) for unit in (source, target)]
    return sizes[0] / sizes[1], (_zero(source) - _zero(target)) / sizes[1]


def convert(magnitude: Any, source: Unit, target: Unit) -> Any:
    """A value in another unit. A temperature keeps its place on the scale, and a difference stays one."""
    factor = scale(source, target)
    is_shifted = source != target and (source.has_offset or target.has_offset)
    if not is_shifted or source.is_difference or target.is_difference:
        return magnitude if factor == 1 else magnitude * factor
    exact, shift = _between_scales(source, target)
    if isinstance(magnitude, float) and math.isfinite(magnitude):  # so that 32 °F is just 0 °C
        return float(Fraction(repr(float(magnitude))) * exact + shift)
    return (magnitude + float(shift / exact)) * float(exact)


def _zero(unit: Unit) -> Fraction:
    return _ZERO_IN_KELVIN[unit.powers[0][0]] if unit.has_offset else Fraction(0)


def may_be_absolute(value: float, unit: Unit, other: float, others_unit: Unit) -> bool:
    """Whether a value in kelvin is large enough to be a temperature. Beside a cryogenic one, a small one is."""
    if unit.has_offset or unit.is_difference:
        return False
    half = convert(other, others_unit, KELVIN) / 2 if others_unit.has_offset else math.inf
    return bool(abs(value) * scale(unit, KELVIN) > min(_LARGEST_CORRECTION, half))


def is_temperature(unit: Unit) -> bool:
    """Whether values in this unit are temperatures, whose zero is no natural origin of a scale."""
    return unit.has_offset or unit == KELVIN
