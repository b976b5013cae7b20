"""A spirometer against a calibration syringe: volume errors by direction and flow, before and after an
adjustment.
"""

import math
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from metrocal import limits, record
from metrocal.curves.curve import Curve
from metrocal.curves.files import from_document
from metrocal.errors import InputError, located
from metrocal.files.fields import PositiveValue, Section, Value
from metrocal.files.job import BenchJob, TableFile
from metrocal.flow.strokes import LITRE, LITRES_A_SECOND, SECOND, Strokes, find_strokes
from metrocal.flow.syringe import fit_strokes
from metrocal.gum.observations import type_a
from metrocal.gum.propagation import propagate
from metrocal.gum.variables import pool_of
from metrocal.messages import Message, Notice
from metrocal.procedures.bench import Bench, Outcome
from metrocal.procedures.columns import NAMES, Columns
from metrocal.procedures.judging import tolerance_of
from metrocal.procedures.results import amount, characteristic, curve_of, point_of
from metrocal.procedures.standards import Standards
from metrocal.storage import parse_json
from metrocal.units.measure import Measure, nominal, value_in
from metrocal.units.printing import show
from metrocal.units.rounding import subtract
from metrocal.units.unit import ONE, PERCENT, scale

_DIRECTIONS = ("inspiration", "expiration")
_ANOTHER_FLOW = 1.5  # the factor by which two flows must differ to count as two


class Settings(Section):
    syringe: PositiveValue
    """The volume of the syringe. Its uncertainty is the standard's."""
    inspiration: Literal["positive", "negative"] = "positive"
    """The sign of the signal in inspiration."""
    rate: PositiveValue | None = None
    """Samples a second, for a recording with no time column."""
    zero: Value | None = None
    gain: PositiveValue | None = None
    """The present flow for each unit of the signal."""
    curve: str | None = None
    """The file of the present curve."""
    adjust: bool = False
    """Fit a new curve to the strokes."""
    degree: int = 3


class Job(BenchJob):
    spirometer: Settings
    verification: TableFile | None = Field(default=None)
    """A second recording, on which the new curve is tested."""


class _Stroke(NamedTuple):
    direction: str
    flow: float
    volume: float
    row: int | None = None


def _columns(bench: Bench, settings: TableFile, place: str) -> Columns:
    names = {
        "volume": ("volume( (indicado|medido))?|(indicated|measured) volume",),
        "signal": (*NAMES["indication"][:2], *NAMES["flow"], "(differential )?pressure|pressao( diferencial)?"),
        "duration": ("duration|duracao",),
    }
    return Columns(
        bench, settings, (place,), ("time", "signal", "volume", "flow", "duration", "direction"), names
    )


def _recording(job: Job, columns: Columns) -> Strokes:
    settings, signal = job.spirometer, columns.need("signal")
    unit = columns.own_unit(signal, "signal")
    time = None
    if settings.rate is None:
        column = columns.need("time")
        columns.own_unit(column, "time")
        time = Measure(columns.numbers(column, "time", SECOND), SECOND)
    values = Measure(columns.numbers(signal, "signal", unit), unit)
    with located(columns.table.source):
        strokes = find_strokes(values, time, rate=settings.rate, zero=settings.zero)
    columns.finish()
    columns.bench.warn(*strokes.warnings)
    return strokes


def _listed(columns: Columns, column: int, litres: float) -> list[_Stroke]:
    """A row for each stroke, as the spirometer's own display gave it."""
    columns.own_unit(column, "volume")
    volumes = np.abs(columns.numbers(column, "volume", LITRE))
    role, unit = ("flow", LITRES_A_SECOND) if columns.find("duration") is None else ("duration", SECOND)
    columns.own_unit(other := columns.need(role), role)
    paces = np.abs(columns.numbers(other, role, unit))
    columns.refuse(other, paces == 0, "is zero. Correct it.")
    columns.need("direction")
    flows = paces if role == "flow" else litres / paces
    strokes = zip(
        columns.words("direction", _DIRECTIONS), flows.tolist(), volumes.tolist(), columns.rows, strict=True
    )
    columns.finish()
    return [_Stroke(*stroke) for stroke in strokes]


def _with_volumes(job: Job, strokes: Strokes, volumes: Any, litres: float) -> list[_Stroke]:
    """A stroke's flow is its mean one: the syringe's volume over the time in which the middle 98 % of it
    passed.
    """
    inward, found = 1 if job.spirometer.inspiration == "positive" else -1, []
    for stroke, volume in zip(strokes.accepted, volumes, strict=True):
        passed = np.cumsum(np.abs(stroke._signal) * stroke._steps)
        start, end = np.interp([0.01, 0.99], passed / passed[-1], np.cumsum(stroke._steps))
        found.append(
            _Stroke(_DIRECTIONS[stroke.direction != inward], 0.98 * litres / (end - start), float(volume))
        )
    return found


def _present_volumes(job: Job, bench: Bench, strokes: Strokes) -> Any:
    settings = job.spirometer
    with bench.at("spirometer"):
        if settings.curve and settings.gain:
            raise InputError("gain and curve each give the present calibration. Keep one.")
        if settings.curve:
            key, data = bench.read(settings.curve, ("spirometer", "curve"), limits.TABLE_BYTES)
            with located(bench.sources.shown(key)):
                document = parse_json(data)
                curves = document.get("curves") if isinstance(document, dict) else None
                stored = (
                    curves[0].get("stored")
                    if isinstance(curves, list) and len(curves) == 1 and isinstance(curves[0], dict)
                    else document
                )
                present = from_document(stored)
            return strokes.volumes(Curve(present)).magnitude
        if settings.gain:
            factor = settings.gain.magnitude * scale(settings.gain.unit * strokes._unit, LITRES_A_SECOND)
            return [stroke._moment(1) * factor for stroke in strokes.accepted]
        if strokes._unit.matches(LITRES_A_SECOND):
            return strokes.volumes().magnitude
        if not settings.adjust:
            raise InputError(
                f"the signal is in {strokes._unit}, which is not a flow. "
                "Give its gain or its curve, or set adjust = true."
            )
    return None


def _bands(strokes: list[_Stroke]) -> list[list[_Stroke]]:
    """Strokes of like flow, from the slowest.

    Each band starts half as fast again as the one before, or more.
    """
    bands: list[list[_Stroke]] = []
    for stroke in sorted(strokes):
        if not bands or stroke.flow >= _ANOTHER_FLOW * bands[-1][0].flow * (1 - 1e-9):
            bands.append([])
        bands[-1].append(stroke)
    return bands


def _stage(
    bench: Bench,
    syringe: Any,
    strokes: list[_Stroke],
    stage: Any,
    window: tuple[float, float],
    outcome: Outcome,
) -> None:
    litres = float(nominal(syringe))
    for direction in _DIRECTIONS:
        if not (own := [stroke for stroke in strokes if stroke.direction == direction]):
            bench.warn(
                Notice("one-direction", Message("No stroke of {direction:t} was tested.", direction=direction))
            )
            continue
        bands = _bands(own)
        means = [float(np.mean([stroke.volume for stroke in band])) for band in bands]
        dof = len(own) - len(bands)
        squares = sum(
            (stroke.volume - mean) ** 2 for band, mean in zip(bands, means, strict=True) for stroke in band
        )
        if not dof:
            bench.note(
                "repeatability", Message("Where no flow was repeated, the repeatability is not in the budget.")
            )
        for band, mean in zip(bands, means, strict=True):
            scatter = (
                type_a(0.0, math.sqrt(squares / dof / len(band)), LITRE, Message("Repeatability"), pool_of(dof))
                if dof
                else 0.0
            )
            shown = bench.job.item.resolution and bench.job.item.resolution.unit.matches(LITRE)
            volume = mean + scatter + (bench.resolution_term(LITRE) if shown else 0.0)
            volume = volume + bench.effects("indication", mean, LITRE) + bench.effects("result", litres, LITRE)
            readings = [
                record.Reading(
                    row=s.row,
                    direction=direction,
                    reference=litres,
                    indication=s.volume,
                    error=subtract(s.volume, litres),
                )
                for s in band
            ]
            point = point_of(
                bench,
                propagate(volume - syringe, LITRE),
                litres,
                stage=stage,
                direction=direction,
                reference=litres,
                value=mean,
                error=subtract(mean, litres),
                readings=readings,
                flow=amount(float(np.mean([stroke.flow for stroke in band])), LITRES_A_SECOND),
            )
            relative = {"relative_error": 100 * (mean / litres - 1), "relative_U": 100 * point.U / litres}
            outcome.points.append(point.model_copy(update=relative))
        errors = 100 * (np.array([stroke.volume for stroke in own]) / litres - 1)
        tried = len(_bands([stroke for stroke in own if window[0] <= stroke.flow <= window[1]]))
        common = 100 * (syringe / litres - 1)
        figures = (
            ("rms_error", float(np.sqrt(np.mean(errors**2))) + common, PERCENT),
            ("largest_error", float(np.abs(errors).max()) + common, PERCENT),
            ("flows_tried", float(tried), ONE),
        )
        outcome.characteristics += [
            characteristic(kind, v, unit, direction=direction, stage=stage) for kind, v, unit in figures
        ]


def _required_flows(job: Job, bench: Bench) -> tuple[float, float]:
    tolerance = tolerance_of(bench, job.conformity) if job.conformity else None
    with bench.at("spirometer", "syringe"):
        if (
            tolerance
            and tolerance.syringe
            and not math.isclose(
                job.spirometer.syringe.to(LITRE), value_in(tolerance.syringe, LITRE, "syringe"), rel_tol=0.02
            )
        ):
            raise InputError(f"the tolerance is for a syringe of {tolerance.syringe}. Use one, or state mpe.")
    if not tolerance or not tolerance.flows:
        return 0.0, math.inf
    low, high = (value_in(flow, LITRES_A_SECOND, "flows") for flow in tolerance.flows)
    text = Message(
        "The flows tried are counted from {low:n} to {high:n}; two count as different where one is half as "
        "large again.",
        low=show(low),
        high=show(high, LITRES_A_SECOND),
    )
    bench.note("flows", text)
    return low, high


def run(job: Job, bench: Bench, standards: Standards) -> Outcome:
    settings, outcome = job.spirometer, Outcome([])
    with bench.at("spirometer", "syringe"):
        syringe = standards.reference(settings.syringe.to(LITRE), LITRE)
    litres, window = float(nominal(syringe)), _required_flows(job, bench)
    columns = _columns(bench, job.readings, "readings")
    if job.item.resolution and not job.item.resolution.unit.matches(LITRE):
        bench.warn(Notice("unused-input", "item.resolution is not a volume, so it enters no budget."))
    if job.verification and not settings.adjust:
        raise InputError(
            bench.document.fault(
                ("verification",), "it tests a new curve, and none is fitted. Set adjust = true, or remove it."
            )
        )
    if (column := columns.find("volume")) is not None:
        if key := next(
            (key for key in ("adjust", "gain", "curve", "rate", "zero") if getattr(settings, key)), None
        ):
            message = "it needs the recording of the signal, not a list of volumes. Give that, or remove it."
            raise InputError(bench.document.fault(("spirometer", key), message))
        _stage(bench, syringe, _listed(columns, column, litres), None, window, outcome)
        return outcome
    strokes = _recording(job, columns)
    if (present := _present_volumes(job, bench, strokes)) is not None:
        _stage(
            bench,
            syringe,
            _with_volumes(job, strokes, present, litres),
            "before" if settings.adjust else None,
            window,
            outcome,
        )
    if settings.adjust:
        with bench.at("spirometer"):
            curve, left_out = fit_strokes(strokes, Measure(syringe, LITRE), settings.degree)
        if job.verification:
            strokes = _recording(job, _columns(bench, job.verification, "verification"))
            left_out = strokes.volumes(curve).magnitude
            bench.note("after", Message("The results after the adjustment come from a second recording."))
        else:
            bench.note(
                "after",
                Message(
                    "After the adjustment, each stroke is measured with the curve fitted to all the "
                    "other strokes."
                ),
            )
        _stage(bench, syringe, _with_volumes(job, strokes, left_out, litres), "after", window, outcome)
        bench.warn(*curve.warnings, curve="calibration")
        outcome.curves.append(curve_of(bench, curve._fit, "calibration", []))
    return outcome
