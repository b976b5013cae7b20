"""The validation report, for a laboratory's file on its software (ISO/IEC 17025, 7.11)."""

import datetime
import math
import platform
from dataclasses import dataclass
from decimal import Decimal
from importlib import metadata

from metrocal.certificate.cells import Cell, Column, table_of, words
from metrocal.certificate.html import environment
from metrocal.certificate.language import Language, language
from metrocal.certificate.pdf import archive, conform, render_pdf
from metrocal.certificate.view import COLOUR
from metrocal.files.attachments import opened
from metrocal.issuing import validation
from metrocal.issuing.validation import PublishedFigure
from metrocal.units.rounding import plain, to_place
from metrocal.version import __version__

_LIBRARIES = ("numpy", "scipy", "pint", "uncertainties", "pydantic", "weasyprint")


def _cells(figure: PublishedFigure, say: Language) -> list[Cell]:
    name, _, unit = figure.name.partition(" / ")
    obtained = words("–")
    if math.isfinite(figure.number):
        obtained = Cell(say.number(to_place(figure.number, figure.place - 2)))
    return [
        words(say.numbers(name), kind="symbol"),
        words(unit.strip("()")),
        Cell(say.number(Decimal(figure.expected))),
        obtained,
        Cell(say.number(plain(figure.allowed, 2))),
        words(say("Pass"), kind="pass") if figure.agrees else words(say("Fail"), kind="fail"),
    ]


@dataclass(frozen=True)
class SelfTest:
    figures: list[tuple[str, PublishedFigure]]
    day: datetime.date

    @property
    def misses(self) -> list[tuple[str, PublishedFigure]]:
        return [(source, figure) for source, figure in self.figures if not figure.agrees]

    def html(self, tag: str) -> str:
        say: Language = language(tag)
        titles = [say("Publication"), say("Figure"), say("Unit"), say("Expected"), say("Obtained")]
        titles += [say("Allowed"), say("Decision")]
        rows, source_above = [], None
        for source, figure in self.figures:
            rows.append([words("" if source == source_above else source), *_cells(figure, say)])
            source_above = source
        table = table_of("", list(zip(map(Column, titles), zip(*rows, strict=True), strict=True)))
        versions = {
            "metrocal": __version__,
            "Python": platform.python_version(),
            say("System"): f"{platform.system()} {platform.machine()}",
        }
        view = {
            "language": say.tag,
            "colour": COLOUR,
            "version": __version__,
            "day": self.day,
            "date": say.date(self.day),
            "versions": versions | {name: metadata.version(name) for name in _LIBRARIES},
            "table": table,
            "misses": len(self.misses),
        }
        return environment().get_template("validation.html").render(view=view, _=say.__call__)

    def pdf(self, tag: str) -> bytes:
        with opened(render_pdf(self.html(tag))) as pdf:
            conform(pdf)
            return archive(pdf, {}, self.day)


def run_selftest() -> SelfTest:
    figures = []
    for source, case in validation.CASES.items():
        try:
            figures += [(source, figure) for figure in case()]
        except Exception as error:  # a case that cannot be computed is a miss, and the report must say so
            figures.append((source, PublishedFigure(f"{type(error).__name__}: {error}"[:80], "0", math.nan)))
    return SelfTest(figures, datetime.date.today())
