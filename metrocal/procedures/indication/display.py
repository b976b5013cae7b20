"""How what the item showed, and what the standard read, become two values that can be compared."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from metrocal.bench.readings import Reading
from metrocal.bench.section import Section
from metrocal.gum.uncertain import Number, value_of
from metrocal.procedures.indication.pressure import Head
from metrocal.units.unit import Unit, convert


@dataclass(frozen=True)
class Display:
    """The values are in `unit`. `to_value` is a sensor's nominal curve,
    and `slope` its value per signal there.
    """

    section: Section
    unit: Unit
    head: Head
    to_value: Callable[[Number], Number] = lambda shown: shown
    slope: Callable[[float], float] = lambda reference: 1.0

    @property
    def signal_unit(self) -> Unit:
        return self.section.comparison.unit

    def signal(self, indication: float) -> Number:
        """Corrected by the standards that read it."""
        return self.section.indicated(indication, self.signal_unit)

    def _at_the_item(self, reference: Number) -> Number:
        value: Number = convert(
            reference, self.section.value_unit(self.section.comparison.read_unit), self.unit
        )
        return value + self.head(value_of(value))

    def reference(self, reading: Reading) -> Number:
        read_unit = self.section.comparison.read_unit
        return self._at_the_item(self.section.reference(reading.reference, read_unit, reading.use))

    def mean_reference(self, readings: Sequence[Reading]) -> Number:
        return self._at_the_item(self.section.mean_reference(readings))
