"""Calibration points and what is known of their uncertainty, as plain arrays."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from metrocal import limits
from metrocal.errors import InputError, located
from metrocal.frames import labels_of
from metrocal.gum.correlation import in_order, spread_of, square_root
from metrocal.gum.specification import size_at
from metrocal.gum.uncertain import Number, u_of
from metrocal.gum.variables import Pool, pool_of
from metrocal.units.measure import Floats, Numeric, Objects, QuantityLike, measure, nominal, series
from metrocal.units.unit import Unit, scale

Choice = NDArray[np.bool_] | NDArray[np.intp] | slice  # of some of the points


@dataclass(frozen=True, eq=False)
class Axis:
    """One variable of the points. At most one of `u`, `root` and `numbers` gives its uncertainty."""

    values: Floats
    unit: Unit
    u: Floats | None = None
    root: Floats | None = None  # times its transpose, the covariance matrix
    numbers: Objects | None = None  # the user's own uncertain values
    pools: Objects | None = None  # each point's estimate of variance, where it has finite degrees of freedom

    def take(self, keep: Choice) -> Axis:
        u, root = (None if part is None else part[keep] for part in (self.u, self.root))
        numbers, pools = (None if part is None else part[keep] for part in (self.numbers, self.pools))
        return Axis(self.values[keep], self.unit, u, root, numbers, pools)


@dataclass(frozen=True)
class Noise:
    """The covariance of the points. Each part is a matrix, or only its diagonal; `xy` is cov(xᵢ, yⱼ)."""

    xx: Floats
    yy: Floats
    xy: Floats

    def diagonal(self) -> Noise:
        return self if self.xx.ndim == 1 else Noise(np.diag(self.xx), np.diag(self.yy), np.diag(self.xy))

    def effective(self, slope: Numeric) -> Floats:
        """The covariance of y − slope·x."""
        if self.xx.ndim == 1:
            return self.yy + slope * (slope * self.xx - 2 * self.xy)
        slope = np.broadcast_to(slope, len(self.xx))
        cross = slope[:, None] * self.xy
        return self.yy + np.outer(slope, slope) * self.xx - cross - cross.T

    def x_share(self, slope: Numeric, multipliers: Floats) -> Floats:
        """The part of the residuals that is best put down to errors in x."""
        if self.xx.ndim == 1:
            return (self.xy - self.xx * slope) * multipliers
        return self.xy @ multipliers - self.xx @ (slope * multipliers)


@dataclass(frozen=True, eq=False)
class Points:
    """`pattern` is how the scatter in y varies from point to point, where no uncertainty is stated."""

    x: Axis
    y: Axis
    index: NDArray[np.intp]  # each point's place among those that the user gave, from 1
    pattern: Floats | None = None

    def __len__(self) -> int:
        return len(self.index)

    def take(self, keep: Choice) -> Points:
        pattern = None if self.pattern is None else self.pattern[keep]
        return Points(self.x.take(keep), self.y.take(keep), self.index[keep], pattern)

    def swapped(self) -> Points:
        return Points(self.y, self.x, self.index)

    @cached_property
    def stated(self) -> bool:
        return any(part is not None for axis in (self.x, self.y) for part in (axis.u, axis.root, axis.numbers))

    @cached_property
    def noise(self) -> Noise:
        size = len(self)
        if not self.stated:
            return Noise(
                np.zeros(size), np.ones(size) if self.pattern is None else self.pattern**2, np.zeros(size)
            )
        own = [np.zeros(size) if axis.u is None else axis.u**2 for axis in (self.x, self.y)]
        numbers: list[Number] = []
        if self._has_numbers:
            for axis in (self.x, self.y):
                numbers.extend([0.0] * size if axis.numbers is None else axis.numbers)
        shared = _shared(numbers)
        if not shared and self.x.root is None and self.y.root is None:
            spreads = np.array(list(map(u_of, numbers))).reshape(2, -1) if numbers else np.zeros((2, size))
            return Noise(own[0] + spreads[0] ** 2, own[1] + spreads[1] ** 2, np.zeros(size))
        limits.at_most(
            size, limits.CORRELATED_POINTS, "the number of correlated points", "Average them, or fit fewer."
        )
        x, y = np.split(spread_of(numbers), 2) if numbers else np.zeros((2, size, 0))
        full = [0 if axis.root is None else axis.root @ axis.root.T for axis in (self.x, self.y)]
        return Noise(np.diag(own[0]) + full[0] + x @ x.T, np.diag(own[1]) + full[1] + y @ y.T, x @ y.T)

    @property
    def _has_numbers(self) -> bool:
        return self.x.numbers is not None or self.y.numbers is not None


def _shared(numbers: list[Number]) -> bool:
    variables = [v for number in numbers for v in getattr(number, "derivatives", ()) if v.std_dev]
    return len(set(variables)) < len(variables)


def _covariance_root(matrix: QuantityLike, size: int, unit: Unit) -> Floats:
    magnitude, given = measure(matrix)
    if np.shape(magnitude) != (size, size):
        raise InputError(f"there are {size} points. Give a matrix with that many rows and columns.")
    limits.at_most(
        size, limits.CORRELATED_POINTS, "the number of correlated points", "Average them, or fit fewer."
    )
    return square_root(magnitude * scale(given, unit**2) if given else magnitude)


def _pools(dof: QuantityLike, size: int) -> Objects | None:
    degrees = measure(dof).magnitude
    if np.shape(degrees) not in ((), (size,)) or not np.all(degrees > 0):
        raise InputError(f"give a positive number, or one for each of the {size} points.")
    pools: list[Pool | None] = [pool_of(float(value)) for value in np.broadcast_to(degrees, size)]
    return np.array(pools, dtype=object) if any(pools) else None


def read_axis(
    name: str, values: QuantityLike, u: QuantityLike = None, cov: QuantityLike = None, dof: QuantityLike = None
) -> Axis:
    magnitude, unit = series(values, name, uncertain=True)
    plain, size = nominal(magnitude), len(magnitude)
    numbers = magnitude if magnitude.dtype == object else None
    if sum(given is not None for given in (u, cov, numbers)) > 1:
        raise InputError(
            f"{name}: its uncertainty is given twice. Give one of u_{name}, cov_{name} or uncertain values."
        )
    if dof is not None and u is None:
        raise InputError(f"dof_{name}: degrees of freedom go with u_{name}. Give that too.")
    axis = Axis(plain, unit, numbers=numbers)
    if u is not None:
        with located(f"u_{name}"):
            axis = replace(axis, u=np.broadcast_to(size_at(u, plain, unit), size).astype(float))
    if cov is not None:
        with located(f"cov_{name}"):
            axis = replace(axis, root=_covariance_root(in_order(cov, labels_of(values)), size, unit))
    if dof is not None:
        with located(f"dof_{name}"):
            axis = replace(axis, pools=_pools(dof, size))
    return axis


def pair(x: Axis, y: Axis) -> Points:
    if len(x.values) != len(y.values):
        raise InputError(f"x has {len(x.values)} values and y has {len(y.values)}. Give one y for each x.")
    return Points(x, y, np.arange(1, len(x.values) + 1))


def require(points: Points, parameters: int) -> None:
    """Refuse points that are too few, or too alike, for a model with this many parameters."""
    needed = parameters if points.stated else parameters + 1
    if len(points) < needed:
        scatter = "" if points.stated else ", and one more for the scatter"
        raise InputError(
            "too few points: "
            f"there are {len(points)}, and the model needs {parameters} for its parameters{scatter}. "
            "Add points, or choose a simpler model."
        )
    span = float(np.ptp(points.x.values))
    distinct = 2 if span and parameters <= 2 else len(np.unique(points.x.values))
    if distinct < max(parameters, 2):
        found = "all x are equal" if distinct == 1 else f"x has only {distinct} different values"
        raise InputError(
            f"{found}, which cannot determine {parameters} parameters. Add points across the range."
        )
    if not math.isfinite(2 / span):
        raise InputError("the values of x are too close together to fit. Use a smaller unit.")
