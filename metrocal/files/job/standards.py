"""The standards of a job, and the ways in which their calibrations are given."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from metrocal.errors import InputError
from metrocal.files.budget import Correlation, InputOrValue, Stated
from metrocal.files.estimates import Density, DriftSize
from metrocal.files.fields import (
    Date,
    Dof,
    Keys,
    Positive,
    PositiveValue,
    Range,
    Size,
    Text,
    Value,
)
from metrocal.files.job.conditions import ReferencePressure, ReferenceTemperature, with_both_conditions
from metrocal.files.job.tables import TableFile

Grade = Annotated[
    Literal["E1", "E2", "F1", "F2", "M1", "M1-2", "M2", "M2-3", "M3"] | None, Field(alias="class")
]


class Correction(Keys):
    reading: Value
    correction: Value
    U: Size
    k: Positive
    dof: Dof | None = None


class EarlierCorrection(Keys):
    """It gives only the drift, so it needs no uncertainty."""

    reading: Value
    correction: Value
    U: Size | None = None
    k: Positive | None = None

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if (self.U is None) != (self.k is None):
            raise InputError("U and k go together. Give both, or neither.")
        return self


class Piece(Keys):
    """One measure of a set, such as a weight."""

    name: Text | None = None
    nominal: PositiveValue
    correction: Value | None = None
    """Its true value less its nominal one."""
    U: Size | None = None
    """With no U and no correction, it is used at its nominal value, within its class."""
    k: Positive | None = None
    dof: Dof | None = None
    grade: Grade = None
    """Its class, where that is not the set's."""
    density: Density | None = None

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if (self.U is None) != (self.k is None):
            raise InputError("U and k go together. Give both, as its certificate does.")
        return self


class GivenCurve(Keys):
    """A thermometer's coefficients, as another laboratory's certificate gives them."""

    sensor: Text
    """The equation: "callendar-van-dusen", "its-90", or a thermocouple such as "type S".
    """
    subrange: str | None = None
    coefficients: dict[str, InputOrValue] = {}
    correlations: list[Correlation] = []


class Earlier(Keys):
    """An earlier certificate of a standard: its file, or its date with its corrections."""

    source: str | None = None
    calibrated: Date | None = None
    correction: Value | None = None
    table: list[EarlierCorrection] | TableFile | str | None = None
    pieces: list[Piece] | None = None
    curve: GivenCurve | None = None

    @model_validator(mode="after")
    def _one_statement(self) -> Self:
        statements = (self.source, self.correction, self.table, self.pieces, self.curve)
        if sum(each is not None for each in statements) != 1:
            raise InputError("give one of source, correction, table, pieces or curve.")
        if self.source is None and self.calibrated is None:
            raise InputError("it has no date. Add calibrated.")
        return self


def _a_source(entry: object) -> object:
    return {"source": entry} if isinstance(entry, str) else entry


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
    drift: DriftSize | None = None
    """The most that it may have moved since its calibration: a size, or a multiple of "U" or of "mpe"."""
    history: list[Annotated[Earlier, BeforeValidator(_a_source, Earlier | str)]] = []
    """Its earlier certificates. The largest change from one to the next is its drift at each point."""
    grade: Grade = None
    """The class of a set of weights (OIML R 111)."""
    density: Density | None = None
    """That of its weights, or the name of their material."""
    air_density: PositiveValue | None = None
    """That of the air in which its weights were calibrated."""
    curve: GivenCurve | None = None
    """The coefficients that turn its signal into a temperature. U is then that of the temperature."""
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
        if self.curve and (self.source or self.pieces or self.correction or self.table):
            raise InputError("its calibration is given twice. Beside curve, give only U, k and range.")
        if self.curve and self.range is None:
            raise InputError("its curve holds only where it was calibrated. Add that range.")
        if self.history and self.drift is not None:
            raise InputError("its drift is stated, and its history gives it too. Remove one of them.")
        if self.kind == "indicator" and self.pieces is not None:
            raise InputError("pieces are measures, and kind says that it is an indicator. Remove kind.")
        return with_both_conditions(self)
