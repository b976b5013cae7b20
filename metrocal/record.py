"""The record: every figure of a calibration, unrounded, as plain data. docs/record.md describes each field."""

from __future__ import annotations

import datetime
import json
import math
from typing import TYPE_CHECKING, Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from metrocal.errors import InputError
from metrocal.frames import frame_of
from metrocal.messages import Message
from metrocal.storage import parse_json

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT = 1
Verdict = Literal["pass", "conditional-pass", "conditional-fail", "fail"]
Status = Verdict | Literal["not-assessed"]
Stage = Literal["before", "after"]


class Data(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Phrase(Data):
    """What metrocal's own words were made from, so that a certificate can say them in another language."""

    template: str
    values: dict[str, str] = {}


def phrase_of(text: str | None) -> Phrase | None:
    return Phrase(template=text.template, values=text.values) if isinstance(text, Message) else None


class Remark(Data):
    """A warning, or a note on the method."""

    code: str
    message: str
    phrase: Phrase | None = None
    curve: str | None = None
    section: int | None = None

    @classmethod
    def of(cls, code: str, message: str, curve: str | None = None, section: int | None = None) -> Remark:
        return cls(code=code, message=str(message), phrase=phrase_of(message), curve=curve, section=section)


class Amount(Data):
    value: float
    unit: str


class Parameter(Amount):
    u: float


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
    stored: dict[str, Any]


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
    specification: dict[str, Any]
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


class MonteCarlo(Data):
    trials: int
    seed: int


class Section(Data):
    title: str | None = None
    procedure: str
    verdict: Verdict | None = None
    range: tuple[Amount, Amount] | None = None
    resolution: Amount | None = None
    standards: tuple[str, ...] = ()
    equation: str | None = None
    coverage: str = "t"
    monte_carlo: MonteCarlo | None = None
    worst_point: int
    conformity: Conformity | None = None


class ColumnAsRead(Data):
    name: str
    role: str
    unit: str | None = None


class TableAsRead(Data):
    """How one section understood one table."""

    file: str
    sheet: str | None = None
    section: int
    rows: tuple[tuple[int, int], ...]
    columns: tuple[ColumnAsRead, ...]
    points: str | None = None
    left_out: tuple[Remark, ...] = ()


class Party(Data):
    name: str | None = None
    address: str | None = None
    contact: str | None = None
    country: str | None = None


class Laboratory(Party):
    colour: str | None = None
    accreditation: str | None = None
    sentences: dict[str, str | dict[str, str]] = {}
    verify_at: str | None = None


class Signatory(Data):
    name: str
    role: str | None = None


class Replacement(Data):
    number: str
    reason: str
    changes: str


class Certificate(Data):
    number: str | None = None
    received: datetime.date | None = None
    calibrated: datetime.date | None = None
    issued: datetime.date | None = None
    agreed_recalibration: datetime.date | None = None
    place: str | None = None
    method: str | None = None
    deviations: str | None = None
    traceability: str | None = None
    signatory: Signatory | None = None
    remarks: tuple[str, ...] = ()
    draft: bool = False
    replaces: Replacement | None = None
    digits: int = 2
    adjusted: bool | None = None
    accredited: bool = True
    regulated: bool = False
    budget: Literal["none", "worst", "all"] = "worst"
    plots: bool = True
    raw_readings: bool = False


class Item(Data):
    description: str | None = None
    manufacturer: str | None = None
    model: str | None = None
    serial: str | None = None
    tag: str | None = None
    condition: str | None = None
    range: tuple[Amount, Amount] | None = None
    resolution: Amount | None = None


class Condition(Amount):
    half_width: float | None = None


class Standard(Data):
    """`chain` holds the standards of this standard's own certificate."""

    name: str
    certificate: str | None = None
    issuer: str | None = None
    calibrated: datetime.date | None = None
    valid_until: datetime.date | None = None
    chain: tuple[Standard, ...] = ()


class Source(Data):
    """A file that the job read, by its path from the job's folder."""

    path: str
    sha256: str


class Record(Data):
    """What `calibrate` computes and a certificate prints."""

    format: Literal[1] = 1
    procedure: str
    language: str
    simulated: bool = False
    certificate: Certificate
    laboratory: Laboratory
    customer: Party
    item: Item
    conditions: dict[str, Condition] = {}
    standards: tuple[Standard, ...] = ()
    equation: str | None = None
    curves: tuple[Curve, ...] = ()
    points: tuple[Point, ...]
    worst_point: int
    characteristics: dict[str, Characteristic] = {}
    conformity: Conformity | None = None
    sections: tuple[Section, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    read_as: tuple[TableAsRead, ...] = ()
    notes: tuple[Remark, ...] = ()
    warnings: tuple[Remark, ...] = ()
    inputs: tuple[Source, ...] = ()
    software: dict[str, str] = {}

    @property
    def conformities(self) -> list[Conformity | None]:
        """That of each section. A record of 0.1.0 lists no sections, and has one."""
        return [section.conformity for section in self.sections] or [self.conformity]

    def with_sections(self) -> Record:
        """A record of 0.1.0 lists no sections. This gives it the one that it has."""
        if self.sections:
            return self
        whole = Section(
            procedure=self.procedure,
            verdict=self.conformity.verdict if self.conformity else None,
            range=self.item.range,
            resolution=self.item.resolution,
            standards=tuple(standard.name for standard in self.standards),
            equation=self.equation,
            worst_point=self.worst_point,
            conformity=self.conformity,
        )
        return self.model_copy(update={"sections": (whole,)})

    def to_frame(self) -> DataFrame:
        """A row for each point, with the fields of a point. Each row has its own `unit`."""
        rows = []
        for point in self.points:
            row = point.model_dump(exclude={"readings", "budget", "flow", "signal", "reason"})
            for name, amount in (("flow", point.flow), ("signal", point.signal)):
                row |= {name: amount.value, f"{name}_unit": amount.unit} if amount else {}
            title = self.sections[point.section].title if self.sections else None
            rows.append({"section_title": title, **row, "dof": point.dof or math.inf})
        return frame_of(rows)

    def to_json(self) -> str:
        return json.dumps(self.model_dump(mode="json"), indent=1, allow_nan=False) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> Record:
        document = parse_json(text.encode() if isinstance(text, str) else text)
        if (
            isinstance(document, dict)
            and isinstance(version := document.get("format"), int)
            and version > FORMAT
        ):
            raise InputError(
                f"the record's format is {version}, and this metrocal reads {FORMAT}. Upgrade metrocal."
            )
        try:
            return cls.model_validate(document)
        except ValidationError as error:
            first = error.errors()[0]
            place = ".".join(map(str, first["loc"])) or "the whole"
            raise InputError(
                f"this is not a whole metrocal record ({place}: {first['msg']}). "
                "Give the file that certify wrote."
            ) from None
