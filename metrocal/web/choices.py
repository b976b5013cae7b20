"""What the user chose of a table's rows and columns, and what becomes of that when other readings arrive."""

from dataclasses import dataclass

from metrocal.files.settings import Place
from metrocal.web.alike import SAID_OF_COLUMNS
from metrocal.web.documents import Data, Value, put, remove, sections_of, table_at
from metrocal.web.sheets import AREA_KEYS, rows_left_out

SAID_OF_ROWS = (*AREA_KEYS, "leave_out")


def _heirs(job: Data, place: Place) -> list[Data]:
    """The settings of the sections that read this table's sheet."""
    own = (table_at(section, *place) for section in sections_of(job))
    return [each for each in own if each and not each.keys() & {"file", "sheet"}]


def has_said_of_columns(job: Data, place: Place) -> bool:
    return any(each.keys() & SAID_OF_COLUMNS for each in (table_at(job, *place), *_heirs(job, place)))


def toggle_row(job: Data, place: Place, row: int) -> None:
    """Leave it out, or read it again. A section's own list takes the place of the job's, so that follows."""
    rows = set(rows_left_out(table_at(job, *place))) ^ {row}
    put(job, (*place, "leave_out"), list[Value](sorted(rows)))
    if not rows:
        remove(job, (*place, "leave_out"))
    for heir in _heirs(job, place):
        if "leave_out" in heir:
            own = set(rows_left_out(heir)) - {row} | (rows & {row})
            heir["leave_out"] = list[Value](sorted(own))


@dataclass
class Losses:
    """What went with an old table. The page tells the user of each."""

    forgot_columns: bool = False
    forgot_rows: bool = False
    cleared_readings: bool = False

    def forget_columns(self, job: Data, place: Place) -> None:
        """Their roles and units."""
        for settings in (table_at(job, *place), *_heirs(job, place)):
            for key in settings.keys() & SAID_OF_COLUMNS:
                del settings[key]
                self.forgot_columns = True

    def forget_rows_of_sections(self, job: Data, place: Place) -> None:
        for heir in _heirs(job, place):
            self.forgot_rows |= bool(heir.pop("leave_out", None))

    def compare_rows(self, before: Data, after: Data) -> None:
        """A table's settings, as they were and as they are."""
        self.forgot_rows |= any(after.get(key) != before[key] for key in before.keys() & SAID_OF_ROWS)
