"""Platinum thermometers: the nominal curve of IEC 60751, and the reference function of the ITS-90."""

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

Floats = NDArray[np.float64]

IEC_A, IEC_B, IEC_C = 3.9083e-3, -5.775e-7, -4.183e-12
IEC_RANGE = (-200.0, 850.0)

FIXED_POINTS = {
    "Ar": -189.3442,
    "Hg": -38.8344,
    "water": 0.01,
    "Ga": 29.7646,
    "In": 156.5985,
    "Sn": 231.928,
    "Zn": 419.527,
    "Al": 660.323,
    "Ag": 961.78,
}
_BELOW_WATER = Polynomial([
    -2.13534729, 3.18324720, -1.80143597, 0.71727204, 0.50344027, -0.61899395, -0.05332322, 0.28021362,
    0.10715224, -0.29302865, 0.04459872, 0.11868632, -0.05248134,
])  # fmt: skip
_ABOVE_WATER = Polynomial([
    2.78157254, 1.64650916, -0.13714390, -0.00649767, -0.00234444, 0.00511868, 0.00187982, -0.00204472,
    -0.00046122, 0.00045724,
])  # fmt: skip
_SLOPE_BELOW, _SLOPE_ABOVE = _BELOW_WATER.deriv(), _ABOVE_WATER.deriv()


def reference_ratio(t: Floats) -> tuple[Floats, Floats]:
    """Wr at `t` in °C, and its slope (ITS-90, equations 9a and 10a)."""
    kelvin = t + 273.15
    cold = (np.log(np.minimum(kelvin, 273.16) / 273.16) + 1.5) / 1.5
    below = np.exp(_BELOW_WATER(cold))
    warm = (kelvin - 754.15) / 481
    is_cold = t < FIXED_POINTS["water"]
    return (
        np.where(is_cold, below, _ABOVE_WATER(warm)),
        np.where(is_cold, below * _SLOPE_BELOW(cold) / (1.5 * kelvin), _SLOPE_ABOVE(warm) / 481),
    )
