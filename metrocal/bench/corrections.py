"""The ways in which a standard's calibration gives a reading its correction, with the uncertainty."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from metrocal.bench.sizes import Sizes, StatedError
from metrocal.curves.fitted import Extent
from metrocal.errors import InputError, nearest, quoted
from metrocal.files.calibration import Calibration
from metrocal.files.names import unspaced
from metrocal.gum.shared import Profile, Shared
from metrocal.gum.uncertain import Number, u_of
from metrocal.units.kinds import stated_difference
from metrocal.units.measure import Measure
from metrocal.units.printing import show
from metrocal.units.reading import read_quantity
from metrocal.units.unit import ONE, Unit, convert, scale

_NEAR_ITS_NOMINAL = 0.02
_MOST_STEPS = 200_000  # of the search for the pieces that make a load


class Corrections(Protocol):
    def at(self, reading: float, unit: Unit, pieces: Sequence[str] | None) -> Number:
        """What to add to a reading. `pieces` names the measures that were used, where the table does."""

    def expanded(self, reading: float, unit: Unit, row: int | None) -> float:
        """The U of its certificate at a reading, or for the piece in this row."""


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

    def expanded(self, reading: float, unit: Unit, row: int | None) -> float:
        if self.error.stated.U is None:
            return 2 * u_of(self.at(reading, unit, None))
        return self.sizes.at(self.error.stated.U, reading, unit)


def _expanded(table: Calibration, reading: float, unit: Unit) -> float:
    sizes = [u * table.detail(row).k for row, u in enumerate(table.u)]
    return float(np.interp(convert(reading, unit, table.unit), table.readings, sizes)) * scale(table.unit, unit)


def _sums(sizes: Sequence[float], load: float, kinds: Sequence[object] = ()) -> list[tuple[int, ...]]:
    """The sets of pieces whose nominal values add up to the load: none, the one, or the first two.

    Pieces of one of the `kinds` have the same figures, so it does not matter which of them is taken.
    """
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
            is_a_twin = bool(kinds) and place > start and kinds[order[place]] == kinds[order[place - 1]]
            if sizes[order[place]] <= missing + slack and not is_a_twin:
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

    def expanded(self, reading: float, unit: Unit, row: int | None) -> float:
        return _expanded(self.table, reading, unit)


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

    def expanded(self, reading: float, unit: Unit, row: int | None) -> float:
        return _expanded(self.table, reading, unit)


@dataclass(frozen=True)
class Summed:
    """A set of measures. They were calibrated alike, so their uncertainties add linearly (JCGM 100, 5.2.2)."""

    table: Calibration
    error: Shared
    label: str
    other_remedy: str = 'or, if the standard indicates any value, add kind = "indicator"'

    @property
    def names(self) -> list[str]:
        """A piece with no name goes by its nominal value."""
        given = self.table.names or [None] * len(self.table.readings)
        return [name or show(nominal) for name, nominal in zip(given, self.table.readings, strict=True)]

    def _rows_meant(self, name: str) -> list[int]:
        """By its name as it is; or spaced otherwise, with the other decimal mark, or by its nominal value."""
        if rows := [row for row, own in enumerate(self.names) if own == name]:
            return rows
        loose = unspaced(name).replace(",", ".")
        for pattern in (re.escape(loose), f".*:{re.escape(loose)}"):
            spelt = (unspaced(own).replace(",", ".") for own in self.names)
            if rows := [row for row, own in enumerate(spelt) if re.fullmatch(pattern, own)]:
                return rows
        try:
            value, unit, _ = read_quantity(name)
        except InputError:
            return []
        if not unit or not unit.matches(self.table.unit):
            return []
        nominal = convert(value, unit, self.table.unit)
        return [row for row, own in enumerate(self.table.readings) if math.isclose(own, nominal, rel_tol=1e-10)]

    def rows_named(self, pieces: Sequence[str]) -> list[int]:
        chosen: list[int] = []
        for name in pieces:
            rows = self._rows_meant(name)
            if not rows:
                raise InputError(f"there is no piece {quoted(name)}. {nearest(name, self.names)}")
            if len(rows) > 1:
                names = list(dict.fromkeys(self.names[row] for row in rows))
                remedy = f"Write {' or '.join(map(quoted, names))}." if names[1:] else "Give each its own name."
                raise InputError(f"several pieces are called {quoted(name)}. {remedy}")
            if rows[0] in chosen:
                raise InputError(f"the piece {quoted(name)} is twice in one load. Name each piece once.")
            chosen += rows
        return chosen

    def _named(self, pieces: Sequence[str], load: float) -> Sequence[int]:
        chosen = self.rows_named(pieces)
        if not math.isclose(total := math.fsum(self.table.readings[chosen]), load, rel_tol=1e-10):
            raise InputError(
                f"the pieces {quoted(' + '.join(pieces))} make {show(total, self.table.unit)}, and the "
                f"reference is {show(load, self.table.unit, 12)}. Give their nominal sum as the reference."
            )
        return chosen

    def _found(self, load: float) -> Sequence[int]:
        """One piece of that value, or else the only pieces that add up to it."""
        sizes, shown = self.table.readings.tolist(), show(load, self.table.unit, 12)
        kinds = list(zip(sizes, self.table.corrections, self.table.u, strict=True))
        alone = {
            kinds[row]: (row,) for row, size in enumerate(sizes) if math.isclose(size, load, rel_tol=1e-10)
        }
        ways = list(alone.values()) or _sums(sizes, load, kinds)
        if not ways:
            raise InputError(
                f"none of its pieces add up to {shown}, and measures are never interpolated. Give the nominal "
                f"value of the load; {self.other_remedy}."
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

    def expanded(self, reading: float, unit: Unit, row: int | None) -> float:
        if row is None or self.table.detail(row).is_by_class:
            raise InputError('a piece that is used at its nominal value has no U. State its drift as "1 mpe".')
        return float(self.table.u[row]) * self.table.detail(row).k * scale(self.table.unit, unit)
