"""The tables of a job that are printed: the certificate, the laboratory, the customer and the item."""

import re
from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from metrocal.errors import InputError, quoted
from metrocal.files.fields import (
    Date,
    Keys,
    PositiveValue,
    Range,
    Size,
    Text,
    listed,
)
from metrocal.files.sentences import checked_sentences
from metrocal.units.numbers import SUPERSCRIPTS
from metrocal.units.reading import is_unit, read_unit
from metrocal.units.scales import declarations


def _matching(pattern: str, remedy: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise InputError(f"{quoted(text)} is not understood. {remedy}")
        return text

    return AfterValidator(check)


_AN_ADDRESS = r"https?://(?=.{1,200}$)([^\s{}]|\{number\}|\{digest\})+"
_ADDRESS_REMEDY = "Give a short address that starts with https://. It may hold {number} and {digest}."


class Signatory(Keys):
    name: Text
    role: Text | None = None


class Replaces(Keys):
    number: Text
    reason: Text
    changes: Text
    """What differs from the certificate that this one replaces."""


class Contents(Keys):
    """What a certificate prints beside its results. A job's choice overrides its laboratory's."""

    budget: Literal["none", "worst", "all"] | None = None
    """The uncertainty budget of no point, of the least favourable one, or of every one."""
    plots: bool | None = None
    raw_readings: bool | None = None


class Certificate(Contents):
    number: Annotated[Text, Field(max_length=80)] | None = None
    received: Date | None = None
    calibrated: Date | None = None
    issued: Date | None = None
    agreed_recalibration: Date | None = None
    """Only where the customer has agreed to a date."""
    place: Text | None = None
    """Where the calibration was done, if not at the laboratory."""
    method: Text | None = None
    deviations: Text | None = None
    """Departures from the method."""
    traceability: Text | None = None
    signatory: Signatory | None = None
    remarks: Annotated[list[Text], BeforeValidator(listed)] = []
    draft: bool = False
    adjusted: bool | None = None
    """Whether the item was adjusted. Results before and after an adjustment say so by themselves."""
    accredited: bool = True
    """False issues it without the laboratory's symbol and its sentence of accreditation."""
    regulated: bool = False
    """The item is under legal metrological control. A legal tolerance says so by itself."""
    replaces: Replaces | None = None
    digits: Literal[1, 2] = 2
    """Significant digits of U."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        names = ("received", "calibrated", "issued", "agreed_recalibration")
        dates = [(name, date) for name in names if (date := getattr(self, name))]
        for (first, earlier), (second, later) in combinations(dates, 2):
            may_have_passed = self.replaces and (first, second) == ("issued", "agreed_recalibration")
            if later < earlier and not may_have_passed:
                raise InputError(f"{second} ({later}) is before {first} ({earlier}). Correct the dates.")
        if self.replaces and self.replaces.number == self.number:
            raise InputError(
                "a replacement has the number of the certificate that it replaces. Give it its own."
            )
        return self


class Party(Keys):
    name: Text | None = None
    address: Text | None = None
    contact: Text | None = None
    country: (
        Annotated[str, _matching("[A-Z]{2}", 'Give the two-letter code of ISO 3166, such as "BR".')] | None
    ) = None


class Capability(Keys):
    U: Size
    range: Range | None = None


def _own_scale(symbol: str) -> str:
    if not re.fullmatch(r"[%°]?[^\W\d][\w -]{0,29}", symbol) or set(symbol) & set(SUPERSCRIPTS):
        raise InputError(f"{quoted(symbol)} cannot be a unit's symbol. Use up to 30 letters, digits or spaces.")
    with declarations():
        if is_unit(symbol) and not read_unit(symbol).is_scale:
            raise InputError(
                f"{quoted(symbol)} is already the unit {read_unit(symbol)}. Choose another symbol."
            )
    return symbol


class Laboratory(Party, Contents):
    logo: str | None = None
    """A PNG, JPEG or SVG file."""
    symbol: str | None = None
    """The file of the laboratory's accreditation symbol."""
    accreditation: Text | None = None
    """The statement of accreditation, printed as given."""
    colour: Annotated[str, _matching("#[0-9a-fA-F]{6}", 'Write a colour like "#1f3a5f".')] | None = None
    template: str | None = None
    sentences: Annotated[dict[str, Text | dict[str, Text]], AfterValidator(checked_sentences)] = {}
    """Its own wording of the standing sentences: a text, or one for each language."""
    verify_at: Annotated[Text, _matching(_AN_ADDRESS, _ADDRESS_REMEDY)] | None = None
    """The address for the QR code, in which {number} and {digest} are filled in."""
    catalogue: str | None = None
    """The laboratory's own tolerances."""
    scales: Annotated[list[Annotated[Text, AfterValidator(_own_scale)]], BeforeValidator(listed)] = []
    """Its own units that have no SI form, such as "CFU"."""
    cmc: Annotated[
        list[Capability],
        BeforeValidator(lambda cmc: [{"U": cmc}] if isinstance(cmc, str) else cmc, list[Capability] | str),
    ] = []
    """The calibration and measurement capability: a floor on U."""


class Item(Keys):
    description: Text | None = None
    manufacturer: Text | None = None
    model: Text | None = None
    serial: Text | None = None
    tag: Text | None = None
    """The customer's own identification."""
    condition: Text | None = None
    range: Range | None = None
    resolution: PositiveValue | None = None
    analogue: bool = False
    """The resolution is what can be estimated on a dial, so it is a half-width."""
