"""Workbooks (xlsx, xls and ods) as rows of cells, the way that their user sees them."""

import io
import zipfile
from collections.abc import Sequence
from itertools import pairwise

from metrocal import limits
from metrocal.errors import InputError, nearest, quoted
from metrocal.files.grid import Grid, looks_numeric
from metrocal.files.values import without_unit
from metrocal.files.workbook.sheets import REMEDY, Tab
from metrocal.messages import Message, Notice


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _tabs(data: bytes) -> list[Tab]:
    if not data.startswith(b"PK"):
        from metrocal.files.workbook import xls

        return xls.tabs(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    unpacked = sum(part.file_size for part in archive.infolist())
    limits.at_most(unpacked, limits.UNPACKED_BYTES, "its unpacked size in bytes", REMEDY)
    if "content.xml" in archive.namelist():
        from metrocal.files.workbook import ods

        return ods.tabs(archive)
    from metrocal.files.workbook import xlsx

    return xlsx.tabs(data, archive)


def _named(tabs: Sequence[Tab], wanted: str | int) -> Grid:
    by_name = {tab.name.casefold(): tab for tab in tabs} | {tab.name: tab for tab in tabs}
    by_place = {str(place): tab for place, tab in enumerate(tabs, 1)}.get(str(wanted))
    found = None if isinstance(wanted, int) else by_name.get(wanted) or by_name.get(wanted.casefold())
    if found is None and by_place is not None and any(tab.is_hidden for tab in tabs[: int(wanted)]):
        raise InputError(
            f"it has hidden sheets, so sheet {wanted} can be either of two. Give the sheet's name."
        )
    if (tab := found or by_place) is None:
        raise InputError(f"there is no sheet {quoted(wanted)}. {nearest(str(wanted), [t.name for t in tabs])}")
    grid = tab.read()
    if tab.is_hidden:
        text = Message("The sheet {sheet} is hidden, and is read.", sheet=quoted(tab.name))
        grid.notices.append(Notice("hidden-cells", text))
    return grid


def _has_numbers(grid: Grid) -> bool:
    rows = (row.cells for row in grid.rows[:500])
    return sum(any(looks_numeric(without_unit(cell)[0]) for cell in cells) for cells in rows) > 1


def _goes_on(grid: Grid, main: Grid) -> bool:
    """Whether a sheet has a reading under a header that the main one has too."""
    headers = [row.cells for row in main.rows[:50] if not any(map(looks_numeric, row.cells))]
    return grid is not main and any(
        above.cells in headers and sum(map(looks_numeric, row.cells)) > 1
        for above, row in pairwise(grid.rows[:50])
    )


def _only_filled(tabs: Sequence[Tab]) -> Grid:
    grids = [tab.read() for tab in tabs if not tab.is_hidden]
    filled = list(filter(_has_numbers, grids)) or [grid for grid in grids if grid.rows][:1]
    filled += [grid for grid in grids if len(filled) == 1 and _goes_on(grid, filled[0])]
    if len(filled) > 1:
        names = ", ".join(quoted(grid.sheet) for grid in filled)
        raise InputError(f"several sheets hold numbers: {names}. Name one with sheet.")
    hidden = [tab.name for tab in tabs if tab.is_hidden]
    if hidden and not (filled and any(looks_numeric(cell) for row in filled[0].rows for cell in row.cells)):
        raise InputError(
            f"no visible sheet has numbers, and {quoted(hidden[0])} is hidden. Name it with sheet."
        )
    return filled[0] if filled else Grid([])


def read_workbook(data: bytes, sheet: str | int | None) -> Grid:
    """A hidden sheet is read only by its name."""
    try:
        tabs = _tabs(data)
        return _only_filled(tabs) if sheet is None else _named(tabs, sheet)
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:  # the readers raise whatever a damaged file happens to cause
        raise InputError(
            f"this workbook cannot be opened ({quoted(error)}). Remove any password, and save it again as xlsx."
        ) from None


def sheet_names(data: bytes) -> list[str]:
    """None for a workbook that cannot be opened; `read_workbook` says why."""
    try:
        return [tab.name for tab in _tabs(data)]
    except Exception:
        return []
