"""An instrument that reads in the unit of its standard: errors, and the characteristics of DKD-R 6-1."""

from typing import Literal

from pydantic import Field

from metrocal.bench.forms import Compared, Needs
from metrocal.bench.readings import grouped
from metrocal.bench.results import Characteristic, Figure, Result, Results
from metrocal.bench.section import Section
from metrocal.errors import InputError
from metrocal.files.fields import Keys, PositiveValue, Value
from metrocal.files.job import BenchJob
from metrocal.gum.uncertain import Number, deviation_of, value_of
from metrocal.gum.variables import Input
from metrocal.messages import Message, Notice
from metrocal.procedures.indication.characteristics import OF_MEANS, characteristics_of
from metrocal.procedures.indication.errors import Errors, errors_at, full_width, in_items_unit
from metrocal.procedures.indication.repeatability import is_read_once, repeatability_of
from metrocal.units.kinds import stated_value
from metrocal.units.reading import read_unit
from metrocal.units.rounding import subtract
from metrocal.units.unit import scale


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


class Job(Settings, BenchJob):
    pass


def needs(settings: Settings) -> Needs:
    own = settings.indication
    return Needs(Compared(direct=True, was_set=own.set, relative=own.relative))


def _result(errors: Errors, repeatability: Number, zero_deviation: float | None, section: Section) -> Result:
    """E = I − R, with a term for each thing that I or R leaves in doubt."""
    point, unit, comparison = errors.point, section.comparison.unit, section.comparison
    number = repeatability + section.rounding(unit)
    number += full_width(Message("Hysteresis"), errors.hysteresis, unit)
    number += full_width(Message("Zero deviation"), zero_deviation, unit)
    number += deviation_of(section.indicated(errors.as_shown, unit))
    number += section.effects("indication", errors.reference + errors.mean, unit)
    number += section.effects("result", errors.reference, unit)
    if own := max(reading.u_reference for reading in point.readings):
        u = own * scale(comparison.read_unit, unit)
        number -= Input(0.0, u, unit.difference, label=Message("Reference at this point"))
    number -= in_items_unit(section.mean_reference(point.readings), section)
    both_ways = len(errors.by_direction) == 2
    return Result(
        number,
        unit,
        value=errors.reference + errors.mean,
        reference=errors.reference,
        error=errors.mean,
        nominal=point.nominal,
        label=point.label,
        group=point.group,
        direction=None if both_ways else point.readings[0].direction,
        stage=point.stage,
        flow=point.flow,
        readings=tuple(errors.singles.values()),
        is_relative=errors.is_relative,
        has_error_span=True,
        rising_error=errors.means["rising"] if both_ways else None,
        falling_error=errors.means["falling"] if both_ways else None,
        hysteresis=errors.hysteresis,
        repeatability=errors.spread,
    )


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


def _in_order(errors: Errors) -> tuple[float, float]:
    return (errors.point.flow.magnitude if errors.point.flow else 0.0), errors.reference


def run(settings: Settings, section: Section) -> Results:
    own = settings.indication
    every = [errors_at(point, section, own.relative) for point in section.comparison.points]
    series = grouped(sorted(every, key=_in_order), lambda errors: (errors.point.stage, errors.point.group))
    repeatability = repeatability_of(every, lambda: own.repeatability, section.comparison.unit)
    points: list[Result] = []
    characteristics: list[Characteristic] = []
    for stage, group in sorted(series, key=lambda key: (key[0] == "after", key[1] or "")):
        alike = series[stage, group]
        shifts = [gap for errors in alike if errors.point.is_zero for gap in errors.gaps]
        zero_deviation = max((gap.size for gap in shifts), default=None)
        results = [_result(errors, repeatability(errors), zero_deviation, section) for errors in alike]
        points += results
        if not own.relative or (section.limit and set(section.limit.given.limits) - {"leakage"}):
            characteristics += characteristics_of(alike, results, section)
    if settings.leakage:
        characteristics.append(_leakage(settings.leakage, section))
    notes, warnings = [], []
    if any(map(is_read_once, every)) and not all(map(is_read_once, every)):
        text = Message(
            "A point that was not read again takes the larger repeatability of its neighbours that were."
        )
        notes.append(Notice("repeatability", text))
        if any(all(map(is_read_once, alike)) for alike in series.values()):
            text = Message("A series in which no point was read again takes the repeatability of another.")
            notes.append(Notice("repeatability", text))
    if section.item.resolution is None:
        text = Message("The resolution of the instrument is not stated, and is not in the budgets.")
        warnings.append(Notice("no-resolution", text))
    has_unpaired = any(
        {"rising", "falling"} <= {point.direction for point in own}
        for own in grouped(points, lambda p: (p.stage, p.group)).values()
    )
    in_part = ["hysteresis"] if has_unpaired else []
    if any(single.is_mean for point in points for single in point.readings):
        in_part += OF_MEANS
    return Results(
        tuple(points),
        tuple(characteristics),
        notes=tuple(notes),
        warnings=tuple(warnings),
        in_part=tuple(in_part),
    )
