"""The volume at the reference temperature, from a mass of water (ISO 8655-6; ISO 4787; EURAMET cg-19)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from metrocal.bench.air import air_of, density_unit, uncertain_input
from metrocal.bench.readings import mean_of
from metrocal.bench.section import Section
from metrocal.errors import InputError
from metrocal.files.budget import InputEntry
from metrocal.files.estimates import Estimate, Expansion
from metrocal.files.fields import Keys, PositiveValue, Value
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.properties import water_density, within
from metrocal.gum.uncertain import Number, deviation_of, u_of, value_of, variables_of
from metrocal.gum.variables import Input, components_of, effective_dof
from metrocal.messages import Message
from metrocal.physics.fluids import CONVENTIONAL_WEIGHT
from metrocal.procedures.volume.weighings import Delivery
from metrocal.units.kinds import stated_difference, stated_value
from metrocal.units.measure import Measure
from metrocal.units.reading import read_unit
from metrocal.units.unit import CELSIUS, KELVIN, ONE, Unit, convert, scale

# As EURAMET cg-19 takes them:
_OF_WATER = math.hypot(4.5e-4, 5e-3 * RECTANGULAR.u)  # kg/m³: Tanaka's formula, and the purity
_OF_THE_BALANCES_WEIGHTS = 60.0  # kg/m³, a half-width
_OF_THE_EXPANSION = 0.05  # a relative half-width
_LARGEST_EXPANSION = 2e-3  # per kelvin


class Volume(Keys):
    water: Estimate | None = None
    """Its temperature. A column of the readings may give each row's."""
    expansion: Expansion
    """The instrument's cubic coefficient, or the name of its material."""
    evaporation: Estimate | None = None
    """The mass that is lost in each delivery. It is added."""
    weighing: Literal["single", "cumulative"] | None = None
    meniscus: PositiveValue | None = None
    """The most that the setting of the meniscus may err by: a volume, or with `neck` a height."""
    neck: PositiveValue | None = None
    """The inner diameter at the mark."""
    reference_temperature: Value | None = None
    """The one at which the volume is stated, if not 20 °C."""
    air_density: Estimate | None = None
    """In place of the one that the ambient conditions give."""


def _rectangular(value: float, half_width: float, unit: Unit, label: Message) -> Number:
    return Input(value, half_width * RECTANGULAR.u, unit, label=label, shape=RECTANGULAR)


@dataclass(frozen=True)
class Gravimetry:
    settings: Volume
    section: Section
    mass_unit: Unit
    unit: Unit

    @cached_property
    def air(self) -> Number:
        return air_of(self.section, self.settings.air_density, "volume", "air_density")

    @cached_property
    def reference_temperature(self) -> float:
        if (stated := self.settings.reference_temperature) is None:
            return 20.0
        with self.section.at("volume", "reference_temperature"):
            return float(within(stated, "it", "°C", 0, 60))

    @cached_property
    def _expansion(self) -> Number:
        label, per_kelvin = Message("Expansion of the instrument"), ONE / KELVIN
        stated = self.section.input(self.settings.expansion, "volume", "expansion", label=label)
        with self.section.at("volume", "expansion"):
            gamma: Number = stated.as_difference(per_kelvin) if value_of(stated.magnitude) else 0.0
            if not 0 <= value_of(gamma) < _LARGEST_EXPANSION:
                raise InputError('no instrument expands so. Write it as in "10e-6 /K".')
        if u_of(gamma) or not value_of(gamma):
            return gamma
        return _rectangular(value_of(gamma), _OF_THE_EXPANSION * value_of(gamma), per_kelvin, label)

    @cached_property
    def _evaporation(self) -> Number:
        if self.settings.evaporation is None:
            return 0.0
        lost = self.section.input(
            self.settings.evaporation, "volume", "evaporation", label=Message("Evaporation")
        )
        with self.section.at("volume", "evaporation"):
            if value_of(lost.magnitude) < 0:
                raise InputError("it is negative. Give the mass that is lost, which is added to each delivery.")
            mass: Number = lost.to(self.mass_unit)
        return mass

    @cached_property
    def _water_error(self) -> Number:
        return Input(0.0, _OF_WATER, density_unit(), label=Message("Density of the water"))

    @cached_property
    def _weights(self) -> Number:
        label = Message("Density of the balance's weights")
        return _rectangular(CONVENTIONAL_WEIGHT, _OF_THE_BALANCES_WEIGHTS, density_unit(), label)

    def water(self, read: float | None) -> Number:
        """Its temperature in °C: one input, for both its density and the expansion. `read` is the table's."""
        if self.settings.water is None and read is None:
            raise self.section.site.at("volume").error(
                'the temperature of the water is missing. Add it, as in water = "21.2 ± 0.1 °C".'
            )
        found = None if read is None else Measure(read, CELSIUS)
        entry, label = self.settings.water or InputEntry(), Message("Temperature of the water")
        stated = uncertain_input(self.section, entry, label, "volume", "water", found=found)
        with self.section.at("volume", "water"):
            temperature: Number = within(stated, "its temperature", "°C", 0, 40)
        return temperature

    def net_mass(self, delivery: Delivery) -> float:
        """Corrected by the balance's certificate."""
        after = value_of(self.section.reference(delivery.after, self.mass_unit))
        return after - (
            value_of(self.section.reference(delivery.before, self.mass_unit)) if delivery.before else 0.0
        )

    def mean_mass(self, deliveries: Sequence[Delivery]) -> Number:
        """The balance's errors at two loads need not be alike, so the weighings are taken as independent."""
        after = mean_of(delivery.after for delivery in deliveries)
        before = mean_of(delivery.before or delivery.after for delivery in deliveries)
        first, second = (self.section.reference(reading, self.mass_unit) for reading in (before, after))
        dof = effective_dof(components_of(variables_of(first).items()))
        empty = Input(
            0.0, u_of(first), self.mass_unit, label=Message("Weighing before the water is added"), dof=dof
        )
        return mean_of(map(self.net_mass, deliveries)) + deviation_of(second) - empty

    def volume(self, mass: Number, water: Number, vessel: Number = 0.0) -> Number:
        """`vessel` is its temperature less the water's."""
        pure: Number = water_density(Measure(water, CELSIUS)).magnitude
        z = (1 - self.air / self._weights) / (pure + self._water_error - self.air)
        shrinkage = 1 - self._expansion * (water + vessel - self.reference_temperature)
        factor = scale(self.mass_unit, read_unit("kg")) * scale(read_unit("m3"), self.unit)
        return (mass + self._evaporation) * z * shrinkage * factor

    def vessel(self, water: float) -> Number:
        """Zero, with the doubt whether the instrument is at the temperature of the water or of the air."""
        air = self.section.conditions.temperature
        if air is None or not value_of(self._expansion):
            return 0.0
        apart = abs(convert(air.value, air.unit, CELSIUS) - water)
        return _rectangular(0.0, apart / 8, KELVIN, Message("Temperature of the instrument"))

    def meniscus(self) -> Number:
        error, neck = self.settings.meniscus, self.settings.neck
        if error is None:
            return 0.0
        with self.section.at("volume", "meniscus"):
            if error.unit.matches(self.unit):
                half_width = stated_difference(error, self.unit)
            elif neck is None:
                raise InputError("it is no volume. Give one; or give a height, and the diameter of the neck.")
            else:
                metres = read_unit("m")
                cubic_metres = math.pi / 4 * stated_value(neck, metres) ** 2 * stated_value(error, metres)
                half_width = cubic_metres * scale(read_unit("m3"), self.unit)
        return _rectangular(0.0, half_width, self.unit, Message("Meniscus"))
