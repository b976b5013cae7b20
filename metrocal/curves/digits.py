"""How many digits of a curve's parameters must be printed, for a reader to get its values from them."""

from collections.abc import Sequence

import numpy as np

from metrocal.curves.fitted import Fitted
from metrocal.curves.form import stacked
from metrocal.units.measure import Floats
from metrocal.units.rounding import last_place, round_uncertainty, significant

_ALL = 17  # of a float


def _rounded(numbers: Floats, digits: int) -> Floats:
    return np.array([float(significant(number, digits)) for number in numbers.flat]).reshape(numbers.shape)


def _by_parameter(curve: Fitted, x: Floats) -> Floats:
    gradient = stacked(curve.form.tangent(x, curve.c).gradient, len(x))
    stated = len(jacobian := curve.statement.jacobian)  # a coefficient that only carries a doubt is not printed
    return np.asarray(np.linalg.solve(jacobian[:, :stated].T, gradient[:stated]), dtype=float)


def parameter_digits(curve: Fitted, x: Floats, expanded: Sequence[float], most: int = _ALL) -> int:
    """With these, the curve at each x is right to a fiftieth of the last digit of its U."""
    values = np.array([parameter.value for parameter in curve.statement.parameters])
    places = np.array([10.0 ** last_place(round_uncertainty(U)) for U in expanded])
    by_parameter = _by_parameter(curve, x)
    for digits in range(5, 15):
        if (np.abs((_rounded(values, digits) - values) @ by_parameter) <= 0.02 * places).all():
            return digits
    return most


def covariance_digits(curve: Fitted, x: Floats) -> int | None:
    """With these, the variance at each x is right to 1 %. None where too many would be needed."""
    by_parameter, variance = _by_parameter(curve, x), curve.values_and_u(x, 0.0)[1] ** 2
    for digits in range(3, 10):
        printed = np.einsum("ij,ik,kj->j", by_parameter, _rounded(curve.covariance, digits), by_parameter)
        if (np.abs(printed - variance) <= 0.01 * variance).all():
            return digits
    return None


def own_digits(curve: Fitted) -> int:
    """For a curve with no certificate, by its own uncertainty over its range."""
    x = np.linspace(curve.extent.low, curve.extent.high, 25)
    with np.errstate(all="ignore"):
        y, u = curve.values_and_u(x, 0.0)
        sound = np.isfinite(y + u)
        expanded = 2 * u[sound] + 1e-12 * np.abs(y[sound]).max(initial=1e-290)
        try:
            return parameter_digits(curve, x[sound], expanded.tolist())
        except np.linalg.LinAlgError:
            return _ALL
