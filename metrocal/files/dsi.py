"""Units in the notation of the Digital System of Units (D-SI), as a Digital Calibration Certificate has
them.
"""

import re

from metrocal.errors import InputError, quoted
from metrocal.units.reading import read_unit, stored_unit
from metrocal.units.unit import ONE, Unit, registry
from metrocal.units.vocabulary import NAMES

_PREFIXES = (
    "tera",
    "giga",
    "mega",
    "kilo",
    "hecto",
    "deca",
    "deci",
    "centi",
    "milli",
    "micro",
    "nano",
    "pico",
    "femto",
)
_SAME = (
    "gram second ampere kelvin mole candela hertz newton pascal joule watt coulomb volt farad ohm siemens "
    "weber tesla "
    "henry lumen lux becquerel gray sievert radian steradian minute hour day degree arcminute arcsecond bar "
    "percent ppm"
)
_TO_DSI = {name: name for name in _SAME.split()} | {
    "meter": "metre",
    "liter": "litre",
    "metric_ton": "tonne",
    "electron_volt": "electronvolt",
    "millimeter_Hg": "mmHg",
    NAMES["%RH"]: "percent",
    NAMES["%UR"]: "percent",
    NAMES["dB"]: "decibel",
    "delta_degree_Celsius": "degreecelsius",
    "degree_Celsius": "degreecelsius",
}
_FROM_DSI = {dsi: name for name, dsi in reversed(_TO_DSI.items())}
_COHERENT = ("Pa", "N", "N·m", "W", "m/s", "m³/s", "Hz", "A·s", "Pa·s")


def _word(name: str) -> str | None:
    if name == "kilogram":
        return "\\kilogram"
    for prefix in ("", *_PREFIXES):
        if name.startswith(prefix) and (dsi := _TO_DSI.get(name.removeprefix(prefix))):
            return f"\\{prefix}\\{dsi}" if prefix else f"\\{dsi}"
    return None


def _coherent(single: Unit) -> Unit:
    if "Fahrenheit" in single.powers[0][0]:
        return read_unit("°C")
    for symbol in _COHERENT:
        if single.matches(read_unit(symbol)):
            return read_unit(symbol)
    base = registry().Quantity(1.0, single.in_pint()).to_base_units()
    return Unit.of((name, power) for name, power in base.unit_items() if _word(name))


def outside_si(unit: Unit) -> str:
    """D-SI marks such a unit with a bar. In a list, a space would end it."""
    return "|" + str(unit).replace(" ", "")


def to_dsi(unit: Unit) -> tuple[Unit, str]:
    """The unit itself where D-SI has it, or else the nearest SI one, into which values must be converted;
    and its text.
    """
    if unit.is_scale or unit.is_at_reference_conditions:
        return unit, outside_si(unit)
    if not all(_word(name) for name, _ in unit.powers):
        parts = [
            (Unit(((name, 1),)) if _word(name) else _coherent(Unit(((name, 1),))), power)
            for name, power in unit.powers
        ]
        if len(parts) == 1 and parts[0][1] == 1:
            unit = parts[0][0]
        else:
            unit = Unit.of(each for part, power in parts for each in (part**power).powers)
    words = (f"{_word(name)}" + ("" if power == 1 else f"\\tothe{{{power}}}") for name, power in unit.powers)
    return unit, "".join(words) or "\\one"


def from_dsi(text: str) -> Unit:
    unknown = InputError(
        f"{quoted(text)} is not a D-SI unit that metrocal knows. Give this standard's corrections as a table."
    )
    if text.startswith("|"):
        return stored_unit(text[1:])
    tokens = re.findall(r"\\([a-zA-Z]+)(?:\{(-?\d{1,2}(?:\.\d+)?)\})?", text)
    if "".join(f"\\{word}" + (f"{{{power}}}" if power else "") for word, power in tokens) != text or not tokens:
        raise unknown
    powers: list[tuple[str, float]] = []
    prefix, sign = "", 1
    for word, power in tokens:
        if word in _PREFIXES and not prefix:
            prefix = word
        elif word == "per" and sign > 0:
            sign = -1
        elif word == "tothe" and power and powers:
            powers[-1] = (powers[-1][0], powers[-1][1] * float(power))
        elif word in _FROM_DSI or word == "kilogram":
            powers.append((prefix + _FROM_DSI.get(word, word), sign))
            prefix = ""
        elif word != "one":
            raise unknown
    if prefix or any(name not in registry() and name not in NAMES.values() for name, _ in powers):
        raise unknown
    if len(powers) == 1 and powers[0][1] == 1:
        return read_unit("°C") if "Celsius" in powers[0][0] else Unit.of(powers)
    return Unit.of(powers) if powers else ONE
