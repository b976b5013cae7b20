"""The density of air and of water, in kg/m³."""

from typing import TypeVar

import numpy as np

N = TypeVar("N", float, np.ndarray)  # an uncertain number does the same arithmetic

CONVENTIONAL_AIR = 1.2  # the densities that define conventional mass (OIML D 28)
CONVENTIONAL_WEIGHT = 8000.0


def moist_air(t: N, p: N, humidity: N) -> N:
    """CIPM-2007, with 0.04 % of carbon dioxide. `t` is in °C, `p` in Pa, and `humidity` is a fraction."""
    kelvin = t + 273.15
    saturation = np.exp(1.2378847e-5 * kelvin**2 - 1.9121316e-2 * kelvin + 33.93711047 - 6.3431645e3 / kelvin)
    vapour = humidity * (1.00062 + 3.14e-8 * p + 5.6e-7 * t**2) * saturation / p
    second = (
        1.58123e-6
        - 2.9331e-8 * t
        + 1.1043e-10 * t**2
        + (5.707e-6 - 2.051e-8 * t) * vapour
        + (1.9898e-4 - 2.376e-6 * t) * vapour**2
    )
    compressibility = 1 - p / kelvin * second + (p / kelvin) ** 2 * (1.83e-11 - 0.765e-8 * vapour**2)
    molar_mass = 28.96546e-3 * (1 - vapour) + 18.01528e-3 * vapour
    return p * molar_mass / (compressibility * 8.314472 * kelvin)


def pure_water(t: N) -> N:
    """Tanaka et al. (2001): free of air, at 101 325 Pa, from 0 °C to 40 °C."""
    return 999.974950 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881)))
