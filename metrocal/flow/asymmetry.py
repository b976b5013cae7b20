"""The asymmetry index Sy of a bidirectional flowmeter (Giorgino et al., equation 9), with its uncertainty.

Sy is a mean of absolute values, so noise alone raises it, and percentiles of Monte Carlo trials about the
measured outputs would count that bias twice. The interval is found by inverting a test instead: it holds
each true Sy under which the measured one would not be unusual.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from metrocal.curves.curve import Curve
from metrocal.errors import InputError, located
from metrocal.frames import refuse_other_order
from metrocal.gum.correlation import spread_of
from metrocal.gum.coverage import coverage_factor, t_probability, t_quantile
from metrocal.gum.tracing import traced
from metrocal.gum.uncertain import Number
from metrocal.gum.variables import components_of, effective_dof
from metrocal.units.measure import (
    Floats,
    Measure,
    Numeric,
    Objects,
    QuantityLike,
    count,
    measure,
    nominal,
    probability,
    series,
)
from metrocal.units.printing import Report, Reported, show, show_result
from metrocal.units.quantity import Quantity, make_quantity
from metrocal.units.unit import ONE

_TRIALS = 4000


@dataclass(frozen=True, repr=False, eq=False)
class Asymmetry(Reported):
    """`significant` says whether the asymmetry is more than noise alone would give; None for exact outputs."""

    value: Quantity
    u: Quantity
    low: Quantity
    high: Quantity
    p: float
    pairs: int
    significant: bool | None
    p_value: float | None

    def report(self) -> Report:
        u = self.u.magnitude
        if self.significant is None:
            return Report(
                [
                    (
                        f"Sy = {show(self.value.magnitude, digits=3)} over {self.pairs} flows, with no "
                        "uncertainty stated"
                    )
                ]
            )
        value, low, high = (show_result(x.magnitude, u)[0] for x in (self.value, self.low, self.high))
        return Report(
            [
                (
                    f"Sy = {value}, u = {show_result(0, u)[1]} over {self.pairs} flows; "
                    f"{show(100 * self.p, '%')} "
                    f"interval: {low} to {high}"
                ),
                f"The asymmetry is {'more' if self.significant else 'no more'} than noise alone would give.",
            ]
        )


def _pair_by_flow(flows: QuantityLike, first: Objects, second: Objects) -> tuple[Objects, Objects]:
    two = isinstance(flows, tuple) and len(flows) == 2 and np.ndim(measure(flows[0]).magnitude) == 1
    given = [series(part, "flows") for part in (flows if two else (flows, flows))]
    sizes = [np.abs(part.to(given[0].unit)) for part in given]
    if [len(size) for size in sizes] != [len(first), len(second)]:
        raise InputError("flows: they and the outputs differ in number. Give one flow for each output.")
    orders = [[i for i in np.argsort(size, kind="stable") if size[i]] for size in sizes]
    for own, other in (sizes, sizes[::-1]):
        for flow in own[own > 0]:
            if (
                np.isclose(own, flow, rtol=1e-6, atol=0).sum()
                != np.isclose(other, flow, rtol=1e-6, atol=0).sum()
            ):
                raise InputError(
                    f"the flow {show(flow, given[0].unit)} has no partner in the other direction. "
                    "Measure the same flows both ways."
                )
    return first[orders[0]], second[orders[1]]


def _from_curve(curve: Curve, flows: QuantityLike) -> tuple[Objects, Objects]:
    if flows is None:
        raise InputError("flows: a curve needs the flows at which to compare its directions. Give them.")
    magnitudes, unit = series(flows, "flows")
    sizes = np.unique(np.abs(magnitudes[magnitudes != 0]))
    rest = getattr(curve.fitted.form, "zero", None)
    rest = curve.invert(Measure(0.0, unit)).magnitude if rest is None else rest
    forward, backward = (curve.invert(Measure(sign * sizes, unit)).magnitude for sign in (1, -1))
    return forward - rest, backward - rest


def _outputs(
    expiratory: QuantityLike, inspiratory: QuantityLike, flows: QuantityLike
) -> tuple[Objects, Objects]:
    if isinstance(expiratory, Curve) and inspiratory is None:
        return _from_curve(expiratory, flows)
    first, unit = series(expiratory, "expiratory", uncertain=True)
    with located("inspiratory"):
        second = series(inspiratory, "inspiratory", uncertain=True).to(unit)
    if flows is not None:
        return _pair_by_flow(flows, first, second)
    if len(first) != len(second):
        raise InputError(
            f"there are {len(first)} expiratory and {len(second)} inspiratory outputs, so the flows do not "
            "pair up. Give one of each for every flow."
        )
    # With no flows given, a pair is at zero flow when neither output stands out from its noise.
    moving = [
        any(abs(nominal(v)) > 3 * getattr(v, "std_dev", 0.0) for v in pair)
        for pair in zip(first, second, strict=True)
    ]
    return first[moving], second[moving]


def _index(first: Floats, second: Floats) -> Numeric:
    total = np.abs(first) + np.abs(second)
    return np.mean(np.abs(np.abs(first) - np.abs(second)) / np.where(total > 0, total, 1.0), axis=-1)


def _dof(number: Number) -> float:
    return effective_dof(components_of(getattr(number, "derivatives", {}).items()))


def _chance(gaps: list[Number], generator: np.random.Generator) -> float:
    """The probability that noise alone parts the directions this much: each gap's t, as a normal score,
    squared and summed.
    """
    spread = spread_of(gaps)
    u = np.linalg.norm(spread, axis=1)
    if any(nominal(gap) and not size for gap, size in zip(gaps, u, strict=True)):
        return 0.0
    tails = [
        t_probability(-abs(nominal(gap)) / size, _dof(gap)) for gap, size in zip(gaps, u, strict=True) if size
    ]
    observed = math.fsum(t_quantile(max(tail, 1e-300), math.inf) ** 2 for tail in tails)
    strengths = np.linalg.svd(spread[u > 0] / u[u > 0, None], compute_uv=False) ** 2
    return float(np.mean(generator.standard_normal((5 * _TRIALS, len(strengths))) ** 2 @ strengths >= observed))


def _least(holds: Callable[[float], bool]) -> float:
    """The least Sy from 0 to 1 at which a condition, true for all larger ones, holds."""
    low, high = 0.0, 1.0
    if holds(low):
        return low
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def asymmetry(
    expiratory: QuantityLike,
    inspiratory: QuantityLike = None,
    *,
    flows: QuantityLike = None,
    p: float = 0.95,
    seed: int = 0,
) -> Asymmetry:
    """The asymmetry index Sy of a bidirectional flowmeter: 0 for mirrored outputs, and 1 when one direction is
    dead.

    Args:
        expiratory: The outputs in one direction, signed or not, exact or uncertain; or a `Curve`.
        inspiratory: Those in the other direction.
        flows: The flows by which the outputs are paired: one series, or a tuple of two. A curve needs them.
        p: The probability of the interval.
        seed: That of the trials that find the interval.

    Returns:
        An object with `value`, `u` and the number of `pairs`. `low` and `high` are a confidence interval,
        corrected for the upward bias that noise gives Sy. `significant` and `p_value` say whether the asymmetry
        is more than noise alone would give; they are None for exact outputs.

    Examples:
        >>> round(mc.asymmetry([0.3, 0.6], [-0.1, -0.2]).value.magnitude, 3)
        0.5
    """
    refuse_other_order(expiratory, inspiratory, flows)
    p, generator = probability(p, "p"), np.random.default_rng(count(seed, "seed", 0))
    outputs = [
        [traced(v) * math.copysign(1, nominal(v)) for v in side]
        for side in _outputs(expiratory, inspiratory, flows)
    ]
    if not outputs[0]:
        raise InputError("there is no pair of outputs with flow. Give at least one.")
    first, second = (np.array([nominal(v) for v in side]) for side in outputs)
    if not (total := first + second).all():
        raise InputError(
            "both outputs are zero at a flow that is not, so Sy is undefined there. Leave that flow out."
        )
    value, size = float(_index(first, second)), len(total)
    spread = spread_of([*outputs[0], *outputs[1]])
    if not spread.any():
        exact = make_quantity(value, ONE)
        return Asymmetry(exact, make_quantity(0.0, ONE), exact, exact, p, size, None, None)

    shares = [(a - b) / (a + b) for a, b in zip(*outputs, strict=True)]
    pattern = (first - second) / total
    k = coverage_factor(
        _dof(sum(share * math.copysign(1, d) for share, d in zip(shares, pattern, strict=True))), p
    )
    noise = generator.standard_normal((_TRIALS, spread.shape[1])) @ spread.T
    u = float(np.std(_index(first + noise[:, :size], second + noise[:, size:]), ddof=1))
    noise *= k / coverage_factor(math.inf, p)

    def quantile(true: float, level: float) -> float:
        """Of the measured Sy, were the true one `true`: the measured pattern, drawn towards 0 or towards 1."""
        if true < value:
            gaps = pattern * true / value
        else:
            gaps = np.copysign(1 - (1 - np.abs(pattern)) * (1 - true) / max(1 - value, 1e-300), pattern)
        return float(
            np.quantile(
                _index(total * (1 + gaps) / 2 + noise[:, :size], total * (1 - gaps) / 2 + noise[:, size:]),
                level,
            )
        )

    low = _least(lambda true: quantile(true, (1 + p) / 2) >= value)
    high = _least(lambda true: quantile(true, (1 - p) / 2) > value)
    # A measured Sy at the very edge of what noise gives must not shrink the interval to nothing.
    low, high = max(min(low, value, 1 - k * u), 0.0), min(max(high, value, k * u), 1.0)
    chance = _chance([a - b for a, b in zip(*outputs, strict=True)], generator)
    sy, spread_sy, lowest, highest = (make_quantity(x, ONE) for x in (value, u, low, high))
    return Asymmetry(sy, spread_sy, lowest, highest, p, size, chance < 1 - p, chance)
