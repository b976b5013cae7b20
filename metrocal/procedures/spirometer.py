"""A spirometer against a calibration syringe: volume errors by direction and flow, before and after an
adjustment.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from metrocal.bench.forms import Field, Listed, Needs
from metrocal.bench.results import Characteristic, Figure, FittedCurve, Result, Results, Single
from metrocal.bench.roles import NAMES
from metrocal.bench.rows import Rows
from metrocal.bench.section import Section
from metrocal.curves.curve import Curve
from metrocal.errors import InputError, located
from metrocal.files.fields import Keys, PositiveValue, Value
from metrocal.files.job import BenchJob, TableFile
from metrocal.flow.strokes import LITRE, LITRES_A_SECOND, SECOND, Strokes, find_strokes
from metrocal.flow.syringe import fit_strokes
from metrocal.gum.observations import type_a
from metrocal.gum.uncertain import Number, deviation_of, value_of
from metrocal.gum.variables import pool_of
from metrocal.messages import Message, Notice
from metrocal.record import Stage
from metrocal.units.measure import Measure, value_in
from metrocal.units.printing import show
from metrocal.units.rounding import subtract
from metrocal.units.unit import ONE, PERCENT, scale

_DIRECTIONS = ("inspiration", "expiration")
_ANOTHER_FLOW = 1.5  # the factor by which two flows must differ to count as two
_VOLUME = r"volume( (indicado|medido))?( \d+)?|(indicated|measured) volume"


class Spirometer(Keys):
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


class Settings(Keys):
    spirometer: Spirometer
    verification: TableFile | None = None
    """A second recording, on which the new curve is tested."""


class Job(Settings, BenchJob):
    pass


def needs(settings: Settings) -> Needs:
    signals = (*NAMES["indication"][:2], *NAMES["flow"], "(differential )?pressure|pressao( diferencial)?")
    samples = [Field("signal", signals, needed=True)]
    if settings.spirometer.rate is None:
        samples.append(Field("time", NAMES["time"], needed=True, unit=SECOND))
    recording = Listed(tuple(samples), row_is="a sample")
    strokes = Listed(
        (
            Field("volume", (_VOLUME,), needed=True, unit=LITRE),
            Field("reference", NAMES["reference"], unit=LITRE, assumed=LITRE),
            Field("duration", ("duration|duracao",), unit=SECOND),
            Field("flow", NAMES["flow"], needed=True, unit=LITRES_A_SECOND, instead_of="duration"),
        ),
        words={"direction": _DIRECTIONS},
        row_is="a stroke",
    )
    tables = {"readings": (strokes, recording)} | (
        {"verification": (recording,)} if settings.verification else {}
    )
    return Needs(listed=tables, curves=(("spirometer", "curve"),) if settings.spirometer.curve else ())


class _Stroke(NamedTuple):
    direction: str
    flow: float
    volume: float
    row: int | None = None


def _recorded(settings: Spirometer, rows: Rows) -> Strokes:
    with located(rows.source):
        return find_strokes(
            rows.quantities["signal"], rows.quantities.get("time"), rate=settings.rate, zero=settings.zero
        )


def _listed(rows: Rows, litres: float) -> list[_Stroke]:
    """A row for each stroke, as the spirometer's own display gave it."""
    if reference := rows.quantities.get("reference"):
        remedy = (
            "is not the syringe's volume. Correct one of them; a syringe's correction belongs to its standard."
        )
        rows.refuse("reference", ~np.isclose(np.abs(reference.magnitude), litres, rtol=1e-9), remedy)
    role = "duration" if "duration" in rows.quantities else "flow"
    volumes, paces = (np.abs(rows.quantities[each].magnitude) for each in ("volume", role))
    rows.refuse(role, paces == 0, "is zero. Correct it.")
    flows = paces if role == "flow" else litres / paces
    return list(map(_Stroke, rows.words["direction"], flows.tolist(), volumes.tolist(), rows.numbers))


def _with_volumes(
    settings: Spirometer, strokes: Strokes, volumes: Iterable[float], litres: float
) -> list[_Stroke]:
    """A stroke's flow is its mean one: the syringe's volume over the time in which the middle 98 % of it
    passed.
    """
    inward, found = 1 if settings.inspiration == "positive" else -1, []
    for stroke, volume in zip(strokes.accepted, volumes, strict=True):
        passed = np.cumsum(np.abs(stroke._signal) * stroke._steps)
        start, end = np.interp([0.01, 0.99], passed / passed[-1], np.cumsum(stroke._steps))
        found.append(
            _Stroke(_DIRECTIONS[stroke.direction != inward], 0.98 * litres / (end - start), float(volume))
        )
    return found


def _present_volumes(settings: Spirometer, section: Section, strokes: Strokes) -> Iterable[float] | None:
    """By the calibration that the spirometer has now; None where it has none."""
    with section.at("spirometer"):
        if settings.curve and settings.gain:
            raise InputError("gain and curve each give the present calibration. Keep one.")
        if settings.curve:
            return strokes.volumes(Curve(section.curves["spirometer", "curve"])).magnitude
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


def _required_flows(settings: Spirometer, section: Section) -> tuple[float, float] | None:
    """The range in which the tolerance counts the flows that were tried."""
    if section.limit is None:
        return None
    tolerance = section.limit.applied.tolerance
    with section.at("spirometer", "syringe"):
        required = tolerance.syringe and value_in(tolerance.syringe, LITRE, "syringe")
        if required and not math.isclose(settings.syringe.to(LITRE), required, rel_tol=0.02):
            raise InputError(f"the tolerance is for a syringe of {tolerance.syringe}. Use one, or state mpe.")
    if not tolerance.flows:
        return None
    low, high = (value_in(flow, LITRES_A_SECOND, "flows") for flow in tolerance.flows)
    return low, high


@dataclass
class _Test:
    """The results so far of strokes of one syringe."""

    section: Section
    syringe: Number
    window: tuple[float, float]
    points: list[Result] = field(default_factory=list)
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

    def _result(self, band: Sequence[_Stroke], scatter: Number, stage: Stage | None) -> Result:
        litres, mean = self.litres, float(np.mean([stroke.volume for stroke in band]))
        return Result(
            mean + scatter + self.rounding() + self.common(mean) - self.syringe,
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

    def _characterise(self, strokes: Sequence[_Stroke], results: Sequence[Result], by_own_curve: bool) -> None:
        litres, first, percent = self.litres, results[0], 100 / self.litres
        largest = []
        for result in results:
            volume = max(result.readings, key=lambda reading: abs(reading.error)).indication
            number = self.rounding() + self.common(volume) - self.syringe
            largest.append(Figure(abs(100 * (volume / litres - 1)), number, result, percent))
        errors = 100 * (np.array([stroke.volume for stroke in strokes]) / litres - 1)
        of_all = self.rounding() / math.sqrt(len(strokes)) + self.common(litres) - self.syringe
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

    def _direction(self, strokes: list[_Stroke], stage: Stage | None) -> None:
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

    def add(self, strokes: Sequence[_Stroke], stage: Stage | None) -> None:
        corrected = [s._replace(volume=value_of(self.section.indicated(s.volume, LITRE))) for s in strokes]
        for direction in _DIRECTIONS:
            if own := [stroke for stroke in corrected if stroke.direction == direction]:
                self._direction(own, stage)
                continue
            text = Message("No stroke of {direction:t} was tested.", direction=direction)
            self.warnings.append(Notice("one-direction", text))
            if stage != "before":
                self.untested.append(f"the errors in {direction}")


def _adjust(settings: Settings, test: _Test, strokes: Strokes) -> FittedCurve:
    own, section = settings.spirometer, test.section
    with section.at("spirometer"):
        # Whatever is in doubt about every stroke's volume alike is so about the curve's scale.
        curve, volumes = fit_strokes(
            strokes, Measure(test.syringe - test.common(test.litres), LITRE), own.degree
        )
    if settings.verification:
        strokes = _recorded(own, section.tables["verification"])
        test.warnings += strokes.warnings
        volumes = strokes.volumes(curve).magnitude
        text = Message("The results after the adjustment come from a second recording.")
    else:
        text = Message(
            "After the adjustment, each stroke is measured with the curve fitted to all the other strokes."
        )
    test.notes.append(Notice("after", text))
    test.add(_with_volumes(own, strokes, volumes, test.litres), "after")
    return FittedCurve("calibration", curve._fit, warnings=curve.warnings)


def _refuse_what_needs_more(settings: Settings, section: Section, is_listed: bool) -> None:
    own = settings.spirometer
    if settings.verification and not own.adjust:
        with section.at("verification"):
            raise InputError("it tests a new curve, and none is fitted. Set adjust = true, or remove it.")
    of_a_recording = {
        "adjust": own.adjust,
        "gain": own.gain,
        "curve": own.curve,
        "rate": own.rate,
        "zero": own.zero,
    }
    for key, value in of_a_recording.items():
        if value and is_listed:
            with section.at("spirometer", key):
                raise InputError(
                    "it needs the recording of the signal, not a list of volumes. Give that, or remove it."
                )


def run(settings: Settings, section: Section) -> Results:
    own, rows, curves = settings.spirometer, section.tables["readings"], []
    is_listed = "volume" in rows.quantities
    _refuse_what_needs_more(settings, section, is_listed)
    with section.at("spirometer", "syringe"):
        syringe = section.reference(own.syringe.to(LITRE), LITRE)
    window = _required_flows(own, section)
    test = _Test(section, syringe, window or (0.0, math.inf))
    if window:
        text = Message(
            "The flows tried are counted from {low:n} to {high:n}; two count as different where one is half as "
            "large again.",
            low=show(window[0]),
            high=show(window[1], LITRES_A_SECOND),
        )
        test.notes.append(Notice("flows", text))
    if is_listed:
        test.add(_listed(rows, test.litres), None)
    else:
        strokes = _recorded(own, rows)
        test.warnings += strokes.warnings
        if (present := _present_volumes(own, section, strokes)) is not None:
            test.add(_with_volumes(own, strokes, present, test.litres), "before" if own.adjust else None)
        if own.adjust:
            curves.append(_adjust(settings, test, strokes))
    return Results(
        tuple(test.points),
        tuple(test.characteristics),
        tuple(curves),
        notes=tuple(test.notes),
        warnings=tuple(test.warnings),
        untested=tuple(test.untested),
        by_own_curve=bool(curves),
        same_flow=1 - 1 / _ANOTHER_FLOW,
    )
