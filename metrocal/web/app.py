"""The application: its pages, its language, and what it answers when something goes wrong."""

import datetime
import traceback
from contextlib import ExitStack, suppress

from flask import Flask, Response, g, jsonify, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from metrocal import limits
from metrocal.certificate import markup
from metrocal.certificate.language import language
from metrocal.certificate.terms import VERDICTS
from metrocal.errors import MetrocalError
from metrocal.translation import ENGLISH, current_language, language_named, languages, phrase, speaking, spoken
from metrocal.version import __version__
from metrocal.web.context import Served, folder, served
from metrocal.web.documents import text_at
from metrocal.web.folder import LABORATORY, PREFERENCES
from metrocal.web.guard import Guard
from metrocal.web.pages import BLUEPRINTS

LARGEST_REQUEST = limits.TABLE_BYTES + limits.SETTINGS_BYTES
_BEFORE_SET_UP = ("start.home", "start.set_up", "start.demonstrate", "static", "verify.page")


def _language() -> str:
    """The folder's; or before it has one, that which was asked for."""
    with suppress(MetrocalError):
        return language_named(text_at(folder().data(PREFERENCES), "language") or ENGLISH)
    with suppress(MetrocalError):
        return language_named(request.args.get("language", ""))
    return served().language or request.accept_languages.best_match(languages()) or ENGLISH


def _speak() -> None:
    g.stack = ExitStack()
    g.stack.enter_context(speaking(_language()))


def _start_first() -> ResponseReturnValue | None:
    if request.endpoint not in (None, *_BEFORE_SET_UP) and not folder().is_set_up:
        return redirect(url_for("start.home"), 303)
    return None


def _problem(text: str, status: int) -> Response:
    lines = [line[:1].upper() + line[1:] if ": " not in line else line for line in text.split("\n")]
    if request.accept_mimetypes.best == "application/json":
        return make_response(jsonify(problem=" ".join(lines)), status)
    return make_response(render_template("problem.html", lines=lines), status)


def _answer_error(error: Exception) -> Response:
    if isinstance(error, MetrocalError):
        return _problem(spoken(folder().plainly(error)), 422)
    if isinstance(error, HTTPException):
        texts = {
            404: phrase("There is no such page or file."),
            413: phrase("The file is larger than {size} MB.", size=limits.TABLE_BYTES >> 20),
        }
        return _problem(
            texts.get(error.code or 0, phrase("The request was not understood.")), error.code or 400
        )
    if isinstance(error, OSError):
        return _problem(phrase("A file could not be read or written: {cause}.", cause=error.strerror), 422)
    traceback.print_exception(error)
    return _problem(phrase("This is a fault of metrocal's, and no verdict. Its window has the details."), 500)


def _date(day: datetime.date | None) -> str:
    return language(current_language()).date(day) if day else ""


def _on_every_page() -> dict[str, object]:
    name = ""
    with suppress(MetrocalError):
        name = text_at(folder().data(LABORATORY), "name")
    return {"laboratory": name, "language": current_language(), "is_set_up": folder().is_set_up}


def create_app(own: Served, guard: Guard) -> Flask:
    app = Flask(__name__)
    app.extensions["metrocal"] = own
    app.config.update(MAX_CONTENT_LENGTH=LARGEST_REQUEST, MAX_FORM_MEMORY_SIZE=limits.SETTINGS_BYTES)
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.globals.update(_=phrase, spoken=spoken, version=__version__)
    app.jinja_env.filters.update(
        date=_date, formula=markup.formula, verdict=lambda verdict: phrase(VERDICTS[verdict])
    )
    for step in (_speak, guard.check, _start_first):
        app.before_request(step)
    app.after_request(guard.mark)
    app.teardown_request(lambda _: g.pop("stack", ExitStack()).close())
    app.context_processor(_on_every_page)
    app.register_error_handler(Exception, _answer_error)
    for blueprint in BLUEPRINTS:
        app.register_blueprint(blueprint)
    return app
