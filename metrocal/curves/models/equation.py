"""The user's own equation in x."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metrocal.curves.fitted import Fitted, assemble
from metrocal.curves.form import Coefficients, Constant, Form, Statement, Tangent
from metrocal.curves.least_squares import Method, solve
from metrocal.curves.points import Points, require
from metrocal.errors import InputError, located, quoted
from metrocal.gum.equations import read_equations
from metrocal.gum.tracing import Program
from metrocal.gum.variables import Input
from metrocal.units.measure import Floats, QuantityLike, exact, measure
from metrocal.units.quantity import make_quantity
from metrocal.units.reading import read_unit
from metrocal.units.unit import ONE, Unit


@dataclass(frozen=True)
class Equation(Form):
    """`units` are those of x, of each parameter and of y; all empty where the equation is between plain
    numbers.

    `sample` is an x and parameters at which the equation has a value, for tracing it.
    """

    text: str
    names: tuple[str, ...]
    units: tuple[str, ...]
    sample: tuple[float, ...]

    @property
    def size(self) -> int:
        return len(self.names)

    @cached_property
    def _compiled(self) -> tuple[Program, list[int]]:
        """The equation with its units worked into it, and which argument each of its leaves is."""
        *units, y_unit = map(read_unit, self.units)
        variables = [Input(value, 0.0) for value in self.sample]
        inputs = dict(zip(("x", *self.names), map(make_quantity, variables, units), strict=True))
        with located("model"):
            *_, result = read_equations(self.text).run(inputs).values()
            program = Program([measure(result).to(y_unit)])
        places = {id(variable): place for place, variable in enumerate(variables)}
        return program, [places[id(leaf)] for leaf in program.leaves]

    def value(self, x: Floats, c: Coefficients) -> Floats:
        program, places = self._compiled
        arguments = (x, *c)
        return program.run([arguments[place] for place in places])[0]

    def tangent(self, x: Floats, c: Coefficients) -> Tangent:
        program, places = self._compiled
        arguments = (x, *c)
        value, slopes = program.gradient([arguments[place] for place in places])
        by_place = dict(zip(places, slopes, strict=True))
        return Tangent(
            value, by_place.get(0, 0.0), [by_place.get(place, 0.0) for place in range(1, len(arguments))]
        )

    def statement(self, c: Floats, x_unit: Unit, y_unit: Unit) -> Statement:
        units = map(read_unit, self.units[1:-1])
        parameters = [
            Constant(name, float(value), unit) for name, value, unit in zip(self.names, c, units, strict=True)
        ]
        return Statement(self.text if "=" in self.text else f"y = {self.text}", parameters, np.eye(self.size))


def fit_equation(
    text: str, points: Points, method: Method, *, start: Mapping[str, QuantityLike] | None = None
) -> Fitted:
    """With units in `start` the equation is checked for dimensions; without, it is between the points'
    numbers.
    """
    with located("model"):
        equations = read_equations(text)
    names = [name for name in equations.names if name not in equations.statements and name != "x"]
    if "x" not in equations.names:
        raise InputError(f"model: {quoted(text)} does not use x. Write the equation in x.")
    given = dict(start) if isinstance(start, Mapping) else {}
    missing = [name for name in names if name not in given and name != "pi"]
    if missing or not given:
        wanted = ", ".join(missing) or "each parameter, and the equation has none"
        raise InputError(f"start: a starting value is needed for {wanted}. Give one for each.")
    if unused := [name for name in given if name not in names]:
        raise InputError(
            f"start: {quoted(unused[0])} is not a parameter of the equation. Remove it, or use it."
        )
    require(points, len(given))
    values, units = zip(*(exact(value, f"start of {name}") for name, value in given.items()), strict=True)
    dimensional = any(units) or '"' in text or "'" in text
    x_unit, y_unit = (points.x.unit, points.y.unit) if dimensional else (ONE, ONE)
    middle = float(np.sort(points.x.values)[len(points) // 2])
    form = Equation(text, tuple(given), tuple(map(str, (x_unit, *units, y_unit))), (middle, *values))
    return assemble(text, solve(form, points, method, values), points)
