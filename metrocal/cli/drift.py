from pathlib import Path
from typing import Annotated

import typer

from metrocal.cli import options
from metrocal.cli.console import say, say_json


def run(
    certificates: Annotated[
        list[Path],
        typer.Argument(
            metavar="CERTIFICATE...", help="Those of one item, or a folder of them.", show_default=False
        ),
    ],
    uncertainty: Annotated[
        str | None,
        typer.Option(metavar="SIZE", help="The expanded uncertainty (k = 2) that is not to be passed."),
    ] = None,
    limit: Annotated[
        str | None,
        typer.Option(metavar="SIZE", help="The limit on the error, if not the latest certificate's."),
    ] = None,
    degree: Annotated[int, typer.Option(help="Of the polynomial that is fitted to the changes.")] = 1,
    reliability: Annotated[float, typer.Option(help="The least probability of being within the limit.")] = 0.95,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Save a plot: .png, .svg or .pdf.")] = None,
    as_json: options.AsJson = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Tabulate an item's change between its certificates, and give the interval that follows.

    \b
    Examples:
      metrocal drift 2024.pdf 2025.pdf 2026.pdf --plot drift.png
      metrocal drift gauge-0042 --limit "0.5 % of span" --uncertainty "0.4 kPa"
    """
    from metrocal.issuing.drift import drift
    from metrocal.storage import refuse_existing

    if plot and not overwrite:
        refuse_existing(plot)
    found = drift(certificates, uncertainty=uncertainty, limit=limit, degree=degree, reliability=reliability)
    if plot:
        found.plot(plot)
    if as_json:
        say_json(found.to_dict())
    else:
        say(found)
