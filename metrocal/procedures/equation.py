"""A measurement equation with its budget, at one point or at each row of a table."""

import re
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from metrocal import limits, record
from metrocal.errors import InputError, located, quoted
from metrocal.files import job as schema
from metrocal.files.budget import InputEntry, Model
from metrocal.files.fields import Section, Value
from metrocal.gum.equations import NAME, read_equations
from metrocal.gum.model import read_model
from metrocal.gum.propagation import Coverage, propagate
from metrocal.gum.specification import as_specification
from metrocal.messages import Notice
from metrocal.procedures.bench import Bench, Outcome
from metrocal.procedures.columns import Columns
from metrocal.procedures.results import point_of
from metrocal.procedures.standards import Standards
from metrocal.units.measure import Measure, measure, nominal, scalar
from metrocal.units.rounding import subtract
from metrocal.units.unit import ONE


def _name_or_value(given: Any) -> Any:
    return {"name": given} if isinstance(given, str) and re.fullmatch(NAME, given) else {"value": given}


class _Named(Section):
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


class Job(schema.Job):
    budget: Annotated[Budget, BeforeValidator(lambda table: table, Budget | str)]
    readings: schema.TableFile | None = None


def _rows(job: Job, bench: Bench) -> list[tuple[str | None, dict[str, Measure], dict[str, Measure]]]:
    """Each point's label, its inputs' values or readings, and their standard uncertainties, as far as the
    table has them.
    """
    if job.readings is None:
        return [(None, {}, {})]
    budget = job.budget
    with bench.at("budget", "equation"):
        equations = read_equations(budget.equation)
    targets = [target.name for target in (budget.nominal, budget.reference) if target and target.name]
    names = [name for name in dict.fromkeys([*equations.names, *targets]) if name not in equations.statements]
    columns = Columns(bench, job.readings, ("readings",), (*names, *(f"u({name})" for name in names), "point"))
    limits.at_most(len(columns.rows), limits.CERTIFICATE_POINTS, "the number of points", "Split the job.")

    def read(role: str, pattern: str, entry: InputEntry | None) -> Measure | None:
        found = columns.mapped.get(role) or [
            i for i in columns.free() if re.fullmatch(pattern, columns.table.names[i])
        ]
        if not found:
            return None
        unit = next(
            (u for i in found if (u := columns.unit(i, role)) is not None),
            entry.unit if entry and entry.unit is not None else ONE,
        )
        if not unit and entry and entry.value and entry.value.unit:
            unit = columns.own_unit(found[0], role)
        values = np.transpose([columns.numbers(index, role, unit) for index in found])
        return Measure(values[:, 0] if len(found) == 1 else values, unit)

    values = {
        name: found
        for name in names
        if (found := read(name, rf"{re.escape(name)}( \d+)?", budget.inputs.get(name)))
    }
    sizes = {
        name: found
        for name in names
        if (found := read(f"u({name})", rf"u ?\({re.escape(name)}\)", budget.inputs.get(name)))
    }
    if not values:
        raise columns.missing(names[0])
    labels = columns.texts("point")
    columns.finish()
    return [
        (
            label,
            *(
                {name: Measure(column.magnitude[row], column.unit) for name, column in part.items()}
                for part in (values, sizes)
            ),
        )  # type: ignore[misc]
        for row, label in enumerate(labels)
    ]


def _point(
    budget: Budget,
    bench: Bench,
    standards: Standards,
    label: str | None,
    found: dict[str, Measure],
    sizes: dict[str, Measure],
) -> record.Point:
    entries = dict(budget.inputs)
    for name, size in sizes.items():
        if (entry := entries.get(name, InputEntry())).is_stated:
            raise InputError(f"the uncertainty of {name} is in the table and in inputs. Remove one of them.")
        entries[name] = entry.model_copy(update={"u": as_specification(size)})
    inputs = budget.model_copy(update={"inputs": entries}).build(found)
    for name, entry in entries.items():
        if entry.standard:
            read = measure(inputs[name])
            exact = not entry.is_stated and not getattr(read.magnitude, "std_dev", 0)
            inputs[name] = standards.measure(
                Measure(nominal(read.magnitude) if exact else read.magnitude, read.unit), entry.standard
            ).quantity()
    if budget.nominal and budget.reference:
        raise InputError("nominal and reference each say what the result is. Give one.")
    target, order = budget.nominal or budget.reference, read_equations(budget.equation).names
    with located("nominal" if budget.nominal else "reference"):
        if target and target.name and target.name not in inputs:
            raise InputError(f"{target.name} is neither an input nor a column. Give it, or give a quantity.")
        left_out = target.name if target and (budget.nominal or target.name not in order) else None
        if left_out and getattr(inputs[left_out].magnitude, "std_dev", None):
            raise InputError(
                f"{left_out} has an uncertainty, which would not reach the error. Write the equation for "
                f'the error, as "E = x - {left_out}", with reference = "{left_out}".'
            )
    model = read_model(budget.equation, inputs, budget.unit)
    *_, result = model.outputs().values()
    magnitude, unit = scalar(result, "the result")
    estimate = propagate(
        magnitude, unit, Coverage(budget.coverage, budget.p, budget.k), order=budget.order, names=model.names
    )
    # A standard's row holds its correction. Under an input's name, it is the corrected value that belongs
    # there.
    rows = []
    for row in estimate.rows:
        whole = measure(inputs[row.name]) if row.name and entries.get(row.name, InputEntry()).standard else None
        rows.append(
            replace(row, value=nominal(whole.magnitude), unit=whole.unit)
            if whole and whole.unit.difference == row.unit.difference
            else row
        )
    estimate = replace(
        estimate,
        rows=tuple(sorted(rows, key=lambda row: order.index(row.name) if row.name in order else len(order))),
    )
    if unused := [name for name in inputs if name not in order and not (target and name == target.name)]:
        bench.warn(Notice("unused-input", f"The equation does not use these inputs: {', '.join(unused)}."))
    if target is None:
        return point_of(bench, estimate, estimate.value, label=label, value=estimate.value)
    with located("nominal" if budget.nominal else "reference"):
        given = measure(inputs[target.name]) if target.name else target.value or Measure(0.0, unit)
        # An error in °C is a difference, and its reference is a temperature on that scale.
        on_scale = given.unit if unit.is_difference and given.unit.difference == unit else unit
        at = float(nominal(given.to(on_scale)))
    if budget.nominal:
        return point_of(
            bench,
            estimate,
            at,
            label=label,
            reference=at,
            nominal=at,
            value=estimate.value,
            error=subtract(estimate.value, at),
        )
    return point_of(
        bench, estimate, at, label=label, reference=at, value=at + estimate.value, error=estimate.value
    )


def _check_all_is_used(job: Job, bench: Bench, standards: Standards) -> None:
    """Only the equation makes the budget, so what the job states elsewhere must be tied to an input."""
    entries = job.budget.inputs.values()
    named = {entry.standard for entry in entries}
    for index, (given, listed) in enumerate(zip(job.standards, standards.listed, strict=True)):
        calibrated = given.is_stated or any((given.correction, given.table, given.source, given.drift))
        if calibrated and given.of == "reference" and listed.name not in named:
            message = (
                "its calibration enters no budget. Give the input that it reads standard = "
                f'{quoted(listed.name)}; or, if the equation allows for it already, add of = "nothing".'
            )
            raise InputError(bench.document.fault(("standards", index), message))
    if job.item.resolution and not any(entry.resolution for entry in entries):
        text = (
            "item.resolution is printed, and enters no budget here. "
            "Unless an input stands for it, give the item's readings a resolution."
        )
        bench.warn(Notice("unused-input", text))


def run(job: Job, bench: Bench, standards: Standards) -> Outcome:
    rows, points = _rows(job, bench), []
    for number, row in enumerate(rows, 1):
        with bench.at("budget"):
            try:
                points.append(_point(job.budget, bench, standards, *row))
            except InputError as error:
                raise InputError(
                    f"{error} (At point {number} of the table.)" if job.readings else str(error)
                ) from None
    _check_all_is_used(job, bench, standards)
    return Outcome(points, equation=job.budget.equation.strip())
