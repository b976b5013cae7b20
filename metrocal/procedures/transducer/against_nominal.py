"""A sensor's errors against its nominal curve, on which its class is judged, with its own curve beside them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from metrocal.bench.readings import Point, Reading, grouped
from metrocal.bench.results import Beside, FittedCurve, PointResult, SectionResults
from metrocal.bench.section import Effect, Section
from metrocal.errors import FitError, InputError, quoted
from metrocal.gum.uncertain import deviation_of, value_of
from metrocal.messages import Message, Notice
from metrocal.procedures.indication.comparing import compared_results
from metrocal.procedures.indication.display import Display
from metrocal.procedures.indication.errors import Errors
from metrocal.procedures.indication.pressure import Pressure, head_of
from metrocal.procedures.transducer.calibration import CurveCalibration, fit_curve
from metrocal.procedures.transducer.means import Conversion, Mean
from metrocal.procedures.transducer.nominal import Nominal, NominalSettings, nominal_curve
from metrocal.procedures.transducer.settings import CurveSettings
from metrocal.record import Heading, Remark
from metrocal.units.measure import Measure
from metrocal.units.reading import read_unit
from metrocal.units.unit import PERCENT, Unit, scale

_HEADINGS = {
    "value": Heading.of(Message("By the nominal curve")),
    "error": Heading.of(
        Message("Error"),
        Message("The error is the value that the nominal curve gives, less the reference value."),
    ),
}
_OF_THE_SPAN = Heading.of(
    Message("Error, of the span"), Message("The span is the width of the item's range."), with_U=True
)
_OF_THE_SIGNAL = Heading.of(
    Message("Deviation of the signal"),
    Message("The deviation of the signal is from the nominal curve, at the reference value."),
    with_U=True,
)


def _with_signal(result: PointResult, nominal: Nominal, display: Display) -> PointResult:
    """Its signal is the one that gives its value, so that both directions weigh alike in it too."""
    signal_unit, error = display.signal_unit, result.error or 0.0
    with display.section.at("nominal"):
        expected, slope = nominal.signal_at(result.reference or 0.0)
        signal, _ = nominal.signal_at(result.value)
    shown = read_unit("µV") if nominal.options else signal_unit
    factor = scale(signal_unit, shown)
    beside = {"signal_error": Beside((signal - expected) * factor, shown, slope * factor)}
    if span := display.section.item.span(display.unit):
        beside["percent_of_span"] = Beside(100 * error / span, PERCENT, 100 / span)
    return replace(result, signal=Measure(signal, signal_unit), sensitivity=slope, beside=beside)


@dataclass(frozen=True)
class _Compared:
    """What the comparison with the nominal curve found of each reading: its point's result, and its signal."""

    results: dict[Reading, PointResult] = field(default_factory=dict)
    signals: dict[Reading, float] = field(default_factory=dict)

    def by_own_curve(
        self, calibration: CurveCalibration, result: PointResult, mean: Mean | None
    ) -> PointResult:
        """Another curve takes nothing from a point's hysteresis or its other terms, and adds its own."""
        if mean is None:
            return result
        own = deviation_of(calibration.by_the_curve(mean.signal))
        return replace(result, number=own + self.results[mean.readings[0]].number)


def _own_curve(
    points: Sequence[Point], settings: CurveSettings, nominal: Nominal, display: Display, compared: _Compared
) -> CurveCalibration:
    """The points weigh alike, unless the job says otherwise or there is none to spare for the scatter."""
    conversion = Conversion(reference=display.reference, signal=compared.signals.__getitem__)
    stated = settings.model_fields_set
    usual: dict[str, object] = {"model": nominal.model} if "model" not in stated else {}
    if usual or settings.model == nominal.model:
        usual |= {key: value for key, value in nominal.options.items() if key not in stated}

    def fitted(weights: str) -> CurveCalibration:
        own = settings.model_copy(update=usual | {"weights": weights})
        readings = [point.readings for point in points]
        return fit_curve(display.section, own, readings, conversion, display.unit)

    if "weights" in stated:
        return fitted(settings.weights)
    try:
        return fitted("equal")
    except InputError:
        return fitted("stated")


def _own_curves(
    settings: CurveSettings, nominal: Nominal, display: Display, compared: _Compared
) -> Iterator[FittedCurve]:
    """One for each channel, as it was left. Where none is asked for and none can be fitted, there is none."""
    section, points = display.section, display.section.comparison.points
    if settings.at or settings.extrapolate:
        raise section.site.at("curve").error(
            "beside [nominal], the results are those measured. Remove at and extrapolate."
        )
    is_adjusted = any(point.stage == "after" for point in points)
    as_left = [point for point in points if point.stage == "after" or not is_adjusted]
    for group, own in grouped(as_left, lambda point: point.group).items():
        try:
            calibration = _own_curve(own, settings, nominal, display, compared)
        except (InputError, FitError):
            if settings.model_fields_set:
                raise
            continue
        results = [
            replace(compared.by_own_curve(calibration, result, mean), group=group)
            for result, mean in calibration.results().items()
        ]
        notes = [note for note in calibration.notes if note.code != "lack-of-fit"]
        if calibration.outside:
            notes.append(
                Notice("points-excluded", Message("The curve is fitted to a part of the points only."))
            )
        found = calibration.fitted(": ".join(filter(None, [group, "own curve"])), results, notes)
        # The largest error by the curve is printed, which says more than that one point lies further out.
        yield replace(found, warnings=tuple(each for each in found.warnings if each.code != "outlier"))


def _of_the_span(effect: Effect, section: Section, unit: Unit) -> Effect:
    """A share of the span of the output is that share of the span of the values."""
    size = effect.error.stated.size
    if effect.of != "indication" or size is None or not size.bases & {"span", "full_scale"}:
        return effect
    has_a_rival = any(meter.scale.range for meter in section.reading("indication"))
    if has_a_rival or size.bases != {"span"} or section.item.span(unit) is None:
        raise effect.site.error(
            f"{quoted(size.text)} can be a share of the item's range, of its output or of the meter's range. "
            "For "
            f'the first, write of = "result"; for the others, give it in {section.comparison.unit}.'
        )
    return replace(effect, of="result")


def against_nominal(
    given: NominalSettings, curve: CurveSettings, pressure: Pressure | None, section: Section
) -> SectionResults:
    unit = section.value_unit(section.comparison.read_unit)
    nominal = nominal_curve(given, section, unit)
    if given.output:
        effects = tuple(_of_the_span(effect, section, unit) for effect in section.own_effects)
        section = replace(section, own_effects=effects)
    display = Display(
        section,
        unit,
        head_of(pressure, section, unit),
        to_value=lambda signal: nominal.to_value(signal + nominal.junction),
        slope=lambda reference: 1 / nominal.signal_at(reference)[1],
    )
    compared = _Compared()

    def finish(result: PointResult, errors: Errors) -> PointResult:
        for reading, single in errors.singles.items():
            compared.results[reading] = result
            if pressure and pressure.zero_correction:
                compared.signals[reading] = nominal.signal_at(single.indication)[0]
            else:
                compared.signals[reading] = value_of(display.signal(reading.indication) + nominal.junction)
        return _with_signal(result, nominal, display)

    found = compared_results(display, pressure, finish=finish)
    is_linear = given.output is not None
    headings = _HEADINGS | (
        {"percent_of_span": _OF_THE_SPAN} if is_linear else {"signal_error": _OF_THE_SIGNAL}
    )
    facts = (Remark.of("fact", nominal.fact), *found.layout.facts)
    return replace(
        found,
        curves=tuple(_own_curves(curve, nominal, display, compared)),
        sensor=nominal.sensor,
        layout=found.layout.model_copy(update={"headings": headings, "facts": facts}),
    )
