"""A non-automatic balance, by three separate tests (EURAMET cg-18; DOQ-CGCRE-097)."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from metrocal.bench.loads import BALLAST
from metrocal.bench.needs import Compared, Needs
from metrocal.bench.results import PointResult, SectionResults
from metrocal.bench.section import Section
from metrocal.conformity.tolerance import Subrange
from metrocal.errors import InputError, located
from metrocal.files.fields import Keys
from metrocal.files.job import BenchJob
from metrocal.messages import Message, Notice
from metrocal.procedures.balance.characteristics import among_the_errors, characteristics_of
from metrocal.procedures.balance.errors import Errors
from metrocal.procedures.balance.in_use import advice
from metrocal.procedures.balance.indications import Instrument
from metrocal.procedures.balance.load_tests import Test, of_stage, read_tests
from metrocal.procedures.balance.masses import Masses
from metrocal.procedures.balance.settings import Balance
from metrocal.record import Heading, Layout, Remark
from metrocal.units.kinds import stated_value
from metrocal.units.measure import Measure
from metrocal.units.printing import show
from metrocal.units.reading import read_unit
from metrocal.units.rounding import last_place, plain, subtract

_FAR_FROM_THE_LOAD = 0.02
_OVERLOAD = 1.1  # times the capacity
_HEADINGS = {
    "label": Heading.of(Message("Weights")),
    "nominal": Heading.of(Message("Nominal load")),
    "reference": Heading.of(Message("Reference mass")),
    "error": Heading.of(Message("Error"), Message("The error is the indication less the reference mass.")),
}


class Settings(Keys):
    balance: Balance


class Job(Settings, BenchJob):
    pass


def _intervals(settings: Balance) -> tuple[Subrange, ...]:
    """A multi-interval balance has no finer display, so each e is its resolution unless it is stated."""
    with located("balance.intervals"):
        if any(
            low.up_to.to(high.up_to.unit) >= high.up_to.magnitude for low, high in pairwise(settings.intervals)
        ):
            raise InputError("they are not in order. List them from the lowest up.")
    return tuple(
        Subrange(each.up_to, {"resolution": each.resolution, "e": each.e or each.resolution})
        if each.e or len(settings.intervals) > 1
        else Subrange(each.up_to, {"resolution": each.resolution})
        for each in settings.intervals
    )


def needs(settings: Settings) -> Needs:
    return Needs(
        Compared(direct=True, was_set="reference"), pieces=True, subranges=_intervals(settings.balance)
    )


def _checked_intervals(settings: Balance, section: Section) -> Sequence[Subrange]:
    unit, resolution, intervals = section.comparison.unit, section.item.resolution, _intervals(settings)
    with section.at("item", "range"):
        capacity = None if section.item.range is None else stated_value(section.item.range[1], unit)
    if not intervals:
        if resolution is None:
            raise section.site.at("item").error("a balance needs its resolution. Add it, or balance.intervals.")
        return [Subrange(Measure(capacity or 0.0, unit), {"resolution": resolution})]
    with section.at("balance", "intervals"):
        steps = [stated_value(each.known["resolution"], unit) for each in intervals]
        if resolution is not None and abs(stated_value(resolution, unit) / steps[0] - 1) > 1e-9:
            raise InputError("the item has another resolution than the first of these. Remove the item's.")
        if capacity and abs(stated_value(intervals[-1].up_to, unit) / capacity - 1) > 1e-9:
            raise InputError("the last one does not end where the item's range does. Correct one of them.")
    return intervals


def _instrument(settings: Balance, section: Section) -> Instrument:
    unit, intervals, creep = section.comparison.unit, _checked_intervals(settings, section), 0.0
    if settings.test_step:
        with section.at("balance", "test_step"):
            if stated_value(settings.test_step, unit) > stated_value(intervals[0].known["resolution"], unit):
                raise InputError("it is coarser than the resolution. Give the finer step, or remove it.")
    if settings.zero_return:
        with section.at("balance", "zero_return"):
            if (ends := section.item.ends(unit)) is None:
                raise InputError("it is taken as a share of the capacity. State the item's range.")
            creep = abs(stated_value(settings.zero_return, unit)) / ends[1]
    repeatability = read_tests("repeatability", settings.repeatability, section)
    eccentricity = read_tests("eccentricity", settings.eccentricity, section)
    return Instrument(section, intervals, settings.test_step, repeatability, eccentricity, creep)


def _facts(settings: Balance, section: Section) -> Iterator[Message]:
    for each in settings.intervals:
        yield Message(
            "Up to {load:n}, the resolution is {step:n}.", load=show(*each.up_to), step=show(*each.resolution)
        )
    if settings.test_step:
        yield Message(
            "The tests were read in steps of {step:n}, so U is smaller than at the normal resolution.",
            step=show(*settings.test_step),
        )
    if any(point.readings[0].pieces == (BALLAST,) for point in section.comparison.points):
        yield Message("Where a load is more than its weights, the rest is a substitution load.")


def _is_outside_its_limit(test: Test, section: Section) -> bool:
    """Its load need not be known well, so this is no verdict."""
    if section.limit is None or not section.limit.applied.tolerance.judges_errors:
        return False
    with section.at("balance", "repeatability"):
        lower, upper = section.limit.applied.error_limits(test.load, test.unit)
    return not all(lower <= subtract(reading, test.load) <= upper for reading in test.readings)


def _doubts(settings: Balance, instrument: Instrument, points: Sequence[PointResult]) -> Iterator[Notice]:
    unit, kilograms = instrument.unit, read_unit("kg")
    for test in instrument.repeatability:
        if len(test.readings) < (3 if Measure(test.load, unit).to(kilograms) >= 100 else 5):
            text = Message("A test of repeatability has fewer readings than EURAMET cg-18 asks for.")
            yield Notice("few-readings", text)
    if max(test.load for test in of_stage(instrument.repeatability, "after")) < max(p.at for p in points) / 4:
        yield Notice(
            "few-readings",
            Message("Repeatability was tested only at a small load, and may be worse at the others."),
        )
    if any(
        _is_outside_its_limit(test, instrument.section)
        for test in instrument.repeatability
        if test.stage != "before"
    ):
        text = Message(
            "Readings of a test of repeatability lie further from its load than the limit. Only their range "
            "is judged."
        )
        yield Notice("far-from-load", text)
    if not instrument.eccentricity and settings.pan != "hanging":
        yield Notice("no-eccentricity", Message("Eccentricity was not tested, and is not in the budgets."))
    for point in points:
        if abs(point.error or 0.0) > _FAR_FROM_THE_LOAD * point.at + 100 * instrument.resolution(point.at).to(
            unit
        ):
            text = Message("The indication is far from the load at {load:n}.", load=show(point.at, unit, 12))
            yield Notice("far-from-load", text)


def run(settings: Settings, section: Section) -> SectionResults:
    own = settings.balance
    instrument, masses = _instrument(own, section), Masses.of(section, own)
    points = sorted(
        Errors(instrument, masses).results(), key=lambda p: (p.stage == "after", p.group or "", p.at)
    )
    if (ends := section.item.ends(instrument.unit)) and (
        largest := max(p.at for p in points)
    ) > _OVERLOAD * ends[1]:
        raise section.site.at("item", "range").error(
            f"a load of {show(largest, instrument.unit, 12)} is well above it. Correct one of them."
        )
    stages = {point.stage for point in points}
    as_left = [point for point in points if point.stage == "after" or "after" not in stages]
    characteristics = [
        *characteristics_of(instrument.repeatability, instrument, masses),
        *among_the_errors(as_left, instrument, masses),
        *characteristics_of(instrument.eccentricity, instrument, masses),
    ]
    listings = [
        test.listing(
            float(instrument.step(test.load).to(test.unit)), test.kind == "eccentricity" and own.pan == "round"
        )
        for test in (*instrument.repeatability, *instrument.eccentricity)
    ]
    if own.in_use:
        with section.at("balance", "in_use"):
            annex, minimum_weight = advice(own.in_use, instrument, as_left)
        listings.append(annex)
        characteristics += [minimum_weight] if minimum_weight else []
    facts = (*_facts(own, section), *masses.facts(stages))
    return SectionResults(
        tuple(points),
        tuple(characteristics),
        warnings=tuple(_doubts(own, instrument, points)),
        is_adjusted=own.adjusted,
        layout=Layout(
            display_place=min(last_place(plain(float(instrument.step(0.0).to(instrument.unit)), 12)), 0),
            headings=_HEADINGS,
            facts=tuple(Remark.of("fact", each) for each in facts),
            listings=tuple(listings),
        ),
    )
