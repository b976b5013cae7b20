from typing import Annotated

import typer

from metrocal.cli import options, tables
from metrocal.cli.console import say, say_json
from metrocal.errors import located


@tables.reads_a_table
def run(
    table: options.TableFile,
    x: options.X,
    y: options.Y,
    train: Annotated[tuple[str, str], typer.Option(metavar="LOW HIGH", help="The range of y to train on.")],
    as_json: options.AsJson = False,
    x_unit: options.XUnit = None,
    y_unit: options.YUnit = None,
    *,
    settings: tables.Settings,
) -> None:
    """Compare how the hot-wire models extrapolate a table.

    \b
    Example:
      metrocal compare probe.csv --x voltage --y speed --train "3 m/s" "15 m/s"
    """
    from dataclasses import asdict

    from metrocal.curves.model_scores import compare

    read = settings.with_readings(settings.open(table), [x, y])
    with located(table):
        comparison = compare(tables.column(read, x, x_unit), tables.column(read, y, y_unit), train=train)
    if as_json:
        say_json({model: asdict(score) for model, score in comparison.scores.items()})
    else:
        say(comparison)
