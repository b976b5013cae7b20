"""The errors of indication, with substitution loads where the weights are too few (EURAMET cg-18, 7.1)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from metrocal.bench.loads import BALLAST
from metrocal.bench.measures import Piece, load_of, nominal_of
from metrocal.bench.readings import Point, Reading, grouped, mean_of
from metrocal.bench.results import PointResult, Single
from metrocal.errors import InputError
from metrocal.gum.uncertain import Number, deviation_of, u_of, value_of
from metrocal.gum.variables import Input
from metrocal.messages import Message
from metrocal.procedures.balance.indications import Instrument, rectangular_zero
from metrocal.procedures.balance.load_tests import repeats_in
from metrocal.procedures.balance.masses import Masses
from metrocal.units.measure import Measure
from metrocal.units.printing import show
from metrocal.units.rounding import subtract

_ONE_BALLAST = 0.005  # series that find it alike within this share had the same one
_LIKE_THE_WEIGHTS = 0.2  # a ballast is made to give nearly the indication that they gave


@dataclass(frozen=True)
class _Ballast:
    """It stands for `pieces`, each as often as it was replaced, and weighs `excess` more than they do."""

    pieces: tuple[Piece, ...] = ()
    excess: float = 0.0
    variance: float = 0.0


def _is_ballast(point: Point) -> bool:
    return point.readings[0].pieces == (BALLAST,)


def _row(reading: Reading) -> str:
    return f"row {reading.row} of the readings"


@dataclass(frozen=True)
class Errors:
    instrument: Instrument
    masses: Masses

    def _pieces(self, reading: Reading) -> list[Piece]:
        section = self.instrument.section
        try:
            if reading.pieces is not None:
                return section.measures.named(reading.pieces, reading.standard)
            if not reading.reference:
                return []
            return section.measures.making(
                Measure(reading.reference, section.comparison.read_unit), reading.standard
            )
        except InputError as error:
            raise InputError(f"{_row(reading)}: {error}") from None

    def _substituted(self, ballast: _Ballast, with_weights: Reading, with_ballast: Reading) -> _Ballast:
        """7.1.2-15b: each substitution rests on two indications."""
        unit, replaced = self.instrument.unit, self._pieces(with_weights)
        excess = subtract(with_ballast.indication, with_weights.indication)
        if abs(excess) > _LIKE_THE_WEIGHTS * nominal_of(load_of(replaced), unit):
            raise InputError(
                f"{_row(with_ballast)}: the ballast differs by {show(excess, unit)} from the weights that it "
                "replaces, which is more than a fifth of them. Put its row right below theirs, with what the "
                "balance showed when they were off."
            )
        pieces = (*ballast.pieces, *replaced)
        error = self.instrument.error(
            nominal_of(load_of(pieces), unit), with_weights.indication, with_weights.stage
        )
        return _Ballast(pieces, ballast.excess + excess, ballast.variance + 2 * u_of(error) ** 2)

    def _ballasts(self, points: Sequence[Point]) -> dict[Reading, _Ballast]:
        """What lay on the platform beside the weights, at each reading."""
        readings = [reading for point in points for reading in point.readings]
        found: dict[Reading, _Ballast] = {}
        changes = [reading for reading in readings if reading.pieces == (BALLAST,)]
        first = min((reading.position for reading in changes), default=math.inf)
        changes += [reading for reading in readings if reading.pieces == () and reading.position > first]
        for series in grouped(readings, lambda reading: reading.column).values():
            ballast, ordered = _Ballast(), sorted(series, key=lambda reading: reading.position)
            read = {reading.position for reading in ordered}
            if lacking := [each for each in changes if each.position < max(read) and each.position not in read]:
                raise InputError(
                    f"{_row(lacking[0])}: a series has no reading here, so its ballast is not known. Fill it "
                    "in."
                )
            for above, reading in zip([None, *ordered], ordered, strict=False):
                if reading.pieces == ():
                    ballast = _Ballast()
                elif reading.pieces == (BALLAST,):
                    if above is None or above.position != reading.position - 1:
                        raise InputError(f"{_row(reading)}: the row above it has no reading. Fill it in.")
                    ballast = self._substituted(ballast, above, reading)
                found[reading] = ballast
        return found

    def _result(self, ballasts: Mapping[Reading, _Ballast], point: Point) -> PointResult:
        """Each series finds the ballast for itself, so each reading is held against what its own found."""
        section, unit, readings = self.instrument.section, self.instrument.unit, list(ballasts)
        sides = grouped(readings, lambda reading: reading.direction)
        excess = mean_of(mean_of(ballasts[each].excess for each in own) for own in sides.values())
        ballast = replace(ballasts[readings[0]], excess=excess)
        pieces = self._pieces(readings[0])
        load = load_of([*ballast.pieces, *pieces])
        nominal, more = nominal_of(load, unit), {each: ballasts[each].excess - excess for each in readings}
        means = {way: mean_of(each.indication - more[each] for each in own) for way, own in sides.items()}
        indication = mean_of(means.values())
        correction: Number = self.masses.correction(load, point.stage) + ballast.excess
        reference = float(f"{nominal + value_of(correction):.15g}")
        singles = tuple(
            Single(
                reference + more[r],
                r.indication,
                subtract(r.indication, reference + more[r]),
                r.row,
                r.direction,
                r.cycle,
                r.is_mean,
            )
            for r in readings
        )
        result = PointResult(
            0.0,
            unit,
            value=indication,
            reference=reference,
            error=subtract(indication, reference),
            nominal=nominal,
            load=float(f"{nominal + ballast.excess:.15g}"),
            label=" + ".join(piece.name for piece in pieces) or None,
            group=point.group,
            stage=point.stage,
            readings=singles,
        )
        averaged = len(sides) ** 2 / math.fsum(1 / len(own) for own in sides.values())
        number = self.instrument.error(nominal, indication, point.stage, averaged, repeats_in(result))
        if len(sides) == 2:
            rising, falling = (subtract(means[way], reference) for way in ("rising", "falling"))
            hysteresis = abs(subtract(falling, rising))
            result = replace(result, rising_error=rising, falling_error=falling, hysteresis=hysteresis)
            number += rectangular_zero(hysteresis / 2, unit, Message("Hysteresis"))
        if ballast.pieces:
            number -= Input(0.0, math.sqrt(ballast.variance), unit, label=Message("Substitution loads"))
        number -= deviation_of(correction) + section.effects("reference", reference, unit)
        number += section.effects("indication", indication, unit) + section.effects("result", reference, unit)
        return replace(result, number=number)

    def results(self) -> Iterator[PointResult]:
        points = self.instrument.section.comparison.points
        ballasts = self._ballasts(points)
        for point in (point for point in points if not _is_ballast(point)):
            for pieces, readings in grouped(point.readings, lambda each: ballasts[each].pieces).items():
                reach = _ONE_BALLAST * nominal_of(load_of(pieces), self.instrument.unit)
                loads: list[list[Reading]] = []
                for reading in readings:
                    excess = ballasts[reading].excess
                    if own := next((o for o in loads if abs(ballasts[o[0]].excess - excess) <= reach), None):
                        own.append(reading)
                    else:
                        loads.append([reading])
                for own in loads:
                    yield self._result({each: ballasts[each] for each in own}, point)
