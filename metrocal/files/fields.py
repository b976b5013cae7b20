"""The kinds of value that job and budget files hold."""

import ast
import datetime
import inspect
import re
import textwrap
import unicodedata
from collections.abc import Callable, Collection, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, NamedTuple

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    PlainValidator,
    PrivateAttr,
    ValidationInfo,
    WithJsonSchema,
)
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema

from metrocal.errors import InputError, quoted
from metrocal.files.names import fold
from metrocal.gum.specification import Specification, as_specification, read_specification
from metrocal.units.measure import Measure, exact
from metrocal.units.numbers import read_number
from metrocal.units.reading import read_interval, read_quantity, read_unit
from metrocal.units.unit import Unit

_MONTHS = (
    "january janeiro",
    "february fevereiro",
    "march marco",
    "april abril",
    "may maio",
    "june junho",
    "july julho",
    "august agosto",
    "september setembro",
    "october outubro",
    "november novembro",
    "december dezembro",
)


def _docstrings(table: type) -> Iterator[tuple[str, str]]:
    """Each key of a class that a docstring follows, with that."""
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(table))).body
    for key, after in pairwise(ast.iter_child_nodes(definition)):
        match key, after:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                yield name, " ".join(text.split())


class Keys(BaseModel):
    """A table of a job or a budget file."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, defer_build=True)
    _reads: set[str] | None = PrivateAttr(default=None)

    @classmethod
    def __get_pydantic_json_schema__(cls, core: CoreSchema, handler: GetJsonSchemaHandler) -> JsonSchemaValue:
        """Describe each key by its docstring. pydantic can, but it would parse our source at every start."""
        schema = handler.resolve_ref_schema(handler(core))
        for table in reversed(cls.__mro__):
            if issubclass(table, Keys):
                for key, text in _docstrings(table):
                    schema["properties"][cls.model_fields[key].alias or key]["description"] = text
        return schema

    def watch(self) -> set[str]:
        """A set to which each key is added when it is read from now on, from this table or from a copy."""
        self._reads = set()
        return self._reads

    if not TYPE_CHECKING:  # a type checker would take any misspelt name for a key

        def __getattribute__(self, name: str) -> object:
            if name[0] != "_":
                private = getattr(self, "__pydantic_private__", None) or {}
                if (reads := private.get("_reads")) is not None:
                    reads.add(name)
            return super().__getattribute__(name)


class Interval(NamedTuple):
    value: float
    half_width: float | None
    unit: Unit


def mark(info: ValidationInfo) -> str | None:
    return (info.context or {}).get("decimal")


def _quantity(value: object, info: ValidationInfo) -> Measure:
    if not isinstance(value, str):
        return exact(value, "the value")
    number, unit, u = read_quantity(value, mark(info))
    if u is not None:
        raise InputError(
            f"{quoted(value)} has an uncertainty in brackets, which would be lost here. "
            "Give the value alone, and u."
        )
    return exact(Measure(number, unit), "the value")


def _positive(value: object, info: ValidationInfo) -> Measure:
    if (quantity := _quantity(value, info)).magnitude <= 0:
        raise InputError(f"{quoted(value)} is not positive. Give a size above zero.")
    return quantity


def _size(value: object, info: ValidationInfo) -> Specification:
    return read_size(value, info)


def read_size(value: object, info: ValidationInfo, parameters: Collection[str] = ()) -> Specification:
    size = (
        read_specification(value, mark(info), parameters)
        if isinstance(value, str)
        else as_specification(exact(value, "the size"))
    )
    if any(term.coefficient < 0 for terms in size.sums for term in terms):
        raise InputError(f"{quoted(value)} is negative. Give a size of zero or more.")
    return size


def _range(value: object, info: ValidationInfo) -> tuple[Measure, Measure]:
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(
            'two quantities are needed. Write the lowest and the highest, as in ["0 kPa", "50 kPa"].'
        )
    low, high = (_quantity(end, info) for end in value)
    if not low.magnitude < high.to(low.unit):
        raise InputError("its first value is not below its second. Write the lowest first.")
    return low, high


def _from_text(read: Callable[[str, ValidationInfo], object]) -> PlainValidator:
    def validate(value: object, info: ValidationInfo) -> object:
        if not isinstance(value, str):
            raise InputError(f"{quoted(value)} is not text with a unit. Put it in quotes, with its unit.")
        return read(value, info)

    return PlainValidator(validate)


def _months_like(word: str) -> Iterator[int]:
    """The numbers of those whose name starts with it, in either language."""
    for number, names in enumerate(_MONTHS, 1):
        if any(name.startswith(word) for name in names.split()):
            yield number


def read_date(value: object) -> datetime.date:
    if isinstance(value, datetime.date):
        if value.year < 1000:  # a browser's field gives the year 26 for "26"
            raise InputError(f"{quoted(str(value))} is not a date. Write it as 2026-12-01.")
        return value.date() if isinstance(value, datetime.datetime) else value
    words = [word for word in fold(str(value)).split() if word not in ("de", "of", "st", "nd", "rd", "th")]
    years = [word for word in words if len(word) == 4 and word.isdecimal()]
    rest = [word for word in words if word not in years]
    numbers = [int(word) for word in rest if word.isdecimal() and len(word) <= 2]
    named = [month for word in rest if len(word) >= 3 for month in _months_like(word)]
    readings = set()
    if len(words) == 3 and len(years) == 1 and len(numbers) + len(named) == 2 and numbers:
        orders = [[*named, *numbers]] if named or words[0] in years else [numbers, numbers[::-1]]
        for month, day in orders:
            try:
                readings.add(datetime.date(int(years[0]), month, day))
            except ValueError:
                continue
    if len(readings) > 1:
        raise InputError(
            f"{quoted(value)} can be {' or '.join(map(str, sorted(readings)))}. "
            "Write the one that you mean in that form."
        )
    if not readings:
        raise InputError(f"{quoted(value)} is not a date. Write it as 2026-12-01.")
    return readings.pop()


def _is_a_control(character: str) -> bool:
    """It prints nothing, or turns the direction of the text."""
    turns = "\u202a" <= character <= "\u202e" or "\u2066" <= character <= "\u2069"
    return turns or (unicodedata.category(character) in ("Cc", "Cs", "Cn") and character not in "\n\t")


def _text(value: object) -> object:
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str):
        return value
    if not value.strip():
        raise InputError("it is empty. Fill it in, or remove the key.")
    if odd := next(filter(_is_a_control, value), None):
        raise InputError(
            f"it holds the control character U+{ord(odd):04X}, which cannot be printed. Remove it."
        )
    return unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", value.strip()))


def _fraction(value: object) -> object:
    """0.95, from "95 %"."""
    if isinstance(value, str) and value.endswith("%"):
        return round(read_number(value[:-1], "," if "," in value else ".") / 100, 12)
    return value


def listed(value: object) -> list[object]:
    """One value where a list of them is taken."""
    return value if isinstance(value, list) else [value]


_STRING = WithJsonSchema({"type": "string"})
_STRING_OR_NUMBER = WithJsonSchema({"type": ["string", "number"]})

Text = Annotated[str, BeforeValidator(_text), Field(max_length=5000)]
Date = Annotated[datetime.date, PlainValidator(read_date), WithJsonSchema({"type": "string", "x-date": True})]
Value = Annotated[Measure, PlainValidator(_quantity), _STRING_OR_NUMBER]
PositiveValue = Annotated[Measure, PlainValidator(_positive), _STRING_OR_NUMBER]
Size = Annotated[Specification, PlainValidator(_size), _STRING_OR_NUMBER]
Range = Annotated[
    tuple[Measure, Measure],
    PlainValidator(_range),
    WithJsonSchema({"type": "array", "minItems": 2, "maxItems": 2}),
]
Ambient = Annotated[
    Interval, _from_text(lambda text, info: Interval(*read_interval(text, mark(info)))), _STRING
]
UnitName = Annotated[Unit, _from_text(lambda text, _: read_unit(text)), _STRING]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Dof = Annotated[float, Field(gt=0)]
Probability = Annotated[float, Field(gt=0, lt=1), BeforeValidator(_fraction, float | str)]
