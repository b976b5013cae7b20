"""One item's certificates, and each of its points followed from one to the next."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from metrocal import limits
from metrocal.curves.files import read_curve
from metrocal.errors import InputError, located, quoted
from metrocal.files.traceability import read_record, unlike
from metrocal.issuing.source_checks import check_source
from metrocal.record import Point, Record
from metrocal.storage import read_bytes
from metrocal.units.printing import show
from metrocal.units.reading import stored_unit
from metrocal.units.unit import Unit, convert, scale

_SAME_PLACE = 0.02  # of the range of the points
_SAME_SIZE = 0.2  # of the point's own value
_SAME_FLOW = 0.1
_BLUR = 5  # times U: points that are closer are repetitions


@dataclass(frozen=True)
class Sighting:
    """A point's error on one certificate. `as_found` is None where it was adjusted and not measured before."""

    date: datetime.date
    as_found: float | None
    as_left: float
    u: float
    U: float


@dataclass(frozen=True)
class Change:
    """The change from one certificate, as the item was left, to the next, as it was found."""

    since: datetime.date
    until: datetime.date
    change: float
    u: float

    @property
    def days(self) -> int:
        return (self.until - self.since).days


@dataclass(frozen=True)
class Track:
    """`point` is that of the latest certificate. `sightings` has None where a certificate lacks it."""

    name: str
    point: Point
    sightings: Sequence[Sighting | None]
    adjustments: Sequence[bool]

    @property
    def steps(self) -> list[Change]:
        steps, then = [], None
        for now, is_adjusted in zip(self.sightings, self.adjustments, strict=True):
            if then and now and now.as_found is not None:
                steps.append(
                    Change(then.date, now.date, now.as_found - then.as_left, math.hypot(then.u, now.u))
                )
            if now or is_adjusted:
                then = now
        return steps


def _read(path: Path) -> Record:
    with located(path):
        data = read_bytes(path, limits.TABLE_BYTES)
        if (record := read_record(data)) is None:
            raise InputError(
                "it is not a certificate of metrocal's. Give the PDF, the record or the DCC that it wrote."
            )
        check_source(data, record)
        if record.certificate.calibrated is None:
            raise InputError("it has no date of calibration. Give an issued certificate.")
    return record.with_sections()


def day_of(record: Record) -> datetime.date:
    return record.certificate.calibrated or datetime.date.min


def records_of(paths: Sequence[Path]) -> list[Record]:
    """In the order of their dates. A certificate counts once, and a replaced one not at all."""
    read = [_read(path) for path in paths]
    replaced = {record.certificate.replaces.number for record in read if record.certificate.replaces}
    kept = {
        (each.certificate.number, day_of(each)): each
        for each in read
        if each.certificate.number not in replaced
    }
    records = sorted(kept.values(), key=day_of)
    marks = list(dict.fromkeys(record.item.serial or record.item.tag for record in records))
    if len(marks) > 1:
        raise InputError(
            f"these are of the items {quoted(marks[0])} and {quoted(marks[1])}. Give those of one item."
        )
    for first, second in pairwise(records):
        if day_of(first) == day_of(second):
            raise InputError(f"two certificates are of {day_of(first)}. Give one for each calibration.")
        if cause := unlike(first, second):
            raise InputError(
                f"of the certificates of {day_of(first)} and {day_of(second)}, {cause}. Give those of one kind."
            )
    if len(records) < 2:
        raise InputError("a change needs two calibrations. Give at least two certificates of the item.")
    return records


def _at(point: Point) -> float:
    return next((each for each in (point.nominal, point.reference, point.value) if each is not None), 0.0)


def _series(record: Record, point: Point) -> tuple[object, ...]:
    section = record.sections[point.section]
    is_by_direction = point.error_span is None
    return (
        section.title,
        point.group,
        point.label if section.layout.measures else None,
        point.direction if is_by_direction else None,
    )


def _of_stage(record: Record, stage: str) -> list[Point]:
    """As found, or as left. In a section with no adjustment they are the same."""
    adjusted = {point.section for point in record.points if point.stage == "after"}
    other = "after" if stage == "before" else "before"
    return [p for p in record.points if not p.extrapolated and not (p.section in adjusted and p.stage == other)]


def _places(record: Record, series: tuple[object, ...], unit: Unit) -> list[float]:
    own = [each for each in record.points if _series(record, each) == series]
    return [convert(_at(p), stored_unit(p.unit), unit) for p in own if stored_unit(p.unit).matches(unit)]


def _gap(at: float, places: Sequence[float], blur: float) -> float:
    """To the next point, other than a repetition of this one."""
    distances = (abs(each - at) for each in places)
    return min((each for each in distances if each > max(_SAME_PLACE * abs(at), blur)), default=math.inf)


def _reach(point: Point, latest: Record, record: Record) -> float:
    """How far off a point of that certificate may be, and still be at the same place."""
    at, unit, series = _at(point), stored_unit(point.unit), _series(latest, point)
    if latest.sections[point.section].layout.measures:
        return 1e-9 * abs(at)
    places, earlier, blur = _places(latest, series, unit), _places(record, series, unit), _BLUR * point.U
    nearest = min(earlier, key=lambda each: abs(each - at), default=at)
    bounds = [_SAME_PLACE * ((max(places) - min(places)) or abs(at))]
    bounds += [_gap(at, places, blur) / 4, _gap(nearest, earlier, blur) / 4]
    if unit.difference == unit:  # its zero is a true one, so 5 g is not 10 g however wide the range
        bounds.append(max(_SAME_SIZE * abs(at), 2 * blur))
    return min(bounds)


def _twin(point: Point, latest: Record, record: Record, stage: str) -> Point | None:
    """The point of another certificate that was measured at the same place."""
    unit, series = stored_unit(point.unit), _series(latest, point)
    reach = _reach(point, latest, record)
    found = []
    for other in _of_stage(record, stage):
        if _series(record, other) != series or not stored_unit(other.unit).matches(unit):
            continue
        if point.flow and other.flow:
            flow = convert(other.flow.value, stored_unit(other.flow.unit), stored_unit(point.flow.unit))
            if not math.isclose(flow, point.flow.value, rel_tol=_SAME_FLOW):
                continue
        distance = abs(convert(_at(other), stored_unit(other.unit), unit) - _at(point))
        if distance <= reach or (point.flow and point.relative_U is not None):
            found.append((distance > _BLUR * point.U, other.label != point.label, distance, other))
    return min(found, key=lambda each: each[:3])[3] if found else None


def _by_curve(point: Point, record: Record, twin: Point) -> float | None:
    """What that certificate's own curve makes of this point's signal, where its results are by such a curve."""
    own = (twin.section, twin.group, twin.direction)
    curves = [c for c in record.curves if (c.section, c.group, c.direction) == own and c.largest_U is None]
    if point.signal is None or not curves:
        return None
    curve = read_curve(curves[0].stored)
    signal = convert(point.signal.value, stored_unit(point.signal.unit), curve.x_unit)
    return float(convert(curve.value(signal), curve.y_unit, stored_unit(point.unit)))


def _in_terms_of(point: Point, twin: Point) -> float:
    """The factor on a twin's error. That of a meter goes with the size of the run."""
    if point.relative_U is not None and point.reference and twin.reference:
        return point.reference / twin.reference
    return scale(stored_unit(twin.unit), stored_unit(point.unit))


def _error(point: Point, record: Record, twin: Point) -> float:
    """An item that is read by its own curve errs, in time, by as much as its curve has moved."""
    if (by_curve := _by_curve(point, record, twin)) is not None:
        return (point.value or 0.0) - by_curve
    if twin.error is None:
        return float(convert(twin.value or 0.0, stored_unit(twin.unit), stored_unit(point.unit)))
    return twin.error * _in_terms_of(point, twin)


def _sighting(point: Point, latest: Record, record: Record) -> Sighting | None:
    if (left := _twin(point, latest, record, "after")) is None:
        return None
    found = _twin(point, latest, record, "before")
    if record.certificate.adjusted and all(each.stage != "before" for each in record.points):
        found = None
    as_found, factor = None if found is None else _error(point, record, found), abs(_in_terms_of(point, left))
    return Sighting(day_of(record), as_found, _error(point, record, left), left.u * factor, left.U * factor)


def _name(record: Record, point: Point) -> str:
    place = show(point.flow.value, point.flow.unit, 3) if point.flow else show(_at(point), point.unit, 5)
    layout = record.sections[point.section].layout
    if layout.value_unit:
        place = show(
            convert(_at(point), stored_unit(point.unit), stored_unit(layout.value_unit)), layout.value_unit
        )
    return ", ".join([*(str(part) for part in _series(record, point) if part), place])


def is_zero_corrected(record: Record) -> bool:
    return any(section.layout.is_zero_corrected for section in record.sections)


def tracks_of(records: Sequence[Record]) -> Iterator[Track]:
    latest = records[-1]
    by_curves = [any(curve.largest_U is None for curve in record.curves) for record in records]
    if len(set(by_curves)) > 1:
        raise InputError(
            "some of these have errors by the item's own curve, and some do not. Give those of one kind."
        )
    adjustments = [record.is_adjusted for record in records]
    for point in _of_stage(latest, "after"):
        yield Track(
            _name(latest, point), point, [_sighting(point, latest, each) for each in records], adjustments
        )
