"""A record as HTML, through Jinja's sandbox."""

import threading
import traceback
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import ImmutableSandboxedEnvironment

from metrocal.certificate import explanations, markup, raw, standing, statements
from metrocal.certificate.cells import NOTHING, Cell, Column, Table, table_of, words
from metrocal.certificate.characteristics import characteristics_table, shown_characteristics
from metrocal.certificate.images import data_address, picture, qr_code
from metrocal.certificate.language import Language, language
from metrocal.certificate.listings import in_rows, listings_of
from metrocal.certificate.tables import (
    Tables,
    full_name,
    place_of,
    series_name,
    series_of,
    symbol_of,
    value_factor,
)
from metrocal.certificate.workings import budget_table, covariance_tables, parameters_table
from metrocal.code_pages import decode
from metrocal.errors import InputError, located
from metrocal.record import Amount, Record, Standard
from metrocal.units.printing import figure, with_unit
from metrocal.units.rounding import to_place
from metrocal.version import __version__

_PACKAGE = Path(__file__).resolve().parents[1]
TEMPLATES = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"
COLOUR = "#1f3a5f"

# matplotlib's settings and Pango's font maps belong to the process, so one thread renders at a time.
RENDERING = threading.RLock()


@dataclass(frozen=True)
class Page:
    """The HTML, and the runs of figures that it was given to print."""

    html: str
    rows: list[list[Cell]]


@cache
def environment() -> jinja2.Environment:
    shipped = {
        path.relative_to(TEMPLATES).as_posix(): path.read_text(encoding="utf-8")
        for path in TEMPLATES.rglob("*.*")
    }
    made = ImmutableSandboxedEnvironment(
        loader=jinja2.DictLoader(shipped),
        autoescape=lambda name: not (name or "").startswith("starters/"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    made.filters.update(scripts=markup.scripts, formula=markup.formula)
    return made


def _chain(standards: tuple[Standard, ...], say: Language, depth: int = 0) -> list[dict[str, Any]]:
    rows = []
    for standard in standards:
        dates = {
            key: say.date(day) if (day := getattr(standard, key)) else ""
            for key in ("calibrated", "valid_until")
        }
        rows.append(
            {
                "depth": depth,
                "name": standard.name,
                "certificate": standard.certificate or "",
                "issuer": standard.issuer or "",
                **dates,
            }
        )
        rows += _chain(standard.chain, say, depth + 1)
    return rows


def _curve(record: Record, index: int, tables: Tables, say: Language) -> dict[str, Any]:
    curve = record.curves[index]
    typed = curve.stored.get("form") == "equation"
    ends = [statements.amount(Amount(value=end, unit=curve.x_unit), say, 5) for end in curve.range]
    terms = [
        say.numbers(f"{abs(c):.9e}") + ("" if not k else "·x" if k == 1 else f"·x^{{{k}}}")
        for k, c in enumerate(curve.polynomial)
    ]
    signs = [
        (" − " if c < 0 else " + ") if k else ("−" if c < 0 else "") for k, c in enumerate(curve.polynomial)
    ]
    return {
        "name": full_name(record, curve, say),
        "formula": (markup.typed_equation if typed else markup.own_formula)(curve.formula, say),
        "variables": say(
            "x is the signal in {x_unit}, from {low} to {high}; y is in {y_unit}.",
            x_unit=curve.x_unit or "1",
            low=ends[0],
            high=ends[1],
            y_unit=curve.y_unit or "1",
        ),
        "constants": [
            (symbol_of(name, say), statements.amount(value, say, max(curve.digits + 1, 7)))
            for name, value in curve.constants.items()
        ],
        "parameters": parameters_table(tables, index),
        "covariance": covariance_tables(tables, index),
        "goodness": " ".join([statements.goodness(curve, say), *statements.by_own_curve(record, curve, say)]),
        "polynomial": "y = " + "".join(sign + term for sign, term in zip(signs, terms, strict=True))
        if terms
        else "",
        "polynomial_error": say.numbers(with_unit(figure(curve.polynomial_error or 0.0, 2), curve.y_unit)),
    }


def name_of_point(record: Record, index: int, say: Language) -> str:
    point = record.points[index]
    at = point.reference if point.reference is not None else point.value or 0.0
    place = place_of(point, record.certificate.digits)
    parts = [
        point.label,
        series_name(point, say),
        with_unit(say.number(to_place(at, place)), point.unit),
    ]
    if (layout := record.sections[point.section].layout).measures:
        nominal = Amount(value=at * 10.0 ** value_factor(record, point), unit=layout.value_unit or point.unit)
        parts[-1] = statements.amount(nominal, say)
    if point.flow:
        parts.append(statements.amount(point.flow, say, layout.flow_digits or 5))
    return "; ".join(filter(None, parts))


def _plots(record: Record, say: Language, colour: str) -> list[list[dict[str, str]]]:
    """In rows. Those of sections stand two abreast."""
    from metrocal.certificate import plots

    figures, are_narrow = [], len(record.sections) > 1
    for index, section in enumerate(record.sections):
        has_curves = any(curve.section == index and curve.largest_U is None for curve in record.curves)
        has_errors = sum(point.section == index and point.error is not None for point in record.points) > 1
        are_narrow = are_narrow or (has_curves and has_errors and len(series_of(record)) <= 2)
        drawn = [(plots.curve_plot, say("Calibration curve"))] if has_curves else []
        drawn += [(plots.error_plot, say("Errors, with their expanded uncertainty"))] if has_errors else []
        for plot, caption in drawn:
            with RENDERING:
                image = data_address(plot(record, index, say, colour, not are_narrow), "svg+xml")
            figures.append({"image": image, "caption": ": ".join(filter(None, [section.title, caption]))})
    abreast = 2 if are_narrow else 1
    return [figures[start : start + abreast] for start in range(0, len(figures), abreast)]


def _traces(record: Record, say: Language, colour: str) -> Iterator[dict[str, str]]:
    from metrocal.certificate import plots

    for section in record.sections:
        for trace in section.layout.traces:
            with RENDERING:
                image = data_address(plots.trace_plot(trace, say, colour), "svg+xml")
            yield {"image": image, "caption": ": ".join(filter(None, [section.title, say.remark(trace.title)]))}


def _results(record: Record, tables: Tables, say: Language) -> list[Table]:
    found = []
    for index, section in enumerate(record.sections):
        own = [tables.results(indices) for indices in series_of(record, index)]
        facts = [statements.section_facts(section, say)] if section.title else []
        own[0].facts = " ".join([*facts, *map(say.remark, section.layout.facts)])
        found += own
    return found


def _decisions(record: Record, tables: Tables, say: Language) -> Table | None:
    """Each section's limit and verdict."""
    sections, paths = record.sections, [f"sections/{index}" for index in range(len(record.sections))]
    if sections[0].title is None:
        return None
    titles = [
        words(section.title or "", f"{path}/title") for section, path in zip(sections, paths, strict=True)
    ]
    limits = [
        words(statements.specification(each.conformity, say)) if each.conformity else NOTHING
        for each in sections
    ]
    columns = {
        say("Section"): titles,
        say("Specification"): limits,
        say("Decision"): list(map(tables.verdict, sections, paths)),
    }
    return table_of("", [(Column(title), cells) for title, cells in columns.items()])


def _conformity(record: Record, tables: Tables, say: Language) -> dict[str, Any] | None:
    if (conformity := record.conformity) is None:
        return None
    return {
        "verdict": tables.verdict(conformity, "conformity"),
        "sections": _decisions(record, tables, say),
        "specification": statements.by_section(record, partial(statements.specification, say=say)),
        "rule": statements.by_section(record, partial(standing.rule, record=record, say=say)),
        "scope": statements.by_section(record, partial(statements.scope, say=say)),
        "reasons": statements.reasons(conformity, say),
    }


def _budgets(record: Record, tables: Tables, say: Language) -> list[dict[str, Any]]:
    """That of each section's least favourable point, or of all its points, or none."""
    found, choice = [], record.certificate.budget
    for index, section in enumerate(record.sections if choice != "none" else ()):
        own = [place for place, point in enumerate(record.points) if point.section == index]
        for place in own if choice == "all" else [section.worst_point]:
            is_first = choice != "all" or place == own[0]
            equation = markup.typed_equation(section.equation, say) if section.equation else []
            found.append(
                {
                    "title": section.title or "" if is_first else "",
                    "equation": equation if is_first else [],
                    "has_others": len(own) > 1,
                    "is_worst": choice == "worst",
                    "point": name_of_point(record, place, say),
                    "table": budget_table(tables, place),
                }
            )
    return found


def _view(record: Record, look: Mapping[str, bytes], digest: str, say: Language) -> dict[str, Any]:
    tables, about, item = Tables(record, say), record.certificate, record.item
    colour = record.laboratory.colour or COLOUR
    pictures = {}
    for role in ("logo", "symbol"):
        with located(f"laboratory.{role}"):
            pictures[role] = picture(look[role]) if role in look else ""
    dates = ("received", "calibrated", "issued", "agreed_recalibration")
    results, characteristics = _results(record, tables, say), characteristics_table(tables)
    shown = [found for found in shown_characteristics(record).values() if found.point is None]
    return pictures | {
        "language": say.tag,
        "colour": colour,
        "version": __version__,
        "dates": {key: say.date(day) if (day := getattr(about, key)) else "" for key in dates},
        "notices": statements.notices(record, say),
        "range": statements.span(item.range, say),
        "resolution": statements.amount(item.resolution, say) if item.resolution else "",
        "conditions": statements.conditions(record, say),
        "standards": _chain(record.standards, say),
        "traceability": standing.traceability(record, say),
        "results": results,
        "legend": [*explanations.of_results(record, results, say), standing.uncertainty(record, say)],
        "tests": in_rows(listings_of(tables, annexes=False)),
        "annexes": listings_of(tables, annexes=True),
        "characteristics": characteristics,
        "definitions": explanations.of_characteristics(shown, characteristics, say) if characteristics else "",
        "conformity": _conformity(record, tables, say),
        "warnings": statements.warnings(record, say),
        "plots": _plots(record, say, colour) if about.plots else [],
        "traces": list(_traces(record, say, colour)) if about.plots else [],
        "equation": markup.typed_equation(record.equation, say) if record.equation else [],
        "curves": [_curve(record, index, tables, say) for index in range(len(record.curves))],
        "budgets": _budgets(record, tables, say),
        "budget": budget_table(tables, record.worst_point),
        "worst_point": name_of_point(record, record.worst_point, say),
        "notes": statements.notes(record, say),
        "closing": standing.closing(record, say),
        "recompute": standing.recompute(record, say),
        "short_digest": standing.short_digest(digest),
        "address": standing.address(record, digest),
        "qr": qr_code(standing.address(record, digest)),
    }


def _rows(record: Record, view: dict[str, Any]) -> list[list[Cell]]:
    curves = [table for curve in view["curves"] for table in (curve["parameters"], *curve["covariance"])]
    optional = [view["characteristics"], view["conformity"] and view["conformity"]["sections"]]
    budgets = [budget["table"] for budget in view["budgets"]] or [view["budget"]]
    tables: list[Table] = [*view["results"], *filter(None, optional), *curves, *budgets]
    tables += [listed.table for row in (*view["tests"], view["annexes"]) for listed in row]
    rows = [row for table in tables for row in (*table.rows, *table.footer)]
    named = {
        "certificate/number": record.certificate.number,
        "customer/name": record.customer.name,
        "item/serial": record.item.serial,
    }
    rows += [[words(text, path)] for path, text in named.items() if text]
    return [*rows, [view["conformity"]["verdict"]]] if view["conformity"] else rows


def _own_template(source: bytes, context: dict[str, Any]) -> str:
    try:
        return environment().from_string(decode(source)).render(context)
    except InputError:
        raise
    except Exception as error:  # whatever a laboratory's template does wrong is a fault of its input
        lines = [
            frame.lineno
            for frame in traceback.extract_tb(error.__traceback__)
            if frame.filename in ("<template>", "<unknown>")
        ]
        cause = (
            f"there is no template {error.name}"
            if isinstance(error, jinja2.TemplateNotFound)
            else str(error).split("\n")[0]
        )
        raise InputError(
            f"{f'line {lines[-1]}: ' if lines else ''}{cause}. See the blocks and names in docs/templates.md."
        ) from None


def render_html(
    record: Record, look: Mapping[str, bytes], digest: str, readings: Sequence[raw.RawTable] = ()
) -> Page:
    say = language(record.language)
    view = _view(record, look, digest, say) | {"readings": [raw.printed(table, say) for table in readings]}
    context = {"record": record.model_dump(mode="json"), "view": view, "digest": digest, "_": say.__call__}
    if "template" not in look:
        return Page(environment().get_template("certificate.html").render(context), _rows(record, view))
    with located("laboratory.template"):
        return Page(_own_template(look["template"], context), _rows(record, view))
