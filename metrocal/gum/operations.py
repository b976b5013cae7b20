"""The operations that a measurement model may use, each with its partial derivatives."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Operation:
    """A function of floats or of arrays. `partials` takes the function's value and then its arguments."""

    function: Callable[..., Any]
    partials: Callable[..., Sequence[Any]]
    linear: bool = False

    def __reduce__(self) -> tuple[object, ...]:
        return operation_named, (NAMES[self],)


def _power_partials(value: Any, base: Any, exponent: Any) -> tuple[Any, Any]:
    by_base = np.where(exponent == 0, 0.0, exponent * np.power(base, exponent - 1))
    return by_base, np.where(value == 0, 0.0, value * np.log(base))


SAME = Operation(np.positive, lambda y, a: (1.0,), linear=True)
NEGATE = Operation(np.negative, lambda y, a: (-1.0,), linear=True)
ADD = Operation(np.add, lambda y, a, b: (1.0, 1.0), linear=True)
SUBTRACT = Operation(np.subtract, lambda y, a, b: (1.0, -1.0), linear=True)
MULTIPLY = Operation(np.multiply, lambda y, a, b: (b, a))
DIVIDE = Operation(np.divide, lambda y, a, b: (np.divide(1.0, b), np.divide(-y, b)))
POWER = Operation(np.power, _power_partials)

FUNCTIONS = {
    "abs": Operation(np.abs, lambda y, a: (np.sign(a),)),
    "sqrt": Operation(np.sqrt, lambda y, a: (np.divide(0.5, y),)),
    "exp": Operation(np.exp, lambda y, a: (y,)),
    "log": Operation(np.log, lambda y, a: (np.divide(1.0, a),)),
    "log10": Operation(np.log10, lambda y, a: (np.divide(1 / math.log(10), a),)),
    "sin": Operation(np.sin, lambda y, a: (np.cos(a),)),
    "cos": Operation(np.cos, lambda y, a: (-np.sin(a),)),
    "tan": Operation(np.tan, lambda y, a: (1 + y * y,)),
    "arcsin": Operation(np.arcsin, lambda y, a: (1 / np.sqrt(1 - a * a),)),
    "arccos": Operation(np.arccos, lambda y, a: (-1 / np.sqrt(1 - a * a),)),
    "arctan": Operation(np.arctan, lambda y, a: (1 / (1 + a * a),)),
    "arctan2": Operation(
        np.arctan2, lambda y, a, b: (np.divide(b, a * a + b * b), np.divide(-a, a * a + b * b))
    ),
    "sinh": Operation(np.sinh, lambda y, a: (np.cosh(a),)),
    "cosh": Operation(np.cosh, lambda y, a: (np.sinh(a),)),
    "tanh": Operation(np.tanh, lambda y, a: (1 - y * y,)),
}
BY_NAME = FUNCTIONS | {
    "same": SAME,
    "negate": NEGATE,
    "add": ADD,
    "subtract": SUBTRACT,
    "multiply": MULTIPLY,
    "divide": DIVIDE,
    "power": POWER,
}
NAMES = {operation: name for name, operation in BY_NAME.items()}


def operation_named(name: str) -> Operation:
    return BY_NAME[name]
