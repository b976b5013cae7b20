"""Recalibrating a hot wire zone by zone: below, inside and above the range in which its curve was fitted.

The curve itself is kept, and corrections are fitted to the new points. Elsewhere it stays as it was.
"""

import math
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from metrocal.curves.diagnostics import chi2_notice, monotonicity
from metrocal.curves.fitted import Extent, Fitted, Memory
from metrocal.curves.form import stacked
from metrocal.curves.knots import APART, Coverage
from metrocal.curves.models.amended import Amended, Guide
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
_REPLACED = 1e-4  # points that fade to this give way altogether to new ones near them
_OF_AN_OFFSET = (
    -0.45
)  # by King's law, a shift of the voltage moves a speed by a share that goes as this power of it
_FEWEST_DOF = 3  # for the new points to give their own scatter


@dataclass(frozen=True)
class Added:
    """Points that a curve has taken in. `common` is each one's part of an uncertainty that they share, and
    `presence` the share of its weight that it still has.
    """

    x: Floats
    y: Floats
    u_x: Floats
    u_y: Floats
    common: Floats
    presence: Floats

    def take(self, kept: np.ndarray) -> "Added":
        return Added(*(getattr(self, each.name)[kept] for each in fields(self)))

    def and_then(self, later: "Added") -> "Added":
        return Added(*(np.r_[getattr(self, each.name), getattr(later, each.name)] for each in fields(self)))


@dataclass(frozen=True)
class Parts:
    """A curve as it was fitted, the share of their weight that its own points still have, and those added
    since.
    """

    base: Fitted
    presence: float
    added: Added

    def with_more(self, new: Added, fade: float) -> "Parts":
        faded = replace(self.added, presence=fade * self.added.presence)
        added = faded.and_then(new)
        if fade <= _REPLACED:
            added = added.take((added.presence == 1) | ~_coverage(self.base, added).are_measured_again)
        return Parts(self.base, fade * self.presence, added)


def parts_of(curve: Fitted) -> Parts:
    form, memory = curve.form, curve.memory
    if not isinstance(form, Amended) or memory is None:
        if not isinstance(form, PowerLaw | Networks | King):
            raise InputError(
                f"only a hot wire's curve takes points in and out, and this one is {quoted(curve.model)}. "
                "Fit it again."
            )
        return Parts(curve, 1.0, Added(*np.zeros((6, 0))))
    count, size = form.points, form.base.size
    old = {name: getattr(curve, name)[:count] for name in ("x", "y", "u_x", "u_y")}
    moving = old["y"] > 0
    base = replace(
        curve,
        form=form.base,
        c=curve.c[:size],
        spread=Spread.of(curve.spread.factor[:size], curve.spread.pools),
        extent=Extent.of(old["x"][moving], old["u_x"][moving]),
        memory=None,
        **old,
    )
    added = Added(curve.x, curve.y, curve.u_x, curve.u_y, memory.common, memory.presence)
    return Parts(base, float(memory.presence[0]), added.take(np.arange(count, len(curve.x))))


def guide_of(curve: Fitted) -> Guide:
    base = parts_of(curve).base
    ends = np.array([base.extent.low, base.extent.high])
    return Guide.through(ends, np.abs(base.value(ends)))


def _coverage(base: Fitted, added: Added) -> Coverage:
    guide = guide_of(base)
    slowest, fastest = sorted(guide.speed(np.array([base.extent.low, base.extent.high])))
    return Coverage(added.y, guide.speed(added.x), added.presence == added.presence.max(), slowest, fastest)


def _form(base: Fitted, added: Added, spacing: float) -> Amended:
    old, guide = base.form, guide_of(base)
    if not isinstance(old, PowerLaw | Networks | King):
        raise TypeError("only a hot wire's curve is amended")
    if not (guide.speed(added.x) > 0).all() or not np.isfinite(base.value(added.x)).all():
        raise InputError(f"a new point lies where the curve has no value. {old.domain}")
    by_speed = _coverage(base, added).knots(spacing, base.value(added.x) / added.y - 1, base.model == "rbf-som")
    knots = dict(sorted((float(guide.voltage(speed)), kind) for speed, kind in by_speed.items()))
    return Amended(
        growth=old.growth,
        zero_flow=None,
        base=old,
        guide=guide,
        knots=tuple(knots),
        is_measured=tuple(kind != "none" for kind in knots.values()),
        is_stale=tuple(kind != "latest" for kind in knots.values()),
        ends=(base.extent.low, base.extent.high),
        points=len(base.x),
    )


def _along_y(curve: Fitted, x: Floats, y: Floats, u_x: Floats, u_y: Floats) -> Floats:
    u: Floats = np.maximum(np.hypot(u_y, curve.form.tangent(x, curve.c).slope * u_x), 1e-6 * y)
    return u


def _change(previous: Fitted, added: Added, u: Floats) -> tuple[float, float]:
    """The largest share by which the probe has changed at these points; and what it may be in all its range.

    Both are zero unless it has changed beyond doubt. The trend is that of a change in gain and in offset.
    """
    value, of_the_curve = previous.values_and_u(added.x, 0.0)
    shares, shared = value / added.y - 1, np.hypot(of_the_curve, added.common) / added.y
    weights, speeds = 1 / np.hypot(shared, u / added.y), previous.y[previous.y > 0]
    has_a_trend = len(u) > 2 and added.y.max() > APART * added.y.min()
    powers = np.array([_OF_AN_OFFSET, 0] if has_a_trend else [_OF_AN_OFFSET])
    by_share = np.linalg.pinv(added.y[:, None] ** powers * weights[:, None]) * weights
    smoothing = added.y[:, None] ** powers @ by_share
    found = np.abs(smoothing @ shares)
    if not (are_clear := found > 2 * np.hypot(shared, np.linalg.norm(smoothing * u / added.y, axis=1))).any():
        return 0.0, 0.0
    at_the_ends = np.array([[speeds.min()], [speeds.max()]]) ** powers @ by_share @ shares
    change = float(found[are_clear].max())
    return change, max(change, float(np.abs(at_the_ends).max()))


def _already_in_doubt(previous: Fitted, with_its_certificate: bool) -> float:
    """The relative uncertainty that a curve had beside that of its fit, at the most."""
    profile, form = previous.certified, previous.form
    stale = (
        float(np.linalg.norm(previous.spread.root[-1]))
        if isinstance(form, Amended) and any(form.is_stale)
        else 0.0
    )
    if profile is None or not with_its_certificate:
        return stale
    moving = profile.at > 0
    return math.hypot(stale, float((profile.u[moving] / profile.at[moving]).max(initial=0.0)))


class _Corrections(NamedTuple):
    """They are `by_y` times the new points' departures from the base. `misses` are the weighted residuals."""

    form: Amended
    d: Floats
    by_y: Floats
    weights: Floats
    misses: Floats
    dof: float

    @property
    def chi2(self) -> float:
        return float(self.misses @ self.misses)


def _corrections(parts: Parts, form: Amended, u: Floats) -> _Corrections:
    """By least squares. Each old point asks for no correction, with the weight that it still has."""
    base, added, count = parts.base, parts.added, sum(form.is_measured)
    old = [getattr(base, name)[base.y > 0] for name in ("x", "y", "u_x", "u_y")]
    weights, design = np.sqrt(added.presence) / u, stacked(form.corrections(added.x)[:count], len(u))
    of_the_old = stacked(form.corrections(old[0])[:count], len(old[0])) / _along_y(base, *old)
    by_y = np.linalg.pinv(np.hstack([design * weights, of_the_old * math.sqrt(parts.presence)]).T)
    by_y = by_y[:, : len(u)] * weights
    departures = added.y - base.value(added.x)
    d, dof = by_y @ departures, float(added.presence.sum() - np.trace(by_y @ design.T))
    return _Corrections(form, d, by_y, weights, (departures - d @ design) * weights, max(dof, 0.0))


def _best(parts: Parts, u: Floats, is_stated: bool) -> _Corrections:
    """With as many knots as the points call for, by Akaike's criterion."""
    tried = [_corrections(parts, _form(parts.base, parts.added, spacing), u) for spacing in _SPACINGS]
    finest = tried[0]
    variance = finest.chi2 / finest.dof if finest.dof >= _FEWEST_DOF and not is_stated else 1.0
    return min(tried, key=lambda each: each.chi2 + 2 * variance * len(each.d))


def _spread(parts: Parts, by_y: Floats, u: Floats, pool: Pool | None, unmeasured: float | None) -> Spread:
    """At the new points the corrections undo the base's own error. `unmeasured` is the u of the last one."""
    base, added = parts.base, parts.added
    old, gradient = base.spread.detached(), stacked(base.form.tangent(added.x, base.c).gradient, len(u))
    of_the_base = np.vstack([old.factor, -by_y @ gradient.T @ old.factor])
    of_the_points = np.pad(np.c_[by_y * u, by_y @ added.common], ((len(base.c), 0), (0, 0)))
    factor, pools = np.hstack([of_the_base, of_the_points]), [*old.pools, *[pool] * len(u), None]
    if unmeasured is None:
        return Spread.of(factor, pools)
    factor = np.pad(factor, ((0, 1), (0, 1)))
    factor[-1, -1] = unmeasured
    return Spread.of(factor, [*pools, None])


def _stale(change: float) -> Notice:
    text = Message(
        "The probe has changed by {change:n} % where it was measured again. Elsewhere its curve is as it was, "
        "and "
        "its uncertainty allows for such a change.",
        change=figure(100 * change, 2),
    )
    return Notice("not-recalibrated", text)


def foretold(parts: Parts, left_out: np.ndarray) -> Floats:
    """The curve at some of the added points, by the corrections that the others give."""
    base, others, x = parts.base, parts.added.take(~left_out), parts.added.x[left_out]
    found = _best(
        replace(parts, added=others), _along_y(base, others.x, others.y, others.u_x, others.u_y), False
    )
    knots = np.array(found.form.knots)[list(found.form.is_measured)]
    d = np.interp(x, knots, found.d)
    if len(knots) > 1:  # past an end, the correction is taken to go on changing as it did, for as far again
        first, last = knots[1] - knots[0], knots[-1] - knots[-2]
        d += (found.d[1] - found.d[0]) * np.clip((x - knots[0]) / first, -1, 0)
        d += (found.d[-1] - found.d[-2]) * np.clip((x - knots[-1]) / last, 0, 1)
    values: Floats = base.value(x) + found.form.guide.speed(x) * d
    return values


def amend(parts: Parts, previous: Fitted, *, is_stated: bool, is_certified_anew: bool = False) -> Fitted:
    """`previous` is the curve before the latest points.

    Unless the points' uncertainties are `is_stated`, the residuals scale them, where there are enough.

    With `is_certified_anew`, the old certificate's uncertainty stays only where there are no new points.
    """
    base, added = parts.base, parts.added
    u = _along_y(base, added.x, added.y, added.u_x, added.u_y)
    found, pool = _best(parts, u, is_stated), None
    form, chi2 = found.form, found.chi2
    if not is_stated and found.dof >= _FEWEST_DOF:
        u, pool = u * math.sqrt(chi2 / found.dof), Pool(found.dof)
    elif not is_stated:
        pool = Pool(max(base.dof, 1))
    p_value, notices = chi2_notice(chi2, found.dof) if is_stated and found.dof >= 1 else (None, [])
    unmeasured = None
    if any(form.is_stale):
        latest = added.presence == added.presence.max()
        change, at_most = _change(previous, added.take(latest), u[latest])
        unmeasured = math.hypot(at_most * RECTANGULAR.u, _already_in_doubt(previous, is_certified_anew))
        notices += [_stale(change)] if change else []
    x, y, u_x, u_y = (np.r_[getattr(base, name), getattr(added, name)] for name in ("x", "y", "u_x", "u_y"))
    c, extent, none = np.r_[base.c, found.d, 0.0][: form.size], Extent.of(x[y > 0], u_x[y > 0]), 0 * base.x
    monotonic, turns = monotonicity(form, c, extent.low, extent.high)
    diagnostics = replace(
        base.diagnostics,
        p_value=p_value,
        residual_sd=None if is_stated else float(np.median(u / added.y)),
        gamma=float(np.abs(found.misses).max()),
        outliers=(),
        monotonic=monotonic,
    )
    presence, common = np.r_[none + parts.presence, added.presence], np.r_[none, added.common]
    return replace(
        base,
        form=form,
        c=c,
        spread=_spread(parts, found.by_y, u, pool, unmeasured),
        extent=extent,
        x=x,
        y=y,
        u_x=u_x,
        u_y=u_y,
        chi2=chi2,
        dof=found.dof,
        diagnostics=diagnostics,
        warnings=(*(each for each in base.warnings if each.code == "unphysical"), *notices, *turns),
        memory=Memory(
            np.zeros((form.size + 1,) * 2), len(x), is_stated, np.r_[none, found.weights], presence, common
        ),
        certified=None if is_certified_anew else base.certified,
    )
