"""`save` and `load`: uncertain values in a file, with their correlations and their identities."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import ValidationError

from metrocal import limits
from metrocal.errors import InputError, located, quoted
from metrocal.gum.graph import Node, Place, Stored, from_nodes, to_nodes
from metrocal.gum.result import Result
from metrocal.gum.uncertain import Number
from metrocal.storage import StrPath, parse_json, read_bytes, write_files
from metrocal.units.measure import Measure, measure
from metrocal.units.quantity import Quantity, make_quantity
from metrocal.units.reading import stored_unit

FORMAT = 1


class _Value(Stored):
    """`nodes` has the place of each of its numbers."""

    unit: str
    is_difference: bool
    shape: tuple[Place, ...]
    nodes: tuple[Place, ...]


class _Document(Stored):
    kind: Literal["values"]
    format: Literal[1]
    values: dict[str, _Value]
    nodes: list[Node]


def _measure(name: object, value: object) -> Measure:
    if not isinstance(name, str):
        raise InputError(f"the name {quoted(name)} is not text. Give each value a name.")
    with located(quoted(name)):
        return measure(value.uncertain if isinstance(value, Result) else value)


def save(path: StrPath, values: Mapping[str, object], *, overwrite: bool = True) -> None:
    """Store uncertain values in a JSON file.

    Loaded again, in any process, they are correlated as they were: with each other, with values in other files,
    and with those that are still in use. Pickling keeps that too.

    Args:
        path: The file.
        values: Quantities, results or arrays of them, by name.
        overwrite: Whether to replace a file that exists.

    Examples:
        >>> mc.save("values.json", {"mass": mc.normal("100 g", u="1 mg")})
        >>> list(mc.load("values.json"))
        ['mass']
    """
    if not isinstance(values, Mapping):
        raise InputError('values: this is not a mapping. Give {"name": value, ...}.')
    taken = {name: _measure(name, value) for name, value in values.items()}
    arrays = [np.array(each.magnitude, dtype=object) for each in taken.values()]
    try:
        nodes, places = to_nodes([number for array in arrays for number in array.ravel().tolist()])
    except ValidationError:
        raise InputError(
            "a value or an uncertainty is not finite, and cannot be stored. Leave it out."
        ) from None
    stored, rest = {}, iter(places)
    for (name, (_, unit)), array in zip(taken.items(), arrays, strict=True):
        own = tuple(next(rest) for _ in range(array.size))
        stored[name] = _Value(unit=str(unit), is_difference=unit.is_difference, shape=array.shape, nodes=own)
    document = _Document(kind="values", format=1, values=stored, nodes=nodes)
    text = json.dumps(document.model_dump(mode="json", exclude_defaults=True), allow_nan=False)
    write_files({Path(path): text.encode() + b"\n"}, overwrite=overwrite)


def _quantity(value: _Value, numbers: list[Number]) -> Quantity:
    own, unit = [numbers[place] for place in value.nodes], stored_unit(value.unit)
    is_plain = all(isinstance(number, float) for number in own)
    array = np.array(own, dtype=float if is_plain else object).reshape(value.shape)
    return make_quantity(array if value.shape else own[0], unit.difference if value.is_difference else unit)


def load(path: StrPath) -> dict[str, Quantity]:
    """Read the values that `save` stored.

    Args:
        path: The file.

    Returns:
        The values by name. A `Result` comes back as its uncertain value, for `evaluate`.

    Examples:
        >>> x = mc.normal("2 V", u="0.1 V")
        >>> mc.save("twice.json", {"twice": 2 * x})
        >>> mc.evaluate(mc.load("twice.json")["twice"] - x - x).u.magnitude
        0.0
    """
    with located(path):
        given = parse_json(read_bytes(path, limits.TABLE_BYTES))
        if isinstance(given, dict) and isinstance(version := given.get("format"), int) and version > FORMAT:
            raise InputError(f"its format is {version}, and this metrocal reads {FORMAT}. Upgrade metrocal.")
        try:
            document = _Document.model_validate(given)
            numbers = from_nodes(document.nodes)
            return {name: _quantity(value, numbers) for name, value in document.values.items()}
        except InputError:
            raise
        except (ValueError, LookupError, AttributeError, TypeError):
            raise InputError(
                "this is not a whole file of values. Give one that mc.save wrote; a curve needs mc.load_curve."
            ) from None
