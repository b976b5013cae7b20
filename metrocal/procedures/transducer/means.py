"""The mean signal at each reference value, with its scatter."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from metrocal.bench.readings import Reading, grouped, mean_of, mean_reading
from metrocal.gum.observations import mean_and_deviations
from metrocal.gum.uncertain import Number, value_of
from metrocal.gum.variables import Pool, pool_of
from metrocal.units.measure import Floats


@dataclass(frozen=True)
class Conversion:
    """How a procedure takes a reading to the curve's two variables.

    `reference` carries only what is common to all the points, and `u_reference` what is the reading's own.
    """

    reference: Callable[[Reading], Number]
    signal: Callable[[Reading], float]
    u_reference: Callable[[Reading], float] = lambda reading: reading.u_reference


@dataclass(frozen=True, eq=False)
class Mean:
    """The readings of one point. `signals` and `true` have each one's, and `deviations` its departure from
    what the others would give at its own reference.
    """

    readings: Sequence[Reading]
    reference: Number
    signal: float
    signals: Floats
    true: Floats
    deviations: Floats
    u_reference: float
    u: float | None = None
    pool: Pool | None = None

    @property
    def value(self) -> float:
        return value_of(self.reference)

    @property
    def as_read(self) -> Reading:
        return mean_reading(self.readings)


def _mean(readings: Sequence[Reading], conversion: Conversion) -> Mean:
    reference = conversion.reference(mean_reading(readings))
    signals = np.array([conversion.signal(reading) for reading in readings])
    signal, deviations = mean_and_deviations(signals)
    true = np.full(len(readings), value_of(reference))
    if any((each.reference, each.beside) != (readings[0].reference, readings[0].beside) for each in readings):
        true = np.array([value_of(conversion.reference(reading)) for reading in readings])
    return Mean(
        readings, reference, signal, signals, true, deviations, max(map(conversion.u_reference, readings))
    )


def _at_one_reference(means: Sequence[Mean]) -> list[Mean]:
    """Where a point's references differ a little, that much of its signals' spread is no scatter."""
    values = sorted(grouped(means, lambda mean: mean.value).items())
    if len(values) < 2:
        return list(means)
    at = np.array([value for value, _ in values])
    signals = [mean_of(mean.signal for mean in own) for _, own in values]
    slopes = dict(zip(at.tolist(), np.gradient(signals, at, edge_order=2 if len(at) > 2 else 1), strict=True))
    return [
        replace(mean, deviations=mean.deviations - slopes[mean.value] * mean_and_deviations(mean.true)[1])
        for mean in means
    ]


def _with_scatter(mean: Mean) -> Mean:
    first, n = mean.readings[0], len(mean.readings)
    if n > 1:
        return replace(mean, u=math.sqrt(mean.deviations @ mean.deviations / (n * (n - 1))), pool=Pool(n - 1.0))
    return mean if first.u is None else replace(mean, u=first.u, pool=pool_of(first.dof))


def _pooled(means: Sequence[Mean], for_all: bool) -> list[Mean]:
    """A single reading has no scatter of its own, so it takes that of the repeated ones."""
    known = [(mean.u or 0.0, mean.pool.dof) for mean in means if mean.pool]
    if not known:
        return list(means)
    shared = Pool(sum(dof for _, dof in known))
    variance = sum(u**2 * (dof + 1) * dof for u, dof in known) / shared.dof

    def with_pooled(mean: Mean) -> Mean:
        readings = mean.pool.dof + 1 if mean.pool else 1
        return replace(mean, u=math.sqrt(variance / readings), pool=shared)

    return [with_pooled(mean) if mean.u is None or (for_all and mean.pool) else mean for mean in means]


def means_of(points: Sequence[Sequence[Reading]], conversion: Conversion, pooling: bool) -> list[Mean]:
    """In the order of their references. A row that is already a mean stays one, and so does each standard's."""
    groups = [
        own
        for readings in points
        for own in grouped(readings, lambda r: (r.standard, r.pieces, None if r.u is None else r.row)).values()
    ]
    means = _at_one_reference([_mean(readings, conversion) for readings in groups])
    return sorted(_pooled([_with_scatter(mean) for mean in means], pooling), key=lambda m: (m.value, m.signal))
