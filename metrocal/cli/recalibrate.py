from pathlib import Path
from typing import Annotated

import typer

from metrocal.cli import options, tables
from metrocal.cli.console import say
from metrocal.errors import InputError, located


@tables.reads_a_table
def run(
    curve: options.CurveFile,
    table: options.TableFile,
    x: options.X,
    y: options.Y,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the updated curve.")] = None,
    remove: Annotated[
        bool, typer.Option("--remove", help="Take the table's points out, in place of adding them.")
    ] = False,
    fade: Annotated[float, typer.Option(help="The share of their weight that the old points keep.")] = 1.0,
    u_x: options.UX = None,
    u_y: options.UY = None,
    overwrite: options.Overwrite = False,
    name: options.Name = None,
    x_unit: options.XUnit = None,
    y_unit: options.YUnit = None,
    *,
    settings: tables.Settings,
) -> None:
    """Add points to a hot wire's curve, or take some out, and show the errors before and after.

    \b
    Example:
      metrocal recalibrate probe.json today.csv --x voltage --y speed --fade 0.1 --save probe-2.json
    """
    from metrocal.curves.curve import load_curve

    if remove and (fade != 1 or u_x or u_y):
        raise InputError("--fade, --u-x and --u-y are for adding points. Leave them out with --remove.")
    loaded = load_curve(curve, name)
    read = settings.with_readings(settings.open(table), [x, y])
    signals, speeds = tables.column(read, x, x_unit), tables.column(read, y, y_unit)
    of_x, of_y = tables.uncertainty(read, u_x, x, signals), tables.uncertainty(read, u_y, y, speeds)
    with located(table):
        if remove:
            update = loaded.remove_points(signals, speeds)
        else:
            update = loaded.add_points(signals, speeds, u_x=of_x, u_y=of_y, fade=fade)
    if save:
        update.curve.save(save, overwrite=overwrite)
    say(update)
