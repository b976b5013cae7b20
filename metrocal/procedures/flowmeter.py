"""A bidirectional flowmeter: its curve in both directions, and its characteristics (Giorgino et al.)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from metrocal.bench.needs import Compared, Needs
from metrocal.bench.readings import Point, Reading, grouped
from metrocal.bench.results import Characteristic, Figure, PointResult, SectionResults
from metrocal.bench.roles import NAMES
from metrocal.bench.section import Section
from metrocal.curves.curve import Curve as FittedCurve
from metrocal.errors import InputError, one_of
from metrocal.files.budget import InputOrValue
from metrocal.files.fields import Keys, PositiveValue
from metrocal.files.job import BenchJob
from metrocal.flow.flowmeter import (
    AIR_VISCOSITY,
    HAVE_A_ZERO,
    Characterisation,
    characterisation_of,
    measured_rest,
    runs_of,
)
from metrocal.gum.uncertain import Number, deviation_of, value_of
from metrocal.messages import Message, Notice
from metrocal.procedures.transducer.calibration import (
    CurveCalibration,
    corrected_signal,
    extrapolation_warning,
    fit_curve,
)
from metrocal.procedures.transducer.means import Conversion, Mean, means_of
from metrocal.procedures.transducer.settings import CurveSettings
from metrocal.units.measure import Measure, measure
from metrocal.units.printing import show
from metrocal.units.reading import read_unit
from metrocal.units.unit import KELVIN, Unit, convert, scale

_SAME_FLOW = 0.03  # by how much the two directions of one flow may differ
_BEYOND_THE_RANGE = Notice(
    "beyond-range", Message("Some flows are beyond the item's range, and the accuracy does not cover them.")
)


class Curve(CurveSettings):
    model: str = "thermal-flow"


class Duct(Keys):
    diameter: InputOrValue
    length: InputOrValue | None = None


class Flowmeter(Keys):
    sensitivity_at: PositiveValue | None = None
    """The mean sensitivity is taken between minus and plus this flow: 1 L/min unless given."""
    viscosity: PositiveValue | None = None
    """Kinematic, for the Reynolds number: 1.5e-5 m²/s unless given."""


class Settings(Keys):
    curve: Curve = Field(default_factory=Curve)
    flowmeter: Flowmeter = Field(default_factory=Flowmeter)
    duct: Duct | None = None
    ducts: dict[str, Duct] = {}
    """The duct of each configuration that has its own."""


class Job(Settings, BenchJob):
    pass


def needs(settings: Settings) -> Needs:
    names = {"flow": (*NAMES["flow"], *NAMES["reference"])}
    return Needs(
        Compared(direct=False, reference=("flow",), groups="configuration", single_readings=True, names=names)
    )


def _conversion(section: Section) -> Conversion:
    is_signed = section.standards_are_signed

    def reference(reading: Reading) -> Number:
        """A standard that was calibrated one way measures the size of the flow, however the meter is turned."""
        if not reading.reference:
            return 0.0
        sign = 1.0 if is_signed else math.copysign(1.0, reading.reference)
        return sign * section.reference(sign * reading.reference, section.comparison.read_unit, reading.use)

    return Conversion(reference, corrected_signal(section))


def _calibration(settings: Curve, section: Section, points: Sequence[Point]) -> CurveCalibration:
    readings, conversion, comparison = (
        [point.readings for point in points],
        _conversion(section),
        section.comparison,
    )
    if settings.model in HAVE_A_ZERO and not settings.zero:
        means = means_of(readings, conversion, pooling=False)
        runs = {
            mean.value: mean.signal + mean.deviations
            for mean in means
            if len(mean.readings) > 1 or not mean.value
        }
        if (rest := measured_rest(runs, comparison.unit)) is not None:
            settings = settings.model_copy(update={"zero": Measure(rest.nominal_value, comparison.unit)})
    return fit_curve(section, settings, readings, conversion, section.value_unit(comparison.read_unit))


def _mirrored(means: Sequence[Mean]) -> dict[Mean, float]:
    """Each mean's flow, made the same in size as its partner's.

    The two directions pair up by the flows that were set, which a standard's corrections would part.
    """
    as_set, found = {mean: mean.as_read.reference for mean in means}, {}
    for mean, flow in as_set.items():
        partner = min(as_set, key=lambda other: abs(as_set[other] + flow))
        is_paired = math.isclose(as_set[partner], -flow, rel_tol=_SAME_FLOW)
        size = (abs(mean.value) + abs(partner.value)) / 2 if is_paired else abs(mean.value)
        found[mean] = math.copysign(size, mean.value)
    return found


@dataclass(frozen=True)
class _Configuration:
    """One configuration's curve and results, from which its characteristics take their uncertainty."""

    calibration: CurveCalibration
    results: Mapping[Mean, PointResult]
    flows: Mapping[Mean, float]

    def nearest(self, flow: float) -> Mean:
        return min(self.results, key=lambda mean: abs(self.flows[mean] - flow))

    def as_a_flow(self, number: Number) -> Figure:
        """A flow is known no better than the reference there."""
        value, calibration = value_of(number), self.calibration
        mean = self.nearest(value)
        of_the_job = calibration.section.effects("result", value, calibration.curve.y_unit)
        return Figure(value, number + deviation_of(mean.reference) + of_the_job, self.results[mean])

    def sensitivity(self, number: Number, near: float) -> Figure:
        """The slope from one flow to its reverse, with the job's uncertainties of the two signals and flows."""
        value, calibration, section = value_of(number), self.calibration, self.calibration.section
        x_unit, y_unit = calibration.curve.x_unit, calibration.curve.y_unit
        for sign in (1, -1):
            mean = self.nearest(sign * near)
            of_the_signal = section.effects("indication", mean.signal, x_unit)
            of_the_signal += deviation_of(section.indicated(mean.as_read.indication, x_unit))
            rises = math.copysign(1.0, mean.signal - self.nearest(-sign * near).signal)
            number += (rises * of_the_signal - sign * value * section.effects("result", mean.value, y_unit)) / (
                2 * near
            )
        return Figure(value, number)

    def errors(self, reach: float) -> Iterator[Figure]:
        """The largest error of a single reading at each flow up to `reach`, in per cent of that."""
        calibration = self.calibration
        for mean in (mean for mean, flow in self.flows.items() if abs(flow) <= reach * (1 + _SAME_FLOW)):
            errors = calibration.curve.value(mean.signals) - mean.true
            worst = int(np.argmax(np.abs(errors)))
            shown = calibration.value(
                float(mean.signals[worst]), mean.readings[worst].indication, with_misfit=False
            )
            point = self.results.get(mean) or self.results[self.nearest(mean.value)]
            yield Figure(
                100 * abs(float(errors[worst])) / reach, shown - calibration.true(mean), point, 100 / reach
            )


def _characteristics(
    found: Characterisation, own: _Configuration, near: float, group: str | None
) -> list[Characteristic]:
    results = []
    for kind, quantity in found.characteristics.items():
        number, unit = measure(quantity)
        each = Characteristic(kind, unit, Figure(value_of(number), number), group=group)
        if kind in ("measuring_range", "discrimination_threshold"):
            each = replace(each, figure=own.as_a_flow(number))
        elif kind == "sensitivity":
            each = replace(each, figure=own.sensitivity(number, near))
        elif kind == "asymmetry":
            each = replace(each, interval=(found.asymmetry.low.magnitude, found.asymmetry.high.magnitude))
        elif kind == "accuracy":
            whole = measure(found.characteristics["measuring_range"])
            if ends := own.calibration.section.item.ends(whole.unit):
                whole = Measure(max(map(abs, ends)), whole.unit)
            errors = tuple(own.errors(whole.magnitude))
            if not errors:
                raise InputError(
                    "no flow lies within the item's range. Correct item.range, or the flows' unit."
                )
            if len(errors) < len(own.flows) and ends:
                own.calibration.section.ledger.warn(_BEYOND_THE_RANGE, own.calibration.section.part)
            largest = max(errors, key=lambda figure: figure.value)
            each = replace(
                each, figure=largest, measured=errors, share_of="full_scale", whole=whole, by_own_curve=True
            )
        results.append(each)
    return results


def _duct(settings: Settings, section: Section, group: str | None) -> tuple[Measure | None, Measure | None]:
    place = ("ducts", group) if group is not None and group in settings.ducts else ("duct",)
    if (duct := settings.ducts[group or ""] if len(place) > 1 else settings.duct) is None:
        return None, None
    length = None if duct.length is None else section.input(duct.length, *place, "length")
    return section.input(duct.diameter, *place, "diameter"), length


def _as_volume(section: Section, unit: Unit) -> Measure | None:
    """One unit of a flow at reference conditions, in the room, as far as the job describes that."""
    if not unit.is_at_reference_conditions:
        return None
    room, litres = section.conditions, scale(unit, read_unit("slpm"))
    if room.temperature and (own := room.reference_temperature):
        litres *= convert(room.temperature.value, room.temperature.unit, KELVIN) / convert(
            own.value, own.unit, KELVIN
        )
    if room.pressure and (own := room.reference_pressure):
        litres *= convert(own.value, own.unit, room.pressure.unit) / room.pressure.value
    return Measure(litres, read_unit("L/min"))


def _configuration(settings: Settings, section: Section, points: Sequence[Point]) -> SectionResults:
    group, calibration = points[0].group, _calibration(settings.curve, section, points)
    fitted, flows = calibration.curve, _mirrored(calibration.inside)
    near = settings.flowmeter.sensitivity_at or measure(
        "1 slpm" if fitted.y_unit.is_at_reference_conditions else "1 L/min"
    )
    diameter, length = _duct(settings, section, group)
    with section.at("readings"):
        runs = runs_of(
            np.concatenate([np.full(len(mean.readings), flow) for mean, flow in flows.items()]),
            np.concatenate([mean.signal + mean.deviations for mean in flows]),
            fitted.y_unit,
        )
        found = characterisation_of(
            FittedCurve(fitted),
            runs,
            sensitivity_at=near,
            viscosity=(diameter and settings.flowmeter.viscosity) or AIR_VISCOSITY,
            diameter=diameter,
            length=length,
            as_volume=_as_volume(section, fitted.y_unit),
            true={flow: mean.reference for mean, flow in flows.items()},
        )
    intervals = dict(zip(found.flows.magnitude.tolist(), found.intervals.magnitude.tolist(), strict=True))
    results, fitted_results = [], {}
    for result, mean in calibration.results().items():
        interval = intervals.get(flows[mean]) if mean in flows else None
        results.append(replace(result, group=group, signal_interval=interval, is_signless=True))
        if mean in flows:
            fitted_results[mean] = results[-1]
    own = _Configuration(calibration, fitted_results, flows)
    notes = []
    if (is_significant := found.asymmetry.significant) is not None:
        more = Message("The asymmetry is more than noise alone would give.")
        text = more if is_significant else Message("The asymmetry is no more than noise alone would give.")
        notes.append(Notice("asymmetry", text))
    curve = replace(calibration.fitted(group or "calibration", results, notes), warnings=found.warnings)
    text = Message("The mean sensitivity is that from −{flow:n} to +{flow:n}.", flow=show(*near))
    return SectionResults(
        tuple(results),
        tuple(_characteristics(found, own, abs(near.to(fitted.y_unit)), group)),
        (curve,),
        notes=(*calibration.notes, Notice("sensitivity", text)),
        warnings=(*calibration.warnings, *extrapolation_warning(results)),
        untested=calibration.untested,
    )


def run(settings: Settings, section: Section) -> SectionResults:
    configurations = grouped(section.comparison.points, lambda point: point.group)
    with section.at("ducts"):
        for name in settings.ducts:
            one_of("configuration", name, filter(None, configurations))
    parts = [_configuration(settings, section, points) for points in configurations.values()]
    return SectionResults(
        tuple(point for part in parts for point in part.points),
        tuple(each for part in parts for each in part.characteristics),
        tuple(curve for part in parts for curve in part.curves),
        notes=tuple(note for part in parts for note in part.notes),
        warnings=tuple(warning for part in parts for warning in part.warnings),
        untested=tuple(what for part in parts for what in part.untested),
        by_own_curve=True,
    )
