"""What a record copies from its job: who, what, when, and against which standards."""

from __future__ import annotations

import datetime
from typing import Literal

from metrocal.record.basics import Amount, Data


class Party(Data):
    name: str | None = None
    address: str | None = None
    contact: str | None = None
    country: str | None = None


class Laboratory(Party):
    colour: str | None = None
    accreditation: str | None = None
    sentences: dict[str, str | dict[str, str]] = {}
    verify_at: str | None = None


class Signatory(Data):
    name: str
    role: str | None = None


class Replacement(Data):
    number: str
    reason: str
    changes: str


class Certificate(Data):
    number: str | None = None
    received: datetime.date | None = None
    calibrated: datetime.date | None = None
    issued: datetime.date | None = None
    agreed_recalibration: datetime.date | None = None
    place: str | None = None
    method: str | None = None
    deviations: str | None = None
    traceability: str | None = None
    signatory: Signatory | None = None
    remarks: tuple[str, ...] = ()
    draft: bool = False
    replaces: Replacement | None = None
    digits: int = 2
    adjusted: bool | None = None
    accredited: bool = True
    regulated: bool = False
    budget: Literal["none", "worst", "all"] = "worst"
    plots: bool = True
    raw_readings: bool = False


class Item(Data):
    description: str | None = None
    manufacturer: str | None = None
    model: str | None = None
    serial: str | None = None
    tag: str | None = None
    condition: str | None = None
    range: tuple[Amount, Amount] | None = None
    resolution: Amount | None = None


class Condition(Amount):
    half_width: float | None = None


class Standard(Data):
    """`chain` holds the standards of this standard's own certificate."""

    name: str
    certificate: str | None = None
    issuer: str | None = None
    calibrated: datetime.date | None = None
    valid_until: datetime.date | None = None
    chain: tuple[Standard, ...] = ()
