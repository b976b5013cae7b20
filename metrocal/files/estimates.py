"""Values that a job may state with their uncertainty in a few words, as in "21.2 ± 0.1 °C" or "brass"."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import BeforeValidator, PlainValidator, ValidationInfo, WithJsonSchema

from metrocal.errors import InputError, nearest, quoted
from metrocal.files.budget import InputEntry
from metrocal.files.fields import mark, read_size
from metrocal.files.names import fold
from metrocal.gum.specification import Specification
from metrocal.physics.solids import DENSITIES, EXPANSIONS
from metrocal.units.measure import Measure
from metrocal.units.reading import read_interval

_OTHER_NAMES = {
    "aco inoxidavel": "stainless steel", "aco inox": "stainless steel", "inox": "stainless steel",
    "aco carbono": "carbon steel", "ferro": "iron", "ferro fundido cinzento": "grey cast iron",
    "gray cast iron": "grey cast iron", "ferro fundido branco": "white cast iron", "latao": "brass",
    "alpaca": "nickel silver", "aluminio": "aluminium", "aluminum": "aluminium", "platina": "platinum",
    "borossilicato 3 3": "borosilicate 3.3", "borossilicato 5 0": "borosilicate 5.0", "soda cal": "soda-lime",
    "silica fundida": "fused silica", "polipropileno": "polypropylene",
}  # fmt: skip


def _entry(given: object, info: ValidationInfo) -> object:
    """A ± is the half-width of a rectangular distribution, as it is for the ambient conditions."""
    if isinstance(given, dict):
        return given
    if not isinstance(given, str):
        return {"value": given}
    value, half_width, unit = read_interval(given, mark(info))
    if not half_width:
        return {"value": given if half_width is None else Measure(value, unit)}
    size = Measure(half_width, unit.difference)
    return {"value": Measure(value, unit), "half_width": size, "distribution": "rectangular"}


def _material(given: object, known: Mapping[str, object]) -> str | None:
    if not (isinstance(given, str) and given[:1].isalpha()):
        return None
    name = {fold(each): each for each in known}.get(fold(given)) or _OTHER_NAMES.get(fold(given))
    if name not in known:
        raise InputError(f"{quoted(given)} is not a known material. {nearest(given, known)} Or give the value.")
    return name


def _density(given: object, info: ValidationInfo) -> object:
    if (name := _material(given, DENSITIES)) is None:
        return _entry(given, info)
    value, u = DENSITIES[name]
    return {"value": f"{value} kg/m3", "u": f"{u} kg/m3"}


def _expansion(given: object, info: ValidationInfo) -> object:
    name = _material(given, EXPANSIONS)
    return _entry(given, info) if name is None else {"value": f"{round(10 * EXPANSIONS[name])}e-7 /K"}


def _drift(given: object, info: ValidationInfo) -> Specification:
    return read_size(given, info, ("U", "mpe"))


Estimate = Annotated[InputEntry, BeforeValidator(_entry, InputEntry | str)]
Density = Annotated[InputEntry, BeforeValidator(_density, InputEntry | str)]
Expansion = Annotated[InputEntry, BeforeValidator(_expansion, InputEntry | str)]
DriftSize = Annotated[Specification, PlainValidator(_drift), WithJsonSchema({"type": ["string", "number"]})]
