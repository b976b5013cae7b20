"""Type A inputs (JCGM 100, 4.2, 5.2.3 and H.5)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from metrocal.errors import InputError, located, quoted
from metrocal.frames import refuse_other_order
from metrocal.gum.correlation import by_name, like, narrowed
from metrocal.gum.distributions import NORMAL, STUDENT
from metrocal.gum.specification import size_at
from metrocal.gum.variables import Input, Pool, hidden_variables, marker, pool_of, with_its_group
from metrocal.units.measure import Floats, Measure, QuantityLike, count, exact, positive, series
from metrocal.units.printing import Report, Reported, figure, with_unit
from metrocal.units.quantity import Quantity, make_quantity, take_apart
from metrocal.units.unit import Unit


def mean_and_deviations(readings: Floats) -> tuple[float, Floats]:
    """Exact for identical readings, and as good for 10 000 000.001 as for 0.001."""
    offsets = readings - readings[0]
    shift = float(offsets.mean())
    return float(readings[0]) + shift, offsets - shift


def standard_deviation(readings: Floats) -> float:
    deviations = mean_and_deviations(readings)[1]
    return math.sqrt(deviations @ deviations / (len(readings) - 1))


def type_a(value: float, u: float, unit: Unit, label: str | None, pool: Pool | None) -> Input:
    return Input(value, u, unit, label=label, shape=STUDENT if pool else NORMAL, pool=pool, type_a=True)


def _repeated(readings: QuantityLike, name: str) -> Measure:
    taken = series(readings, name)
    if len(taken.magnitude) < 2:
        raise InputError(
            f"{name}: a standard deviation needs two readings or more. Repeat the reading, or use a pooled one."
        )
    return taken


@dataclass(frozen=True)
class Pooled:
    """A standard deviation of single readings. The means that use one share its degrees of freedom."""

    sd: Quantity
    dof: float
    pool: Pool | None


def pooled(
    groups: Sequence[QuantityLike] | None = None, *, sd: QuantityLike = None, dof: float | None = None
) -> Pooled:
    """A standard deviation of single readings that is known from earlier work, for `observed`.

    Args:
        groups: Several series of readings, over which it is pooled.
        sd: Or the standard deviation itself.
        dof: The degrees of freedom of `sd`.

    Returns:
        An object with `sd` and `dof`. The means that use it share those degrees of freedom.

    Examples:
        >>> earlier = mc.pooled(sd="2 mg", dof=20)
        >>> mean = mc.observed(mc.quantity([5, 6, 5, 7], "mg"), pooled=earlier)
        >>> print(format(mc.evaluate(mean).u.magnitude, ".1f"))
        1.0
    """
    if (groups is None) == (sd is None) or (groups is not None and dof is not None):
        raise InputError("give either the series of readings, or sd with its dof.")
    if groups is None:
        size, unit = exact(sd, "sd")
        if size < 0:
            raise InputError("sd: it is negative. Give a size of zero or more.")
        degrees = math.inf if dof is None else positive(dof, "dof", infinite=True)
    else:
        arrays, unit = _in_one_unit(groups)
        degrees = float(sum(len(array) - 1 for array in arrays))
        size = math.sqrt(sum(standard_deviation(array) ** 2 * (len(array) - 1) for array in arrays) / degrees)
    return Pooled(make_quantity(size, unit.difference), degrees, pool_of(degrees))


def _in_one_unit(groups: Sequence[QuantityLike]) -> tuple[list[Floats], Unit]:
    if hasattr(groups, "items"):  # a DataFrame has a series in each column
        groups = [values for _, values in groups.items()]
    taken = [_repeated(group, f"series {index}") for index, group in enumerate(groups, 1)]
    if not taken:
        raise InputError("there are no series. Give at least one.")
    return [group.to(taken[0].unit) for group in taken], taken[0].unit


def observed(readings: QuantityLike, *, pooled: Pooled | None = None, label: str | None = None) -> Quantity:
    """The mean of repeated readings, with u = s/√n on n − 1 degrees of freedom (type A).

    Args:
        readings: A series of them.
        pooled: A standard deviation from `pooled`, to use in place of their own.
        label: Its name in a budget.

    Returns:
        An uncertain Quantity.

    Examples:
        >>> mean = mc.evaluate(mc.observed(mc.quantity([1, 3], "V")))
        >>> print(f"{mean.value.magnitude:.1f} {mean.u.magnitude:.1f} {mean.dof:.0f}")
        2.0 1.0 1
    """
    values, unit = series(readings, "readings") if pooled else _repeated(readings, "readings")
    if not len(values):
        raise InputError("readings: there are none. Give at least one.")
    if pooled is None:
        sd, pool = standard_deviation(values), pool_of(len(values) - 1.0)
    elif isinstance(pooled, Pooled):
        with located("pooled"):
            sd, pool = Measure(*take_apart(pooled.sd)).as_difference(unit), pooled.pool
    else:
        raise InputError(
            "pooled: this is not a pooled standard deviation. Make one with mc.pooled(sd=..., dof=...)."
        )
    return make_quantity(
        type_a(mean_and_deviations(values)[0], sd / math.sqrt(len(values)), unit, label, pool), unit
    )


def observed_together(readings: Mapping[str, QuantityLike] | Sequence[QuantityLike]) -> Any:
    """The means of quantities that were read at the same moments, and so are correlated (JCGM 100, 5.2.3).

    Args:
        readings: A series for each quantity, in a mapping or a list.

    Returns:
        Uncertain Quantities, in a mapping or a list as they were given.

    Examples:
        >>> a, b = mc.observed_together([[1, 2, 3], [2, 4, 6]])
        >>> print(format(mc.evaluate(b - 2 * a).u.magnitude, ".3f"))
        0.000
    """
    refuse_other_order(*by_name(readings).values())
    taken = {name: _repeated(values, f"series {quoted(name)}") for name, values in by_name(readings).items()}
    lengths = {len(values.magnitude) for values in taken.values()}
    if len(lengths) != 1:
        raise InputError("readings observed together come in sets. Give series of one length.")
    n = lengths.pop()
    means, deviations = zip(*(mean_and_deviations(values.magnitude) for values in taken.values()), strict=True)
    root = narrowed(np.array(deviations)) / math.sqrt(n * (n - 1))
    hidden = hidden_variables([Pool(n - 1.0)] * root.shape[1])
    results = {}
    for (name, values), mean, weights in zip(taken.items(), means, root, strict=True):
        label = name if isinstance(name, str) else None
        row = marker(mean, weights, hidden, values.unit, label=label, shape=STUDENT, type_a=True, dof=n - 1.0)
        results[name] = make_quantity(with_its_group(row, weights, hidden), values.unit)
    return like(readings, results)


@dataclass(frozen=True, repr=False)
class Anova(Reported):
    """Within-day and between-day variation.

    `mean` allows for a between-day effect, and is the prudent one; `pooled_mean` assumes that there is none.
    """

    mean: Quantity
    pooled_mean: Quantity
    sd_of_means: Quantity
    within: Quantity
    between: Quantity
    F: float
    dof_between: int
    dof_within: int

    def critical(self, p: float = 0.95) -> float:
        """The F above which the between-day effect is significant at `p`."""
        from scipy.special import fdtri

        return float(fdtri(self.dof_between, self.dof_within, p))

    def report(self) -> Report:
        unit = take_apart(self.within)[1]
        rows = [
            ("s within days", self.within.magnitude, self.dof_within),
            ("s between days", self.between.magnitude, self.dof_between),
            ("u of the mean", self.mean.magnitude.std_dev, self.dof_between),
        ]
        return Report(
            header=("Figure", "Value", "dof"),
            rows=[(name, with_unit(figure(value, 2), unit), str(dof)) for name, value, dof in rows],
            below=[f"F = {figure(self.F)}; significant at 95 % above {figure(self.critical())}"],
        )


def anova(
    days: Sequence[QuantityLike] | None = None,
    *,
    means: QuantityLike = None,
    sds: QuantityLike = None,
    n: int | None = None,
    label: str | None = None,
) -> Anova:
    """Part the scatter within days from that between days (JCGM 100, H.5).

    Args:
        days: A series for each day, all of one length.
        means: Or each day's mean, with `sds` and `n`.
        sds: Each day's standard deviation.
        n: The number of readings on a day.
        label: The name of the mean in a budget.

    Returns:
        An object with `mean`, which allows for an effect between days, and `pooled_mean`, which assumes none;
        the standard deviations `within`, `between` and `sd_of_means`; and `F`, to hold against `critical(p)`.

    Examples:
        >>> print(format(mc.anova([[1, 3], [5, 7]]).F, ".1f"))
        8.0
    """
    if days is not None and means is None and sds is None and n is None:
        arrays, unit = _in_one_unit(days)
        if len({len(array) for array in arrays}) > 1:
            raise InputError(
                "the days have unequal numbers of readings. Give the same number for each (JCGM 100, H.5.2)."
            )
        centres = np.array([mean_and_deviations(array)[0] for array in arrays])
        spreads, repeats = np.array([standard_deviation(array) for array in arrays]), len(arrays[0])
    elif days is None and means is not None and sds is not None:
        centres, unit = series(means, "means")
        with located("sds"):
            spreads, repeats = size_at(sds, centres, unit), count(n, "n", 2)
    else:
        raise InputError("give either the readings of each day, or means, sds and n.")
    groups = len(_repeated(centres, "days").magnitude)
    of_means, within = standard_deviation(centres), math.sqrt(np.mean(np.square(spreads)))
    dof_between, dof_within, total = groups - 1, groups * (repeats - 1), groups * repeats
    overall = (dof_between * repeats * of_means**2 + dof_within * within**2) / (total - 1)

    def grand_mean(u: float, dof: int) -> Quantity:
        return make_quantity(type_a(mean_and_deviations(centres)[0], u, unit, label, Pool(float(dof))), unit)

    return Anova(
        mean=grand_mean(of_means / math.sqrt(groups), dof_between),
        pooled_mean=grand_mean(math.sqrt(overall / total), total - 1),
        sd_of_means=make_quantity(of_means, unit.difference),
        within=make_quantity(within, unit.difference),
        between=make_quantity(math.sqrt(max(of_means**2 - within**2 / repeats, 0)), unit.difference),
        F=repeats * of_means**2 / within**2 if within else math.inf if of_means else 0.0,
        dof_between=dof_between,
        dof_within=dof_within,
    )


def scatters_more(found: float, dof: float, known: float, known_dof: float) -> bool:
    """Whether a standard deviation is larger than a known one by more than chance allows, at 1 %."""
    from scipy.special import fdtrc

    return found > known and (not known or float(fdtrc(dof, min(known_dof, 1e6), (found / known) ** 2)) < 0.01)
