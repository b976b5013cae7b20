"""What the pages of a PDF show: their text in the order in which it is drawn, and a digest of all that is
drawn.

Certificates must verify for as long as they are kept, so this depends on no library's guesses about
spacing or reading order. White space is left out altogether.
"""

import hashlib
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

import pikepdf

from metrocal.errors import InputError
from metrocal.files.attachments import Unpacker

_DEEPEST = 40
_NOT_DRAWN = {"/Parent", "/Annots", "/StructParents", "/Tabs", "/Length", "/Filter", "/DecodeParms"}


class Shown(NamedTuple):
    text: str
    sha256: str


def squeezed(text: str) -> str:
    return "".join(text.split()).replace("\u00ad", "")


def _letters(shown: pikepdf.Object, characters: Mapping[int, str]) -> Iterator[str]:
    """Of a string of two-byte codes, or of an array of them with the gaps between."""
    for piece in shown if isinstance(shown, pikepdf.Array) else [shown]:
        if not isinstance(piece, int | Decimal) and isinstance(piece, pikepdf.String):
            codes = bytes(piece)
            for at in range(0, len(codes), 2):
                yield characters.get(int.from_bytes(codes[at : at + 2]), "\ufffd")


class _Reader:
    def __init__(self, unpacker: Unpacker) -> None:
        self._unpacker = unpacker
        self._digests: dict[tuple[int, int], str] = {}
        self._maps: dict[tuple[int, int], dict[int, str]] = {}
        self._forms = 0

    def digest(self, item: object, depth: int = 0) -> str:
        """Of an object and all that it refers to, whatever their numbers and their packing in this file."""
        if depth > _DEEPEST:
            raise InputError(
                "a page is nested too deeply to be one of metrocal's. Use the file as it was issued."
            )
        if isinstance(item, int | Decimal | float):
            return repr(float(item))
        if not isinstance(item, pikepdf.Dictionary | pikepdf.Stream | pikepdf.Array):
            return repr(bytes(item) if isinstance(item, pikepdf.String) else str(item))
        key = item.objgen if item.is_indirect else None
        if key in self._digests:
            return self._digests[key]
        if key:
            self._digests[key] = "again"
        if isinstance(item, pikepdf.Array):
            parts = [self.digest(inner, depth + 1) for inner in item]
        else:
            parts = [
                name + self.digest(item[name], depth + 1)
                for name in sorted(item.keys())
                if name not in _NOT_DRAWN
            ]
        content = self._unpacker.read(item) if isinstance(item, pikepdf.Stream) else b""
        found = hashlib.sha256(" ".join(parts).encode() + content).hexdigest()
        if key:
            self._digests[key] = found
        return found

    def _characters(self, font: pikepdf.Object) -> dict[int, str]:
        if font.objgen not in self._maps:
            table = (
                self._unpacker.read(font.ToUnicode).partition(b"beginbfchar")[2]
                if "/ToUnicode" in font
                else b""
            )
            pairs = re.findall(rb"<([0-9a-fA-F]{4})>\s*<((?:[0-9a-fA-F]{4})*)>", table)
            self._maps[font.objgen] = {
                int(code, 16): bytes.fromhex(text.decode()).decode("utf-16-be", "replace")
                for code, text in pairs
            }
        return self._maps[font.objgen]

    def text(
        self, drawing: pikepdf.Object | pikepdf.Page, resources: pikepdf.Object, depth: int = 0
    ) -> Iterator[str]:
        self._forms += 1
        if depth > _DEEPEST or self._forms > 200_000:
            raise InputError(
                "a page draws too many forms to be one of metrocal's. Use the file as it was issued."
            )
        characters: dict[int, str] = {}
        for instruction in pikepdf.parse_content_stream(drawing, "Tf Tj TJ ' \" Do"):
            operands, operator = instruction.operands, str(instruction.operator)
            if operator == "Tf":
                characters = self._characters(resources.Font[str(operands[0])])
            elif operator == "Do":
                form = resources.XObject[str(operands[0])]
                if form.get("/Subtype") == "/Form":
                    yield from self.text(form, form.get("/Resources", resources), depth + 1)
            else:
                yield from _letters(operands[-1], characters)


def read_pages(pdf: pikepdf.Pdf, unpacker: Unpacker) -> list[Shown]:
    reader = _Reader(unpacker)
    digests = [reader.digest(page.obj) for page in pdf.pages]  # first, so that every stream has been measured
    return [
        Shown(squeezed("".join(reader.text(page, page.obj.Resources))), digest)
        for page, digest in zip(pdf.pages, digests, strict=True)
    ]
