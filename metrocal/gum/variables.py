"""The variables behind every uncertain value, and their degrees of freedom.

An independent input is one `Input`. A correlated one is a *marker*, which has no variance and gives the
budget its row and its signed sensitivity, plus a weighted sum of hidden unit variables, which carry the
variance and are shared by its group.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from uncertainties.core import Variable

from metrocal.gum.distributions import NORMAL, Shape
from metrocal.gum.identity import Living, new_identity
from metrocal.gum.tracing import Arithmetic, combination, traced
from metrocal.messages import Notice
from metrocal.units.unit import ONE, Unit

_SERIALS = itertools.count()


@dataclass(frozen=True, eq=False)
class Pool:
    """One estimate of variance.

    The variables that share it are one Welch–Satterthwaite component (Willink 2007).

    `stated` marks inputs that were correlated by statement, for which no formula gives degrees of freedom.
    `by_row` marks one error whose degrees of freedom differ from use to use. In both cases a result has the
    fewest among its rows.
    """

    dof: float
    stated: bool = False
    by_row: bool = False
    identity: str = field(default_factory=new_identity)

    def __post_init__(self) -> None:
        POOLS.add(self.identity, self)

    def __reduce__(self) -> tuple[object, ...]:
        return _pool_again, (self.dof, self.stated, self.by_row, self.identity)


POOLS: Living[Pool] = Living()
INPUTS: Living[Input] = Living()


def _pool_again(dof: float, stated: bool, by_row: bool, identity: str) -> Pool:
    return POOLS.get(identity) or Pool(dof, stated, by_row, identity)


def pool_of(dof: float) -> Pool | None:
    return Pool(dof) if math.isfinite(dof) else None


class Input(Arithmetic, Variable):
    """A variable with what a budget says of it. `u` is the stated uncertainty even where `std_dev` is zero."""

    __slots__ = (
        "__weakref__",
        "copula",
        "dof",
        "hidden",
        "identity",
        "label",
        "notices",
        "pool",
        "second_order",
        "serial",
        "shape",
        "type_a",
        "u",
        "unit",
    )
    __hash__ = object.__hash__

    def __init__(
        self,
        value: float,
        u: float,
        unit: Unit = ONE,
        *,
        label: str | None = None,
        shape: Shape = NORMAL,
        dof: float = math.inf,
        pool: Pool | None = None,
        type_a: bool = False,
        hidden: bool = False,
        notices: tuple[Notice, ...] = (),
        second_order: bool = False,
        identity: str | None = None,
    ) -> None:
        super().__init__(value, u, label)
        self.u, self.unit, self.label, self.shape = float(u), unit, label, shape
        self.dof, self.pool = (pool.dof, pool) if pool else (dof, pool_of(dof))
        self.type_a, self.hidden, self.serial = type_a, hidden, next(_SERIALS)
        self.notices = notices  # warnings that follow this variable into every result
        self.second_order = second_order  # it stands for curvature, which Monte Carlo finds by itself
        self.copula: Any = None  # a correlated input that is not normal: its standard normal twin
        self.identity = identity or new_identity()
        INPUTS.add(self.identity, self)


class Component(NamedTuple):
    variance: float
    dof: float


def effective_dof(components: Sequence[Component]) -> float:
    """Welch–Satterthwaite degrees of freedom of independent components (JCGM 100, G.4.1)."""
    total = math.fsum(component.variance for component in components)
    inverse = math.fsum((variance / total) ** 2 / dof for variance, dof in components if variance)
    return 1 / inverse if inverse else math.inf


def components_of(sensitivities: Iterable[tuple[Any, float]]) -> list[Component]:
    """The independent components of a variance, from each variable and its sensitivity."""
    variances: dict[Pool | None, list[float]] = {}
    fewest: dict[Pool | None, float] = {}
    for variable, sensitivity in sensitivities:
        pool = getattr(variable, "pool", None)
        if variable.std_dev:
            contribution = sensitivity * variable.std_dev
            variances.setdefault(pool, []).append(contribution * contribution)
        elif pool and (pool.stated or pool.by_row) and sensitivity:
            fewest[pool] = min(fewest.get(pool, math.inf), variable.dof)
    return [
        Component(math.fsum(terms), fewest.get(pool, pool.dof if pool else math.inf))
        for pool, terms in variances.items()
    ]


def hidden_variables(pools: Iterable[Pool | None], owner: str | None = None) -> list[Input]:
    """With an `owner`'s identity, they are the same variables wherever and however often they are made."""
    made = []
    for place, pool in enumerate(pools):
        identity = None if owner is None else f"{owner}/{place}"
        known = INPUTS.get(identity) if identity else None
        made.append(Input(0.0, 1.0, pool=pool, hidden=True, identity=identity) if known is None else known)
    return made


def marker(
    value: float, weights: Sequence[float], hidden: Sequence[Input], unit: Unit, /, **about: Any
) -> Input:
    """The budget row of a weighted sum of hidden variables."""
    components = components_of(zip(hidden, weights, strict=True))
    u = math.sqrt(math.fsum(component.variance for component in components))
    row = Input(value, u, unit, **({"dof": effective_dof(components)} | about))
    row.std_dev = 0.0
    return row


def with_its_group(row: Input, weights: Sequence[float], hidden: Sequence[Input]) -> Any:
    """The uncertain number whose row is `row` and whose variance is that of the weighted sum."""
    return traced(combination(row.nominal_value, [(1.0, row), *zip(weights, hidden, strict=True)]))


def variable_of(magnitude: Any) -> tuple[Any, float] | None:
    """The one budget row that an uncertain number rests on, and its factor; None if there is not just one."""
    rows = [
        pair for pair in getattr(magnitude, "derivatives", {}).items() if not getattr(pair[0], "hidden", False)
    ]
    return rows[0] if len(rows) == 1 else None


def inherited(variables: Iterable[Any]) -> list[Notice]:
    return list(dict.fromkeys(notice for variable in variables for notice in getattr(variable, "notices", ())))
