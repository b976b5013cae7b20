"""The curve that a sensor is meant to have: a line over its range, or the reference function of its type."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from metrocal.bench.air import uncertain_input
from metrocal.bench.section import Section
from metrocal.curves.models import callendar, thermocouple
from metrocal.curves.models.thermometer import Thermometer
from metrocal.curves.sensors import PLATINUM, given_curve, letter_of, ohms_of
from metrocal.errors import InputError, quoted
from metrocal.files.estimates import Estimate
from metrocal.files.fields import Keys, Text, Value
from metrocal.gum.operations import Operation
from metrocal.gum.properties import within
from metrocal.gum.tracing import apply
from metrocal.gum.uncertain import Number, value_of
from metrocal.messages import Message
from metrocal.physics.thermocouples import range_of, reference_emf
from metrocal.units.kinds import stated_value
from metrocal.units.printing import show
from metrocal.units.reading import read_unit
from metrocal.units.unit import CELSIUS, Unit, convert, is_temperature, scale


class NominalSettings(Keys):
    output: Annotated[list[Value], Field(min_length=2, max_length=2)] | None = None
    """The signal at the two ends of the item's range."""
    sensor: Text | None = None
    """A name such as "Pt100", "Pt1000" or "type K"."""
    junction: Estimate | None = None
    """The temperature of a thermocouple's cold junction."""

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if (self.output is None) == (self.sensor is None):
            raise InputError("give either output, for a linear sensor, or sensor.")
        if self.sensor and not (letter_of(self.sensor) or ohms_of(self.sensor)):
            raise InputError(
                f'{quoted(self.sensor)} is not a known sensor. Write "Pt100", or "type K" and the like.'
            )
        if bool(self.sensor and letter_of(self.sensor)) != (self.junction is not None):
            raise InputError(
                'a thermocouple, and only that, has a junction. Give its temperature, as in "0 ± 0.02 °C"; '
                "for a "
                "meter that compensates it, give 0 °C with the uncertainty of that."
            )
        return self


@dataclass(frozen=True)
class Nominal:
    """`signal_at` gives the signal at a value, and the signal per value there.

    `junction` is added to each signal. `model` and `options` are the usual ones for the sensor's own curve.
    """

    sensor: str
    to_value: Callable[[Number], Number]
    signal_at: Callable[[float], tuple[float, float]]
    fact: Message
    model: str = "line"
    options: dict[str, str] = field(default_factory=dict)
    junction: Number = 0.0


def _line(output: list[Value], section: Section, unit: Unit) -> Nominal:
    if (ends := section.item.ends(unit)) is None:
        raise InputError(f"output is the signal at the ends of the item's range. State that range, in {unit}.")
    low, high = (stated_value(end, section.comparison.unit) for end in output)
    if low == high:
        raise InputError("output has one value twice. Give the signal at each end of the range.")
    slope = (high - low) / (ends[1] - ends[0])
    fact = Message(
        "The nominal output is a line, from {low:n} to {high:n} over the range.",
        low=show(*output[0]),
        high=show(*output[1]),
    )
    return Nominal(
        "linear",
        lambda signal: ends[0] + (signal - low) / slope,
        lambda value: (low + (value - ends[0]) * slope, slope),
        fact,
    )


def _junction(settings: NominalSettings, letter: str, section: Section) -> Number:
    """Its temperature in °C."""
    if settings.junction is None:
        raise TypeError("a thermocouple has a junction")
    stated = uncertain_input(section, settings.junction, Message("Cold junction"), "nominal", "junction")
    temperature: Number = within(stated, "junction", "°C", max(range_of(letter)[0] - 1, -200), 150)
    return temperature


def _emf(letter: str, t: Number) -> Number:
    emf = Operation(lambda t: reference_emf(letter, t)[0][()], lambda emf, t: (reference_emf(letter, t)[1],))
    found: Number = apply(emf, t)
    return found


def _thermometer(settings: NominalSettings, name: str, section: Section, unit: Unit) -> Nominal:
    curve, signal_unit = given_curve(name), section.comparison.unit
    if not (is_temperature(unit) and signal_unit.matches(curve.x_unit)) or not isinstance(
        form := curve.form, Thermometer
    ):
        raise InputError(
            f"this sensor gives {curve.x_unit} for a temperature, and the readings are {signal_unit} for "
            f"{unit}."
        )

    def to_value(signal: Number) -> Number:
        value: Number = convert(curve.predict(convert(signal, signal_unit, curve.x_unit), True), CELSIUS, unit)
        return value

    def signal_at(value: float) -> tuple[float, float]:
        t = np.array([convert(value, unit, CELSIUS)])
        form.refuse_outside(t)
        signal, slope, _ = form.signal(t, curve.c)
        factor = scale(curve.x_unit, signal_unit)
        return float(signal[0]) * factor, float(slope[0]) * factor * scale(unit, CELSIUS)

    if (letter := letter_of(name)) is None:
        fact = Message(
            "The nominal curve is that of IEC 60751, with {ohms:n} at 0 °C.",
            ohms=show(curve.c[0], curve.x_unit),
        )
        return Nominal(PLATINUM, to_value, signal_at, fact, callendar.MODEL)
    cold = _junction(settings, letter, section)
    fact = Message(
        "The nominal curve is that of type {letter} (IEC 60584-1). The cold junction was at {cold:n}, and the "
        "signals are referred to 0 °C.",
        letter=letter,
        cold=show(value_of(cold), CELSIUS),
    )
    junction = _emf(letter, cold) * scale(read_unit("mV"), signal_unit)  # voltages add, and temperatures do not
    return Nominal(f"type {letter}", to_value, signal_at, fact, thermocouple.MODEL, {"type": letter}, junction)


def nominal_curve(settings: NominalSettings, section: Section, unit: Unit) -> Nominal:
    """`unit` is that of the reference values."""
    with section.at("nominal"):
        if settings.output:
            return _line(settings.output, section, unit)
        return _thermometer(settings, settings.sensor or "", section, unit)
