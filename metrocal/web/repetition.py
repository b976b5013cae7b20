"""A new job that repeats an item's last calibration, with nothing that was measured then."""

import datetime
import re

from metrocal.files.settings import Place
from metrocal.register import Entry
from metrocal.web.documents import Data, Value, put, remove, sections_of, table_at, text_at, value_at
from metrocal.web.folder import Folder, beside, seen_from
from metrocal.web.jobs import unpacked_job
from metrocal.web.plans import plan_tables
from metrocal.web.standards import clear_old_figures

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
    *(("balance", key) for key in ("adjusted", "air_density", "zero_return", "temperature_span")),
    *(("spirometer", key) for key in ("leave_out", "zero", "strokes")),
    ("weights", "air_density"),
    ("nominal", "junction"),
)
_NEVER_ASKED_FOR = ("evaporation", "zero_return")  # so they stay, blank, and must be filled or removed


def _without_measurement(part: Data, place: Place) -> None:
    """How it was measured stays: a standard that read it would otherwise be taken to read the reference."""
    if "standard" in (entry := table_at(part, *place)):
        entry.pop("readings", None)
        entry["value"] = ""
    elif place[-1] in _NEVER_ASKED_FOR and value_at(part, place) is not None:
        put(part, place, "")
    else:
        remove(part, place)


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


def _as_corrected(folder: Folder, entry: Entry) -> Entry:
    """The last of its replacements."""
    seen = {entry.digest}
    while (later := folder.register().numbered(entry.replaced_by or "")) and later.digest not in seen:
        seen.add((entry := later).digest)
    return entry


def last_calibrations(folder: Folder, words: str, most: int) -> list[Entry]:
    """Of the items that these words find, each by the latest of the laboratory's own that still holds."""
    register, laboratory, found = folder.register(), folder.laboratory, dict[str, Entry]()
    for entry in register.search(words, most=5 * most):
        holding = [each for each in register.history(entry) if not each.replaced_by]
        if last := next((each for each in reversed(holding) if register.is_own(each, laboratory)), None):
            found.setdefault(last.digest, last)
        if len(found) == most:
            break
    return list(found.values())


def repetition_of(folder: Folder, entry: Entry) -> str:
    """The same item and method, with today's standards, and with none of the readings."""
    name, data, shared = unpacked_job(folder, _as_corrected(folder, entry))
    plan_tables(folder, name, data)
    for part in (data, *sections_of(data)):
        if table_at(part, "spirometer").get("adjust"):  # the calibration that it had then is gone
            remove(part, ("spirometer", "gain"))
            remove(part, ("spirometer", "curve"))
        for keys in _OF_ONE_OCCASION:
            remove(part, keys)
        for keys in _MEASURED_IN_THE_JOB:
            _without_measurement(part, keys)
        _without_values(folder, name, part)
    _without_readings(data)
    put(data, ("certificate", "calibrated"), datetime.date.today())
    for place, present in shared.items():
        if place[:-1] == ("standards",):  # one that is gone is at fault, until the user removes it
            clear_old_figures(folder, data, beside(name, text_at(data, *place)), present)
            put(data, place, seen_from(name, present))
        elif place[-1] not in ("budget", "file") and folder.has(present):
            put(data, place, seen_from(name, present))
    folder.save(name, data)
    return name
