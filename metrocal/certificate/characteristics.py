"""The table of a certificate's metrological characteristics."""

import math
from decimal import Decimal

from metrocal.certificate.cells import NOTHING, Cell, Column, PrintedTable, step, table_of, words
from metrocal.certificate.statements import printed_amount
from metrocal.certificate.tables import Tables, name_of_characteristic, series_name
from metrocal.record import Characteristic, Record
from metrocal.units.reading import read_unit, stored_unit
from metrocal.units.rounding import last_place, round_uncertainty

_OF_GAUGES = ("fiducial_error", "zero_deviation", "error_span")  # DKD-R 6-1 and DOQ-CGCRE-014 define them


def shown_characteristics(record: Record) -> dict[str, Characteristic]:
    """Those that suit the instrument, or that a limit binds. The record has them all."""

    def suits(found: Characteristic) -> bool:
        return found.kind not in _OF_GAUGES or stored_unit(found.unit).matches(read_unit("Pa"))

    return {
        key: found
        for key, found in record.characteristics.items()
        if found.verdict or (suits(found) and not found.is_advice)
    }


def _expanded(tables: Tables, found: Characteristic) -> Decimal | None:
    """The U to whose last place it is printed. An error span has that of its points inside it."""
    if found.U:
        return round_uncertainty(found.U, tables.digits, found.U if found.cmc_applied else 0.0)
    if found.kind != "error_span":
        return None
    series = (found.section, found.group, found.stage)
    points = (each for each in tables.record.points if (each.section, each.group, each.stage) == series)
    worst = max(points, key=lambda each: abs(each.error or 0.0) + each.U)
    return round_uncertainty(worst.U, tables.digits, worst.cmc or 0.0)


def _rounded(tables: Tables, found: Characteristic, path: str, U: Decimal | None) -> Cell:
    if U is None:
        return tables.figures.digits(path, 4 if found.kind == "reynolds" else 3, trim=True)
    return tables.figures.at(path, last_place(U))


def _value_and_U(tables: Tables, found: Characteristic, path: str) -> tuple[Cell, Cell]:
    value = _rounded(tables, found, f"{path}/value", expanded := _expanded(tables, found))
    if expanded is None or not found.U:
        return value, NOTHING
    return value, tables.figures.of(expanded, f"{path}/U", mark="†" if found.cmc_applied else "")


def _share_of_span(tables: Tables, found: Characteristic, path: str) -> Cell:
    expanded = _expanded(tables, found)
    if not found.percent_of_span or expanded is None:
        return tables.figures.digits(f"{path}/percent_of_span", 2, trim=True)
    of_span = round_uncertainty(float(expanded) * found.percent_of_span / found.value, tables.digits)
    return tables.figures.at(f"{path}/percent_of_span", last_place(of_span))


def _judged_U(tables: Tables, found: Characteristic) -> Decimal | None:
    if found.judged_U and not math.isclose(found.judged_U, found.U or 0.0, rel_tol=1e-3):
        return round_uncertainty(found.judged_U, tables.digits)
    return _expanded(tables, found)


def _judged(tables: Tables, found: Characteristic, path: str) -> tuple[Cell, Cell]:
    """The figure that a limit binds, with its U, where those are not the ones stated."""
    is_of_curves = any(curve.section == found.section for curve in tables.record.curves)
    if found.judged is None or not (found.verdict or is_of_curves):
        return NOTHING, NOTHING
    value = _rounded(tables, found, f"{path}/judged", expanded := _judged_U(tables, found))
    if expanded is None or expanded == _expanded(tables, found):
        return value, NOTHING
    return value, tables.figures.of(expanded, f"{path}/judged_U")


def _accepted(tables: Tables, found: Characteristic, path: str) -> tuple[Cell, Cell]:
    """The acceptance limits, where they are not the limits themselves."""
    if (found.accept_lower, found.accept_upper) == (found.lower, found.upper):
        return NOTHING, NOTHING
    expanded = _judged_U(tables, found)
    lower, upper = (_rounded(tables, found, f"{path}/accept_{side}", expanded) for side in ("lower", "upper"))
    return lower, upper


def characteristics_table(tables: Tables) -> PrintedTable | None:
    record, say, figures = tables.record, tables.say, tables.figures
    shown = {key: found for key, found in shown_characteristics(record).items() if found.point is None}
    if not shown:
        return None
    kinds = list(dict.fromkeys(found.kind for found in shown.values()))
    ordered = sorted(shown.items(), key=lambda item: (item[1].section, kinds.index(item[1].kind)))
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
    names = [words(name_of_characteristic(found, say)) for found in every]
    if only_cycles:
        deciding = say(
            "The largest hysteresis in a cycle is that of one cycle, and not the mean over the cycles."
        )
        judged_column = Column(say("Largest in a cycle"), meaning=deciding)
    else:
        deciding = say("The value judged is the single one that is least favourable against its limit.")
        judged_column = Column(say("Value judged"), meaning=deciding)
    share = Column(
        say("Share of the span"), unit="%", meaning=say("The span is the width of the item's range.")
    )
    places = [words(printed_amount(found.at, say)) if found.at else NOTHING for found in every]

    def limits(side: str) -> list[Cell]:
        return [figures.digits(f"{path}/{side}", 4, trim=True) for path in paths]

    return table_of(
        "",
        [
            (Column(say("Section")), sections),
            (Column(say("Characteristic")), names),
            (Column(say("Series")), [words(series_name(found, say)) for found in every]),
            (Column(say("At")), places),
            (Column(say("Value")), values),
            (Column("", "U"), expanded),
            (Column(say("Unit")), [words(found.unit) for found in every]),
            (share, [_share_of_span(tables, *row) for row in rows]),
            (judged_column, judged),
            (Column(say("Its U")), of_judged),
            (Column(say("Lower limit")), limits("lower")),
            (Column(say("Upper limit")), limits("upper")),
            (Column(say("Accepted from")), accepted_from),
            (Column(say("Accepted up to")), accepted_to),
            (Column(say("Decision")), list(map(tables.verdict, every, paths))),
        ],
    )
