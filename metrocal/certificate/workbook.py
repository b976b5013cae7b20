"""A calibration as a workbook: its facts, results, budgets and readings, unrounded. Text is never a formula."""

import datetime
import io
import re
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import xlsxwriter

from metrocal.certificate import standing, statements, terms
from metrocal.certificate.characteristics import shown_characteristics
from metrocal.certificate.language import Language, language
from metrocal.certificate.raw import RawTable
from metrocal.certificate.tables import full_name, name_of_characteristic
from metrocal.record import Judgement, Point, Record

Value: TypeAlias = str | float | datetime.date | None
Rows: TypeAlias = list[dict[str, Value]]
_WIDEST = 60  # characters


def _verdict(result: Judgement, say: Language) -> str | None:
    return say(terms.VERDICTS[result.verdict]) if result.verdict else None


def _facts(record: Record, digest: str, say: Language) -> Iterator[tuple[str, Value]]:
    about, conformity = record.certificate, record.conformity
    yield say("Calibration Certificate"), about.number
    yield from (("", notice) for notice in statements.notices(record, say))
    yield say("Issued by"), record.laboratory.name
    yield say("Customer"), record.customer.name
    yield say("Item calibrated"), record.item.description
    yield say("Serial number"), record.item.serial
    yield say("Identification"), record.item.tag
    yield say("Date of calibration"), about.calibrated
    yield say("Date of issue"), about.issued
    if conformity:
        yield say("Decision"), say(terms.VERDICTS[conformity.verdict])
        yield (
            say("Specification"),
            statements.by_section(record, lambda own: statements.tolerance_in_words(own, say)),
        )
        yield say("Decision rule"), statements.by_section(record, lambda own: standing.rule(own, record, say))
    yield from ((say("Warnings"), warning) for warning in statements.warnings(record, say))
    yield say("Record digest"), standing.short_digest(digest)
    yield "", standing.about_uncertainty(record, say)
    yield "", say("The figures here are not rounded. The certificate is the document that was issued.")


def _largest_error(point: Point, *, of_means: bool) -> float | None:
    return max((each.error for each in point.readings if bool(each.is_mean) == of_means), key=abs, default=None)


def _further_figures(record: Record, point: Point, say: Language) -> dict[str, Value]:
    found: dict[str, Value] = {}
    for name, heading in record.sections[point.section].layout.headings.items():
        if own := point.beside.get(name):
            found[" / ".join(filter(None, [say.remark(heading.title), own.unit]))] = own.value
    return found


def _listings(record: Record, say: Language) -> Rows:
    return [
        {
            say("Section"): section.title,
            say("Series"): say.remark(listing.title),
            say("No."): number,
            say("Name"): say.remark(column.title) if column.title else re.sub("[_{}]", "", column.symbol),
            say("Value"): value,
            say("Unit"): column.unit,
        }
        for section in record.sections
        for listing in section.layout.listings
        for column in listing.columns
        for number, value in enumerate(column.values, 1)
    ]


def _results(record: Record, say: Language) -> Rows:
    return [
        {
            say("No."): number,
            say("Series"): full_name(record, point, say),
            say("Point"): point.label,
            say("Flow"): point.flow.value if point.flow else None,
            say("Unit of flow"): point.flow.unit if point.flow else None,
            say("Mean signal"): point.signal.value if point.signal else None,
            say("Unit of signal"): point.signal.unit if point.signal else None,
            say("Unit"): point.unit,
            say("Reference value"): point.reference,
            say("Value"): point.value,
            say("Error, rising"): point.rising_error,
            say("Error, falling"): point.falling_error,
            say("Error"): point.error,
            "u": point.u,
            "ν": point.dof or "∞",
            "k": point.k,
            "U": point.U,
            f"{say('Error')} / %": point.relative_error,
            "U / %": point.relative_U,
            "CMC": point.cmc,
            **_further_figures(record, point, say),
            say("Largest single error"): _largest_error(point, of_means=False),
            say("Largest error of a series"): _largest_error(point, of_means=True),
            say("Lower limit"): point.lower,
            say("Upper limit"): point.upper,
            say("Accepted from"): point.accept_lower,
            say("Accepted up to"): point.accept_upper,
            say("Probability of conformity"): point.probability,
            say("Decision"): _verdict(point, say),
            say("Reason"): say.say(point.reason.message, point.reason.phrase) if point.reason else None,
            say("Remarks"): say("Extrapolated") if point.extrapolated else None,
        }
        for number, point in enumerate(record.points, 1)
    ]


def _characteristics(record: Record, say: Language) -> Rows:
    return [
        {
            say("Characteristic"): name_of_characteristic(found, say),
            say("Series"): full_name(record, found, say),
            say("At"): statements.printed_amount(found.at, say) if found.at else None,
            say("Unit"): found.unit,
            say("Value"): found.value,
            "U": found.U,
            say("Value judged"): found.judged,
            say("Lower limit"): found.lower,
            say("Upper limit"): found.upper,
            say("Decision"): _verdict(found, say),
        }
        for found in shown_characteristics(record).values()
    ]


def _budgets(record: Record, say: Language) -> Rows:
    return [
        {
            say("No."): number,
            say("Reference value"): point.reference,
            say("Source"): say.say(row.label, row.phrase),
            say("Value"): row.value,
            "u(xi)": row.u,
            say("Unit"): row.unit,
            say("Distribution"): say(terms.DISTRIBUTIONS[row.distribution]) if row.distribution else None,
            "ci": row.sensitivity,
            "ui(y)": row.contribution,
            say("Unit of result"): point.unit,
            "νi": None if row.u is None else row.dof or "∞",
            f"{say('Share')} / %": 100 * row.share,
        }
        for number, point in enumerate(record.points, 1)
        for row in point.budget
    ]


def _as_lines(rows: Rows) -> list[list[Value]]:
    """Under their headings, less the columns that have nothing in them."""
    every = dict.fromkeys(name for row in rows for name in row)
    names = [name for name in every if any(row.get(name) not in (None, "") for row in rows)]
    return [list(names), *([row.get(name) for name in names] for row in rows)]


def _readings(table: RawTable, say: Language) -> list[list[Value]]:
    names = [f"{each.name} [{each.unit}]" if each.unit else each.name for each in table.columns]
    rows = zip(table.rows, *(each.values for each in table.columns), strict=True)
    return [[say("Row"), *names, table.name], *map(list, rows)]


def _add_sheet(book: xlsxwriter.Workbook, name: str, lines: Sequence[Sequence[Value]], say: Language) -> None:
    sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\]", " ", name)[:31])
    bold = book.add_format({"bold": True, "bottom": 1})
    as_a_date = book.add_format({"num_format": say("yyyy-MM-dd").lower(), "align": "left"})
    widths: dict[int, int] = {}
    for row, line in enumerate(lines):
        for column, value in enumerate(line):
            if isinstance(value, str):
                sheet.write_string(row, column, value, None if row else bold)
                widths[column] = max(widths.get(column, 12), min(len(value) + 2, _WIDEST))
            elif isinstance(value, datetime.date):
                sheet.write_datetime(row, column, value, as_a_date)
            elif value is not None:
                sheet.write_number(row, column, value)
    for column, width in widths.items():
        sheet.set_column(column, column, width)
    sheet.freeze_panes(1, 0)


def render_workbook(record: Record, tables: Sequence[RawTable], digest: str, mark: str) -> bytes:
    """`mark` goes in its keywords, and tells whose file it is."""
    say, out = language(record.language), io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        day = datetime.datetime.combine(record.certificate.issued or datetime.date.min, datetime.time())
        book.set_properties({"created": day, "keywords": mark, "author": record.laboratory.name or ""})
        _add_sheet(book, say("Certificate"), [fact for fact in _facts(record, digest, say) if fact[1]], say)
        sheets = {
            say("Results"): _results(record, say),
            say("Metrological characteristics"): _characteristics(record, say),
            say("Further tables"): _listings(record, say),
            say("Uncertainty budget"): _budgets(record, say),
        }
        for name, rows in sheets.items():
            if rows:
                _add_sheet(book, name, _as_lines(rows), say)
        for number, table in enumerate(tables, 1):
            name = say("Readings") + (f" {number}" if len(tables) > 1 else "")
            _add_sheet(book, name, _readings(table, say), say)
    return out.getvalue()
