"""The strokes of a calibration syringe in a raw recording. Every threshold comes from the recording itself."""

from dataclasses import dataclass, replace

import numpy as np

from metrocal.curves.curve import Curve
from metrocal.curves.fitted import Fitted
from metrocal.errors import InputError, located
from metrocal.flow.movements import Movement, movements_in
from metrocal.flow.plateaus import converter_step
from metrocal.flow.rest import Rest, rest_of
from metrocal.messages import Message, Notice
from metrocal.units.measure import Floats, Measure, QuantityLike, exact, series
from metrocal.units.printing import Report, Reported, show
from metrocal.units.quantity import Quantity, make_quantity
from metrocal.units.reading import read_unit
from metrocal.units.unit import Unit, convert, scale

SECOND, LITRE, LITRES_A_SECOND = read_unit("s"), read_unit("L"), read_unit("L/s")
NAMED = Message("it was named to be left out")
_REACH = 0.051  # s; a stroke's time is printed to a tenth of a second


@dataclass(frozen=True, eq=False)
class Recording:
    """A signal in `unit`, at times in seconds. Its zero is `zero`, or drifts about that by `drift` in all."""

    time: Floats
    raw: Floats
    unit: Unit
    zero: float
    drift: float
    u_zero: float
    movements: tuple[Movement, ...]

    @property
    def strokes(self) -> list[Movement]:
        return [each for each in self.movements if each.cause is None]

    def span(self, movement: Movement) -> tuple[float, float]:
        return float(self.time[movement.places[0]]), float(self.time[movement.places[-1]])

    def without(self, at: float, cause: str) -> "Recording":
        """With the stroke that was under way at this time left out."""
        spans = {each: self.span(each) for each in self.movements}
        distances = {each: max(start - at, at - end) for each, (start, end) in spans.items()}
        named = min(distances, key=distances.__getitem__)
        if distances[named] > _REACH:
            start, end = spans[named]
            raise InputError(
                f"no stroke is under way at {at:g} s. The nearest is from {start:.1f} to {end:.1f} s."
            )
        left_out = replace(named, cause=cause if named.is_a_knock else named.cause or cause)
        found = [left_out if each is named else each for each in self.movements]
        return replace(self, movements=tuple(found))

    def flows(self, stroke: Movement, curve: Fitted) -> Floats:
        """In L/s. A curve that has a zero of its own is moved to this recording's."""
        x = convert(self.raw[stroke.places], self.unit, curve.x_unit)
        if (rest := getattr(curve.form, "zero", None)) is not None:
            x = rest + scale(self.unit, curve.x_unit) * stroke.signal
        if not np.isfinite(found := curve.value(x)).all():
            raise InputError(f"a stroke reaches where the curve has no value. {curve.form.domain}")
        flows: Floats = found * scale(curve.y_unit, LITRES_A_SECOND)
        return flows

    def volume(self, stroke: Movement, curve: Fitted | None) -> float:
        """In litres. With no curve, the signal is a flow."""
        if curve is None:
            return stroke.moment(1) * scale(self.unit, LITRES_A_SECOND)
        return abs(float(self.flows(stroke, curve) @ stroke.steps))

    @property
    def warnings(self) -> tuple[Notice, ...]:
        texts = [
            Message(
                "The stroke at {time:n} is left out: {cause:t}.",
                time=f"{self.span(each)[0]:.1f} s",
                cause=each.cause,
            )
            for each in self.movements
            if each.cause
        ]
        notices = [Notice("rejected-stroke", text) for text in texts]
        steps, lengths = np.diff(self.time), [float(each.steps.sum()) for each in self.strokes]
        if lengths and (long := np.flatnonzero(steps > max(min(lengths), 5 * np.median(steps)))).size:
            text = Message(
                "The recording has a gap at {time:n} in which a whole stroke may have been lost.",
                time=f"{self.time[long[0]]:.1f} s",
            )
            notices.append(Notice("recording-gap", text))
        return tuple(notices)

    def refuse_if_empty(self) -> None:
        if not self.strokes:
            causes = "; ".join(dict.fromkeys(str(each.cause) for each in self.movements))
            raise InputError(f"signal: no whole stroke is left ({causes}). Record again.")


@dataclass(frozen=True, eq=False)
class Stroke:
    """`direction` is the sign of the signal; `cause` says why a stroke was rejected. Times are in seconds."""

    start: float
    end: float
    direction: int
    cause: str | None


@dataclass(frozen=True, repr=False, eq=False)
class Strokes(Reported):
    accepted: tuple[Stroke, ...]
    rejected: tuple[Stroke, ...]
    recording: Recording

    @property
    def zero(self) -> Quantity:
        """The signal at rest; where that drifts, its median."""
        return make_quantity(self.recording.zero, self.recording.unit)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self.recording.warnings

    def volumes(self, curve: Curve | None = None) -> Quantity:
        """Each accepted stroke's volume through `curve`, from this recording's own zero; with none, the
        signal is a flow.
        """
        recording, fitted = self.recording, None if curve is None else curve.fitted
        with located("signal"):
            return make_quantity(
                np.array([recording.volume(each, fitted) for each in recording.strokes]), LITRE
            )

    def report(self) -> Report:
        forward, recording = sum(stroke.direction > 0 for stroke in self.accepted), self.recording
        counts = f"{forward} positive and {len(self.accepted) - forward} negative strokes"
        drift = f", drifting by {show(recording.drift, recording.unit, 2)}" if recording.drift else ""
        zero = f"zero at {show(recording.zero, recording.unit, 3)}{drift}"
        return Report([f"{counts}; {zero}", *(f"Warning, {warning}" for warning in self.warnings)])


def times_of(time: QuantityLike, rate: QuantityLike, size: int) -> Floats:
    if (time is None) == (rate is None):
        raise InputError("give either the time of each sample or the sampling rate.")
    with located("time" if rate is None else "rate"):
        if rate is not None:
            if not (hertz := exact(rate, "rate").to(read_unit("Hz"))) > 0:
                raise InputError("it is not positive. Give the number of samples a second.")
            return np.arange(size, dtype=float) / hertz
        seconds = series(time, "time").to(SECOND)
        if len(seconds) != size:
            raise InputError(f"there are {len(seconds)} times for {size} samples. Give one for each.")
        if (back := np.diff(seconds) <= 0).any():
            raise InputError(
                f"it does not advance at sample {int(np.argmax(back)) + 2}. Give one recording, in order."
            )
        return seconds


def _parted(signal: Measure, seconds: Floats, stated: float | None) -> tuple[Rest | None, list[Movement]]:
    """A very clean signal never quite settles. So where its movements are unlike, more is taken for noise, and
    that is kept only if it shows more strokes.
    """
    (raw, unit), step, digit = signal, float(np.median(np.diff(seconds))), converter_step(signal.magnitude)
    tried: list[tuple[Rest | None, list[Movement]]] = [(None, [])]
    for share in (0.0, 1e-5, 1e-4, 1e-3):
        if rest := rest_of(raw, step, stated, max(0.6 * digit, share * float(np.ptp(raw)))):
            tried.append((rest, found := movements_in(raw, seconds, rest, unit.matches(LITRES_A_SECOND))))
            if found and all(each.is_like_the_others for each in found):
                break
    return max(tried, key=lambda each: (sum(own.is_like_the_others for own in each[1]), bool(each[1])))


def read_recording(signal: Measure, seconds: Floats, zero: QuantityLike = None) -> Recording:
    """A stated `zero` is the one from which the volumes are taken, wherever the signal really rests."""
    raw, unit = signal
    with located("zero"):
        stated = None if zero is None else exact(zero, "zero").to(unit)
    rest, found = _parted(signal, seconds, stated) if len(raw) >= 20 and np.ptp(raw) else (None, [])
    if rest is None or not found:
        raise InputError(
            "signal: no whole stroke stands out from the noise. Check the column, and pause between the "
            "strokes."
        )
    if stated is None:
        return Recording(seconds, raw, unit, rest.level, float(np.ptp(rest.zeros)), rest.u, tuple(found))
    found = [replace(each, signal=raw[each.places] - stated) for each in found]
    return Recording(seconds, raw, unit, stated, 0.0, 0.0, tuple(found))


def find_strokes(
    signal: QuantityLike,
    time: QuantityLike = None,
    *,
    rate: QuantityLike = None,
    zero: QuantityLike = None,
    leave_out: QuantityLike = None,
) -> Strokes:
    """Find the strokes of a calibration syringe in a spirometer's recording.

    Args:
        signal: The samples.
        time: The time of each.
        rate: Or the samples in a second.
        zero: The signal at rest, if it is not to be found.
        leave_out: A time within each stroke that is known to be bad.

    Returns:
        An object with the `accepted` strokes, the `rejected` ones with their causes, the `zero` and `warnings`.
        `volumes(curve)` gives each accepted stroke's volume; with no curve, the signal is a flow.

    Examples:
        >>> stroke = [0] * 100 + [2] * 150 + [0] * 100 + [-2] * 150
        >>> strokes = mc.find_strokes(mc.quantity(stroke * 2 + [0] * 100, "L/s"), rate="100 Hz")
        >>> [round(float(volume), 1) for volume in strokes.volumes().magnitude]
        [3.0, 3.0, 3.0, 3.0]
    """
    samples = series(signal, "signal")
    recording = read_recording(samples, times_of(time, rate, len(samples.magnitude)), zero)
    with located("leave_out"):
        for at in () if leave_out is None else series(leave_out, "leave_out").to(SECOND):
            recording = recording.without(float(at), NAMED)
    recording.refuse_if_empty()
    every = [Stroke(*recording.span(each), each.direction, each.cause) for each in recording.movements]
    return Strokes(tuple(s for s in every if not s.cause), tuple(s for s in every if s.cause), recording)
