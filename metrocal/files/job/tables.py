"""How a job names a table, and says how to read it."""

from dataclasses import fields
from typing import Annotated, Literal

from pydantic import BeforeValidator

from metrocal.files.fields import (
    Keys,
    UnitName,
    listed,
)
from metrocal.files.options import TableOptions

Column = str | int
CellValue = str | int | float


class TableFile(Keys):
    file: str
    sheet: Column | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    """Of text that is neither Unicode nor Windows-1252: "ms-dos", "macintosh" or a code page."""
    range: str | None = None
    """The cells of one of several tables, such as "B4:H12"."""
    header: bool | int | None = None
    """The number of the header's row, or false."""
    first_row: int | None = None
    last_row: int | None = None
    leave_out: Annotated[list[int], BeforeValidator(listed, list[int] | int)] = []
    """The numbers of rows that are not to be read. The certificate lists them."""
    hidden: Literal["use", "skip"] | None = None
    """What to do with a workbook's hidden rows and columns."""
    columns: dict[str, Annotated[list[Column], BeforeValidator(listed, list[Column] | Column)]] = {}
    """The name or position of the column, or columns, for each role."""
    units: dict[str, UnitName] = {}
    """The unit for each role or column in place of any in the file."""
    empty: Literal["refuse", "skip"] = "refuse"

    @property
    def options(self) -> TableOptions:
        return TableOptions(**{field.name: getattr(self, field.name) for field in fields(TableOptions)})
