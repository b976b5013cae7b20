"""The settings that say how a table's file is read. Each is needed only where the file leaves a doubt."""

from collections.abc import Sequence
from dataclasses import dataclass

from metrocal.errors import InputError, located, one_of, quoted
from metrocal.files.areas import Area, read_area
from metrocal.files.grid import DELIMITERS
from metrocal.units.measure import count


@dataclass(frozen=True)
class TableOptions:
    """`header` is its row's number, False for none, or None or True to find it. `hidden` is "use" or "skip"."""

    sheet: str | int | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    range: str | None = None
    header: int | bool | None = None
    first_row: int | None = None
    last_row: int | None = None
    hidden: str | None = None
    leave_out: Sequence[int] = ()

    def check(self) -> None:
        if self.delimiter is not None and self.delimiter not in DELIMITERS.values():
            one_of("delimiter", self.delimiter, DELIMITERS)
        if self.decimal not in (None, ".", ","):
            raise InputError(f'decimal: {quoted(self.decimal)} is no decimal mark. Give "." or ",".')
        if self.hidden is not None:
            one_of("use of hidden cells", self.hidden, ("use", "skip"))
        header = None if isinstance(self.header, bool) else self.header
        for name, number in (("header", header), ("first_row", self.first_row), ("last_row", self.last_row)):
            if number is not None:
                count(number, name)
        if self.range is not None and (self.first_row or self.last_row):
            raise InputError("range gives the rows, and so does first_row or last_row. Keep one of them.")

    @property
    def delimiter_character(self) -> str | None:
        return DELIMITERS.get(self.delimiter or "", self.delimiter)

    @property
    def area(self) -> Area | None:
        with located("range"):
            return None if self.range is None else read_area(self.range)
