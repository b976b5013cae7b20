"""What the bench makes of a table: readings, and the points that they belong to."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import TypeVar

import numpy as np

from metrocal.bench.standards import Use
from metrocal.gum.observations import mean_and_deviations
from metrocal.messages import Message
from metrocal.record import Stage
from metrocal.units.measure import Measure
from metrocal.units.unit import Unit

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups: dict[K, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def mean_of(values: Iterable[float]) -> float:
    """Exact where the values are all the same."""
    return mean_and_deviations(np.fromiter(values, float))[0]


@dataclass(frozen=True, slots=True, eq=False)
class Reading:
    """What the standard and the item showed at one moment, before any correction."""

    row: int
    position: int  # of its row among the section's, from 0
    reference: float
    indication: float
    direction: str | None = None
    stage: Stage | None = None
    cycle: int | None = None
    group: str | None = None  # what the heading over its series calls it
    column: int = 0  # of its series
    standard: str | None = None
    pieces: tuple[str, ...] | None = None
    is_mean: bool = False
    u: float | None = None  # of the indication, where that is a mean
    dof: float = inf
    u_reference: float = 0.0
    label: str | None = None
    nominal: float | None = None
    flow: float | None = None
    beside: Mapping[str, Measure] = field(default_factory=dict)

    @property
    def use(self) -> Use:
        return Use(self.direction, self.standard, self.pieces)


def mean_reading(readings: Sequence[Reading]) -> Reading:
    """One reading that stands for several of one point."""
    first = readings[0]
    return replace(
        first,
        reference=mean_of(reading.reference for reading in readings),
        indication=mean_of(reading.indication for reading in readings),
        beside={
            role: Measure(mean_of(reading.beside[role].magnitude for reading in readings), unit)
            for role, (_, unit) in first.beside.items()
        },
    )


@dataclass(frozen=True)
class Point:
    """The readings at one value. `nominal` is the value to which they were all set, if there is one."""

    readings: tuple[Reading, ...]
    stage: Stage | None = None
    group: str | None = None
    label: str | None = None
    nominal: float | None = None
    flow: Measure | None = None
    is_zero: bool = False


@dataclass(frozen=True)
class Comparison:
    """`read_unit` is the unit in which the standard read, and `unit` that of the item. `ranges` are those
    that the rows name, if they are not just the item's.
    """

    points: tuple[Point, ...]
    read_unit: Unit
    unit: Unit
    ranges: tuple[str, ...] = ()
    unlike: Message | None = None  # says what was taken as repeats, though the readings lie far apart


def parts_of(point: Point, texts: Sequence[str]) -> list[list[Reading]]:
    """A point's readings by what each of their rows has in a column."""
    return list(grouped(point.readings, lambda reading: texts[reading.position]).values())


def rivals_in(points: Iterable[Point], texts: Sequence[str]) -> list[list[list[Reading]]]:
    """The parts of each point that a column splits, unless they are already its directions or its cycles."""
    found = []
    for parts in (parts_of(point, texts) for point in points):
        slots = [{(reading.direction, reading.cycle) for reading in part} for part in parts]
        if sum(map(len, slots)) > len(set().union(*slots)):
            found.append(parts)
    return found


def cycle_pairs(readings: Sequence[Reading]) -> list[tuple[Reading, Reading]]:
    """The rising and the falling reading of each cycle: by their numbers where those pair up, or else in
    the order in which they were taken.
    """
    rising, falling = ([r for r in readings if r.direction == way] for way in ("rising", "falling"))
    ups, downs = {r.cycle: r for r in rising}, {r.cycle: r for r in falling}
    are_numbered = None not in ups | downs and (len(ups), len(downs)) == (len(rising), len(falling))
    if are_numbered and (shared := [cycle for cycle in ups if cycle in downs]):
        return [(ups[cycle], downs[cycle]) for cycle in shared]
    rising, falling = (sorted(side, key=lambda reading: reading.cycle or 0) for side in (rising, falling))
    return list(zip(rising, falling, strict=False))
