"""The type of an uncertain number, as far as code outside this package needs to know it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Protocol, TypeAlias


class Uncertain(Protocol):
    """A value that knows which variables it depends on, and how strongly. It has no unit."""

    @property
    def nominal_value(self) -> float: ...

    @property
    def std_dev(self) -> float: ...

    @property
    def derivatives(self) -> Mapping[object, float]: ...

    def __add__(self, other: Number, /) -> Uncertain: ...
    def __radd__(self, other: Number, /) -> Uncertain: ...
    def __sub__(self, other: Number, /) -> Uncertain: ...
    def __rsub__(self, other: Number, /) -> Uncertain: ...
    def __mul__(self, other: Number, /) -> Uncertain: ...
    def __rmul__(self, other: Number, /) -> Uncertain: ...
    def __truediv__(self, other: Number, /) -> Uncertain: ...
    def __rtruediv__(self, other: Number, /) -> Uncertain: ...
    def __neg__(self) -> Uncertain: ...
    def __abs__(self) -> Uncertain: ...


Number: TypeAlias = float | Uncertain


def value_of(number: Number) -> float:
    return float(number) if isinstance(number, int | float) else number.nominal_value


def u_of(number: Number) -> float:
    return 0.0 if isinstance(number, int | float) else number.std_dev


def variables_of(number: Number) -> Mapping[object, float]:
    """Each variable that the number depends on, with the sensitivity to it."""
    return {} if isinstance(number, int | float) else number.derivatives


def deviation_of(number: Number) -> Number:
    """Zero, uncertain as the number is."""
    return number - value_of(number)
