"""Repeatability and eccentricity as characteristics, each with the figure that OIML R 76 limits."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from metrocal.bench.measures import load_of
from metrocal.bench.results import Characteristic, Figure, PointResult
from metrocal.errors import InputError
from metrocal.gum.uncertain import Number, value_of
from metrocal.messages import Message
from metrocal.procedures.balance.indications import Instrument
from metrocal.procedures.balance.load_tests import Test, repeats_in
from metrocal.procedures.balance.masses import Masses
from metrocal.units.measure import Measure
from metrocal.units.printing import show
from metrocal.units.rounding import subtract

_MEANINGS = {  # by the kind, and by whether the maximum permissible error binds it
    ("repeatability", False): Message("Repeatability is the standard deviation of one reading."),
    ("repeatability", True): Message(
        "Repeatability is the standard deviation of one reading; the MPE binds the range of the readings."
    ),
    ("eccentricity", False): Message("Eccentricity is the largest difference from the reading at the centre."),
    ("eccentricity", True): Message(
        "Eccentricity is the largest difference from the reading at the centre; the MPE binds the error at "
        "each "
        "position."
    ),
}


def _largest_error(test: Test, instrument: Instrument, masses: Masses) -> Figure:
    """R 76-1, 3.6.2. The load has its stated value, corrected where just one set of pieces makes it."""
    correction: Number = 0.0
    with suppress(InputError):
        pieces = instrument.section.measures.making(Measure(test.load, test.unit))
        correction = masses.correction(load_of(pieces), test.stage)
    reference = float(f"{test.load + value_of(correction):.15g}")
    largest = max(abs(subtract(reading, reference)) for reading in test.readings)
    return Figure(largest, instrument.error(test.load, 0.0, test.stage) - correction)


def characteristics_of(
    tests: Sequence[Test], instrument: Instrument, masses: Masses
) -> Iterator[Characteristic]:
    """`tests` are of one kind."""
    limit = instrument.section.limit
    for test in tests:
        is_bound = limit is not None and test.kind in limit.applied.tolerance.within_mpe
        if test.kind == "repeatability":
            value, against_mpe = test.deviation, Figure(test.spread, test.spread)
        else:
            value, against_mpe = test.eccentricity, _largest_error(test, instrument, masses)
        has_others = sum((other.stage == "before") == (test.stage == "before") for other in tests) > 1
        yield Characteristic(
            test.kind,
            test.unit,
            Figure(value, value),
            stage=test.stage,
            meaning=_MEANINGS[test.kind, is_bound],
            at=Measure(test.load, test.unit),
            label=show(test.load, test.unit, 12) if has_others else None,
            within_mpe=against_mpe,
        )


def among_the_errors(
    points: Sequence[PointResult], instrument: Instrument, masses: Masses
) -> Iterator[Characteristic]:
    """R 76-1, 3.6.1 binds any repeated weighings of a load. Those that come nearest to its limit are stated."""
    limit = instrument.section.limit
    if limit is None or "repeatability" not in limit.applied.tolerance.within_mpe:
        return
    with instrument.section.at("conformity", "tolerance"):
        shares = {
            test: test.spread / limit.applied.error_limits(test.load, test.unit)[1]
            for test in filter(None, map(repeats_in, points))
        }
    if any(shares.values()):
        worst = max(shares, key=shares.__getitem__)
        (found,) = characteristics_of([worst], instrument, masses)
        yield replace(found, label=f"errors at {show(worst.load, worst.unit, 12)}")
