"""Rectangles of cells, as a spreadsheet names them: B4:H12."""

import re
from typing import NamedTuple

from metrocal import limits
from metrocal.errors import InputError, quoted

_AREA = re.compile(r"([A-Z]{1,3})(\d{0,7}):([A-Z]{1,3})(\d{0,7})")


def column_index(letters: str) -> int:
    """From 0, which is A."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def column_letters(index: int) -> str:
    earlier, last = divmod(index, 26)
    return (column_letters(earlier - 1) if earlier else "") + chr(65 + last)


def lettered_column(name: str) -> int | None:
    """The index of a column that is named by its letter on the sheet, as "F:F"."""
    match = re.fullmatch(r"([A-Z]{1,3}):\1", name.strip())
    return column_index(match[1]) if match else None


def lettered_name(index: int) -> str:
    return f"{column_letters(index)}:{column_letters(index)}"


class Area(NamedTuple):
    """Rows go by their numbers, from 1, and columns by their indices, from 0. Both ends are within it."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{column_letters(self.left)}{self.top}:{column_letters(self.right)}{self.bottom}"

    def has_row(self, number: int) -> bool:
        return self.top <= number <= self.bottom

    def has_column(self, index: int) -> bool:
        return self.left <= index <= self.right


def read_area(text: str) -> Area:
    """With no numbers, as in B:H, it has all the rows."""
    match = _AREA.fullmatch(re.sub(r"[$ ]", "", str(text)).upper())
    if match is None:
        raise InputError(f'{quoted(text)} is not a range of cells. Write it as "B4:H12".')
    left, top, right, bottom = match.groups()
    area = Area(int(top or 1), column_index(left), int(bottom or 2 * limits.ROWS), column_index(right))
    if not (0 < area.top <= area.bottom and area.left <= area.right):
        raise InputError(f"{quoted(text)} does not start at its top left cell. Write that one first.")
    return area
