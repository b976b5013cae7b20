"""A whole job, and its sections."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from metrocal.errors import InputError
from metrocal.files.budget import Stated
from metrocal.files.fields import (
    Keys,
    Positive,
    Probability,
    Text,
    listed,
)
from metrocal.files.job.about import Certificate, Item, Laboratory, Party
from metrocal.files.job.conditions import Conditions
from metrocal.files.job.conformity import Conformity
from metrocal.files.job.standards import Standard
from metrocal.files.job.tables import CellValue, TableFile


class Effect(Stated):
    label: Text
    of: Literal["indication", "reference", "result"]
    """Whose unit it is in, and whose reading a % is of."""

    @model_validator(mode="after")
    def _stated(self) -> Self:
        if not self.is_stated:
            raise InputError("it has no size. Give u, U with k, or half_width with a distribution.")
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
