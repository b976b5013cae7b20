"""The characteristics of one series of points (DKD-R 6-1), each with its uncertainty."""

from collections.abc import Sequence
from dataclasses import replace

from metrocal.bench.readings import Reading
from metrocal.bench.results import Characteristic, Figure, PointResult
from metrocal.gum.observations import type_a
from metrocal.gum.uncertain import Number
from metrocal.gum.variables import Input, pool_of
from metrocal.messages import Message
from metrocal.procedures.indication.display import Display
from metrocal.procedures.indication.errors import Errors, Gap
from metrocal.units.unit import scale

OF_MEANS = {  # what they are, where the table has means and no single readings
    "fiducial_error": Message(
        "The fiducial error is the largest error of a mean here. A single reading may err by more."
    ),
    "repeatability": Message(
        "Repeatability is the widest range of the means at one point here. Single readings spread further."
    ),
}


def _error(reading: Reading, display: Display) -> Number:
    """One reading's error, with what another reading of the same point would not share."""
    section, unit = display.section, display.unit
    shown = display.signal(reading.indication) + section.rounding(display.signal_unit)
    if reading.u:
        shown += type_a(0.0, reading.u, display.signal_unit.difference, None, pool_of(reading.dof))
    true = display.reference(reading)
    if reading.u_reference:
        true += Input(0.0, reading.u_reference * scale(section.comparison.read_unit, unit), unit.difference)
    return display.to_value(shown) - true


def _figure(gap: Gap, result: PointResult, display: Display) -> Figure:
    return Figure(gap.size, _error(gap.second, display) - _error(gap.first, display), result)


def _widest(gaps: Sequence[Gap]) -> Gap:
    return max(gaps, key=lambda gap: gap.size)


def _figures(kind: str, gaps: Sequence[tuple[Gap, PointResult]], display: Display) -> tuple[Figure, ...]:
    """From the widest gap down. The others matter only to a limit, since one may be more uncertain."""
    ordered = sorted(gaps, key=lambda pair: -pair[0].size)
    is_limited = display.section.limit and kind in display.section.limit.applied.tolerance.limited
    return tuple(_figure(gap, result, display) for gap, result in (ordered if is_limited else ordered[:1]))


def characteristics_of(
    every: Sequence[Errors], results: Sequence[PointResult], display: Display
) -> list[Characteristic]:
    section = display.section
    unit, first, pairs = display.unit, results[0], list(zip(every, results, strict=True))
    with section.at("item", "range"):
        span = section.item.span(unit)
        if section.item.range and not first.flow:
            section.item.range[0].to(unit)  # a range of another dimension must not pass as none
    found = []

    def add(kind: str, measured: Sequence[Figure], figure: Figure | None = None) -> None:
        if measured:
            largest = figure or max(measured, key=lambda each: each.value)
            found.append(
                Characteristic(kind, unit, largest, tuple(measured), first.group, stage=first.stage, span=span)
            )

    add("fiducial_error", [Figure(max(abs(r.error) for r in each.readings), point=each) for each in results])
    ranges = [(_widest(errors.ranges), result) for errors, result in pairs if errors.ranges]
    add("repeatability", _figures("repeatability", ranges, display))
    remountings = [(_widest(errors.remountings), result) for errors, result in pairs if errors.remountings]
    add("reproducibility", _figures("reproducibility", remountings, display))
    if cycled := [(errors, result) for errors, result in pairs if errors.gaps]:
        errors, result = max(cycled, key=lambda pair: pair[0].hysteresis or 0.0)
        mean = replace(_figure(_widest(errors.gaps), result, display), value=errors.hysteresis or 0.0)
        gaps = [(_widest(errors.gaps), result) for errors, result in cycled]
        add("hysteresis", _figures("hysteresis", gaps, display), mean)
    shifts = [(_widest(errors.gaps), result) for errors, result in cycled if errors.point.is_zero]
    add("zero_deviation", _figures("zero_deviation", shifts, display))
    add("error_span", [Figure(abs(result.error or 0.0), point=result) for result in results])
    found[-1] = replace(found[-1], is_error_span=True)
    if any(single.is_mean for result in results for single in result.readings):
        return [
            replace(each, meaning=OF_MEANS.get(each.kind), is_a_floor=each.kind in OF_MEANS) for each in found
        ]
    return found
