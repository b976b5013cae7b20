"""The sentences of a certificate that depend on its record. The HTML and the DCC say them alike."""

import posixpath
import re
from collections.abc import Callable, Collection

from metrocal.certificate import terms
from metrocal.certificate.font import printable
from metrocal.certificate.language import Language
from metrocal.certificate.tables import full_name
from metrocal.record import Amount, Conformity, Curve, Record, Remark, Section
from metrocal.units.printing import figure, show, with_unit
from metrocal.units.rounding import last_place, plain, round_uncertainty, to_place


def printed_amount(value: Amount, say: Language, digits: int = 12) -> str:
    return say.numbers(show(value.value, value.unit, digits))


def conditions(record: Record, say: Language) -> list[tuple[str, str]]:
    def text(name: str) -> str:
        condition = record.conditions[name]
        if not condition.half_width:
            return printed_amount(condition, say)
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


def section_facts(section: Section, say: Language) -> str:
    """What is a section's own: its range, its resolution and its standards."""
    facts = {
        say("Range"): span(section.range, say),
        say("Resolution"): printed_amount(section.resolution, say) if section.resolution else "",
        say("Standards used"): ", ".join(section.standards),
    }
    return " ".join(f"{name}: {value}." for name, value in facts.items() if value)


def span(ends: tuple[Amount, Amount] | None, say: Language) -> str:
    return (
        say("{low} to {high}", low=printed_amount(ends[0], say), high=printed_amount(ends[1], say))
        if ends
        else ""
    )


def by_section(record: Record, words: Callable[[Conformity], str]) -> str:
    """What the sections' statements of conformity say: once where they agree, and else after their titles."""
    titles: dict[str, list[str]] = {}
    for section in record.sections:
        if section.conformity:
            titles.setdefault(words(section.conformity), []).append(section.title or "")
    if len(titles) == 1:
        return next(iter(titles))
    return "\n".join(f"{'; '.join(names)}: {text}" for text, names in titles.items())


def _title(title: str, say: Language) -> str:
    """A title of metrocal's catalogue is translated part by part. A laboratory's own stays as it is."""
    parts = []
    for part in title.split(", "):
        if grade := re.fullmatch(r"class (\S+)", part):
            parts.append(say("class {grade:n}", grade=grade[1]))
        elif letter := re.fullmatch("type ([A-Z])", part):
            parts.append(say("type {letter}", letter=letter[1]))
        elif part in terms.IN_TITLES:
            parts.append(say(part))
        else:
            return title
    return ", ".join(parts)


def tolerance_in_words(conformity: Conformity, say: Language) -> str:
    """By its title and its source. Its key in a catalogue means nothing to a reader."""
    stated = conformity.specification
    if "title" in stated or conformity.source:
        title = _title(stated.get("title", ""), say)
        text = f"{title} ({conformity.source})" if title and conformity.source else title or conformity.source
    elif "mpe" in stated and stated["mpe"] == conformity.tolerance:
        phrases = re.compile(rf"\b({'|'.join(terms.IN_LIMITS)})\b")
        text = say(
            "Maximum permissible error: {limit}",
            limit=phrases.sub(lambda match: say(match[0]), say.numbers(conformity.tolerance)),
        )
    else:
        text, stated = say("The limits in the tables"), {}
    others = say("with the further limits in the tables") if "characteristics" in stated else ""
    parameters = "; ".join(
        f"{name} = {printed_amount(value, say)}" for name, value in conformity.parameters.items()
    )
    return "; ".join(filter(None, [text, parameters, others]))


def scope(conformity: Conformity, say: Language) -> str:
    """Which results the decision is about."""
    return " ".join(say.say(sentence.message, sentence.phrase) for sentence in conformity.scope)


def reasons(conformity: Conformity, say: Language) -> str:
    listed = "; ".join(say.say(reason.message, reason.phrase) for reason in conformity.reasons)
    return say("Reasons: {reasons}.", reasons=listed) if listed else ""


def by_own_curve(record: Record, curve: Curve, say: Language) -> list[str]:
    """What a curve achieves, where the results are by the nominal one."""
    if curve.largest_error is None or curve.largest_U is None:
        return []
    expanded = round_uncertainty(curve.largest_U, record.certificate.digits, curve.largest_U)
    error = to_place(curve.largest_error, last_place(expanded))
    text = say(
        "This is the sensor's own curve, and no result above rests on it. By it, the largest error at the "
        "points "
        "is {error}, and the largest U is {U}.",
        error=with_unit(say.number(error), curve.y_unit),
        U=with_unit(say.number(expanded), curve.y_unit),
    )
    return [text]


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
