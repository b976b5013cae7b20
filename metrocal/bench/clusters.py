"""Which values of a table are one value that was set again, and differs a little each time.

Values are merged only where the numbers leave no doubt: they lie much closer to each other than to any other
value, and together they make a point like the table's others. Nothing here depends on the order of the rows.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median_low

import numpy as np
from numpy.typing import NDArray

from metrocal.units.unit import KELVIN, Unit, convert, is_temperature, scale

# How far apart the values of one point may be, as a share of their size and of the way to the next point.
_BY_HAND = 0.20  # one was read rising and the other falling
LOOSE = 0.10  # their cycles or directions show that they are repeats
USUAL = 0.03
STRICT = 0.005  # they are of one cycle, so that they may be two steps of it
_NEAR_ZERO = 0.02  # of the way to the next point
_FEW_DIGITS = 10  # of the item
_IN_KELVIN = 0.003  # of a temperature: 0.9 K in a bath, and 4 K in a furnace

Slot = tuple[str | None, int | None]  # a reading's direction and cycle


@dataclass(frozen=True)
class Value:
    """One distinct value, with the slot of each reading at it."""

    value: float
    slots: tuple[Slot, ...]


@dataclass(frozen=True)
class Abscissa:
    """The quantity along which points lie. `step` is the item's resolution and `span` its range, if known."""

    unit: Unit
    step: float | None = None
    span: float | None = None
    share: float = USUAL

    def room(self, gap: float) -> float:
        """The way to the next point; where there is none, the item's range stands in for it."""
        return gap if math.isfinite(gap) or self.span is None else self.span

    def are_alike(self, low: float, high: float, gap: float, share: float) -> bool:
        """Whether values from `low` to `high` differ little, beside their own size and the `gap` to the
        next.
        """
        width, room, size = high - low, self.room(gap), max(abs(low), abs(high))
        if width > share * room:
            return False
        if not math.isfinite(room):
            share /= 10  # nothing else in the table says what is little
        if is_temperature(self.unit):
            kelvins = float(convert(high, self.unit, KELVIN))
            return width * scale(self.unit, KELVIN) <= min(share, _IN_KELVIN) * kelvins
        # With no other point beside them, or many digits apart, small values are points of their own.
        may_be_zero = math.isfinite(gap) and (self.step is None or size <= _FEW_DIGITS * self.step)
        return width <= share * size or (may_be_zero and self.is_near_zero(size, room, share))

    def is_near_zero(self, size: float, room: float, share: float = LOOSE) -> bool:
        return math.isfinite(room) and size <= min(share, _NEAR_ZERO) * room and not is_temperature(self.unit)


Accepts = Callable[[Sequence[Value], float], bool]


def _split(values: Sequence[Value], accepts: Accepts) -> list[Sequence[Value]]:
    """Part ascending values at their widest gaps, until each part is one value or is accepted."""
    gaps = np.r_[math.inf, np.diff([each.value for each in values]), math.inf]
    found, pending = [], [(0, len(values))]
    while pending:
        start, end = pending.pop()
        if end - start == 1 or accepts(values[start:end], float(min(gaps[start], gaps[end]))):
            found.append(values[start:end])
        else:
            inner = gaps[start + 1 : end]
            widest = np.flatnonzero(inner >= inner.max() * (1 - 1e-9))
            middle = start + 1 + int(widest[len(widest) // 2])
            pending += [(middle, end), (start, middle)]
    return found


def _size(cluster: Sequence[Value]) -> int:
    return sum(len(each.slots) for each in cluster)


def _is_one_cycle(cluster: Sequence[Value]) -> bool:
    """Whether these are just one value on the way up, and one on the way down."""
    ways = [{direction for direction, _ in each.slots} for each in cluster]
    return len(ways) == 2 and {"rising"} in ways and {"falling"} in ways


def _seem_chosen(cluster: Sequence[Value], gap: float, step: float | None) -> bool:
    """Many digits apart, and at even steps or with no other point to measure them by: 10 MHz ± 5 and 10 Hz."""
    steps = np.diff([each.value for each in cluster])
    if step is None or steps.sum() <= _FEW_DIGITS * step * (1 + 1e-6):
        return False
    are_even = len(steps) > 1 and np.ptp(steps) <= 0.01 * steps.min()
    return bool(are_even) or not math.isfinite(gap)


def _judge(values: Sequence[Value], axis: Abscissa, usual: float) -> Accepts:
    """`usual` is the number of readings that a point of this table has."""
    cycles = Counter(cycle for each in values for _, cycle in each.slots)
    cycles_recur = len(cycles) <= _size(values) / 2 + 0.5

    def accepts(cluster: Sequence[Value], gap: float) -> bool:
        low, high = cluster[0].value, cluster[-1].value
        if _is_one_cycle(cluster) and axis.are_alike(low, high, gap, _BY_HAND) and math.isfinite(gap):
            return True
        if high - low > LOOSE * axis.room(gap):
            return False
        if axis.step and high - low < axis.step * (1 - 1e-9):
            return True  # the item could not tell them apart
        slots = [slot for each in cluster for slot in each.slots]
        is_one_way_each = all(len({direction for direction, _ in each.slots}) == 1 for each in cluster)
        up_and_down = is_one_way_each and len({direction for direction, _ in slots}) == 2
        are_distinct = len(set(slots)) == len(slots)
        share, is_shown = axis.share, False
        if are_distinct and (up_and_down or cycles_recur or not math.isfinite(gap)):
            at_zero = axis.is_near_zero(max(abs(low), abs(high)), axis.room(gap))
            share, is_shown = LOOSE, up_and_down or not at_zero
        elif up_and_down:
            share = LOOSE
        elif not are_distinct and all(cycle is not None for _, cycle in slots):
            share = STRICT
        if not is_shown and _seem_chosen(cluster, gap, axis.step):
            return False
        return (is_shown or len(slots) < 2 * usual) and axis.are_alike(low, high, gap, share)

    return accepts


def _in_equal_sets(ordered: Sequence[Value]) -> list[list[float]]:
    """Single readings that all fall in tight sets of one size, three or more, and not at even steps."""
    if len(ordered) < 6 or any(len(each.slots) > 1 for each in ordered):
        return []
    values = np.array([each.value for each in ordered])
    for size in (size for size in range(3, min(len(values) // 2, 10) + 1) if len(values) % size == 0):
        sets = values.reshape(-1, size)
        steps, gaps = np.diff(sets), sets[1:, 0] - sets[:-1, -1]
        is_uneven = not np.allclose(steps, steps[:, :1], rtol=1e-6, atol=0)
        if is_uneven and (np.ptp(sets, axis=1) <= LOOSE * gaps.min()).all() and _seem_measured(sets):
            return [list(each) for each in sets.tolist()]
    return []


def _seem_measured(sets: NDArray[np.float64]) -> bool:
    """Measured values, each set narrow beside its own size or at zero; not chosen ones, such as 1, 2 and 5."""
    is_narrow = np.ptp(sets, axis=1) <= LOOSE * np.abs(sets).max(axis=1)
    is_about_zero = (sets[:, 0] <= 0) & (sets[:, -1] >= 0)
    return bool((is_narrow | is_about_zero).all()) and not (sets % 1 == 0).all()


def clusters(values: Sequence[Value], axis: Abscissa) -> list[list[float]]:
    """The distinct values, in ascending sets that each make one point."""
    ordered = sorted(values, key=lambda each: each.value)
    if even := _in_equal_sets(ordered):
        return even
    usual = median_low(map(_size, _split(ordered, _judge(ordered, axis, math.inf))))
    return [[each.value for each in cluster] for cluster in _split(ordered, _judge(ordered, axis, usual))]


def look_alike(values: Sequence[float], axis: Abscissa) -> bool:
    """Whether some of these values, which were kept apart, may have been meant as one."""
    ordered = [Value(value, ()) for value in sorted(values)]

    def accepts(cluster: Sequence[Value], gap: float) -> bool:
        low, high = cluster[0].value, cluster[-1].value
        is_tight = len(cluster) > 2 and high - low <= LOOSE * min(gap, max(abs(low), abs(high))) < math.inf
        return (is_tight and math.isfinite(gap)) or axis.are_alike(low, high, gap, _NEAR_ZERO)

    return len(_split(ordered, accepts)) < len(ordered)
