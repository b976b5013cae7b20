"""Numbers such as 6.000, on a page whose language writes thousands that way.

In a file, the other numbers settle the decimal mark. On a page they must not: they may be left from an earlier
calibration, and one slip in one cell would change every other. So such a number is a fault until it is written
another way, or until its table's mark is stated.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

from metrocal.errors import InputError, located, quoted
from metrocal.files.grid import Cell, Grid, holds_a_number
from metrocal.files.options import TableOptions
from metrocal.files.parsing import grid_of, parse_cells
from metrocal.files.settings import decimal_mark, path_of, quantity_texts
from metrocal.files.workbook import is_workbook
from metrocal.translation import phrase
from metrocal.units.numbers import mark_shown, read_number
from metrocal.web.documents import Data, list_at, put, table_at, text_at
from metrocal.web.folder import Folder, beside
from metrocal.web.reach import readers, settings_of
from metrocal.web.sheets import options_of, tables_in
from metrocal.web.text_tables import TextTable

_OF_TWO_READINGS = re.compile(rb"(?<![\d.])[1-9]\d{0,2}[.,]\d{3}(?![\d.])")
_LARGEST_TYPED = 1_000_000  # bytes of a workbook; a larger one was written by a logger


def _thousands_mark() -> str:
    return "," if phrase("1.5")[1] == "." else "."


def _doubtful(marks: str = "") -> re.Pattern[str]:
    return re.compile(
        rf"(?<![\w.,])[1-9]\d{{0,2}}[{marks or _thousands_mark()}]\d{{3}}(?![\d.,(]|[eE][-+]?\d| \d)"
    )


def may_be_thousands(typed: str, key: object, *, is_a_quantity: bool) -> bool:
    """Of a field's bare number. No factor or probability is so large, but degrees of freedom can be."""
    may_be_large = is_a_quantity or key in ("dof", "pooled_dof")
    return may_be_large and bool(re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", typed))


def _of_two_readings(number: int, cell: str) -> str:
    return (
        f"row {number}: {quoted(cell)} can be a decimal or thousands. "
        "Open How it is read, and give the decimal mark."
    )


def _first_of(doubtful: re.Pattern[str], cells: Iterable[tuple[int, str]]) -> tuple[int, str] | None:
    """Each cell comes with the number of its row."""
    return next(((number, cell) for number, cell in cells if doubtful.match(cell.lstrip("+-"))), None)


def _marks_shown(cells: Iterable[Cell]) -> Counter[str | None]:
    """How many of these cells prove each decimal mark."""
    marks = Counter(mark_shown(cell.partition(" ")[0]) for cell in cells if isinstance(cell, str))
    del marks[None]
    return marks


def state_typed_decimal(settings: Data, content: bytes, table: TextTable) -> None:
    """Before a cell is edited. One cell may be a slip, or half typed, so it makes thousands of no other."""
    if "decimal" not in settings and _cell_left_open(table) is None:
        state_decimal(settings, content, proofs_needed=math.inf)


def state_decimal(settings: Data, content: bytes, proofs_needed: float) -> None:
    """Where some numbers of a table rest on the mark that others show, so that no edit can change them.

    The mark that the page writes for thousands must be shown by so many cells, since one may be a slip.
    """
    if (
        "decimal" in settings
        or is_workbook(content)
        or not _OF_TWO_READINGS.search(content.replace(b"\0", b""))
    ):
        return
    with suppress(InputError):
        table = parse_cells(content, "", options_of(settings), takes_titles=True)
        if table.grid.delimiter == ",":
            numbers = [str(cell) for row in table.rows for cell in row.cells if holds_a_number(cell)]
            if any("," in each for each in numbers) or not _OF_TWO_READINGS.search(" ".join(numbers).encode()):
                return
        elif table.mark == _thousands_mark():
            shown = _marks_shown(cell for row in table.rows[:1000] for cell in row.cells)
            if shown[table.mark] < proofs_needed:
                return
        if table.mark:
            settings["decimal"] = table.mark


def mark_for_a_copy(grid: Grid) -> str:
    """A copy of a workbook states its decimal mark, which then holds for the numbers that were text too."""
    texts = [(row.number, cell) for row in grid.rows for cell in row.cells if isinstance(cell, str)]
    doubtful = _doubtful(".,")
    for number, cell in texts:
        if doubtful.match(cell.lstrip("+-−")):
            raise InputError(_of_two_readings(number, cell))
    shown = [mark for mark in _marks_shown(cell for _, cell in texts) if mark]
    return shown[0] if len(shown) == 1 else phrase("1.5")[1]


def _has_open_numbers(cells: Iterable[str]) -> bool:
    return any(_OF_TWO_READINGS.search(cell.encode()) for cell in cells)


def _makes_thousands(stated: str, cells: Iterable[str]) -> bool:
    doubtful = _doubtful("," if stated == "." else ".")
    return any(doubtful.match(cell.lstrip("+-")) for cell in cells)


def holds_after_typing(stated: str, replaced: Sequence[str], typed: str, others: Iterable[str]) -> bool:
    """Whether a table keeps its `stated` mark. Not if that would make its first thousands of this cell, nor
    if it is not the page's own, and the last number that rested on it is gone.
    """
    if stated and _makes_thousands(stated, [typed]):
        return stated != _thousands_mark() and _makes_thousands(stated, others)
    return stated != _thousands_mark() or not _has_open_numbers(replaced) or _has_open_numbers(others)


def holds_after_pasting(stated: str, cells: Sequence[str], others: Iterable[str]) -> bool:
    """The page's own mark holds of decimals. Another holds only for the sake of the cells that stay."""
    if not stated or _makes_thousands(stated, cells):
        return False
    if stated != _thousands_mark():
        return True
    return _has_open_numbers(others) and (not _has_open_numbers(cells) or bool(_marks_shown(cells)))


def settle_thousands(folder: Folder, name: str, data: Data) -> None:
    """For a job that was written elsewhere. A decimal that could pass for thousands gets a fourth digit."""
    if (decimal_mark(data) or ".") == _thousands_mark():
        for place, text in list(quantity_texts(data)):
            put(data, place, _doubtful().sub(r"\g<0>0", text))
    for place in list(tables_in(data)):
        if folder.has(file := beside(name, text_at(data, *place, "file"))):
            state_decimal(table_at(data, *place), folder.read(file), proofs_needed=0)


def _typed_tables(folder: Folder, name: str, data: Data) -> Iterator[tuple[str, TextTable]]:
    """Those that can be edited on a page, and whose decimal mark is open."""
    for place in tables_in(data):
        settings = table_at(data, *place)
        file = beside(name, text_at(settings, "file"))
        table = None if "decimal" in settings else TextTable.of(folder.read(file), options_of(settings))
        if table is not None:
            yield file, table


def _cell_left_open(table: TextTable) -> tuple[int, str] | None:
    """The first number of two readings, with its row, where a slip may be all that settles the mark."""
    doubtful = _doubtful("," if table.delimiter == "," else ".,")
    if not doubtful.search(text := "\n".join(table.lines)) or (table.delimiter == "," and '"' not in text):
        return None
    cells = [(number, cell) for number in range(1, len(table.lines) + 1) for cell in table.cells(number)]
    shown = _marks_shown(cell for _, cell in cells)
    if list(shown) != [_thousands_mark()]:
        thousandths = re.compile(rf"[-+]?\d+[{phrase('1.5')[1]}]\d{{3}}(?!\d)")
        if shown.total() != 1 and not any(thousandths.match(cell) for _, cell in cells):
            return None
        doubtful = _doubtful()  # among thousandths, or beside one decimal, it may be a slip of the mark
    return _first_of(doubtful, cells)


@lru_cache(maxsize=8)
def _texts_of(workbook: bytes, sheet: str | int | None) -> list[tuple[int, str]]:
    """Each cell that is stored as text, with its row."""
    with suppress(InputError):
        rows = grid_of(workbook, TableOptions(sheet=sheet)).rows
        return [(row.number, cell) for row in rows for cell in row.cells if isinstance(cell, str)]
    return []


def _refuse_in_workbook(file: str, content: bytes, settings: Data) -> None:
    """Among numbers that are stored as text, one slip must not make decimals of the page's thousands."""
    if "decimal" in settings or len(content) > _LARGEST_TYPED or not is_workbook(content):
        return
    texts = _texts_of(content, options_of(settings).sheet)
    has_one_proof = _marks_shown(cell for _, cell in texts) == {_thousands_mark(): 1}
    if has_one_proof and (found := _first_of(_doubtful(), texts)):
        raise InputError(f"{file}, {_of_two_readings(*found)}")


def refuse_doubtful_thousands(folder: Folder, name: str) -> None:
    """In this file, in the shared files that it names, and in their tables."""
    own = folder.data(name)
    shared = [each for each in (own.get("laboratory"), *list_at(own, "standards")) if isinstance(each, str)]
    for file in filter(folder.has, (name, *(beside(name, each) for each in shared))):
        data = folder.data(file)
        for place, text in quantity_texts(data):
            for number in _doubtful().findall(text):
                with located(f"{file}, {path_of(place)}"):
                    read_number(number, "?")
        for table_file, table in _typed_tables(folder, file, data):
            if found := _cell_left_open(table):
                raise InputError(f"{table_file}, {_of_two_readings(*found)}")
        for place in tables_in(data):
            table_file = beside(file, text_at(data, *place, "file"))
            content = folder.read(table_file)
            for reader in readers(data, place) or [place]:
                _refuse_in_workbook(table_file, content, settings_of(data, reader))
