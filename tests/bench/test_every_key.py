"""No key of a job may do nothing.

The jobs in keys/ must between them state every key of every procedure's schema. Each is then changed in turn.
"""

import copy
import datetime
import re
import shutil
import tomllib
import typing
from functools import reduce
from operator import getitem

import pandas as pd
import pytest
from pydantic import BaseModel

import metrocal as mc
from metrocal.bench.building import Options
from metrocal.files.budget import Stated
from metrocal.files.sources import Sources
from metrocal.issuing.running import run_job
from metrocal.procedures import PROCEDURES, procedure
from tests.support import EXAMPLES, ROOT, as_toml

KEYS = ROOT / "tests/bench/keys"
# These come last, so that the keys which they share with others have been tried already.
SLOW = ("rbf", "wire", "vortex", "thermocouple", "stripes", "earlier_curve")
JOBS = [*sorted(path.stem for path in KEYS.glob("*.toml") if path.stem not in SLOW), *SLOW]
# These only say how to read the files, or where to start a fit, so another value can only be refused.
GUARDS = {
    ("Job", "format"), ("Job", "procedure"), ("Section", "where"), ("Laboratory", "catalogue"),
    ("BenchJob", "readings"), ("Settings", "readings"), ("Piece", "name"), ("Piece", "nominal"),
    *(("TableFile", key) for key in ("file", "delimiter", "decimal", "header", "empty", "encoding")),
    ("CurveSettings", "start"), ("Laboratory", "scales"), ("LoadTest", "unit"), ("GivenCurve", "sensor"),
    ("GivenCurve", "subrange"),
    ("Earlier", "calibrated"), ("EarlierCorrection", "U"), ("EarlierCorrection", "k"),
    ("LeftOut", "at"), ("Stripes", "order"),
}  # fmt: skip
IN_PLACE_OF = {
    "en": "pt-BR", "g": "mg", "mΩ": "ohm", "works/gauge": "works/other", "Low": "High", "BR": "PT",
    "record1.json": "record2.json", "curve1.json": "curve2.json", "curve3.json": "curve4.json",
    "b": "c",
    "A2:B4": "A2:B5", "a + b*x": "a + b*x + b*x/100", "type K": "type N", "K": "N", "water-Zn": "water-Sn",
}  # fmt: skip
ABSENT = object()


def within(annotation, kind):
    """The tables, or the options, anywhere in a key's type."""
    if kind is BaseModel and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    elif kind is typing.Literal and typing.get_origin(annotation) is typing.Literal:
        yield from typing.get_args(annotation)
    for inner in typing.get_args(annotation):
        yield from within(inner, kind)


def identity(table, key):
    """A key goes by the table that declares it; an uncertainty's, by each kind of table that has one."""
    declarer = next(each for each in table.__mro__[::-1] if key in getattr(each, "model_fields", ()))
    return (table if declarer is Stated else declarer).__name__, key


def keys_of(table):
    for key, field in table.model_fields.items():
        yield identity(table, key)
        for inner in within(field.annotation, BaseModel):
            if not inner.__name__.startswith("_"):
                yield from keys_of(inner)


def stated(table, data, place=(), job=None):
    """Each key that the data state: its identity, its place and its options."""
    job = job or table
    for key, value in data.items():
        name = "grade" if key == "class" else key
        owner = table if name in table.model_fields else job  # a section has the keys of a job too
        annotation = owner.model_fields[name].annotation
        yield identity(owner, name), (*place, key), list(within(annotation, typing.Literal))
        tables = list(within(annotation, BaseModel))
        inner = tables[-1 if isinstance(value, dict) else 0] if tables else None
        entries = {(): value}
        if isinstance(value, list) or (typing.get_origin(annotation) is dict and inner):
            entries = {
                (step,): value[step] for step in (value if isinstance(value, dict) else range(len(value)))
            }
        for step, entry in entries.items():
            if inner and isinstance(entry, dict):
                yield from stated(inner, entry, (*place, key, *step), job)


def others(value, options):
    """Other values that a key might have."""
    if isinstance(value, bool):
        yield not value
    elif options:
        yield from (option for option in options if option != value)
    elif isinstance(value, datetime.date):
        yield value + datetime.timedelta(days=1)
    elif isinstance(value, int | float):
        yield from (value + 1, value - 1) if isinstance(value, int) else (value * 0.9,)
    elif isinstance(value, str):
        yield re.sub(
            r"(?<![\w#])\d+\.?\d*", lambda number: f"{float(number[0]) * 1.1 + 0.01:g}", value, count=1
        )
        yield IN_PLACE_OF.get(value, value + "x")
    else:
        for step in list(value if isinstance(value, dict) else range(len(value)))[::-1]:
            yield from (changed(value, (step,), other) for other in others(value[step], ()))
    yield ABSENT


def changed(data, place, value):
    data = table = copy.deepcopy(data)
    for step in place[:-1]:
        table = table[step]
    if value is ABSENT:
        del table[place[-1]]
    else:
        table[place[-1]] = value
    return data


def outcome(folder, data):
    """The record and the certificate's look, less what only tells that the job's text is another."""
    (folder / "job.toml").write_text(as_toml(data), encoding="utf-8")
    try:
        made = run_job(Sources.on_disk(folder / "job.toml"), Options(for_certificate="certificate" in data))
    except mc.InputError as error:
        return str(error)
    warnings = [warning for warning in made.record.warnings if warning.code != "unused-input"]
    return made.record.model_copy(update={"inputs": (), "warnings": warnings}), made.look


def write_sources(folder):
    """Two certificates of a standard, each with two ranges."""
    sections = [
        {"title": title, "readings": {"file": f"{title}.csv"}, "standards": [{"name": "S"}]}
        for title in ("Low", "High")
    ]
    for number in (1, 2):
        for place, title in enumerate(("Low", "High")):
            (folder / f"{title}.csv").write_text(f"reference [kPa],indication\n-5,-5\n300,30{number + place}\n")
        standards = [{"name": "S", "U": "0.1 kPa", "k": 2}]
        job = {"format": 1, "procedure": "indication", "standards": standards, "sections": sections}
        (folder / "job.toml").write_text(as_toml(job))
        (folder / f"record{number}.json").write_text(mc.calibrate(folder / "job.toml").to_json())


@pytest.fixture
def folder(tmp_path):
    folder = shutil.copytree(KEYS, tmp_path / "keys")
    shutil.copy(EXAMPLES / "hotwire/readings.csv", folder / "vortex.csv")
    recording = pd.read_csv(shutil.copy(EXAMPLES / "spirometer/recording.csv", folder), comment="#")
    recording.iloc[:, 1:].to_csv(folder / "signal.csv", index=False)
    with pd.ExcelWriter(folder / "gauge.xlsx", engine="openpyxl") as book:
        for number in (1, 2):
            gauge = pd.read_csv(KEYS / "gauge.csv", comment="#") * number
            gauge.to_excel(book, sheet_name=f"Sheet {number}", index=False)
            book.sheets[f"Sheet {number}"].row_dimensions[3].hidden = True
            pressures, flows = mc.quantity([-900, 0, 900], "Pa"), mc.quantity([-30, 0.01 * number, 30], "L/s")
            mc.fit(pressures, flows, "line").save(folder / f"curve{number}.json")
    write_sources(folder)
    log = pd.read_csv(EXAMPLES / "recalibration/log.csv", comment="#")
    log[log["time [s]"] > 13.45][::2].to_csv(folder / "log.csv", index=False)
    shutil.copy(EXAMPLES / "hotwire-spirometer/recording.csv", folder / "wire.csv")
    for number, example in ((3, "recalibration"), (4, "hotwire-spirometer")):
        shutil.copy(EXAMPLES / example / "curve.json", folder / f"curve{number}.json")
    return folder


def test_each_key_changes_the_record_or_is_refused(folder):
    """In each procedure it must do one or the other, and somewhere it must change the record."""
    idle, effective, shown = [], set(), set()
    for name in JOBS:
        data = tomllib.loads((KEYS / f"{name}.toml").read_text(encoding="utf-8"))
        before = outcome(folder, data)
        assert not isinstance(before, str), (name, before)
        for key, place, options in stated(procedure(data["procedure"]).Job, data):
            if (data["procedure"], key, place[0]) in shown:
                continue
            is_refused = False
            for other in others(reduce(getitem, place, data), options):
                after = outcome(folder, changed(data, place, other))
                is_refused = is_refused or isinstance(after, str)
                if not isinstance(after, str) and after != before:
                    effective.add(key)
                    shown.add((data["procedure"], key, place[0]))
                    break
            else:
                idle += [] if is_refused else [(name, *place)]
                effective |= {key} if key in GUARDS else set()
    in_schemas = {key for name in PROCEDURES for key in keys_of(procedure(name).Job)}
    assert not idle, f"these keys do nothing: {idle}"
    assert not in_schemas - effective, f"no job in keys/ shows an effect of {sorted(in_schemas - effective)}"
