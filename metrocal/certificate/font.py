"""The certificate's font, and the characters that it has."""

import re
import unicodedata
from functools import cache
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
def _characters() -> frozenset[int]:
    from fontTools.ttLib import TTFont

    with (
        TTFont(font_file("DejaVuSans"), lazy=True) as regular,
        TTFont(font_file("DejaVuSans-Bold"), lazy=True) as bold,
    ):
        return frozenset(regular.getBestCmap()) & frozenset(bold.getBestCmap())


def printable(text: str) -> str:
    """Quoted text, with a question mark for each character that the font lacks."""
    return "".join(c if c.isascii() or ord(c) in _characters() else "?" for c in text)


def refuse_missing_characters(html: str) -> None:
    text = unescape(re.sub(r"<[^>]*>", "\n", html))
    if missing := next(
        (c for c in dict.fromkeys(text) if c not in "\n\t" and ord(c) not in _characters()), None
    ):
        line = next(line for line in text.split("\n") if missing in line).strip()
        raise InputError(
            f"the certificate's font has no {quoted(missing)} (U+{ord(missing):04X}, "
            f"{unicodedata.name(missing, 'unnamed').lower()}), "
            f"which is in {quoted(line[max(line.index(missing) - 30, 0) :])}. Write it another way."
        )
