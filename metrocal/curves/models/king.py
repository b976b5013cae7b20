"""King's law, E² = A + B·Uⁿ, for the bridge voltage E = recorded voltage / gain + offset."""

from dataclasses import dataclass

import numpy as np

from metrocal.curves.fitted import Fitted, assemble
from metrocal.curves.form import Coefficients, Constant, Statement, Tangent
from metrocal.curves.least_squares import Method, solve
from metrocal.curves.models.anemometer import EXPONENTS, Anemometer, best_power, split_zero_flow
from metrocal.curves.models.hotwire import growth_for
from metrocal.curves.points import Points, require
from metrocal.errors import InputError, located
from metrocal.messages import Message, Notice
from metrocal.units.measure import Floats, QuantityLike, exact, positive
from metrocal.units.printing import figure, show
from metrocal.units.unit import ONE, Unit

_PHYSICAL = (0.3, 0.7)


@dataclass(frozen=True, kw_only=True)
class King(Anemometer):
    gain: float
    offset: float
    exponent: float | None  # None where it is fitted

    @property
    def size(self) -> int:
        return 3 if self.exponent is None else 2

    def tangent(self, x: Floats, c: Coefficients) -> Tangent:
        n = c[2] if self.exponent is None else self.exponent
        bridge = x if (self.gain, self.offset) == (1, 0) else x / self.gain + self.offset
        excess = bridge * np.abs(bridge) - c[0]  # a negative voltage must not pass for a positive one
        logarithm = np.log(excess * (1 / c[1]))
        speed = np.exp(logarithm * (1 / n))
        by_a = speed / excess * (-1 / n)
        gradient = [by_a, speed * (-1 / (n * c[1]))]
        if self.exponent is None:
            gradient.append(speed * logarithm * (-1 / n**2))
        return Tangent(speed, by_a * bridge * (-2 / self.gain), gradient)

    def statement(self, c: Floats, x_unit: Unit, y_unit: Unit) -> Statement:
        parameters = [
            Constant(name, float(value), ONE if name == "n" else x_unit**2)
            for name, value in zip("ABn", c, strict=False)
        ]
        constants = [
            Constant("y1", 1.0, y_unit),
            *([] if self.exponent is None else [Constant("n", self.exponent, ONE)]),
        ]
        bridge = "x"
        if (self.gain, self.offset) != (1, 0):
            bridge = "(x/gain + offset)"
            constants += [Constant("gain", self.gain, ONE), Constant("offset", self.offset, x_unit)]
        return Statement(f"{bridge}^{{2}} = A + B·(y/y_{{1}})^{{n}}", parameters, np.eye(self.size), constants)


def fit_king(
    points: Points,
    method: Method,
    *,
    exponent: float | None = None,
    gain: float = 1.0,
    offset: QuantityLike = None,
) -> Fitted:
    """The zero-flow row stays out of the fit: there free convection rules, and the law does not hold."""
    amplification = exact(gain, "gain")
    with located("gain"):
        gain = amplification.to(ONE)
    if not gain:
        raise InputError("gain: it is zero. Give the amplifier's gain, or leave it out.")
    with located("offset"):
        shift = 0.0 if offset is None else exact(offset, "offset").as_difference(points.x.unit)
    fixed = None if exponent is None else positive(exponent, "exponent")
    moving, zero_flow = split_zero_flow(points)
    form = King(
        growth=growth_for(moving, (0.07, 0.035)), zero_flow=zero_flow, gain=gain, offset=shift, exponent=fixed
    )
    require(moving, form.size)

    remedy = (
        'State gain and offset, so that bridge = recorded/gain + offset; or use model="hotwire", which '
        "needs neither."
    )
    bridge = points.x.values / gain + shift
    if (bridge <= 0).any():
        first = int(np.argmax(bridge <= 0))
        raise InputError(
            f"point {points.index[first]}: "
            f"{show(bridge[first], points.x.unit)} cannot be a bridge voltage, which is positive. {remedy}"
        )
    squares = (moving.x.values / gain + shift) ** 2
    if np.cov(squares, moving.y.values)[0, 1] <= 0:
        raise InputError(f"the voltage falls as the speed rises, so it cannot be a bridge voltage. {remedy}")
    start = best_power(squares, moving.y.values, EXPONENTS if fixed is None else [fixed])
    solution = solve(form, moving, method, start[: form.size])

    n = fixed or float(solution.c[2])
    notices = []
    if not _PHYSICAL[0] <= n <= _PHYSICAL[1]:
        text = Message(
            "King's exponent is {n:n}, and a hot wire's lies between 0.3 and 0.7. "
            "The gain, the offset or the reference speeds may be wrong.",
            n=figure(n, 2),
        )
        notices.append(Notice("unphysical", text))
    elif solution.c[0] <= 0:
        text = Message(
            "King's constant A is not positive, so the voltage may not be that of the bridge. "
            "The gain or the offset may be wrong."
        )
        notices.append(Notice("unphysical", text))
    return assemble("king", solution, moving, notices=notices)
