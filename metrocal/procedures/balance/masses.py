"""The reference mass of a load (EURAMET cg-18, 7.1.2)."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from metrocal.bench.air import InAir, air_fact, air_of
from metrocal.bench.measures import Load, Piece, nominal_of
from metrocal.bench.section import Section
from metrocal.errors import InputError
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.shared import Shared
from metrocal.gum.uncertain import Number
from metrocal.messages import Message
from metrocal.physics.fluids import CONVENTIONAL_AIR, CONVENTIONAL_WEIGHT
from metrocal.procedures.balance.settings import Balance
from metrocal.record import Stage
from metrocal.units.kinds import stated_difference, stated_value
from metrocal.units.measure import Measure
from metrocal.units.printing import show
from metrocal.units.unit import KELVIN, Unit

_AIR_OVER_STEEL = CONVENTIONAL_AIR / CONVENTIONAL_WEIGHT


def changing_air(span: Measure | None) -> float:
    """The relative standard uncertainty from the change in the air since an adjustment (7.1.2-5d and 5e)."""
    if span is None:
        return 0.1 * _AIR_OVER_STEEL * RECTANGULAR.u
    return _AIR_OVER_STEEL * math.sqrt(1.07e-4 + 1.33e-6 * stated_difference(span, KELVIN) ** 2)


def _is_corrected(settings: Balance, section: Section) -> bool:
    """It is where the job asks for that, or gives what it takes and not what a bound would."""
    if settings.buoyancy is not None:
        return settings.buoyancy == "corrected"
    if settings.air_density is not None:
        return True
    if section.conditions.pressure is None:
        return False
    pieces = section.measures.pieces
    if any(piece.detail.grade is None for piece in pieces):
        return all(piece.density for piece in pieces)
    is_stated = all("density" in piece.standard.given.model_fields_set for piece in pieces)
    return is_stated and "temperature_span" not in settings.model_fields_set


@dataclass(frozen=True)
class Masses:
    """With `in_air`, the buoyancy is corrected. Otherwise it is bounded by the class of the weights."""

    section: Section
    settings: Balance
    in_air: InAir | None
    _buoyancy: Shared = field(default_factory=Shared)
    _convection: Shared = field(default_factory=Shared)

    @classmethod
    def of(cls, section: Section, settings: Balance) -> "Masses":
        if not _is_corrected(settings, section):
            return cls(section, settings, None)
        return cls(
            section, settings, InAir(section, air_of(section, settings.air_density, "balance", "air_density"))
        )

    @property
    def unit(self) -> Unit:
        return self.section.comparison.unit

    def _is_just_adjusted(self, stage: Stage | None) -> bool:
        return self.settings.adjusted if stage is None else stage == "after"

    def _mpe(self, piece: Piece) -> float:
        if (mpe := piece.mpe(self.unit)) is None:
            raise piece.standard.site.error(
                'the buoyancy of its weights is bounded by their class. Add it, as in class = "F1"; or give '
                "their density, and the air's pressure under [conditions]."
            )
        return mpe

    def _bounded_buoyancy(self, load: Load, stage: Stage | None) -> Number:
        u = math.fsum(count * self._mpe(piece) for piece, count in load.items()) / 4 * RECTANGULAR.u
        if not self._is_just_adjusted(stage):
            with self.section.at("balance", "temperature_span"):
                u += nominal_of(load, self.unit) * changing_air(self.settings.temperature_span)
        return self._buoyancy.use(0.0, u, self.unit, Message("Buoyancy"), RECTANGULAR)

    def _convection_of(self, piece: Piece) -> float:
        """A piece takes the figure of the next nominal value that has one."""
        unit, nominal = self.unit, piece.nominal(self.unit)
        with self.section.at("balance", "convection"):
            listed = sorted(
                (stated_value(c.nominal, unit), stated_value(c.change, unit)) for c in self.settings.convection
            )
            for up_to, change in listed:
                if nominal <= up_to * (1 + 1e-12):
                    return change
            raise InputError(f"it has no figure for a piece of {show(nominal, unit)}. Add one.")

    def correction(self, load: Load, stage: Stage | None) -> Number:
        """The reference mass less the nominal one."""
        if not load:
            return 0.0
        if self.in_air:
            total = self.in_air.correction(load, self.unit)
        else:
            total = self.section.measures.correction(load, self.unit) + self._bounded_buoyancy(load, stage)
        if self.settings.convection:
            change = math.fsum(count * self._convection_of(piece) for piece, count in load.items())
            total += self._convection.use(
                0.0, change * RECTANGULAR.u, self.unit, Message("Convection"), RECTANGULAR
            )
        return total

    def facts(self, stages: Collection[Stage | None]) -> Iterator[Message]:
        if self.in_air:
            yield Message("The reference masses are corrected for the buoyancy of the air.")
            yield air_fact(self.in_air.air)
        elif "after" in stages:
            yield Message(
                "Buoyancy is not corrected. After the adjustment, U takes the air as unchanged since."
            )
        elif all(map(self._is_just_adjusted, stages)):
            yield Message(
                "Buoyancy is not corrected. U is that of a balance adjusted just before its calibration."
            )
        else:
            yield Message(
                "Buoyancy is not corrected. U allows for a change in the air since the last adjustment."
            )
