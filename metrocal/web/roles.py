"""From a click on one column's role to a job's `columns`, so that the other columns mean what they did."""

from metrocal.bench.marks import kinds_in, marks_from, marks_of, meant_name
from metrocal.bench.sheet import Sheet
from metrocal.web.documents import Data, Value
from metrocal.web.sheets import column_name


def _series_role(sheet: Sheet, index: int) -> str:
    """What its heading says of it, such as "before rising"; empty where that is nothing."""
    marks = marks_from(kinds_in(meant_name(sheet.cells.layout.headings[index])))
    return " ".join(filter(None, [marks.stage, marks.direction]))


def _with_role(sheet: Sheet, roles: dict[int, str], index: int, role: str) -> dict[int, str]:
    """The columns that show this role keep it, though only their names gave it to them.

    Beside a column with no direction or stage in its name, theirs must be spelt out, or they would be lost.
    """
    found = {each: role for each, column in sheet.columns.items() if column.role == role}
    roles = found | roles | {index: role}
    alike = {each: _series_role(sheet, each) for each in roles if roles[each] == role}
    if role in ("indication", "reference") and not all(alike.values()):
        roles |= {each: own for each, own in alike.items() if own in sheet.offered_roles and each != index}
    return roles


def _by_its_name(sheet: Sheet, roles: dict[int, str], index: int) -> dict[int, str]:
    """Its like are released too where their names say enough, as they were mapped only to stay beside it."""
    alike = [each for each in roles if roles[each] == roles.get(index) and each != index]
    marks = [marks_of(meant_name(sheet.cells.layout.headings[each])) for each in alike]
    say_enough = roles.get(index) == "indication" and all(own and own.whose != "reference" for own in marks)
    return {each: role for each, role in roles.items() if each != index and not (say_enough and each in alike)}


def columns_after(sheet: Sheet, index: int, role: str) -> Data:
    """An empty `role` leaves the column to its name."""
    roles = {each: own for each in range(len(sheet.cells.names)) if (own := sheet.mapped_role(each))}
    roles = _with_role(sheet, roles, index, role) if role else _by_its_name(sheet, roles, index)
    columns: Data = {}
    for given in dict.fromkeys(roles.values()):
        names: list[Value] = [column_name(sheet, each) for each in sorted(roles) if roles[each] == given]
        columns[given] = names[0] if len(names) == 1 else names
    return columns
