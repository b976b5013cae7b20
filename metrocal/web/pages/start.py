"""The first start, the home page, and the ways to begin a calibration."""

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from metrocal import limits
from metrocal.certificate.images import picture
from metrocal.errors import InputError, located
from metrocal.issuing.filing import file_stem
from metrocal.translation import current_language, phrase, spoken
from metrocal.web import jobs
from metrocal.web.context import folder
from metrocal.web.demonstration import make_demonstration
from metrocal.web.documents import Data
from metrocal.web.folder import LABORATORY, PREFERENCES
from metrocal.web.instruments import kinds
from metrocal.web.repetition import last_calibrations
from metrocal.web.standards import standards_in

pages = Blueprint("start", __name__)
_SOON = 30  # days


def to_editor(name: str) -> ResponseReturnValue:
    return redirect(url_for("editor.page", name=name), 303)


def _first_start(given: Data, problem: str = "") -> str:
    return render_template(
        "first_start.html", given=given, problem=problem, may_demonstrate=_has_no_laboratory()
    )


def _has_no_laboratory() -> bool:
    return not folder().has(LABORATORY)


@pages.get("/")
def home() -> str:
    if not folder().is_set_up:
        return _first_start({} if _has_no_laboratory() else folder().data(LABORATORY))
    return render_template(
        "home.html",
        jobs=jobs.open_jobs(folder()),
        due=folder().register().search(due=_SOON, most=8),
        standards=[each for each in standards_in(folder()) if each.state in ("expired", "expiring")],
    )


def _pictures() -> dict[str, tuple[str, bytes]]:
    found = {}
    for key in ("logo", "symbol"):
        if (file := request.files.get(key)) and file.filename:
            content = file.read()
            with located(phrase("Logo") if key == "logo" else phrase("Accreditation symbol")):
                limits.at_most(len(content), limits.IMAGE_BYTES, "its size in bytes", "Choose a smaller file.")
                picture(content)
            found[key] = (f"{key}-{file_stem(file.filename)}", content)
    return found


@pages.post("/start")
def set_up() -> ResponseReturnValue:
    typed = {key: value.replace("\r\n", "\n").strip() for key, value in request.form.items()}
    given: Data = {key: typed[key] for key in ("name", "address", "accreditation") if typed.get(key)}
    try:
        if not {"name", "address"} <= given.keys():
            raise InputError("Give the laboratory's name and address.")
        pictures = _pictures()
    except InputError as error:
        return _first_start({**typed}, spoken(str(error))), 422
    preferences: Data = {"language": current_language()}
    if typed.get("signatory"):
        preferences["signatory"] = {"name": typed["signatory"]}
    with folder().locked():
        if folder().is_set_up:
            raise InputError("this folder has been set up meanwhile. Open the laboratory's page to change it.")
        for key, (name, content) in pictures.items():
            folder().write(name, content)
            given[key] = name
        folder().save(LABORATORY, ({} if _has_no_laboratory() else folder().data(LABORATORY)) | given)
        folder().save(PREFERENCES, preferences)
    return redirect(url_for(".home"), 303)


@pages.post("/demonstration")
def demonstrate() -> ResponseReturnValue:
    with folder().locked():
        if not _has_no_laboratory():
            raise InputError("this folder has a laboratory. Serve an empty one for the demonstration.")
        make_demonstration(folder(), current_language())
    return redirect(url_for(".home"), 303)


@pages.get("/new")
def choose() -> str:
    words = request.args.get("q", "")
    return render_template(
        "new.html", kinds=kinds(), words=words, earlier=last_calibrations(folder(), words, 8)
    )


@pages.post("/new")
def begin() -> ResponseReturnValue:
    if (kind := kinds().get(request.form.get("kind", ""))) is None:
        abort(404)
    return to_editor(jobs.new_job(folder(), kind))


@pages.post("/new/upload")
def upload() -> ResponseReturnValue:
    files = {file.filename: file.read() for file in request.files.getlist("files") if file.filename}
    return to_editor(jobs.uploaded_job(folder(), files))
