"""The keys of [balance]."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from metrocal.errors import InputError
from metrocal.files.estimates import Estimate
from metrocal.files.fields import Keys, Positive, PositiveValue, UnitName, Value, listed


class WeighingInterval(Keys):
    up_to: PositiveValue
    resolution: PositiveValue
    e: PositiveValue | None = None
    """Its verification interval, where that is not its resolution."""


class LoadTest(Keys):
    load: PositiveValue
    unit: UnitName | None = None
    """That of readings which are bare numbers."""
    readings: Annotated[list[Value], Field(min_length=2, max_length=100)]
    stage: Literal["before", "after"] | None = None
    """Of an adjustment. A test with none is of the balance as it was left."""


class RepeatabilityTest(LoadTest):
    up_to: PositiveValue | None = None
    """The largest load that this test stands for."""


class Convection(Keys):
    nominal: PositiveValue
    change: PositiveValue
    """The apparent change in mass of a piece of up to that nominal value (cg-18, table F2.1)."""


class InUse(Keys):
    temperature_coefficient: PositiveValue | None = None
    """Of the sensitivity, from the maker's data."""
    temperature_span: PositiveValue | None = None
    """Of the room between two adjustments."""
    adjustment_drift: PositiveValue | None = None
    """The largest change of the error at the top of the range between two calibrations."""
    tare: bool = True
    off_centre: bool = True
    requirement: PositiveValue | None = None
    """The relative uncertainty that the user needs. It gives the minimum weight."""
    safety_factor: Annotated[Positive, Field(ge=1)] = 1.0

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if self.temperature_coefficient and not self.temperature_span:
            raise InputError("temperature_coefficient needs the temperature_span of the room. Add it.")
        return self


class Balance(Keys):
    adjusted: bool = False
    """Whether it was adjusted just before the calibration."""
    temperature_span: PositiveValue | None = None
    """Of the room since its last adjustment."""
    buoyancy: Literal["bounded", "corrected"] | None = None
    air_density: Estimate | None = None
    convection: list[Convection] = []
    intervals: list[WeighingInterval] = []
    """Those of a multi-interval balance, in place of the item's resolution."""
    test_step: PositiveValue | None = None
    """A finer step than the resolution, in which the tests were read."""
    zero_return: Value | None = None
    """What it showed when the load came off after the test of errors."""
    repeatability: Annotated[
        list[RepeatabilityTest],
        BeforeValidator(listed, list[RepeatabilityTest] | RepeatabilityTest),
        Field(min_length=1),
    ]
    eccentricity: Annotated[list[LoadTest], BeforeValidator(listed, list[LoadTest] | LoadTest)] = []
    """The centre first, and then the other positions."""
    pan: Literal["rectangular", "round", "hanging"] = "rectangular"
    in_use: InUse | None = None
