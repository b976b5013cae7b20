"""`fit`, `load_curve`, and the Curve that they return."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from metrocal import limits
from metrocal.curves import export, recalibration
from metrocal.curves.applying import apply_curve
from metrocal.curves.diagnostics import Diagnostics
from metrocal.curves.digits import own_digits
from metrocal.curves.fitted import Fitted
from metrocal.curves.inversion import invert
from metrocal.curves.least_squares import Method
from metrocal.curves.models import MODELS
from metrocal.curves.models.equation import fit_equation
from metrocal.curves.plot import plot
from metrocal.curves.points import Points, pair, read_axis
from metrocal.errors import InputError, located, nearest, quoted
from metrocal.frames import refuse_other_order
from metrocal.gum.specification import size_at
from metrocal.gum.uncertain import Number, Uncertain
from metrocal.messages import Notice
from metrocal.pictures import saved
from metrocal.storage import StrPath, parse_json, read_bytes, write_files
from metrocal.units.measure import Floats, Measure, Numeric, Objects, QuantityLike, measure, scalar, series
from metrocal.units.numbers import TO_SUPERSCRIPT
from metrocal.units.printing import Report, Reported, digits_of, figure, heading, show, show_result
from metrocal.units.quantity import Quantity, make_quantity
from metrocal.units.rounding import significant
from metrocal.units.unit import Unit, scale

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_UNCERTAIN_VALUES = 100_000


def _each(
    function: Callable[[Number], Uncertain], given: QuantityLike, name: str, unit: Unit
) -> Uncertain | Objects:
    """A function of one number, at a value or at each of a series."""
    with located(name):
        taken = measure(given)
        if not np.ndim(taken.magnitude):
            return function(scalar(taken, name).to(unit))
        limits.at_most(
            len(taken.magnitude), _MOST_UNCERTAIN_VALUES, "the number of values", "Use apply for a recording."
        )
        return np.array(
            [function(number) for number in series(taken, name, uncertain=True).to(unit)], dtype=object
        )


def _in_full(value: float, u: float, digits: int) -> str:
    """Correlated parameters need more digits than their own uncertainties suggest."""
    if digits > 15:
        return repr(float(value))
    return max(digits_of(significant(value, digits)), show_result(value, u)[0], key=len)


def plain_formula(formula: str) -> str:
    text = re.sub(r"\^\{(\d+)\}", lambda power: power[1].translate(TO_SUPERSCRIPT), formula)
    return re.sub(r"_\{(\w+)\}", r"\1", re.sub(r"\^\{(\w+)\}", r"^\1", text)).replace(";", "; ")


@dataclass(frozen=True, repr=False, eq=False)
class Curve(Reported):
    """A fitted curve from the signal x to the reference y. It never changes: updating it gives a new one.

    Examples:
        >>> curve = mc.fit(mc.quantity([1, 2, 3], "V"), mc.quantity([3, 5, 7], "kPa"), u_y="0.1 kPa")
        >>> y = mc.evaluate(curve.predict("2 V"))
        >>> print(f"{y.value.magnitude:.3f} {y.u.magnitude:.3f}")
        5.000 0.058
    """

    fitted: Fitted  # for metrocal's own use

    @property
    def model(self) -> str:
        """The name of its model."""
        return self.fitted.model

    @property
    def parameters(self) -> dict[str, Quantity]:
        """Uncertain values, correlated with each other and with every prediction."""
        pairs = zip(self.fitted.statement.parameters, self.fitted.parameters, strict=True)
        return {parameter.name: make_quantity(number, parameter.unit) for parameter, number in pairs}

    @property
    def covariance(self) -> Floats:
        """Of the parameters, in their order and in the products of their units."""
        return self.fitted.covariance.copy()

    @property
    def chi2(self) -> float:
        """The weighted sum of squared residuals; with no uncertainty stated, the weights are relative only."""
        return self.fitted.chi2

    @property
    def dof(self) -> float:
        """The degrees of freedom of the fit."""
        return self.fitted.dof

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Such as `lack-of-fit`, `outlier`, `ill-conditioned` and `not-monotonic`."""
        return self.fitted.warnings

    @property
    def diagnostics(self) -> Diagnostics:
        """`converged`, `condition`, `p_value`, `residual_sd`, `gamma`, `outliers`, `monotonic` and `scores`."""
        return self.fitted.diagnostics

    @property
    def range(self) -> tuple[Quantity, Quantity]:
        """The lowest and the highest calibrated x."""
        return make_quantity(self.fitted.extent.low, self.fitted.x_unit), make_quantity(
            self.fitted.extent.high, self.fitted.x_unit
        )

    @property
    def residuals(self) -> Quantity:
        """Each fitted point's y less the curve at its x."""
        return make_quantity(self.fitted.residuals, self.fitted.y_unit.difference)

    def predict(self, x: QuantityLike, *, extrapolate: bool = False) -> Quantity:
        """The value at a reading, or at a few.

        Args:
            x: The signal, exact or uncertain.
            extrapolate: Whether to allow one outside the calibrated range.

        Returns:
            Uncertain values of y, which stay correlated through the curve.
        """
        fit = self.fitted
        return make_quantity(
            _each(partial(fit.predict, extrapolate=extrapolate), x, "x", fit.x_unit), fit.y_unit
        )

    def invert(self, y: QuantityLike, *, extrapolate: bool = False) -> Quantity:
        """The signal that gives a value. It is refused where there is more than one.

        Args:
            y: The value, exact or uncertain; or a few.
            extrapolate: Whether to allow one outside the calibrated range.

        Returns:
            Uncertain values of x.
        """
        fit = self.fitted
        return make_quantity(
            _each(partial(invert, fit, extrapolate=extrapolate), y, "y", fit.y_unit), fit.x_unit
        )

    def apply(
        self, samples: QuantityLike, *, u: QuantityLike = None, extrapolate: bool = False
    ) -> tuple[Quantity, Quantity]:
        """Turn a long recording into values.

        Args:
            samples: The signal at each sample.
            u: The standard uncertainty of a sample: one size, or one for each.
            extrapolate: Whether to allow samples outside the calibrated range.

        Returns:
            Two arrays: y, and its standard uncertainty.
        """
        values, uncertainties = apply_curve(self.fitted, series(samples, "samples"), u, extrapolate)
        return make_quantity(values, self.fitted.y_unit), make_quantity(
            uncertainties, self.fitted.y_unit.difference
        )

    def plot(self, path: StrPath | None = None) -> Figure:
        """Draw the points, the curve, its band and the residuals.

        Args:
            path: A .png, .svg or .pdf file to save it to.

        Returns:
            A matplotlib Figure.
        """
        return saved(plot(self.fitted), path)

    def save(self, path: StrPath, *, overwrite: bool = True) -> None:
        """Store it as JSON, with its covariance, for `load_curve`.

        Args:
            path: The file.
            overwrite: Whether to replace one that exists.
        """
        from metrocal.curves.files import to_json

        write_files({Path(path): to_json(self.fitted)}, overwrite=overwrite)

    def as_polynomial(
        self, degree: int = 5, *, range: QuantityLike = None, extrapolate: bool = False
    ) -> export.Approximation:
        """Approximate it by a polynomial, for an instrument's firmware.

        Args:
            degree: That of the polynomial.
            range: The lowest and the highest signal to cover, if not the calibrated range.
            extrapolate: Whether that may pass the calibrated range.

        Returns:
            An object with `rows`, `max_error`, `csv()` and `save(path)`.
        """
        return export.as_polynomial(self.fitted, degree, range, extrapolate)

    def as_table(
        self, rows: int = 101, *, range: QuantityLike = None, extrapolate: bool = False
    ) -> export.Approximation:
        """Approximate it by a look-up table.

        Args:
            rows: How many.
            range: The lowest and the highest signal to cover, if not the calibrated range.
            extrapolate: Whether that may pass the calibrated range.

        Returns:
            An object with `rows`, `max_error`, `csv()` and `save(path)`.
        """
        return export.as_table(self.fitted, rows, range, extrapolate)

    def _in_own_units(
        self, x: QuantityLike, y: QuantityLike, u_x: QuantityLike = None, u_y: QuantityLike = None
    ) -> list[Floats]:
        """x, y, u(x) and u(y) of some points, as arrays in the curve's units."""
        points = pair(read_axis("x", series(x, "x"), u_x), read_axis("y", series(y, "y"), u_y))
        values, spreads = [], []
        for name, axis, unit in (("x", points.x, self.fitted.x_unit), ("y", points.y, self.fitted.y_unit)):
            with located(name):
                values.append(Measure(axis.values, axis.unit).to(unit))
            spreads.append(np.zeros(len(points)) if axis.u is None else axis.u * scale(axis.unit, unit))
        return values + spreads

    def add_points(
        self,
        x: QuantityLike,
        y: QuantityLike,
        *,
        u_x: QuantityLike = None,
        u_y: QuantityLike = None,
        u_common: QuantityLike = None,
        fade: float = 1.0,
    ) -> Recalibration:
        """Recalibrate a hot wire's curve with new points.

        Args:
            x: Their voltages.
            y: Their speeds.
            u_x: The standard uncertainty of each voltage.
            u_y: That of each speed.
            u_common: An uncertainty of the speeds that all the new points share.
            fade: The share of their weight that the old points keep.

        Returns:
            An object with the new `curve`, and the errors at these points `before` and `after`.
        """
        at, speeds, *spreads = self._in_own_units(x, y, u_x, u_y)
        with located("u_common"):
            common = np.zeros(len(at)) + (
                0 if u_common is None else size_at(u_common, speeds, self.fitted.y_unit)
            )
        stated = None if u_x is None and u_y is None else (spreads[0], spreads[1])
        return Recalibration(
            Curve(recalibration.add_points(self.fitted, at, speeds, stated, common, fade)), self, at, speeds
        )

    def remove_points(self, x: QuantityLike, y: QuantityLike) -> Recalibration:
        """Take points out of a hot wire's curve.

        Args:
            x: Their voltages.
            y: Their speeds.

        Returns:
            An object with the new `curve`, and the errors at these points `before` and `after`.
        """
        at, speeds, *_ = self._in_own_units(x, y)
        return Recalibration(Curve(recalibration.remove_points(self.fitted, at, speeds)), self, at, speeds)

    def trial_variables(self) -> list[Number]:
        """What Monte Carlo must draw for this curve to be an input of a model function."""
        fit = self.fitted
        return [*fit.coefficients, *fit.model_errors, fit.certified.variables[0] if fit.certified else 0.0]

    def predict_trials(self, x: QuantityLike, draws: Sequence[Numeric], extrapolate: bool) -> Quantity:
        fit = self.fitted
        *c, below, above, certified = draws
        at = np.asarray(measure(x).to(fit.x_unit))
        middle, values = float(np.median(at)), fit.form.value(at, c)
        if fit.extent.excludes(middle, 3 * float(np.std(at))) and at.size != 2 and not extrapolate:
            raise fit.extent.refusal(middle, fit.x_unit)
        if (error := fit.model_error(at, fit.value(at))) is not None:
            values = values + error * np.where(at > fit.extent.high, above, below)
        if fit.certified:
            values = values + fit.certified.u_at(np.atleast_1d(values)).reshape(np.shape(values)) * certified
        return make_quantity(values, fit.y_unit)

    def report(self) -> Report:
        fit = self.fitted
        statement, checks = fit.statement, fit.diagnostics
        spreads = np.sqrt(np.diag(fit.covariance))
        digits = own_digits(fit)
        rows = [
            [name, _in_full(value, u, digits), show_result(value, u)[1], str(unit)]
            for (name, value, unit), u in zip(statement.parameters, spreads, strict=True)
        ]
        rows += [
            [name, show(value, digits=15), "fixed", str(unit)] for name, value, unit in statement.constants
        ]
        test = f"χ² = {figure(fit.chi2)} on {fit.dof:.4g} degrees of freedom"
        if checks.residual_sd is not None:
            test = (
                f"Scatter {figure(checks.residual_sd)}, estimated from the residuals on {fit.dof:.4g} "
                "degrees of freedom"
            )
        elif checks.p_value is not None:
            test += f" (p = {checks.p_value:.2g})"
        origin = f"from {len(fit.x)} points" if len(fit.x) else "from given coefficients"
        return Report(
            [
                plain_formula(statement.formula),
                (
                    f"{heading('y', fit.y_unit)} {origin}, for x from "
                    f"{show(fit.extent.low)} to "
                    f"{show(fit.extent.high, fit.x_unit)}"
                ),
            ],
            ("Parameter", "Value", "u", "Unit"),
            rows,
            [*([test] if len(fit.x) else []), *(f"Warning, {warning}" for warning in fit.warnings)],
        )


@dataclass(frozen=True, repr=False, eq=False)
class Recalibration(Reported):
    """The updated `curve`, and the errors at the points that were added or removed, before and after."""

    curve: Curve
    previous: Curve
    _x: Floats
    _y: Floats

    def _errors(self, curve: Curve) -> Quantity:
        return make_quantity(curve.fitted.value(self._x) - self._y, curve.fitted.y_unit.difference)

    @property
    def before(self) -> Quantity:
        return self._errors(self.previous)

    @property
    def after(self) -> Quantity:
        return self._errors(self.curve)

    def report(self) -> Report:
        fit, before, after = self.curve.fitted, self.before.magnitude, self.after.magnitude
        moving = self._y > 0
        notes = [f"Warning, {warning}" for warning in fit.warnings]
        if moving.any():
            shares = (np.abs(errors[moving]) / self._y[moving] for errors in (before, after))
            then, now = (show(100 * float(share.mean()), "%", 2) for share in shares)
            notes.insert(0, f"Mean error at these points: {then} before, {now} after")
        rows = [
            [show(x), show(y), figure(old, 2), figure(new, 2)]
            for x, y, old, new in zip(self._x, self._y, before, after, strict=True)
        ]
        header = (heading("x", fit.x_unit), heading("y", fit.y_unit), "Error before", "Error after")
        return Report(header=header, rows=rows, below=notes)


def fit_points(model: str, points: Points, method: Method, options: Mapping[str, object]) -> Fitted:
    if not isinstance(model, str) or (
        model not in MODELS and re.fullmatch(r"[\w -]*", model) and not re.search(r"\bx\b", model)
    ):
        raise InputError(
            f"{quoted(model)} is neither a known model nor an equation in x. {nearest(str(model), MODELS)}"
        )
    fitter = MODELS.get(model) or partial(fit_equation, model)
    taken = {name: p for name, p in inspect.signature(fitter).parameters.items() if p.kind is p.KEYWORD_ONLY}
    for name in options:
        if name not in taken:
            remedy = nearest(name, taken) if taken else "It takes none."
            raise InputError(f"{quoted(name)} is not an option of the model {quoted(model)}. {remedy}")
    for name, parameter in taken.items():
        if parameter.default is parameter.empty and name not in options:
            raise InputError(f"the model {quoted(model)} needs its {name}. Give it.")
    return fitter(points, method, **options)


def fit(
    x: QuantityLike,
    y: QuantityLike,
    model: str = "line",
    *,
    u_x: QuantityLike = None,
    u_y: QuantityLike = None,
    cov_x: QuantityLike = None,
    cov_y: QuantityLike = None,
    dof_x: QuantityLike = None,
    dof_y: QuantityLike = None,
    covariance: str = "jacobian",
    weights: str = "covariance",
    **options: object,
) -> Curve:
    """Fit a calibration curve by weighted least squares, with uncertainty in either variable or both (ISO/TS
    28037).

    Stated uncertainties are never rescaled. With none, the scatter comes from the residuals.

    Args:
        x: The signal at each point. It can hold uncertain values, whose correlations then reach the
            predictions.
        y: The reference value at each point, likewise.
        model: "line", "polynomial", "king", "hotwire", "rbf", "rbf-som", "thermal-flow", "two-way-polynomial",
            "callendar-van-dusen", "its-90", "thermocouple", or an equation in x.
        u_x: The standard uncertainty of x: one size, or one for each point.
        u_y: That of y.
        cov_x: Or the covariance matrix of x.
        cov_y: That of y.
        dof_x: The degrees of freedom of `u_x`, where it rests on few readings.
        dof_y: Those of `u_y`.
        covariance: "jacobian"; or "propagated", to carry the uncertainties through the estimator as ISO 6143
            does.
        weights: "covariance"; or "variances", to keep the correlations out of the weights.
        **options: The model's own, such as a polynomial's `degree` or an equation's `start`.

    Returns:
        A `Curve`.

    Examples:
        >>> curve = mc.fit(mc.quantity([1, 2, 3], "V"), mc.quantity([3, 5, 7], "kPa"), u_y="0.1 kPa")
        >>> slope = mc.evaluate(curve.parameters["slope"])
        >>> print(f"{slope.value.magnitude:.3f} {slope.u.magnitude:.3f}")
        2.000 0.071
    """
    refuse_other_order(x, y, u_x, u_y)
    points = pair(read_axis("x", x, u_x, cov_x, dof_x), read_axis("y", y, u_y, cov_y, dof_y))
    return Curve(fit_points(model, points, Method(covariance, weights), options))


def load_curve(path: StrPath, name: str | None = None) -> Curve:
    """Read a saved curve, or one from a certificate's record.

    A record's curve carries the whole uncertainty of its certificate. Two loads of one curve are fully
    correlated.

    Args:
        path: The JSON file.
        name: Which of a record's curves, where it has several.

    Returns:
        A `Curve`.

    Examples:
        >>> mc.load_curve("examples/recalibration/curve.json").model
        'hotwire'
    """
    from metrocal.curves.files import known_or_new

    with located(path):
        return Curve(known_or_new(parse_json(read_bytes(path, limits.TABLE_BYTES)), name))
