"""What a DCC's XML holds: who calibrated what, and its tables. No meaning is given to them here."""

import datetime
import math
import re
from dataclasses import dataclass, replace

import numpy as np
from lxml import etree
from numpy.typing import NDArray

from metrocal.errors import InputError, quoted
from metrocal.files.dsi import from_dsi
from metrocal.gum.coverage import coverage_factor, implied_dof
from metrocal.record import Standard
from metrocal.units.measure import Floats
from metrocal.units.reading import read_unit
from metrocal.units.unit import Unit, convert, scale

UNNAMED = "?"
_NAMESPACES = {"d": "https://ptb.de/dcc", "s": "https://ptb.de/si"}
_TABLES = (
    "//d:results/d:result/d:data[d:quantity] | //d:results/d:result/d:data//d:list[d:quantity]"
    "[not(ancestor::d:measurementMetaData or ancestor::d:influenceConditions)]"
)
# A condition that holds a table of its own is the state before; it does not describe the results.
_STATUS = (
    "(ancestor::d:measurementResult | .)/d:influenceConditions/*[not(.//d:list)]/d:status[starts-with(., '{}')]"
)
_DATUM = re.compile(r"(absolute pressure|pressão absoluta|absolutdruck)|gauge pressure|pressão manométrica")
_FORMS = "(s:* | s:hybrid/s:*)[self::s:real or self::s:realListXMLList]"


@dataclass(frozen=True, eq=False)
class DccColumn:
    """One quantity of a table. `kinds` are its refTypes, and `u` is a standard uncertainty in its `unit`."""

    name: str
    kinds: tuple[str, ...]
    values: Floats
    unit: Unit
    u: Floats | None
    dof: Floats


@dataclass(frozen=True)
class DccTable:
    title: str
    columns: tuple[DccColumn, ...]

    def rows(self, kept: NDArray[np.bool_], name: str) -> "DccTable":
        """Some of its rows, under a name of their own. A figure that is given once holds for all."""

        def some(values: Floats) -> Floats:
            return values[kept] if len(values) == len(kept) else values

        columns = (
            replace(
                each, values=some(each.values), u=each.u if each.u is None else some(each.u), dof=some(each.dof)
            )
            for each in self.columns
        )
        return DccTable(", ".join(filter(None, [self.title, name])), tuple(columns))


def _all(element: etree._Element, path: str) -> list[etree._Element]:
    return list(element.xpath(path, namespaces=_NAMESPACES))


def element_text(element: etree._Element, path: str) -> str | None:
    """In English, where there is a choice."""
    found = _all(element, path)
    english = [node for node in found if node.get("lang") == "en"]
    return " ".join(((english or found)[0].text or "").split()) or None if found else None


def _numbers(form: etree._Element, *names: str) -> Floats:
    test = " or ".join(f"self::s:{name} or self::s:{name}XMLList" for name in names)
    numbers = np.array((element_text(form, f".//*[{test}]") or "").split(), dtype=float)
    if not np.isfinite(numbers).all():
        raise ValueError("a value or an uncertainty is not finite")
    return numbers


def _uncertainty(form: etree._Element) -> tuple[Floats | None, Floats]:
    """The standard uncertainty and its degrees of freedom."""
    if len(u := _numbers(form, "valueStandardMU", "standardUnc")):
        return u, np.array([math.inf])
    if not len(expanded := _numbers(form, "uncertainty", "valueExpandedMU")):
        return None, np.array([math.inf])
    k, p = _numbers(form, "coverageFactor"), _numbers(form, "coverageProbability")
    if not len(k) or (k <= 0).any():
        raise ValueError("an expanded uncertainty has no coverage factor")
    is_wider = len(p) and 0.96 < p.min() < 1  # then it is not few degrees of freedom that raise k
    at_95 = k * 2 / coverage_factor(math.inf, float(p.min())) if is_wider else k
    return expanded / k, np.array([implied_dof(round(each, 2)) for each in at_95.tolist()])


def _in_one_unit(form: etree._Element) -> tuple[Floats, Floats, Unit]:
    """The values, and the factor that took each to the unit of the first."""
    values = _numbers(form, "value")
    units = [from_dsi(text) for text in (element_text(form, "s:unit | s:unitXMLList") or "").split()]
    if len(set(units)) == 1:
        return values, np.ones(1), units[0]
    if not units or len(units) != len(values):
        raise ValueError("a quantity has no unit for each of its values")
    converted = [convert(value, unit, units[0]) for value, unit in zip(values.tolist(), units, strict=True)]
    return np.array(converted), np.array([scale(unit, units[0]) for unit in units]), units[0]


def _column(quantity: etree._Element, place: int) -> DccColumn | None:
    """Of a hybrid's forms the last that can be read is taken, which is in the customary unit."""
    forms, faults = [], []
    for form in _all(quantity, _FORMS):
        try:
            forms.append((*_in_one_unit(form), *_uncertainty(form)))
        except InputError as error:
            faults.append(error)
    if not forms:
        if faults and quantity.get("refType", "").startswith("basic_"):
            raise faults[0]
        return None
    values, _, unit, _, dof = forms[-1]
    u = None
    for _, factors, own_unit, own, own_dof in forms:
        if own is not None and own_unit.matches(unit):
            u, dof = own * factors * scale(own_unit, unit), own_dof
    if not len(values) or (u is not None and (u < 0).any()):
        raise ValueError("a value is missing, or an uncertainty is negative")
    name = (
        element_text(quantity, "d:name/d:content")
        or element_text(quantity, ".//s:label")
        or f"quantity {place}"
    )
    if datum := _DATUM.search(name.lower()):  # D-SI has no unit that says it
        spelled = f"{unit}{'a' if datum[1] else 'g'}"
        unit = read_unit(spelled) if str(unit) in ("kPa", "bar") else unit
    return DccColumn(name, tuple(quantity.get("refType", "").split()), values, unit, u, dof)


def tables_of(root: etree._Element) -> list[DccTable]:
    """Those of the item as it was left."""
    found = []
    for table in _all(root, _TABLES):
        if _all(table, _STATUS.format("before")) and not _all(table, _STATUS.format("after")):
            continue
        columns = (_column(each, place) for place, each in enumerate(_all(table, "d:quantity"), 1))
        names = (
            element_text(table, "ancestor::d:result/d:name/d:content"),
            element_text(table, "d:name/d:content"),
        )
        found.append(DccTable(", ".join(filter(None, names)), tuple(filter(None, columns))))
    return found


def _date(root: etree._Element, path: str) -> datetime.date | None:
    dates = [datetime.date.fromisoformat((each.text or "").strip()[:10]) for each in _all(root, path)]
    return min(dates, default=None)


def standard_of(root: etree._Element) -> Standard:
    chain = (
        Standard(
            name=element_text(each, "d:name/d:content") or UNNAMED,
            certificate=element_text(each, "d:certificate/d:referralID"),
        )
        for each in _all(root, "//d:measuringEquipment")
    )
    return Standard(
        name=element_text(root, "//d:items/d:item/d:name/d:content") or UNNAMED,
        certificate=element_text(root, "//d:coreData/d:uniqueIdentifier"),
        issuer=element_text(root, "//d:calibrationLaboratory/d:contact/d:name/d:content"),
        calibrated=_date(root, "//d:coreData/d:endPerformanceDate"),
        valid_until=_date(root, "//d:statement[contains(@refType, 'basic_recalibration')]/d:date"),
        chain=tuple(chain),
    )


def unreadable(cause: object) -> InputError:
    return InputError(
        f"this is not a Digital Calibration Certificate that can be read ({quoted(cause)}). Check the file."
    )


def parse(data: bytes) -> etree._Element:
    try:
        root = etree.fromstring(data, etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=False))
    except etree.XMLSyntaxError as error:
        raise unreadable(error) from None
    if root.tag != "{https://ptb.de/dcc}digitalCalibrationCertificate" or root.getroottree().docinfo.doctype:
        raise unreadable("its root is another element, or it declares a DOCTYPE")
    return root


def figures_of(root: etree._Element, *, whole: bool) -> list[tuple[str, list[str]]]:
    """Each number, unit and verdict, with its tag. Unless `whole`, only those of the results' lists."""
    within = "" if whole else "//d:results//d:list/d:quantity[starts-with(@refType, 'basic_')]"
    path = f"{within}//s:*[not(*)] | {within}//d:conformityXMLList | //d:statement/d:conformity"
    return [(etree.QName(each).localname, (each.text or "").split()) for each in _all(root, path)]
