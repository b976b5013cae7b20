"""A TOML file as plain data, and back again with its comments and its order."""

import datetime
from collections.abc import MutableMapping, MutableSequence
from contextlib import suppress
from typing import TypeAlias

import tomlkit
from tomlkit.exceptions import TOMLKitError

from metrocal.errors import InputError
from metrocal.files.settings import Place, parse_toml

Value: TypeAlias = "str | int | float | bool | datetime.date | list[Value] | dict[str, Value]"
Data: TypeAlias = dict[str, Value]


def value_at(data: "Value | None", place: Place) -> "Value | None":
    for step in place:
        if isinstance(step, str):
            data = data.get(step) if isinstance(data, dict) else None
        else:
            data = data[step] if isinstance(data, list) and step < len(data) else None
    return data


def table_at(data: Value, *place: str | int) -> Data:
    """Empty where there is none."""
    return found if isinstance(found := value_at(data, place), dict) else {}


def list_at(data: Value, *place: str | int) -> list[Value]:
    return found if isinstance(found := value_at(data, place), list) else []


def sections_of(job: Data) -> list[Data]:
    return [table_at(section) for section in list_at(job, "sections")]


def text_at(data: Value, *place: str | int) -> str:
    found = value_at(data, place)
    return "" if found is None or isinstance(found, dict | list) else str(found)


def put(data: Data, place: Place, value: Value) -> None:
    """The tables on the way are made as needed."""
    holder = value_at(data, place[:-1])
    if isinstance(step := place[-1], int):
        if not isinstance(holder, list) or step >= len(holder):
            raise InputError("that entry is no longer there. Reload the page.")
        holder[step] = value
    elif isinstance(holder, dict):
        holder[step] = value
    else:
        put(data, place[:-1], {step: value})


def remove(data: Data, place: Place) -> None:
    """A table or a list that is left empty goes too, unless it is an entry of a list."""
    if value_at(data, place) is None:
        return
    holder, step = value_at(data, place[:-1]), place[-1]
    if isinstance(holder, dict):
        del holder[str(step)]
    elif isinstance(holder, list):
        del holder[int(step)]
    if not holder and len(place) > 1 and isinstance(place[-2], str):
        remove(data, place[:-1])


def _bring_in_line(written: MutableMapping[str, object], old: Data, new: Data) -> None:
    for key in old.keys() - new.keys():
        del written[key]
    for key, value in new.items():
        before, own = old.get(key), written.get(key)
        if before == value and type(before) is type(value):
            continue
        if isinstance(before, dict) and isinstance(value, dict) and isinstance(own, MutableMapping):
            _bring_in_line(own, before, value)
        elif _are_alike_lists_of_tables(before, value) and isinstance(own, MutableSequence):
            for index, entry in enumerate(own):
                _bring_in_line(entry, table_at(old, key, index), table_at(new, key, index))
        else:
            written[key] = value


def _are_alike_lists_of_tables(first: "Value | None", second: Value) -> bool:
    if not (isinstance(first, list) and isinstance(second, list) and len(first) == len(second)):
        return False
    return all(isinstance(entry, dict) for entry in (*first, *second))


def as_toml(data: Data, earlier: str = "") -> str:
    """The `earlier` text with the changes made in it, provided that it then reads as `data`."""
    with suppress(TOMLKitError, InputError, KeyError, ValueError, TypeError):
        written = tomlkit.parse(earlier)
        _bring_in_line(written, parse_toml(earlier), data)
        if earlier and parse_toml(text := tomlkit.dumps(written)) == data:
            return text
    return tomlkit.dumps(data)
