"""The law of propagation of uncertainty (JCGM 100, 5), on plain numbers."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from metrocal.errors import InputError, one_of, quoted
from metrocal.gum import coverage as factors
from metrocal.gum.nonlinearity import Departure, departure
from metrocal.gum.tracing import Program
from metrocal.gum.variables import Input, components_of, effective_dof, inherited
from metrocal.messages import Message, Notice
from metrocal.units.measure import nominal, positive, probability
from metrocal.units.printing import figure, with_unit
from metrocal.units.unit import ONE, Unit

_NOTICEABLE = 0.05  # of u: the most that rounding may take from it (EA-4/02, 6.3)
_LARGEST_REMAINDER = 0.3  # EA-4/02, S9.14


@dataclass(frozen=True)
class Contribution:
    """A row of a budget. Rows for correlation and for second order have only a signed `variance`."""

    label: str
    variance: float
    name: str | None = None
    value: float | None = None
    unit: Unit = ONE
    u: float | None = None
    distribution: str | None = None
    type_a: bool = False
    dof: float = math.inf
    sensitivity: float | None = None

    @property
    def contribution(self) -> float:
        return math.copysign(math.sqrt(abs(self.variance)), self.variance)


@dataclass(frozen=True)
class Estimate:
    value: float
    unit: Unit
    u: float
    dof: float
    k: float
    p: float
    rows: tuple[Contribution, ...]
    warnings: tuple[Notice, ...]

    @property
    def U(self) -> float:
        return self.k * self.u


@dataclass(frozen=True)
class Coverage:
    """How k is found: by Student's t, as stated, or by EA-4/02's rule for one or two dominant rectangles."""

    rule: str = "t"
    p: float | None = None
    k: float | None = None

    def __post_init__(self) -> None:
        one_of("coverage rule", self.rule, ("t", "rectangular", "trapezoidal"))
        if self.k is not None and (self.p is not None or self.rule != "t"):
            raise InputError("k fixes the coverage factor, and so does p or a coverage rule. Give only one.")
        if self.k is not None:
            positive(self.k, "k")
        if self.p is not None:
            probability(self.p, "p")


def _rows(derivatives: Mapping[Any, float], names: Mapping[Any, str]) -> list[Contribution]:
    rows = []
    visible = [variable for variable in derivatives if not getattr(variable, "hidden", False)]
    for index, variable in enumerate(sorted(visible, key=lambda v: getattr(v, "serial", math.inf)), 1):
        x = (
            variable
            if isinstance(variable, Input)
            else Input(variable.nominal_value, variable.std_dev, label=variable.tag)
        )
        name, sensitivity = names.get(variable), float(derivatives[variable])
        label = x.label if isinstance(x.label, str) else name or f"input {index}"
        contribution = sensitivity * x.u if x.u else 0.0
        if not abs(contribution) < 1e150:
            raise InputError(
                f"the sensitivity to {quoted(label)} is infinite or undefined, as a root's is at zero, "
                "so first order gives no uncertainty. Use Monte Carlo."
            )
        finite = sensitivity + 0.0 if math.isfinite(sensitivity) else None
        rows.append(
            Contribution(
                label,
                contribution**2,
                name,
                x.nominal_value,
                x.unit,
                x.u,
                x.shape.name,
                x.type_a,
                x.dof,
                finite,
            )
        )
    return rows


def _dominant_factor(rows: Sequence[Contribution], u: float, rule: str, p: float) -> tuple[float, list[Notice]]:
    number = 1 if rule == "rectangular" else 2
    leading = sorted(rows, key=lambda row: -abs(row.variance))[:number]
    if len(leading) < number or not u or any(row.distribution != "rectangular" for row in leading):
        raise InputError(
            f'the "{rule}" rule needs the '
            f"{'largest contribution' if number == 1 else 'two largest contributions'} "
            'to be rectangular, and here that is not so. Use "t" or Monte Carlo.'
        )
    first, second = leading[0].contribution, leading[1].contribution if number == 2 else 0.0
    remainder = math.sqrt(abs(u**2 - first**2 - second**2) / (first**2 + second**2))
    message = Message(
        "The other contributions are {ratio:n} of the dominant ones, and the rule for k assumes at most 0.3: "
        "the coverage is somewhat lower than stated.",
        ratio=figure(remainder, 2),
    )
    warnings = [Notice("not-dominant", message)] if remainder > _LARGEST_REMAINDER else []
    return factors.trapezoid_factor((first - second) / (first + second), p), warnings


def _first_order_warnings(
    rows: Sequence[Contribution], u: float, unit: Unit, beyond: Departure, order: int
) -> list[Notice]:
    unseen = ", ".join(row.label for row in rows if row.u and abs(row.contribution) <= 1e-9 * u)
    second = math.sqrt(u**2 + beyond.variance) if u**2 + beyond.variance >= 0 else math.nan
    if not beyond.remainder <= 2 * second:  # NaN too: the model is undefined within one u
        text = Message("The model is too far from linear for the law of propagation. Use Monte Carlo.")
    elif order == 1 and abs(second - u) > _NOTICEABLE * u and beyond.remainder:
        text = Message(
            "Second-order terms take u from {first:n} to {second:n}. Use order 2 or Monte Carlo.",
            first=with_unit(figure(u), unit),
            second=with_unit(figure(second), unit),
        )
    else:
        return []
    return [Notice("nonlinear", text), *([_zero_sensitivity(unseen)] if unseen and order == 1 else [])]


def _zero_sensitivity(labels: str) -> Notice:
    text = Message(
        "The sensitivity to {names} is zero, so first order leaves that uncertainty out.", names=labels
    )
    return Notice("zero-sensitivity", text)


def _untraced_zeros(
    program: Program, derivatives: Mapping[Any, float], names: Mapping[Any, str]
) -> list[Notice]:
    """Plain ufloat arithmetic leaves no trace to examine, so there a zero sensitivity is warned of as it
    stands.
    """
    lost = {
        v
        for leaf in program.leaves
        for v, slope in leaf.derivatives.items()
        if not slope and not isinstance(v, Input)
    }
    labels = [
        names.get(v) or str(v.tag or v) for v in derivatives if v in lost and v.std_dev and not derivatives[v]
    ]
    return [_zero_sensitivity(", ".join(labels))] if labels else []


def _dof_warnings(derivatives: Mapping[Any, float]) -> list[Notice]:
    stated = [
        v
        for v, slope in derivatives.items()
        if slope and isinstance(v, Input) and not v.hidden and v.pool and v.pool.stated
    ]
    members = Counter(v.pool for v in stated)
    if not any(members[v.pool] > 1 and math.isfinite(v.dof) for v in stated):
        return []
    text = Message(
        "No formula gives the degrees of freedom of correlated inputs that were not observed together; "
        "the fewest among them stand for the group. Monte Carlo gives the interval without them."
    )
    return [Notice("dof-undefined", text)]


def propagate(
    magnitude: Any,
    unit: Unit,
    coverage: Coverage | None = None,
    *,
    order: int = 1,
    names: Mapping[Any, str] | None = None,
) -> Estimate:
    """An uncertain number's standard uncertainty, degrees of freedom, coverage factor and budget."""
    if order not in (1, 2):
        raise InputError(f"order: {quoted(order)} is not known. Give 1 or 2.")
    coverage, names = coverage or Coverage(), names or {}
    derivatives = getattr(magnitude, "derivatives", {})
    rows = _rows(derivatives, names)
    components = components_of(derivatives.items())
    variance, dof = math.fsum(component.variance for component in components), effective_dof(components)
    separate = math.fsum(row.variance for row in rows)
    if abs(variance - separate) > 1e-9 * separate:
        rows.append(Contribution(Message("Correlation"), variance - separate))

    program = Program([magnitude])
    beyond = departure(program, exact=order == 2)
    if counted := math.fsum(
        (c * v.std_dev) ** 2 for v, c in derivatives.items() if getattr(v, "second_order", False)
    ):
        beyond = beyond._replace(variance=max(beyond.variance - counted, 0.0))
    warnings = inherited(derivatives) + _first_order_warnings(rows, math.sqrt(variance), unit, beyond, order)
    warnings += _untraced_zeros(program, derivatives, names) + _dof_warnings(derivatives)
    if order == 2:
        if not variance + beyond.variance >= 0:
            raise InputError("the model is too far from linear for second-order terms. Use Monte Carlo.")
        variance += beyond.variance
        warnings += program.warnings
        rows.append(Contribution(Message("Second-order terms"), beyond.variance))

    u = math.sqrt(variance)
    if coverage.k is not None:
        k, p = float(coverage.k), 2 * factors.t_probability(coverage.k, factors.truncated(dof)) - 1
    elif coverage.rule == "t":
        p = coverage.p or factors.DEFAULT_PROBABILITY
        k = factors.coverage_factor(dof, p)
    else:
        p = coverage.p or factors.DOMINANT_PROBABILITY
        k, notices = _dominant_factor(rows, u, coverage.rule, p)
        warnings += notices
    return Estimate(float(nominal(magnitude)), unit, u, dof, k, p, tuple(rows), tuple(warnings))
