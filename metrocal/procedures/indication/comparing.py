"""The errors at each point and the characteristics of each series, for whatever a display makes of the item."""

from collections.abc import Callable, Iterator, Sequence

from metrocal.bench.readings import grouped
from metrocal.bench.results import Characteristic, PointResult, SectionResults
from metrocal.gum.uncertain import Number, deviation_of, value_of
from metrocal.gum.variables import Input
from metrocal.messages import Message, Notice
from metrocal.procedures.indication.characteristics import OF_MEANS, characteristics_of
from metrocal.procedures.indication.display import Display
from metrocal.procedures.indication.errors import Errors, errors_of, full_width
from metrocal.procedures.indication.pressure import Pressure, facts_of
from metrocal.procedures.indication.repeatability import is_read_once, repeatability_of
from metrocal.record import Layout
from metrocal.units.unit import scale


def _result(
    errors: Errors, repeatability: Number, zero_deviation: float | None, display: Display
) -> PointResult:
    """E = I − R, with a term for each thing that I or R leaves in doubt."""
    point, section, unit = errors.point, display.section, display.unit
    rounding = section.rounding(display.signal_unit)
    number = repeatability + full_width(Message("Reproducibility"), errors.reproducibility, unit)
    number += full_width(Message("Hysteresis"), errors.hysteresis, unit)
    number += full_width(Message("Zero deviation"), zero_deviation, unit)
    signal = display.signal(errors.as_shown) + rounding
    shown = errors.reference + errors.mean if display.signal_unit == unit else value_of(signal)
    number += deviation_of(display.to_value(signal + section.effects("indication", shown, display.signal_unit)))
    number += section.effects("result", errors.reference, unit)
    if own := max(reading.u_reference for reading in point.readings):
        u = own * scale(section.comparison.read_unit, unit)
        number -= Input(0.0, u, unit.difference, label=Message("Reference at this point"))
    number -= display.mean_reference(point.readings)
    if errors.is_zero_corrected:  # the zero had the same column of fluid over it
        number += deviation_of(display.head(0.0))
    both_ways = len(errors.by_direction) == 2
    return PointResult(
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


def _in_order(errors: Errors) -> tuple[float, float]:
    return (errors.point.flow.magnitude if errors.point.flow else 0.0), errors.reference


def _notes(series: Sequence[Sequence[Errors]]) -> Iterator[Notice]:
    read_once = [[is_read_once(errors) for errors in alike] for alike in series]
    if any(map(any, read_once)) and not all(map(all, read_once)):
        text = Message(
            "A point that was not read again takes the larger repeatability of its neighbours that were."
        )
        yield Notice("repeatability", text)
        if any(map(all, read_once)):
            text = Message("A series in which no point was read again takes the repeatability of another.")
            yield Notice("repeatability", text)


def _in_part(points: Sequence[PointResult], every: Sequence[Errors]) -> Iterator[str]:
    series = grouped(points, lambda point: (point.stage, point.group)).values()
    if any({"rising", "falling"} <= {point.direction for point in own} for own in series):
        yield "hysteresis"
    if any(single.is_mean for point in points for single in point.readings):
        yield from OF_MEANS
    if any(errors.reproducibility is None for errors in every):
        yield "reproducibility"


def compared_results(
    display: Display,
    pressure: Pressure | None,
    *,
    is_relative: bool = False,
    method: Callable[[], str | None] = lambda: None,
    finish: Callable[[PointResult, Errors], PointResult] = lambda result, errors: result,
) -> SectionResults:
    """`method` gives that of the repeatability,
    and `finish` adds to each result what its procedure states too.
    """
    section = display.section
    every = errors_of(display, is_relative, pressure)
    series = grouped(sorted(every, key=_in_order), lambda errors: (errors.point.stage, errors.point.group))
    repeatability = repeatability_of(every, method, display.unit)
    points: list[PointResult] = []
    characteristics: list[Characteristic] = []
    for stage, group in sorted(series, key=lambda key: (key[0] == "after", key[1] or "")):
        alike = series[stage, group]
        shifts = [gap for errors in alike if errors.point.is_zero for gap in errors.gaps]
        zero_deviation = max((gap.size for gap in shifts), default=None)
        results = [finish(_result(each, repeatability(each), zero_deviation, display), each) for each in alike]
        points += results
        if not is_relative or (section.limit and set(section.limit.given.limits) - {"leakage"}):
            characteristics += characteristics_of(alike, results, display)
    text = Message("The resolution of the instrument is not stated, and is not in the budgets.")
    return SectionResults(
        tuple(points),
        tuple(characteristics),
        notes=tuple(_notes(list(series.values()))),
        warnings=(Notice("no-resolution", text),) if section.item.resolution is None else (),
        in_part=tuple(_in_part(points, every)),
        layout=Layout(facts=tuple(facts_of(pressure))),
    )
