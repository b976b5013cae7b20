"""The cycles of a comparison of weights (OIML R 111-1, C.4), by the piece that each is of."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from metrocal.bench.loads import names_in
from metrocal.bench.measures import Measures, Piece, load_of, nominal_of
from metrocal.bench.needs import Field, Listed
from metrocal.bench.readings import grouped
from metrocal.bench.rows import Rows
from metrocal.bench.unlike_rows import refuse_a_step, refuse_unlike
from metrocal.errors import InputError, located, quoted
from metrocal.record import Stage
from metrocal.units.measure import Measure
from metrocal.units.printing import show
from metrocal.units.rounding import subtract
from metrocal.units.unit import Unit

_READINGS = {
    "A1": "a 1|(ref|referencia|reference|padrao|p|r) 1",
    "B1": "b( 1)?|(test|objeto|mensurando|t|x|o)( 1)?",
    "B2": "b 2|(test|objeto|mensurando|t|x|o) 2",
    "A2": "a 2|(ref|referencia|reference|padrao|p|r) 2",
}
FORM = Listed(
    (
        Field("nominal", ("nominal|nominal (value|mass)|(valor|massa) nominal",), needed=True),
        *(Field(role, (name,), needed=role != "B2", may_be_empty=True) for role, name in _READINGS.items()),
    ),
    are_points=True,
    row_is="a cycle",
    texts={
        "piece": ("piece|mark|marking|id|peca|marcacao|identificacao", "weight|peso"),
        "against": ("against|references?|standards?|contra|referencias?|padrao|padroes",),
        "cycle": ("cycle|ciclo",),
    },
    has_stages=True,
    in_turn={"a": ("A1", "A2"), "b": ("B1", "B2")},
)
_MARK_THEM = 'Give each piece its mark in a column "piece", and map a column that only comments as a note.'
_FAR_APART = 0.05  # of the nominal value: no two weights of one value differ by as much


@dataclass(frozen=True)
class Cycle:
    """`difference` is the piece's reading less the references'."""

    references: tuple[Piece, ...]
    difference: float


@dataclass(frozen=True)
class ComparedPiece:
    name: str | None
    nominal: float
    group: str | None
    stage: Stage | None
    cycles: tuple[Cycle, ...]


def _differences(rows: Rows, unit: Unit) -> list[float]:
    """ABBA, or ABA where no row has a second B."""
    readings = {role: rows.quantities[role].to(unit) for role in _READINGS if role in rows.quantities}
    if [role for role in rows.order if role in _READINGS] == ["A1", "B1", "A2", "B2"]:
        raise InputError(
            f"{rows.source}: its columns run A, B, A, B, and such a cycle does not cancel drift as A, B, B, A "
            "does. "
            "If they were read in that other order, put them so."
        )
    if "B2" in readings and np.isnan(readings["B2"]).all():
        del readings["B2"]
    for role, values in readings.items():
        rows.refuse(
            "cycle", np.isnan(values), f"is incomplete: it has no {role}. Measure it again, or delete it."
        )
    pairs = zip(readings["A1"], readings["B1"], readings.get("B2", readings["B1"]), readings["A2"], strict=True)
    return [(subtract(b1, a1) + subtract(b2, a2)) / 2 for a1, b1, b2, a2 in pairs]


def _references(rows: Rows, position: int, nominal: Measure, measures: Measures) -> tuple[Piece, ...]:
    if "against" not in rows.texts:
        return tuple(measures.making(nominal))
    pieces = measures.named(names_in(text := rows.texts["against"][position]))
    if not math.isclose(total := nominal_of(load_of(pieces), nominal.unit), nominal.magnitude, rel_tol=1e-10):
        raise InputError(
            f"the references {quoted(text)} make {show(total, nominal.unit, 12)}, and the piece is of "
            f"{show(*nominal, 12)}. Correct one of them."
        )
    return tuple(pieces)


def _names(rows: Rows) -> list[str | None]:
    """A mark such as "*" may be on pieces of several values, and is then named with each."""
    marks, nominals = rows.texts.get("piece") or rows.labels, rows.quantities["nominal"]
    values = {mark: set[float]() for mark in marks}
    for mark, value in zip(marks, nominals.magnitude, strict=False):
        values[mark].add(value)
    return [
        f"{show(value, nominals.unit, 12)} {mark}"
        if len(values[mark]) > 1 and not re.search(r"\d", mark)
        else mark
        for mark, value in zip(marks, nominals.magnitude, strict=False)
    ] or [None for _ in rows.numbers]


def compared_pieces(rows: Rows, measures: Measures, unit: Unit, step: float) -> Iterator[ComparedPiece]:
    """In the order of the table. Their figures are in `unit`, and so is the comparator's `step`."""
    nominals, differences = rows.quantities["nominal"], _differences(rows, unit)
    values = [float(f"{value:.14g}") for value in nominals.to(unit)]
    rows.refuse("nominal value", np.array(values) <= 0, "is not positive. Correct it.")
    rows.refuse(
        "readings",
        np.abs(differences) > _FAR_APART * np.array(values),
        "of A and B lie too far apart. Check their unit.",
    )
    names = _names(rows)
    by_piece = grouped(
        range(len(values)), lambda at: (names[at] or values[at], rows.groups[at], rows.stages[at])
    )
    for (_, group, stage), positions in by_piece.items():
        first, cycles, numbers = positions[0], [], rows.texts.get("cycle")
        for position in positions:
            with located(rows.place(position)):
                if values[position] != values[first]:
                    raise InputError(
                        f"the piece {quoted(names[first])} has two nominal values. Give each its own mark."
                    )
                if numbers and [numbers[at] for at in positions if at <= position].count(numbers[position]) > 1:
                    raise InputError(
                        "this piece has that cycle already. If it is another, give each a mark in a column "
                        '"piece".'
                    )
                nominal = Measure(float(nominals.magnitude[position]), nominals.unit)
                cycles.append(Cycle(_references(rows, position, nominal, measures), differences[position]))
        if len({cycle.references for cycle in cycles}) == 1:
            own = [cycle.difference for cycle in cycles]
            refuse_unlike(rows, positions, own, step, _MARK_THEM)
            if names[first] is None:
                refuse_a_step(rows, positions, own, step, _MARK_THEM)
        yield ComparedPiece(names[first], values[first], group, stage, tuple(cycles))
