"""One published figure, beside what this copy of metrocal makes of it."""

from decimal import Decimal
from typing import NamedTuple

from metrocal.units.measure import QuantityLike, nominal


class PublishedFigure(NamedTuple):
    """A published figure and ours. They agree to the last published digit, unless a `tolerance` is given."""

    name: str
    expected: str
    obtained: QuantityLike
    tolerance: float | None = None

    @property
    def number(self) -> float:
        return float(nominal(getattr(self.obtained, "magnitude", self.obtained)))

    @property
    def place(self) -> int:
        return int(Decimal(self.expected).as_tuple().exponent)

    @property
    def allowed(self) -> float:
        return 0.5 * 10.0**self.place if self.tolerance is None else self.tolerance

    @property
    def agrees(self) -> bool:
        return abs(self.number - float(self.expected)) <= self.allowed * (1 + 1e-9)
