"""An instrument that reads in the unit of its standard: errors, and the characteristics of DKD-R 6-1."""

from dataclasses import replace
from typing import Literal

from pydantic import Field

from metrocal.bench.needs import Compared, Needs
from metrocal.bench.results import Characteristic, Figure, SectionResults
from metrocal.bench.section import Section
from metrocal.errors import InputError
from metrocal.files.fields import Keys, PositiveValue, Value
from metrocal.files.job import BenchJob
from metrocal.gum.uncertain import value_of
from metrocal.procedures.indication.comparing import compared_results
from metrocal.procedures.indication.display import Display
from metrocal.procedures.indication.pressure import Pressure, head_of
from metrocal.units.kinds import stated_value
from metrocal.units.reading import read_unit
from metrocal.units.rounding import subtract


class Indication(Keys):
    set: Literal["reference", "indication"] | None = None
    """Which of the two was brought to each point's value."""
    relative: bool = False
    """State the errors in per cent of the reference, as for meters."""
    repeatability: Literal["range", "deviation"] | None = None
    """The range of the readings (the default with up and down series), or the standard deviation of their
    mean.
    """


class Leakage(Keys):
    start: Value
    end: Value
    duration: PositiveValue


class Settings(Keys):
    indication: Indication = Field(default_factory=Indication)
    leakage: Leakage | None = None
    pressure: Pressure | None = None


class Job(Settings, BenchJob):
    pass


def needs(settings: Settings) -> Needs:
    own = settings.indication
    return Needs(Compared(direct=True, was_set=own.set, relative=own.relative))


def _leakage(leakage: Leakage, section: Section) -> Characteristic:
    unit, minute = section.comparison.unit, read_unit("min")
    with section.at("leakage"):
        drop = subtract(stated_value(leakage.start, unit), stated_value(leakage.end, unit))
        if drop < 0:
            raise InputError(
                "end is above start, so the pressure rose. Exchange them, or let it settle and measure again."
            )
        rate = (drop + section.rounding(unit) - section.rounding(unit)) / stated_value(leakage.duration, minute)
    return Characteristic("leakage", unit / minute, Figure(value_of(rate), rate))


def run(settings: Settings, section: Section) -> SectionResults:
    own, unit = settings.indication, section.comparison.unit
    display = Display(section, unit, head_of(settings.pressure, section, unit))
    found = compared_results(
        display, settings.pressure, is_relative=own.relative, method=lambda: own.repeatability
    )
    if settings.leakage:
        return replace(found, characteristics=(*found.characteristics, _leakage(settings.leakage, section)))
    return found
