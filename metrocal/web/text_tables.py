"""Changing cells of a text table. Only the lines that change are written anew, so rows keep their numbers."""

import codecs
import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

from metrocal import limits
from metrocal.code_pages import decode
from metrocal.files.grid import Cell, Grid, is_comment, looks_numeric, read_text, split
from metrocal.files.labview import is_labview
from metrocal.files.options import TableOptions
from metrocal.files.values import Formatted
from metrocal.files.workbook import is_workbook

_DELIMITER = ";"  # it goes with either decimal mark
_A_FORMULA = re.compile(r"[=@]|[+-]\s*[A-Za-z(=@]|[+-].*[(|!]")
_COPIED_CELL = re.compile(r'(?:"(?!\n)(?P<quoted>(?:[^"\t]|"")*+)"|(?P<bare>[^\t\n]*))(?P<end>[\t\n])')


def _line(cells: Sequence[str], delimiter: str) -> str:
    """What a spreadsheet would take for a formula gets an apostrophe."""
    flat = [" ".join(cell.split()) for cell in cells]
    while len(flat) > 2 and not flat[-1]:
        flat.pop()
    safe = [f"'{cell}" if _A_FORMULA.match(cell) else cell for cell in flat]
    csv.writer(out := io.StringIO(), delimiter=delimiter, lineterminator="").writerow(safe)
    return out.getvalue() if any(flat) else ""


@dataclass
class TextTable:
    lines: list[str]
    delimiter: str = _DELIMITER

    @classmethod
    def of(cls, data: bytes, options: TableOptions) -> "TextTable | None":
        """None for a file whose rows are not simply its lines."""
        if is_workbook(data):
            return None
        text = decode(data, options.encoding, has_setting=True)
        lines = text.rstrip("\n").split("\n")
        if is_labview(text) or any(line.count('"') % 2 for line in lines) or max(map(len, lines)) > 5000:
            return None
        sample = [line for line in lines[:300] if line.strip() and not is_comment(line)]
        parted = [_DELIMITER in line for line in sample if not looks_numeric(line.strip())]
        if not options.delimiter and all(parted) and (parted or not sample):
            return cls(lines)
        delimiter = read_text("\n".join(lines[:300]), options.delimiter_character, options.decimal).delimiter
        return cls(lines, delimiter) if delimiter and delimiter != " " else None

    @classmethod
    def copy_of(cls, grid: Grid, mark: str) -> "TextTable":
        """A merged cell's text stands in each of its cells in a column, as it holds for each of those rows."""
        table = cls([""] * max([0, *(row.number for row in grid.rows), *grid.comments]))
        for number, comment in grid.comments.items():
            table.lines[number - 1] = comment
        for row in grid.rows:
            cells = [as_text(cell, mark) for cell in row.cells]
            table.lines[row.number - 1] = _line([*cells, ""], _DELIMITER)
        for area in grid.merged:
            first = table.cells(area.top)[area.left : area.left + 1]
            for number in range(area.top + 1, min(area.bottom, len(table.lines)) + 1):
                if any(table.cells(number)):
                    table.put(number, area.left, [first])
        return table

    def with_semicolons(self) -> "TextTable":
        """Between commas a point is taken for the decimal mark, and that must not hold of what is typed."""
        lines = [
            line if is_comment(line) else _line([*self.cells(number), ""], _DELIMITER)
            for number, line in enumerate(self.lines, 1)
        ]
        return TextTable(lines)

    def cells(self, number: int) -> list[str]:
        line = self.lines[number - 1] if number <= len(self.lines) else ""
        return [cell.strip() for cell in split(line, self.delimiter)]

    def put(self, number: int, column: int, block: Sequence[Sequence[str]]) -> None:
        """A block of cells, with its corner in the row of this number."""
        limits.at_most(number + len(block), limits.ROWS, "the number of rows", "Split the file.")
        limits.at_most(
            column + max(map(len, block)), limits.COLUMNS, "the number of columns", "Split the file."
        )
        self.lines += [""] * (number - 1 + len(block) - len(self.lines))
        for own, texts in enumerate(block, number):
            cells = self.cells(own)
            cells += [""] * (max(column + len(texts), 2) - len(cells))
            cells[column : column + len(texts)] = texts
            self.lines[own - 1] = _line(cells, self.delimiter)

    def clear(self, number: int, start: int, stop: int | None) -> None:
        """The cells of a row from one column up to another, or to its end."""
        cells = self.cells(number)
        cells[start:stop] = [""] * len(cells[start:stop])
        self.lines[number - 1] = _line([*cells, ""], self.delimiter)

    def content(self) -> bytes:
        """With the mark by which Excel knows UTF-8."""
        return codecs.BOM_UTF8 + "\n".join(self.lines).rstrip("\n").encode() + b"\n"


def as_text(cell: Cell, mark: str) -> str:
    """With any unit that a workbook's format shows beside the number."""
    if isinstance(cell, str):
        return cell
    number = f"{cell:.15g}".replace(".", mark)
    return f"{number} {cell.unit}" if isinstance(cell, Formatted) else number


def pasted(text: str) -> list[list[str]]:
    """Cells as a spreadsheet copies them. It quotes one of several lines, and leaves a ditto mark bare."""
    rows: list[list[str]] = [[]]
    for cell in _COPIED_CELL.finditer(re.sub(r"\r\n?", "\n", text).removesuffix("\n") + "\n"):
        rows[-1].append(cell["bare"] if cell["quoted"] is None else cell["quoted"].replace('""', '"'))
        if cell["end"] == "\n":
            rows.append([])
    return rows[:-1]
