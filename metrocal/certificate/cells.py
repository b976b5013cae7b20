"""The cells of a certificate's tables. A figure remembers where in the record it came from, for `verify`."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from metrocal.certificate.language import Language
from metrocal.storage import Json
from metrocal.units.printing import probability_bound
from metrocal.units.rounding import last_place, plain, significant, to_place

MANY_DOF = 1000  # beyond this, k is that of the normal distribution to the digits printed
_DIGIT = 0.636  # its width in DejaVu Sans, in ems
# The widths of other signs, in digits; and that of an exponent's.
_WIDTHS = dict.fromkeys("−∞<>×", 1.317) | dict.fromkeys("., \u00a0\u202f", 0.5)
_RAISED = 0.7


@dataclass(frozen=True)
class Cell:
    """`text` is `factor` times the record's value at `path`, over its value at `over`, rounded at
    10**`place`.
    """

    text: str = ""
    path: str | None = None
    place: int | None = None
    factor: float = 1.0
    over: str | None = None
    mark: str = ""
    kind: str = "number"
    left: float = 0.0
    right: float = 0.0

    @property
    def indent(self) -> float:
        """In ems: what moves a centred number so that its decimal mark is in line with the others."""
        return round((self.left - self.right) * _DIGIT, 2)


@dataclass(frozen=True)
class Column:
    title: str
    symbol: str = ""
    unit: str = ""
    meaning: str = ""  # a sentence for the legend


@dataclass
class PrintedTable:
    caption: str = ""
    columns: list[Column] = field(default_factory=list)
    rows: list[list[Cell]] = field(default_factory=list)
    footer: list[list[Cell]] = field(default_factory=list)
    facts: str = ""  # a line below the caption


NOTHING = Cell("–", kind="word")


def words(text: str, path: str | None = None, kind: str = "text") -> Cell:
    return Cell(text, path, kind=kind)


def _halves(cell: Cell) -> tuple[float, float]:
    whole, rest = re.match(r"([−<> \d∞]*)(.*)", cell.text).groups()  # type: ignore[union-attr]
    before = sum(_WIDTHS.get(character, 1) for character in whole)
    after = sum(_WIDTHS.get(character, 1 if character.isdecimal() else _RAISED) for character in rest)
    return before, after + 0.8 * len(cell.mark)


def aligned(cells: Sequence[Cell]) -> list[Cell]:
    """Numbers padded to one width, with their decimal marks in line."""
    halves = [_halves(cell) if cell.kind == "number" else (0.0, 0.0) for cell in cells]
    left, right = (max(side) for side in zip(*halves, strict=True))
    return [
        replace(c, left=round(left - a, 2), right=round(right - b, 2)) if c.kind == "number" else c
        for c, (a, b) in zip(cells, halves, strict=True)
    ]


def _says_something(cell: Cell) -> bool:
    return bool(cell.text) and cell != NOTHING


def table_of(caption: str, columns: Sequence[tuple[Column, Sequence[Cell]]], footer: int = 0) -> PrintedTable:
    """A table from its columns, less those with nothing in them. The last `footer` rows are set apart."""
    kept = [(column, aligned(cells)) for column, cells in columns if any(map(_says_something, cells))]
    rows = [list(row) for row in zip(*(cells for _, cells in kept), strict=True)]
    return PrintedTable(
        caption, [column for column, _ in kept], rows[: len(rows) - footer], rows[len(rows) - footer :]
    )


def at_path(document: Json, path: str) -> Json:
    """`path` is like points/3/error."""
    for step in path.split("/"):
        key = step.replace("~1", "/").replace("~0", "~")
        document = document[int(key) if isinstance(document, list) else key]
    return document


def step(key: str) -> str:
    return key.replace("~", "~0").replace("/", "~1")


def natural_place(values: Sequence[float], digits: int = 6) -> int:
    """The place that shows these values as they were given, or else the largest to `digits` digits."""
    largest = max(map(abs, values), default=0.0)
    if not largest:
        return 0
    finest = last_place(significant(largest, digits))
    return min(0, *(last_place(plain(float(to_place(value, finest)))) for value in values))


@dataclass(frozen=True)
class Figures:
    """Makes the cells for values of one record."""

    document: Json
    say: Language

    def _value(self, path: str, factor: float, over: str | None) -> float | None:
        value = at_path(self.document, path)
        if value is None:
            return None
        return value * factor / abs(at_path(self.document, over)) if over else value * factor

    def of(self, number: Decimal, path: str, scientific: bool = False, mark: str = "") -> Cell:
        return Cell(self.say.number(number, scientific), path, last_place(number), mark=mark)

    def at(self, path: str, place: int, factor: float = 1.0, over: str | None = None) -> Cell:
        value = self._value(path, factor, over)
        if value is None:
            return NOTHING
        return replace(self.of(to_place(value, place), path), factor=factor, over=over)

    def digits(self, path: str, digits: int, *, trim: bool = False, scientific: bool = False) -> Cell:
        if (value := self._value(path, 1.0, None)) is None:
            return NOTHING
        number = plain(value, digits) if trim else significant(value, digits)
        return self.of(
            number, path, scientific or (bool(number) and not -5 <= number.adjusted() < max(digits, 7))
        )

    def together(
        self, paths: Sequence[str], digits: int, factor: float = 1.0, overs: Sequence[str | None] = ()
    ) -> list[Cell]:
        """Stated values, all to the same place; but one that this would leave with few digits keeps three."""
        divisors = overs or [None] * len(paths)
        values = [self._value(path, factor, over) for path, over in zip(paths, divisors, strict=True)]
        place = natural_place([value for value in values if value is not None], digits)
        largest = max((abs(value or 0.0) for value in values), default=0.0)

        def is_noise(value: float) -> bool:
            return abs(value) <= 1e-13 * largest and not math.isclose(
                value, float(f"{value:.5e}"), rel_tol=1e-12
            )

        places = [
            min(place, natural_place([value], 3)) if value and not is_noise(value) else place
            for value in values
        ]
        return [self.at(path, at, factor, over) for path, at, over in zip(paths, places, divisors, strict=True)]

    def probability(self, path: str) -> Cell:
        """In per cent. Nothing is certain, so it is never 100.0 or 0.0."""
        cell, value = self.at(path, -1, 100), at_path(self.document, path)
        bound = None if value is None else probability_bound(value)
        return replace(cell, text=self.say.numbers(bound)) if bound else cell

    def dof(self, path: str) -> Cell:
        dof = at_path(self.document, path)
        if dof is None or dof > MANY_DOF:
            return Cell("∞" if dof is None else f">{MANY_DOF}", path)
        return self.of(Decimal(math.floor(dof * (1 + 1e-9))), path) if dof >= 1 else self.digits(path, 2)
