"""The laboratory's calibration and measurement capability (CMC), below which no U is stated (ILAC-P14)."""

from metrocal.bench.results import PointResult
from metrocal.bench.section import Section
from metrocal.bench.sizes import Scale, Sizes
from metrocal.files.job import Capability
from metrocal.messages import Message, Notice
from metrocal.units.measure import Measure
from metrocal.units.reading import read_unit
from metrocal.units.unit import Unit, is_temperature

_REACH = 0.01  # of a range: a point that was meant for its end may lie this far past it
_OUTSIDE = Message("Some results are outside the ranges for which the laboratory states its capability.")
RAISED = Notice(
    "cmc",
    Message(
        "Where it is marked with †, U was raised to the laboratory's calibration and measurement "
        "capability (CMC)."
    ),
)


def _distance(capability: Capability, place: Measure) -> float | None:
    """How far a place lies outside the capability's range, in spans of it. None where they are unlike."""
    if capability.range is None:
        return 0.0
    if (ends := Scale(capability.range).ends(place.unit)) is None:
        return None
    low, high = ends
    outside = max(low - place.magnitude, place.magnitude - high, 0.0)
    if outside <= 1e-12 * max(abs(low), abs(high)):
        return 0.0
    nearest = low if place.magnitude < low else high
    # Below a range that spans decades, a hundredth of it would be most of the way to zero.
    width = high - low if is_temperature(place.unit) or not nearest else min(high - low, abs(nearest))
    return float(outside / width)


def _holding(
    capabilities: list[Capability], result: PointResult, at: float, unit: Unit
) -> tuple[list[Capability], bool]:
    """Those whose range holds the point, or else just misses it; and whether it is truly within them."""
    places = [Measure(at, unit), *filter(None, [result.flow])]
    if result.is_signless:
        places.append(Measure(abs(at), unit))
    for reach in (0.0, _REACH):
        for place in places:
            distances = [(each, _distance(each, place)) for each in capabilities]
            if found := [each for each, distance in distances if distance is not None and distance <= reach]:
                return found, not reach
    return [], False


def capability_at(result: PointResult, section: Section) -> float | None:
    """The CMC at a point: the least of those whose range holds it."""
    if not section.capabilities:
        return None
    unit = (
        read_unit(str(result.unit)) if result.unit.is_difference else result.unit
    )  # the point is a temperature
    site = section.site.at("laboratory", "cmc")
    with site.naming():
        stated = list(section.capabilities)
        suited = [each for each in stated if section.item.suits(each.U, unit)]
        if (
            suited or section.part is not None
        ):  # alone, one of another dimension is a slip, and is refused below
            stated = suited
        holding, is_within = _holding(stated, result, result.at, unit)
        is_reached = result.reference is None or _holding(stated, result, result.reference, unit)[0]
        sizes = Sizes(section.item, site, section.ledger)
        found = [sizes.at(each.U, result.at, unit) for each in holding]
    if not (holding and is_reached):
        section.ledger.warn(Notice("outside-cmc", _OUTSIDE), section.part)
    if not found:
        return None
    return min(found) if is_within else max(found)
