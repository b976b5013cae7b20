"""What the pages say in words, held against the record: the verdict, the dates, the units and the notices.

A certificate of any version must pass, so the labels that are sought here are never reworded.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from metrocal.certificate import statements, terms
from metrocal.certificate.cells import step
from metrocal.certificate.language import Language, language
from metrocal.certificate.pages import Shown, squeezed
from metrocal.certificate.proof import Figure, Proof
from metrocal.certificate.standing import short_digest
from metrocal.errors import quoted
from metrocal.messages import Message
from metrocal.record import Point, Record

_DATES = {
    "received": Message("Date of receipt"),
    "calibrated": Message("Date of calibration"),
    "issued": Message("Date of issue"),
    "agreed_recalibration": Message("Recalibration agreed for"),
}
_A_DATE = r"\d{4}-\d\d-\d\d|\d\d/\d\d/\d{4}"
_WITH_NO_UNIT = ("k", "dof", "verdict", "label")
_IN_PER_CENT = ("relative_error", "relative_U", "probability")


@dataclass(frozen=True)
class Lapse:
    """Something that the pages do not show as the record has it. Where it `is_absent`, they show nothing else
    in its place, and a laboratory's own template may simply word it otherwise.
    """

    what: str
    text: str
    is_absent: bool = False


def _labelled(what: str, label: str, expected: str | None, any_value: str, text: str) -> Iterator[Lapse]:
    shown = re.findall(f"{re.escape(squeezed(label))}:?({any_value})", text)
    for other in (each for each in shown if each != squeezed(expected or "")):
        yield Lapse(
            what, f"{label} is printed as {quoted(other)}, and the record has {quoted(expected or 'none')}."
        )
    if expected and not shown:
        yield Lapse(what, f"{label} is not printed as {quoted(expected)}.", is_absent=True)


def _in_words(record: Record, say: Language, text: str) -> Iterator[Lapse]:
    about = record.certificate
    verdicts = sorted((squeezed(say(word)) for word in terms.VERDICTS.values()), key=len, reverse=True)
    verdict = say(terms.VERDICTS[record.conformity.verdict]) if record.conformity else None
    titles = [each.title for each in record.sections] + [point.label for point in record.points]
    # A table's last heading is this label too, and what follows it there is a row's name.
    rows = [
        re.escape(squeezed(title)) for title in titles if title and squeezed(title).startswith(tuple(verdicts))
    ]
    not_a_row = f"(?!{'|'.join(rows)})" if rows else ""
    yield from _labelled("verdict", say("Decision"), verdict, f"{not_a_row}(?:{'|'.join(verdicts)})", text)
    for key, label in _DATES.items():
        day = getattr(about, key)
        for lapse in _labelled("dates", say(label), say.date(day) if day else None, _A_DATE, text):
            is_quoted = any(squeezed(say(label)) in squeezed(each) for each in _own_words(record))
            yield from [] if is_quoted and not lapse.is_absent else [lapse]
    named = {say("Serial number"): record.item.serial, say("Identification"): record.item.tag}
    for name, value in named.items():
        if value and squeezed(name + value) not in text:
            yield Lapse("item", f"{name} is not printed as {quoted(value)}.", is_absent=True)
    for notice in statements.notices(record, say):
        if squeezed(notice) not in text:
            yield Lapse("notices", f"The notice {quoted(notice)} is not printed.", is_absent=True)


def _own_words(record: Record) -> list[str]:
    """Where a laboratory may write of other dates."""
    about = record.certificate
    replaced = [about.replaces.reason, about.replaces.changes] if about.replaces else []
    return [
        *about.remarks,
        *replaced,
        about.deviations or "",
        about.traceability or "",
        record.item.condition or "",
    ]


def _unit_over(figure: Figure, point: Point) -> str:
    name = (figure.path or "").split("/", 2)[2]
    if name in _WITH_NO_UNIT:
        return ""
    if name in _IN_PER_CENT or figure.over:
        return "%"
    beside = point.flow if name.startswith("flow") else point.signal if name.startswith("signal") else point
    return beside.unit if beside else ""


def _units_above(row: Sequence[Figure], point: Point) -> str:
    """A pattern for the row of units. A cell with a dash has a unit above it, and does not say which."""
    own = {point.unit, "%", *(each.unit for each in (point.flow, point.signal) if each)} - {""}
    some = f"(?:{'|'.join(re.escape(squeezed(unit)) for unit in own)})"
    parts = [
        re.escape(squeezed(_unit_over(figure, point))) if figure.path else f"{some}?" * (figure.text == "–")
        for figure in row
    ]
    return "".join(parts) + f"(?:{some}{{0,6}})–*$" if any(parts) else ""


def _text_of(row: Sequence[Figure]) -> str:
    return "".join(figure.text for figure in row)


def _of_points(proof: Proof, record: Record, pages: Sequence[Shown]) -> Iterator[Lapse]:
    """Each row of results stands below the one before it, or else below its units. They come in order."""
    page, at, above = 0, 0, None
    for row in proof.rows:
        path = next((each.path for each in row if re.fullmatch(r"points/\d+/k", each.path or "")), None)
        if path is None:
            continue
        point, text = record.points[int(path.split("/")[1])], _text_of(row)
        while page < len(pages) and (found := pages[page].text.find(text, at)) < 0:
            page, at, above = page + 1, 0, None
        if page == len(pages):
            yield Lapse("units", "The results are not printed in their order.", is_absent=True)
            return
        between, units = pages[page].text[at:found], _units_above(row, point)
        follows = above == (point.section, point.stage, point.group, point.unit) and not between.strip("–")
        if not follows and not re.search(units, between[-400:]):
            yield Lapse("units", f"{path[:-2]} is not printed under its units ({point.unit}).", is_absent=True)
        at, above = found + len(text), (point.section, point.stage, point.group, point.unit)


def _of_characteristics(proof: Proof, record: Record, text: str) -> Iterator[Lapse]:
    """One that was judged is printed with its verdict. Its unit follows its value and its U."""
    printed = {figure.path for row in proof.rows for figure in row}
    for key, judged in record.characteristics.items():
        if judged.verdict and f"characteristics/{step(key)}/verdict" not in printed:
            yield Lapse("characteristics", f"The verdict on {key} is not printed.", is_absent=True)
    seen: Counter[str] = Counter()  # two rows may have the same figures
    for row in proof.rows:
        if (path := re.fullmatch("characteristics/(.*)/value", row[0].path or "") if row else None) is None:
            continue
        found = record.characteristics[path[1].replace("~1", "/").replace("~0", "~")]
        figures = [each.text for each in row if each.path in (path[0], path[0].removesuffix("value") + "U")]
        seen[pattern := re.escape("".join(figures)) + "†?–?" + re.escape(squeezed(found.unit))] += 1
        if len(re.findall(pattern, text)) < seen[pattern]:
            yield Lapse("units", f"{path[0]} is not printed with its unit ({found.unit}).", is_absent=True)


def lapses(proof: Proof, pages: Sequence[Shown], record: Record, digest: str) -> Iterator[Lapse]:
    text = "\n".join(page.text for page in pages)
    say = language(record.language)
    yield from _in_words(record, say, text)
    if record.software.get("metrocal") != "0.1.0":
        label = say("Record digest")
        yield from _labelled("digest", label, short_digest(digest), "(?:[0-9a-f]{4}-){3}[0-9a-f]{4}", text)
    yield from _of_points(proof, record, pages)
    yield from _of_characteristics(proof, record, text)
