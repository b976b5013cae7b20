"""A fitted curve as the record holds it: for printing, and for use on later readings."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from metrocal import record
from metrocal.assessment.stating import state_point
from metrocal.bench.results import FittedCurve, PointResult
from metrocal.bench.section import Section
from metrocal.curves.certified import CertifiedPoint, certified_by
from metrocal.curves.digits import covariance_digits, parameter_digits
from metrocal.curves.export import power_series
from metrocal.curves.files import to_document
from metrocal.curves.fitted import Fitted


def _stored(curve: Fitted, points: Sequence[record.Point], identity: Sequence[str | None]) -> dict[str, object]:
    """With the uncertainty of the certificate, which the curve's own covariance is only a part of."""
    measured = [point for point in points if point.reference is not None and not point.extrapolated]
    certified = certified_by([CertifiedPoint.model_validate(point.model_dump()) for point in measured])
    stored = to_document(replace(curve, certified=certified), "record")
    stored["id"] = hashlib.sha256(json.dumps([*identity, stored]).encode()).hexdigest()[:32]
    return stored


def state_curve(
    found: FittedCurve,
    name: str,
    section: Section,
    stated: Mapping[PointResult, record.Point],
    number: str | None,
) -> record.Curve:
    """`stated` are the section's points, and `number` is the certificate's."""
    curve, stands_beside = found.fitted, any(result not in stated for result in found.points)
    points = [stated.get(result) or state_point(result, section) for result in found.points]
    inner = [point for point in points if point.signal and not point.extrapolated]
    x, expanded = np.array([p.signal.value for p in inner if p.signal]), [point.U for point in inner]
    if not inner:
        x, expanded = curve.x, (2 * curve.values_and_u(curve.x, 0.0)[1] + 1e-12).tolist()
    signals = [point.signal.value for point in points if point.signal]
    grid = np.linspace(min([curve.extent.low, *signals]), max([curve.extent.high, *signals]), 121)
    polynomial, polynomial_error = list[float](), None
    if curve.model in (
        "rbf",
        "rbf-som",
    ):  # a network's weights nearly cancel, so it is also given as a polynomial
        polynomial, polynomial_error = power_series(grid, curve.value(grid), 5)
    statement, spreads = curve.statement, np.sqrt(np.diag(curve.covariance))
    return record.Curve(
        name=name,
        section=section.index,
        group=found.group,
        direction=found.direction,
        model=curve.model,
        formula=statement.formula,
        x_unit=str(curve.x_unit),
        y_unit=str(curve.y_unit),
        range=(curve.extent.low, curve.extent.high),
        parameters={
            symbol: record.Parameter(value=value, u=u, unit=str(unit))
            for (symbol, value, unit), u in zip(statement.parameters, spreads, strict=True)
        },
        constants={
            symbol: record.Amount(value=value, unit=str(unit)) for symbol, value, unit in statement.constants
        },
        covariance=curve.covariance.tolist(),
        digits=parameter_digits(curve, x, expanded, most=15),
        covariance_digits=covariance_digits(curve, x),
        chi2=curve.chi2,
        dof=curve.dof,
        p_value=curve.diagnostics.p_value,
        residual_sd=curve.diagnostics.residual_sd,
        band=tuple(
            row for row in zip(grid, *curve.values_and_u(grid, 0.0), strict=True) if np.isfinite(row).all()
        ),
        polynomial=tuple(polynomial),
        polynomial_error=polynomial_error,
        largest_error=max(abs(point.error or 0.0) for point in inner) if stands_beside else None,
        largest_U=max(expanded) if stands_beside else None,
        stored=_stored(curve, points, (number, name)),
    )
