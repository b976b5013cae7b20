"""From a balance's readings to single deliveries: weighed one by one, one upon another, or full and empty."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metrocal.bench.needs import Field, Listed
from metrocal.bench.rows import Rows
from metrocal.bench.unlike_rows import refuse_unlike
from metrocal.errors import InputError
from metrocal.units.measure import Floats
from metrocal.units.printing import show
from metrocal.units.reading import read_unit
from metrocal.units.rounding import last_place, plain
from metrocal.units.unit import CELSIUS, Unit, scale

_MASS = "mass|massa|weight|peso|m|weighing|pesagem|reading|leitura|delivery|medicao|medida|net( mass)?"
_FULL = "(mass |massa (d[oa] )?)?(vessel |recipiente )?(full|filled|gross|chei[oa]|brut[oa])( mass)?"
_EMPTY = "(mass |massa (d[oa] )?)?(vessel |recipiente )?(empty|tare|start|vazi[oa]|tara|inicial)( mass)?"
_WATER = "water( temp(erature)?)?|(temperatura |temp |t )?(da )?agua|t water"
_NOMINAL = (
    "nominal( volume| value)?|(volume|valor) (nominal|selecionado|ajustado|de ensaio)|"
    "(selected|set|test) volume"
)
FORM = Listed(
    (
        Field("nominal", (_NOMINAL, "volume|setting"), needed=True),
        Field("empty", (_EMPTY, f"(?:{_MASS}) 0"), repeats=True, may_be_empty=True),
        Field("mass", (_FULL, _MASS), repeats=True, may_be_empty=True, may_be_parted=True),
        Field("water", (_WATER,), repeats=True, unit=CELSIUS),
    ),
    are_points=True,
    row_is="of one volume",
    has_stages=True,
)
_PLAUSIBLE = (0.1, 1.75)  # times the nominal volume: less is a wrong unit, and more is two deliveries
_NEAR = 0.2
_NO_DELIVERY = (0.01, 5.0)  # a first reading outside these is that of the vessel before the series


@dataclass(frozen=True)
class Delivery:
    """`before` is None where the balance was tared."""

    position: int
    before: float | None
    after: float


@dataclass(frozen=True)
class _Row:
    """`expected` is the mass of the nominal volume of water."""

    position: int
    expected: float
    readings: Sequence[float]
    empties: Sequence[float]
    starts_a_volume: bool

    def is_plausible(self, mass: float) -> bool:
        return _PLAUSIBLE[0] * self.expected <= mass <= _PLAUSIBLE[1] * self.expected


class _Implausible(Exception):
    def __init__(self, row: _Row, number: int, mass: float) -> None:
        self.row, self.number, self.mass = row, number, mass


def _filled(rows: Rows, role: str, unit: Unit) -> list[list[float]]:
    """Each row's readings. It may have fewer than the others, but no gap."""
    if role not in rows.quantities:
        return [[] for _ in rows.numbers]
    values: Floats = rows.quantities[role].to(unit).reshape(len(rows.numbers), -1)
    has_a_gap = (np.diff(np.isnan(values).astype(int)) < 0).any(axis=1) | np.isnan(values[:, 0])
    rows.refuse("series of weighings", has_a_gap, "has an empty cell. Fill it in, or close the gap.")
    return [row[~np.isnan(row)].tolist() for row in values]


def _single(table: Sequence[_Row]) -> list[Delivery]:
    found = []
    for row in table:
        for number, reading in enumerate(row.readings):
            before = row.empties[number if len(row.empties) > 1 else 0] if row.empties else None
            if not row.is_plausible(reading - (before or 0.0)):
                raise _Implausible(row, number, reading - (before or 0.0))
            found.append(Delivery(row.position, before, reading))
    return found


def _cumulative(table: Sequence[_Row]) -> list[Delivery]:
    """A series goes on from its start, from the reading before it, or from zero.

    Where each weighing has a row, the first of a volume may be that start.
    """
    found: list[Delivery] = []
    last: float | None = None
    for row in table:
        for number, reading in enumerate(row.readings):
            is_first = number == 0 and (row.starts_a_volume or len(row.readings) > 1)
            befores = [each for each in (last, 0.0 if is_first else None) if each is not None]
            if is_first and row.empties:
                befores = [row.empties[0]]
            before = min(befores, key=lambda each: abs(reading - each - row.expected))
            share = abs(reading - before) / row.expected
            may_be_the_start = is_first and len(row.readings) == 1 and not row.empties
            if row.is_plausible(reading - before):
                found.append(Delivery(row.position, before, reading))
            elif not may_be_the_start or _NO_DELIVERY[0] < share < _NO_DELIVERY[1]:
                raise _Implausible(row, number, reading - before)
            last = reading
    return found


def _table(rows: Rows, unit: Unit, keys: Sequence[object]) -> list[_Row]:
    expected = rows.quantities["nominal"].to(read_unit("mL")) * scale(read_unit("g"), unit)
    rows.refuse("nominal volume", expected <= 0, "is not positive. Correct it.")
    readings, empties = _filled(rows, "mass", unit), _filled(rows, "empty", unit)
    unpaired = [len(own) not in (0, 1, len(full)) for own, full in zip(empties, readings, strict=True)]
    rows.refuse(
        "weighings", np.array(unpaired), "of the full and the empty vessel do not pair up. Complete them."
    )
    return [
        _Row(at, float(expected[at]), readings[at], empties[at], at == 0 or keys[at] != keys[at - 1])
        for at in range(len(keys))
    ]


def _nearer(found: dict[str, list[Delivery]], table: Sequence[_Row], source: str) -> dict[str, list[Delivery]]:
    """Of two ways that are both plausible, the one by which every delivery is near its nominal volume."""

    def is_near(deliveries: Sequence[Delivery]) -> bool:
        pairs = zip(_masses(deliveries), deliveries, strict=True)
        return all(abs(mass / table[each.position].expected - 1) <= _NEAR for mass, each in pairs)

    near = {name: deliveries for name, deliveries in found.items() if is_near(deliveries)}
    if "single" in near or len(found["cumulative"]) < len(found["single"]) / 2:
        return {"single": found["single"]}
    if not near:
        raise InputError(
            f"{source}: its weighings can be single or cumulative. Say which, with volume.weighing."
        )
    return near


def deliveries_in(rows: Rows, keys: Sequence[object], way: str | None) -> tuple[list[Delivery], str]:
    """They are in the unit of the masses, and come with the way of weighing that the numbers bear out.

    `keys` are alike for the rows of one volume.
    """
    if "mass" not in rows.quantities:
        raise InputError(
            f'{rows.source}: there is no column of weighings. Head repeats "mass 1", "mass 2" and so on, and '
            'channels "channel 1", "channel 2".'
        )
    unit = rows.quantities["mass"].unit
    table, found, faults = _table(rows, unit, keys), {}, []
    for name, read in (("single", _single), ("cumulative", _cumulative)):
        try:
            if way in (None, name) and (name == "single" or all(len(row.empties) < 2 for row in table)):
                found[name] = read(table)
        except _Implausible as fault:
            faults.append(fault)
    if (
        way is None
        and "cumulative" in found
        and {keys[each.position] for each in found["cumulative"]} != set(keys)
    ):
        del found["cumulative"]  # a lone reading that is no delivery is a slip, and not the start of a series
    if len(found) == 2 and _masses(found["single"]) != _masses(found["cumulative"]):
        found = _nearer(found, table, rows.source)
    if found:
        name = next(iter(found))
        return found[name], name
    if not faults:
        raise InputError(f"{rows.source}: each weighing has its own empty one, so they are not cumulative.")
    furthest = max(faults, key=lambda fault: (fault.row.position, fault.number))
    raise InputError(
        f"{rows.place(furthest.row.position)}, weighing {furthest.number + 1}: a delivery of "
        f"{show(furthest.mass, unit)} is far from the {show(furthest.row.expected, unit)} that its volume of "
        'water weighs. Check the reading and the units; a reading from before a series goes under "start", '
        'and those before and after each delivery under "empty" and "full".'
    )


def refuse_unlike_deliveries(rows: Rows, deliveries: Sequence[Delivery]) -> None:
    """Those of one volume and channel."""
    step = 10.0 ** min(last_place(plain(each.after, 12)) for each in deliveries)
    remedy = (
        'If they are of different channels or stages, say so in a column "channel" or "stage". If they are '
        "repeats, put them in one row, or map that column as a note."
    )
    refuse_unlike(rows, [each.position for each in deliveries], _masses(deliveries), step, remedy)


def _masses(deliveries: Sequence[Delivery]) -> list[float]:
    return [each.after - (each.before or 0.0) for each in deliveries]
