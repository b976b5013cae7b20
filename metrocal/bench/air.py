"""The air of the room, and its buoyancy on weights."""

import math
from dataclasses import dataclass, field

from metrocal.bench.densities import AIR
from metrocal.bench.measures import Load, Piece
from metrocal.bench.section import Section
from metrocal.files.budget import InputEntry
from metrocal.files.fields import Interval
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.properties import air_density, within
from metrocal.gum.uncertain import Number, deviation_of, u_of, value_of
from metrocal.gum.variables import Input
from metrocal.messages import Message, Notice
from metrocal.physics.fluids import CONVENTIONAL_AIR, CONVENTIONAL_WEIGHT
from metrocal.units.measure import Measure
from metrocal.units.printing import show
from metrocal.units.reading import read_unit
from metrocal.units.unit import PERCENT, Unit

_OF_THE_FORMULA = 22e-6  # CIPM-2007's relative standard uncertainty
_ANY_HUMIDITY = Interval(50.0, 50.0, PERCENT)


def density_unit() -> Unit:
    return read_unit("kg/m3")


def _uncertain(stated: Interval) -> Measure:
    return Measure(Input(stated.value, (stated.half_width or 0.0) * RECTANGULAR.u, stated.unit), stated.unit)


def _from_conditions(section: Section) -> Number:
    conditions = section.conditions
    if conditions.pressure is None or conditions.temperature is None:
        name, example = (
            ("pressure", "935 ± 2 hPa") if conditions.pressure is None else ("temperature", "21 ± 1 °C")
        )
        raise section.site.at("conditions").error(
            f"the air's {name} is missing, and the buoyancy of the air depends on it. Add what was read in the "
            f'room, as in {name} = "{example}".'
        )
    stated = (conditions.temperature, conditions.pressure, conditions.humidity or _ANY_HUMIDITY)
    if any(each.half_width is None for each in stated):
        text = Message(
            "An ambient condition has no ±, so the density of the air is taken as more certain than it is."
        )
        section.ledger.warn(Notice("exact-input", text), section.part)
    with section.at("conditions"):
        density: Number = air_density(*map(_uncertain, stated)).magnitude
    return density


def air_of(section: Section, stated: InputEntry | None, *place: str) -> Number:
    """Its density in kg/m³, as one row of a budget: as the job states it at `place`, or from the conditions."""
    label = Message("Density of the air")
    if stated is not None:
        with section.at(*place):
            own: Number = within(uncertain_input(section, stated, label, *place), "it", "kg/m3", *AIR)
        return own
    density = _from_conditions(section)
    u = math.hypot(u_of(density), _OF_THE_FORMULA * value_of(density))
    return Input(value_of(density), u, density_unit(), label=label)


def uncertain_input(
    section: Section, entry: InputEntry, label: Message, *place: str, found: Measure | None = None
) -> Measure:
    """An input that cannot be known exactly. The reader is told where the job takes it so."""
    built = section.input(entry, *place, label=label, found=found)
    if not u_of(built.magnitude):
        text = Message("No uncertainty is stated for this, so none is in the budgets: {what:t}.", what=label)
        section.ledger.warn(Notice("exact-input", text), section.part)
    return built


def air_fact(air: Number) -> Message:
    return Message("The density of the air was {density:n}.", density=show(value_of(air), density_unit(), 4))


def lift(mass: float, air: Number, density: Number) -> Number:
    """How much lighter a weight is in this air than its conventional mass says."""
    return mass * (air - CONVENTIONAL_AIR) * (1 / density - 1 / CONVENTIONAL_WEIGHT)


@dataclass(frozen=True)
class InAir:
    """Loads of the standards' pieces, as they weigh in air of a known density."""

    section: Section
    air: Number
    _densities: dict[object, Number] = field(default_factory=dict)

    def _density(self, piece: Piece) -> Number:
        """The pieces of a set that are of one material share its density."""
        if (stated := piece.density) is None:
            raise piece.standard.site.error(
                "the correction for buoyancy needs the density of its weights. Add it, as in "
                'density = "stainless steel" or "7950 ± 120 kg/m3".'
            )
        if (key := (piece.standard, stated)) not in self._densities:
            label = Message("Density of {standard}", standard=piece.standard.name)
            self._densities[key] = Input(*stated, density_unit(), label=label)
        return self._densities[key]

    def correction(self, load: Load, unit: Unit) -> Number:
        """What the load weighs, less its nominal value (cg-18, 7.1.2-5b; OIML R 111-1, C.6.3).

        A certificate's U holds the doubt about the density already, as it acted in the air of that day. So that
        part is taken out of it, and put with the density, where like air cancels it.
        """
        total: Number = 0.0
        counted = {}
        for piece, count in load.items():
            mass, density = piece.nominal(unit), self._density(piece)
            then = deviation_of(lift(mass, piece.air_density or CONVENTIONAL_AIR, density))
            counted[piece] = u_of(then) if u_of(then) < piece.u(unit) else 0.0
            total = total + count * (then - lift(mass, self.air, density))
        return self.section.measures.correction(load, unit, counted) + total
