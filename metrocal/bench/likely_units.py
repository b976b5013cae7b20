"""A letter in a heading, such as (C) or (g), that can be several units. What the job needs settles it."""

from collections.abc import Iterator, Sequence

from metrocal.files.fields import Keys
from metrocal.gum.specification import Specification
from metrocal.units.measure import Measure
from metrocal.units.reading import read_unit
from metrocal.units.unit import Unit

# Besides the coulomb, the farad and the gram.
_ALSO = {"C": "°C", "F": "°F", "g": "gn"}
_GAUGE = "g"


def units_in(value: object) -> Iterator[Unit]:
    """Every unit in some keys of a job. It counts as reading none of them."""
    if isinstance(value, Measure):
        yield value.unit
    elif isinstance(value, Specification):
        yield from (term.unit for terms in value.sums for term in terms if term.basis is None)
    elif isinstance(value, Unit):
        yield value
    elif isinstance(value, Keys | dict):
        yield from units_in(list((vars(value) if isinstance(value, Keys) else value).values()))
    elif type(value) in (list, tuple) and isinstance(value, Sequence):
        for inner in value:
            yield from units_in(inner)


def likely_unit(written: str, needed: Sequence[Unit]) -> Unit | None:
    """None where it is no unit here, as the (g) of a gauge pressure is not."""
    plain = read_unit(written)
    if written not in _ALSO or any(plain.matches(unit) for unit in needed):
        return plain
    other = read_unit(_ALSO[written])
    if any(other.matches(unit) for unit in needed):
        return other
    is_pressure = any(unit.matches(read_unit("Pa")) for unit in needed)
    return None if written == _GAUGE and is_pressure else plain
