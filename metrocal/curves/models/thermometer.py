"""What the curves of thermometers share. Each is stated as the signal at a temperature, and is inverted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from metrocal.curves.fitted import Fitted, assemble
from metrocal.curves.form import Coefficients, Constant, Form, Statement, Tangent
from metrocal.curves.least_squares import Method, solve
from metrocal.curves.points import Points
from metrocal.errors import InputError
from metrocal.units.measure import Floats
from metrocal.units.printing import show
from metrocal.units.reading import read_unit
from metrocal.units.unit import CELSIUS, Unit, convert, is_temperature, scale

_PAST_THE_TOP, _PAST_THE_BOTTOM = 15.0, 3.0  # K: a sensor at the end of its range may read beyond it
_NEAR_ABSOLUTE_ZERO = -255.0  # below this the functions flatten, and cannot be carried further


class Scales(NamedTuple):
    """x times `signal` is in Ω or in mV, and y times `degree` plus `zero` is in °C."""

    signal: float = 1.0
    degree: float = 1.0
    zero: float = 0.0

    def celsius(self, y: Floats) -> Floats:
        return y * self.degree + self.zero


def scales_of(x_unit: Unit, y_unit: Unit, signal: str) -> Scales:
    if not x_unit.matches(read_unit(signal)) or y_unit.is_difference or not is_temperature(y_unit):
        raise InputError(
            f"this curve turns a signal in {signal} into a temperature, and x is in {x_unit or 'no unit'} "
            f"and y in {y_unit or 'no unit'}. Give the signal as x and the temperature as y, with their units."
        )
    return Scales(scale(x_unit, read_unit(signal)), scale(y_unit, CELSIUS), convert(0.0, y_unit, CELSIUS))


@dataclass(frozen=True, kw_only=True)
class Thermometer(Form):
    scales: Scales
    signal_unit: ClassVar[str]
    domain: ClassVar[str] = "Its temperature is outside the range of the function. Check it and its unit."

    @property
    def ends(self) -> tuple[float, float]:
        """Where the function holds, in °C."""
        raise NotImplementedError

    @property
    def parameters(self) -> dict[str, Unit]:
        """The name and the unit of each coefficient."""
        raise NotImplementedError

    def signal(self, t: Floats, c: Coefficients) -> Tangent:
        """In `signal_unit`, at `t` in °C."""
        raise NotImplementedError

    @property
    def size(self) -> int:
        return len(self.parameters)

    @property
    def reach(self) -> tuple[float, float]:
        low, high = self.ends
        return (low if low < _NEAR_ABSOLUTE_ZERO else low - _PAST_THE_BOTTOM), high + _PAST_THE_TOP

    def refuse_outside(self, t: Floats) -> None:
        low, high = self.reach
        if (outside := t[(t < low) | (t > high)]).size:
            raise InputError(
                f"{show(outside[0], CELSIUS)} is outside the range of the function, {show(self.ends[0])} to "
                f"{show(self.ends[1], CELSIUS)}. Check the sensor's type, or leave the point out."
            )

    def tangent(self, x: Floats, c: Coefficients) -> Tangent:
        wanted, (low, high) = x * self.scales.signal, self.reach
        grid = np.linspace(low, high, 257)
        t = np.interp(wanted, self.signal(grid, [np.mean(each) for each in c]).value, grid)
        for _ in range(12):  # Newton's method
            value, slope, gradient = self.signal(t, c)
            step = (wanted - value) / slope
            t = np.clip(t + step, low, high)
            if not (np.abs(step) > 1e-10).any():
                break
        t = np.where(np.abs(step) < 1e-3, t, np.nan)[()]  # the pieces of a function meet no more closely
        per_signal = 1 / (slope * self.scales.degree)
        return Tangent(
            (t - self.scales.zero) / self.scales.degree,
            per_signal * self.scales.signal,
            [-per_signal * each for each in gradient],
        )

    def stated(self, formula: str, c: Floats, y_unit: Unit, constants: Sequence[Constant] = ()) -> Statement:
        """From a formula in which `t` is the Celsius temperature."""
        values = [Constant(name, float(c[at]), unit) for at, (name, unit) in enumerate(self.parameters.items())]
        if y_unit != CELSIUS:
            constants = [*constants, Constant("y0", convert(0.0, CELSIUS, y_unit), y_unit)]
        definition = "t = y" if y_unit == CELSIUS else "t = y − y_{0}"
        return Statement(f"{formula};{definition}", values, np.eye(self.size), constants)


@dataclass(frozen=True)
class _Signal(Form):
    """The signal as the dependent variable, as the standards fit it."""

    thermometer: Thermometer

    @property
    def size(self) -> int:
        return self.thermometer.size

    def tangent(self, x: Floats, c: Coefficients) -> Tangent:
        scales = self.thermometer.scales
        value, slope, gradient = self.thermometer.signal(scales.celsius(x), c)
        return Tangent(
            value / scales.signal,
            slope * scales.degree / scales.signal,
            [each / scales.signal for each in gradient],
        )


def fit_thermometer(
    model: str, form: Thermometer, points: Points, method: Method, start: Sequence[float]
) -> Fitted:
    form.refuse_outside(form.scales.celsius(points.y.values))
    solution = solve(_Signal(form), points.swapped(), method, start)
    fitted = assemble(model, solution, points.swapped(), inverse=form)
    if not np.isfinite(fitted.residuals).all():
        raise InputError("the points do not follow the curve of this sensor. Check its type, and the units.")
    return fitted
