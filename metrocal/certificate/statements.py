"""The sentences of a certificate that depend on its record. The HTML and the DCC say them alike."""

import posixpath
import re
from collections.abc import Callable, Collection

from metrocal.certificate import terms
from metrocal.certificate.font import printable
from metrocal.certificate.language import Language
from metrocal.certificate.tables import full_name
from metrocal.record import Amount, Conformity, Curve, Point, Record, Remark, Section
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
    about = next((full_name(record, curve, say) for curve in record.curves if curve.name == text.curve), "")
    if not about and text.section is not None:
        about = record.sections[text.section].title or ""
    return (f"{about}: " if about else "") + say.say(text.message, text.phrase)


def _left_out(record: Record, say: Language, codes: Collection[str]) -> list[str]:
    found = (
        printable(f"{posixpath.basename(table.file)}: {say.say(each.message, each.phrase)}")
        for table in record.read_as
        for each in table.left_out
        if each.code in codes
    )
    return list(dict.fromkeys(found))


def warnings(record: Record, say: Language) -> list[str]:
    """With whatever was left out of the readings and may have been one."""
    printed = [each for each in record.warnings if each.code not in terms.FOR_THE_OPERATOR]
    return [
        *(remark(record, each, say) for each in printed),
        *_left_out(record, say, ("skipped-row", "unused-column")),
    ]


def notes(record: Record, say: Language) -> list[str]:
    """With whatever was left out of the readings because it only restates them."""
    harmless = ("summary-row", "summary-column", "header-row")
    return [*(remark(record, note, say) for note in record.notes), *_left_out(record, say, harmless)]


def _coverage(record: Record, index: int, say: Language) -> str:
    section = record.sections[index]
    probabilities = [point.p for point in record.points if point.section == index]
    least = min(probabilities)
    about = show(100 * least, digits=3 if least > 0.99 else 2)
    if all(0.945 <= p <= 0.956 for p in probabilities):
        about = "95"
    text = say(
        "The expanded uncertainty U is the standard uncertainty times the coverage factor k, for a coverage "
        "probability of about {p:n} %. "
        "It was evaluated according to JCGM 100 (the GUM), with the effective degrees of freedom shown.",
        p=about,
    )
    if trials := section.monte_carlo:
        how = say(
            "The interval comes from {trials} Monte Carlo trials (JCGM 101) with the seed {seed}, "
            "and U reaches "
            "its farther end.",
            trials=trials.trials,
            seed=trials.seed,
        )
    elif section.coverage == "rectangular":
        how = say("k is that of the rectangular distribution of the dominant contribution.")
    elif section.coverage == "trapezoidal":
        how = say("k is that of the trapezoidal distribution of the two dominant contributions.")
    else:
        return text
    return f"{text} {how}"


def uncertainty(record: Record, say: Language) -> str:
    titles: dict[str, list[str]] = {}
    for index, section in enumerate(record.sections):
        titles.setdefault(_coverage(record, index, say), []).append(section.title or "")
    if len(titles) == 1:
        return next(iter(titles))
    return " ".join(f"{'; '.join(names)}: {text}" for text, names in titles.items())


def _meaning_of_error(record: Record, point: Point, say: Language) -> str | None:
    if record.sections[point.section].equation and point.nominal is not None:
        return say("The deviation is the measured value less the nominal value.")
    if point.signal:
        return say("The error is the value by the curve less the reference value.")
    return None if point.error is None else say("The error is the indication less the reference value.")


def legend(record: Record, say: Language) -> list[str]:
    points = record.points
    found = list(filter(None, dict.fromkeys(_meaning_of_error(record, point, say) for point in points)))
    if any(point.signal_interval for point in points):
        found.append(say("The interval is the half-width of Student's interval for the mean signal."))
    if any(point.extrapolated for point in points):
        found.append(
            say("Values marked with * are extrapolated beyond the calibrated range, and carry no decision.")
        )
    if any(point.upper is not None and point.lower == -point.upper for point in points):
        found.append(say("MPE is the maximum permissible error, of either sign."))
    return found


def section_facts(section: Section, say: Language) -> str:
    """What is a section's own: its range, its resolution and its standards."""
    facts = {
        say("Range"): span(section.range, say),
        say("Resolution"): amount(section.resolution, say) if section.resolution else "",
        say("Standards used"): ", ".join(section.standards),
    }
    return " ".join(f"{name}: {value}." for name, value in facts.items() if value)


def span(ends: tuple[Amount, Amount] | None, say: Language) -> str:
    return say("{low} to {high}", low=amount(ends[0], say), high=amount(ends[1], say)) if ends else ""


def by_section(record: Record, words: Callable[[Conformity], str]) -> str:
    """What the sections' statements of conformity say: once where they agree, and else after their titles."""
    titles: dict[str, list[str]] = {}
    for section in record.sections:
        if section.conformity:
            titles.setdefault(words(section.conformity), []).append(section.title or "")
    if len(titles) == 1:
        return next(iter(titles))
    return "\n".join(f"{'; '.join(names)}: {text}" for text, names in titles.items())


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


def scope(conformity: Conformity, say: Language) -> str:
    """Which results the decision is about."""
    return " ".join(say.say(sentence.message, sentence.phrase) for sentence in conformity.scope)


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
    """Nothing is claimed where some results rest on no standard."""
    if record.certificate.traceability or any(warning.code == "no-standard" for warning in record.warnings):
        return record.certificate.traceability or ""
    return say(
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


def short_digest(digest: str) -> str:
    """The first 64 bits of a record's SHA-256, in groups that can be read out."""
    return "-".join(digest[start : start + 4] for start in range(0, 16, 4))
