"""The table of a direct-reading instrument: what was set, in which units, and which readings make a point."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from metrocal.errors import InputError
from metrocal.files.job import BenchJob
from metrocal.messages import Message, Notice
from metrocal.procedures.bench import Bench
from metrocal.procedures.columns import Columns
from metrocal.procedures.series import (
    ROLES,
    STAGED_ROLES,
    STATISTIC_ROLES,
    Observation,
    Series,
    find_series,
    grouped,
    read_observations,
    series_unit,
)
from metrocal.procedures.standards import Standards
from metrocal.units.measure import Measure
from metrocal.units.reading import read_unit
from metrocal.units.unit import Unit, convert, scale

_SAME_POINT = 0.02  # of the value, and of the largest step between points


@dataclass(frozen=True)
class Layout:
    """The observations, the point that each belongs to, and the units in which the standard and the
    instrument read.
    """

    observations: list[Observation]
    key: Callable[[Observation], Any]
    setting: Callable[[Observation], float | None]
    flow: Callable[[Observation], Measure | None]
    read_unit: Unit
    unit: Unit

    def nominal(self, group: list[Observation]) -> float | None:
        """The value to which all of a point's readings were set, if there is one."""
        settings = {self.setting(o) for o in group}
        return settings.pop() if len(settings) == 1 else None

    def is_zero(self, group: list[Observation]) -> bool:
        if (nominal := self.nominal(group)) is None:
            nominal = min(abs(value) for o in group for value in (o.reference, o.indication))
        return nominal == 0 and not self.unit.has_offset


def _roles(columns: Columns, was_set: str | None) -> tuple[int, list[Series], bool]:
    """The column that was set, the series, and whether it was the instrument that was set."""
    single = {
        role: columns.find(role) if len(columns.mapped.get(role, [0])) == 1 else None
        for role in ("reference", "indication")
    }
    series = find_series(columns)
    reference, indication = single["reference"], single["indication"]
    if reference is not None and indication is not None:
        columns.used -= {each.column for each in series}
        if any(each.direction or each.stage or each.cycle for each in series):
            raise InputError(
                f"{columns.table.source}: it has a reference, an indication and series too, so what the "
                "series are is not clear. Map the columns in the job."
            )
        return reference, [Series(indication)], False
    instrument_is_set = reference is None and indication is not None and bool(series)
    if reference is None and not instrument_is_set:
        stand_in = next(
            (found for role in ("nominal", "measurand") if (found := columns.find(role)) is not None), None
        )
        if stand_in is None or (was_set is None and "nominal" in columns.mapped):
            raise columns.missing("reference")
        instrument_is_set, reference, indication = was_set == "indication", stand_in, stand_in
    if not series:
        raise columns.missing("indication")
    if len({each.of_reference for each in series}) > 1:
        raise InputError(
            f"{columns.table.source}: some series are the standard's and some are not. Give one reading to a "
            "row, in the columns nominal, reference and indication; or map the series in the job."
        )
    if was_set not in (None, "indication" if instrument_is_set else "reference") or any(
        s.of_reference and not instrument_is_set for s in series
    ):
        raise InputError(
            f"{columns.table.source}: its column of set values and its series do not agree on what was set. "
            "Check set, and the headings."
        )
    return int((indication if instrument_is_set else reference) or 0), series, instrument_is_set


def _look_repeated(observations: list[Observation], key: Callable[[Observation], Any]) -> bool:
    """Whether rows that were meant as one point stand apart, because their reference values differ a little."""
    points = grouped(observations, key)
    values = np.sort(list(points))
    gaps, sizes = np.diff(values), np.maximum(np.abs(values[1:]), np.abs(values[:-1]))
    if (gaps < _SAME_POINT * np.minimum(gaps.max(initial=0), sizes)).any():
        return True
    both_ways = len({o.direction for o in observations}) > 1
    return both_ways and all(len({o.direction for o in point}) == 1 for point in points.values())


def read_layout(job: BenchJob, was_set: str | None, bench: Bench, standards: Standards) -> Layout:
    columns = Columns(
        bench,
        job.readings,
        ("readings",),
        (*ROLES, *STAGED_ROLES, *STATISTIC_ROLES, "point", "nominal", "flow"),
    )
    fixed, series, instrument_is_set = _roles(columns, was_set)
    fixed_role, series_role = ("indication", "reference") if instrument_is_set else ("reference", "indication")
    fixed_unit, repeated_unit = columns.unit(fixed, fixed_role), series_unit(columns, series, series_role)
    shown = job.item.resolution and job.item.resolution.unit
    if fixed_unit is None or repeated_unit is None:
        stated = (
            repeated_unit
            if fixed_unit is None and repeated_unit is not None
            else columns.own_unit(fixed, fixed_role)
        )
        if (
            shown
            and shown.difference != stated.difference
            and shown.matches(stated)
            and (fixed_unit if instrument_is_set else repeated_unit) is None
        ):
            raise InputError(
                f"{columns.table.source}: the indications have no unit, and may be in {stated} or in the "
                f"item's {shown}. Write their unit in the heading."
            )
        fixed_unit = repeated_unit = stated
    read, unit = (repeated_unit, fixed_unit) if instrument_is_set else (fixed_unit, repeated_unit)
    try:
        scale(standards.unit(read), unit)
    except InputError as error:
        raise InputError(
            f"{columns.table.source}: the reference and the indication are unlike, as {error} For a sensor, "
            'use procedure = "transducer".'
        ) from None
    flows = (
        None if unit.matches(read_unit("L/s")) and "flow" not in job.readings.columns else columns.find("flow")
    )
    flow_unit = columns.own_unit(flows, "flow") if flows is not None else unit
    flow = None if flows is None else columns.numbers(flows, "flow", flow_unit)
    named = columns.find("nominal")
    nominals = None if named is None or named == fixed else columns.numbers(named, "nominal", unit)
    labels = columns.texts("point")
    observations = read_observations(
        columns,
        columns.numbers(fixed, fixed_role, fixed_unit),
        series,
        (read, unit),
        instrument_is_set=instrument_is_set,
    )
    columns.finish()

    if len(series) == 1 and "indication" in columns.mapped and not instrument_is_set:
        references, indications = {o.reference for o in observations}, {o.indication for o in observations}
        repeats_set_the_instrument = (
            len(indications) < len(references)
            and len(references) > len(observations) / 2
            and len(indications) > 1
        )
        instrument_is_set = was_set == "indication" if was_set else repeats_set_the_instrument

    def setting(o: Observation) -> float | None:
        if nominals is not None:
            return float(nominals[o.index])
        if flow is not None:
            return None
        return (
            o.indication
            if instrument_is_set
            else convert(o.reference, read, unit)
            if standards.unit(read) == read
            else None
        )

    def key(o: Observation) -> Any:
        if labels[o.index]:
            return labels[o.index]
        return float(flow[o.index]) if flow is not None else o.reference if setting(o) is None else setting(o)

    stages = grouped(observations, lambda o: o.stage).values()
    if not any(labels) and nominals is None and any(_look_repeated(stage, key) for stage in stages):
        text = Message(
            "Readings at different values are taken as separate points, so their scatter and hysteresis are "
            "not in the budgets. A column that numbers the points would group them."
        )
        bench.warn(Notice("ungrouped-readings", text))
    return Layout(
        observations,
        key,
        setting,
        lambda o: None if flow is None else Measure(float(flow[o.index]), flow_unit),
        read,
        unit,
    )
