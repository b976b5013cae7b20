"""The uncertainty of an indication (EURAMET cg-18, 7.1.1)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from metrocal.bench.section import Section
from metrocal.conformity.tolerance import Subrange, subrange_at
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.observations import scatters_more, type_a
from metrocal.gum.uncertain import Number
from metrocal.gum.variables import Input
from metrocal.messages import Message, Notice
from metrocal.procedures.balance.load_tests import Test, of_stage, repeatability_at
from metrocal.record import Stage
from metrocal.units.measure import Measure
from metrocal.units.printing import show
from metrocal.units.unit import Unit


def rectangular_zero(half_width: float, unit: Unit, label: Message) -> Number:
    """Zero, with a rectangular distribution."""
    return Input(0.0, half_width * RECTANGULAR.u, unit, label=label, shape=RECTANGULAR)


@dataclass(frozen=True)
class Instrument:
    """What the tests found of the balance. `intervals` has one entry where it has one resolution.

    `creep` is the return to zero as a share of the capacity.
    """

    section: Section
    intervals: Sequence[Subrange]
    test_step: Measure | None
    repeatability: Sequence[Test]
    eccentricity: Sequence[Test]
    creep: float

    @property
    def unit(self) -> Unit:
        return self.section.comparison.unit

    def resolution(self, load: float) -> Measure:
        return subrange_at(self.intervals, Measure(load, self.unit)).known["resolution"]

    def step(self, load: float) -> Measure:
        """The one in which the tests were read."""
        return self.test_step or self.resolution(load)

    def scatter(self, load: float, stage: Stage | None) -> Test:
        with self.section.at("balance", "repeatability"):
            return repeatability_at(of_stage(self.repeatability, stage), load)

    def off_centre(self, stage: Stage | None) -> float:
        """The largest difference from the centre, as a share of the load."""
        return max((test.eccentricity / test.load for test in of_stage(self.eccentricity, stage)), default=0.0)

    def error(
        self, load: float, indication: float, stage: Stage | None, readings: float = 1, own: Test | None = None
    ) -> Number:
        """Zero, with the uncertainty of an indication at this nominal load, or of the mean of several.

        Their `own` scatter counts where the test of repeatability does not account for it.
        """
        section, unit, test = self.section, self.unit, self.scatter(load, stage)
        usual = math.hypot(test.deviation, float(self.step(load).to(unit)) * RECTANGULAR.u)
        if own and scatters_more(own.deviation, own.pool.dof, usual, test.pool.dof):
            text = Message(
                "The readings at {load:n} scatter more than those of the test of repeatability, so U rests on "
                "them.",
                load=show(load, unit, 12),
            )
            section.ledger.warn(Notice("unusual-scatter", text), section.part)
            test = own
        total = section.rounding(unit, self.step(0.0), Message("Rounding at zero"))
        if load:
            total += section.rounding(unit, self.step(max(load, indication)), Message("Rounding at the load"))
        total += type_a(0.0, test.deviation / math.sqrt(readings), unit, Message("Repeatability"), test.pool)
        if load and self.eccentricity:
            total += rectangular_zero(
                abs(indication) * self.off_centre(stage) / 2, unit, Message("Eccentricity")
            )
        if load and self.creep:
            total += rectangular_zero(abs(indication) * self.creep, unit, Message("Creep"))
        return total
