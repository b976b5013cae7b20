"""From the readings to a curve, and to a budget at each point. The other procedures with a curve use it too.

Only what varies from point to point goes into the weights. What is common to all the points, such as
the standard's certificate, does not average down: it enters each point's budget once.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from metrocal.bench.readings import Reading
from metrocal.bench.results import FittedCurve, PointResult, Single
from metrocal.bench.section import Section
from metrocal.curves.curve import fit_points
from metrocal.curves.fitted import EXTRAPOLATED, Extent, Fitted
from metrocal.curves.inversion import invert
from metrocal.curves.least_squares import Method
from metrocal.curves.points import Axis, pair
from metrocal.errors import InputError
from metrocal.gum.observations import type_a
from metrocal.gum.uncertain import Number, deviation_of, u_of, value_of
from metrocal.gum.variables import Input, Pool, pool_of
from metrocal.messages import Message, Notice
from metrocal.procedures.transducer.means import Conversion, Mean, means_of
from metrocal.procedures.transducer.settings import CurveSettings
from metrocal.units.kinds import stated_value
from metrocal.units.measure import Floats, Measure
from metrocal.units.printing import show
from metrocal.units.unit import Unit

_FROM_REST = ("king", "hotwire", "rbf", "rbf-som", "thermal-flow", "two-way-polynomial")
_OF_A_STANDARD = ("callendar-van-dusen", "its-90")  # their shape is known, so they need no point to test it


class _Misfit(NamedTuple):
    """The rms residual, where the points' own uncertainties do not account for it."""

    rms: float
    label: str
    pool: Pool | None


def corrected_signal(section: Section) -> Callable[[Reading], float]:
    return lambda reading: value_of(section.indicated(reading.indication, section.comparison.unit))


def _pattern(curve: Fitted, x: Floats) -> Floats:
    """How the scatter about the curve varies along it."""
    value, slope, _ = curve.form.tangent(np.asarray(x), curve.c)
    return curve.form.scatter(value, slope)


@dataclass(frozen=True)
class CurveCalibration:
    """One curve, with the means to which it was fitted and those that were left `outside` its range.

    `signal_effect` is zero, with the procedure's own uncertainty of a signal.
    """

    section: Section
    settings: CurveSettings
    curve: Fitted
    inside: Sequence[Mean]
    outside: Sequence[Mean]
    misfit: _Misfit | None
    notes: tuple[Notice, ...]
    warnings: tuple[Notice, ...]
    untested: tuple[str, ...]
    signal_effect: Callable[[float], Number]

    def signal_terms(self, signal: float, as_shown: float) -> Number:
        """Zero, with every uncertainty of one reading of the signal but its scatter."""
        section, unit = self.section, self.curve.x_unit
        total = section.rounding(unit) + deviation_of(section.indicated(as_shown, unit))
        return total + section.effects("indication", signal, unit) + self.signal_effect(signal)

    def by_the_curve(self, signal: Number, *, with_misfit: bool = True) -> Number:
        """With the uncertainties of the curve and of `signal`, and no other."""
        curve, at = self.curve, value_of(signal)
        with self.section.at("curve"):
            value: Number = curve.predict(signal, extrapolate=True, outside=bool(curve.extent.excludes(at)))
        if self.misfit and with_misfit:
            size = self.misfit.rms * float(_pattern(curve, np.clip(at, curve.extent.low, curve.extent.high)))
            value += type_a(0.0, size, curve.y_unit.difference, self.misfit.label, self.misfit.pool)
        return value

    def value(
        self, signal: float, as_shown: float, scatter: Number = 0.0, *, with_misfit: bool = True
    ) -> Number:
        """The curve at a signal, with every uncertainty but the reference's."""
        reading = signal + scatter + self.signal_terms(signal, as_shown)
        value = self.by_the_curve(reading, with_misfit=with_misfit)
        return value + self.section.effects("result", value_of(value), self.curve.y_unit)

    def true(self, mean: Mean) -> Number:
        if not mean.u_reference:
            return mean.reference
        unit = self.curve.y_unit.difference
        return mean.reference + Input(0.0, mean.u_reference, unit, label=Message("Reference at this point"))

    def _singles(self, mean: Mean) -> tuple[Single, ...]:
        singles = []
        converted = self.curve.value(mean.signals) + np.zeros(len(mean.signals))
        for reading, signal, true, value in zip(mean.readings, mean.signals, mean.true, converted, strict=True):
            if reading.u is not None:
                continue
            if not math.isfinite(value):
                raise InputError(f"row {reading.row} of the readings: {self.curve.no_value(signal)}")
            error = float(value - true)
            singles.append(
                Single(
                    float(true),
                    float(value),
                    error,
                    reading.row,
                    reading.direction,
                    reading.cycle,
                    reading.is_mean,
                )
            )
        return tuple(singles)

    def result(self, mean: Mean, is_extrapolated: bool = False) -> PointResult:
        curve, scatter = self.curve, 0.0
        if mean.u is not None:
            scatter = type_a(0.0, mean.u, curve.x_unit.difference, Message("Repeatability"), mean.pool)
        value = self.value(mean.signal, mean.as_read.indication, scatter)
        error = value - self.true(mean)
        return PointResult(
            error,
            curve.y_unit,
            value=value_of(value),
            reference=mean.value,
            error=value_of(error),
            signal=Measure(mean.signal, curve.x_unit),
            readings=self._singles(mean),
            is_extrapolated=is_extrapolated,
        )

    def _common_at(self, value: float) -> Number:
        """What is common to the points, interpolated between them; past the largest, it grows in proportion."""
        references = [mean.reference for mean in self.inside if u_of(mean.reference)]
        if not references:
            return 0.0
        values = np.array([value_of(reference) for reference in references])
        u = np.interp(value, values, [u_of(reference) for reference in references])
        nearest = references[int(np.argmin(np.abs(values - value)))]
        growth = max(abs(value) / max(abs(mean.value) for mean in self.inside), 1.0)
        return deviation_of(nearest) * float(u * growth / u_of(nearest))

    def _signal_at(self, given: Measure) -> float:
        x_unit, y_unit = self.curve.x_unit, self.curve.y_unit
        is_signal = given.unit.matches(x_unit)
        if is_signal and given.unit.matches(y_unit):
            is_signal = given.unit == x_unit
            if is_signal == (given.unit == y_unit):
                raise InputError(
                    f"{show(*given)} can be a signal or a reference value. "
                    "Give the two columns different units, and write it in the unit of one."
                )
        if is_signal:
            return stated_value(given, x_unit)
        return value_of(invert(self.curve, stated_value(given, y_unit), True))

    def _stated_at(self, given: Measure) -> PointResult:
        """The curve where nothing was measured."""
        with self.section.at("curve", "at"):
            signal = self._signal_at(given)
        value = self.value(signal, signal)
        return PointResult(
            value - self._common_at(value_of(value)),
            self.curve.y_unit,
            value=value_of(value),
            signal=Measure(signal, self.curve.x_unit),
            is_extrapolated=bool(self.curve.extent.excludes(signal)),
        )

    def results(self) -> dict[PointResult, Mean | None]:
        """Each result, in order, with the mean behind it. Zero flow gives a flow sensor's curve its origin,
        and is not a result.
        """
        has_zero = self.curve.memory is None and bool((self.curve.y == 0).any())
        found: dict[PointResult, Mean | None] = {self.result(m): m for m in self.inside if m.value or has_zero}
        if self.outside and self.settings.extrapolate:
            found |= {self.result(mean, True): mean for mean in self.outside}
        found |= dict.fromkeys(map(self._stated_at, self.settings.at))
        return dict(sorted(found.items(), key=lambda item: item[0].at))

    def fitted(self, name: str, points: Sequence[PointResult], notes: Sequence[Notice] = ()) -> FittedCurve:
        first = points[0]
        return FittedCurve(
            name, self.curve, tuple(points), first.group, first.direction, tuple(notes), self.curve.warnings
        )


def extrapolation_warning(points: Sequence[PointResult]) -> tuple[Notice, ...]:
    return (EXTRAPOLATED,) if any(point.is_extrapolated for point in points) else ()


def _is_fitted(mean: Mean, ends: Extent | None, model: str) -> bool:
    """A standard's correction, or a reference that was set a little too high, must not push an end point
    out.
    """
    if ends is None or (mean.value == 0 and model in _FROM_REST) or not ends.excludes(mean.value):
        return True
    read = [reading.reference for reading in mean.readings]
    return any(math.isclose(mean.value, each, rel_tol=0.05) and not ends.excludes(each) for each in read)


def _axes(
    means: Sequence[Mean], units: tuple[Unit, Unit], rounding: float, settings: CurveSettings
) -> tuple[Axis, Axis, bool]:
    """The signals and the references, with their uncertainties where those can weigh the points; and whether
    that was meant, and failed because some have none.
    """
    x = Axis(np.array([mean.signal for mean in means], dtype=float), units[1])
    y = Axis(np.array([mean.value for mean in means], dtype=float), units[0])
    u_x = np.hypot([mean.u or 0.0 for mean in means], rounding)
    u_y = np.array([mean.u_reference for mean in means])
    are_known = all(mean.u is not None for mean in means) or bool(u_y[y.values != 0].all())
    are_known = are_known or (settings.model in _OF_A_STANDARD and rounding > 0)
    if not means or not are_known or settings.weights == "equal":
        return x, y, False
    if not ((u_x + u_y)[y.values != 0].all() and (u_x.all() or u_y.any())):
        return x, y, True
    # Where the resolution outweighs the scatter, the weight no longer rests on few readings.
    pools = np.array([mean.pool if (mean.u or 0.0) > rounding else None for mean in means], dtype=object)
    return replace(x, u=u_x, pools=pools if any(pools) else None), replace(y, u=u_y), False


def _misfit(curve: Fitted, lack_of_fit: str) -> tuple[_Misfit | None, list[Notice]]:
    pattern = _pattern(curve, curve.x)
    moving = (pattern > 1e-9 * np.abs(pattern).max()) & ((curve.y != 0) | (curve.memory is None))
    rms = math.sqrt(
        np.sum((curve.residuals[moving] / _pattern(curve, curve.x[moving])) ** 2) / max(curve.dof, 1)
    )
    if curve.diagnostics.residual_sd is not None:
        return _Misfit(rms, Message("Scatter about the curve"), curve.spread.pools[0]), []
    if all(warning.code != "lack-of-fit" for warning in curve.warnings):
        return None, []
    if lack_of_fit == "warn":
        text = Message("The lack of fit of the curve is not included in the uncertainties.")
        return None, [Notice("lack-of-fit", text)]
    text = Message(
        "The uncertainties include the lack of fit of the curve, as the standard deviation of its residuals."
    )
    return _Misfit(rms, Message("Lack of fit"), pool_of(curve.dof)), [Notice("lack-of-fit", text)]


def _excluded(ends: Extent, values: Sequence[str], unit: Unit) -> Notice:
    text = Message(
        "The curve is fitted from {low:n} to {high:n}. "
        "The points at {points:n} are left out, and the results do not hold there.",
        low=show(ends.low, unit),
        high=show(ends.high, unit),
        points="; ".join(values),
    )
    return Notice("points-excluded", text)


def fit_curve(
    section: Section,
    settings: CurveSettings,
    points: Sequence[Sequence[Reading]],
    conversion: Conversion,
    unit: Unit,
    signal_effect: Callable[[float], Number] = lambda signal: 0.0,
) -> CurveCalibration:
    """`points` has the readings of each point, and `unit` is that of the reference values."""
    signal_unit, pooling = section.comparison.unit, settings.weights == "pooled"
    if pooling and any(r.u is not None and math.isinf(r.dof) for readings in points for r in readings):
        with section.at("curve", "weights"):
            raise InputError('pooling needs the number of readings behind each mean. Add a column "n".')
    means = means_of(points, conversion, pooling)
    with section.at("curve", "range"):
        ends = settings.range and Extent(*(stated_value(end, unit) for end in settings.range))
    inside = [mean for mean in means if _is_fitted(mean, ends, settings.model)]
    outside = [mean for mean in means if not _is_fitted(mean, ends, settings.model)]
    x, y, lack_scatter = _axes(inside, (unit, signal_unit), u_of(section.rounding(signal_unit)), settings)
    with section.at("curve"):
        curve = fit_points(settings.model, pair(x, y), Method(), settings.options)
        if curve.dof < 1 and settings.model not in _OF_A_STANDARD:
            raise InputError(
                f"too few points: the curve passes through all {len(curve.x)}, so nothing tests it. "
                "Add points, or choose a simpler model."
            )
    misfit, notes = _misfit(curve, settings.lack_of_fit)
    if lack_scatter:
        text = Message(
            "The readings at some points do not scatter, and no resolution is stated, so the points are "
            "weighted equally."
        )
        notes.insert(0, Notice("equal-weights", text))
    left_out = []
    if ends and outside and not settings.extrapolate:
        left_out = list(dict.fromkeys(show(mean.value, unit, 5) for mean in outside))
    warnings = (_excluded(ends, left_out, unit),) if ends and left_out else ()
    untested = tuple(f"the error at {value}" for value in left_out)
    return CurveCalibration(
        section, settings, curve, inside, outside, misfit, tuple(notes), warnings, untested, signal_effect
    )
