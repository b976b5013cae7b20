"""A PDF grows by updates at its end. After its first signature, they may add only further signatures, time
stamps and validation data. This needs no cryptography: it compares what each revision holds.
"""

import hashlib
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

import pikepdf

from metrocal.certificate.additions import fields_of, is_signature_field
from metrocal.errors import InputError

_END = re.compile(rb"startxref\s+(\d+)\s+%%EOF(?:\r\n|\r|\n)?")
_MOST_REVISIONS = 100
_FOR_SIGNING = {"/AcroForm", "/DSS", "/Extensions", "/Perms", "/Version", "/Metadata"}
_OF_A_WIDGET = {"/Annots", "/Tabs"}
_BACK = {"/P", "/Parent", "/Reference"}  # from a field to the whole document
_SIZES = {"/MediaBox", "/CropBox", "/BleedBox", "/TrimBox", "/ArtBox"}
_DESCRIPTIONS = ("dc:title", "dc:creator", "dc:description", "pdf:Keywords")

Snapshot = dict[tuple[int, int], str]


def _written(item: object, pending: list[pikepdf.Object]) -> str:
    """An object as text. Those that it refers to are named, and go to `pending`."""
    if isinstance(item, pikepdf.Object) and item.is_indirect:
        pending.append(item)
        return str(item.objgen)
    return _content(item, (), pending)


def _entry(key: str, value: object, pending: list[pikepdf.Object]) -> str:
    if key in _SIZES and isinstance(value, pikepdf.Array):  # a tool that writes a page again may round them
        return " ".join(f"{float(each):.2f}" for each in value)
    return _written(value, pending)


def _content(item: object, left_out: Collection[str], pending: list[pikepdf.Object]) -> str:
    if isinstance(item, pikepdf.Array):
        return f"[{' '.join(_written(each, pending) for each in item)}]"
    if isinstance(item, pikepdf.Dictionary | pikepdf.Stream):
        keys = sorted(set(item.keys()) - set(left_out))
        entries = " ".join(f"{key} {_entry(key, item.get(key), pending)}" for key in keys)
        data = item.read_raw_bytes() if isinstance(item, pikepdf.Stream) else b""
        return f"<<{entries}>>{hashlib.sha256(data).hexdigest() if data else ''}"
    if isinstance(item, Decimal):
        return f"{item.normalize():f}."  # readers refuse 8.0 where 8 is due
    return repr(item.unparse(resolved=True) if isinstance(item, pikepdf.Object) else item)


def _snapshot(start: pikepdf.Object, always: Collection[str], own: dict[tuple[int, int], set[str]]) -> Snapshot:
    """All that `start` leads to, less the keys that are left out `always`, and those of single objects."""
    found: Snapshot = {}
    pending = [start]
    while pending:
        item = pending.pop()
        if item.objgen not in found:
            found[item.objgen] = _content(item, own.get(item.objgen, always), pending)
    return found


@dataclass(frozen=True)
class Seal:
    """A signature or a time stamp: the end of the bytes that it signs, its field, and its pages."""

    end: int
    field: Snapshot
    pages: list[int]


@dataclass(frozen=True)
class Revision:
    """`content` is all that must not change. `seals` has each signature's field by its object;
    `signing` is all that may be added to."""

    end: int
    content: tuple[Snapshot, list[Snapshot], list[str]]
    seals: dict[tuple[int, int], Seal]
    signing: list[Snapshot]


def _descriptions(pdf: pikepdf.Pdf) -> list[str]:
    stated = pdf.open_metadata()
    about = pdf.trailer.get("/Info", pikepdf.Dictionary())
    return [
        *(str(stated.get(key)) for key in _DESCRIPTIONS),
        *(str(about.get(key)) for key in ("/Title", "/Author", "/Subject", "/Keywords", "/CreationDate")),
    ]


def _signed_end(field: pikepdf.Object) -> int | None:
    value = field.get("/V")
    if not isinstance(value, pikepdf.Dictionary) or "/ByteRange" not in value:
        return None
    return int(value.ByteRange[-2]) + int(value.ByteRange[-1])


def is_signed(pdf: pikepdf.Pdf) -> bool:
    return any(_signed_end(field) is not None for field in fields_of(pdf))


def _seal(field: pikepdf.Object, pdf: pikepdf.Pdf) -> Seal:
    whole = _snapshot(field, _BACK, {})
    pages = [
        number
        for number, page in enumerate(pdf.pages, 1)
        if any(note.objgen in whole for note in page.obj.get("/Annots", ()))
    ]
    return Seal(_signed_end(field) or 0, whole, pages)


def _revision(pdf: pikepdf.Pdf, end: int) -> Revision:
    left_out = {page.obj.objgen: _OF_A_WIDGET for page in pdf.pages} | {pdf.Root.objgen: _FOR_SIGNING}
    notes = (note for page in pdf.pages for note in page.obj.get("/Annots", ()))
    links = [_snapshot(note, _BACK | {"/Dest"}, left_out) for note in notes if not is_signature_field(note)]
    seals = {field.objgen: _seal(field, pdf) for field in fields_of(pdf) if _signed_end(field) is not None}
    signing = [_snapshot(pdf.Root[key], _BACK, {}) for key in ("/AcroForm", "/DSS") if key in pdf.Root]
    return Revision(end, (_snapshot(pdf.Root, (), left_out), links, _descriptions(pdf)), seals, signing)


def _revisions(data: bytes) -> Iterator[Revision]:
    """An embedded PDF has such an end too, but the bytes before that are no whole file."""
    ends = list(_END.finditer(data))
    if len(ends) > _MOST_REVISIONS:
        raise InputError("it has too many updates to be checked. Use the file as it was issued.")
    start = 0
    for end in (end for end in ends if len(ends) > 1):
        if int(end[1]) < start:
            continue
        try:
            with pikepdf.open(io.BytesIO(data[: end.end()]), attempt_recovery=False) as pdf:
                revision = _revision(pdf, end.end())
                is_sound = not pdf.get_warnings()
        except pikepdf.PdfError:
            continue
        if is_sound:
            start = end.end() - 2
            yield revision


def signed_revisions(data: bytes) -> list[Revision]:
    """From the first that has a signature or a time stamp."""
    every = list(_revisions(data))
    return every[next((place for place, each in enumerate(every) if each.seals), len(every)) :]


def changes_after_signing(data: bytes, revisions: list[Revision]) -> Iterator[str]:
    """`revisions` are the signed ones."""
    first_seen = {key: (each.end, seal.end) for each in reversed(revisions) for key, seal in each.seals.items()}
    if not revisions or any(abs(end - signed) > 2 for end, signed in first_seen.values()):
        yield "A signature does not cover its own revision: the file was changed or saved anew after signing."
        return
    last_signed, last = max(signed for _, signed in first_seen.values()), revisions[-1].end
    if len(data) != last_signed and (data[last:].strip(b"\r\n") or last - last_signed <= 2):
        yield "The signature does not cover the whole file: bytes were added after signing."
    for before, after in pairwise(revisions):
        if after.content != before.content:
            yield "Its pages, attachments or description were changed after it was signed."
        elif any(after.seals.get(key) != seal for key, seal in before.seals.items()):
            yield "A signature was removed or changed after it was made."
        elif after.signing == before.signing:
            yield "An update after signing adds no signature, time stamp or validation data."
