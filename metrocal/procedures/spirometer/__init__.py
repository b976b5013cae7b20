"""A spirometer against a calibration syringe: volume errors by direction and flow, before and after an
adjustment.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from metrocal.bench.air import uncertain_input
from metrocal.bench.results import FittedCurve, SectionResults
from metrocal.bench.rows import Rows
from metrocal.bench.section import Section
from metrocal.curves.fitted import Fitted
from metrocal.errors import InputError
from metrocal.files.job import BenchJob
from metrocal.flow.reference import SPEED
from metrocal.flow.spirogram import Wire, litres_a_metre
from metrocal.flow.strokes import LITRE, LITRES_A_SECOND
from metrocal.flow.syringe import fit_strokes
from metrocal.messages import Message, Notice
from metrocal.procedures.spirometer.errors import ANOTHER_FLOW, Measured, SyringeTest
from metrocal.procedures.spirometer.recorded import Recorded, recorded
from metrocal.procedures.spirometer.settings import DIRECTIONS, Settings, Spirometer, needs
from metrocal.record import Heading, Layout, Remark
from metrocal.units.measure import Measure, value_in
from metrocal.units.printing import figure, show
from metrocal.units.unit import scale

__all__ = ["Job", "needs", "run"]

_OF_A_WIRE = ("diameter", "profile", "first")
_OF_A_RECORDING = ("adjust", "gain", "curve", "rate", "zero", "strokes", "leave_out", *_OF_A_WIRE)
_TITLES = (Message("The recording, with its strokes"), Message("The second recording, with its strokes"))


class Job(Settings, BenchJob):
    pass


def _listed(rows: Rows, litres: float) -> list[Measured]:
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
    return list(map(Measured, rows.words["direction"], flows.tolist(), volumes.tolist(), rows.numbers))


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


def _present_curve(section: Section) -> Fitted | None:
    given = section.curves.get(("spirometer", "curve"))
    return given.fitted if given else None


def _wire(settings: Spirometer, section: Section) -> Wire | None:
    """Where the present curve gives a speed."""
    curve, site = _present_curve(section), section.site.at("spirometer")
    if curve is None or not curve.y_unit.matches(SPEED):
        if key := next((key for key in _OF_A_WIRE if getattr(settings, key)), None):
            raise site.at(key).error(
                "it is for a hot wire, whose curve gives a speed. Give that, or remove it."
            )
        return None
    if settings.diameter is None or settings.profile is None:
        raise site.error(
            "its curve gives a speed. Add the mouthpiece's diameter, and its profile: the mean speed over "
            "that at "
            "the wire."
        )
    if not (settings.direction or settings.first):
        raise site.error(
            'a hot wire senses no direction. Add first = "expiration" or "inspiration" for strokes to and '
            "fro, or "
            "direction for those that all go one way."
        )
    if settings.adjust:
        raise site.at("adjust").error(
            'a hot wire gets its new curve by the procedure "recalibration". Remove it.'
        )
    if settings.zero or "inspiration" in settings.model_fields_set:
        raise site.error("a hot wire's curve takes the voltage as it is. Remove zero and inspiration.")
    diameter = uncertain_input(
        section, settings.diameter, Message("Diameter of the mouthpiece"), "spirometer", "diameter"
    )
    profile = uncertain_input(section, settings.profile, Message("Profile factor"), "spirometer", "profile")
    with site.naming():
        return Wire(curve, litres_a_metre(diameter, profile))


def _as_it_is(found: Recorded, section: Section) -> list[Measured] | None:
    """By the calibration that the spirometer has now; None where it has none."""
    settings, unit = found.settings, found.recording.unit
    with section.at("spirometer"):
        if found.wire:
            return found.by_wire(found.wire)
        if settings.gain:
            factor = settings.gain.magnitude * scale(settings.gain.unit * unit, LITRES_A_SECOND)
            return found.measured(lambda stroke: stroke.moment(1) * factor)
        if settings.curve or unit.matches(LITRES_A_SECOND):
            return found.by_curve(_present_curve(section))
        if not settings.adjust:
            raise InputError(
                f"the signal is in {unit}, which is not a flow. Give its gain or its curve, or set adjust = "
                "true."
            )
    return None


def _adjust(recordings: Sequence[Recorded], test: SyringeTest) -> FittedCurve:
    first = recordings[0]
    with test.section.at("spirometer"):
        # Whatever is in doubt about every stroke's volume alike is so about the curve's scale.
        syringe = Measure(test.syringe - test.common(test.litres), LITRE)
        curve, left_out = fit_strokes(first.recording, syringe, first.settings.degree)
    if len(recordings) > 1:
        with test.section.at("verification"):
            strokes = recordings[1].by_curve(curve)
        text = Message("The results after the adjustment come from a second recording.")
    else:
        strokes = first.by_curve(curve, left_out.tolist())
        text = Message(
            "After the adjustment, each stroke is measured with the curve fitted to all the other strokes."
        )
    test.notes.append(Notice("after", text))
    test.add(strokes, "after")
    if len(recordings) == 1 and test.fewest_flows("after") <= first.settings.degree > 1:
        text = Message("The curve has as many terms as there are flows, so nothing tests it between them.")
        test.warnings.append(Notice("few-flows", text))
    return FittedCurve("calibration", curve, warnings=curve.warnings)


def _refuse_what_needs_more(settings: Settings, section: Section, is_listed: bool) -> None:
    own, site = settings.spirometer, section.site
    if settings.verification and not own.adjust:
        raise site.at("verification").error(
            "it tests a new curve, and none is fitted. Set adjust = true, or remove it."
        )
    if not settings.verification and any(each.of == "verification" for each in own.leave_out):
        raise site.at("spirometer", "leave_out").error("the job has no verification. Add it, or remove of.")
    if is_listed and (key := next((key for key in _OF_A_RECORDING if getattr(own, key)), None)):
        raise site.at("spirometer", key).error(
            "it needs the recording of the signal, not a list of volumes. Give that, or remove it."
        )


def _facts(recordings: Sequence[Recorded], section: Section) -> Iterator[Message]:
    yield Message("The volumes are those of the syringe's air, and are not corrected to BTPS.")
    yield Message("A test with a syringe shows no conformity with ISO 26782 as a whole.")
    for found in recordings:
        if drift := found.recording.drift if found.wire is None else 0.0:
            size = show(drift, found.recording.unit, 2)
            yield Message("The zero drifted by {size:n}, and was followed from rest to rest.", size=size)
        if found.wire:
            yield Message(
                "The volumes come from the curve of a hot wire, and U has its uncertainty. Up to {share:n} % "
                "of a "
                "stroke passed outside its calibrated range.",
                share=figure(100 * found.extrapolated(found.wire), 2),
            )
    for given in (each for each in section.curves.values() if each.number):
        yield Message("The present curve is that of certificate {number}.", number=given.number)


def _unmet(
    recordings: Sequence[Recorded], curves: Sequence[FittedCurve], test: SyringeTest
) -> Iterator[Notice]:
    """Of the spirometer as it was left."""
    if recordings:
        yield from recordings[-1].lost_flows(test.window)
        yield from recordings[-1].missing()
    if any(not curve.fitted.diagnostics.monotonic for curve in curves):
        text = Message("The new curve turns back between the flows that were tried, so it cannot be used.")
        yield Notice("few-flows", text)


def _note_the_window(window: tuple[float, float], test: SyringeTest) -> None:
    text = Message(
        "The flows tried are counted from {low:n} to {high:n}; two count as different where one is half as "
        "large again.",
        low=show(window[0]),
        high=show(window[1], LITRES_A_SECOND),
    )
    test.notes.append(Notice("flows", text))


def run(settings: Settings, section: Section) -> SectionResults:
    own, rows, curves, recordings = settings.spirometer, section.tables["readings"], [], []
    is_listed = "volume" in rows.quantities
    _refuse_what_needs_more(settings, section, is_listed)
    with section.at("spirometer", "syringe"):
        syringe = section.reference(own.syringe.to(LITRE), LITRE)
    window = _required_flows(own, section)
    directions, wire = (own.direction,) if own.direction else DIRECTIONS, _wire(own, section)
    test = SyringeTest(section, syringe, window or (0.0, math.inf), directions, wire)
    if window:
        _note_the_window(window, test)
    if is_listed:
        is_other = np.array([way not in test.directions for way in rows.words["direction"]])
        rows.refuse("direction", is_other, "is not the one that the job says is measured. Correct one of them.")
        test.add(_listed(rows, test.litres), None)
    else:
        recordings = [recorded(str(key), own, section, test.litres, wire) for key in section.tables]
        test.warnings += [warning for each in recordings for warning in each.warnings]
        if (present := _as_it_is(recordings[0], section)) is not None:
            test.add(present, "before" if own.adjust else None)
        if own.adjust:
            curves.append(_adjust(recordings, test))
    layout = Layout(
        flow_digits=2,
        headings={"curve": Heading.of(Message("Flow"))},
        facts=tuple(Remark.of("fact", each) for each in _facts(recordings, section)),
        traces=tuple(map(Recorded.trace, recordings, _TITLES)),
    )
    return SectionResults(
        tuple(test.points),
        tuple(test.characteristics),
        tuple(curves),
        notes=tuple(test.notes),
        warnings=tuple(test.warnings),
        untested=tuple(test.untested),
        unmet=tuple(_unmet(recordings, curves, test)),
        by_own_curve=bool(curves),
        same_flow=1 - 1 / ANOTHER_FLOW,
        layout=layout,
    )
