"""A characteristic with its uncertainty, and the decision rule applied wherever it was measured."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from metrocal import record
from metrocal.assessment.capability import RAISED
from metrocal.assessment.judging import Bounds, applied_at, decided, judgement_of
from metrocal.assessment.stating import EXACT, Uncertainty, amount, uncertainty_of
from metrocal.bench.results import Characteristic, Figure, PointResult
from metrocal.bench.section import Limit, Section
from metrocal.bench.sizes import Scale
from metrocal.conformity.decision import VERDICTS, Decision
from metrocal.errors import InputError, quoted
from metrocal.gum.specification import Specification, Term
from metrocal.gum.uncertain import value_of
from metrocal.units.reading import read_unit
from metrocal.units.unit import PERCENT, scale


@dataclass(frozen=True)
class _Stated:
    figure: Figure
    value: float
    uncertainty: Uncertainty


def _as_a_size(term: Term, found: Characteristic, text: str, item: Scale) -> Term:
    """A characteristic has no reading, so a per cent in its limit must be its own unit."""
    if found.whole and term.basis in ("span", "full_scale") and (basis := item.known.get(term.basis)):
        ratio = basis.as_difference(found.whole.unit) / value_of(found.whole.magnitude)
        return Term(100 * term.coefficient * ratio, None, PERCENT)
    if found.share_of is not None and term.basis == found.share_of:
        return Term(100 * term.coefficient, None, PERCENT)
    if term.basis == "bare fraction":
        is_pure = found.share_of is not None or not found.unit
        if is_pure or (found.unit.is_proportion and scale(term.unit, found.unit) == 1):
            return Term(term.coefficient * scale(PERCENT, term.unit) * 100, None, term.unit)
    if term.basis in ("reading", "bare fraction"):
        raise InputError(
            f"{quoted(text)} is a share of a reading, and a characteristic has none. "
            'Give a size, or "% of span".'
        )
    return term


def _bounds(found: Characteristic, figure: Figure, limit: Limit, item: Scale) -> Bounds:
    """Those of one figure. The maximum permissible error, which may bind it too, is that of its own point."""

    def rewritten(size: Specification) -> Specification:
        sums = tuple(tuple(_as_a_size(term, found, size.text, item) for term in terms) for terms in size.sums)
        return Specification(size.text, sums)

    tolerance, (lower, upper) = limit.applied.tolerance, (-math.inf, math.inf)
    if (limits := tolerance.characteristics.get(found.kind)) and figure is not found.within_mpe:
        lower, upper = applied_at(figure.point, limit).bounds(limits, 0.0, found.unit, rewritten)
    if found.kind in tolerance.within_mpe and found.at and figure is found.within_mpe:
        below, above = limit.applied.error_limits(*found.at)
        upper = min(-below, above)
    elif found.kind in tolerance.within_mpe and found.within_mpe is None:
        if (point := figure.point) is None:
            raise InputError("it belongs to no point, so no maximum permissible error binds it. Give a size.")
        unit = read_unit(str(point.unit))
        below, above = applied_at(point, limit).error_limits(point.at, unit, flow=point.flow)
        upper = min(upper, figure.factor * min(-below, above))
    return lower, upper


def _stated(
    figure: Figure, found: Characteristic, points: Mapping[PointResult, record.Point], section: Section
) -> _Stated:
    uncertainty = uncertainty_of(figure, found.unit, points, section)
    if found.is_error_span:
        return _Stated(figure, figure.value + uncertainty.U, EXACT)
    if found.interval:
        low, high = found.interval
        uncertainty = replace(uncertainty, dof=math.inf, U=max(high - figure.value, figure.value - low))
    return _Stated(figure, figure.value, uncertainty)


def _deciding(
    every: list[_Stated], found: Characteristic, limit: Limit, item: Scale
) -> tuple[_Stated, Decision, Bounds]:
    """A smaller figure can decide, where it is more uncertain or its limit is less. A lower limit binds only
    the largest.
    """
    largest = max(every, key=lambda each: each.value)
    decisions = []
    for each in every:
        bounds = _bounds(found, each.figure, limit, item)
        own = bounds if each is largest else (-math.inf, bounds[1])
        if each is largest or math.isfinite(own[1]):
            size = max(
                1e3 * each.value, abs(each.figure.point.at) * each.figure.factor if each.figure.point else 0.0
            )
            decisions.append((each, decided(each.value, each.uncertainty, own, limit.rule, size), bounds))
    return max(decisions, key=lambda own: (VERDICTS.index(own[1].verdict), own[0] is largest, own[0].value))


def state_characteristic(
    found: Characteristic, points: Mapping[PointResult, record.Point], section: Section
) -> record.Characteristic:
    every = [_stated(figure, found, points, section) for figure in found.measured or (found.figure,)]
    if found.is_error_span:
        stated = max(every, key=lambda each: each.value)
    else:
        stated = next((each for each in every if each.figure is found.figure), None) or _stated(
            found.figure, found, points, section
        )
    judged, judgement = max(every, key=lambda each: (each.value, each is stated)), record.Judgement()
    limit = section.limit
    if limit and found.kind in limit.applied.tolerance.limited:
        ordered = sorted(every, key=lambda each: each is not stated)
        tolerance = limit.applied.tolerance
        if found.within_mpe and found.kind in tolerance.within_mpe:
            ordered = ordered if found.kind in tolerance.characteristics else []
            ordered.append(_stated(found.within_mpe, found, points, section))
        judged, decision, bounds = _deciding(ordered, found, limit, section.item)
        judgement = judgement_of(decision, bounds)
        if found.is_a_floor and decision.verdict != "fail":
            judged, judgement = stated, record.Judgement()
        if not judged.uncertainty.u:
            judgement = judgement.model_copy(update={"probability": None})
    if stated.uncertainty.cmc_applied:
        section.ledger.note(RAISED)
    return record.Characteristic(
        **dict(judgement),
        kind=found.kind,
        section=section.index,
        group=found.group,
        direction=found.direction,
        stage=found.stage,
        value=stated.value,
        unit=str(found.unit),
        u=stated.uncertainty.u or None,
        U=stated.uncertainty.U or None,
        low=found.interval[0] if found.interval else None,
        high=found.interval[1] if found.interval else None,
        percent_of_span=100 * stated.value / found.span if found.span else None,
        judged=None if judged is stated else judged.value,
        judged_U=None if judged is stated else judged.uncertainty.U or None,
        cmc_applied=stated.uncertainty.cmc_applied,
        meaning=record.Remark.of(found.kind, found.meaning) if found.meaning else None,
        at=found.at and amount(found.at),
        relative=100 * stated.value / found.of_point.value if found.of_point else None,
        is_advice=found.is_advice,
    )
