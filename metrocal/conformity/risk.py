"""Acceptance limits for a stated risk, global risks (JCGM 106, 8.3 and 9.5), and the normalised error."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from metrocal.conformity.check import as_result, first_limit, limit_in, limit_quantity, read_limits
from metrocal.conformity.decision import conformance, limits_for_risk
from metrocal.errors import InputError, located
from metrocal.gum.correlation import covariance_of
from metrocal.gum.specification import size_at
from metrocal.units.comparing import in_unit_of_other
from metrocal.units.measure import Measure, QuantityLike, as_unit, positive, probability
from metrocal.units.printing import Report, Reported, figure
from metrocal.units.quantity import Quantity
from metrocal.units.unit import Unit, scale


def acceptance_limits(
    *,
    u: QuantityLike,
    max_risk: float,
    lower: QuantityLike = None,
    upper: QuantityLike = None,
    dof: float = math.inf,
) -> tuple[Quantity | None, Quantity | None]:
    """The readings at which the probability of being out of tolerance is a given risk (JCGM 106, 8.3).

    Args:
        u: The standard uncertainty of a reading. It may be a share of the reading.
        max_risk: That probability. A small one guards acceptance, and one near 1 guards rejection.
        lower: The lower limit of the tolerance, if any.
        upper: The upper one.
        dof: The degrees of freedom of `u`.

    Returns:
        The lower and the upper acceptance limit; None where the tolerance has none.

    Examples:
        >>> _, highest = mc.acceptance_limits(u="1 mV", max_risk=0.05, upper="10 mV")
        >>> print(format(highest.magnitude, ".3f"))
        8.355
    """
    unit = (first := first_limit(lower, upper)).unit
    low, high = read_limits(lower, upper, first)
    risk, degrees = probability(max_risk, "max_risk"), positive(dof, "dof", infinite=True)
    with located("u"):
        found = limits_for_risk(lambda reading: float(size_at(u, reading, unit)), degrees, low, high, risk)
    if found is None:
        raise InputError("no reading has so small a risk with this uncertainty. Lower u, or allow more risk.")
    return limit_quantity(found[0], unit), limit_quantity(found[1], unit)


@dataclass(frozen=True, repr=False, eq=False)
class Risk(Reported):
    """Joint probabilities: `consumer` of being out and accepted, `producer` of being in and rejected.

    `conforming` is the share of the process within tolerance; `r` is the guard band over U = 2u.
    """

    consumer: float
    producer: float
    conforming: float
    accept_lower: Quantity | None
    accept_upper: Quantity | None
    r: float

    def report(self) -> Report:
        shares = {
            "Within tolerance": self.conforming,
            "Consumer's risk": self.consumer,
            "Producer's risk": self.producer,
        }
        return Report(
            [
                *(f"{name}: {figure(100 * share)} %" for name, share in shares.items()),
                f"Guard band: r = {figure(self.r)}",
            ]
        )


def _distribution(process: Any, unit: Any, limits_unit: Unit) -> tuple[Any, Unit]:
    if hasattr(process, "ppf"):
        if unit is None and limits_unit:
            raise InputError("unit: a scipy distribution has none of its own. Give the unit of its numbers.")
        return process, as_unit(unit or "")
    from scipy import stats

    y = as_result(process, "process").estimate
    shapes = [row.distribution for row in y.rows if row.variance]
    if shapes == ["rectangular"]:
        return stats.uniform(y.value - math.sqrt(3) * y.u, 2 * math.sqrt(3) * y.u), y.unit
    if not shapes or set(shapes) - {"normal", "t", None}:
        raise InputError(
            "process: give a normal or a rectangular value with its spread, or a scipy.stats distribution."
        )
    return (stats.norm(y.value, y.u) if math.isinf(y.dof) else stats.t(y.dof, y.value, y.u)), y.unit


def _accepted(process: Any, u: float, start: float, end: float, accept: tuple[float, float]) -> float:
    """The probability that an item lies between `start` and `end` and is accepted, integrated over the
    quantiles.
    """
    from scipy.integrate import quad

    turns = [limit + steps * u for limit in accept for steps in (-8, -3, 0, 3, 8)]
    edges = process.cdf(sorted([start, end, *(x for x in turns if start < x < end)])) if start < end else []
    return math.fsum(
        quad(
            lambda q: conformance(float(process.ppf(q)), u, math.inf, *accept),
            a,
            b,
            epsabs=1e-12,
            epsrel=1e-9,
            full_output=1,
        )[0]
        for a, b in pairwise(edges)
        if b - a > 1e-14
    )


def global_risk(
    process: Any,
    *,
    u: QuantityLike,
    lower: QuantityLike = None,
    upper: QuantityLike = None,
    accept_lower: QuantityLike = None,
    accept_upper: QuantityLike = None,
    target: float | None = None,
    unit: Any = None,
) -> Risk:
    """The consumer's and the producer's risk of judging a whole process by measurement (JCGM 106, 9).

    Args:
        process: The spread of its true values: an uncertain value, or a scipy.stats distribution.
        u: The standard uncertainty of a measurement.
        lower: The lower limit of the tolerance.
        upper: The upper one.
        accept_lower: The lower acceptance limit, if not that of the tolerance.
        accept_upper: The upper one.
        target: Or the consumer's risk for which to find the guard band.
        unit: That of a scipy.stats distribution.

    Returns:
        An object with the probabilities `consumer`, of being out and accepted, and `producer`, of being in and
        rejected; the share that is `conforming`; `accept_lower` and `accept_upper`; and `r`, the guard band
        over U = 2u.

    Examples:
        >>> risk = mc.global_risk(mc.normal("0 V", u="1 V"), u="0.1 V", lower="-2 V", upper="2 V")
        >>> round(risk.conforming, 4)
        0.9545
    """
    from scipy.optimize import brentq

    population, own = _distribution(process, unit, first_limit(lower, upper).unit)
    typical = Measure(float(population.median()), own)
    low, high = read_limits(lower, upper, typical)
    with located("u"):
        sigma = positive(float(size_at(u, *typical)), "u")

    def consumer(accept: tuple[float, float]) -> float:
        return _accepted(population, sigma, -math.inf, low, accept) + _accepted(
            population, sigma, high, math.inf, accept
        )

    conforming = float(population.cdf(high) - population.cdf(low))
    accept = (
        limit_in(accept_lower, typical, "accept_lower", low),
        limit_in(accept_upper, typical, "accept_upper", high),
    )
    if accept[0] > accept[1]:
        raise InputError("accept_lower is above accept_upper. Exchange them.")
    if target is not None:
        if accept_lower is not None or accept_upper is not None:
            raise InputError(
                "target finds the acceptance limits, and they are given too. Give one or the other."
            )
        wanted, widest = (
            probability(target, "target"),
            10 * sigma + float(population.ppf(1 - 1e-9) - population.ppf(1e-9)),
        )
        if consumer((low - widest, high + widest)) <= wanted:
            raise InputError(
                f"target: only {figure(1 - conforming)} of the process is out of tolerance, so accepting all "
                "meets it. Lower it."
            )
        band = brentq(
            lambda w: consumer((low + w, high - w)) - wanted,
            -widest,
            min(10 * sigma, (high - low) / 2),
            xtol=1e-9 * sigma,
        )
        accept = low + band, high - band
    band = high - accept[1] if math.isfinite(high) else accept[0] - low
    producer = conforming - _accepted(population, sigma, low, high, accept)
    return Risk(
        consumer(accept),
        max(producer, 0.0),
        conforming,
        limit_quantity(accept[0], own),
        limit_quantity(accept[1], own),
        band / (2 * sigma),
    )


def normalised_error(laboratory: Any, reference: Any) -> float:
    """Eₙ, for a comparison between laboratories: the difference of two results over its expanded uncertainty.

    That uncertainty is √(U₁² + U₂²), less what an input that both share cancels.

    Args:
        laboratory: An uncertain value, or a `Result`.
        reference: Likewise.

    Returns:
        A number. Within ±1, the two agree.

    Examples:
        >>> ours, theirs = mc.normal("10.5 g", U="0.3 g", k=2), mc.normal("10 g", U="0.4 g", k=2)
        >>> round(mc.normalised_error(ours, theirs), 2)
        1.0
    """
    results = as_result(laboratory, "laboratory"), as_result(reference, "reference")
    first, second = (result.estimate for result in results)
    with located("reference"):
        difference = first.value - in_unit_of_other(second.value, second.unit, first.value, first.unit)
        factor = scale(second.unit, first.unit)
    shared = (
        covariance_of([result.uncertain.magnitude for result in results])[0, 1] * first.k * second.k * factor
    )
    separate = first.U**2 + (factor * second.U) ** 2
    if separate - 2 * shared <= 1e-12 * separate:
        raise InputError("the difference of these results has no uncertainty. Give each result its own.")
    return float(difference / math.sqrt(separate - 2 * shared))
