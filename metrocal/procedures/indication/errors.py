"""The errors of a point's readings, and the differences between them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from metrocal.bench.readings import Point, Reading, cycle_pairs, grouped, mean_of
from metrocal.bench.results import Single
from metrocal.bench.section import Section
from metrocal.errors import InputError
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.uncertain import Number, value_of
from metrocal.gum.variables import Input
from metrocal.units.measure import LARGEST
from metrocal.units.rounding import subtract
from metrocal.units.unit import Unit, convert


class Gap(NamedTuple):
    """How far apart the errors of two readings are."""

    size: float
    first: Reading
    second: Reading


def full_width(label: str, size: float | None, unit: Unit) -> Number:
    """Zero, within a rectangular distribution whose full width is a characteristic (DKD-R 6-1)."""
    if size is None:
        return 0.0
    return Input(0.0, size / 2 * RECTANGULAR.u, unit.difference, label=label, shape=RECTANGULAR)


def in_items_unit(reference: Number, section: Section) -> Number:
    comparison = section.comparison
    return convert(reference, section.value_unit(comparison.read_unit), comparison.unit)


@dataclass(frozen=True, eq=False)
class Errors:
    point: Point
    singles: Mapping[Reading, Single]
    is_relative: bool

    @cached_property
    def sides(self) -> dict[str | None, list[Reading]]:
        return grouped(self.point.readings, lambda reading: reading.direction)

    @cached_property
    def reference(self) -> float:
        """Both directions weigh alike, however many readings each has."""
        return mean_of(mean_of(self.singles[r].reference for r in side) for side in self.sides.values())

    @property
    def as_shown(self) -> float:
        """The mean indication, before any correction."""
        return mean_of(reading.indication for reading in self.point.readings)

    def of(self, reading: Reading) -> float:
        """The runs of a meter differ in volume, so each error is taken to the point's in proportion."""
        single = self.singles[reading]
        return single.error * (self.reference / single.reference if self.is_relative else 1)

    @cached_property
    def by_direction(self) -> dict[str | None, list[float]]:
        return {direction: [self.of(reading) for reading in side] for direction, side in self.sides.items()}

    @cached_property
    def means(self) -> dict[str | None, float]:
        return {direction: mean_of(errors) for direction, errors in self.by_direction.items()}

    @cached_property
    def mean(self) -> float:
        return mean_of(self.means.values())

    @cached_property
    def ranges(self) -> list[Gap]:
        """From the lowest error to the highest, in each direction that was read again."""
        ends = [
            (min(side, key=self.of), max(side, key=self.of)) for side in self.sides.values() if len(side) > 1
        ]
        return [Gap(subtract(self.of(high), self.of(low)), low, high) for low, high in ends]

    @property
    def spread(self) -> float | None:
        return max((gap.size for gap in self.ranges), default=None)

    @cached_property
    def gaps(self) -> list[Gap]:
        """Between down and up, in each cycle."""
        return [
            Gap(abs(subtract(self.singles[down].error, self.singles[up].error)), up, down)
            for up, down in cycle_pairs(self.point.readings)
        ]

    @property
    def hysteresis(self) -> float | None:
        return fmean(gap.size for gap in self.gaps) if self.gaps else None


def errors_at(point: Point, section: Section, is_relative: bool) -> Errors:
    comparison, singles = section.comparison, {}
    references: dict[tuple[float, str | None], float] = {}
    for reading in point.readings:
        if (key := (reading.reference, reading.direction)) not in references:
            true = section.reference(reading.reference, comparison.read_unit, reading.use)
            references[key] = value_of(in_items_unit(true, section))
        if is_relative and abs(references[key]) < 1 / LARGEST:
            raise InputError(
                f"row {reading.row} of the readings: a relative error at zero is undefined. "
                "Leave the point out."
            )
        shown = value_of(section.indicated(reading.indication, comparison.unit))
        singles[reading] = Single(
            reference=references[key],
            indication=shown,
            error=subtract(shown, references[key]),
            row=reading.row,
            direction=reading.direction,
            cycle=reading.cycle,
            is_mean=reading.is_mean,
            flow=reading.flow,
        )
    if is_relative and len({reference > 0 for reference in references.values()}) > 1:
        raise InputError(
            f"row {point.readings[0].row} of the readings: the runs of one point go both ways. "
            "Give the reverse ones a negative flow."
        )
    return Errors(point, singles, is_relative)
