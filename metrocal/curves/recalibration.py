"""Adding points to a hot wire's curve, and taking them out.

An "rbf" curve has its factorisation updated (Nafisi, Eghbal and Torbati). Any other is amended zone by zone.
"""

import math
from dataclasses import replace

import numpy as np

from metrocal.curves.amending import Added, amend, amended_without, form_of
from metrocal.curves.diagnostics import chi2_notice, monotonicity
from metrocal.curves.fitted import Extent, Fitted, Memory
from metrocal.curves.form import stacked
from metrocal.curves.least_squares import Whitener, decompose
from metrocal.curves.models.amended import Amended, Batch
from metrocal.curves.spread import Spread
from metrocal.errors import FitError, InputError
from metrocal.gum.correlation import narrowed
from metrocal.gum.variables import Pool
from metrocal.units.measure import Floats
from metrocal.units.printing import show

_TOO_FEW = "the points that would be left do not determine the curve. Add points first, or fade less."
_NOT_STATED = "this curve's points have stated uncertainties. Give u_x or u_y for the new ones too."


def _design(curve: Fitted, x: Floats) -> Floats:
    return stacked(curve.form.tangent(x, curve.c).gradient, len(x))


def _downdate(triangle: Floats, row: Floats) -> Floats:
    """The triangle without one of its rows.

    Plane rotations keep the precision that subtracting from RᵀR would lose.
    """
    size = len(triangle) - 1
    upper, triangle = triangle[:size].copy(), triangle.copy()
    along = np.linalg.solve(upper[:, :size].T, row[:size])
    if along @ along > 1 - 1e-10:
        raise FitError(_TOO_FEW)
    rest = math.sqrt(1 - along @ along)
    residual = (row[size] - along @ upper[:, size]) / rest
    carried = np.r_[np.zeros(size), residual]
    for i in reversed(range(size)):
        length = math.hypot(rest, along[i])
        cosine, sine, rest = rest / length, along[i] / length, length
        upper[i], carried = cosine * upper[i] - sine * carried, sine * upper[i] + cosine * carried
    triangle[:size] = upper
    triangle[size, size] = math.sqrt(max(triangle[size, size] ** 2 - residual**2, 0.0))
    return triangle


def _refreshed(curve: Fitted, memory: Memory) -> Fitted:
    """The curve that the memory now stands for."""
    size = len(curve.c)
    upper = memory.triangle[:size, :size]
    condition = decompose(upper.T)[2]
    chi2, dof = float(memory.triangle[size, size] ** 2), memory.count - size
    moving = curve.y > 0
    if math.isinf(condition) or (dof < 0.5 and not memory.stated) or len(np.unique(curve.x[moving])) < 2:
        raise FitError(_TOO_FEW)
    inverse = np.linalg.inv(upper)
    scatter = None if memory.stated else math.sqrt(chi2 / dof)
    common = inverse @ (inverse.T @ (_design(curve, curve.x) @ (memory.weights**2 * memory.common)))
    pool = None if memory.stated else Pool(dof)
    p_value, notices = chi2_notice(chi2, dof) if memory.stated and dof >= 1 else (None, [])
    updated = replace(
        curve,
        c=inverse @ memory.triangle[:size, size],
        spread=Spread.of(
            np.c_[inverse * (1.0 if scatter is None else scatter), common], [*[pool] * size, None]
        ),
        extent=Extent.of(curve.x[moving], curve.u_x[moving]),
        chi2=chi2,
        dof=max(dof, 0),
        memory=memory,
    )
    monotonic, turns = monotonicity(curve.form, updated.c, updated.extent.low, updated.extent.high)
    diagnostics = replace(
        curve.diagnostics,
        condition=condition,
        p_value=p_value,
        residual_sd=scatter,
        gamma=float(np.abs(updated.residuals * memory.weights).max()),
        outliers=(),
        monotonic=monotonic,
    )
    kept = [notice for notice in curve.warnings if notice.code == "unphysical"]
    return replace(updated, diagnostics=diagnostics, warnings=(*kept, *notices, *turns))


def add_points(
    curve: Fitted, x: Floats, y: Floats, u: tuple[Floats, Floats] | None, common: Floats, fade: float
) -> Fitted:
    """`u` has the points' own uncertainties in x and y.

    The weight of all that came before is multiplied by `fade`.
    """
    form_of(curve)
    if not isinstance(fade, int | float) or not 1e-8 <= fade <= 1:
        raise InputError(
            f"fade: {fade} is not between 1e-8 and 1. Give the share of their weight that the old points keep."
        )
    if (y < 0).any() or not len(y):
        raise InputError(
            "the new points have a negative speed, or there are none. Give speeds without direction."
        )
    if u is None and curve.diagnostics.residual_sd is None:
        raise InputError(_NOT_STATED)
    if curve.model == "rbf" and curve.memory and not isinstance(curve.form, Amended):
        return _updated(curve, curve.memory, x, y, u, common, fade)
    u_x, u_y = u or (0 * x, (curve.diagnostics.residual_sd or 0.0) * y)
    if not (y > 0).any():
        raise InputError("the new points are all at zero speed, which corrects no zone. Add some with flow.")
    return amend(curve, Added(x, y, u_x, u_y, common).take(y > 0), Batch(fade, is_stated=u is not None))


def _updated(
    curve: Fitted,
    memory: Memory,
    x: Floats,
    y: Floats,
    u: tuple[Floats, Floats] | None,
    common: Floats,
    fade: float,
) -> Fitted:
    old = math.sqrt(fade)
    if u is None:
        weights = 1 / np.where(y > 0, y, curve.y[curve.y > 0].min())
        u_x, u_y = np.zeros(len(x)), (curve.diagnostics.residual_sd or 0.0) / weights
    else:
        u_x, u_y = u
        weights = 1 / Whitener(u_y**2 + (curve.form.tangent(x, curve.c).slope * u_x) ** 2).u
        if not memory.stated:  # the old points' scatter becomes their stated uncertainty
            old /= max(curve.diagnostics.residual_sd or 0.0, 1e-6)
    rows = (np.vstack([_design(curve, x), y]) * weights).T
    stated = memory.stated or u is not None
    # Fading takes degrees of freedom away; the parameters' own share of the points stays.
    size = len(curve.c)
    grown = Memory(
        narrowed(np.vstack([old * memory.triangle, rows]).T).T,
        min(memory.count, max(fade * memory.count, size)) + len(x),
        stated,
        np.r_[old * memory.weights, weights],
        np.r_[fade * memory.presence, np.ones(len(x))],
        np.r_[memory.common, common],
    )
    joined = replace(
        curve, x=np.r_[curve.x, x], y=np.r_[curve.y, y], u_x=np.r_[curve.u_x, u_x], u_y=np.r_[curve.u_y, u_y]
    )
    return _refreshed(joined, grown)


def _places(curve: Fitted, x: Floats, y: Floats) -> list[int]:
    """Where these points stand among the curve's."""
    weights, found = curve.memory.weights if curve.memory else 0 * curve.x, list[int]()
    for at, speed in zip(x, y, strict=True):
        same = (np.abs(curve.x - at) <= 1e-10 * np.ptp(curve.x)) & (
            np.abs(curve.y - speed) <= 1e-10 * np.ptp(curve.y)
        )
        same[found] = False
        point = f"the point ({show(at, curve.x_unit)}, {show(speed, curve.y_unit)})"
        if not same.any():
            raise InputError(f"{point} is not in the curve. Give it exactly as it was added.")
        found.append(int(np.argmax(np.where(same, weights, -1))))
        if not weights[found[-1]]:
            raise InputError(
                f"{point} is one to which the curve was fitted, and cannot be taken out. Let it fade."
            )
    return found


def remove_points(curve: Fitted, x: Floats, y: Floats) -> Fitted:
    form, places, memory = form_of(curve), _places(curve, x, y), curve.memory
    keep = ~np.isin(np.arange(len(curve.x)), places)
    if memory is None:
        return curve
    if form.batches:
        return amended_without(curve, keep)
    triangle = memory.triangle
    for i in places:
        triangle = _downdate(
            triangle, memory.weights[i] * np.r_[_design(curve, curve.x[i : i + 1])[:, 0], curve.y[i]]
        )
    count = memory.count - float(memory.presence[~keep].sum())
    shrunk = Memory(
        triangle, count, memory.stated, memory.weights[keep], memory.presence[keep], memory.common[keep]
    )
    return _refreshed(
        replace(curve, x=curve.x[keep], y=curve.y[keep], u_x=curve.u_x[keep], u_y=curve.u_y[keep]), shrunk
    )
