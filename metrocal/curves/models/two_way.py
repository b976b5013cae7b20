"""A polynomial through zero for each direction of a flow sensor."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from metrocal import limits
from metrocal.curves.fitted import Fitted, assemble
from metrocal.curves.form import Coefficients, Constant, Form, Statement, Tangent, weighted_sum
from metrocal.curves.least_squares import Method, solve
from metrocal.curves.points import Points
from metrocal.errors import InputError, located
from metrocal.units.measure import Floats, Numeric, QuantityLike, count, exact
from metrocal.units.unit import ONE, Unit

_LEAST_ROOT = 1e-4  # keeps the slope finite at zero
_PAST_ZERO = 0.05  # of the reach


@dataclass(frozen=True)
class TwoWayPolynomial(Form):
    """The coefficients are those of (|x − zero|/reach)ᵏ: first above `zero`, then below it.

    With `is_of_the_root` they are those of its square root, as an orifice needs. With `only`, the curve has
    just the side of that sign.
    """

    degree: int
    zero: float
    reach: float
    is_of_the_root: bool = False
    only: Literal[1, -1] | None = None
    linear: ClassVar[bool] = True
    domain: ClassVar[str] = "Check the reading, and that the curve was fitted for that direction."

    @property
    def signs(self) -> tuple[int, ...]:
        return (1, -1) if self.only is None else (self.only,)

    @property
    def size(self) -> int:
        return len(self.signs) * self.degree

    def tangent(self, x: Floats, c: Coefficients) -> Tangent:
        t = (x - self.zero) / self.reach
        stretch: Numeric = 1.0
        if self.is_of_the_root:
            t = np.sign(t) * np.sqrt(np.abs(t))
            stretch = 0.5 / np.maximum(np.abs(t), _LEAST_ROOT)
        size, basis, slopes = np.abs(t), [], []
        for sign in self.signs:
            power = (t >= 0 if sign > 0 else t < 0) * 1.0
            if self.only:  # noise may cross the zero, and a flow may not
                power = np.where(sign * t < -_PAST_ZERO, np.nan, 1.0)
            for k in range(1, self.degree + 1):
                slopes.append(k * power)
                basis.append(power * t)
                power = power * size
        return Tangent(weighted_sum(basis, c), weighted_sum(slopes, c) * stretch / self.reach, basis)

    def statement(self, c: Floats, x_unit: Unit, y_unit: Unit) -> Statement:
        orders, letters = range(1, self.degree + 1), ["a" if sign > 0 else "b" for sign in self.signs]
        reach, unit, s = self.reach, x_unit, "s = |x − x_{0}|"
        constants = [Constant("x0", self.zero, x_unit)]
        if self.is_of_the_root:
            reach, unit, s = 1.0, ONE, "s = √(|x − x_{0}|/x_{1})"
            constants.append(Constant("x1", self.reach, x_unit))
        jacobian = np.diag([reach**-k for k in orders] * len(letters))
        labels = [(f"{letter}{k}", y_unit / unit**k) for letter in letters for k in orders]

        def line(letter: str) -> str:
            terms = " + ".join(f"{letter}_{{{k}}}·s" + (f"^{{{k}}}" if k > 1 else "") for k in orders)
            return f"y = {terms}  (x ≥ x_{{0}})" if letter == "a" else f"y = −({terms})  (x < x_{{0}})"

        values = zip(labels, jacobian @ c, strict=True)
        parameters = [Constant(name, float(value), own) for (name, own), value in values]
        return Statement(";".join([*map(line, letters), s]), parameters, jacobian, constants)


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
