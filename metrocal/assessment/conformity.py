"""The statement of conformity, written from the list of requirements."""

from collections.abc import Iterator, Sequence

from metrocal import record
from metrocal.assessment.requirements import Assessed
from metrocal.assessment.stating import amount
from metrocal.conformity.decision import worst
from metrocal.messages import Message, Notice
from metrocal.units.printing import show, with_unit
from metrocal.units.rounding import round_uncertainty

BY_SECTION = "by section"
_OWN_CURVE = Message(
    "The verdict is on the errors that are left by a curve fitted to this very item. It holds only where its "
    "signal is converted by that curve, and says nothing of its nominal output."
)


def _scope(assessed: Assessed, requirements: Sequence[record.Requirement]) -> Iterator[Message]:
    """What the verdict covers, and how."""
    of_errors = any(each.point is not None for each in requirements)
    has_band = assessed.limit.rule.name != "simple"
    if assessed.is_adjusted and any(point.stage is None for point in assessed.points.values()):
        yield Message("The results after the adjustment, and those of what was not adjusted.")
    elif assessed.is_adjusted:
        yield Message("The results after the adjustment that have a decision in the tables.")
    else:
        yield Message("The results that have a decision in the tables.")
    if not of_errors:
        yield Message("The specification does not limit the errors at the points.")
    elif assessed.judges_readings:
        yield Message("Every single reading is judged, as well as the mean.")
    elif any(sum(bool(each.verdict) for each in point.readings) > 1 for point in assessed.points.values()):
        yield Message("The mean of each series is judged, as well as the point's. Single readings are not.")
    elif any(each.characteristic for each in requirements):
        yield Message("Of the errors at a point, only their mean is held to its limits.")
    else:
        yield Message("Only the mean at each point is judged.")
    for found in (
        assessed.characteristics[each.characteristic] for each in requirements if each.characteristic
    ):
        if has_band and not (found.U if found.judged is None else found.judged_U):
            yield Message(
                "No guard band applies to this, which has no U of its own: {what:t}.",
                what=found.kind.replace("_", " "),
            )
    if assessed.results.unmet:
        yield Message("What was tried and gave no result counts as a requirement not met: see the warnings.")
    if least := assessed.limit.applied.tolerance.least_tur:
        yield Message("U must also be at most 1/{ratio:n} of the maximum permissible error.", ratio=show(least))
    if any(each.status == "not-assessed" for each in requirements):
        yield Message("It does not cover the requirements that were not assessed: see the warnings.")
    yield Message("Decisions are made before rounding.")
    if has_band and of_errors:
        yield Message("The column {symbol} is the probability of conformity of the mean.", symbol="p_{c}")


def _is_on_own_curve(assessed: Assessed, requirements: Sequence[record.Requirement]) -> bool:
    if assessed.results.by_own_curve and any(each.point is not None for each in requirements):
        return True
    judged = {each.characteristic for each in requirements}
    pairs = zip(assessed.characteristics, assessed.results.characteristics, strict=True)
    return any(found.by_own_curve for key, found in pairs if key in judged)


def _warnings(assessed: Assessed, requirements: Sequence[record.Requirement]) -> Iterator[Notice]:
    tolerance = assessed.limit.applied.tolerance
    if _is_on_own_curve(assessed, requirements):
        yield Notice("judged-on-own-curve", _OWN_CURVE)
    if assessed.limit.overrules:
        text: str = Message(
            "The specification sets its own guard band, in place of the rule that was asked for."
        )
        yield Notice("rule-overridden", text)
    if tolerance.checked is False:
        text = (
            f"The limits of {assessed.limit.name} ({tolerance.source or 'no source'}) were not checked against "
            "the official text. Check them before you rely on the verdict."
        )
        yield Notice("unchecked-tolerance", text)
    as_left = filter(assessed.is_as_left, assessed.points.values())
    if poor := [point for point in as_left if point.tur is not None and point.tur < 1]:
        point = min(poor, key=lambda point: point.tur or 0.0)
        U = with_unit(f"{round_uncertainty(point.U, assessed.section.digits, point.cmc or 0.0):f}", point.unit)
        half = show(point.U * (point.tur or 0.0), point.unit, 4)
        message = Message(
            "The expanded uncertainty exceeds the tolerance: U = {U:n} against {limit:n}. "
            "A result within the limits does not prove that the item conforms.",
            U=U,
            limit=half,
        )
        if point.lower != -(point.upper or 0.0):
            message = Message(
                "The expanded uncertainty, {U:n}, exceeds half the distance between the limits. "
                "A result within the limits does not prove that the item conforms.",
                U=U,
            )
        yield Notice("uncertainty-exceeds-tolerance", message)


def _distinct(remarks: Sequence[record.Remark | None]) -> tuple[record.Remark, ...]:
    return tuple({remark.message: remark for remark in remarks if remark}.values())


def conformity_of(assessed: Assessed, requirements: Sequence[record.Requirement]) -> record.Conformity:
    limit, section, tolerance = assessed.limit, assessed.section, assessed.limit.applied.tolerance
    for warning in _warnings(assessed, requirements):
        section.ledger.warn(warning, None if warning.code == "unchecked-tolerance" else section.part)
    reasons = [assessed.points[each.point].reason for each in requirements if each.point is not None]
    reasons += [
        assessed.characteristics[each.characteristic].reason for each in requirements if each.characteristic
    ]
    reasons += [record.Remark.of("fail", lack.message) for lack in assessed.results.unmet]
    return record.Conformity(
        verdict=worst(each.status for each in requirements if each.status != "not-assessed"),
        rule=limit.rule.name,
        r=limit.rule.factor,
        max_risk=limit.rule.max_risk,
        tolerance=limit.name,
        source=tolerance.source or None,
        checked=tolerance.checked,
        legal=tolerance.legal,
        judges="readings" if assessed.judges_readings else "mean",
        specification=tolerance.model_dump(mode="json", exclude_defaults=True),
        parameters={name: amount(value) for name, value in limit.parameters.items()},
        reasons=_distinct(reasons),
        scope=_distinct([record.Remark.of("scope", text) for text in _scope(assessed, requirements)]),
    )


def overall(parts: Sequence[record.Conformity]) -> record.Conformity:
    """Of several sections: the worst of their verdicts, and whatever else they have in common."""
    first = parts[0]
    one_rule = all(
        (each.rule, each.r, each.max_risk) == (first.rule, first.r, first.max_risk) for each in parts
    )
    one_limit = all(each.specification == first.specification for each in parts)
    checked = [each.checked for each in parts if each.checked is not None]
    return record.Conformity(
        verdict=worst(each.verdict for each in parts),
        rule=first.rule if one_rule else BY_SECTION,
        r=first.r if one_rule else None,
        max_risk=first.max_risk if one_rule else None,
        tolerance=first.tolerance if one_limit else BY_SECTION,
        source=first.source if one_limit else None,
        checked=all(checked) if checked else None,
        legal=any(each.legal for each in parts),
        judges="readings" if all(each.judges == "readings" for each in parts) else "mean",
        specification=first.specification if one_limit else {},
        reasons=_distinct([reason for each in parts for reason in each.reasons]),
    )
