"""A hot wire against reference speeds that were read, or come from vortex shedding or a Pitot tube
(Ardekani et al.).
"""

import numpy as np
from pydantic import Field

from metrocal.bench.needs import Compared as Compared, Needs
from metrocal.bench.readings import Reading as Reading
from metrocal.bench.results import SectionResults
from metrocal.bench.section import Section
from metrocal.errors import InputError as InputError
from metrocal.files.budget import InputOrValue as InputOrValue
from metrocal.files.fields import Keys as Keys, PositiveValue as PositiveValue, Size as Size, Value as Value
from metrocal.files.job import BenchJob
from metrocal.flow.overheat import correct_for_temperature as correct_for_temperature
from metrocal.flow.reference import (
    SPEED as SPEED,
    Shedding as Shedding,
    pitot_speed as pitot_speed,
    shed as shed,
)
from metrocal.gum.distributions import RECTANGULAR as RECTANGULAR
from metrocal.gum.properties import air_density as air_density, air_viscosity as air_viscosity
from metrocal.gum.shared import Shared as Shared
from metrocal.gum.uncertain import Number as Number, value_of as value_of
from metrocal.gum.variables import Input as Input
from metrocal.messages import Message, Notice
from metrocal.procedures.hotwire.points import readied
from metrocal.procedures.hotwire.speeds import SpeedSources, table_form
from metrocal.procedures.transducer.calibration import (
    corrected_signal as corrected_signal,
    extrapolation_warning,
    fit_curve,
)
from metrocal.procedures.transducer.means import Conversion as Conversion
from metrocal.procedures.transducer.settings import CurveSettings
from metrocal.units.measure import Measure as Measure, measure as measure
from metrocal.units.printing import show
from metrocal.units.quantity import Quantity as Quantity
from metrocal.units.unit import ONE as ONE, Unit as Unit


class Curve(CurveSettings):
    model: str = "hotwire"


class Settings(SpeedSources):
    curve: Curve = Field(default_factory=Curve)


class Job(Settings, BenchJob):
    pass


def needs(settings: Settings) -> Needs:
    return Needs(table_form(settings))


def run(settings: Settings, section: Section) -> SectionResults:
    found, curve = readied(settings, settings.curve, section), settings.curve
    if (
        own := settings.temperature_correction
    ) and curve.model == "king":  # its law is of the bridge's voltage too
        amplifier = {"gain": own.gain, "offset": own.offset}
        curve = curve.model_copy(update={key: value for key, value in amplifier.items() if value is not None})
    calibration = fit_curve(section, curve, found.points, found.conversion, found.unit, found.signal_effect)
    results, notes = list(calibration.results()), [*found.notes, *calibration.notes]
    if still := [
        found.conversion.signal(each) for point in found.points for each in point if not each.reference
    ]:
        voltage = show(float(np.mean(still)), section.comparison.unit, 5)
        notes.append(Notice("zero-flow", Message("The voltage at zero flow was {voltage:n}.", voltage=voltage)))
    return SectionResults(
        tuple(results),
        curves=(calibration.fitted("calibration", results),),
        notes=tuple(notes),
        warnings=(*found.warnings, *calibration.warnings, *extrapolation_warning(results)),
        untested=calibration.untested,
        by_own_curve=True,
    )
