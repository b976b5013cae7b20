"""A hot wire against reference speeds that were read, or come from vortex shedding or a Pitot tube
(Ardekani et al.).
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

from metrocal.errors import InputError
from metrocal.files.budget import InputEntry
from metrocal.files.fields import PositiveValue, Section, Size, Value
from metrocal.files.job import BenchJob
from metrocal.flow.air import air_density, air_viscosity, correct_for_temperature
from metrocal.flow.reference import SPEED, pitot_speed, shed
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.variables import Input
from metrocal.messages import Message, Notice
from metrocal.procedures.bench import Bench, Outcome
from metrocal.procedures.columns import Columns
from metrocal.procedures.curve_calibration import CurveCalibration, CurveSettings
from metrocal.procedures.series import STATISTIC_ROLES, Observation, read_observations, signal_series
from metrocal.procedures.standards import Standards
from metrocal.units.measure import Measure, measure, nominal
from metrocal.units.printing import show
from metrocal.units.unit import ONE, Unit


class Curve(CurveSettings):
    model: str = "hotwire"


class Vortex(Section):
    diameter: InputEntry
    u_relation: Size
    """The relative standard uncertainty of Roshko's relation."""


class Pitot(Section):
    coefficient: InputEntry | None = None


class TemperatureCorrection(Section):
    wire: Value
    reference: Value
    u_air: PositiveValue
    """The standard uncertainty of a row's air temperature."""
    gain: float | None = None
    offset: Value | None = None


class Job(BenchJob):
    curve: Curve = Field(default_factory=Curve)
    vortex: Vortex | None = None
    pitot: Pitot | None = None
    temperature_correction: TemperatureCorrection | None = None


def _ambient(job: Job, name: str, label: str, centre: Measure | None = None) -> Measure:
    """An ambient condition, anywhere within its ± limits. `centre` is a row's own reading of it."""
    if (stated := getattr(job.conditions, name)) is None:
        raise InputError(f"the properties of the air need conditions.{name}. Add it.")
    value = stated.value if centre is None else centre.to(stated.unit)
    spread = stated.half_width and Input(
        value, stated.half_width * RECTANGULAR.u, stated.unit, label=label, shape=RECTANGULAR
    )
    return Measure(spread or value, stated.unit)


def _air(job: Job, temperature: Measure | None) -> tuple[Any, Any]:
    """The density and the kinematic viscosity."""
    air = _ambient(job, "temperature", Message("Air temperature"), temperature)
    density = air_density(
        air,
        _ambient(job, "pressure", Message("Air pressure")),
        _ambient(job, "humidity", Message("Air humidity")),
    )
    return density, air_viscosity(air) / density


def _labelled(entry: InputEntry, label: str) -> Any:
    return entry.model_copy(update={"label": entry.label or label}).build()


def _speed(
    job: Job, reading: Measure, temperature: Measure | None, place: int
) -> tuple[Any, tuple[Notice, ...]]:
    """The speed in m/s from what the standard read, or None with the reason."""
    density, viscosity = _air(job, temperature)
    if job.vortex is None:
        coefficient = job.pitot and job.pitot.coefficient
        factor = _labelled(coefficient, Message("Pitot coefficient")) if coefficient else 1
        return pitot_speed(reading, density, coefficient=factor).magnitude, ()
    diameter = _labelled(job.vortex.diameter, Message("Diameter of the cylinder"))
    shedding = shed(
        Measure(np.array([reading.magnitude]), reading.unit),
        diameter,
        viscosity,
        job.vortex.u_relation,
        first=place,
    )
    return (shedding.speed.magnitude[0] if shedding.kept[0] else None), shedding.warnings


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

    def __call__(self, voltage: float, air: Measure) -> Any:
        bridge = Measure(voltage / self.gain + self.offset, self.unit)
        corrected = correct_for_temperature(
            bridge, air=air, wire=self.settings.wire, reference=self.settings.reference
        )
        return (measure(corrected).magnitude - self.offset) * self.gain

    def uncertainty(self, voltage: float) -> Any:
        value, unit = self.settings.reference
        air = Input(
            value,
            self.settings.u_air.as_difference(unit),
            unit,
            label=Message("Correction for the air temperature"),
        )
        return self(voltage, Measure(air, unit)) - voltage


def run(job: Job, bench: Bench, standards: Standards) -> Outcome:
    roles = (
        "speed",
        "frequency",
        "dynamic pressure",
        "temperature",
        "reference",
        "indication",
        "cycle",
        "standard",
        *STATISTIC_ROLES,
    )
    columns = Columns(bench, job.readings, ("readings",), roles)
    if job.vortex and job.pitot:
        raise InputError(
            bench.document.fault(("pitot",), "vortex gives the reference speeds too. Keep one of them.")
        )
    method = "vortex" if job.vortex else "pitot" if job.pitot else None
    role = {"vortex": "frequency", "pitot": "dynamic pressure", None: "speed"}[method]
    fixed = found if (found := columns.find("reference")) is not None else columns.need(role)
    read = columns.own_unit(fixed, role)
    own_air = (
        columns.need("temperature")
        if job.temperature_correction
        else columns.find("temperature")
        if method
        else None
    )
    air_unit = ONE if own_air is None else columns.own_unit(own_air, "temperature")
    airs = (
        [None] * len(columns.rows)
        if own_air is None
        else [Measure(t, air_unit) for t in columns.numbers(own_air, "temperature", air_unit).tolist()]
    )
    series, unit = signal_series(columns)
    observations = read_observations(columns, columns.numbers(fixed, role, read), series, (read, unit))
    columns.finish()
    standards.refuse_uncertain_signals((o.u_reference for o in observations), read)
    correction = None
    if settings := job.temperature_correction:
        with bench.at("temperature_correction"):
            correction = _Correction(settings, job.curve, unit)
            observations = [
                replace(o, indication=float(correction(o.indication, airs[o.index] or settings.reference)))
                for o in observations
            ]
        bench.note(
            "temperature",
            Message(
                "The voltages are corrected to an air temperature of {temperature:n}.",
                temperature=show(*settings.reference),
            ),
        )

    def reference(o: Observation) -> Any:
        """Zero flow is exact, whatever a standard's correction is near zero."""
        return standards.reference(o.reference, read, None, o.standard) if o.reference else 0.0

    speed_of: Callable[[Observation], Any] = reference
    speed_unit = standards.unit(read)
    if method:
        speeds: dict[int, Any] = {}
        for o in {o.index: o for o in observations}.values():
            with bench.at(method):
                speeds[o.index], left_out = (
                    _speed(job, Measure(reference(o), speed_unit), airs[o.index], o.index + 1)
                    if o.reference
                    else (0.0, ())
                )
            bench.warn(*left_out)
        # Speed goes as the frequency, nearly, and as the root of the pressure.
        power = 1.0 if job.vortex else 0.5
        observations = [
            replace(
                o,
                reference=(speed := nominal(speeds[o.index])),
                u_reference=power * speed * o.u_reference / (o.reference or 1),
            )
            for o in observations
            if speeds[o.index] is not None
        ]
        speed_of, speed_unit = (lambda o: speeds[o.index]), SPEED
        vortex = Message(
            "The reference speeds come from the frequency at which a cylinder sheds vortices, by "
            "Roshko's relation."
        )
        bench.note(
            "reference",
            vortex
            if job.vortex
            else Message("The reference speeds come from the dynamic pressure at a Pitot tube."),
        )
    effect = correction.uncertainty if correction else None
    calibration = CurveCalibration(bench, job.curve, observations, speed_of, (speed_unit, unit), effect)
    curve, points = calibration.results("calibration")
    if still := [o.indication for o in observations if not o.reference]:
        bench.note(
            "zero-flow",
            Message("The voltage at zero flow was {voltage:n}.", voltage=show(float(np.mean(still)), unit, 5)),
        )
    return Outcome(points, [curve])
