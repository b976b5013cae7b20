"""Lines and polynomials: solved in Chebyshev polynomials over the range, and stated in powers of x."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import ClassVar

import numpy as np

from metrocal import limits
from metrocal.curves.diagnostics import chi2_notice
from metrocal.curves.fitted import Fitted, assemble
from metrocal.curves.form import Coefficients, Constant, Form, Statement, Tangent, weighted_sum
from metrocal.curves.least_squares import Method, Solution, solve
from metrocal.curves.points import Points, require
from metrocal.errors import FitError, InputError, one_of
from metrocal.units.measure import Floats, Numeric, count
from metrocal.units.unit import Unit

CRITERIA = ("aic", "aicc", "bic", "chi2")
_HIGHEST_TRIED = 8
_YORK_STEPS = 8


@dataclass(frozen=True)
class Polynomial(Form):
    degree: int
    centre: float
    half_span: float
    is_line: bool = False
    linear: ClassVar[bool] = True

    @classmethod
    def over(cls, x: Floats, degree: int, is_line: bool = False) -> "Polynomial":
        return cls(degree, float(x.min() + x.max()) / 2, float(np.ptp(x)) / 2, is_line)

    @property
    def size(self) -> int:
        return self.degree + 1

    @property
    def is_straight(self) -> bool:
        return self.degree == 1

    def tangent(self, x: Floats, c: Coefficients) -> Tangent:
        t = (x - self.centre) / self.half_span
        basis: list[Numeric] = [1.0, t]
        slopes: list[Numeric] = [0.0, 1.0]
        while len(basis) < self.size:
            slopes.append(2 * (basis[-1] + t * slopes[-1]) - slopes[-2])
            basis.append(2 * t * basis[-1] - basis[-2])
        return Tangent(weighted_sum(basis, c), weighted_sum(slopes, c) / self.half_span, basis)

    def powers(self, c: Floats) -> tuple[list[float], Floats]:
        """The coefficients of 1, x, x², ... and their Jacobian; in exact arithmetic, since the terms cancel."""
        slope = 1 / Fraction(self.half_span)
        shift = -Fraction(self.centre) * slope
        zeros = [Fraction(0)] * self.size
        rows = [[Fraction(1), *zeros][: self.size], [shift, slope, *zeros][: self.size]]
        while len(rows) < self.size:
            last, before = rows[-1], rows[-2]
            rows.append(
                [
                    2 * (shift * a + slope * b) - d
                    for a, b, d in zip(last, [Fraction(0), *last], before, strict=False)
                ]
            )
        try:
            weights = list(map(Fraction, c.tolist()))
            values = [
                float(sum(weight * row[k] for weight, row in zip(weights, rows, strict=True) if row[k]))
                for k in range(self.size)
            ]
            return values, np.array([list(map(float, row)) for row in rows]).T
        except OverflowError:
            raise InputError(
                "the coefficients are too large to state. Use a unit nearer the size of x."
            ) from None

    def statement(self, c: Floats, x_unit: Unit, y_unit: Unit) -> Statement:
        values, jacobian = self.powers(c)
        names = ["intercept", "slope"] if self.is_line else [f"c{k}" for k in range(self.size)]
        parameters = [
            Constant(name, values[k], y_unit / x_unit**k if k else y_unit) for k, name in enumerate(names)
        ]
        terms = ["c_{0}", "c_{1}·x", *(f"c_{{{k}}}·x^{{{k}}}" for k in range(2, self.size))]
        return Statement(
            "y = intercept + slope·x" if self.is_line else "y = " + " + ".join(terms), parameters, jacobian
        )


def _york_line(points: Points, form: Polynomial) -> list[float] | None:
    """A line's coefficients by York's iteration, which is far cheaper than the general one and so starts it.

    None unless x has independent uncertainties and the slope settles quickly.
    """
    noise = points.noise
    if noise.xx.ndim == 2 or not noise.xx.any():
        return None
    x, y = points.x.values - form.centre, points.y.values
    with np.errstate(all="ignore"):
        slope = (x - x.mean()) @ y / (len(x) * x.var())
        for _ in range(_YORK_STEPS):
            weights = 1 / (noise.yy + slope**2 * noise.xx)
            total = weights.sum()
            mean_x, mean_y = weights @ x / total, weights @ y / total
            dx, dy = x - mean_x, y - mean_y
            moved = weights**2 * (dx * noise.yy + slope * dy * noise.xx)
            previous, slope = slope, (moved @ dy) / (moved @ dx)
            if abs(slope - previous) <= 1e-13 * abs(slope):
                return [mean_y - slope * mean_x, slope * form.half_span]
    return None


def _solve(points: Points, method: Method, degree: int, is_line: bool = False) -> Solution:
    require(points, degree + 1)
    form = Polynomial.over(points.x.values, degree, is_line)
    return solve(form, points, method, start=_york_line(points, form) if degree == 1 else None)


def fit_line(points: Points, method: Method) -> Fitted:
    return assemble("line", _solve(points, method, 1, is_line=True), points)


def _score(criterion: str, solution: Solution, points: Points) -> float:
    n, size = len(points), len(solution.c)
    if criterion == "chi2":
        return chi2_notice(solution.chi2, n - size)[0]
    # An exact polynomial leaves only rounding, which a higher degree must not be rewarded for fitting.
    rounding = 1e-26 * float(points.y.values @ points.y.values) + 1e-300
    misfit, free = (
        (solution.chi2, size) if points.stated else (n * math.log(max(solution.chi2, rounding) / n), size + 1)
    )
    penalty = {"aic": 2 * free, "aicc": 2 * free * n / (n - free - 1), "bic": free * math.log(n)}
    return misfit + penalty[criterion]


def fit_polynomial(points: Points, method: Method, *, degree: int | str) -> Fitted:
    """`degree` is a number, or the criterion that chooses one: "chi2" takes the lowest that passes the test."""
    if not isinstance(degree, str):
        limits.at_most(count(degree, "degree"), limits.DEGREE, "the degree", "Choose a lower one.")
        return assemble("polynomial", _solve(points, method, int(degree)), points)
    one_of("criterion for the degree", degree, CRITERIA)
    if degree == "chi2" and not points.stated:
        raise InputError(
            'the "chi2" criterion needs the uncertainties of the points. State them, or use "aicc".'
        )
    highest = min(
        len(points) - (3 if points.stated else 4), len(np.unique(points.x.values)) - 1, _HIGHEST_TRIED
    )
    if highest < 1:
        raise InputError(
            f"{len(points)} points are too few to choose a degree. Add points, or state the degree."
        )
    solutions = {1: _solve(points, method, 1)}
    for tried in range(2, highest + 1):
        with suppress(FitError):
            solutions[tried] = _solve(points, method, tried)
    scores = {tried: _score(degree, solution, points) for tried, solution in solutions.items()}
    if degree == "chi2":
        best = next(
            (tried for tried, p_value in scores.items() if p_value >= 0.05), max(scores, key=scores.__getitem__)
        )
    else:
        best = min(scores, key=scores.__getitem__)
    curve = assemble("polynomial", solutions[best], points)
    return replace(curve, diagnostics=replace(curve.diagnostics, scores=tuple(scores.items())))
