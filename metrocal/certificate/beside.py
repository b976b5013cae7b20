"""The columns that a procedure adds to a table of results:
further figures, and each point's characteristics.
"""

from collections.abc import Sequence

from metrocal.certificate import terms
from metrocal.certificate.cells import NOTHING, Cell, Column, Figures, step, words
from metrocal.record import Heading, Record
from metrocal.units.rounding import last_place, round_uncertainty, significant

Columns = list[tuple[Column, Sequence[Cell]]]


def column_of(heading: Heading, figures: Figures, unit: str = "", symbol: str = "") -> Column:
    say = figures.say
    return Column(
        say.remark(heading.title), symbol, unit, say.remark(heading.meaning) if heading.meaning else ""
    )


def _figure_and_U(record: Record, index: int, name: str, figures: Figures) -> tuple[Cell, Cell]:
    """Its U is rounded as the point's own is, so never below the laboratory's capability."""
    point, path = record.points[index], f"points/{index}/beside/{step(name)}"
    if (found := point.beside.get(name)) is None:
        return NOTHING, NOTHING
    if not found.U:
        return figures.digits(f"{path}/value", 4, trim=True), NOTHING
    expanded = round_uncertainty(found.U, record.certificate.digits, found.U if point.cmc_applied else 0.0)
    return figures.at(f"{path}/value", last_place(expanded)), figures.of(expanded, f"{path}/U")


def further_figures(record: Record, indices: Sequence[int], figures: Figures) -> Columns:
    columns: Columns = []
    points = [record.points[index] for index in indices]
    for name, heading in record.sections[points[0].section].layout.headings.items():
        if units := [point.beside[name].unit for point in points if name in point.beside]:
            values, expanded = zip(
                *(_figure_and_U(record, index, name, figures) for index in indices), strict=True
            )
            columns.append((column_of(heading, figures, units[0]), values))
            columns += [(Column("", "U", units[0]), expanded)] if heading.with_U else []
    return columns


def _of_one(record: Record, key: str | None, place: int, figures: Figures) -> list[Cell]:
    if key is None:
        return [NOTHING] * 5
    path, verdict = f"characteristics/{step(key)}", record.characteristics[key].verdict
    if limit := record.characteristics[key].upper:  # it must be seen how it stands to that
        place = min(place, last_place(significant(limit, 2)))
    return [
        figures.at(f"{path}/value", place),
        figures.digits(f"{path}/relative", 2),
        figures.digits(f"{path}/lower", 4, trim=True),
        figures.digits(f"{path}/upper", 4, trim=True),
        words(figures.say(terms.VERDICTS[verdict]), f"{path}/verdict", verdict) if verdict else NOTHING,
    ]


def own_characteristics(
    record: Record, indices: Sequence[int], places: Sequence[int], figures: Figures
) -> Columns:
    """`places` are the last ones of the points' U."""
    say, first, columns = figures.say, record.points[indices[0]], Columns()
    for kind, heading in record.sections[first.section].layout.headings.items():
        keys = {found.point: key for key, found in record.characteristics.items() if found.kind == kind}
        rows = [
            _of_one(record, keys.get(index), place, figures)
            for index, place in zip(indices, places, strict=True)
        ]
        titles = (
            column_of(heading, figures, first.unit),
            column_of(heading, figures, "%"),
            Column(say("Lower limit"), unit=first.unit),
            Column(say("Upper limit"), unit=first.unit),
            Column(say("Decision")),
        )
        columns += zip(titles, zip(*rows, strict=True), strict=True)
    return columns
