"""A thermocouple: the reference function of its type, plus a polynomial of its deviation."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from metrocal import limits
from metrocal.curves.fitted import Fitted
from metrocal.curves.form import Coefficients, Statement, Tangent, weighted_sum
from metrocal.curves.least_squares import Method
from metrocal.curves.models.thermometer import Thermometer, fit_thermometer, scales_of
from metrocal.curves.points import Points
from metrocal.errors import one_of
from metrocal.physics.thermocouples import TYPES, range_of, reference_emf
from metrocal.units.measure import Floats, count
from metrocal.units.reading import read_unit
from metrocal.units.unit import CELSIUS, Unit

MODEL = "thermocouple"
_B_RISES_FROM = 50.0  # °C; below 42 °C, each emf of type B belongs to two temperatures
_MILLIVOLTS = 1e-3  # in a microvolt


@dataclass(frozen=True, kw_only=True)
class Thermocouple(Thermometer):
    """x is the emf against a junction at 0 °C."""

    letter: str
    degree: int
    signal_unit: ClassVar[str] = "mV"

    def __post_init__(self) -> None:
        one_of("type of thermocouple", self.letter, TYPES)

    @property
    def ends(self) -> tuple[float, float]:
        low, high = range_of(self.letter)
        return (_B_RISES_FROM if self.letter == "B" else low), high

    @property
    def parameters(self) -> dict[str, Unit]:
        microvolt = read_unit("µV")
        return {f"a{k}": microvolt / CELSIUS.difference**k if k else microvolt for k in range(self.degree + 1)}

    def signal(self, t: Floats, c: Coefficients) -> Tangent:
        emf, slope = reference_emf(self.letter, t)
        basis = [_MILLIVOLTS * t**k for k in range(self.size)]
        slopes = [_MILLIVOLTS * k * t ** max(k - 1, 0) for k in range(self.size)]
        return Tangent(emf + weighted_sum(basis, c), slope + weighted_sum(slopes, c), basis)

    def statement(self, c: Floats, x_unit: Unit, y_unit: Unit) -> Statement:
        terms = ["a_{0}", "a_{1}·t", *(f"a_{{{k}}}·t^{{{k}}}" for k in range(2, self.size))]
        return self.stated(f"x = E_{{{self.letter}}}(t) + {' + '.join(terms[: self.size])}", c, y_unit)


def fit_thermocouple(points: Points, method: Method, *, type: str, degree: int | None = None) -> Fitted:
    """`degree` is that of the deviation: 2, or less where that would leave no point to test it."""
    if degree is None:
        degree = int(np.clip(len(np.unique(points.y.values)) - 2, 0, 2))
    limits.at_most(count(degree, "degree", 0), limits.DEGREE, "the degree", "Choose a lower one.")
    scales = scales_of(points.x.unit, points.y.unit, Thermocouple.signal_unit)
    form = Thermocouple(scales=scales, letter=str(type).upper(), degree=degree)
    return fit_thermometer(MODEL, form, points, method, [0.0] * form.size)
