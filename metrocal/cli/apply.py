from typing import TYPE_CHECKING, Annotated

import typer

from metrocal.cli import options, tables
from metrocal.cli.console import csv_text, say, showing_progress
from metrocal.errors import InputError, located

if TYPE_CHECKING:
    from metrocal.files.cells import Cells
    from metrocal.units.unit import Unit


def _signal_column(table: "Cells", unit: "Unit") -> str:
    """The position of the only column of numbers, or of the only one in this kind of unit."""
    found = [index for index in table.layout.numeric if not table.names[index].startswith("u(")]
    if len(found) != 1:
        units = {index: table.unit(index) for index in found}
        found = [index for index, own in units.items() if own is not None and own.matches(unit)]
    if len(found) != 1:
        raise InputError(
            f"{table.source}: it is not clear which column is the signal. Name it with --x: "
            f"{', '.join(table.names)}."
        )
    return str(found[0] + 1)


@tables.reads_a_table
def run(
    curve: options.CurveFile,
    table: options.TableFile,
    x: Annotated[
        str | None,
        typer.Option(
            "--x", metavar="COLUMN", help="The signal's column; else the one in the curve's kind of unit."
        ),
    ] = None,
    u: Annotated[
        str | None, typer.Option("--u", metavar="COLUMN|SIZE", help="The standard uncertainty of each sample.")
    ] = None,
    extrapolate: options.Extrapolate = False,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    name: options.Name = None,
    x_unit: options.XUnit = None,
    *,
    settings: tables.Settings,
) -> None:
    """Turn signals into values with their standard uncertainties, as CSV.

    \b
    Example:
      metrocal apply curve.json recording.lvm --u "1 mV" --out speeds.csv
    """
    from metrocal.curves.curve import load_curve
    from metrocal.units.printing import heading

    loaded = load_curve(curve, name)
    fit = loaded.fitted
    with showing_progress("Reading"):
        read = settings.open(table)
    if x is None:
        x = _signal_column(read, fit.x_unit)
    read = settings.with_readings(read, [x])
    samples = tables.column(read, x, x_unit)
    size = tables.uncertainty(read, u, x, samples)
    with located(table):
        values, uncertainties = loaded.apply(samples, u=size, extrapolate=extrapolate)
    headings = [heading("x", samples.unit), heading("y", fit.y_unit), heading("u(y)", fit.y_unit)]
    columns = [samples.magnitude.tolist(), values.magnitude.tolist(), uncertainties.magnitude.tolist()]
    if extrapolate:
        headings.append("extrapolated")
        columns.append(fit.extent.excludes(samples.to(fit.x_unit)).astype(int).tolist())
    for warning in loaded.warnings:
        say(f"{curve}: warning, {warning}", error=True)
    lines = (",".join(map(repr, row)) + "\n" for row in zip(*columns, strict=True))
    options.deliver(csv_text([headings]) + "".join(lines), out, overwrite)
