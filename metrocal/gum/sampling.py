"""Trials of a model, in blocks that each have a random stream of their own.

A block's draws depend only on the seed and the block's number, so the number of threads changes nothing.
"""

import math
import threading
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from metrocal.errors import InputError
from metrocal.gum.distributions import NORMAL
from metrocal.gum.model import Model
from metrocal.gum.tracing import Program
from metrocal.gum.variables import Input, Pool, inherited
from metrocal.messages import Message, Notice
from metrocal.units.measure import Floats, scalar
from metrocal.units.quantity import make_quantity, unit_of
from metrocal.units.unit import Unit


def _student_dof(variables: Collection[Any]) -> dict[Any, float]:
    """The variables whose draws finite degrees of freedom widen (JCGM 101, 6.4.9), and how many each has."""
    inputs = [v for v in variables if isinstance(v, Input) and v.pool and not v.pool.stated]
    of_rows: dict[Pool | None, float] = {}
    for row in inputs:
        if row.pool and row.pool.by_row and not row.hidden:
            of_rows[row.pool] = min(of_rows.get(row.pool, math.inf), row.dof)
    degrees = {v: of_rows.get(v.pool, v.dof) for v in inputs if v.std_dev and not v.shape.is_bounded}
    return {variable: dof for variable, dof in degrees.items() if math.isfinite(dof)}


class Sampler:
    """Draws uncertain numbers, with their distributions and their correlations."""

    def __init__(self, numbers: Sequence[Any]) -> None:
        self._program = Program(numbers)
        self._links = [list(leaf.derivatives.items()) for leaf in self._program.leaves]
        found = dict.fromkeys(variable for link in self._links for variable, _ in link)
        self._copulas = [v for v in found if getattr(v, "copula", None) is not None]
        self._variables = [v for v in found if v.std_dev and not getattr(v, "second_order", False)]
        self._students = _student_dof(found)
        # A variable that is a leaf by itself and in nothing else is drawn about its value, which saves a pass.
        shared = {
            v
            for leaf, link in zip(self._program.leaves, self._links, strict=True)
            for v, _ in link
            if v is not leaf
        }
        self._centres = {
            v: 0.0 if v in shared or v in self._students else v.nominal_value for v in self._variables
        }
        self.block = max(256, min(2**15, 2**22 // max(len(self._variables), 1)))

    def draw(self, generator: np.random.Generator, size: int) -> list[Any]:
        draws: dict[Any, Floats] = {}
        widening: dict[Pool, Floats] = {}
        for variable, centre in self._centres.items():
            draws[variable] = getattr(variable, "shape", NORMAL).draw(generator, size, centre, variable.std_dev)
            if (dof := self._students.get(variable)) is not None:
                pool = variable.pool  # one χ² for a whole pool makes its members jointly t
                if pool not in widening:
                    widening[pool] = np.sqrt(dof / generator.chisquare(dof, size))
                draws[variable] *= widening[pool]
        for row in self._copulas:
            normal = sum(slope * draws[variable] for variable, slope in row.copula.derivatives.items())
            draws[row] = row.u * (_reshaped(row, normal) - normal)
        leaves = []
        for leaf, link in zip(self._program.leaves, self._links, strict=True):
            if link and link[0][0] is leaf and self._centres.get(leaf) == leaf.nominal_value:
                leaves.append(draws[leaf])
            else:
                leaves.append(leaf.nominal_value + sum(slope * draws[v] for v, slope in link if v in draws))
        return self._program.run(leaves)

    @property
    def warnings(self) -> list[Notice]:
        notices = inherited(variable for link in self._links for variable, _ in link) + self._program.warnings
        if any(dof <= 2 for dof in self._students.values()):
            text = Message(
                "An input has two degrees of freedom or fewer, so its t distribution has no variance: "
                "the interval holds, but u does not settle."
            )
            notices.append(Notice("no-variance", text))
        if self._copulas:
            text = Message(
                "Correlated inputs that are not normal are joined by a Gaussian copula, "
                "so their correlation in the trials is somewhat weaker than stated."
            )
            notices.append(Notice("copula", text))
        return notices


def _reshaped(row: Input, normal: Any) -> Floats:
    """Standard normal draws, carried to the input's own distribution in units of its u."""
    from scipy.special import ndtr, stdtrit

    if row.shape.is_bounded:
        return row.shape.quantile(ndtr(normal)) / row.shape.u
    return stdtrit(row.dof, ndtr(normal)) if math.isfinite(row.dof) else normal


class _CurveInTrials:
    """Stands for a curve inside a model function: each trial has its own coefficients."""

    def __init__(self, curve: Any, variables: Sequence[Any]) -> None:
        self.predict = lambda x, extrapolate=False: curve.predict_trials(x, variables, extrapolate)

    def invert(self, *_: Any, **__: Any) -> Any:
        raise InputError(
            "inside a model function a curve can only predict. Give curve.invert(...) as an input."
        )

    apply = invert


class Trials:
    """A model's outputs for any block of trials."""

    def __init__(self, model: Model, seed: int) -> None:
        self._model, self._seed, self._lock = model, seed, threading.Lock()
        if model.function is None:
            outputs = {name: scalar(output, f"result {name}") for name, output in model.outputs().items()}
            self.sampler = Sampler([output.magnitude for output in outputs.values()])
        else:  # a function may branch on its inputs, so it is called on the trials themselves
            self._numbers = {
                name: x.trial_variables() if hasattr(x, "predict") else [x.magnitude]
                for name, x in model.inputs.items()
            }
            self.sampler = Sampler([number for numbers in self._numbers.values() for number in numbers])
            outputs = self._call(self._draw(0, 2), 2)
        self.units: dict[str, Unit] = {name: output.unit for name, output in outputs.items()}

    def _draw(self, block: int, size: int) -> list[Any]:
        stream = np.random.SeedSequence(self._seed, spawn_key=(block,))
        return self.sampler.draw(np.random.Generator(np.random.SFC64(stream)), size)

    def _call(self, draws: list[Any], size: int) -> dict[str, Any]:
        remaining, inputs = iter(draws), {}
        for name, given in self._model.inputs.items():
            own = [next(remaining) for _ in self._numbers[name]]
            is_curve = hasattr(given, "predict")
            inputs[name] = _CurveInTrials(given, own) if is_curve else make_quantity(own[0], unit_of(given))
        with self._lock, np.errstate(all="ignore"):
            outputs = self._model.outputs(inputs)
        for name, (magnitude, _) in outputs.items():
            if np.asarray(magnitude).dtype == object:
                raise InputError(
                    f"result {name}: the function uses an uncertain value or a curve that is not among its "
                    "inputs. Pass it in."
                )
            if np.shape(magnitude) != (size,) and any(np.ndim(draw) for draw in draws):
                raise InputError(
                    f"result {name}: the function must give one value for each trial. "
                    "Do not sum or average over its arguments."
                )
        return outputs

    def block(self, number: int, size: int) -> list[Any]:
        draws = self._draw(number, size)
        return (
            draws if self._model.function is None else [y.magnitude for y in self._call(draws, size).values()]
        )
