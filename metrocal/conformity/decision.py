"""Decision rules (ILAC-G8:09/2019), on plain numbers. An absent limit is infinite."""

import math
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from metrocal.errors import InputError, one_of
from metrocal.gum.coverage import t_probability
from metrocal.messages import Message
from metrocal.units.measure import probability

RULES = ("simple", "guard-band", "non-binary", "max-risk")
Verdict = Literal["pass", "conditional-pass", "conditional-fail", "fail"]
VERDICTS = ("pass", "conditional-pass", "conditional-fail", "fail")


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return max(verdicts, key=VERDICTS.index)


@dataclass(frozen=True)
class Rule:
    """The guard band is r·U.

    `max_risk` is the largest probability that an accepted item is out of tolerance.
    """

    name: str = "simple"
    r: float | None = None
    max_risk: float | None = None

    def __post_init__(self) -> None:
        one_of("decision rule", self.name, RULES)
        if self.r is not None and self.name not in ("guard-band", "non-binary"):
            raise InputError(
                f'r: the rule "{self.name}" has no guard band to set. '
                'Use "guard-band" or "non-binary", or remove r.'
            )
        if self.r is not None and not (math.isfinite(self.r) and (self.r >= 0 or self.name == "guard-band")):
            raise InputError(
                f'r: {self.r} is no guard band for the rule "{self.name}". Give a positive number.'
            )
        if (self.max_risk is None) == (self.name == "max-risk"):
            raise InputError('max_risk and the rule "max-risk" go together. Give both or neither.')
        if self.max_risk is not None:
            probability(self.max_risk, "max_risk")

    @property
    def factor(self) -> float | None:
        return {"simple": 0.0, "max-risk": None}.get(self.name, 1.0 if self.r is None else self.r)


@dataclass(frozen=True)
class Decision:
    """`acceptance` is None where the rule leaves no value that would pass."""

    verdict: Verdict
    probability: float
    acceptance: tuple[float, float] | None
    tur: float | None
    reason: str | None


def conformance(value: float, u: float, dof: float, lower: float, upper: float) -> float:
    """The probability that the true value lies between the limits (JCGM 106, 7.4)."""
    if not u:
        return float(lower <= value <= upper)
    return t_probability((upper - value) / u, dof) - t_probability((lower - value) / u, dof)


def boundary(holds: Callable[[float], bool], inside: float, step: float) -> float:
    """The last value at which a condition holds, going from `inside` in the direction of `step`."""
    outside = inside + step
    for _ in range(200):
        if not holds(outside):
            break
        inside, outside, step = outside, outside + step, 2 * step
    else:
        return math.copysign(math.inf, step)
    while (middle := (inside + outside) / 2) not in (inside, outside):
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside


def limits_for_risk(
    u_at: Callable[[float], float], dof: float, lower: float, upper: float, risk: float
) -> tuple[float, float] | None:
    """The values between which the probability of being out of tolerance is at most `risk` (JCGM 106, 8.3)."""

    def safe(value: float) -> bool:
        return 1 - conformance(value, u_at(value), dof, lower, upper) <= risk

    finite = [limit for limit in (lower, upper) if math.isfinite(limit)]
    step = max(map(u_at, finite))
    if not step:
        return lower, upper
    inwards = 0.0 if len(finite) == 2 else step if math.isfinite(lower) else -step
    start = next((v for n in range(60) if safe(v := sum(finite) / len(finite) + inwards * (2**n - 1))), None)
    if start is None:
        return None
    return (boundary(safe, start, -step) if math.isfinite(lower) else lower), (
        boundary(safe, start, step) if math.isfinite(upper) else upper
    )


def decide(
    value: float, u: float, dof: float, U: float, lower: float, upper: float, rule: Rule, size: float = 0.0
) -> Decision:
    """Judge a value. One exactly on a limit is inside it, to the rounding of the numbers of `size` that it
    came from.
    """
    slack = 8 * sys.float_info.epsilon * max(abs(size), abs(value))

    def within(low: float, high: float) -> bool:
        return low - slack <= value <= high + slack

    if rule.factor is None:
        acceptance, band = limits_for_risk(lambda _: u, dof, lower, upper, rule.max_risk or 0.0), 0.0
    else:
        band = rule.factor * U
        acceptance = (lower + band, upper - band) if lower + band <= upper - band + slack else None
    verdict: Verdict
    if acceptance and within(*acceptance):
        verdict, reason = "pass", None
    elif not within(lower, upper):
        near = rule.name == "non-binary" and within(lower - band, upper + band)
        verdict, reason = "conditional-fail" if near else "fail", Message("it is outside the tolerance")
    else:
        verdict = "conditional-pass" if rule.name == "non-binary" else "fail"
        reason = (
            Message("it is within the guard band") if acceptance else Message("U leaves no acceptance interval")
        )
    chance = conformance(value, u, dof, lower, upper) if u else float(within(lower, upper))
    tur = (upper - lower) / 2 / U if U and math.isfinite(upper - lower) else None
    return Decision(verdict, chance, acceptance, tur, reason)
