"""The table of a certificate's metrological characteristics."""

import math

from metrocal.certificate import terms
from metrocal.certificate.cells import NOTHING, Cell, Column, Table, step, table_of, words
from metrocal.certificate.tables import Tables, series_name
from metrocal.record import Characteristic
from metrocal.units.rounding import last_place, round_uncertainty


def _value_and_U(tables: Tables, found: Characteristic, path: str) -> tuple[Cell, Cell]:
    figures = tables.figures
    if not found.U:
        return figures.digits(f"{path}/value", 4 if found.kind == "reynolds" else 3, trim=True), NOTHING
    expanded = round_uncertainty(found.U, tables.digits, found.U if found.cmc_applied else 0.0)
    value = figures.at(f"{path}/value", last_place(expanded))
    return value, figures.of(expanded, f"{path}/U", mark="†" * found.cmc_applied)


def _judged(tables: Tables, found: Characteristic, path: str) -> tuple[Cell, Cell]:
    """The figure that a limit binds, with its U, where those are not the ones stated."""
    is_of_curves = any(curve.section == found.section for curve in tables.record.curves)
    if found.judged is None or not (found.verdict or is_of_curves):
        return NOTHING, NOTHING
    is_other = found.judged_U and not math.isclose(found.judged_U, found.U or 0.0, rel_tol=1e-3)
    expanded = tables.figures.digits(f"{path}/judged_U", 2) if is_other else NOTHING
    return tables.figures.digits(f"{path}/judged", 3, trim=True), expanded


def _accepted(tables: Tables, found: Characteristic, path: str) -> tuple[Cell, Cell]:
    """The acceptance limits, where they are not the limits themselves."""
    if (found.accept_lower, found.accept_upper) == (found.lower, found.upper):
        return NOTHING, NOTHING
    lower, upper = (tables.figures.digits(f"{path}/accept_{side}", 3, trim=True) for side in ("lower", "upper"))
    return lower, upper


def characteristics_table(tables: Tables) -> Table | None:
    record, say, figures = tables.record, tables.say, tables.figures
    if not record.characteristics:
        return None
    kinds = list(dict.fromkeys(found.kind for found in record.characteristics.values()))
    ordered = sorted(
        record.characteristics.items(), key=lambda item: (item[1].section, kinds.index(item[1].kind))
    )
    rows = [(found, f"characteristics/{step(key)}") for key, found in ordered]
    every, paths = [found for found, _ in rows], [path for _, path in rows]
    values, expanded = zip(*(_value_and_U(tables, *row) for row in rows), strict=True)
    judged, of_judged = zip(*(_judged(tables, *row) for row in rows), strict=True)
    accepted_from, accepted_to = zip(*(_accepted(tables, *row) for row in rows), strict=True)
    only_cycles = all(found.kind == "hysteresis" for found in every if found.judged is not None)
    titles = [record.sections[found.section].title or "" for found in every]
    sections = [
        words("" if title == above else title) for above, title in zip(["", *titles], titles, strict=False)
    ]
    names = [words(say(terms.CHARACTERISTICS.get(found.kind, found.kind))) for found in every]
    return table_of(
        "",
        [
            (Column(say("Section")), sections),
            (Column(say("Characteristic")), names),
            (Column(say("Series")), [words(series_name(found, say)) for found in every]),
            (Column(say("Value")), values),
            (Column("", "U"), expanded),
            (Column(say("Unit")), [words(found.unit) for found in every]),
            (
                Column(say("Share of the span"), unit="%"),
                figures.together([f"{path}/percent_of_span" for path in paths], 2),
            ),
            (Column(say("Largest in a cycle") if only_cycles else say("Value judged")), judged),
            (Column(say("Its U")), of_judged),
            (Column(say("Lower limit")), [figures.digits(f"{path}/lower", 4, trim=True) for path in paths]),
            (Column(say("Upper limit")), [figures.digits(f"{path}/upper", 4, trim=True) for path in paths]),
            (Column(say("Accepted from")), accepted_from),
            (Column(say("Accepted up to")), accepted_to),
            (Column(say("Decision")), list(map(tables.verdict, every, paths))),
        ],
    )
