"""A standard's own certificate as data: metrocal's PDF or record, or a Digital Calibration Certificate."""

import base64
import datetime
import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from metrocal.curves.files import from_document
from metrocal.curves.fitted import Fitted
from metrocal.errors import InputError, quoted
from metrocal.files.attachments import RECORD, Unpacker, attachments, opened
from metrocal.files.dsi import from_dsi
from metrocal.messages import Message, Notice
from metrocal.record import Point, Record, Standard
from metrocal.units.measure import Floats, Measure
from metrocal.units.reading import read_unit
from metrocal.units.unit import Unit

_NAMESPACES = {"d": "https://ptb.de/dcc", "s": "https://ptb.de/si"}


class Calibration(NamedTuple):
    """What to add to a standard's readings, and the standard uncertainty of doing so.

    With a `curve`, that gives the value from the signal, and `u` is all but the curve's own uncertainty.
    """

    unit: Unit
    readings: Floats
    corrections: Floats
    u: Floats
    dof: Floats
    curve: Fitted | None = None


@dataclass(frozen=True)
class Traceable:
    standard: Standard
    series: dict[str, Calibration] = field(default_factory=dict)
    draft: bool = False
    simulated: bool = False


def _beside_curve(point: Point) -> tuple[float, float]:
    """The uncertainty and the degrees of freedom of a point's budget without the curve's row."""
    rows = [row for row in point.budget if not (row.phrase and row.phrase.template == "Calibration curve")]
    variance = math.fsum(math.copysign(row.contribution**2, row.contribution) for row in rows)
    inverse = math.fsum(row.contribution**4 / row.dof for row in rows if row.dof)
    return math.sqrt(max(variance, 0.0)), variance**2 / inverse if inverse else math.inf


def _from_record(record: Record) -> Traceable:
    if any(point.flow for point in record.points):
        raise InputError(
            "its certificate gives errors by flow, not corrections to a reading. "
            "Correct its readings for their flows, and state its U."
        )
    groups: dict[str, list[Point]] = {}
    for point in record.points:
        if point.stage != "before" and not point.extrapolated:
            curve = next(
                (
                    c.name
                    for c in record.curves
                    if c.group == point.group and c.direction in (None, point.direction)
                ),
                None,
            )
            groups.setdefault(curve or "calibration", []).append(point)
    series = {}
    for name, points in groups.items():
        stored = next((from_document(curve.stored) for curve in record.curves if curve.name == name), None)
        if stored:  # its warnings must not pass for those of the job's own curve
            text = Message("The curve of a standard has a warning on its own certificate.")
            stored = replace(stored, warnings=tuple(Notice(warning.code, text) for warning in stored.warnings))
        rows = []
        for point in points:
            if point.reference is None or point.error is None:
                raise InputError(
                    "its results have no reference values, so they give no corrections. "
                    'Issue it with "reference" in its budget.'
                )
            if stored:
                rows.append((point.reference + point.error, 0.0, *_beside_curve(point)))
            elif record.equation and point.value is not None and point.nominal is not None:
                rows.append(
                    (point.nominal, point.error, point.u, point.dof or math.inf)
                )  # a measure reads its nominal value
            else:
                rows.append((point.reference + point.error, -point.error, point.u, point.dof or math.inf))
        keys = [
            row[0] if point.nominal is None else point.nominal for row, point in zip(rows, points, strict=True)
        ]
        if not stored and len(set(keys)) < len(keys):
            raise InputError("it has several results at one value. Give the ones to use as a table.")
        readings, corrections, u, dof = np.array(sorted(rows)).T
        series[name] = Calibration(read_unit(points[0].unit), readings, corrections, u, dof, stored)
    about = record.certificate
    standard = Standard(
        name=" ".join(filter(None, [record.item.description, record.item.serial or record.item.tag])) or "?",
        certificate=about.number,
        issuer=record.laboratory.name,
        calibrated=about.calibrated,
        valid_until=about.agreed_recalibration,
        chain=record.standards,
    )
    return Traceable(standard, series, about.draft, record.simulated)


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
    u = u if len(u) else _numbers(form, "uncertainty", "valueExpandedMU") / _numbers(form, "coverageFactor")
    readings = base[1].magnitude - (0 if measured else corrections)
    if (nominal := _quantity(table, "basic_nominalValue")) and not reference:
        readings, corrections = nominal[1].to(unit), -corrections  # a measure reads its nominal value
    columns = np.array(np.broadcast_arrays(readings, corrections, Measure(u, errors.unit).as_difference(unit)))
    if not columns.size or not np.isfinite(columns).all() or (columns[2] < 0).any():
        raise ValueError("a value or an uncertainty is missing or not finite")
    readings, corrections, u = columns[:, np.argsort(columns[0])]
    return Calibration(unit, readings, corrections, u, np.full(len(u), math.inf))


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
        name=_text(root, "//d:items/d:item/d:name/d:content") or "?",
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
    return Traceable(standard, {str(number): calibration for number, calibration in enumerate(found, 1)})


def read_traceable(data: bytes) -> Traceable:
    if data.startswith(b"%PDF"):
        with opened(data) as pdf:
            data = attachments(pdf, Unpacker())[RECORD]
    elif not data.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
        return _from_dcc(data)
    return _from_record(Record.from_json(data))
