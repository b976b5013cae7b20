"""The standing sentences of a certificate, in the laboratory's wording where it has one."""

import math
from urllib.parse import quote

from metrocal.certificate.cells import MANY_DOF, Figures
from metrocal.certificate.language import Language
from metrocal.files.sentences import FIELD
from metrocal.record import Conformity, Record
from metrocal.units.printing import show
from metrocal.units.reading import stored_unit


def _worded(record: Record, say: Language, key: str, ours: str, **fields: str) -> str:
    own = record.laboratory.sentences.get(key)
    text = own.get(say.tag) if isinstance(own, dict) else own
    return ours if text is None else FIELD.sub(lambda field: fields.get(field[1], field[0]), text)


def _between(texts: list[str], say: Language) -> str:
    return texts[0] if texts[0] == texts[-1] else say("{low} to {high}", low=texts[0], high=texts[-1])


def _factors_and_degrees(record: Record, indices: list[int], say: Language) -> dict[str, str]:
    """As the tables print them."""
    figures = Figures({"points": {str(i): dict(record.points[i]) for i in indices}}, say)
    by_k = sorted(indices, key=lambda index: record.points[index].k)
    by_dof = sorted(indices, key=lambda index: record.points[index].dof or float("inf"))
    return {
        "k": _between([figures.at(f"points/{index}/k", -2).text for index in by_k], say),
        "dof": _between([figures.dof(f"points/{index}/dof").text for index in by_dof], say),
    }


def _per_cent(p: float) -> str:
    """With two digits of what it lacks of certainty."""
    return show(100 - float(f"{100 * (1 - p):.2g}"), digits=12)


def _coverage(record: Record, index: int, say: Language) -> str:
    section = record.sections[index]
    indices = [place for place, point in enumerate(record.points) if point.section == index]
    points = [record.points[place] for place in indices]
    least = min(point.p for point in points)
    about = show(100 * least, digits=3 if least > 0.99 else 2)
    if all(0.945 <= point.p <= 0.956 for point in points):
        about = "95"
    chance = say("about {p:n} %", p=about)
    ends, most = [about], max(point.p for point in points)
    if least > 0.999 or most - least > 0.011:
        ends = [_per_cent(p) for p in (least, most)]
        chance = say("at least {p:n} %", p=show(min(math.floor(1000 * least), 999) / 10))
    if trials := section.monte_carlo:
        how = say(
            "The interval comes from {trials} Monte Carlo trials (JCGM 101) with the seed {seed}, "
            "and U reaches its farther end.",
            trials=trials.trials,
            seed=trials.seed,
        )
    elif section.coverage == "rectangular":
        how = say("k is that of the rectangular distribution of the dominant contribution.")
    elif section.coverage == "trapezoidal":
        how = say("k is that of the trapezoidal distribution of the two dominant contributions.")
    elif section.coverage == "fixed":
        how = say("k was fixed by the laboratory.")
    elif any(point.dof and point.dof <= MANY_DOF for point in points):
        how = say("k is that of a t distribution with the effective degrees of freedom shown.")
    else:
        how = say("k is that of a normal distribution.")
    ours = say(
        "The expanded uncertainty U is the standard uncertainty times the coverage factor k, for a coverage "
        "probability of {chance}. {how} The standard uncertainty was evaluated according to EA-4/02 and "
        "JCGM 100 (the GUM).",
        chance=chance,
        how=how,
    )
    fields = _factors_and_degrees(record, indices, say)
    worded = _worded(record, say, "uncertainty", ours, p=_between(list(map(say.numbers, ends)), say), **fields)
    # A laboratory's sentence speaks of Student's t. The reader must still learn of any other k.
    return worded if worded == ours or section.coverage == "t" else f"{worded} {how}"


def about_uncertainty(record: Record, say: Language) -> str:
    titles: dict[str, list[str]] = {}
    for index, section in enumerate(record.sections):
        titles.setdefault(_coverage(record, index, say), []).append(section.title or "")
    if len(titles) == 1:
        return next(iter(titles))
    return " ".join(f"{'; '.join(names)}: {text}" for text, names in titles.items())


def rule(conformity: Conformity, record: Record, say: Language) -> str:
    r, risk = show(conformity.r or 0.0), show(100 * (conformity.max_risk or 0.0))
    if conformity.rule == "simple":
        ours = say(
            "Simple acceptance (ILAC-G8): "
            "a result passes within the limits, with no guard band for its uncertainty."
        )
    elif conformity.rule == "guard-band":
        ours = say(
            "Guard band of {r:n} U (ILAC-G8): "
            "a result passes within the limits less the guard band, and fails otherwise.",
            r=r,
        )
    elif conformity.rule == "non-binary":
        ours = say(
            "Non-binary, with a guard band of {r:n} U (ILAC-G8): "
            "a result within the guard band on either side of a limit passes or fails conditionally.",
            r=r,
        )
    else:
        ours = say(
            "A result passes where the probability that it is out of tolerance is at most {risk:n} % "
            "(JCGM 106).",
            risk=risk,
        )
    return _worded(
        record, say, conformity.rule.replace("-", "_"), ours, r=say.numbers(r), risk=say.numbers(risk)
    )


def traceability(record: Record, say: Language) -> str:
    """Nothing is claimed where some results rest on no standard."""
    if record.certificate.traceability or any(warning.code == "no-standard" for warning in record.warnings):
        return record.certificate.traceability or ""
    if any(stored_unit(point.unit).is_scale for point in record.points):
        ours = say(
            "The results are metrologically traceable, through the certificates of these standards, to the "
            "references of their scale."
        )
    else:
        ours = say(
            "The results are metrologically traceable to the International System of Units (SI), through the "
            "calibration certificates of these standards."
        )
    return _worded(record, say, "traceability", ours)


def adjustment(record: Record, say: Language) -> str:
    if record.certificate.adjusted is None:
        return _worded(record, say, "no_adjustment_recorded", say("No adjustment of the item was recorded."))
    if record.certificate.adjusted:
        return _worded(record, say, "adjusted", say("The item was adjusted."))
    return _worded(record, say, "not_adjusted", say("The item was not adjusted."))


def closing(record: Record, say: Language) -> list[str]:
    ours = {"item_only": say("The results relate only to the item calibrated, in the conditions stated.")}
    if record.certificate.regulated or (record.conformity and record.conformity.legal):
        ours["legal"] = say(
            "This is not a legal verification. Calibration does not exempt the instrument from legal "
            "metrological control."
        )
    ours["reproduction"] = say(
        "This certificate may be reproduced only in full, unless the laboratory approves otherwise."
    )
    return [adjustment(record, say), *(_worded(record, say, key, text) for key, text in ours.items())]


def how_to_recompute(record: Record, say: Language) -> str:
    ours = say("To recompute this certificate from the readings in its PDF file, run “metrocal verify” on it.")
    return _worded(record, say, "recompute", ours)


def short_digest(digest: str) -> str:
    """The first 64 bits of a record's SHA-256, in groups that can be read out."""
    return "-".join(digest[start : start + 4] for start in range(0, 16, 4))


def address(record: Record, digest: str) -> str:
    """Where the laboratory lets its customers check a certificate; empty if it names no such place."""
    fields = {"number": quote(record.certificate.number or "", safe=""), "digest": short_digest(digest)}
    return FIELD.sub(lambda field: fields.get(field[1], ""), record.laboratory.verify_at or "")
