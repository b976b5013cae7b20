"""A standard's drift at each point: the largest change from one of its certificates to the next."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from metrocal.bench.corrections import Corrections, Interpolated, Summed
from metrocal.curves.inversion import invert
from metrocal.errors import InputError
from metrocal.gum.uncertain import value_of
from metrocal.units.printing import show
from metrocal.units.unit import Unit, convert, scale

BySeries = Mapping[str | None, Corrections]


@dataclass(frozen=True)
class Occasion:
    """One calibration. `as_found` is None where the standard was adjusted, and not measured before that."""

    date: datetime.date | None
    as_left: BySeries
    as_found: BySeries | None
    is_adjusted: bool = False


def _of_piece(then: Summed, now: Summed, row: int, unit: Unit) -> float | None:
    """The piece of that name and nominal value, or else the only one of that value."""
    nominal = convert(float(now.table.readings[row]), now.table.unit, then.table.unit)
    alike = [at for at, each in enumerate(then.table.readings) if math.isclose(each, nominal, rel_tol=1e-10)]
    has_a_twin = (now.table.readings == now.table.readings[row]).sum() > 1
    if len(alike) > 1 or has_a_twin:
        alike = [at for at in alike if then.names[at] == now.names[row]]
    if len(alike) != 1 or then.table.detail(alike[0]).is_by_class:  # a nominal value is no measurement
        return None
    return float(then.table.corrections[alike[0]]) * scale(then.table.unit, unit)


def _by_curve(then: Interpolated, now: Interpolated, value: float, unit: Unit) -> float | None:
    """What the earlier curve made of the signal that gives this value now, less that value."""
    old, new = then.table.curve, now.table.curve
    if old is None or new is None:
        return None
    signal = value_of(invert(new, convert(value, unit, new.y_unit), True))
    signal = convert(signal, new.x_unit, old.x_unit)
    reach = 0.01 * (old.extent.high - old.extent.low)  # its end points are never set just the same
    if not old.extent.low - reach <= signal <= old.extent.high + reach:
        return None
    return float(convert(old.value(signal), old.y_unit, unit)) - value


def _reach(then: Interpolated, now: Corrections, end: float) -> float:
    """How far past an end of an earlier table a reading is still that point, and not one that was added."""
    table = then.table
    span = float(np.ptp(table.readings))
    reach = min(0.01 * span, max(0.1 * abs(end), 0.0025 * span)) + 2 * float(np.abs(table.corrections).max())
    if not isinstance(now, Interpolated) or now is then:
        return reach
    outwards = 1 if end > table.readings[0] else -1
    beyond = outwards * (convert(now.table.readings, now.table.unit, table.unit) - end)
    of_the_end = beyond[np.abs(beyond).argmin()]
    added = beyond[beyond > of_the_end]
    return min(reach, max(of_the_end, 0) + (added.min() - of_the_end) / 4) if added.size else reach


def _by_table(then: Interpolated, now: Corrections, reading: float, unit: Unit) -> float | None:
    """Its end points are never set just the same."""
    table, at = then.table, convert(reading, unit, then.table.unit)
    within = float(np.clip(at, table.readings[0], table.readings[-1]))
    if at != within and abs(at - within) > _reach(then, now, within):
        return None
    return float(np.interp(at, table.readings, table.corrections)) * scale(table.unit, unit)


def _correction(
    then: Corrections, now: Corrections, reading: float, unit: Unit, row: int | None
) -> float | None:
    """None where that certificate does not cover this point."""
    if isinstance(then, Summed) or isinstance(now, Summed):
        if isinstance(then, Summed) and isinstance(now, Summed) and row is not None:
            return _of_piece(then, now, row, unit)
        return None
    curves = [each for each in (then, now) if isinstance(each, Interpolated) and each.table.curve]
    if curves:
        return _by_curve(curves[0], curves[1], reading, unit) if len(curves) == 2 else None
    if isinstance(then, Interpolated):
        return _by_table(then, now, reading, unit)
    return value_of(then.at(reading, unit, None))


def _is_comparable(then: Corrections, now: Corrections) -> bool:
    """Both are by a curve, by pieces, or by neither; and each piece can be told from those of its value."""
    if isinstance(then, Summed) and isinstance(now, Summed):
        nominals = convert(then.table.readings, then.table.unit, now.table.unit)
        counts = (np.isclose(nominals, each, rtol=1e-10, atol=0).sum() for each in now.table.readings)
        return all(
            _of_piece(then, now, row, now.table.unit) is not None for row, count in enumerate(counts) if count
        )
    kinds = {
        (isinstance(each, Summed), isinstance(each, Interpolated) and each.table.curve is not None)
        for each in (then, now)
    }
    return len(kinds) == 1


@dataclass(frozen=True)
class History:
    """`occasions` are in the order of their dates, and the last is the present certificate."""

    occasions: Sequence[Occasion]

    @classmethod
    def of(cls, earlier: Sequence[Occasion], present: Occasion) -> "History":
        """The list of `earlier` ones may have the present certificate too."""
        dates = [each.date for each in earlier if each.date]
        if len(set(dates)) < len(dates):
            raise InputError("two of its certificates have one date. Give each calibration once.")
        if present.date and max(dates) > present.date:
            raise InputError(
                f"a certificate of {max(dates)} is later than the present one, of {present.date}. "
                "Give the latest as the standard's own."
            )
        before = [each for each in earlier if each.date != present.date]
        return cls([*sorted(before, key=lambda each: each.date or datetime.date.min), present])

    @property
    def longest_interval(self) -> datetime.timedelta | None:
        pairs = pairwise(each.date for each in self.occasions)
        return max((later - earlier for earlier, later in pairs if earlier and later), default=None)

    def _present_series(self) -> BySeries:
        """One that serves both directions is compared with each direction of an earlier certificate."""
        present = self.occasions[-1].as_left
        if None not in present:
            return present
        keys = [key for each in self.occasions for key in (*each.as_left, *(each.as_found or {}))]
        return dict.fromkeys(keys, present[None])

    def incomparable(self) -> list[datetime.date | None]:
        """The dates of the earlier certificates of which some or all cannot be set beside the present one."""
        present = self._present_series()

        def is_comparable(then: BySeries) -> bool:
            pairs = [(then.get(key, then.get(None)), now) for key, now in present.items()]
            found = [_is_comparable(earlier, now) for earlier, now in pairs if earlier]
            return bool(found) and all(found)

        return [each.date for each in self.occasions[:-1] if present and not is_comparable(each.as_left)]

    def __call__(self, reading: float, unit: Unit, row: int | None) -> float:
        """The half-width at a reading, or for the piece in this `row`."""
        changes = []
        for key, now in self._present_series().items():
            last = None  # as it was left, by the latest certificate that covers the point
            for occasion in self.occasions:
                sides = [each.get(key, each.get(None)) for each in (occasion.as_found or {}, occasion.as_left)]
                found, left = (_correction(each, now, reading, unit, row) if each else None for each in sides)
                if last is not None and found is not None:
                    changes.append(abs(found - last))
                if left is not None or occasion.is_adjusted:
                    last = left
        if not changes:
            raise InputError(
                f"its history shows no change at {show(reading, unit)}: no two certificates cover that point "
                "in "
                "one way (both by a curve, or neither), with no adjustment between them. Add a certificate, "
                "or state drift instead."
            )
        return max(changes)
