"""The repeatability in a point's budget: its own, or that of its neighbours where it was read only once."""

import math
import re
from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from metrocal.bench.readings import grouped
from metrocal.gum.observations import standard_deviation, type_a
from metrocal.gum.uncertain import Number, u_of
from metrocal.gum.variables import pool_of
from metrocal.messages import Message
from metrocal.procedures.indication.errors import Errors, full_width
from metrocal.units.unit import Unit

_LABEL = Message("Repeatability")


class _Scatter(NamedTuple):
    """A range of like readings; or, where it has `dof`, the standard deviation of one reading."""

    size: float
    dof: float | None = None


def is_read_once(errors: Errors) -> bool:
    return errors.spread is None and all(reading.u is None for reading in errors.point.readings)


def _measured(errors: Errors, method: str | None) -> _Scatter:
    if (method or ("deviation" if None in errors.by_direction else "range")) == "range":
        return _Scatter(errors.spread or 0.0)
    sides = [side for side in errors.by_direction.values() if len(side) > 1]
    dof = sum(len(side) - 1 for side in sides)
    squares = math.fsum(standard_deviation(np.array(side)) ** 2 * (len(side) - 1) for side in sides)
    return _Scatter(math.sqrt(squares / dof), dof)


def _term(scatter: _Scatter, errors: Errors, unit: Unit) -> Number:
    if scatter.dof is None:
        return full_width(_LABEL, scatter.size, unit)
    sides = errors.by_direction.values()
    u = scatter.size * math.sqrt(sum(1 / len(side) for side in sides)) / len(sides)
    return type_a(0.0, u, unit.difference, _LABEL, pool_of(scatter.dof))


def _within_means(errors: Errors, unit: Unit) -> Number:
    """What the rows' own uncertainties give, where the rows are means."""
    sides = errors.sides.values()
    parts = [(reading.u or 0.0) * errors.slope / len(side) / len(sides) for side in sides for reading in side]
    dof = min(sum(reading.dof for reading in side) for side in sides)
    return type_a(0.0, math.hypot(*parts), unit.difference, _LABEL, pool_of(dof))


def _place(errors: Errors) -> float:
    return errors.point.flow.magnitude if errors.point.flow and errors.is_relative else errors.reference


def _borrowed(errors: Errors, repeated: Sequence[Errors], method: str | None) -> _Scatter:
    """The larger of the nearest measured below and above, as EURAMET cg-18 has it for a balance."""
    after = bisect_left(repeated, _place(errors), key=_place)
    places = {_place(each) for each in repeated[max(after - 1, 0) : after + 1]}
    found = []
    for neighbour in (each for each in repeated if _place(each) in places):
        scatter = _measured(neighbour, method)
        factor = abs(errors.reference / neighbour.reference) if errors.is_relative else 1.0
        found.append(scatter._replace(size=scatter.size * factor))
    return max(found, key=lambda scatter: scatter.size)


def repeatability_of(
    every: Sequence[Errors], method: Callable[[], str | None], unit: Unit
) -> Callable[[Errors], Number]:
    """For each point, zero with its repeatability. `method` is asked only where there is some."""
    repeated = sorted((errors for errors in every if errors.spread is not None), key=_place)
    by_series = grouped(repeated, lambda errors: (errors.point.group, errors.point.stage))
    by_group = grouped(repeated, lambda errors: errors.point.group)
    tests = [errors for errors in repeated if re.match("repe[at]", (errors.point.group or "").casefold())]

    def term(errors: Errors) -> Number:
        point = errors.point
        if is_read_once(errors):
            lenders = (
                by_series.get((point.group, point.stage)) or by_group.get(point.group) or tests or repeated
            )
            return _term(_borrowed(errors, lenders, method()), errors, unit) if lenders else 0.0
        between = 0.0 if errors.spread is None else _term(_measured(errors, method()), errors, unit)
        if any(reading.u is None for reading in point.readings):
            return between
        return max(_within_means(errors, unit), between, key=u_of)

    return term
