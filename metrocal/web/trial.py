"""Running a file as it stands: its results or its faults, and how its tables were read."""

import copy
import re
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from metrocal.bench.building import Options, standards_alone
from metrocal.bench.sheet import Sheet
from metrocal.bench.standards import Standard
from metrocal.certificate.images import picture
from metrocal.errors import InputError, MetrocalError, located
from metrocal.files.job import Job, Laboratory, Party
from metrocal.files.loading import lacking, load_job
from metrocal.files.settings import parse_toml, read_document, validate
from metrocal.files.sources import Sources
from metrocal.issuing.source_checks import check_source
from metrocal.issuing.starter import write_starter
from metrocal.limits import IMAGE_BYTES
from metrocal.procedures import PROCEDURES
from metrocal.record import Record
from metrocal.translation import spoken
from metrocal.units.scales import declarations
from metrocal.web.documents import Data, as_toml, sections_of, table_at, text_at
from metrocal.web.folder import LABORATORY, Folder, beside, kind_of, seen_from
from metrocal.web.labels import label
from metrocal.web.thousands import refuse_doubtful_thousands

_AT_A_KEY = re.compile(r"(?P<file>.+?\.toml)(?:, line \d+)?(?:, (?P<path>[^:]+))?: (?P<text>.*)", re.S)
_IN_A_TABLE = re.compile(
    r'(?P<file>[^:]+?)(?:, row (?P<row>\d+))?(?:, column "(?P<column>.*?)")?: (?P<text>.*)'
)
_NOT_OF_THE_TABLE = (
    "standards",
    "conformity",
    "certificate",
    "customer",
    "laboratory",
    "conditions",
    "uncertainty",
)


@dataclass(frozen=True)
class Fault:
    """It is at a key's `path` in `file`, or at a `row` and `column`. `whole` names the place too."""

    whole: str
    text: str
    file: str = ""
    path: str = ""
    row: int | None = None
    column: str | None = None


def _in_words(path: str) -> str:
    steps = re.findall(r"([^.\[]+)(?:\[(\d+)\])?", path)
    return " › ".join(f"{label(key)} {number}".strip() for key, number in steps)


def faults_in(folder: Folder, name: str, message: object) -> list[Fault]:
    """Every error of the library starts with its place."""
    found = []
    for line in folder.plainly(message).split("\n"):
        match = _AT_A_KEY.fullmatch(line) or _IN_A_TABLE.fullmatch(line)
        parts = match.groupdict() if match else {}
        file = (parts.get("file") or "").replace("\\", "/")
        file = name if file == name.rpartition("/")[2] else file
        if not folder.has(file):
            found.append(Fault(spoken(line), spoken(line)))
            continue
        text, row = spoken(parts["text"]), int(parts["row"]) if parts.get("row") else None
        whole = spoken(file.rpartition("/")[2] + line[len(parts["file"]) :])
        if file == name:
            whole = ": ".join(filter(None, [_in_words(parts.get("path") or ""), text]))
        found.append(
            Fault(whole, text[:1].upper() + text[1:], file, parts.get("path") or "", row, parts.get("column"))
        )
    return found


@dataclass
class Trial:
    """`lacks` is what only a certificate needs."""

    record: Record | None = None
    standard: Standard | None = None
    faults: list[Fault] = field(default_factory=list)
    lacks: list[Fault] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)


@cache
def starter(procedure: str, language: str) -> tuple[str, bytes]:
    """Its job and its readings."""
    with tempfile.TemporaryDirectory() as folder:
        job, readings, *_ = write_starter(procedure, Path(folder), language)
        return job.read_text(encoding="utf-8"), readings.read_bytes()


def _stand_ins(data: Data) -> Iterator[Data]:
    """Jobs that read the same tables, and lack what may be at fault elsewhere."""
    bare = copy.deepcopy({key: value for key, value in data.items() if key not in _NOT_OF_THE_TABLE})
    for section in sections_of(bare):
        for key in _NOT_OF_THE_TABLE:
            section.pop(key, None)
    yield bare
    if (procedure := text_at(data, "procedure")) in PROCEDURES and (readings := table_at(data, "readings")):
        usual = parse_toml(starter(procedure, "en")[0])
        yield usual | {"readings": readings}
        yield usual | {
            "readings": {key: own for key, own in readings.items() if key not in ("columns", "units")}
        }


def _run_job(folder: Folder, name: str, data: Data, trial: Trial, unsaved: dict[str, bytes]) -> None:
    with suppress(MetrocalError):
        is_given_at_issue = ("certificate.number", "certificate.issued")
        lacks = faults_in(folder, name, "\n".join(lacking(folder.given(name).sources())))
        trial.lacks = [each for each in lacks if each.whole and each.path not in is_given_at_issue]
    try:
        record = folder.given(name, unsaved).run(Options(opened=trial.sheets))[0].record
        folder.refuse_replaced(record.inputs)
        refuse_doubtful_thousands(folder, name)
        trial.record = record
    except MetrocalError:
        for stand_in in _stand_ins(data):
            if not any(sheet.site.place[:1] != ("standards",) for sheet in trial.sheets):
                given = folder.given(name, unsaved | {name.rpartition("/")[2]: as_toml(stand_in).encode()})
                with suppress(MetrocalError):
                    given.run(Options(opened=trial.sheets))
        raise


@declarations()
def load_standard(folder: Folder, name: str, options: Options) -> Standard:
    """As the one standard of a job that has nothing else."""
    job: Data = {
        "format": 1,
        "procedure": "indication",
        "simulated": True,
        "standards": [name.rpartition("/")[2]],
    }
    if folder.has(LABORATORY):  # it may have units of its own
        job["laboratory"] = seen_from(name, LABORATORY)
    key = ".job.toml"
    sources = Sources(key, folder.path(name).parent, {key: as_toml(job).encode()}, folder.root)
    (loaded,) = load_job(sources, PROCEDURES, lambda _: Job, for_certificate=False)
    (standard,) = standards_alone(loaded, sources, options)
    folder.refuse_replaced(sources.listed())
    refuse_doubtful_thousands(folder, name)
    return standard


def _check_party(folder: Folder, name: str) -> None:
    document = read_document(folder.given(name).sources(), name.rpartition("/")[2])
    document.data = folder.data(name)
    if kind_of(name) == "customer":
        validate(Party, document)
        return
    laboratory = validate(Laboratory, document)
    refuse_doubtful_thousands(folder, name)
    for key, file in (("logo", laboratory.logo), ("symbol", laboratory.symbol)):
        with located(f"{name}, {key}"):
            if file is not None:
                picture(folder.read(beside(name, file), IMAGE_BYTES))


def try_out(folder: Folder, name: str, data: Data, unsaved: dict[str, bytes] | None = None) -> Trial:
    """`unsaved` takes the place of some of a job's files."""
    trial = Trial()
    try:
        match kind_of(name):
            case "job":
                _run_job(folder, name, data, trial, unsaved or {})
            case "standard":
                trial.standard = load_standard(
                    folder, name, Options(check_source=check_source, opened=trial.sheets)
                )
                if trial.standard.unusable:
                    raise InputError(f"{name}: {trial.standard.unusable}")
            case "preferences":
                folder.preferences()
            case _:
                _check_party(folder, name)
    except MetrocalError as error:
        trial.faults = faults_in(folder, name, error)
    return trial
