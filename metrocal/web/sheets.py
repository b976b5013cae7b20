"""A table's file as its user sees it, and how far the library understood it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from metrocal.bench.sheet import Sheet
from metrocal.errors import InputError
from metrocal.files.areas import column_letters, lettered_name
from metrocal.files.options import TableOptions
from metrocal.files.parsing import grid_of
from metrocal.files.settings import Place
from metrocal.files.workbook import is_workbook, sheet_names
from metrocal.translation import phrase, spoken
from metrocal.web.documents import Data, Value, table_at, text_at, value_at
from metrocal.web.folder import Folder, beside
from metrocal.web.labels import label
from metrocal.web.reach import is_on_show, readers, settings_of, shown_sheets
from metrocal.web.text_tables import TextTable, as_text

ROWS_SHOWN, _COLUMNS_SHOWN, _SPARE_ROWS = 100, 60, 3
ROW_KEYS = ("header", "first_row", "last_row")
AREA_KEYS = ("range", *ROW_KEYS)  # they say where on its sheet a table is


def tables_in(value: Value, place: Place = ()) -> Iterator[Place]:
    """The places at which a file names a table with its settings."""
    if isinstance(value, dict) and isinstance(value.get("file"), str):
        yield place
    elif isinstance(value, dict | list):
        for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from tables_in(inner, (*place, step))


def file_place(data: Data, place: Place) -> Place:
    """A section's readings that name no file are in the job's."""
    is_inherited = place[:1] == ("sections",) and value_at(data, (*place, "file")) is None
    return place[2:] if is_inherited and value_at(data, (*place[2:], "file")) else place


def rows_left_out(settings: Data) -> list[int]:
    """A job may give one number in place of a list."""
    given = settings.get("leave_out", [])
    return [each for each in (given if isinstance(given, list) else [given]) if isinstance(each, int)]


def options_of(settings: Data) -> TableOptions:
    """Those that say what the cells are."""
    sheet = settings.get("sheet")
    return TableOptions(
        sheet=sheet if isinstance(sheet, str | int) else None,
        delimiter=text_at(settings, "delimiter") or None,
        decimal=text_at(settings, "decimal") or None,
        encoding=text_at(settings, "encoding") or None,
    )


@dataclass
class SheetView:
    """`rows` are those on show, by their numbers, of `count` in all."""

    file: str = ""
    rows: dict[int, list[str]] = field(default_factory=dict)
    count: int = 0
    is_editable: bool = True
    sheets: Sequence[str] = ()
    sheet: str = ""
    fault: str = ""

    @property
    def letters(self) -> list[str]:
        return [column_letters(index) for index in range(max(map(len, self.rows.values()), default=0))]


def _fill(view: SheetView, content: bytes, options: TableOptions, start: int) -> None:
    if (table := TextTable.of(content, options)) is not None:
        view.count, spare = len(table.lines), 1
        last = min(max(view.count + _SPARE_ROWS, 8), start + ROWS_SHOWN - 1)
        rows = {number: table.cells(number) for number in range(min(start, view.count), last + 1)}
    else:
        view.is_editable, spare, mark = False, 0, phrase("1.5")[1]
        grid = grid_of(content, options)
        view.count, view.sheet = grid.rows[-1].number if grid.rows else 0, grid.sheet or ""
        shown = [row for row in grid.rows if row.number >= min(start, view.count)][:ROWS_SHOWN]
        rows = {row.number: [as_text(cell, mark) for cell in row.cells] for row in shown}
    width = min(max([2, *map(len, rows.values())]) + spare, _COLUMNS_SHOWN)
    view.rows = {number: (cells + [""] * width)[:width] for number, cells in rows.items()}


def sheet_view(folder: Folder, name: str, data: Data, place: Place, start: int) -> SheetView:
    settings = table_at(data, *place)
    view = SheetView(text_at(settings, "file"))
    try:
        content = folder.read(beside(name, view.file)) if view.file else b""
        view.sheets = sheet_names(content) if is_workbook(content) else ()
        _fill(view, content, options_of(settings), start)
    except InputError as error:
        view.fault, view.is_editable = spoken(folder.plainly(error)), False
    return view


def settings_place(sheet: Sheet, data: Data, is_shared: bool) -> Place:
    """That of the settings that name its file. A shared standard is checked as the first of a job."""
    place = sheet.site.at("file").written[:-1]
    return place[2:] if is_shared else file_place(data, place)


def column_name(sheet: Sheet, index: int) -> str:
    """Its name, unless that could be taken for another column's or for a position."""
    name = sheet.cells.names[index]
    is_plain = sheet.cells.names.count(name) == 1 and not name.isdigit() and ";" not in name
    return name if is_plain else lettered_name(sheet.cells.left + index)


def understood(sheets: Sequence[Sheet], job: Data, place: Place, start: int) -> dict[str, object]:
    """The role and unit of each column, and the state of each row, by all the sections that read one table."""
    columns: dict[int, dict[str, str]] = {}
    rows: dict[int, str] = {}
    for sheet in (sheets := shown_sheets(job, place, sheets)):
        cells, reader = sheet.cells, ("sections", sheet.section or 0, *place)
        settings = settings_of(job, reader if reader in readers(job, place) else place)
        for index, heading in enumerate(cells.layout.headings):
            own = columns.setdefault(cells.left + index, {"name": cells.names[index], "role": "", "unit": ""})
            read = sheet.columns.get(index)
            own["role"] = own["role"] or sheet.mapped_role(index) or (read.role if read else "")
            own["unit"] = (read and read.unit) or own["unit"] or heading.unit or ""
            names = (column_name(sheet, index), lettered_name(cells.left + index))
            stated = next(filter(None, (text_at(settings, "units", name) for name in names)), "")
            own["stated"] = stated if own.get("stated", stated) == stated else ""
        rows |= dict.fromkeys(cells.layout.skipped, "skipped")
        rows |= {row.number: "read" for row in cells.rows if start - 1 <= row.number < start + 20 * ROWS_SHOWN}
    shown = [each for each in readers(job, place) if is_on_show(job, place, each)] or [place]
    rows |= {row: "left-out" for each in shown for row in rows_left_out(settings_of(job, each))}
    offered = dict.fromkeys(role for sheet in sheets for role in sheet.offered_roles)
    found = {own["role"] for own in columns.values()} - {"", *offered}
    return {
        "columns": columns,
        "rows": rows,
        "roles": [[role, label(role), role in offered] for role in (*offered, *sorted(found))],
    }
