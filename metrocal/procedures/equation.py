"""A measurement equation with its budget, at one point or at each row of a table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import BeforeValidator

from metrocal.bench.needs import Field, Listed, Needs
from metrocal.bench.readings import grouped
from metrocal.bench.results import BudgetListing, PointResult, SectionResults
from metrocal.bench.rows import Rows
from metrocal.bench.section import Section
from metrocal.errors import InputError, located
from metrocal.files import job as schema
from metrocal.files.budget import InputEntry, Model
from metrocal.files.fields import Keys, Value
from metrocal.gum.equations import NAME, read_equations
from metrocal.gum.model import read_model
from metrocal.gum.specification import as_specification
from metrocal.gum.uncertain import u_of, value_of, variables_of
from metrocal.messages import Message, Notice
from metrocal.record import Layout
from metrocal.units.kinds import stated_value
from metrocal.units.measure import Measure, measure, scalar
from metrocal.units.printing import show
from metrocal.units.reading import read_unit
from metrocal.units.rounding import subtract
from metrocal.units.unit import ONE, Unit, scale


def _name_or_value(given: object) -> dict[str, object]:
    return {"name": given} if isinstance(given, str) and re.fullmatch(NAME, given) else {"value": given}


class _Named(Keys):
    name: str | None = None
    value: Value | None = None


Target = Annotated[_Named, BeforeValidator(_name_or_value, str | float)]


class Budget(Model):
    nominal: Target | None = None
    """A quantity, an input or a column: the result is then the item's value, and its error is the result
    less this.
    """
    reference: Target | None = None
    """A quantity, an input or a column: the result is then the instrument's error at this reference value."""


class Settings(Keys):
    budget: Annotated[Budget, BeforeValidator(lambda table: table, Budget | str)]
    readings: schema.TableFile | None = None


class Job(Settings, schema.Job):
    pass


def _assumed_unit(entry: InputEntry | None) -> Unit | None:
    """That of a column which states none. Beside a value with a unit, it must state its own."""
    if entry is None:
        return ONE
    if entry.unit is not None:
        return entry.unit
    return None if entry.value and entry.value.unit else ONE


def needs(settings: Settings) -> Needs:
    if settings.readings is None:
        return Needs()
    budget = settings.budget
    with located("budget.equation"):
        equations = read_equations(budget.equation)
    targets = [target.name for target in (budget.nominal, budget.reference) if target and target.name]
    names = [name for name in dict.fromkeys([*equations.names, *targets]) if name not in equations.statements]
    if not names:
        raise InputError("the equation has no inputs, so the readings give it nothing. Remove them.")
    units = {name: _assumed_unit(budget.inputs.get(name)) for name in names}
    values = [Field(name, repeats=True, assumed=unit) for name, unit in units.items()]
    sizes = [Field(f"u({name})", assumed=unit, size_of=name) for name, unit in units.items()]
    return Needs(listed={"readings": (Listed((*values, *sizes), are_points=True),)})


@dataclass(frozen=True)
class _Row:
    """What a table gives of one point: its inputs' values or readings, and their standard uncertainties."""

    values: Mapping[str, Measure]
    sizes: Mapping[str, Measure]
    label: str | None = None
    group: str | None = None


def _row(rows: Rows, position: int) -> _Row:
    found = {role: Measure(values[position], unit) for role, (values, unit) in rows.quantities.items()}
    return _Row(
        {role: value for role, value in found.items() if not role.startswith("u(")},
        {role[2:-1]: size for role, size in found.items() if role.startswith("u(")},
        rows.labels[position] if rows.labels else None,
        rows.groups[position],
    )


def _inputs(budget: Budget, section: Section, row: _Row) -> dict[str, Measure]:
    entries = dict(budget.inputs)
    for name, size in row.sizes.items():
        if (entry := entries.get(name, InputEntry())).is_stated:
            raise InputError(f"the uncertainty of {name} is in the table and in inputs. Remove one of them.")
        entries[name] = entry.model_copy(update={"u": as_specification(size)})
    built = budget.model_copy(update={"inputs": entries}).build(row.values)
    return {
        name: section.with_standard(entries.get(name, InputEntry()), measure(quantity))
        for name, quantity in built.items()
    }


def _target(
    budget: Budget, inputs: Mapping[str, Measure], used: list[str], unit: Unit, section: Section
) -> float | None:
    """The nominal or the reference value, in the unit of the result. `inputs` has earlier results too."""
    if budget.nominal and budget.reference:
        raise InputError("nominal and reference each say what the result is. Give one.")
    if (target := budget.nominal or budget.reference) is None:
        return None
    with located("nominal" if budget.nominal else "reference"):
        given = target.value or Measure(0.0, unit)
        if name := target.name:
            if name not in inputs:
                raise InputError(f"{name} is neither an input nor a column. Give it, or give a quantity.")
            given = inputs[name]
            if (budget.nominal or name not in used) and u_of(given.magnitude):
                raise InputError(
                    f"{name} has an uncertainty, which would not reach the error. Write the equation for "
                    f'the error, as "E = x - {name}", with reference = "{name}".'
                )
        # An error in °C is a difference, and its reference is a temperature on that scale.
        is_on_a_scale = unit.is_difference and not given.unit.is_difference
        on_scale = read_unit(str(unit)) if is_on_a_scale else unit
        section.refuse_shares_on_another_scale(given.unit, on_scale)
        exact = Measure(value_of(given.magnitude), given.unit)
        return float(exact.to(on_scale)) if name else stated_value(exact, on_scale)


def _whole_of_a_share(budget: Budget, known: Mapping[str, Measure], unit: Unit) -> Measure | None:
    """The reference, where the result is a relative error that the equation divided by it."""
    name = budget.reference.name if budget.reference else None
    if name is None or name not in known or not read_equations(budget.equation).divides_by(name):
        return None
    if not unit.is_proportion or known[name].unit.matches(ONE):
        return None
    as_read = next(each.unit for each in known.values() if each.unit.matches(known[name].unit))
    return Measure(known[name].to(as_read), as_read)


def _point(budget: Budget, section: Section, row: _Row) -> PointResult:
    inputs, used = _inputs(budget, section, row), read_equations(budget.equation).names
    *_, last = read_equations(budget.equation).statements
    model = read_model(
        budget.equation, inputs, {last: budget.unit} if isinstance(budget.unit, Unit) else budget.unit
    )
    *earlier, (_, output) = model.outputs().items()
    number, unit = scalar(output, "the result")
    known, target = inputs | dict(earlier), budget.nominal or budget.reference
    if whole := _whole_of_a_share(budget, known, unit):
        number, unit = number * scale(unit, ONE) * value_of(whole.magnitude), whole.unit
    at = _target(budget, known, used, unit, section)
    for warning in model.warnings:
        if warning.code != "unused-input":  # the ledger says that
            section.ledger.warn_once(warning, section.part)
    for name, given in inputs.items():
        is_target = target is not None and name == target.name
        section.declare(given.magnitude, "budget", "inputs", name, is_spent=is_target)
    # A standard's row holds its correction. Under an input's name, it is the corrected value that
    # belongs there.
    corrected = {name: inputs[name] for name, entry in budget.inputs.items() if entry.standard}
    equation = BudgetListing(budget.order, model.names, tuple(used), corrected)
    value = value_of(number)
    result = PointResult(number, unit, value, label=row.label, group=row.group, equation=equation)
    if at is None:
        return result
    if budget.nominal:
        written = inputs.get(budget.nominal.name or "", budget.nominal.value)
        if written and written.unit.has_offset and not unit.has_offset and value < at / 2:
            raise InputError(
                f"the result, {show(value, unit)}, seems to be a difference, and the nominal value is the "
                f"temperature {show(at, unit)}. Give the nominal value in {unit}."
            )
        return replace(result, reference=at, nominal=at, error=subtract(value, at))
    return replace(result, reference=at, value=at + value, error=value, is_relative=whole is not None)


def _overridden(budget: Budget, rows: Rows) -> list[Notice]:
    names = [
        name
        for name, entry in budget.inputs.items()
        if name in rows.quantities and (entry.value or entry.readings)
    ]
    text = f"The table's columns take the place of the values that the budget gives for {', '.join(names)}."
    return [Notice("unused-input", text)] if names else []


def _cancellations(budget: Budget, points: Sequence[PointResult]) -> list[Notice]:
    """A standard's error is one for all its readings. The reader is told where a result leans on that."""
    text = Message(
        "The errors of one standard at different readings are taken as fully correlated, so they cancel in "
        "part. If they can differ, the equation needs an input for that."
    )
    for point in points:
        slopes, values = variables_of(point.number), point.equation.values if point.equation else {}
        for names in grouped(values, lambda name: budget.inputs[name].standard).values():
            rows = [
                row for name in names for row, slope in variables_of(values[name].magnitude).items() if slope
            ]
            signs = {slopes[row] > 0 for row in rows if slopes.get(row) and not getattr(row, "hidden", False)}
            if len(signs) > 1 and len({value_of(values[name].magnitude) for name in names}) > 1:
                return [Notice("shared-standard", text)]
    return []


def _points(budget: Budget, section: Section, rows: Rows | None) -> list[PointResult]:
    if rows is None:
        return [_point(budget, section, _Row({}, {}))]
    points = []
    for position in range(len(rows.numbers)):
        try:
            points.append(_point(budget, section, _row(rows, position)))
        except InputError as error:
            raise InputError(f"{error} (At point {position + 1} of the table.)") from None
    return points


def run(settings: Settings, section: Section) -> SectionResults:
    budget, rows = settings.budget, section.tables.get("readings")
    with section.at("budget"):
        points = _points(budget, section, rows)
    warnings = [*(_overridden(budget, rows) if rows else ()), *_cancellations(budget, points)]
    layout = Layout(measures=budget.nominal is not None)
    return SectionResults(
        tuple(points), equation=budget.equation.strip(), warnings=tuple(warnings), layout=layout
    )
