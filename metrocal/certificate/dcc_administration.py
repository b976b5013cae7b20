"""The administrative part of a DCC: who, what and when, and what the certificate declares."""

from functools import partial

from metrocal.certificate import standing, statements
from metrocal.certificate.dcc_elements import STATUS, D, Element, Writer, given

_UNKNOWN_COUNTRY = "ZZ"  # the schema needs a code, and ISO 3166 leaves this one free


class Administration(Writer):
    def declared(self) -> list[Element]:
        record, say = self.record, self.say
        about, conformity = record.certificate, record.conformity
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
                    statements.by_section(record, partial(statements.tolerance_in_words, say=say)),
                    statements.by_section(record, partial(standing.rule, record=record, say=say)),
                    refType="basic_conformity",
                )
            )
            declared[-1].append(D.conformity(STATUS[conformity.verdict]))
        return declared

    def core(self) -> Element:
        record, about = self.record, self.record.certificate
        return D.coreData(
            *given(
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

    def item(self) -> Element:
        item, say = self.record.item, self.say
        marks = (
            ("manufacturer", item.serial, say("Serial number")),
            ("customer", item.tag, say("Identification")),
        )
        return D.item(
            *given(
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

    def whole(self) -> Element:
        record, about = self.record, self.record.certificate
        signer = about.signatory
        person = D.respPerson(
            *given(
                D.person(self.text("name", signer.name if signer else "")),
                signer and signer.role and D.role(signer.role),
                D.mainSigner("true"),
            )
        )
        return D.administrativeData(
            D.dccSoftware(D.software(D.name(D.content("metrocal")), D.release(record.software["metrocal"]))),
            self.core(),
            D.items(self.item()),
            D.calibrationLaboratory(self.contact("contact", record.laboratory)),
            D.respPersons(person),
            self.contact("customer", record.customer),
            D.statements(*self.declared()),
        )
