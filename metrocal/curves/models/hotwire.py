"""The recommended hot-wire model: a power of the speed is linear in the voltage, whatever its gain and offset.

The law is written through the speeds y₁ and y₂ at the ends x₁ and x₂ of the range. A short range fixes the
exponent poorly, because a slight bend in the reference speeds mimics another exponent. So beyond the
range, and only there, the law through the same two ends takes an exponent drawn towards the typical one.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from metrocal.curves.fitted import Fitted, assemble
from metrocal.curves.form import Coefficients, Constant, Form, Statement, Tangent, stacked
from metrocal.curves.least_squares import Method, Solution, decompose, solve
from metrocal.curves.models.anemometer import (
    EXPONENTS,
    REFERENCE_BEND,
    Anemometer,
    best_power,
    growth_of,
    split_zero_flow,
)
from metrocal.curves.points import Points, require
from metrocal.errors import InputError
from metrocal.messages import Message, Notice
from metrocal.units.measure import Floats
from metrocal.units.printing import figure
from metrocal.units.unit import ONE, Unit

# Sized on measured tables; the benchmark repeats the sizing with each table left out
# (docs/instruments/hotwire.md).
TYPICAL_EXPONENT = 0.29
GROWTH = (0.06, 0.03)
_EXPONENT_SCATTER = 0.025  # between probes
_PHYSICAL = (0.17, 0.6)


@dataclass(frozen=True, kw_only=True)
class PowerLaw(Anemometer):
    low: float
    high: float
    typical: float
    pull: float = 0.0  # how far, from 0 to 1, the exponent beyond the range is drawn towards the typical one

    @property
    def size(self) -> int:
        return 3

    def tangent(self, x: Floats, c: Coefficients) -> Tangent:
        s = (x - self.low) / (self.high - self.low)
        pull = self.pull * ((s < 0) | (s > 1)) if self.pull and (s.min() < 0 or s.max() > 1) else 0.0
        n = c[2] + pull * (self.typical - c[2])
        ends = np.power(c[0], n), np.power(c[1], n)
        first, second = (1 - s) * ends[0], s * ends[1]
        base = first + second
        logarithm = np.log(base)
        speed = np.exp(logarithm / n)
        rate = speed / base
        by_n = (rate * (first * np.log(c[0]) + second * np.log(c[1])) - speed * logarithm / n) / n
        slope = rate * (ends[1] - ends[0]) / (n * (self.high - self.low))
        return Tangent(speed, slope, [rate * first / c[0], rate * second / c[1], by_n * (1 - pull)])

    def near(self, x: float) -> Form:
        return replace(self, pull=0.0) if self.low <= x <= self.high else self

    def statement(self, c: Floats, x_unit: Unit, y_unit: Unit) -> Statement:
        return Statement(
            "y^{q} = y_{1}^{q} + (y_{2}^{q} − y_{1}^{q})·(x − x_{1})/(x_{2} − x_{1});"
            "q = n  (x_{1} ≤ x ≤ x_{2});q = n + w·(n_{0} − n)  (x < x_{1}, x > x_{2})",
            [
                Constant("y1", float(c[0]), y_unit),
                Constant("y2", float(c[1]), y_unit),
                Constant("n", float(c[2]), ONE),
            ],
            np.eye(3),
            [
                Constant("x1", self.low, x_unit),
                Constant("x2", self.high, x_unit),
                Constant("n0", self.typical, ONE),
                Constant("w", self.pull, ONE),
            ],
        )


def _solve(moving: Points, method: Method, zero_flow: float | None) -> tuple[PowerLaw, Solution]:
    require(moving, 3)
    low, high = float(moving.x.values.min()), float(moving.x.values.max())
    a, b, n = best_power((moving.x.values - low) / (high - low), moving.y.values, EXPONENTS)
    form = PowerLaw(growth=GROWTH, zero_flow=zero_flow, low=low, high=high, typical=TYPICAL_EXPONENT)
    solution = solve(form, moving, method, [(-a / b) ** (1 / n), ((1 - a) / b) ** (1 / n), n])
    misses = moving.y.values / form.value(moving.x.values, solution.c) - 1
    return replace(form, growth=growth_of(GROWTH, misses, len(moving) - 3)), solution


def growth_for(moving: Points, usual: tuple[float, float] | None = None) -> tuple[float, float]:
    """The rates of model error of any hot-wire model, by how well the points bear out this law."""
    below, above = usual or GROWTH
    with suppress(InputError):
        return below, max(above, _solve(moving, Method(), None)[0].growth[1])
    return below, max(above, growth_of(GROWTH, np.zeros(1), len(moving) - 3)[1])


def _exponent_notices(n: float) -> list[Notice]:
    text = Message(
        "The voltage follows the speed to the power {n:n}, and a hot wire's is near 0.3. "
        "The probe or the reference speeds may be faulty.",
        n=figure(n, 2),
    )
    return [] if _PHYSICAL[0] <= n <= _PHYSICAL[1] else [Notice("unphysical", text)]


def physical_notices(moving: Points) -> list[Notice]:
    """The check of the exponent, for the models that have none of their own."""
    with suppress(InputError):
        return _exponent_notices(float(_solve(moving, Method(), None)[1].c[2]))
    return []


def fit_hotwire(points: Points, method: Method) -> Fitted:
    moving, zero_flow = split_zero_flow(points)
    form, solution = _solve(moving, method, zero_flow)
    speeds, _, gradient = form.tangent(moving.x.values, solution.c)
    by_relative_error = decompose(stacked(gradient, len(moving)) / speeds)[0][2]
    scatter = np.sum((moving.y.values / speeds - 1) ** 2) / max(len(moving) - 3, 1)
    doubt = float(by_relative_error @ by_relative_error * (scatter + len(moving) * REFERENCE_BEND**2))
    notices = _exponent_notices(float(solution.c[2]))
    pull = 0.0 if notices else round(doubt / (doubt + _EXPONENT_SCATTER**2), 3)
    return assemble("hotwire", replace(solution, form=replace(form, pull=pull)), moving, notices=notices)
