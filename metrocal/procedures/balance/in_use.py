"""The uncertainty of a weighing in use, and the minimum weight (EURAMET cg-18, 7.4, 7.5 and appendix G)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from metrocal.bench.readings import grouped, mean_of
from metrocal.bench.results import Characteristic, Figure, PointResult
from metrocal.errors import InputError
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.uncertain import u_of
from metrocal.messages import Message
from metrocal.procedures.balance.indications import Instrument
from metrocal.procedures.balance.masses import changing_air
from metrocal.procedures.balance.settings import InUse
from metrocal.record import ListedColumn, Listing, Remark
from metrocal.units.kinds import stated_difference, stated_value
from metrocal.units.printing import figure, show, with_unit
from metrocal.units.rounding import last_place, plain
from metrocal.units.unit import KELVIN, ONE, PERCENT, Unit

_ROOT_12 = math.sqrt(12)


@dataclass(frozen=True)
class _Chord:
    """U(R) = `constant` + `slope`·R from `start` to `end`, for readings that are corrected for their error."""

    start: float
    end: float
    constant: float
    slope: float


def _slope_of_errors(points: Sequence[PointResult]) -> tuple[float, float]:
    """a₁ of E = a₁·R, and its standard uncertainty (C2.2-16)."""
    weights = [1 / u_of(point.number) ** 2 for point in points]
    squares = math.fsum(p * point.value**2 for p, point in zip(weights, points, strict=True))
    if not squares:
        raise InputError("the uncertainty in use needs errors at some loads. Add them to the readings.")
    products = math.fsum(
        p * point.value * (point.error or 0.0) for p, point in zip(weights, points, strict=True)
    )
    return products / squares, 1 / math.sqrt(squares)


def _of_taring(points: Sequence[PointResult]) -> float:
    by_load = sorted(grouped(points, lambda point: point.at).items())
    errors = [(mean_of(p.value for p in own), mean_of(p.error or 0.0 for p in own)) for _, own in by_load]
    if by_load[0][0]:
        errors.insert(0, (0.0, 0.0))
    slopes = [(e2 - e1) / (i2 - i1) for (i1, e1), (i2, e2) in pairwise(errors) if i2 != i1]
    return (max(slopes) - min(slopes)) / _ROOT_12


def _relative_terms(
    settings: InUse, instrument: Instrument, points: Sequence[PointResult], capacity: float
) -> Iterator[float]:
    """The standard uncertainties that grow with the reading."""
    yield changing_air(settings.temperature_span)
    if settings.temperature_coefficient and settings.temperature_span:
        per_kelvin = stated_difference(settings.temperature_coefficient, ONE / KELVIN)
        yield per_kelvin * stated_difference(settings.temperature_span, KELVIN) / _ROOT_12
    if settings.adjustment_drift:
        yield stated_value(settings.adjustment_drift, instrument.unit) / capacity * RECTANGULAR.u
    if settings.tare:
        yield _of_taring(points)
    if settings.off_centre:
        yield instrument.off_centre("after") * RECTANGULAR.u


def _chords(instrument: Instrument, relative: float, capacity: float) -> Iterator[_Chord]:
    """One for each stretch that has one resolution and one repeatability."""
    unit, tests = instrument.unit, [test for test in instrument.repeatability if test.stage != "before"]
    breaks = {float(each.up_to.to(unit)) for each in instrument.intervals}
    breaks |= {test.up_to for test in tests if test.up_to}
    for test in tests:
        if test.load < capacity and instrument.scatter(
            test.load * (1 + 1e-6), "after"
        ) is not instrument.scatter(test.load, "after"):
            breaks.add(test.load)
    for start, end in pairwise(
        [0.0, *sorted(each for each in breaks if each < capacity * (1 - 1e-9)), capacity]
    ):
        steps = [float(instrument.resolution(load).to(unit)) / _ROOT_12 for load in (0.0, end)]
        loads = [start + 1e-6 * (end - start), end, *(test.load for test in tests if start < test.load < end)]
        alpha = math.hypot(*steps, max(instrument.scatter(load, "after").deviation for load in loads))
        low, high = (2 * math.hypot(alpha, relative * load) for load in (start, end))
        slope = (high - low) / (end - start)
        yield _Chord(start, end, low - slope * start, slope)


def _minimum_weight(chords: Sequence[_Chord], error: float, allowed: float) -> float | None:
    """The least reading from which on U is within the share that is `allowed` (G-9)."""
    for chord in reversed(chords):
        room = allowed - chord.slope - abs(error)
        least = chord.constant / room if room > 0 else math.inf
        if least > chord.end:
            return None if chord is chords[-1] else chord.end
        if least > chord.start:
            return least
    return 0.0


def _table(chords: Sequence[_Chord], error: float, u_error: float, unit: Unit) -> tuple[ListedColumn, ...]:
    place = min(last_place(plain(chord.end, 12)) for chord in chords)

    def ends(name: str, title: Message, values: Sequence[float]) -> ListedColumn:
        heading = Remark.of("title", title)
        return ListedColumn(name=name, title=heading, unit=str(unit), values=tuple(values), place=min(place, 0))

    return (
        ends("from", Message("From"), [chord.start for chord in chords]),
        ends("to", Message("Up to"), [chord.end for chord in chords]),
        ListedColumn(name="alpha", symbol="α", unit=str(unit), values=tuple(c.constant for c in chords)),
        ListedColumn(name="beta_global", symbol="β_{gl}", values=tuple(c.slope + abs(error) for c in chords)),
        ListedColumn(name="beta", symbol="β", values=tuple(chord.slope for chord in chords)),
        ListedColumn(name="a1", symbol="a_{1}", values=(error,) * len(chords)),
        ListedColumn(name="u_a1", symbol="u(a_{1})", values=(u_error,) * len(chords)),
    )


def _assumptions(settings: InUse) -> Iterator[Message]:
    yield Message("This is advice, and no part of the results of the calibration.")
    yield Message(
        "A reading R that is used as it stands has the uncertainty {whole}, with k = 2. One that is corrected, "
        "to {corrected}, has {less}.",
        whole="U = α + β_{gl}·R",
        corrected="R − a_{1}·R",
        less="U = α + β·R",
    )
    if settings.temperature_span:
        yield Message(
            "The room may change by {span:n} between adjustments.", span=show(*settings.temperature_span)
        )
    if settings.temperature_coefficient:
        yield Message(
            "The sensitivity changes by at most {size:n}.", size=show(*settings.temperature_coefficient)
        )
    else:
        yield Message("A change of the sensitivity with temperature is not allowed for.")
    if settings.adjustment_drift:
        yield Message(
            "The error at the top of the range drifts by at most {size:n}.",
            size=show(*settings.adjustment_drift),
        )
    yield Message("The tare may be used.") if settings.tare else Message("The tare is not used.")
    yield Message("Loads may be off centre.") if settings.off_centre else Message("Loads are centred.")


def advice(
    settings: InUse, instrument: Instrument, points: Sequence[PointResult]
) -> tuple[Listing, Characteristic | None]:
    """The annex, and the minimum weight if there is one. `points` are the errors as the balance was left."""
    unit, ends = instrument.unit, instrument.section.item.ends(instrument.unit)
    if ends is None:
        raise InputError("the uncertainty in use needs the capacity of the balance. State the item's range.")
    if settings.off_centre and not instrument.eccentricity:
        raise InputError("loads off centre need the test of eccentricity. Add it, or write off_centre = false.")
    error, u_error = _slope_of_errors(points)
    relative = math.hypot(u_error, *_relative_terms(settings, instrument, points, ends[1]))
    chords, text, minimum = list(_chords(instrument, relative, ends[1])), list(_assumptions(settings)), None
    if required := settings.requirement:
        if not required.unit.is_proportion:
            raise InputError('requirement is a share of the reading. Write it as in "0.1 %".')
        asked = {"share": show(required.to(PERCENT), PERCENT), "factor": show(settings.safety_factor)}
        minimum = _minimum_weight(chords, error, required.to(ONE) / settings.safety_factor)
        if minimum is None:
            text.append(Message("No load meets {share:n} with a safety factor of {factor:n}.", **asked))
        else:
            text.append(
                Message(
                    "For {share:n} with a safety factor of {factor:n}, the minimum weight is {weight:n}.",
                    weight=with_unit(figure(minimum, 3), unit),
                    **asked,
                )
            )
    annex = Listing(
        name="in_use",
        title=Remark.of("title", Message("Uncertainty of a weighing in use")),
        text=tuple(Remark.of("in-use", sentence) for sentence in text),
        columns=_table(chords, error, u_error, unit),
        is_annex=True,
    )
    if minimum is None:
        return annex, None
    meaning = Message("The minimum weight is the least load that is weighed as well as the annex requires.")
    return annex, Characteristic(
        "minimum_weight", unit, Figure(minimum, minimum), meaning=meaning, is_advice=True
    )
