"""From a job to the bytes of its certificate. Nothing is written here, so this may run on any worker."""

import datetime
import hashlib
import json
import posixpath
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from metrocal.bench.building import Options
from metrocal.errors import located
from metrocal.files.attachments import RECORD, Unpacker, opened
from metrocal.issuing.calibration import Given
from metrocal.issuing.running import Calibrated

if TYPE_CHECKING:
    from metrocal.certificate.html import Page

FORMATS = {
    "pdf": ".pdf",
    "html": ".html",
    "json": ".json",
    "dcc": ".xml",
    "xlsx": ".xlsx",
    "label": ".label.pdf",
}
MARK = "metrocal.record "  # then the record's digest and the number, in a file that does not embed it
_KINDS = {
    ".toml": "application/toml",
    ".csv": "text/csv",
    ".json": "application/json",
    ".xml": "text/xml",
    ".pdf": "application/pdf",
}


@dataclass(frozen=True)
class Rendered:
    record: bytes
    files: dict[str, bytes]  # by format


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _pdf(made: Calibrated, job: str, html: "Page", stored: bytes, dcc: bytes, signed: bool) -> bytes:
    from metrocal.certificate import dcc as digital
    from metrocal.certificate import proof
    from metrocal.certificate.pages import read_pages
    from metrocal.certificate.pdf import Attachment, archive, conform, render_pdf

    attached = {
        RECORD: Attachment(stored, "application/json", "Data", "Every figure of the calibration, unrounded"),
        digital.NAME: Attachment(dcc, "text/xml", "Alternative", "Digital Calibration Certificate 3.3.0"),
    }
    names = {}
    for path, data in made.files.items():
        name = re.sub(r"[^\w. -]", "_", posixpath.basename(path))
        while name.casefold() in {taken.casefold() for taken in (*attached, proof.NAME)}:
            name = f"input-{name}"
        names[path] = name
        attached[name] = Attachment(
            data,
            _KINDS.get(posixpath.splitext(name)[1].lower(), "application/octet-stream"),
            "Source",
            f"Input: {path}",
        )
    with opened(render_pdf(html.html)) as pdf:
        conform(pdf)
        pages = read_pages(pdf, Unpacker())
        files = {name: sha256(attachment.data) for name, attachment in attached.items()}
        rows = proof.printed_rows(html.rows, pages, made.record)
        listed = proof.Proof(
            format=1, signed=signed, job=job, inputs=names, files=files, pages=pages, rows=rows
        )
        text = json.dumps(listed.model_dump(mode="json", exclude_defaults=True), ensure_ascii=False)
        attached[proof.NAME] = Attachment(
            text.encode(), "application/json", "Supplement", "What the pages show, for metrocal verify"
        )
        return archive(pdf, attached, made.record.certificate.issued or datetime.date.min)


def render(job: Given, formats: Sequence[str], signed: bool) -> Rendered:
    """`signed` says that the caller will sign the PDF, so that a missing signature shows."""
    made, sources = job.run(Options(for_certificate=True))
    record = made.record
    files = {"json": record.to_json().encode()}
    with located(sources.shown(sources.job)):
        if "pdf" in formats:
            from metrocal.certificate.pdf import weasyprint_module

            weasyprint_module()
        if {"pdf", "dcc"} & set(formats):
            from metrocal.certificate.dcc import render_dcc

            files["dcc"] = render_dcc(record)
        if {"pdf", "html"} & set(formats):
            from metrocal.certificate.html import render_html

            page = render_html(record, made.look, sha256(files["json"]))
            files["html"] = page.html.encode()
        if "pdf" in formats:
            files["pdf"] = _pdf(made, sources.job, page, files["json"], files["dcc"], signed)
    return Rendered(files["json"], {name: files[name] for name in formats})
