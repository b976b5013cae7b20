"""The pieces of all a section's sets, of which loads are made.

They were calibrated alike, so their errors are taken as fully correlated, and add linearly across the sets too
(EURAMET cg-18, 7.1.2; OIML R 111-1, C.6.2).
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from metrocal.bench.corrections import Summed
from metrocal.bench.densities import AIR, density_of
from metrocal.bench.readings import grouped
from metrocal.bench.site import Site
from metrocal.bench.standards import Standard
from metrocal.conformity.weight_classes import class_limit
from metrocal.errors import InputError, quoted
from metrocal.files.calibration import Calibration, Detail
from metrocal.gum.distributions import NORMAL, RECTANGULAR
from metrocal.gum.properties import within
from metrocal.gum.shared import Shared
from metrocal.gum.uncertain import Number
from metrocal.messages import Message, Notice
from metrocal.units.measure import Measure
from metrocal.units.unit import Unit, scale


@dataclass(frozen=True, eq=False)
class Piece:
    standard: Standard
    of_set: Summed
    row: int

    @property
    def name(self) -> str:
        return self.of_set.names[self.row]

    @property
    def detail(self) -> Detail:
        return self.of_set.table.detail(self.row)

    @property
    def dof(self) -> float:
        return float(self.of_set.table.dof[self.row])

    def _in(self, column: np.ndarray, unit: Unit) -> float:
        return float(column[self.row]) * scale(self.of_set.table.unit, unit)

    def nominal(self, unit: Unit) -> float:
        return self._in(self.of_set.table.readings, unit)

    def correction(self, unit: Unit) -> float:
        return self._in(self.of_set.table.corrections, unit)

    def u(self, unit: Unit) -> float:
        return self._in(self.of_set.table.u, unit)

    @property
    def density(self) -> tuple[float, float] | None:
        """In kg/m³, with its standard uncertainty: its own, or else its set's."""
        if self.detail.density or (stated := self.standard.given.density) is None:
            return self.detail.density
        with self.standard.site.at("density").naming():
            return density_of(stated)

    @property
    def air_density(self) -> float | None:
        """In kg/m³, when it was calibrated."""
        if (stated := self.standard.given.air_density) is None:
            return self.detail.air_density
        with self.standard.site.at("air_density").naming():
            return float(within(stated, "it", "kg/m3", *AIR))

    def mpe(self, unit: Unit) -> float | None:
        """That of its class; None where it has no class."""
        if self.detail.grade is None:
            return None
        with self.standard.site.naming():
            return class_limit(self.detail.grade, Measure(self.nominal(unit), unit))

    def drift(self, unit: Unit) -> float | None:
        """The half-width that the job states, or else the limit of its class (cg-18, 7.1.2-11)."""
        if self.standard.drift is None:
            return self.mpe(unit)
        with self.standard.site.naming():
            return self.standard.drift_at(self.nominal(unit), unit, self.row)


Load = Mapping[Piece, float]  # how often each piece counts


def load_of(pieces: Sequence[Piece]) -> Load:
    return dict(Counter(pieces))


def nominal_of(load: Load, unit: Unit) -> float:
    return float(f"{math.fsum(count * piece.nominal(unit) for piece, count in load.items()):.14g}")


class Measures:
    def __init__(self, standards: Sequence[Standard], site: Site) -> None:
        sets = [(each, own) for each in standards if isinstance(own := each.series.get(None), Summed)]
        if unusable := next((each for each in standards if each.unusable and each.given.source), None):
            raise unusable.site.error(str(unusable.unusable))
        if not sets:
            raise site.at("standards").error(
                "this procedure needs weights. Give a standard its pieces, or the certificate of the set as "
                "its source."
            )
        self.unit = sets[0][1].table.unit
        self.pieces = [Piece(each, own, row) for each, own in sets for row in range(len(own.names))]
        self._error = Shared(min(piece.dof for piece in self.pieces))
        self._drift = Shared()

    def _among(self, standard: str | None) -> tuple[list[Piece], Summed]:
        """The pieces as one set. Where two sets have one name, it goes by "Set: name"."""
        pieces = [piece for piece in self.pieces if standard in (None, piece.standard.name)]
        if not pieces:
            raise InputError(f"{quoted(standard)} is not a set of pieces. Name one that is.")
        owners = grouped(pieces, lambda piece: piece.name)
        names = tuple(
            f"{piece.standard.name}: {piece.name}"
            if any(other.standard is not piece.standard for other in owners[piece.name])
            else piece.name
            for piece in pieces
        )
        rows = [(p.nominal(self.unit), p.correction(self.unit), p.u(self.unit), 0.0, p.dof) for p in pieces]
        nominals, corrections, u, own, dof = np.array(rows).T
        table = Calibration(self.unit, nominals, corrections, u, own, dof, True, names)
        return pieces, Summed(table, self._error, "", "or name its pieces")

    def named(self, names: Sequence[str], standard: str | None = None) -> list[Piece]:
        pieces, together = self._among(standard)
        return [pieces[row] for row in together.rows_named(names)]

    def making(self, load: Measure, standard: str | None = None) -> list[Piece]:
        """The only pieces that add up to this nominal value."""
        pieces, together = self._among(standard)
        return [pieces[row] for row in together.chosen(load.magnitude, load.unit, None)]

    def correction(self, load: Load, unit: Unit, without: Mapping[Piece, float] | None = None) -> Number:
        """The conventional mass less the nominal one, uncertain by the certificates and the drift.

        `without` has a part of each piece's standard uncertainty that the caller accounts for.
        """
        total: Number = 0.0
        for (standard, by_class), pieces in grouped(load, lambda p: (p.standard, p.detail.is_by_class)).items():
            own = [math.sqrt(p.u(unit) ** 2 - (without or {}).get(p, 0.0) ** 2) * load[p] for p in pieces]
            value = math.fsum(load[piece] * piece.correction(unit) for piece in pieces)
            label = (
                Message("{standard}, at nominal values", standard=standard.name) if by_class else standard.name
            )
            shape, dof = RECTANGULAR if by_class else NORMAL, min(piece.dof for piece in pieces)
            row = self._error.use(
                value, math.fsum(own), unit, label, shape, dof, drawn_as=NORMAL if self._is_mixed else None
            )
            total = total + standard.ledger.trace(row, *standard.accounts)
        for standard, pieces in grouped(load, lambda piece: piece.standard).items():
            if any(piece.drift(unit) is None for piece in pieces):
                text = Message(
                    "Pieces of {standard} have no stated drift, so none is in the budgets for them.",
                    standard=standard.name,
                )
                standard.ledger.warn(Notice("no-drift", text))
            half_width = math.fsum(load[piece] * (piece.drift(unit) or 0.0) for piece in pieces)
            if half_width:
                label = Message("Drift of {standard}", standard=standard.name)
                total = total + self._drift.use(0.0, half_width * RECTANGULAR.u, unit, label, RECTANGULAR)
        return total

    @property
    def _is_mixed(self) -> bool:
        return len({piece.detail.is_by_class for piece in self.pieces}) > 1
