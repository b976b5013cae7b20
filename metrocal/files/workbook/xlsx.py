"""Excel's xlsx. openpyxl streams the cells; a quick first pass takes the sizes and what that stream lacks."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import IO

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.reader.excel import ExcelReader

from metrocal import limits
from metrocal.errors import InputError
from metrocal.files.areas import Area, column_index, read_area
from metrocal.files.grid import Cell, Grid
from metrocal.files.workbook import sheets
from metrocal.files.workbook.sheets import REMEDY, Size, Tab
from metrocal.messages import Message, Notice

_TAG = r"<(?:\w+:)?"
_FILLED = re.compile(rf"{_TAG}c\b[^<>]*(?<!/)>".encode())
_PLACE = re.compile(rf"""{_TAG}c\b[^<>]*?\br=["']([A-Z]{{1,4}})(\d{{1,10}})["'][^<>]*(?<!/)>""".encode())
_ROW = re.compile(rf"""{_TAG}row\b[^<>]*?\br=["'](\d{{1,10}})["']""".encode())
_MERGED = re.compile(rf"""{_TAG}mergeCell\b[^<>]*?\bref=["'](\w+:\w+)["']""".encode())
_HIDDEN = re.compile(
    rf"""{_TAG}(row|col)\b([^<>]*\b(?:hidden=["'](?:1|true)|(?:ht|width)=["']0[.0]*["'])[^<>]*)>""".encode()
)
_FORMULA = re.compile(rf"{_TAG}f[ >/]".encode())
_ATTRIBUTE = re.compile(rb"""\b(r|min|max)=["'](\d{1,10})""")


@dataclass
class _Outline:
    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    has_formulas: bool = False
    last_row: int = 0


def _whole_tags(part: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := part.read(2**20):
        whole, end, rest = (rest + chunk).rpartition(b">")
        limits.at_most(len(rest), 2**20, "the length of a cell's text", REMEDY)
        yield whole + end


def _note_hidden(outline: _Outline, kind: bytes, attributes: bytes) -> None:
    given = {name: int(number) for name, number in _ATTRIBUTE.findall(attributes)}
    if kind == b"col":
        outline.hidden_columns.update(range(given[b"min"] - 1, min(given[b"max"], limits.COLUMNS)))
    elif b"r" in given:
        outline.hidden_rows.add(given[b"r"])
    else:
        raise InputError(f"it has hidden rows that are not numbered. {REMEDY}")


def _outline(name: str, part: IO[bytes], size: Size) -> _Outline:
    outline, columns = _Outline(), 0
    for chunk in _whole_tags(part):
        places = _PLACE.findall(chunk)
        columns = max([columns, *(column_index(letters.decode()) + 1 for letters in {p[0] for p in places})])
        outline.last_row = max([outline.last_row, *(int(digits) for _, digits in places)])
        size.reach(name, outline.last_row, columns)
        size.reach(name, max(map(int, _ROW.findall(chunk)), default=0), 0)
        size.fill(len(_FILLED.findall(chunk)))
        outline.merged += [read_area(area.decode()) for area in _MERGED.findall(chunk)]
        limits.at_most(len(outline.merged), limits.MERGED_RANGES, "the number of merged ranges", REMEDY)
        for kind, attributes in _HIDDEN.findall(chunk):
            _note_hidden(outline, kind, attributes)
        outline.has_formulas = outline.has_formulas or bool(_FORMULA.search(chunk))
    return outline


def _opened(data: bytes, *, values: bool) -> ExcelReader:
    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    reader.read()
    return reader


def _rows(reader: ExcelReader, name: str, outline: _Outline) -> Iterator[tuple[ReadOnlyCell, ...]]:
    sheet = reader.wb[name]
    sheet.reset_dimensions()  # some programs state them wrongly
    return iter(sheet.iter_rows(max_row=outline.last_row or None))


def _cell(cell: ReadOnlyCell, formula: ReadOnlyCell) -> Cell:
    value = cell.value
    if value is None:
        is_empty_text = cell.data_type in ("s", "str", "inlineStr")
        return sheets.NOT_COMPUTED if formula.data_type == "f" and not is_empty_text else ""
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return sheets.shown_time(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return sheets.shown_number(value, cell.number_format or "")
    return sheets.shown_text(str(value))


def _on_conditional_formats(archive: zipfile.ZipFile) -> list[Notice]:
    """Their conditions are formulas, which are not computed here."""
    styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    if not re.search(rb"""formatCode="[^"]*(&quot;|%)""", styles.partition(b"<dxfs")[2]):
        return []
    text = Message("The workbook has conditional number formats. A unit that only they show is not read.")
    return [Notice("conditional-format", text)]


def _read(data: bytes, reader: ExcelReader, name: str, outline: _Outline, notices: list[Notice]) -> Grid:
    grid = Grid([], sheet=name, merged=outline.merged, notices=list(notices))
    grid.hidden_rows, grid.hidden_columns = outline.hidden_rows, outline.hidden_columns
    with warnings.catch_warnings(action="ignore"):  # about features that are of no concern here
        formulas = _rows(_opened(data, values=False), name, outline) if outline.has_formulas else None
        for number, row in enumerate(_rows(reader, name, outline), 1):
            written = row if formulas is None else next(formulas)
            sheets.add_row(grid, number, list(map(_cell, row[: limits.COLUMNS + 1], written)))
    return grid


def tabs(data: bytes, archive: zipfile.ZipFile) -> list[Tab]:
    size, outlines = Size(), {}
    for part in archive.infolist():
        if "worksheets/" in part.filename and part.filename.endswith(".xml"):
            with archive.open(part) as content:
                outlines[part.filename] = _outline(part.filename, content, size)
        elif part.filename.endswith((".xml", ".rels")):
            limits.at_most(
                part.file_size, limits.WORKBOOK_PART_BYTES, "the size of its texts or styles", REMEDY
            )
    with warnings.catch_warnings(action="ignore"):
        reader, notices = _opened(data, values=True), _on_conditional_formats(archive)
        return [
            Tab(
                sheet.name,
                sheet.state != "visible",
                partial(_read, data, reader, sheet.name, outlines[link.target], notices),
            )
            for sheet, link in reader.parser.find_sheets()
            if link.target in outlines
        ]
