"""`read_table`: any table of readings, for use from Python."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from metrocal import limits
from metrocal.files.cells import Cells, parse_cells
from metrocal.messages import Notice
from metrocal.storage import StrPath, read_bytes
from metrocal.units.printing import Report, Reported
from metrocal.units.quantity import Quantity, make_quantity
from metrocal.units.unit import ONE, Unit


@dataclass(frozen=True, repr=False, eq=False)
class Table(Reported):
    """Columns by name, in any case and with or without accents, or by position from 1.

    `table[name]` is a Quantity.
    """

    _cells: Cells
    _units: Mapping[int, Unit | str]

    @property
    def names(self) -> tuple[str, ...]:
        """A column with no name has its position."""
        return self._cells.names

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """The rows among or below the readings that were not read."""
        return self._cells.warnings

    def __len__(self) -> int:
        return len(self._cells.rows)

    def __getitem__(self, column: str | int) -> Quantity:
        index = self._cells.index(column)
        return make_quantity(self._cells.numbers(index), self._cells.unit(index, self._units.get(index)) or ONE)

    def text(self, column: str | int) -> list[str]:
        return self._cells.text(self._cells.index(column))

    def _report(self) -> Report:
        units = [heading.unit for heading in self._cells.layout.headings]
        header = [f"{name} [{unit}]" if unit else name for name, unit in zip(self.names, units, strict=True)]
        columns = [self._cells.text(index)[:20] for index in range(len(header))]
        return Report(
            [f"{self._cells.source}: {len(self)} rows"],
            header,
            list(zip(*columns, strict=True)),
            [f"Warning, {warning}" for warning in self.warnings],
        )


def parse_table(data: bytes, source: str, *, units: Mapping[Any, Any] | None = None, **settings: Any) -> Table:
    """`settings` are those of `parse_cells`."""
    cells = parse_cells(data, source, **settings)
    return Table(cells, {cells.index(column): unit for column, unit in (units or {}).items()})


def read_table(
    path: StrPath,
    *,
    sheet: str | int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | bool | None = None,
    last_row: int | None = None,
    units: Mapping[Any, Any] | None = None,
) -> Table:
    """Read text, a workbook or a LabVIEW file. The settings are needed only where the file leaves a doubt.

    `header` is the number of the header's row, or False. `units` maps columns that have no unit to theirs.
    """
    data = read_bytes(path, limits.TABLE_BYTES)
    return parse_table(
        data,
        str(path),
        sheet=sheet,
        delimiter=delimiter,
        decimal=decimal,
        header=header,
        last_row=last_row,
        units=units,
    )
