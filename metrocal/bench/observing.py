"""From the columns of a comparison, whose roles and units are known, to its single readings."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from metrocal import limits
from metrocal.bench.loads import names_in
from metrocal.bench.marks import Marks, marks_of, names_a_cycle, speaks_of_a_series
from metrocal.bench.needs import Compared
from metrocal.bench.readings import Reading
from metrocal.bench.roles import ANSWERS, CHANGES
from metrocal.bench.series import Arrangement, Pair
from metrocal.bench.sheet import Sheet
from metrocal.bench.standards import Standard
from metrocal.bench.summary_columns import values_of
from metrocal.errors import InputError, quoted
from metrocal.files.names import fold
from metrocal.messages import Message, Notice
from metrocal.record import Stage
from metrocal.units.measure import Floats, Measure
from metrocal.units.reading import read_unit, stored_unit
from metrocal.units.unit import ONE, Unit

T = TypeVar("T")

STATISTIC_ROLES = ("u(indication)", "u(reference)", "sd", "n")
_OWNER = re.compile(r"\b(ind|sig|sinal|read|leit|instr|saida|output|volt|tens)")
_MEAN = re.compile(r"\b(mean|average|avg|media|medio)\b")


@dataclass(frozen=True)
class Observed:
    readings: list[Reading]
    read_unit: Unit
    unit: Unit
    flow_unit: Unit | None
    notices: list[Notice]


@dataclass(frozen=True)
class _Means:
    """For each row: the uncertainty of an indication that is a mean, and its degrees of freedom."""

    u: list[float]
    dof: list[float]
    are_means: bool


def _at(values: Sequence[T], position: int) -> T | None:
    """A row's entry of a column that the table may lack."""
    return values[position] if len(values) else None


def _uncertainties(sheet: Sheet, role: str, unit: Unit, owner: int, notices: list[Notice]) -> list[float]:
    if (column := sheet.find(role)) is None:
        return []
    name = sheet.cells.names[column]
    # In a header of capitals, a U says nothing of which uncertainty it is.
    all_capitals = name.istitle() or all(other.isupper() for other in sheet.cells.names if len(other) > 1)
    if name[0] == "U" and role not in sheet.settings.columns:
        if not (all_capitals and "(" in name):
            raise InputError(
                f"{sheet.cells.place(column)}: U is an expanded uncertainty, and a standard one is needed. "
                "Give u, or map this column if it is one."
            )
        text = (
            f"The column {quoted(name)} is read as a standard uncertainty. If it is expanded, divide it by k."
        )
        notices.append(Notice("capital-u", text))
    if (by_row := sheet.row_units(owner)) and sheet.stated_unit(column, role) is None:
        sheet.give_units(column, by_row)
    names_its_owner = role == "u(reference)" or bool(_OWNER.search(fold(name)))
    return sheet.sizes(column, role, unit, owner=names_its_owner).tolist()


def _means(sheet: Sheet, indication: int, unit: Unit, notices: list[Notice]) -> _Means:
    u = _uncertainties(sheet, "u(indication)", unit, indication, notices)
    counted = next(iter(sheet.named("n")), None)
    if not u and counted is None and (deviation := sheet.find("sd")) is not None:
        raise InputError(
            f"{sheet.cells.place(deviation)}: the uncertainty of a mean needs the number of its readings. "
            'Add a column "n".'
        )
    is_called_so = bool(_MEAN.search(fold(sheet.cells.names[indication])))
    if counted is None:
        return _Means(u, [], bool(u) or is_called_so)
    if not u and not sheet.named("sd"):
        return _Means([], [], is_called_so)  # it may only number the rows
    n = sheet.numbers(sheet.need("n"), "n", ONE)
    sheet.refuse(counted, (n < 2) | (n % 1 != 0), "is not a number of readings of two or more. Correct it.")
    if not u:
        u = (np.array(_uncertainties(sheet, "sd", unit, indication, notices)) / np.sqrt(n)).tolist()
    return _Means(u, (n - 1).tolist(), True)


def _values(sheet: Sheet, arrangement: Arrangement, units: tuple[Unit, Unit]) -> dict[int, list[float]]:
    """The numbers of every column of readings, with the faults of them all in one error."""
    columns = dict.fromkeys(arrangement.references, ("reference", units[0]))
    columns |= dict.fromkeys(arrangement.indications, ("indication", units[1]))
    skip, values, faults = sheet.settings.empty == "skip", {}, []
    for column, (role, unit) in columns.items():
        was_set = role == arrangement.was_set or (role == "reference" and len(arrangement.references) == 1)
        try:
            values[column] = sheet.numbers(column, role, unit, empty=skip and not was_set).tolist()
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(faults))
    return values


def _cycles_in_words(sheet: Sheet) -> list[int]:
    """From a column of texts such as "Subida 2" or "Ciclo 2"."""
    for column in [*sheet.with_role("direction", "stage"), *sheet.free()]:
        texts = sheet.cells.text(column)
        marks = {text: marks_of(fold(text)) or Marks() for text in set(texts)}
        if all(
            each.cycle and (each.direction or each.stage or each.is_series) and not each.whose
            for each in marks.values()
        ):
            if column in sheet.free():
                sheet.claim(column, "cycle")
            return [marks[text].cycle or 0 for text in texts]
    return []


def _holds_cycles(sheet: Sheet, column: int) -> bool:
    """A column called "series" may as well name channels or tests, which must not pass for repeats."""
    names = {fold(text) for text in sheet.cells.text(column)}
    if odd := sorted(filter(speaks_of_a_series, names)):
        raise InputError(
            f"{sheet.cells.place(column)}: {quoted(odd[0])} is more than the name of a cycle. "
            'Say it in a "direction" or a "stage" column.'
        )
    if "cycle" in sheet.settings.columns:
        return True
    if any(value is not None and value % 1 for value in values_of(sheet, column)):
        return False
    are_cycles = np.array([names_a_cycle(fold(text)) for text in sheet.cells.text(column)])
    if are_cycles.any():
        sheet.refuse(
            column, ~are_cycles, "is no cycle. Number it; or, to leave its row out, start that with #."
        )
    return bool(are_cycles.all())


def _cycles(sheet: Sheet) -> list[int]:
    """Each row's cycle: its own number, or the place of its name among the others."""
    if not sheet.named("cycle") or not _holds_cycles(sheet, sheet.named("cycle")[0]):
        return _cycles_in_words(sheet)
    texts = sheet.texts("cycle")
    if all(text.isdecimal() and len(text) < 9 for text in texts):
        return [int(text) for text in texts]
    places = {text: place for place, text in enumerate(sorted(set(texts), key=lambda t: (len(t), t)), 1)}
    return [places[text] for text in texts]


def _cycle(pair: Pair, of_row: int | None, most: int) -> int | None:
    """Where both the row and the series have a number, each pair of them is a cycle of its own."""
    if of_row is None or pair.series.cycle is None:
        return of_row if pair.series.cycle is None else pair.series.cycle
    return (of_row - 1) * most + pair.series.cycle


def _marks(sheet: Sheet, role: str, options: tuple[str, str], in_series: bool) -> list[str]:
    words = sheet.words(role, options)
    if words and in_series:
        raise sheet.error(f"both a column and the names of the series give the {role}. Keep one of them.")
    return words


def _answers(sheet: Sheet) -> list[str]:
    """The stages, from a column that says of each row whether the item had been adjusted."""
    for column, name in sheet.free().items():
        answers = [ANSWERS.get(fold(text), "") for text in sheet.cells.text(column)]
        if re.search(CHANGES, name) and set(answers) == {"before", "after"}:
            sheet.claim(column, "stage")
            return answers
    return []


def stage_of(word: str | None) -> Stage | None:
    return "before" if word == "before" else "after" if word == "after" else None


def _pieces(sheet: Sheet) -> list[tuple[str, ...]]:
    texts = [] if (column := sheet.find("pieces")) is None else sheet.cells.text(column)
    return [names_in(text) for text in texts]


def _flows(sheet: Sheet, form: Compared, unit: Unit) -> tuple[list[float], Unit | None]:
    if not form.direct or not sheet.named("flow"):
        return [], None
    if "flow" not in sheet.settings.columns and (
        unit.matches(read_unit("L/s")) or unit.matches(stored_unit("slpm"))
    ):
        return [], None
    column = sheet.need("flow")
    flow_unit = sheet.own_unit(column, "flow")
    return sheet.numbers(column, "flow", flow_unit).tolist(), flow_unit


def _nominals(sheet: Sheet, arrangement: Arrangement, unit: Unit, like: int) -> list[float]:
    """In the unit of the column that they are `like`."""
    column = next(iter(sheet.named("nominal")), None)
    if column is None or column in (*arrangement.references, *arrangement.indications):
        return []
    if (by_row := sheet.row_units(like)) and sheet.stated_unit(column, "nominal") is None:
        sheet.give_units(column, by_row)
    return sheet.numbers(sheet.need("nominal"), "nominal", unit).tolist()


def _leave_out_nominal_signals(sheet: Sheet, arrangement: Arrangement, read: Unit, signal: Unit) -> None:
    """A column such as "nominal [mA]" has what the sensor should give, and is no reading."""
    for column in set(sheet.named("nominal")) - {*arrangement.references, *arrangement.indications}:
        unit = sheet.stated_unit(column, "nominal")
        if "nominal" not in sheet.mapped and unit and unit.matches(signal) and not unit.matches(read):
            sheet.claim(column, "summary")
            text = Message(
                "The column {column} has nominal signals, and is not read.",
                column=quoted(sheet.cells.names[column]),
            )
            sheet.leave_out(Notice("summary-column", text))


def _beside(sheet: Sheet, form: Compared) -> dict[str, tuple[Floats, Unit]]:
    found = {}
    for role, is_needed in form.beside.items():
        if (column := sheet.need(role) if is_needed else sheet.find(role)) is not None:
            unit = sheet.own_unit(column, role)
            found[role] = sheet.numbers(column, role, unit), unit
    return found


def _missing(sheet: Sheet, row: int, column: int) -> Notice:
    series = sheet.cells.names[column]
    return Notice(
        "missing-reading",
        Message("There is no reading in row {row} of the series “{series}”.", row=row, series=series),
    )


def observe(
    sheet: Sheet,
    form: Compared,
    arrangement: Arrangement,
    units: tuple[Unit, Unit],
    standards: Sequence[Standard],
) -> Observed:
    """`units` are those in which the standard and the item read."""
    pairs, rows, notices = arrangement.pairs, sheet.cells.rows, list[Notice]()
    first = pairs[0]
    limits.at_most(
        len(rows) * len(pairs),
        20 * limits.CERTIFICATE_POINTS,
        "the number of readings",
        "Average them, or split the job.",
    )
    values = _values(sheet, arrangement, units)
    labels, used = sheet.texts("point"), sheet.names_of("standard", [each.name for each in standards])
    directions = _marks(sheet, "direction", ("rising", "falling"), first.series.direction is not None)
    stages = _answers(sheet) or _marks(sheet, "stage", ("before", "after"), first.series.stage is not None)
    cycles = _cycles(sheet)
    if form.is_one_curve and len(set(stages)) > 1:
        raise sheet.error(
            "a curve takes readings from before an adjustment or from after it. "
            "Make a job for each, or a section."
        )
    pieces = _pieces(sheet) if any(standard.has_pieces for standard in standards) else []
    u_references = _uncertainties(sheet, "u(reference)", units[0], first.reference, notices)
    means = _means(sheet, first.indication, units[1], notices) if len(pairs) == 1 else _Means([], [], False)
    if form.single_readings and (directions or first.series.direction or means.u):
        raise sheet.error(
            "a flowmeter needs its single readings, with the direction as the sign of the flow. Give them so."
        )
    flows, flow_unit = _flows(sheet, form, units[1])
    if form.direct:
        nominals = _nominals(sheet, arrangement, units[1], first.indication)
    else:
        _leave_out_nominal_signals(sheet, arrangement, *units)
        nominals = _nominals(sheet, arrangement, units[0], first.reference)
    beside, most = _beside(sheet, form), max(pair.series.cycle or 1 for pair in pairs)
    readings = []
    for pair in pairs:
        for position, row in enumerate(rows):
            reference, indication = values[pair.reference][position], values[pair.indication][position]
            if math.isnan(reference) or math.isnan(indication):
                notices.append(
                    _missing(sheet, row.number, pair.indication if math.isnan(indication) else pair.reference)
                )
                continue
            readings.append(
                Reading(
                    row=row.number,
                    position=position,
                    reference=reference,
                    indication=indication,
                    direction=pair.series.direction or _at(directions, position),
                    stage=pair.series.stage or stage_of(_at(stages, position)),
                    cycle=_cycle(pair, _at(cycles, position), most),
                    group=pair.series.group,
                    column=pair.series.column,
                    standard=_at(used, position),
                    pieces=_at(pieces, position),
                    is_mean=means.are_means,
                    u=_at(means.u, position),
                    dof=_at(means.dof, position) or math.inf,
                    u_reference=_at(u_references, position) or 0.0,
                    label=_at(labels, position),
                    nominal=_at(nominals, position),
                    flow=_at(flows, position),
                    beside={role: Measure(float(own[position]), unit) for role, (own, unit) in beside.items()},
                )
            )
    if not readings:
        raise sheet.error("it has no readings. Fill them in.")
    return Observed(readings, *units, flow_unit, notices)
