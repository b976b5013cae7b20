"""The bidirectional thermal flowmeter of Giorgino et al.: V = ±k·r√|F| / (1 + r√|F|), where r is their c/A.

The noise is in the voltage and the flow runs away near saturation, so it is V that is fitted, as a function
of F. The coefficients are 1/(k·r) and 1/k for each direction: those stay finite when nothing saturates.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from metrocal.curves.fitted import Fitted, assemble
from metrocal.curves.form import Coefficients, Constant, Form, Statement, Tangent
from metrocal.curves.least_squares import Method, solve
from metrocal.curves.models.two_way import both_directions
from metrocal.curves.points import Points
from metrocal.errors import FitError
from metrocal.units.measure import Floats, Numeric, QuantityLike
from metrocal.units.unit import ONE, Unit

_REMEDY = 'Use model="two-way-polynomial", a polynomial for each direction.'


def _by_direction(forward: NDArray[np.bool_], c: Coefficients) -> tuple[Numeric, Numeric]:
    return np.where(forward, c[0], c[2]), np.where(forward, c[1], c[3])


def _spread(forward: NDArray[np.bool_], by_first: Numeric, by_second: Numeric) -> list[Numeric]:
    return [by_first * forward, by_second * forward, by_first * ~forward, by_second * ~forward]


@dataclass(frozen=True)
class _Output(Form):
    """The voltage from the flow."""

    zero: float
    polarity: float

    @property
    def size(self) -> int:
        return 4

    def tangent(self, x: Floats, c: Coefficients) -> Tangent:
        forward, root = x >= 0, np.sqrt(np.abs(x))
        first, second = _by_direction(forward, c)
        divisor = first + second * root
        output = self.polarity * np.sign(x) * root / divisor
        slope = self.polarity * first / (2 * root * divisor**2)
        return Tangent(self.zero + output, slope, _spread(forward, -output / divisor, -output * root / divisor))


@dataclass(frozen=True)
class ThermalFlow(Form):
    """The flow from the voltage. `polarity` is the sign of the voltage at a positive flow."""

    zero: float
    polarity: float
    domain: ClassVar[str] = "The sensor is saturated there, so the voltage no longer tells the flow."

    @property
    def size(self) -> int:
        return 4

    def tangent(self, x: Floats, c: Coefficients) -> Tangent:
        signed = self.polarity * (x - self.zero)
        forward, size = signed >= 0, np.abs(signed)
        first, second = _by_direction(forward, c)
        room = 1 - second * size
        room = np.where(room > 0, room, np.nan)
        root = first * size / room
        flow = np.sign(signed) * root**2
        return Tangent(
            flow,
            self.polarity * 2 * root * first / room**2,
            _spread(forward, 2 * flow / first, 2 * flow * size / room),
        )

    def scatter(self, y: Floats, slope: Floats) -> Floats:
        return np.abs(slope)

    def curvature_error(self, x: Floats, u: Numeric, c: Floats) -> Floats | None:
        """About zero the flow goes as ±(a·V)², whose slope is nil and whose standard deviation is √3·(a·u)²."""
        signed = self.polarity * (x - self.zero)
        a = np.where(np.abs(signed) < 3 * u, max(c[0], c[2]), _by_direction(signed >= 0, c)[0])
        return (
            math.sqrt(3) * (a * u) ** 2 * (np.abs(signed) < 50 * u)
        )  # further out it changes u by under 0.02 %

    def statement(self, c: Floats, x_unit: Unit, y_unit: Unit) -> Statement:
        jacobian, parameters = np.zeros((4, 4)), []
        for number, (first, second) in enumerate(c.reshape(2, 2).tolist()):
            sign, at = self.polarity * (-1 if number else 1), slice(2 * number, 2 * number + 2)
            jacobian[at, at] = [[0, -sign / second**2], [-second / first**2, 1 / first]]
            parameters += [
                Constant(f"k{number + 1}", sign / second, x_unit.difference),
                Constant(f"r{number + 1}", second / first, ONE),
            ]
        return Statement(
            (
                "x = x_{0} + k_{1}·r_{1}·q/(1 + r_{1}·q)  (y ≥ 0);x = x_{0} + k_{2}·r_{2}·q/(1 + "
                "r_{2}·q)  (y < "
                "0);q = √(|y|/y_{1})"
            ),
            parameters,
            jacobian,
            [Constant("x0", self.zero, x_unit), Constant("y1", 1.0, y_unit)],
        )


def fit_thermal_flow(points: Points, method: Method, *, zero: QuantityLike = None) -> Fitted:
    """x is the signed voltage and y the signed flow. `zero` is the voltage at rest."""
    moving, rest = both_directions(points, zero, 2)
    flows, outputs = moving.y.values, moving.x.values - rest
    polarity = math.copysign(1.0, outputs[flows > 0].mean())
    start: list[float] = []
    for side in (flows > 0, flows < 0):  # half saturated at the largest flow
        top = float(np.abs(outputs[side]).max())
        start += [math.sqrt(np.abs(flows[side]).max()) / (2 * top), 1 / (2 * top)]
    try:
        solution = solve(_Output(rest, polarity), moving.swapped(), method, start)
    except FitError as error:
        raise FitError(f"the thermal-flow model does not fit: {error} {_REMEDY}") from None
    first, second = solution.c.reshape(2, 2).T
    if (first <= 0).any() or (second * np.abs(outputs).max() < 1e-6).any():
        raise FitError(
            f"the thermal-flow model does not fit: the output does not saturate as the model does. {_REMEDY}"
        )
    form = ThermalFlow(rest, polarity)
    if not np.isfinite(form.value(moving.x.values, solution.c)).all():
        raise FitError(
            "the thermal-flow model does not fit: some points lie in saturation. "
            f"Leave the highest flows out. {_REMEDY}"
        )
    return assemble("thermal-flow", solution, moving.swapped(), inverse=form)
