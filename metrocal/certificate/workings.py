"""The tables that show how the results were worked out: a curve's parameters, and a point's budget."""

from metrocal.certificate import terms
from metrocal.certificate.beside import Columns
from metrocal.certificate.cells import NOTHING, Cell, Column, PrintedTable, step, table_of, words
from metrocal.certificate.tables import Tables, symbol_of
from metrocal.record import Parameter
from metrocal.units.rounding import last_place, round_uncertainty, significant


def parameters_table(tables: Tables, index: int) -> PrintedTable:
    curve, say, figures = tables.record.curves[index], tables.say, tables.figures
    paths = [f"curves/{index}/parameters/{step(name)}" for name in curve.parameters]

    def value(path: str, parameter: Parameter) -> Cell:
        """With the digits that reproduce the table, and at least those that its uncertainty calls for."""
        own = significant(parameter.value, 1).adjusted() - last_place(significant(parameter.u, 2)) + 1
        return figures.digits(f"{path}/value", min(max(curve.digits, own if parameter.u else 0), 15))

    columns: Columns = [
        (
            Column(say("Parameter")),
            [words(symbol_of(name, say), kind="symbol") for name in curve.parameters],
        ),
        (Column(say("Value")), list(map(value, paths, curve.parameters.values()))),
        (Column(say("Standard uncertainty")), [figures.digits(f"{path}/u", 2) for path in paths]),
        (Column(say("Unit")), [words(parameter.unit) for parameter in curve.parameters.values()]),
    ]
    return table_of("", columns)


def covariance_tables(tables: Tables, index: int) -> list[PrintedTable]:
    """The lower triangle, at most four columns to a table.

    None where no printable number of digits would do.
    """
    curve = tables.record.curves[index]
    names, digits = [symbol_of(name, tables.say) for name in curve.parameters], curve.covariance_digits

    def column(j: int, first: int) -> tuple[Column, list[Cell]]:
        path = f"curves/{index}/covariance"
        cells = [
            tables.figures.digits(f"{path}/{i}/{j}", digits or 0, scientific=True)
            if i >= j
            else Cell(kind="word")
            for i in range(first, len(names))
        ]
        return Column("", names[j]), cells

    found = []
    for first in range(0, len(names), 4) if digits else ():
        labels = [words(name, kind="symbol") for name in names[first:]]
        columns = [column(j, first) for j in range(first, min(first + 4, len(names)))]
        found.append(table_of("", [(Column(tables.say("Covariance")), labels), *columns]))
    return found


def budget_table(tables: Tables, index: int) -> PrintedTable:
    """That of the point with this index."""
    say, figures, point = tables.say, tables.figures, tables.record.points[index]
    has_values = tables.record.sections[point.section].equation is not None
    headings = [
        Column(say("Input")),
        Column(say("Source")),
        Column(say("Value")),
        Column("", "u(x_{i})"),
        Column(say("Unit")),
        Column(say("Distribution")),
        Column("", "c_{i}"),
        Column("", "u_{i}(y)", point.unit),
        Column("", "ν_{i}"),
        Column(say("Share"), unit="%"),
    ]

    def estimate(path: str, u: float | None) -> Cell:
        if not has_values:
            return NOTHING
        return figures.at(path, last_place(round_uncertainty(u))) if u else figures.digits(path, 12, trim=True)

    rows = []
    for place, row in enumerate(point.budget):
        path = f"points/{index}/budget/{place}"
        cells = [
            words(symbol_of(row.name or "", say), kind="symbol"),
            words("" if row.label == row.name else say.say(row.label, row.phrase)),
            estimate(f"{path}/value", row.u),
            figures.digits(f"{path}/u", 2),
            words(row.unit),
            words(say(terms.DISTRIBUTIONS[row.distribution]) if row.distribution else ""),
            figures.digits(f"{path}/sensitivity", 4, trim=True),
            figures.digits(f"{path}/contribution", 2),
            NOTHING if row.u is None else figures.dof(f"{path}/dof"),
            figures.at(f"{path}/share", -1, 100),
        ]
        rows.append(cells)
    blank, title = Cell(kind="word"), words(say("Combined standard uncertainty"))
    u, dof = figures.digits(f"points/{index}/u", 2), figures.dof(f"points/{index}/dof")
    rows.append([blank, title, blank, blank, blank, blank, blank, u, dof, blank])
    return table_of("", list(zip(headings, zip(*rows, strict=True), strict=True)), footer=1)
