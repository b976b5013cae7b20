"""The small elements of a DCC: texts, contacts, and numbers in D-SI units."""

from collections.abc import Sequence
from typing import TypeAlias

from lxml import etree
from lxml.builder import ElementMaker

from metrocal.certificate.language import language
from metrocal.files.dsi import to_dsi
from metrocal.record import Party, Record
from metrocal.units.reading import stored_unit
from metrocal.units.unit import convert, scale

Element: TypeAlias = etree._Element
_SPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
D, SI = (ElementMaker(namespace=space, nsmap=_SPACES) for space in _SPACES.values())
STATUS = {
    "pass": "pass",
    "conditional-pass": "conditionalPass",
    "conditional-fail": "conditionalFail",
    "fail": "fail",
}


def given(*elements: object) -> list[Element]:
    """Those that are elements, of parts such as `name and D.name(name)`."""
    return [element for element in elements if etree.iselement(element)]


def in_dsi(values: Sequence[float], unit: str, difference: bool) -> tuple[str, str]:
    """Values as the schema's list, and their unit, converted where D-SI lacks the record's."""
    own = stored_unit(unit)
    target, text = to_dsi(own)
    return " ".join(
        repr(float(v * scale(own, target) if difference else convert(v, own, target))) for v in values
    ), text


def real_of(number: str, unit: str, u: str | None) -> Element:
    real = SI.real(SI.value(number), SI.unit(unit))
    if u:
        real.append(SI.measurementUncertaintyUnivariate(SI.standardMU(SI.valueStandardMU(u))))
    return real


class Writer:
    """Makes the elements that every part of a DCC has, in the record's language."""

    def __init__(self, record: Record) -> None:
        self.record, self.say = record, language(record.language)
        self.code = self.say.tag.split("-")[0]

    def text(self, tag: str, *lines: str) -> Element:
        return getattr(D, tag)(*(D.content(line, lang=self.code) for line in lines))

    def contact(self, tag: str, party: Party) -> Element:
        place = D.location(
            *given(party.country and D.countryCode(party.country)),
            self.text("further", *filter(None, [party.address, party.contact])),
        )
        return getattr(D, tag)(self.text("name", party.name or ""), place)

    def statement(self, *lines: str, **attributes: str) -> Element:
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
    ) -> Element:
        number, symbol = in_dsi([value], unit, difference)
        real = real_of(number, symbol, in_dsi([u], unit, True)[0] if u else None)
        return D.quantity(self.text("name", name), real, **attributes)

    def column(
        self,
        name: str,
        kind: str,
        values: Sequence[float | None],
        unit: str,
        *more: Element,
        difference: bool = False,
    ) -> Element | None:
        if None in values:
            return None
        numbers, symbol = in_dsi([value for value in values if value is not None], unit, difference)
        return D.quantity(
            self.text("name", name),
            SI.realListXMLList(SI.valueXMLList(numbers), SI.unitXMLList(symbol), *more),
            refType=kind,
        )
