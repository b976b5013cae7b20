"""`check`: one result against its limits."""

import math
from dataclasses import dataclass
from typing import Any

from metrocal.conformity.decision import Rule, decide
from metrocal.errors import InputError, located
from metrocal.gum.result import Result, evaluate
from metrocal.messages import Notice
from metrocal.units.comparing import in_unit_of_other
from metrocal.units.measure import Measure, QuantityLike, exact, scalar
from metrocal.units.printing import Report, Reported, show
from metrocal.units.quantity import Quantity, make_quantity, unit_of
from metrocal.units.unit import Unit


def limit_in(limit: QuantityLike, judged: Measure, name: str, absent: float) -> float:
    """In the unit of the value that is `judged`."""
    if limit is None:
        return absent
    with located(name):
        return in_unit_of_other(*exact(limit, name), *judged)


def read_limits(lower: QuantityLike, upper: QuantityLike, judged: Measure) -> tuple[float, float]:
    if lower is None and upper is None:
        raise InputError("there is no limit to judge by. Give lower, upper or both.")
    low, high = limit_in(lower, judged, "lower", -math.inf), limit_in(upper, judged, "upper", math.inf)
    if low > high:
        raise InputError("lower is above upper. Exchange them.")
    return low, high


def limit_quantity(limit: float | None, unit: Unit) -> Quantity | None:
    return make_quantity(limit, unit) if limit is not None and math.isfinite(limit) else None


@dataclass(frozen=True, repr=False, eq=False)
class Verdict(Reported):
    """`probability` is that of conformity.

    An acceptance limit is None where there is none on that side, or no interval.
    """

    verdict: str
    probability: float
    accept_lower: Quantity | None
    accept_upper: Quantity | None
    tur: float | None
    rule: str
    reason: str | None
    warnings: tuple[Notice, ...]

    def __bool__(self) -> bool:
        """True only for a pass, so that `if mc.check(...)` means what it seems to."""
        return self.verdict == "pass"

    def report(self) -> Report:
        limits = {"from": self.accept_lower, "to": self.accept_upper}
        accepted = " ".join(
            f"{word} {show(x.magnitude, unit_of(x))}" for word, x in limits.items() if x is not None
        )
        return Report(
            [
                f"{self.verdict} by the rule {self.rule}" + (f": {self.reason}" if self.reason else ""),
                f"Probability of conformity {100 * self.probability:.1f} %"
                + (f"; accepted {accepted}" if accepted else ""),
                *(f"Warning, {warning}" for warning in self.warnings),
            ]
        )


def as_result(value: Any, name: str) -> Result:
    return value if isinstance(value, Result) else evaluate(scalar(value, name).quantity())


def check(
    value: Any,
    *,
    lower: QuantityLike = None,
    upper: QuantityLike = None,
    rule: str = "simple",
    r: float | None = None,
    max_risk: float | None = None,
) -> Verdict:
    """Judge a measured value against limits (ILAC-G8).

    Args:
        value: An uncertain value, or a `Result` with its own U.
        lower: The lower limit, if any.
        upper: The upper limit, if any.
        rule: "simple", "guard-band", "non-binary" or "max-risk".
        r: The guard band as a multiple of U, if not 1.
        max_risk: For "max-risk", the largest probability of being out of tolerance.

    Returns:
        An object with the `verdict` and its `reason`, the `probability` of conformity, the acceptance limits
        `accept_lower` and `accept_upper`, the test uncertainty ratio `tur`, and `warnings`.

    Examples:
        >>> mc.check(mc.normal("0.9 kPa", u="0.1 kPa"), upper="1 kPa", rule="non-binary").verdict
        'conditional-pass'
    """
    chosen, result = Rule(rule, r, max_risk), as_result(value, "value")
    y = result.estimate
    low, high = read_limits(lower, upper, Measure(y.value, y.unit))
    # The value may be a difference of larger numbers, seen or not; their rounding must not put it past a limit.
    sources = [abs(row.value * (row.sensitivity or 0)) for row in y.rows if row.value]
    size = max([*sources, 273.15 * y.unit.has_offset, min(1e5 * abs(y.value), 1e9 * y.u or math.inf)])
    decision = decide(y.value, y.u, y.dof, y.U, low, high, chosen, size)
    accept = [limit_quantity(limit, y.unit) for limit in decision.acceptance or (None, None)]
    return Verdict(
        decision.verdict,
        decision.probability,
        accept[0],
        accept[1],
        decision.tur,
        rule,
        decision.reason,
        result.warnings,
    )


def first_limit(*limits: QuantityLike) -> Measure:
    return next((exact(limit, "limit") for limit in limits if limit is not None), Measure(0.0, Unit()))
