"""The draft, and the issuing of its certificate."""

from flask import Blueprint, Response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from metrocal import limits
from metrocal.errors import MetrocalError
from metrocal.web.context import folder, served
from metrocal.web.guard import INERT
from metrocal.web.issuing import issue_job, number_issued, preview
from metrocal.web.pages.editor import existing
from metrocal.web.results import results_of
from metrocal.web.trial import faults_in

pages = Blueprint("issue", __name__)
_FURTHER_FORMATS = ("dcc", "xlsx", "label")


def _to_certificate(number: str) -> ResponseReturnValue:
    entry = folder().register().numbered(number)
    return redirect(
        url_for("register.certificate", digest=entry.digest) if entry else url_for("start.home"), 303
    )


def _page(name: str, problem: MetrocalError | None = None) -> ResponseReturnValue:
    draft = None
    try:
        draft = preview(folder(), name, "json")
    except MetrocalError as error:
        problem = error
    page = render_template(
        "issue.html",
        name=name,
        draft=draft,
        results=draft and results_of(draft.record),
        faults=faults_in(folder(), name, problem) if problem else [],
        seal=served().seal,
    )
    return page, 422 if problem and request.method == "POST" else 200


@pages.get("/issue/<path:name>")
def page(name: str) -> ResponseReturnValue:
    number = number_issued(folder(), existing(name))
    return _page(name) if number is None else _to_certificate(number)


@pages.get("/draft/<any(html, pdf):kind>/<path:name>")
def draft(kind: str, name: str) -> Response:
    content = preview(folder(), existing(name), kind).content
    if kind == "html":
        return Response(content, mimetype="text/html", headers={"Content-Security-Policy": INERT})
    return Response(
        content, mimetype="application/pdf", headers={"Content-Disposition": "attachment; filename=draft.pdf"}
    )


@pages.post("/issue/<path:name>")
def issue(name: str) -> ResponseReturnValue:
    file = request.files.get("key")
    key = file.read(limits.SETTINGS_BYTES) if file and file.filename else None
    formats = [each for each in _FURTHER_FORMATS if each in request.form.getlist("formats")]
    try:
        signing = served().seal.signing(key, request.form.get("password") or None)
        return _to_certificate(
            issue_job(folder(), existing(name), request.form.get("seen", ""), signing, formats)
        )
    except MetrocalError as error:
        return _page(name, error)
