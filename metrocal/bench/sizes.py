"""Sizes such as "0.1 % of full scale + 2 digits", each bound to the instrument whose scale it speaks of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from metrocal.bench.ledger import Ledger
from metrocal.bench.site import Site
from metrocal.errors import InputError, quoted
from metrocal.files.budget import Known, Stated, known_from, stated_size
from metrocal.gum.shared import Shared
from metrocal.gum.specification import Specification
from metrocal.gum.uncertain import Uncertain
from metrocal.units.kinds import stated_difference, stated_value
from metrocal.units.measure import Measure
from metrocal.units.unit import Unit


@dataclass(frozen=True)
class Scale:
    """An instrument's range and resolution, which give "span", "full scale" and "digits" their meaning.

    `doubt` says why the range may not be that of every reading.
    """

    range: tuple[Measure, Measure] | None = None
    resolution: Measure | None = None
    doubt: str | None = None
    more: Mapping[str, Measure] = field(default_factory=dict)  # other names that a size may use

    def refuse_in_doubt(self, size: Specification) -> None:
        if self.doubt and size.bases & {"span", "full_scale"}:
            raise InputError(
                f"{quoted(size.text)} is a share of the item's range, and {self.doubt}. Give each range a "
                "section, and state its range there."
            )

    @cached_property
    def known(self) -> Known:
        return {**known_from(self.range, self.resolution), **self.more}

    def ends(self, unit: Unit) -> tuple[float, float] | None:
        """The range in `unit`; None where there is none of that dimension."""
        if self.range is None or not self.range[0].unit.matches(unit):
            return None
        return stated_value(self.range[0], unit), stated_value(self.range[1], unit)

    def span(self, unit: Unit) -> float | None:
        ends = self.ends(unit)
        return None if ends is None else ends[1] - ends[0]

    def step(self, unit: Unit) -> float | None:
        """The resolution in `unit`; None where there is none of that dimension."""
        if self.resolution is None or not self.resolution.unit.matches(unit):
            return None
        return stated_difference(self.resolution, unit)

    def has(self, specification: Specification) -> bool:
        """Whether all that the size refers to is known of this instrument."""
        needed = specification.bases & {"span", "full_scale", "resolution"}
        return all(self.known.get(str(basis)) is not None for basis in needed)

    def suits(self, specification: Specification, unit: Unit) -> bool:
        """Whether, on this instrument, the size has the dimension of `unit`."""
        for term in (term for terms in specification.sums for term in terms):
            basis = term if term.basis is None else self.known.get(term.basis)
            if basis is not None and not basis.unit.matches(unit):
                return False
        return True


@dataclass(frozen=True)
class Sizes:
    """Turns the sizes that are written at one place of a job into numbers."""

    scale: Scale
    site: Site
    ledger: Ledger

    def at(self, size: Specification, reading: float, unit: Unit) -> float:
        self.scale.refuse_in_doubt(size)
        found = stated_size(size, reading, unit, self.scale.known)
        self.ledger.size(self.site, size.text, reading, found, unit)
        return found


def sign_at(size: Specification | None, reading: float) -> float:
    """An error of gain changes its sign with the reading, and an offset does not."""
    return -1.0 if size is not None and size.follows_the_reading and reading < 0 else 1.0


class StatedError:
    """An uncertainty as a job states it: one error, which all its uses share."""

    def __init__(self, stated: Stated, label: str, dof: float) -> None:
        self.stated, self._label, self._dof = stated, label, dof
        self._shared = Shared(dof)

    def use(self, value: float, reading: float, unit: Unit, sizes: Sizes) -> Uncertain:
        """`value`, with the uncertainty that is stated for this reading."""
        u, shape = self.stated.spread(lambda size: sizes.at(size, reading, unit))
        sign = sign_at(self.stated.size, reading)
        return self._shared.use(value, sign * u, unit.difference, self._label, shape, self._dof)
