"""Opening a job's tables, and picking a section's rows."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from metrocal import limits
from metrocal.bench.roles import NAMES, NOTES, TRAITS
from metrocal.bench.sheet import Context, Sheet
from metrocal.bench.site import Site
from metrocal.errors import InputError, nearest, quoted
from metrocal.files.cells import Cells
from metrocal.files.grid import Cell, looks_numeric
from metrocal.files.job import CellValue, TableFile
from metrocal.files.names import fold, unspaced
from metrocal.files.parsing import parse_cells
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


def _is_written_once(cells: Cells, index: int) -> bool:
    """Whether a column has each of its labels only on the first of its rows, as merged cells are saved."""
    name = fold(cells.names[index])
    is_a_label = any(re.fullmatch(NAMES[role][0], name) for role in ("point", "cycle")) or re.fullmatch(
        TRAITS, name
    )
    if index in cells.layout.numeric and not is_a_label:
        return False
    texts = cells.text(index)
    said = list(filter(None, texts))
    if not (texts[0] and 1 < len(said) < len(texts)) or re.fullmatch(f"{NOTES}|{NAMES['pieces'][0]}", name):
        return False
    is_text = not any(map(looks_numeric, said))
    return bool(is_a_label) or (is_text and all(first != second for first, second in pairwise(said)))


@dataclass(frozen=True)
class Reader:
    """Opens the tables of one section. `parsed` is shared by the sections, so that a file is parsed once."""

    site: Site
    context: Context
    where: Mapping[str, Sequence[CellValue]]
    parsed: dict[object, Cells]
    opened: list[Sheet]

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
        if (key := (file, repr(settings.options))) not in self.parsed:
            cells = parse_cells(data, site.sources.shown(file), settings.options, takes_titles=True)
            as_written = cells.with_left_out()
            labels = [index for index in range(len(cells.names)) if _is_written_once(as_written, index)]
            self.parsed[key] = cells.filled_down(labels) if labels else cells
        cells, picked_by = self.parsed[key], []
        if is_own and self.where:
            with self.site.at("sections", 0, "where").naming():
                cells, picked_by = _picked(cells, self.where), [cells.index(column) for column in self.where]
        self.opened.append(sheet := Sheet(self.context, file, cells, settings, site, roles, names, picked_by))
        return sheet
