"""The ambient conditions of a job."""

from typing import Annotated, Self, TypeVar

from pydantic import AfterValidator, model_validator

from metrocal.errors import InputError
from metrocal.files.fields import (
    Ambient,
    Interval,
    Keys,
)
from metrocal.units.reading import read_unit
from metrocal.units.unit import Unit


def _is_like(unit: Unit, symbol: str) -> bool:
    if symbol == "%RH":
        return unit.is_proportion
    return (symbol == "°C" and unit.has_offset) or unit.matches(read_unit(symbol))


def _like(symbol: str) -> AfterValidator:
    def check(given: Interval) -> Interval:
        if not given.unit or not _is_like(given.unit, symbol):
            raise InputError(f"it is not in {symbol} or a unit of that kind. Write its unit.")
        return given

    return AfterValidator(check)


ReferenceTemperature = Annotated[Ambient, _like("°C")]
ReferencePressure = Annotated[Ambient, _like("hPa")]
K = TypeVar("K", bound=Keys)


def with_both_conditions(table: K) -> K:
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
        return with_both_conditions(self)
