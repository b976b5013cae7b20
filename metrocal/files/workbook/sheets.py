"""What the readers of the three kinds of workbook share: limits, and cells as they are shown."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from operator import eq, ge, gt, le, lt, ne

from metrocal import limits
from metrocal.files.grid import Cell, Grid, Row, is_comment
from metrocal.files.values import Formatted
from metrocal.units.numbers import tidy
from metrocal.units.reading import is_unit

REMEDY = "Copy the readings to a new workbook, or save them as CSV."
NOT_COMPUTED = "#NO VALUE"  # stands for a formula that was saved without its result
_MINUS = re.compile(r'(\[[^\]]*\])*[\\"]?[-−][" ]*[0#]')  # a format that writes one before positive numbers
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]$-]+)\]|(?<![_*])([°º][CF]?|[µμΩΩ²³])')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+(?:\.\d+)?)\]")
_HOLDS = {"<": lt, "<=": le, ">": gt, ">=": ge, "=": eq, "<>": ne}


@dataclass(frozen=True)
class Tab:
    """One sheet, which is read only when it is wanted."""

    name: str
    is_hidden: bool
    read: Callable[[], Grid]


class Size:
    """Counts the cells of a workbook's sheets. A small file can ask for any number of them."""

    def __init__(self) -> None:
        self._boxes: dict[str, int] = {}
        self._filled = 0

    def reach(self, sheet: str, rows: int, columns: int) -> None:
        """The sheet has something this far down and this far across."""
        limits.at_most(rows, limits.ROWS + 1000, "the number of rows", REMEDY)
        self._boxes[sheet] = max(self._boxes.get(sheet, 0), rows * columns)
        what = "the number of cells up to the last one in use, over all its sheets,"
        limits.at_most(sum(self._boxes.values()), limits.CELLS, what, REMEDY)

    def fill(self, cells: int) -> None:
        self._filled += cells
        limits.at_most(self._filled, limits.WORKBOOK_CELLS, "the number of cells in use", REMEDY)


@lru_cache(maxsize=256)
def _shown_by(section: str) -> tuple[int, str | None]:
    """The power of ten by which a format shifts a number, and the unit that it writes beside it."""
    literal = "".join("".join(parts) for parts in _LITERAL.findall(section)).strip()
    literal = "in" if literal in ('"', "″", "''") and "'" not in section.replace("''", "") else literal
    code = re.sub(r"\[[^\]]*\]|[_*].", "", _LITERAL.sub("", section)).strip()
    if "%" in code:
        return 2, f"%{literal}" if literal and is_unit(f"%{literal}") else "%"
    thousands = len(code) - len(code.rstrip(","))
    if thousands and literal in ("k", "K", "M", "mil"):  # 1.002k is 1002
        return 0, None
    follows = bool(re.match(r"(\[[^\]$]*\]|[_*].|[^\w\"])*?[0#]", section)) and any(map(str.isalpha, literal))
    return -3 * thousands, literal if literal.strip("-() ") and (follows or is_unit(literal)) else None


def _section(value: float, number_format: str) -> str:
    """The part of a format that shows this value, by its sign or by a condition such as [>=1000]."""
    sections = number_format.split(";")
    if not _CONDITION.search(number_format):
        place = 0 if value > 0 else 1  # a format's parts are for positive numbers, negative ones and zero
        if value == 0:
            place = 2
        return sections[0] if place >= len(sections) or sections[place] else ""
    for section in sections:
        condition = _CONDITION.search(section)
        if not condition or _HOLDS[condition[1]](value, float(condition[2])):
            return section
    return ""


def shown_number(value: float, number_format: str) -> Cell:
    """With all its digits, whatever the format rounds to. It is empty where the format shows nothing."""
    if not (section := _section(value, number_format or "General")):
        return ""
    shift, unit = _shown_by(section)
    number = float(Decimal(f"{value:.15g}").scaleb(shift)) if shift else float(value)
    if number > 0 and _MINUS.match(number_format):
        number = -number
    return number if unit is None else Formatted(number, unit)


@lru_cache(maxsize=4096)
def shown_text(text: str) -> str:
    limits.at_most(len(text), limits.CELL_CHARACTERS, "the length of a cell's text", REMEDY)
    return tidy(text.replace("\n", " ")).removeprefix("'")


def shown_time(moment: datetime.date | datetime.time | datetime.timedelta) -> str:
    if not isinstance(moment, datetime.timedelta):
        return str(moment)
    minutes, seconds = divmod(moment.total_seconds(), 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"


def add_row(grid: Grid, number: int, cells: Sequence[Cell]) -> None:
    used = [column for column, cell in enumerate(cells) if cell != ""]
    if not used:
        return
    limits.at_most(used[-1] + 1, limits.COLUMNS, f"row {number}: the number of columns", REMEDY)
    if len(used) == 1 and isinstance(text := cells[used[0]], str) and is_comment(text):
        grid.comments[number] = text
    else:
        grid.rows.append(Row(number, cells[: used[-1] + 1]))
