"""A standard: from what it read to the true value, with variables that every use of it shares."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from metrocal import record
from metrocal.bench.corrections import Corrections, Interpolated, Summed, Uniform, Valued
from metrocal.bench.ledger import Ledger
from metrocal.bench.site import Site
from metrocal.bench.sizes import Scale, Sizes, sign_at
from metrocal.conformity.weight_classes import class_limit
from metrocal.curves.fitted import Extent, Fitted
from metrocal.curves.inversion import invert
from metrocal.errors import InputError, one_of
from metrocal.files import job as schema
from metrocal.files.settings import Place
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.shared import Shared
from metrocal.gum.specification import Specification
from metrocal.gum.uncertain import Number, deviation_of, value_of
from metrocal.gum.variables import Input
from metrocal.messages import Message
from metrocal.units.kinds import stated_difference
from metrocal.units.measure import Measure
from metrocal.units.printing import show
from metrocal.units.unit import Unit, convert, scale


class Use(NamedTuple):
    """What a table says of one use of the standards, besides their reading."""

    direction: str | None = None
    standard: str | None = None
    pieces: tuple[str, ...] | None = None


@dataclass(frozen=True)
class DriftLimit:
    """The most that a standard may have moved: a size, or what gives one for a reading and a piece's row."""

    size: Specification | Callable[[float, Unit, int | None], float]
    error: Shared


@dataclass(frozen=True, eq=False)
class Standard:
    """`series` has its corrections by direction, or under None where they hold for both. `unusable` says
    why it cannot give a value, if it cannot. `is_applied` says whether its readings were corrected already.
    """

    listed: record.Standard
    of: str
    scale: Scale
    resolution: Measure | None
    series: Mapping[str | None, Corrections]
    drift: DriftLimit | None
    unusable: str | None
    site: Site
    accounts: tuple[Place, ...]
    ledger: Ledger
    given: schema.Standard
    is_applied: bool | None = None
    to_the_jobs_conditions: float = 1.0  # the factor on a flow at reference conditions
    is_bounded: bool = True  # by its range; a source's range yields to the values that it was calibrated at

    @property
    def name(self) -> str:
        return self.listed.name

    @property
    def has_pieces(self) -> bool:
        return any(isinstance(corrections, Summed) for corrections in self.series.values())

    @property
    def adds_to_any_reading(self) -> bool:
        """A measure's value takes the place of the reading, so it cannot be corrected twice."""
        return not any(isinstance(corrections, Summed | Valued) for corrections in self.series.values())

    @property
    def corrects(self) -> bool:
        """Whether it has corrections to add, and not only an uncertainty."""
        has_some = any(not isinstance(each, Uniform) or each.correction for each in self.series.values())
        has_curve = any(each.table.curve for each in self.tables)
        return has_some and not self.is_applied and not has_curve

    @property
    def tables(self) -> list[Interpolated]:
        return [corrections for corrections in self.series.values() if isinstance(corrections, Interpolated)]

    def may_read(self, unit: Unit) -> bool:
        """Whether all that is stated of it suits readings in this unit."""
        uniform = [each for each in self.series.values() if isinstance(each, Uniform)]
        stated = [*(self.scale.range or ()), self.resolution, *(each.correction for each in uniform)]
        units = [each.unit for each in stated if each and not each.unit.is_proportion]
        units += [
            each.table.unit for each in self.series.values() if isinstance(each, Interpolated | Summed | Valued)
        ]
        sizes = filter(None, (each.error.stated.size for each in uniform))
        return all(own.matches(unit) for own in units) and all(self.scale.suits(size, unit) for size in sizes)

    def _corrections(self, direction: str | None) -> Corrections:
        if self.unusable:
            raise InputError(self.unusable)
        if direction not in self.series and None in self.series:
            return self.series[None]
        if direction not in self.series:
            raise InputError(
                f"its certificate has the series {', '.join(map(str, self.series))}. "
                "Name the one to use with series."
            )
        return self.series[direction]

    def _curve(self, direction: str | None) -> Fitted | None:
        corrections = self._corrections(direction)
        return corrections.table.curve if isinstance(corrections, Interpolated) else None

    def _check_range(self, reading: float, unit: Unit) -> None:
        ends = self.scale.ends(unit)
        if ends and self.is_bounded and Extent(*ends).excludes(reading):
            raise InputError(
                f"{show(reading, unit)} is outside its range, {show(ends[0])} to {show(ends[1], unit)}. "
                "Use a standard that covers the point, or leave the point out."
            )

    def _multiples(
        self, size: Specification, reading: float, unit: Unit, row: int | None
    ) -> dict[str, Measure]:
        """What "U" and "mpe" stand for in a drift."""
        found, corrections = {}, self.series.get(None) or next(iter(self.series.values()))
        if "U" in size.bases:
            found["U"] = Measure(corrections.expanded(reading, unit, row), unit.difference)
        if "mpe" in size.bases:
            grade = None
            if isinstance(corrections, Summed) and row is not None:
                grade = corrections.table.detail(row).grade
            if grade is None:
                raise InputError(
                    '"mpe" is the limit of a class of weights. Give the set its pieces and its class.'
                )
            found["mpe"] = Measure(class_limit(grade, Measure(reading, unit)), unit)
        return found

    def drift_at(self, reading: float, unit: Unit, row: int | None = None) -> float:
        """The half-width at a reading, or of the piece in this row of its table."""
        if self.drift is None:
            return 0.0
        if not isinstance(size := self.drift.size, Specification):
            return size(reading, unit, row)
        scale = replace(self.scale, more=self._multiples(size, reading, unit, row))
        return Sizes(scale, self.site.at("drift"), self.ledger).at(size, reading, unit) * sign_at(size, reading)

    def _drift(self, reading: float, unit: Unit, use: Use) -> Number:
        """Each piece of a load may have moved by as much."""
        if self.drift is None:
            return 0.0
        if isinstance(measures := self.series.get(None), Summed):
            nominals = convert(measures.table.readings, measures.table.unit, unit).tolist()
            rows = measures.chosen(reading, unit, use.pieces)
            half_width = math.fsum(self.drift_at(nominals[row], unit, row) for row in rows)
        else:
            half_width = self.drift_at(reading, unit)
        label = Message("Drift of {standard}", standard=self.name)
        return self.drift.error.use(0.0, half_width * RECTANGULAR.u, unit.difference, label, RECTANGULAR)

    def _rounding(self, unit: Unit) -> Number:
        """Each reading is rounded anew, so this alone is not shared."""
        if self.resolution is None:
            return 0.0
        u = stated_difference(self.resolution, unit) / 2 * RECTANGULAR.u
        label = Message("Resolution of {standard}", standard=self.name)
        return Input(0.0, u, unit.difference, label=label, shape=RECTANGULAR)

    def _of_the_signal(self, curve: Fitted | None) -> set[str]:
        """Which of its range, resolution and drift are stated for the signal, and not for the value."""
        if curve is None:
            return set()
        found = set()
        if self.scale.range and not self.scale.range[0].unit.matches(curve.y_unit):
            found.add("range")
        if self.resolution and not self.resolution.unit.matches(curve.y_unit):
            found.add("resolution")
        drift = self.drift.size if self.drift else None
        if isinstance(drift, Specification) and not self.scale.suits(drift, curve.y_unit):
            found.add("drift")
        return found

    def _own_terms(self, reading: float, unit: Unit, which: set[str], use: Use) -> Number:
        """Zero, with the drift and the rounding, as far as they are among `which`."""
        if "range" in which and self.scale.range:
            self.scale.range[0].to(unit)  # a range of another dimension must not pass as no range
            self._check_range(reading, unit)
        drift = self._drift(reading, unit, use) if "drift" in which else 0.0
        return drift + (self._rounding(unit) if "resolution" in which else 0.0)

    def through_curve(self, reading: Number, unit: Unit, target: Unit, direction: str | None) -> Number:
        """The value in `target` that the standard's curve gives; the reading itself where it has none."""
        with self.site.naming():
            if (curve := self._curve(direction)) is None:
                return reading
            is_signal = curve.x_unit.matches(unit)
            if not is_signal and any(each.table.has_nominal_curve for each in self.tables):
                raise InputError(
                    f"its readings in {unit} may have come by its nominal curve or by its own. Give its signal "
                    'instead; or say which, with series = "nominal" or series = "own curve".'
                )
            if is_signal:
                signal = convert(reading, unit, curve.x_unit)
            else:  # the readings were already turned into values with this curve
                signal = value_of(invert(curve, convert(value_of(reading), unit, curve.y_unit), False))
            signal = signal + self._own_terms(value_of(signal), curve.x_unit, self._of_the_signal(curve), Use())
            label = Message("Curve of {standard}", standard=self.name)
            value: Number = curve.predict(signal, extrapolate=not is_signal, label=label)
            if is_signal:
                return convert(value, curve.y_unit, target)
            return reading + deviation_of(value) * scale(curve.y_unit, unit)

    def correction(self, reading: float, unit: Unit, use: Use) -> Number:
        """What to add to a reading, with the uncertainties of the calibration, the drift and the rounding."""
        with self.site.naming():
            of_the_value = {"range", "resolution", "drift"} - self._of_the_signal(self._curve(use.direction))
            if "range" in of_the_value:
                self._check_range(reading, unit)
            total = self._corrections(use.direction).at(reading, unit, use.pieces)
            total = total + self._own_terms(reading, unit, of_the_value, use)
        if self.is_applied:
            total = deviation_of(total)
        return self.ledger.trace(total, *self.accounts)


def unit_through(standards: Sequence[Standard], read: Unit) -> Unit:
    """The unit of the values: that of the readings, unless a standard's curve turns those into another."""
    for standard in standards:
        for curve in (corrections.table.curve for corrections in standard.tables):
            if curve and curve.x_unit.matches(read) and not curve.y_unit.matches(read):
                return curve.y_unit
    return read


def refuse_unplaced(standards: Sequence[Standard], signal: Unit, value: Unit) -> None:
    """A share of 5.6 mA is not that share of the 1 bar that it stands for."""
    for standard in standards if signal != value else ():
        if standard.series and not standard.tables and standard.may_read(signal) and standard.may_read(value):
            raise standard.site.error(
                f"it is stated only in shares, which can be of the signal in {signal} or of the value in "
                f"{value}. Give its range or its resolution, in the unit that it reads."
            )


def _factor_of(standards: Sequence[Standard], unit: Unit) -> float:
    others = [standard for standard in standards if standard.to_the_jobs_conditions != 1]
    if not unit.is_at_reference_conditions:
        raise others[0].site.error(
            f"it has reference conditions, and reads in {unit}. Give its flows in slpm or the like."
        )
    if len({standard.to_the_jobs_conditions for standard in others}) > 1:
        raise others[1].site.error(
            "another standard of this reading has other reference conditions. Make them alike."
        )
    return others[0].to_the_jobs_conditions


def true_value(standards: Sequence[Standard], reading: Number, unit: Unit, use: Use) -> Number:
    """The value, in `unit_through` these standards, where they read `reading`."""
    target, value = unit_through(standards, unit), reading
    with_curves = [standard for standard in standards if any(each.table.curve for each in standard.tables)]
    if len(with_curves) > 1:
        raise with_curves[1].site.error(
            f"it has a curve, and so has {with_curves[0].name}; one reading cannot go through both. "
            'Name the one for each row in a column "standard used", or say with of what each reads.'
        )
    meters = [
        each
        for each in standards
        if each not in with_curves and not each.may_read(target) and each.may_read(unit)
    ]
    for meter in meters:  # of the signal that goes through the curve
        value = value + meter.correction(value_of(reading), unit, use)
    for standard in with_curves:
        value = standard.through_curve(value, unit, target, use.direction)
    at = value_of(value)
    for standard in standards:
        if standard not in meters:
            value = value + standard.correction(at, target, use)
    return (
        value * _factor_of(standards, target)
        if any(s.to_the_jobs_conditions != 1 for s in standards)
        else value
    )


def standard_named(standards: Sequence[Standard], name: str) -> Standard:
    one_of("standard", name, [standard.name for standard in standards])
    return next(standard for standard in standards if standard.name == name)
