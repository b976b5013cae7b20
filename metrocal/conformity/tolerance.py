"""A tolerance: its limits by zone, its limits on characteristics, and the conditions that it requires."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from metrocal.errors import InputError, located, quoted
from metrocal.gum.specification import Specification, Term, read_specification
from metrocal.units.measure import Measure, value_in
from metrocal.units.printing import show
from metrocal.units.reading import read_quantity, read_unit
from metrocal.units.unit import Unit, convert, scale

# A size, or one for each unit where a regulation rounds its limit separately in each.
Limit = str | dict[str, str]
Rewrite = Callable[[Specification], Specification]
_REACH = 0.005  # of the range over which a tolerance holds


class Limits(BaseModel):
    """± `mpe`, or a signed `lower` and `upper`, either of which may be absent."""

    model_config = ConfigDict(extra="forbid", frozen=True, populate_by_name=True, serialize_by_alias=True)

    mpe: Limit | None = None
    lower: Limit | None = None
    upper: Limit | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.mpe is not None and (self.lower is not None or self.upper is not None):
            raise InputError("mpe sets both limits, and lower or upper is given too. Give one or the other.")
        return self

    @property
    def texts(self) -> list[str]:
        given = [limit for limit in (self.mpe, self.lower, self.upper) if limit is not None]
        return [text for limit in given for text in ([limit] if isinstance(limit, str) else limit.values())]


class Zone(Limits):
    """`from` and `up_to` include their bounds; `above` and `below` do not."""

    characteristics: dict[str, Limits] = {}
    start: Annotated[str | None, Field(alias="from")] = None
    above: str | None = None
    up_to: str | None = None
    below: str | None = None


class Tolerance(Limits):
    """An entry of the catalogue. docs/reference/tolerances.md describes each key."""

    title: str = ""
    source: str = ""
    edition: str = ""
    checked: bool | None = None
    legal: bool = False
    note: str = ""
    like: str | None = None
    parameters: list[str] = []
    zones_by: Annotated[str, Field(pattern="^(value|flow|full_scale)$")] = "value"
    zones: list[Zone] = []
    by_nominal: dict[str, str] = {}
    stated_in: str | None = None
    holds: tuple[str, str] | None = None
    sensor: str | None = None
    guard_band: Annotated[float, Field(gt=0)] | None = None
    least_tur: Annotated[float, Field(gt=0)] | None = None
    characteristics: dict[str, Limits] = {}
    within_mpe: list[str] = []
    may_limit: list[str] = []
    conditions: dict[Annotated[str, Field(pattern="^(temperature|humidity|pressure)$")], tuple[str, str]] = {}
    syringe: str | None = None
    flows: tuple[str, str] | None = None

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.zones_by != "full_scale" and any(zone.characteristics for zone in self.zones):
            raise InputError('a zone has limits on characteristics. They go with zones_by = "full_scale".')
        if sum(map(bool, (self.zones, self.texts, self.by_nominal))) > 1:
            raise InputError("limits are given both for the whole range and by zone. Give one or the other.")
        parts: list[Limits] = [*self.zones, *self.characteristics.values()]
        parts += [limits for zone in self.zones for limits in zone.characteristics.values()]
        parts += [Limits(mpe=text) for text in self.by_nominal.values()]
        if not (self.texts or parts) or not all(part.texts for part in parts):
            raise InputError(
                "a limit is missing. "
                "Give mpe, lower or upper, for the whole range, for each zone or for a characteristic."
            )
        bounds = [
            text for zone in self.zones for text in (zone.start, zone.above, zone.up_to, zone.below) if text
        ]
        for text in [*self.texts, *bounds, *(text for part in parts for text in part.texts)]:
            read_specification(text, parameters=self.parameters)
        for text in [
            *(t for pair in self.conditions.values() for t in pair),
            *(self.flows or ()),
            *(self.holds or ()),
            *self.by_nominal,
            *filter(None, [self.syringe]),
        ]:
            read_quantity(text)
        read_unit(self.like or "")
        read_unit(self.stated_in or "")
        if self.within_mpe and not self.judges_errors:
            raise InputError("within_mpe needs a limit on the error. Give mpe or zones.")
        return self

    @property
    def limited(self) -> list[str]:
        """The characteristics on which it sets a requirement."""
        return list(dict.fromkeys([*self.characteristics, *self.within_mpe]))

    @property
    def judges_errors(self) -> bool:
        return bool(self.texts or self.zones or self.by_nominal)

    def limit_for(self, nominal: Measure) -> str:
        """That of a measure with this nominal value. It is never interpolated."""
        for text, limit in self.by_nominal.items():
            if math.isclose(value_in(text, nominal.unit, "nominal value"), nominal.magnitude, rel_tol=1e-9):
                return limit
        raise InputError(
            f"{quoted(self.title or 'the tolerance')} has no nominal value of {show(*nominal, 12)}, and its "
            "limits are never interpolated. Correct the nominal value or the class."
        )

    def covers(self, at: Measure) -> bool:
        """Whether its limits hold here. A point that was meant for an end may lie a little past it."""
        if self.holds is None or not read_unit(self.like or str(at.unit)).matches(at.unit):
            return True
        low, high = (value_in(end, at.unit, "holds") for end in self.holds)
        reach = _REACH * (high - low)
        return bool(low - reach <= at.magnitude <= high + reach)


@dataclass(frozen=True)
class Subrange:
    """One interval of a multi-interval instrument, with its own resolution and parameters."""

    up_to: Measure
    known: Mapping[str, Measure]


def subrange_at(subranges: Sequence[Subrange], at: Measure) -> Subrange:
    """Each includes its upper end, and the last takes whatever lies beyond."""
    holding = (each for each in subranges if at.magnitude <= each.up_to.to(at.unit) * (1 + 1e-12))
    return next(holding, subranges[-1])


@lru_cache(maxsize=256)
def _parsed(text: str, parameters: tuple[str, ...]) -> Specification:
    return read_specification(text, parameters=parameters)


@dataclass(frozen=True)
class Applied:
    """A tolerance with what it needs to know of one instrument: its parameters, span, resolution and lowest
    value.
    """

    tolerance: Tolerance
    known: Mapping[str, Measure | None]
    subranges: tuple[Subrange, ...] = ()
    per_value: tuple[Measure, Unit] | None = None  # a sensor's signal for one of the unit of its values

    def read(self, text: str) -> Specification:
        return _parsed(text, tuple(self.tolerance.parameters))

    def _of_the_value(self, size: Specification) -> Specification:
        """With its terms in the unit of a sensor's signal, or in digits of it, taken to that of the values."""
        if self.per_value is None:
            return size
        (sensitivity, signal_unit), unit = self.per_value
        step = self.known.get("resolution")

        def converted(term: Term) -> Term:
            basis = Measure(1.0, term.unit) if term.basis is None else step
            if term.basis not in (None, "resolution") or basis is None or basis.unit.matches(unit):
                return term
            if not basis.unit.matches(signal_unit):
                return term
            if term.basis is None and size.follows_the_reading:
                raise InputError(
                    f"{quoted(size.text)} has a share that can be of the value or of the signal. Give it "
                    f"wholly in {unit}, or with a share of the span."
                )
            return Term(
                term.coefficient * basis.as_difference(signal_unit) / abs(sensitivity), None, unit.difference
            )

        return Specification(size.text, tuple(tuple(map(converted, terms)) for terms in size.sums))

    @property
    def sizes(self) -> list[Specification]:
        """Every limit that it has."""
        parts = [self.tolerance, *self.tolerance.zones, *self.tolerance.characteristics.values()]
        return [self.read(text) for part in parts for text in part.texts]

    def _size(self, limit: Limit, reading: float, unit: Unit, rewrite: Rewrite | None) -> float:
        if isinstance(limit, dict):
            own = [text for symbol, text in limit.items() if read_unit(symbol).difference == unit.difference]
            if not own:
                self.read(next(iter(limit.values()))).at(
                    reading, unit, self.known
                )  # a wrong dimension is the graver fault
                raise InputError(
                    f"the limit is stated in {' and in '.join(limit)}, each rounded on its own, and is not "
                    f"converted to {unit}. "
                    "Give the readings in the instrument's unit, or state mpe."
                )
            limit = own[0]
        size = self._of_the_value(self.read(limit))
        return (rewrite(size) if rewrite else size).stated_at(reading, unit, self.known)

    def bounds(
        self, limits: Limits, reading: float, unit: Unit, rewrite: Rewrite | None = None
    ) -> tuple[float, float]:
        """`rewrite` is given each size first, where what is limited gives some terms another meaning."""
        if limits.mpe is not None:
            if (size := self._size(limits.mpe, reading, unit, rewrite)) < 0:
                raise InputError("mpe is negative. Give its size, or signed lower and upper limits.")
            return -size + 0.0, size
        low = -math.inf if limits.lower is None else self._size(limits.lower, reading, unit, rewrite)
        high = math.inf if limits.upper is None else self._size(limits.upper, reading, unit, rewrite)
        if low > high:
            raise InputError("lower is above upper. A limit below zero needs its minus sign.")
        return low, high

    def _edge(self, text: str, unit: Unit) -> float:
        specification = self.read(text)
        edge = specification.stated_at(0.0, unit, self.known)
        if "span" in specification.bases and (lowest := self.known.get("lowest")):
            return edge + lowest.to(unit)
        term = specification.sums[0][0]
        return (
            convert(term.coefficient, term.unit, unit)
            if specification.bases == {None} and len(specification.sums[0]) == 1
            else edge
        )

    def _holds(self, zone: Zone, at: Measure) -> bool:
        def past(text: str) -> float:
            edge = self._edge(text, at.unit)
            return (
                0.0 if math.isclose(at.magnitude, edge, rel_tol=1e-12, abs_tol=1e-15) else at.magnitude - edge
            )

        return not (
            (zone.start and past(zone.start) < 0)
            or (zone.above and past(zone.above) <= 0)
            or (zone.up_to and past(zone.up_to) > 0)
            or (zone.below and past(zone.below) >= 0)
        )

    def for_this_size(self) -> Tolerance:
        """Where the zones go by the size of the instrument, the tolerance with the limits of its own zone."""
        tolerance = self.tolerance
        if tolerance.zones_by != "full_scale":
            return tolerance
        if (size := self.known.get("full_scale")) is None:
            raise InputError("its limits go by the top of the item's range. State the range.")
        zone = next((zone for zone in tolerance.zones if self._holds(zone, size)), None)
        if zone is None:
            raise InputError(
                f"it has no limits for a range up to {show(*size)}. Check the range, or state mpe."
            )
        own: dict[str, object] = {
            "mpe": zone.mpe,
            "lower": zone.lower,
            "upper": zone.upper,
            "zones": [],
            "zones_by": "value",
        }
        return tolerance.model_copy(
            update=own | {"characteristics": tolerance.characteristics | zone.characteristics}
        )

    def error_limits(
        self, reading: float, unit: Unit, *, nominal: float | None = None, flow: Measure | None = None
    ) -> tuple[float, float]:
        """The limits on the error at a reference value.

        The zone is that of the `nominal` value, or of the `flow`.
        """
        tolerance = self.tolerance
        if tolerance.like and not read_unit(tolerance.like).matches(unit):
            raise InputError(
                f"it is for values like {tolerance.like}, and these have another dimension ({unit}). "
                "Choose one for this instrument."
            )
        place = Measure(reading if nominal is None else nominal, unit)
        if self.subranges:
            own = replace(self, known={**self.known, **subrange_at(self.subranges, place).known}, subranges=())
            return own.error_limits(reading, unit, nominal=nominal, flow=flow)
        if tolerance.stated_in and (stated := read_unit(tolerance.stated_in)) != unit:
            value, factor = convert(reading, unit, stated), scale(stated, unit)
            low, high = self.error_limits(value, stated, nominal=place.to(stated), flow=flow)
            return low * factor, high * factor
        if tolerance.by_nominal:
            return self.bounds(Limits(mpe=tolerance.limit_for(place)), reading, unit)
        if not tolerance.zones:
            return self.bounds(tolerance, reading, unit)
        at = flow if tolerance.zones_by == "flow" else place
        if at is None:
            raise InputError('its zones go by the flow. Add a "flow" column to the readings.')
        with located("zones"):
            found = [self.bounds(zone, reading, unit) for zone in tolerance.zones if self._holds(zone, at)]
        if len(set(found)) != 1:
            cause = "in two zones with different limits" if found else "outside every zone"
            raise InputError(
                f"the point at {show(*at)} is {cause}. "
                "Check the range, the parameters and the zones, or leave the point out."
            )
        return found[0]
