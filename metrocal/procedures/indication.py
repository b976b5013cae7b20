"""An instrument that reads in the unit of its standard: errors, and the characteristics of DKD-R 6-1."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any, Literal

import numpy as np
from pydantic import Field

from metrocal import record
from metrocal.errors import InputError
from metrocal.files.fields import PositiveValue, Section, Value
from metrocal.files.job import BenchJob
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.observations import mean_and_deviations, standard_deviation, type_a
from metrocal.gum.propagation import propagate
from metrocal.gum.variables import Input, pool_of
from metrocal.messages import Message, Notice
from metrocal.procedures.bench import Bench, Outcome
from metrocal.procedures.indication_layout import read_layout
from metrocal.procedures.results import amount, characteristic, point_of
from metrocal.procedures.series import (
    Observation,
    grouped,
)
from metrocal.procedures.standards import Standards
from metrocal.units.measure import LARGEST, nominal
from metrocal.units.reading import read_unit
from metrocal.units.rounding import subtract
from metrocal.units.unit import Unit, convert, scale


class Settings(Section):
    set: Literal["reference", "indication"] | None = None
    """Which of the two was brought to each point's value."""
    relative: bool = False
    """State the errors in per cent of the reference, as for meters."""
    repeatability: Literal["range", "deviation"] | None = None
    """The range of the readings (the default with up and down series), or the standard deviation of their
    mean.
    """


class Leakage(Section):
    start: Value
    end: Value
    duration: PositiveValue


class Job(BenchJob):
    indication: Settings = Field(default_factory=Settings)
    leakage: Leakage | None = None


def _mean(values: Sequence[float]) -> float:
    return mean_and_deviations(np.array(values))[0]


def _by_direction(
    readings: Sequence[record.Reading], scaled: Callable[[record.Reading], float]
) -> dict[str | None, list[float]]:
    found: dict[str | None, list[float]] = {}
    for reading in readings:
        found.setdefault(reading.direction, []).append(scaled(reading))
    return found


def _gaps(readings: Sequence[record.Reading]) -> list[float]:
    """|down − up| in each cycle: by the cycles' numbers where they pair up, or else in the order of the
    readings.
    """
    sides = [[r for r in readings if r.direction == direction] for direction in ("rising", "falling")]
    cycles = [{r.cycle: r for r in side} for side in sides]
    numbered = all(None not in by and len(by) == len(side) for by, side in zip(cycles, sides, strict=True))
    pairs = [(up, cycles[1][n]) for n, up in cycles[0].items() if n in cycles[1]] if numbered else []
    return [abs(subtract(down.error, up.error)) for up, down in pairs or zip(*sides, strict=False)]


class _Calibration:
    def __init__(self, job: Job, bench: Bench, standards: Standards) -> None:
        self.settings, self.bench, self.standards = job.indication, bench, standards
        self.layout = read_layout(job, job.indication.set, bench, standards)
        self.unit = self.layout.unit

    def reference(self, reading: float, o: Observation) -> Any:
        read = self.layout.read_unit
        return convert(
            self.standards.reference(reading, read, o.direction, o.standard),
            self.standards.unit(read),
            self.unit,
        )

    def readings(self, group: list[Observation]) -> list[record.Reading]:
        true = {
            key: float(nominal(self.reference(o.reference, o)))
            for key, o in {(o.reference, o.direction): o for o in group}.items()
        }
        return [
            record.Reading(
                row=o.row,
                direction=o.direction,
                cycle=o.cycle,
                reference=(r := true[o.reference, o.direction]),
                indication=o.indication,
                error=subtract(o.indication, r),
            )
            for o in group
        ]

    def width(self, label: str, size: float | None) -> Input | float:
        """A characteristic is the full width of a rectangular distribution."""
        return (
            0.0
            if size is None
            else Input(0.0, size / 2 * RECTANGULAR.u, self.unit.difference, label=label, shape=RECTANGULAR)
        )

    def scatter(
        self, group: list[Observation], errors: dict[str | None, list[float]], spread: float | None
    ) -> Input | float:
        """Rows that are themselves means scatter at least as their own uncertainties say."""
        between = self.scatter_of_rows(errors, spread)
        if any(o.u is None for o in group):
            return between
        parts = [(o.u or 0.0) / len(errors[o.direction]) / len(errors) for o in group]
        dof = min(sum(o.dof for o in group if o.direction == side) for side in errors)
        within = type_a(0.0, math.hypot(*parts), self.unit.difference, Message("Repeatability"), pool_of(dof))
        return between if isinstance(between, Input) and between.u > within.u else within

    def scatter_of_rows(self, errors: dict[str | None, list[float]], spread: float | None) -> Input | float:
        label, unit = Message("Repeatability"), self.unit.difference
        if (
            spread is None
            or (self.settings.repeatability or ("deviation" if None in errors else "range")) == "range"
        ):
            return self.width(label, spread)
        dof = sum(len(side) - 1 for side in errors.values())
        variance = (
            sum(
                standard_deviation(np.array(side)) ** 2 * (len(side) - 1)
                for side in errors.values()
                if len(side) > 1
            )
            / dof
        )
        return type_a(
            0.0,
            math.sqrt(variance * sum(1 / len(side) for side in errors.values())) / len(errors),
            unit,
            label,
            pool_of(dof),
        )

    def point(
        self, group: list[Observation], readings: list[record.Reading], zero_deviation: float | None
    ) -> record.Point:
        first, bench, unit = group[0], self.bench, self.unit
        true = _mean([_mean(side) for side in _by_direction(readings, lambda r: r.reference).values()])
        if self.settings.relative and min(abs(r.reference) for r in readings) < 1 / LARGEST:
            raise InputError(
                f"{bench.document.shown}: row {first.row} of the readings: "
                "a relative error at zero is undefined. Leave the point out."
            )
        # Runs of a meter differ in volume, so it is their relative errors that are averaged.
        errors = _by_direction(
            readings, lambda r: r.error * (true / r.reference if self.settings.relative else 1)
        )
        error = _mean([_mean(side) for side in errors.values()])
        spread = max(
            (subtract(max(side), min(side)) for side in errors.values() if len(side) > 1), default=None
        )
        hysteresis = fmean(gaps) if (gaps := _gaps(readings)) else None
        total = self.scatter(group, errors, spread) + bench.resolution_term(unit)
        total = (
            total
            + self.width(Message("Hysteresis"), hysteresis)
            + self.width(Message("Zero deviation"), zero_deviation)
        )
        total = total + bench.effects("indication", true + error, unit) + bench.effects("result", true, unit)
        if own := max(o.u_reference for o in group):
            total = total - Input(
                0.0,
                own * scale(self.layout.read_unit, unit),
                unit.difference,
                label=Message("Reference at this point"),
            )
        estimate = propagate(
            total - self.reference(_mean([o.reference for o in group]), first), unit.difference
        )
        flows = [flow for o in group if (flow := self.layout.flow(o))]
        means = {f"{side}_error": _mean(values) for side, values in errors.items() if side and len(errors) == 2}
        point = point_of(
            bench,
            estimate,
            true,
            stage=first.stage,
            direction=first.direction if len(errors) == 1 else None,
            reference=true,
            nominal=self.layout.nominal(group),
            label=key if isinstance(key := self.layout.key(first), str) else None,
            flow=amount(_mean([flow.magnitude for flow in flows]), flows[0].unit) if flows else None,
            value=true + error,
            error=error,
            hysteresis=hysteresis,
            repeatability=spread,
            readings=readings,
            **means,
        )
        relative = (
            {"relative_error": 100 * error / true, "relative_U": 100 * point.U / abs(true)}
            if self.settings.relative
            else {}
        )
        return point.model_copy(update={"error_span": point.U + abs(error), **relative})

    def stage(self, observations: list[Observation]) -> tuple[list[record.Point], list[record.Characteristic]]:
        groups = list(grouped(observations, self.layout.key).values())
        if any(len({o.standard for o in group}) > 1 for group in groups):
            raise InputError(
                f"{self.bench.document.shown}: one point was read against two standards. "
                'Number the points in a "point" column.'
            )
        readings = [self.readings(group) for group in groups]
        at_zero = [own for group, own in zip(groups, readings, strict=True) if self.layout.is_zero(group)]
        zero_deviation = max(_gaps(at_zero[0]), default=None) if at_zero else None
        points = [self.point(group, own, zero_deviation) for group, own in zip(groups, readings, strict=True)]
        points.sort(key=lambda point: point.flow.value if point.flow else point.reference or 0.0)
        figures = {
            "fiducial_error": max(abs(r.error) for own in readings for r in own),
            **{
                kind: max((v for p in points if (v := getattr(p, kind)) is not None), default=None)
                for kind in ("repeatability", "hysteresis")
            },
            "zero_deviation": zero_deviation,
            "error_span": max(point.error_span or 0.0 for point in points),
        }
        with self.bench.at("item", "range"):
            span = (
                (known := self.bench.known.get("span"))
                and not self.layout.flow(observations[0])
                and known.as_difference(self.unit)
            )
        largest = {
            "hysteresis": max((gap for own in readings for gap in _gaps(own)), default=None)
        }  # a limit binds each cycle
        return points, [
            characteristic(
                kind,
                value,
                self.unit,
                stage=observations[0].stage,
                percent_of_span=100 * value / span if span else None,
                judged=largest.get(kind),
            )
            for kind, value in figures.items()
            if value is not None and not self.settings.relative
        ]


def _leakage(leakage: Leakage, bench: Bench, unit: Unit) -> record.Characteristic:
    with bench.at("leakage"):
        drop = subtract(leakage.start.to(unit), leakage.end.to(unit))
        if drop < 0:
            raise InputError(
                "end is above start, so the pressure rose. Exchange them, or let it settle and measure again."
            )
        minute = read_unit("min")
        rate = (drop + bench.resolution_term(unit) - bench.resolution_term(unit)) / leakage.duration.to(minute)
    return characteristic("leakage", rate, unit / minute)


def run(job: Job, bench: Bench, standards: Standards) -> Outcome:
    calibration, outcome = _Calibration(job, bench, standards), Outcome([])
    stages = grouped(calibration.layout.observations, lambda o: o.stage)
    for stage in sorted(stages, key=lambda name: name == "after"):
        points, characteristics = calibration.stage(stages[stage])
        outcome.points += points
        outcome.characteristics += characteristics
    if job.item.resolution is None:
        bench.warn(
            Notice(
                "no-resolution",
                Message("The resolution of the instrument is not stated, and is not in the budgets."),
            )
        )
    if job.leakage:
        outcome.characteristics.append(_leakage(job.leakage, bench, calibration.unit))
    return outcome
