"""Workbooks (xlsx, xls and ods) as rows of cells."""

import io
import re
import zipfile
import zlib
from typing import IO, Any

from metrocal import limits
from metrocal.errors import InputError, nearest, quoted
from metrocal.files.grid import Cell, Grid, Row, is_comment, looks_numeric
from metrocal.units.numbers import tidy

_REMEDY = "Copy the readings to a new workbook, or save them as CSV."


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _refuse_large(rows: int, columns: int) -> None:
    limits.at_most(rows, limits.ROWS + 1000, "the number of rows", _REMEDY)
    limits.at_most(rows * columns, limits.CELLS, "the number of cells up to the last one in use", _REMEDY)


def _measure_xlsx(sheet: IO[bytes]) -> None:
    rows, columns, tail = 0, 0, b""
    while chunk := sheet.read(2**20):
        cells = re.findall(
            rb"""<(?:\w+:)?c\b[^<>]*?\br=["']([A-Z]{1,4})(\d{1,10})["'][^<>]*(?<!/)>""", tail + chunk
        )
        for letters in {letters for letters, _ in cells}:
            columns = max(columns, sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])))
        rows, tail = max([rows, *(int(digits) for _, digits in cells)]), chunk[-300:]
        _refuse_large(rows, columns)


def _measure_ods(content: IO[bytes]) -> None:
    from lxml import etree

    def repeats(element: Any, what: str) -> int:
        return int(element.get(f"{{{etree.QName(element).namespace}}}number-{what}-repeated", 1))

    rows = columns = 0
    for _, row in etree.iterparse(
        content, tag=("{*}table-row", "{*}table"), resolve_entities=False, no_network=True
    ):
        rows = 0 if etree.QName(row).localname == "table" else rows + repeats(row, "rows")
        at = 0
        for cell in row.iterchildren(etree.Element) if rows else ():
            at += repeats(cell, "columns")
            if len(cell) or any(key.endswith("value-type") for key in cell.attrib):
                columns = max(columns, at)
                _refuse_large(rows, columns)
        row.clear()


def _measure(data: bytes) -> None:
    """The reader fills every cell up to the last one in use, so a small file can ask for any amount of
    memory.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.at_most(
            sum(part.file_size for part in archive.infolist()),
            limits.UNPACKED_BYTES,
            "its unpacked size in bytes",
            _REMEDY,
        )
        for part in archive.infolist():
            with archive.open(part) as content:
                if part.filename == "content.xml":
                    _measure_ods(content)
                elif part.filename.endswith(".xml"):
                    _measure_xlsx(content)


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return tidy(str(value).replace("\n", " ")).removeprefix("'")


def _sheets(data: bytes, wanted: str | int | None) -> dict[str, list[list[Any]]]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = book.sheet_names
    if wanted is not None:
        by_name = {name.casefold(): name for name in names} | {name: name for name in names}
        by_place = {str(place): name for place, name in enumerate(names, 1)}
        if not (
            found := (by_place if isinstance(wanted, int) else by_place | by_name).get(str(wanted))
            or by_name.get(str(wanted).casefold())
        ):
            raise InputError(f"there is no sheet {quoted(wanted)}. {nearest(str(wanted), names)}")
        names = [found]
    return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}


def read_workbook(data: bytes, sheet: str | int | None) -> Grid:
    from python_calamine import CalamineError

    try:
        if data.startswith(b"PK"):
            _measure(data)
        sheets = _sheets(data, sheet)
    except InputError:
        raise
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        SyntaxError,
        ValueError,
        RuntimeError,
        EOFError,
        OSError,
    ) as error:
        raise InputError(
            f"this workbook cannot be opened ({quoted(error)}). Remove any password, and save it again as xlsx."
        ) from None
    filled = [
        name
        for name, rows in sheets.items()
        if sum(any(looks_numeric(_cell(c)) for c in row) for row in rows[:500]) > 1
    ]
    if len(filled) > 1:
        raise InputError(f"several sheets hold numbers: {', '.join(map(quoted, filled))}. Name one with sheet.")
    grid = Grid([], sheet=filled[0] if filled else next(iter(sheets), None))
    for number, values in enumerate(sheets[filled[0]] if filled else next(iter(sheets.values()), []), 1):
        cells = [_cell(value) for value in values]
        used = [cell for cell in cells if cell != ""]
        if len(used) == 1 and isinstance(used[0], str) and is_comment(used[0]):
            grid.comments[number] = used[0]
        elif used:
            grid.rows.append(Row(number, cells))
    return grid
