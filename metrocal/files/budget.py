"""Budget files, and the statements of uncertainty that jobs share with them."""

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from metrocal.errors import InputError, located, one_of, quoted
from metrocal.files.fields import (
    Dof,
    Keys,
    Positive,
    PositiveValue,
    Probability,
    Range,
    Size,
    Text,
    UnitName,
    Value,
)
from metrocal.files.settings import read_document, validate
from metrocal.files.sources import Sources
from metrocal.gum import distributions as shapes
from metrocal.gum.correlation import correlated
from metrocal.gum.inputs import divisor, inexact_limits, trapezoid
from metrocal.gum.observations import observed, observed_together, pooled
from metrocal.gum.specification import Specification
from metrocal.gum.variables import Input
from metrocal.messages import Message
from metrocal.storage import Json
from metrocal.units.kinds import stated_difference
from metrocal.units.measure import LARGEST, Measure, measure, series
from metrocal.units.quantity import Quantity, make_quantity
from metrocal.units.unit import Unit

Known = Mapping[str, Measure | None]
_SHAPES = {
    shape.name: shape for shape in (shapes.RECTANGULAR, shapes.TRIANGULAR, shapes.ARCSINE, shapes.STUDENT)
}


def known_from(ends: tuple[Measure, Measure] | None, resolution: Measure | None) -> dict[str, Measure | None]:
    """What "% of span", "% of full scale" and "digits" refer to."""
    if ends is None:
        return {"resolution": resolution}
    (low, unit), high = ends[0], ends[1].to(ends[0].unit)
    return {
        "resolution": resolution,
        "lowest": ends[0],
        "span": Measure(high - low, unit.difference),
        "full_scale": Measure(max(abs(low), abs(high)), unit.difference),
    }


def stated_size(size: Specification, reading: float, unit: Unit, known: Known) -> float:
    """An uncertainty or a half-width at a reading, as a difference in `unit`."""
    if not 0 <= (found := size.stated_at(reading, unit, known)) < LARGEST:
        raise InputError("it is negative, too large or not a number. Give a size of zero or more.")
    return found


class Stated(Keys):
    """An uncertainty, as a certificate or a data sheet states it."""

    distribution: Literal["normal", "t", "rectangular", "triangular", "arcsine", "trapezoidal"] | None = None
    u: Size | None = None
    """A standard uncertainty, such as "0.02 kPa" or "0.1 % of reading"."""
    U: Size | None = None
    """An expanded uncertainty; needs k or p."""
    k: Positive | None = None
    p: Probability | None = None
    half_width: Size | None = None
    """The distance from the value to either limit; needs a distribution."""
    beta: float | None = None
    """A trapezoid's top over its base."""
    inexact: Size | None = None
    """How far each limit of a rectangular distribution may be off."""
    dof: Dof | None = None

    @property
    def is_stated(self) -> bool:
        return any(size is not None for size in (self.u, self.U, self.half_width))

    @model_validator(mode="after")
    def _whole(self) -> Self:
        bounded = self.distribution not in (None, "normal", "t")
        if self.half_width is not None:
            if not bounded:
                raise InputError(
                    "a half-width needs its distribution. "
                    'Add distribution = "rectangular", or the one that applies.'
                )
            if any(given is not None for given in (self.u, self.U, self.k, self.p)):
                raise InputError("half_width states the uncertainty, and so does u or U. Give only one.")
        elif self.is_stated:
            divisor(self.u, self.U, self.k, self.p, self.dof)
        elif given := sorted(self.model_fields_set & {"distribution", "k", "p", "dof"}):
            raise InputError(f"{given[0]} is given with no uncertainty. Add u, U or half_width.")
        if (self.beta is None) == (self.distribution == "trapezoidal"):
            raise InputError('beta and distribution = "trapezoidal" go together. Give both or neither.')
        if self.inexact is not None and (self.distribution != "rectangular" or self.half_width is None):
            raise InputError("inexact is for the half-width of a rectangular distribution. Remove it.")
        if self.distribution == "t" and self.dof is None:
            raise InputError("a t distribution needs its degrees of freedom. Add dof.")
        return self

    @property
    def size(self) -> Specification | None:
        return next((size for size in (self.u, self.U, self.half_width) if size is not None), None)

    def spread(self, size_of: Callable[[Specification], float]) -> tuple[float, shapes.Shape]:
        """The standard uncertainty and its distribution. `size_of` turns a size into a number."""
        if self.size is None:
            return 0.0, shapes.CONSTANT
        sizes = {"half_width": self.half_width, "U": self.U}
        with located(next((key for key, size in sizes.items() if size), "u")):
            size = size_of(self.size)
        shape = _SHAPES.get(self.distribution or "", shapes.NORMAL)
        if self.beta is not None:
            shape = trapezoid(self.beta)
        if self.inexact is not None:
            shape = inexact_limits(size, size_of(self.inexact))
        if self.half_width is not None:
            return size * shape.u, shape
        return size / divisor(self.u, self.U, self.k, self.p, self.dof), shape

    def variable(self, value: float, unit: Unit, label: str | None, known: Known) -> Input:
        u, shape = self.spread(lambda size: stated_size(size, value, unit, known))
        return Input(value, u, unit, label=label, shape=shape, dof=self.dof or math.inf)


class InputEntry(Stated):
    """One input of an equation: a value with its uncertainty, or readings."""

    value: Value | None = None
    readings: list[Value] | None = None
    """Repeated readings, each with its unit or all in `unit`."""
    unit: UnitName | None = None
    pooled_sd: PositiveValue | None = None
    """The standard deviation of one reading, known from earlier work."""
    pooled_dof: Dof | None = None
    range: Range | None = None
    resolution: PositiveValue | None = None
    """The step of the display. Its rounding is added, and it is what "digits" means."""
    standard: Text | None = None
    """In a job: the name of the standard that gave this reading, whose correction and uncertainty then
    apply.
    """
    label: Text | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.readings is not None and (self.value is not None or self.is_stated):
            raise InputError(
                "readings give the value and its uncertainty. "
                "Remove value, u, U and half_width, or make them another input."
            )
        if self.pooled_dof is not None and self.pooled_sd is None:
            raise InputError("pooled_dof is given with no pooled_sd. Add it.")
        return self

    @property
    def is_hard_to_correlate(self) -> bool:
        """Whether its own uncertainty is one of two, or is yet to come from a standard."""
        has_own = self.is_stated or self.readings is not None
        return (self.resolution is not None and has_own) or (self.standard is not None and not has_own)

    def with_unit(self, given: Measure) -> Measure:
        if self.unit is None:
            return given
        return Measure(given.to(self.unit) if given.unit else given.magnitude, self.unit)

    def rounded(self, quantity: Quantity, name: str | None = None) -> Quantity:
        """With the rounding of the display, as a row of its own."""
        if self.resolution is None:
            return quantity
        magnitude, unit = measure(quantity)
        label = self.label or name
        label = Message("Resolution of {standard}", standard=label) if label else Message("Resolution")
        rounding = Input(0.0, self._rounding(unit), unit.difference, label=label, shape=shapes.RECTANGULAR)
        return make_quantity(magnitude + rounding, unit)

    def _rounding(self, unit: Unit) -> float:
        if self.resolution is None:
            return 0.0
        with located("resolution"):
            return stated_difference(self.resolution, unit) / 2 * shapes.RECTANGULAR.u

    def _refuse_a_share_of_zero(self) -> None:
        if self.size is not None and self.size.follows_the_reading:
            raise InputError(
                f"{quoted(self.size.text)} is a share of this input's own value, which is zero. State it on "
                'the input that holds the reading; or write x*(1 + e), with e = 0 and its size in "% absolute".'
            )

    def build(self, found: Measure | None = None, name: str | None = None) -> Quantity:
        """`found` is the value, or the readings, that a table gives for one point."""
        given = found or (series(self.readings, "readings") if self.readings is not None else self.value)
        if given is None and self.resolution is None:
            raise InputError("it has no value. Give value or readings.")
        has_more_rows = self.resolution or self.standard
        label = self.label or (name if has_more_rows else None)
        given = self.with_unit(given or Measure(0.0, (self.resolution or Measure(0, Unit())).unit.difference))
        if np.ndim(given.magnitude) or self.pooled_sd is not None:
            if self.is_stated:
                raise InputError(
                    "readings give its uncertainty, and it is stated too. Make the stated one another input."
                )
            sd = pooled(sd=self.pooled_sd, dof=self.pooled_dof) if self.pooled_sd else None
            return self.rounded(
                observed(Measure(np.atleast_1d(given.magnitude), given.unit), pooled=sd, label=label), name
            )
        if self.resolution is not None and not self.is_stated:
            u = self._rounding(given.unit)
            return make_quantity(
                Input(given.magnitude, u, given.unit, label=self.label, shape=shapes.RECTANGULAR), given.unit
            )
        if found is None and not given.magnitude and not given.unit.has_offset:
            self._refuse_a_share_of_zero()
        needs_range = self.size is not None and self.size.bases & {"span", "full_scale"}
        known = known_from(self.range if needs_range or self.inexact else None, self.resolution)
        stated = self.variable(given.magnitude, given.unit, label, known)
        return self.rounded(make_quantity(stated, given.unit), name)


InputOrValue = Annotated[
    InputEntry,
    BeforeValidator(
        lambda entry: entry if isinstance(entry, dict) else {"value": entry}, InputEntry | str | float
    ),
]


class Correlation(Keys):
    between: Annotated[list[str], Field(min_length=2, max_length=2)]
    r: Annotated[float, Field(ge=-1, le=1)]


def correlate(inputs: Mapping[str, Quantity], pairs: Sequence[Correlation]) -> Mapping[str, Quantity]:
    """The inputs, with these correlations between them."""
    stated = {(pair.between[0], pair.between[1]): pair.r for pair in pairs}
    names = dict.fromkeys(name for pair in stated for name in pair)
    for name in names:
        one_of("input", name, inputs)
    return {**inputs, **correlated({name: inputs[name] for name in names}, stated)} if stated else inputs


class Model(Keys):
    equation: str
    unit: UnitName | dict[str, UnitName] | None = None
    """The unit of the result, or of each."""
    p: Probability | None = None
    k: Positive | None = None
    coverage: Literal["t", "rectangular", "trapezoidal"] = "t"
    order: Literal[1, 2] = 1
    inputs: dict[str, InputOrValue] = {}
    together: list[str] = []
    """Inputs whose readings were taken at the same moments."""
    correlations: list[Correlation] = []

    def build(self, found: Mapping[str, Measure] | None = None) -> dict[str, Quantity]:
        """The inputs, with their correlations. `found` has those that a table gives."""
        found, inputs = found or {}, {}
        for name, entry in (dict.fromkeys(found, InputEntry()) | self.inputs).items():
            with located(f"inputs.{name}"):
                inputs[name] = entry.build(found.get(name), name)
        pairs = {(pair.between[0], pair.between[1]): pair.r for pair in self.correlations}
        if len(pairs) < len(self.correlations):
            raise InputError("correlations: a pair is stated twice. State each once.")
        for name in (*self.together, *(name for pair in pairs for name in pair)):
            one_of("input", name, inputs)
        with located("together"):
            entries = {name: self.inputs.get(name, InputEntry()) for name in self.together}
            given = {
                name: found.get(name) or (e.readings and series(e.readings, name))
                for name, e in entries.items()
            }
            read = {name: entries[name].with_unit(g) for name, g in given.items() if g and np.ndim(g.magnitude)}
            if read and (len(read) < len(entries) or any(entry.pooled_sd for entry in entries.values())):
                raise InputError(
                    "some of these inputs have readings of their own and some do not. "
                    "Give readings for all, with no pooled_sd."
                )
            if read:
                inputs |= {
                    name: entries[name].rounded(mean, name) for name, mean in observed_together(read).items()
                }
            elif entries:
                own = {pair: pairs.pop(pair) for pair in list(pairs) if set(pair) <= set(entries)}
                inputs |= correlated({name: inputs[name] for name in entries}, own, together=True)
        if pairs:
            with located("correlations"):
                named = {name: self.inputs.get(name, InputEntry()) for pair in pairs for name in pair}
                if apart := [name for name, entry in named.items() if entry.is_hard_to_correlate]:
                    raise InputError(
                        f"{apart[0]} has a standard or a resolution, so it is not clear which of its errors is "
                        "correlated. Make that error an input of its own."
                    )
                inputs |= correlated({name: inputs[name] for name in named}, pairs)
        return inputs

    @property
    def options(self) -> dict[str, Json]:
        """As `evaluate` takes them."""
        return {"p": self.p, "k": self.k, "coverage": self.coverage, "order": self.order, "unit": self.unit}


class BudgetFile(Model):
    format: Literal[1]


def read_budget(path: Path) -> BudgetFile:
    document = read_document(Sources.on_disk(path), path.name)
    budget = validate(BudgetFile, document)
    for name, entry in budget.inputs.items():
        if entry.standard:
            raise InputError(
                document.fault(
                    ("inputs", name, "standard"), "only a job has standards. State the uncertainty here."
                )
            )
    return budget
