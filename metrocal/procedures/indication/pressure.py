"""What a calibration of pressure adds: the zero correction, remounting, and the difference in height (DKD-R
6-1).
"""

from collections.abc import Callable, Iterator
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from metrocal.bench.air import uncertain_input
from metrocal.bench.section import Section
from metrocal.errors import InputError
from metrocal.files.estimates import Estimate
from metrocal.files.fields import Keys, listed
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.properties import within
from metrocal.gum.uncertain import Number
from metrocal.gum.variables import Input
from metrocal.messages import Message
from metrocal.physics.fluids import CONVENTIONAL_AIR
from metrocal.record import Remark
from metrocal.record.layout import ZERO_CORRECTED
from metrocal.units.printing import show
from metrocal.units.reading import read_unit
from metrocal.units.unit import KELVIN, Unit, convert, scale

_GAS_CONSTANTS = {"air": 287.05, "nitrogen": 296.80}  # J/(kg·K)
_GRAVITY, _OVER_THE_EARTH = 9.80665, 0.03  # m/s²; a half-width
Head = Callable[[float], Number]  # what to add to a reference value, in its unit


class Pressure(Keys):
    zero_correction: bool = False
    """Subtract from each cycle the error at the zero that starts it."""
    remounted: Annotated[list[int], BeforeValidator(listed, list[int] | int)] = []
    """The numbers of the cycles that were read after the item was mounted again."""
    standard_above: Estimate | None = None
    """The height of the standard's reference level above the item's; negative where it is below."""
    gas: Literal["air", "nitrogen"] | None = None
    liquid_density: Estimate | None = None
    gravity: Estimate | None = None
    """The local acceleration."""
    absolute: bool = False
    """The pressures are absolute, so no column of air stands against that of the fluid."""

    @model_validator(mode="after")
    def _one_fluid(self) -> Self:
        if self.standard_above and (self.gas is None) == (self.liquid_density is None):
            raise InputError("a difference in height needs the fluid in the line. Give gas or liquid_density.")
        return self


def _gravity(settings: Pressure, section: Section) -> Number:
    label, unit = Message("Acceleration of gravity"), read_unit("m/s2")
    if settings.gravity is None:
        return Input(_GRAVITY, _OVER_THE_EARTH * RECTANGULAR.u, unit, label=label, shape=RECTANGULAR)
    stated = section.input(settings.gravity, "pressure", "gravity", label=label)
    with section.at("pressure", "gravity"):
        gravity: Number = within(stated, "it", "m/s2", 9.7, 9.9)
    return gravity


def _density(settings: Pressure, section: Section) -> Callable[[float], Number]:
    """That of the fluid less that of the air outside, in kg/m³, at a pressure in Pa."""
    outside = 0.0 if settings.absolute else CONVENTIONAL_AIR
    if settings.liquid_density:
        label, place = Message("Density of the liquid"), ("pressure", "liquid_density")
        stated = uncertain_input(section, settings.liquid_density, label, *place)
        with section.at(*place):
            liquid: Number = within(stated, "it", "kg/m3", 500, 14_000)
        return lambda pressure: liquid - outside
    room = section.conditions.temperature
    kelvin = 293.15 if room is None else convert(room.value, room.unit, KELVIN)
    atmosphere = outside * _GAS_CONSTANTS["air"] * kelvin
    return lambda pressure: (pressure + atmosphere) / (_GAS_CONSTANTS[settings.gas or "air"] * kelvin) - outside


def head_of(settings: Pressure | None, section: Section, unit: Unit) -> Head:
    """(ρ_fluid − ρ_air)·g·Δh, at a reference value in `unit`."""
    if settings is None or settings.standard_above is None:
        return lambda reference: 0.0
    place = ("pressure", "standard_above")
    stated = uncertain_input(section, settings.standard_above, Message("Difference in height"), *place)
    with section.at(*place):
        height: Number = stated.to(read_unit("m"))
        pascals = scale(unit, read_unit("Pa"))
    gravity, density = _gravity(settings, section), _density(settings, section)
    return lambda reference: density(reference * pascals) * gravity * height / pascals


def facts_of(settings: Pressure | None) -> Iterator[Remark]:
    if settings and settings.zero_correction:
        text = Message("The indications of each cycle are corrected by the error at the zero that starts it.")
        yield Remark.of(ZERO_CORRECTED, text)
    if settings and settings.standard_above and (height := settings.standard_above.value):
        text = Message(
            "The reference values are those at the level of the item; the standard was {height:n} above it.",
            height=show(*height),
        )
        yield Remark.of("fact", text)
