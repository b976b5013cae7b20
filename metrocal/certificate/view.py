"""All that a certificate prints, rounded and translated, as its template gets it."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TypedDict

from metrocal.certificate import explanations, markup, raw, standing, statements
from metrocal.certificate.cells import NOTHING, Cell, Column, PrintedTable, table_of, words
from metrocal.certificate.characteristics import characteristics_table, shown_characteristics
from metrocal.certificate.images import data_address, picture, qr_code
from metrocal.certificate.language import Language, language
from metrocal.certificate.listings import ShownListing, in_rows, listings_of
from metrocal.certificate.tables import (
    Tables,
    full_name,
    last_printed_place,
    series_name,
    series_of,
    symbol_of,
    value_factor,
)
from metrocal.certificate.typesetting import in_parts
from metrocal.certificate.workings import budget_table, covariance_tables, parameters_table
from metrocal.errors import located
from metrocal.record import Amount, Record, Standard
from metrocal.units.printing import figure, with_unit
from metrocal.units.rounding import to_place
from metrocal.version import __version__

COLOUR = "#1f3a5f"
_DATES = ("received", "calibrated", "issued", "agreed_recalibration")
_INDENT = "\u00a0" * 4


class ShownStandard(TypedDict):
    depth: int  # in the chain: 0 for one that the job used
    name: str
    certificate: str
    issuer: str
    calibrated: str
    valid_until: str


class ShownCurve(TypedDict):
    name: str
    formula: list[str]
    variables: str
    constants: list[tuple[str, str]]
    parameters: PrintedTable
    covariance: list[PrintedTable]
    goodness: str
    polynomial: str
    polynomial_error: str


class ShownPlot(TypedDict):
    image: str
    caption: str


class ShownConformity(TypedDict):
    verdict: Cell
    sections: PrintedTable | None
    specification: str
    rule: str
    scope: str
    reasons: str


class ShownBudget(TypedDict):
    title: str
    equation: list[str]
    has_others: bool
    is_worst: bool
    point: str
    table: PrintedTable


class View(TypedDict):
    language: str
    colour: str
    version: str
    logo: str
    symbol: str
    dates: dict[str, str]
    notices: list[str]
    range: str
    resolution: str
    conditions: list[tuple[str, str]]
    standards: list[ShownStandard]
    standards_table: PrintedTable
    traceability: str
    results: list[PrintedTable]
    legend: list[str]
    tests: list[list[ShownListing]]
    annexes: list[ShownListing]
    characteristics: PrintedTable | None
    definitions: str
    conformity: ShownConformity | None
    warnings: list[str]
    plots: list[list[ShownPlot]]
    traces: list[ShownPlot]
    equation: list[str]
    curves: list[ShownCurve]
    budgets: list[ShownBudget]
    budget: PrintedTable
    worst_point: str
    readings: list[PrintedTable]
    notes: list[str]
    closing: list[str]
    recompute: str
    short_digest: str
    address: str
    qr: str


def _chain(standards: Sequence[Standard], say: Language, depth: int = 0) -> Iterator[ShownStandard]:
    for standard in standards:
        yield ShownStandard(
            depth=depth,
            name=standard.name,
            certificate=standard.certificate or "",
            issuer=standard.issuer or "",
            calibrated=say.date(standard.calibrated) if standard.calibrated else "",
            valid_until=say.date(standard.valid_until) if standard.valid_until else "",
        )
        yield from _chain(standard.chain, say, depth + 1)


def _standards_table(chain: Sequence[ShownStandard], say: Language) -> PrintedTable:
    names = [f"{_INDENT * each['depth']}↳ {each['name']}" if each["depth"] else each["name"] for each in chain]
    columns = {
        say("Standard"): [words(name) for name in names],
        say("Certificate"): [words(each["certificate"]) for each in chain],
        say("Issued by"): [words(each["issuer"]) for each in chain],
        say("Calibrated on"): [Cell(each["calibrated"], kind="word") for each in chain],
        say("Valid until"): [Cell(each["valid_until"], kind="word") for each in chain],
    }
    return table_of("", [(Column(title), cells) for title, cells in columns.items()])


def _polynomial(coefficients: Sequence[float], say: Language) -> str:
    text = ""
    for power, coefficient in enumerate(coefficients):
        size = say.numbers(f"{abs(coefficient):.9e}")
        if power == 0:
            text = f"y = −{size}" if coefficient < 0 else f"y = {size}"
        else:
            sign = "−" if coefficient < 0 else "+"
            text += f" {sign} {size}·x" if power == 1 else f" {sign} {size}·x^{{{power}}}"
    return text


def _curve(record: Record, index: int, tables: Tables, say: Language) -> ShownCurve:
    curve = record.curves[index]
    lines_of = markup.typed_equation if curve.stored.get("form") == "equation" else markup.own_formula
    low, high = (statements.printed_amount(Amount(value=end, unit=curve.x_unit), say, 5) for end in curve.range)
    return ShownCurve(
        name=full_name(record, curve, say),
        formula=lines_of(curve.formula, say),
        variables=say(
            "x is the signal in {x_unit}, from {low} to {high}; y is in {y_unit}.",
            x_unit=curve.x_unit or "1",
            low=low,
            high=high,
            y_unit=curve.y_unit or "1",
        ),
        constants=[
            (symbol_of(name, say), statements.printed_amount(value, say, max(curve.digits + 1, 7)))
            for name, value in curve.constants.items()
        ],
        parameters=parameters_table(tables, index),
        covariance=covariance_tables(tables, index),
        goodness=" ".join([statements.goodness(curve, say), *statements.by_own_curve(record, curve, say)]),
        polynomial=_polynomial(curve.polynomial, say),
        polynomial_error=say.numbers(with_unit(figure(curve.polynomial_error or 0.0, 2), curve.y_unit)),
    )


def name_of_point(record: Record, index: int, say: Language) -> str:
    point = record.points[index]
    at = point.reference if point.reference is not None else point.value or 0.0
    layout = record.sections[point.section].layout
    if layout.measures:
        nominal = Amount(value=at * 10.0 ** value_factor(record, point), unit=layout.value_unit or point.unit)
        value = statements.printed_amount(nominal, say)
    else:
        value = with_unit(
            say.number(to_place(at, last_printed_place(point, record.certificate.digits))), point.unit
        )
    flow = statements.printed_amount(point.flow, say, layout.flow_digits or 5) if point.flow else None
    return "; ".join(filter(None, [point.label, series_name(point, say), value, flow]))


def _shown_plot(svg: bytes, section: str | None, caption: str) -> ShownPlot:
    return ShownPlot(image=data_address(svg, "svg+xml"), caption=": ".join(filter(None, [section, caption])))


def _plots(record: Record, say: Language, colour: str) -> list[list[ShownPlot]]:
    """In rows. Those of sections stand two abreast."""
    from metrocal.certificate import plots

    figures, are_narrow = [], len(record.sections) > 1
    for index, section in enumerate(record.sections):
        has_curves = any(curve.section == index and curve.largest_U is None for curve in record.curves)
        has_errors = sum(point.section == index and point.error is not None for point in record.points) > 1
        are_narrow = are_narrow or (has_curves and has_errors and len(series_of(record)) <= 2)
        if has_curves:
            svg = plots.curve_plot(record, index, say, colour, wide=not are_narrow)
            figures.append(_shown_plot(svg, section.title, say("Calibration curve")))
        if has_errors:
            svg = plots.error_plot(record, index, say, colour, wide=not are_narrow)
            figures.append(_shown_plot(svg, section.title, say("Errors, with their expanded uncertainty")))
    abreast = 2 if are_narrow else 1
    return [figures[start : start + abreast] for start in range(0, len(figures), abreast)]


def _traces(record: Record, say: Language, colour: str) -> list[ShownPlot]:
    from metrocal.certificate import plots

    return [
        _shown_plot(plots.trace_plot(trace, say, colour), section.title, say.remark(trace.title))
        for section in record.sections
        for trace in section.layout.traces
    ]


def _results(record: Record, tables: Tables, say: Language) -> list[PrintedTable]:
    found = []
    for index, section in enumerate(record.sections):
        own = [tables.results(indices) for indices in series_of(record, index)]
        facts = [statements.section_facts(section, say)] if section.title else []
        own[0].facts = " ".join([*facts, *map(say.remark, section.layout.facts)])
        found += own
    return found


def _decisions(record: Record, tables: Tables, say: Language) -> PrintedTable | None:
    """Each section's limit and verdict."""
    if record.sections[0].title is None:
        return None
    titles, limits, verdicts = [], [], []
    for index, section in enumerate(record.sections):
        titles.append(words(section.title or "", f"sections/{index}/title"))
        limits.append(
            words(statements.tolerance_in_words(section.conformity, say)) if section.conformity else NOTHING
        )
        verdicts.append(tables.verdict(section, f"sections/{index}"))
    columns = {say("Section"): titles, say("Specification"): limits, say("Decision"): verdicts}
    return table_of("", [(Column(title), cells) for title, cells in columns.items()])


def _conformity(record: Record, tables: Tables, say: Language) -> ShownConformity | None:
    if record.conformity is None:
        return None
    return ShownConformity(
        verdict=tables.verdict(record.conformity, "conformity"),
        sections=_decisions(record, tables, say),
        specification=statements.by_section(record, partial(statements.tolerance_in_words, say=say)),
        rule=statements.by_section(record, partial(standing.rule, record=record, say=say)),
        scope=statements.by_section(record, partial(statements.scope, say=say)),
        reasons=statements.reasons(record.conformity, say),
    )


def _budgets(record: Record, tables: Tables, say: Language) -> Iterator[ShownBudget]:
    """That of each section's least favourable point, or of all its points, or none."""
    choice = record.certificate.budget
    if choice == "none":
        return
    for index, section in enumerate(record.sections):
        own = [place for place, point in enumerate(record.points) if point.section == index]
        shown = own if choice == "all" else [section.worst_point]
        equation = markup.typed_equation(section.equation, say) if section.equation else []
        for place in shown:
            is_first = place == shown[0]
            yield ShownBudget(
                title=(section.title or "") if is_first else "",
                equation=equation if is_first else [],
                has_others=len(own) > 1,
                is_worst=choice == "worst",
                point=name_of_point(record, place, say),
                table=budget_table(tables, place),
            )


def _picture(look: Mapping[str, bytes], role: str) -> str:
    with located(f"laboratory.{role}"):
        return picture(look[role]) if role in look else ""


def view_of(record: Record, look: Mapping[str, bytes], digest: str, readings: Sequence[raw.RawTable]) -> View:
    """`look` has the laboratory's logo and symbol, by those names."""
    say, about, item = language(record.language), record.certificate, record.item
    tables, colour = Tables(record, say), record.laboratory.colour or COLOUR
    results, characteristics = _results(record, tables, say), characteristics_table(tables)
    of_the_item = [found for found in shown_characteristics(record).values() if found.point is None]
    dates, chain = about.model_dump(include=set(_DATES)), list(_chain(record.standards, say))
    return View(
        language=say.tag,
        colour=colour,
        version=__version__,
        logo=_picture(look, "logo"),
        symbol=_picture(look, "symbol"),
        dates={name: say.date(day) if day else "" for name, day in dates.items()},
        notices=statements.notices(record, say),
        range=statements.span(item.range, say),
        resolution=statements.printed_amount(item.resolution, say) if item.resolution else "",
        conditions=statements.conditions(record, say),
        standards=chain,
        standards_table=_standards_table(chain, say),
        traceability=standing.traceability(record, say),
        results=results,
        legend=[*explanations.of_results(record, results, say), standing.about_uncertainty(record, say)],
        tests=in_rows(listings_of(tables, annexes=False)),
        annexes=listings_of(tables, annexes=True),
        characteristics=characteristics,
        definitions=explanations.of_characteristics(record, of_the_item, characteristics, say)
        if characteristics
        else "",
        conformity=_conformity(record, tables, say),
        warnings=statements.warnings(record, say),
        plots=_plots(record, say, colour) if about.plots else [],
        traces=_traces(record, say, colour) if about.plots else [],
        equation=markup.typed_equation(record.equation, say) if record.equation else [],
        curves=[_curve(record, index, tables, say) for index in range(len(record.curves))],
        budgets=list(_budgets(record, tables, say)),
        budget=budget_table(tables, record.worst_point),
        worst_point=name_of_point(record, record.worst_point, say),
        readings=[part for table in readings for part in in_parts(raw.printed(table, say))],
        notes=statements.notes(record, say),
        closing=standing.closing(record, say),
        recompute=standing.how_to_recompute(record, say),
        short_digest=standing.short_digest(digest),
        address=standing.address(record, digest),
        qr=qr_code(standing.address(record, digest)),
    )


def rows_of(record: Record, view: View) -> list[list[Cell]]:
    """The runs of figures that a template is given to print, which `verify` will seek on the pages."""
    conformity, tables = view["conformity"], list(view["results"])
    if view["characteristics"]:
        tables.append(view["characteristics"])
    if conformity and conformity["sections"]:
        tables.append(conformity["sections"])
    for curve in view["curves"]:
        tables += [curve["parameters"], *curve["covariance"]]
    tables += [budget["table"] for budget in view["budgets"]] or [view["budget"]]
    tables += [listed.table for row in (*view["tests"], view["annexes"]) for listed in row]
    rows = [row for table in tables for row in (*table.rows, *table.footer)]
    named = {
        "certificate/number": record.certificate.number,
        "customer/name": record.customer.name,
        "item/serial": record.item.serial,
    }
    rows += [[words(text, path)] for path, text in named.items() if text]
    if conformity:
        rows.append([conformity["verdict"]])
    return rows
