from typing import Annotated

import typer

from metrocal.cli import options
from metrocal.cli.console import say, say_json
from metrocal.errors import located


def run(
    table: options.TableFile,
    x: options.X,
    y: options.Y,
    train: Annotated[tuple[str, str], typer.Option(metavar="LOW HIGH", help="The range of y to train on.")],
    as_json: options.AsJson = False,
    x_unit: options.XUnit = None,
    y_unit: options.YUnit = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    delimiter: options.Delimiter = None,
    header: options.Header = None,
    last_row: options.LastRow = None,
) -> None:
    """Compare how the hot-wire models extrapolate a table.

    \b
    Example:
      metrocal compare probe.csv --x voltage --y speed --train "3 m/s" "15 m/s"
    """
    from dataclasses import asdict

    from metrocal.curves.comparison import compare

    read = options.open_table(table, sheet, decimal, delimiter, header, last_row)
    with located(table):
        comparison = compare(options.column(read, x, x_unit), options.column(read, y, y_unit), train=train)
    if as_json:
        say_json({model: asdict(score) for model, score in comparison.scores.items()})
    else:
        say(comparison)
