"""The uncertainty of a curve's coefficients."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from metrocal.curves.points import Points
from metrocal.gum.correlation import narrowed, spread_of
from metrocal.gum.identity import new_identity
from metrocal.gum.tracing import combination
from metrocal.gum.uncertain import Uncertain
from metrocal.gum.variables import Input, Pool, hidden_variables
from metrocal.units.measure import Floats, Objects


@dataclass(frozen=True, eq=False)
class Spread:
    """Each column of `factor` is one independent source, resting on the estimate of variance in `pools`.

    Where the points were uncertain values, `linked` holds each coefficient's dependence on them.
    """

    factor: Floats
    pools: tuple[Pool | None, ...]
    linked: tuple[Uncertain, ...] = ()
    identity: str = field(default_factory=new_identity)

    @classmethod
    def of(cls, factor: Floats, pools: Sequence[Pool | None], linked: tuple[Uncertain, ...] = ()) -> Spread:
        """Columns that share a pool are merged, so that a fit is as few components as it can be."""
        if any(pools):
            places: dict[Pool | None, list[int]] = {}
            for place, pool in enumerate(pools):
                places.setdefault(pool, []).append(place)
            blocks = {pool: narrowed(factor[:, columns]) for pool, columns in places.items()}
        else:
            blocks = {None: narrowed(factor)}
        owners = tuple(pool for pool, block in blocks.items() for _ in range(block.shape[1]))
        return cls(np.hstack(list(blocks.values())), owners, linked)

    @cached_property
    def hidden(self) -> list[Input]:
        """The same ones in every process that has this curve."""
        digest = hashlib.sha256(np.ascontiguousarray(self.factor).tobytes()).hexdigest()[:12]
        return hidden_variables(self.pools, f"{self.identity}/{digest}")

    def detached(self) -> Spread:
        """The same covariance and degrees of freedom with no tie to the user's values, as a file keeps them."""
        if not self.linked:
            return self
        variables = dict.fromkeys(
            v for number in self.linked for v in number.derivatives if getattr(v, "std_dev", 0.0)
        )
        pools = [getattr(variable, "pool", None) for variable in variables]
        return Spread.of(np.hstack([self.factor, spread_of(self.linked)]), [*self.pools, *pools])

    @cached_property
    def root(self) -> Floats:
        """Times its transpose, the whole covariance.

        Sums of its squares cannot cancel as a covariance's terms do.
        """
        return narrowed(self.detached().factor)

    def number(self, value: float, weights: Floats, *more: tuple[float, Uncertain]) -> Uncertain:
        """`value`, uncertain as this weighted sum of the coefficients is."""
        ties = zip(weights, self.linked, strict=True) if self.linked else ()
        return combination(value, [*more, *zip(weights @ self.factor, self.hidden, strict=True), *ties])


def _tied(ties: Sequence[tuple[Floats, Objects]], row: int) -> Uncertain:
    """Zero, uncertain as one coefficient is by the user's own uncertain values."""
    terms = [pair for influence, numbers in ties for pair in zip(influence[row], numbers, strict=True)]
    return combination(0.0, [(weight, number) for weight, number in terms if hasattr(number, "std_dev")])


def spread_from(points: Points, by_x: Floats, by_y: Floats, chi2: float, dof: float) -> Spread:
    """Carry the points' uncertainty to the coefficients. Only an unstated one is scaled by the residuals."""
    if not points.stated:
        scatter = np.sqrt(chi2 / dof * points.noise.yy)
        factor = narrowed(by_y * scatter)
        return Spread(factor, (Pool(float(dof)),) * factor.shape[1])
    blocks, pools, ties = [np.empty((len(by_y), 0))], [], []
    for axis, influence in ((points.x, by_x), (points.y, by_y)):
        if axis.numbers is not None:
            ties.append((influence, axis.numbers))
        elif axis.u is not None or axis.root is not None:
            blocks.append(influence * np.asarray(axis.u) if axis.root is None else influence @ axis.root)
            pools += [None] * blocks[-1].shape[1] if axis.pools is None else list(axis.pools)
    linked = tuple(_tied(ties, row) for row in range(len(by_y))) if ties else ()
    return Spread.of(np.hstack(blocks), pools, linked)
