"""An error that every use of one thing shares, such as that of a standard (JCGM 100, 5.2.2).

Each use has a budget row of its own, with its own size. The variables behind the rows are the same, so that
uses add linearly in a sum and cancel in a difference.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from metrocal.gum.distributions import NORMAL, Shape
from metrocal.gum.identity import new_identity
from metrocal.gum.uncertain import Uncertain
from metrocal.gum.variables import Input, Pool, hidden_variables, marker, with_its_group
from metrocal.units.measure import Floats
from metrocal.units.unit import Unit


def _row(
    value: float, terms: list[tuple[float, Input]], unit: Unit, label: str | None, shape: Shape, dof: float
) -> Uncertain:
    weights, hidden = [weight for weight, _ in terms], [variable for _, variable in terms]
    row = marker(value, weights, hidden, unit, label=label, shape=shape, dof=dof)
    row.pool = hidden[0].pool
    return with_its_group(row, weights, hidden)


class Shared:
    """One error. `fewest_dof` are the fewest degrees of freedom that any use of it will have."""

    def __init__(self, fewest_dof: float = math.inf) -> None:
        self._pool = Pool(fewest_dof, by_row=True) if math.isfinite(fewest_dof) else None
        self._variables: dict[str, Input] = {}

    def use(
        self,
        value: float,
        u: float,
        unit: Unit,
        label: str | None,
        shape: Shape = NORMAL,
        dof: float = math.inf,
        drawn_as: Shape | None = None,
    ) -> Uncertain:
        """A negative `u` gives the error the other sign, as an error of gain has at a negative reading.

        Uses are correlated where they have one shape, or are `drawn_as` one.
        """
        drawn = drawn_as or shape
        if drawn.name not in self._variables:
            self._variables[drawn.name] = Input(0.0, 1.0, shape=drawn, pool=self._pool, hidden=True)
        return _row(value, [(u, self._variables[drawn.name])], unit, label, shape, dof)


@dataclass(frozen=True, eq=False)
class Profile:
    """A standard uncertainty `u` that is known at the ascending values `at`, and is linear between them.

    The part `own` belongs to one value alone, as the scatter of its readings does. All share the rest. Past
    the largest value it grows in proportion where `grows`, and otherwise stays as it is.
    """

    at: Floats
    u: Floats
    own: Floats
    dof: Floats
    grows: bool = False
    sibling: "Profile | None" = None  # another series of the same calibration, whose common error this shares
    identity: str = field(default_factory=new_identity)

    @cached_property
    def variables(self) -> list[Input]:
        """The one that all share, and then each value's own."""
        if self.sibling:
            common = self.sibling.variables[0]
        else:
            (common,) = hidden_variables([Pool(float(self.dof.min()), by_row=True)], f"{self.identity}/common")
        own = hidden_variables([common.pool] * len(self.at), self.identity) if self.own.any() else []
        return [common, *own]

    def u_at(self, values: Floats) -> Floats:
        u = np.interp(values, self.at, self.u)
        largest = float(np.abs(self.at).max())
        if self.grows and largest:
            u *= np.maximum(np.abs(values) / largest, 1.0)
        return u

    def _neighbours(self, value: float) -> dict[int, float]:
        """The one or two known values from which this one is interpolated, each with its weight."""
        after = int(np.searchsorted(self.at, value).clip(0, len(self.at) - 1))
        if after == 0 or value >= self.at[after] or math.isclose(value, self.at[after]):
            return {after: 1.0}
        if math.isclose(value, self.at[after - 1]):
            return {after - 1: 1.0}
        weight = float((value - self.at[after - 1]) / (self.at[after] - self.at[after - 1]))
        return {after - 1: 1 - weight, after: weight}

    def use(self, at: float, unit: Unit, label: str, value: float = 0.0, factor: float = 1.0) -> Uncertain:
        """`value`, with the uncertainty at `at`. `factor` takes that from the profile's unit to `unit`."""
        neighbours = self._neighbours(at)
        u = float(self.u_at(np.array([at]))[0])
        own = min(math.fsum(weight * self.own[index] for index, weight in neighbours.items()), u)
        terms = [(factor * math.sqrt(u**2 - own**2), self.variables[0])]
        if own:
            terms += [
                (factor * own * math.sqrt(weight), self.variables[1 + index])
                for index, weight in neighbours.items()
            ]
        return _row(value, terms, unit, label, NORMAL, self._dof(neighbours))

    def _dof(self, neighbours: dict[int, float]) -> float:
        """A table has the fewer of its two rows'. Along a curve, the part that rests on few readings is
        interpolated as u is.
        """
        fewest = float(min(self.dof[index] for index in neighbours))
        if not self.grows or len(neighbours) == 1:
            return fewest
        whole = math.fsum(weight * self.u[index] for index, weight in neighbours.items())
        part = math.fsum(
            weight * self.u[index] / self.dof[index] ** 0.25 for index, weight in neighbours.items()
        )
        return max((whole / part) ** 4, fewest) if part else fewest
