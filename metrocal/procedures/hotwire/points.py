"""A hot wire's readings as points of voltage and speed."""

from collections.abc import Callable
from dataclasses import dataclass

from metrocal.bench.readings import Reading
from metrocal.bench.section import Section
from metrocal.errors import InputError
from metrocal.flow.overheat import correct_for_temperature
from metrocal.flow.reference import SPEED
from metrocal.gum.uncertain import Number, value_of
from metrocal.gum.variables import Input
from metrocal.messages import Message, Notice
from metrocal.procedures.hotwire.speeds import Speeds, SpeedSources, TemperatureCorrection
from metrocal.procedures.transducer.calibration import corrected_signal
from metrocal.procedures.transducer.means import Conversion
from metrocal.procedures.transducer.settings import CurveSettings
from metrocal.units.measure import Measure, measure
from metrocal.units.printing import show
from metrocal.units.unit import Unit


class _Correction:
    """Takes the amplified voltages to one air temperature. The amplifier is stated here or with the curve."""

    def __init__(self, settings: TemperatureCorrection, curve: CurveSettings, unit: Unit) -> None:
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


def _usable(section: Section, speeds: Speeds) -> tuple[list[list[Reading]], list[Notice]]:
    """The readings of each point that give a speed, and why the others do not."""
    points, warnings = [], []
    for point in section.comparison.points:
        rows = {reading.row: reading for reading in point.readings}
        refusals = {row: speeds.refusals(reading) for row, reading in rows.items()}
        warnings += [notice for notices in refusals.values() for notice in notices]
        if kept := [reading for reading in point.readings if not refusals[reading.row]]:
            points.append(kept)
    return points, warnings


@dataclass(frozen=True)
class Readied:
    """`unit` is that of the speeds. `signal_effect` is zero, with the uncertainty of correcting a voltage."""

    points: list[list[Reading]]
    conversion: Conversion
    unit: Unit
    signal_effect: Callable[[float], Number]
    notes: list[Notice]
    warnings: list[Notice]


def readied(settings: SpeedSources, curve: CurveSettings, section: Section) -> Readied:
    unit, speeds, shown = section.comparison.unit, Speeds(settings, section), corrected_signal(section)
    correction, notes = None, []
    if own := settings.temperature_correction:
        with section.at("temperature_correction"):
            correction = _Correction(own, curve, unit)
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
    return Readied(
        points,
        Conversion(speeds.at, signal, speeds.own_uncertainty),
        SPEED if speeds.method else speeds.unit,
        correction.uncertainty if correction else lambda signal: 0.0,
        [*notes, *speeds.notes],
        left_out,
    )
