"""A platinum thermometer on the ITS-90: the reference function, and the deviation function of a sub-range."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from metrocal.curves.fitted import Fitted
from metrocal.curves.form import Coefficients, Statement, Tangent, weighted_sum
from metrocal.curves.least_squares import Method
from metrocal.curves.models.thermometer import Thermometer, fit_thermometer, scales_of
from metrocal.curves.points import Points
from metrocal.errors import one_of
from metrocal.physics.platinum import FIXED_POINTS, reference_ratio
from metrocal.units.measure import Floats, Numeric
from metrocal.units.reading import read_unit
from metrocal.units.unit import ONE, Unit

MODEL = "its-90"
_ABOVE = {"water": "", "Ga": "a", "In": "a", "Sn": "ab", "Zn": "ab", "Al": "abc", "Ag": "abcd"}
# Sources number the sub-ranges differently, so each is named by its fixed points. From the narrowest up:
SUBRANGES = tuple(
    f"{low}-{high}" for low in ("water", "Hg", "Ar") for high in _ABOVE if high != "water" or low == "Ar"
)
_NEAR_A_FIXED_POINT = 3.0  # K
_TERMS = {
    "linear": "(W − 1)",
    "square": "(W − 1)^{2}",
    "cube": "(W − 1)^{3}",
    "logarithm": "(W − 1)·ln W",
    "aluminium": "max(W − W_{Al}, 0)^{2}",
}


@dataclass(frozen=True)
class _Term:
    """`side` is −1 where it holds only below the triple point of water, and 1 where only above."""

    name: str
    shape: str
    side: int = 0

    def at(self, w: Floats, w_aluminium: Numeric) -> tuple[Numeric, Numeric]:
        """Its value and its slope."""
        x, past = w - 1, np.maximum(w - w_aluminium, 0.0)
        if self.shape == "logarithm":
            value, slope = x * np.log(w), np.log(w) + x / w
        elif self.shape == "aluminium":
            value, slope = past**2, 2 * past
        else:
            power = ("linear", "square", "cube").index(self.shape) + 1
            value, slope = x**power, power * x ** (power - 1)
        holds = x * self.side >= 0
        return value * holds, slope * holds


def _terms_of(subrange: str) -> list[_Term]:
    low, high = subrange.split("-")
    second = "logarithm" if low == "Ar" else "square"
    if subrange in ("Ar-water", "Hg-Ga"):
        return [_Term("a", "linear"), _Term("b", second)]
    shapes = zip(_ABOVE[high], ("linear", "square", "cube", "aluminium"), strict=False)
    if low == "water":
        return [_Term(name, shape) for name, shape in shapes]
    above = [_Term(name, shape, 1) for name, shape in shapes]
    return [_Term("a_low", "linear", -1), _Term("b_low", second, -1), *above]


@dataclass(frozen=True, kw_only=True)
class Its90(Thermometer):
    subrange: str
    signal_unit: ClassVar[str] = "Ω"

    def __post_init__(self) -> None:
        one_of("sub-range", self.subrange, SUBRANGES)

    @property
    def ends(self) -> tuple[float, float]:
        low, high = self.subrange.split("-")
        return FIXED_POINTS[low], FIXED_POINTS[high]

    @property
    def parameters(self) -> dict[str, Unit]:
        return {"R_tp": read_unit("Ω")} | {term.name: ONE for term in _terms_of(self.subrange)}

    def _ratio(self, reference: Floats, c: Coefficients, w_aluminium: Numeric) -> Floats:
        """W, at which the deviation function itself is evaluated."""
        w, terms = reference, _terms_of(self.subrange)
        for _ in range(5):
            w = reference + weighted_sum([term.at(w, w_aluminium)[0] for term in terms], c[1:])
        return w

    def signal(self, t: Floats, c: Coefficients) -> Tangent:
        reference, slope = reference_ratio(t)
        w_aluminium: Numeric = np.inf
        if self.subrange.endswith("Ag"):
            w_aluminium = self._ratio(reference_ratio(np.array(FIXED_POINTS["Al"]))[0], c, np.inf)
        w = self._ratio(reference, c, w_aluminium)
        values, slopes = zip(*(term.at(w, w_aluminium) for term in _terms_of(self.subrange)), strict=True)
        gain = c[0] / (1 - weighted_sum(slopes, c[1:]))
        return Tangent(c[0] * w, gain * slope, [w, *(gain * value for value in values)])

    def statement(self, c: Floats, x_unit: Unit, y_unit: Unit) -> Statement:
        lines = ["W = x/R_{tp}"]
        for side, where in ((0, ""), (-1, "  (W < 1)"), (1, "  (W ≥ 1)")):
            terms = [term for term in _terms_of(self.subrange) if term.side == side]
            products = [f"{term.name.replace('low', '{low}')}·{_TERMS[term.shape]}" for term in terms]
            lines += [f"W − W_{{r}}(t) = {' + '.join(products)}{where}"] if terms else []
        return self.stated(";".join(lines), c, y_unit)


def _narrowest(t: Floats) -> str:
    def holds(subrange: str) -> bool:
        low, high = (FIXED_POINTS[name] for name in subrange.split("-"))
        return bool(low - _NEAR_A_FIXED_POINT <= t.min() and t.max() <= high + _NEAR_A_FIXED_POINT)

    return next(filter(holds, SUBRANGES), SUBRANGES[-1])


def fit_its90(points: Points, method: Method, *, subrange: str | None = None) -> Fitted:
    """`subrange` names two fixed points, as "water-Zn" does. It is otherwise the narrowest that will do."""
    scales = scales_of(points.x.unit, points.y.unit, Its90.signal_unit)
    t = scales.celsius(points.y.values)
    form = Its90(scales=scales, subrange=subrange or _narrowest(t))
    form.refuse_outside(t)
    at_triple_point = float(np.median(points.x.values * scales.signal / reference_ratio(t)[0]))
    return fit_thermometer(MODEL, form, points, method, [at_triple_point, *[0.0] * (form.size - 1)])
