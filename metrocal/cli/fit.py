from pathlib import Path
from typing import Annotated, Any

import typer

from metrocal.cli import options, tables
from metrocal.cli.console import say, say_json
from metrocal.errors import InputError, located, quoted


def _setting(text: str) -> Any:
    """A whole number, a pure number, a list parted by semicolons, or text for the model to read."""
    from metrocal.units.numbers import is_number, read_number

    if ";" in text:
        return [_setting(part.strip()) for part in text.split(";")]
    return (
        int(text)
        if text.isascii() and text.isdigit() and len(text) < 18
        else read_number(text)
        if is_number(text)
        else text
    )


def _pairs(given: list[str] | None, flag: str) -> dict[str, Any]:
    for text in given or ():
        if "=" not in text:
            raise InputError(f"{flag}: {quoted(text)} has no value. Write NAME=VALUE.")
    with located(flag):
        return {
            name.strip(): _setting(value.strip())
            for name, _, value in (text.partition("=") for text in given or ())
        }


def _document(curve: Any) -> dict[str, Any]:
    from dataclasses import asdict

    fit = curve._fit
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
        "warnings": [{"code": warning.code, "message": warning.message} for warning in curve.warnings],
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

    for path in filter(None, () if overwrite else (save, plot)):
        refuse_existing(path)
    read = settings.with_readings(settings.open(table), [x, y])
    given = (
        _pairs(option, "--option")
        | ({"degree": _setting(degree)} if degree else {})
        | ({"start": _pairs(start, "--start")} if start else {})
    )
    columns = [
        (name, of, u, tables.column(read, of, unit))
        for name, of, u, unit in (("x", x, u_x, x_unit), ("y", y, u_y, y_unit))
    ]
    sizes = [options.uncertainty(read, u, of, values) for _, of, u, values in columns]
    with located(table):
        # An uncertainty for each row is that of a mean, and a column n says of how many readings.
        counted = tables.column(read, "n").magnitude - 1 if "n" in set(read.names) - {x, y} else None
        axes = [
            read_axis(
                name,
                values,
                size,
                dof=given.pop(f"dof_{name}", counted if isinstance(size, Measure) else None),
            )
            for (name, _, _, values), size in zip(columns, sizes, strict=True)
        ]
        method = Method(given.pop("covariance", "jacobian"), given.pop("weights", "covariance"))
        curve = Curve(fit_points(model, pair(*axes), method, given))
    if plot:
        curve.plot(plot)
    if save:
        curve.save(save)
    if as_json:
        say_json(_document(curve))
    else:
        say(curve)
