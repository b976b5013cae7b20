"""A fitted curve as plain numbers, and its evaluation with uncertainty."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from metrocal.curves.diagnostics import Diagnostics, diagnose
from metrocal.curves.form import Form, Statement, stacked
from metrocal.curves.least_squares import Solution
from metrocal.curves.points import Choice, Points
from metrocal.curves.spread import Spread, spread_from
from metrocal.errors import InputError
from metrocal.gum.operations import Operation
from metrocal.gum.shared import Profile
from metrocal.gum.tracing import apply, combination, traced
from metrocal.gum.uncertain import Number, Uncertain, u_of, value_of
from metrocal.gum.variables import Input, hidden_variables, marker
from metrocal.messages import Message, Notice
from metrocal.units.measure import Floats, Numeric
from metrocal.units.printing import show
from metrocal.units.unit import Unit

_FOLLOWS_RESULTS = ("lack-of-fit", "ill-conditioned", "unphysical")
EXTRAPOLATED = Notice("extrapolated", Message("A result lies outside the calibrated range of the curve."))


@dataclass(frozen=True)
class Extent:
    """A calibrated range, and how far the uncertainty of its end points blurs each end."""

    low: float
    high: float
    blur_low: float = 0.0
    blur_high: float = 0.0

    @classmethod
    def of(cls, values: Floats, u: Floats) -> Extent:
        first, last = int(values.argmin()), int(values.argmax())
        return cls(float(values[first]), float(values[last]), float(u[first]), float(u[last]))

    def excludes(self, value: Numeric, u: Numeric = 0.0) -> NDArray[np.bool_]:
        """Whether a value lies beyond an end by more than twice the uncertainty of the two."""
        rounding = 1e-12 * max(abs(self.low), abs(self.high))
        below = value < self.low - rounding - 2 * np.hypot(u, self.blur_low)
        return below | (value > self.high + rounding + 2 * np.hypot(u, self.blur_high))

    def refusal(self, value: float, unit: Unit) -> InputError:
        return InputError(
            f"{show(value, unit)} is outside the calibrated range, {show(self.low)} to "
            f"{show(self.high, unit)}. "
            "Calibrate further. Outside a job, you can also ask to extrapolate (extrapolate=True, "
            "--extrapolate)."
        )


@dataclass(frozen=True, eq=False)
class Memory:
    """What a hot wire's curve keeps so that it can take points in and out.

    For a network, `triangle` is the R of the QR factorisation of the weighted [H | y]. `count` is the number
    of points in it, each counted as far as it has not faded. For each of the curve's points, `weights` has its
    present weight, `presence` how much of it is left, and `common` its part of an uncertainty that all share.
    """

    triangle: Floats
    count: float
    stated: bool
    weights: Floats
    presence: Floats
    common: Floats


@dataclass(frozen=True, eq=False)
class Fitted:
    model: str
    form: Form
    c: Floats
    spread: Spread
    x_unit: Unit
    y_unit: Unit
    extent: Extent
    x: Floats
    y: Floats
    u_x: Floats
    u_y: Floats
    chi2: float
    dof: float
    diagnostics: Diagnostics
    warnings: tuple[Notice, ...]
    memory: Memory | None = None
    certified: Profile | None = None  # what the curve's certificate adds to its uncertainty, by its value

    @property
    def identity(self) -> str:
        return self.spread.identity

    @cached_property
    def statement(self) -> Statement:
        return self.form.statement(self.c, self.x_unit, self.y_unit)

    @cached_property
    def covariance(self) -> Floats:
        root = self.statement.jacobian @ self.spread.root
        matrix, u = root @ root.T, np.linalg.norm(root, axis=1)
        return np.where(np.abs(matrix) < 1e-13 * np.outer(u, u), 0.0, matrix)  # rounding is no correlation

    @cached_property
    def coefficients(self) -> list[Uncertain]:
        return [self.spread.number(c, weights) for c, weights in zip(self.c, np.eye(len(self.c)), strict=True)]

    @cached_property
    def model_errors(self) -> list[Input]:
        """One variable for each side of the range, so that all extrapolations on a side err together."""
        return hidden_variables([None, None], f"{self.identity}/beyond")

    @cached_property
    def _notices(self) -> tuple[Notice, ...]:
        return tuple(notice for notice in self.warnings if notice.code in _FOLLOWS_RESULTS)

    def row(
        self, weights: Floats, label: str, unit: Unit, value: float = 0.0, notices: Iterable[Notice] = ()
    ) -> Input:
        """The budget row of a weighted sum of the coefficients; hidden where the points' own rows say it
        all.
        """
        spread = self.spread
        return marker(
            value,
            (weights @ spread.factor).tolist(),
            spread.hidden,
            unit,
            label=label,
            hidden=not spread.pools,
            notices=(*self._notices, *notices),
        )

    @cached_property
    def parameters(self) -> list[Uncertain]:
        return [
            traced(self.spread.number(value, weights, (1.0, self.row(weights, name, unit, value))))
            for (name, value, unit), weights in zip(
                self.statement.parameters, self.statement.jacobian, strict=True
            )
        ]

    def value(self, x: Numeric) -> Floats:
        with np.errstate(all="ignore"):
            return self.form.value(np.asarray(x), self.c)

    @property
    def residuals(self) -> Floats:
        return self.y - self.value(self.x)

    def no_value(self, x: float) -> InputError:
        return InputError(f"the curve has no value at {show(x, self.x_unit)}. {self.form.domain}")

    def model_error(self, x: Numeric, y: Numeric) -> Floats | None:
        with np.errstate(all="ignore"):
            return self.form.model_error(
                np.asarray(x), np.asarray(y), self.c, self.extent.low, self.extent.high
            )

    def _tangent_at(self, x: float) -> tuple[float, float, Floats]:
        with np.errstate(all="ignore"):
            value, slope, gradient = self.form.tangent(np.asarray(x), self.c)
        if not np.isfinite(np.array([value, *gradient])).all():
            raise self.no_value(x)
        return float(value), float(slope), np.array(gradient, dtype=float)

    def own_terms(self, x: float, outside: bool, label: str | None = None) -> Uncertain:
        """Zero, carrying the curve's rows at `x`: the fit's, its certificate's, and beyond the range the
        model's.
        """
        y, _, gradient = self._tangent_at(x)
        unit = self.y_unit.difference
        notices = [EXTRAPOLATED] if outside else []
        own = self.row(gradient, label or Message("Calibration curve"), unit, notices=notices)
        terms: list[tuple[float, Uncertain]] = [(1.0, own)]
        if outside and (size := float(self.model_error(x, y) or 0.0)):
            side = self.model_errors[bool(x > self.extent.high)]
            terms += [
                (1.0, marker(0.0, [size], [side], unit, label=Message("Extrapolation (model error)"))),
                (size, side),
            ]
        if self.certified:
            terms.append((1.0, self.certified.use(y, unit, Message("Certificate of the curve"))))
        return combination(0.0, terms)

    def predict(
        self, x: Number, extrapolate: bool = False, label: str | None = None, outside: bool = False
    ) -> Uncertain:
        """The curve at an exact or uncertain number.

        `outside` has it count as extrapolated however uncertain it is.
        """
        at, u = value_of(x), u_of(x)
        outside = outside or bool(self.extent.excludes(at, u))
        if not np.isfinite(self.value(np.asarray(at))):
            raise self.no_value(at)
        if outside and not extrapolate:
            raise self.extent.refusal(at, self.x_unit)
        form = self.form.near(at)

        def partials(_: Numeric, x: Numeric, *c: Numeric) -> Sequence[Numeric]:
            tangent = form.tangent(np.asarray(x), c)
            return tangent.slope, *tangent.gradient

        curve = Operation(lambda x, *c: form.value(np.asarray(x), c), partials)
        result = apply(curve, x, *self.coefficients) + self.own_terms(at, outside, label)
        if size := float(self.form.curvature_error(np.asarray(at), u, self.c) or 0.0):
            result += Input(0.0, size, self.y_unit.difference, label=Message("Curvature"), second_order=True)
        return result

    def sum_over(self, x: Floats, weights: Floats, per: Unit) -> Uncertain:
        """Σ weight·curve(x), with weights in `per`. The curve errs alike at every sample: nothing averages."""
        value, _, gradient = self.form.tangent(x, self.c)
        by_c, unit, total = stacked(gradient, len(x)) @ weights, self.y_unit * per, float(value @ weights)
        number = self.spread.number(total, by_c, (1.0, self.row(by_c, Message("Calibration curve"), unit)))
        if (errors := self.model_error(x, value)) is not None:
            sizes = [
                float((errors * weights)[side].sum()) for side in (x < self.extent.low, x > self.extent.high)
            ]
            if any(sizes):
                row = marker(0.0, sizes, self.model_errors, unit, label=Message("Extrapolation (model error)"))
                number = number + combination(0.0, [(1.0, row), *zip(sizes, self.model_errors, strict=True)])
        if self.certified and (size := float(self.certified.u_at(value) @ weights)):
            usual = float(value**2 @ weights) / total
            factor = size / float(self.certified.u_at(np.array([usual]))[0])
            number = number + self.certified.use(
                usual, unit, Message("Certificate of the curve"), factor=factor
            )
        return number

    def values_and_u(self, x: Floats, u: Numeric) -> tuple[Floats, Floats]:
        """The curve and its standard uncertainty at each of some readings, whose own uncertainty is `u`."""
        with np.errstate(all="ignore"):
            value, slope, gradient = self.form.tangent(x, self.c)
            sources = self.spread.root.T @ stacked(gradient, len(x))
            variance = np.einsum("ij,ij->j", sources, sources)
            if self.certified:
                variance += self.certified.u_at(value) ** 2
            if np.any(u):
                variance += np.square(slope * u)
                if (curvature := self.form.curvature_error(x, u, self.c)) is not None:
                    variance += curvature**2
            if (x.min() < self.extent.low or x.max() > self.extent.high) and (
                error := self.model_error(x, value)
            ) is not None:
                variance += np.where(self.extent.excludes(x, u), error, 0.0) ** 2
            return value, np.sqrt(variance, out=variance)


def assemble(
    model: str,
    solution: Solution,
    points: Points,
    *,
    inverse: Form | None = None,
    calibrated: Choice = slice(None),
    dof: int | None = None,
    notices: Iterable[Notice] = (),
) -> Fitted:
    """A curve from a solution. With `inverse`, the solution and the points have x and y exchanged."""
    dof = len(points) - len(solution.c) if dof is None else dof
    inner = points.x.values[calibrated]
    diagnostics, found = diagnose(solution, points, dof, inner.min(), inner.max())
    spread = spread_from(points, solution.by_x, solution.by_y, solution.chi2, dof)
    noise = points.noise.diagonal()
    u_x, u_y = (
        np.sqrt(noise.xx),
        np.sqrt(noise.yy) * (1.0 if diagnostics.residual_sd is None else diagnostics.residual_sd),
    )
    x, y = points.x, points.y
    if inverse:
        x, y, u_x, u_y = y, x, u_y, u_x
    return Fitted(
        model=model,
        form=inverse or solution.form,
        c=solution.c,
        spread=spread,
        x_unit=x.unit,
        y_unit=y.unit,
        extent=Extent.of(x.values[calibrated], u_x[calibrated]),
        x=x.values.copy(),
        y=y.values.copy(),
        u_x=u_x,
        u_y=u_y,
        chi2=solution.chi2,
        dof=dof,
        diagnostics=diagnostics,
        warnings=(*notices, *found),
    )
