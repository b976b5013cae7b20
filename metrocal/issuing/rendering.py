"""From a job to the bytes of its certificate. Nothing is written here, so this may run on any worker."""

import datetime
import hashlib
import json
import posixpath
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING
from urllib.parse import quote

from metrocal.bench.building import Options
from metrocal.certificate.raw import raw_tables
from metrocal.errors import InputError, located, quoted
from metrocal.files.attachments import RECORD, Unpacker, opened
from metrocal.issuing.calibration import Given
from metrocal.issuing.running import Calibrated
from metrocal.progress import report_progress
from metrocal.record import Record

if TYPE_CHECKING:
    from metrocal.certificate.html import Page
    from metrocal.certificate.pages import Shown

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


def _refuse_missing_notices(made: Calibrated, pages: Sequence["Shown"]) -> None:
    from metrocal.certificate.language import language
    from metrocal.certificate.pages import squeezed
    from metrocal.certificate.statements import notices

    for notice in notices(made.record, language(made.record.language)):
        if not any(squeezed(notice) in page.text for page in pages):
            raise InputError(f"the pages do not show {quoted(notice)}. In a template, keep view.notices.")


def _pdf(made: Calibrated, job: str, page: "Page", stored: bytes, dcc: bytes, signed: bool) -> bytes:
    from metrocal.certificate import dcc as digital, proof
    from metrocal.certificate.pages import read_pages
    from metrocal.certificate.pdf import Attachment, archive, conform, render_pdf
    from metrocal.certificate.view import rows_of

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
    with opened(render_pdf(*page.for_print())) as pdf:
        report_progress("Checking the pages against the results")
        conform(pdf)
        pages = read_pages(pdf, Unpacker())
        _refuse_missing_notices(made, pages)
        files = {name: sha256(attachment.data) for name, attachment in attached.items()}
        rows = proof.printed_rows(rows_of(made.record, page.view), pages, made.record)
        listed = proof.Proof(
            format=1, signed=signed, job=job, inputs=names, files=files, pages=pages, rows=rows
        )
        text = json.dumps(listed.model_dump(mode="json", exclude_defaults=True), ensure_ascii=False)
        attached[proof.NAME] = Attachment(
            text.encode(), "application/json", "Supplement", "What the pages show, for metrocal verify"
        )
        return archive(pdf, attached, made.record.certificate.issued or datetime.date.min)


def _under_the_symbol(made: Calibrated) -> None:
    """With an accreditation symbol, only results inside the accredited ranges (NIE-CGCRE-009, 11.5.3)."""
    outside = [each for each in made.record.warnings if each.code == "outside-cmc"]
    if "symbol" in made.look and outside:
        title = None if outside[0].section is None else made.record.sections[outside[0].section].title
        whose = f" of {quoted(title)}" if title else ""
        raise InputError(
            f"some results{whose} are outside the ranges of laboratory.cmc, "
            "and cannot stand under the accreditation symbol. Leave those points out, or issue it without the "
            "symbol: accredited = false, under [certificate]."
        )


def _label(record: Record, digest: str, mark: str) -> bytes:
    from metrocal.certificate.label import render_label
    from metrocal.certificate.pdf import archive, conform, render_pdf

    with opened(render_pdf(render_label(record, digest, mark))) as pdf:
        conform(pdf)
        return archive(pdf, {}, record.certificate.issued or datetime.date.min)


def render(job: Given, formats: Sequence[str], signed: bool) -> Rendered:
    """`signed` says that the caller will sign the PDF, so that a missing signature shows."""
    report_progress("Computing the results")
    made, sources = job.run(Options(for_certificate=True))
    report_progress("Preparing the certificate")
    record, wanted = made.record, set(formats)
    files = {"json": record.to_json().encode()}
    digest = sha256(files["json"])
    mark = f"{MARK}{digest} {quote(record.certificate.number or '', safe='')}"
    with located(sources.shown(sources.job)):
        _under_the_symbol(made)
        if {"pdf", "label"} & wanted:
            from metrocal.certificate.pdf import weasyprint_module

            weasyprint_module()
        if {"pdf", "dcc"} & wanted:
            from metrocal.certificate.dcc import render_dcc

            files["dcc"] = render_dcc(record, files["json"])
        if {"pdf", "html"} & wanted:
            from metrocal.certificate.html import Page
            from metrocal.certificate.view import view_of

            readings = raw_tables(made.tables) if record.certificate.raw_readings else []
            page = Page(record, view_of(record, made.look, digest, readings), digest, made.look.get("template"))
        if "html" in wanted:
            files["html"] = page.html().encode()
        if "pdf" in wanted:
            files["pdf"] = _pdf(made, sources.job, page, files["json"], files["dcc"], signed)
        if "xlsx" in wanted:
            from metrocal.certificate.workbook import render_workbook

            files["xlsx"] = render_workbook(record, raw_tables(made.tables), digest, mark)
        if "label" in wanted:
            files["label"] = _label(record, digest, mark)
    return Rendered(files["json"], {name: files[name] for name in formats})
