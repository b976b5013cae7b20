"""A standard's own certificate as data: metrocal's PDF or record, or a Digital Calibration Certificate."""

import base64
import datetime
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from metrocal.curves.certified import CertifiedPoint
from metrocal.curves.files import read_curve
from metrocal.curves.fitted import Fitted
from metrocal.errors import InputError, quoted
from metrocal.files.attachments import RECORD, Unpacker, attachments, opened
from metrocal.files.dsi import from_dsi
from metrocal.gum.coverage import implied_dof
from metrocal.messages import Message, Notice
from metrocal.record import Amount, Point, Record, Section, Standard
from metrocal.units.measure import Floats, Measure
from metrocal.units.reading import stored_unit
from metrocal.units.unit import Unit

UNNAMED = "?"
_NAMESPACES = {"d": "https://ptb.de/dcc", "s": "https://ptb.de/si"}


class Calibration(NamedTuple):
    """What to add to a standard's readings, and the standard uncertainty of doing so.

    `own` is the part of `u` that belongs to one reading alone. Where they are `measures`, each reading is the
    nominal value of a piece, which may have a name. With a `curve`, that gives the value from the signal, the
    readings are values, and `u` is all but the curve's own uncertainty. It cannot be that they
    `may_be_measures` where its certificate shows an instrument that indicated.
    """

    unit: Unit
    readings: Floats
    corrections: Floats
    u: Floats
    own: Floats
    dof: Floats
    measures: bool = False
    names: tuple[str | None, ...] = ()
    curve: Fitted | None = None
    may_be_measures: bool = True


class Series(NamedTuple):
    """One table or curve of a certificate, and what tells it from the others there."""

    name: str
    calibration: Calibration
    section: str | None = None
    direction: str | None = None
    range: tuple[Measure, Measure] | None = None
    resolution: Measure | None = None
    by_direction: Mapping[str, Calibration] | None = None  # where `calibration` is the mean of both


@dataclass(frozen=True)
class Traceable:
    """`lacks` says why the certificate cannot stand behind a traceable result, if it cannot."""

    standard: Standard
    series: tuple[Series, ...] = ()
    draft: bool = False
    simulated: bool = False
    lacks: str | None = None
    reference_conditions: tuple[Measure, Measure] | None = None  # the temperature and the pressure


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
    whole = Section(
        procedure=record.procedure,
        range=item.range,
        resolution=item.resolution,
        equation=record.equation,
        worst_point=record.worst_point,
    )
    sections = record.sections or (whole,)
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
    return Traceable(standard, series, about.draft, record.simulated, lacks, conditions)


def _text(element: Any, path: str) -> str | None:
    found = element.xpath(path, namespaces=_NAMESPACES)
    english = [node for node in found if node.get("lang") == "en"]
    return " ".join(((english or found)[0].text or "").split()) or None if found else None


def _numbers(element: Any, *names: str) -> Floats:
    test = " or ".join(f"self::s:{name} or self::s:{name}XMLList" for name in names)
    return np.array((_text(element, f".//*[{test}]") or "").split(), dtype=float)


def _quantity(table: Any, kind: str) -> tuple[Any, Measure] | None:
    """A list's quantity of this refType. Of a hybrid's forms the last is taken, which is the customary unit."""
    path = f"d:quantity[contains(concat(' ', @refType, ' '), ' {kind} ')]"
    forms = table.xpath(
        f"({path}/s:* | {path}/s:hybrid/s:*)[self::s:real or self::s:realListXMLList]", namespaces=_NAMESPACES
    )
    if not forms:
        return None
    form = next(
        (f for f in reversed(forms) if len(_numbers(f, "uncertainty", "valueExpandedMU", "valueStandardMU"))),
        forms[-1],
    )
    units = set((_text(form, "s:unit | s:unitXMLList") or "").split())
    if len(units) != 1:
        raise InputError(f"its {kind} has several units or none. Give this standard's corrections as a table.")
    return form, Measure(_numbers(form, "value"), from_dsi(units.pop()))


def _from_list(table: Any) -> Calibration | None:
    reference, measured, error = (
        _quantity(table, f"basic_{kind}") for kind in ("referenceValue", "measuredValue", "measurementError")
    )
    if not error or not (base := measured or reference):
        return None
    unit, (form, errors) = base[1].unit, error
    corrections = -errors.as_difference(unit)
    u = _numbers(form, "valueStandardMU")
    dof = np.array([math.inf])
    if not len(u):
        k = _numbers(form, "coverageFactor")
        u, dof = (
            _numbers(form, "uncertainty", "valueExpandedMU") / k,
            np.array([implied_dof(each) for each in k]),
        )
    readings = base[1].magnitude - (0 if measured else corrections)
    nominal = None if reference else _quantity(table, "basic_nominalValue")
    if nominal:
        readings, corrections = nominal[1].to(unit), -corrections  # a measure reads its nominal value
    columns = np.array(np.broadcast_arrays(readings, corrections, Measure(u, errors.unit).as_difference(unit)))
    if not columns.size or not np.isfinite(columns).all() or (columns[2] < 0).any():
        raise ValueError("a value or an uncertainty is missing or not finite")
    order = np.argsort(columns[0])
    readings, corrections, u = columns[:, order]
    dof = np.broadcast_to(dof, len(u))[order]
    return Calibration(unit, readings, corrections, u, np.zeros(len(u)), dof, measures=nominal is not None)


def _from_dcc(data: bytes) -> Traceable:
    from lxml import etree

    try:
        root = etree.fromstring(data, etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=False))
        if (
            root.tag != "{https://ptb.de/dcc}digitalCalibrationCertificate"
            or root.getroottree().docinfo.doctype
        ):
            raise ValueError("its root is another element, or it declares a DOCTYPE")
        if own := _text(root, "d:document[d:fileName='record.json']/d:dataBase64"):
            return _from_record(Record.from_json(base64.b64decode(own)))
        tables = root.xpath(
            (
                "//d:results/d:result/d:data[d:quantity] | "
                "//d:results/d:result/d:data//d:list[d:quantity][not(ancestor::d:measurementMetaData)]"
            ),
            namespaces=_NAMESPACES,
        )
        # A condition that holds a table of its own is the state before; it does not describe the results.
        before = (
            "(ancestor::d:measurementResult | "
            ".)/d:influenceConditions/*[not(.//d:list)]/d:status[starts-with(., 'before')]"
        )
        after = before.replace("'before'", "'after'")
        current = [
            t
            for t in tables
            if not t.xpath(before, namespaces=_NAMESPACES) or t.xpath(after, namespaces=_NAMESPACES)
        ]
        found = [calibration for table in current if (calibration := _from_list(table))]
        performed = _text(root, "//d:coreData/d:endPerformanceDate")
        date = datetime.date.fromisoformat(performed[:10]) if performed else None
    except InputError:
        raise
    except (etree.XMLSyntaxError, ValueError) as error:
        raise InputError(
            f"this is not a Digital Calibration Certificate that can be read ({quoted(error)}). Check the file."
        ) from None
    if not found:
        raise InputError(
            "it has no table of basic_measurementError with its values. "
            "Give this standard's corrections as a table."
        )
    used = root.xpath("//d:measuringEquipment", namespaces=_NAMESPACES)
    standard = Standard(
        name=_text(root, "//d:items/d:item/d:name/d:content") or UNNAMED,
        certificate=_text(root, "//d:coreData/d:uniqueIdentifier"),
        issuer=_text(root, "//d:calibrationLaboratory/d:contact/d:name/d:content"),
        calibrated=date,
        chain=tuple(
            Standard(
                name=_text(e, "d:name/d:content") or "?", certificate=_text(e, "d:certificate/d:referralID")
            )
            for e in used
        ),
    )
    return Traceable(standard, tuple(Series(str(number), each) for number, each in enumerate(found, 1)))


def read_traceable(data: bytes) -> Traceable:
    if data.startswith(b"%PDF"):
        with opened(data) as pdf:
            data = attachments(pdf, Unpacker())[RECORD]
    elif not data.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
        return _from_dcc(data)
    return _from_record(Record.from_json(data))
