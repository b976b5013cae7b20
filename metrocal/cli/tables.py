"""The options of every command that reads a table, and its columns."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from metrocal.cli.console import warn
from metrocal.errors import InputError, located, one_of

if TYPE_CHECKING:
    from metrocal.files.cells import Cells
    from metrocal.gum.specification import Specification
    from metrocal.units.measure import Measure


@dataclass(frozen=True)
class Settings:
    """Each field is an option of the command."""

    sheet: Annotated[str | None, typer.Option(help="A workbook's sheet.")] = None
    range: Annotated[str | None, typer.Option(metavar="B4:H12", help="One of several tables on it.")] = None
    header: Annotated[int | None, typer.Option(metavar="ROW", help="The header's row; 0 for none.")] = None
    first_row: Annotated[int | None, typer.Option(metavar="ROW", help="The table's first row.")] = None
    last_row: Annotated[int | None, typer.Option(metavar="ROW", help="The last row of readings.")] = None
    decimal: Annotated[
        str | None, typer.Option(metavar="MARK", help="The decimal mark, where the file leaves a doubt.")
    ] = None
    delimiter: Annotated[
        str | None, typer.Option(metavar="NAME", help="comma, semicolon, tab, bar or space.")
    ] = None
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="ms-dos, macintosh or a code page.")] = (
        None
    )
    hidden: Annotated[str | None, typer.Option(metavar="use|skip", help="For hidden rows and columns.")] = None
    empty: Annotated[str, typer.Option(metavar="refuse|skip", help="For rows that lack a reading.")] = "refuse"

    def open(self, path: Path) -> "Cells":
        from metrocal.files.options import TableOptions
        from metrocal.files.parsing import parse_cells
        from metrocal.limits import TABLE_BYTES
        from metrocal.storage import read_bytes

        one_of("treatment of empty cells", self.empty, ("refuse", "skip"))
        given = vars(self) | {"header": False if self.header == 0 else self.header}
        del given["empty"]
        table = parse_cells(read_bytes(path, TABLE_BYTES), str(path), TableOptions(**given))
        warn(table.warnings)
        return table

    def with_readings(self, table: "Cells", columns: Sequence[str]) -> "Cells":
        """Less the rows that have a gap in these columns, where those are to be skipped."""
        if self.empty != "skip":
            return table
        kept, notices = table.without_gaps([table.index(name) for name in columns])
        warn(notices)
        return kept


def reads_a_table(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `Settings`, which it gets together as `settings`."""
    options = inspect.signature(Settings).parameters
    own = [each for name, each in inspect.signature(command).parameters.items() if name != "settings"]

    @wraps(command)
    def run(**arguments: object) -> None:
        settings = {name: arguments.pop(name) for name in options}
        command(**arguments, settings=Settings(**settings))  # type: ignore[arg-type]

    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *options.values())]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def column(table: "Cells", name: str, stated: str | None = None) -> "Measure":
    from metrocal.units.measure import Measure
    from metrocal.units.unit import ONE

    index = table.index(name)
    unit = table.unit(index, stated)
    warn(table.overriding(index, stated))
    return Measure(table.numbers(index, unit=unit), unit or ONE)


def uncertainty(
    table: "Cells", given: str | None, of: str, values: "Measure"
) -> "Measure | Specification | None":
    """A column if there is one of that name, and otherwise a size for all the rows."""
    from metrocal.files.names import fold
    from metrocal.gum.specification import read_specification

    wanted = fold(f"u({table.names[table.index(of)]})" if given is None else given)
    named = [name for name in table.names if fold(name) == wanted and not name.isdigit()]
    if not given:
        named = [name for name in named if name.startswith("u")]  # U(x) is an expanded one
    if given is not None and given.isdigit() and not named:
        if not values.unit:
            raise InputError(
                f"{given} can be a column's position or an uncertainty. "
                f"Write {given}.0 for a size; for a column, give x and y their units."
            )
        named = [given]
    if named:
        found = column(table, named[0])
        return found if found.unit else found._replace(unit=values.unit.difference)
    if given is None:
        return None
    if not given.lstrip(".,")[:1].isdigit():
        table.index(given)  # it is no size, so say that there is no such column
    with located("the uncertainty"):
        return read_specification(given)
