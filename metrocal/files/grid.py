"""Delimited text as rows of cells, before anything is known of headers or numbers."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from metrocal import limits
from metrocal.errors import InputError
from metrocal.files.areas import Area
from metrocal.files.values import CLOCK, DATE, is_moment, without_unit
from metrocal.messages import Notice
from metrocal.units.numbers import is_number, tidy
from metrocal.units.reading import is_unit

Cell = str | float
DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
ERROR_VALUE = re.compile(
    r"#(DIV|N/|NA\b|VAL|REF|NUM|NÚM|NAME|NOME|NULL|NULO|NO VALUE|SPILL|CALC|##+$)|Err(?:o|or)?: ?\d{3}$", re.I
)
_COMMENT = re.compile(r"""\s*["']?(#|//|%(?!\s?[RU][HR]\b))""")
_FEWEST_SAMPLES, _MOST_CHANNELS = 100, 10  # of a recording that runs along its lines
_COMMAS_AND_SPACES = re.compile(r"[-+]?\d+,\d+( +[-+]?\d+,\d+)+")  # "1,5 100,0" holds no 5 100
_A_SUM = re.compile(r"[^+,;]*[^+,;eE](?:\+[^+,;]+)+")
_WORDY_TIME = re.compile(r"[\w ./-]{0,20}\d:\d\d(:\d\d(\.\d+)?)?( ?[ap]\.? ?m\.?)?", re.I)  # 31-Jan-2026 10:00
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')


class Row(NamedTuple):
    number: int
    cells: Sequence[Cell]


@dataclass
class Grid:
    """`comments` are lines by number, kept since the last one above the data may be its header."""

    rows: list[Row]
    comments: dict[int, str] = field(default_factory=dict)
    delimiter: str | None = None
    decimal: str | None = None
    header: int | None = None
    sheet: str | None = None
    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    notices: list[Notice] = field(default_factory=list)


def cell_at(row: Row, column: int) -> Cell:
    return row.cells[column] if column < len(row.cells) else ""


def column_of(rows: Sequence[Row], column: int) -> list[Cell]:
    """As `cell_at` for each row, without the cost of a call in a long recording."""
    return [row.cells[column] if column < len(row.cells) else "" for row in rows]


def looks_numeric(cell: Cell) -> bool:
    return isinstance(cell, float) or (len(cell) < 400 and is_number(cell))


def holds_a_number(cell: Cell) -> bool:
    """With or without a unit."""
    return looks_numeric(without_unit(cell)[0])


def is_comment(line: str) -> bool:
    if not _COMMENT.match(line):
        return False
    first, *others = (cell.strip(" \"'") for cell in re.split(r"[;,\t]", line[:1000]))
    is_a_row_of_units = bool(others) and all(is_unit(cell) for cell in (first, *others) if cell)
    return not (ERROR_VALUE.match(first) or is_a_row_of_units)


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        cells = [quoted or bare for quoted, bare in _WORD.findall(line)]
    elif line.count('"') < 2:
        cells = line.split(delimiter)
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    if line.isascii() and "\n" not in line and "'" not in line and "=" not in line:
        return list(map(str.strip, cells))
    # A spreadsheet keeps a number as text with a leading apostrophe, or as ="1.5".
    return [re.sub(r"""^'(.*?)'?$|^="(.*)"$""", r"\1\2", tidy(cell.replace("\n", " "))) for cell in cells]


def commented_cells(line: str, delimiter: str | None) -> list[str]:
    """Those of a row that was made a comment."""
    return split(line.lstrip("#%/ "), delimiter or "\t")


def _quotes_readings(lines: Sequence[str]) -> bool:
    """Whether the quote that the first line opens would take in a whole row, as between two ditto marks."""
    before, _, opened = lines[0].rpartition('"')
    inside = "\n".join([opened, *lines[1:]]).partition('"')[0]
    delimiter = before[-1:] or opened[:1]
    if delimiter not in (",", ";", "\t") or inside.count(delimiter) < lines[0].count(delimiter):
        return False
    return any(looks_numeric(cell.strip()) for cell in re.split(f"[{delimiter}\n]", inside))


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Lines by number. A quoted cell may run over a few, but a stray quote must not swallow the readings."""
    lines, at = text.split("\n"), 0
    while at < len(lines):
        taken = 1
        if '"' in lines[at] and lines[at].count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', lines[at][-1000:]):
            for extra in range(1, 6):
                if "".join(lines[at : at + extra + 1]).count('"') % 2 == 0:
                    taken = 1 if _quotes_readings(lines[at : at + extra + 1]) else extra + 1
                    break
        yield at + 1, lines[at] if taken == 1 else "\n".join(lines[at : at + taken])
        at += taken


def _has_commas_before_tabs(lines: Sequence[str]) -> bool:
    return sum(0 < line.count(",\t") == line.strip().count("\t") for line in lines) > len(lines) / 2


def _delimiter(lines: list[str]) -> str:
    """The delimiter that makes the most cells numbers, and leaves the fewest with stray digits."""
    sample = [line[:5000] for line in (lines if len(lines) <= 300 else lines[:200] + lines[-100:])]

    def score(delimiter: str) -> float:
        total = 0.0
        for line in sample:
            cells = split(line, delimiter)
            total += 0.1 * (len(cells) > 1 and all(map(is_moment, cells)))
            cells = [cell for cell in cells if not (is_moment(cell) or _WORDY_TIME.fullmatch(cell))]
            total -= 2 * cells.count("+")  # "200 + 100" is one cell, which names the pieces of a load
            cells = ["0" if _A_SUM.fullmatch(cell) else cell for cell in cells]
            numbers = sum(looks_numeric(without_unit(cell)[0]) for cell in cells)
            if numbers and (len(split(line, delimiter)) > 1 or delimiter == "\t"):
                total += numbers - sum(
                    cell[:1].isdigit() and not looks_numeric(without_unit(cell)[0]) for cell in cells
                )
        return total

    # Tabs and semicolons are never part of a number, so their presence decides by itself.
    data = [line for line in sample if re.match(r"""[\s"'=;|]*[-+−]?[.,]?\d""", line)] or sample
    if _has_commas_before_tabs(data) and all(line.count(",") == line.count(",\t") for line in data):
        return ","
    for certain in ";\t|":
        if sum(certain in line.strip() for line in data) > len(data) / 2:
            return certain
    has_spaces = any(" " in line.strip() for line in data)  # the numbers in a header alone prove nothing
    best = max("\t, " if has_spaces else "\t,", key=score)
    if best == "," and all(_COMMAS_AND_SPACES.fullmatch(line.strip()) for line in data):
        return " "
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


def _cells(number: int, line: str, delimiter: str) -> list[str]:
    if len(line) > limits.COLUMNS:
        line = line.rstrip(delimiter)
        count = len(line.split(maxsplit=limits.COLUMNS)) if delimiter == " " else line.count(delimiter) + 1
        limits.at_most(count, limits.COLUMNS, f"row {number}: the number of columns", "Remove the unused ones.")
    cells = split(line, delimiter)
    if len(line) > limits.CELL_CHARACTERS:
        longest = max(map(len, cells))
        limits.at_most(longest, limits.CELL_CHARACTERS, f"row {number}: the length of a cell", "Shorten it.")
    return cells


def _along_lines(lines: Sequence[tuple[int, str]], delimiter: str) -> list[Row]:
    """A recording that has each channel on one line, as columns. Its rows are then its samples."""
    if not 0 < len(lines) <= _MOST_CHANNELS or lines[-1][1].count(delimiter) < _FEWEST_SAMPLES:
        return []
    limits.at_most(lines[-1][1].count(delimiter), limits.ROWS, "the number of samples", "Split the file.")
    channels = [split(line.rstrip(delimiter), delimiter) for _, line in lines]
    if len(channels) == 2 and len(channels[0]) == 1:  # its name is on a line of its own
        channels = [[*channels[0], *channels[1]]]
    are_samples = all(looks_numeric(cell) for channel in channels for cell in channel[1:_FEWEST_SAMPLES])
    if not are_samples or len({len(channel) for channel in channels}) > 1 or len(channels[0]) < _FEWEST_SAMPLES:
        return []
    if len(channels) > 1 and len(channels[0]) <= limits.COLUMNS and looks_numeric(channels[0][0]):
        return []  # these may as well be a few rows of many columns
    return [Row(number, cells) for number, cells in enumerate(zip(*channels, strict=True), 1)]


def _join_dates_and_times(rows: list[Row]) -> None:
    """Between spaces, a date and a time under one name are one cell."""
    first = next((index for index, row in enumerate(rows) if DATE.fullmatch(str(row.cells[0]))), 0)
    names = [cell for cell in rows[first - 1].cells if str(cell)[:1] not in "[("] if first else []
    if not names or len(names) != len(rows[first].cells) - 1:
        return
    for index, (number, cells) in enumerate(rows[first:], first):
        if len(cells) > 1 and DATE.fullmatch(str(cells[0])) and CLOCK.fullmatch(str(cells[1])):
            rows[index] = Row(number, [f"{cells[0]} {cells[1]}", *cells[2:]])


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
    if not delimiter and decimal == "," and all(looks_numeric(tidy(line)) for _, line in kept[1:300] or kept):
        delimiter = "\t"
    grid.delimiter = delimiter or _delimiter([line for _, line in kept])
    cells = sum(line.count(grid.delimiter) + 1 for _, line in kept) if grid.delimiter != " " else 0
    limits.at_most(cells, limits.CELLS, "the number of cells", "Split the file.")
    if grid.delimiter == "\t" and _has_commas_before_tabs([line for _, line in kept[:300]]):
        kept = [(number, line.replace(",\t", "\t")) for number, line in kept]
    if rows := _along_lines(kept, grid.delimiter):
        return Grid(rows, delimiter=grid.delimiter)
    for number, line in kept:
        if any(cells_of_row := _cells(number, line, grid.delimiter)):
            grid.rows.append(Row(number, cells_of_row))
    if grid.delimiter == " ":
        _join_dates_and_times(grid.rows)
    return grid
