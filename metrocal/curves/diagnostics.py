"""Whether to trust a curve."""

import math
from dataclasses import dataclass

import numpy as np

from metrocal.curves.form import Form
from metrocal.curves.least_squares import Solution
from metrocal.curves.points import Points
from metrocal.gum.coverage import t_quantile
from metrocal.messages import Message, Notice
from metrocal.units.measure import Floats
from metrocal.units.printing import figure

_LEVEL = 0.05
_PATTERN_LEVEL = 0.01
_ILL_CONDITIONED = 1e8


@dataclass(frozen=True)
class Diagnostics:
    """`p_value` is that of the χ² test, and None where no uncertainty was stated; `residual_sd` is then the
    scatter.

    `outliers` counts from 1. `gamma` is ISO 6143's largest weighted deviation. `scores` has the criterion
    for each degree that was tried. `converged` is always true, since a failed search raises FitError.
    """

    converged: bool
    condition: float
    p_value: float | None
    residual_sd: float | None
    gamma: float
    outliers: tuple[int, ...]
    monotonic: bool
    scores: tuple[tuple[int, float], ...] = ()


def _outliers(solution: Solution, points: Points, dof: int, scores: Floats | None) -> tuple[int, ...]:
    """Points too far off for the scatter of the others: deleted residuals, at 1 % for the whole set."""
    free = 1 - solution.leverage
    rounding = (
        1e-20 * float(np.sum(points.y.values**2 / points.noise.diagonal().yy)) if not points.stated else 0.0
    )
    if dof < 2 or solution.chi2 <= rounding:
        return ()
    squares = np.where(free > 1e-6, solution.normalised**2 / free.clip(1e-6), 0.0)
    total = float(solution.normalised @ solution.normalised)
    tail = 1 - 0.01 / 2 / len(points)
    far = squares * (dof - 1) > t_quantile(tail, dof - 1) ** 2 * (total - squares)
    if points.stated:
        far &= (squares if scores is None else scores**2) > t_quantile(tail, math.inf) ** 2
    return tuple(points.index[far].tolist())


def monotonicity(form: Form, c: Floats, low: float, high: float) -> tuple[bool, list[Notice]]:
    if form.is_straight and c[1]:
        return True, []
    with np.errstate(all="ignore"):
        steps = np.diff(np.broadcast_to(form.value(np.linspace(low, high, 513), c), 513))
    if (steps > 0).all() or (steps < 0).all():
        return True, []
    return False, [Notice("not-monotonic", Message("The curve is not monotonic over the calibrated range."))]


def _normal_scores(solution: Solution, points: Points) -> Floats | None:
    """The residuals as the normal deviates that are as improbable, where their uncertainties rest on few
    readings.

    Such a residual follows Student's t. With four readings a point, plain χ² would fail a perfect line a
    third of the time.
    """
    from scipy.special import ndtri, stdtr

    if points.noise.xx.ndim == 2 or (points.x.pools is None and points.y.pools is None):
        return None
    slope = solution.form.tangent(points.x.values, solution.c).slope
    variances = (slope**2 * points.noise.xx, points.noise.yy)
    inverse = np.zeros(len(points))  # of each residual's Welch–Satterthwaite degrees of freedom
    for axis, variance in zip((points.x, points.y), variances, strict=True):
        if axis.pools is not None:
            dof = np.array([pool.dof if pool else np.inf for pool in axis.pools])
            inverse += (variance / (variances[0] + variances[1])) ** 2 / dof
    return ndtri(stdtr(1 / np.maximum(inverse, 1e-12), -np.abs(solution.normalised)).clip(1e-300))


def chi2_notice(chi2: float, dof: float, scores: Floats | None = None) -> tuple[float, list[Notice]]:
    from scipy.special import chdtrc, chdtri

    p_value = float(chdtrc(dof, chi2 if scores is None else scores @ scores))
    if p_value >= _LEVEL:
        return p_value, []
    text = Message(
        "The curve does not fit the points within their uncertainties: χ² = {chi2:n} on {dof:n} degrees of "
        "freedom, above the 95 % limit of {limit:n}.",
        chi2=figure(chi2),
        dof=f"{dof:.6g}",
        limit=figure(float(chdtri(dof, _LEVEL))),
    )
    return p_value, [Notice("lack-of-fit", text)]


def diagnose(
    solution: Solution, points: Points, dof: int, low: float, high: float
) -> tuple[Diagnostics, list[Notice]]:
    scores = _normal_scores(solution, points)
    p_value, notices = chi2_notice(solution.chi2, dof, scores) if points.stated and dof else (None, [])
    if not dof:
        notices.append(
            Notice("untested", Message("There are as many parameters as points, so the fit cannot be tested."))
        )
    if solution.pattern_p is not None and solution.pattern_p < _PATTERN_LEVEL:
        text = Message("The residuals follow a pattern, so the model does not describe the points fully.")
        notices.append(Notice("lack-of-fit", text))
    if solution.condition > _ILL_CONDITIONED:
        text = Message(
            "The points barely determine the parameters (condition number {condition:n}).",
            condition=f"{solution.condition:.1e}",
        )
        notices.append(Notice("ill-conditioned", text))
    if outliers := _outliers(solution, points, dof, scores):
        listed = "; ".join(map(str, outliers[:20])) + ("; …" if len(outliers) > 20 else "")
        notices.append(
            Notice(
                "outlier",
                Message("These points lie far from the curve, and were kept: {points}.", points=listed),
            )
        )
    monotonic, turns = monotonicity(solution.form, solution.c, low, high)
    notices += turns
    scatter = None if points.stated else math.sqrt(solution.chi2 / dof)
    return Diagnostics(True, solution.condition, p_value, scatter, solution.gamma, outliers, monotonic), notices
