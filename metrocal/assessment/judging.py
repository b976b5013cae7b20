"""The decision rule, applied to a point with each of its readings."""

from dataclasses import replace

from metrocal import record
from metrocal.assessment.stating import Uncertainty, finite, uncertainty_of_point
from metrocal.bench.results import PointResult, Single
from metrocal.bench.section import Limit
from metrocal.bench.sizes import Scale
from metrocal.conformity.decision import Decision, Rule, decide, worst
from metrocal.conformity.tolerance import Applied
from metrocal.errors import InputError
from metrocal.messages import Message
from metrocal.units.measure import Measure
from metrocal.units.printing import show
from metrocal.units.reading import read_unit
from metrocal.units.unit import Unit

Bounds = tuple[float, float]
_REASONS = {  # by whether the row is a mean, and whether it is within the limits
    (False, True): Message("a single reading is within the guard band"),
    (False, False): Message("a single reading is outside the tolerance"),
    (True, True): Message("the mean of one series is within the guard band"),
    (True, False): Message("the mean of one series is outside the tolerance"),
}


def decided(value: float, uncertainty: Uncertainty, bounds: Bounds, rule: Rule, size: float) -> Decision:
    """`size` is that of the numbers whose difference the value is, and whose rounding it carries."""
    return decide(value, uncertainty.scale, uncertainty.dof, uncertainty.U, *bounds, rule, size)


def judgement_of(decision: Decision, bounds: Bounds) -> record.Judgement:
    accept_lower, accept_upper = decision.acceptance or (None, None)
    return record.Judgement(
        verdict=decision.verdict,
        reason=record.Remark.of(decision.verdict, decision.reason) if decision.reason else None,
        lower=finite(bounds[0]),
        upper=finite(bounds[1]),
        accept_lower=finite(accept_lower),
        accept_upper=finite(accept_upper),
        probability=decision.probability,
        tur=decision.tur,
    )


def _is_on_the_signal(applied: Applied, unit: Unit, signal_unit: Unit) -> bool:
    """Whether a sensor's limits are stated in the unit of its output, as 0.04 mA is."""
    scale = Scale(more={name: value for name, value in applied.known.items() if value})
    sizes = [applied.read(text) for text in applied.tolerance.texts]
    if any(size.follows_the_reading for size in sizes):
        return False
    return not all(scale.suits(size, unit) for size in sizes) and all(
        scale.suits(size, signal_unit) for size in sizes
    )


def applied_at(result: PointResult | None, limit: Limit) -> Applied:
    """The tolerance, with the sensitivity of a sensor at this point."""
    if result is None or result.signal is None or not result.sensitivity:
        return limit.applied
    return replace(
        limit.applied, per_value=(Measure(result.sensitivity, result.signal.unit), read_unit(str(result.unit)))
    )


def _bounds(result: PointResult, reference: float, limit: Limit, single: Single | None = None) -> Bounds:
    """The limits on the error, in the point's zone. A reading that strayed into a stricter one is held to
    that.
    """
    unit, applied = read_unit(str(result.unit)), applied_at(result, limit)
    if result.signal and result.sensitivity and _is_on_the_signal(applied, unit, result.signal.unit):
        low, high = sorted(end / result.sensitivity for end in limit.applied.error_limits(*result.signal))
        return low, high
    lower, upper = applied.error_limits(reference, unit, nominal=result.load or result.at, flow=result.flow)
    if result.is_relative and reference < 0 and lower != -upper:
        raise InputError(
            "at a negative reference, an error and its relative error differ in sign, so unequal limits "
            "have two readings. Give the readings as magnitudes, or remove relative."
        )
    if single is None or not applied.tolerance.zones:
        return lower, upper
    flow = Measure(single.flow, result.flow.unit) if result.flow and single.flow is not None else result.flow
    try:
        own = applied.error_limits(reference, unit, nominal=result.load or result.nominal, flow=flow)
    except InputError:  # it is just outside the zones, and its point is within them
        return lower, upper
    return max(lower, own[0]), min(upper, own[1])


def _decision(
    result: PointResult, point: record.Point, limit: Limit, single: Single | None = None
) -> tuple[Decision, Bounds]:
    """On the mean error of a point, or on one of its readings."""
    reference, error = (
        (single.reference, single.error) if single else (point.reference or 0.0, point.error or 0.0)
    )
    bounds = _bounds(result, reference, limit, single)
    factor = abs(reference / (point.reference or 1)) if result.is_relative else 1.0
    size = abs(reference) + (273.15 if read_unit(point.unit).has_offset else 0.0)
    return decided(error, uncertainty_of_point(point, factor), bounds, limit.rule, size), bounds


def judge_point(result: PointResult, point: record.Point, limit: Limit) -> record.Point:
    """The point with its verdict, which is the worst of its mean's and its readings'."""
    judgement, readings = judgement_of(*_decision(result, point, limit)), []
    verdict, reason = judgement.verdict or "pass", judgement.reason
    each_reading = bool(result.readings) and limit.given.judge == "readings"
    for single, reading in zip(result.readings, point.readings, strict=True) if each_reading else ():
        decision, bounds = _decision(result, point, limit, single)
        low, high = decision.acceptance or bounds
        excess = max(low - single.error, single.error - high)
        is_beyond = decision.reason is not None and excess > 0
        readings.append(
            reading.model_copy(update={"verdict": decision.verdict, "excess": excess if is_beyond else None})
        )
        if worst([verdict, decision.verdict]) != verdict:
            text = _REASONS[single.is_mean, bounds[0] <= single.error <= bounds[1]]
            verdict, reason = decision.verdict, record.Remark.of(decision.verdict, text)
    least_tur = limit.applied.tolerance.least_tur
    if least_tur and verdict != "fail" and (judgement.tur or 0.0) < least_tur * (1 - 1e-9):
        text = Message("U is more than 1/{ratio:n} of the maximum permissible error", ratio=show(least_tur))
        verdict, reason = "fail", record.Remark.of("fail", text)
    changes = dict(judgement) | {
        "verdict": verdict,
        "reason": reason,
        "readings": tuple(readings) or point.readings,
    }
    return point.model_copy(update=changes)
