"""A table of readings against a reference, in any of its layouts, as points."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from metrocal import limits
from metrocal.bench.clusters import LOOSE, Abscissa
from metrocal.bench.column_units import units_of
from metrocal.bench.currents import current_trait, refuse_mixed_series
from metrocal.bench.doubts import (
    goes_up_and_down,
    refuse_correcting_twice,
    refuse_other_stages,
    refuse_unread_readings,
    refuse_unread_scatter,
)
from metrocal.bench.loads import take_loads
from metrocal.bench.measures import Measures
from metrocal.bench.needs import Compared
from metrocal.bench.observing import STATISTIC_ROLES, Observed, observe
from metrocal.bench.points import Group, Rules, make_groups, may_be_repeats, zero_among
from metrocal.bench.ranges import far_outside, other_ranges
from metrocal.bench.reader import Reader
from metrocal.bench.readings import Comparison, Point, Reading, grouped, mean_of, parts_of, rivals_in
from metrocal.bench.remarks import refuse_telling_remarks, unlike_repeats
from metrocal.bench.series import STAGED_ROLES, Arrangement, arrange
from metrocal.bench.sheet import Sheet
from metrocal.bench.sizes import Scale
from metrocal.bench.standards import Standard, unit_through
from metrocal.bench.summary_columns import are_round, name_summaries
from metrocal.bench.traits import (
    Trait,
    find_traits,
    group_names,
    holds_text,
    refuse_stages_as_groups,
    refuse_trait,
)
from metrocal.errors import InputError
from metrocal.files.job import TableFile
from metrocal.messages import Message, Notice
from metrocal.units.kinds import refuse_other_kind
from metrocal.units.measure import Measure
from metrocal.units.reading import read_unit
from metrocal.units.unit import Unit, convert, scale

_ROLES = (
    "reference", "indication", "rising", "falling", "direction", "cycle", "stage", "standard", "pieces",
    "point", "nominal", "unit(reference)", "unit(indication)", *STATISTIC_ROLES,
)  # fmt: skip
_UNGROUPED = Message(
    "Readings at different values are taken as separate points, so their scatter and hysteresis are not in the "
    "budgets. A column that numbers the points would group them."
)
_UNMARKED = (
    "The values go up and then down, and nothing gives a direction. The two passes are taken as repeats, so "
    'no hysteresis is stated. For that, add a column "direction".'
)


@dataclass(frozen=True)
class _Table:
    sheet: Sheet
    form: Compared
    observed: Observed
    rules: Rules
    to_item: Callable[[float], float] | None  # takes a reference to the item's unit, where that can be done
    is_of_loads: bool


def _repeats_an_indication(readings: Sequence[Reading], step: float | None) -> bool:
    """Whether the item was brought to marks on its scale, again and again, while the references differ."""
    marks = grouped(readings, lambda reading: reading.indication)
    references = {reading.reference for reading in readings}
    if not 1 < len(marks) < len(references) or len(references) <= len(readings) / 2:
        return False
    repeated = sum(len(own) > 1 for own in marks.values())
    spacing = float(np.diff(sorted(marks)).min())
    is_near = all(
        max(r.reference for r in own) - min(r.reference for r in own) < spacing for own in marks.values()
    )
    return (
        repeated >= max(len(marks) - 1, 2)
        and are_round(list(marks))
        and spacing > 2 * (step or 0.0)
        and is_near
    )


def _is_total(unit: Unit, flow_unit: Unit) -> bool:
    """Whether the readings are amounts that passed at the flow, as a meter's are."""
    return any(unit.matches(total) for total in (flow_unit * read_unit("s"), read_unit("L"), read_unit("kg")))


def _rules(
    sheet: Sheet, form: Compared, arrangement: Arrangement, observed: Observed, item: Scale, converts: bool
) -> Rules:
    read, shown = observed.read_unit, observed.unit
    step = item.step(read) if form.direct and converts else None
    was_set = arrangement.was_set or form.was_set
    if was_set is None and form.direct and converts and len(arrangement.pairs) == 1:
        in_one_unit = [replace(r, reference=convert(r.reference, read, shown)) for r in observed.readings]
        was_set = "indication" if _repeats_an_indication(in_one_unit, item.step(shown)) else None
    flow_unit = observed.flow_unit
    of_totals = flow_unit is not None and _is_total(shown, flow_unit)
    return Rules(
        source=sheet.cells.source,
        axis=Abscissa(read, step, item.span(read)),
        to_reference=(lambda value: convert(value, shown, read)) if form.direct and converts else None,
        is_direct=form.direct,
        flow_axis=None if flow_unit is None else Abscissa(flow_unit, share=LOOSE),
        item_was_set=was_set == "indication",
        is_paired=len(arrangement.references) > 1 and was_set != "indication",
        by_runs=of_totals and form.relative,
        of_totals=of_totals,
    )


def _natural(label: str) -> list[tuple[int, str]]:
    return [(int(part), "") if part.isdecimal() else (-1, part) for part in re.split(r"(\d{1,9})", label)]


def _nominal(table: _Table, group: Group) -> float | None:
    """The value, in the item's unit, to which all of a point's readings were set."""
    if group[0].nominal is not None:
        settings = {reading.nominal for reading in group}
    elif table.rules.of_totals or not table.form.direct:
        return None
    elif table.rules.item_was_set:
        settings = {reading.indication for reading in group}
    elif table.to_item:
        settings = {table.to_item(reading.reference) for reading in group}
    else:
        return None
    return settings.pop() if len(settings) == 1 else None


def _point(table: _Table, group: Group, name: str | None, is_zero: bool) -> Point:
    if table.form.direct and len({(each.standard, frozenset(each.pieces or ())) for each in group}) > 1:
        raise InputError(
            f"{table.rules.source}, row {group[0].row}: one point was read against two standards, or two sets "
            'of pieces. Give each its own name in a "point" column.'
        )
    labels = sorted({reading.label for reading in group if reading.label}, key=_natural)
    flow_unit = table.observed.flow_unit
    flow = None if flow_unit is None else Measure(mean_of(r.flow or 0.0 for r in group), flow_unit)
    return Point(
        tuple(group), group[0].stage, name, ", ".join(labels) or None, _nominal(table, group), flow, is_zero
    )


@dataclass(frozen=True)
class _Grouping:
    points: list[Point]
    by_label: bool
    is_in_doubt: bool


def _group(table: _Table, traits: list[Trait]) -> _Grouping:
    names = group_names(traits, len(table.sheet.cells.rows))
    points: list[Point] = []
    by_label, is_in_doubt = False, False

    def series_of(reading: Reading) -> tuple[str | None, str | None]:
        return reading.stage, ", ".join(filter(None, [names[reading.position], reading.group])) or None

    for (_, name), own in grouped(table.observed.readings, series_of).items():
        if table.is_of_loads:
            groups = list(grouped(own, lambda r: (r.reference, r.standard, frozenset(r.pieces or ()))).values())
        else:
            groups, by_label = make_groups(own, table.rules)
        limits.at_most(
            len(points) + len(groups),
            limits.CERTIFICATE_POINTS,
            "the number of points",
            "Split the job, or average the readings.",
        )
        zeros = zero_among(groups, [_nominal(table, group) for group in groups], table.rules.axis)
        points += [_point(table, group, name, place in zeros) for place, group in enumerate(groups)]
        if table.form.direct and not table.is_of_loads:
            is_in_doubt = is_in_doubt or may_be_repeats(groups, table.rules, by_label)
    return _Grouping(points, by_label, is_in_doubt)


def _are_settings(trait: Trait, split: list[list[Group]], table: _Table) -> bool:
    """Whether a column of numbers names things that were each measured alike, and does not count repeats."""
    seen = {frozenset(trait.values[part[0].position] for part in parts) for parts in split}
    if len(seen) > 1 or any(len({len(part) for part in parts}) > 1 for parts in split):
        return False
    texts = set(table.sheet.cells.text(trait.column))
    counts_up = texts == {str(number) for number in range(1, len(texts) + 1)}
    have_repeats = all(len(part) > len({each.direction for each in part}) for parts in split for part in parts)
    is_whole = sum(len(part) for parts in split for part in parts) > len(table.observed.readings) / 2
    return is_whole and (have_repeats or (not counts_up and len(split) > 1))


def _points(table: _Table) -> _Grouping:
    """The rows of a point agree in every column of text."""
    sheet, form = table.sheet, table.form
    own = []
    if form.groups and (texts := sheet.texts(form.groups)):
        own.append(Trait(sheet.need(form.groups), tuple(texts), True))
    traits = find_traits(sheet)
    named = [trait for trait in traits if trait.is_named]
    if current := current_trait(sheet, [*own, *named]):
        named.append(current)
    if named and form.is_one_curve:
        raise refuse_trait(sheet, named[0], "one curve cannot be of both. Put each in a section of its own.")
    grouping = _group(table, [*own, *named])
    for trait in (trait for trait in traits if not trait.is_named):
        if trait.is_condition:
            split = [parts for point in grouping.points if len(parts := parts_of(point, trait.values)) > 1]
        else:
            split = rivals_in(grouping.points, trait.values)
        may_count_repeats = not (trait.is_condition or holds_text(sheet, trait.column))
        if not split or (may_count_repeats and not _are_settings(trait, split, table)):
            continue
        refuse_stages_as_groups(sheet, trait)
        lacks_repeats = any(len(part) < 2 for parts in split for part in parts)
        if form.is_one_curve or "" in trait.values or (lacks_repeats and not trait.is_condition):
            role = (
                f'columns = {{ group = "{sheet.cells.names[trait.column]}" }}'
                if not form.is_one_curve
                else "sections"
            )
            raise refuse_trait(
                sheet, trait, f"rows of one point differ in it. If they are of different things, add {role}."
            )
        sheet.claim(trait.column, "group")
        named.append(trait)
        grouping = _group(table, [*own, *named])
    return grouping


def _described(table: _Table, grouping: _Grouping) -> str:
    """What makes a point, in words."""
    readings, rules = table.observed.readings, table.rules
    if grouping.by_label:
        shared = ["name"]
    elif table.is_of_loads:
        shared = ["load"]
    elif rules.by_runs:
        shared = ["flow"]
    elif readings[0].nominal is not None:
        shared = ["nominal value"]
    elif rules.item_was_set:
        shared = ["indication, which was set"]
    elif any(len({reading.reference for reading in point.readings}) > 1 for point in grouping.points):
        shared = ["reference, within small differences"]
    else:
        shared = ["reference"]
    if rules.flow_axis and not (rules.by_runs or grouping.by_label):
        shared.insert(0, "flow")
    if any(point.group for point in grouping.points):
        shared.insert(0, "group")
    if len(grouping.points) == 1:
        return f"{len(readings)} readings make 1 point, by their {' and '.join(shared)}"
    return f"{len(readings)} readings make {len(grouping.points)} points, by their {' and '.join(shared)}"


def _check_alike(sheet: Sheet, value_unit: Unit, shown: Unit) -> None:
    try:
        scale(value_unit, shown)
        if value_unit and shown:
            refuse_other_kind(1.0, value_unit, shown)
    except InputError as error:
        raise sheet.error(
            f"the reference and the indication are unlike, as {error} For a sensor, use procedure = "
            '"transducer".'
        ) from None


def read_comparison(
    reader: Reader,
    settings: TableFile,
    form: Compared,
    item: Scale,
    standards: Sequence[Standard],
    measures: Measures | None,
) -> Comparison:
    """`standards` are those that read the reference. With `measures`, each row is a load of their pieces."""
    roles = [*_ROLES, *form.reference, *form.beside, *filter(None, [form.groups])]
    roles += [] if form.is_one_curve else STAGED_ROLES
    roles += ["flow"] if form.direct else []
    sheet = reader.open(settings, reader.site.at("readings"), dict.fromkeys(roles), form.names)
    for role in (*filter(None, [form.groups]), *(role for role, needed in form.beside.items() if needed)):
        sheet.find(role)
    if measures:
        take_loads(sheet, measures, [each.name for each in standards])
    arrangement = arrange(sheet, form)
    hints = [end.unit for each in standards for end in (each.scale.range or ())[:1]]
    hints += [each.resolution.unit for each in standards if each.resolution]
    hints += [table.table.unit for each in standards for table in each.tables]
    read, shown = units_of(sheet, arrangement, form.direct, hints)
    value_unit = unit_through(standards, read)
    if form.direct:
        _check_alike(sheet, value_unit, shown)
    observed = observe(sheet, form, arrangement, (read, shown), standards)
    if value_unit != read and any(reading.u_reference for reading in observed.readings):
        raise sheet.error(
            f"the reference is read in {read} through a standard's curve, and u(reference) is not carried "
            f"through that. State it under [[uncertainty]], in {value_unit}."
        )
    converts = value_unit == read
    to_item = (lambda value: float(convert(value, read, shown))) if form.direct and converts else None
    rules = _rules(sheet, form, arrangement, observed, item, converts)
    table = _Table(sheet, form, observed, rules, to_item, measures is not None)
    by_series = grouped(arrangement.pairs, lambda pair: (pair.series.stage, pair.series.direction)).values()
    sets = [[pair.indication for pair in pairs] for pairs in by_series]
    name_summaries(sheet, [arrangement.references, arrangement.indications, *sets])
    refuse_unread_readings(sheet, arrangement, standards, read)
    refuse_correcting_twice(sheet, arrangement, standards)
    refuse_other_stages(sheet, form, arrangement, observed, to_item)
    grouping = _points(table)
    refuse_mixed_series(sheet, grouping.points)
    refuse_unread_scatter(sheet, grouping.points)
    refuse_telling_remarks(sheet, grouping.points, to_item, item.step(shown) or 0.0)
    context = reader.context
    if form.direct and goes_up_and_down(observed.readings):
        context.ledger.warn(Notice("unmarked-directions", _UNMARKED), context.part)
    if grouping.is_in_doubt:
        context.ledger.warn(Notice("ungrouped-readings", _UNGROUPED), context.part)
    for notice in observed.notices:
        context.ledger.warn(notice, context.part)
    unlike = unlike_repeats(sheet, grouping.points, to_item, item.step(shown) or 0.0)
    sheet.finish(_described(table, grouping), arrangement.indications)
    others = other_ranges(sheet, item, observed)
    if form.direct and converts and not others and (outside := far_outside(item, observed)):
        context.ledger.warn(outside, context.part)
    return Comparison(tuple(grouping.points), read, shown, others, unlike)
