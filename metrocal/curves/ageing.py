"""How a value moves with the time since its calibration, and how long it holds (NASA-HDBK-8739.19-5, ch. 7)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from metrocal.errors import InputError, located
from metrocal.units.measure import Floats, QuantityLike, count, exact, probability, series
from metrocal.units.printing import Report, Reported, figure, show, with_unit
from metrocal.units.quantity import Quantity, make_quantity
from metrocal.units.unit import Unit, scale

_FURTHEST = 20  # times the longest interval that was observed; nothing is foretold beyond that
_HIGHEST_DEGREE = 3


@dataclass(frozen=True)
class Ageing:
    """A polynomial through zero, fitted to the changes against the time that each took.

    `scatter` is the standard deviation about it, on `dof` degrees of freedom.
    """

    coefficients: Floats
    covariance: Floats
    scatter: float
    dof: float
    longest: float

    @classmethod
    def of(cls, elapsed: Floats, changes: Floats, degree: int, known_scatter: float | None = None) -> "Ageing":
        """`known_scatter` stands in where there are too few changes to show one."""
        longest, dof = float(elapsed.max()), len(elapsed) - degree
        if len(np.unique(elapsed)) < degree or (not dof and known_scatter is None):
            raise InputError(f"there are too few changes for the degree {degree}. Add some, or lower it.")
        powers = np.arange(1, degree + 1)
        design, scales = (elapsed[:, None] / longest) ** powers, longest ** powers.astype(float)
        inverse = np.linalg.pinv(design)
        residuals = changes - design @ inverse @ changes
        scatter = math.sqrt(residuals @ residuals / dof) if dof else known_scatter or 0.0
        covariance = scatter**2 * inverse @ inverse.T / np.outer(scales, scales)
        return cls(inverse @ changes / scales, covariance, scatter, dof or math.inf, longest)

    def _basis(self, t: Floats) -> Floats:
        return t[:, None] ** np.arange(1, len(self.coefficients) + 1)

    def change(self, t: Floats) -> Floats:
        return self._basis(t) @ self.coefficients

    def u(self, t: Floats, at_calibration: float) -> Floats:
        of_the_fit = np.einsum("ij,jk,ik->i", self._basis(t), self.covariance, self._basis(t))
        return np.sqrt(at_calibration**2 + self.scatter**2 + of_the_fit)

    def _first(self, excess: Callable[[Floats], Floats]) -> float:
        """The first time at which this is positive; infinity where that is out of sight."""
        from scipy.optimize import brentq

        times = np.linspace(0.0, _FURTHEST * self.longest, 4001)
        past = np.flatnonzero(excess(times) > 0)
        if not past.size or past[0] == 0:
            return 0.0 if past.size else math.inf
        return float(brentq(lambda t: excess(np.array([t]))[0], times[past[0] - 1], times[past[0]]))

    def until_uncertainty(self, at_calibration: float, target: float) -> float:
        """Both are standard uncertainties. The value is taken as corrected for its drift."""
        return self._first(lambda t: self.u(t, at_calibration) - target)

    def until_limit(
        self,
        value: float,
        at_calibration: float,
        limits: tuple[float, float],
        reliability: float,
        own_dof: float | None = None,
    ) -> float:
        """Until the probability of lying within the limits may have fallen to `reliability`.

        The handbook gives all of u the degrees of freedom of the fit. Where the uncertainty at calibration is
        known to have its `own_dof`, the two are combined by Welch and Satterthwaite.
        """
        from scipy.special import stdtrit

        lower, upper = limits
        p = (1 + reliability) / 2 if math.isfinite(lower) and math.isfinite(upper) else reliability

        def k(t: Floats) -> Floats:
            dof = np.full(len(t), self.dof)
            if own_dof is not None:
                spread = self.u(t, 0.0) ** 4 / self.dof + at_calibration**4 / own_dof
                dof = np.divide(self.u(t, at_calibration) ** 4, spread, out=dof + math.inf, where=spread > 0)
            factors: Floats = stdtrit(dof.clip(1, 1e9), p)
            return factors

        def excess(t: Floats) -> Floats:
            expected, reach = value + self.change(t), k(t) * self.u(t, at_calibration)
            return np.maximum(expected + reach - upper, lower - expected + reach)

        return self._first(excess)


def checked_degree(degree: object) -> int:
    if count(degree, "degree") > _HIGHEST_DEGREE:
        raise InputError(
            f"degree: no drift is foretold by a degree above {_HIGHEST_DEGREE}. Choose a lower one."
        )
    return count(degree, "degree")


@dataclass(frozen=True, repr=False, eq=False)
class CalibrationInterval(Reported):
    """`coefficients` are those of t, t², ... in the units given. An interval is None where it was not asked
    for, and infinite where it lies beyond twenty times the longest one observed.
    """

    coefficients: tuple[float, ...]
    scatter: Quantity
    to_uncertainty: Quantity | None
    to_limit: Quantity | None
    _units: tuple[Unit, Unit]

    def report(self) -> Report:
        time, unit = self._units
        lines = [f"Scatter about the fitted drift: {with_unit(figure(self.scatter.magnitude, 3), unit)}"]
        for what, found in (("the uncertainty", self.to_uncertainty), ("a limit", self.to_limit)):
            if found is not None:
                when = (
                    f"after {show(found.magnitude, time, 4)}"
                    if math.isfinite(found.magnitude)
                    else "at no time in sight"
                )
                lines.append(f"It reaches {what} {when}")
        return Report(lines)


def _room(limit: QuantityLike, value: QuantityLike, unit: Unit, absent: float) -> float:
    """From the value to a limit, in `unit`."""
    if limit is None:
        return absent
    start, own = exact(value, "value")
    with located("a limit"):
        return float((exact(limit, "it").to(own) - start) * scale(own, unit))


def calibration_interval(
    elapsed: QuantityLike,
    changes: QuantityLike,
    *,
    u: QuantityLike,
    value: QuantityLike = None,
    degree: int = 1,
    target_u: QuantityLike = None,
    lower: QuantityLike = None,
    upper: QuantityLike = None,
    reliability: float = 0.95,
) -> CalibrationInterval:
    """How long a calibration holds, from the item's past changes (NASA-HDBK-8739.19-5).

    Args:
        elapsed: The times between calibrations.
        changes: The change over each of them.
        u: The standard uncertainty at the last calibration.
        value: The value at the last calibration.
        degree: That of the polynomial in time.
        target_u: The interval ends when the standard uncertainty reaches this.
        lower: Or when the value may pass this limit.
        upper: Or this one.
        reliability: The probability of still being within the limits.

    Returns:
        An object with the intervals `to_uncertainty` and `to_limit`, the `coefficients` of t, t² and so on, and
        the `scatter`. An interval is None where it was not asked for, and infinite beyond twenty times the
        longest one observed.

    Examples:
        >>> days, changes = mc.quantity([100, 200, 400], "d"), mc.quantity([1, 2, 4], "mV")
        >>> found = mc.calibration_interval(days, changes, u="1 µV", value="0 mV", upper="5 mV")
        >>> round(found.to_limit.to("d").magnitude)
        500
    """
    (times, time_unit), (steps, unit) = series(elapsed, "elapsed"), series(changes, "changes")
    if len(times) != len(steps) or not (times > 0).all():
        raise InputError("elapsed: give a time above zero for each change.")
    ageing = Ageing.of(times, steps, checked_degree(degree))

    def size(given: QuantityLike, name: str) -> float:
        with located(name):
            return float(exact(given, name).as_difference(unit))

    to_uncertainty = to_limit = None
    if target_u is not None:
        to_uncertainty = make_quantity(
            ageing.until_uncertainty(size(u, "u"), size(target_u, "target_u")), time_unit
        )
    if lower is not None or upper is not None:
        if value is None:
            raise InputError("value: a limit needs the value at the last calibration. Give it.")
        limits = _room(lower, value, unit, -math.inf), _room(upper, value, unit, math.inf)
        to_limit = make_quantity(
            ageing.until_limit(0.0, size(u, "u"), limits, probability(reliability, "reliability")), time_unit
        )
    scatter = make_quantity(ageing.scatter, unit.difference)
    return CalibrationInterval(
        tuple(ageing.coefficients.tolist()), scatter, to_uncertainty, to_limit, (time_unit, unit)
    )
