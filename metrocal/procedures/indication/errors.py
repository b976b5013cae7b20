"""The errors of a point's readings, and the differences between them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from metrocal.bench.readings import Point, Reading, cycle_pairs, grouped, mean_of
from metrocal.bench.results import Single
from metrocal.errors import InputError
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.uncertain import Number, value_of
from metrocal.gum.variables import Input
from metrocal.procedures.indication.display import Display
from metrocal.procedures.indication.pressure import Pressure
from metrocal.units.measure import LARGEST
from metrocal.units.rounding import subtract
from metrocal.units.unit import Unit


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


@dataclass(frozen=True, eq=False)
class Errors:
    """`slope` takes a difference of signals to one of values. `remounted` are the cycles after a remounting."""

    point: Point
    singles: Mapping[Reading, Single]
    is_relative: bool
    slope: float
    remounted: Collection[int]
    is_zero_corrected: bool = False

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
        sides = [[each for each in side if each.cycle not in self.remounted] for side in self.sides.values()]
        ends = [(min(side, key=self.of), max(side, key=self.of)) for side in sides if len(side) > 1]
        return [Gap(subtract(self.of(high), self.of(low)), low, high) for low, high in ends]

    @property
    def spread(self) -> float | None:
        return max((gap.size for gap in self.ranges), default=None)

    @cached_property
    def remountings(self) -> list[Gap]:
        """Between each reading after a remounting, and the first one of its direction."""
        found = []
        for side in self.sides.values():
            as_first_mounted = [each for each in side if each.cycle not in self.remounted]
            for again in (each for each in side if as_first_mounted and each.cycle in self.remounted):
                first = min(as_first_mounted, key=lambda each: each.cycle or 0)
                found.append(Gap(abs(subtract(self.of(again), self.of(first))), first, again))
        return found

    @property
    def reproducibility(self) -> float | None:
        return max((gap.size for gap in self.remountings), default=None)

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


def _value_shown(reading: Reading, display: Display) -> float:
    signal = value_of(display.signal(reading.indication))
    try:
        return value_of(display.to_value(signal))
    except InputError as error:
        raise InputError(f"row {reading.row} of the readings: {error}") from None


def _errors_at(point: Point, display: Display, is_relative: bool, remounted: Collection[int]) -> Errors:
    singles = {}
    references: dict[tuple[float, str | None], float] = {}
    for reading in point.readings:
        if (key := (reading.reference, reading.direction)) not in references:
            references[key] = value_of(display.reference(reading))
        if is_relative and abs(references[key]) < 1 / LARGEST:
            raise InputError(
                f"row {reading.row} of the readings: a relative error at zero is undefined. "
                "Leave the point out."
            )
        shown = _value_shown(reading, display)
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
    with display.section.at("readings"):
        slope = abs(display.slope(mean_of(references.values())))
    return Errors(point, singles, is_relative, slope, remounted)


def _cycle_of(reading: Reading, errors: Errors) -> tuple[object, ...]:
    return errors.point.stage, errors.point.group, reading.cycle


def _zero_corrected(every: Sequence[Errors]) -> list[Errors]:
    """Each cycle less the error at the zero that starts it."""
    if not any(errors.point.is_zero for errors in every):
        raise InputError(
            "there is no reading at zero on a scale that has a true one. Add one, or remove this key."
        )
    zeros: dict[tuple[object, ...], list[float]] = {}
    for errors in (errors for errors in every if errors.point.is_zero):
        for reading in (each for each in errors.point.readings if each.direction != "falling"):
            zeros.setdefault(_cycle_of(reading, errors), []).append(errors.singles[reading].error)

    def corrected(reading: Reading, errors: Errors) -> Single:
        single, found = errors.singles[reading], zeros.get(_cycle_of(reading, errors), [])
        if len(found) != 1:
            raise InputError(
                f"the cycle of row {reading.row} does not start with just one reading at zero. Give each "
                "cycle its "
                "number and its rising zero, or remove this key."
            )
        return replace(
            single, indication=subtract(single.indication, found[0]), error=subtract(single.error, found[0])
        )

    return [
        replace(
            errors, singles={each: corrected(each, errors) for each in errors.singles}, is_zero_corrected=True
        )
        for errors in every
    ]


def errors_of(display: Display, is_relative: bool, pressure: Pressure | None) -> list[Errors]:
    section, remounted = display.section, pressure.remounted if pressure else []
    cycles = {reading.cycle for point in section.comparison.points for reading in point.readings}
    if remounted and not set(remounted) < cycles:
        raise section.site.at("pressure", "remounted").error(
            'it must name some of the cycles of the readings, and not all. Number them, as in "up 1" and "up '
            '3".'
        )
    every = [_errors_at(point, display, is_relative, remounted) for point in section.comparison.points]
    if pressure and pressure.zero_correction:
        with section.at("pressure", "zero_correction"):
            return _zero_corrected(every)
    return every
