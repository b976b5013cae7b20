"""The tables of a certificate: the record's figures, rounded and in order."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from metrocal.certificate import terms
from metrocal.certificate.cells import (
    NOTHING,
    Cell,
    Column,
    Figures,
    Table,
    natural_place,
    step,
    table_of,
    words,
)
from metrocal.certificate.language import Language
from metrocal.record import Characteristic, Conformity, Curve, Judgement, Parameter, Point, Record, Section
from metrocal.units.rounding import last_place, round_uncertainty, significant

Columns = list[tuple[Column, Sequence[Cell]]]


def series_name(result: Point | Curve | Characteristic, say: Language) -> str:
    codes = (getattr(result, "stage", None), result.direction)
    named = ", ".join(say(terms.SERIES[code]) for code in codes if code).capitalize()
    return ", ".join(filter(None, [result.group, named]))


def full_name(record: Record, result: Point | Curve | Characteristic, say: Language) -> str:
    """A series' name, after its section's title where the certificate has sections."""
    return ": ".join(filter(None, [record.sections[result.section].title, series_name(result, say)]))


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
    scale = 1.0 if point.relative_U is None else point.relative_U / point.U
    return round_uncertainty(point.U * scale, digits, (point.cmc or 0.0) * scale)


def place_of(point: Point, digits: int) -> int:
    """The last place of its figures in their own unit, which is that of U."""
    return last_place(round_uncertainty(point.U, digits, point.cmc or 0.0))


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
            columns.append((Column("", "p_{c}", "%"), chances))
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
        if self.record.sections[first.section].procedure == "equation":
            return (
                say("Measured value") if is_measure or first.reference is None else say("Reference plus error")
            )
        if first.relative_U is not None and any(_is_no_mean(point) for point in points):
            return say("Reference plus error")
        is_set = all(len({each.indication for each in point.readings}) == 1 for point in points)
        return say("Indication") if is_set else say("Mean indication")

    def _where(self, paths: list[str], points: list[Point]) -> Columns:
        """What tells one point from another, beside its reference value."""
        say, figures, first = self.say, self.figures, points[0]
        labels = [
            words(point.label, f"{path}/label") if point.label else NOTHING
            for point, path in zip(points, paths, strict=True)
        ]
        columns: Columns = [(Column(say("Point")), labels)]
        if first.flow:
            flows = [f"{path}/flow/value" for path in paths]
            is_of_strokes = self.record.sections[first.section].procedure == "spirometer"
            cells = [figures.digits(flow, 2) for flow in flows] if is_of_strokes else figures.together(flows, 5)
            columns.append((Column(say("Flow"), unit=first.flow.unit), cells))
        return columns

    def results(self, indices: list[int]) -> Table:
        say, figures = self.say, self.figures
        points, paths = [self.record.points[i] for i in indices], [f"points/{i}" for i in indices]
        first, relative = points[0], points[0].relative_U is not None
        expanded = [printed_U(point, self.digits) for point in points]
        places, own = list(map(last_place, expanded)), [place_of(point, self.digits) for point in points]
        unit, of_errors, prefix = first.unit, "%" if relative else first.unit, "relative_" if relative else ""

        def rounded(name: str, at: list[int] = own) -> list[Cell]:
            return [figures.at(f"{path}/{name}", place) for path, place in zip(paths, at, strict=True)]

        is_measure = self.record.sections[first.section].procedure == "equation" and first.nominal is not None
        columns = self._where(paths, points)
        if is_measure:  # a nominal value is a name, and no result
            exact = natural_place([point.reference or 0.0 for point in points], 12)
            columns.append((Column(say("Nominal value"), unit=unit), rounded("reference", [exact] * len(own))))
        else:
            columns.append(
                (Column(say("Reference value"), "y" if first.signal else "", unit), rounded("reference"))
            )
        if first.signal:
            meaning = say("The interval is the half-width of Student's interval for the mean signal.")
            intervals = [figures.digits(f"{path}/signal_interval", 2) for path in paths]
            columns.append(
                (Column(say("Mean signal"), "x", first.signal.unit), self._signals(paths, points, places))
            )
            columns.append((Column(say("95 % interval"), unit=first.signal.unit, meaning=meaning), intervals))
        values = [
            replace(cell, mark="*" * point.extrapolated)
            for cell, point in zip(rounded("value"), points, strict=True)
        ]
        uncertainties = [
            figures.of(U, f"{path}/{prefix}U", mark="†" * point.cmc_applied)
            for U, path, point in zip(expanded, paths, points, strict=True)
        ]
        ways = say("Rising and falling errors are the means of the readings in each direction.")
        share = say("An error in % is a share of the reference value.") if relative else ""
        ends = say("The interval holds the result with the coverage probability.")
        degrees = say("{symbol} is the effective number of degrees of freedom.", symbol="ν_{eff}")
        columns += [
            (Column(self._title_of_values(points, is_measure), unit=unit), values),
            (Column(say("Error, rising"), unit=unit, meaning=ways), rounded("rising_error")),
            (Column(say("Error, falling"), unit=unit, meaning=ways), rounded("falling_error")),
            (
                Column(say("Deviation") if is_measure else say("Error"), "", of_errors, share),
                rounded(f"{prefix}error", places),
            ),
            (Column("", "U", of_errors), uncertainties),
            (Column(say("Interval from"), unit=unit, meaning=ends), rounded("low")),
            (Column(say("Interval to"), unit=unit, meaning=ends), rounded("high")),
            (Column("", "k"), [figures.at(f"{path}/k", -2) for path in paths]),
            (Column("", "ν_{eff}", meaning=degrees), [figures.dof(f"{path}/dof") for path in paths]),
        ]
        if first.signal:
            meaning = say("Hysteresis is the difference between the falling and the rising readings.")
            columns.append((Column(say("Hysteresis"), unit=unit, meaning=meaning), rounded("hysteresis")))
        is_one_way = len({point.direction for point in points}) == 1
        named = first if is_one_way else first.model_copy(update={"direction": None})
        return table_of(full_name(self.record, named, say), columns + self._conformity(paths, points, places))

    def parameters(self, index: int) -> Table:
        curve, say, figures = self.record.curves[index], self.say, self.figures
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

    def covariance(self, index: int) -> list[Table]:
        """The lower triangle, at most four columns to a table.

        None where no printable number of digits would do.
        """
        curve = self.record.curves[index]
        names, digits = [symbol_of(name, self.say) for name in curve.parameters], curve.covariance_digits

        def column(j: int, first: int) -> tuple[Column, list[Cell]]:
            path = f"curves/{index}/covariance"
            cells = [
                self.figures.digits(f"{path}/{i}/{j}", digits or 0, scientific=True)
                if i >= j
                else Cell(kind="word")
                for i in range(first, len(names))
            ]
            return Column("", names[j]), cells

        return [
            table_of(
                "",
                [
                    (Column(self.say("Covariance")), [words(name, kind="symbol") for name in names[first:]]),
                    *(column(j, first) for j in range(first, min(first + 4, len(names)))),
                ],
            )
            for first in (range(0, len(names), 4) if digits else ())
        ]

    def budget(self, index: int) -> Table:
        """That of the point with this index."""
        say, figures, point = self.say, self.figures, self.record.points[index]
        path = f"points/{index}"
        rows, paths, blank = (
            point.budget,
            [f"{path}/budget/{i}" for i in range(len(point.budget))],
            Cell(kind="word"),
        )
        has_values = self.record.sections[point.section].equation is not None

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
                    [
                        estimate(at, row.u) if has_values else NOTHING
                        for at, row in zip(paths, rows, strict=True)
                    ],
                ),
                column(Column("", "u(x_{i})"), [figures.digits(f"{at}/u", 2) for at in paths]),
                column(Column(say("Unit")), [words(row.unit) for row in rows]),
                column(
                    Column(say("Distribution")),
                    [
                        words(say(terms.DISTRIBUTIONS[row.distribution]) if row.distribution else "")
                        for row in rows
                    ],
                ),
                column(
                    Column("", "c_{i}"), [figures.digits(f"{at}/sensitivity", 4, trim=True) for at in paths]
                ),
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
