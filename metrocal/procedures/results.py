"""From uncertain numbers and fitted curves to the plain data of the record."""

import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from metrocal import record
from metrocal.curves.export import power_series
from metrocal.curves.files import to_document
from metrocal.curves.fitted import Extent, Fitted
from metrocal.curves.form import stacked
from metrocal.errors import InputError
from metrocal.gum.propagation import Estimate, Row, propagate
from metrocal.gum.specification import size_at
from metrocal.messages import Message, Notice
from metrocal.procedures.bench import Bench
from metrocal.units.measure import Floats
from metrocal.units.reading import read_unit
from metrocal.units.rounding import last_place, round_uncertainty, significant
from metrocal.units.unit import Unit


def finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None


def amount(value: float, unit: Unit) -> record.Amount:
    return record.Amount(value=value, unit=str(unit))


def budget_of(estimate: Estimate) -> tuple[record.BudgetRow, ...]:
    return tuple(
        record.BudgetRow(
            label=str(row.label),
            phrase=record.phrase_of(row.label),
            name=row.name,
            value=row.value,
            unit=str(row.unit),
            u=row.u,
            distribution=row.distribution,
            type=None if row.u is None else "A" if row.type_a else "B",
            dof=finite(row.dof),
            sensitivity=row.sensitivity,
            sensitivity_unit="" if row.u is None else str(estimate.unit / row.unit),
            contribution=row.contribution,
            share=row.variance / estimate.u**2 if estimate.u else 0.0,
        )
        for row in estimate.rows
    )


def _capability(bench: Bench, at: float, unit: Unit) -> float | None:
    """The laboratory's CMC here: the least of those whose range holds the point."""
    stated, found = bench.job.laboratory.cmc, []
    unit = read_unit(str(unit)) if unit.is_difference else unit  # `at` is a temperature, not an interval
    for capability in stated:
        ends = capability.range
        with bench.at("laboratory", "cmc"):
            if ends is None or (
                ends[0].unit.matches(unit) and not Extent(ends[0].to(unit), ends[1].to(unit)).excludes(at)
            ):
                found.append(float(size_at(capability.U, at, unit, bench.known)))
    if stated and not found:
        bench.warn(
            Notice(
                "outside-cmc",
                Message("Some results are outside the ranges for which the laboratory states its capability."),
            )
        )
    return min(found, default=None)


def point_of(bench: Bench, estimate: Estimate, at: float, **fields: Any) -> record.Point:
    """A point whose uncertainty is the estimate's, but never below the CMC at the value `at`."""
    bench.warn_once(estimate.warnings)
    floor = _capability(bench, fields.get("nominal") or at, estimate.unit)
    if applied := floor is not None and floor > estimate.U:
        u = (floor or 0.0) / estimate.k
        row = Row(Message("Raised to the laboratory's capability (CMC)"), u**2 - estimate.u**2)
        estimate = replace(estimate, u=u, rows=(*estimate.rows, row))
        bench.note(
            "cmc",
            Message(
                "Where it is marked with †, U was raised to the laboratory's calibration and measurement "
                "capability (CMC)."
            ),
        )
    if not estimate.u:
        raise InputError(
            f"{bench.document.shown}: a result has no uncertainty at all. "
            "State the standard's, or a resolution."
        )
    return record.Point(
        unit=str(estimate.unit),
        u=estimate.u,
        dof=finite(estimate.dof),
        k=estimate.k,
        p=estimate.p,
        U=floor if applied and floor else estimate.U,
        cmc=floor,
        cmc_applied=applied,
        budget=budget_of(estimate),
        **fields,
    )


def characteristic(kind: str, number: Any, unit: Unit, **fields: Any) -> record.Characteristic:
    """From an exact or an uncertain number."""
    y = propagate(number, unit)
    return record.Characteristic(
        kind=kind, value=y.value, unit=str(unit), **({"u": y.u, "U": y.U} if y.u else {}) | fields
    )


def _digits(curve: Fitted, x: Floats, expanded: Any) -> tuple[int, int | None]:
    """The significant digits with which the printed parameters reproduce the table, and the printed
    covariance u.
    """
    statement = curve.statement
    values = np.array([parameter.value for parameter in statement.parameters])
    by_parameter = np.linalg.solve(
        statement.jacobian.T, stacked(curve.form.tangent(x, curve.c).gradient, len(x))
    )
    places = np.array([10.0 ** last_place(round_uncertainty(U)) for U in expanded])
    variance = curve.values_and_u(x, 0.0)[1] ** 2

    def rounded(numbers: Floats, digits: int) -> Floats:
        return np.array([float(significant(number, digits)) for number in numbers.flat]).reshape(numbers.shape)

    def reproduces(digits: int) -> bool:
        printed = np.einsum("ij,ik,kj->j", by_parameter, rounded(curve.covariance, digits), by_parameter)
        return bool((np.abs(printed - variance) <= 0.01 * variance).all())

    enough = (
        d for d in range(5, 15) if (np.abs((rounded(values, d) - values) @ by_parameter) <= 0.02 * places).all()
    )
    return next(enough, 15), next(filter(reproduces, range(3, 10)), None)


def curve_of(
    bench: Bench, curve: Fitted, name: str, points: Sequence[record.Point], **fields: Any
) -> record.Curve:
    inner = [(p.signal.value, p.U) for p in points if p.signal and not p.extrapolated]
    x, expanded = (
        zip(*inner, strict=True) if inner else (curve.x, 2 * curve.values_and_u(curve.x, 0.0)[1] + 1e-12)
    )
    digits, covariance_digits = _digits(curve, np.array(x), expanded)
    signals = [p.signal.value for p in points if p.signal]
    grid = np.linspace(min([curve.extent.low, *signals]), max([curve.extent.high, *signals]), 121)
    stored = to_document(curve, "record")
    stored["id"] = hashlib.sha256(
        json.dumps([bench.job.certificate.number, name, stored]).encode()
    ).hexdigest()[:32]
    if curve.memory is not None:  # a network's weights nearly cancel, so it is also given as a polynomial
        coefficients, error = power_series(grid, curve.value(grid), 5)
        fields |= {"polynomial": coefficients, "polynomial_error": error}
    statement, spreads = curve.statement, np.sqrt(np.diag(curve.covariance))
    return record.Curve(
        name=name,
        model=curve.model,
        formula=statement.formula,
        x_unit=str(curve.x_unit),
        y_unit=str(curve.y_unit),
        range=(curve.extent.low, curve.extent.high),
        parameters={
            n: record.Parameter(value=v, u=u, unit=str(unit))
            for (n, v, unit), u in zip(statement.parameters, spreads, strict=True)
        },
        constants={n: amount(v, unit) for n, v, unit in statement.constants},
        covariance=curve.covariance.tolist(),
        digits=digits,
        covariance_digits=covariance_digits,
        chi2=curve.chi2,
        dof=curve.dof,
        p_value=curve.diagnostics.p_value,
        residual_sd=curve.diagnostics.residual_sd,
        band=tuple(
            row for row in zip(grid, *curve.values_and_u(grid, 0.0), strict=True) if np.isfinite(row).all()
        ),
        stored=stored,
        **fields,
    )
