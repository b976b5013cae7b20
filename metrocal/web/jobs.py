"""Starting a job: empty, from uploaded files, or from a certificate."""

import datetime
import posixpath
import re
import uuid
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

from metrocal import limits
from metrocal.code_pages import decode
from metrocal.errors import InputError, located, quoted
from metrocal.files.fields import read_date
from metrocal.files.grid import is_comment
from metrocal.files.options import TableOptions
from metrocal.files.settings import Place, parse_toml
from metrocal.issuing.filing import file_stem
from metrocal.issuing.rendering import sha256
from metrocal.issuing.verification import embedded_job
from metrocal.register import Entry
from metrocal.register.index import OWN_FOLDER
from metrocal.translation import current_language, phrase
from metrocal.web.documents import Data, Value, as_toml, put, remove, text_at, value_at
from metrocal.web.folder import AS_ISSUED, JOBS, LABORATORY, Folder, beside, kind_of, seen_from
from metrocal.web.instruments import Kind
from metrocal.web.issuing import ledger_of, locked_as, number_issued, refuse_if_issued
from metrocal.web.text_tables import TextTable
from metrocal.web.thousands import settle_thousands
from metrocal.web.trial import starter

_WAY_OUT = re.compile(rf"(\.\./)+|{AS_ISSUED}/(up/)*")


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
        if kind_of(file) != "job" or file in issued or f"/{AS_ISSUED}/" in file or not folder.has(file):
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


def calibration_day(job: Data) -> datetime.date:
    try:
        return read_date(value_at(job, ("certificate", "calibrated")))
    except InputError:
        return datetime.date.today()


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


def _paths_in(data: Data, directory: str = "") -> set[str]:
    """Whichever of its texts may be paths, as they are seen from the job."""
    return {posixpath.normpath(posixpath.join(directory, text.replace("\\", "/"))) for _, text in _texts(data)}


def _refuse_namesakes(job: Data, uploaded: Mapping[str, bytes]) -> None:
    """A browser tells only a file's name, so one upload would stand for two files of different folders."""
    paths = _paths_in(job)
    for directory, file in map(posixpath.split, sorted(paths)):
        if file in uploaded and file.lower().endswith(".toml"):
            paths |= _paths_in(parse_toml(decode(uploaded[file])), directory)
    for file in uploaded:
        if len(alike := sorted(path for path in paths if posixpath.basename(path) == file)) > 1:
            raise InputError(
                f"the job names both {quoted(alike[0])} and {quoted(alike[1])}, which an upload cannot tell "
                "apart. Rename one, or copy the job's folder into the laboratory's."
            )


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
    data = parse_toml(text)
    if issued := folder.register().of_job(sha256(plain[job])):
        raise locked_as(issued.number)
    _refuse_namesakes(data, plain)
    name = _new_name(folder, posixpath.splitext(job)[0])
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


def unpacked_job(folder: Folder, entry: Entry) -> tuple[str, Data, dict[Place, str]]:
    """A certificate's job in a new folder, with copies of its shared files as they were then.

    The last has, for each place that names a copy, the likely name in the folder of its original.
    """
    if not folder.register().is_own(entry, folder.laboratory):
        raise InputError(f"this certificate was issued by {quoted(entry.laboratory)}. Start a new calibration.")
    if not entry.files[0].lower().endswith(".pdf"):
        raise InputError("only a certificate's PDF holds its job. Put the PDF in the folder.")
    job, files = embedded_job(folder.read(entry.files[0], limits.UNPACKED_BYTES))
    name, data = _new_name(folder, entry.item), parse_toml(text := decode(files.pop(job)))
    depth = max((path.count("../") for path in files), default=0)
    moved = {
        path: posixpath.normpath(f"{AS_ISSUED}/{'up/' * depth}{path}") if path.startswith("../") else path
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
        elif path in moved and kind_of(path) == "standard" and folder.has(path):  # the job lay at the top
            shared[place] = path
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
    name, data, _ = unpacked_job(folder, entry)
    put(data, ("certificate", "replaces"), {"number": entry.number})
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
