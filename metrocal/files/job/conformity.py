"""The tolerance and the decision rule that a job asks for."""

import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, ValidationInfo, model_validator

from metrocal.conformity.decision import Rule
from metrocal.conformity.tolerance import Limits
from metrocal.errors import InputError, quoted
from metrocal.files.fields import (
    Keys,
    PositiveValue,
    Probability,
    mark,
)
from metrocal.gum.specification import read_specification
from metrocal.units.numbers import NUMBER, mark_shown, read_number, tidy


def _settled(value: object, info: ValidationInfo) -> object:
    """A limit is read again later and printed as it stands, so any doubt about its numbers is settled here."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return repr(value)
    if isinstance(value, dict):
        return {key: _settled(inner, info) for key, inner in value.items()}
    if not isinstance(value, str):
        return value
    for first, *others in read_specification(value, mark(info)).sums:
        if first.coefficient < 0 and any(term.coefficient > 0 for term in others):
            raise InputError(
                f"the minus of {quoted(value)} can be that of its first term, or of the whole. "
                'Write "-(a + b)", or "b - a".'
            )

    def plain(number: re.Match[str]) -> str:
        grouped = len(re.findall("[.,']", number[0])) > 1
        doubtful = "," in number[0] and not mark_shown(number[0])
        return repr(read_number(number[0], mark(info))) if grouped or doubtful else number[0]

    return re.sub(NUMBER, plain, tidy(value))


LimitText = Annotated[str, BeforeValidator(_settled, str | float)]


def _characteristic_limit(value: object, info: ValidationInfo) -> object:
    if value == {}:
        raise InputError("it is empty. Give an upper limit, or lower and upper.")
    return _settled(value if isinstance(value, dict) else {"upper": value}, info)


class Conformity(Keys):
    tolerance: str | None = None
    """A name in the catalogue."""
    parameters: dict[str, PositiveValue] = {}
    mpe: LimitText | None = None
    lower: LimitText | None = None
    upper: LimitText | None = None
    limits: dict[str, Annotated[Limits, BeforeValidator(_characteristic_limit, Limits | str | float)]] = {}
    """Limits on characteristics; a lone size is an upper limit."""
    rule: Literal["simple", "guard-band", "non-binary", "max-risk"] = "simple"
    r: float | None = None
    max_risk: Probability | None = None
    judge: Literal["readings", "mean"] = "readings"

    @model_validator(mode="after")
    def _one_tolerance(self) -> Self:
        Rule(self.rule, self.r, self.max_risk)
        ways = [
            self.tolerance is not None,
            self.mpe is not None,
            self.lower is not None or self.upper is not None,
        ]
        if sum(ways) > 1:
            raise InputError("the tolerance is given twice. Give one of tolerance, mpe, or lower and upper.")
        if not any(ways) and not self.limits:
            raise InputError("it has no tolerance. Give mpe or tolerance, or remove the table.")
        return self
