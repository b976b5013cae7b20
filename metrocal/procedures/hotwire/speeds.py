"""The reference speeds: as they were read, or from vortex shedding or a Pitot tube."""

from collections.abc import Sequence

import numpy as np

from metrocal.bench.needs import Compared
from metrocal.bench.readings import Reading
from metrocal.bench.section import Section
from metrocal.errors import InputError
from metrocal.files.budget import InputOrValue
from metrocal.files.fields import Keys, PositiveValue, Size, Value
from metrocal.flow.reference import Shedding, pitot_speed, shed
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.properties import air_density, air_viscosity
from metrocal.gum.shared import Shared
from metrocal.gum.uncertain import Number, value_of
from metrocal.messages import Message, Notice
from metrocal.units.measure import Measure
from metrocal.units.quantity import Quantity
from metrocal.units.unit import ONE


class Vortex(Keys):
    diameter: InputOrValue
    u_relation: Size
    """The relative standard uncertainty of Roshko's relation."""


class Pitot(Keys):
    coefficient: InputOrValue | None = None


class TemperatureCorrection(Keys):
    wire: Value
    reference: Value
    u_air: PositiveValue
    """The standard uncertainty of a row's air temperature."""
    gain: float | None = None
    offset: Value | None = None


class SpeedSources(Keys):
    """What turns a table's two columns into speeds and voltages."""

    vortex: Vortex | None = None
    pitot: Pitot | None = None
    temperature_correction: TemperatureCorrection | None = None


def table_form(settings: SpeedSources) -> Compared:
    if settings.vortex and settings.pitot:
        raise InputError("vortex and pitot each give the reference speeds. Keep one of them.")
    role = "frequency" if settings.vortex else "dynamic pressure" if settings.pitot else "speed"
    beside = {}
    if settings.temperature_correction or role != "speed":
        beside["temperature"] = settings.temperature_correction is not None
    return Compared(direct=False, reference=("reference", role), beside=beside)


class _Air:
    """The air of the room, anywhere within the ± limits of each condition."""

    def __init__(self, section: Section, correction: TemperatureCorrection | None) -> None:
        self._conditions, self._u_air = section.conditions, correction.u_air if correction else None
        self._errors = {name: Shared() for name in ("temperature", "pressure", "humidity")}

    def _condition(self, name: str, label: str, centre: Measure | None = None) -> Measure:
        if (stated := dict(self._conditions)[name]) is None:
            raise InputError(f"the properties of the air need conditions.{name}. Add it.")
        value = stated.value if centre is None else centre.to(stated.unit)
        if stated.half_width:
            u = stated.half_width * RECTANGULAR.u
            value = self._errors[name].use(value, u, stated.unit, label, RECTANGULAR)
        return Measure(value, stated.unit)

    def at(self, reading: Reading) -> tuple[Quantity, Quantity]:
        """The density and the kinematic viscosity, at the row's own temperature where it has one."""
        label, measured = Message("Air temperature"), reading.beside.get("temperature")
        if measured and self._u_air:
            value, unit = measured
            error = self._errors["temperature"]
            temperature = Measure(error.use(value, self._u_air.as_difference(unit), unit, label), unit)
        else:
            temperature = self._condition("temperature", label, measured)
        density = air_density(
            temperature,
            self._condition("pressure", Message("Air pressure")),
            self._condition("humidity", Message("Air humidity")),
        )
        return density, air_viscosity(temperature) / density


class Speeds:
    """The reference speeds, from whatever the standard read."""

    def __init__(self, settings: SpeedSources, section: Section) -> None:
        self._section, self._vortex = section, settings.vortex
        self._air = _Air(section, settings.temperature_correction)
        self._read_unit = section.comparison.read_unit
        self.unit = section.value_unit(self._read_unit)
        self.method = "vortex" if settings.vortex else "pitot" if settings.pitot else None
        self._constant = Measure(1.0, ONE)  # the cylinder's diameter, or the tube's coefficient
        if settings.vortex:
            label = Message("Diameter of the cylinder")
            self._constant = section.input(settings.vortex.diameter, "vortex", "diameter", label=label)
        elif settings.pitot and (coefficient := settings.pitot.coefficient):
            self._constant = section.input(
                coefficient, "pitot", "coefficient", label=Message("Pitot coefficient")
            )

    def _read(self, reading: Reading) -> Number:
        return self._section.reference(reading.reference, self._read_unit, reading.use._replace(direction=None))

    def _shedding(self, reading: Reading, vortex: Vortex) -> Shedding:
        frequency = Measure(np.array([self._read(reading)]), self.unit)
        with self._section.at("vortex"):
            viscosity = self._air.at(reading)[1]
            return shed(frequency, self._constant, viscosity, vortex.u_relation, first=reading.position + 1)

    def refusals(self, reading: Reading) -> Sequence[Notice]:
        """Why the reading gives no speed, if it gives none."""
        return self._shedding(reading, self._vortex).warnings if self._vortex and reading.reference else ()

    def at(self, reading: Reading) -> Number:
        """Zero flow is exact, whatever a standard's correction is near zero."""
        if not reading.reference:
            return 0.0
        if self._vortex:
            return self._shedding(reading, self._vortex).speed.magnitude[0]
        if self.method is None:
            return self._read(reading)
        pressure = Measure(self._read(reading), self.unit)
        with self._section.at("pitot"):
            return pitot_speed(pressure, self._air.at(reading)[0], coefficient=self._constant).magnitude

    def own_uncertainty(self, reading: Reading) -> float:
        """Speed goes as the frequency, nearly, and as the root of the pressure."""
        if self.method is None or not reading.u_reference:
            return reading.u_reference
        power = 1.0 if self._vortex else 0.5
        return power * value_of(self.at(reading)) * reading.u_reference / (reading.reference or 1)

    @property
    def notes(self) -> list[Notice]:
        if self._vortex:
            text = Message(
                "The reference speeds come from the frequency at which a cylinder sheds vortices, by "
                "Roshko's relation."
            )
        else:
            text = Message("The reference speeds come from the dynamic pressure at a Pitot tube.")
        return [Notice("reference", text)] if self.method else []
