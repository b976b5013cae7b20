"""Type B inputs (JCGM 100, 4.3). Each takes one value, or a series whose members are then independent."""

import math
from typing import Any

import numpy as np

from metrocal.errors import InputError, located
from metrocal.gum import distributions as shapes
from metrocal.gum.coverage import coverage_factor
from metrocal.gum.distributions import Shape
from metrocal.gum.specification import size_at
from metrocal.gum.tracing import traced
from metrocal.gum.variables import Input
from metrocal.messages import Message
from metrocal.units.measure import Measure, QuantityLike, as_unit, exact, measure, positive, probability, series
from metrocal.units.quantity import Quantity, is_quantity, make_quantity


def quantity(value: QuantityLike, unit: Any = None) -> Quantity:
    """Make a pint Quantity.

    Args:
        value: Text such as "26,7 kPa" or "1.234(5) mm", a number, a series, or a Quantity of any registry.
        unit: The unit of bare numbers. A value that has a unit of its own is converted to it.

    Returns:
        A Quantity, which is uncertain if the value was.

    Examples:
        >>> mc.quantity("1,5 bar", "kPa").magnitude
        150.0
    """
    taken = measure(value)
    target = taken.unit if unit is None else as_unit(unit)
    if is_quantity(value) and not taken.unit and target and target.is_proportion:
        raise InputError(
            f"a quantity with no unit can be a ratio or a number of {target}. "
            f'Convert it with .to("{target}"), or give its .magnitude.'
        )
    if taken.unit.is_difference:
        target = target.difference
    return make_quantity(traced(taken.to(target) if taken.unit else taken.magnitude), target)


def _centre(value: QuantityLike) -> Measure:
    with located("value"):
        taken = measure(value)
    return series(taken, "value") if isinstance(taken.magnitude, np.ndarray) else exact(taken, "value")


def _size(name: str, size: QuantityLike, centre: Measure, **known: Measure | None) -> Any:
    with located(name):
        return size_at(size, centre.magnitude, centre.unit, known)


def _make(centre: Measure, u: Any, shape: Shape, dof: float | None, label: str | None) -> Quantity:
    degrees = math.inf if dof is None else positive(dof, "dof", infinite=True)

    def one(value: float, u: float) -> Input:
        return Input(value, u, centre.unit, label=label, shape=shape, dof=degrees)

    each = np.frompyfunc(one, 2, 1) if isinstance(centre.magnitude, np.ndarray) else one
    return make_quantity(each(centre.magnitude, u), centre.unit)


def _bounded(
    value: QuantityLike, half_width: QuantityLike, shape: Shape, dof: float | None, label: str | None
) -> Quantity:
    centre = _centre(value)
    return _make(centre, _size("half_width", half_width, centre) * shape.u, shape, dof, label)


def divisor(u: object, U: object, k: float | None, p: float | None, dof: float | None) -> float:
    """What a stated u or U is divided by, once it is clear that the statement is whole."""
    if (u is None) == (U is None):
        raise InputError("the uncertainty is missing or given twice. Give either u, or U with its k.")
    if U is None:
        if k is not None or p is not None:
            raise InputError("k and p go with an expanded uncertainty. Give U in place of u, or remove them.")
        return 1.0
    if (k is None) == (p is None):
        raise InputError("U needs its coverage. Give either k or p, as the certificate states it.")
    if k is not None:
        return positive(k, "k")
    return coverage_factor(
        math.inf if dof is None else positive(dof, "dof", infinite=True), probability(p, "p")
    )


def normal(
    value: QuantityLike,
    u: QuantityLike = None,
    *,
    U: QuantityLike = None,
    k: float | None = None,
    p: float | None = None,
    dof: float | None = None,
    label: str | None = None,
) -> Quantity:
    """A value with a normal distribution, as a calibration certificate states it.

    Args:
        value: The estimate, or a series of them.
        u: Its standard uncertainty. A size in % is a share of the value.
        U: Or its expanded uncertainty, with `k` or `p`.
        k: The coverage factor of `U`.
        p: Or the coverage probability of `U`, such as 0.95.
        dof: Its degrees of freedom, if they are not infinite.
        label: Its name in a budget.

    Returns:
        An uncertain Quantity.

    Examples:
        >>> x = mc.normal("100 kPa", U="0.05 %", k=2)
        >>> print(f"{mc.evaluate(x).u.magnitude:.3f}")
        0.025
    """
    centre, factor = _centre(value), divisor(u, U, k, p, dof)
    size = _size("u", u, centre) if U is None else _size("U", U, centre)
    return _make(centre, size / factor, shapes.NORMAL, dof, label)


def student(value: QuantityLike, scale: QuantityLike, *, dof: float, label: str | None = None) -> Quantity:
    """A value with Student's t distribution, scaled and shifted (JCGM 101, 6.4.9).

    Args:
        value: The estimate, or a series of them.
        scale: The scale of the distribution. To first order, it is the standard uncertainty.
        dof: Its degrees of freedom.
        label: Its name in a budget.

    Returns:
        An uncertain Quantity.

    Examples:
        >>> x = mc.student("10 V", "0.1 V", dof=4)
        >>> print(f"{mc.evaluate(x).u.magnitude:.3f}")
        0.100
    """
    centre = _centre(value)
    return _make(centre, _size("scale", scale, centre), shapes.STUDENT, positive(dof, "dof"), label)


def inexact_limits(half_width: float, inexact: float) -> Shape:
    """The shape between limits that are each known only within ± `inexact` (JCGM 101, 6.4.3)."""
    if inexact > half_width:
        raise InputError("inexact: it is larger than the half-width. Give how far each limit may be off.")
    return Shape("curvilinear", inexact / half_width) if inexact else shapes.RECTANGULAR


def rectangular(
    value: QuantityLike,
    half_width: QuantityLike,
    *,
    inexact: QuantityLike = None,
    dof: float | None = None,
    label: str | None = None,
) -> Quantity:
    """A value that is as likely anywhere between two limits: u = a/√3.

    Args:
        value: The estimate, or a series of them.
        half_width: Half the distance between the limits. It can be a share of the value, such as "0.1 %".
        inexact: How far each limit may be off (JCGM 101, 6.4.3).
        dof: Its degrees of freedom, if they are not infinite.
        label: Its name in a budget.

    Returns:
        An uncertain Quantity.

    Examples:
        >>> x = mc.rectangular("20 °C", "1 K")
        >>> print(f"{mc.evaluate(x).u.magnitude:.3f}")
        0.577
    """
    shape = shapes.RECTANGULAR
    if inexact is not None:
        centre = exact(value, "value")
        shape = inexact_limits(_size("half_width", half_width, centre), _size("inexact", inexact, centre))
    return _bounded(value, half_width, shape, dof, label)


def triangular(
    value: QuantityLike, half_width: QuantityLike, *, dof: float | None = None, label: str | None = None
) -> Quantity:
    """A value that is likeliest midway between two limits: u = a/√6 (JCGM 100, 4.3.9).

    Args:
        value: The estimate, or a series of them.
        half_width: Half the distance between the limits. It can be a share of the value, such as "0.1 %".
        dof: Its degrees of freedom, if they are not infinite.
        label: Its name in a budget.

    Returns:
        An uncertain Quantity.

    Examples:
        >>> x = mc.triangular("100 mL", "1 mL")
        >>> print(f"{mc.evaluate(x).u.magnitude:.3f}")
        0.408
    """
    return _bounded(value, half_width, shapes.TRIANGULAR, dof, label)


def arcsine(
    value: QuantityLike, half_width: QuantityLike, *, dof: float | None = None, label: str | None = None
) -> Quantity:
    """A value that cycles between two limits, and so has a U-shaped distribution: u = a/√2 (JCGM 101, 6.4.6).

    Args:
        value: The estimate, or a series of them.
        half_width: Half the distance between the limits. It can be a share of the value, such as "0.1 %".
        dof: Its degrees of freedom, if they are not infinite.
        label: Its name in a budget.

    Returns:
        An uncertain Quantity.

    Examples:
        >>> x = mc.arcsine("20 °C", "0.5 K")
        >>> print(f"{mc.evaluate(x).u.magnitude:.3f}")
        0.354
    """
    return _bounded(value, half_width, shapes.ARCSINE, dof, label)


def trapezoid(beta: float) -> Shape:
    if not isinstance(beta, int | float) or not 0 <= beta <= 1:
        raise InputError(
            f"beta: {beta} is not between 0 and 1. Give the width of the top over that of the base."
        )
    return Shape("trapezoidal", float(beta))


def trapezoidal(
    value: QuantityLike,
    half_width: QuantityLike,
    *,
    beta: float,
    dof: float | None = None,
    label: str | None = None,
) -> Quantity:
    """A value with a trapezoidal distribution: u = a·√((1 + β²)/6) (JCGM 100, 4.3.9).

    Args:
        value: The estimate, or a series of them.
        half_width: Half the distance between the limits. It can be a share of the value, such as "0.1 %".
        beta: The width of the top over that of the base, from 0 to 1.
        dof: Its degrees of freedom, if they are not infinite.
        label: Its name in a budget.

    Returns:
        An uncertain Quantity.

    Examples:
        >>> x = mc.trapezoidal("0 mm", "1 mm", beta=0.5)
        >>> print(f"{mc.evaluate(x).u.magnitude:.3f}")
        0.456
    """
    return _bounded(value, half_width, trapezoid(beta), dof, label)


def resolution(step: QuantityLike, *, label: str | None = None) -> Quantity:
    """The rounding of a display: zero, with u = step/(2√3) (JCGM 100, F.2.2.1).

    Args:
        step: The size of one digit.
        label: Its name in a budget, if not "Resolution".

    Returns:
        An uncertain Quantity.

    Examples:
        >>> x = mc.resolution("0.1 g")
        >>> print(f"{mc.evaluate(x).u.magnitude:.3f}")
        0.029
    """
    size, unit = exact(step, "step")
    if size < 0:
        raise InputError("step: it is negative. Give the size of one digit.")
    centre = Measure(0.0, unit.difference)
    return _make(
        centre, size / 2 * shapes.RECTANGULAR.u, shapes.RECTANGULAR, None, label or Message("Resolution")
    )


def specification(
    value: QuantityLike,
    accuracy: str,
    *,
    span: QuantityLike = None,
    full_scale: QuantityLike = None,
    resolution: QuantityLike = None,
    dof: float | None = None,
    label: str | None = None,
) -> Quantity:
    """A reading that lies within the limits of a data sheet, with a rectangular distribution.

    Args:
        value: The reading, or a series of them.
        accuracy: The limit as the sheet writes it, such as "0.02 % of reading + 0.005 % of span + 2 digits".
        span: What "% of span" refers to.
        full_scale: What "% of full scale" refers to.
        resolution: The size of one digit.
        dof: Its degrees of freedom, if they are not infinite.
        label: Its name in a budget.

    Returns:
        An uncertain Quantity.

    Examples:
        >>> x = mc.specification("10 V", "1 % of reading + 2 digits", resolution="0.1 V")
        >>> print(f"{mc.evaluate(x).u.magnitude:.3f}")
        0.173
    """
    centre = _centre(value)
    given = {"span": span, "full_scale": full_scale, "resolution": resolution}
    known = {name: exact(size, name) for name, size in given.items() if size is not None}
    half_width = _size("accuracy", accuracy, centre, **known)
    return _make(centre, half_width * shapes.RECTANGULAR.u, shapes.RECTANGULAR, dof, label)
