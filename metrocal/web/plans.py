"""The tables with which a repetition starts: the last calibration's headings and points, and no readings."""

import posixpath
import re
from collections.abc import Collection, Sequence
from contextlib import suppress

from metrocal import limits
from metrocal.bench.building import Options
from metrocal.bench.roles import TRAITS
from metrocal.bench.table_account import TableUse
from metrocal.errors import InputError, MetrocalError
from metrocal.files.areas import lettered_column, lettered_name
from metrocal.files.cells import Cells
from metrocal.files.grid import Cell, cell_at
from metrocal.files.names import fold
from metrocal.files.settings import Place
from metrocal.files.values import without_unit
from metrocal.translation import phrase
from metrocal.units.printing import heading
from metrocal.web.alike import SAID_OF_COLUMNS, headings_in, headings_of_cells
from metrocal.web.documents import Data, Value, put, remove, sections_of, table_at, text_at
from metrocal.web.folder import Folder, beside
from metrocal.web.sheets import AREA_KEYS, tables_in
from metrocal.web.text_tables import TextTable, as_text

_OF_THE_PLAN = (
    "point", "nominal", "group", "section", "direction", "cycle", "stage", "pieces", "piece", "against", "unit",
    "standard",
)  # fmt: skip
_LOCATING = {"sheet", *AREA_KEYS}


def _is_a_set_value(text: str) -> bool:
    """Such as 0, 2.5, 120 or 125, and unlike 21, 9.8 or 99.98."""
    digits = re.sub(r"[-+.,]", "", text).strip("0")
    return bool(re.fullmatch(r"\d?5?|\d[27]5", digits) or re.fullmatch(r"-?\d\d0+", text))


def _planned(table: Cells, cell: Cell) -> str:
    """A number with the page's decimal mark, as the new readings will have it."""
    mark, unit = phrase("1.5")[1], without_unit(cell)[1]
    try:
        return f"{as_text(table.number(cell), mark)} {unit or ''}".strip()
    except InputError:
        return as_text(cell, mark)


def _column_of_points(uses: Sequence[TableUse]) -> list[int]:
    """What was set has one column. Where the standard was read several times, the item was set."""
    roles = {index: column.role for use in uses for index, column in use.columns.items()}
    if "nominal" in roles.values():
        return []
    references, indications = (
        [at for at in roles if roles[at] == role] for role in ("reference", "indication")
    )
    if any(sum(index in references for index in use.columns) > 1 for use in uses):
        return indications if len(indications) == 1 else []
    measured = {index for use in uses for index in use.measured}
    return [index for index in (*references, *indications) if index not in measured]


def _headed(cells: Cells, units: Sequence[str]) -> TextTable:
    """A heading over several columns may say which stage or channel they are of, so it must not be lost."""
    table, headings = TextTable([]), list(zip(cells.layout.headings, units, strict=True))
    names = [heading(each.name, unit) for each, unit in headings]
    if not any(each.above for each, _ in headings):
        table.put(1, 0, [names])
        return table
    # A column's own name over it adds nothing, and keeps its neighbour's heading from reaching it.
    table.put(1, 0, [[each.above or each.name for each, _ in headings], names])
    read_back, due = headings_in({}, table.content()), headings_of_cells(cells)
    if [(each.name, each.above) for each in read_back] != [(each.name, each.above) for each in due]:
        table = TextTable([])
        table.put(1, 0, [[heading(f"{each.above} {each.name}".strip(), unit) for each, unit in headings]])
    return table


def _plan(uses: Sequence[TableUse], picking: Collection[str]) -> bytes:
    """A table's headings and what was planned for each row, with nothing that was measured.

    `picking` names the columns by which sections pick their rows.
    """
    cells, mark, of_points = uses[0].cells, phrase("1.5")[1], _column_of_points(uses)
    roles = {index: column.role for use in uses for index, column in use.columns.items()}
    read = {number for use in uses for number in use.row_numbers}
    rows = [row for row in cells.layout.rows if row.number in read][: limits.CERTIFICATE_POINTS]
    units, columns = [], {}
    for index, each in enumerate(cells.layout.headings):
        role, own = roles.get(index, ""), [cell_at(row, index) for row in rows]
        unit = each.unit
        name = fold(cells.names[index])
        is_one_setting = role == "note" and re.fullmatch(TRAITS, name)  # such as the only channel
        if role.partition("(")[0] in _OF_THE_PLAN or is_one_setting or name in map(fold, picking):
            columns[index] = [
                _planned(cells, cell) if role == "nominal" else as_text(cell, mark) for cell in own
            ]
        else:
            in_cells = {without_unit(cell)[1] or unit for cell in own if cell != ""}
            unit = in_cells.pop() if len(in_cells) == 1 else unit
            if index in of_points:
                texts = [_planned(cells, cell) for cell in own]
                if all(_is_a_set_value(text.partition(" ")[0]) for text in texts):
                    columns[index] = texts
        units.append(unit or "")
    table = _headed(cells, units)
    first = len(table.lines) + 1
    for index, texts in columns.items():
        table.put(first, index, [[text] for text in texts])
    return table.content()


def _moved(said: Value, left: int) -> Value:
    """With each column that is named by its letter, as "F:F", where it is once its table starts at A."""
    if isinstance(said, dict):
        return {str(_moved(key, left)): _moved(inner, left) for key, inner in said.items()}
    if isinstance(said, list):
        return [_moved(inner, left) for inner in said]
    if isinstance(said, str) and (index := lettered_column(said)) is not None:
        return lettered_name(max(index - left, 0))
    return said


def _said_of_columns(settings: Data, left: int) -> Data:
    return {key: _moved(settings[key], left) for key in SAID_OF_COLUMNS if key in settings}


def _part_tables(data: Data, sections: Sequence[Data]) -> None:
    """A section that reads its own sheet or range of the job's file gets a table of its own."""
    for key in [key for key in data if "file" in table_at(data, key)]:
        heirs = [section for section in sections if "file" not in table_at(section, key)]
        apart = [section for section in heirs if _LOCATING & table_at(section, key).keys()]
        for section in apart:
            section[key] = table_at(data, key) | table_at(section, key)
        if apart and len(apart) == len(heirs):
            del data[key]


def _reads(use: TableUse, data: Data, place: Place) -> bool:
    if use.file != posixpath.normpath(text_at(data, *place, "file")):
        return False
    if place[0] == "sections":
        return use.section == place[1]
    return "file" not in table_at(data, "sections", use.section, *place)


def plan_tables(folder: Folder, name: str, data: Data) -> None:
    """Put a plan in the place of each of a job's tables of readings, with its roles and units."""
    uses: list[TableUse] = []
    with suppress(MetrocalError):
        uses = list(folder.given(name).run(Options())[0].tables)
    sections = sections_of(data)
    _part_tables(data, sections)
    places = [place for place in tables_in(data) if "standards" not in place]
    readers = [[use for use in uses if _reads(use, data, place)] for place in places]
    of_standards = {text_at(data, *place, "file") for place in tables_in(data) if place not in places}
    for file in {text_at(data, *place, "file") for place in places} - of_standards:
        folder.path(beside(name, file)).unlink(missing_ok=True)
    for number, (place, own) in enumerate(zip(places, readers, strict=True), 1):
        left, plan = own[0].cells.left if own else 0, f"plan-{number}.csv"
        its_sections = [sections[index] for index in sorted({use.section for use in own}) if sections]
        picking = {column for section in its_sections for column in table_at(section, "where")}
        folder.write(beside(name, plan), _plan(own, picking) if own else b"")
        put(data, place, {"file": plan, **(_said_of_columns(table_at(data, *place), left) if own else {})})
        for section in its_sections:
            if "where" in section:
                section["where"] = _moved(section["where"], left)
            if place[0] != "sections" and (settings := table_at(section, *place)):
                remove(section, place)
                if said := _said_of_columns(settings, left):
                    put(section, place, said)
