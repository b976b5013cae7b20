"""The one editor, for jobs, standards, customers and the laboratory."""

import hashlib
import os
from contextlib import suppress
from dataclasses import asdict
from functools import partial

from flask import Blueprint, Response, abort, jsonify, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from pydantic import BaseModel, Field, ValidationError

from metrocal.errors import InputError, MetrocalError
from metrocal.files.catalogue import Catalogue
from metrocal.files.settings import path_of, read_document
from metrocal.translation import languages, phrase, spoken
from metrocal.web import forms, jobs, sheets
from metrocal.web.context import folder, served
from metrocal.web.documents import Data, list_at, text_at
from metrocal.web.edits import Changed, Conflict, Edit, change, revision_of
from metrocal.web.folder import LABORATORY, beside, kind_of, seen_from
from metrocal.web.guard import INERT
from metrocal.web.issuing import number_issued
from metrocal.web.labels import label
from metrocal.web.pages.lists import customers
from metrocal.web.results import plot_of, results_of, shown_budget
from metrocal.web.shapes import shape_of
from metrocal.web.standards import (
    corrections_of,
    drift_of,
    listed_standard,
    refuse_under_open_jobs,
    standards_in,
    warnings_of,
)
from metrocal.web.trial import Trial, try_out

pages = Blueprint("editor", __name__)
_FIRST = ("readings", "item", "standards")
_LAST = ("conformity", "sections", "conditions", "customer", "certificate")
_NOT_SHOWN = (("format",), ("procedure",), ("certificate", "draft"), ("certificate", "issued"))


class Asked(BaseModel):
    """`start` is the first row of the tables to show. With `form`, the answer has the form anew."""

    revision: str
    edits: list[Edit] = []
    start: int = Field(default=1, ge=1)
    form: bool = False


def existing(name: str) -> str:
    if not name.lower().endswith(".toml") or not folder().has(name):
        abort(404)
    return name


def _catalogue() -> Catalogue:
    with suppress(InputError):
        if own := text_at(folder().data(LABORATORY), "catalogue"):
            sources = folder().given(LABORATORY).sources()
            return Catalogue(read_document(sources, sources.key(own, LABORATORY)))
    return Catalogue()


def _parameters(catalogue: Catalogue, name: str) -> list[str]:
    found: list[str] = []
    with suppress(InputError):
        entry = catalogue[name] if name else None
        found += entry.parameters if entry else []
        found += catalogue[entry.like].parameters if entry and entry.like else []
    return found


def _pruned(field: forms.FormField) -> forms.FormField:
    field.children = [_pruned(each) for each in field.children if each.place not in _NOT_SHOWN]
    field.more = [each for each in field.more if each.place not in _NOT_SHOWN]
    return field


def _cards(whole: forms.FormField) -> list[forms.FormField]:
    """A job's tables in the order of the work, and then its single keys."""
    tables = [each for each in whole.children if each.control in ("group", "entries", "named", "sheet")]
    order = {key: place - len(_FIRST) for place, key in enumerate(_FIRST)} | {
        k: n for n, k in enumerate(_LAST, 1)
    }
    singles = [each for each in whole.children if each not in tables]
    for each in singles:  # these name shared files
        each.opens = ""
    further = forms.FormField((), phrase("Further settings"), "group")
    further.children = [*singles, *(each for each in whole.more if each.control == "add")]
    further.more = [each for each in whole.more if each.control != "add"]
    return [*sorted(tables, key=lambda each: order.get(each.key, 0)), further]


def _form(name: str, data: Data, start: int) -> str:
    kind, catalogue = kind_of(name), _catalogue()
    shared = {
        index: listed_standard(folder(), beside(name, each))
        for index, each in enumerate(list_at(data, "standards") if kind == "job" else ())
        if isinstance(each, str)
    }
    names = [text_at(each, "name") for each in list_at(data, "standards")] + [s.name for s in shared.values()]
    issued = [
        seen_from(name, each.files[0]) for each in folder().register().search(most=100) if not each.replaced_by
    ]
    offers = {"tolerance": catalogue.names, "language": languages(), "standard": list(filter(None, names))}
    form = forms.PageForm(data, offers | {"source": issued, "curve": issued}, partial(_parameters, catalogue))
    whole = _pruned(form.group(shape_of(kind, data), (), label(kind)))
    return render_template(
        "form.html",
        name=name,
        kind=kind,
        cards=_cards(whole) if kind == "job" else [whole],
        sheet_at=lambda place: sheets.sheet_view(folder(), name, data, place, start),
        has_own_file=lambda place: sheets.file_place(data, place) == place,
        start=start,
        shared=shared,
        standard_names=offers["standard"],
        standards=standards_in(folder()) if kind == "job" else [],
        customers=customers() if kind == "job" else [],
        day=jobs.calibration_day(data),
    )


@pages.get("/edit/<path:name>")
def page(name: str) -> ResponseReturnValue:
    if (number := number_issued(folder(), existing(name))) and (entry := folder().register().numbered(number)):
        return redirect(url_for("register.certificate", digest=entry.digest), 303)
    with folder().locked():
        revision, data = revision_of(folder(), name), folder().data(name)
    title = text_at(data, "item", "description") or text_at(data, "name")
    key = hashlib.sha256(os.fsencode(folder().root)).hexdigest()[:12]
    return render_template(
        "editor.html",
        folder_key=key,
        name=name,
        kind=kind_of(name),
        title=title,
        revision=revision,
        form=_form(name, data, 1),
    )


def _understood(name: str, data: Data, trial: Trial, start: int) -> dict[str, dict[str, object]]:
    found, is_shared = {}, kind_of(name) == "standard"
    for place in sheets.tables_in(data):
        own = [sheet for sheet in trial.sheets if sheets.settings_place(sheet, data, is_shared) == place]
        file = beside(name, text_at(data, *place, "file"))
        found[path_of(place)] = {"file": file, **sheets.understood(own, data, place, start)}
    return found


def _answer(name: str, asked: Asked, changed: Changed) -> Response:
    data = changed.data
    trial = try_out(folder(), name, data)
    record, standard = trial.record, None if trial.faults else trial.standard
    results = render_template(
        "results.html",
        name=name,
        kind=kind_of(name),
        trial=trial,
        results=record and results_of(record),
        key=record and served().recent.keep(record),
        corrections=standard and corrections_of(standard),
        warnings=warnings_of(standard) if standard else [],
        drift=standard and drift_of(standard, data),
    )
    return jsonify(
        revision=changed.revision,
        **asdict(changed.losses),
        results=results,
        faults=[asdict(each) for each in trial.faults],
        lacks=[each.path for each in trial.lacks if each.file == name],
        sheets=_understood(name, data, trial, asked.start),
        form=_form(name, data, asked.start) if asked.form else None,
    )


@pages.post("/edit/<path:name>")
def edit(name: str) -> ResponseReturnValue:
    file = request.files.get("file")
    try:
        asked = Asked.model_validate_json(request.form["asked"] if file else request.get_data())
    except ValidationError:
        abort(400)
    upload = (asked.edits.pop().place, file.filename or "", file.read()) if file and asked.edits else None
    try:
        changed = change(folder(), existing(name), asked.revision, asked.edits, upload)
    except Conflict:
        return jsonify(conflict=True), 409
    asked.form = asked.form or changed.was_stale
    try:
        return _answer(name, asked, changed)
    except MetrocalError as error:  # the change is saved, and the page must know its revision
        return jsonify(problem=spoken(folder().plainly(error)), revision=changed.revision), 422


@pages.post("/discard/<path:name>")
def discard(name: str) -> ResponseReturnValue:
    if (kind := kind_of(existing(name))) in ("laboratory", "preferences"):
        abort(404)
    if kind == "standard":
        refuse_under_open_jobs(folder(), name)
    jobs.discard(folder(), name)
    lists = {"standard": "lists.of_standards", "customer": "lists.of_customers"}
    return redirect(url_for(lists.get(kind, "start.home")), 303)


@pages.get("/plot/<key>/<kind>/<int:section>")
def plot(key: str, kind: str, section: int) -> Response:
    if (record := served().recent.get(key)) is None or (picture := plot_of(record, kind, section)) is None:
        abort(404)
    return Response(picture, mimetype="image/svg+xml", headers={"Content-Security-Policy": INERT})


@pages.get("/budget/<key>/<int:point>")
def budget(key: str, point: int) -> str:
    if (record := served().recent.get(key)) is None or point >= len(record.points):
        abort(404)
    return render_template("budget.html", table=shown_budget(record, point))
