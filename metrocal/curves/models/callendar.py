"""The Callendar–Van Dusen equation of an industrial platinum thermometer (IEC 60751)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from metrocal.curves.fitted import Fitted
from metrocal.curves.form import Coefficients, Constant, Statement, Tangent
from metrocal.curves.least_squares import Method
from metrocal.curves.models.thermometer import Thermometer, fit_thermometer, scales_of
from metrocal.curves.points import Points
from metrocal.physics.platinum import IEC_A, IEC_B, IEC_C, IEC_RANGE
from metrocal.units.measure import Floats
from metrocal.units.reading import read_unit
from metrocal.units.unit import CELSIUS, ONE, Unit

MODEL = "callendar-van-dusen"
_WELL_BELOW_ZERO = -50.0  # above this, the term in C is under 20 mK, and too small to be fitted


def _per_degree(power: int) -> Unit:
    return ONE / CELSIUS.difference**power


@dataclass(frozen=True, kw_only=True)
class Callendar(Thermometer):
    fixed_c: float | None  # None where C is a coefficient
    signal_unit: ClassVar[str] = "Ω"

    @property
    def ends(self) -> tuple[float, float]:
        return IEC_RANGE

    @property
    def parameters(self) -> dict[str, Unit]:
        found = {"R0": read_unit("Ω"), "A": _per_degree(1), "B": _per_degree(2)}
        return found | {"C": _per_degree(4)} if self.fixed_c is None else found

    def signal(self, t: Floats, c: Coefficients) -> Tangent:
        r0, a, b = c[0], c[1], c[2]
        fourth = c[3] if self.fixed_c is None else self.fixed_c
        cold = np.minimum(t, 0.0)
        quartic = (cold - 100) * cold**3
        ratio = 1 + a * t + b * t**2 + fourth * quartic
        slope = r0 * (a + 2 * b * t + fourth * (4 * cold - 300) * cold**2)
        return Tangent(r0 * ratio, slope, [ratio, r0 * t, r0 * t**2, r0 * quartic][: self.size])

    def statement(self, c: Floats, x_unit: Unit, y_unit: Unit) -> Statement:
        formula = "x = R_{0}·(1 + A·t + B·t^{2})"
        if self.fixed_c != 0:
            formula += "  (t ≥ 0 °C);x = R_{0}·[1 + A·t + B·t^{2} + C·(t − 100 °C)·t^{3}]  (t < 0 °C)"
        constants = [Constant("C", self.fixed_c, _per_degree(4))] if self.fixed_c else []
        return self.stated(formula, c, y_unit, constants)


def fit_callendar(points: Points, method: Method) -> Fitted:
    """C is fitted only where there are points well below 0 °C. Elsewhere it keeps its nominal value."""
    scales = scales_of(points.x.unit, points.y.unit, Callendar.signal_unit)
    t = scales.celsius(points.y.values)
    fixed_c: float | None = IEC_C if t.min() < -1 else 0.0
    if t.min() <= _WELL_BELOW_ZERO and len(np.unique(t)) > (3 if points.stated else 4):
        fixed_c = None
    form = Callendar(scales=scales, fixed_c=fixed_c)
    nominal = [1.0, IEC_A, IEC_B, IEC_C][: form.size]
    r0 = float(np.median(points.x.values * scales.signal / form.signal(t, nominal).value))
    return fit_thermometer(MODEL, form, points, method, [r0, *nominal[1:]])
