"""A sensor's signal against a reference: a curve for each direction, and the hysteresis between them
(Ferreira et al.).
"""

from functools import partial

import numpy as np
from pydantic import Field

from metrocal.curves.fitted import Fitted
from metrocal.files.job import BenchJob
from metrocal.procedures.bench import Bench, Outcome
from metrocal.procedures.columns import Columns
from metrocal.procedures.curve_calibration import CurveCalibration, CurveSettings
from metrocal.procedures.results import characteristic
from metrocal.procedures.series import (
    ROLES,
    STATISTIC_ROLES,
    Observation,
    grouped,
    read_observations,
    signal_series,
)
from metrocal.procedures.standards import Standards
from metrocal.units.unit import Unit


class Job(BenchJob):
    curve: CurveSettings = Field(default_factory=CurveSettings)


def reference_of(standards: Standards, unit: Unit, observation: Observation) -> object:
    return standards.reference(observation.reference, unit, observation.direction, observation.standard)


def _add_hysteresis(outcome: Outcome, rising: Fitted, falling: Fitted) -> None:
    """The gap between the two curves, over the values that both directions reached."""
    low, high = max(rising.y.min(), falling.y.min()), min(rising.y.max(), falling.y.max())
    slack, signals = 1e-3 * (high - low), []
    for index, point in enumerate(outcome.points):
        if point.signal and point.reference is not None and low - slack <= point.reference <= high + slack:
            signals.append(at := np.float64(point.signal.value))
            outcome.points[index] = point.model_copy(
                update={"hysteresis": float(abs(falling.value(at) - rising.value(at)))}
            )
    if signals:
        grid = np.r_[np.linspace(min(signals), max(signals), 501), signals]
        widest = float(grid[np.nanargmax(np.abs(falling.value(grid) - rising.value(grid)))])
        gap = falling.predict(widest, extrapolate=True) - rising.predict(widest, extrapolate=True)
        outcome.characteristics.append(characteristic("hysteresis", abs(gap), rising.y_unit))


def run(job: Job, bench: Bench, standards: Standards) -> Outcome:
    columns = Columns(bench, job.readings, ("readings",), (*ROLES, *STATISTIC_ROLES))
    fixed = columns.find("reference")
    fixed = columns.find("measurand") if fixed is None else fixed
    if fixed is None:
        raise columns.missing("reference")
    read_unit = columns.own_unit(fixed, "reference")
    series, signal_unit = signal_series(columns)
    observations = read_observations(
        columns, columns.numbers(fixed, "reference", read_unit), series, (read_unit, signal_unit)
    )
    columns.finish()
    standards.refuse_uncertain_signals((o.u_reference for o in observations), read_unit)

    outcome, curves = Outcome([]), {}
    for direction, own in sorted(
        grouped(observations, lambda o: o.direction).items(), key=lambda item: item[0] == "falling"
    ):
        reference = partial(reference_of, standards, read_unit)
        calibration = CurveCalibration(
            bench, job.curve, own, reference, (standards.unit(read_unit), signal_unit)
        )
        curve, points = calibration.results(direction or "calibration", direction=direction)
        outcome.curves.append(curve)
        outcome.points += points
        curves[direction] = calibration.curve
    if len(curves) == 2:
        _add_hysteresis(outcome, curves["rising"], curves["falling"])
    return outcome
