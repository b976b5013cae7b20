"""The strict reader of units and quantities."""

import re
import sys
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from metrocal import limits
from metrocal.errors import InputError, quoted
from metrocal.units.numbers import FROM_SUPERSCRIPT, NUMBER, SUPERSCRIPTS, read_number, tidy
from metrocal.units.scales import Declared, declarations, declared, in_braces, name_of
from metrocal.units.unit import ONE, Unit, registry, scale
from metrocal.units.vocabulary import EXACT_SPELLINGS, NAMES, REFUSED, SPELLINGS

_LOOKALIKES = str.maketrans(
    {"º": "°", "˚": "°", "℃": "°C", "℉": "°F", "\u2126": "Ω", "\u03bc": "µ", "\u212a": "K", "₂": "2", "ℓ": "L"}
    | dict.fromkeys("⋅•∙×", "·")
)
_JOINED = [
    (re.compile(r"^(L|M|M3|M³|KM)/(S|H|MIN)$"), lambda match: match[0].lower()),  # in a header of capitals
    (
        re.compile(r"(?:° ?|\b(?:deg(?:rees?)?\.?|graus?)[ _]?|\bo(?=C\b))(C|F)(?:elsius|ahrenheit)?\b", re.I),
        r"°\1",
    ),
    (re.compile(r"% ?(RH|UR|r\.h\.|u\.r\.)", re.I), lambda match: "%" + match[1].replace(".", "").upper()),
    (re.compile(r"\b(mm|cm|m|in) (Hg|H2O)\b", re.I), r"\1\2"),
    (re.compile(r"\b(mm?)\.c\.a\.?", re.I), r"\1ca"),
    (re.compile(r"\b(psi|bar|kPa) ?\(([ga])\)"), r"\1\2"),
    (re.compile(r"^(psi|bar|kPa) (?:(g)|(a)(?:bs\.?)?)$"), r"\1\2\3"),
    (
        re.compile(r"\b(k?VA|[kmµunp]?[VA]|[Mkm]?W|[GMkm]?Ω|v)(?:[ _]?\(?(?i:DC|AC|CC|CA|T?RMS)\)?)+(?!\w)"),
        r"\1",
    ),
    (re.compile(r"(?<=[Nfbz])-(?=(?:[mc]?m|ft|in|pol)$)|(?:(?<=^ft)|(?<=^in))-(?=lb|oz)|(?<=W)-(?=h$)"), "·"),
    (re.compile(r"^(lb|oz)s?[·. *](ft|in|pol)$|^(ft|in|pol)[·. *](lb|oz)s?$"), r"\1\4f·\2\3"),  # a torque
    (re.compile(r"^lb/pol(?=[2²]$)"), "lbf/pol"),
    (re.compile(r"\b([NS])m[3³]"), r"{\1m³}"),
]
_SYMBOL = re.compile(rf"(?i:(?:mm|cm|m|in)H2O)|[%°‰′″]?[^\W\d{SUPERSCRIPTS}]+|[%°‰′″]|1(?![0-9])")
_POWER = re.compile(
    rf" ?(?:\^|\*\*) ?(?:\((-?\d+(?:\.\d+)?)\)|(-?\d+(?:\.\d+)?))|(-?\d+)|(⁻?[{SUPERSCRIPTS[:10]}]+)", re.A
)
_BRACED = re.compile(r"\{([^{}\x00-\x1f]{1,40})\}")
_STORED_FACTOR = re.compile(rf"[^·/()^{SUPERSCRIPTS}]+")
_OPERATOR = re.compile(r" *([/·*.]) *| +")
_LEADING_NUMBER = re.compile(rf"({NUMBER}) *(.*)", re.S)
_CONCISE = re.compile(r"\(([0-9]+(?:[.,][0-9]+)?)\)([eE][+-]?[0-9]{1,3})? *(.*)", re.S)
_PLUS_MINUS = re.compile(r"±|\+/-|\+-")


_UNKNOWN = "Write its SI symbol, or its English name in full; or list it among the laboratory's scales."


class WrittenQuantity(NamedTuple):
    value: float
    unit: Unit
    u: float | None = None  # from the concise form, 1.234(5)


def read_unit(text: str) -> Unit:
    """A unit such as kPa, m3/h, kgf/cm², /K or J/(kg·K). Text in braces, as in {CFU}/mL, is a scale."""
    unit = _read(text, allowed := declared())
    if unit.is_at_reference_conditions and not (allowed.reference_conditions or allowed.anything):
        raise InputError(
            f"{quoted(text)} is at reference conditions, and those differ between trades (0, 15, 20 or 25 °C). "
            "In a job, state them: reference_temperature and reference_pressure, under [conditions]."
        )
    return unit


def stored_unit(text: str) -> Unit:
    """A unit as a record or a curve holds it, with whichever scales its job declared."""
    with declarations(Declared(anything=True)):
        try:
            return read_unit(text)
        except InputError:
            return read_unit(
                _STORED_FACTOR.sub(lambda word: word[0] if is_unit(word[0]) else f"{{{word[0]}}}", text)
            )


@lru_cache(maxsize=1024)
def _read(text: str, allowed: Declared) -> Unit:
    limits.at_most(len(text), limits.QUANTITY_CHARACTERS, "the length of the unit", "Write it shorter.")
    clean = tidy(text).translate(_LOOKALIKES)
    if clean in ("", "-", "dimensionless"):
        return ONE
    clean = in_braces(clean, allowed.scales)
    for pattern, joined in _JOINED:
        clean = pattern.sub(joined, clean)  # type: ignore[call-overload]
    if clean.count("(") > 10:
        raise _malformed(text)
    unit, rest = _product("1" + clean if clean.startswith("/") else clean, text)
    if rest or any(abs(power) > 40 for _, power in unit.powers):
        raise _malformed(text)
    return unit


@lru_cache(maxsize=4096)
def _is_unit(text: str, allowed: Declared) -> bool:
    try:
        return bool(_read(text, allowed)) or text == "-"
    except InputError:
        return False


def is_unit(text: str) -> bool:
    return _is_unit(text, declared())


def _malformed(text: str) -> InputError:
    return InputError(f"{quoted(text)} is not a unit. Write it like kPa, m3/h or J/(kg·K).")


def _product(rest: str, text: str) -> tuple[Unit, str]:
    unit, rest = _factor(rest, text)
    divided = False
    while rest.strip() and not rest.lstrip().startswith(")"):
        operator = _OPERATOR.match(rest)
        if not operator:
            raise _malformed(text)
        factor, rest = _factor(rest[operator.end() :], text)
        if divided and operator[1] != "/":
            raise InputError(f"{quoted(text)} can be read two ways. Put what follows the / in parentheses.")
        divided = operator[1] == "/"
        unit = unit / factor if divided else unit * factor
    return unit, rest.strip()


def _factor(rest: str, text: str) -> tuple[Unit, str]:
    if rest.startswith("("):
        unit, rest = _product(rest[1:].lstrip(), text)
        if not rest.startswith(")"):
            raise _malformed(text)
        word, rest = "", rest[1:]
    elif braced := _BRACED.match(rest):
        word, rest = "", rest[braced.end() :]
        unit = Unit(((NAMES.get(braced[1]) or name_of(braced[1]), 1),))
    elif symbol := _SYMBOL.match(rest):
        word, rest = symbol[0], rest[symbol.end() :]
        unit = _lookup(word, word + rest[:1].translate(FROM_SUPERSCRIPT))
    else:
        raise _malformed(text)
    if power := _POWER.match(rest):
        exponent = float(next(filter(None, power.groups())).translate(FROM_SUPERSCRIPT))
        # Nm2 is N·m², not (N·m)², so a power on a run-together symbol has two readings.
        if word == "1" or not 0 < abs(exponent) <= 40 or (word and len(unit.powers) > 1):
            raise _malformed(text)
        return unit**exponent, rest[power.end() :]
    return unit, rest


def _lookup(word: str, with_power: str) -> Unit:
    for key in (with_power, word, word.lower()):
        known = key != with_power and (word in NAMES or word in EXACT_SPELLINGS)
        if key in REFUSED and not (known and key != word):
            raise InputError(f"{quoted(key)} {REFUSED[key]}")
    if word == "1":
        return ONE
    for symbol in (word, re.sub("^u", "µ", word)):
        if symbol in NAMES:
            return Unit(((NAMES[symbol], 1),))
        if spelling := EXACT_SPELLINGS.get(symbol) or SPELLINGS.get(symbol.lower()):
            return Unit(((NAMES[spelling], 1),)) if spelling in NAMES else read_unit(spelling)
    if name := _spelt_out(word):
        return Unit(((name, 1),))
    alike = " or ".join(symbol for symbol in NAMES if symbol.lower() == word.lower())
    remedy = f"Did you mean {alike}?" if alike else _UNKNOWN
    raise InputError(f"{quoted(word)} is not a known unit. {remedy}")


@cache
def _names_in_pints_files() -> tuple[str, ...]:
    spec = find_spec("pint")
    folder = Path(spec.origin if spec and spec.origin else "").parent
    text = "".join(path.read_text(encoding="utf-8") for path in folder.glob("*_en.txt"))
    return tuple(re.findall(r"^\s*(\w+)\s*=", text, re.M))


def _may_be_pints(name: str) -> bool:
    """Every heading is tried as a unit, and loading pint to learn that it is none takes half a second."""
    return "pint" in sys.modules or not (names := _names_in_pints_files()) or name.endswith(names)


def _spelt_out(word: str) -> str | None:
    """pint's name for a unit that is written out in full, such as millivolts; never for an abbreviation."""
    if len(word) < 3 or not word.isascii() or not word[0].isalpha():
        return None
    english = re.sub("(met|lit)re", r"\1er", word if "_" in word else word.lower())
    for name in filter(
        _may_be_pints, (word.replace("degC", "degree_Celsius"), english, english.removesuffix("s"))
    ):
        if any(prefix + unit == name for prefix, unit, _ in registry().parse_unit_name(name)):
            return {"revolutions_per_minute": NAMES["rpm"], "decibel": NAMES["dB"]}.get(name, name)
    return None


def split_number(text: str) -> tuple[str, str] | None:
    """The number at the start of `text`, still as text, and what follows it."""
    match = _LEADING_NUMBER.fullmatch(tidy(text))
    return (match[1], match[2]) if match else None


@lru_cache(maxsize=1024)
def read_quantity(text: str, decimal: str | None = None) -> WrittenQuantity:
    """A number and its unit: "26.7 kPa", "0,5 mmHg", "1.234(5) mm"."""
    limits.at_most(len(text), limits.QUANTITY_CHARACTERS, "the length of the quantity", "Write it shorter.")
    if _PLUS_MINUS.search(text):
        raise InputError(
            f"{quoted(text)} does not say whether ± is a standard uncertainty, an expanded one or a limit. "
            "Give the value alone, and u, U with k, or a half-width with its distribution."
        )
    parts = split_number(text)
    if not parts:
        raise InputError(f'{quoted(text)} does not start with a number. Write it like "26.7 kPa".')
    number, rest = parts
    concise = _CONCISE.fullmatch(rest)
    if not concise or re.search("[eEx×]", number):
        return WrittenQuantity(read_number(number, decimal), read_unit(rest))
    digits, exponent = concise[1].replace(",", "."), concise[2] or "e0"
    value = read_number(number, decimal)
    fraction = re.search(r"[.,]([0-9 ]*)$", number)
    places = 0 if "." in digits or not fraction else len(fraction[1].replace(" ", ""))
    shift = int(exponent[1:])
    return WrittenQuantity(
        read_number(f"{value:.{max(places, 17)}f}e{shift}") if shift else value,
        read_unit(concise[3]),
        read_number(f"{digits}e{shift - places}"),
    )


def read_interval(text: str, decimal: str | None = None) -> tuple[float, float | None, Unit]:
    """The middle, the half-width and the unit of "23 ± 1 °C", "(23 ± 1) °C", "23 °C ± 1 K" or "23 °C"."""
    parts = _PLUS_MINUS.split(re.sub(r"^\((.*?)\)", r"\1", tidy(text)), maxsplit=1)
    middle = read_quantity(parts[0], decimal)
    if len(parts) == 1:
        return middle.value, None, middle.unit
    half = read_quantity(parts[1], decimal)
    unit = middle.unit or half.unit
    if half.value < 0:
        raise InputError(f"{quoted(text)} has a negative half-width. Remove its sign.")
    return middle.value, half.value * scale(half.unit or unit, unit), unit
