"""Starting a job: empty, from uploaded files, or from a certificate that is to be repeated or replaced."""

import datetime
import posixpath
import re
import uuid
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

from metrocal import limits
from metrocal.bench.building import Options
from metrocal.bench.table_account import TableUse
from metrocal.code_pages import decode
from metrocal.errors import InputError, MetrocalError, located, quoted
from metrocal.files.cells import Cells
from metrocal.files.grid import Cell, cell_at, is_comment
from metrocal.files.names import fold
from metrocal.files.options import TableOptions
from metrocal.files.settings import Place, parse_toml
from metrocal.files.values import without_unit
from metrocal.issuing.filing import file_stem
from metrocal.issuing.verification import embedded_job
from metrocal.register import Entry
from metrocal.register.index import OWN_FOLDER
from metrocal.translation import current_language, phrase
from metrocal.units.printing import heading
from metrocal.web.documents import Data, Value, as_toml, list_at, put, remove, table_at, text_at
from metrocal.web.folder import JOBS, LABORATORY, Folder, beside, kind_of, seen_from
from metrocal.web.instruments import Kind
from metrocal.web.issuing import ledger_of, number_issued, refuse_if_issued
from metrocal.web.sheets import tables_in
from metrocal.web.text_tables import TextTable, as_text
from metrocal.web.thousands import settle_thousands
from metrocal.web.trial import starter

_AS_ISSUED = "as-issued"
_WAY_OUT = re.compile(rf"(\.\./)+|{_AS_ISSUED}/(up/)*")
_OF_ONE_OCCASION = (
    *(
        ("certificate", key)
        for key in ("received", "agreed_recalibration", "deviations", "remarks", "adjusted")
    ),
    *(("conditions", key) for key in ("temperature", "humidity", "pressure")),
    ("item", "condition"),
)
_MEASURED_IN_THE_JOB = (
    *(("leakage", key) for key in ("start", "end")),
    *(("volume", key) for key in ("water", "evaporation", "air_density")),
    *(("balance", key) for key in ("adjusted", "air_density", "zero_return")),
    *(("spirometer", key) for key in ("leave_out", "zero", "strokes")),
    ("weights", "air_density"),
    ("nominal", "junction"),
)
_OF_THE_PLAN = (
    "point",
    "nominal",
    "group",
    "section",
    "direction",
    "cycle",
    "stage",
    "pieces",
    "piece",
    "unit",
)


@dataclass(frozen=True)
class Open:
    """A job that has not been issued."""

    file: str
    item: str
    customer: str
    changed: datetime.datetime


def open_jobs(folder: Folder) -> list[Open]:
    """The latest first."""
    found, issued = [], ledger_of(folder)
    for file in folder.files_under("."):
        if kind_of(file) != "job" or file in issued or f"/{_AS_ISSUED}/" in file or not folder.has(file):
            continue
        data: Data = {"procedure": ""} if posixpath.basename(file) == "job.toml" else {}
        with suppress(InputError):
            data = folder.data(file)
        if {"procedure", "sections"} & data.keys():
            with suppress(InputError):
                if number_issued(folder, file) is None:
                    item = " · ".join(
                        filter(None, (text_at(data, "item", key) for key in ("description", "serial")))
                    )
                    changed = datetime.datetime.fromtimestamp(folder.path(file).stat().st_mtime)
                    found.append(Open(file, item, text_at(data, "customer", "name"), changed))
    return sorted(found, key=lambda each: each.changed, reverse=True)


def _new_name(folder: Folder, title: str) -> str:
    return f"{folder.new_folder(JOBS, f'{datetime.date.today()} {title}')}/job.toml"


def _header(kind: Kind) -> str:
    if kind.columns:
        return re.sub(r"(?<![^;])[a-z]+", lambda word: phrase(word[0]), kind.columns)
    table = TextTable.of(starter(kind.procedure, current_language())[1], TableOptions()) or TextTable([""])
    number = next(number for number, line in enumerate(table.lines, 1) if not is_comment(line))
    return ";".join(table.cells(number))


def new_job(folder: Folder, kind: Kind) -> str:
    """It has no figure at all, so that none can be left in it by oversight."""
    name, preferences = _new_name(folder, phrase(kind.title)), folder.preferences()
    certificate: Data = {"calibrated": datetime.date.today()}
    if preferences.signatory:
        certificate["signatory"] = preferences.signatory.model_dump(exclude_none=True)
    job: Data = {"format": 1, "procedure": kind.procedure, "language": preferences.language}
    job |= {"laboratory": seen_from(name, LABORATORY), "certificate": certificate}
    folder.write(beside(name, "readings.csv"), TextTable([_header(kind)]).content())
    folder.save(name, job | {"readings": {"file": "readings.csv"}} | kind.keys)
    return name


def uploaded_job(folder: Folder, files: Mapping[str, bytes]) -> str:
    """A job with the files that it names, each kept under its own name beside it."""
    plain = {name.replace("\\", "/").rpartition("/")[2]: content for name, content in files.items()}
    jobs = {}
    for file, content in plain.items():
        is_settings = file.lower().endswith(".toml")
        limit = limits.SETTINGS_BYTES if is_settings else limits.TABLE_BYTES
        limits.at_most(len(content), limit, f"{quoted(file)}: its size in bytes", "Choose a smaller file.")
        with located(quoted(file)):
            if is_settings and {"procedure", "sections"} & parse_toml(text := decode(content)).keys():
                jobs[file] = text
    if len(jobs) != 1:
        raise InputError(
            "one of the files must be a job. Choose a job's TOML file, with the files that it names."
        )
    ((job, text),) = jobs.items()
    name, data = _new_name(folder, posixpath.splitext(job)[0]), parse_toml(text)
    saved = {file: f"{count}-{file_stem(file)}" for count, file in enumerate(plain) if file != job}
    saved |= {file: file for file in saved if file == file_stem(file) and file.lower() != "job.toml"}
    for file, own in saved.items():
        folder.write(beside(name, own), plain[file])
    for place, written in list(_texts(data)):
        if own := saved.get(written.replace("\\", "/").rpartition("/")[2], ""):
            put(data, place, own)
    if isinstance(own_laboratory := data.get("laboratory", ""), str) and own_laboratory not in saved.values():
        data["laboratory"] = seen_from(name, LABORATORY)
    settle_thousands(folder, name, data)
    folder.write(name, as_toml(data, text).encode())
    return name


def _texts(value: Value, place: Place = ()) -> Iterator[tuple[Place, str]]:
    if isinstance(value, str):
        yield place, value
    elif isinstance(value, dict | list):
        for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _texts(inner, (*place, step))


def _unpacked(folder: Folder, entry: Entry) -> tuple[str, Data, dict[Place, str]]:
    """A certificate's job in a new folder, with copies of its shared files as they were then.

    The last has, for each place that names a copy, the likely name in the folder of its original.
    """
    if not entry.files[0].lower().endswith(".pdf"):
        raise InputError("only a certificate's PDF holds its job. Put the PDF in the folder.")
    job, files = embedded_job(folder.read(entry.files[0], limits.UNPACKED_BYTES))
    name, data = _new_name(folder, entry.item), parse_toml(text := decode(files.pop(job)))
    depth = max((path.count("../") for path in files), default=0)
    moved = {
        path: posixpath.normpath(f"{_AS_ISSUED}/{'up/' * depth}{path}") if path.startswith("../") else path
        for path in files
    }
    for path, content in files.items():
        if not (target := beside(name, moved[path])).startswith(beside(name, ".") + "/"):
            raise InputError(f"{quoted(path)} is outside the laboratory's folder. Upload the file instead.")
        folder.write(target, content)
    shared = {}
    for place, written in list(_texts(data)):
        if (path := posixpath.normpath(written.replace("\\", "/"))) in moved and (way := _WAY_OUT.match(path)):
            put(data, place, moved[path])
            shared[place] = path[way.end() :]
    for key in ("number", "issued", "draft", "replaces"):
        remove(data, ("certificate", key))
    settle_thousands(folder, name, data)
    folder.write(name, as_toml(data, text).encode())
    return name, data, shared


def replacement_of(folder: Folder, entry: Entry) -> str:
    """All is as it was issued, the standards too, until the user changes it."""
    if entry.replaced_by:
        raise InputError(
            f"{quoted(entry.number)} has been replaced by {quoted(entry.replaced_by)}. Replace that one "
            "instead."
        )
    name, data, _ = _unpacked(folder, entry)
    put(data, ("certificate", "replaces"), {"number": entry.number})
    folder.save(name, data)
    return name


def _is_a_set_value(text: str) -> bool:
    """Such as 0, 2.5, 120 or 125, and unlike 21, 9.8 or 99.98."""
    digits = re.sub(r"[-+.,]", "", text).strip("0")
    return bool(re.fullmatch(r"\d?5?|\d[27]5", digits) or re.fullmatch(r"-?\d\d0+", text))


def _planned(table: Cells, cell: Cell) -> str:
    """A number with the page's decimal mark, as the new readings will have it."""
    mark, unit = phrase("1.5")[1], without_unit(cell)[1]
    try:
        return f"{as_text(table.number(cell), mark)} {unit or ''}".strip()
    except InputError:
        return as_text(cell, mark)


def _plan(uses: list[TableUse], picking: Collection[str]) -> bytes:
    """A table's headings and what was planned for each row, with nothing that was measured.

    `picking` names the columns by which sections pick their rows.
    """
    cells, mark = uses[0].cells, phrase("1.5")[1]
    roles = {index: column.role for use in uses for index, column in use.columns.items()}
    measured = {index for use in uses for index in use.measured}
    rows = cells.layout.rows[: limits.CERTIFICATE_POINTS]
    titles, columns = [], {}
    for index, each in enumerate(cells.layout.headings):
        role, own = roles.get(index, ""), [cell_at(row, index) for row in rows]
        unit = each.unit
        if role.partition("(")[0] in _OF_THE_PLAN or fold(cells.names[index]) in map(fold, picking):
            columns[index] = [
                _planned(cells, cell) if role == "nominal" else as_text(cell, mark) for cell in own
            ]
        else:
            in_cells = {without_unit(cell)[1] for cell in own} - {None}
            unit = in_cells.pop() if len(in_cells) == 1 else unit
            if role in ("reference", "indication") and index not in measured:
                texts = [_planned(cells, cell) for cell in own]
                if all(_is_a_set_value(text.partition(" ")[0]) for text in texts):
                    columns[index] = texts
        titles.append(heading(each.name, unit or ""))
    table = TextTable([])
    table.put(1, 0, [titles])
    for index, texts in columns.items():
        table.put(2, index, [[text] for text in texts])
    return table.content()


def _without_readings(value: Value) -> None:
    for inner in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        _without_readings(inner)
    if isinstance(value, dict) and isinstance(value.get("readings"), list):
        del value["readings"]


def _without_values(folder: Folder, name: str, part: Data) -> None:
    """Any input of an equation may have been measured, but for a correction of zero."""
    if isinstance(file := part.get("budget"), str):
        own = {key: value for key, value in folder.data(beside(name, file)).items() if key != "format"}
        part["budget"] = table_at(own, "budget") or own
    inputs = table_at(part, "budget", "inputs")
    for key, entry in inputs.items():
        if not isinstance(entry, dict):
            inputs[key] = ""
        elif not re.fullmatch(r"0([.,]0+)?( .*)?", text_at(entry, "value")):
            entry.pop("value", None)


def repetition_of(folder: Folder, entry: Entry) -> str:
    """The same item and method, with today's standards, and with none of the readings."""
    name, data, shared = _unpacked(folder, entry)
    uses: list[TableUse] = []
    with suppress(MetrocalError):
        uses = list(folder.given(name).run(Options())[0].tables)
    sections = [table_at(data, "sections", index) for index in range(len(list_at(data, "sections")))]
    picking = {column for section in sections for column in table_at(section, "where")}
    for number, place in enumerate([place for place in tables_in(data) if "standards" not in place]):
        settings = table_at(data, *place)
        file = posixpath.normpath(text_at(settings, "file"))
        own = [use for use in uses if use.file == file and (place[0] != "sections" or use.section == place[1])]
        kept: Data = {key: settings[key] for key in ("columns", "units") if key in settings}
        is_movable = own and own[0].cells.left == 0
        folder.write(beside(name, plan := f"plan-{number + 1}.csv"), _plan(own, picking) if own else b"")
        folder.path(beside(name, file)).unlink(missing_ok=True)
        put(data, place, {"file": plan, **(kept if is_movable else {})})
    for part in (data, *sections):
        if table_at(part, "spirometer").get("adjust"):  # the calibration that it had then is gone
            remove(part, ("spirometer", "gain"))
            remove(part, ("spirometer", "curve"))
        for place in (*_OF_ONE_OCCASION, *_MEASURED_IN_THE_JOB):
            remove(part, place)
        _without_values(folder, name, part)
    _without_readings(data)
    for place, present in reversed(shared.items()):
        if place[-1] != "budget" and place[-1] != "file" and folder.has(present):
            put(data, place, seen_from(name, present))
        elif place[:-1] == ("standards",):  # nothing says that it still holds
            remove(data, place)
    put(data, ("certificate", "calibrated"), datetime.date.today())
    folder.save(name, data)
    return name


def discard(folder: Folder, name: str) -> None:
    """It is only moved out of sight, with its folder where that is its own."""
    with folder.locked():
        refuse_if_issued(folder, name)
        path, target = folder.path(name), folder.root / OWN_FOLDER / "discarded" / uuid.uuid4().hex[:8]
        is_alone = name.count("/") == 2 and len(list(path.parent.glob("*.toml"))) == 1
        moved = path.parent if is_alone and name.startswith(f"{JOBS}/") else path
        target.mkdir(parents=True)
        moved.rename(target / moved.name)
