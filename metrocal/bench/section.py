"""One section of a job, as a procedure and the assessment are given it. Nothing in it changes once built."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Literal

from metrocal import record
from metrocal.bench.earlier_curves import EarlierCurve
from metrocal.bench.ledger import Ledger
from metrocal.bench.measures import Measures
from metrocal.bench.readings import Comparison, Reading, grouped, mean_of
from metrocal.bench.rows import Rows
from metrocal.bench.site import Site
from metrocal.bench.sizes import Scale, Sizes, StatedError
from metrocal.bench.standards import Standard, Use, standard_named, true_value, unit_through
from metrocal.conformity.decision import Rule
from metrocal.conformity.tolerance import Applied
from metrocal.errors import InputError, quoted
from metrocal.files import job as schema
from metrocal.files.budget import InputEntry
from metrocal.files.settings import Place
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.propagation import Coverage
from metrocal.gum.uncertain import Number, u_of, value_of
from metrocal.gum.variables import Input
from metrocal.messages import Message
from metrocal.units.kinds import stated_difference
from metrocal.units.measure import Measure, measure
from metrocal.units.unit import Unit

Whose = Literal["indication", "reference", "result"]
_ANY_USE = Use()


@dataclass(frozen=True)
class Effect:
    """One of the job's own uncertainties."""

    of: Whose
    error: StatedError
    site: Site


@dataclass(frozen=True)
class Limit:
    """A section's tolerance and how it is applied. `given` is the job's table that asks for it.

    It `overrules` the job where the tolerance has a guard band of its own, and the job asks for a laxer rule.
    """

    name: str
    applied: Applied
    rule: Rule
    parameters: Mapping[str, Measure]
    given: schema.Conformity
    overrules: bool = False


@dataclass(frozen=True)
class CoverageChoice:
    """How a section's U is found. With `monte_carlo`, `coverage` gives only the probability."""

    coverage: Coverage
    monte_carlo: record.MonteCarlo | None = None


@dataclass(frozen=True)
class Section:
    index: int
    title: str | None
    procedure: str
    item: Scale
    is_analogue: bool
    conditions: schema.Conditions
    capabilities: Sequence[schema.Capability]
    standards: tuple[Standard, ...]
    own_effects: tuple[Effect, ...]
    interval: CoverageChoice
    limit: Limit | None
    compared: Comparison | None
    sets: Measures | None
    tables: Mapping[str | Place, Rows]
    curves: Mapping[Place, EarlierCurve]
    site: Site
    ledger: Ledger
    digits: int  # of a printed U

    @property
    def part(self) -> int | None:
        """Its index, where the job has sections."""
        return None if self.title is None else self.index

    @property
    def comparison(self) -> Comparison:
        if self.compared is None:
            raise TypeError("this procedure did not ask for compared readings")
        return self.compared

    @property
    def measures(self) -> Measures:
        if self.sets is None:
            raise TypeError("this procedure did not ask for pieces")
        return self.sets

    def at(self, *place: str | int) -> AbstractContextManager[None]:
        """Name this key of the job in any error that is raised inside."""
        return self.site.at(*place).naming()

    def reading(self, of: str) -> list[Standard]:
        """The standards that read the reference, or the indication."""
        return [standard for standard in self.standards if standard.of == of]

    def refuse_shares_on_another_scale(self, given: Unit, stated: Unit) -> None:
        """A share of 50 °C is not that share of 323.15 K, so it matters in which a temperature is stated."""
        if given == stated or not (given.has_offset or stated.has_offset):
            return
        sizes = [*(self.limit.applied.sizes if self.limit else ()), *(each.U for each in self.capabilities)]
        for size in sizes:
            if size.follows_the_reading and Scale().suits(size, stated):
                raise InputError(
                    f"{quoted(size.text)} has a share of a temperature, which is given in {given} and would be "
                    f'stated in {stated}. Write unit = "{given}".'
                )

    def rounding(self, unit: Unit, resolution: Measure | None = None, label: Message | None = None) -> Number:
        """Zero, with the item's resolution: a digit is a full width, and a dial's reading a half-width.

        `resolution` is the one that holds at this reading, where the item has several.
        """
        if (resolution := resolution or self.item.resolution) is None:
            return 0.0
        with self.at("item", "resolution"):
            step = stated_difference(resolution, unit)
        u = step * (1.0 if self.is_analogue else 0.5) * RECTANGULAR.u
        rounding = Input(0.0, u, unit.difference, label=label or Message("Resolution"), shape=RECTANGULAR)
        return self.ledger.trace(rounding, self.site.at("item", "resolution").written)

    def _owner(self, effect: Effect, unit: Unit, standard: str | None) -> Scale:
        """The instrument whose span, full scale and digits an effect's size speaks of."""
        size = effect.error.stated.size
        if size is None or effect.of == "result" or Scale().has(size):
            return self.item
        owners = [each.scale for each in self.reading(effect.of) if standard in (None, each.name)]
        owners = [scale for scale in owners if scale.has(size)]
        if effect.of == "indication":
            is_the_items = self.item.has(size) and self.item.suits(size, unit)
            return owners[0] if len(owners) == 1 and not is_the_items else self.item
        if len(owners) != 1:
            raise InputError(
                f"{quoted(size.text)} of the reference needs the range or the resolution of the one standard "
                'that reads it. State that, or give the size in units; for the item\'s, write of = "result".'
            )
        return owners[0]

    def effects(self, of: Whose, reading: float, unit: Unit, standard: str | None = None) -> Number:
        """Zero, with the job's own uncertainties of the indication, the reference or the result here."""
        total: Number = 0.0
        for effect in (effect for effect in self.own_effects if effect.of == of):
            with effect.site.naming():
                sizes = Sizes(self._owner(effect, unit, standard), effect.site, self.ledger)
                total = total + self.ledger.trace(
                    effect.error.use(0.0, reading, unit, sizes), effect.site.written
                )
        return total

    def indicated(self, reading: float, unit: Unit) -> Number:
        """The item's indication or signal, corrected by the standards that read it, with their uncertainty."""
        meters = self.reading("indication")
        if unit_through(meters, unit) != unit:
            raise meters[0].site.error(
                f"its curve turns {unit} into another unit. Give the readings in that one."
            )
        return true_value(meters, reading, unit, _ANY_USE)

    def value_unit(self, read: Unit) -> Unit:
        """The unit of the reference values, where the standards read in `read`."""
        return unit_through(self.reading("reference"), read)

    @property
    def standards_are_signed(self) -> bool:
        """Whether a standard was calibrated in the negative direction too."""
        tables = [each.table.readings for standard in self.reading("reference") for each in standard.tables]
        return any(readings.min() < -0.05 * readings.max() for readings in tables)

    def _used(self, name: str | None) -> list[Standard]:
        if name is None:
            return self.reading("reference")
        with self.at("standards"):
            return [standard_named(self.reading("reference"), name)]

    def reference(self, reading: float, unit: Unit, use: Use = _ANY_USE) -> Number:
        """The reference value, in `value_unit`, where the standards read `reading`.

        Every standard of the reference applies, unless the use names one.
        """
        value = true_value(self._used(use.standard), reading, unit, use)
        return value + self.effects("reference", value_of(value), self.value_unit(unit), use.standard)

    def mean_reference(self, readings: Sequence[Reading]) -> Number:
        """The reference value of a point. Both directions weigh alike where a standard has a series for
        each.
        """
        unit, first = self.comparison.read_unit, readings[0]
        if all(set(standard.series) == {None} for standard in self._used(first.standard)):
            return self.reference(mean_of(reading.reference for reading in readings), unit, first.use)
        sides = grouped(readings, lambda reading: reading.direction or "")
        total: Number = 0.0
        for _, own in sorted(sides.items(), reverse=True):
            total = total + self.reference(mean_of(reading.reference for reading in own), unit, own[0].use)
        return total / len(sides) if len(sides) > 1 else total

    def measured(self, reading: Measure, standard: str) -> Measure:
        """The true value of an input that this standard read."""
        used = [standard_named(self.standards, standard)]
        return Measure(
            true_value(used, reading.magnitude, reading.unit, _ANY_USE), unit_through(used, reading.unit)
        )

    def with_standard(self, entry: InputEntry, built: Measure) -> Measure:
        """An input as it was built, corrected by the standard that its entry names."""
        if entry.standard is None:
            return built
        is_exact = not entry.is_stated and not u_of(built.magnitude)
        return self.measured(
            Measure(value_of(built.magnitude), built.unit) if is_exact else built, entry.standard
        )

    def declare(self, number: Number, *place: str | int, is_spent: bool = False) -> None:
        """Enter an input in the ledger, which warns unless it reaches a result or `is_spent` in another way."""
        site = self.site.at(*place)
        self.ledger.expect(site.written, site, "it does not reach the result.", is_fatal=False)
        self.ledger.trace(number, site.written)
        if is_spent:
            self.ledger.spend(site.written)

    def input(
        self, entry: InputEntry, *place: str | int, label: str | None = None, found: Measure | None = None
    ) -> Measure:
        """One of the procedure's own inputs,
        which the job has at `place`. `found` is a table's value for it.
        """
        with self.at(*place):
            labelled = entry.model_copy(update={"label": entry.label or label})
            return self.with_standard(entry, measure(labelled.build(found)))


@dataclass(frozen=True)
class Bench:
    """A whole job. `jobs` has each section's keys, of which a procedure is given its own."""

    procedure: str
    sections: tuple[Section, ...]
    jobs: tuple[schema.Job, ...]
    whole_item: Scale
    ledger: Ledger
