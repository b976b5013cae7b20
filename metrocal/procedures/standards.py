"""The standards of a job: from what one read to the reference value, with its uncertainty."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from metrocal import limits, record
from metrocal.curves.fitted import Extent
from metrocal.curves.inversion import invert
from metrocal.errors import InputError, located, one_of, quoted
from metrocal.files import job as schema
from metrocal.files.budget import known_from
from metrocal.files.traceability import Calibration, Traceable, read_traceable
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.specification import size_at
from metrocal.gum.tracing import combination
from metrocal.gum.variables import Input
from metrocal.messages import Message, Notice
from metrocal.procedures.bench import Bench
from metrocal.procedures.columns import NAMES, Columns
from metrocal.procedures.loading import out_of_date
from metrocal.units.measure import Measure, nominal
from metrocal.units.printing import show
from metrocal.units.unit import ONE, Unit, convert, scale


def _ordered(unit: Unit, *columns: Any) -> Calibration:
    readings, corrections, u, dof = np.array(columns, dtype=float)[:, np.argsort(columns[0])]
    if not np.diff(readings).all():
        raise InputError("a reading stands in it twice. Give one row for each.")
    return Calibration(unit, readings, corrections, u, dof)


def _listed(rows: list[schema.Correction]) -> Calibration:
    if not rows:
        raise InputError("it is empty. Give a row for each calibrated point.")
    unit = rows[0].reading.unit
    readings = [row.reading.to(unit) for row in rows]
    u = [size_at(row.U, reading, unit) / row.k for row, reading in zip(rows, readings, strict=True)]
    return _ordered(
        unit,
        readings,
        [row.correction.as_difference(unit) for row in rows],
        u,
        [row.dof or math.inf for row in rows],
    )


def _tabled(bench: Bench, written: str, index: int) -> Calibration:
    names = {
        "reading": (
            "reading|leitura",
            *NAMES["indication"],
            *NAMES["nominal"],
        )
    }
    columns = Columns(bench, schema.TableFile(file=written), ("standards", index, "table"), (), names)
    at = columns.need("reading")
    unit = columns.own_unit(at, "reading")
    sign, column = (
        (1, found) if (found := columns.find("correction")) is not None else (-1, columns.find("error"))
    )
    if column is None:
        raise columns.missing("correction")
    if sign < 0 and "nominal" in columns.table.names[at].casefold():
        raise InputError(
            f"{columns.table.place(column)}: beside a nominal value, an error is added for a weight and "
            "subtracted for a gauge. Give a column of corrections, to be added."
        )
    expanded, factor, dof = columns.need("U"), columns.need("k"), columns.find("dof")
    if columns.table.names[expanded] == "u":
        raise InputError(
            f"{columns.table.place(expanded)}: u is a standard uncertainty, and the table has k. "
            "Head the column U if it is expanded."
        )
    sizes, k = columns.numbers(expanded, "U", unit, difference=True), columns.numbers(factor, "k", ONE)
    columns.refuse(expanded, sizes < 0, "is negative. Give a size of zero or more.")
    columns.refuse(factor, k <= 0, "is no coverage factor. Correct it.")
    degrees = np.full(len(k), math.inf)
    if dof is not None:
        for row, cell in enumerate(columns.table.cells(dof)):
            with located(columns.table.place(dof, row)):
                degrees[row] = (
                    math.inf
                    if str(cell).lower() in ("∞", "inf", "infinite", "infinito")
                    else columns.table.number(cell)
                )
        columns.refuse(dof, degrees <= 0, "is not positive. Correct it.")
    return _ordered(
        unit,
        columns.numbers(at, "reading", unit),
        sign * columns.numbers(column, "correction", unit, difference=True),
        sizes / k,
        degrees,
    )


@dataclass(frozen=True)
class _Standard:
    index: int
    given: schema.Standard
    listed: record.Standard
    series: dict[str, Calibration]

    def calibration(self, direction: str | None) -> Calibration | None:
        if self.given.series:
            one_of("series", self.given.series, self.series)
        if len(self.series) <= 1:
            return next(iter(self.series.values()), None)
        if (name := self.given.series or direction) not in self.series:
            raise InputError(
                f"its certificate has the series {', '.join(self.series)}. Name the one to use with series."
            )
        return self.series[name or ""]

    def _interpolated(self, table: Calibration, reading: float, unit: Unit) -> Any:
        at = convert(reading, unit, table.unit)
        values = table.readings + table.corrections
        ends = Extent.of(np.r_[table.readings, values], np.r_[table.u, table.u])
        if ends.excludes(at):
            raise InputError(
                f"{show(reading, unit)} is outside its calibration, {show(table.readings[0])} to "
                f"{show(table.readings[-1], table.unit)}. "
                "Use a standard that covers the point, or leave the point out."
            )
        after = int(np.searchsorted(table.readings, at).clip(0, len(values) - 1))
        dof = (
            table.dof[after]
            if math.isclose(at, table.readings[after])
            else table.dof[max(after - 1, 0) : after + 1].min()
        )
        correction, u = (
            float(np.interp(at, table.readings, column)) * scale(table.unit, unit)
            for column in (table.corrections, table.u)
        )
        return Input(correction, u, unit.difference, label=self.listed.name, dof=float(dof))

    def correction(self, reading: float, unit: Unit, direction: str | None) -> Any:
        given, name = self.given, self.listed.name
        known = known_from(given.range, given.resolution)
        if (
            given.range
            and given.range[0].unit.matches(unit)
            and Extent(*(end.to(unit) for end in given.range)).excludes(reading)
        ):
            raise InputError(
                f"{show(reading, unit)} is outside its range, {show(*given.range[0])} to "
                f"{show(*given.range[1])}. "
                "Use a standard that covers the point, or leave the point out."
            )
        if given.range and not self.series:
            given.range[0].to(unit)  # a range of another dimension must not pass as no range
        if table := self.calibration(direction):
            total = self._interpolated(table, reading, unit)
        else:
            offset = given.correction.as_difference(unit) if given.correction else 0.0
            total = given.variable(offset, reading, unit.difference, name, known)
        if given.drift is not None:
            u = float(size_at(given.drift, reading, unit, known)) * RECTANGULAR.u
            total = total + Input(
                0.0, u, unit.difference, label=Message("Drift of {standard}", standard=name), shape=RECTANGULAR
            )
        if given.resolution is not None and not (
            table and table.curve and not given.resolution.unit.matches(unit)
        ):
            u = given.resolution.as_difference(unit) / 2 * RECTANGULAR.u
            total = total + Input(
                0.0,
                u,
                unit.difference,
                label=Message("Resolution of {standard}", standard=name),
                shape=RECTANGULAR,
            )
        return total


class Standards:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._all = [self._load(index, given) for index, given in enumerate(bench.job.standards)]
        self.listed = tuple(standard.listed for standard in self._all)

    def _load(self, index: int, given: schema.Standard) -> _Standard:
        bench, found = self._bench, Traceable(record.Standard(name=f"Standard {index + 1}"))
        with bench.at("standards", index):
            if given.source:
                key, data = bench.read(given.source, ("standards", index, "source"), limits.TABLE_BYTES)
                with located(bench.sources.shown(key)):
                    found = read_traceable(data)
                if found.draft and not bench.job.certificate.draft:
                    raise InputError("its certificate is a draft. Use the issued one.")
                if found.simulated and not bench.job.simulated:
                    raise InputError(
                        "its certificate rests on simulated readings. "
                        "Use a real one, or mark this job simulated = true."
                    )
                if given.certificate and found.standard.certificate not in (None, given.certificate):
                    raise InputError(
                        f"its source is certificate {quoted(found.standard.certificate)}, not "
                        f"{quoted(given.certificate)}. Correct one of them."
                    )
            elif given.table is not None:
                table = (
                    _tabled(bench, given.table, index) if isinstance(given.table, str) else _listed(given.table)
                )
                found = replace(found, series={"table": table})
            stated = {
                key: value for key in record.Standard.model_fields if (value := getattr(given, key, None))
            }
            listed = found.standard.model_copy(update=stated)
            if fault := out_of_date(bench.job.certificate.calibrated, listed.calibrated, listed.valid_until):
                raise InputError(fault)
        return _Standard(index, given, listed, found.series)

    def _used(self, name: str | None) -> list[_Standard]:
        used = [standard for standard in self._all if standard.given.of == "reference"]
        if name is not None:
            with self._bench.at("standards"):
                one_of("standard", name, [standard.listed.name for standard in used])
            used = [standard for standard in used if standard.listed.name == name]
        for standard in used:
            if not standard.given.is_stated and not standard.series:
                message = (
                    "it has no uncertainty. "
                    'Give U and k, a table or a source; or of = "nothing" if it enters no budget.'
                )
                raise InputError(self._bench.document.fault(("standards", standard.index), message))
        return used

    def unit(self, read: Unit) -> Unit:
        """The unit of the reference values: that of the readings, unless a standard's curve turns those
        into another.
        """
        curves = [
            c.curve
            for standard in self._all
            if standard.given.of == "reference"
            for c in standard.series.values()
            if c.curve
        ]
        return next(
            (curve.y_unit for curve in curves if curve.x_unit.matches(read) and not curve.y_unit.matches(read)),
            read,
        )

    @property
    def signed(self) -> bool:
        """Whether a standard was calibrated in the negative direction too."""
        tables = (table.readings for standard in self._all for table in standard.series.values())
        return any(readings.min() < -0.05 * readings.max() for readings in tables)

    def refuse_uncertain_signals(self, sizes: Iterable[float], read: Unit) -> None:
        if self.unit(read) != read and any(sizes):
            raise InputError(
                f"the reference is read in {read} through a standard's curve, and u(reference) is not carried "
                f"through that. State it under [[uncertainty]], in {self.unit(read)}."
            )

    def reference(
        self,
        reading: Any,
        unit: Unit,
        direction: str | None = None,
        name: str | None = None,
        *,
        alone: bool = False,
    ) -> Any:
        """The reference value, in `self.unit(unit)`, where the standards read `reading`.

        Every standard applies, unless one is named. `alone` leaves out the job's own uncertainties of the
        reference.
        """
        used, target, value = self._used(name), self.unit(unit), reading
        for standard in used:
            with self._bench.at("standards", standard.index):
                if not (table := standard.calibration(direction)) or not (curve := table.curve):
                    continue
                if curve.x_unit.matches(unit):
                    step = standard.given.resolution
                    rounding = (
                        step.as_difference(curve.x_unit) / 2 * RECTANGULAR.u
                        if step and target != unit and step.unit.matches(unit)
                        else 0.0
                    )
                    label = Message("Resolution of {standard}", standard=standard.listed.name)
                    signal = convert(reading, unit, curve.x_unit) + (
                        Input(0.0, rounding, curve.x_unit.difference, label=label, shape=RECTANGULAR)
                        if rounding
                        else 0.0
                    )
                    value = convert(
                        curve.predict(
                            signal, label=Message("Curve of {standard}", standard=standard.listed.name)
                        ),
                        curve.y_unit,
                        target,
                    )
                else:  # the readings were already turned into values with this curve
                    signal = nominal(invert(curve, convert(nominal(reading), unit, curve.y_unit), False))
                    own = curve.predict(
                        signal,
                        extrapolate=True,
                        label=Message("Curve of {standard}", standard=standard.listed.name),
                    )
                    value = value + combination(0.0, [(scale(curve.y_unit, unit), own)])
        at = float(nominal(value))
        for standard in used:
            with self._bench.at("standards", standard.index):
                value = value + standard.correction(at, target, direction)
        if alone:
            return value
        if (
            not used
            and not any(effect.of == "reference" for effect in getattr(self._bench.job, "uncertainty", ()))
            and not hasattr(reading, "std_dev")
        ):
            self._bench.warn(Notice("no-standard", Message("No standard's uncertainty enters the budgets.")))
        return value + self._bench.effects("reference", at, target)

    def measure(self, reading: Measure, name: str) -> Measure:
        return Measure(
            self.reference(reading.magnitude, reading.unit, name=name, alone=True), self.unit(reading.unit)
        )
