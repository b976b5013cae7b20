"""Quantities and tables as text, the same with every version of pint."""

import html
import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from metrocal.translation import spoken
from metrocal.units.rounding import plain, round_result, significant
from metrocal.units.unit import Unit


def digits_of(number: Decimal) -> str:
    """Every digit of a rounded number, with an exponent only where the zeros would be too many to count."""
    exponent = int(number.as_tuple().exponent)
    return f"{number:e}" if number and (number.adjusted() < -7 or exponent > 6) else f"{number:f}"


def figure(value: float, digits: int = 3) -> str:
    """A figure for a message or a budget."""
    if not math.isfinite(value):
        return "nan" if math.isnan(value) else "∞" if value > 0 else "-∞"
    return digits_of(significant(value, digits))


def with_unit(number: str, unit: Unit | str) -> str:
    symbol = str(unit)
    return number + symbol if symbol in ("", "°", "′", "″") else f"{number} {symbol}"


def show(value: float, unit: Unit | str = "", digits: int = 7) -> str:
    """A stated value with its unit and no trailing zeros."""
    return with_unit(digits_of(plain(value, digits)) if math.isfinite(value) else figure(value), unit)


def show_result(value: float, uncertainty: float) -> tuple[str, str]:
    rounded = round_result(value, uncertainty)
    return digits_of(rounded[0]), digits_of(rounded[1])


def show_dof(dof: float | None) -> str:
    if dof is None or dof >= 1e6:
        return "∞"
    return str(math.floor(dof * (1 + 1e-9))) if dof >= 1 else figure(dof, 2)


def probability_bound(probability: float) -> str | None:
    """What stands for it in per cent, where one decimal would claim that it is certain or impossible."""
    return "> 99.9" if probability > 0.999 else "< 0.1" if probability < 0.001 else None


def harmless(text: str) -> str:
    """Text with its control characters spelt out, so that it cannot steer a terminal."""
    return "".join(
        ascii(c)[1:-1] if c != "\n" and unicodedata.category(c) in ("Cc", "Cf", "Cs") else c for c in text
    )


@dataclass(frozen=True)
class Report:
    """Lines above a table, the table and lines below it, for a terminal or a notebook."""

    above: Sequence[str] = ()
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    below: Sequence[str] = ()

    def text(self) -> str:
        lines = list(self.above)
        if self.rows:
            header = list(map(spoken, self.header))
            cells = [[harmless(cell).replace("\n", " ") for cell in row] for row in (header, *self.rows)]
            widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
            numeric = [
                any(c.lstrip("-+")[:1].isdigit() for c in column[1:]) for column in zip(*cells, strict=True)
            ]
            cells.insert(1, ["-" * width for width in widths])
            for row in cells:
                padded = (c.rjust(w) if n else c.ljust(w) for c, w, n in zip(row, widths, numeric, strict=True))
                lines.append("  ".join(padded).rstrip())
        return harmless("\n".join([*lines, *self.below]))

    def html(self) -> str:
        def tags(name: str, texts: Sequence[str]) -> str:
            return "".join(f"<{name}>{html.escape(text)}</{name}>" for text in texts)

        body = "".join(f"<tr>{tags('td', row)}</tr>" for row in self.rows)
        table = f"<table><thead><tr>{tags('th', self.header)}</tr></thead><tbody>{body}</tbody></table>"
        return tags("p", self.above) + (table if self.rows else "") + tags("p", self.below)


class Reported:
    """Prints as its report."""

    def report(self) -> Report:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self.report().text()

    def _repr_html_(self) -> str:
        return self.report().html()


def report_of(result: Reported) -> Report:
    return result.report()


def heading(name: str, unit: Unit | str) -> str:
    return f"{name} [{unit}]" if str(unit) else name
