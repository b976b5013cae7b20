"""What a job's JSON Schema says of each place in a file, and how typed text becomes a value there."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache

from metrocal.errors import InputError
from metrocal.files.sections import OF_THE_ITEM, OF_THE_JOB
from metrocal.files.settings import Place
from metrocal.issuing.starter import job_schema
from metrocal.procedures import PROCEDURES
from metrocal.storage import Json
from metrocal.web.documents import Data, Value, list_at, text_at
from metrocal.web.folder import Kind, Preferences
from metrocal.web.thousands import may_be_thousands

Schema = Mapping[str, Json]
_A_QUANTITY = ["string", "number"]
_TABLES: dict[Kind, str] = {"standard": "Standard", "customer": "Party", "laboratory": "Laboratory"}
_ONE_ON_A_LINE = ("remarks",)


@dataclass(frozen=True)
class KeyShape:
    schema: Schema
    definitions: Mapping[str, Schema] = field(repr=False)

    @property
    def _options(self) -> list[Schema]:
        def resolved(schema: Schema) -> list[Schema]:
            if "$ref" in schema:
                return resolved(self.definitions[schema["$ref"].rpartition("/")[2]])
            if "anyOf" in schema:
                return [option for each in schema["anyOf"] for option in resolved(each)]
            return [] if schema.get("type") == "null" else [schema]

        return resolved(self.schema)

    def _with(self, key: str) -> Schema:
        return next((option for option in self._options if option.get(key)), {})

    def _inner(self, schema: Schema) -> KeyShape:
        return KeyShape(schema, self.definitions)

    @property
    def description(self) -> str:
        return str(self.schema.get("description", ""))

    @property
    def default(self) -> Value | None:
        default: Value | None = self.schema.get("default")
        return default

    @property
    def keys(self) -> dict[str, KeyShape]:
        """Those of a table; empty where it cannot be one."""
        return {key: self._inner(own) for key, own in self._with("properties").get("properties", {}).items()}

    @property
    def title(self) -> str:
        return str(self._with("properties").get("title", ""))

    @property
    def required(self) -> list[str]:
        return list(self._with("properties").get("required", ()))

    @property
    def named(self) -> KeyShape | None:
        """That of each value, where the user names the keys."""
        own = self._with("additionalProperties").get("additionalProperties")
        return self._inner(own) if isinstance(own, Mapping) else None

    @property
    def entry(self) -> KeyShape | None:
        return self._inner(own) if (own := self._with("items").get("items")) else None

    @property
    def is_a_range(self) -> bool:
        return any(each.get("maxItems") == 2 and "items" not in each for each in self._options)

    @property
    def is_a_date(self) -> bool:
        return bool(self._with("x-date"))

    @property
    def choices(self) -> list[Value]:
        if self.types == {"boolean"}:
            return [True, False]
        return list(self._with("enum").get("enum", ()))

    @property
    def types(self) -> set[str]:
        """Of the single values that it may be. A quantity is always kept as text."""
        found = ("string" if each.get("type") == _A_QUANTITY else each.get("type") for each in self._options)
        return {str(each) for each in found} & {"string", "number", "integer", "boolean"}

    def at(self, place: Place) -> KeyShape:
        if not place:
            return self
        step, each_its_own = place[0], self._with("prefixItems").get("prefixItems", ())
        if isinstance(step, int):
            found = self._inner(each_its_own[step]) if 0 <= step < len(each_its_own) else self.entry
        else:
            found = self.keys.get(step) or self.named
        if found is None:
            raise InputError("that entry is no longer there. Reload the page.")
        return found.at(place[1:])

    def single(self, text: str, key: object) -> Value:
        """Text that does not suit is kept as it is, so that the job's own check says what is wrong with it."""
        types = self.types - ({"integer"} if key == "sheet" else set())
        for choice in self.choices or ([True, False] if "boolean" in types else []):
            if text == as_typed(choice):
                return choice
        if self.is_a_date:
            with suppress(ValueError):
                return datetime.date.fromisoformat(text)
        if types & {"integer", "number"} and re.fullmatch(r"-?(0|[1-9][0-9]{0,14})", text):
            return int(text)
        is_doubtful = may_be_thousands(text, key, is_a_quantity="string" in types)
        is_a_number = re.fullmatch(r"-?[0-9]{1,30}([.,][0-9]{1,30})?([eE][-+]?[0-9]{1,2})?", text)
        if "number" in types and "integer" not in types and is_a_number and not is_doubtful:
            return float(text.replace(",", "."))
        return text

    def value_of(self, text: str, key: object) -> Value:
        entry = self.entry
        if self.is_a_range:
            return [end.strip() for end in text.split(";", 1)]
        if entry is None or entry.keys:
            return self.single(text, key)
        if key in _ONE_ON_A_LINE:
            return [line.strip() for line in text.split("\n") if line.strip()]
        # A gap stays, to be refused: closing it would move the readings after it to other places.
        return [entry.value_of(part.strip(), key) for part in re.split("[;\t\n]", text.rstrip("; \t\n"))]


def as_typed(value: Value | None, key: object = None) -> str:
    """As it would be typed. A bare 1.125 gets a fourth decimal, since as text it could be a thousand."""
    if isinstance(value, list):
        return ("\n" if key in _ONE_ON_A_LINE else "; ").join(map(as_typed, value))
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float) and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", repr(value)):
        return f"{value!r}0"
    return "" if value is None else str(value)


@cache
def _schemas() -> tuple[dict[str, Schema], dict[str, Schema]]:
    """The definitions, and the job of each procedure."""
    whole = job_schema()
    names = (branch["then"]["$ref"].rpartition("/")[2] for branch in whole["allOf"])
    return whole["$defs"], {name: whole["$defs"][own] for name, own in zip(PROCEDURES, names, strict=False)}


def _section(job: Schema) -> Schema:
    definitions = _schemas()[0]
    keys = {key: definitions["Section"]["properties"][key] for key in ("title", "where")}
    keys |= {key: definitions["Item"]["properties"][key] for key in OF_THE_ITEM}
    keys |= {key: own for key, own in job["properties"].items() if key not in OF_THE_JOB}
    keys["procedure"] = {"enum": list(PROCEDURES), "type": "string"}
    return {"title": "Section", "properties": keys, "required": ["title"]}


def shape_of(kind: Kind, data: Data) -> KeyShape:
    """A job's keys are those of its procedure, and of its sections' procedures."""
    if kind == "preferences":
        schema = Preferences.model_json_schema()
        return KeyShape(schema, schema["$defs"])
    definitions, jobs = _schemas()
    if kind != "job":
        return KeyShape(definitions[_TABLES[kind]], definitions)
    own = jobs.get(text_at(data, "procedure"), jobs["indication"])
    parts = [jobs.get(text_at(section, "procedure"), own) for section in list_at(data, "sections")]
    keys = {key: schema for job in (*parts, own) for key, schema in job["properties"].items()}
    keys["sections"] = {"type": "array", "items": _section(own), "prefixItems": list(map(_section, parts))}
    return KeyShape(
        {"title": "Job", "properties": keys, "required": [] if parts else own["required"]}, definitions
    )
