from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from metrocal.cli import options, tables
from metrocal.cli.console import as_documents, say, say_json
from metrocal.errors import InputError, located, quoted

if TYPE_CHECKING:
    from metrocal.curves.curve import Curve


def _setting(text: str) -> object:
    """A whole number, a pure number, a list parted by semicolons, or text for the model to read."""
    from metrocal.units.numbers import is_number, read_number

    if ";" in text:
        return [_setting(part.strip()) for part in text.split(";")]
    if text.isascii() and text.isdigit() and len(text) < 18:
        return int(text)
    return read_number(text) if is_number(text) else text


def _pairs(given: list[str] | None, flag: str) -> dict[str, object]:
    found = {}
    for text in given or ():
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{flag}: {quoted(text)} has no value. Write NAME=VALUE.")
        with located(flag):
            found[name.strip()] = _setting(value.strip())
    return found


def _document(curve: "Curve") -> dict[str, object]:
    from dataclasses import asdict

    fit = curve.fitted
    spreads = curve.covariance.diagonal() ** 0.5
    return {
        "model": curve.model,
        "x_unit": str(fit.x_unit),
        "y_unit": str(fit.y_unit),
        "range": [fit.extent.low, fit.extent.high],
        "parameters": {
            name: {"value": value, "u": u, "unit": str(unit)}
            for (name, value, unit), u in zip(fit.statement.parameters, spreads, strict=True)
        },
        "covariance": curve.covariance.tolist(),
        "chi2": curve.chi2,
        "dof": curve.dof,
        "diagnostics": asdict(curve.diagnostics),
        "warnings": as_documents(curve.warnings),
    }


@tables.reads_a_table
def run(
    table: options.TableFile,
    x: options.X,
    y: options.Y,
    model: Annotated[
        str,
        typer.Option(
            help=(
                "line, polynomial, king, hotwire, rbf, rbf-som, thermal-flow, two-way-polynomial, "
                "callendar-van-dusen, its-90, thermocouple, or an equation in x."
            )
        ),
    ] = "line",
    u_x: options.UX = None,
    u_y: options.UY = None,
    degree: Annotated[
        str | None,
        typer.Option(metavar="N|CRITERION", help="A polynomial's degree, or aic, aicc, bic or chi2."),
    ] = None,
    start: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A starting value of an equation's parameter; repeatable."),
    ] = None,
    option: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Any other option of the model; repeatable.")
    ] = None,
    as_json: options.AsJson = False,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the curve.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Save a plot: .png, .svg or .pdf.")] = None,
    overwrite: options.Overwrite = False,
    x_unit: options.XUnit = None,
    y_unit: options.YUnit = None,
    *,
    settings: tables.Settings,
) -> None:
    """Fit a curve to two columns of a table.

    \b
    Examples:
      metrocal fit readings.csv --x indication --y reference --save curve.json
      metrocal fit probe.txt --x 2 --y 1 --model king --option gain=16 --option "offset=1.7 V"
      metrocal fit data.xlsx --x t --y m --model "b1*(1 - exp(-b2*x))" --start b1=250 --start b2=5e-4
    """
    from metrocal.curves.curve import Curve, fit_points
    from metrocal.curves.least_squares import Method
    from metrocal.curves.points import pair, read_axis
    from metrocal.storage import refuse_existing
    from metrocal.units.measure import Measure

    for path in (save, plot):
        if path and not overwrite:
            refuse_existing(path)
    read = settings.with_readings(settings.open(table), [x, y])
    given = _pairs(option, "--option")
    if degree:
        given["degree"] = _setting(degree)
    if start:
        given["start"] = _pairs(start, "--start")
    signals, references = tables.column(read, x, x_unit), tables.column(read, y, y_unit)
    of_x, of_y = tables.uncertainty(read, u_x, x, signals), tables.uncertainty(read, u_y, y, references)
    with located(table):
        # An uncertainty for each row is that of a mean, and a column n says of how many readings.
        counted = tables.column(read, "n").magnitude - 1 if "n" in set(read.names) - {x, y} else None
        axes = []
        for name, values, size in (("x", signals, of_x), ("y", references, of_y)):
            dof = given.pop(f"dof_{name}", counted if isinstance(size, Measure) else None)
            axes.append(read_axis(name, values, size, dof=dof))
        method = Method(str(given.pop("covariance", "jacobian")), str(given.pop("weights", "covariance")))
        curve = Curve(fit_points(model, pair(*axes), method, given))
    if plot:
        curve.plot(plot)
    if save:
        curve.save(save)
    if as_json:
        say_json(_document(curve))
    else:
        say(curve)
