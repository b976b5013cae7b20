"""A record as PTB's Digital Calibration Certificate, schema 3.3.0, with unrounded numbers in D-SI units."""

import base64

from lxml import etree

from metrocal.certificate import standing, statements, terms
from metrocal.certificate.dcc_administration import Administration
from metrocal.certificate.dcc_curves import parameters_in_dsi
from metrocal.certificate.dcc_elements import SI, STATUS, D, Element, Writer, given, in_dsi, real_of
from metrocal.certificate.tables import name_of_characteristic, series_name, series_of
from metrocal.record import Characteristic, Curve, Point, Record, Standard

NAME = "certificate.xml"


class _Measurements(Writer):
    def equipment(self, standard: Standard) -> Element:
        mark = D.identification(
            D.issuer("other"),
            D.value(standard.certificate or "-"),
            self.text("name", f"{self.say('Certificate')}: {standard.issuer or '-'}"),
        )
        return D.measuringEquipment(
            self.text("name", standard.name), D.identifications(mark), refType="basic_normalUsed"
        )

    def conditions(self) -> Element:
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

    def errors(self, points: list[Point], title: str, expanded: Element) -> Element | None:
        """With their limits and decisions, where each has one."""
        say, unit = self.say, points[0].unit
        values = [point.error for point in points]
        errors = self.column(title, "basic_measurementError", values, unit, expanded, difference=True)
        verdicts = [STATUS[point.verdict] for point in points if point.verdict]
        if errors is None or len(verdicts) < len(points):
            return errors
        limits = (
            (say("Lower limit"), "basic_toleranceLimitLower", [point.lower for point in points]),
            (say("Upper limit"), "basic_toleranceLimitUpper", [point.upper for point in points]),
            (say("Accepted from"), "basic_acceptanceLimitLower", [point.accept_lower for point in points]),
            (say("Accepted up to"), "basic_acceptanceLimitUpper", [point.accept_upper for point in points]),
        )
        columns = given(*(self.column(*limit, unit, difference=True) for limit in limits))
        decisions = D.conformityXMLList(" ".join(verdicts))
        errors.append(
            D.measurementMetaData(D.metaData(decisions, D.data(*columns), refType="basic_conformity"))
        )
        return errors

    def stage(self, stage: str) -> Element:
        name = self.say(terms.SERIES[stage])
        status = D.status(f"{stage}Adjustment")
        return D.influenceConditions(
            D.influenceCondition(self.text("name", name), status, D.data(self.text("text", name)))
        )

    def table(self, points: list[Point]) -> Element:
        """U goes with the errors; or with the values, where there are none."""
        say, first, unit = self.say, points[0], points[0].unit
        expanded = SI.measurementUncertaintyUnivariateXMLList(
            SI.expandedMUXMLList(
                SI.valueExpandedMUXMLList(in_dsi([point.U for point in points], unit, True)[0]),
                SI.coverageFactorXMLList(" ".join(repr(point.k) for point in points)),
                SI.coverageProbabilityXMLList(" ".join(repr(point.p) for point in points)),
            )
        )
        references, values = [point.reference for point in points], [point.value for point in points]
        is_measure, columns = self.record.sections[first.section].layout.measures, []
        if first.flow:
            flows = [point.flow.value if point.flow else None for point in points]
            columns.append(self.column(say("Flow"), "metrocal_flow", flows, first.flow.unit))
        if is_measure:
            columns.append(self.column(say("Nominal value"), "basic_nominalValue", references, unit))
        else:
            columns.append(self.column(say("Reference value"), "basic_referenceValue", references, unit))
        if first.signal:
            signals = [point.signal.value if point.signal else None for point in points]
            columns.append(self.column(say("Mean signal"), "metrocal_signal", signals, first.signal.unit))
        if first.error is None:
            columns.append(self.column(say("Measured value"), "basic_measuredValue", values, unit, expanded))
        else:
            columns.append(self.column(say("Measured value"), "basic_measuredValue", values, unit))
            columns.append(self.errors(points, say("Deviation") if is_measure else say("Error"), expanded))
        if first.stage:
            columns.append(self.stage(first.stage))
        return D.list(*given(*columns))

    def result(self, name: str, *data: Element) -> Element:
        return D.result(self.text("name", name), D.data(*data))

    def curve(self, curve: Curve) -> Element:
        parameters = [
            D.quantity(self.text("name", name), real_of(repr(value), unit, repr(u) if u else None))
            for name, value, u, unit in parameters_in_dsi(curve)
        ]
        title = ", ".join(filter(None, [self.say("Calibration curve"), series_name(curve, self.say)]))
        return self.result(title, self.text("text", *curve.formula.split(";")), *parameters)

    def characteristic(self, found: Characteristic) -> Element:
        at = statements.printed_amount(found.at, self.say) if found.at else None
        parts = [name_of_characteristic(found, self.say), series_name(found, self.say), at]
        name = ", ".join(filter(None, parts))
        quantity = self.real(
            name, found.value, found.unit, difference=True, u=found.u, refType=f"metrocal_{found.kind}"
        )
        if found.verdict:
            quantity.append(
                D.measurementMetaData(
                    D.metaData(D.conformity(STATUS[found.verdict]), refType="basic_conformity")
                )
            )
        return quantity

    def results(self, index: int) -> list[Element]:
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

    def measurement(self, index: int) -> Element:
        record, say, section = self.record, self.say, self.record.sections[index]
        methods = D.usedMethods(
            D.usedMethod(
                self.text("name", say("Method")),
                self.text("description", *filter(None, [record.certificate.method, section.equation])),
            ),
            D.usedMethod(
                self.text("name", say("Expanded uncertainty")),
                self.text("description", standing.about_uncertainty(record, say)),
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
            *given(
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
                "declaration",
                statements.tolerance_in_words(conformity, say),
                standing.rule(conformity, record, say),
            )
            decision = D.metaData(said, D.conformity(STATUS[conformity.verdict]), refType="basic_conformity")
            found.append(D.measurementMetaData(decision))
        return found

    def whole(self) -> Element:
        return D.measurementResults(*map(self.measurement, range(len(self.record.sections))))


def render_dcc(record: Record, stored: bytes | None = None) -> bytes:
    """The record goes along as the DCC's document: it has the degrees of freedom and the covariances, which
    the lists lack. `stored` is its JSON, where the caller has that already.
    """
    whole = D.document(
        D.fileName("record.json"),
        D.mimeType("application/json"),
        D.dataBase64(base64.b64encode(stored or record.to_json().encode()).decode()),
    )
    root = D.digitalCalibrationCertificate(
        Administration(record).whole(), _Measurements(record).whole(), whole, schemaVersion="3.3.0"
    )
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
