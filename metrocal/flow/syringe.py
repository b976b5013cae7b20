"""A flow curve from strokes of a known volume: with flow = Σ cₖ|s|ᵏ, each stroke's volume is linear in c."""

import math
from typing import NamedTuple

import numpy as np

from metrocal.curves.curve import Curve
from metrocal.curves.diagnostics import Diagnostics, monotonicity
from metrocal.curves.fitted import Extent, Fitted
from metrocal.curves.least_squares import decompose
from metrocal.curves.models.two_way import TwoWayPolynomial
from metrocal.curves.spread import Spread
from metrocal.errors import FitError, InputError
from metrocal.flow.strokes import LITRE, LITRES_A_SECOND, Strokes
from metrocal.gum.correlation import narrowed
from metrocal.gum.tracing import combination
from metrocal.gum.variables import Pool
from metrocal.limits import at_most
from metrocal.messages import Message, Notice
from metrocal.units.measure import Floats, QuantityLike, count, nominal, value_in
from metrocal.units.printing import figure


class SyringeFit(NamedTuple):
    curve: Curve
    left_out: Floats  # each stroke's volume by the curve fitted to all the others


def fit_strokes(strokes: Strokes, volume: QuantityLike, degree: int) -> SyringeFit:
    at_most(count(degree, "degree"), 8, "the degree", "Choose a lower one.")
    syringe = value_in(volume, LITRE, "volume")
    if (litres := nominal(syringe)) <= 0:
        raise InputError("volume: it is not positive. Give the volume of the syringe.")
    accepted = strokes.accepted
    ends = min(s._signal.min() for s in accepted), max(s._signal.max() for s in accepted)
    form = TwoWayPolynomial(degree, strokes._zero, float(max(-ends[0], ends[1])))
    c, factor, pools = np.zeros(form.size), np.zeros((form.size, form.size)), []
    errors, free, scatter, conditions = (
        np.zeros(len(accepted)),
        np.ones(len(accepted)),
        np.zeros(len(accepted)),
        [],
    )
    for side, (sign, name) in enumerate(((1, "positive"), (-1, "negative"))):
        own, block = (
            [i for i, s in enumerate(accepted) if s.direction == sign],
            slice(side * degree, (side + 1) * degree),
        )
        if len(own) < degree + 2:
            raise InputError(
                f"too few strokes: there are {len(own)} {name} ones, and degree {degree} needs {degree + 2}. "
                "Record more, or lower the degree."
            )
        design = np.array([[accepted[i]._moment(k) / form.reach**k for i in own] for k in range(1, degree + 1)])
        inverse, basis, condition = decompose(design)
        levels = [accepted[i]._level for i in own]
        if math.isinf(condition) or (degree > 1 and max(levels) < 1.3 * min(levels)):
            raise FitError(
                f"the {name} strokes are too alike in speed to give a curve. "
                "Record slow and fast ones, or use degree 1."
            )
        c[block] = inverse.sum(axis=1) * litres
        errors[own], free[own] = c[block] @ design - litres, 1 - (basis**2).sum(axis=0)
        scatter[own] = sd = math.sqrt(errors[own] @ errors[own] / (len(own) - degree))
        factor[block, block] = sd * narrowed(inverse)
        pools += [Pool(float(len(own) - degree))] * degree
        conditions.append(condition)

    # The syringe is the same in every stroke, so its error scales the whole curve and does not average down.
    linked = (
        tuple(combination(0.0, [(value / litres, syringe)]) for value in c)
        if hasattr(syringe, "std_dev")
        else ()
    )
    x = strokes._zero + np.array([s.direction * s._level for s in accepted])
    extent = Extent(strokes._zero + float(ends[0]), strokes._zero + float(ends[1]))
    monotonic, notices = monotonicity(form, c, extent.low, extent.high)
    dof = len(accepted) - form.size
    pooled = math.sqrt(errors @ errors / dof)
    if pooled > 0.01 * litres:
        text = Message(
            "The strokes scatter by {scatter:n} % about the curve: the model may not suit the sensor.",
            scatter=figure(100 * pooled / litres, 2),
        )
        notices.append(Notice("lack-of-fit", text))
    flows = form.value(x, c)
    fitted = Fitted(
        "two-way-polynomial",
        form,
        c,
        Spread(factor, tuple(pools), linked),
        strokes._unit,
        LITRES_A_SECOND,
        extent,
        x,
        flows * litres / (litres + errors),
        np.zeros(len(x)),
        np.abs(flows) * scatter / litres,
        float(errors @ errors),
        dof,
        Diagnostics(True, max(conditions), None, pooled, float(np.abs(errors).max()), (), monotonic),
        tuple(notices),
    )
    return SyringeFit(Curve(fitted), litres + errors / free.clip(1e-9))


def fit_syringe(strokes: Strokes, volume: QuantityLike, *, degree: int = 3) -> Curve:
    """A polynomial from the signal to the flow in L/s for each direction. `volume` may be uncertain."""
    return fit_strokes(strokes, volume, degree).curve
