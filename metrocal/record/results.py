"""The figures of a record: points, curves, characteristics, and the verdicts on them."""

from __future__ import annotations

from typing import Literal

from metrocal.record.basics import Amount, Data, Phrase, Remark, Stage, Status, Verdict
from metrocal.storage import Json


class Parameter(Amount):
    u: float


class Beside(Amount):
    """A further figure of a point, such as its error as a share of the span."""

    U: float | None = None


class BudgetRow(Data):
    label: str
    phrase: Phrase | None = None
    name: str | None = None
    value: float | None = None
    unit: str = ""
    u: float | None = None
    distribution: str | None = None
    type: Literal["A", "B"] | None = None
    dof: float | None = None
    sensitivity: float | None = None
    sensitivity_unit: str = ""
    contribution: float
    share: float


class Reading(Data):
    row: int | None = None
    direction: str | None = None
    cycle: int | None = None
    reference: float
    indication: float
    error: float
    verdict: Verdict | None = None
    excess: float | None = None
    is_mean: bool | None = None


class Judgement(Data):
    verdict: Verdict | None = None
    reason: Remark | None = None
    lower: float | None = None
    upper: float | None = None
    accept_lower: float | None = None
    accept_upper: float | None = None
    probability: float | None = None
    tur: float | None = None


class Point(Judgement):
    section: int = 0
    label: str | None = None
    group: str | None = None
    direction: str | None = None
    stage: Stage | None = None
    unit: str
    reference: float | None = None
    nominal: float | None = None
    flow: Amount | None = None
    signal: Amount | None = None
    signal_interval: float | None = None
    value: float | None = None
    error: float | None = None
    u: float
    dof: float | None
    k: float
    p: float
    U: float
    low: float | None = None
    high: float | None = None
    cmc: float | None = None
    cmc_applied: bool = False
    extrapolated: bool = False
    relative_error: float | None = None
    relative_U: float | None = None
    rising_error: float | None = None
    falling_error: float | None = None
    hysteresis: float | None = None
    repeatability: float | None = None
    error_span: float | None = None
    beside: dict[str, Beside] = {}
    readings: tuple[Reading, ...] = ()
    budget: tuple[BudgetRow, ...]


class Curve(Data):
    name: str
    section: int = 0
    group: str | None = None
    direction: str | None = None
    model: str
    formula: str
    x_unit: str
    y_unit: str
    range: tuple[float, float]
    parameters: dict[str, Parameter]
    constants: dict[str, Amount] = {}
    covariance: tuple[tuple[float, ...], ...]
    digits: int
    covariance_digits: int | None
    chi2: float
    dof: float
    p_value: float | None = None
    residual_sd: float | None = None
    band: tuple[tuple[float, float, float], ...] = ()
    polynomial: tuple[float, ...] = ()
    polynomial_error: float | None = None
    largest_error: float | None = None
    largest_U: float | None = None
    stored: dict[str, Json]


class Characteristic(Judgement):
    kind: str
    section: int = 0
    group: str | None = None
    direction: str | None = None
    stage: Stage | None = None
    value: float
    unit: str
    u: float | None = None
    U: float | None = None
    low: float | None = None
    high: float | None = None
    percent_of_span: float | None = None
    judged: float | None = None
    judged_U: float | None = None
    cmc_applied: bool = False
    meaning: Remark | None = None
    at: Amount | None = None
    point: int | None = None
    relative: float | None = None
    is_advice: bool = False


class Conformity(Data):
    verdict: Verdict
    rule: str
    r: float | None = None
    max_risk: float | None = None
    tolerance: str
    source: str | None = None
    checked: bool | None = None
    legal: bool = False
    judges: Literal["readings", "mean"]
    specification: dict[str, Json]
    parameters: dict[str, Amount] = {}
    reasons: tuple[Remark, ...] = ()
    scope: tuple[Remark, ...] = ()


class Requirement(Data):
    """One thing that the tolerance asks. `point` and `characteristic` name the result that answers it."""

    what: str
    section: int
    status: Status
    point: int | None = None
    characteristic: str | None = None
