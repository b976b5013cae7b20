"""Scales that no factor takes to SI, such as pH or Rockwell C, and those that a laboratory declares.

Each is a dimension of its own. Its name for pint spells out its symbol, so a stored unit needs no declaration.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

_PREFIX = "scale_"
_SCALES = {
    "pH": "pH",
    "NTU": "(?i:NTU|UNT)",
    "FNU": "FNU",
    "°Brix": "(?i:[°%]? ?Brix|° ?Bx)",
    "bpm": "(?i:bpm)",
    "%SpO₂": "(?i:% ?SpO2)",
    "%vol": r"(?i:% ?vol\.?|vol\.? ?%|% ?\(?v/v\)?)",
    "%LEL": "% ?LEL",
    "%LIE": "% ?LI[EI]",
    **{f"Shore {kind}": rf"(?i:Shore ?{kind})|Sh ?{kind}" for kind in ("A", "B", "C", "D", "OO", "O")},
    **{f"dB({kind})": rf"(?i:dB) ?(?:\({kind}\)|{kind})" for kind in "ABCZ"},
    **{symbol: symbol for symbol in ("dBm", "dBW", "dBV", "dBu", "dBµV", "HLD")},
}
# Hardness, with or without its load. Each is printed as it was written.
_HARDNESS = r"HR(?:[A-HK]|(?:15|30|45)[NT])W?|H[VK](?: ?\d+(?:[.,]\d+)?)?|HBW?(?: ?[\d.,]+/[\d.,]+)?"
_FAMILIES = {"dB": "dB.+", "HV": "HV.+", "HK": "HK.+", "HBW": "HB.*", "%LEL": "%LIE"}
_ALONE = r"(?<![^\W\d_]|[{{°%])(?:{})(?![\w}}(])"
_PATTERNS = [(re.compile(_ALONE.format(pattern)), f"{{{symbol}}}") for symbol, pattern in _SCALES.items()]
_PATTERNS.append((re.compile(_ALONE.format(_HARDNESS)), r"{\g<0>}"))


class Declared(NamedTuple):
    """What the job at hand allows: its laboratory's scales, and flows at reference conditions.

    In a stored record, which was checked when it was made, `anything` is allowed.
    """

    scales: tuple[str, ...] = ()
    reference_conditions: bool = False
    anything: bool = False


_NOTHING = Declared()
_DECLARED = ContextVar("declared", default=_NOTHING)


def declared() -> Declared:
    return _DECLARED.get()


def declare(allowed: Declared) -> None:
    """It holds to the end of the enclosing `declarations`."""
    _DECLARED.set(allowed)


@contextmanager
def declarations(allowed: Declared = _NOTHING) -> Iterator[None]:
    token = _DECLARED.set(allowed)
    try:
        yield
    finally:
        _DECLARED.reset(token)


def in_braces(text: str, own: tuple[str, ...]) -> str:
    """A unit's text with each scale in braces, as in {Shore A}. `own` are the declared ones."""
    for symbol in sorted(own, key=len, reverse=True):
        text = re.sub(_ALONE.format(re.escape(symbol)), r"{\g<0>}", text)
    for pattern, symbol in _PATTERNS:
        text = pattern.sub(symbol, text)
    return text


def name_of(symbol: str) -> str:
    return _PREFIX + symbol.encode().hex()


def scale_symbol(name: str) -> str | None:
    return bytes.fromhex(name.removeprefix(_PREFIX)).decode() if name.startswith(_PREFIX) else None


def family_of(symbol: str) -> str:
    """The scale in which its differences are stated too: dB for dB(A), and HV for HV10."""
    return next((family for family, members in _FAMILIES.items() if re.fullmatch(members, symbol)), symbol)


def with_symbols(text: str) -> str:
    """What pint printed, with each scale by its symbol."""
    return re.sub(rf"\b{_PREFIX}(?:[0-9a-f]{{2}})+\b", lambda name: scale_symbol(name[0]) or "", text)
