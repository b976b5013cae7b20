"""Which readings make a point. Names and numbers in a table suggest it, and the values must bear it out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from metrocal.bench.clusters import LOOSE, Abscissa, Value, clusters, look_alike
from metrocal.bench.readings import Reading, grouped, mean_of
from metrocal.errors import InputError, quoted
from metrocal.units.printing import show
from metrocal.units.unit import KELVIN, convert, is_temperature, scale

Group = list[Reading]
_NEAR = 0.25  # of the way to the next point
_SAME_FLOW = 1.12


@dataclass(frozen=True)
class Rules:
    """`axis` is that of the references as they were read. `to_reference` takes an indication or a nominal
    value there, where it can be. `by_runs` is true of a meter whose runs at one flow may differ in volume.
    """

    source: str
    axis: Abscissa
    to_reference: Callable[[float], float] | None
    is_direct: bool
    flow_axis: Abscissa | None = None
    item_was_set: bool = False
    is_paired: bool = False
    by_runs: bool = False
    of_totals: bool = False


def _clustered(readings: Group, value: Callable[[Reading], float], axis: Abscissa) -> list[Group]:
    at = grouped(readings, value)
    values = [Value(key, tuple((r.direction, r.cycle) for r in own)) for key, own in at.items()]
    return [[reading for key in cluster for reading in at[key]] for cluster in clusters(values, axis)]


def _gaps_to_others(groups: Sequence[Group]) -> list[float]:
    """For each group, the way from its mean reference to the nearest other group's that lies outside it."""
    means = np.sort([mean_of(reading.reference for reading in group) for group in groups])
    gaps = []
    for group in groups:
        references = [reading.reference for reading in group]
        low, high = min(references), max(references)
        slack = 1e-12 * max(abs(low), abs(high))
        below, above = np.searchsorted(means, low - slack), np.searchsorted(means, high + slack, "right")
        sides = [
            low - means[below - 1] if below else math.inf,
            means[above] - high if above < len(means) else math.inf,
        ]
        gaps.append(float(min(sides)))
    return gaps


def are_near(first: float, second: float, gap: float, axis: Abscissa) -> bool:
    """Whether two values can be of one point, where a name or a nominal value says that they are."""
    width, size, room = abs(first - second), max(abs(first), abs(second)), axis.room(gap)
    if is_temperature(axis.unit):
        kelvins = float(convert(max(first, second), axis.unit, KELVIN))
        return width * scale(axis.unit, KELVIN) <= 0.01 * kelvins or width <= LOOSE * room < math.inf
    at_zero = size <= LOOSE * room < math.inf and min(abs(first), abs(second)) <= 0.02 * room
    if not math.isfinite(room) and axis.step:
        at_zero = size <= 10 * axis.step
    return width <= LOOSE * size or at_zero or (width <= _NEAR * size and width <= _NEAR * room)


def _unlike(groups: Sequence[Group], axis: Abscissa) -> tuple[Reading, Reading] | None:
    """Two readings of one group whose references are not alike."""
    for group, gap in zip(groups, _gaps_to_others(groups), strict=True):
        low, high = (pick(group, key=lambda reading: reading.reference) for pick in (min, max))
        if not are_near(low.reference, high.reference, gap, axis):
            return low, high
    return None


def _by_reference(readings: Group, rules: Rules) -> list[Group]:
    rows = grouped(readings, lambda reading: reading.row)
    if rules.is_paired and not _unlike(list(rows.values()), rules.axis):
        means = {row: mean_of(reading.reference for reading in own) for row, own in rows.items()}
        return _clustered(readings, lambda reading: means[reading.row], rules.axis)
    return _clustered(readings, lambda reading: reading.reference, rules.axis)


def _at_one_flow(readings: Group, rules: Rules) -> list[Group]:
    """Runs at one flow are one point, unless their references are unlike."""
    if rules.by_runs:
        return [readings]
    ordered = sorted(readings, key=lambda reading: reading.reference)
    groups = [[ordered[0]]]
    for reading in ordered[1:]:
        if not rules.axis.are_alike(groups[-1][0].reference, reading.reference, math.inf, 10 * LOOSE):
            groups.append([])
        groups[-1].append(reading)
    return groups


def _with_stray_runs(flows: list[Group]) -> list[Group]:
    """A run alone at its flow belongs with others that are within a tenth or so, where no more are near."""

    def ratio(low: Group, high: Group) -> float:
        ends = sorted(abs(reading.flow or 0.0) for reading in (low[0], high[-1]))
        return ends[1] / ends[0] if (low[0].flow or 0.0) * (high[-1].flow or 0.0) > 0 else math.inf

    ordered = [sorted(group, key=lambda reading: reading.flow or 0.0) for group in flows]
    chains = [[ordered[0]]]
    for before, group in pairwise(ordered):
        if ratio(before, group) > 1 + _NEAR:
            chains.append([])
        chains[-1].append(group)
    found: list[Group] = []
    for chain in chains:
        is_one = min(map(len, chain)) == 1 and ratio(chain[0], chain[-1]) <= _SAME_FLOW
        found += [[reading for group in chain for reading in group]] if is_one else chain
    return found


def _by_value(readings: Group, rules: Rules) -> list[Group]:
    flows = [readings]
    if rules.flow_axis:
        flows = _with_stray_runs(_clustered(readings, lambda reading: reading.flow or 0.0, rules.flow_axis))
    groups: list[Group] = []
    for own in flows:
        if own[0].nominal is not None and not rules.by_runs:
            groups += grouped(own, lambda reading: reading.nominal).values()
        elif rules.item_was_set and not rules.by_runs:
            groups += grouped(own, lambda reading: reading.indication).values()
        elif rules.flow_axis and rules.of_totals:
            groups += _at_one_flow(own, replace(rules, axis=replace(rules.axis, span=None)))
        else:
            groups += _by_reference(own, rules)
    return groups


def _check_nominal(readings: Group, rules: Rules) -> None:
    """The standard or the item must have been near the nominal value; the other may err by any amount."""
    if readings[0].nominal is None or rules.by_runs or (rules.is_direct and rules.to_reference is None):
        return
    to_reference = rules.to_reference or float
    by_nominal = grouped(readings, lambda reading: to_reference(reading.nominal or 0.0))
    ordered = [-math.inf, *sorted(by_nominal), math.inf]
    for below, nominal, above in zip(ordered, ordered[1:], ordered[2:], strict=False):
        gap = min(nominal - below, above - nominal)
        for reading in by_nominal[nominal]:
            sides = [reading.reference]
            if rules.is_direct:
                sides.append(to_reference(reading.indication))
            if not any(are_near(nominal, side, gap, rules.axis) for side in sides):
                raise InputError(
                    f"{rules.source}, row {reading.row}: "
                    f"the reference, {show(reading.reference, rules.axis.unit)}, "
                    f"is not near the nominal value, {show(nominal, rules.axis.unit)}. "
                    "Correct one of them, or their units."
                )


def _is_one_way(group: Group) -> bool:
    return len({reading.direction for reading in group}) == 1


def _labels_part_a_cycle(named: Sequence[Group], readings: Group, rules: Rules) -> bool:
    """Whether readings that go up and down through one value have different labels, as where they are
    numbered in turn.
    """
    one_way = {group[0].label for group in named if _is_one_way(group)}
    if not one_way or _is_one_way(readings):
        return False
    for group in _by_value(readings, rules):
        if len({reading.direction for reading in group if reading.label in one_way}) > 1:
            return True
    return False


def _by_label(readings: Group, rules: Rules) -> list[Group] | None:
    """None where the labels do not name points."""
    named = list(grouped(readings, lambda reading: reading.label).values())
    unlike = None if rules.by_runs or rules.item_was_set else _unlike(named, rules.axis)
    for group in named:
        for value in (lambda r: r.nominal, lambda r: r.indication if rules.item_was_set else None):
            if len(at := grouped(group, value)) > 1 and not rules.by_runs:
                unlike = (group[0], list(at.values())[1][0])
        flows = sorted(group, key=lambda reading: reading.flow or 0.0)
        low, high = flows[0].flow or 0.0, flows[-1].flow or 0.0
        if rules.flow_axis and rules.of_totals and high - low > _NEAR * max(abs(low), abs(high)):
            unlike = (flows[0], flows[-1])
    if unlike and (len({reading.direction for reading in unlike}) == 1 or _is_one_way(readings)):
        first, second = sorted(unlike, key=lambda reading: reading.row)
        raise InputError(
            f"{rules.source}, rows {first.row} and {second.row}: both are of the point {quoted(first.label)}, "
            "and they were taken at unlike values. Give each point its own name, or correct the values."
        )
    if unlike or _labels_part_a_cycle(named, readings, rules):
        return None
    return named


def make_groups(readings: Group, rules: Rules) -> tuple[list[Group], bool]:
    """The readings of each point, in the order of the table; and whether it was their labels that said so."""
    _check_nominal(readings, rules)
    named = _by_label(readings, rules) if readings[0].label is not None else None
    groups = named or _by_value(readings, rules)
    order = {id(reading): place for place, reading in enumerate(readings)}
    groups = [sorted(group, key=lambda reading: order[id(reading)]) for group in groups]
    return sorted(groups, key=lambda group: order[id(group[0])]), named is not None


def may_be_repeats(groups: Sequence[Group], rules: Rules, by_label: bool) -> bool:
    """Whether points that stand apart may be one, whose scatter or hysteresis would then be missed."""
    both_ways = not _is_one_way([reading for group in groups for reading in group])
    if {group[0].direction for group in groups if _is_one_way(group)} >= {"rising", "falling"}:
        return True
    if rules.flow_axis or groups[0][0].nominal is not None or rules.item_was_set:
        return False
    lacking = [group for group in groups if len(group) == 1 or (both_ways and _is_one_way(group))]
    if not lacking:
        return False
    means = sorted(mean_of(reading.reference for reading in group) for group in groups)
    if by_label:
        return len(lacking) == len(groups) and any(low == high for low, high in pairwise(means))
    return look_alike(means, rules.axis)


def zero_among(groups: Sequence[Group], nominals: Sequence[float | None], axis: Abscissa) -> set[int]:
    """The places of the points at zero, where a shift over a cycle is a zero deviation."""
    if is_temperature(axis.unit):
        return set()
    found = set()
    for place, (group, nominal, gap) in enumerate(zip(groups, nominals, _gaps_to_others(groups), strict=True)):
        size, room = max(abs(reading.reference) for reading in group), axis.room(gap)
        if nominal is None:
            is_zero = any(not (r.reference and r.indication) for r in group) or axis.is_near_zero(size, room)
        else:
            is_zero = nominal == 0 or size <= (axis.step or 0.0) or axis.is_near_zero(size, room, 0.002)
        if is_zero:
            found.add(place)
    return found
