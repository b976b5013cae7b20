"""Equations as text. The grammar is the allow-list: nothing here can name an attribute or run code.

equations = statement {(";" | new line) statement}
statement = [name "="] sum
sum       = product {("+" | "-") product}
product   = signed {("*" | "/") signed}
signed    = ("+" | "-") signed | atom [("**" | "^") signed]
atom      = number | '"' quantity '"' | name | name "(" sum {"," sum} ")" | "(" sum ")"
"""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from metrocal import limits
from metrocal.errors import InputError, nearest, quoted
from metrocal.gum import functions, properties
from metrocal.gum.inputs import quantity
from metrocal.units.measure import Measure, exact, nominal
from metrocal.units.numbers import SUPERSCRIPTS, read_number
from metrocal.units.quantity import Quantity, make_quantity, unit_of

NAME = rf"[^\W\d{SUPERSCRIPTS}][^\W{SUPERSCRIPTS}]*"
_TOKEN = re.compile(
    rf"""[^\S\n]*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<name>{NAME})"""
    r"""|(?P<quantity>"[^"\n]*"|'[^'\n]*')|(?P<symbol>\*\*|[-+*/^(),;=\n])|(?P<other>.))"""
)
_TYPED = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "²": "^2", "³": "^3"})
FUNCTIONS = functions.BY_NAME | properties.BY_NAME
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}


class Token(NamedTuple):
    kind: str
    text: str
    at: int


class Step(NamedTuple):
    """One step in postfix order: a token, and how many values it takes from the stack."""

    token: Token
    takes: int | None = None


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens: list[Token] = []
        depth = 0
        for match in _TOKEN.finditer(text):
            kind = match.lastgroup or "other"
            depth += {"(": 1, ")": -1}.get(match[kind], 0)
            continued = depth > 0 or (self.tokens and self.tokens[-1].text in ("+", "-", "*", "/", "="))
            if match[kind] != "\n" or not continued:
                self.tokens.append(Token(kind, match[kind], match.start(kind) + 1))
        self.tokens += [Token("end", "", len(text) + 1)] * 2
        self.next, self.depth = 0, 0
        self.steps: list[Step] = []

    def take(self, *symbols: str) -> Token | None:
        token = self.tokens[self.next]
        if token.kind != "symbol" or token.text not in symbols:
            return None
        self.next += 1
        return token

    def unexpected(self) -> InputError:
        token = self.tokens[self.next]
        what = "it ends too soon" if token.kind == "end" else f"{quoted(token.text)} cannot stand here"
        return InputError(
            f"character {token.at}: {what}. An equation has only names, numbers with a decimal point, "
            "+ - * / **, parentheses and functions such as sqrt(x)."
        )

    def statements(self) -> dict[str, tuple[Step, ...]]:
        found: dict[str, tuple[Step, ...]] = {}
        while self.tokens[self.next].kind != "end":
            if self.take(";", "\n"):
                continue
            name, first = "y", self.tokens[self.next]
            if first.kind == "name" and self.tokens[self.next + 1].text == "=":
                name, self.next = first.text, self.next + 2
            elif found and first.text in ("+", "-"):
                raise InputError(
                    f"character {first.at}: a line starts with {first.text}. End the line before with it."
                )
            if name in found:
                raise InputError(
                    f"character {first.at}: {quoted(name)} is defined twice. Give each result its own name."
                )
            self.steps = []
            self.sum()
            if self.tokens[self.next].kind != "end" and not self.take(";", "\n"):
                raise self.unexpected()
            found[name] = tuple(self.steps)
        if not found:
            raise InputError('it is empty. Write one like "y = a*b".')
        return found

    def chain(self, operand: Callable[[], None], *symbols: str) -> None:
        operand()
        while token := self.take(*symbols):
            operand()
            self.steps.append(Step(token, 2))

    def sum(self) -> None:
        self.chain(lambda: self.chain(self.signed, "*", "/"), "+", "-")

    def signed(self) -> None:
        self.depth += 1
        limits.at_most(self.depth, limits.EQUATION_DEPTH, "the nesting", "Split it into several equations.")
        if sign := self.take("+", "-"):
            self.signed()
            self.steps.append(Step(sign, 1))
        else:
            self.atom()
            if token := self.take("**", "^"):
                self.signed()
                self.steps.append(Step(token, 2))
        self.depth -= 1

    def atom(self) -> None:
        token = self.tokens[self.next]
        if self.take("("):
            self.sum()
        elif token.kind in ("number", "quantity", "name"):
            self.next += 1
            if token.kind != "name" or not self.take("("):
                self.steps.append(Step(token))
                return
            self.sum()
            arguments = 1
            while self.take(","):
                self.sum()
                arguments += 1
            self.steps.append(Step(token, arguments))
        else:
            raise self.unexpected()
        if not self.take(")"):
            raise self.unexpected()


@dataclass(frozen=True)
class Equations:
    statements: Mapping[str, tuple[Step, ...]]

    @property
    def names(self) -> list[str]:
        """Every name on a right-hand side, in order, that is not a built-in function."""
        steps = (step for steps in self.statements.values() for step in steps if step.token.kind == "name")
        return list(dict.fromkeys(t.text for t, takes in steps if takes is None or t.text not in FUNCTIONS))

    @property
    def has_pi(self) -> bool:
        """By its name, or as a number in one of its usual forms."""
        tokens = [step.token for steps in self.statements.values() for step in steps]
        numbers = [float(token.text) for token in tokens if token.kind == "number"]
        forms = (math.pi, 2 * math.pi, math.pi / 30, 30 / math.pi, 30_000 / math.pi)
        is_written = any(math.isclose(number, form, rel_tol=0.005) for number in numbers for form in forms)
        return is_written or any(token.text in ("pi", "π") for token in tokens)

    def divides_by(self, name: str) -> bool:
        pairs = (pair for steps in self.statements.values() for pair in pairwise(steps))
        return any((first.token.text, second.token.text) == (name, "/") for first, second in pairs)

    def multiplied_by(self, factor: float) -> set[str]:
        """The results that have this number as a factor of their own, or of one of their terms."""
        found: set[str] = set()
        for name, steps in self.statements.items():
            stack: list[bool] = []
            for token, takes in steps:
                operands = [stack.pop() for _ in range(takes or 0)][::-1]
                if token.kind == "number":
                    stack.append(math.isclose(float(token.text), factor))
                elif token.text in ("+", "-", "*", "/"):
                    stack.append(operands[0] if token.text == "/" else any(operands))
                else:
                    stack.append(token.kind == "name" and token.text in found)
            if stack[0] and len(steps) > 1:
                found.add(name)
        return found

    def run(self, inputs: Mapping[str, Any]) -> dict[str, Quantity]:
        """Each statement's result. An input is a Quantity, or a curve to be called."""
        known = {"pi": quantity(math.pi), **inputs}
        results = {}
        for name, steps in self.statements.items():
            if name in inputs and len(self.statements) > 1:
                raise InputError(f"{quoted(name)} is both an input and a result. Rename one of them.")
            stack: list[Any] = []
            for token, takes in steps:
                arguments = [stack.pop() for _ in range(takes or 0)][::-1]
                try:
                    stack.append(_step(token, arguments, known))
                except InputError as error:
                    raise InputError(f"character {token.at}: {error}") from None
                if not math.isfinite(nominal(stack[-1].magnitude)):
                    raise InputError(
                        f"character {token.at}: "
                        f"{quoted(token.text)} has no finite result at the inputs' values. "
                        "Look for a division by zero, a negative root or logarithm, or too large a power."
                    )
            known[name] = results[name] = stack[0]
            # Collecting the derivatives now keeps their cost linear where later statements reuse this one.
            getattr(stack[0].magnitude, "derivatives", None)
        return results


def _step(token: Token, arguments: list[Any], known: Mapping[str, Any]) -> Quantity:
    if token.kind == "number":
        return quantity(read_number(token.text))
    if token.kind == "quantity":
        return exact(token.text[1:-1], "the constant").quantity()
    if token.kind == "name":
        return _call(token.text, arguments, known) if arguments else _value(token.text, known)
    if len(arguments) == 1:
        return -arguments[0] if token.text == "-" else arguments[0]
    left, right = arguments
    if token.text in ("**", "^"):
        return functions.power(left, right)
    units = unit_of(left), unit_of(right)
    if token.text == "/":
        return left / right if nominal(right.magnitude) else quantity(math.nan)
    if token.text != "*":
        if not units[0].matches(units[1]):
            first, second = (f"a value in {unit}" if unit else "a number with no unit" for unit in units)
            raise InputError(
                f"{quoted(token.text)} joins {first} and {second}, which differ in dimension. "
                'Check the units of the inputs; a constant takes its unit in quotes, as in "1.2 kg/m3".'
            )
        if not any(
            unit.has_offset or unit.is_difference for unit in units
        ):  # by metrocal's stricter conversion
            right = make_quantity(Measure(right.magnitude, units[1]).as_difference(units[0]), units[0])
    return _ARITHMETIC[token.text](left, right)


def _value(name: str, known: Mapping[str, Any]) -> Quantity:
    if name not in known:
        raise InputError(f"{quoted(name)} is not among the inputs. {nearest(name, known)}")
    if hasattr(known[name], "predict"):
        raise InputError(f"{quoted(name)} is a curve. Call it on a reading: {name}(x).")
    return known[name]


def _call(name: str, arguments: list[Any], known: Mapping[str, Any]) -> Quantity:
    function = getattr(known.get(name), "predict", None) or FUNCTIONS.get(name)
    if function is None:
        raise InputError(f"{quoted(name)} is not a known function. {nearest(name, FUNCTIONS)}")
    needed = {functions.arctan2: 2, properties.air_density: 3}.get(function, 1)
    if len(arguments) != needed:
        raise InputError(
            f"{name}() takes {needed} and has {len(arguments)} arguments. Write decimals with a point."
        )
    return function(*arguments)


def read_equations(text: str) -> Equations:
    limits.at_most(
        len(text), limits.EQUATION_CHARACTERS, "its length", "Split the model, or write it in Python."
    )
    return Equations(_Parser(text.translate(_TYPED).strip()).statements())
