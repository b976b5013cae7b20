"""Which of a job's sections a click on its grid is meant for. They may read other sheets, or other ranges."""

from collections.abc import Sequence
from contextlib import suppress

from metrocal.bench.sheet import Sheet
from metrocal.errors import InputError
from metrocal.files.areas import read_area
from metrocal.files.settings import Place
from metrocal.web.documents import Data, Value, put, remove, sections_of, table_at, text_at


def readers(job: Data, place: Place) -> list[Place]:
    """The places of the settings of each section that reads the file which is named at `place`."""
    if len(place) != 1:
        return []
    own = (("sections", index, *place) for index in range(len(sections_of(job))))
    return [each for each in own if "file" not in table_at(job, *each)]


def _inherited(job: Data, reader: Place) -> Data:
    return table_at(job, *reader[2:]) if reader in readers(job, reader[2:]) else {}


def settings_of(job: Data, reader: Place) -> Data:
    """A section's, with those that it takes from the job."""
    return _inherited(job, reader) | table_at(job, *reader)


def is_on_show(job: Data, place: Place, reader: Place) -> bool:
    return text_at(settings_of(job, reader), "sheet") == text_at(job, *place, "sheet")


def shown_sheets(job: Data, place: Place, sheets: Sequence[Sheet]) -> list[Sheet]:
    """Of those that were read from the file at `place`."""
    hidden = [reader[1] for reader in readers(job, place) if not is_on_show(job, place, reader)]
    return [sheet for sheet in sheets if sheet.section not in hidden]


def _has_column(settings: Data, column: int | None) -> bool:
    with suppress(InputError):
        if column is not None and "range" in settings:
            return read_area(text_at(settings, "range")).has_column(column)
    return True


def holders(job: Data, place: Place, key: str, column: int | None = None) -> list[Place]:
    """The settings that a click must give this key: the job's where every section reads just the same cells."""
    everyone = readers(job, place)
    if not any(table_at(job, *each).keys() & {key, "sheet", "range", "header"} for each in everyone):
        return [place]
    shown = [each for each in everyone if is_on_show(job, place, each)]
    if not (reached := [each for each in shown if _has_column(settings_of(job, each), column)]):
        raise InputError("no section reads these cells. Give one this sheet or range first.")
    return reached


def choose(job: Data, holder: Place, key: str, value: Value) -> None:
    """A section keeps an empty choice where it would otherwise take the job's."""
    put(job, (*holder, key), value)
    if not value and not _inherited(job, holder).get(key):
        remove(job, (*holder, key))
