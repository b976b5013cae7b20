"""A spirometer's strokes as a raw recording has them: their directions, their volumes, and those left out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from metrocal.bench.section import Section
from metrocal.curves.fitted import Fitted
from metrocal.errors import located
from metrocal.flow.movements import CLIPPED, CUT, MISSING, Movement
from metrocal.flow.spirogram import Wire
from metrocal.flow.strokes import LITRES_A_SECOND, SECOND, Recording, read_recording, times_of
from metrocal.messages import Message, Notice
from metrocal.procedures.spirometer.errors import ANOTHER_FLOW, Measured
from metrocal.procedures.spirometer.settings import DIRECTIONS, Spirometer
from metrocal.record import Mark, Remark, Trace
from metrocal.units.measure import Floats
from metrocal.units.printing import show
from metrocal.units.unit import convert

_STRETCHES = 600  # in which the certificate draws a recording
_OTHER_WAY = Message("it goes the way that this spirometer does not measure")


@dataclass(frozen=True)
class Recorded:
    """`litres` is the syringe's volume. With a `wire`, the signal is a hot wire's and has no sign."""

    recording: Recording
    settings: Spirometer
    litres: float
    wire: Wire | None

    @cached_property
    def _directions(self) -> dict[Movement, str]:
        own, movements = self.settings, self.recording.movements
        if self.wire is None:
            inward = 1 if own.inspiration == "positive" else -1
            return {each: DIRECTIONS[each.direction != inward] for each in movements}
        strokes, start = [each for each in movements if not each.is_no_stroke], own.first == DIRECTIONS[1]
        return {each: own.direction or DIRECTIONS[(start + count) % 2] for count, each in enumerate(strokes)}

    def _volts(self, stroke: Movement, wire: Wire) -> Floats:
        volts: Floats = convert(self.recording.raw[stroke.places], self.recording.unit, wire.curve.x_unit)
        return volts

    def _flow(self, stroke: Movement, curve: Fitted | None = None) -> float:
        """The mean one. A signal that is far from linear tells the time of the volume only through
        its curve.
        """
        flows = self.wire.flows(self._volts(stroke, self.wire)) if self.wire else None
        if curve and getattr(curve.form, "is_of_the_root", False):
            flows = self.recording.flows(stroke, curve)
        return (
            self.litres
            * (stroke.pieces if stroke.cause else 1)
            / stroke.duration(flows if flows is not None and flows.any() else None)
        )

    def measured(
        self, volume: Callable[[Movement], float], curve: Fitted | None = None, stated: Sequence[float] = ()
    ) -> list[Measured]:
        """By a calibration that gives each stroke's `volume`, unless others are `stated` in place of those."""
        found = []
        for number, stroke in enumerate(self.recording.strokes):
            own, shifted = volume(stroke), stroke.signal + stroke.direction * self.recording.u_zero
            u_zero = abs(volume(replace(stroke, signal=shifted)) - own)
            litres = float(stated[number]) if stated else own
            found.append(Measured(self._directions[stroke], self._flow(stroke, curve), litres, u_zero=u_zero))
        return found

    def by_curve(self, curve: Fitted | None, stated: Sequence[float] = ()) -> list[Measured]:
        return self.measured(lambda stroke: self.recording.volume(stroke, curve), curve, stated)

    def by_wire(self, wire: Wire) -> list[Measured]:
        found = []
        for stroke in self.recording.strokes:
            volts = self._volts(stroke, wire)
            litres, samples = float(wire.flows(volts) @ stroke.steps), np.array([volts, stroke.steps])
            found.append(Measured(self._directions[stroke], self._flow(stroke), litres, samples=samples))
        return found

    def extrapolated(self, wire: Wire) -> float:
        """The largest share of a stroke's volume that passed outside the range of the wire's curve."""
        shares = [0.0]
        for stroke in self.recording.strokes:
            volts = self._volts(stroke, wire)
            if total := (litres := wire.flows(volts) * stroke.steps).sum():
                shares.append(float(litres[wire.curve.extent.excludes(volts)].sum() / total))
        return max(shares)

    def _is_made_up_for(self, lost: Movement, flows: Sequence[float]) -> bool:
        """By a whole stroke at its flow. One that was not whole may have been slower than its time suggests."""
        flow = self._flow(lost)
        if lost.cause == CLIPPED:  # the spirometer cannot read this flow, however well it reads a slower one
            return any(flow <= 1.1 * other for other in flows)
        if lost.cause == MISSING:  # its time says little, and its signal at least this much
            return lost.peak < 1.1 * max(each.peak for each in self.recording.strokes) and any(
                other / ANOTHER_FLOW < flow < other * ANOTHER_FLOW for other in flows
            )
        slowest = flow * min(lost.size, 1.0)
        return any(slowest / ANOTHER_FLOW < other < flow * ANOTHER_FLOW for other in flows)

    def lost_flows(self, window: tuple[float, float]) -> Iterator[Notice]:
        """Those in the `window` at which strokes were tried, and every one was left out."""
        flows: dict[str, list[float]] = {way: [] for way in DIRECTIONS}
        for stroke in self.recording.strokes:
            flows[self._directions[stroke]].append(self._flow(stroke))
        lost = [each for each in self.recording.movements if each.cause and not each.is_no_stroke]
        for stroke in sorted(lost, key=self._flow, reverse=True):
            way, flow = self._directions[stroke], self._flow(stroke)
            is_no_try = stroke.cause == _OTHER_WAY or (stroke.cause == CUT and stroke.size < 0.5)
            is_asked_for = stroke.cause == MISSING or window[0] / 1.1 <= flow <= window[1] * 1.1
            if is_asked_for and not is_no_try and not self._is_made_up_for(stroke, flows[way]):
                flows[way].append(flow)
                text = Message(
                    "Every stroke of {direction:t} at about {flow:n} was left out, so that flow has no result.",
                    direction=way,
                    flow=show(flow, LITRES_A_SECOND, 2),
                )
                yield Notice("lost-flow", text)

    def missing(self) -> Iterator[Notice]:
        """Strokes of which the spirometer sensed little or nothing."""
        highest = max(each.peak for each in self.recording.strokes)
        knocks = [each for each in self.recording.movements if each.is_a_knock]
        if len(knocks) > 3 or sum(each.peak > highest for each in knocks) > 1:
            text = Message(
                "Several brief signals are no whole strokes, so the spirometer may cut out at high flows."
            )
            yield Notice("lost-flow", text)
        made, found = self.settings.strokes, sum(not each.is_no_stroke for each in self.recording.movements)
        if made and found < made:
            text = Message(
                "Of the {made:n} strokes that were made, only {found:n} are in the recording.",
                made=made,
                found=found,
            )
            yield Notice("lost-flow", text)

    def in_one_direction(self) -> "Recorded":
        """With the strokes left out that only bring the piston back."""
        only = self.settings.direction
        movements = [
            replace(each, cause=_OTHER_WAY) if only and self._directions.get(each, only) != only else each
            for each in self.recording.movements
        ]
        return replace(self, recording=replace(self.recording, movements=tuple(movements)))

    @property
    def warnings(self) -> tuple[Notice, ...]:
        tried = tuple(each for each in self.recording.movements if each.cause != _OTHER_WAY)
        return replace(self.recording, movements=tried).warnings

    def trace(self, title: Message) -> Trace:
        time, raw, recording = self.recording.time, self.recording.raw, self.recording
        starts = np.searchsorted(
            time, np.linspace(time[0], time[-1], min(_STRETCHES, len(raw)), endpoint=False)
        )
        marks = [(*recording.span(each), each.cause is not None) for each in recording.movements]
        return Trace(
            title=Remark.of("title", title),
            unit=str(recording.unit),
            start=float(time[0]),
            end=float(time[-1]),
            lows=np.minimum.reduceat(raw, starts).tolist(),
            highs=np.maximum.reduceat(raw, starts).tolist(),
            marks=tuple(Mark(start=start, end=end, is_left_out=left_out) for start, end, left_out in marks),
        )


def recorded(key: str, settings: Spirometer, section: Section, litres: float, wire: Wire | None) -> Recorded:
    """The table that the job has under `key`."""
    rows = section.tables[key]
    with located(rows.source):
        signal = rows.quantities["signal"]
        seconds = times_of(rows.quantities.get("time"), settings.rate, len(signal.magnitude))
        recording = read_recording(signal, seconds, settings.zero)
    for number, named in enumerate(settings.leave_out):
        with section.at("spirometer", "leave_out", number):
            if named.of == key:
                recording = recording.without(named.at.to(SECOND), named.why.rstrip("."))
    found = Recorded(recording, settings, litres, wire).in_one_direction()
    with located(rows.source):
        found.recording.refuse_if_empty()
    return found
