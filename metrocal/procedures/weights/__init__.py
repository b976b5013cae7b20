"""The conventional mass of weights, by comparison with others of their nominal value (OIML R
111-1, annex C).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from metrocal.bench.air import InAir, air_fact, air_of, density_unit, lift
from metrocal.bench.densities import density_of
from metrocal.bench.measures import Load, Piece, load_of
from metrocal.bench.needs import Needs
from metrocal.bench.readings import mean_of
from metrocal.bench.results import Beside, PointResult, SectionResults
from metrocal.bench.section import Section
from metrocal.bench.sizes import Sizes
from metrocal.errors import InputError, one_of, quoted
from metrocal.files.estimates import Density, Estimate
from metrocal.files.fields import Dof, Keys, PositiveValue, Size
from metrocal.files.job import BenchJob
from metrocal.gum.distributions import RECTANGULAR, TRIANGULAR
from metrocal.gum.observations import scatters_more, standard_deviation, type_a
from metrocal.gum.uncertain import Number, value_of
from metrocal.gum.variables import Input, pool_of
from metrocal.messages import Message, Notice
from metrocal.procedures.weights.cycles import FORM, ComparedPiece, compared_pieces
from metrocal.record import Heading, Layout, Remark
from metrocal.units.kinds import stated_difference
from metrocal.units.printing import show
from metrocal.units.reading import read_unit
from metrocal.units.unit import Unit, scale

_HEADINGS = {
    "label": Heading.of(Message("Mark")),
    "value": Heading.of(Message("Conventional mass")),
    "error": Heading.of(
        Message("Deviation"), Message("The deviation is the conventional mass less the nominal value.")
    ),
    "density": Heading.of(Message("Density"), Message("The densities are assumed, and were not measured.")),
}


class Comparator(Keys):
    resolution: PositiveValue
    pooled_sd: PositiveValue | None = None
    """The standard deviation of one cycle's difference, known from earlier work."""
    pooled_dof: Dof | None = None


class Weights(Keys):
    comparator: Comparator
    density: Density | None = None
    """That of the item's weights, or the name of their material."""
    densities: dict[str, Density] = {}
    """Those of the pieces that have another, by their marks."""
    air_density: Estimate | None = None
    """In place of the one that the ambient conditions give."""
    buoyancy: Size | None = None
    """The most that buoyancy may amount to, where it is not corrected."""


class Settings(Keys):
    weights: Weights


class Job(Settings, BenchJob):
    pass


def needs(settings: Settings) -> Needs:
    return Needs(listed={"readings": (FORM,)}, pieces=True)


@dataclass(frozen=True)
class _Comparisons:
    """With `in_air`, the buoyancy is corrected."""

    settings: Weights
    section: Section
    unit: Unit
    in_air: InAir | None

    def _references(self, load: Load) -> Number:
        if self.in_air:
            return self.in_air.correction(load, self.unit)
        return self.section.measures.correction(load, self.unit)

    def _scatter(self, piece: ComparedPiece, found: Sequence[float]) -> Number:
        """That of the cycles, and never that of the raw readings, which holds the comparator's drift."""
        comparator, label = self.settings.comparator, Message("Weighing process")
        name = piece.name or show(piece.nominal, self.unit, 12)
        deviation, dof = standard_deviation(np.array(found)) if found[1:] else 0.0, len(found) - 1.0
        with self.section.at("weights", "comparator"):
            step = stated_difference(comparator.resolution, self.unit)
            if comparator.pooled_sd:
                pooled, pooled_dof = (
                    stated_difference(comparator.pooled_sd, self.unit),
                    comparator.pooled_dof or math.inf,
                )
                if scatters_more(deviation, dof, math.hypot(pooled, step * TRIANGULAR.u), pooled_dof):
                    text = Message(
                        "The cycles of {piece} scatter more than the comparator's do, so U rests on them.",
                        piece=name,
                    )
                    self.section.ledger.warn(Notice("unusual-scatter", text), self.section.part)
                else:
                    deviation, dof = pooled, pooled_dof
            elif not dof:
                raise InputError(
                    f"the piece {quoted(name)} has one cycle, which shows no scatter. Add cycles, or pooled_sd."
                )
        scatter = type_a(0.0, deviation / math.sqrt(len(found)), self.unit, label, pool_of(dof))
        label = Message("Resolution of the comparator")
        return scatter + Input(0.0, step * TRIANGULAR.u, self.unit, label=label, shape=TRIANGULAR)

    def _density(self, piece: ComparedPiece) -> tuple[float, float]:
        own = self.settings.densities.get(piece.name or "")
        if (stated := own or self.settings.density) is None:
            raise self.section.site.at("weights").error(
                'the correction for buoyancy needs the density of the weights. Add it, as in density = "brass".'
            )
        with self.section.at("weights", *(("densities", piece.name or "") if own else ("density",))):
            return density_of(stated)

    def _buoyancy(self, piece: ComparedPiece) -> tuple[Number, dict[str, Beside]]:
        """That of the piece itself, and what a later user of it needs to know."""
        if self.in_air:
            value, u = self._density(piece)
            density = Input(value, u, density_unit(), label=Message("Density of the weight"))
            beside = {
                "density": Beside(value, density_unit(), U=2 * u),
                "air_density": Beside(value_of(self.in_air.air), density_unit()),
            }
            return lift(piece.nominal, self.in_air.air, density), beside
        site, bound = self.section.site.at("weights", "buoyancy"), self.settings.buoyancy
        with site.naming():
            size = (
                Sizes(self.section.item, site, self.section.ledger).at(bound, piece.nominal, self.unit)
                if bound
                else 0.0
            )
        return Input(0.0, size * RECTANGULAR.u, self.unit, label=Message("Buoyancy"), shape=RECTANGULAR), {}

    def result(self, piece: ComparedPiece) -> PointResult:
        section, unit, count = self.section, self.unit, len(piece.cycles)
        by_cycle = [
            cycle.difference + value_of(self._references(load_of(cycle.references))) for cycle in piece.cycles
        ]
        used: list[Piece] = [reference for cycle in piece.cycles for reference in cycle.references]
        difference = mean_of(cycle.difference for cycle in piece.cycles)
        number = self._scatter(piece, by_cycle) + section.indicated(difference, unit)
        number += self._references({each: times / count for each, times in load_of(used).items()})
        buoyancy, beside = self._buoyancy(piece)
        number += buoyancy + section.effects("indication", difference, unit)
        number += section.effects("reference", piece.nominal, unit) + section.effects(
            "result", piece.nominal, unit
        )
        error = value_of(number)
        return PointResult(
            number,
            unit,
            value=piece.nominal + error,
            reference=piece.nominal,
            error=error,
            nominal=piece.nominal,
            label=piece.name,
            group=piece.group,
            stage=piece.stage,
            beside=beside,
        )


def _as_left(pieces: Sequence[ComparedPiece]) -> Iterator[ComparedPiece]:
    """A piece that was not adjusted is left as it was found."""
    adjusted = {(piece.name, piece.nominal, piece.group) for piece in pieces if piece.stage == "after"}
    for piece in pieces:
        is_adjusted = (piece.name, piece.nominal, piece.group) in adjusted
        yield piece if is_adjusted else replace(piece, stage=None)


def _unit_of_deviations(read: Unit, nominal: Unit) -> Unit:
    """That of the comparator, unless it is as large as that of the nominal values."""
    return read if scale(read, nominal) < 1 else read_unit("mg")


def run(settings: Settings, section: Section) -> SectionResults:
    own, rows, in_air = settings.weights, section.tables["readings"], None
    nominal_unit = rows.quantities["nominal"].unit
    unit = _unit_of_deviations(rows.quantities["A1"].unit, nominal_unit)
    with section.at("weights", "comparator"):
        step = stated_difference(own.comparator.resolution, unit)
    pieces = list(_as_left(list(compared_pieces(rows, section.measures, unit, step))))
    with section.at("weights", "densities"):
        for name in own.densities:
            one_of("mark", name, [piece.name for piece in pieces if piece.name])
    facts = [
        Message(
            "The conventional mass is that of a weight of 8000 kg/m³ which balances it in air of 1.2 kg/m³ at "
            "20 °C."
        )
    ]
    if own.buoyancy is None:
        in_air = InAir(section, air_of(section, own.air_density, "weights", "air_density"))
        facts += [Message("The results are corrected for the buoyancy of the air."), air_fact(in_air.air)]
    else:
        facts.append(Message("Buoyancy is not corrected, and U allows for it."))
    points = sorted(
        map(_Comparisons(own, section, unit, in_air).result, pieces),
        key=lambda p: (None, "before", "after").index(p.stage),
    )
    layout = Layout(
        measures=True,
        value_unit=None if nominal_unit == unit else str(nominal_unit),
        headings=_HEADINGS,
        facts=tuple(Remark.of("fact", each) for each in facts),
    )
    return SectionResults(tuple(points), layout=layout)
