"""A measurement model in any of its three forms: an uncertain value, an equation, or a function of keywords."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from metrocal.errors import InputError, MetrocalError, located, one_of, quoted
from metrocal.frames import frame_of
from metrocal.gum.equations import Equations, read_equations
from metrocal.gum.inputs import quantity
from metrocal.gum.variables import variable_of
from metrocal.messages import Message, Notice
from metrocal.units.measure import Floats, Measure, as_unit, measure, scalar
from metrocal.units.printing import Report, Reported
from metrocal.units.quantity import is_quantity, refuse_doubtful_conversion, unit_of
from metrocal.units.reading import read_unit
from metrocal.units.unit import KELVIN, ONE, Unit, scale
from metrocal.units.vocabulary import NAMES

if TYPE_CHECKING:
    from pandas import DataFrame

T = TypeVar("T", bound=Reported)


@dataclass(frozen=True)
class Model:
    inputs: dict[str, Any]  # Quantities, and curves
    function: Callable[..., Any] | None
    run: Callable[[Mapping[str, Any]], Any]
    unit: Any
    warnings: tuple[Notice, ...]

    def outputs(self, inputs: Mapping[str, Any] | None = None) -> dict[str, Measure]:
        """The results by name and in the units asked for, from the model's own inputs or from trials of
        them.
        """
        results = self.run(self.inputs if inputs is None else inputs)
        if isinstance(results, list | tuple):
            results = {f"y{index}": result for index, result in enumerate(results, 1)}
        results = results if isinstance(results, Mapping) else {"y": results}
        if not results:
            raise InputError("there is nothing to evaluate. Give at least one value.")
        for name in self.unit if isinstance(self.unit, Mapping) else ():
            one_of("result", name, results)
        outputs = {}
        for name, result in results.items():
            with located(f"result {quoted(name)}"):
                taken = measure(result)
                wanted = self.unit.get(name) if isinstance(self.unit, Mapping) else self.unit
                if wanted is not None:
                    refuse_doubtful_conversion(result, as_unit(wanted))
                outputs[name] = taken if wanted is None else _in_unit(taken, as_unit(wanted))
        return outputs

    @property
    def names(self) -> dict[Any, str]:
        """The name under which each variable was given."""
        found = ((variable_of(getattr(value, "magnitude", None)), name) for name, value in self.inputs.items())
        return {row[0]: name for row, name in found if row}


def _in_unit(result: Measure, unit: Unit) -> Measure:
    if result.unit.is_difference:
        unit = unit.difference
    elif unit.has_offset and not result.unit.has_offset and result.unit.matches(KELVIN):
        raise InputError(
            f"it comes out in {result.unit}, and that can be a temperature or a difference. "
            f"Write celsius(...) around a temperature, or ask for {result.unit}."
        )
    return Measure(result.to(unit), unit)


def _refuse_a_second_factor(equations: Equations, unit: Any) -> None:
    """The unit % multiplies a ratio by 100, and a formula from a procedure often does so too."""
    for name in equations.statements:
        wanted = unit.get(name) if isinstance(unit, Mapping) else unit
        if wanted is not None and (ratio := as_unit(wanted)).is_proportion:
            factor = scale(ONE, ratio)
            if name in equations.multiplied_by(factor):
                raise InputError(
                    f"{name} is multiplied by {factor:.0f} in the equation, and would be again by its unit, "
                    f'{ratio}. Remove the factor; or, if it is meant, write it in quotes: "{factor:.0f}".'
                )


def _on_power(values: Iterable[object], unit: object) -> tuple[Notice, ...]:
    """Python's arithmetic does not show whether 2π is in it."""
    names = {name for each in values if is_quantity(each) for name, _ in unit_of(each).powers}
    wanted = unit.values() if isinstance(unit, Mapping) else filter(None, [unit])
    if NAMES["rpm"] not in names or not any(as_unit(each).matches(read_unit("W")) for each in wanted):
        return ()
    return (Notice("turns", "A speed in rpm counts turns, not radians. Check that the power has its 2π."),)


def _on_turns(equations: Equations, inputs: Mapping[str, Any], unit: Any) -> list[Notice]:
    """A speed in rpm that meets a length or a torque usually needs 2π, which no unit can supply."""
    wanted = unit.values() if isinstance(unit, Mapping) else filter(None, [unit])
    units = [*(measure(each).unit for each in inputs.values() if is_quantity(each)), *map(as_unit, wanted)]
    if read_unit("rpm") not in units or equations.has_pi:
        return []
    if any(each.matches(read_unit("N·m")) for each in units):
        raise InputError(
            "the equation has a torque and a speed in rpm, which counts turns, and no 2π. "
            "Write 2*pi*n for the angular speed."
        )
    if any(each.matches(read_unit("m")) for each in units):
        text = Message("A speed in rpm counts turns, not radians. With a radius, the equation needs 2π.")
        return [Notice("turns", text)]
    return []


def _call(function: Callable[..., Any], inputs: Mapping[str, Any]) -> Any:
    try:
        return function(**inputs)
    except MetrocalError:
        raise
    except (TypeError, ValueError, ArithmeticError) as error:
        raise InputError(
            f"the model function failed: {' '.join(str(error).split())}. "
            "Check its units, and use arithmetic and "
            "mc.sqrt, mc.exp and the like, which work on uncertain values and on arrays of trials."
        ) from error


def read_model(model: Any, inputs: Mapping[str, Any] | None, unit: Any) -> Model:
    if inputs is not None and not isinstance(inputs, Mapping):
        raise InputError('inputs: this is not a mapping. Give {"name": value, ...}.')
    given = {
        name: value if hasattr(value, "predict") else quantity(scalar(value, f"input {quoted(name)}"))
        for name, value in (inputs or {}).items()
    }
    if isinstance(model, str) and (inputs is not None or not model.lstrip("+-− ")[:1].isdigit()):
        with located("equation"):
            equations = read_equations(model)

        _refuse_a_second_factor(equations, unit)

        def run(values: Mapping[str, Any]) -> Any:
            with located("equation"):
                return equations.run(values)

        used = set(equations.names)
        unused = ", ".join(name for name in given if name not in used)
        message = Message("The equation does not use these inputs: {names}.", names=unused)
        warnings = [Notice("unused-input", message)] if unused else []
        return Model(given, None, run, unit, (*warnings, *_on_turns(equations, given, unit)))
    if callable(model):
        try:
            inspect.signature(model).bind(**given)
        except TypeError as error:
            raise InputError(
                f"the model function does not take these inputs ({error}). Name them as its keywords."
            ) from None
        return Model(given, model, lambda values: _call(model, values), unit, _on_power(given.values(), unit))
    return Model(given, None, lambda _: model, unit, _on_power([model], unit))


@dataclass(frozen=True, repr=False, eq=False)
class Results(Reported, Mapping[str, T], Generic[T]):
    """Several results by name, as `evaluate` and `monte_carlo` give them. It is a mapping.

    Attributes:
        correlation: Their correlation matrix, in the same order.

    Examples:
        >>> x = mc.normal("1 V", u="1 mV")
        >>> results = mc.evaluate({"plus": x, "minus": -x})
        >>> round(float(results.correlation[0, 1]), 3)
        -1.0
    """

    _results: Mapping[str, T]
    correlation: Floats

    def __getitem__(self, name: str) -> T:
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def to_frame(self) -> "DataFrame":
        """The correlation matrix, with the results' names as its labels."""
        return frame_of([dict(zip(self, row, strict=True)) for row in self.correlation], list(self))

    def _matrix(self) -> Report:
        rows = [
            [name, *(f"{r + 0.0:.3f}" for r in np.round(row, 3))]
            for name, row in zip(self, self.correlation, strict=True)
        ]
        return Report(header=["Correlation", *self], rows=rows)

    def __repr__(self) -> str:
        return "\n\n".join([*map(repr, self.values()), self._matrix().text()])

    def _repr_html_(self) -> str:
        return "".join(result._repr_html_() for result in self.values()) + self._matrix().html()
