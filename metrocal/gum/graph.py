"""Uncertain numbers as plain data and back, with their variables' identities and the operations that made them.

Nothing in the data names code: an operation is one of a fixed list. A curve's value, which is none of them,
keeps its first derivatives.
"""

import math
from collections.abc import Sequence
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field
from uncertainties.core import AffineScalarFunc, LinearCombination, Variable

from metrocal.errors import InputError, one_of
from metrocal.gum import operations
from metrocal.gum.distributions import Shape
from metrocal.gum.identity import new_identity
from metrocal.gum.tracing import Arithmetic, Traced, apply, combination
from metrocal.gum.uncertain import Number
from metrocal.gum.variables import INPUTS, POOLS, Input, Pool
from metrocal.messages import Message, Notice
from metrocal.units.reading import stored_unit

_SHAPES = "^(normal|t|constant|rectangular|triangular|arcsine|trapezoidal|curvilinear)$"
_OF_TWO = ("add", "subtract", "multiply", "divide", "power", "arctan2")
# Plain ufloats have no place for an identity, so they are kept here once they have been stored.
_FOREIGN: dict[str, Variable] = {}
_IDENTITIES: dict[Variable, str] = {}

Place = Annotated[int, Field(ge=0)]
Size = Annotated[float, Field(ge=0)]
Dof = Annotated[float, Field(gt=0)] | None


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class StoredPool(Stored):
    identity: str
    dof: Dof = None
    stated: bool = False
    by_row: bool = False


class StoredInput(Stored):
    """`std_dev` is zero for a budget's row whose variance lies in hidden variables."""

    identity: str
    value: float
    u: Size
    std_dev: Size
    unit: str = ""
    is_difference: bool = False
    label: str | None = None
    template: tuple[str, dict[str, str]] | None = None
    shape: Annotated[str, Field(pattern=_SHAPES)] = "normal"
    beta: Annotated[float, Field(ge=0, le=1)] = 0.0
    dof: Dof = None
    pool: StoredPool | None = None
    type_a: bool = False
    hidden: bool = False
    second_order: bool = False
    is_foreign: bool = False
    notices: tuple[tuple[str, str], ...] = ()
    copula: Place | None = None


class Node(Stored):
    """A constant `value`; an `input`; that value plus weighted `terms`; or an `operation` on earlier nodes."""

    value: float = 0.0
    input: StoredInput | None = None
    terms: tuple[tuple[float, Place], ...] | None = None
    is_untraced: bool = False
    operation: str | None = None
    operands: tuple[Place, ...] = ()


def _finite(dof: float) -> float | None:
    return dof if math.isfinite(dof) else None


def _sources(number: object) -> Sequence[object]:
    if isinstance(number, Variable):
        return [number.copula] if isinstance(number, Input) and number.copula is not None else []
    if isinstance(number, Traced) and number.operation in operations.NAMES:
        return number.operands
    if isinstance(number, AffineScalarFunc):
        return sorted(number.derivatives, key=lambda variable: getattr(variable, "serial", -1))
    return []


def _stored_pool(pool: Pool) -> StoredPool:
    return StoredPool(identity=pool.identity, dof=_finite(pool.dof), stated=pool.stated, by_row=pool.by_row)


def _stored_input(variable: Variable, places: dict[int, int]) -> StoredInput:
    value, std_dev = variable.nominal_value, variable.std_dev
    if not isinstance(variable, Input):
        _FOREIGN[identity := _IDENTITIES.setdefault(variable, new_identity())] = variable
        label = None if variable.tag is None else str(variable.tag)
        return StoredInput(
            identity=identity, value=value, u=std_dev, std_dev=std_dev, label=label, is_foreign=True
        )
    pool, label = variable.pool, variable.label
    return StoredInput(
        identity=variable.identity,
        value=value,
        u=variable.u,
        std_dev=std_dev,
        unit=str(variable.unit),
        is_difference=variable.unit.is_difference,
        label=None if label is None else str(label),
        template=(label.template, label.values) if isinstance(label, Message) else None,
        shape=variable.shape.name,
        beta=variable.shape.beta,
        dof=_finite(variable.dof),
        pool=None if pool is None else _stored_pool(pool),
        type_a=variable.type_a,
        hidden=variable.hidden,
        second_order=variable.second_order,
        notices=tuple((notice.code, str(notice.message)) for notice in variable.notices),
        copula=None if variable.copula is None else places[id(variable.copula)],
    )


def _node(number: object, places: dict[int, int]) -> Node:
    if isinstance(number, Variable):
        return Node(input=_stored_input(number, places))
    if isinstance(number, Traced) and number.operation in operations.NAMES:
        operands = tuple(places[id(operand)] for operand in number.operands)
        return Node(operation=operations.NAMES[number.operation], operands=operands)
    if isinstance(number, AffineScalarFunc):
        terms = tuple((slope, places[id(variable)]) for variable, slope in number.derivatives.items())
        is_untraced = isinstance(number, Traced) or not isinstance(number, Arithmetic)
        return Node(value=number.nominal_value, terms=terms, is_untraced=is_untraced)
    return Node.model_validate({"value": number})


def to_nodes(numbers: Sequence[object]) -> tuple[list[Node], list[int]]:
    """Each node after those that it rests on, and the place of each number among them."""
    nodes: list[Node] = []
    places: dict[int, int] = {}
    variables = {each for number in numbers for each in getattr(number, "derivatives", ())}
    # The inputs go first and in their order, which is that of a budget's rows.
    pending = [*reversed(numbers), *sorted(variables, key=lambda each: -getattr(each, "serial", -1))]
    while pending:  # not recursive: a sum of a thousand terms is a thousand deep
        if id(pending[-1]) in places:
            pending.pop()
        elif missing := [source for source in _sources(pending[-1]) if id(source) not in places]:
            pending += reversed(missing)
        else:
            nodes.append(_node(pending[-1], places))
            places[id(pending.pop())] = len(nodes) - 1
    return nodes, [places[id(number)] for number in numbers]


def _pool(stored: StoredPool) -> Pool:
    return POOLS.get(stored.identity) or Pool(
        stored.dof or math.inf, stored.stated, stored.by_row, stored.identity
    )


def _new_input(stored: StoredInput, made: Sequence[Number]) -> Variable:
    if stored.is_foreign:
        variable = _FOREIGN[stored.identity] = Variable(stored.value, stored.std_dev, stored.label)
        _IDENTITIES[variable] = stored.identity
        return variable
    unit = stored_unit(stored.unit)
    variable = Input(
        stored.value,
        stored.u,
        unit.difference if stored.is_difference else unit,
        label=Message(stored.template[0], **stored.template[1]) if stored.template else stored.label,
        shape=Shape(stored.shape, stored.beta),
        type_a=stored.type_a,
        hidden=stored.hidden,
        notices=tuple(Notice(*notice) for notice in stored.notices),
        second_order=stored.second_order,
        identity=stored.identity,
    )
    variable.std_dev, variable.dof = stored.std_dev, stored.dof or math.inf
    variable.pool = _pool(stored.pool) if stored.pool else None
    variable.copula = None if stored.copula is None else made[stored.copula]
    return variable


def _input(stored: StoredInput, made: Sequence[Number]) -> Variable:
    """The one that is already in use here, if it is."""
    known = _FOREIGN.get(stored.identity) if stored.is_foreign else INPUTS.get(stored.identity)
    if known is None:
        return _new_input(stored, made)
    if (known.nominal_value, known.std_dev) != (stored.value, stored.std_dev):
        raise InputError(
            "an input differs from the one of that identity which is in use. Give the file as it was saved."
        )
    return known


def _number(node: Node, made: Sequence[Number]) -> Number:
    if node.input:
        return _input(node.input, made)
    if node.operation:
        one_of("operation", node.operation, operations.BY_NAME)
        if len(node.operands) != (2 if node.operation in _OF_TWO else 1):
            raise ValueError(f"{node.operation} has the wrong number of operands")
        return apply(operations.BY_NAME[node.operation], *(made[place] for place in node.operands))
    if node.terms is None:
        return node.value
    linear = combination(node.value, [(slope, made[place]) for slope, place in node.terms])
    return (
        AffineScalarFunc(node.value, LinearCombination(dict(linear.derivatives)))
        if node.is_untraced
        else linear
    )


def from_nodes(nodes: Sequence[Node]) -> list[Number]:
    made: list[Number] = []
    for node in nodes:
        made.append(_number(node, made))
    return made


def revived(nodes: Sequence[Node], place: int) -> Number:
    """What a pickle of an uncertain number calls."""
    return from_nodes(nodes)[place]
