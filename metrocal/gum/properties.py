"""The properties of air and water, with units. Values may be uncertain, or series."""

from collections.abc import Callable
from typing import Any

import numpy as np

from metrocal.errors import InputError, located
from metrocal.gum.tracing import traced
from metrocal.physics.fluids import moist_air, pure_water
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


def air_temperature(temperature: QuantityLike, name: str = "temperature") -> Any:
    """In °C."""
    return within(temperature, name, "°C", -40, 100)


def air_density(temperature: QuantityLike, pressure: QuantityLike, humidity: QuantityLike) -> Quantity:
    """The density of moist air by the CIPM-2007 formula, with 0.04 % of carbon dioxide.

    Args:
        temperature: That of the air. Each argument may be uncertain.
        pressure: The absolute pressure in the room.
        humidity: The relative humidity.

    Returns:
        A Quantity in kg/m³.

    Examples:
        >>> print(format(mc.air_density("20 °C", "1013.25 hPa", "50 %").magnitude, ".2f"))
        1.20
    """
    if measure(pressure).unit.is_gauge:
        raise InputError("pressure: it is a gauge pressure. Give the absolute one, in hPa or bara.")
    t, p = air_temperature(temperature), within(pressure, "pressure", "Pa", 40e3, 130e3)
    relative = within(humidity, "humidity", "%", 0, 100) / 100
    return make_quantity(moist_air(t, p, relative), read_unit("kg/m3"))


def air_viscosity(temperature: QuantityLike) -> Quantity:
    """The dynamic viscosity of air, by Sutherland's law. Over the density, it is the kinematic viscosity.

    Args:
        temperature: That of the air, exact or uncertain.

    Returns:
        A Quantity.

    Examples:
        >>> print(format(mc.air_viscosity("20 °C").to("Pa*s").magnitude, ".1e"))
        1.8e-05
    """
    kelvin = air_temperature(temperature) + 273.15
    return make_quantity(1.458e-6 * kelvin**1.5 / (kelvin + 110.4), read_unit("Pa·s"))


def water_density(temperature: QuantityLike) -> Quantity:
    """The density of pure water, free of air (Tanaka et al., 2001).

    Args:
        temperature: From 0 °C to 40 °C, exact or uncertain.

    Returns:
        A Quantity in kg/m³.

    Examples:
        >>> print(format(mc.water_density("20 °C").magnitude, ".3f"))
        998.207
    """
    return make_quantity(pure_water(within(temperature, "temperature", "°C", 0, 40)), read_unit("kg/m3"))


BY_NAME: dict[str, Callable[..., Quantity]] = {f.__name__: f for f in (air_density, water_density)}
