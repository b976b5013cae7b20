"""The tests of repeatability and of eccentricity (EURAMET cg-18, 5.1 and 5.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metrocal.bench.readings import grouped
from metrocal.bench.results import PointResult, Single
from metrocal.bench.section import Section
from metrocal.errors import InputError
from metrocal.gum.observations import standard_deviation
from metrocal.gum.variables import Pool
from metrocal.messages import Message
from metrocal.procedures.balance.settings import LoadTest, RepeatabilityTest
from metrocal.record import ListedColumn, Listing, Remark, Stage
from metrocal.units.kinds import stated_value
from metrocal.units.measure import Measure
from metrocal.units.printing import show
from metrocal.units.rounding import last_place, plain, subtract
from metrocal.units.unit import Unit

_NEAR_THE_LOAD = 0.1
_QUARTERS = ((0.0, 0.0), (-0.5, -0.5), (-0.5, 0.5), (0.5, 0.5), (0.5, -0.5))  # in the guide's order
_TITLES = {
    ("repeatability", False): Message("Repeatability at {load:n}", load=""),
    ("repeatability", True): Message("Repeatability at {load:n}, before adjustment", load=""),
    ("eccentricity", False): Message("Eccentricity at {load:n}", load=""),
    ("eccentricity", True): Message("Eccentricity at {load:n}, before adjustment", load=""),
}


@dataclass(frozen=True, eq=False)
class Test:
    """One load, put on again and again or in several places. The figures are in `unit`."""

    kind: str
    unit: Unit
    load: float
    readings: tuple[float, ...]
    stage: Stage | None
    up_to: float | None

    @cached_property
    def deviation(self) -> float:
        """The standard deviation of one reading."""
        return standard_deviation(np.array(self.readings))

    @cached_property
    def pool(self) -> Pool:
        return Pool(len(self.readings) - 1.0)

    @property
    def spread(self) -> float:
        return subtract(max(self.readings), min(self.readings))

    @property
    def from_the_centre(self) -> list[float]:
        return [subtract(reading, self.readings[0]) for reading in self.readings[1:]]

    @property
    def eccentricity(self) -> float:
        return max(map(abs, self.from_the_centre))

    def listing(self, step: float, is_round: bool) -> Listing:
        """`step` is the one in which it was read."""
        place = min(last_place(plain(value, 12)) for value in (step, *self.readings) if value)

        def column(name: str, title: Message, values: Sequence[float | None]) -> ListedColumn:
            return ListedColumn(
                name=name,
                title=Remark.of("title", title),
                unit=str(self.unit),
                values=tuple(values),
                place=place,
            )

        columns = [column("indication", Message("Indication"), self.readings)]
        is_of_places = self.kind == "eccentricity"
        if is_of_places:
            columns.append(column("difference", Message("Less the centre"), [None, *self.from_the_centre]))
        title = Message(
            _TITLES[self.kind, self.stage == "before"].template, load=show(self.load, self.unit, 12)
        )
        return Listing(
            name=self.kind,
            title=Remark.of("title", title),
            columns=tuple(columns),
            has_positions=is_of_places,
            positions=_QUARTERS if is_of_places and len(self.readings) == len(_QUARTERS) else (),
            is_round=is_round,
        )


def _in_unit(given: Measure, unit: Unit) -> float:
    return float(f"{stated_value(given, unit):.14g}")


def _read(kind: str, given: LoadTest, unit: Unit) -> Test:
    if given.unit is None and not all(reading.unit for reading in given.readings):
        raise InputError('its readings have no unit. Add it, as in unit = "g".')
    load = _in_unit(given.load, unit)
    readings = [
        _in_unit(reading if reading.unit else Measure(reading.magnitude, given.unit or unit), unit)
        for reading in given.readings
    ]
    if far := [reading for reading in readings if abs(reading - load) > _NEAR_THE_LOAD * load]:
        raise InputError(
            f"the reading {show(far[0], unit, 12)} is not near the load, {show(load, unit, 12)}. "
            "Give what the balance showed, and not a difference; and check the unit."
        )
    up_to = given.up_to if isinstance(given, RepeatabilityTest) else None
    return Test(
        kind, unit, load, tuple(readings), given.stage, None if up_to is None else _in_unit(up_to, unit)
    )


def read_tests(kind: str, given: Sequence[LoadTest], section: Section) -> list[Test]:
    tests: list[Test] = []
    for number, each in enumerate(given):
        with section.at("balance", kind, *([number] if len(given) > 1 else [])):
            test = _read(kind, each, section.comparison.unit)
            if any(
                (other.load, other.stage == "before") == (test.load, test.stage == "before") for other in tests
            ):
                raise InputError("another test has this load. Make them one, or give each its stage.")
            tests.append(test)
    return tests


def of_stage(tests: Sequence[Test], stage: Stage | None) -> list[Test]:
    """Those that were made at this stage, or else the others."""
    return [test for test in tests if (test.stage == "before") == (stage == "before")] or list(tests)


def repeatability_at(tests: Sequence[Test], load: float) -> Test:
    """The test that stands for a load. Where none says which, it is the worse of those on either side."""
    if all(test.up_to is None for test in tests):
        below = max((test for test in tests if test.load <= load), key=lambda test: test.load, default=None)
        above = min((test for test in tests if test.load >= load), key=lambda test: test.load, default=None)
        return max(filter(None, (below, above)), key=lambda test: test.deviation)
    bounded = sorted((test for test in tests if test.up_to is not None), key=lambda test: test.up_to or 0.0)
    unbounded = [test for test in tests if test.up_to is None]
    if len(unbounded) > 1:
        raise InputError("some tests have up_to, and several have none. Give it to each but the last.")
    holding = [test for test in bounded if load <= (test.up_to or 0.0) * (1 + 1e-12)] or unbounded
    if not holding:
        raise InputError(f"no test stands for {show(load, tests[0].unit)}. Remove up_to from the last one.")
    return holding[0]


def _at_the_load(single: Single, result: PointResult) -> float:
    return subtract(single.indication, single.reference - (result.reference or 0.0))


def repeats_in(result: PointResult) -> Test | None:
    """The readings of a load in the test of errors, in the direction in which they spread most."""
    sides = grouped(result.readings, lambda single: single.direction).values()
    tests = [
        Test(
            "repeatability",
            result.unit,
            result.at,
            tuple(_at_the_load(each, result) for each in side),
            result.stage,
            None,
        )
        for side in sides
        if len(side) > 1 and result.at
    ]
    return max(tests, key=lambda test: test.spread, default=None)
