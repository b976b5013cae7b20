"""A procedure's results against the job's tolerance."""

import math
import re
from typing import Any

from metrocal import record
from metrocal.conformity.decision import Decision, Rule, decide, worst
from metrocal.conformity.tolerance import Applied, Limits, Tolerance
from metrocal.errors import InputError, located, nearest, quoted
from metrocal.files import job as schema
from metrocal.files.catalogue import Catalogue
from metrocal.files.settings import read_document
from metrocal.gum.specification import read_specification
from metrocal.limits import SETTINGS_BYTES
from metrocal.messages import Message, Notice
from metrocal.procedures.bench import Bench, Outcome
from metrocal.procedures.results import amount, finite
from metrocal.units.measure import Measure, value_in
from metrocal.units.printing import figure, show, with_unit
from metrocal.units.reading import read_unit


def tolerance_of(bench: Bench, given: schema.Conformity) -> Tolerance:
    own = None
    if given.tolerance is None:
        return Tolerance(mpe=given.mpe, lower=given.lower, upper=given.upper, characteristics=given.limits)
    if written := bench.job.laboratory.catalogue:
        own = read_document(bench.sources, bench.read(written, ("laboratory", "catalogue"), SETTINGS_BYTES)[0])
    with bench.at("conformity", "tolerance"):
        catalogue, held = Catalogue(own), bench.held
        if held and held.tolerance == given.tolerance and not catalogue.is_own(given.tolerance):
            return Tolerance.model_validate(held.specification)
        entry = catalogue[given.tolerance]
        if repeated := set(given.limits) & set(entry.characteristics):
            raise InputError(
                f"it has its own limit on {min(repeated)}, and limits gives another. "
                "Remove that, or override the entry in a catalogue file."
            )
    return entry.model_copy(update={"characteristics": entry.characteristics | given.limits})


def _fields(decision: Decision, lower: float, upper: float) -> dict[str, Any]:
    accept = decision.acceptance or (None, None)
    return {
        "verdict": decision.verdict,
        "reason": decision.reason and record.Remark.of(decision.verdict, decision.reason),
        "lower": finite(lower),
        "upper": finite(upper),
        "accept_lower": finite(accept[0]),
        "accept_upper": finite(accept[1]),
        "probability": decision.probability,
        "tur": decision.tur,
    }


def _judge_point(point: record.Point, applied: Applied, rule: Rule, each_reading: bool) -> record.Point:
    if point.extrapolated or point.error is None or point.reference is None:
        return point
    unit, flow = (
        read_unit(point.unit),
        Measure(point.flow.value, read_unit(point.flow.unit)) if point.flow else None,
    )

    def judge(reference: float, error: float) -> tuple[Decision, float, float]:
        lower, upper = applied.error_limits(
            reference, unit, nominal=point.reference if point.nominal is None else point.nominal, flow=flow
        )
        if point.relative_error is not None and reference < 0 and lower != -upper:
            raise InputError(
                "at a negative reference, an error and its relative error differ in sign, so unequal limits "
                "have two readings. Give the readings as magnitudes, or remove relative."
            )
        size = abs(reference / (point.reference or 1)) if point.relative_error is not None else 1.0
        rounding = abs(reference) + 273.15 * unit.has_offset
        return (
            decide(error, point.u * size, point.dof or math.inf, point.U * size, lower, upper, rule, rounding),
            lower,
            upper,
        )

    fields, readings = _fields(*judge(point.reference, point.error)), []
    for reading in point.readings if each_reading else ():
        decision, *limits = judge(reading.reference, reading.error)
        low, high = decision.acceptance or limits
        excess = max(low - reading.error, reading.error - high)
        readings.append(
            reading.model_copy(
                update={
                    "verdict": decision.verdict,
                    "excess": excess if decision.reason and excess > 0 else None,
                }
            )
        )
        if decision.reason and worst([fields["verdict"], decision.verdict]) != fields["verdict"]:
            outside = not limits[0] <= reading.error <= limits[1]
            reason = (
                Message("a single reading is outside the tolerance")
                if outside
                else Message("a single reading is within the guard band")
            )
            fields |= {"verdict": decision.verdict, "reason": record.Remark.of(decision.verdict, reason)}
    return point.model_copy(update={**fields, "readings": tuple(readings) or point.readings})


def _judge_characteristic(
    found: record.Characteristic, limits: Limits, applied: Applied, rule: Rule
) -> record.Characteristic:
    unit = read_unit(found.unit)
    if unit.is_proportion or not unit:  # here a per cent is the figure's own unit, not a share of a reading
        bare = r"%( ?(of full scale|FS|do fundo de escala))?$"
        limits = Limits(
            **{key: re.sub(bare, "% absolute", text) if isinstance(text, str) else text for key, text in limits}
        )
    for text in limits.texts:
        if read_specification(text, parameters=applied.tolerance.parameters).bases & {
            "reading",
            "bare fraction",
        }:
            raise InputError(
                f"{quoted(text)} is a share of a reading, and a characteristic has none. "
                'Give a size, or "% of span".'
            )
    lower, upper = applied.bounds(limits, 0.0, unit)
    value = found.value if found.judged is None else found.judged
    decision = decide(value, found.u or 0.0, math.inf, found.U or 0.0, lower, upper, rule, 1e3 * value)
    return found.model_copy(update=_fields(decision, lower, upper) | ({} if found.u else {"probability": None}))


def _check_conditions(bench: Bench, tolerance: Tolerance) -> list[str]:
    """Refuse conditions under which the tolerance does not hold, and name those that the job does not state."""
    unstated = []
    for name, ends in tolerance.conditions.items():
        if (stated := getattr(bench.job.conditions, name)) is None:
            unstated.append(name)
            continue
        with bench.at("conditions", name):
            low, high = (value_in(end, stated.unit, name) for end in ends)
            slack, half = 1e-12 * max(abs(low), abs(high)), stated.half_width or 0.0
            if not low - slack <= stated.value <= high + slack:
                raise InputError(
                    f"{show(stated.value, stated.unit)} is outside the {show(low)} to "
                    f"{show(high, stated.unit)} that the tolerance requires, "
                    "so no verdict holds. Calibrate within those conditions, or state mpe."
                )
        if stated.value - half < low - slack or stated.value + half > high + slack:
            text = Message(
                "The {condition:t} may have left the range that the specification requires, {low:n} "
                "to {high:n}.",
                condition=name,
                low=show(low),
                high=show(high, stated.unit),
            )
            bench.warn(Notice("ambient-conditions", text))
    return unstated


def _parameters(given: schema.Conformity, tolerance: Tolerance) -> dict[str, Measure]:
    for name in given.parameters:
        if name not in tolerance.parameters:
            raise InputError(
                f"the tolerance has no parameter {quoted(name)}. "
                f"{nearest(name, tolerance.parameters) if tolerance.parameters else 'Remove it.'}"
            )
    if missing := [name for name in tolerance.parameters if name not in given.parameters]:
        raise InputError(
            f'the tolerance needs {" and ".join(missing)}. Add parameters = {{ {missing[0]} = "..." }}.'
        )
    return dict(given.parameters)


def _name(given: schema.Conformity) -> str:
    if given.tolerance or given.mpe:
        return given.tolerance or given.mpe or ""
    return (
        " to ".join(limit or "∞" for limit in (given.lower or "-∞", given.upper))
        if given.lower or given.upper
        else ", ".join(given.limits)
    )


def _warn_of_uncertainty(bench: Bench, points: list[record.Point]) -> None:
    if poor := [point for point in points if point.tur is not None and point.tur < 1]:
        point = min(poor, key=lambda point: point.tur or 0.0)
        text = Message(
            "The expanded uncertainty exceeds the tolerance: U = {U:n} against {limit:n}. "
            "A result within the limits does not prove that the item conforms.",
            U=with_unit(figure(point.U, 2), point.unit),
            limit=show(point.U * (point.tur or 0.0), point.unit, 4),
        )
        bench.warn(Notice("uncertainty-exceeds-tolerance", text))


def _check_as_left(bench: Bench, points: list[record.Point]) -> None:
    """An adjustment mends only what was measured again after it."""
    before, after = (
        [
            (point.flow.value if point.flow else point.reference or 0.0, point)
            for point in points
            if point.stage == stage
        ]
        for stage in ("before", "after")
    )
    if not before or not after:
        return
    again = {min((at for at, _ in before), key=lambda at: abs(at - left)) for left, _ in after}
    for at, point in before:
        near = 1 / 3 if point.flow else 0.02  # a flow, and above all a hand's stroke, is not repeated closely
        if point.verdict in (None, "pass") or any(math.isclose(at, other, rel_tol=near) for other in again):
            continue
        shown = show(at, point.flow.unit if point.flow else point.unit, 5)
        if not point.flow and not min(again) < at < max(again):
            message = (
                f"the point at {shown} did not pass before the adjustment, and the readings after it do not "
                "reach there. Measure it again."
            )
            raise InputError(bench.document.fault(("conformity",), message))
        text = Message(
            "The point at {point:n} did not pass before the adjustment, and was not measured after it.",
            point=shown,
        )
        bench.warn(Notice("not-assessed", text))


def judge(bench: Bench, outcome: Outcome, rule_name: str | None) -> record.Conformity | None:
    """Put verdicts on the outcome's points and characteristics.

    After an adjustment, the whole is judged as it was left.
    """
    if (given := bench.job.conformity) is None:
        return None
    tolerance, name = tolerance_of(bench, given), rule_name or given.rule
    with bench.at("conformity"):
        rule = Rule(
            name,
            given.r if name in ("guard-band", "non-binary") else None,
            given.max_risk if name == "max-risk" else None,
        )
        applied = Applied(tolerance, bench.known | _parameters(given, tolerance))
    unassessed = _check_conditions(bench, tolerance)
    if tolerance.judges_errors:
        with bench.at(
            "conformity", next(key for key in ("tolerance", "mpe", "lower", "upper") if getattr(given, key))
        ):
            outcome.points = [
                _judge_point(point, applied, rule, given.judge == "readings") for point in outcome.points
            ]
    for kind, limits in tolerance.characteristics.items():
        with bench.at("conformity", "limits" if kind in given.limits else "tolerance"), located(kind):
            if kind not in (kinds := {found.kind for found in outcome.characteristics}):
                if kind in given.limits:
                    raise InputError(
                        "this job does not measure it. "
                        f"{nearest(kind, sorted(kinds)) if kinds else 'Remove the limit.'}"
                    )
                unassessed.append(kind)
            outcome.characteristics = [
                _judge_characteristic(c, limits, applied, rule) if c.kind == kind else c
                for c in outcome.characteristics
            ]

    _check_as_left(bench, outcome.points)
    results: list[Any] = [*outcome.points, *outcome.characteristics]
    adjusted = any(result.stage == "after" for result in results)
    judged = [result for result in results if result.verdict and not (adjusted and result.stage == "before")]
    if not judged or (tolerance.judges_errors and not any(point.verdict for point in outcome.points)):
        raise InputError(
            bench.document.fault(
                ("conformity",),
                (
                    "no result has an error or a characteristic that this tolerance limits. "
                    "Give the reference values, or another tolerance."
                ),
            )
        )
    for what in unassessed:
        bench.warn(
            Notice(
                "not-assessed",
                Message(
                    "The specification also sets a requirement on {what:t}, which was not assessed.",
                    what=what.replace("_", " "),
                ),
            )
        )
    if tolerance.checked is False:
        text = (
            f"The limits of {given.tolerance} ({tolerance.source or 'no source'}) were not checked against "
            "the official text. Check them before you rely on the verdict."
        )
        bench.warn(Notice("unchecked-tolerance", text))
    _warn_of_uncertainty(bench, outcome.points)
    return record.Conformity(
        verdict=worst(result.verdict for result in judged),  # type: ignore[arg-type]
        rule=rule.name,
        r=rule.factor,
        max_risk=rule.max_risk,
        tolerance=_name(given),
        source=tolerance.source or None,
        checked=tolerance.checked,
        legal=tolerance.legal,
        judges=given.judge
        if any(reading.verdict for point in outcome.points for reading in point.readings)
        else "mean",
        specification=tolerance.model_dump(mode="json", exclude_defaults=True),
        parameters={key: amount(*value) for key, value in given.parameters.items()},
        reasons=tuple({r.reason.message: r.reason for r in judged if r.reason}.values()),
    )
