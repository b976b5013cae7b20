"""What the register keeps of one certificate, and how it is read from a file."""

import datetime
import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel, ValidationError

from metrocal import limits
from metrocal.errors import InputError
from metrocal.files.attachments import RECORD, Unpacker, attachments, opened
from metrocal.record import Certificate, Item, Party, Source, Standard
from metrocal.storage import parse_json, read_bytes

SUFFIXES = (".pdf", ".json", ".xml")  # of the files that hold a whole record, the most useful first


@dataclass(frozen=True)
class Entry:
    """An issued certificate. `due` is the date of recalibration that was agreed, if any was.

    `files` are its PDF, its record and its DCC, by their paths from the folder.
    """

    number: str
    laboratory: str
    customer: str
    item: str
    serial: str | None
    tag: str | None
    calibrated: datetime.date | None
    issued: datetime.date | None
    due: datetime.date | None
    verdict: str | None
    simulated: bool
    replaces: str | None
    replaced_by: str | None
    digest: str
    files: tuple[str, ...]

    def to_dict(self) -> dict[str, object]:
        return {
            name: each.isoformat() if isinstance(each, datetime.date) else each
            for name, each in vars(self).items()
        }


class _Conformity(BaseModel):
    verdict: str


class _Laboratory(BaseModel):
    name: str | None = None


class About(BaseModel):
    """The part of a record that is needed here."""

    certificate: Certificate
    laboratory: _Laboratory
    customer: Party
    item: Item
    simulated: bool = False
    standards: tuple[Standard, ...] = ()
    conformity: _Conformity | None = None
    inputs: tuple[Source, ...] = ()

    def every_standard(self, standards: Sequence[Standard] | None = None) -> Iterator[Standard]:
        for standard in self.standards if standards is None else standards:
            yield standard
            yield from self.every_standard(standard.chain)


class ReadCertificate(NamedTuple):
    """`digest` is that of the record, and `of_the_file` that of the whole file."""

    about: About
    digest: str
    of_the_file: str


def _record_in(data: bytes, suffix: str) -> bytes | None:
    if suffix == ".json":
        start = data[:4096].replace(b"\0", b"")
        return data if b'"certificate"' in start and b'"procedure"' in start else None
    if RECORD.encode() not in data:
        return None
    if suffix == ".xml":
        from metrocal.files.traceability import record_in_a_dcc

        return record_in_a_dcc(data)
    with opened(data) as pdf:
        return attachments(pdf, Unpacker())[RECORD] if RECORD in pdf.attachments else None


def read_certificate(path: Path) -> ReadCertificate | None:
    """None for a draft, and for a file that is no certificate. One that is, and is damaged, is an error."""
    data = read_bytes(path, limits.UNPACKED_BYTES)
    if (record := _record_in(data, path.suffix.lower())) is None:
        return None
    try:
        about = About.model_validate(json.loads(record) if record.startswith(b"{") else parse_json(record))
    except (ValidationError, ValueError, RecursionError):
        raise InputError("its record is not whole. Restore the file.") from None
    if about.certificate.draft or not (about.certificate.number and about.certificate.issued):
        return None
    return ReadCertificate(about, hashlib.sha256(record).hexdigest(), hashlib.sha256(data).hexdigest())
