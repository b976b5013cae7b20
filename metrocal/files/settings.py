"""TOML files as Notepad saves them, checked against a schema, with every fault reported at once."""

import re
import tomllib
import typing
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from metrocal import limits
from metrocal.code_pages import decode
from metrocal.errors import InputError, located, nearest, quoted
from metrocal.files.sources import Sources
from metrocal.storage import Json
from metrocal.units.numbers import NUMBER, mark_shown, tidy

M = TypeVar("M", bound=BaseModel)
Place = tuple[str | int, ...]

_PATH_KEYS = "file|table|source|logo|symbol|template|catalogue|laboratory|budget|curve|verification"
_WINDOWS_PATH = re.compile(
    rf"""((?:\b(?:{_PATH_KEYS})[ \t]*=[ \t]*)|(?="[^"\n]*\.toml"))"([^"\n\\]*\\[^"\n]*)(?<!\\)\""""
)
_PROSE = {
    "method",
    "remarks",
    "description",
    "name",
    "address",
    "label",
    "number",
    "serial",
    "tag",
    "model",
    "equation",
    "certificate",
    "contact",
    "title",
}
_KINDS = {
    "string_type": "text is needed. Put it in quotes.",
    "bool_type": "true or false is needed, without quotes.",
    "int_type": "a whole number is needed, without quotes.",
    "float_type": "a number is needed, without quotes and with a decimal point.",
    "finite_number": "a finite number is needed.",
    "list_type": "a list is needed. Write [a, b], or head each entry with [[...]].",
    "tuple_type": "a list is needed. Write [a, b].",
    "model_type": "a table is needed. Write { key = value }, or head it with [...].",
    "dict_type": "a table is needed. Write { key = value }, or head it with [...].",
}


def parse_toml(text: str) -> dict[str, Json]:
    # In "dados\teste.csv" the writer means a folder, and TOML would read a tab.
    text = _WINDOWS_PATH.sub(lambda match: f'{match[1]}"' + re.sub(r"\\\\?", "/", match[2]) + '"', text)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("its brackets are nested too deeply. Check that it is the right file.") from None
    except ValueError as error:
        if "\u00a0" in text:  # pasted from a web page
            return parse_toml(text.replace("\u00a0", " "))
        found = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1] if found else ""
        hints = {
            "[“”‘’]": 'Use straight quotes (") in place of the curly ones.',
            r"=\s*\d+/\d+/\d+": "Write a date as 2026-12-01.",
            r"=\s*-?\d+,\d": "Write a bare number with a decimal point.",
            r"\\": "Put text with backslashes in single quotes.",
        }
        hint = next(
            (h for pattern, h in hints.items() if re.search(pattern, line)),
            "Text and quantities go in quotes, and a key stands once.",
        )
        raise InputError(f"this is not valid TOML: {error}. {hint}") from None


def quantity_texts(value: object, place: Place = ()) -> Iterator[tuple[Place, str]]:
    """Each text of a file that may be a quantity, with its place."""
    if isinstance(value, dict):
        for name, inner in value.items():
            if name != "where":
                yield from quantity_texts(inner, (*place, name))
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            yield from quantity_texts(inner, (*place, index))
    elif isinstance(value, str):
        key = next((step for step in reversed(place) if isinstance(step, str)), "")
        if key not in _PROSE and not re.fullmatch(_PATH_KEYS, key) and re.match(r"[\s(±+−-]*\d", value):
            yield place, value


def decimal_mark(data: Mapping[str, object]) -> str | None:
    """The mark that a file's quantities show; "?" where they leave it open and the writer may use commas."""
    numbers = [number for _, text in quantity_texts(data) for number in re.findall(NUMBER, tidy(text[:400]))]
    marks = set(map(mark_shown, numbers)) - {None}
    if len(marks) == 1:
        return marks.pop()
    is_portuguese = str(data.get("language", "en")).lower().startswith("pt")
    return "?" if marks or is_portuguese else None


def path_of(place: Place) -> str:
    """A place as a user would name it, such as standards[2].U."""
    return "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in place).lstrip(".")


@dataclass
class Document:
    """A file's data. Where another file was put in at some place, `included` has that one.

    The job of one section is put together from the `whole` file. `moved` says where each part of it stood.
    """

    key: str
    shown: str
    text: str
    data: dict[str, Json]
    included: dict[Place, "Document"] = field(default_factory=dict)
    whole: "Document | None" = None
    moved: dict[Place, Place] = field(default_factory=dict)

    def as_written(self, place: Place) -> Place:
        """Where in the whole job a place of this one's data stands."""
        for length in range(len(place), -1, -1):
            if place[:length] in self.moved:
                return (*self.moved[place[:length]], *place[length:])
        return place

    def owner(self, place: Place) -> tuple["Document", Place]:
        place = self.as_written(place)
        for start, document in self.included.items():
            if place[: len(start)] == start:
                return document, place[len(start) :]
        return self, place

    def line_of(self, place: Place) -> int | None:
        lines, at, found = self.text.split("\n"), 0, None
        for step, following in zip_longest(place, place[1:]):
            if isinstance(step, str):
                pattern = re.compile(rf"""(^|[\[{{,.])\s*["']?{re.escape(step)}["']?\s*[\]=.]""")
                hits = [i for i in range(at, len(lines)) if pattern.search(lines[i].split("#")[0])]
                heads = [i for i in hits if lines[i].lstrip().startswith("[")] if following is not None else []
                if not hits:
                    break
                found = at = (
                    heads[following]
                    if isinstance(following, int) and following < len(heads)
                    else (heads or hits)[0]
                )
        return None if found is None else found + 1

    def fault(self, place: Place, message: str, *, present: bool = True) -> str:
        document, inner = self.owner(place)
        line = document.line_of(inner if present else inner[:-1])
        path = path_of(inner)
        return (
            ", ".join(
                filter(None, [document.shown, f"line {line}" if line else "", path and quoted(path)[1:-1]])
            )
            + f": {message}"
        )


def read_document(sources: Sources, key: str) -> Document:
    data, shown = sources.read(key, limits.SETTINGS_BYTES), sources.shown(key)
    with located(shown):
        text = decode(data)
        return Document(key, shown, text, parse_toml(text))


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from _models_in(inner)


def _keys_at(model: type[BaseModel], place: Place) -> list[str]:
    for step in place:
        if step in model.model_fields:
            model = next(_models_in(model.model_fields[str(step)].annotation), model)
    return [info.alias or name for name, info in model.model_fields.items()]


def _real_place(data: object, place: Place, missing: bool) -> Place:
    """A fault's place without the names that pydantic gives to the branches of a union."""
    kept: list[str | int] = []
    for index, step in enumerate(place):
        is_a_key = isinstance(data, dict) and step in data
        is_an_entry = isinstance(data, list) and isinstance(step, int) and step < len(data)
        if is_a_key or is_an_entry:
            data = data[step]  # type: ignore[index]
            kept.append(step)
        elif missing and index == len(place) - 1:
            kept.append(step)
    return tuple(kept)


def validate(model: type[M], document: Document, more: Sequence[str] = (), within: Place = ()) -> M:
    """The document, or its part `within`, as a model; or one error with all of its faults and `more`."""
    data: Json = document.data
    for step in within:
        data = data[step]
    faults: dict[Place, str] = {}
    try:
        result = model.model_validate(
            data, context={"decimal": decimal_mark((document.whole or document).data)}
        )
    except ValidationError as error:
        for fault in error.errors():
            kind, place = fault["type"], _real_place(data, fault["loc"], fault["type"] == "missing")
            if kind == "extra_forbidden":
                message = f"this key is not known. {nearest(str(place[-1]), _keys_at(model, place[:-1]))}"
            elif kind == "missing":
                message = "it is missing. Add it."
            elif kind == "literal_error" and str(fault["input"]) in fault["ctx"]["expected"].split():
                message = _KINDS["int_type"]
            elif kind == "literal_error":
                options = re.findall(r"'([^']*)'", fault["ctx"]["expected"]) or [fault["ctx"]["expected"]]
                message = f"{quoted(fault['input'])} is not known here. {nearest(str(fault['input']), options)}"
            else:
                message = (
                    str(fault["ctx"]["error"])
                    if kind == "value_error"
                    else _KINDS.get(kind, f"{fault['msg']}. Correct it.")
                )
            faults.setdefault(place, document.fault((*within, *place), message, present=kind != "missing"))
    if faults or more:
        raise InputError("\n".join(dict.fromkeys([*faults.values(), *more])))
    return result
