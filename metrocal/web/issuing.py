"""From a job in the folder to its certificate: the next number, the draft, the signature and the lock."""

import datetime
import hashlib
import json
import posixpath
import re
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from metrocal import limits
from metrocal.certificate.signing import Signer, Signing
from metrocal.errors import InputError, located, quoted
from metrocal.issuing.filing import file_certificate
from metrocal.issuing.rendering import Rendered, render, sha256
from metrocal.record import Record
from metrocal.register.index import key_of, number_key
from metrocal.web.documents import as_toml, put, remove, text_at
from metrocal.web.folder import ISSUED, Folder, kind_of
from metrocal.web.thousands import refuse_doubtful_thousands

LEDGER = f"{ISSUED}/numbers.txt"  # so that a number stays taken when its certificate is moved away


@dataclass(frozen=True)
class SigningOptions:
    """How the server was told to sign."""

    token: Path | None = None
    key: str | None = None
    timestamp: str | None = None
    policy: str | None = None

    def signing(self, file: bytes | None, password: str | None) -> Signing:
        if file is None and self.token is None and (self.timestamp or self.policy or password):
            raise InputError("there is no key to sign with. Choose the key's file.")
        if file is not None:
            return Signing(file, password, timestamp=self.timestamp, policy=self.policy)
        return Signing(None, password, self.token, self.key, self.timestamp, self.policy)


def ledger_of(folder: Folder) -> dict[str, str]:
    """The number of each job that was issued here."""
    lines = folder.read(LEDGER).decode(errors="replace").split("\n") if folder.has(LEDGER) else []
    return {job.strip(): number for number, _, job in (line.partition("\t") for line in lines) if job}


def number_issued(folder: Folder, name: str) -> str | None:
    """That of the certificate which this job gave, here or by the command line."""
    if kind_of(name) != "job":
        return None
    entry = folder.register().of_job(sha256(folder.read(name, limits.SETTINGS_BYTES)))
    return entry.number if entry else ledger_of(folder).get(name)


def locked_as(number: str) -> InputError:
    return InputError(f"this job was issued as {quoted(number)}, and is locked. Issue a replacement instead.")


def refuse_if_issued(folder: Folder, name: str) -> None:
    if (number := number_issued(folder, name)) is not None:
        raise locked_as(number)


def next_number(pattern: str, taken: Sequence[str], day: datetime.date) -> str:
    before, counter, after = re.split("(#+)", pattern.replace("{year}", str(day.year)))
    form = re.compile(f"{re.escape(key_of(before) or '')}([0-9]{{1,12}}){re.escape(key_of(after) or '')}")
    last = max((int(match[1]) for each in taken if (match := form.fullmatch(key_of(each) or ""))), default=0)
    following = (f"{before}{each:0{len(counter)}}{after}" for each in count(last + 1))
    in_any_spelling = set(map(number_key, taken))
    return next(number for number in following if number_key(number) not in in_any_spelling)


def _finished(folder: Folder, name: str, *, draft: bool) -> tuple[str, str]:
    """Its number, and its text with that and today's date. A number that the job has already is kept."""
    data, today, register = folder.data(name), datetime.date.today(), folder.register(quickly=draft)
    taken = [*register.numbers(folder.laboratory), *ledger_of(folder).values()]
    number = text_at(data, "certificate", "number") or next_number(folder.preferences().numbers, taken, today)
    with located(f"{name}, certificate.number"):
        if number_key(number) in map(number_key, taken):
            raise InputError(f"the number {quoted(number)} has been issued. Clear it, to take the next number.")
    replaced = register.numbered(text_at(data, "certificate", "replaces", "number"))
    if replaced and replaced.replaced_by:
        raise InputError(
            f"{name}, certificate.replaces.number: {quoted(replaced.number)} has been replaced by "
            f"{quoted(replaced.replaced_by)}. Replace that one instead."
        )
    put(data, ("certificate", "number"), number)
    put(data, ("certificate", "issued"), today)
    remove(data, ("certificate", "draft"))
    if draft:
        put(data, ("certificate", "draft"), True)
    return number, as_toml(data, folder.text(name))


def _rendered(folder: Folder, name: str, text: str, formats: Sequence[str], signed: bool = False) -> Rendered:
    rendered = render(folder.given(name, {posixpath.basename(name): text.encode()}), formats, signed)
    folder.refuse_replaced(Record.from_json(rendered.record).inputs)
    refuse_doubtful_thousands(folder, name)
    return rendered


def _digest(job: bytes, record: Record) -> str:
    """Of all that was typed, whichever number it gets."""
    others = [source.sha256 for source in record.inputs[1:]]
    return hashlib.sha256(job + json.dumps(others).encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Preview:
    number: str
    record: Record
    seen: str
    content: bytes


def preview(folder: Folder, name: str, kind: str) -> Preview:
    """The draft, in one of the formats."""
    refuse_if_issued(folder, name)
    job = folder.read(name)
    number, text = _finished(folder, name, draft=True)
    rendered = _rendered(folder, name, text, [kind])
    record = Record.from_json(rendered.record)
    return Preview(number, record, _digest(job, record), rendered.files[kind])


def issue_job(folder: Folder, name: str, seen: str, signing: Signing, formats: Sequence[str]) -> str:
    """Its number. Only what was `seen` in the preview is issued."""
    with folder.locked(), ExitStack() as stack:
        refuse_if_issued(folder, name)
        signer, before = Signer(signing, stack) if signing else None, folder.read(name)
        number, text = _finished(folder, name, draft=False)
        rendered = _rendered(folder, name, text, ["pdf", "json", *formats], signer is not None)
        if _digest(before, Record.from_json(rendered.record)) != seen:
            raise InputError("the job has changed since this draft was shown. Read the draft again.")
        if signer:
            rendered = replace(rendered, files=rendered.files | {"pdf": signer.sign(rendered.files["pdf"])})
        folder.write(name, text.encode())
        try:
            file_certificate(rendered, number, folder.path(ISSUED), overwrite=False)
        except BaseException:
            folder.write(name, before)
            raise
        earlier = folder.read(LEDGER) if folder.has(LEDGER) else b""
        folder.write(LEDGER, earlier + f"{' '.join(number.split())}\t{name}\n".encode())
        folder.register(quickly=False)
        return number
