"""Generalised least squares with errors in both variables (ISO/TS 28037, clauses 6 to 10).

For given coefficients each point is moved to its nearest place on the curve, which leaves the residual
r = y − f(ξ) − f′(ξ)(x − ξ) with the covariance V = V_y + f′V_x f′. The fit minimises χ² = rᵀV⁻¹r.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from metrocal import limits
from metrocal.curves.form import Form, stacked
from metrocal.curves.points import Noise, Points, require
from metrocal.errors import FitError, one_of
from metrocal.gum.correlation import narrowed
from metrocal.units.measure import Floats, Numeric

_EPSILON = float(np.finfo(float).eps)
_CONVERGED = 1e-5  # the step that is left, in standard uncertainties of the coefficients
_SINGULAR = 1e14


@dataclass(frozen=True)
class Method:
    """`covariance` is inv(JᵀJ), or is propagated through the estimator as ISO 6143 does.

    With `weights="variances"` the correlations between points reach the uncertainties but not the weights.
    """

    covariance: str = "jacobian"
    weights: str = "covariance"

    def __post_init__(self) -> None:
        one_of("kind of covariance", self.covariance, ("jacobian", "propagated"))
        one_of("kind of weights", self.weights, ("covariance", "variances"))


class Whitener:
    """Multiplies by V^(−1/2)."""

    def __init__(self, covariance: Floats) -> None:
        variances = covariance if covariance.ndim == 1 else np.diag(covariance)
        if (variances <= 0).any():
            raise FitError(
                f"point {int(np.argmax(variances <= 0)) + 1} has no uncertainty, so its weight would "
                "be infinite. "
                "Give it one (the resolution, at least), or give none for any point."
            )
        self.u, self._root = np.sqrt(variances), None
        if covariance.ndim == 2 and np.isfinite(covariance).all():
            try:
                self._root = np.linalg.cholesky(covariance / self.u / self.u[:, None])
            except np.linalg.LinAlgError:
                self._root = np.zeros((1, 1))
            if np.diag(self._root).min() < 1e-7:
                raise FitError(
                    "the covariance of the points is singular: some of them have no uncertainty of their own. "
                    "Add what varies from point to point, such as repeatability or resolution."
                )

    def __call__(self, rows: Floats) -> Floats:
        return self._solve(rows / self.u, "N")

    def again(self, rows: Floats) -> Floats:
        """The other half of V⁻¹, for rows that are already whitened."""
        return self._solve(rows, "T") / self.u

    def _solve(self, rows: Floats, transposed: str) -> Floats:
        if self._root is None:
            return rows
        from scipy.linalg import solve_triangular

        return solve_triangular(self._root, rows.T, trans=transposed, lower=True, check_finite=False).T


@dataclass
class _State:
    c: Floats
    foot: Floats  # ξ
    slope: Numeric
    residuals: Floats
    whiten: Whitener
    white: Floats  # the whitened residuals
    design: Floats  # the whitened Jacobian, a row for each coefficient
    settled: bool

    @cached_property
    def is_finite(self) -> bool:
        return math.isfinite(self.white @ self.white) and math.isfinite(np.vdot(self.design, self.design))

    @cached_property
    def decomposed(self) -> tuple[Floats, Floats, float]:
        return decompose(self.design)


@dataclass(frozen=True)
class Solution:
    """Fitted coefficients, with how each moves with each point's x and y."""

    form: Form
    c: Floats
    by_x: Floats
    by_y: Floats
    chi2: float
    normalised: Floats  # each residual over its own standard uncertainty
    leverage: Floats
    condition: float
    gamma: float
    pattern_p: float | None = None


def _project(form: Form, x: Floats, y: Floats, noise: Noise, c: Floats, foot: Floats) -> _State:
    moves = bool(noise.xx.any())
    tolerance = 1e-11 * np.sqrt(noise.diagonal().xx) + 8 * _EPSILON * np.abs(x).max() if moves else 0.0
    for iteration in range(100):
        value, slope, gradient = form.tangent(foot, c)
        residuals = y - value - slope * (x - foot) if moves else y - value
        whiten = Whitener(noise.effective(slope if moves else 0.0))
        white = whiten(residuals)
        shift = x - noise.x_share(slope, whiten.again(white)) - foot if moves else np.zeros(1)
        if not (np.abs(shift) > tolerance).any():
            break
        foot = foot + (shift if iteration < 20 else shift / 2)  # halving ends a swing about a sharp bend
    settled = not (np.abs(shift) > 1e6 * tolerance).any()
    return _State(c, foot, slope, residuals, whiten, white, whiten(stacked(gradient, len(x))), settled)


def decompose(design: Floats) -> tuple[Floats, Floats, float]:
    """The pseudo-inverse of a design, an orthonormal basis of its rows, and its condition number once
    scaled.
    """
    norms = np.sqrt((design**2).sum(axis=1, keepdims=True))
    if not norms.all():
        return np.zeros_like(design), np.zeros_like(design), math.inf
    basis, singular, turn = np.linalg.svd((design / norms).T, full_matrices=False)
    if len(singular) < len(design) or not singular[-1] * _SINGULAR > singular[0]:
        return np.zeros_like(design), np.zeros_like(design), math.inf
    return (turn.T / singular / norms) @ basis.T, basis.T, float(singular[0] / singular[-1])


class _Problem:
    def __init__(self, form: Form, points: Points, method: Method) -> None:
        self.form, self.x, self.y, self.stated = form, points.x.values, points.y.values, points.stated
        self.noise = points.noise.diagonal() if method.weights == "variances" else points.noise

    def at(self, c: Floats, foot: Floats | None = None) -> _State:
        return _project(self.form, self.x, self.y, self.noise, c, self.x if foot is None else foot)

    def polish(self, state: _State) -> tuple[_State, bool]:
        """Gauss–Newton steps for as long as they shrink, and whether what is left is negligible."""
        best, least, stalls = state, math.inf, 0
        for _ in range(200):
            if not state.is_finite or stalls > 2:
                break
            inverse, basis, condition = state.decomposed
            if math.isinf(condition):
                break
            scatter = math.sqrt(state.white @ state.white / max(len(self.x) - len(state.c), 1))
            left = float(np.linalg.norm(basis @ state.white))
            if left < least:
                best, least = state, left
                size = np.abs(self.y) / state.whiten.u + np.abs(state.c) @ np.abs(state.design)
                enough = _CONVERGED * max(scatter, self.stated) + 100 * _EPSILON * float(np.linalg.norm(size))
            else:
                stalls += 1
            stepped = state.c + inverse @ state.white
            if left <= 1e-11 * scatter:
                state.c = stepped  # too small to change the rest of it
                break
            state = self.at(stepped, state.foot)
        return best, math.isfinite(least) and least <= enough and best.settled

    def search(self, start: _State) -> _State:
        """A trust-region search, for a start that is too far off for Gauss–Newton."""
        from scipy.optimize import least_squares

        latest = [start]

        def state(c: Floats) -> _State:
            if not np.array_equal(c, latest[0].c):
                latest[0] = self.at(c.copy())
            return latest[0]

        def residuals(c: Floats) -> Floats:
            try:
                return state(c).white / size if state(c).is_finite else np.full(len(self.x), np.nan)
            except FitError:  # a trial with zero slope where only x is uncertain
                return np.full(len(self.x), np.nan)

        size = float(np.linalg.norm(start.white)) or 1.0
        found = least_squares(
            residuals,
            start.c,
            lambda c: -state(c).design.T / size,
            x_scale="jac",
            ftol=1e-14,
            xtol=1e-14,
            gtol=None,
            max_nfev=3000,
        )
        return state(found.x)

    def propagated(self, state: _State) -> tuple[Floats, Floats]:
        """How the solution moves with each x and y: the condition JᵀV⁻¹r = 0, differentiated implicitly."""
        limits.at_most(
            len(self.x), limits.CORRELATED_POINTS, "the number of points", 'Use covariance="jacobian".'
        )
        inverse = state.decomposed[0]
        root = narrowed(inverse)  # steps along its columns are one standard uncertainty each
        scatter = 1.0 if self.stated else math.sqrt(np.mean(state.white**2)) or 1.0
        steps = 1e-3 * scatter * state.whiten.u
        x_steps = 1e-3 * np.sqrt(self.noise.diagonal().xx)

        def change(dc: Numeric = 0.0, dx: Numeric = 0.0, dy: Numeric = 0.0) -> Floats:
            ahead = _project(self.form, self.x + dx, self.y + dy, self.noise, state.c + dc, state.foot)
            behind = _project(self.form, self.x - dx, self.y - dy, self.noise, state.c - dc, state.foot)
            return root.T @ (ahead.design @ ahead.white - behind.design @ behind.white) / 2

        small = 1e-4 * scatter
        curvature = np.transpose([change(dc=small * column) / small for column in root.T])

        def along(moved: Callable[[Floats], Floats], sizes: Floats) -> Floats:
            places = np.arange(len(sizes))
            columns = [moved(np.where(places == at, size, 0.0)) / (size or 1) for at, size in enumerate(sizes)]
            return -root @ np.linalg.solve(curvature, np.transpose(columns))

        return along(lambda dx: change(dx=dx), x_steps), along(lambda dy: change(dy=dy), steps)


def _first_guess(form: Form, points: Points) -> Floats:
    design = stacked(form.tangent(points.x.values, np.zeros(form.size)).gradient, len(points))
    return decompose(design)[0] @ points.y.values


def solve(form: Form, points: Points, method: Method, start: ArrayLike | None = None) -> Solution:
    """Fit `form` to the points. A failure is an error: no unconverged curve is ever returned."""
    require(points, form.size)
    problem = _Problem(form, points, method)
    with np.errstate(all="ignore"):
        first = problem.at(_first_guess(form, points) if start is None else np.array(start, dtype=float))
        if not first.is_finite:
            raise FitError(
                "the model has no finite value or derivative at the starting values. "
                "Change them, or check the points."
            )
        state, converged = problem.polish(first) if form.linear else (first, False)
        if not converged:
            state, converged = problem.polish(problem.search(first))
        inverse, basis, condition = state.decomposed
        if math.isinf(condition):
            raise FitError(
                "the points do not determine every parameter: some act alike or have no effect. "
                "Remove a parameter, add points, or start nearer the solution."
            )
        if not converged:
            raise FitError(
                "the fit did not converge. Start nearer the solution, or choose a model that suits the points."
            )
        by_y = state.whiten.again(inverse)
        by_x = -by_y * state.slope if problem.noise.xx.any() else np.zeros_like(by_y)
        if method.covariance == "propagated":
            by_x, by_y = problem.propagated(state)
    solution = Solution(
        form,
        state.c,
        by_x,
        by_y,
        chi2=float(state.white @ state.white),
        normalised=state.residuals / state.whiten.u,
        leverage=(basis**2).sum(axis=0),
        condition=condition,
        gamma=_gamma(problem, state),
    )
    return solution if points.stated else replace(solution, pattern_p=_pattern(problem, state, basis))


def _gamma(problem: _Problem, state: _State) -> float:
    """ISO 6143's goodness of fit: the largest adjustment of any x or y, over its uncertainty."""
    noise = problem.noise.diagonal()
    moved = problem.x - state.foot
    in_y = state.residuals + state.slope * moved if moved.any() else state.residuals
    largest = 0.0
    for adjustments, variances in ((moved, noise.xx), (in_y, noise.yy)):
        squares = np.divide(adjustments**2, variances, out=np.zeros(len(moved)), where=variances > 0)
        largest = max(largest, float(squares.max()))
    return math.sqrt(largest)


def _pattern(problem: _Problem, state: _State, basis: Floats) -> float | None:
    """With no uncertainty for χ² to go by: the p-value of the F test that smooth terms explain the
    residuals.
    """
    from scipy.special import fdtrc

    size, used = basis.shape[1], len(basis)
    total = float(state.white @ state.white)
    if size < used + 4 or total <= 1e-20 * float(np.sum((problem.y / state.whiten.u) ** 2)):
        return None
    scaled = 2 * (problem.x - problem.x.min()) / np.ptp(problem.x) - 1
    smooth = np.polynomial.chebyshev.chebvander(scaled, used + 1) / state.whiten.u[:, None]
    smooth /= np.linalg.norm(smooth, axis=0).clip(1e-300)
    directions, singular, _ = np.linalg.svd(smooth - basis.T @ (basis @ smooth), full_matrices=False)
    directions = directions[:, :2][:, singular[:2] > 1e-8]
    extra, explained = directions.shape[1], float(np.sum((state.white @ directions) ** 2))
    rest = size - used - extra
    if not extra:
        return None
    unexplained = max((total - explained) / rest, 1e-300)
    return float(fdtrc(extra, rest, explained / extra / unexplained))
