"""The parts of a job file that every procedure has. docs/jobs.md describes them."""

import re
from dataclasses import fields
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, model_validator

from metrocal.conformity.decision import Rule
from metrocal.conformity.tolerance import Limits
from metrocal.errors import InputError, quoted
from metrocal.files.budget import Stated
from metrocal.files.fields import (
    Ambient,
    Date,
    Dof,
    Keys,
    Positive,
    PositiveValue,
    Probability,
    Range,
    Size,
    Text,
    UnitName,
    Value,
    listed,
    mark,
)
from metrocal.files.options import TableOptions
from metrocal.files.sentences import checked_sentences
from metrocal.gum.specification import read_specification
from metrocal.units.numbers import NUMBER, SUPERSCRIPTS, mark_shown, read_number, tidy
from metrocal.units.reading import is_unit, read_unit
from metrocal.units.scales import declarations
from metrocal.units.unit import Unit


def _matching(pattern: str, remedy: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise InputError(f"{quoted(text)} is not understood. {remedy}")
        return text

    return AfterValidator(check)


def _like(symbol: str) -> AfterValidator:
    def check(given: Any) -> Any:
        unit: Unit = given.unit
        if not unit or not (
            unit.is_proportion
            if symbol == "%RH"
            else unit.has_offset
            if symbol == "°C" and unit.has_offset
            else unit.matches(read_unit(symbol))
        ):
            raise InputError(f"it is not in {symbol} or a unit of that kind. Write its unit.")
        return given

    return AfterValidator(check)


_AN_ADDRESS = r"https?://(?=.{1,200}$)([^\s{}]|\{number\}|\{digest\})+"
_ADDRESS_REMEDY = "Give a short address that starts with https://. It may hold {number} and {digest}."
Column = str | int
CellValue = str | int | float


class Signatory(Keys):
    name: Text
    role: Text | None = None


class Replaces(Keys):
    number: Text
    reason: Text
    changes: Text
    """What differs from the certificate that this one replaces."""


class Contents(Keys):
    """What a certificate prints beside its results. A job's choice overrides its laboratory's."""

    budget: Literal["none", "worst", "all"] | None = None
    """The uncertainty budget of no point, of the least favourable one, or of every one."""
    plots: bool | None = None
    raw_readings: bool | None = None


class Certificate(Contents):
    number: Annotated[Text, Field(max_length=80)] | None = None
    received: Date | None = None
    calibrated: Date | None = None
    issued: Date | None = None
    agreed_recalibration: Date | None = None
    """Only where the customer has agreed to a date."""
    place: Text | None = None
    """Where the calibration was done, if not at the laboratory."""
    method: Text | None = None
    deviations: Text | None = None
    """Departures from the method."""
    traceability: Text | None = None
    signatory: Signatory | None = None
    remarks: Annotated[list[Text], BeforeValidator(listed)] = []
    draft: bool = False
    adjusted: bool | None = None
    """Whether the item was adjusted. Results before and after an adjustment say so by themselves."""
    accredited: bool = True
    """False issues it without the laboratory's symbol and its sentence of accreditation."""
    regulated: bool = False
    """The item is under legal metrological control. A legal tolerance says so by itself."""
    replaces: Replaces | None = None
    digits: Literal[1, 2] = 2
    """Significant digits of U."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        names = ("received", "calibrated", "issued", "agreed_recalibration")
        dates = [(name, date) for name in names if (date := getattr(self, name))]
        for (first, earlier), (second, later) in zip(dates, dates[1:], strict=False):  # noqa: RUF007
            if later < earlier:
                raise InputError(f"{second} ({later}) is before {first} ({earlier}). Correct the dates.")
        if self.replaces and self.replaces.number == self.number:
            raise InputError(
                "a replacement has the number of the certificate that it replaces. Give it its own."
            )
        return self


class Party(Keys):
    name: Text | None = None
    address: Text | None = None
    contact: Text | None = None
    country: (
        Annotated[str, _matching("[A-Z]{2}", 'Give the two-letter code of ISO 3166, such as "BR".')] | None
    ) = None


class Capability(Keys):
    U: Size
    range: Range | None = None


def _own_scale(symbol: str) -> str:
    if not re.fullmatch(r"[%°]?[^\W\d][\w -]{0,29}", symbol) or set(symbol) & set(SUPERSCRIPTS):
        raise InputError(f"{quoted(symbol)} cannot be a unit's symbol. Use up to 30 letters, digits or spaces.")
    with declarations():
        if is_unit(symbol) and not read_unit(symbol).is_scale:
            raise InputError(
                f"{quoted(symbol)} is already the unit {read_unit(symbol)}. Choose another symbol."
            )
    return symbol


class Laboratory(Party, Contents):
    logo: str | None = None
    """A PNG, JPEG or SVG file."""
    symbol: str | None = None
    """The file of the laboratory's accreditation symbol."""
    accreditation: Text | None = None
    """The statement of accreditation, printed as given."""
    colour: Annotated[str, _matching("#[0-9a-fA-F]{6}", 'Write a colour like "#1f3a5f".')] | None = None
    template: str | None = None
    sentences: Annotated[dict[str, Text | dict[str, Text]], AfterValidator(checked_sentences)] = {}
    """Its own wording of the standing sentences: a text, or one for each language."""
    verify_at: Annotated[Text, _matching(_AN_ADDRESS, _ADDRESS_REMEDY)] | None = None
    """The address for the QR code, in which {number} and {digest} are filled in."""
    catalogue: str | None = None
    """The laboratory's own tolerances."""
    scales: Annotated[list[Annotated[Text, AfterValidator(_own_scale)]], BeforeValidator(listed)] = []
    """Its own units that have no SI form, such as "CFU"."""
    cmc: Annotated[
        list[Capability],
        BeforeValidator(lambda cmc: [{"U": cmc}] if isinstance(cmc, str) else cmc, list[Capability] | str),
    ] = []
    """The calibration and measurement capability: a floor on U."""


class Item(Keys):
    description: Text | None = None
    manufacturer: Text | None = None
    model: Text | None = None
    serial: Text | None = None
    tag: Text | None = None
    """The customer's own identification."""
    condition: Text | None = None
    range: Range | None = None
    resolution: PositiveValue | None = None
    analogue: bool = False
    """The resolution is what can be estimated on a dial, so it is a half-width."""


ReferenceTemperature = Annotated[Ambient, _like("°C")]
ReferencePressure = Annotated[Ambient, _like("hPa")]
K = TypeVar("K", bound=Keys)


def _with_both_conditions(table: K) -> K:
    if len(table.model_fields_set & {"reference_temperature", "reference_pressure"}) == 1:
        raise InputError("reference_temperature and reference_pressure go together. Give both.")
    return table


class Conditions(Keys):
    temperature: Annotated[Ambient, _like("°C")] | None = None
    humidity: Annotated[Ambient, _like("%RH")] | None = None
    pressure: Annotated[Ambient, _like("hPa")] | None = None
    reference_temperature: ReferenceTemperature | None = None
    """With reference_pressure: the conditions to which flows in slpm, sccm or Nm³/h refer."""
    reference_pressure: ReferencePressure | None = None

    @model_validator(mode="after")
    def _both(self) -> Self:
        return _with_both_conditions(self)


class TableFile(Keys):
    file: str
    sheet: Column | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    """Of text that is neither Unicode nor Windows-1252: "ms-dos", "macintosh" or a code page."""
    range: str | None = None
    """The cells of one of several tables, such as "B4:H12"."""
    header: bool | int | None = None
    """The number of the header's row, or false."""
    first_row: int | None = None
    last_row: int | None = None
    hidden: Literal["use", "skip"] | None = None
    """What to do with a workbook's hidden rows and columns."""
    columns: dict[str, Annotated[list[Column], BeforeValidator(listed, list[Column] | Column)]] = {}
    """The name or position of the column, or columns, for each role."""
    units: dict[str, UnitName] = {}
    """The unit for each role or column in place of any in the file."""
    empty: Literal["refuse", "skip"] = "refuse"

    @property
    def options(self) -> TableOptions:
        return TableOptions(**{field.name: getattr(self, field.name) for field in fields(TableOptions)})


class Correction(Keys):
    reading: Value
    correction: Value
    U: Size
    k: Positive
    dof: Dof | None = None


class Piece(Keys):
    """One measure of a set, such as a weight."""

    name: Text | None = None
    nominal: PositiveValue
    correction: Value | None = None
    """Its true value less its nominal one."""
    U: Size
    k: Positive
    dof: Dof | None = None


class Standard(Stated):
    name: Text | None = None
    certificate: Text | None = None
    issuer: Text | None = None
    calibrated: Date | None = None
    valid_until: Date | None = None
    of: Literal["reference", "indication", "nothing"] = "reference"
    """What it reads: the reference, the item's signal, or nothing that enters a budget."""
    kind: Literal["indicator", "measures"] | None = None
    """An indicator's table is interpolated. Measures, such as weights, are summed."""
    range: Range | None = None
    resolution: PositiveValue | None = None
    correction: Value | None = None
    corrected: bool | None = None
    """Whether its readings have its corrections in them already, so that only its uncertainty applies."""
    drift: Size | None = None
    """The most that it may have moved since its calibration."""
    table: list[Correction] | TableFile | str | None = None
    """Corrections and uncertainties over its range: a list, or a file with any settings that it needs."""
    pieces: list[Piece] | None = None
    """The measures of a set."""
    source: str | None = None
    """Its own certificate: metrocal's PDF or JSON, or a DCC."""
    series: Text | None = None
    """Which of the source's series to use, where it has several."""
    reference_temperature: ReferenceTemperature | None = None
    """With reference_pressure: the conditions to which its flows refer, if not the job's."""
    reference_pressure: ReferencePressure | None = None

    @model_validator(mode="after")
    def _one_statement(self) -> Self:
        is_stated = self.is_stated or self.correction is not None
        if sum([is_stated, self.table is not None, self.pieces is not None, self.source is not None]) > 1:
            raise InputError(
                "its calibration is given twice. Give one of U (with any correction), table, pieces or source."
            )
        if self.kind == "indicator" and self.pieces is not None:
            raise InputError("pieces are measures, and kind says that it is an indicator. Remove kind.")
        return _with_both_conditions(self)


class Effect(Stated):
    label: Text
    of: Literal["indication", "reference", "result"]
    """Whose unit it is in, and whose reading a % is of."""

    @model_validator(mode="after")
    def _stated(self) -> Self:
        if not self.is_stated:
            raise InputError("it has no size. Give u, U with k, or half_width with a distribution.")
        return self


def _settled(value: Any, info: ValidationInfo) -> Any:
    """A limit is read again later and printed as it stands, so any doubt about its numbers is settled here."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return repr(value)
    if isinstance(value, dict):
        return {key: _settled(inner, info) for key, inner in value.items()}
    if not isinstance(value, str):
        return value
    for first, *others in read_specification(value, mark(info)).sums:
        if first.coefficient < 0 and any(term.coefficient > 0 for term in others):
            raise InputError(
                f"the minus of {quoted(value)} can be that of its first term, or of the whole. "
                'Write "-(a + b)", or "b - a".'
            )

    def plain(number: re.Match[str]) -> str:
        grouped, doubtful = (
            len(re.findall("[.,']", number[0])) > 1,
            "," in number[0] and not mark_shown(number[0]),
        )
        return repr(read_number(number[0], mark(info))) if grouped or doubtful else number[0]

    return re.sub(NUMBER, plain, tidy(value))


LimitText = Annotated[str, BeforeValidator(_settled, str | float)]


def _characteristic_limit(value: Any, info: ValidationInfo) -> Any:
    if value == {}:
        raise InputError("it is empty. Give an upper limit, or lower and upper.")
    return _settled(value if isinstance(value, dict) else {"upper": value}, info)


class Conformity(Keys):
    tolerance: str | None = None
    """A name in the catalogue."""
    parameters: dict[str, PositiveValue] = {}
    mpe: LimitText | None = None
    lower: LimitText | None = None
    upper: LimitText | None = None
    limits: dict[str, Annotated[Limits, BeforeValidator(_characteristic_limit, Limits | str | float)]] = {}
    """Limits on characteristics; a lone size is an upper limit."""
    rule: Literal["simple", "guard-band", "non-binary", "max-risk"] = "simple"
    r: float | None = None
    max_risk: Probability | None = None
    judge: Literal["readings", "mean"] = "readings"

    @model_validator(mode="after")
    def _one_tolerance(self) -> Self:
        Rule(self.rule, self.r, self.max_risk)
        ways = [
            self.tolerance is not None,
            self.mpe is not None,
            self.lower is not None or self.upper is not None,
        ]
        if sum(ways) > 1:
            raise InputError("the tolerance is given twice. Give one of tolerance, mpe, or lower and upper.")
        if not any(ways) and not self.limits:
            raise InputError("it has no tolerance. Give mpe or tolerance, or remove the table.")
        return self


class MonteCarlo(Keys):
    trials: Annotated[int, Field(ge=10_000, le=10_000_000)] = 1_000_000
    seed: Annotated[int, Field(ge=0)] = 0


class Section(Keys):
    """One function, range, quantity or channel. It may have its own procedure with that procedure's tables,
    and its own readings, range, resolution, analogue, standards, uncertainty, conformity and coverage.
    """

    title: Annotated[Text, Field(max_length=200)]
    where: dict[str, Annotated[list[CellValue], BeforeValidator(listed, list[CellValue] | CellValue)]] = {}
    """Its rows: those that have, in each of these columns, this value or one of these."""


class Job(Keys):
    format: Literal[1]
    procedure: str
    language: str = "en"
    simulated: bool = False
    """The readings were not measured; the certificate says so."""
    certificate: Certificate = Field(default_factory=Certificate)
    laboratory: Annotated[Laboratory, BeforeValidator(lambda table: table, Laboratory | str)] = Field(
        default_factory=Laboratory
    )
    customer: Party = Field(default_factory=Party)
    item: Item = Field(default_factory=Item)
    conditions: Conditions = Field(default_factory=Conditions)
    standards: list[Annotated[Standard, BeforeValidator(lambda table: table, Standard | str)]] = []
    conformity: Conformity | None = None
    p: Probability | None = None
    """The coverage probability of U."""
    k: Positive | None = None
    """A fixed coverage factor."""
    coverage: Literal["t", "rectangular", "trapezoidal", "monte-carlo"] | None = None
    """How the coverage factor is found."""
    monte_carlo: MonteCarlo | None = None
    sections: list[Section] = []


class BenchJob(Job):
    """A job that compares readings with a reference."""

    readings: TableFile
    uncertainty: list[Effect] = []
