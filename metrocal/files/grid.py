"""Delimited text as rows of cells, before anything is known of headers or numbers."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from metrocal import limits
from metrocal.errors import InputError
from metrocal.units.numbers import is_number, tidy

Cell = str | float
DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
ERROR_VALUE = re.compile(r"#(DIV|N/|NA\b|VAL|REF|NUM|NÚM|NAME|NOME|NULL|NULO|SPILL|CALC|##+$)|Err:\d", re.I)
_COMMENT = re.compile(r"""\s*["']?(#|//|%(?!\s?[RU][HR]\b))""")
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')


class Row(NamedTuple):
    number: int
    cells: Sequence[Any]


@dataclass
class Grid:
    """`comments` are lines by number, kept since the last one above the data may be its header."""

    rows: list[Row]
    comments: dict[int, str] = field(default_factory=dict)
    delimiter: str | None = None
    decimal: str | None = None
    header: int | None = None
    sheet: str | None = None


def cell_at(row: Row, column: int) -> Cell:
    return row.cells[column] if column < len(row.cells) else ""


def looks_numeric(cell: Cell) -> bool:
    return isinstance(cell, float) or (len(cell) < 400 and is_number(cell))


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line)) and not ERROR_VALUE.match(re.split(r"[;,\t]", line.strip(" \"'"))[0])


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        cells = [quoted or bare for quoted, bare in _WORD.findall(line)]
    elif '"' not in line:
        cells = line.split(delimiter)
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    if line.isascii() and "\n" not in line and "'" not in line and "=" not in line:
        return [cell.strip() for cell in cells]
    # A spreadsheet keeps a number as text with a leading apostrophe, or as ="1.5".
    return [re.sub(r"""^'(.*?)'?$|^="(.*)"$""", r"\1\2", tidy(cell.replace("\n", " "))) for cell in cells]


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Lines by number. A quoted cell may run over a few, but a stray quote must not swallow the readings."""
    lines, at = text.split("\n"), 0
    while at < len(lines):
        taken = 1
        if '"' in lines[at] and lines[at].count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', lines[at][-1000:]):
            for extra in range(1, 6):
                if "".join(lines[at : at + extra + 1]).count('"') % 2 == 0:
                    taken = extra + 1
                    break
        yield at + 1, lines[at] if taken == 1 else "\n".join(lines[at : at + taken])
        at += taken


def _delimiter(lines: list[str]) -> str:
    """The delimiter that makes the most cells numbers, and leaves the fewest with stray digits."""
    sample = [line[:5000] for line in (lines if len(lines) <= 300 else lines[:200] + lines[-100:])]

    def score(delimiter: str) -> float:
        total = 0.0
        for line in sample:
            cells = split(line, delimiter)
            numbers = sum(map(looks_numeric, cells))
            if numbers and (len(cells) > 1 or delimiter == "\t"):
                total += numbers - sum(cell[:1].isdigit() and not looks_numeric(cell) for cell in cells)
        return total

    # Tabs and semicolons are never part of a number, so their presence decides by itself.
    data = [line for line in sample if re.match(r"""[\s"'=;|]*[-+−]?[.,]?\d""", line)] or sample
    for certain in ";\t|":
        if sum(certain in line.strip() for line in data) > len(data) / 2:
            return certain
    best = max("\t, ", key=score)
    if best == "," and all(re.fullmatch(r"\s*[-+−]?[\d.]+(,\d+([eE][-+]?\d+)?)?\s*", line) for line in data):
        headers = sample[: sample.index(data[0])] if data else []
        whole = all(looks_numeric(tidy(line)) for line in data)
        if whole and headers and "," not in headers[-1]:
            return "\t"
        if whole and not headers:
            raise InputError(
                "its commas can be decimal marks in one column, or can part two columns. "
                'Set decimal = "," or delimiter = ",".'
            )
    return best


def read_text(text: str, delimiter: str | None, decimal: str | None) -> Grid:
    limits.at_most(text.count("\n"), limits.ROWS + 1000, "the number of rows", "Split the file.")
    limits.at_most(max(map(text.count, ",;\t| ")), limits.CELLS * 2, "the number of cells", "Split the file.")
    if declared := re.match(r'"?sep=(\\t|.)"?[,;\t]*(?=\n)', text, re.I):
        delimiter, text = delimiter or declared[1].replace("\\t", "\t"), text[declared.end() :]
    grid, kept = Grid([]), []
    for number, line in _lines(text):
        if not line[:1].isdigit() and is_comment(line):
            grid.comments[number] = line.strip()
        elif line.strip():
            kept.append((number, line))
    if not delimiter and decimal == "," and all(looks_numeric(tidy(line)) for _, line in kept[1:300]):
        delimiter = "\t"
    grid.delimiter = delimiter or _delimiter([line for _, line in kept])
    for number, line in kept:
        if len(line) > limits.COLUMNS and grid.delimiter != " ":
            line = line.rstrip(grid.delimiter)
            limits.at_most(
                line.count(grid.delimiter) + 1,
                limits.COLUMNS,
                f"row {number}: the number of columns",
                "Remove the unused ones.",
            )
        cells = split(line, grid.delimiter)
        limits.at_most(len(cells), limits.COLUMNS, "the number of columns", "Remove the unused ones.")
        if any(cells):
            grid.rows.append(Row(number, cells))
    return grid
