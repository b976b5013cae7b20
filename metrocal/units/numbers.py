"""Numbers as people write them: either decimal mark, thousands marks, typographic signs."""

import math
import re

from metrocal.errors import InputError, quoted

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
FROM_SUPERSCRIPT = str.maketrans(SUPERSCRIPTS, "0123456789-+")
TO_SUPERSCRIPT = str.maketrans("0123456789-+", SUPERSCRIPTS)

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u202f\t", " ")
    | dict.fromkeys("\u2212\u2010\u2011\u2012\u2013", "-")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | {"\u2019": "'"}
)
_EXPONENT = rf"[eE][+-]?[0-9]+| ?[×x] ?10(?:\^[+-]?[0-9]+|[{SUPERSCRIPTS[-2:]}]?[{SUPERSCRIPTS[:10]}]+)"

# Loose on purpose: it finds where a number ends, and read_number then judges it.
NUMBER = (
    rf"[+-]? ?[.,]?[0-9](?:[0-9.,']| (?=[0-9]{{3}}(?![0-9]))|(?<= [0-9]{{3}}) "
    rf"(?=[0-9]+(?![0-9/])))*(?:{_EXPONENT})?"
)


def _grammar(mark: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<group>[{thousands}' ])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*"
    fraction = r"(?:[0-9]{3} )+[0-9]{1,4}|[0-9]*"
    return re.compile(
        rf"(?P<sign>[+-]?) ?(?=[{mark}]?[0-9])(?P<whole>[0-9]*|{grouped})"
        rf"(?:[{mark}](?P<fraction>{fraction}))?(?P<exponent>{_EXPONENT})?"
    )


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_PLAIN = {mark: re.compile(rf"-?[0-9]{{1,20}}(?:[{mark}][0-9]{{1,30}})?") for mark in ".,"}


def tidy(text: str) -> str:
    """Text with plain spaces and minus signs in place of the typographic ones."""
    return (text if text.isascii() and "\t" not in text else text.translate(_TYPOGRAPHY)).strip()


def with_mark(text: str, mark: str) -> float | None:
    """The number that tidy `text` is when `mark` is the decimal mark, or None when it is not one."""
    if _PLAIN[mark].fullmatch(text):  # as nearly every cell of a long recording is
        return float(text.replace(",", "."))
    match = _GRAMMARS[mark].fullmatch(text)
    if not match or (match["group"] in (".", ",") and match["exponent"]):
        return None
    whole = re.sub(r"\D", "", match["whole"]) if match["group"] else match["whole"]
    fraction = (match["fraction"] or "").replace(" ", "")
    exponent = re.sub(r"^[eE]|.*?10\^?", "", match["exponent"] or "e0", count=1).translate(FROM_SUPERSCRIPT)
    value = float(f"{match['sign']}{whole or 0}.{fraction}e{exponent}")
    underflow = value == 0 and (whole + fraction).strip("0")
    return value if math.isfinite(value) and not underflow else None


def is_number(text: str) -> bool:
    return (
        _PLAIN["."].fullmatch(text) is not None
        or with_mark(text, ".") is not None
        or with_mark(text, ",") is not None
    )


def mark_shown(text: str) -> str | None:
    """The decimal mark that tidy `text` proves, when it is a number with only one of the two."""
    point, comma = with_mark(text, "."), with_mark(text, ",")
    if (point is None) == (comma is None):
        return None
    return "," if point is None else "."


def read_number(text: str, decimal: str | None = None) -> float:
    """Read one number.

    Only 1.234 and 1,234 can be read two ways. The first is a decimal unless the writer is known to
    use commas (`decimal` is ","), or may do so ("?"); the second is a decimal only for one who is known
    to. Neither is ever taken for thousands.
    """
    text = tidy(text)
    point, comma = with_mark(text, "."), with_mark(text, ",")
    if point is None or comma is None or point == comma:
        value = comma if point is None else point
        if value is None:
            raise InputError(f"{quoted(text)} is not a number. Write it as 1.23 or 1,23.")
        return value
    mark = decimal or "."
    if mark in text:
        return point if mark == "." else comma
    small, large = sorted((point, comma), key=abs)
    raise InputError(
        f"{quoted(text)} can be read as {small:g} or as {large:.0f}. Write {text}0 for the first, "
        f"or {large:.0f} for the second."
    )
