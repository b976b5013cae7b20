"""`read_table`: any table of readings, for use from Python."""

from collections.abc import Mapping
from dataclasses import dataclass

from metrocal import limits
from metrocal.errors import one_of
from metrocal.files.cells import Cells
from metrocal.files.options import TableOptions
from metrocal.files.parsing import parse_cells
from metrocal.messages import Notice
from metrocal.storage import StrPath, read_bytes
from metrocal.units.measure import as_unit
from metrocal.units.printing import Report, Reported
from metrocal.units.quantity import Quantity, make_quantity
from metrocal.units.unit import ONE, Unit


@dataclass(frozen=True, repr=False, eq=False)
class Table(Reported):
    """The columns of a table, as `read_table` gives them.

    `table[column]` is a Quantity. A column goes by its name, in any case and with or without accents, or by its
    position from 1.

    Examples:
        >>> table = mc.read_table("examples/manovacuometer/readings.csv")
        >>> float(table["Reference"].to("kPa").magnitude[0])
        4.0
    """

    _cells: Cells
    _units: Mapping[int, Unit]
    _notices: tuple[Notice, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        """A column with no name has its position."""
        return self._cells.names

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What the file has beside the table, or was left out of it."""
        return (*self._cells.warnings, *self._notices)

    def __len__(self) -> int:
        return len(self._cells.rows)

    def __getitem__(self, column: str | int) -> Quantity:
        index = self._cells.index(column)
        unit = self._cells.unit(index, self._units.get(index))
        return make_quantity(self._cells.numbers(index, unit=unit), unit or ONE)

    def text(self, column: str | int) -> list[str]:
        """A column of words.

        Args:
            column: Its name, or its position from 1.

        Returns:
            The text of each cell.
        """
        return self._cells.text(self._cells.index(column))

    def report(self) -> Report:
        units = [heading.unit for heading in self._cells.layout.headings]
        header = [f"{name} [{unit}]" if unit else name for name, unit in zip(self.names, units, strict=True)]
        columns = [self._cells.text(index)[:20] for index in range(len(header))]
        return Report(
            [f"{self._cells.source}: {len(self)} rows"],
            header,
            list(zip(*columns, strict=True)),
            [f"Warning, {warning}" for warning in self.warnings],
        )


def parse_table(
    data: bytes, source: str, options: TableOptions, units: Mapping[str | int, object], empty: str
) -> Table:
    one_of("treatment of empty cells", empty, ("refuse", "skip"))
    cells, notices = parse_cells(data, source, options), list[Notice]()
    stated = {cells.index(column): as_unit(unit) for column, unit in units.items()}
    if empty == "skip":
        cells, notices = cells.without_gaps(cells.mostly_numeric)
    notices += [notice for index, unit in stated.items() for notice in cells.overriding(index, unit)]
    return Table(cells, stated, tuple(notices))


def read_table(
    path: StrPath,
    *,
    sheet: str | int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    range: str | None = None,
    header: int | bool | None = None,
    first_row: int | None = None,
    last_row: int | None = None,
    hidden: str | None = None,
    empty: str = "refuse",
    units: Mapping[str | int, object] | None = None,
) -> Table:
    """Read a table from text, a workbook or a LabVIEW file. A setting is needed only where the file leaves a
    doubt.

    Args:
        path: The file.
        sheet: A workbook's sheet, by name or position.
        delimiter: Such as "semicolon" or "tab".
        decimal: "." or ",".
        encoding: "ms-dos", "macintosh" or a code page such as "cp1250".
        range: One of several tables, by its cells, such as "B4:H12".
        header: The number of the header's row, or False for none.
        first_row: One of several tables, by its first row.
        last_row: The last row of readings.
        hidden: "use" or "skip", for a workbook's hidden rows and columns.
        empty: "refuse"; or "skip", to leave out each row that has a gap in a column of numbers.
        units: The units of columns, by their names.

    Returns:
        A `Table`.

    Examples:
        >>> len(mc.read_table("examples/manovacuometer/readings.csv"))
        10
    """
    options = TableOptions(sheet, delimiter, decimal, encoding, range, header, first_row, last_row, hidden)
    return parse_table(read_bytes(path, limits.TABLE_BYTES), str(path), options, units or {}, empty)
