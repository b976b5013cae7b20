"""What every part of a record is made of."""

from __future__ import annotations

from typing import Literal

from pydantic import BaseModel, ConfigDict

from metrocal.messages import Message

Verdict = Literal["pass", "conditional-pass", "conditional-fail", "fail"]
Status = Verdict | Literal["not-assessed"]
Stage = Literal["before", "after"]


class Data(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Phrase(Data):
    """What metrocal's own words were made from, so that a certificate can say them in another language."""

    template: str
    values: dict[str, str] = {}


def phrase_of(text: str | None) -> Phrase | None:
    return Phrase(template=text.template, values=text.values) if isinstance(text, Message) else None


class Remark(Data):
    """A warning, or a note on the method."""

    code: str
    message: str
    phrase: Phrase | None = None
    curve: str | None = None
    section: int | None = None

    @classmethod
    def of(cls, code: str, message: str, curve: str | None = None, section: int | None = None) -> Remark:
        return cls(code=code, message=str(message), phrase=phrase_of(message), curve=curve, section=section)


class Amount(Data):
    value: float
    unit: str
