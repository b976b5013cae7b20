"""Direct and alternating current. VDC and VAC are both read as the volt, but they are never one point."""

import re
from collections.abc import Sequence

from metrocal.bench.readings import Point
from metrocal.bench.sheet import Sheet
from metrocal.bench.traits import Trait, group_names
from metrocal.errors import quoted

_AFTER_A_UNIT = re.compile(r"[VAWΩv][ _]?\(?((?i:DC|CC|AC|CA|T?RMS))\b")


def _current(text: str | None) -> str:
    """As it is written after a unit, or empty."""
    found = _AFTER_A_UNIT.search(text or "")
    return found[1].upper() if found else ""


def _is_direct(current: str) -> bool:
    return current in ("DC", "CC")


def current_trait(sheet: Sheet, others: Sequence[Trait]) -> Trait | None:
    """The rows' kinds of current, where their units have several and `others` do not tell them apart."""
    names = group_names(list(others), len(sheet.cells.rows))
    for column in sheet.with_role("unit", "indication", "reference"):
        written = [_current(text) for text in sheet.cells.text(column)]
        spelling = {_is_direct(current): current for current in sorted(set(written) - {""})}
        if not spelling or (len(spelling) == 1 and (True in spelling or all(written))):
            continue
        # Beside VAC, a plain V is direct.
        kinds = tuple(spelling.get(_is_direct(current or "DC"), "DC") for current in written)
        if len(set(zip(names, kinds, strict=True))) > len(set(names)):
            return Trait(column, kinds, is_named=True)
    return None


def refuse_mixed_series(sheet: Sheet, points: Sequence[Point]) -> None:
    direct = {
        column: _is_direct(current)
        for column, heading in enumerate(sheet.cells.layout.headings)
        if (current := _current(heading.text))
    }
    for point in points if len(set(direct.values())) > 1 else ():
        columns = {direct[each.column]: each.column for each in point.readings if each.column in direct}
        if len(columns) > 1:
            first, second = (quoted(sheet.cells.layout.headings[column].text) for column in columns.values())
            raise sheet.error(
                f"{first} and {second} would be repeats of one point, and they are of direct and of "
                "alternating current. Put each in a section of its own."
            )
