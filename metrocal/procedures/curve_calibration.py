"""What the procedures that fit a curve share: from observations to the curve, and to a budget at each point.

Only what varies from point to point goes into the weights. What is common to all the points, such as
the standard's certificate, does not average down: it enters each point's budget once.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from metrocal import record
from metrocal.curves.curve import fit_points
from metrocal.curves.fitted import EXTRAPOLATED, Extent, Fitted
from metrocal.curves.inversion import invert
from metrocal.curves.least_squares import Method
from metrocal.curves.points import Axis, pair
from metrocal.errors import InputError
from metrocal.files.fields import Positive, Range, Section, Value
from metrocal.gum.observations import mean_and_deviations, type_a
from metrocal.gum.propagation import propagate
from metrocal.gum.variables import Input, Pool, pool_of
from metrocal.messages import Message, Notice
from metrocal.procedures.bench import Bench
from metrocal.procedures.results import amount, curve_of, point_of
from metrocal.procedures.series import Observation, grouped
from metrocal.units.measure import Measure, nominal
from metrocal.units.printing import show
from metrocal.units.unit import Unit


class CurveSettings(Section):
    model: str = "line"
    range: Range | None = None
    """The reference values to fit; the others, such as a saturated region, are left out."""
    weights: Literal["stated", "pooled", "equal"] = "stated"
    lack_of_fit: Literal["include", "warn"] = "include"
    extrapolate: bool = False
    """Give results, marked as extrapolated, at the points outside `range` too."""
    at: list[Value] = []
    """More signals or reference values at which to state the curve."""
    degree: int | str | None = None
    start: dict[str, Value] | None = None
    exponent: Positive | None = None
    gain: float | None = None
    offset: Value | None = None
    zero: Value | None = None
    centres: int | list[Value] | None = None
    width: Value | None = None
    widths: list[Value] | None = None
    split: Value | None = None
    neurons: int | None = None
    seed: int | None = None

    @property
    def options(self) -> dict[str, Any]:
        own = {"model", "range", "weights", "lack_of_fit", "extrapolate", "at"}
        return {name: getattr(self, name) for name in sorted(self.model_fields_set - own)}


@dataclass(frozen=True)
class Mean:
    """The readings at one reference value. `reference` carries only what is common to all the points."""

    observations: list[Observation]
    reference: Any
    signal: float
    u: float | None
    pool: Pool | None
    u_reference: float


Reference = Callable[[Observation], Any]


def means_of(observations: list[Observation], reference: Reference, pooling: bool) -> list[Mean]:
    groups = grouped(observations, lambda o: (o.reference, o.standard, o.row if o.u is not None else None))
    means, squares, dof = [], 0.0, 0.0
    for group in groups.values():
        first, n = group[0], len(group)
        signal, deviations = mean_and_deviations(np.array([o.indication for o in group]))
        u, own = (
            (first.u, first.dof) if n == 1 else (math.sqrt(deviations @ deviations / (n * (n - 1))), n - 1.0)
        )
        if u is not None and math.isfinite(own):
            squares, dof = squares + u**2 * (own + 1) * own, dof + own
        means.append(
            Mean(
                group,
                reference(first),
                signal,
                u,
                None if u is None else pool_of(own),
                max(o.u_reference for o in group),
            )
        )
    if not dof:
        return means
    shared = Pool(dof)

    def with_pooled(mean: Mean) -> Mean:
        readings = mean.pool.dof + 1 if mean.pool else 1
        return replace(mean, u=math.sqrt(squares / dof / readings), pool=shared)

    # A single reading has no scatter of its own, so it takes that of the repeated ones.
    return [with_pooled(mean) if mean.u is None or (pooling and mean.pool) else mean for mean in means]


class CurveCalibration:
    """One curve, and the results at its points."""

    def __init__(
        self,
        bench: Bench,
        settings: CurveSettings,
        observations: list[Observation],
        reference: Reference,
        units: tuple[Unit, Unit],
        signal_effect: Callable[[float], Any] | None = None,
    ) -> None:
        """`units` are those of the reference values and of the signal. `signal_effect` is zero, with the
        procedure's own uncertainty of a signal.
        """
        if len({o.stage for o in observations}) > 1:
            raise InputError(
                "a curve takes readings from before an adjustment or from after it. Make a job for each."
            )
        if settings.weights == "pooled" and any(o.u is not None and math.isinf(o.dof) for o in observations):
            raise InputError(
                bench.document.fault(
                    ("curve", "weights"),
                    'pooling needs the number of readings behind each mean. Add a column "n".',
                )
            )
        self._signal_effect = signal_effect or (lambda _: 0.0)
        self._bench, self._settings, (self._unit, self._signal_unit) = bench, settings, units
        means = sorted(
            means_of(observations, reference, settings.weights == "pooled"), key=lambda m: nominal(m.reference)
        )
        with bench.at("curve", "range"):
            ends = settings.range and Extent(*(end.to(self._unit) for end in settings.range))

        def is_fitted(mean: Mean) -> bool:  # a standard's correction must not push an end point out
            value, read = nominal(mean.reference), mean.observations[0].reference
            at_rest = value == 0 and settings.model in (
                "king",
                "hotwire",
                "rbf",
                "rbf-som",
                "thermal-flow",
                "two-way-polynomial",
            )
            return (
                not ends
                or at_rest
                or not ends.excludes(value)
                or (math.isclose(value, read, rel_tol=0.05) and not ends.excludes(read))
            )

        self.inside, self._outside = [m for m in means if is_fitted(m)], [m for m in means if not is_fitted(m)]
        with bench.at("curve"):
            self.curve = self._fit()
        if ends and self._outside and not settings.extrapolate:
            text = Message(
                "The curve is fitted from {low:n} to {high:n}. "
                "The points at {points:n} are left out, and the results do not hold there.",
                low=show(ends.low, self._unit),
                high=show(ends.high, self._unit),
                points="; ".join(
                    dict.fromkeys(show(nominal(m.reference), self._unit, 5) for m in self._outside)
                ),
            )
            bench.warn(Notice("points-excluded", text))
        self._misfit = self._lack_of_fit()

    def _fit(self) -> Fitted:
        means, rounding = self.inside, self._bench.resolution(self._signal_unit)
        x = Axis(np.array([m.signal for m in means], dtype=float), self._signal_unit)
        y = Axis(np.array([nominal(m.reference) for m in means], dtype=float), self._unit)
        u_x, u_y = np.hypot([m.u or 0.0 for m in means], rounding), np.array([m.u_reference for m in means])
        known = all(m.u is not None for m in means) or bool(u_y[y.values != 0].all())
        if known and self._settings.weights != "equal" and means:
            if (u_x + u_y)[y.values != 0].all() and (u_x.all() or u_y.any()):
                # Where the resolution outweighs the scatter, the weight no longer rests on few readings.
                pools = np.array([m.pool if (m.u or 0.0) > rounding else None for m in means], dtype=object)
                x, y = replace(x, u=u_x, pools=pools if any(pools) else None), replace(y, u=u_y)
            else:
                text = Message(
                    "The readings at some points do not scatter, and no resolution is stated, so the points "
                    "are weighted equally."
                )
                self._bench.note("equal-weights", text)
        curve = fit_points(self._settings.model, pair(x, y), Method(), self._settings.options)
        if curve.dof < 1:
            raise InputError(
                f"too few points: the curve passes through all {len(curve.x)}, so nothing tests it. "
                "Add points, or choose a simpler model."
            )
        return curve

    def _pattern(self, x: Any) -> Any:
        value, slope, _ = self.curve.form.tangent(np.asarray(x), self.curve.c)
        return self.curve.form.scatter(value, slope)

    def _lack_of_fit(self) -> tuple[float, str, Pool | None] | None:
        """The rms residual, with its label and its pool, where the points' own uncertainties do not account
        for it.
        """
        curve = self.curve
        moving = self._pattern(curve.x) > 1e-9 * np.abs(self._pattern(curve.x)).max()
        moving &= (curve.y != 0) | (curve.memory is None)
        rms = math.sqrt(
            np.sum((curve.residuals[moving] / self._pattern(curve.x[moving])) ** 2) / max(curve.dof, 1)
        )
        if curve.diagnostics.residual_sd is not None:
            return rms, Message("Scatter about the curve"), curve.spread.pools[0]
        if all(warning.code != "lack-of-fit" for warning in curve.warnings):
            return None
        if self._settings.lack_of_fit == "warn":
            self._bench.note(
                "lack-of-fit", Message("The lack of fit of the curve is not included in the uncertainties.")
            )
            return None
        self._bench.note(
            "lack-of-fit",
            Message(
                "The uncertainties include the lack of fit of the curve, as the standard deviation of "
                "its residuals."
            ),
        )
        return rms, Message("Lack of fit"), pool_of(curve.dof)

    def _value(self, signal: float, repeatability: Any) -> Any:
        """The curve at a signal, with every uncertainty but the reference's."""
        bench, unit = self._bench, self._signal_unit
        reading = (
            signal + repeatability + bench.resolution_term(unit) + bench.effects("indication", signal, unit)
        )
        reading, outside = reading + self._signal_effect(signal), bool(self.curve.extent.excludes(signal))
        with bench.at("curve"):
            value = self.curve.predict(reading, extrapolate=True, outside=outside)
        if self._misfit:
            rms, label, pool = self._misfit
            value += type_a(
                0.0,
                rms * float(self._pattern(np.clip(signal, self.curve.extent.low, self.curve.extent.high))),
                self._unit.difference,
                label,
                pool,
            )
        return value + bench.effects("result", nominal(value), self._unit)

    def _point(self, mean: Mean, extrapolated: bool, **fields: Any) -> record.Point:
        scatter = (
            0.0
            if mean.u is None
            else type_a(0.0, mean.u, self._signal_unit.difference, Message("Repeatability"), mean.pool)
        )
        value, reference = self._value(mean.signal, scatter), mean.reference
        if mean.u_reference:
            reference = reference + Input(
                0.0, mean.u_reference, self._unit.difference, label=Message("Reference at this point")
            )
        true, raw = float(nominal(reference)), [o for o in mean.observations if o.u is None]
        converted = self.curve.value(np.array([o.indication for o in raw])) + np.zeros(len(raw))
        if not np.isfinite(converted).all():
            at = raw[int(np.argmin(np.isfinite(converted)))]
            raise InputError(
                f"{self._bench.document.shown}: row {at.row} of the readings: "
                f"{self.curve.no_value(at.indication)}"
            )
        readings = [
            record.Reading(
                row=o.row, direction=o.direction, cycle=o.cycle, reference=true, indication=y, error=y - true
            )
            for o, y in zip(raw, converted, strict=True)
        ]
        estimate = propagate(value - reference, self._unit.difference)
        return point_of(
            self._bench,
            estimate,
            true,
            reference=true,
            signal=amount(mean.signal, self._signal_unit),
            value=nominal(value),
            error=estimate.value,
            extrapolated=extrapolated,
            readings=readings,
            **fields,
        )

    def _common_at(self, value: float) -> Any:
        """What is common to the points, interpolated between them; past the largest, it grows in proportion."""
        references = [m.reference for m in self.inside if getattr(m.reference, "std_dev", 0)]
        if not references:
            return 0.0
        values = np.array([nominal(reference) for reference in references])
        u = np.interp(value, values, [reference.std_dev for reference in references])
        nearest = references[int(np.argmin(np.abs(values - value)))]
        growth = max(abs(value) / max(abs(nominal(m.reference)) for m in self.inside), 1.0)
        return (nearest - nominal(nearest)) * float(u * growth / nearest.std_dev)

    def _stated_at(self, given: Measure, **fields: Any) -> record.Point:
        """The curve where nothing was measured."""
        curve = self.curve
        with self._bench.at("curve", "at"):
            is_signal = given.unit.matches(self._signal_unit)
            if is_signal and given.unit.matches(self._unit):
                is_signal = given.unit == self._signal_unit
                if is_signal == (given.unit == self._unit):
                    raise InputError(
                        f"{show(*given)} can be a signal or a reference value. "
                        "Give the two columns different units, and write it in the unit of one."
                    )
            signal = (
                given.to(self._signal_unit) if is_signal else nominal(invert(curve, given.to(self._unit), True))
            )
        value = self._value(signal, 0.0)
        return point_of(
            self._bench,
            propagate(value - self._common_at(float(nominal(value))), self._unit),
            nominal(value),
            signal=amount(signal, self._signal_unit),
            value=nominal(value),
            extrapolated=bool(curve.extent.excludes(signal)),
            **fields,
        )

    def results(self, name: str, **fields: Any) -> tuple[record.Curve, list[record.Point]]:
        """Zero flow gives a flow sensor's curve its origin, and is not a result."""
        self._bench.warn(*self.curve.warnings, curve=name)
        no_zero = self.curve.memory is not None or not (self.curve.y == 0).any()
        points = [self._point(m, False, **fields) for m in self.inside if nominal(m.reference) or not no_zero]
        if self._settings.extrapolate:
            points += [self._point(m, True, **fields) for m in self._outside]
        points += [self._stated_at(given, **fields) for given in self._settings.at]
        if any(point.extrapolated for point in points):
            self._bench.warn_once([EXTRAPOLATED])
        points.sort(key=lambda point: point.reference if point.reference is not None else point.value or 0.0)
        return curve_of(self._bench, self.curve, name, points, **fields), points
