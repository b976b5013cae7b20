"""A hot wire against reference speeds that were read, or come from vortex shedding or a Pitot tube
(Ardekani et al.).
"""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from metrocal.bench.forms import Compared, Needs
from metrocal.bench.readings import Reading
from metrocal.bench.results import Results
from metrocal.bench.section import Section
from metrocal.errors import InputError
from metrocal.files.budget import InputOrValue
from metrocal.files.fields import Keys, PositiveValue, Size, Value
from metrocal.files.job import BenchJob
from metrocal.flow.overheat import correct_for_temperature
from metrocal.flow.reference import SPEED, Shedding, pitot_speed, shed
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.properties import air_density, air_viscosity
from metrocal.gum.shared import Shared
from metrocal.gum.uncertain import Number, value_of
from metrocal.gum.variables import Input
from metrocal.messages import Message, Notice
from metrocal.procedures.transducer.calibration import corrected_signal, extrapolation_warning, fit_curve
from metrocal.procedures.transducer.means import Conversion
from metrocal.procedures.transducer.settings import CurveSettings
from metrocal.units.measure import Measure, measure
from metrocal.units.printing import show
from metrocal.units.quantity import Quantity
from metrocal.units.unit import ONE, Unit


class Curve(CurveSettings):
    model: str = "hotwire"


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


class Settings(Keys):
    curve: Curve = Field(default_factory=Curve)
    vortex: Vortex | None = None
    pitot: Pitot | None = None
    temperature_correction: TemperatureCorrection | None = None


class Job(Settings, BenchJob):
    pass


def needs(settings: Settings) -> Needs:
    if settings.vortex and settings.pitot:
        raise InputError("vortex and pitot each give the reference speeds. Keep one of them.")
    role = "frequency" if settings.vortex else "dynamic pressure" if settings.pitot else "speed"
    beside = {}
    if settings.temperature_correction or role != "speed":
        beside["temperature"] = settings.temperature_correction is not None
    return Needs(Compared(direct=False, reference=("reference", role), beside=beside))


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


class _Speeds:
    """The reference speeds, from whatever the standard read."""

    def __init__(self, settings: Settings, section: Section) -> None:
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


class _Correction:
    """Takes the amplified voltages to one air temperature. The amplifier is stated here or with the curve."""

    def __init__(self, settings: TemperatureCorrection, curve: Curve, unit: Unit) -> None:
        gains = {part.gain for part in (settings, curve) if part.gain is not None}
        offsets = {part.offset.as_difference(unit) for part in (settings, curve) if part.offset}
        if len(gains) > 1 or len(offsets) > 1:
            raise InputError("its gain or offset differs from the curve's. State the amplifier once.")
        self.settings, self.unit, self.gain, self.offset = (
            settings,
            unit,
            min(gains, default=1.0),
            min(offsets, default=0.0),
        )
        if not self.gain:
            raise InputError("gain: it is zero. Give the amplifier's gain, or leave it out.")

    def __call__(self, voltage: float, air: Measure) -> Number:
        bridge = Measure(voltage / self.gain + self.offset, self.unit)
        corrected = correct_for_temperature(
            bridge, air=air, wire=self.settings.wire, reference=self.settings.reference
        )
        return (measure(corrected).magnitude - self.offset) * self.gain

    def uncertainty(self, voltage: float) -> Number:
        value, unit = self.settings.reference
        air = Input(
            value,
            self.settings.u_air.as_difference(unit),
            unit,
            label=Message("Correction for the air temperature"),
        )
        return self(voltage, Measure(air, unit)) - voltage


def _usable(section: Section, speeds: _Speeds) -> tuple[list[list[Reading]], list[Notice]]:
    """The readings of each point that give a speed, and why the others do not."""
    points, warnings = [], []
    for point in section.comparison.points:
        rows = {reading.row: reading for reading in point.readings}
        refusals = {row: speeds.refusals(reading) for row, reading in rows.items()}
        warnings += [notice for notices in refusals.values() for notice in notices]
        if kept := [reading for reading in point.readings if not refusals[reading.row]]:
            points.append(kept)
    return points, warnings


def run(settings: Settings, section: Section) -> Results:
    unit, speeds, shown = section.comparison.unit, _Speeds(settings, section), corrected_signal(section)
    correction, notes, curve = None, [], settings.curve
    if own := settings.temperature_correction:
        with section.at("temperature_correction"):
            correction = _Correction(own, curve, unit)
        if curve.model == "king":  # the law is that of the bridge's voltage too
            amplifier = {"gain": own.gain, "offset": own.offset}
            curve = curve.model_copy(
                update={key: value for key, value in amplifier.items() if value is not None}
            )
        text = Message(
            "The voltages are corrected to an air temperature of {temperature:n}.",
            temperature=show(*own.reference),
        )
        notes.append(Notice("temperature", text))

    def signal(reading: Reading) -> float:
        if correction is None:
            return shown(reading)
        with section.at("temperature_correction"):
            return value_of(correction(shown(reading), reading.beside["temperature"]))

    points, left_out = _usable(section, speeds)
    calibration = fit_curve(
        section,
        curve,
        points,
        Conversion(speeds.at, signal, speeds.own_uncertainty),
        SPEED if speeds.method else speeds.unit,
        correction.uncertainty if correction else lambda signal: 0.0,
    )
    results = list(calibration.results())
    notes += [*speeds.notes, *calibration.notes]
    if still := [signal(reading) for readings in points for reading in readings if not reading.reference]:
        text = Message(
            "The voltage at zero flow was {voltage:n}.", voltage=show(float(np.mean(still)), unit, 5)
        )
        notes.append(Notice("zero-flow", text))
    return Results(
        tuple(results),
        curves=(calibration.fitted("calibration", results),),
        notes=tuple(notes),
        warnings=(*left_out, *calibration.warnings, *extrapolation_warning(results)),
        untested=calibration.untested,
        by_own_curve=True,
    )
