"""What the columns that were given no role can still say against the way in which a table was read."""

import re

import numpy as np

from metrocal.bench.marks import kinds_in, speaks_of_a_series
from metrocal.bench.observing import Observed
from metrocal.bench.roles import DERIVED, RANGES
from metrocal.bench.series import Arrangement
from metrocal.bench.sheet import Sheet
from metrocal.bench.sizes import Scale
from metrocal.bench.summary_columns import is_like, values_of
from metrocal.errors import InputError, quoted
from metrocal.files.names import fold
from metrocal.units.measure import Measure
from metrocal.units.reading import read_quantity


def refuse_unread_readings(sheet: Sheet, arrangement: Arrangement, is_corrected: bool) -> None:
    """Refuse a column whose name and numbers are both those of readings. `is_corrected` is true where the
    job's standards have corrections of their own.
    """
    first, is_mapped = arrangement.pairs[0], sheet.settings.columns.keys()
    for column, name in sheet.free().items():
        if column not in sheet.cells.layout.numeric or sheet.picked_by:
            continue
        place = sheet.cells.place(column)
        as_note = f"If it is not to be read, add columns = {{ note = {quoted(sheet.cells.names[column])} }}."
        is_series = speaks_of_a_series(name) and not re.search(DERIVED, name)
        if is_series and not is_mapped and is_like(sheet, column, first.indication):
            raise InputError(f"{place}: it seems to hold readings too. Map the series in the job. {as_note}")
        is_of_the_standard = "reference" in kinds_in(name) and re.search(r"\b(corr[a-z]*)\b", name)
        values = values_of(sheet, column)
        changes_them = any(values) and values != values_of(sheet, first.reference)
        if is_of_the_standard and changes_them and not (is_corrected or "reference" in is_mapped):
            raise InputError(
                f"{place}: it corrects the standard's readings, and the job's standard has no corrections. "
                f"Give the standard its table, or map the corrected values as the reference. {as_note}"
            )


def _is_whole_range(text: str, unit: str | None, item: Scale) -> bool:
    """Whether a range's name, such as "200 V" or "0 a 200 V", ends in the item's own full scale."""
    last = re.split(r" (?:to|a|até) |(?<=\d) ?[-–…] ?", text)[-1].lstrip("±")
    try:
        number, own, _ = read_quantity(last if unit is None else f"{last} {unit}")
        full = item.known["full_scale"]
        return full is not None and bool(
            np.isclose(Measure(number, own).as_difference(full.unit), full.magnitude)
        )
    except InputError:
        return False


def _refuse_finer_readings(sheet: Sheet, item: Scale, observed: Observed, names: list[str]) -> None:
    step = item.step(observed.unit)
    for reading in observed.readings if step and len(set(names)) > 1 else ():
        steps = reading.indication / (step or 1.0)
        if abs(steps - round(steps)) > 1e-3 and not reading.is_mean:
            raise InputError(
                f"{sheet.cells.source}, row {reading.row}: the range {quoted(names[reading.position])} "
                "shows finer steps than the item's resolution. Give each range a section, and state "
                "its resolution there."
            )


def other_ranges(sheet: Sheet, item: Scale, observed: Observed) -> tuple[str, ...]:
    """The ranges that the rows name, unless all are the item's own."""
    for column, heading in enumerate(sheet.cells.layout.headings):
        if re.fullmatch(RANGES, fold(heading.name)) and column in sheet.with_role("group", "section"):
            names = sheet.cells.text(column)
            _refuse_finer_readings(sheet, item, observed, names)
            if item.range and not all(_is_whole_range(name, heading.unit, item) for name in set(names)):
                return tuple(
                    sorted(set(names), key=lambda name: (_is_whole_range(name, heading.unit, item), name))
                )
    return ()
