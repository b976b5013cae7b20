"""A standard's own certificate as data: metrocal's PDF or record, or a Digital Calibration Certificate."""

import base64
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from metrocal.curves.certified import CertifiedPoint
from metrocal.curves.files import read_curve
from metrocal.errors import InputError
from metrocal.files.attachments import RECORD, Unpacker, attachments, opened
from metrocal.files.calibration import Calibration, Series
from metrocal.messages import Message, Notice
from metrocal.record import Amount, Point, Record, Section, Standard
from metrocal.units.measure import Measure
from metrocal.units.reading import stored_unit
from metrocal.units.unit import Unit

UNNAMED = "?"


@dataclass(frozen=True)
class Traceable:
    """`lacks` says why the certificate cannot stand behind a traceable result, if it cannot."""

    standard: Standard
    series: tuple[Series, ...] = ()
    draft: bool = False
    simulated: bool = False
    lacks: str | None = None
    reference_conditions: tuple[Measure, Measure] | None = None  # the temperature and the pressure
    record: Record | None = None  # where it is metrocal's


def _measure(amount: Amount) -> Measure:
    return Measure(amount.value, stored_unit(amount.unit))


def _from_curve(document: object, name: str, unit: Unit) -> Calibration:
    curve = read_curve(document, name)
    if (beside := curve.certified) is None:
        raise InputError("its curve has no results against a reference. State this standard's U.")
    # Its warnings must not pass for those of the job's own curve.
    text = Message("The curve of a standard has a warning on its own certificate.")
    bare = replace(curve, certified=None, warnings=tuple(Notice(each.code, text) for each in curve.warnings))
    return Calibration(unit, beside.at, np.zeros(len(beside.at)), beside.u, beside.own, beside.dof, curve=bare)


def _from_points(points: list[Point], of_an_equation: bool) -> Calibration:
    measures = of_an_equation and all(point.nominal is not None for point in points)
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
    return Calibration(
        stored_unit(points[0].unit), readings, corrections, u, own, dof, measures, names, None, shows_nominal
    )


def _by_direction(points: list[Point]) -> dict[str, Calibration] | None:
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
        found[direction] = _from_points(one_way, of_an_equation=False)
    return found


def _series_of(record: Record, index: int, section: Section) -> Iterator[Series]:
    points = [point for point in record.points if point.section == index]
    if any(point.flow for point in points):
        raise InputError(
            "its certificate gives errors by flow, not corrections to a reading. "
            "Correct its readings for their flows, and state its U."
        )
    adjusted = any(point.stage == "after" for point in points)
    points = [point for point in points if not point.extrapolated and (point.stage == "after" or not adjusted)]
    ends = section.range and (_measure(section.range[0]), _measure(section.range[1]))
    step = _measure(section.resolution) if section.resolution else None
    if curves := [curve for curve in record.curves if curve.section == index]:
        document = record.model_dump(mode="json")
        for curve in curves:
            calibration = _from_curve(document, curve.name, stored_unit(points[0].unit))
            yield Series(curve.name, calibration, section.title, curve.direction, ends, step)
        return
    for group in dict.fromkeys(point.group for point in points):
        own = [point for point in points if point.group == group]
        calibration = _from_points(own, bool(section.equation))
        name = ": ".join(filter(None, [section.title, group])) or "calibration"
        yield Series(name, calibration, section.title, None, ends, step, _by_direction(own))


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
        if own := document.text_at(root, "d:document[d:fileName='record.json']/d:dataBase64"):
            return _from_record(Record.from_json(base64.b64decode(own)))
        standard = document.standard_of(root)
        return Traceable(
            standard, corrections.series_of(document.tables_of(root), corrections.Hints(kind, standard.name))
        )
    except InputError:
        raise
    except ValueError as error:
        raise document.unreadable(error) from None


def read_traceable(data: bytes, kind: str | None = None) -> Traceable:
    """`kind` is what the job says that the standard is: "measures" or "indicator"."""
    if data.startswith(b"%PDF"):
        with opened(data) as pdf:
            data = attachments(pdf, Unpacker())[RECORD]
    elif not data.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
        return _from_dcc(data, kind)
    return _from_record(Record.from_json(data))
