from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from metrocal.cli import options
from metrocal.cli.console import BAD_INPUT, say, say_json

if TYPE_CHECKING:
    from metrocal.register import Entry


def _row(entry: "Entry") -> list[str]:
    about = (entry.number, entry.customer, entry.item, " ".join(filter(None, [entry.serial, entry.tag])))
    standing = (entry.calibrated, entry.due, entry.verdict, entry.replaced_by)
    return [str(cell or "") for cell in (*about, *standing, entry.files[0])]


def run(
    folder: Annotated[
        Path, typer.Argument(help="It is searched with all that lies under it.", show_default=False)
    ],
    search: Annotated[
        str, typer.Option(metavar="WORDS", help="Words of the number, the customer or the item.")
    ] = "",
    item: Annotated[
        str | None, typer.Option(metavar="S", help="The history of this serial number or tag.")
    ] = None,
    standard: Annotated[
        str | None,
        typer.Option(
            metavar="N", help="All that rest on this standard: its name, serial or certificate number."
        ),
    ] = None,
    due: Annotated[
        int | None, typer.Option(metavar="DAYS", help="Items due for recalibration within so many days.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Search the certificates that have been issued.

    Exits with 0 whatever it finds, but with 2 where a certificate could not be read.

    \b
    Examples:
      metrocal register issued --item 0888
      metrocal register issued --standard EX-REF-0426 --json
    """
    from metrocal.register import Register
    from metrocal.units.printing import Report

    with Register(folder) as register:
        found, unread = register.search(search, item=item, standard=standard, due=due), register.unread
    if as_json:
        say_json([entry.to_dict() for entry in found])
    else:
        rows = list(map(_row, found))
        header = ("Number", "Customer", "Item", "Serial", "Calibrated", "Due", "Verdict", "Replaced by", "File")
        say(Report(header=header, rows=rows, below=[f"Certificates found: {len(found)}"]).text())
    if standard is not None and not found:
        say("warning: nothing was found. Check that the standard's name or number is whole.", error=True)
    for path, cause in unread.items():
        say(f"error: {folder / path}: {cause}", error=True)
    raise typer.Exit(BAD_INPUT if unread else 0)
