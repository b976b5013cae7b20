"""What the hot-wire models share: x is the voltage, y the speed, and a row at zero speed is the zero-flow
voltage.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from metrocal.curves.form import Form
from metrocal.curves.points import Points
from metrocal.errors import InputError
from metrocal.units.measure import Floats
from metrocal.units.printing import show

REFERENCE_BEND = 0.002  # rms smooth error of the reference speeds, which more points do not average away
UNTESTED = 50.0  # sized on measured tables, as the rates are


@dataclass(frozen=True, kw_only=True)
class Anemometer(Form):
    """Beyond the range the model's own error is `growth` times the distance in speed from the nearer end.

    The two rates, towards lower and towards higher speeds, were sized on measured tables
    (docs/instruments/hotwire.md).
    """

    growth: tuple[float, float]
    zero_flow: float | None = None
    domain: ClassVar[str] = (
        "It is past the voltage at which the law gives zero speed: check the reading, the gain and the offset."
    )

    def scatter(self, y: Floats, slope: Floats) -> Floats:
        return np.abs(y)

    def model_error(self, x: Floats, y: Floats, c: Floats, low: float, high: float) -> Floats:
        ends = np.array([low, high])
        speeds, slopes, _ = self.tangent(ends, c)
        error = np.zeros(np.shape(x))
        for end, speed, slope, beyond in zip(ends, speeds, slopes, (x < low, x > high), strict=True):
            rate = self.growth[1] if speed == speeds.max() else self._rate_below(speed, c)
            # Along the tangent too, so that the term grows even where the curve turns back.
            distance = np.maximum(
                np.abs(y - speed), np.abs(slope * (x - end)) * (1.0 if speed == speeds.max() else 0.5)
            )
            error = error + np.where(beyond, rate * distance, 0.0)
        return error

    def _rate_below(self, slowest: float, c: Floats) -> float:
        """At least the rate at which twice the term reaches the speed that the law wrongly gives at zero
        flow.
        """
        still = np.nan if self.zero_flow is None else abs(float(self.value(np.asarray(self.zero_flow), c)))
        return max(self.growth[0], still / 2 / (slowest - still)) if still < slowest / 2 else self.growth[0]


def growth_of(usual: tuple[float, float], misses: Floats, dof: float) -> tuple[float, float]:
    """Few points, or points that the law misses by these shares, hide a bend that shows above the range."""
    scatter = max(float(np.sqrt(misses @ misses / max(dof, 1))), REFERENCE_BEND)
    return usual[0], max(usual[1], round(UNTESTED * scatter / max(dof, 1), 4))


def split_zero_flow(points: Points) -> tuple[Points, float | None]:
    """The points with flow, scattering in proportion to speed unless stated otherwise, and the zero-flow
    voltage.
    """
    speeds = points.y.values
    if (speeds < 0).any():
        first = int(np.argmax(speeds < 0))
        raise InputError(
            f"point {points.index[first]}: "
            f"the speed is {show(speeds[first], points.y.unit)}, and a hot wire senses no "
            "direction. Leave out the rows where the reference is only noise, and give zero flow as exactly 0."
        )
    moving = points.take(speeds > 0)
    if len(moving) > 1 and not np.ptp(moving.y.values):
        raise InputError("all the speeds are equal. Add points across the range.")
    zero_flow = float(points.x.values[speeds == 0].mean()) if len(moving) < len(points) else None
    return replace(moving, pattern=moving.y.values), zero_flow


def best_power(signal: Floats, speeds: Floats, exponents: Sequence[float]) -> tuple[float, float, float]:
    """a, b and n of the best signal = a + b·speedⁿ among some exponents, as a start for the search."""
    trials = []
    for n in exponents:
        b, a = np.polynomial.polynomial.polyfit(speeds**n, signal, 1)[::-1]
        with np.errstate(all="ignore"):
            misfit = np.sum((np.log((signal - a) / b) / n - np.log(speeds)) ** 2)
        trials.append((misfit if np.isfinite(misfit) else np.inf, float(a), float(b), float(n)))
    misfit, a, b, n = min(trials)
    if np.isinf(misfit):
        raise InputError(
            "the voltage does not follow the speed as a hot wire's does. "
            "Check the columns, and leave out stray points."
        )
    return a, b, n


EXPONENTS = (0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.5)
