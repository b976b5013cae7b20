"""Opening a job's tables, and picking a section's rows."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from metrocal import limits
from metrocal.bench.sheet import Context, Sheet
from metrocal.bench.site import Site
from metrocal.errors import InputError, nearest, quoted
from metrocal.files.cells import Cells, parse_cells
from metrocal.files.grid import Cell
from metrocal.files.job import CellValue, TableFile
from metrocal.files.names import unspaced
from metrocal.units.numbers import with_mark


def _is_value(cell: Cell, value: CellValue, *, any_case: bool) -> bool:
    text = cell if isinstance(cell, str) else f"{cell:.15g}"
    if isinstance(value, str):
        written, wanted = unspaced(text), unspaced(value)
        return written == wanted or (any_case and written.casefold() == wanted.casefold())
    return any(with_mark(text, mark) == value for mark in ".,")


def _picked(cells: Cells, where: Mapping[str, Sequence[CellValue]]) -> Cells:
    keep = np.ones(len(cells.rows), dtype=bool)
    for column, values in where.items():
        index = cells.index(column)
        found, matches = cells.cells(index), np.zeros(len(keep), dtype=bool)
        for value in values:
            own = np.array([_is_value(cell, value, any_case=False) for cell in found])
            if not own.any():
                own = np.array([_is_value(cell, value, any_case=True) for cell in found])
            if not own.any():
                known = dict.fromkeys(cells.text(index))
                raise InputError(
                    f"no row has {quoted(value)} under {quoted(column)}. {nearest(str(value), known)}"
                )
            matches |= own
        keep &= matches
    if not keep.any():
        raise InputError("no row has all of these values. Correct them, or remove the section.")
    return replace(cells, rows=[row for row, kept in zip(cells.rows, keep, strict=True) if kept])


@dataclass(frozen=True)
class Reader:
    """Opens the tables of one section. `parsed` is shared by the sections, so that a file is parsed once."""

    site: Site
    context: Context
    where: Mapping[str, Sequence[CellValue]]
    parsed: dict[object, Cells]

    def open(
        self,
        settings: TableFile,
        site: Site,
        roles: Collection[str],
        names: Mapping[str, Sequence[str]],
        *,
        is_own: bool = True,
    ) -> Sheet:
        """`is_own` is true of the section's readings, whose rows its `where` picks."""
        file, data = (site.at("file") if roles else site).read(settings.file, limits.TABLE_BYTES)
        options = (settings.sheet, settings.delimiter, settings.decimal, settings.header, settings.last_row)
        if (key := (file, *map(repr, options))) not in self.parsed:
            self.parsed[key] = parse_cells(
                data,
                site.sources.shown(file),
                sheet=settings.sheet,
                delimiter=settings.delimiter,
                decimal=settings.decimal,
                header=settings.header,
                last_row=settings.last_row,
            ).with_titles()
        cells, picked_by = self.parsed[key], []
        if is_own and self.where:
            with self.site.at("sections", 0, "where").naming():
                cells, picked_by = _picked(cells, self.where), [cells.index(column) for column in self.where]
        return Sheet(self.context, file, cells, settings, site, roles, names, picked_by)
