"""From a click on one column's role to a job's `columns`, so that the other columns mean what they did."""

from metrocal.bench.marks import marks_in_heading
from metrocal.bench.series import STAGED_ROLES
from metrocal.bench.sheet import Sheet
from metrocal.files.areas import lettered_name
from metrocal.web.documents import Data, Value
from metrocal.web.sheets import column_name

_OF_SERIES = ("reference", "indication", "rising", "falling", *STAGED_ROLES)


def _series_role(sheet: Sheet, index: int) -> str:
    """What its heading says of it, such as "before rising"; empty where that is nothing."""
    marks = marks_in_heading(sheet.cells.layout.headings[index])
    return " ".join(filter(None, [marks.stage, marks.direction]))


def _with_role(sheet: Sheet, roles: dict[int, str], index: int, role: str) -> dict[int, str]:
    """The columns that show this role keep it, though only their names gave it to them.

    Beside a column with no direction or stage in its name, theirs must be spelt out, or they would be lost.
    """
    found = {each: role for each, column in sheet.columns.items() if column.role == role}
    roles = found | roles | {index: role}
    if role in _OF_SERIES:  # a map shuts out the series that it does not name
        roles = {each: own.role for each, own in sheet.columns.items() if own.role in _OF_SERIES} | roles
    alike = {each: _series_role(sheet, each) for each in roles if roles[each] == role}
    if role in ("indication", "reference") and not all(alike.values()):
        roles |= {each: own for each, own in alike.items() if own in sheet.offered_roles and each != index}
    return roles


def roles_after(sheet: Sheet, index: int, role: str) -> dict[int, str]:
    """The role of each column that is to be mapped. An empty `role` leaves the column to its name."""
    roles = {each: own for each in range(len(sheet.cells.names)) if (own := sheet.mapped_role(each))}
    if role:
        return _with_role(sheet, roles, index, role)
    return {each: own for each, own in roles.items() if each != index}


def shorter_maps(roles: dict[int, str]) -> list[dict[int, str]]:
    """Those that leave all the series to their names, or all but the reference."""
    others = {index: role for index, role in roles.items() if role not in _OF_SERIES}
    with_reference = others | {index: role for index, role in roles.items() if role == "reference"}
    found = [others] if with_reference == others else [others, with_reference]
    return [each for each in found if each != roles]


def names_say_as_much(unmapped: Sheet, roles: dict[int, str]) -> bool:
    """Whether the series get these roles by their names alone. They are then best left to them, since a map
    has no way to say which readings go together, and shuts out the columns that it does not name.
    """
    found = {index: column.role for index, column in unmapped.columns.items()}
    return all(
        found.get(index) == role or (found.get(index) == "indication" and _series_role(unmapped, index) == role)
        for index, role in roles.items()
        if role in _OF_SERIES
    )


def as_columns(sheet: Sheet, roles: dict[int, str], *, by_letters: bool = False) -> Data:
    columns: Data = {}
    for given in dict.fromkeys(roles.values()):
        names: list[Value] = [
            lettered_name(sheet.cells.left + each) if by_letters else column_name(sheet, each)
            for each in sorted(roles)
            if roles[each] == given
        ]
        columns[given] = names[0] if len(names) == 1 else names
    return columns
