"""A standard's corrections as a job gives them: a list, a set of pieces, or a table file."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from metrocal.bench.densities import density_of
from metrocal.bench.readings import grouped
from metrocal.bench.roles import NAMES
from metrocal.bench.sheet import Sheet
from metrocal.bench.sizes import Sizes, sign_at
from metrocal.bench.traits import Trait, find_traits
from metrocal.conformity.weight_classes import class_limit
from metrocal.errors import InputError, located, quoted
from metrocal.files import job as schema
from metrocal.files.calibration import Calibration, CertifiedSeries, Detail
from metrocal.files.job.standards import EarlierCorrection
from metrocal.files.summaries import last_digit, shows
from metrocal.gum.coverage import implied_dof
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.specification import read_specification
from metrocal.units.kinds import stated_difference, stated_value
from metrocal.units.measure import Floats, Measure
from metrocal.units.printing import show
from metrocal.units.reading import is_unit
from metrocal.units.unit import ONE, Unit, convert, scale

COLUMN_NAMES = {
    "reading": ("reading|leitura", *NAMES["indication"], *NAMES["nominal"]),
    "error": (*NAMES["error"], "desvio|deviation"),
    "measured": ("valor medido|measured value",),  # the true value of a measure, but the reading of a gauge
    "piece": ("piece|name|id|mark|peca|nome|identificacao|marcacao",),
    "drift": ("drift|deriva|(in)?stability|(in)?estabilidade",),
}
ROLES: tuple[str, ...] = (
    "reading", "reference", "correction", "error", "U", "k", "dof", "drift", "piece", "direction",
)  # fmt: skip
_INFINITE = ("∞", "inf", "infinite", "infinity", "infinito")


@dataclass(frozen=True)
class StandardTable:
    """`drift` gives the half-width at a reading, where the table has a column for it."""

    series: tuple[CertifiedSeries, ...]
    drift: Callable[[float, Unit, int | None], float] | None = None


def _ordered(
    unit: Unit, rows: Sequence[Sequence[float]], details: Sequence[Detail], names: Sequence[str | None] = ()
) -> Calibration:
    """From rows of a reading, its correction, u and the degrees of freedom."""
    if not rows:
        raise InputError("it is empty. Give a row for each calibrated point.")
    readings, corrections, u, dof = np.array(rows, dtype=float).T
    table = Calibration(unit, readings, corrections, u, np.zeros(len(u)), dof)
    return table._replace(names=tuple(names), details=tuple(details)).in_order()


def from_list(rows: Sequence[schema.Correction | EarlierCorrection], sizes: Sizes) -> StandardTable:
    unit, found = rows[0].reading.unit if rows else ONE, []
    for row in rows:
        reading = stated_value(row.reading, unit)
        u = sizes.at(row.U, reading, unit) / row.k if row.U and row.k else 0.0
        dof = row.dof if isinstance(row, schema.Correction) else None
        found.append((reading, stated_difference(row.correction, unit), u, dof or implied_dof(row.k or 2)))
    return StandardTable(
        (CertifiedSeries("table", _ordered(unit, found, [Detail(row.k or 2.0) for row in rows])),)
    )


def _of_piece(
    piece: schema.Piece, nominal: Measure, grade: str | None, sizes: Sizes
) -> tuple[float, float, Detail]:
    """Its u, the degrees of freedom, and the rest that is known of it."""
    detail = Detail(grade=piece.grade, density=density_of(piece.density) if piece.density else None)
    if piece.U is not None and piece.k is not None:
        u = sizes.at(piece.U, *nominal) / piece.k
        return u, piece.dof or implied_dof(piece.k), detail._replace(k=piece.k)
    name, grade = quoted(piece.name or show(*nominal)), piece.grade or grade
    if piece.correction is not None or grade is None:
        remedy = "Add U and k." if piece.correction else "Add U and k, or give the class of the set."
        raise InputError(f"the piece {name} has no uncertainty. {remedy}")
    return class_limit(grade, nominal) * RECTANGULAR.u, math.inf, detail._replace(is_by_class=True)


def from_pieces(
    pieces: Sequence[schema.Piece], grade: str | None, sizes: Sizes, *, is_earlier: bool
) -> StandardTable:
    """An earlier certificate gives only the drift, so its pieces need no uncertainty."""
    unit, found, details = pieces[0].nominal.unit if pieces else ONE, [], []
    for piece in pieces:
        nominal = stated_value(piece.nominal, unit)
        correction = stated_difference(piece.correction, unit) if piece.correction else 0.0
        u, dof, detail = 0.0, math.inf, Detail(is_by_class=piece.correction is None)
        if not is_earlier or piece.U is not None:
            u, dof, detail = _of_piece(piece, Measure(nominal, unit), grade, sizes)
        found.append((nominal, correction, u, dof))
        details.append(detail)
    calibration = _ordered(unit, found, details, [piece.name for piece in pieces])._replace(measures=True)
    return StandardTable((CertifiedSeries("table", calibration),))


def _sizes(sheet: Sheet, column: int, role: str, at: Measure, sizes: Sizes) -> Floats:
    """A column in the unit of the readings, or in one such as [% of reading]."""
    written, signed = sheet.cells.layout.headings[column].unit or "", role != "U"
    if re.match(r"(%|ppm)$", written) and not at.unit.is_proportion:
        raise InputError(
            f"{sheet.cells.place(column)}: it can be a share of the reading or of the range. Write its unit "
            f"as [{written} of reading], [{written} of span] or [{written} of full scale]."
        )
    if not re.match(r"%|ppm", written) or is_unit(written):
        return sheet.sizes(column, role, at.unit, signed=signed)
    shares = sheet.cells.numbers(column)
    sheet.refuse(column, (shares < 0) & (not signed), "is negative. Give a size of zero or more.")
    with located(sheet.cells.place(column)):
        one = read_specification(f"1 {written}")
        signs = [sign_at(one, reading) if signed else 1.0 for reading in at.magnitude]
        return shares * signs * [sizes.at(one, reading, at.unit) for reading in at.magnitude]


def _corrections(sheet: Sheet, at: Measure, sizes: Sizes, are_measures: bool) -> Floats:
    correction, error = sheet.find("correction"), sheet.find("error")
    is_nominal = "nominal" in sheet.cells.names[sheet.need("reading")].casefold()
    for role in ("reference", "measured") if are_measures else ("reference",):
        if error is None and correction is None and (true := sheet.find(role)) is not None:
            return sheet.numbers(true, role, at.unit) - at.magnitude
    if error is None and correction is None:
        raise sheet.error(
            'it has no column "correction", "error" or "true value". Head one so; and where it has a series '
            'for each direction, give each its own rows, with a column "direction".'
        )
    if error is None:
        return _sizes(sheet, sheet.need("correction"), "correction", at, sizes)
    errors = _sizes(sheet, error, "error", at, sizes)
    if correction is None:
        if is_nominal and not are_measures:
            raise InputError(
                f"{sheet.cells.place(error)}: beside a nominal value, an error is added for a weight and "
                "subtracted for a gauge. Give a column of corrections, to be added."
            )
        return errors if are_measures else -errors
    corrections = _sizes(sheet, correction, "correction", at, sizes)
    differ = [not shows(abs(c), abs(e), last_digit(c)) for c, e in zip(corrections, errors, strict=True)]
    sheet.refuse(error, np.array(differ), "is not the size of the correction in its row. Correct one of them.")
    if not (is_nominal or are_measures):
        sheet.refuse(error, corrections * errors > 0, "has the sign of its correction. Correct one of them.")
    return corrections


def _check_true_values(sheet: Sheet, readings: Floats, corrections: Floats, unit: Unit) -> None:
    """Where the table also has the true values, they show which way round its errors are."""
    if len(sheet.named("reference")) != 1:
        return
    column = sheet.need("reference")
    true = sheet.numbers(column, "reference", unit)
    as_given, reversed_ = (np.abs(readings + sign * corrections - true) for sign in (1, -1))
    if reversed_.sum() < as_given.sum() / 2:
        sheet.refuse(
            column,
            reversed_ < as_given,
            "is not the reading plus its correction, or less its error. Reverse the signs of that column.",
        )


def _degrees_of_freedom(sheet: Sheet, k: Floats) -> list[float]:
    if (column := sheet.find("dof")) is None:
        return [implied_dof(each) for each in k]
    degrees = []
    for row, cell in enumerate(sheet.cells.cells(column)):
        least = cell.lstrip(">≥ ") if isinstance(cell, str) else cell
        with located(sheet.cells.place(column, row)):
            degrees.append(math.inf if str(cell).lower() in _INFINITE else sheet.cells.number(least))
    sheet.refuse(column, np.array(degrees) <= 0, "is not positive. Correct it.")
    return degrees


def _drift(
    sheet: Sheet, readings: Floats, table_unit: Unit
) -> Callable[[float, Unit, int | None], float] | None:
    if (column := sheet.find("drift")) is None:
        return None
    order = np.argsort(readings)
    half_widths = np.abs(sheet.sizes(column, "drift", table_unit, signed=True))[order]

    def at(reading: float, unit: Unit, row: int | None) -> float:
        value = convert(reading, unit, table_unit)
        twins = half_widths[np.isclose(readings[order], value, rtol=1e-10, atol=0)]  # pieces of one value
        return float(twins.max(initial=np.interp(value, readings[order], half_widths))) * scale(
            table_unit, unit
        )

    return at


def _overlap(trait: Trait, readings: Floats) -> bool:
    """Whether the rows with one text cover values that those with another cover too, as two series do."""
    parts = grouped(range(len(readings)), lambda row: trait.values[row]).values()
    ends = sorted((readings[rows].min(), readings[rows].max()) for rows in parts if len(rows) > 1)
    return any(low < high for (_, high), (low, _) in pairwise(ends))


def from_file(sheet: Sheet, sizes: Sizes, are_measures: bool) -> StandardTable:
    is_of_true_values = not sheet.named("reading") and bool(sheet.named("reference")) and not are_measures
    if is_of_true_values:
        sheet.mapped["reading"], sheet.mapped["reference"] = sheet.named("reference"), []
    at = sheet.need("reading")
    unit = sheet.own_unit(at, "reading")
    readings = sheet.numbers(at, "reading", unit)
    corrections = _corrections(sheet, Measure(readings, unit), sizes, are_measures)
    _check_true_values(sheet, readings, corrections, unit)
    if is_of_true_values:
        readings = readings - corrections
    expanded, factor = sheet.need("U"), sheet.need("k")
    if sheet.cells.names[expanded] == "u":
        raise InputError(
            f"{sheet.cells.place(expanded)}: u is a standard uncertainty, and the table has k. "
            "Head the column U if it is expanded."
        )
    k = sheet.numbers(factor, "k", ONE)
    sheet.refuse(factor, k <= 0, "is no coverage factor. Correct it.")
    u, dof = _sizes(sheet, expanded, "U", Measure(readings, unit), sizes) / k, _degrees_of_freedom(sheet, k)
    drift = _drift(sheet, readings, unit)
    names = sheet.texts("piece") if are_measures else []
    if sheet.words("stage", ("before", "after")):
        sheet.refuse_several("stage", remedy="Keep only the rows of the standard as it was left.")
    directions = ([] if are_measures else sheet.words("direction", ("rising", "falling"))) or [""] * len(
        readings
    )
    for trait in find_traits(sheet):
        if trait.is_named or (not are_measures and _overlap(trait, readings)):
            raise InputError(
                f"{sheet.cells.place(trait.column)}: it has {quoted(min(trait.values))} and "
                f"{quoted(max(trait.values))}, and a standard's table is one series. Keep only the rows of one."
            )
    sheet.finish(points=None)
    rows, series = list(zip(readings, corrections, u, dof, strict=True)), []
    for direction, places in grouped(range(len(rows)), directions.__getitem__).items():
        calibration = _ordered(
            unit, [rows[place] for place in places], [Detail(float(k[place])) for place in places], names
        )
        series.append(CertifiedSeries(direction or "table", calibration, direction=direction or None))
    return StandardTable(tuple(series), drift)
