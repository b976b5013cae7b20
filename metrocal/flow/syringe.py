"""A flow curve from strokes of a known volume: with flow = Σ cₖ|s|ᵏ, each stroke's volume is linear in c."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from metrocal.curves.curve import Curve
from metrocal.curves.diagnostics import Diagnostics, monotonicity
from metrocal.curves.fitted import Extent, Fitted
from metrocal.curves.least_squares import decompose
from metrocal.curves.models.two_way import TwoWayPolynomial
from metrocal.curves.spread import Spread
from metrocal.errors import FitError, InputError
from metrocal.flow.movements import Movement
from metrocal.flow.strokes import LITRE, LITRES_A_SECOND, Recording, Strokes
from metrocal.gum.correlation import narrowed
from metrocal.gum.tracing import combination
from metrocal.gum.uncertain import u_of
from metrocal.gum.variables import Pool
from metrocal.limits import at_most
from metrocal.messages import Message, Notice
from metrocal.units.measure import Floats, QuantityLike, count, nominal, value_in
from metrocal.units.printing import figure

_MISFIT = 0.01  # of the volume


class SyringeFit(NamedTuple):
    curve: Fitted
    left_out: Floats  # each stroke's volume by the curve fitted to all the others


@dataclass(frozen=True)
class _Solved:
    """For strokes of one litre. `free` is the share of each stroke's error that the fit does not take up."""

    form: TwoWayPolynomial
    c: Floats
    factor: Floats
    pools: Sequence[Pool]
    errors: Floats
    free: Floats
    scatter: Floats
    condition: float

    @property
    def pooled(self) -> float:
        return math.sqrt(self.errors @ self.errors / (len(self.errors) - self.form.size))


def _design(strokes: Sequence[Movement], form: TwoWayPolynomial) -> Floats:
    name, degree = "positive" if strokes[0].direction > 0 else "negative", form.degree
    if len(strokes) < degree + 2:
        raise InputError(
            f"too few strokes: there are {len(strokes)} {name} ones, and degree {degree} needs {degree + 2}. "
            "Record more, or lower the degree."
        )
    powers = np.arange(1, degree + 1) / (2 if form.is_of_the_root else 1)
    design = np.array([[stroke.moment(power) / form.reach**power for stroke in strokes] for power in powers])
    levels = [stroke.level for stroke in strokes]
    if math.isinf(decompose(design)[2]) or (degree > 1 and max(levels) < 1.3 * min(levels)):
        raise FitError(
            f"the {name} strokes are too alike in speed to give a curve. Record slow and fast ones, or use "
            "degree 1."
        )
    return design


def _solve(strokes: Sequence[Movement], form: TwoWayPolynomial) -> _Solved:
    c, factor, pools, conditions = np.zeros(form.size), np.zeros((form.size, form.size)), [], []
    errors, free, scatter = np.zeros((3, len(strokes)))
    for side, sign in enumerate(form.signs):
        own = [index for index, stroke in enumerate(strokes) if stroke.direction == sign]
        block, design = (
            slice(side * form.degree, (side + 1) * form.degree),
            _design([strokes[i] for i in own], form),
        )
        inverse, basis, condition = decompose(design)
        c[block] = inverse.sum(axis=1)
        errors[own], free[own] = c[block] @ design - 1, 1 - (basis**2).sum(axis=0)
        scatter[own] = sd = math.sqrt(errors[own] @ errors[own] / (len(own) - form.degree))
        factor[block, block] = sd * narrowed(inverse)
        pools += [Pool(float(len(own) - form.degree))] * form.degree
        conditions.append(condition)
    return _Solved(form, c, factor, pools, errors, free, scatter, max(conditions))


def _best(strokes: Sequence[Movement], form: TwoWayPolynomial) -> _Solved:
    """In the signal; or in its root, where the first misses the strokes and this fits them much better."""
    plain = _solve(strokes, form)
    if plain.pooled > _MISFIT:
        with suppress(FitError):
            if (rooted := _solve(strokes, replace(form, is_of_the_root=True))).pooled < plain.pooled / 2:
                return rooted
    return plain


def fit_strokes(recording: Recording, volume: QuantityLike, degree: int) -> SyringeFit:
    at_most(count(degree, "degree"), 8, "the degree", "Choose a lower one.")
    syringe = value_in(volume, LITRE, "volume")
    if (litres := nominal(syringe)) <= 0:
        raise InputError("volume: it is not positive. Give the volume of the syringe.")
    strokes, zero = recording.strokes, recording.zero
    signs = {stroke.direction for stroke in strokes}
    low = min((float(stroke.signal.min()) for stroke in strokes if stroke.direction < 0), default=0.0)
    high = max((float(stroke.signal.max()) for stroke in strokes if stroke.direction > 0), default=0.0)
    only: Literal[1, -1] | None = None
    if len(signs) != 2:
        only = 1 if high else -1
    form = TwoWayPolynomial(degree, zero, max(-low, high), only=only)
    solved = _best(strokes, form)
    form, c, errors, extent = (
        solved.form,
        litres * solved.c,
        litres * solved.errors,
        Extent(zero + low, zero + high),
    )
    # The syringe is the same in every stroke, so its error scales the whole curve and does not average down.
    linked = tuple(combination(0.0, [(value, syringe)]) for value in solved.c) if u_of(syringe) else ()
    monotonic, notices = monotonicity(form, c, extent.low, extent.high)
    if solved.pooled > _MISFIT:
        text = Message(
            "The strokes scatter by {scatter:n} % about the curve: the model may not suit the sensor.",
            scatter=figure(100 * solved.pooled, 2),
        )
        notices.append(Notice("lack-of-fit", text))
    x = zero + np.array([stroke.direction * stroke.level for stroke in strokes])
    flows, largest = form.value(x, c), float(np.abs(errors).max())
    fitted = Fitted(
        model="two-way-polynomial",
        form=form,
        c=c,
        spread=Spread(litres * solved.factor, tuple(solved.pools), linked),
        x_unit=recording.unit,
        y_unit=LITRES_A_SECOND,
        extent=extent,
        x=x,
        y=flows / (1 + solved.errors),
        u_x=np.zeros(len(x)),
        u_y=np.abs(flows) * solved.scatter,
        chi2=float(errors @ errors),
        dof=len(strokes) - form.size,
        diagnostics=Diagnostics(True, solved.condition, None, litres * solved.pooled, largest, (), monotonic),
        warnings=tuple(notices),
    )
    return SyringeFit(fitted, litres + errors / solved.free.clip(1e-9))


def fit_syringe(strokes: Strokes, volume: QuantityLike, *, degree: int = 3) -> Curve:
    """Fit a spirometer's curve so that every stroke has the syringe's volume.

    Args:
        strokes: What `find_strokes` gave.
        volume: That of the syringe, exact or uncertain.
        degree: That of the polynomial in each direction.

    Returns:
        A `Curve` from the signal to the flow in L/s.

    Examples:
        >>> table = mc.read_table("examples/spirometer/recording.csv")
        >>> strokes = mc.find_strokes(table["pressure"], table["time"])
        >>> curve = mc.fit_syringe(strokes, "3 L", degree=2)
        >>> round(float(strokes.volumes(curve).magnitude.mean()), 2)
        3.0
    """
    return Curve(fit_strokes(strokes.recording, volume, degree).curve)
