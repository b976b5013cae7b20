"""Recalibrating a hot wire: corrections are fitted to the new points,
and elsewhere the curve stays as it was.
"""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from metrocal.curves.change import change_of
from metrocal.curves.diagnostics import chi2_notice, monotonicity
from metrocal.curves.fitted import Extent, Fitted, Memory
from metrocal.curves.form import stacked
from metrocal.curves.knots import NewPoints
from metrocal.curves.models.amended import Amended, Batch, Guide
from metrocal.curves.models.hotwire import PowerLaw
from metrocal.curves.models.king import King
from metrocal.curves.models.rbf import Networks
from metrocal.curves.spread import Spread
from metrocal.errors import InputError, quoted
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.variables import Pool
from metrocal.messages import Message, Notice
from metrocal.units.measure import Floats
from metrocal.units.printing import figure

_SPACINGS = (1.15, 1.4, 2.0, 4.0)  # the least ratios of the speeds at two corrections that are tried
_FEWEST_DOF = 3  # for the new points to give their own scatter
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Added:
    """Points for a curve to take in. `common` is each one's part of an uncertainty that they share."""

    x: Floats
    y: Floats
    u_x: Floats
    u_y: Floats
    common: Floats

    def take(self, kept: Mask) -> "Added":
        return Added(*(getattr(self, each.name)[kept] for each in fields(self)))


def form_of(curve: Fitted) -> Amended:
    """Its form, as one with corrections even where it has none yet."""
    if isinstance(form := curve.form, Amended):
        return form
    if not isinstance(form, PowerLaw | Networks | King):
        raise InputError(
            f"only a hot wire's curve takes points in and out, and this one is {quoted(curve.model)}. Fit it "
            "again."
        )
    ends = (curve.extent.low, curve.extent.high)
    guide = Guide.through(np.array(ends), np.abs(curve.value(np.array(ends))))
    return Amended(growth=form.growth, base=form, guide=guide, ends=ends, points=len(curve.x))


def as_first_fitted(curve: Fitted) -> Fitted:
    if not isinstance(form := curve.form, Amended):
        return curve
    x, y, u_x, u_y = (each[: form.points] for each in (curve.x, curve.y, curve.u_x, curve.u_y))
    spread = Spread.of(curve.spread.factor[: form.base.size], curve.spread.pools)
    c, extent = curve.c[: form.base.size], Extent.of(x[y > 0], u_x[y > 0])
    return replace(
        curve,
        form=form.base,
        c=c,
        spread=spread,
        extent=extent,
        x=x,
        y=y,
        u_x=u_x,
        u_y=u_y,
        memory=None,
        warnings=(),
    )


def _along_y(curve: Fitted, points: Added | Fitted) -> Floats:
    with np.errstate(all="ignore"):
        slope = np.nan_to_num(curve.form.tangent(points.x, curve.c).slope)
    u: Floats = np.maximum(np.hypot(points.u_y, slope * points.u_x), 1e-6 * points.y.max())
    return u


@dataclass(frozen=True)
class _Fit:
    """New corrections at those knots of `form` that `are_new`, by least squares. The others keep what they had.

    Each earlier point asks for the curve as it was, with the share `presence` of its weight.
    """

    previous: Fitted
    added: Added
    presence: Floats
    form: Amended
    are_new: Mask

    @cached_property
    def u(self) -> Floats:
        return _along_y(self.previous, self.added)

    @cached_property
    def _kept(self) -> Floats:
        """The corrections that are kept, by the previous coefficients."""
        old, knots = form_of(self.previous), np.array(self.form.knots)
        by_knot = old.shares(knots).T * ~self.are_new[:, None]
        return np.pad(by_knot, ((0, 0), (old.base.size, len(self.previous.c) - old.base.size - len(old.knots))))

    @cached_property
    def _solution(self) -> tuple[Floats, Floats, Floats]:
        """The corrections; and their derivatives by the new speeds, and by the previous coefficients."""
        previous, added, size = self.previous, self.added, self.form.base.size
        x, old = np.r_[added.x, previous.x], form_of(previous)
        weights = np.r_[1 / self.u, np.sqrt(self.presence) * (previous.y > 0) / _along_y(previous, previous)]
        basis = self.form.basis(x).T
        inverse = np.zeros((len(self.are_new), len(x)))
        inverse[self.are_new] = np.linalg.pinv(basis[:, self.are_new] * weights[:, None]) * weights
        value, _, gradient = self.form.base.tangent(added.x, previous.c[:size])
        by_c = -basis @ self._kept
        by_c[len(added.x) :, size : size + len(old.knots)] += old.basis(previous.x).T
        departures = np.r_[added.y - value, 0 * previous.x] + by_c @ previous.c
        by_c[: len(added.x), :size] -= stacked(gradient, len(added.x)).T
        d = inverse @ departures + self._kept @ previous.c
        return d, inverse[:, : len(added.x)], inverse @ by_c + self._kept

    @property
    def d(self) -> Floats:
        return self._solution[0]

    def value(self, x: Floats, d: Floats) -> Floats:
        """With these corrections at these voltages."""
        values: Floats = (
            self.form.base.value(x, self.previous.c[: self.form.base.size]) + self.form.guide.speed(x) * d
        )
        return values

    @cached_property
    def misses(self) -> Floats:
        x = self.added.x
        return (self.added.y - self.value(x, np.interp(x, self.form.knots, self.d))) / self.u

    @property
    def chi2(self) -> float:
        return float(self.misses @ self.misses)

    @property
    def dof(self) -> float:
        return max(len(self.u) - float(np.trace(self._solution[1] @ self.form.basis(self.added.x).T)), 0.0)

    def spread(self, scaled: float, pool: Pool | None, is_in_doubt: bool) -> Spread:
        """At the new points the corrections undo the curve's own error."""
        _, by_y, by_c = self._solution
        old, size = self.previous.spread.detached(), self.form.base.size
        of_the_curve = np.vstack([old.factor[:size], by_c @ old.factor])
        of_the_points = np.pad(np.c_[by_y * scaled * self.u, by_y @ self.added.common], ((size, 0), (0, 0)))
        factor, pools = np.hstack([of_the_curve, of_the_points]), [*old.pools, *[pool] * len(self.u), None]
        if is_in_doubt:
            factor, pools = np.pad(factor, ((0, 1), (0, 1))), [*pools, None]
            factor[-1, -1] = 1.0
        return Spread.of(factor, pools)


def _best(previous: Fitted, added: Added, batch: Batch) -> _Fit:
    """With as many knots as the points call for, by Akaike's criterion."""
    old = form_of(previous)
    guide, presence = old.guide, previous.memory.presence if previous.memory else np.ones(len(previous.x))
    if not (guide.speed(added.x) > 0).all() or not np.isfinite(previous.value(added.x)).all():
        raise InputError(f"a new point lies where the curve has no value. {old.domain}")
    first, present = (
        sorted(guide.speed(np.array(ends))) for ends in (old.ends, (previous.extent.low, previous.extent.high))
    )
    misses, is_the_papers = previous.value(added.x) / added.y - 1, previous.model == "rbf-som"
    coverage = NewPoints(added.y, guide.speed(added.x), misses, tuple(first), tuple(present), is_the_papers)
    tried = []
    for spacing in _SPACINGS:
        knots = dict.fromkeys(old.knots, False)
        for start, new, end in coverage.stretches(spacing):
            knots = {x: is_new for x, is_new in knots.items() if is_new or not start <= guide.speed(x) <= end}
            knots |= {float(guide.voltage(speed)): False for speed in (start, end) if 0 < speed < math.inf}
            knots |= {float(guide.voltage(speed)): True for speed in new}
        form, are_new = replace(old, knots=tuple(sorted(knots))), np.array([knots[x] for x in sorted(knots)])
        tried.append(_Fit(previous, added, batch.fade * presence, form, are_new))
    finest = tried[0]
    variance = finest.chi2 / finest.dof if finest.dof >= _FEWEST_DOF and not batch.is_stated else 1.0
    return min(tried, key=lambda each: each.chi2 + 2 * variance * each.are_new.sum())


def foretold(previous: Fitted, added: Added, batch: Batch, left_out: Mask) -> Floats:
    """The curve at some of the new points, by the corrections that the others give."""
    found, x = _best(previous, added.take(~left_out), batch), added.x[left_out]
    knots, own = np.array(found.form.knots)[found.are_new], found.d[found.are_new]
    d = np.interp(x, knots, own)
    if len(knots) > 1:  # past an end, the correction is taken to go on changing as it did, for as far again
        d += (own[1] - own[0]) * np.clip((x - knots[0]) / (knots[1] - knots[0]), -1, 0)
        d += (own[-1] - own[-2]) * np.clip((x - knots[-1]) / (knots[-1] - knots[-2]), 0, 1)
    return found.value(x, d)


def _in_doubt(found: _Fit, batch: Batch, scaled: float) -> tuple[tuple[float, ...], list[Notice]]:
    """The u of the correction at each knot that was not measured again. Drifts add up, so these do too."""
    if found.are_new.all():
        return (), []
    old, added = form_of(found.previous), found.added
    change = change_of(found.previous, added.x, added.y, scaled * found.u, added.common)
    earlier = np.interp(found.form.knots, old.knots, old.doubts) if old.doubts else 0.0
    doubts = np.hypot(earlier + change.at_most * RECTANGULAR.u, batch.certified) * ~found.are_new
    text = Message(
        "A part of the curve was not measured again, and is as it was. Its uncertainty there allows for a "
        "change "
        "like the {change:n} % that the new points show.",
        change=figure(100 * change.found, 2),
    )
    if not change.found:
        text = Message(
            "A part of the curve was not measured again, and is as it was. The new points lie outside its "
            "range, "
            "and do not show whether the probe has changed."
        )
    return tuple(doubts.tolist()) if doubts.any() else (), [Notice("not-recalibrated", text)]


def amend(previous: Fitted, added: Added, batch: Batch) -> Fitted:
    """Unless the points' uncertainties are stated, their residuals scale them, where there are enough."""
    found, scaled, pool = _best(previous, added, batch), 1.0, None
    if not batch.is_stated and found.dof >= _FEWEST_DOF:
        scaled, pool = math.sqrt(found.chi2 / found.dof), Pool(found.dof)
    elif not batch.is_stated:
        pool = Pool(max(previous.dof, _FEWEST_DOF if previous.memory else 1))
    p_value, notices = chi2_notice(found.chi2, found.dof) if batch.is_stated and found.dof >= 1 else (None, [])
    doubts, stale = _in_doubt(found, batch, scaled)
    form = replace(found.form, doubts=doubts, batches=(*found.form.batches, replace(batch, count=len(added.x))))
    x, y, u_x, u_y = (np.r_[getattr(previous, name), getattr(added, name)] for name in ("x", "y", "u_x", "u_y"))
    c, extent = np.r_[previous.c[: form.base.size], found.d, 0.0][: form.size], Extent.of(x[y > 0], u_x[y > 0])
    monotonic, turns = monotonicity(form, c, extent.low, extent.high)
    diagnostics = replace(
        previous.diagnostics,
        p_value=p_value,
        residual_sd=None if batch.is_stated else scaled * float(np.median(found.u / added.y)),
        gamma=float(np.abs(found.misses).max()),
        outliers=(),
        monotonic=monotonic,
    )
    before = previous.memory if previous.memory and isinstance(previous.form, Amended) else None
    weights, common = (before.weights, before.common) if before else (0 * previous.x, 0 * previous.x)
    presence, unused = np.r_[found.presence, np.ones(len(added.x))], np.zeros((form.size + 1,) * 2)
    memory = Memory(
        unused, len(x), batch.is_stated, np.r_[weights, 1 / found.u], presence, np.r_[common, added.common]
    )
    return replace(
        previous,
        form=form,
        c=c,
        spread=found.spread(scaled, pool, bool(doubts)),
        extent=extent,
        x=x,
        y=y,
        u_x=u_x,
        u_y=u_y,
        chi2=found.chi2,
        dof=found.dof,
        diagnostics=diagnostics,
        warnings=(*(each for each in previous.warnings if each.code == "unphysical"), *notices, *stale, *turns),
        memory=memory,
    )


def amended_without(curve: Fitted, kept: Mask) -> Fitted:
    """Its recalibrations are made again, each with the points that are kept."""
    form, again = form_of(curve), as_first_fitted(curve)
    every = Added(curve.x, curve.y, curve.u_x, curve.u_y, curve.memory.common if curve.memory else 0 * curve.x)
    numbers = np.repeat(np.arange(-1, len(form.batches)), [form.points, *(each.count for each in form.batches)])
    for number, batch in enumerate(form.batches):
        if (own := kept & (numbers == number)).any():
            again = amend(again, every.take(own), batch)
    return again
