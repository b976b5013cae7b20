"""What the user chose of a table's rows and columns, and what becomes of that when other readings arrive."""

from collections.abc import Mapping
from dataclasses import dataclass

from metrocal.errors import InputError
from metrocal.files.settings import Place
from metrocal.web.alike import SAID_OF_COLUMNS
from metrocal.web.documents import Data, Value, table_at, text_at
from metrocal.web.reach import choose, holders, settings_of
from metrocal.web.sheets import AREA_KEYS, rows_left_out

SAID_OF_ROWS = (*AREA_KEYS, "leave_out")


def toggle_row(job: Data, place: Place, row: int) -> None:
    """Leave it out, or read it again."""
    lists = {each: set(rows_left_out(settings_of(job, each))) for each in holders(job, place, "leave_out")}
    was_out = any(row in rows for rows in lists.values())
    for holder, rows in lists.items():
        choose(job, holder, "leave_out", list[Value](sorted(rows - {row} if was_out else rows | {row})))


def mark_row(job: Data, place: Place, key: str, row: int) -> None:
    """As the header, or as the first or the last of the readings."""
    found = holders(job, place, key)
    if len({str([settings_of(job, each).get(own) for own in AREA_KEYS]) for each in found}) > 1:
        raise InputError("the sections read different parts of this sheet. Give the row under one's Readings.")
    for holder in found:
        choose(job, holder, key, row)


def give_unit(job: Data, names: Mapping[Place, str], unit: str) -> None:
    """`names` has the column's name for each of the settings that are to have its unit."""
    stated = {holder: dict(table_at(settings_of(job, holder), "units")) for holder in names}
    if len({text_at(stated[holder], name) for holder, name in names.items()} - {""}) > 1:
        raise InputError(
            "the sections give this column different units. Change them under each one's Readings."
        )
    for holder, name in names.items():
        stated[holder][name] = unit
        choose(job, holder, "units", {key: own for key, own in stated[holder].items() if own})


@dataclass
class Losses:
    """What went with an old table or standard. The page tells the user of each."""

    forgot_columns: bool = False
    forgot_rows: bool = False
    forgot_figures: bool = False
    cleared_readings: bool = False

    def forget_columns(self, settings: Data) -> None:
        """Their roles and units."""
        for key in settings.keys() & SAID_OF_COLUMNS:
            self.forgot_columns |= bool(settings.pop(key))

    def forget_left_out(self, settings: Data) -> None:
        self.forgot_rows |= bool(settings.pop("leave_out", None))

    def compare_rows(self, before: Data, after: Data) -> None:
        """A table's settings, as they were and as they are."""
        self.forgot_rows |= any(after.get(key) != before[key] for key in before.keys() & SAID_OF_ROWS)
