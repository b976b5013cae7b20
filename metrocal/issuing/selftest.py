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
from metrocal.issuing.validation import Figure
from metrocal.units.rounding import plain, to_place
from metrocal.version import __version__

_LIBRARIES = ("numpy", "scipy", "pint", "uncertainties", "pydantic", "weasyprint")


@dataclass(frozen=True)
class SelfTest:
    figures: list[tuple[str, Figure]]
    day: datetime.date

    @property
    def misses(self) -> list[tuple[str, Figure]]:
        return [(source, figure) for source, figure in self.figures if not figure.agrees]

    def html(self, tag: str) -> str:
        say: Language = language(tag)
        sources, figures = zip(*self.figures, strict=True)
        obtained = [
            Cell(say.number(to_place(f.number, f.place - 2))) if math.isfinite(f.number) else words("–")
            for f in figures
        ]
        table = table_of(
            "",
            [
                (
                    Column(say("Publication")),
                    [words(s if i == 0 or s != sources[i - 1] else "") for i, s in enumerate(sources)],
                ),
                (
                    Column(say("Figure")),
                    [words(say.numbers(f.name.partition(" / ")[0]), kind="symbol") for f in figures],
                ),
                (Column(say("Unit")), [words(f.name.partition(" / ")[2].strip("()")) for f in figures]),
                (Column(say("Expected")), [Cell(say.number(Decimal(f.expected))) for f in figures]),
                (Column(say("Obtained")), obtained),
                (Column(say("Allowed")), [Cell(say.number(plain(f.allowed, 2))) for f in figures]),
                (
                    Column(say("Decision")),
                    [
                        words(say("Pass"), kind="pass") if f.agrees else words(say("Fail"), kind="fail")
                        for f in figures
                    ],
                ),
            ],
        )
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
            figures.append((source, Figure(f"{type(error).__name__}: {error}"[:80], "0", math.nan)))
    return SelfTest(figures, datetime.date.today())
