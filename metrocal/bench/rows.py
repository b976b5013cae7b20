"""A table whose rows each stand for one thing, as the quantities and the words that a procedure asked for."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from metrocal import limits
from metrocal.bench.column_units import apply_unit_columns, unit_of_series
from metrocal.bench.needs import Field, Listed
from metrocal.bench.observing import stage_of
from metrocal.bench.partings import Part, counts_rows, one_below_another, parted_columns
from metrocal.bench.reader import Reader
from metrocal.bench.sheet import Sheet
from metrocal.bench.summary_columns import name_summaries, without_summaries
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
from metrocal.files.settings import Place
from metrocal.record import Stage
from metrocal.units.measure import Measure

Cell = TypeVar("Cell")


@dataclass(frozen=True)
class Rows:
    """`quantities` has an array for each field that was found: a row of it to each row, where it repeats."""

    source: str
    numbers: tuple[int, ...]
    quantities: Mapping[str, Measure]
    words: Mapping[str, Sequence[str]]
    labels: Sequence[str]
    groups: Sequence[str | None]
    texts: Mapping[str, Sequence[str]]
    stages: Sequence[Stage | None]
    order: tuple[str, ...]  # of the fields, from left to right
    others: Mapping[str, Sequence[str]]  # the columns that are not read, and not said to be notes

    def place(self, position: int) -> str:
        return f"{self.source}, row {self.numbers[position]}"

    def refuse(self, role: str, wrong: NDArray[np.bool_], remedy: str) -> None:
        if wrong.any():
            raise InputError(f"{self.place(int(wrong.argmax()))}: the {role} {remedy}")


def _by_exact_name(sheet: Sheet, field: Field, others: Collection[str]) -> list[int]:
    """An equation tells V from v, so its inputs' columns go by their names as they are written. V1 is a
    reading of V, unless it is one of the `others`.
    """
    name = re.escape(field.role).replace(r"\(", r" ?\(") + (r"(?P<number>[ _]?\d+)?" if field.repeats else "")
    matches = {column: re.fullmatch(name, sheet.cells.names[column]) for column in sheet.free()}
    numbers = {
        column: match["number"] if field.repeats else None
        for column, match in matches.items()
        if match and match[0] not in others
    }
    if list(numbers.values()).count(None) > 1:
        raise sheet.error(f'several columns are called "{field.role}". Number them, or rename one.')
    has_a_first = any(int(number.strip("_")) == 1 for number in numbers.values() if number)
    return without_summaries(sheet, {column: bool(number) for column, number in numbers.items()}, has_a_first)


def _by_numbered_name(sheet: Sheet, field: Field) -> list[int]:
    """Columns such as "mass 1" and "2ª pesagem", in the order of their numbers."""
    for pattern in field.names or ():
        numbered = rf"(?:(?P<first>\d+) (?:[ao] )?)?(?:{pattern})(?: n?o? ?(?P<last>\d+))?"
        matches = {column: re.fullmatch(numbered, name) for column, name in sheet.free().items()}
        numbers = {column: match["first"] or match["last"] for column, match in matches.items() if match}
        if len(numbers) > 1:
            numbers = {column: number for column, number in numbers.items() if not counts_rows(sheet, column)}
        if len(set(numbers.values())) < len(numbers):
            raise sheet.error(f"several columns of the {field.role} have one number. Give each its own.")
        if numbers:
            kept = without_summaries(sheet, {at: bool(n) for at, n in numbers.items()}, "1" in numbers.values())
            return sorted(kept, key=lambda column: int(numbers[column] or 0))
    return []


def _columns(sheet: Sheet, field: Field, form: Listed) -> list[int]:
    if field.repeats and field.role in sheet.mapped:
        return sheet.mapped[field.role]
    if field.names is None and field.role not in sheet.mapped:
        return _by_exact_name(sheet, field, {other.role for other in form.fields} - {field.role})
    if field.repeats:
        return _by_numbered_name(sheet, field)
    column = sheet.need(field.role) if field.needed else sheet.find(field.role)
    return [] if column is None else [column]


def _quantity(sheet: Sheet, field: Field, columns: list[int], found: Mapping[str, Measure]) -> Measure:
    unit = unit_of_series(sheet, columns, field.role)
    if unit is None and field.size_of in found:
        unit = found[field.size_of or ""].unit
        return Measure(sheet.sizes(columns[0], field.role, unit, owner=True), unit.difference)
    if unit is None and (unit := field.assumed) is None:
        raise sheet.has_no_unit(columns[0], field.role)
    unit = unit if field.unit is None else field.unit
    values = np.transpose(
        [sheet.numbers(column, field.role, unit, empty=field.may_be_empty) for column in columns]
    )
    return Measure(values[:, 0] if len(columns) == 1 else values, unit)


def _refuse_unnamed(sheet: Sheet, traits: Sequence[Trait]) -> None:
    """Where rows are taken together as repeats, a column of text may say that they are none."""
    for trait in traits:
        if not trait.is_named and holds_text(sheet, trait.column):
            refuse_stages_as_groups(sheet, trait)
            raise refuse_trait(sheet, trait, "its rows may be of different things. If so, map it as a group.")


def _one_below_another(rows: Rows, form: Listed, parts: Mapping[Part, Sequence[int]]) -> Rows:
    """Each row once for each channel or stage that its columns are of."""
    times, quantities, first = len(parts), {}, next(iter(parts))
    if first.stage and any(rows.stages):
        raise InputError(f"{rows.source}: both its headings and a column give the stage. Keep one of them.")
    for field in (field for field in form.fields if field.role in rows.quantities):
        values, unit = rows.quantities[field.role]
        if field.may_be_parted:
            values = one_below_another(values, [len(own) for own in parts.values()])
        elif field.may_be_empty:
            raise InputError(
                f"{rows.source}: its column of the {field.role} cannot be of every channel and stage. Give "
                "those "
                'rows of their own, with a column "channel" or "stage".'
            )
        else:
            values = np.concatenate([values] * times)
        quantities[field.role] = Measure(values, unit)

    parted = next(quantities[field.role].magnitude for field in form.fields if field.may_be_parted)
    kept = ~np.isnan(parted).all(axis=1)  # one part may have fewer rows than another

    def repeated(cells: Sequence[Cell]) -> list[Cell]:
        return list(compress([*cells] * times, kept))

    groups = [", ".join(filter(None, [own, part.group])) or None for part in parts for own in rows.groups]
    stages = [part.stage or own for part in parts for own in rows.stages]
    return replace(
        rows,
        numbers=tuple(repeated(rows.numbers)),
        quantities={role: Measure(values[kept], unit) for role, (values, unit) in quantities.items()},
        words={role: repeated(cells) for role, cells in rows.words.items()},
        labels=repeated(rows.labels),
        groups=list(compress(groups, kept)),
        texts={role: repeated(cells) for role, cells in rows.texts.items()},
        stages=list(compress(stages, kept)),
        others={name: repeated(cells) for name, cells in rows.others.items()},
    )


def _read(sheet: Sheet, form: Listed, standards: int) -> Rows:
    columns: dict[Field, list[int]] = {}
    parts: dict[Part, list[int]] = {}
    for name, roles in form.in_turn.items():
        alike = [column for column, own in sheet.free().items() if own == name]
        if len(alike) == len(roles) and not sheet.mapped.keys() & set(roles):
            sheet.mapped |= {role: [column] for role, column in zip(roles, alike, strict=True)}
    texts = {role: cells for role in form.texts if (cells := sheet.texts(role))}
    for field in form.fields:
        is_sought = all(other.role != field.instead_of for other in columns)
        if field.may_be_parted and field.role not in sheet.mapped:
            parts = parted_columns(sheet, field)
        found = [column for own in parts.values() for column in own] if field.may_be_parted else []
        if is_sought and (found := found or _columns(sheet, field, form)):
            columns[field] = found
            for column in found:
                sheet.claim(column, field.role)
    if not any(field.size_of is None for field in columns):
        raise sheet.missing(form.fields[0].role)
    labels = sheet.texts("point") if form.are_points else []
    words = {role: sheet.words(role, options) for role, options in form.words.items()}
    if lacking := next((role for role, found in words.items() if not found), None):
        raise sheet.missing(lacking)
    of_values = {column: field.role for field, own in columns.items() if not field.size_of for column in own}
    apply_unit_columns(sheet, of_values, are_alike=False)
    quantities: dict[str, Measure] = {}
    for field, own in columns.items():
        owners = next((others for other, others in columns.items() if other.role == field.size_of), [])
        if owners and (by_row := sheet.row_units(owners[0])) and sheet.stated_unit(own[0], field.role) is None:
            sheet.give_units(own[0], by_row)
        quantities[field.role] = _quantity(sheet, field, own, quantities)
    stages = sheet.words("stage", ("before", "after")) if form.has_stages else []
    if not form.has_stages and (sheet.named("stage") or sheet.words("stage", ("before", "after"))):
        sheet.refuse_several("stage")
    sheet.refuse_several("standard", standards)
    name_summaries(sheet, [own for own in columns.values() if len(own) > 1])
    every = find_traits(sheet)
    traits = [trait for trait in every if trait.is_named]
    if form.has_stages:
        _refuse_unnamed(sheet, every)
    if traits and not form.are_points:
        raise refuse_trait(sheet, traits[0], "its rows are taken together. Put each in a section of its own.")
    count, unread = len(sheet.cells.rows), {*sheet.free(), *sheet.with_role("note")}
    others = {
        sheet.cells.names[at]: sheet.cells.text(at) for at in sorted(unread - {*sheet.mapped.get("note", ())})
    }
    sheet.finish(f"each of its {count} rows is {form.row_is}", next(iter(columns.values())))
    groups = group_names(traits, count) if form.are_points else []
    numbers = tuple(row.number for row in sheet.cells.rows)
    order = tuple(field.role for field in sorted(columns, key=columns.__getitem__))
    staged = [stage_of(word) for word in stages or [""] * count]
    rows = Rows(sheet.cells.source, numbers, quantities, words, labels, groups, texts, staged, order, others)
    return _one_below_another(rows, form, parts) if parts else rows


def read_rows(
    reader: Reader, place: Place, settings: TableFile, forms: Sequence[Listed], standards: int
) -> Rows:
    """The table that the job has at `place`. `standards` is the number of those that the job has."""
    fields = [field for form in forms for field in form.fields]
    roles = [*(field.role for field in fields), *(role for form in forms for role in form.words)]
    roles += ["point"] if forms[0].are_points else []
    roles += [*forms[0].texts, *(["stage"] if forms[0].has_stages else [])]
    names = {field.role: field.names for field in fields if field.names} | dict(forms[0].texts)
    sheet = reader.open(settings, reader.site.at(*place), dict.fromkeys(roles), names)
    form = next((form for form in forms[:-1] if sheet.named(form.fields[0].role)), forms[-1])
    if form.are_points:
        limits.at_most(
            len(sheet.cells.rows), limits.CERTIFICATE_POINTS, "the number of points", "Split the job."
        )
    return _read(sheet, form, standards)
