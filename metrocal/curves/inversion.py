"""The x at which a curve takes a given value."""

from collections.abc import Sequence

import numpy as np

from metrocal.curves.fitted import Extent, Fitted
from metrocal.errors import InputError
from metrocal.gum.operations import Operation
from metrocal.gum.tracing import apply
from metrocal.gum.uncertain import Number, Uncertain, u_of, value_of
from metrocal.units.measure import Floats, Numeric
from metrocal.units.printing import show

_OUTWARDS = np.geomspace(1e-9, 1e6, 1500)  # in spans of the calibrated range


def _crossings(curve: Fitted, grid: Floats, y: float) -> list[float]:
    from scipy.optimize import brentq

    gap = np.broadcast_to(curve.value(grid), grid.shape) - y
    cells = np.flatnonzero(np.sign(gap[:-1]) * np.sign(gap[1:]) < 0)
    tolerance = 1e-16 * (curve.extent.high - curve.extent.low)
    roots = [
        brentq(lambda x: curve.value(np.float64(x)) - y, grid[i], grid[i + 1], xtol=tolerance, disp=False)
        for i in cells
    ]
    # A sign change across a pole is not a crossing.
    true = [
        x
        for x, i in zip(roots, cells, strict=True)
        if abs(curve.value(np.float64(x)) - y) <= abs(gap[i : i + 2]).max()
    ]
    return sorted([*true, *grid[gap == 0]])


def _beyond(curve: Fitted, end: float, span: float) -> Floats:
    """Points beyond an end of the range, as far as the curve keeps its direction."""
    grid = end + span * np.r_[0, _OUTWARDS]
    with np.errstate(all="ignore"):
        steps = np.diff(curve.value(grid))
    turned = ~(steps * np.sign(np.nansum(steps[:500])) >= 0)
    return grid[: int(np.argmax(turned)) + 1] if turned.any() else grid


def _locate(curve: Fitted, y: float, u: float, extrapolate: bool) -> tuple[float, bool]:
    low, high = curve.extent.low, curve.extent.high
    inside = np.linspace(low, high, 4097)
    roots, outside = _crossings(curve, inside, y), False
    if not roots:
        inner = (curve.x >= low) & (curve.x <= high)
        ends, blur = curve.values_and_u(inside, 0.0)
        reach = Extent.of(np.r_[ends, curve.y[inner]], np.r_[blur, curve.u_y[inner]])
        outside = bool(reach.excludes(y, u))
        if outside and not extrapolate:
            raise reach.refusal(y, curve.y_unit)
        roots = [
            x
            for end, span in ((low, low - high), (high, high - low))
            for x in _crossings(curve, _beyond(curve, end, span), y)
        ]
    if not roots:
        raise InputError(f"the curve does not reach {show(y, curve.y_unit)}. Check the value and its unit.")
    if len(roots) > 1:
        raise InputError(
            f"the curve takes {show(y, curve.y_unit)} at {show(roots[0])} and at "
            f"{show(roots[1], curve.x_unit)}, "
            "so its inverse is not unique. Fit a range over which it is monotonic."
        )
    return float(roots[0]), outside


def invert(curve: Fitted, y: Number, extrapolate: bool) -> Uncertain:
    root, outside = _locate(curve, value_of(y), u_of(y), extrapolate)
    form, span = curve.form.near(root), curve.extent.high - curve.extent.low
    if not form.tangent(np.asarray(root), curve.c).slope:
        raise InputError(
            f"the curve is flat at {show(root, curve.x_unit)}, so its inverse has no uncertainty there. "
            "Choose another value."
        )

    def newton(y: Numeric, *c: Numeric) -> Numeric:
        x: Numeric = np.float64(root)
        for _ in range(60):
            value, slope, _ = form.tangent(np.asarray(x), c)
            step = (y - value) / slope
            x = x + step
            unsettled = np.abs(step) > 1e-10 * span + 1e-14 * abs(root)
            if not unsettled.any():
                break
        return np.where(unsettled, np.nan, x)[()]

    def partials(x: Numeric, y: Numeric, *c: Numeric) -> Sequence[Numeric]:
        _, slope, gradient = form.tangent(np.asarray(x), c)
        return 1 / slope, *(-derivative / slope for derivative in gradient)

    return apply(Operation(newton, partials), y - curve.own_terms(root, outside), *curve.coefficients)
