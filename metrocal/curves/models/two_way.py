"""A polynomial through zero for each direction of a flow sensor."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from metrocal import limits
from metrocal.curves.fitted import Fitted, assemble
from metrocal.curves.form import Coefficients, Constant, Form, Statement, Tangent, weighted_sum
from metrocal.curves.least_squares import Method, solve
from metrocal.curves.points import Points
from metrocal.errors import InputError, located
from metrocal.units.measure import Floats, QuantityLike, count, exact
from metrocal.units.unit import Unit


@dataclass(frozen=True)
class TwoWayPolynomial(Form):
    """The coefficients are those of (|x − zero|/reach)ᵏ: first above `zero`, then below it."""

    degree: int
    zero: float
    reach: float
    linear: ClassVar[bool] = True

    @property
    def size(self) -> int:
        return 2 * self.degree

    def tangent(self, x: Any, c: Coefficients) -> Tangent:
        t = (x - self.zero) / self.reach
        size, basis, slopes = np.abs(t), [], []
        for side in (t >= 0, t < 0):
            power = side * 1.0
            for k in range(1, self.degree + 1):
                slopes.append(k * power)
                basis.append(power * t)
                power = power * size
        return Tangent(weighted_sum(basis, c), weighted_sum(slopes, c) / self.reach, basis)

    def statement(self, c: Floats, x_unit: Unit, y_unit: Unit) -> Statement:
        orders = range(1, self.degree + 1)
        jacobian = np.diag([self.reach**-k for k in orders] * 2)
        labels = [(f"{letter}{k}", y_unit / x_unit**k) for letter in "ab" for k in orders]

        def terms(letter: str) -> str:
            return " + ".join(f"{letter}_{{{k}}}·s" + (f"^{{{k}}}" if k > 1 else "") for k in orders)

        return Statement(
            f"y = {terms('a')}  (x ≥ x_{{0}});y = −({terms('b')})  (x < x_{{0}});s = |x − x_{{0}}|",
            [
                Constant(name, float(value), unit)
                for (name, unit), value in zip(labels, jacobian @ c, strict=True)
            ],
            jacobian,
            [Constant("x0", self.zero, x_unit)],
        )


def both_directions(points: Points, zero: QuantityLike, each: int) -> tuple[Points, float]:
    """The points with flow and the output at rest, once it is clear that the output's sign tells the
    direction.
    """
    with located("zero"):
        rest = 0.0 if zero is None else exact(zero, "zero").to(points.x.unit)
    moving = points.take(points.y.values != 0)
    flows, outputs = moving.y.values, moving.x.values - rest
    for name, side in (("positive", flows > 0), ("negative", flows < 0)):
        if len(np.unique(flows[side])) < each:
            raise InputError(
                f"too few points: the model needs {each} {name} flows. "
                "Add some, and give one direction as negative flows."
            )
    if not outputs[flows > 0].mean() * outputs[flows < 0].mean() < 0:
        raise InputError(
            "the output has one sign in both directions, so it cannot tell them apart. "
            "Give signed outputs, or state the output at zero flow (zero)."
        )
    return moving, float(rest)


def fit_two_way(points: Points, method: Method, *, degree: int = 3, zero: QuantityLike = None) -> Fitted:
    limits.at_most(count(degree, "degree"), 8, "the degree", "Choose a lower one.")
    moving, rest = both_directions(points, zero, degree)
    form = TwoWayPolynomial(degree, rest, float(np.abs(moving.x.values - rest).max()))
    return assemble("two-way-polynomial", solve(form, moving, method), moving)
