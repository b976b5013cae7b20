"""What a PDF embeds about its own pages, and the check of those pages against a record.

The list of printed figures is not trusted: each is held against the record, the rows must be found on the
pages, and every result must be among them. So no template has to be rendered again.
"""

import difflib
import re
from collections.abc import Iterator, Sequence
from typing import Literal

from metrocal.certificate import terms
from metrocal.certificate.cells import MANY_DOF, Cell, at_path
from metrocal.certificate.language import language
from metrocal.certificate.pages import Shown, squeezed
from metrocal.certificate.tables import printed_U, value_factor
from metrocal.errors import InputError, quoted
from metrocal.record import Data, Record
from metrocal.storage import Json
from metrocal.units.numbers import read_number
from metrocal.units.rounding import last_place, significant

NAME = "printed.json"


class PrintedFigure(Data):
    """One cell of a row: see `Cell`."""

    text: str
    path: str | None = None
    place: int | None = None
    factor: float = 1.0
    over: str | None = None


class Proof(Data):
    """`files` has the SHA-256 of each other attachment, and `inputs` the attachment for each of the
    record's inputs.
    """

    format: Literal[1]
    signed: bool
    job: str
    inputs: dict[str, str]
    files: dict[str, str]
    pages: list[Shown]
    rows: list[list[PrintedFigure]]


def printed_figures(row: Sequence[Cell]) -> list[PrintedFigure]:
    """From a row's first figure to its last."""
    places = [i for i, cell in enumerate(row) if cell.path]
    found = []
    for cell in row[places[0] : places[-1] + 1] if places else ():
        if cell.text:
            text = squeezed(cell.text)
            found.append(
                PrintedFigure(text=text, path=cell.path, place=cell.place, factor=cell.factor, over=cell.over)
            )
        if cell.mark:
            found.append(PrintedFigure(text=cell.mark))
    return found


def _is_printed(row: Sequence[PrintedFigure], pages: Sequence[Shown]) -> bool:
    text = "".join(figure.text for figure in row)
    return any(text in page.text for page in pages)


def _required(record: Record) -> Iterator[str]:
    for index, point in enumerate(record.points):
        relative = "" if point.relative_U is None else "relative_"
        yield from (
            f"points/{index}/{name}"
            for name in (f"{relative}U", "k", "value" if point.error is None else f"{relative}error")
        )
        if point.verdict:
            yield f"points/{index}/verdict"
    for index, section in enumerate(record.sections):
        if section.title and section.verdict:
            yield f"sections/{index}/verdict"
    if record.conformity:
        yield "conformity/verdict"
    yield "certificate/number"


def printed_rows(
    rows: Sequence[Sequence[Cell]], pages: Sequence[Shown], record: Record
) -> list[list[PrintedFigure]]:
    """The rows that the template did print, which must include the results."""
    found = [row for row in map(printed_figures, rows) if row and _is_printed(row, pages)]
    paths = {figure.path for row in found for figure in row}
    if missing := next((path for path in _required(record) if path not in paths), None):
        raise InputError(
            f"the pages do not show {missing} as it was given, so the certificate could not be verified. "
            "In a template, keep the tables of view.results, the number and the verdicts."
        )
    return found


def _sign(document: Json, figure: PrintedFigure) -> int:
    """A reading's relative error is over its signed reference; a limit is over the size of it."""
    return -1 if figure.over and "/readings/" in figure.over and at_path(document, figure.over) < 0 else 1


def _agrees(figure: PrintedFigure, record: Record, document: Json) -> bool:
    path = figure.path or ""
    value = at_path(document, path)
    if isinstance(value, str):
        return figure.text == squeezed(
            language(record.language)(terms.VERDICTS[value]) if path.endswith("/verdict") else value
        )
    if figure.text in ("∞", f">{MANY_DOF}"):
        return path.endswith("/dof") and (value is None if figure.text == "∞" else value > MANY_DOF)
    if path.endswith("/probability") and figure.text[0] in "<>":
        return {">99.9": value > 0.999, "<0.1": value < 0.001}.get(figure.text.replace(",", "."), False)
    printed = read_number(figure.text, language(record.language).mark)
    scaled = path.endswith(("/share", "/probability")) or figure.over is not None
    factor = (100.0 if scaled else 1.0) * _sign(document, figure)
    if of_a_value := re.fullmatch(r"points/(\d+)/(reference|nominal|value)", path):
        factor *= 10.0 ** value_factor(record, record.points[int(of_a_value[1])])
    if (
        figure.place is None
        or figure.factor != factor
        or not (figure.over or "/reference").endswith("/reference")
    ):
        return False
    value = value * figure.factor / (abs(at_path(document, figure.over)) if figure.over else 1)
    place = figure.place
    if result := re.fullmatch(r"points/(\d+)/(?:relative_)?(U|error)", path):
        expanded = printed_U(record.points[int(result[1])], record.certificate.digits)
        if place != last_place(expanded) or result[2] == "U":
            return place == last_place(expanded) and printed == float(expanded)
    coarsest = max(last_place(significant(value, 1)), 0) if value else 0
    if place > coarsest and not re.fullmatch(
        r"points/\d+/\w+|points/\d+/(budget|readings|beside)/\w+/\w+|characteristics/.*", path
    ):
        return False
    reach = 1.0 if path.endswith(("/dof", "/U", "/judged_U")) else 0.5
    return abs(printed - value) <= reach * 10.0**place * (1 + 1e-9) + 4e-16 * abs(value)


def _first_change(issued: str, found: str) -> str:
    start = next(
        (i for i, (a, b) in enumerate(zip(issued, found, strict=False)) if a != b), min(len(issued), len(found))
    )
    before, now = (text[max(start - 20, 0) : start + 200] for text in (issued, found))
    _, _, end, _, now_end = next(
        op
        for op in difflib.SequenceMatcher(None, before, now, autojunk=False).get_opcodes()
        if op[0] != "equal"
    )
    return f"it reads {quoted(now[: now_end + 12])} where it was issued with {quoted(before[: end + 12])}"


def page_differences(proof: Proof, pages: Sequence[Shown], record: Record) -> Iterator[str]:
    if len(pages) != len(proof.pages):
        yield f"There are {len(pages)} pages, and it was issued with {len(proof.pages)}."
    for number, (issued, found) in enumerate(zip(proof.pages, pages, strict=False), 1):
        if issued.text != found.text:
            yield f"Page {number}: {_first_change(issued.text, found.text)}."
        elif issued.sha256 != found.sha256:
            yield f"Page {number}: what is drawn on it has changed."
    document, seen = record.model_dump(mode="json"), set()
    for row in proof.rows:
        figures = [figure for figure in row if figure.path]
        seen |= {figure.path for figure in figures}
        if figures and not _is_printed(row, pages):
            yield (
                f"The row of {figures[0].path} is not printed as the record has it: "
                f"{' '.join(figure.text for figure in row)}."
            )
        for figure in figures:
            try:
                agrees = _agrees(figure, record, document)
            except (InputError, LookupError, TypeError, ValueError, ArithmeticError):
                agrees = False
            if not agrees:
                yield f"{figure.path} is printed as {quoted(figure.text)}, which is not the record's value."
    yield from (f"{path} is not among the printed figures." for path in _required(record) if path not in seen)
