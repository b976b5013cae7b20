"""What a procedure gives back: uncertain numbers of one graph, not yet expanded, rounded or judged."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from metrocal.curves.fitted import Fitted
from metrocal.gum.uncertain import Number
from metrocal.messages import Message, Notice
from metrocal.record import Layout, Stage
from metrocal.units.measure import Measure
from metrocal.units.unit import Unit


@dataclass(frozen=True)
class Single:
    """One reading with its error. `flow` is its own, where that is not just its point's."""

    reference: float
    indication: float
    error: float
    row: int | None = None
    direction: str | None = None
    cycle: int | None = None
    is_mean: bool = False
    flow: float | None = None


@dataclass(frozen=True)
class BudgetListing:
    """How the budget of a user's equation is worked out and listed.

    `names` has the name of each variable, `inputs` the names in their order, and `values` what to show for
    those whose row would hold only a correction.
    """

    order: int
    names: Mapping[object, str]
    inputs: tuple[str, ...]
    values: Mapping[str, Measure]


@dataclass(frozen=True)
class Beside:
    """A further figure of a point. Its U is the point's times `factor`, or else is stated."""

    value: float
    unit: Unit
    factor: float | None = None
    U: float | None = None


@dataclass(frozen=True, eq=False)
class PointResult:
    """One point. `number` has the uncertainty of its error, or of its value where it has no reference."""

    number: Number
    unit: Unit
    value: float
    reference: float | None = None
    error: float | None = None
    nominal: float | None = None
    load: float | None = None  # what decides its zone, where that is not the nominal value
    label: str | None = None
    group: str | None = None
    direction: str | None = None
    stage: Stage | None = None
    flow: Measure | None = None
    signal: Measure | None = None
    signal_interval: float | None = None
    sensitivity: float | None = None  # the signal per value, where a limit may be stated on the signal
    readings: tuple[Single, ...] = ()
    is_extrapolated: bool = False
    is_relative: bool = False  # its error is also stated in per cent of the reference
    is_signless: bool = False  # it was measured by its size, so a capability for one direction holds
    has_error_span: bool = False
    rising_error: float | None = None
    falling_error: float | None = None
    hysteresis: float | None = None
    repeatability: float | None = None
    equation: BudgetListing | None = None
    beside: Mapping[str, Beside] = field(default_factory=dict)

    @property
    def at(self) -> float:
        """Where on the scale it lies."""
        if self.nominal is not None:
            return self.nominal
        return self.value if self.reference is None else self.reference


@dataclass(frozen=True, eq=False)
class Figure:
    """A characteristic's value in one place.

    Its uncertainty is that of `number`, or with none that of its `point`. It is never below the laboratory's
    capability at that point. `factor` takes both from the point's unit to the characteristic's. A plain
    `number` has none.
    """

    value: float
    number: Number | None = None
    point: PointResult | None = None
    factor: float = 1.0


@dataclass(frozen=True, eq=False)
class Characteristic:
    """`figure` is what is stated. A limit binds each of `measured` where there are any, and else that figure.

    `share_of` says what a figure in per cent is a share of, and `whole` how large that was found to be.
    `is_error_span` makes each figure its value plus U. `meaning` defines it, where it is not the usual one of
    its kind.

    A test of its own was made `at` a value. The maximum permissible error there binds `within_mpe`, where that
    is not the figure itself. One that is `of_point` is printed in that point's row. Advice is no result.
    A floor is the least that the characteristic can be, so it can fail a limit and cannot meet one.
    """

    kind: str
    unit: Unit
    figure: Figure
    measured: tuple[Figure, ...] = ()
    group: str | None = None
    direction: str | None = None
    stage: Stage | None = None
    span: float | None = None
    interval: tuple[float, float] | None = None
    share_of: str | None = None
    whole: Measure | None = None
    is_error_span: bool = False
    meaning: Message | None = None
    at: Measure | None = None
    label: str | None = None  # tells it from others of its kind in one series
    within_mpe: Figure | None = None
    of_point: PointResult | None = None
    is_advice: bool = False
    is_a_floor: bool = False
    by_own_curve: bool = False


@dataclass(frozen=True)
class FittedCurve:
    """`points` are the results by this curve. They need not be among those that the section states."""

    name: str
    fitted: Fitted
    points: tuple[PointResult, ...] = ()
    group: str | None = None
    direction: str | None = None
    notes: tuple[Notice, ...] = ()
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class SectionResults:
    """`untested` names what a tolerance on the errors would also cover, and was not measured. `in_part`
    names the characteristics that could be worked out at only some of the points that were meant to give them.

    The errors are `by_own_curve` where they are those left by a curve that was fitted to this item. `sensor`
    names the nominal curve that they are against. `is_adjusted` says that the item was, before any result.
    """

    points: tuple[PointResult, ...]
    characteristics: tuple[Characteristic, ...] = ()
    curves: tuple[FittedCurve, ...] = ()
    equation: str | None = None
    notes: tuple[Notice, ...] = ()
    warnings: tuple[Notice, ...] = ()
    untested: tuple[str, ...] = ()
    unmet: tuple[Notice, ...] = ()  # what was tried and gave no result, so that no tolerance is met
    in_part: tuple[str, ...] = ()
    by_own_curve: bool = False
    sensor: str | None = None
    is_adjusted: bool = False
    layout: Layout = field(default_factory=Layout)
    same_flow: float = 0.1  # the share by which a flow may differ when it is tried again
