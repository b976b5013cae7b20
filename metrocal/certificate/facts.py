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
from metrocal.certificate.proof import PrintedFigure, Proof
from metrocal.certificate.standing import short_digest
from metrocal.errors import quoted
from metrocal.messages import Message
from metrocal.record import Point, Record
from metrocal.version import __version__

_DATES = {
    "received": Message("Date of receipt"),
    "calibrated": Message("Date of calibration"),
    "issued": Message("Date of issue"),
    "agreed_recalibration": Message("Recalibration agreed for"),
}
_A_DATE = r"\d{4}-\d\d-\d\d|\d\d/\d\d/\d{4}"
_A_DIGEST = "(?:[0-9a-f]{4}-){3}[0-9a-f]{4}"
_WITH_NO_UNIT = ("k", "dof", "verdict", "label")
_IN_PER_CENT = ("relative_error", "relative_U", "probability", "relative")


@dataclass(frozen=True)
class Lapse:
    """Something that the pages do not show as the record has it. Where it `is_absent`, they show nothing else
    in its place, and a laboratory's own template may simply word it otherwise.
    """

    what: str
    text: str
    is_absent: bool = False


def _texts_in(item: object) -> Iterator[str]:
    if isinstance(item, str):
        yield squeezed(item)
    elif isinstance(item, dict | list):
        for inner in item.values() if isinstance(item, dict) else item:
            yield from _texts_in(inner)


@dataclass(frozen=True)
class _Words:
    """The `text` of the pages. `own` are the job's texts in it, which may well speak of other dates."""

    text: str
    own: frozenset[str]

    def labelled(
        self, what: str, label: str, due: str | None, any_value: str, times: int = 1
    ) -> Iterator[Lapse]:
        text, pattern = self.text, re.compile(f"{re.escape(squeezed(label))}:?({any_value})")
        for own in filter(pattern.search, self.own):
            text = text.replace(own, "\n")
        shown = pattern.findall(text)
        found = shown.count(squeezed(due or ""))
        for other in (each for each in shown if each != squeezed(due or "")):
            said = f"{label} is printed as {quoted(other)}, and the record has {quoted(due or 'none')}."
            yield Lapse(what, said, is_absent=bool(found) or not due)
        if due and found < times and len(shown) < times:
            yield Lapse(what, f"{label} is not printed as {quoted(due)}.", is_absent=True)

    def holding(self, what: str, name: str, *parts: str | None, then: Sequence[str] = ("",)) -> Iterator[Lapse]:
        """The parts must stand together, and before one of `then`."""
        whole = squeezed("".join(filter(None, parts)))
        if not any(whole + squeezed(after) in self.text for after in then):
            yield Lapse(
                what, f"{name} is not printed as {quoted(' '.join(filter(None, parts)))}.", is_absent=True
            )


def _of_the_verdict(record: Record, say: Language, words: _Words, times: int) -> Iterator[Lapse]:
    verdicts = sorted((squeezed(say(word)) for word in terms.VERDICTS.values()), key=len, reverse=True)
    verdict = say(terms.VERDICTS[record.conformity.verdict]) if record.conformity else None
    # A table's last heading is this label too, and what follows it there is a row's name.
    titles, labels = [each.title for each in record.sections], [each.label for each in record.points]
    names = [squeezed(name) for name in (*titles, *labels) if name]
    rows = [re.escape(name) for name in names if name.startswith(tuple(verdicts)) and name not in verdicts]
    not_a_row = f"(?!{'|'.join(rows)})" if rows else ""
    yield from words.labelled(
        "verdict", say("Decision"), verdict, f"{not_a_row}(?:{'|'.join(verdicts)})", times
    )


def _of_the_facts(record: Record, say: Language, words: _Words) -> Iterator[Lapse]:
    about, item = record.certificate, record.item
    for key, label in _DATES.items():
        day = getattr(about, key)
        yield from words.labelled("dates", say(label), say.date(day) if day else None, _A_DATE)
    yield from words.holding("number", "The number", say("Calibration Certificate"), say("No."), about.number)
    later = [say("Identification"), say("Range"), say("Resolution"), say("Condition"), say("Method")]
    later += [say("Page"), record.laboratory.name or ""]  # where a page ends there
    for name, value in {say("Serial number"): item.serial, say("Identification"): item.tag}.items():
        if value:
            yield from words.holding("item", name, name, value, then=later)
    for standard in record.standards:
        dates = [say.date(day) for day in (standard.calibrated, standard.valid_until) if day]
        yield from words.holding(
            "standards", "A standard", standard.name, standard.certificate, standard.issuer, *dates
        )
    for notice in statements.notices(record, say):
        yield from words.holding("notices", "A notice", notice)


def _unit_over(figure: PrintedFigure, point: Point, value_unit: str | None) -> str:
    name = (figure.path or "").split("/", 2)[2]
    if name in _WITH_NO_UNIT:
        return ""
    if name in _IN_PER_CENT or figure.over:
        return "%"
    if name.startswith("beside/"):
        return point.beside[name.split("/")[1]].unit
    if value_unit and name in ("reference", "nominal", "value"):
        return value_unit
    if name.startswith("flow"):
        return point.flow.unit if point.flow else ""
    if name.startswith("signal"):
        return point.signal.unit if point.signal else ""
    return point.unit


def _units_above(row: Sequence[PrintedFigure], point: Point, value_unit: str | None) -> str:
    """A pattern for the row of units. A cell with a dash has a unit above it, and does not say which."""
    own = {point.unit, "%", *(each.unit for each in (point.flow, point.signal) if each)} - {""}
    some = f"(?:{'|'.join(re.escape(squeezed(unit)) for unit in own)})"
    parts = []
    for figure in row:
        if figure.path:
            parts.append(re.escape(squeezed(_unit_over(figure, point, value_unit))))
        elif figure.text == "–":
            parts.append(f"{some}?")
    return "".join(parts) + f"(?:{some}{{0,6}})–*$" if any(parts) else ""


def _text_of(row: Sequence[PrintedFigure]) -> str:
    return "".join(figure.text for figure in row)


def _last_stage(text: str, say: Language) -> str:
    """That of the nearest caption above."""
    return max(("before", "after"), key=lambda stage: text.rfind(squeezed(say(terms.SERIES[stage]))))


def _of_points(proof: Proof, record: Record, pages: Sequence[Shown]) -> Iterator[Lapse]:
    """Each row of results stands below the one before it, or else below its units. They come in order."""
    page, at, above, say = 0, 0, None, language(record.language)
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
        value_unit = record.with_sections().sections[point.section].layout.value_unit
        between, units = pages[page].text[at:found], _units_above(row, point, value_unit)
        follows = above == (point.section, point.stage, point.group, point.unit) and not between.strip("–")
        if not follows and not re.search(units, between[-400:]):
            yield Lapse("units", f"{path[:-2]} is not printed under its units ({point.unit}).", is_absent=True)
        stage = (
            _last_stage("".join(each.text for each in pages[:page]) + pages[page].text[:found], say)
            if not follows
            else None
        )
        if point.stage and stage not in (None, point.stage):
            yield Lapse(
                "stages", f"{path[:-2]} is not printed as {point.stage} the adjustment.", is_absent=True
            )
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
    described = record.model_dump(
        mode="json", include={"certificate", "laboratory", "customer", "item", "standards"}
    )
    words, version = _Words(text, frozenset(_texts_in(described))), record.software.get("metrocal")
    yield from _of_the_verdict(record, say, words, 1 if version == "0.1.0" else 2)
    yield from _of_the_facts(record, say, words)
    if version != "0.1.0":
        yield from words.labelled("digest", say("Record digest"), short_digest(digest), _A_DIGEST)
    for conformity in filter(None, record.conformities if version == __version__ else ()):
        yield from words.holding("limits", "The specification", statements.tolerance_in_words(conformity, say))
    yield from _of_points(proof, record, pages)
    yield from _of_characteristics(proof, record, text)
