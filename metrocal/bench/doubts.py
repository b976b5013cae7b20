"""What a table's other columns, and its numbers, can still say against the way in which it was read."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from metrocal.bench.marks import kinds_in, speaks_of_a_series
from metrocal.bench.needs import Compared
from metrocal.bench.observing import Observed
from metrocal.bench.readings import Point, Reading, grouped
from metrocal.bench.roles import AMBIENT, BOUNDS, CHANGES, DERIVED, SCATTER, TARE, TRUE_VALUE
from metrocal.bench.series import Arrangement, Pair
from metrocal.bench.sheet import Sheet
from metrocal.bench.standards import Standard, Use, true_value
from metrocal.bench.summary_columns import are_round, is_like, values_of
from metrocal.errors import InputError, quoted
from metrocal.files.names import fold
from metrocal.files.summaries import last_digit
from metrocal.gum.uncertain import value_of
from metrocal.units.unit import Unit


def _may_be_readings(sheet: Sheet, column: int, name: str, pair: Pair) -> bool:
    """Set values are round, and what was worked out from the readings says so in its name."""
    if re.search(rf"{DERIVED}|{TRUE_VALUE}|{BOUNDS}", name):
        return False
    if speaks_of_a_series(name):
        return is_like(sheet, column, pair.indication)
    values = values_of(sheet, column)
    is_a_copy = values in (values_of(sheet, pair.indication), values_of(sheet, pair.reference))
    is_near = any(is_like(sheet, column, other, 0.05) for other in (pair.indication, pair.reference))
    return (
        is_near
        and not is_a_copy
        and not are_round(values)
        and not (len(values) < 3 and re.search(AMBIENT, name))
    )


def _restates_corrections(
    sheet: Sheet, column: int, pair: Pair, standards: Sequence[Standard], unit: Unit
) -> bool:
    """Whether a column has the corrections of the job's standards, or the readings with those added."""
    if not any(standard.corrects for standard in standards):
        return False
    if any(standard.has_pieces for standard in standards) or sheet.unit(column, "note") not in (None, unit):
        return True
    for shown, read in zip(values_of(sheet, column), values_of(sheet, pair.reference), strict=True):
        if shown is not None and read is not None:
            correction = value_of(true_value(standards, read, unit, Use("rising"))) - read
            slack = last_digit(shown) + 0.25 * abs(correction)
            if min(abs(shown - correction), abs(shown - read - correction)) > slack:
                return False
    return True


def refuse_unread_readings(
    sheet: Sheet, arrangement: Arrangement, standards: Sequence[Standard], unit: Unit
) -> None:
    """Refuse a column whose numbers are those of readings, or would change them. `unit` is the reference's."""
    first, is_mapped = arrangement.pairs[0], sheet.settings.columns.keys()
    for column, name in sheet.free().items():
        if column not in sheet.cells.layout.numeric or sheet.picked_by:
            continue
        place = sheet.cells.place(column)
        as_note = f"If it is not to be read, add columns = {{ note = {quoted(sheet.cells.names[column])} }}."
        if not is_mapped and _may_be_readings(sheet, column, name, first):
            raise InputError(f"{place}: it seems to hold readings too. Map the series in the job. {as_note}")
        is_of_the_standard = re.search(
            r"\bcorr" if "reference" in kinds_in(name) else r"\bconven[ct]ional", name
        )
        values = values_of(sheet, column)
        changes_them = any(values) and values != values_of(sheet, first.reference)
        if re.fullmatch(TARE, name) and any(values):
            raise InputError(
                f"{place}: it is not subtracted from the readings. Give the net readings. {as_note}"
            )
        is_in_doubt = is_of_the_standard and changes_them and "reference" not in is_mapped
        if (
            is_in_doubt
            and not sheet.named("standard")
            and not _restates_corrections(sheet, column, first, standards, unit)
        ):
            raise InputError(
                f"{place}: it corrects the standard's readings, and the job's standard has other corrections "
                "or none. Give the standard its table, or map the corrected values as the reference. "
                f"{as_note}"
            )


def refuse_correcting_twice(sheet: Sheet, arrangement: Arrangement, standards: Sequence[Standard]) -> None:
    """A column of true values has the standard's corrections in it, or else is misnamed."""
    in_doubt = [
        each for each in standards if each.corrects and each.is_applied is None and each.adds_to_any_reading
    ]
    for column in arrangement.references if in_doubt else ():
        if re.search(TRUE_VALUE, fold(sheet.cells.names[column])):
            raise InputError(
                f"{sheet.cells.place(column)}: its values may be corrected already, and "
                f"{quoted(in_doubt[0].name)} has corrections. If they are, give that standard "
                "corrected = true; if they are what it read, corrected = false."
            )


def refuse_unread_scatter(sheet: Sheet, points: Sequence[Point]) -> None:
    if any(len(point.readings) > 1 or point.readings[0].u is not None for point in points):
        return
    for column, name in sheet.free().items():
        if column in sheet.cells.layout.numeric and re.search(SCATTER, name):
            raise InputError(
                f"{sheet.cells.place(column)}: it seems to give the scatter of the readings, which would be "
                'left out of U. Give the single readings; or map it in the job as "u(indication)", or as "sd" '
                'beside a column "n", or as a "note".'
            )


def _are_a_register(observed: Observed, to_item: Callable[[float], float]) -> bool:
    """Whether it is the difference of the readings after and before that lies near the reference."""
    as_stages = as_register = 0.0
    for readings in grouped(observed.readings, lambda reading: reading.row).values():
        shown = {reading.stage: reading.indication for reading in readings}
        if len(shown) == 2:
            reference = to_item(readings[0].reference)
            as_stages += abs(shown["before"] - reference)
            as_register += abs(shown["after"] - shown["before"] - reference)
    return as_register < 0.25 * as_stages


def refuse_other_stages(
    sheet: Sheet,
    form: Compared,
    arrangement: Arrangement,
    observed: Observed,
    to_item: Callable[[float], float] | None,
) -> None:
    """A bare "before" and "after" may speak of a run, or of the item's reading, and not of an adjustment."""
    names = [fold(sheet.cells.names[pair.series.column]) for pair in arrangement.pairs if pair.series.stage]
    if not names or {"before", "after"} & set(sheet.settings.columns):
        return
    if to_item and _are_a_register(observed, to_item):
        raise sheet.error(
            "its readings before and after seem to be those of a register, at the start and the end of a run. "
            "Give their difference as the indication. If they are of an adjustment, map them in the job."
        )
    are_bare = not any(re.search(rf"{CHANGES}|\b(as|como)\b", name) for name in names)
    are_marks = form.was_set or are_round([reading.indication for reading in observed.readings])
    if arrangement.was_set == "indication" and are_bare and not are_marks:
        raise sheet.error(
            "the standard may have been read before and after each reading of the item, or an adjustment. For "
            'the first, number its columns 1 and 2; for the second, write "before adjustment" in full.'
        )


def goes_up_and_down(readings: Sequence[Reading]) -> bool:
    """Whether rows with no direction rise through three values or more, and come down through them."""
    rows = {each.row: each.reference for each in readings if each.direction is None and not each.stage}
    steps = np.diff([rows[number] for number in sorted(rows)])
    ways = "".join("u" if step > 0 else "d" for step in steps if abs(step) > 0.02 * np.abs(steps).max())
    return bool(re.fullmatch("(uu+dd+)+", ways))
