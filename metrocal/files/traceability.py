"""A standard's own certificate as data: metrocal's PDF or record, or a Digital Calibration Certificate."""

import base64
import binascii
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from metrocal.conformity.weight_classes import GRADES, PREFIX
from metrocal.curves.certified import CertifiedPoint
from metrocal.curves.files import read_curve
from metrocal.errors import InputError
from metrocal.files.attachments import RECORD, Unpacker, attachments, opened
from metrocal.files.calibration import Calibration, CertifiedSeries, Detail
from metrocal.messages import Message, Notice
from metrocal.record import Amount, Point, Record, Section, Standard
from metrocal.units.measure import Measure
from metrocal.units.reading import stored_unit

UNNAMED = "?"


@dataclass(frozen=True)
class Traceable:
    """`lacks` says why the certificate cannot stand behind a traceable result, if it cannot."""

    standard: Standard
    series: tuple[CertifiedSeries, ...] = ()
    draft: bool = False
    simulated: bool = False
    lacks: str | None = None
    reference_conditions: tuple[Measure, Measure] | None = None  # the temperature and the pressure
    record: Record | None = None  # where it is metrocal's

    @property
    def serial(self) -> str | None:
        return (self.record.item.serial or self.record.item.tag) if self.record else None

    @property
    def is_adjusted(self) -> bool:
        return self.record is not None and self.record.is_adjusted

    @property
    def as_found(self) -> tuple[CertifiedSeries, ...] | None:
        """Its series before any adjustment. None where it was adjusted, and has no results from before that."""
        if (record := self.record) is None:
            return self.series
        if record.certificate.adjusted and all(point.stage != "before" for point in record.points):
            return None
        sections = enumerate(record.with_sections().sections)
        return tuple(each for index, own in sections for each in _series_of(record, index, own, as_found=True))


def unlike(first: Record, second: Record) -> str | None:
    """Why the difference between two certificates of one item is no drift, if it is none."""
    sections = [{each.title: each for each in record.with_sections().sections} for record in (first, second)]
    for title in sections[0].keys() & sections[1].keys():
        one, other = sections[0][title], sections[1][title]
        if one.layout.is_zero_corrected != other.layout.is_zero_corrected:
            return "one is corrected for the item's zero and one is not"
        has_a_signal = any(point.signal for point in first.points) and one.range and other.range
        if has_a_signal and any(curve.largest_U is not None for curve in first.curves):
            ends = zip(map(_measure, one.range or ()), map(_measure, other.range or ()), strict=True)
            is_linear = any("percent_of_span" in point.beside for point in first.points if point.signal)
            if is_linear and not all(
                a.unit.matches(b.unit) and math.isclose(a.to(b.unit), b.magnitude, rel_tol=1e-3, abs_tol=1e-9)
                for a, b in ends
            ):
                return "each has the item set to another range"
    return None


def _measure(amount: Amount) -> Measure:
    return Measure(amount.value, stored_unit(amount.unit))


def _from_curve(document: object, name: str) -> Calibration:
    curve = read_curve(document, name)
    if (beside := curve.certified) is None:
        raise InputError("its curve has no results against a reference. State this standard's U.")
    # Its warnings must not pass for those of the job's own curve.
    text = Message("The curve of a standard has a warning on its own certificate.")
    bare = replace(curve, certified=None, warnings=tuple(Notice(each.code, text) for each in curve.warnings))
    return Calibration(
        curve.y_unit, beside.at, np.zeros(len(beside.at)), beside.u, beside.own, beside.dof, curve=bare
    )


def _detail(point: Point, section: Section) -> Detail:
    """A weight is of a class only where it was found to be."""
    tolerance = section.conformity.tolerance if section.conformity and point.verdict == "pass" else ""
    density, air = point.beside.get("density"), point.beside.get("air_density")
    return Detail(
        k=point.k,
        grade=tolerance.removeprefix(PREFIX) if tolerance.removeprefix(PREFIX) in GRADES else None,
        density=(density.value, (density.U or 0.0) / 2) if density else None,
        air_density=air.value if air else None,
    )


def _from_points(points: list[Point], section: Section) -> Calibration:
    measures = section.layout.measures
    rows = []
    for point in points:
        if point.reference is None or point.error is None:
            raise InputError(
                "its results have no reference values, so they give no corrections. "
                'Issue it with "reference" in its budget.'
            )
        if measures:
            reading, correction = point.reference, point.error
        else:
            reading, correction = point.reference + point.error, -point.error
        scatter = CertifiedPoint.model_validate(point.model_dump()).own_uncertainty
        rows.append((reading, correction, point.u, min(scatter, point.u), point.dof or math.inf))
    keys = [row[0] if point.nominal is None else point.nominal for row, point in zip(rows, points, strict=True)]
    if not measures and len(set(keys)) < len(keys):
        raise InputError("it has several results at one value. Give the ones to use as a table.")
    order = sorted(range(len(rows)), key=rows.__getitem__)
    readings, corrections, u, own, dof = np.array([rows[index] for index in order]).T
    shows_nominal = all(math.isclose(point.nominal or 0.0, point.value or 0.0) for point in points)
    names = tuple(points[index].label for index in order)
    table = Calibration(
        stored_unit(points[0].unit), readings, corrections, u, own, dof, measures, names, None, shows_nominal
    )
    return table._replace(details=tuple(_detail(points[index], section) for index in order))


def _by_direction(points: list[Point], section: Section) -> dict[str, Calibration] | None:
    if all(point.rising_error is None for point in points):
        return None
    errors = {
        "rising": [each.rising_error for each in points],
        "falling": [each.falling_error for each in points],
    }
    found = {}
    for direction, own in errors.items():
        one_way = [
            point if error is None else point.model_copy(update={"error": error})
            for point, error in zip(points, own, strict=True)
        ]
        found[direction] = _from_points(one_way, section)
    return found


def _series_of(
    record: Record, index: int, section: Section, *, as_found: bool = False
) -> Iterator[CertifiedSeries]:
    points = [point for point in record.points if point.section == index]
    if any(point.flow for point in points):
        raise InputError(
            "its certificate gives errors by flow, not corrections to a reading. "
            "Correct its readings for their flows, and state its U."
        )
    adjusted = any(point.stage == "after" for point in points)
    left_out = "after" if as_found else "before"
    points = [
        point for point in points if not point.extrapolated and not (adjusted and point.stage == left_out)
    ]
    ends = section.range and (_measure(section.range[0]), _measure(section.range[1]))
    step = _measure(section.resolution) if section.resolution else None
    curves = [curve for curve in record.curves if curve.section == index]
    is_by_nominal = any(curve.largest_U is not None for curve in curves)
    for curve in () if as_found and adjusted else curves:
        calibration = _from_curve(record.model_dump(mode="json"), curve.name)
        calibration = calibration._replace(has_nominal_curve=is_by_nominal)
        yield CertifiedSeries(curve.name, calibration, section.title, curve.direction, ends, step)
    if curves and not is_by_nominal:
        return
    for group in dict.fromkeys(point.group for point in points):
        own = [point for point in points if point.group == group]
        name = ": ".join(filter(None, [section.title, group, "nominal" if curves else None])) or "calibration"
        own_step = None if own[0].signal else step
        yield CertifiedSeries(
            name,
            _from_points(own, section),
            section.title,
            None,
            ends,
            own_step,
            _by_direction(own, section),
            is_by_name=bool(curves),
        )


def _from_record(record: Record) -> Traceable:
    item, about = record.item, record.certificate
    sections = record.with_sections().sections
    series = tuple(each for index, own in enumerate(sections) for each in _series_of(record, index, own))
    standard = Standard(
        name=" ".join(filter(None, [item.description, item.serial or item.tag])) or UNNAMED,
        certificate=about.number,
        issuer=record.laboratory.name,
        calibrated=about.calibrated,
        valid_until=about.agreed_recalibration,
        chain=record.standards,
    )
    lacks = None
    if about.number is None or about.issued is None:
        lacks = "its source is a record that was never issued as a certificate"
    elif not record.standards or any(warning.code == "no-standard" for warning in record.warnings):
        lacks = "the results of its source rest on no standard"
    elif not all(each.certificate for each in record.standards):
        lacks = "its source rests on a standard that has no certificate"
    conditions = None
    if {"reference_temperature", "reference_pressure"} <= record.conditions.keys():
        temperature, pressure = (
            record.conditions["reference_temperature"],
            record.conditions["reference_pressure"],
        )
        conditions = _measure(temperature), _measure(pressure)
    return Traceable(standard, series, about.draft, record.simulated, lacks, conditions, record)


def _from_dcc(data: bytes, kind: str | None) -> Traceable:
    from metrocal.files.dcc import corrections, document

    root = document.parse(data)
    try:
        standard = document.standard_of(root)
        return Traceable(
            standard,
            corrections.series_in_dcc(document.tables_of(root), corrections.Hints(kind, standard.name)),
        )
    except InputError:
        raise
    except ValueError as error:
        raise document.unreadable(error) from None


def record_in_a_dcc(data: bytes) -> bytes | None:
    from metrocal.files.dcc import document

    own = document.element_text(document.parse(data), "d:document[d:fileName='record.json']/d:dataBase64")
    try:
        return base64.b64decode(own) if own else None
    except binascii.Error as error:
        raise document.unreadable(error) from None


def read_record(data: bytes) -> Record | None:
    """That of a PDF, a JSON file or a DCC. None for another program's DCC."""
    if data.startswith(b"%PDF"):
        with opened(data) as pdf:
            data = attachments(pdf, Unpacker())[RECORD]
    elif not data.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
        return Record.from_json(own) if (own := record_in_a_dcc(data)) else None
    return Record.from_json(data)


def read_traceable(data: bytes, kind: str | None = None) -> Traceable:
    """`kind` is what the job says that the standard is: "measures" or "indicator"."""
    record = read_record(data)
    return _from_dcc(data, kind) if record is None else _from_record(record)
