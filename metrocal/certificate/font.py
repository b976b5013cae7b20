"""The certificate's font, and the characters that it has."""

import re
import unicodedata
from functools import cache, lru_cache
from html import unescape
from importlib.util import find_spec
from pathlib import Path

from metrocal.errors import InputError, quoted


def font_file(name: str) -> Path:
    """matplotlib carries the DejaVu fonts, so every machine has the same ones."""
    spec = find_spec("matplotlib")
    return (
        Path(spec.origin if spec and spec.origin else "").parent / "mpl-data" / "fonts" / "ttf" / f"{name}.ttf"
    )


@cache
def _advances(name: str) -> dict[str, float]:
    """The width of each character, in ems."""
    from fontTools.ttLib import TTFont

    with TTFont(font_file(name), lazy=True) as font:
        metrics, em = font["hmtx"].metrics, font["head"].unitsPerEm
        return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}


@lru_cache(maxsize=4096)
def width_of(text: str, is_bold: bool = False) -> float:
    """In ems, without kerning."""
    advances = _advances("DejaVuSans-Bold" if is_bold else "DejaVuSans")
    return sum(advances.get(character, 1.0) for character in text)


def _is_in_the_font(character: str) -> bool:
    return character in _advances("DejaVuSans") and character in _advances("DejaVuSans-Bold")


def printable(text: str) -> str:
    """Quoted text, with a question mark for each character that the font lacks."""
    return "".join(each if each.isascii() or _is_in_the_font(each) else "?" for each in text)


def refuse_missing_characters(html: str) -> None:
    text = unescape(re.sub(r"<[^>]*>", "\n", html))
    for character in dict.fromkeys(text):
        if character in "\n\t" or _is_in_the_font(character):
            continue
        line = next(line for line in text.split("\n") if character in line).strip()
        raise InputError(
            f"the certificate's font has no {quoted(character)} (U+{ord(character):04X}, "
            f"{unicodedata.name(character, 'unnamed').lower()}), "
            f"which is in {quoted(line[max(line.index(character) - 30, 0) :])}. Write it another way."
        )
