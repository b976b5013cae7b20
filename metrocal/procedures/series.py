"""A table of readings against a reference, one to a row or with a column for each series, as single
observations.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from metrocal import limits
from metrocal.errors import InputError, quoted
from metrocal.messages import Message, Notice
from metrocal.procedures.columns import WORDS, Columns
from metrocal.units.measure import Floats
from metrocal.units.unit import ONE, Unit

ROLES = ("reference", "indication", "rising", "falling", "direction", "cycle", "standard")
STAGED_ROLES = ("stage", "before", "after", "before rising", "before falling", "after rising", "after falling")
STATISTIC_ROLES = ("u(indication)", "u(reference)", "sd", "n")
_PLAIN = (
    r"readings?|leituras?|indications?|indicacao|series?|run|ciclo|cycle|medicao|medida|signal|sinal|output|"
    r"saida|voltage|tensao"
)
_SERIES = re.compile(
    rf"(?:(?:(?P<rising>{WORDS['rising']})|(?P<falling>{WORDS['falling']})|(?P<before>{WORDS['before']})|"
    rf"(?P<after>{WORDS['after']})"
    rf"|(?P<reference>reference|ref|referencia|standard|padrao)|(?P<plain>{_PLAIN})|d[aeo]|n|"
    rf"(?P<cycle>\d{{1,3}}))(?: |$))+"
)


@dataclass(frozen=True)
class Observation:
    row: int
    index: int  # among the table's rows, for the procedure's further columns
    reference: float
    indication: float
    direction: str | None
    stage: str | None
    cycle: int | None
    standard: str | None
    u: float | None = None  # of the indication, where that is already a mean
    dof: float = math.inf
    u_reference: float = 0.0


class Series(NamedTuple):
    column: int
    direction: str | None = None
    stage: str | None = None
    cycle: int | None = None
    of_reference: bool = False


def grouped(
    observations: Iterable[Observation], key: Callable[[Observation], Hashable]
) -> dict[Any, list[Observation]]:
    groups: dict[Any, list[Observation]] = {}
    for observation in observations:
        groups.setdefault(key(observation), []).append(observation)
    limits.at_most(
        len(groups),
        limits.CERTIFICATE_POINTS,
        "the number of points",
        "Split the job, or average the readings.",
    )
    return groups


def find_series(columns: Columns) -> list[Series]:
    """The columns that hold repeated readings: those that the job maps, or else those named like "subida 2"."""
    found = []
    for role in ("indication", "reference", "rising", "falling", *STAGED_ROLES[1:]):
        indices = columns.settings.columns.get(role) and columns.mapped[role]
        if indices and (role not in ("indication", "reference") or len(indices) > 1):
            direction, stage = (
                next((w for w in role.split() if w in pair), None)
                for pair in (("rising", "falling"), ("before", "after"))
            )
            found += [
                Series(index, direction, stage, cycle, role == "reference")
                for cycle, index in enumerate(indices, 1)
            ]
    for index, name in columns.free().items() if not found else ():
        match = (
            _SERIES.fullmatch(name) if len(name) < 60 and columns.table.layout.headings[index].name else None
        )
        if (
            match
            and any(match[word] for word in ("rising", "falling", "before", "after", "cycle", "plain"))
            and name not in ("series", "serie", "run", "cycle", "ciclo")
        ):
            direction, stage = (
                next(filter(match.group, pair), None) for pair in (("rising", "falling"), ("before", "after"))
            )
            found.append(
                Series(
                    index,
                    direction,
                    stage,
                    int(match["cycle"]) if match["cycle"] else None,
                    bool(match["reference"]),
                )
            )
    columns.used.update(series.column for series in found)
    return found


def _statistics(
    columns: Columns, size: int, units: tuple[Unit, Unit], means: bool
) -> tuple[Any, Floats, Floats]:
    """The uncertainty of each indication that is already a mean, its degrees of freedom, and that of each
    reference.
    """

    def sizes(role: str, unit: Unit) -> Any:
        if (index := columns.find(role)) is None:
            return None
        name = columns.table.names[index]
        # In a header of capitals, a U says nothing of which uncertainty it is.
        all_capitals = name.istitle() or all(other.isupper() for other in columns.table.names if len(other) > 1)
        if name[0] == "U" and role not in columns.settings.columns:
            if not (all_capitals and "(" in name):
                raise InputError(
                    f"{columns.table.place(index)}: "
                    "U is an expanded uncertainty, and a standard one is needed. "
                    "Give u, or map this column if it is one."
                )
            text = (
                f"The column {quoted(name)} is read as a standard uncertainty. "
                "If it is expanded, divide it by k."
            )
            columns.bench.warn(Notice("capital-u", text))
        values = columns.numbers(index, role, unit, difference=True)
        columns.refuse(index, values < 0, "is negative. Give a size of zero or more.")
        return values

    u_reference = sizes("u(reference)", units[0])
    u, counted = (sizes("u(indication)", units[1]), columns.find("n")) if means else (None, None)
    n = np.full(size, math.inf) if counted is None else columns.numbers(counted, "n", ONE)
    if u is None and counted is not None and (sd := sizes("sd", units[1])) is not None:
        u = sd / np.sqrt(n.clip(1))
    if counted is not None and u is None:
        columns.used.discard(counted)
    elif counted is not None:
        columns.refuse(
            counted, (n < 2) | (n % 1 != 0), "is not a number of readings of two or more. Correct it."
        )
    return u, n - 1, np.zeros(size) if u_reference is None else u_reference


def read_observations(
    columns: Columns,
    fixed: Floats,
    series: Sequence[Series],
    units: tuple[Unit, Unit],
    *,
    instrument_is_set: bool = False,
) -> list[Observation]:
    """`fixed` has the values that were set; `units` are the reference's and the indication's."""
    role, unit = ("reference", units[0]) if instrument_is_set else ("indication", units[1])
    skip, values, faults = columns.settings.empty == "skip", [], []
    for each in series:
        try:
            values.append(columns.numbers(each.column, role, unit, empty=skip))
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(faults))
    size = len(columns.rows)
    limits.at_most(
        size * len(series),
        20 * limits.CERTIFICATE_POINTS,
        "the number of readings",
        "Average them, or split the job.",
    )
    directions, stages = (
        columns.words("direction", ("rising", "falling")),
        columns.words("stage", ("before", "after")),
    )
    cycles, standards = columns.texts("cycle"), columns.texts("standard")
    numbered = {text: number for number, text in enumerate(dict.fromkeys(cycles), 1) if text is not None}
    u, dof, u_reference = _statistics(columns, size, units, means=len(series) == 1)
    observations = []
    for each, column in zip(series, values, strict=True):
        for i, (row, setting, reading) in enumerate(
            zip(columns.rows, fixed.tolist(), column.tolist(), strict=True)
        ):
            if math.isnan(reading):
                text = Message(
                    "There is no reading in row {row} of the series “{series}”.",
                    row=row,
                    series=columns.table.names[each.column],
                )
                columns.bench.warn(Notice("missing-reading", text))
                continue
            reference, indication = (reading, setting) if instrument_is_set else (setting, reading)
            observations.append(
                Observation(
                    row,
                    i,
                    reference,
                    indication,
                    each.direction or directions[i],
                    each.stage or stages[i],
                    each.cycle or numbered.get(cycles[i]),
                    standards[i],
                    None if u is None else float(u[i]),
                    math.inf if u is None else float(dof[i]),
                    float(u_reference[i]),
                )
            )
    for what, kinds in (
        ("direction", Counter(o.direction for o in observations)),
        ("stage", Counter(o.stage for o in observations)),
    ):
        if None in kinds and len(kinds) > 1:
            raise InputError(
                f"{columns.table.source}: some series have a {what} in their names and some do not. "
                "Name them all alike, or map the columns."
            )
    if not observations:
        raise InputError(f"{columns.table.source}: it has no readings. Fill them in.")
    return observations


def series_unit(columns: Columns, series: Sequence[Series], role: str) -> Unit | None:
    """The unit of the first series that states one. Those that state none are in it too."""
    units = [columns.unit(each.column, role) for each in series]
    stated = [unit for unit in units if unit is not None]
    if len(set(stated)) > 1 and len(stated) < len(units):
        raise InputError(
            f"{columns.table.source}: the series are in different units, and one states none. "
            "Write a unit in every heading."
        )
    return stated[0] if stated else None


def signal_series(columns: Columns) -> tuple[list[Series], Unit]:
    """A sensor's output, whose unit cannot be taken from the reference's."""
    single = columns.find("indication") if len(columns.settings.columns.get("indication", ())) == 1 else None
    series = (
        [Series(single)] if single is not None else find_series(columns) or [Series(columns.need("indication"))]
    )
    if wrong := next((each for each in series if each.of_reference or each.stage), None):
        raise InputError(
            f"{columns.table.place(wrong.column)}: a curve takes one reference for each row, and no "
            'adjustment. Use the "indication" procedure, or one reading a row.'
        )
    unit = series_unit(columns, series, "indication")
    return series, columns.own_unit(series[0].column, "indication") if unit is None else unit
