"""The tables that show how the results were worked out: a curve's parameters, and a point's budget."""

from metrocal.certificate import terms
from metrocal.certificate.beside import Columns
from metrocal.certificate.cells import NOTHING, Cell, Column, Table, step, table_of, words
from metrocal.certificate.tables import Tables, symbol_of
from metrocal.record import Parameter
from metrocal.units.rounding import last_place, round_uncertainty, significant


def parameters_table(tables: Tables, index: int) -> Table:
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


def covariance_tables(tables: Tables, index: int) -> list[Table]:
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

    return [
        table_of(
            "",
            [
                (Column(tables.say("Covariance")), [words(name, kind="symbol") for name in names[first:]]),
                *(column(j, first) for j in range(first, min(first + 4, len(names)))),
            ],
        )
        for first in (range(0, len(names), 4) if digits else ())
    ]


def budget_table(tables: Tables, index: int) -> Table:
    """That of the point with this index."""
    say, figures, point = tables.say, tables.figures, tables.record.points[index]
    path = f"points/{index}"
    rows, paths, blank = (
        point.budget,
        [f"{path}/budget/{i}" for i in range(len(point.budget))],
        Cell(kind="word"),
    )
    has_values = tables.record.sections[point.section].equation is not None

    def estimate(at: str, u: float | None) -> Cell:
        return (
            figures.at(f"{at}/value", last_place(round_uncertainty(u)))
            if u
            else figures.digits(f"{at}/value", 12, trim=True)
        )

    def column(title: Column, cells: list[Cell], last: Cell = blank) -> tuple[Column, list[Cell]]:
        return title, [*cells, last]

    labels = [words("" if row.label == row.name else say.say(row.label, row.phrase)) for row in rows]
    return table_of(
        "",
        [
            column(
                Column(say("Input")), [words(symbol_of(row.name or "", say), kind="symbol") for row in rows]
            ),
            column(Column(say("Source")), labels, words(say("Combined standard uncertainty"))),
            column(
                Column(say("Value")),
                [estimate(at, row.u) if has_values else NOTHING for at, row in zip(paths, rows, strict=True)],
            ),
            column(Column("", "u(x_{i})"), [figures.digits(f"{at}/u", 2) for at in paths]),
            column(Column(say("Unit")), [words(row.unit) for row in rows]),
            column(
                Column(say("Distribution")),
                [words(say(terms.DISTRIBUTIONS[row.distribution]) if row.distribution else "") for row in rows],
            ),
            column(Column("", "c_{i}"), [figures.digits(f"{at}/sensitivity", 4, trim=True) for at in paths]),
            column(
                Column("", "u_{i}(y)", point.unit),
                [figures.digits(f"{at}/contribution", 2) for at in paths],
                figures.digits(f"{path}/u", 2),
            ),
            column(
                Column("", "ν_{i}"),
                [
                    figures.dof(f"{at}/dof") if row.u is not None else NOTHING
                    for at, row in zip(paths, rows, strict=True)
                ],
                figures.dof(f"{path}/dof"),
            ),
            column(Column(say("Share"), unit="%"), [figures.at(f"{at}/share", -1, 100) for at in paths]),
        ],
        footer=1,
    )
