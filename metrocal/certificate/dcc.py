"""A record as PTB's Digital Calibration Certificate, schema 3.3.0, with unrounded numbers in D-SI units."""

import base64
from collections.abc import Sequence
from functools import partial
from typing import Any

from lxml import etree
from lxml.builder import ElementMaker

from metrocal.certificate import standing, statements, terms
from metrocal.certificate.dcc_curves import parameters_in_dsi
from metrocal.certificate.language import language
from metrocal.certificate.tables import name_of_characteristic, series_name, series_of
from metrocal.files.dsi import to_dsi
from metrocal.record import Characteristic, Curve, Party, Point, Record, Standard
from metrocal.units.reading import stored_unit
from metrocal.units.unit import convert, scale

NAME = "certificate.xml"
_SPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
D, SI = (ElementMaker(namespace=space, nsmap=_SPACES) for space in _SPACES.values())
_STATUS = {
    "pass": "pass",
    "conditional-pass": "conditionalPass",
    "conditional-fail": "conditionalFail",
    "fail": "fail",
}
_UNKNOWN_COUNTRY = "ZZ"  # the schema needs a code, and ISO 3166 leaves this one free


def _given(*elements: Any) -> list[Any]:
    return [element for element in elements if isinstance(element, etree._Element)]


def _numbers(values: Sequence[Any], unit: str, difference: bool) -> tuple[str, str]:
    """Values as the schema's list, and their unit, converted where D-SI lacks the record's."""
    own = stored_unit(unit)
    target, text = to_dsi(own)
    return " ".join(
        repr(float(v * scale(own, target) if difference else convert(v, own, target))) for v in values
    ), text


def _real(number: str, unit: str, u: str | None) -> Any:
    real = SI.real(SI.value(number), SI.unit(unit))
    if u:
        real.append(SI.measurementUncertaintyUnivariate(SI.standardMU(SI.valueStandardMU(u))))
    return real


class _Writer:
    def __init__(self, record: Record) -> None:
        self.record, self.say = record, language(record.language)
        self.code = self.say.tag.split("-")[0]

    def text(self, tag: str, *lines: str) -> Any:
        return getattr(D, tag)(*(D.content(line, lang=self.code) for line in lines))

    def contact(self, tag: str, party: Party) -> Any:
        place = D.location(
            *_given(party.country and D.countryCode(party.country)),
            self.text("further", *filter(None, [party.address, party.contact])),
        )
        return getattr(D, tag)(self.text("name", party.name or ""), place)

    def statement(self, *lines: str, **attributes: str) -> Any:
        return D.statement(self.text("declaration", *lines), **attributes)

    def real(
        self,
        name: str,
        value: float,
        unit: str,
        *,
        difference: bool = False,
        u: float | None = None,
        **attributes: str,
    ) -> Any:
        number, symbol = _numbers([value], unit, difference)
        real = _real(number, symbol, _numbers([u], unit, True)[0] if u else None)
        return D.quantity(self.text("name", name), real, **attributes)

    def column(
        self,
        name: str,
        kind: str,
        values: Sequence[float | None],
        unit: str,
        *more: Any,
        difference: bool = False,
    ) -> Any:
        if None in values:
            return None
        numbers, symbol = _numbers(values, unit, difference)
        return D.quantity(
            self.text("name", name),
            SI.realListXMLList(SI.valueXMLList(numbers), SI.unitXMLList(symbol), *more),
            refType=kind,
        )

    def administration(self) -> Any:
        record, say = self.record, self.say
        about, item, conformity = record.certificate, record.item, record.conformity
        marks = (
            ("manufacturer", item.serial, say("Serial number")),
            ("customer", item.tag, say("Identification")),
        )
        said = [
            *statements.notices(record, say),
            *statements.warnings(record, say),
            *statements.notes(record, say),
        ]
        said += filter(
            None,
            [
                record.laboratory.accreditation,
                about.deviations,
                *about.remarks,
                *standing.closing(record, say),
            ],
        )
        declared = list(map(self.statement, said))
        if traceability := standing.traceability(record, say):
            declared.append(self.statement(traceability, refType="basic_metrologicallyTraceableToSI"))
        if about.place:
            declared.append(self.statement(f"{say('Place of calibration')}: {about.place}"))
        if about.replaces:
            declared.append(
                self.statement(about.replaces.reason, about.replaces.changes, refType="basic_revision")
            )
        if about.agreed_recalibration:
            declared.append(self.statement(say("Recalibration agreed for"), refType="basic_recalibration"))
            declared[-1].append(D.date(str(about.agreed_recalibration)))
        if conformity:
            declared.append(
                self.statement(
                    statements.by_section(record, partial(statements.specification, say=say)),
                    statements.by_section(record, partial(standing.rule, record=record, say=say)),
                    refType="basic_conformity",
                )
            )
            declared[-1].append(D.conformity(_STATUS[conformity.verdict]))
        core = D.coreData(
            *_given(
                D.countryCodeISO3166_1(record.laboratory.country or _UNKNOWN_COUNTRY),
                D.usedLangCodeISO639_1(self.code),
                D.mandatoryLangCodeISO639_1(self.code),
                D.uniqueIdentifier(about.number or ""),
                about.received and D.receiptDate(str(about.received)),
                D.beginPerformanceDate(str(about.calibrated)),
                D.endPerformanceDate(str(about.calibrated)),
                D.performanceLocation("other" if about.place else "laboratory"),
                D.issueDate(str(about.issued)),
                about.replaces
                and D.reportAmendedSubstituted(
                    D.typeOfChange("substituted"), D.replacedUniqueIdentifier(about.replaces.number)
                ),
            )
        )
        thing = D.item(
            *_given(
                self.text("name", item.description or ""),
                item.condition and self.text("description", item.condition),
                item.manufacturer and D.manufacturer(self.text("name", item.manufacturer)),
                item.model and D.model(item.model),
                D.identifications(
                    *(
                        D.identification(D.issuer(issuer), D.value(mark), self.text("name", name))
                        for issuer, mark, name in marks
                        if mark
                    )
                ),
            )
        )
        signer = about.signatory
        person = D.respPerson(
            *_given(
                D.person(self.text("name", signer.name if signer else "")),
                signer and signer.role and D.role(signer.role),
                D.mainSigner("true"),
            )
        )
        return D.administrativeData(
            D.dccSoftware(D.software(D.name(D.content("metrocal")), D.release(record.software["metrocal"]))),
            core,
            D.items(thing),
            D.calibrationLaboratory(self.contact("contact", record.laboratory)),
            D.respPersons(person),
            self.contact("customer", record.customer),
            D.statements(*declared),
        )

    def equipment(self, standard: Standard) -> Any:
        mark = D.identification(
            D.issuer("other"),
            D.value(standard.certificate or "-"),
            self.text("name", f"{self.say('Certificate')}: {standard.issuer or '-'}"),
        )
        return D.measuringEquipment(
            self.text("name", standard.name), D.identifications(mark), refType="basic_normalUsed"
        )

    def conditions(self) -> Any:
        kinds = {
            "temperature": "basic_temperature",
            "humidity": "basic_humidityRelative",
            "pressure": "basic_ambientPressure",
            "reference_temperature": "metrocal_referenceTemperature",
            "reference_pressure": "metrocal_referencePressure",
        }
        found = D.influenceConditions()
        for name, stated in self.record.conditions.items():
            title, half = self.say(terms.CONDITIONS[name]), stated.half_width
            ends = {"Min": stated.value - half, "Max": stated.value + half} if half else {"": stated.value}
            values = (
                self.real(title, value, stated.unit, refType=kinds[name] + end) for end, value in ends.items()
            )
            found.append(D.influenceCondition(self.text("name", title), D.data(*values), refType=kinds[name]))
        return found

    def table(self, points: list[Point]) -> Any:
        say, first, unit = self.say, points[0], points[0].unit

        def each(name: str) -> list[Any]:
            return [getattr(point, name) for point in points]

        expanded = SI.measurementUncertaintyUnivariateXMLList(
            SI.expandedMUXMLList(
                SI.valueExpandedMUXMLList(_numbers(each("U"), unit, True)[0]),
                SI.coverageFactorXMLList(" ".join(map(repr, each("k")))),
                SI.coverageProbabilityXMLList(" ".join(map(repr, each("p")))),
            )
        )
        is_measure = self.record.sections[first.section].layout.measures
        on_value = [expanded] if first.error is None else []
        error = (
            None
            if on_value
            else self.column(
                say("Deviation") if is_measure else say("Error"),
                "basic_measurementError",
                each("error"),
                unit,
                expanded,
                difference=True,
            )
        )
        if error is not None and all(each("verdict")):
            names = (
                ("toleranceLimitLower", "lower", say("Lower limit")),
                ("toleranceLimitUpper", "upper", say("Upper limit")),
            )
            names += (
                ("acceptanceLimitLower", "accept_lower", say("Accepted from")),
                ("acceptanceLimitUpper", "accept_upper", say("Accepted up to")),
            )  # type: ignore[assignment]
            limits = _given(
                *(
                    self.column(title, f"basic_{kind}", each(name), unit, difference=True)
                    for kind, name, title in names
                )
            )
            decisions = D.conformityXMLList(" ".join(_STATUS[verdict] for verdict in each("verdict")))
            error.append(
                D.measurementMetaData(D.metaData(decisions, D.data(*limits), refType="basic_conformity"))
            )
        status = first.stage and D.influenceConditions(
            D.influenceCondition(
                self.text("name", say(terms.SERIES[first.stage])),
                D.status(f"{first.stage}Adjustment"),
                D.data(self.text("text", say(terms.SERIES[first.stage]))),
            )
        )
        return D.list(
            *_given(
                first.flow
                and self.column(
                    say("Flow"), "metrocal_flow", [flow.value for flow in each("flow")], first.flow.unit
                ),
                self.column(
                    say("Nominal value") if is_measure else say("Reference value"),
                    "basic_nominalValue" if is_measure else "basic_referenceValue",
                    each("reference"),
                    unit,
                ),
                first.signal
                and self.column(
                    say("Mean signal"),
                    "metrocal_signal",
                    [signal.value for signal in each("signal")],
                    first.signal.unit,
                ),
                self.column(say("Measured value"), "basic_measuredValue", each("value"), unit, *on_value),
                error,
                status,
            )
        )

    def result(self, name: str, *data: Any) -> Any:
        return D.result(self.text("name", name), D.data(*data))

    def curve(self, curve: Curve) -> Any:
        parameters = [
            D.quantity(self.text("name", name), _real(repr(value), unit, repr(u) if u else None))
            for name, value, u, unit in parameters_in_dsi(curve)
        ]
        title = ", ".join(filter(None, [self.say("Calibration curve"), series_name(curve, self.say)]))
        return self.result(title, self.text("text", *curve.formula.split(";")), *parameters)

    def characteristic(self, found: Characteristic) -> Any:
        at = statements.amount(found.at, self.say) if found.at else None
        parts = [name_of_characteristic(found, self.say), series_name(found, self.say), at]
        name = ", ".join(filter(None, parts))
        quantity = self.real(
            name, found.value, found.unit, difference=True, u=found.u, refType=f"metrocal_{found.kind}"
        )
        if found.verdict:
            quantity.append(
                D.measurementMetaData(
                    D.metaData(D.conformity(_STATUS[found.verdict]), refType="basic_conformity")
                )
            )
        return quantity

    def results(self, index: int) -> list[Any]:
        """Those of one section."""
        record, say, results = self.record, self.say, []
        for indices in series_of(record, index):
            # Every entry of a list must have the same quantities.
            parts: dict[tuple[bool, bool], list[Point]] = {}
            for point in (record.points[each] for each in indices):
                parts.setdefault((point.extrapolated, point.error is None), []).append(point)
            for (extrapolated, _), points in parts.items():
                name = [
                    say("Results"),
                    series_name(points[0], say),
                    say("Extrapolated") if extrapolated else "",
                ]
                results.append(self.result(", ".join(filter(None, name)), self.table(points)))
        results += [self.curve(curve) for curve in record.curves if curve.section == index]
        if own := [found for found in record.characteristics.values() if found.section == index]:
            results.append(self.result(say("Metrological characteristics"), *map(self.characteristic, own)))
        return results

    def measurement(self, index: int) -> Any:
        record, say, section = self.record, self.say, self.record.sections[index]
        methods = D.usedMethods(
            D.usedMethod(
                self.text("name", say("Method")),
                self.text("description", *filter(None, [record.certificate.method, section.equation])),
            ),
            D.usedMethod(
                self.text("name", say("Expanded uncertainty")),
                self.text("description", standing.uncertainty(record, say)),
                refType="basic_uncertainty",
            ),
        )
        in_budgets = {name for each in record.sections for name in each.standards}
        used = [
            each for each in record.standards if each.name in section.standards or each.name not in in_budgets
        ]
        own = [statements.section_facts(section, say)] if section.title else []
        facts = " ".join([*own, *map(say.remark, section.layout.facts)])
        found = D.measurementResult(
            *_given(
                self.text("name", section.title or say("Results")),
                facts and self.text("description", facts),
                methods,
                used and D.measuringEquipments(*map(self.equipment, used)),
                self.conditions(),
                D.results(*self.results(index)),
            )
        )
        if section.title and (conformity := section.conformity):
            said = self.text(
                "declaration", statements.specification(conformity, say), standing.rule(conformity, record, say)
            )
            decision = D.metaData(said, D.conformity(_STATUS[conformity.verdict]), refType="basic_conformity")
            found.append(D.measurementMetaData(decision))
        return found

    def measurements(self) -> Any:
        return D.measurementResults(*map(self.measurement, range(len(self.record.sections))))


def render_dcc(record: Record, stored: bytes | None = None) -> bytes:
    """The record goes along as the DCC's document: it has the degrees of freedom and the covariances, which
    the lists lack. `stored` is its JSON, where the caller has that already.
    """
    writer = _Writer(record)
    whole = D.document(
        D.fileName("record.json"),
        D.mimeType("application/json"),
        D.dataBase64(base64.b64encode(stored or record.to_json().encode()).decode()),
    )
    root = D.digitalCalibrationCertificate(
        writer.administration(), writer.measurements(), whole, schemaVersion="3.3.0"
    )
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
