"""The tables of a certificate: the record's figures, rounded and in order."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from metrocal.certificate import terms
from metrocal.certificate.beside import Columns, column_of, further_figures, own_characteristics
from metrocal.certificate.cells import (
    NOTHING,
    Cell,
    Column,
    Figures,
    PrintedTable,
    natural_place,
    table_of,
    words,
)
from metrocal.certificate.language import Language
from metrocal.record import Characteristic, Conformity, Curve, Judgement, Point, Record, Section
from metrocal.units.reading import stored_unit
from metrocal.units.rounding import last_place, round_uncertainty
from metrocal.units.unit import scale

_FEW_DOF = 10


def series_name(result: Point | Curve | Characteristic, say: Language) -> str:
    codes = (getattr(result, "stage", None), result.direction)
    named = ", ".join(say(terms.SERIES[code]) for code in codes if code).capitalize()
    return ", ".join(filter(None, [result.group, named]))


def full_name(record: Record, result: Point | Curve | Characteristic, say: Language) -> str:
    """A series' name, after its section's title where the certificate has sections."""
    return ": ".join(filter(None, [record.sections[result.section].title, series_name(result, say)]))


def name_of_points(record: Record, points: Sequence[Point], say: Language) -> str:
    """That of a table or of a plot's series. It has a direction only if all its points have that one."""
    first = points[0]
    if len({point.direction for point in points}) > 1:
        first = first.model_copy(update={"direction": None})
    name = series_name(first, say)
    if not name and any(point.stage for point in record.points if point.section == first.section):
        return say("Not adjusted")
    return name


def name_of_characteristic(found: Characteristic, say: Language) -> str:
    return say(terms.CHARACTERISTICS.get(found.kind, found.kind))


def series_of(record: Record, section: int | None = None) -> list[list[int]]:
    """The indices of the points that belong in one table, for one section or for all."""
    found: dict[tuple[object, ...], list[int]] = {}
    for index, point in enumerate(record.points):
        if section in (None, point.section):
            # Where a point can have both directions, one that was read one way only is still of the table.
            direction = None if point.error_span is not None else point.direction
            found.setdefault((point.section, point.stage, point.group, direction), []).append(index)
    return list(found.values())


def printed_U(point: Point, digits: int) -> Decimal:
    """The expanded uncertainty as a certificate of format 1 prints it: in per cent where the errors are
    relative.
    """
    factor = 1.0 if point.relative_U is None else point.relative_U / point.U
    return round_uncertainty(point.U * factor, digits, (point.cmc or 0.0) * factor)


def last_printed_place(point: Point, digits: int) -> int:
    """The last place of its figures in their own unit, which is that of U."""
    return last_place(round_uncertainty(point.U, digits, point.cmc or 0.0))


def value_factor(record: Record, point: Point) -> int:
    """The power of ten that takes a point's nominal and measured values to the unit in which
    they are printed.
    """
    unit = record.sections[point.section].layout.value_unit if record.sections else None
    return 0 if unit is None else round(math.log10(scale(stored_unit(point.unit), stored_unit(unit))))


def symbol_of(name: str, say: Language) -> str:
    """c0 as c with a subscript; a word such as slope in the certificate's language."""
    if name in terms.IN_SENTENCES:
        return say(name)
    return re.sub(
        r"^([^\W\d_]+)_?(\d+)$|^([^\W_]+)_(\w+)$", lambda m: f"{m[1] or m[3]}_{{{m[2] or m[4]}}}", name
    )


def _is_no_mean(point: Point) -> bool:
    """Of runs that differ in size, the relative errors are averaged, and not the indications."""
    shown = [each.indication for each in point.readings]
    return bool(shown) and abs(sum(shown) / len(shown) - (point.value or 0.0)) > 0.005 * point.U


class Tables:
    def __init__(self, record: Record, say: Language) -> None:
        self.record, self.say = record, say
        self.figures = Figures(record.model_dump(mode="json"), say)
        self.digits = record.certificate.digits

    def verdict(self, result: Judgement | Conformity | Section | None, path: str) -> Cell:
        return (
            words(self.say(terms.VERDICTS[result.verdict]), f"{path}/verdict", result.verdict)
            if result and result.verdict
            else NOTHING
        )

    def _limits(self, paths: list[str], points: list[Point], places: list[int] | None = None) -> Columns:
        """Those of the specification as they were stated; or at these `places`, those of acceptance."""
        say, relative, prefix = self.say, points[0].relative_U is not None, "accept_" if places else ""
        unit, factor = ("%", 100) if relative else (points[0].unit, 1)
        overs = [f"{path}/reference" if relative else None for path in paths]

        def column(side: str, title: str, meaning: str) -> tuple[Column, list[Cell]]:
            own = [f"{path}/{prefix}{side}" for path in paths]
            if places:
                cells = list(map(self.figures.at, own, places, [factor] * len(own), overs))
            else:
                cells = self.figures.together(own, 4, factor, overs)
            return Column(title, unit=unit, meaning=meaning), cells

        bounds = [(getattr(point, f"{prefix}lower"), getattr(point, f"{prefix}upper")) for point in points]
        is_even = all(low == (None if high is None else -high) for low, high in bounds)
        if places:
            meaning = say("An error passes under the decision rule as far as the acceptance limit.")
            titles = (say("Acceptance limit"), say("Accepted from"), say("Accepted up to"))
        else:
            titles = (say("MPE"), say("Lower limit"), say("Upper limit"))
            meaning = say("The limits are those of the specification on the error.")
            meaning = say("MPE is the maximum permissible error, of either sign.") if is_even else meaning
        if is_even:
            return [column("upper", titles[0], meaning)]
        return [column("lower", titles[1], meaning), column("upper", titles[2], meaning)]

    def _largest_error(self, path: str, point: Point, place: int) -> Cell:
        """The reading that decided."""
        judged = [i for i, reading in enumerate(point.readings) if reading.verdict]
        if len(judged) < 2:
            return NOTHING

        def badness(index: int) -> tuple[float, float]:
            reading = point.readings[index]
            size = 1.0 if point.relative_U is None else abs(reading.reference)
            return (reading.excess or 0.0) / size, abs(reading.error) / size

        worst = max(judged, key=badness)
        at = f"{path}/readings/{worst}"
        if point.relative_U is None:
            return self.figures.at(f"{at}/error", place)
        percent = 100 if point.readings[worst].reference > 0 else -100
        return self.figures.at(f"{at}/error", place, percent, f"{at}/reference")

    def _conformity(self, paths: list[str], points: list[Point], places: list[int]) -> Columns:
        say, conformity = self.say, self.record.sections[points[0].section].conformity
        if not conformity:
            return []
        unit = "%" if points[0].relative_U is not None else points[0].unit
        title = say("Largest single error")
        meaning = say("The largest single error is that of the point's least favourable reading.")
        if any(reading.is_mean for point in points for reading in point.readings):
            title = say("Largest error of a series")
            meaning = say("The largest error of a series is that of its mean, and not of a single reading.")
        largest = list(map(self._largest_error, paths, points, places))
        columns: Columns = [(Column(title, unit=unit, meaning=meaning), largest)]
        columns += self._limits(paths, points)
        if conformity.rule != "simple":
            columns += self._limits(paths, points, places)
            chances = [self.figures.probability(f"{path}/probability") for path in paths]
            note = say(
                "{symbol} takes the effective degrees of freedom before they are rounded down for k.",
                symbol="p_{c}",
            )
            matters = any(point.dof and point.dof < _FEW_DOF and point.dof % 1 > 0.01 for point in points)
            columns.append((Column("", "p_{c}", "%", note if matters else ""), chances))
        return [*columns, (Column(say("Decision")), list(map(self.verdict, points, paths)))]

    def _signals(self, paths: list[str], points: list[Point], places: list[int]) -> list[Cell]:
        """With enough digits for the curve to give the printed value back."""
        signals = [point.signal.value for point in points if point.signal]
        values = [point.value or 0.0 for point in points]
        steps = (
            (max(values) - min(values))
            / 10.0 ** min(places)
            * max(map(abs, signals))
            / ((max(signals) - min(signals)) or 1)
        )
        return self.figures.together(
            [f"{path}/signal/value" for path in paths], max(len(str(int(steps))) + 2, 5)
        )

    def _title_of_values(self, points: list[Point], is_measure: bool) -> str:
        say, first = self.say, points[0]
        if first.signal:
            return say("Value by the curve")
        if is_measure or self.record.sections[first.section].equation:
            return (
                say("Measured value") if is_measure or first.reference is None else say("Reference plus error")
            )
        if first.relative_U is not None and any(_is_no_mean(point) for point in points):
            return say("Reference plus error")
        is_set = all(len({each.indication for each in point.readings}) == 1 for point in points)
        return say("Indication") if is_set else say("Mean indication")

    def _headed(self, point: Point, name: str, usual: Column) -> Column:
        """With the procedure's own title, where it has one."""
        heading = self.record.sections[point.section].layout.headings.get(name)
        return usual if heading is None else column_of(heading, self.figures, usual.unit, usual.symbol)

    def _values(self, paths: list[str], points: list[Point], name: str, places: list[int]) -> list[Cell]:
        """In the unit of the nominal values, which may be larger than that of the errors."""
        power = value_factor(self.record, points[0])
        return [
            self.figures.at(f"{path}/{name}", at + power, 10.0**power)
            for path, at in zip(paths, places, strict=True)
        ]

    def _shown(self, paths: list[str], points: list[Point], places: list[int]) -> list[Cell]:
        """What a display showed is not printed with more digits than it had."""
        if (last := self.record.sections[points[0].section].layout.display_place) is not None:
            own = [min(last, natural_place([point.value or 0.0], 12)) for point in points]
            places = list(map(max, places, own))
        return self._values(paths, points, "value", places)

    def _references(self, paths: list[str], points: list[Point], places: list[int]) -> Columns:
        """A nominal value is a name, and no result, so it is printed as it was given."""
        say, first, layout = self.say, points[0], self.record.sections[points[0].section].layout
        unit, power = layout.value_unit or first.unit, value_factor(self.record, first)
        exact = [natural_place([(point.nominal or 0.0) * 10.0**power], 12) - power for point in points]
        nominal = self._headed(first, "nominal", Column(say("Nominal value"), unit=unit))
        if layout.measures:
            return [(nominal, self._values(paths, points, "reference", exact))]
        reference = self._headed(
            first, "reference", Column(say("Reference value"), "y" if first.signal else "", unit)
        )
        columns: Columns = (
            [(nominal, self._values(paths, points, "nominal", exact))] if "nominal" in layout.headings else []
        )
        return [*columns, (reference, self._values(paths, points, "reference", places))]

    def _where(self, paths: list[str], points: list[Point]) -> Columns:
        """What tells one point from another, beside its reference value."""
        say, figures, first = self.say, self.figures, points[0]
        labels = [
            words(point.label, f"{path}/label") if point.label else NOTHING
            for point, path in zip(points, paths, strict=True)
        ]
        columns: Columns = [(self._headed(first, "label", Column(say("Point"))), labels)]
        if first.flow:
            flows = [f"{path}/flow/value" for path in paths]
            digits = self.record.sections[first.section].layout.flow_digits
            cells = [figures.digits(flow, digits) for flow in flows] if digits else figures.together(flows, 5)
            columns.append((Column(say("Flow"), unit=first.flow.unit), cells))
        return columns

    def results(self, indices: list[int]) -> PrintedTable:
        say, figures = self.say, self.figures
        points, paths = [self.record.points[i] for i in indices], [f"points/{i}" for i in indices]
        first, relative = points[0], points[0].relative_U is not None
        expanded = [printed_U(point, self.digits) for point in points]
        places, own = (
            list(map(last_place, expanded)),
            [last_printed_place(point, self.digits) for point in points],
        )
        unit, of_errors, prefix = first.unit, "%" if relative else first.unit, "relative_" if relative else ""

        def rounded(name: str, at: list[int] = own) -> list[Cell]:
            return [figures.at(f"{path}/{name}", place) for path, place in zip(paths, at, strict=True)]

        layout = self.record.sections[first.section].layout
        columns = self._where(paths, points) + self._references(paths, points, own)
        if first.signal:
            meaning = say("The interval is the half-width of Student's interval for the mean signal.")
            intervals = [figures.digits(f"{path}/signal_interval", 2) for path in paths]
            columns.append(
                (Column(say("Mean signal"), "x", first.signal.unit), self._signals(paths, points, places))
            )
            columns.append((Column(say("95 % interval"), unit=first.signal.unit, meaning=meaning), intervals))
        values = [
            replace(cell, mark="*" if point.extrapolated else "")
            for cell, point in zip(self._shown(paths, points, own), points, strict=True)
        ]
        uncertainties = [
            figures.of(U, f"{path}/{prefix}U", mark="†" if point.cmc_applied else "")
            for U, path, point in zip(expanded, paths, points, strict=True)
        ]
        ways = say("Rising and falling errors are the means of the readings in each direction.")
        share = say("An error in % is a share of the reference value.") if relative else ""
        ends = say("The interval holds the result with the coverage probability.")
        degrees = say("{symbol} is the effective number of degrees of freedom.", symbol="ν_{eff}")
        of_values = Column(self._title_of_values(points, layout.measures), unit=layout.value_unit or unit)
        of_error = Column(say("Deviation") if layout.measures else say("Error"), "", of_errors, share)
        columns += [
            (self._headed(first, "value", of_values), values),
            (Column(say("Error, rising"), unit=unit, meaning=ways), rounded("rising_error")),
            (Column(say("Error, falling"), unit=unit, meaning=ways), rounded("falling_error")),
            (self._headed(first, "error", of_error), rounded(f"{prefix}error", places)),
            (Column("", "U", of_errors), uncertainties),
            (Column(say("Interval from"), unit=unit, meaning=ends), rounded("low")),
            (Column(say("Interval to"), unit=unit, meaning=ends), rounded("high")),
            (Column("", "k"), [figures.at(f"{path}/k", -2) for path in paths]),
            (Column("", "ν_{eff}", meaning=degrees), [figures.dof(f"{path}/dof") for path in paths]),
        ]
        columns += further_figures(self.record, indices, figures)
        if first.signal and first.error_span is None:
            meaning = say("Hysteresis is the gap between the falling and the rising curve, at the signal.")
            columns.append((Column(say("Hysteresis"), unit=unit, meaning=meaning), rounded("hysteresis")))
        columns += self._conformity(paths, points, places)
        columns += own_characteristics(self.record, indices, own, figures)
        names = [self.record.sections[first.section].title, name_of_points(self.record, points, say)]
        return table_of(": ".join(filter(None, names)), columns)
