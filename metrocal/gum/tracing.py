"""Uncertain numbers that remember how they were computed.

`uncertainties` keeps only first derivatives. With the operations kept as well, one piece of ordinary
arithmetic can be run again on arrays, for Monte Carlo, for second-order terms and for fitting.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from numbers import Real
from typing import Any, Self

import numpy as np
from uncertainties.core import AffineScalarFunc, LinearCombination

from metrocal.gum import operations as ops
from metrocal.gum.operations import Operation
from metrocal.messages import Notice


def apply(operation: Operation, *operands: Any) -> Any:
    """An operation on floats, arrays or uncertain numbers. Outside its domain the result is NaN."""
    if any(isinstance(x, np.ndarray) and x.dtype == object for x in operands):
        return np.frompyfunc(lambda *items: apply(operation, *items), len(operands), 1)(*operands)
    with np.errstate(all="ignore"):
        if not any(isinstance(x, AffineScalarFunc) for x in operands):
            return operation.function(*operands)
        values = [x.nominal_value if isinstance(x, AffineScalarFunc) else float(x) for x in operands]
        value = operation.function(*values)
        slopes = operation.partials(value, *values)
    terms = [
        (float(c), x._linear_part)
        for c, x in zip(slopes, operands, strict=True)
        if isinstance(x, AffineScalarFunc)
    ]
    result = Traced(value, LinearCombination(terms))
    result.operation, result.operands = operation, operands
    return result


def _binary(operation: Operation, reflected: bool = False) -> Callable[[Any, Any], Any]:
    def method(self: Any, other: Any) -> Any:
        if not isinstance(other, (float, int, AffineScalarFunc, Real)):
            return NotImplemented
        return apply(operation, other, self) if reflected else apply(operation, self, other)

    return method


def _unary(operation: Operation) -> Callable[..., Any]:
    return lambda *operands: apply(operation, *operands)


class Arithmetic:
    """Operators that leave a trace. A copy is the number itself, or it would be an independent one."""

    __slots__ = ()
    __add__, __radd__ = _binary(ops.ADD), _binary(ops.ADD, True)
    __sub__, __rsub__ = _binary(ops.SUBTRACT), _binary(ops.SUBTRACT, True)
    __mul__, __rmul__ = _binary(ops.MULTIPLY), _binary(ops.MULTIPLY, True)
    __truediv__, __rtruediv__ = _binary(ops.DIVIDE), _binary(ops.DIVIDE, True)
    __pow__, __rpow__ = _binary(ops.POWER), _binary(ops.POWER, True)
    __neg__, __pos__, __abs__ = _unary(ops.NEGATE), _unary(ops.SAME), _unary(ops.FUNCTIONS["abs"])

    def __reduce__(self) -> tuple[object, ...]:
        from metrocal.gum.graph import revived, to_nodes

        nodes, (place,) = to_nodes([self])
        return revived, (nodes, place)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


for _name, _operation in ops.FUNCTIONS.items():  # np.sqrt(x) looks for x.sqrt
    setattr(Arithmetic, _name, _unary(_operation))


class Traced(Arithmetic, AffineScalarFunc):
    __slots__ = ("operands", "operation")
    operation: Operation
    operands: tuple[Any, ...]


def traced(magnitude: Any) -> Any:
    """A plain ufloat made to leave a trace; anything else as it is."""
    plain = isinstance(magnitude, AffineScalarFunc) and not isinstance(magnitude, Arithmetic)
    return (
        apply(ops.SAME, magnitude)
        if plain or getattr(magnitude, "dtype", None) == np.dtype(object)
        else magnitude
    )


class _Linear(Arithmetic, AffineScalarFunc):
    """Linear in its variables by construction, and so in need of no trace."""

    __slots__ = ()


def combination(value: float, terms: Iterable[tuple[float, Any]]) -> Any:
    """`value` plus the deviations of uncertain numbers, each times its weight."""
    return _Linear(value, LinearCombination([(float(weight), x._linear_part) for weight, x in terms]))


class Program:
    """The operations behind some uncertain numbers, in order, ready to run on arrays."""

    def __init__(self, outputs: Sequence[Any]) -> None:
        self.leaves: list[Any] = []
        self._leaf_slots: list[int] = []
        self._constants: list[float | None] = []
        self._steps: list[tuple[int, Operation, tuple[int, ...]]] = []
        slots: dict[int, int] = {}
        pending = list(reversed(outputs))
        while pending:  # not recursive: a sum of a thousand terms is a thousand deep
            node = pending[-1]
            operands = node.operands if isinstance(node, Traced) and id(node) not in slots else ()
            if missing := [x for x in operands if id(x) not in slots]:
                pending.extend(reversed(missing))
                continue
            pending.pop()
            if id(node) in slots:
                continue
            slot = slots[id(node)] = len(self._constants)
            self._constants.append(None if isinstance(node, AffineScalarFunc) else float(node))
            if operands:
                self._steps.append((slot, node.operation, tuple(slots[id(x)] for x in operands)))
            elif isinstance(node, AffineScalarFunc):
                self.leaves.append(node)
                self._leaf_slots.append(slot)
        self._outputs = [slots[id(output)] for output in outputs]
        self._last_use = {source: slot for slot, _, sources in self._steps for source in sources}
        self._last_use.update(dict.fromkeys(self._outputs, -1))

    @property
    def warnings(self) -> list[Notice]:
        text = (
            "A value has only its first derivatives, so it is taken as linear. It came from arithmetic on "
            "plain ufloats, or is a curve's value that was stored. Pass each ufloat through mc.quantity "
            "first, or store the curve itself."
        )
        return [Notice("untraced", text)] if any(type(leaf) is AffineScalarFunc for leaf in self.leaves) else []

    @property
    def is_linear(self) -> bool:
        def linear(operation: Operation, sources: tuple[int, ...]) -> bool:
            constant = [self._constants[source] is not None for source in sources]
            by_constant = (operation is ops.MULTIPLY and any(constant)) or (
                operation is ops.DIVIDE and constant[1]
            )
            return operation.linear or by_constant

        return all(linear(operation, sources) for _, operation, sources in self._steps)

    def _forward(self, leaves: Sequence[Any], keep: bool) -> list[Any]:
        values: list[Any] = list(self._constants)
        for slot, leaf in zip(self._leaf_slots, leaves, strict=True):
            values[slot] = leaf
        for slot, operation, sources in self._steps:
            values[slot] = operation.function(*[values[source] for source in sources])
            for source in () if keep else sources:
                if self._last_use[source] == slot:
                    values[source] = None  # frees the array while it is still in the cache
        return values

    def run(self, leaves: Sequence[Any]) -> list[Any]:
        """The outputs, with these values for the leaves."""
        with np.errstate(all="ignore"):
            values = self._forward(leaves, keep=False)
        return [values[slot] for slot in self._outputs]

    def gradient(self, leaves: Sequence[Any]) -> tuple[Any, list[Any]]:
        """The first output and its derivative by each leaf, element by element (reverse mode)."""
        with np.errstate(all="ignore"):
            values = self._forward(leaves, keep=True)
            slopes: list[Any] = [0.0] * len(values)
            slopes[self._outputs[0]] = 1.0
            for slot, operation, sources in reversed(self._steps):
                partials = operation.partials(values[slot], *[values[source] for source in sources])
                for source, partial in zip(sources, partials, strict=True):
                    if self._constants[source] is None:
                        slopes[source] = slopes[source] + slopes[slot] * partial
        return values[self._outputs[0]], [slopes[slot] for slot in self._leaf_slots]
