"""`read_table`: any table of readings, for use from Python."""

from collections.abc import Mapping
from dataclasses import dataclass

from metrocal import limits
from metrocal.errors import one_of
from metrocal.files.cells import Cells, parse_cells
from metrocal.files.options import TableOptions
from metrocal.messages import Notice
from metrocal.storage import StrPath, read_bytes
from metrocal.units.measure import as_unit
from metrocal.units.printing import Report, Reported
from metrocal.units.quantity import Quantity, make_quantity
from metrocal.units.unit import ONE, Unit


@dataclass(frozen=True, repr=False, eq=False)
class Table(Reported):
    """Columns by name, in any case and with or without accents, or by position from 1.

    `table[name]` is a Quantity.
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
    """Read text, a workbook or a LabVIEW file. The settings are needed only where the file leaves a doubt.

    `range`, such as "B4:H12", or `first_row` picks one of several tables. `header` is the number of the
    header's row, or False. `hidden` is "use" or "skip". `empty="skip"` leaves out each row that has a gap in
    a column of numbers. `units` maps columns to their units.
    """
    options = TableOptions(sheet, delimiter, decimal, encoding, range, header, first_row, last_row, hidden)
    return parse_table(read_bytes(path, limits.TABLE_BYTES), str(path), options, units or {}, empty)
