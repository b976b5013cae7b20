"""A hot wire's curve, with corrections that hold only where it has been measured again."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from metrocal.curves.form import Coefficients, Constant, Statement, Tangent, weighted_sum
from metrocal.curves.models.anemometer import Anemometer
from metrocal.curves.models.hotwire import TYPICAL_EXPONENT, PowerLaw
from metrocal.curves.models.king import King
from metrocal.curves.models.rbf import Networks
from metrocal.units.measure import Floats
from metrocal.units.unit import ONE, Unit


@dataclass(frozen=True)
class Guide:
    """The typical law through the ends of a curve: a rough speed at any voltage, which never turns back."""

    origin: float
    reach: float
    power: float = 1 / TYPICAL_EXPONENT

    @classmethod
    def through(cls, x: Floats, speeds: Floats) -> "Guide":
        first, last = speeds**TYPICAL_EXPONENT
        reach = float((x[1] - x[0]) / (last - first))
        return cls(float(x[0] - first * reach), reach)

    def root(self, x: Any) -> Any:
        return np.maximum((x - self.origin) / self.reach, 0.0)

    def speed(self, x: Any) -> Any:
        return self.root(x) ** self.power

    def voltage(self, speed: Any) -> Any:
        return self.origin + self.reach * speed ** (1 / self.power)


@dataclass(frozen=True, kw_only=True)
class Amended(Anemometer):
    """y = base(x) + guide(x)·d(x), with d linear between the `knots`, which are voltages in ascending order.

    The coefficients are the base's; then d at each knot that `is_measured`; and last one more d wherever it
    `is_stale`, which is zero, and uncertain by the change that was found. `ends` and `points` are the base's
    range and its number of points.
    """

    base: PowerLaw | Networks | King
    guide: Guide
    knots: tuple[float, ...]
    is_measured: tuple[bool, ...]
    is_stale: tuple[bool, ...]
    ends: tuple[float, float]
    points: int

    @property
    def size(self) -> int:
        return self.base.size + len(self._shares)

    @property
    def _shares(self) -> Floats:
        """Of each correction, at each knot."""
        own = np.eye(len(self.knots))[np.array(self.is_measured)]
        return np.vstack([own, self.is_stale]) if any(self.is_stale) else own

    def corrections(self, x: Any) -> list[Any]:
        """The curve's gradient by each correction."""
        return [self.guide.speed(x) * np.interp(x, self.knots, share) for share in self._shares]

    def tangent(self, x: Any, c: Coefficients) -> Tangent:
        size, guide = self.base.size, self.guide
        value, slope, gradient = self.base.tangent(x, c[:size])
        rises = np.pad(np.diff(self._shares) / np.diff(self.knots), ((0, 0), (1, 1)))
        steepness, places = (
            guide.power * guide.root(x) ** (guide.power - 1) / guide.reach,
            np.searchsorted(self.knots, x),
        )
        slopes = [
            steepness * np.interp(x, self.knots, share) + guide.speed(x) * rise[places]
            for share, rise in zip(self._shares, rises, strict=True)
        ]
        basis = self.corrections(x)
        return Tangent(
            value + weighted_sum(basis, c[size:]), slope + weighted_sum(slopes, c[size:]), [*gradient, *basis]
        )

    def model_error(self, x: Any, y: Any, c: Floats, low: float, high: float) -> Any:
        """Past an end that was not moved, it is no less than it was."""
        own, base = super().model_error(x, y, c, low, high), c[: self.base.size]
        as_it_was = self.base.model_error(x, self.base.value(np.asarray(x), base), base, *self.ends)
        is_past_an_old_end = ((x < low) & (low == self.ends[0])) | ((x > high) & (high == self.ends[1]))
        return np.where(is_past_an_old_end, np.maximum(own, as_it_was), own)

    def statement(self, c: Floats, x_unit: Unit, y_unit: Unit) -> Statement:
        size = self.base.size
        base = self.base.statement(c[:size], x_unit, y_unit)
        jacobian = np.eye(self.size)
        jacobian[:size, :size] = base.jacobian
        numbers = [number for number, is_measured in enumerate(self.is_measured, 1) if is_measured]
        corrections = [
            Constant(f"d{number}", float(d), y_unit) for number, d in zip([*numbers, 0], c[size:], strict=False)
        ]
        values = [
            " + ".join([*[f"d_{{{number}}}"] * is_measured, *["d_{0}"] * is_stale])
            for number, (is_measured, is_stale) in enumerate(
                zip(self.is_measured, self.is_stale, strict=True), 1
            )
        ]
        formula = f"{base.formula};y′ = y + d(x)·((x − g_{{1}})/g_{{2}})^{{m}};"
        formula += ",  ".join(f"d(k_{{{number}}}) = {value}" for number, value in enumerate(values, 1))
        constants = [
            *base.constants,
            Constant("g1", self.guide.origin, x_unit),
            Constant("g2", self.guide.reach, x_unit),
            Constant("m", self.guide.power, ONE),
            *(Constant(f"k{number}", knot, x_unit) for number, knot in enumerate(self.knots, 1)),
        ]
        return Statement(formula, [*base.parameters, *corrections], jacobian, constants)
