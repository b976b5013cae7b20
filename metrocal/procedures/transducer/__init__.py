"""A sensor's signal against a reference: a curve for each direction, and the hysteresis (Ferreira et al.)."""

from dataclasses import replace

from pydantic import Field

from metrocal.bench.needs import Compared, Needs
from metrocal.bench.results import PointResult, SectionResults
from metrocal.bench.section import Section
from metrocal.files.fields import Keys
from metrocal.files.job import BenchJob
from metrocal.procedures.indication.display import Display
from metrocal.procedures.indication.pressure import Pressure, facts_of, head_of
from metrocal.procedures.transducer.against_nominal import against_nominal
from metrocal.procedures.transducer.calibration import (
    CurveCalibration,
    corrected_signal,
    extrapolation_warning,
    fit_curve,
)
from metrocal.procedures.transducer.hysteresis import gap_at, hysteresis_of, shared_range
from metrocal.procedures.transducer.means import Conversion, Mean
from metrocal.procedures.transducer.nominal import NominalSettings
from metrocal.procedures.transducer.settings import CurveSettings
from metrocal.record import Layout


class Settings(Keys):
    curve: CurveSettings = Field(default_factory=CurveSettings)
    nominal: NominalSettings | None = None
    pressure: Pressure | None = None


class Job(Settings, BenchJob):
    pass


def needs(settings: Settings) -> Needs:
    return Needs(Compared(direct=False, has_nominal_curve=settings.nominal is not None))


def _calibrations(settings: Settings, section: Section) -> dict[str | None, CurveCalibration]:
    comparison, pressure = section.comparison, settings.pressure
    if pressure and (pressure.zero_correction or pressure.remounted):
        raise section.site.at("pressure").error(
            "zero_correction and remounted are for errors against a nominal curve. Add [nominal], or remove "
            "them."
        )
    unit = section.value_unit(comparison.read_unit)
    display = Display(section, unit, head_of(pressure, section, unit))
    conversion = Conversion(reference=display.reference, signal=corrected_signal(section))
    found = {}
    for direction in (None, "rising", "falling"):
        points = [[r for r in point.readings if r.direction == direction] for point in comparison.points]
        if any(points):
            found[direction] = fit_curve(section, settings.curve, list(filter(None, points)), conversion, unit)
    return found


def _with_hysteresis(result: PointResult, calibrations: dict[str | None, CurveCalibration]) -> PointResult:
    if len(calibrations) < 2 or result.signal is None or result.reference is None:
        return result
    rising, falling = calibrations["rising"].curve, calibrations["falling"].curve
    low, high = shared_range(rising, falling)
    if not low <= result.reference <= high:
        return result
    return replace(result, hysteresis=gap_at(result.signal.magnitude, rising, falling))


def run(settings: Settings, section: Section) -> SectionResults:
    if settings.nominal:
        return against_nominal(settings.nominal, settings.curve, settings.pressure, section)
    calibrations, curves = _calibrations(settings, section), []
    results: dict[PointResult, Mean | None] = {}
    for direction, calibration in calibrations.items():
        own = {
            _with_hysteresis(replace(result, direction=direction), calibrations): mean
            for result, mean in calibration.results().items()
        }
        curves.append(calibration.fitted(direction or "calibration", list(own)))
        results |= own
    hysteresis = None
    if len(calibrations) == 2:
        hysteresis = hysteresis_of(calibrations["rising"], calibrations["falling"], results)
    every = calibrations.values()
    return SectionResults(
        tuple(results),
        (hysteresis,) if hysteresis else (),
        tuple(curves),
        notes=tuple(note for each in every for note in each.notes),
        warnings=(
            *(warning for each in every for warning in each.warnings),
            *extrapolation_warning(list(results)),
        ),
        untested=tuple(what for each in every for what in each.untested),
        by_own_curve=True,
        layout=Layout(facts=tuple(facts_of(settings.pressure))),
    )
