from typing import Annotated

import typer

from metrocal.cli import options
from metrocal.errors import InputError


def run(
    curve: options.CurveFile,
    degree: Annotated[int | None, typer.Option(help="Export a polynomial of this degree.")] = None,
    rows: Annotated[
        int | None,
        typer.Option(help="Export a look-up table with this many rows (101, unless a degree is given)."),
    ] = None,
    over: Annotated[
        tuple[str, str] | None,
        typer.Option("--range", metavar="LOW HIGH", help="The signals to cover; else the calibrated range."),
    ] = None,
    extrapolate: options.Extrapolate = False,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    name: options.Name = None,
) -> None:
    """Export a curve as a polynomial or a look-up table, with the error of doing so.

    \b
    Examples:
      metrocal export curve.json --degree 5
      metrocal export curve.json --rows 256 --out table.csv
    """
    from metrocal.curves.curve import load_curve

    if degree is not None and rows is not None:
        raise InputError("--degree asks for a polynomial and --rows for a table. Give one.")
    loaded = load_curve(curve, name)
    if degree is None:
        exported = loaded.as_table(101 if rows is None else rows, range=over, extrapolate=extrapolate)
    else:
        exported = loaded.as_polynomial(degree, range=over, extrapolate=extrapolate)
    options.deliver(exported.csv(), out, overwrite)
