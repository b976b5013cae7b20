"""The units of the readings: from headings, from the job, from a column of units, or from each other."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from metrocal.bench.roles import NOTES
from metrocal.bench.series import Arrangement
from metrocal.bench.sheet import Sheet
from metrocal.bench.summary_columns import values_of
from metrocal.bench.titles import units_in_titles
from metrocal.errors import InputError, located, quoted
from metrocal.units.reading import is_unit, read_unit
from metrocal.units.unit import Unit, convert

_NEAR = 0.25  # readings that differ by less than this share may be of one value


def _units_in(sheet: Sheet, column: int) -> list[Unit]:
    units = []
    for row, text in enumerate(sheet.cells.text(column)):
        with located(sheet.cells.place(column, row)):
            if not text:
                raise InputError("the cell is empty. Fill in the row's unit.")
            units.append(read_unit(text))
            if not units[-1].matches(units[0]):
                raise InputError(
                    f"this row is in {units[-1]} and the first in {units[0]}. Put each quantity in a section "
                    "of its own, whose where picks its rows."
                )
    return units


def _holds_units(sheet: Sheet, column: int, name: str, known: Collection[Unit]) -> bool:
    """Whether a column with another heading is one of units, like those that the table has elsewhere."""
    if column in sheet.cells.layout.numeric or re.fullmatch(NOTES, name):
        return False
    texts = set(sheet.cells.text(column))
    if len(texts) > 20 or not all(text and is_unit(text) for text in texts):
        return False
    return any(read_unit(text).matches(unit) for text in texts for unit in known)


def _apply(sheet: Sheet, source: int, columns: dict[int, str], are_alike: bool) -> None:
    """Give the units in `source` to those of the columns that state none."""
    units = _units_in(sheet, source)
    sheet.claim(source, "unit")
    stated = {
        column: unit
        for column, role in columns.items()
        if (unit := sheet.stated_unit(column, role)) is not None
    }
    bare = [column for column in columns if column not in stated]
    agreeing = [column for column, unit in stated.items() if set(units) == {unit}]
    if stated and len(agreeing) < len(stated) and (are_alike or not (bare or agreeing)):
        column = next(column for column in stated if column not in agreeing)
        row = next(row for row, unit in enumerate(units) if unit != stated[column])
        raise InputError(
            f"{sheet.cells.place(source, row)}: it says {units[row]}, and {quoted(sheet.cells.names[column])} "
            f"is given in {stated[column]}. Keep one of them; or, if the units are those of one side only, "
            'name their column "reference unit" or "indication unit".'
        )
    for column in bare:
        sheet.give_units(column, units)


def apply_unit_columns(sheet: Sheet, columns: dict[int, str], are_alike: bool) -> None:
    """`columns` are those of the readings, with their roles. They `are_alike` where they hold one quantity."""
    remaining = dict(columns)
    for role in ("reference", "indication"):
        own = {column: other for column, other in columns.items() if other == role}
        if own and (source := sheet.find(f"unit({role})")) is not None:
            _apply(sheet, source, own, True)
            remaining = {column: other for column, other in remaining.items() if other != role}
    sources = sheet.named("unit")
    if not sources:
        known = [unit for column, role in columns.items() if (unit := sheet.stated_unit(column, role))]
        sources = [column for column, name in sheet.free().items() if _holds_units(sheet, column, name, known)]
    if len(sources) == 1:
        bare_roles = {role for column, role in remaining.items() if sheet.stated_unit(column, role) is None}
        if not are_alike and bare_roles >= {"reference", "indication"}:
            raise InputError(
                f"{sheet.cells.place(sources[0])}: it can be the unit of the reference or of the signal. "
                "Write the other one in its heading."
            )
        _apply(sheet, sources[0], remaining or columns, are_alike)
        return
    for before, source in zip([-1, *sources], sources, strict=False):  # each follows its numbers
        own = {column: role for column, role in remaining.items() if before < column < source}
        if not own or (source == sources[-1] and max(remaining) > source):
            raise InputError(
                f"{sheet.cells.place(source)}: it is not clear which numbers these units belong to. "
                'Name the columns "reference unit" and "indication unit".'
            )
        _apply(sheet, source, own, True)


def unit_of_series(sheet: Sheet, columns: Sequence[int], role: str) -> Unit | None:
    """The unit that these columns state. Those that state none are in it too; of several, it is the item's."""
    units = [sheet.unit(column, role) for column in columns]
    stated = list(dict.fromkeys(unit for unit in units if unit is not None))
    if len(stated) > 1 and None in units:
        raise sheet.error(
            "the series are in different units, and one states none. Write a unit in every heading."
        )
    return next((unit for unit in sheet.item_units if unit in stated), stated[0] if stated else None)


def _would_agree(sheet: Sheet, bare: int, partner: int, unit: Unit, partners_unit: Unit) -> bool:
    """Whether the two columns would hold like values, if the bare one were in `unit`."""
    pairs = zip(values_of(sheet, bare), values_of(sheet, partner), strict=True)
    both = np.array([pair for pair in pairs if None not in pair], dtype=float).reshape(-1, 2)
    own, theirs = convert(both[:, 0], unit, partners_unit), both[:, 1]
    return bool(np.abs(own - theirs).sum() <= _NEAR * np.abs(theirs).sum())


def _lend(
    sheet: Sheet, bare: int, partner: int, role: str, unit: Unit, hints: Sequence[tuple[str, Unit]]
) -> Unit:
    """A column with no unit takes its partner's, unless another is suggested and the numbers allow that one."""
    rivals = [*hints, *(("another column's", other) for other in sorted(sheet.units_like(unit), key=str))]
    rivals += [("the title's", other) for other in units_in_titles(sheet.cells)]
    for whose, other in rivals:
        if other.rivals(unit) and (
            _would_agree(sheet, bare, partner, other, unit)
            or not _would_agree(sheet, bare, partner, unit, unit)
        ):
            raise sheet.error(
                f"the {role}s have no unit, and may be in {unit} or in {whose} {other}. "
                "Write their unit in the heading."
            )
    return unit


def _unit_of_the_table(sheet: Sheet) -> Unit | None:
    """That of the nominal values or of the means, where the readings beside them state none."""
    columns = [*sheet.named("nominal"), *sheet.named("point"), *sheet.with_role("summary")]
    units = {unit for column in columns if (unit := sheet.stated_unit(column, "nominal")) is not None}
    return units.pop() if len(units) == 1 else None


def units_of(
    sheet: Sheet, arrangement: Arrangement, direct: bool, standards_units: Sequence[Unit]
) -> tuple[Unit, Unit]:
    """The units in which the standard and the item read."""
    references, indications = arrangement.references, arrangement.indications
    roles = dict.fromkeys(references, "reference") | dict.fromkeys(indications, "indication")
    written = {sheet.cells.layout.headings[column].unit for column in roles} - {None, "-"}
    sheet.dash_is_blank = bool(sheet.named("unit")) or (direct and bool(written))
    apply_unit_columns(sheet, roles, direct)
    read = unit_of_series(sheet, references, "reference")
    shown = unit_of_series(sheet, indications, "indication")
    if read is not None and shown is not None:
        return read, shown
    first, of_the_item = arrangement.pairs[0], [("the item's", unit) for unit in sheet.item_units]
    if direct and read is None and shown is None:
        read = _unit_of_the_table(sheet)
        if read is not None:
            return _lend(sheet, first.indication, first.reference, "indication", read, of_the_item), read
    if not direct or (read is None and shown is None):
        bare, role = (references[0], "reference") if read is None else (indications[0], "indication")
        raise sheet.has_no_unit(bare, role)
    if read is not None:
        bare_columns, partner = indications, first.reference
        unit = _lend(sheet, first.indication, partner, "indication", read, of_the_item)
    else:
        hints = [("the standard's", unit) for unit in standards_units]
        bare_columns, partner = references, first.indication
        unit = _lend(sheet, first.reference, partner, "reference", shown or Unit(), hints)
    if by_row := sheet.row_units(partner):
        for column in bare_columns:
            sheet.give_units(column, by_row)
    return unit, unit
