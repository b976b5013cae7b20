"""The density and viscosity of air, and a hot wire's response to its temperature.

Values may be uncertain, or series.
"""

from typing import Any

import numpy as np

from metrocal.errors import InputError, located
from metrocal.gum import functions
from metrocal.gum.tracing import traced
from metrocal.units.measure import QuantityLike, measure, nominal
from metrocal.units.printing import show
from metrocal.units.quantity import Quantity, make_quantity
from metrocal.units.reading import read_unit


def within(value: QuantityLike, name: str, unit: str, low: float, high: float) -> Any:
    """A magnitude in `unit`, refused outside bounds that only a wrong unit or a wrong column would cross."""
    with located(name):
        magnitude = measure(value).to(read_unit(unit))
        plain = np.ravel(nominal(magnitude))
        if (odd := ~((plain >= low) & (plain <= high))).any():
            raise InputError(
                f"{show(plain[odd][0], unit)} is not between {show(low)} and {show(high, unit)}. "
                "Check it and its unit."
            )
    return traced(magnitude)


def _kelvin(temperature: QuantityLike, name: str = "temperature") -> Any:
    return within(temperature, name, "°C", -40, 100) + 273.15


def air_density(temperature: QuantityLike, pressure: QuantityLike, humidity: QuantityLike) -> Quantity:
    """Moist air by the CIPM-2007 formula, with 0.04 % of carbon dioxide. The pressure is absolute."""
    if measure(pressure).unit.is_gauge:
        raise InputError("pressure: it is a gauge pressure. Give the absolute one, in hPa or bara.")
    kelvin, p = _kelvin(temperature), within(pressure, "pressure", "Pa", 40e3, 130e3)
    t, relative = kelvin - 273.15, within(humidity, "humidity", "%", 0, 100) / 100
    saturation = functions.exp(
        1.2378847e-5 * kelvin**2 - 1.9121316e-2 * kelvin + 33.93711047 - 6.3431645e3 / kelvin
    )
    vapour = relative * (1.00062 + 3.14e-8 * p + 5.6e-7 * t**2) * saturation / p
    second = (
        1.58123e-6
        - 2.9331e-8 * t
        + 1.1043e-10 * t**2
        + (5.707e-6 - 2.051e-8 * t) * vapour
        + (1.9898e-4 - 2.376e-6 * t) * vapour**2
    )
    compressibility = 1 - p / kelvin * second + (p / kelvin) ** 2 * (1.83e-11 - 0.765e-8 * vapour**2)
    molar_mass = 28.96546e-3 * (1 - vapour) + 18.01528e-3 * vapour
    return make_quantity(p * molar_mass / (compressibility * 8.314472 * kelvin), read_unit("kg/m3"))


def air_viscosity(temperature: QuantityLike) -> Quantity:
    """Dynamic viscosity by Sutherland's law. Over the density, it is the kinematic viscosity."""
    kelvin = _kelvin(temperature)
    return make_quantity(1.458e-6 * kelvin**1.5 / (kelvin + 110.4), read_unit("Pa·s"))


def correct_for_temperature(
    voltage: QuantityLike, *, air: QuantityLike, wire: QuantityLike, reference: QuantityLike
) -> Quantity:
    """The bridge voltage had the air been at `reference`: its square is proportional to the wire's overheat."""
    bridge, unit = measure(voltage)
    if not np.all(nominal(bridge) > 0):
        raise InputError("voltage: a bridge voltage is positive. Undo the amplifier's gain and offset first.")
    hot = within(wire, "wire", "°C", 30, 1000) + 273.15
    overheats = hot - _kelvin(reference, "reference"), hot - _kelvin(air, "air")
    if not all(np.all(nominal(overheat) > 5) for overheat in overheats):
        raise InputError("wire: it is hardly warmer than the air. Give the wire's working temperature.")
    if np.ndim(overheats[1]) and np.shape(overheats[1]) != np.shape(bridge):
        raise InputError("air: the temperatures and the voltages differ in number. Give one, or one for each.")
    return make_quantity(traced(bridge) * (overheats[0] / overheats[1]) ** 0.5, unit)
