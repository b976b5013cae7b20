"""Gaussian radial basis function networks (Ardekani, Nafisi and Farhani), trained on the measured points.

Only wide kernels extrapolate, and wide kernels are almost linearly dependent. So a network is computed
in divided differences of its kernels, which span the same functions and are well conditioned.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.polynomial import polynomial

from metrocal.curves.fitted import Fitted, Memory, assemble
from metrocal.curves.form import Coefficients, Constant, Statement, Tangent, stacked, weighted_sum
from metrocal.curves.least_squares import Method, Solution, Whitener, decompose
from metrocal.curves.models.anemometer import Anemometer, split_zero_flow
from metrocal.curves.models.hotwire import TYPICAL_EXPONENT, growth_for, physical_notices
from metrocal.curves.points import Points, require
from metrocal.errors import FitError, InputError, located
from metrocal.gum.correlation import narrowed
from metrocal.limits import DEGREE, at_most
from metrocal.units.measure import Floats, Numeric, QuantityLike, count, exact, series
from metrocal.units.unit import ONE, Unit, scale

WIDTH = 0.11  # b times the calibrated span of the voltage


@dataclass(frozen=True)
class Network:
    """The kernels exp(−b²(s − cⱼ)²), where s is the voltage in calibrated spans from the middle of the
    range.
    """

    centres: tuple[float, ...]
    b: float

    @cached_property
    def _series(self) -> list[Floats]:
        """exp(−b²(s − c)²) is exp(−b²s²)·exp(2b²cs) but for a constant; these are the divided differences
        in c.
        """
        terms = 24 if self.b < 0.25 else 80
        symmetric = np.eye(terms)[0]  # the complete homogeneous polynomials of the centres so far
        found = []
        for k, centre in enumerate(self.centres):
            for m in range(1, terms):
                symmetric[m] += centre * symmetric[m - 1]
            factors = np.cumprod([1.0, *(2 * self.b**2 / (k + m) for m in range(1, terms))])
            found.append(np.r_[np.zeros(k), symmetric * factors])
        return found

    def basis(self, s: Floats) -> tuple[Sequence[Numeric], Sequence[Numeric]]:
        """The basis functions and their slopes."""
        if self.b >= 1:
            kernels = [np.exp(-((self.b * (s - centre)) ** 2)) for centre in self.centres]
            return kernels, [
                -2 * self.b**2 * (s - c) * kernel for c, kernel in zip(self.centres, kernels, strict=True)
            ]
        envelope = np.exp(-((self.b * s) ** 2))
        values = [envelope * polynomial.polyval(s, terms) for terms in self._series]
        slopes = [envelope * polynomial.polyval(s, polynomial.polyder(terms)) for terms in self._series]
        return values, [slope - 2 * self.b**2 * s * value for slope, value in zip(slopes, values, strict=True)]

    def weights(self) -> Floats:
        """The matrix that takes coefficients of the basis to weights of the kernels themselves."""
        matrix = np.eye(len(self.centres))
        for k in range(len(self.centres) if self.b < 1 else 0):
            for j, centre in enumerate(self.centres[: k + 1]):
                gaps = math.prod(centre - other for i, other in enumerate(self.centres[: k + 1]) if i != j)
                matrix[j, k] = (
                    math.factorial(k) / (2 * self.b**2) ** k * math.exp((self.b * centre) ** 2) / gaps
                )
        return matrix


@dataclass(frozen=True, kw_only=True)
class Networks(Anemometer):
    """One network, or a second that goes on from the first one's value at `split`, so that they cannot part."""

    middle: float
    span: float  # negative where the voltage falls as the speed rises
    slow: Network
    fast: Network | None = None
    split: float = 0.0
    linear: ClassVar[bool] = True

    @property
    def size(self) -> int:
        return len(self.slow.centres) + (len(self.fast.centres) if self.fast else 0)

    def position(self, x: Numeric) -> Floats:
        return (np.asarray(x) - self.middle) / self.span

    def basis(self, x: Floats) -> tuple[Sequence[Numeric], Sequence[Numeric]]:
        s = self.position(x)
        if self.fast is None:
            return self.slow.basis(s)
        slow, slow_slopes = self.slow.basis(np.minimum(s, self.split))
        fast, fast_slopes = self.fast.basis(np.maximum(s, self.split))
        joints = self.fast.basis(np.asarray(self.split))[0]
        values = [*slow, *(value - joint for value, joint in zip(fast, joints, strict=True))]
        return values, [
            *(d * (s <= self.split) for d in slow_slopes),
            *(d * (s > self.split) for d in fast_slopes),
        ]

    def design(self, x: Floats) -> Floats:
        return stacked(self.basis(x)[0], len(x))

    def tangent(self, x: Floats, c: Coefficients) -> Tangent:
        values, slopes = self.basis(x)
        return Tangent(weighted_sum(values, c), weighted_sum(slopes, c) / self.span, values)

    def model_error(self, x: Floats, y: Floats, c: Floats, low: float, high: float) -> Floats:
        """A network knows no physics, so its departure from the typical law through its two ends counts too."""
        first, last = np.abs(self.value(np.array([low, high]), c)) ** TYPICAL_EXPONENT
        law = np.maximum(first + (last - first) * (x - low) / (high - low), 0) ** (1 / TYPICAL_EXPONENT)
        return np.hypot(super().model_error(x, y, c, low, high), 0.7 * (y - law) * ((x < low) | (x > high)))

    def statement(self, c: Floats, x_unit: Unit, y_unit: Unit) -> Statement:
        jacobian, constants, first = np.zeros((self.size, self.size)), [], 0
        for number, network in enumerate(filter(None, (self.slow, self.fast)), 1):
            last = first + len(network.centres)
            jacobian[first:last, first:last] = network.weights()
            constants.append(Constant(f"b{number}", network.b / abs(self.span), x_unit**-1))
            constants += [
                Constant(f"x{j}", self.middle + s * self.span, x_unit)
                for j, s in enumerate(network.centres, first + 1)
            ]
            first = last
        size = len(self.slow.centres)
        formula = f"y = f(x) = Σ w_{{j}}·exp(−b_{{1}}^{{2}}(x − x_{{j}})^{{2}}),  j = 1 … {size}"
        if self.fast:
            side = "≥" if self.span > 0 else "≤"
            formula += (
                f";y = f(x_{{0}}) + g(x) − g(x_{{0}})  (x {side} x_{{0}})"
                f";g(x) = Σ w_{{j}}·exp(−b_{{2}}^{{2}}(x − x_{{j}})^{{2}}),  j = {size + 1} … {self.size}"
            )
            constants.insert(0, Constant("x0", self.middle + self.split * self.span, x_unit))
        parameters = [Constant(f"w{j}", float(weight), y_unit) for j, weight in enumerate(jacobian @ c, 1)]
        return Statement(formula, parameters, jacobian, constants)


def frame(points: Points, method: Method) -> tuple[Points, Points, Networks]:
    """All the points, those with flow, and a form that has its scale but not yet its centres."""
    if method != Method():
        raise InputError("covariance= and weights= do not apply to a network. Leave them out.")
    moving, zero_flow = split_zero_flow(points)
    require(moving, 2)
    x, y = moving.x.values, moving.y.values
    span = math.copysign(float(np.ptp(x)), np.cov(x, y)[0, 1])
    form = Networks(
        growth=growth_for(moving),
        zero_flow=zero_flow,
        middle=float(x.min() + x.max()) / 2,
        span=span,
        slow=Network((), WIDTH),
    )
    if zero_flow is not None and form.position(zero_flow) >= -0.5:
        raise InputError(
            "the zero-flow voltage lies among those with flow. "
            "Leave out the rows where the reference is only noise."
        )
    return replace(points, pattern=np.maximum(points.y.values, y.min())), moving, form


def read_width(width: QuantityLike, form: Networks, x_unit: Unit) -> float:
    """A plain number is b times the calibrated span; a quantity such as "0.11 /V" is b itself."""
    with located("width"):
        b, unit = exact(width, "width")
        b = b * scale(unit, ONE / x_unit) * abs(form.span) if unit else b
        if not 1e-3 <= b <= 100:
            raise InputError(f"b times the span is {b:.3g}. Give a width that puts it between 0.001 and 100.")
    return float(b)


def point_uncertainties(points: Points, slope: Floats) -> Floats:
    """Each point's uncertainty along y.

    Zero flow, where the slope means little, counts as the slowest point does.
    """
    variances = points.noise.diagonal().effective(slope)
    still = points.y.values == 0
    variances[still] = np.maximum(
        variances[still], variances[np.argmin(np.where(still, np.inf, points.y.values))]
    )
    return Whitener(variances).u


def finish(
    model: str, form: Networks, points: Points, moving: Points, by_y: Floats, u: Floats, free: int
) -> Fitted:
    """The curve whose coefficients are `by_y` times the speeds, which have used up `free` degrees of
    freedom.
    """
    c = by_y @ points.y.values
    value, slope, _ = form.tangent(points.x.values, c)
    normalised = (points.y.values - value) / u
    design = form.design(points.x.values)
    solution = Solution(
        form,
        c,
        -by_y * slope,
        by_y,
        chi2=float(normalised @ normalised),
        normalised=normalised,
        leverage=(design * by_y).sum(axis=0),
        condition=decompose(form.design(np.linspace(points.x.values.min(), points.x.values.max(), 100)))[2],
        gamma=float(np.abs(normalised).max()),
    )
    return assemble(
        model,
        solution,
        points,
        calibrated=points.y.values > 0,
        dof=len(points) - free,
        notices=physical_notices(moving),
    )


def triangle_of(design: Floats, y: Floats, weights: Numeric) -> Floats:
    return narrowed(np.hstack([np.vstack([design, y]) * weights, np.zeros((len(design) + 1,) * 2)])).T


def fit_rbf(
    points: Points, method: Method, *, centres: QuantityLike = None, width: QuantityLike = WIDTH
) -> Fitted:
    """`centres` is how many to space evenly over the range, with one more at zero flow; or their voltages."""
    points, moving, form = frame(points, method)
    if centres is None or isinstance(centres, int):
        number = max(min(4, len(moving) - 2), 2) if centres is None else count(centres, "centres", 2)
        at_most(number, DEGREE, "the number of centres", "Choose fewer.")
        zero = [] if form.zero_flow is None else [form.position(form.zero_flow)]
        places = np.r_[np.linspace(-0.5, 0.5, number), zero]
    else:
        with located("centres"):
            places = form.position(series(centres, "centres").to(points.x.unit))
            if not 2 <= len(np.unique(places)) == len(places) <= DEGREE or np.abs(places).max() > 10:
                raise InputError(f"give 2 to {DEGREE} different voltages, in or near the calibrated range.")
    form = replace(form, slow=Network(tuple(places.tolist()), read_width(width, form, points.x.unit)))
    require(points, form.size)
    x, y, design = points.x.values, points.y.values, form.design(points.x.values)
    u = np.maximum(y, moving.y.values.min())
    for _ in range(3 if points.stated else 1):  # the weights need the slope, and the slope a first fit
        inverse, _, condition = decompose(design / u)
        if math.isinf(condition):
            raise FitError("the points do not determine the network. Use fewer centres, or a smaller width.")
        by_y, used = inverse / u, u
        u = point_uncertainties(points, form.tangent(x, by_y @ y).slope)
    curve = finish("rbf", form, points, moving, by_y, used, form.size)
    memory = Memory(
        triangle_of(design, y, 1 / used), len(y), points.stated, 1 / used, np.ones(len(y)), np.zeros(len(y))
    )
    return replace(curve, memory=memory)
