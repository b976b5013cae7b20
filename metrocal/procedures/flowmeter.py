"""A bidirectional flowmeter: its curve in both directions, and its characteristics (Giorgino et al.)."""

from typing import Any

import numpy as np
from pydantic import Field

from metrocal import record
from metrocal.curves.curve import Curve as FittedCurve
from metrocal.errors import InputError, one_of
from metrocal.files.budget import InputEntry
from metrocal.files.fields import PositiveValue, Section
from metrocal.files.job import BenchJob
from metrocal.flow.flowmeter import (
    AIR_VISCOSITY,
    HAVE_A_ZERO,
    Characterisation,
    characteristics_of,
    measured_rest,
    runs_of,
)
from metrocal.messages import Message
from metrocal.procedures.bench import Bench, Outcome
from metrocal.procedures.columns import NAMES, Columns
from metrocal.procedures.curve_calibration import CurveCalibration, CurveSettings
from metrocal.procedures.results import characteristic
from metrocal.procedures.series import Observation, grouped, read_observations, signal_series
from metrocal.procedures.standards import Standards
from metrocal.units.measure import Measure, measure, nominal
from metrocal.units.printing import show


class Curve(CurveSettings):
    model: str = "thermal-flow"


class Duct(Section):
    diameter: InputEntry
    length: InputEntry | None = None


class Settings(Section):
    sensitivity_at: PositiveValue | None = None
    """The mean sensitivity is taken between minus and plus this flow: 1 L/min unless given."""
    viscosity: PositiveValue | None = None
    """Kinematic, for the Reynolds number: 1.5e-5 m²/s unless given."""


class Job(BenchJob):
    curve: Curve = Field(default_factory=Curve)
    flowmeter: Settings = Field(default_factory=Settings)
    duct: Duct | None = None
    ducts: dict[str, Duct] = {}
    """The duct of each configuration that has its own."""


def _characteristics(found: Characterisation, group: str | None, bench: Bench) -> list[record.Characteristic]:
    index, results = found.asymmetry, []
    for kind, quantity in found.characteristics.items():
        low, high = index.low.magnitude, index.high.magnitude
        interval = {
            "low": low,
            "high": high,
            "U": max(high - index.value.magnitude, index.value.magnitude - low),
        }
        results.append(
            characteristic(kind, *measure(quantity), group=group, **(interval if kind == "asymmetry" else {}))
        )
    more = Message("The asymmetry is more than noise alone would give.")
    if index.significant is not None:
        bench.note(
            "asymmetry",
            more if index.significant else Message("The asymmetry is no more than noise alone would give."),
            group,
        )
    return results


def _configuration(
    job: Job, bench: Bench, calibration: CurveCalibration, group: str | None, outcome: Outcome
) -> None:
    fitted, name = calibration.curve, group or "calibration"
    curve, points = calibration.results(name, group=group)
    # The two directions pair up by the flows that were set, which a standard's corrections would part.
    read = {m.observations[0].reference: nominal(m.reference) for m in calibration.inside}
    mirrored = {
        flow: np.copysign((abs(true) + abs(read.get(-flow, true))) / 2, true) for flow, true in read.items()
    }
    every = [o for mean in calibration.inside for o in mean.observations]
    duct, near = job.ducts.get(group or "", job.duct), job.flowmeter.sensitivity_at or measure("1 L/min")
    with bench.at("readings"):
        runs = runs_of(
            np.array([mirrored[o.reference] for o in every]),
            np.array([o.indication for o in every]),
            fitted.y_unit,
        )
        found = characteristics_of(
            FittedCurve(fitted),
            runs,
            sensitivity_at=near,
            viscosity=job.flowmeter.viscosity or AIR_VISCOSITY,
            diameter=duct.diameter.build() if duct else None,
            length=duct.length.build() if duct and duct.length else None,
            true={mirrored[m.observations[0].reference]: m.reference for m in calibration.inside},
        )
    bench.warn(*found.warnings, curve=name)
    bench.note(
        "sensitivity", Message("The mean sensitivity is that from −{flow:n} to +{flow:n}.", flow=show(*near))
    )
    intervals = dict(
        zip(nominal(found.outputs.magnitude).tolist(), found.intervals.magnitude.tolist(), strict=True)
    )
    outcome.curves.append(curve)
    outcome.points += [
        p.model_copy(update={"signal_interval": intervals.get(p.signal.value) if p.signal else None})
        for p in points
    ]
    outcome.characteristics += _characteristics(found, group, bench)


def run(job: Job, bench: Bench, standards: Standards) -> Outcome:
    roles = ("flow", "indication", "cycle", "configuration", "standard")
    columns = Columns(
        bench, job.readings, ("readings",), roles, {"flow": (*NAMES["flow"], *NAMES["reference"])}
    )
    fixed, configurations = columns.need("flow"), columns.texts("configuration")
    read = columns.own_unit(fixed, "flow")
    series, unit = signal_series(columns)
    observations = read_observations(columns, columns.numbers(fixed, "flow", read), series, (read, unit))
    columns.finish()
    standards.refuse_uncertain_signals((o.u_reference for o in observations), read)
    if any(o.direction or o.u is not None for o in observations):
        raise InputError(
            f"{columns.table.source}: a flowmeter needs its single readings, with the direction as the sign "
            "of the flow. Give them so."
        )
    with bench.at("ducts"):
        for name in job.ducts:
            one_of("configuration", name, filter(None, dict.fromkeys(configurations)))

    def reference(o: Observation) -> Any:
        """A standard that was calibrated one way measures the size of the flow, however the meter is turned."""
        sign = 1.0 if standards.signed else float(np.sign(o.reference))
        return sign * standards.reference(sign * o.reference, read, None, o.standard) if o.reference else 0.0

    outcome = Outcome([])
    for group, own in grouped(observations, lambda o: configurations[o.index]).items():
        settings = job.curve
        runs = {
            flow: np.array([o.indication for o in readings])
            for flow, readings in grouped(own, lambda o: o.reference).items()
            if len(readings) > 1 or not flow
        }
        if (
            settings.model in HAVE_A_ZERO
            and not settings.zero
            and (rest := measured_rest(runs, unit)) is not None
        ):
            settings = settings.model_copy(update={"zero": Measure(rest.nominal_value, unit)})
        calibration = CurveCalibration(bench, settings, own, reference, (standards.unit(read), unit))
        _configuration(job, bench, calibration, group, outcome)
    return outcome
