"""The errors of a spirometer's strokes, by direction and flow."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from metrocal.bench.results import Characteristic, Figure, PointResult, Single
from metrocal.bench.section import Section
from metrocal.flow.spirogram import Wire
from metrocal.flow.strokes import LITRE, LITRES_A_SECOND
from metrocal.gum.observations import type_a
from metrocal.gum.uncertain import Number, deviation_of, value_of
from metrocal.gum.variables import Input, pool_of
from metrocal.messages import Message, Notice
from metrocal.record import Stage
from metrocal.units.measure import Floats, Measure
from metrocal.units.rounding import subtract
from metrocal.units.unit import ONE, PERCENT

ANOTHER_FLOW = 1.5  # the factor by which two flows must differ to count as two
_NO_MATTER = 1e-3  # of the volume


@dataclass(frozen=True)
class Measured:
    """One stroke, in litres and seconds. `samples` has a hot wire's voltages, and the time of each."""

    direction: str
    flow: float
    volume: float
    row: int | None = None
    u_zero: float = 0.0
    samples: Floats | None = None


def _bands(strokes: list[Measured]) -> list[list[Measured]]:
    """Strokes of like flow, from the slowest.

    Each band starts half as fast again as the one before, or more.
    """
    bands: list[list[Measured]] = []
    for stroke in sorted(strokes, key=lambda each: (each.flow, each.volume)):
        if not bands or stroke.flow >= ANOTHER_FLOW * bands[-1][0].flow * (1 - 1e-9):
            bands.append([])
        bands[-1].append(stroke)
    return bands


@dataclass
class SyringeTest:
    """The results so far of strokes of one syringe."""

    section: Section
    syringe: Number
    window: tuple[float, float]
    directions: Sequence[str]
    wire: Wire | None
    points: list[PointResult] = field(default_factory=list)
    characteristics: list[Characteristic] = field(default_factory=list)
    notes: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    untested: list[str] = field(default_factory=list)

    @property
    def litres(self) -> float:
        return value_of(self.syringe)

    def rounding(self) -> Number:
        """A resolution that is the signal's, and not a volume, enters no budget."""
        return 0.0 if self.section.item.step(LITRE) is None else self.section.rounding(LITRE)

    def common(self, volume: float) -> Number:
        """Zero, with the uncertainties of a volume that do not average down over the strokes."""
        section = self.section
        total = deviation_of(section.indicated(volume, LITRE)) + section.effects("indication", volume, LITRE)
        return total + section.effects("result", self.litres, LITRE)

    def _of_the_recording(self, band: Sequence[Measured]) -> Number:
        """Zero, with the uncertainties that came into these strokes' mean volume on the way from the signal."""
        total: Number = 0.0
        if self.wire:
            volts, steps = np.hstack([stroke.samples for stroke in band if stroke.samples is not None])
            total = deviation_of(self.wire.volume(volts, steps / len(band)))
        if (u := float(np.mean([stroke.u_zero for stroke in band]))) > _NO_MATTER * self.litres:
            total = total + Input(0.0, u, LITRE, label=Message("Zero of the signal"))
        return total

    def _result(self, band: Sequence[Measured], scatter: Number, stage: Stage | None) -> PointResult:
        litres, mean = self.litres, float(np.mean([stroke.volume for stroke in band]))
        return PointResult(
            mean + scatter + self.rounding() + self.common(mean) + self._of_the_recording(band) - self.syringe,
            LITRE,
            value=mean,
            reference=litres,
            error=subtract(mean, litres),
            direction=band[0].direction,
            stage=stage,
            flow=Measure(float(np.mean([stroke.flow for stroke in band])), LITRES_A_SECOND),
            readings=tuple(
                Single(litres, s.volume, subtract(s.volume, litres), s.row, s.direction) for s in band
            ),
            is_relative=True,
        )

    def _characterise(
        self, strokes: list[Measured], results: Sequence[PointResult], by_own_curve: bool
    ) -> None:
        litres, first, percent = self.litres, results[0], 100 / self.litres
        largest = []
        for band, result in zip(_bands(strokes), results, strict=True):
            volume = max(result.readings, key=lambda reading: abs(reading.error)).indication
            number = self.rounding() + self.common(volume) + self._of_the_recording(band) - self.syringe
            largest.append(Figure(abs(100 * (volume / litres - 1)), number, result, percent))
        errors = 100 * (np.array([stroke.volume for stroke in strokes]) / litres - 1)
        of_all = self.rounding() / math.sqrt(len(strokes)) + self.common(litres) - self.syringe
        of_all += self._of_the_recording(strokes)
        worst = max(largest, key=lambda figure: figure.value)
        rms = Figure(float(np.sqrt(np.mean(errors**2))), of_all, worst.point, percent)
        tried = len(_bands([stroke for stroke in strokes if self.window[0] <= stroke.flow <= self.window[1]]))
        way, stage = first.direction, first.stage
        self.characteristics += [
            Characteristic(
                "rms_error", PERCENT, rms, (), None, way, stage, share_of="reading", by_own_curve=by_own_curve
            ),
            Characteristic(
                "largest_error",
                PERCENT,
                worst,
                tuple(largest),
                None,
                way,
                stage,
                share_of="reading",
                by_own_curve=by_own_curve,
            ),
            Characteristic("flows_tried", ONE, Figure(float(tried), float(tried)), direction=way, stage=stage),
        ]

    def _direction(self, strokes: list[Measured], stage: Stage | None) -> None:
        bands = _bands(strokes)
        dof = len(strokes) - len(bands)
        squares = sum(len(band) * float(np.var([stroke.volume for stroke in band])) for band in bands)
        if not dof:
            text = Message("Where no flow was repeated, the repeatability is not in the budget.")
            self.notes.append(Notice("repeatability", text))
        results = []
        for band in bands:
            scatter: Number = 0.0
            if dof:
                u = math.sqrt(squares / dof / len(band))
                scatter = type_a(0.0, u, LITRE, Message("Repeatability"), pool_of(dof))
            results.append(self._result(band, scatter, stage))
        self.points += results
        self._characterise(strokes, results, stage == "after")

    def fewest_flows(self, stage: Stage) -> int:
        """Those of the direction that has the fewest."""
        return min(Counter(point.direction for point in self.points if point.stage == stage).values())

    def add(self, strokes: Sequence[Measured], stage: Stage | None) -> None:
        corrected = [replace(s, volume=value_of(self.section.indicated(s.volume, LITRE))) for s in strokes]
        for direction in self.directions:
            if own := [stroke for stroke in corrected if stroke.direction == direction]:
                self._direction(own, stage)
                continue
            text = Message("No stroke of {direction:t} was tested.", direction=direction)
            self.warnings.append(Notice("one-direction", text))
            if stage != "before":
                self.untested.append(f"the errors in {direction}")
