"""Thermometers' curves that are given and not fitted: the nominal ones, and another laboratory's."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from metrocal.curves.curve import Curve
from metrocal.curves.diagnostics import Diagnostics, monotonicity
from metrocal.curves.fitted import Extent, Fitted
from metrocal.curves.models import callendar, its90, thermocouple
from metrocal.curves.models.thermometer import Scales, Thermometer
from metrocal.curves.spread import Spread
from metrocal.errors import InputError, located, nearest, one_of, quoted
from metrocal.gum.tracing import combination
from metrocal.gum.uncertain import Number, u_of, value_of
from metrocal.physics.platinum import IEC_A, IEC_B, IEC_C
from metrocal.physics.thermocouples import TYPES
from metrocal.units.measure import QuantityLike, scalar, series
from metrocal.units.printing import show
from metrocal.units.reading import read_unit
from metrocal.units.unit import CELSIUS, Unit

PLATINUM = "platinum"
_NAMES = ("Pt100", "Pt1000", *(f"type {letter}" for letter in TYPES), callendar.MODEL, its90.MODEL)
_WITHOUT_C = -10.0  # °C; above this, the term in C is about 0.1 mK at most
_NEAR_NOMINAL = 0.1  # no real thermometer's slope is further from the nominal one than this share


def letter_of(sensor: str) -> str | None:
    """The type of a thermocouple that is called "type K", "tipo K" or "K"."""
    match = re.fullmatch(
        rf"(?:(?:thermocouple|termopar) )?(?:(?:type|tipo) ?)?([{''.join(TYPES)}])", sensor, re.I
    )
    return match[1].upper() if match else None


def ohms_of(sensor: str) -> float | None:
    """R₀ of a thermometer that is called "Pt100"."""
    match = re.fullmatch(r"pt[ -]?([1-9]\d{1,4})", sensor, re.I)
    return float(match[1]) if match else None


def _coefficient(given: QuantityLike, name: str, unit: Unit) -> Number:
    """A certificate gives A, B and C as bare numbers, for t in °C."""
    value = scalar(given, name)
    with located(name):
        if not value.unit and name in ("A", "B", "C"):
            return value.magnitude
        return value.as_difference(unit)


def _coefficients(form: Thermometer, given: Mapping[str, QuantityLike]) -> list[Number]:
    for name in given:
        one_of("coefficient", name, form.parameters)
    if missing := [name for name in form.parameters if name not in given]:
        raise InputError(f"the coefficient {missing[0]} is missing. Give {', '.join(form.parameters)}.")
    return [_coefficient(given[name], name, unit) for name, unit in form.parameters.items()]


def _chosen(
    sensor: str, given: Mapping[str, QuantityLike], subrange: str | None
) -> tuple[str, Thermometer, Mapping[str, QuantityLike]]:
    """The model, its form, and all its coefficients."""
    if (sensor.lower() == its90.MODEL) == (subrange is None):
        raise InputError(f'subrange and "{its90.MODEL}" go together. Give both, as in subrange = "water-Zn".')
    if subrange is not None:
        return its90.MODEL, its90.Its90(scales=Scales(), subrange=subrange), given
    if letter := letter_of(sensor):
        degree = max((int(name[1]) for name in given if re.fullmatch(r"a\d", name)), default=0)
        form = thermocouple.Thermocouple(scales=Scales(), letter=letter, degree=degree)
        return thermocouple.MODEL, form, {"a0": "0 µV", **given}
    if (ohms := ohms_of(sensor)) and not given:
        given = {"R0": f"{ohms} Ω", "A": IEC_A, "B": IEC_B, "C": IEC_C}
    elif not ohms and sensor.lower() != callendar.MODEL:
        raise InputError(f"{quoted(sensor)} is not a known sensor. {nearest(sensor, _NAMES)}")
    return callendar.MODEL, callendar.Callendar(scales=Scales(), fixed_c=None if "C" in given else 0.0), given


def _refuse_implausible(form: Thermometer, c: Sequence[float], t: np.ndarray) -> None:
    """A slip in a power of ten, or the α, δ and β of another convention, gives no thermometer's curve."""
    if isinstance(form, callendar.Callendar):
        nominal = [c[0], IEC_A, IEC_B, IEC_C][: form.size]
    else:
        nominal = [c[0] if isinstance(form, its90.Its90) else 0.0, *[0.0] * (form.size - 1)]
    with np.errstate(all="ignore"):
        own, usual = (np.diff(form.signal(t, each).value) for each in (c, nominal))
    if not (np.abs(own - usual) <= _NEAR_NOMINAL * usual.max()).all():
        raise InputError("the coefficients are far from those of such a sensor. Check their powers of ten.")


def given_curve(
    sensor: str,
    coefficients: Mapping[str, QuantityLike] | None = None,
    ends: QuantityLike = None,
    subrange: str | None = None,
) -> Fitted:
    model, form, given = _chosen(sensor.strip(), coefficients or {}, subrange)
    numbers = _coefficients(form, given)
    c = np.array([value_of(number) for number in numbers])
    with located("range"):
        t = np.array(form.ends) if ends is None else series(ends, "range").to(CELSIUS)
        if model == callendar.MODEL and "C" not in given and ends is None:
            t[0] = _WITHOUT_C
        if len(t) != 2 or not t[0] < t[1]:
            raise InputError("give the lowest and the highest temperature.")
        form.refuse_outside(t)
    if model == callendar.MODEL and "C" not in given and t[0] < _WITHOUT_C:
        raise InputError(
            f"below {show(_WITHOUT_C, CELSIUS)} the equation needs C. Give the one that the certificate uses: "
            f"its own, that of IEC 60751 ({IEC_C}), or 0."
        )
    _refuse_implausible(form, c.tolist(), np.linspace(t[0], t[1], 11))
    low, high = form.signal(t, c).value
    if not monotonicity(form, c, low, high)[0]:
        raise InputError(f"the curve turns between {show(t[0])} and {show(t[1], CELSIUS)}. Narrow its range.")
    linked = tuple(combination(0.0, [(1.0, number)] if u_of(number) else []) for number in numbers)
    none = np.zeros(0)
    return Fitted(
        model=model,
        form=form,
        c=c,
        spread=Spread(np.zeros((form.size, 0)), (), linked if any(map(u_of, numbers)) else ()),
        x_unit=read_unit(form.signal_unit),
        y_unit=CELSIUS,
        extent=Extent(float(low), float(high)),
        x=none,
        y=none,
        u_x=none,
        u_y=none,
        chi2=0.0,
        dof=0,
        diagnostics=Diagnostics(True, 1.0, None, None, 0.0, (), True),
        warnings=(),
    )


def sensor_curve(
    sensor: str,
    coefficients: Mapping[str, QuantityLike] | None = None,
    *,
    range: QuantityLike = None,
    subrange: str | None = None,
) -> Curve:
    """A thermometer's curve, from its signal to its temperature.

    Args:
        sensor: "Pt100", "Pt1000", "type K" and the like, for the nominal curve. With `coefficients`, a type of
            thermocouple, "callendar-van-dusen" or "its-90".
        coefficients: The sensor's own, by name. They may be uncertain and correlated.
        range: The temperatures between which they hold.
        subrange: For "its-90", such as "water-Zn".

    Returns:
        A `Curve`.

    Examples:
        >>> resistance = mc.evaluate(mc.sensor_curve("Pt100").invert("100 °C")).value
        >>> print(format(resistance.magnitude, ".2f"))
        138.51
    """
    if not isinstance(sensor, str):
        raise InputError(f'sensor: {quoted(sensor)} is not a name. Give one such as "Pt100" or "type K".')
    return Curve(given_curve(sensor, coefficients, range, subrange))
