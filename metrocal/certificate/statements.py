"""The sentences of a certificate that depend on its record. The HTML and the DCC say them alike."""

import re

from metrocal.certificate import terms
from metrocal.certificate.language import Language
from metrocal.certificate.tables import series_name
from metrocal.record import Amount, Conformity, Curve, Record, Remark
from metrocal.units.printing import figure, show
from metrocal.units.rounding import last_place, plain, to_place


def amount(value: Amount, say: Language, digits: int = 12) -> str:
    return say.numbers(show(value.value, value.unit, digits))


def conditions(record: Record, say: Language) -> list[tuple[str, str]]:
    def text(name: str) -> str:
        condition = record.conditions[name]
        if not condition.half_width:
            return amount(condition, say)
        numbers = (condition.value, condition.half_width)
        place = min(0, *(last_place(plain(number, 6)) for number in numbers))
        return (
            "({} ± {}) ".format(*(say.number(to_place(number, place)) for number in numbers)) + condition.unit
        )

    return [(say(terms.CONDITIONS[name]), text(name)) for name in record.conditions]


def notices(record: Record, say: Language) -> list[str]:
    """What a reader must know before anything else."""
    found = []
    if record.certificate.draft:
        found.append(say("This is a draft. It is not a valid certificate."))
    if record.simulated:
        found.append(say("The readings are simulated. No instrument was measured."))
    if old := record.certificate.replaces:
        found.append(say("This certificate replaces certificate {number}.", number=old.number))
    return found


def remark(record: Record, text: Remark, say: Language) -> str:
    about = next((series_name(curve, say) for curve in record.curves if curve.name == text.curve), "")
    return (f"{about}: " if about else "") + say.say(text.message, text.phrase)


def warnings(record: Record, say: Language) -> list[str]:
    return [
        remark(record, warning, say)
        for warning in record.warnings
        if warning.code not in terms.FOR_THE_OPERATOR
    ]


def uncertainty(record: Record, say: Language) -> str:
    probabilities = [point.p for point in record.points]
    about = (
        "95"
        if all(0.945 <= p <= 0.956 for p in probabilities)
        else show(100 * min(probabilities), digits=3 if min(probabilities) > 0.99 else 2)
    )
    return say(
        "The expanded uncertainty U is the standard uncertainty times the coverage factor k, for a coverage "
        "probability of "
        "about {p:n} %. "
        "It was evaluated according to JCGM 100 (the GUM), with the effective degrees of freedom shown.",
        p=about,
    )


def legend(record: Record, say: Language) -> list[str]:
    points, found = record.points, []
    if record.equation and any(point.nominal is not None for point in points):
        found.append(say("The deviation is the measured value less the nominal value."))
    elif any(point.signal for point in points):
        found.append(say("The error is the value by the curve less the reference value."))
    elif any(point.error is not None for point in points):
        found.append(say("The error is the indication less the reference value."))
    if any(point.signal_interval for point in points):
        found.append(say("The interval is the half-width of Student's interval for the mean signal."))
    if any(point.extrapolated for point in points):
        found.append(
            say("Values marked with * are extrapolated beyond the calibrated range, and carry no decision.")
        )
    if any(point.upper is not None and point.lower == -point.upper for point in points):
        found.append(say("MPE is the maximum permissible error, of either sign."))
    return found


def specification(conformity: Conformity, say: Language) -> str:
    if conformity.source:
        text = f"{conformity.source} ({conformity.tolerance})"
    elif "mpe" in conformity.specification and conformity.specification["mpe"] == conformity.tolerance:
        phrases = re.compile(rf"\b({'|'.join(terms.IN_LIMITS)})\b")
        text = say(
            "Maximum permissible error: {limit}",
            limit=phrases.sub(lambda match: say(match[0]), say.numbers(conformity.tolerance)),
        )
    else:
        text = (
            conformity.tolerance
            if "title" in conformity.specification or "/" in conformity.tolerance.split(" ")[0]
            else say("The limits in the tables")
        )
    parameters = "; ".join(f"{name} = {amount(value, say)}" for name, value in conformity.parameters.items())
    return f"{text}\n{parameters}".strip()


def rule(conformity: Conformity, say: Language) -> str:
    r = show(conformity.r or 0.0)
    if conformity.rule == "simple":
        return say(
            "Simple acceptance (ILAC-G8): "
            "a result passes within the limits, with no guard band for its uncertainty."
        )
    if conformity.rule == "guard-band":
        return say(
            "Guard band of {r:n} U (ILAC-G8): "
            "a result passes within the limits less the guard band, and fails otherwise.",
            r=r,
        )
    if conformity.rule == "non-binary":
        return say(
            "Non-binary, with a guard band of {r:n} U (ILAC-G8): "
            "a result within the guard band on either side of a limit passes or fails conditionally.",
            r=r,
        )
    return say(
        "A result passes where the probability that it is out of tolerance is at most {risk:n} % (JCGM 106).",
        risk=show(100 * (conformity.max_risk or 0.0)),
    )


def scope(record: Record, conformity: Conformity, say: Language) -> str:
    """Which results the decision is about."""
    parts = [say("The results that have a decision in the tables.")]
    if any(point.stage == "after" for point in record.points):
        parts = [say("The results after the adjustment that have a decision in the tables.")]
    if conformity.judges == "readings":
        parts.append(say("Every single reading is judged, as well as the mean."))
    parts.append(say("Decisions are made before rounding."))
    if conformity.rule != "simple":
        parts.append(say("The column {symbol} is the probability of conformity of the mean.", symbol="p_{c}"))
    return " ".join(parts)


def reasons(conformity: Conformity, say: Language) -> str:
    listed = "; ".join(say.say(reason.message, reason.phrase) for reason in conformity.reasons)
    return say("Where a result does not pass, {reasons}.", reasons=listed) if listed else ""


def goodness(curve: Curve, say: Language) -> str:
    dof = show(curve.dof, digits=6)
    if curve.residual_sd is not None:
        return say(
            "The uncertainties of the parameters come from the residuals, on {dof:n} degrees of freedom.",
            dof=dof,
        )
    return say(
        "Weighted least squares: χ² = {chi2:n} on {dof:n} degrees of freedom.", chi2=figure(curve.chi2), dof=dof
    )


def traceability(record: Record, say: Language) -> str:
    return record.certificate.traceability or say(
        "The results are metrologically traceable through the calibration certificates of these standards."
    )


def closing(record: Record, say: Language) -> list[str]:
    found = [say("The results relate only to the item calibrated, in the conditions stated.")]
    if record.conformity and record.conformity.legal:
        found.append(
            say("This is a calibration certificate. It is not a legal verification, and does not replace one.")
        )
    found.append(
        say("This certificate may be reproduced only in full, unless the laboratory approves otherwise.")
    )
    return found
