"""What a curve's model must provide. A form knows the shape; its coefficients come from a fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from metrocal.units.measure import Floats, Numeric
from metrocal.units.unit import Unit

Coefficients = Sequence[Numeric] | Floats  # floats; in Monte Carlo, an array of trials for each


class Tangent(NamedTuple):
    value: Floats
    slope: Floats
    gradient: Sequence[Numeric]  # by each coefficient


class Constant(NamedTuple):
    name: str
    value: float
    unit: Unit


class Statement(NamedTuple):
    """A curve as people read it. The formula marks subscripts as _{0} and superscripts as ^{2}."""

    formula: str
    parameters: Sequence[Constant]
    jacobian: Floats  # of the parameters by the coefficients
    constants: Sequence[Constant] = ()


@dataclass(frozen=True)
class Form:
    """Subclasses are frozen dataclasses of plain data, which is how a curve file stores them."""

    linear: ClassVar[bool] = False  # in the coefficients
    domain: ClassVar[str] = "Check the reading and its unit."  # the remedy where the curve has no value

    @property
    def size(self) -> int:
        raise NotImplementedError

    @property
    def is_straight(self) -> bool:
        return False

    def tangent(self, x: Floats, c: Coefficients) -> Tangent:
        raise NotImplementedError

    def statement(self, c: Floats, x_unit: Unit, y_unit: Unit) -> Statement:
        raise NotImplementedError

    def value(self, x: Floats, c: Coefficients) -> Floats:
        return self.tangent(x, c).value

    def near(self, x: float) -> "Form":
        """A form that is smooth about `x`, so that a slight kink at an end of the range is not taken for
        curvature.
        """
        return self

    def scatter(self, y: Floats, slope: Floats) -> Floats:
        """How the size of a residual is expected to vary along the curve."""
        return np.ones_like(y)

    def model_error(self, x: Floats, y: Floats, c: Floats, low: float, high: float) -> Floats | None:
        """The standard uncertainty of the model itself beyond the calibrated range, where it has been sized."""
        return None

    def curvature_error(self, x: Floats, u: Numeric, c: Floats) -> Floats | None:
        """What first order misses of a reading's uncertainty, for a curve that is flat somewhere."""
        return None


def stacked(gradient: Sequence[Numeric], size: int) -> Floats:
    """A gradient as a matrix with a row for each coefficient."""
    matrix = np.empty((len(gradient), size))
    for row, derivative in zip(matrix, gradient, strict=True):
        row[:] = derivative
    return matrix


def weighted_sum(basis: Sequence[Numeric], c: Coefficients) -> Floats:
    return sum(function * coefficient for function, coefficient in zip(basis, c, strict=True))
