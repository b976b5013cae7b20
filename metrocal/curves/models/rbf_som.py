"""The two networks of Ardekani, Nafisi and Farhani, whose training pairs a Kohonen map picks from a quintic."""

from dataclasses import replace

import numpy as np

from metrocal.curves.fitted import Fitted, Memory
from metrocal.curves.form import stacked
from metrocal.curves.least_squares import Method, decompose
from metrocal.curves.models.polynomial import Polynomial
from metrocal.curves.models.rbf import Network, finish, frame, point_uncertainties, read_width, triangle_of
from metrocal.curves.points import Points, require
from metrocal.errors import FitError, InputError
from metrocal.limits import at_most
from metrocal.messages import Message, Notice
from metrocal.units.measure import Floats, QuantityLike, count, value_in
from metrocal.units.printing import show

_SPLIT = 7 / 12  # of the range of speeds: the paper's 10 m/s, between its 3 and 15
_UPSAMPLED = 101
_EPOCHS = 40


def kohonen(samples: Floats, neurons: int, seed: int) -> Floats:
    """The weights of a one-dimensional self-organising map: each sample draws the winner and its neighbours."""
    generator = np.random.default_rng(seed)
    weights = np.sort(generator.choice(samples, neurons, replace=False)).tolist()
    for epoch in range(_EPOCHS):
        progress = epoch / (_EPOCHS - 1)
        rate, radius = 0.3 * (0.001 / 0.3) ** progress, max(1 - 3 * progress, 0.1)
        reach = [rate * float(np.exp(-((steps / radius) ** 2) / 2)) for steps in range(neurons)]
        for sample in generator.permutation(samples).tolist():
            distances = [abs(sample - weight) for weight in weights]
            winner = distances.index(min(distances))
            weights = [w + reach[abs(i - winner)] * (sample - w) for i, w in enumerate(weights)]
    return np.sort(weights)


def _inverse(design: Floats) -> Floats:
    inverse, _, condition = decompose(design)
    if np.isinf(condition):
        raise FitError(
            "the points do not determine the networks. Use fewer neurons, smaller widths or another split."
        )
    return inverse


def fit_rbf_som(
    points: Points,
    method: Method,
    *,
    split: QuantityLike = None,
    widths: tuple[QuantityLike, QuantityLike] = (0.11, 0.13),
    neurons: int = 3,
    seed: int = 0,
) -> Fitted:
    """Once the centres are placed, every step is linear in the speeds, so one matrix carries their
    uncertainty.
    """
    at_most(count(neurons, "neurons", 2), 8, "the number of neurons", "Choose fewer.")
    if not isinstance(widths, tuple | list) or len(widths) != 2:
        raise InputError("widths: two are needed. Give one for the slow network and one for the fast.")
    points, moving, form = frame(points, method)
    require(moving, 4)
    x, y = points.x.values, points.y.values
    slow_b, fast_b = (read_width(width, form, points.x.unit) for width in widths)

    # Up-sampling. A quintic through six points or fewer would follow their noise, so it is lowered to leave one
    # over.
    quintic = Polynomial.over(x, min(5, len(np.unique(x)) - 2))
    design = stacked(quintic.tangent(x, np.zeros(quintic.size)).gradient, len(x))
    u = point_uncertainties(points, quintic.tangent(x, _inverse(design) @ y).slope)
    smoothing = _inverse(design / u) / u

    def upsampled(s: Floats) -> Floats:
        """The matrix that takes the measured speeds to the quintic's at these positions."""
        return (
            stacked(quintic.tangent(form.middle + s * form.span, np.zeros(quintic.size)).gradient, len(s)).T
            @ smoothing
        )

    slowest, fastest = moving.y.values.min(), moving.y.values.max()
    speed = slowest + _SPLIT * (fastest - slowest) if split is None else value_in(split, points.y.unit, "split")
    grid = np.linspace(-0.5, 0.5, 2001)
    joint = float(np.interp(speed, np.maximum.accumulate(upsampled(grid) @ y), grid))
    if not -0.45 < joint < 0.48:
        raise InputError(
            f"split: {show(speed, points.y.unit)} is not well inside the calibrated speeds. "
            "Move it, or leave it out."
        )

    places = kohonen(np.linspace(0, 1, _UPSAMPLED), neurons, count(seed, "seed", 0))
    nodes = -0.5 + places * (joint + 0.5)
    targets = upsampled(nodes)
    if form.zero_flow is not None:
        nodes, targets = (
            np.r_[nodes, form.position(form.zero_flow)],
            np.vstack([targets, (y == 0) / np.sum(y == 0)]),
        )
    slow = Network(tuple(nodes.tolist()), slow_b)
    slow_by_y = _inverse(np.array(slow.basis(nodes)[0])) @ targets

    # The fast network is trained on every up-sampled pair above the split. Its bias then gives way to the slow
    # one's last value.
    form = replace(form, slow=slow, fast=Network((joint, 0.5), fast_b), split=joint)
    upper = np.linspace(joint, 0.5, _UPSAMPLED)
    fast_part = form.design(form.middle + upper * form.span)[len(nodes) :]
    by_y = np.vstack([slow_by_y, _inverse(np.vstack([fast_part, np.ones(len(upper))]))[:-1] @ upsampled(upper)])
    curve = finish("rbf-som", form, points, moving, by_y, u, quintic.size)
    notices = [
        notice for notice in curve.warnings if notice.code != "outlier"
    ]  # these are not least-squares residuals
    if not points.stated and curve.chi2 > max(
        4 * np.sum(((y - design.T @ smoothing @ y) / u) ** 2), len(y) * 0.005**2
    ):
        text = Message(
            "The networks miss the points by much more than the quintic does: the range is too wide for them."
        )
        notices.append(Notice("lack-of-fit", text))
    if form.zero_flow is None:
        text = Message(
            "Without the zero-flow voltage the network is not held at low speeds, and extrapolates badly there."
        )
        notices.append(Notice("no-zero-flow", text))
    curve = replace(curve, warnings=tuple(notices), diagnostics=replace(curve.diagnostics, outliers=()))

    # For recalibration the networks remember their up-sampled curve, with the weight of the measured points.
    dense = form.middle + np.linspace(-0.5, 0.5, _UPSAMPLED) * form.span
    order, still = np.argsort(x), y == 0
    weights = np.r_[np.sqrt(len(moving) / len(dense)) / np.interp(dense, x[order], u[order]), 1 / u[still]]
    remembered = np.r_[dense, x[still]]
    triangle = triangle_of(form.design(remembered), curve.value(remembered), weights)
    triangle[-1, -1] = np.sqrt(curve.chi2)
    memory = Memory(
        triangle, curve.dof + form.size, points.stated, np.zeros(len(x)), np.ones(len(x)), np.zeros(len(x))
    )
    return replace(curve, memory=memory)
