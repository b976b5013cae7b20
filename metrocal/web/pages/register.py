"""The register: searching it, one certificate with its item's history, and what follows from that."""

import io
import posixpath
from collections.abc import Callable

from flask import Blueprint, Response, abort, render_template, request, send_file
from flask.typing import ResponseReturnValue

from metrocal.errors import MetrocalError
from metrocal.issuing.drift import Drift, drift
from metrocal.issuing.rendering import FORMATS
from metrocal.pictures import DRAWING
from metrocal.register import Entry
from metrocal.register.index import key_of
from metrocal.translation import spoken
from metrocal.units.printing import report_of, show
from metrocal.web import jobs, repetition
from metrocal.web.context import folder
from metrocal.web.guard import INERT
from metrocal.web.pages.start import to_editor
from metrocal.web.standards import localised, standards_in

pages = Blueprint("register", __name__)
_MOST = 200  # of a search. A recall and what falls due are never cut short


def _listing(view: str, found: list[Entry], **more: object) -> str:
    return render_template("register.html", view=view, found=found, unread=folder().register().unread, **more)


@pages.get("/register")
def search() -> str:
    words = request.args.get("q", "")
    found = folder().register().search(words, most=_MOST + 1)
    return _listing("search", found[:_MOST], words=words, is_cut=len(found) > _MOST)


@pages.get("/register/due")
def due() -> str:
    days = request.args.get("days", 60, type=int)
    return _listing("due", folder().register(quickly=False).search(due=days), days=days)


@pages.get("/register/recall")
def recall() -> str:
    standard = request.args.get("standard", "").strip()
    listed, register = standards_in(folder()), folder().register(quickly=False)
    same = [each for each in listed if key_of(each.name) == key_of(standard)]
    sought = [standard, *(text for each in same for text in (each.file, each.certificate))]
    found = {each.digest: each for text in filter(None, sought) for each in register.search(standard=text)}
    known = [text for each in listed for text in (each.name, each.certificate) if text]
    return _listing("recall", list(found.values()), standard=standard, known=known)


def _entry(digest: str) -> Entry:
    return folder().register().with_digest(digest) or abort(404)


def _files(entry: Entry) -> dict[str, str]:
    """By their formats."""
    stem = posixpath.splitext(entry.files[0])[0]
    return {kind: stem + suffix for kind, suffix in FORMATS.items() if folder().has(stem + suffix)}


def _drift(entry: Entry) -> Drift:
    history = [each for each in folder().register().history(entry) if not each.replaced_by]
    return drift([folder().path(_files(each).get("json", each.files[0])) for each in history])


@pages.get("/certificate/<digest>")
def certificate(digest: str) -> str:
    entry, register = _entry(digest), folder().register()
    history, report, why_not = register.history(entry), None, ""
    if sum(not each.replaced_by for each in history) > 1:
        try:
            report = report_of(_drift(entry))
        except MetrocalError as error:
            why_not = spoken(folder().plainly(error))
    return render_template(
        "certificate.html",
        entry=entry,
        files=_files(entry),
        history=history,
        report=report,
        why_not=why_not,
        numbered=register.numbered,
        localised=localised,
    )


def _tick_labeller(largest: float) -> Callable[[float, float], str]:
    """With the page's decimal mark. The tick at zero may be a rounding error away from it."""
    return lambda value, _: localised(show(value if abs(value) > 1e-9 * largest else 0.0))


@pages.get("/certificate/<digest>/drift.svg")
def drift_plot(digest: str) -> Response:
    found, picture = _drift(_entry(digest)), io.BytesIO()
    with DRAWING:
        figure = found.plot()
        for axes in figure.axes:
            axes.yaxis.set_major_formatter(_tick_labeller(max(map(abs, axes.get_ylim()))))
        figure.savefig(picture, format="svg")
    return Response(picture.getvalue(), mimetype="image/svg+xml", headers={"Content-Security-Policy": INERT})


@pages.get("/certificate/<digest>/download/<kind>")
def download(digest: str, kind: str) -> Response:
    name = _files(_entry(digest)).get(kind) or abort(404)
    return send_file(
        io.BytesIO(folder().path(name).read_bytes()), as_attachment=True, download_name=posixpath.basename(name)
    )


@pages.post("/certificate/<digest>/<any(repeat, replace):what>")
def follow(digest: str, what: str) -> ResponseReturnValue:
    start = repetition.repetition_of if what == "repeat" else jobs.replacement_of
    return to_editor(start(folder(), _entry(digest)))
