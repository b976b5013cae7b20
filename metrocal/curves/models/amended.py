"""A hot wire's curve, with corrections that hold only where it has been measured again."""

from dataclasses import dataclass

import numpy as np

from metrocal.curves.form import Coefficients, Constant, Statement, Tangent, stacked, weighted_sum
from metrocal.curves.models.anemometer import Anemometer
from metrocal.curves.models.hotwire import TYPICAL_EXPONENT, PowerLaw
from metrocal.curves.models.king import King
from metrocal.curves.models.rbf import Networks
from metrocal.units.measure import Floats, Numeric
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

    def root(self, x: Numeric) -> Floats:
        return np.maximum((x - self.origin) / self.reach, 0.0)

    def speed(self, x: Numeric) -> Floats:
        return self.root(x) ** self.power

    def voltage(self, speed: float) -> float:
        return self.origin + self.reach * speed ** (1 / self.power)


@dataclass(frozen=True)
class Batch:
    """One recalibration, of `count` points. `fade` is the share of their weight that those before it kept.

    `certified` is the relative u of an earlier certificate, which still holds where nothing was measured again.
    """

    fade: float
    is_stated: bool
    certified: float = 0.0
    count: int = 0


@dataclass(frozen=True, kw_only=True)
class Amended(Anemometer):
    """y = base(x) + guide(x)·d(x), with d linear between the `knots`, which are voltages in ascending order.

    The coefficients are the base's, and then d at each knot. Where a change of the probe leaves some knots with
    `doubts`, one more is zero with u = 1, and scales those. `ends` and `points` are the base's range and its
    number of points.
    """

    base: PowerLaw | Networks | King
    guide: Guide
    ends: tuple[float, float]
    points: int
    knots: tuple[float, ...] = ()
    doubts: tuple[float, ...] = ()
    batches: tuple[Batch, ...] = ()

    @property
    def size(self) -> int:
        return self.base.size + len(self.knots) + bool(self.doubts)

    def shares(self, x: Floats) -> Floats:
        """Of the correction at each knot, in that at these voltages."""
        return stacked([np.interp(x, self.knots, row) for row in np.eye(len(self.knots))], len(x))

    def basis(self, x: Floats) -> Floats:
        found: Floats = self.guide.speed(x) * self.shares(x)
        return found

    @property
    def _at_the_knots(self) -> Floats:
        """The corrections, by each of their coefficients."""
        own = np.eye(len(self.knots))
        return np.vstack([own, self.doubts]) if self.doubts else own

    def tangent(self, x: Floats, c: Coefficients) -> Tangent:
        size, guide, rows = self.base.size, self.guide, self._at_the_knots
        value, slope, gradient = self.base.tangent(np.asarray(x), c[:size])
        rises, places = (
            np.pad(np.diff(rows) / np.diff(self.knots), ((0, 0), (1, 1))),
            np.searchsorted(self.knots, x),
        )
        speed, steepness = guide.speed(x), guide.power * guide.root(x) ** (guide.power - 1) / guide.reach
        shares = [np.interp(x, self.knots, row) for row in rows]
        basis = [speed * share for share in shares]
        slopes = [steepness * share + speed * rise[places] for share, rise in zip(shares, rises, strict=True)]
        return Tangent(
            value + weighted_sum(basis, c[size:]), slope + weighted_sum(slopes, c[size:]), [*gradient, *basis]
        )

    def model_error(self, x: Floats, y: Floats, c: Floats, low: float, high: float) -> Floats:
        """Past an end that was not moved, it is no less than it was."""
        own, base = super().model_error(x, y, c, low, high), c[: self.base.size]
        as_it_was = self.base.model_error(x, self.base.value(np.asarray(x), base), base, *self.ends)
        is_past_an_old_end = ((x < low) & (low == self.ends[0])) | ((x > high) & (high == self.ends[1]))
        return np.where(is_past_an_old_end, np.maximum(own, as_it_was), own)

    def statement(self, c: Floats, x_unit: Unit, y_unit: Unit) -> Statement:
        size = self.base.size
        base = self.base.statement(c[:size], x_unit, y_unit)
        jacobian = np.zeros((size + len(self.knots), self.size))
        jacobian[:size, :size], jacobian[size:, size:] = base.jacobian, self._at_the_knots.T
        corrections = [
            Constant(f"d{number}", float(d), y_unit) for number, d in enumerate((jacobian @ c)[size:], 1)
        ]
        formula = f"{base.formula};y′ = y + d(x)·((x − g_{{1}})/g_{{2}})^{{m}};d(k_{{j}}) = d_{{j}}"
        constants = [
            *base.constants,
            Constant("g1", self.guide.origin, x_unit),
            Constant("g2", self.guide.reach, x_unit),
            Constant("m", self.guide.power, ONE),
            *(Constant(f"k{number}", knot, x_unit) for number, knot in enumerate(self.knots, 1)),
        ]
        return Statement(formula, [*base.parameters, *corrections], jacobian, constants)
