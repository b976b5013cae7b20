"""The ways in which a standard's calibration gives a reading its correction, with the uncertainty."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from metrocal.bench.sizes import Sizes, StatedError
from metrocal.curves.fitted import Extent
from metrocal.errors import InputError, nearest, quoted
from metrocal.files.calibration import Calibration
from metrocal.gum.shared import Profile, Shared
from metrocal.gum.uncertain import Number
from metrocal.units.kinds import stated_difference
from metrocal.units.measure import Measure
from metrocal.units.printing import show
from metrocal.units.unit import ONE, Unit, convert, scale

_NEAR_ITS_NOMINAL = 0.02
_MOST_STEPS = 200_000  # of the search for the pieces that make a load


class Corrections(Protocol):
    def at(self, reading: float, unit: Unit, pieces: Sequence[str] | None) -> Number:
        """What to add to a reading. `pieces` names the measures that were used, where the table does."""


@dataclass(frozen=True)
class Uniform:
    """One correction and one statement of uncertainty for the whole range."""

    correction: Measure | None
    error: StatedError
    sizes: Sizes

    def at(self, reading: float, unit: Unit, pieces: Sequence[str] | None) -> Number:
        offset = 0.0
        if self.correction and self.correction.unit.is_proportion and not unit.matches(ONE):
            offset = reading * self.correction.to(ONE)
        elif self.correction:
            offset = stated_difference(self.correction, unit)
        return self.error.use(offset, reading, unit, self.sizes)


def _sums(sizes: Sequence[float], load: float) -> list[tuple[int, ...]]:
    """The sets of pieces whose nominal values add up to the load: none, the one, or the first two."""
    order = sorted(range(len(sizes)), key=lambda index: -sizes[index])
    left_after = [math.fsum(sizes[index] for index in order[start:]) for start in range(len(order))]
    slack, steps = 1e-10 * abs(load), iter(range(_MOST_STEPS))

    def search(start: int, missing: float, chosen: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        if abs(missing) <= slack:
            yield chosen
            return
        for place in range(start, len(order)):
            if left_after[place] < missing - slack or next(steps, None) is None:
                return
            if sizes[order[place]] <= missing + slack:
                yield from search(place + 1, missing - sizes[order[place]], (*chosen, order[place]))

    found = search(0, load, ())
    return [chosen for chosen in (next(found, None), next(found, None)) if chosen is not None]


@dataclass(frozen=True)
class Interpolated:
    """An indicator's table. `may_be_measures` is true where nothing says that it is not a set of weights."""

    table: Calibration
    profile: Profile
    label: str
    may_be_measures: bool = False

    def at(self, reading: float, unit: Unit, pieces: Sequence[str] | None) -> Number:
        table = self.table
        at = convert(reading, unit, table.unit)
        values = np.r_[table.readings, table.readings + table.corrections]
        is_listed = np.isclose(table.readings, at, rtol=1e-10, atol=0).any()
        if self.may_be_measures and not is_listed and any(_sums(table.readings.tolist(), at)):
            raise InputError(
                f"{show(reading, unit)} lies between the rows of its table, and is also a sum of them. Say "
                'which it is: kind = "measures" for weights or blocks, or kind = "indicator" to interpolate.'
            )
        if Extent.of(values, np.r_[table.u, table.u]).excludes(at):
            raise InputError(
                f"{show(reading, unit)} is outside its calibration, {show(table.readings[0])} to "
                f"{show(table.readings[-1], table.unit)}. "
                "Use a standard that covers the point, or leave the point out."
            )
        factor = scale(table.unit, unit)
        correction = float(np.interp(at, table.readings, table.corrections)) * factor
        return self.profile.use(at, unit.difference, self.label, correction, factor)


@dataclass(frozen=True)
class Valued:
    """Measures whose certificate states their values alone. Each is known by lying near the reference."""

    table: Calibration
    error: Shared
    label: str

    def at(self, reading: float, unit: Unit, pieces: Sequence[str] | None) -> Number:
        table = self.table
        at = convert(reading, unit, table.unit)
        near = np.flatnonzero(np.abs(table.readings - at) <= _NEAR_ITS_NOMINAL * np.abs(table.readings))
        if len(near) != 1:
            values = ", ".join(show(value, table.unit, 10) for value in table.readings[:6])
            raise InputError(
                f"{show(reading, unit)} is not near just one of the values on its certificate: {values}. Give "
                "the nominal value as the reference; or give this standard its correction, U and k."
            )
        (row,), factor = near, scale(table.unit, unit)
        correction, u = float(table.readings[row] - at) * factor, float(table.u[row]) * factor
        return self.error.use(correction, u, unit.difference, self.label, dof=float(table.dof[row]))


@dataclass(frozen=True)
class Summed:
    """A set of measures. They were calibrated alike, so their uncertainties add linearly (JCGM 100, 5.2.2)."""

    table: Calibration
    error: Shared
    label: str

    @property
    def names(self) -> list[str]:
        """A piece with no name goes by its nominal value."""
        given = self.table.names or [None] * len(self.table.readings)
        return [name or show(nominal) for name, nominal in zip(given, self.table.readings, strict=True)]

    def _named(self, pieces: Sequence[str], load: float) -> Sequence[int]:
        names = self.names
        for name in pieces:
            if name not in names:
                raise InputError(f"it has no piece {quoted(name)}. {nearest(name, names)}")
            if names.count(name) > 1:
                raise InputError(f"several of its pieces are called {quoted(name)}. Give each its own name.")
            if pieces.count(name) > 1:
                raise InputError(f"the piece {quoted(name)} is twice in one load. Name each piece once.")
        chosen = [names.index(name) for name in pieces]
        if not math.isclose(total := math.fsum(self.table.readings[chosen]), load, rel_tol=1e-10):
            raise InputError(
                f"the pieces {quoted(' + '.join(pieces))} make {show(total, self.table.unit)}, and the "
                f"reference is {show(load, self.table.unit, 12)}. Give their nominal sum as the reference."
            )
        return chosen

    def _found(self, load: float) -> Sequence[int]:
        """One piece of that value, or else the only pieces that add up to it."""
        sizes, shown = self.table.readings.tolist(), show(load, self.table.unit, 12)
        alone = [(index,) for index, size in enumerate(sizes) if math.isclose(size, load, rel_tol=1e-10)]
        ways = alone or _sums(sizes, load)
        if not ways:
            raise InputError(
                f"none of its pieces add up to {shown}, and measures are never interpolated. Give the nominal "
                'value of the load; or, if the standard indicates any value, add kind = "indicator".'
            )
        if len(ways) > 1:
            first, second = (" + ".join(self.names[index] for index in way) for way in ways[:2])
            raise InputError(
                f"{shown} can be the pieces {quoted(first)} or {quoted(second)}. "
                'Name those that were used in a column "pieces".'
            )
        return ways[0]

    def chosen(self, reading: float, unit: Unit, pieces: Sequence[str] | None) -> list[int]:
        """The rows of the pieces that make a load."""
        load = convert(reading, unit, self.table.unit)
        return list(self._found(load) if pieces is None else self._named(pieces, load))

    def at(self, reading: float, unit: Unit, pieces: Sequence[str] | None) -> Number:
        table, chosen = self.table, self.chosen(reading, unit, pieces)
        factor = scale(table.unit, unit)
        correction, u = (math.fsum(column[chosen]) * factor for column in (table.corrections, table.u))
        dof = float(table.dof[chosen].min(initial=math.inf))
        return self.error.use(correction, u, unit.difference, self.label, dof=dof)
