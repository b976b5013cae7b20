"""A curve's parameters for the DCC, whose D-SI units lack some of the record's, such as °F."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from metrocal.curves.files import from_document
from metrocal.curves.models.polynomial import Polynomial
from metrocal.files.dsi import outside_si, to_dsi
from metrocal.record import Curve, Parameter
from metrocal.units.reading import stored_unit
from metrocal.units.unit import Unit, convert, scale


class DsiParameter(NamedTuple):
    name: str
    value: float
    u: float | None
    unit: str


def _converted(name: str, value: float, u: float | None, unit: Unit) -> DsiParameter:
    target, text = to_dsi(unit)
    factor = scale(unit, target)
    return DsiParameter(name, float(value * factor), None if u is None else float(u * factor), text)


def parameters_in_dsi(curve: Curve) -> list[DsiParameter]:
    """With the constants. They hold for x and y in the units of the DCC's tables, or are marked as not SI."""
    given = [
        (name, each.value, each.u if isinstance(each, Parameter) else None, stored_unit(each.unit))
        for name, each in (curve.parameters | curve.constants).items()
    ]
    fitted = from_document(curve.stored)
    x_unit, y_unit = (to_dsi(unit)[0] if unit.has_offset else unit for unit in (fitted.x_unit, fitted.y_unit))
    if (x_unit, y_unit) == (fitted.x_unit, fitted.y_unit):
        return [_converted(*each) for each in given]
    if not isinstance(
        form := fitted.form, Polynomial
    ):  # no rule moves the zero of a scale in any other formula
        return [
            DsiParameter(name, value, u, outside_si(unit) if unit else "\\one")
            for name, value, u, unit in given
        ]
    centre, half_span = (
        convert(form.centre, fitted.x_unit, x_unit),
        form.half_span * scale(fitted.x_unit, x_unit),
    )
    factor = scale(fitted.y_unit, y_unit)
    coefficients = np.r_[convert(float(fitted.c[0]), fitted.y_unit, y_unit), fitted.c[1:] * factor]
    statement = replace(form, centre=centre, half_span=half_span).statement(coefficients, x_unit, y_unit)
    spreads = np.linalg.norm(statement.jacobian @ fitted.spread.root * factor, axis=1)
    return [
        _converted(name, value, u, unit)
        for (name, value, unit), u in zip(statement.parameters, spreads, strict=True)
    ]
