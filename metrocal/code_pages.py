"""Bytes as text, however Notepad or a spreadsheet saved them."""

import codecs
import re
from contextlib import suppress

from metrocal.errors import InputError, quoted

# Excel's "CSV (MS-DOS)" and "CSV (Macintosh)", in western Europe and the Americas.
_NAMED = {"ms-dos": "cp850", "macintosh": "mac-roman"}
_CODE_PAGE = re.compile(
    r"cp\d+|mac-[\w-]+|iso8859-\d+|koi8-\w|utf-(8|16|32)[\w-]*|ascii|shift_jis|gbk|big5|euc_\w+"
)
_COMMON_LETTERS = "áàâãäçéèêëíîïñóôõöúùûüß"
_AROUND = re.compile(r"(?=(.)([^\x00-\x7f])(.))", re.S)
_SAMPLE = 200_000


def _oddness(before: str, character: str, after: str) -> float:
    """How unlikely a character is in western text between these two, from 0 to 1."""
    if character in "°º":
        is_usual = (
            after in "CFK" or before.isdigit() or before in "Nn" or not (before + after).strip(" ([/,;)]")
        )
        return 0.0 if is_usual else 1.0 if before.isalpha() and after.isalpha() else 0.3
    if character == "ª":
        return 0.0 if before.isdigit() else 0.5
    if character == "µ":
        return 1.0 if before.isalpha() else 0.0
    if character in "²³":
        return 0.0 if before.isalpha() and not after.isalpha() else 1.0
    if character.isalpha() and character not in "ˆƒ":
        breaks_case = before.islower() if character.isupper() else after.isupper()
        if breaks_case or (character.isupper() and before.isalpha() and after.islower()):
            return 1.0
        return 0.0 if character.lower() in _COMMON_LETTERS else 0.4
    if before.isalpha() and after.isalpha():
        return 0.2 if character in "’·–" else 0.6 if character == "\xa0" else 1.0
    return 0.0 if character in "±×·–—‘’“”‰€§®™…\xa0" else 0.6


def _unlikeness(data: bytes, encoding: str) -> float:
    text = f" {data[:_SAMPLE].decode(encoding, errors='replace')} "
    return sum(_oddness(*three) + (three[1] == "\ufffd") for three in _AROUND.findall(text))


def _refuse_another_code_page(data: bytes, remedy: str) -> None:
    name = min(_NAMED, key=lambda each: _unlikeness(data, _NAMED[each]))
    if _unlikeness(data, _NAMED[name]) < 0.6 * _unlikeness(data, "cp1252") - 0.3:
        raise InputError(f"its accents suggest the code page of {name.upper()}. {remedy.format(name=name)}")


def _stated(encoding: str) -> str:
    with suppress(LookupError, ValueError, TypeError, AttributeError):
        name = codecs.lookup(_NAMED.get(encoding.lower(), encoding)).name
        if _CODE_PAGE.fullmatch(name):
            return name
    raise InputError(
        f'encoding: {quoted(encoding)} is not known. Give "ms-dos", "macintosh", or a code page like "cp1252".'
    )


def _candidates(data: bytes, remedy: str) -> list[str]:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ["utf-32"]
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ["utf-16"]
    if data[:200].count(0) > len(data[:200]) / 4:
        return ["utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"]
    if data.startswith(codecs.BOM_UTF8) or re.search(rb"[\xc2\xc3][\xa0-\xbf]", data):
        return ["utf-8"]  # damaged UTF-8 must not pass for Windows-1252
    with suppress(UnicodeError):
        data.decode("utf-8")
        return ["utf-8"]
    if b"\x00" not in data:
        _refuse_another_code_page(data, remedy)
    return ["cp1252"]


def decode(data: bytes, encoding: str | None = None, *, has_setting: bool = False) -> str:
    """UTF-8 or UTF-16 with or without a mark, or else Windows-1252, unless the `encoding` is stated.

    With `has_setting`, an error says that it can be.
    """
    remedy = (
        'Set encoding = "{name}", or "cp1252" if it is from Windows.' if has_setting else "Save it as UTF-8."
    )
    for name in _candidates(data, remedy) if encoding is None else [_stated(encoding)]:
        with suppress(UnicodeError):
            text = data.decode(name).rstrip("\x00\x1a")
            if "\x00" not in text:
                return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff")
    tried = encoding or "UTF-8, UTF-16 or Windows-1252"
    raise InputError(
        f"this is not text in {tried}. Save it as UTF-8{', or set encoding' if has_setting else ''}."
    )
