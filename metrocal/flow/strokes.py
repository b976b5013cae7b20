"""Finding the strokes of a calibration syringe in a raw recording.

Every threshold comes from the recording itself.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from metrocal.curves.curve import Curve
from metrocal.curves.least_squares import decompose
from metrocal.errors import InputError, located
from metrocal.messages import Message, Notice
from metrocal.units.measure import Floats, QuantityLike, exact, series
from metrocal.units.printing import Report, Reported, show
from metrocal.units.quantity import Quantity, make_quantity
from metrocal.units.reading import read_unit
from metrocal.units.unit import Unit, convert, scale

SECOND, LITRE, LITRES_A_SECOND = read_unit("s"), read_unit("L"), read_unit("L/s")
_TREMOR = 0.02  # of a typical stroke's area: less is the piston's rebound, or a knock
_SHORT, _LONG = 0.8, 1.3  # wide, so that a spirometer's own error is never taken for a bad stroke


@dataclass(frozen=True, eq=False)
class Stroke:
    """`direction` is the sign of the signal; `cause` says why a stroke was rejected. Times are in seconds."""

    start: float
    end: float
    direction: int
    cause: str | None
    _signal: Floats  # less its zero
    _steps: Floats  # the time that each sample stands for

    def _moment(self, power: int) -> float:
        return float(np.abs(self._signal) ** power @ self._steps)

    @property
    def _level(self) -> float:
        """The signal at which most of the volume passed."""
        return self._moment(2) / self._moment(1)


@dataclass(frozen=True, repr=False, eq=False)
class Strokes(Reported):
    accepted: tuple[Stroke, ...]
    rejected: tuple[Stroke, ...]
    _zero: float
    _unit: Unit

    @property
    def zero(self) -> Quantity:
        """The signal at rest."""
        return make_quantity(self._zero, self._unit)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return tuple(
            Notice(
                "rejected-stroke",
                Message(
                    "The stroke at {time:n} is left out: {cause:t}.", time=f"{s.start:.1f} s", cause=s.cause
                ),
            )
            for s in self.rejected
        )

    def volumes(self, curve: Curve | None = None) -> Quantity:
        """Each accepted stroke's volume through `curve`, from this recording's own zero; with none, the
        signal is a flow.
        """
        with located("signal"):
            if curve is None:
                return make_quantity(
                    np.array([s._moment(1) for s in self.accepted]) * scale(self._unit, LITRES_A_SECOND), LITRE
                )
            fitted = curve._fit
            rest = getattr(fitted.form, "zero", convert(self._zero, self._unit, fitted.x_unit))
            gain = scale(self._unit, fitted.x_unit)
            found = np.array([abs(fitted.value(rest + gain * s._signal) @ s._steps) for s in self.accepted])
            if not np.isfinite(found).all():
                raise InputError(f"a stroke reaches where the curve has no value. {fitted.form.domain}")
            return make_quantity(found * scale(fitted.y_unit, LITRES_A_SECOND), LITRE)

    def _report(self) -> Report:
        forward = sum(stroke.direction > 0 for stroke in self.accepted)
        return Report(
            [
                (
                    f"{forward} positive and {len(self.accepted) - forward} negative strokes; zero at "
                    f"{show(self._zero, self._unit, 3)}"
                ),
                *(f"Warning, {warning}" for warning in self.warnings),
            ]
        )


def _densest(ordered: Floats) -> float:
    """The half-sample mode."""
    while len(ordered) > 3:
        half = (len(ordered) + 1) // 2
        first = int(np.argmin(ordered[half - 1 :] - ordered[: len(ordered) - half + 1]))
        ordered = ordered[first : first + half]
    return float(np.median(ordered))


def _rest_level(signal: Floats) -> float:
    """A level where the signal lingers.

    A pump's steady flow is one too, so the ends and the mean choose among them.
    """
    ordered, band = np.sort(signal), 0.01 * np.ptp(signal)
    levels = [_densest(ordered)]
    for _ in range(6):
        ordered = ordered[np.abs(ordered - levels[-1]) > 3 * band]
        if len(ordered) < 10:
            break
        levels.append(_densest(ordered))
    shares = [np.mean(np.abs(signal - level) <= band) for level in levels]
    hint = np.median([np.median(signal[:5]), np.median(signal[-5:]), signal.mean()])
    return min(
        (level for level, share in zip(levels, shares, strict=True) if share >= 0.1 * max(shares)),
        key=lambda level: abs(level - hint),
    )


def _baseline(signal: Floats, level: float) -> tuple[float, float]:
    """The zero and the noise about it."""
    near = max(0.01 * float(np.ptp(signal)), 3 * float(np.median(np.abs(np.diff(signal, 2)))))
    rest = signal[np.abs(signal - level) <= near]
    zero = float(np.median(rest)) if len(rest) else level
    return zero, 1.4826 * float(np.median(np.abs(rest - zero))) if len(rest) else 0.0


def _excursions(signal: Floats, noise: float) -> Iterator[tuple[int, int]]:
    """Stretches of one sign that leave the noise and rise well above it."""
    state = np.sign(signal) * (np.abs(signal) > max(2 * noise, 1e-6 * np.abs(signal).max()))
    edges = np.r_[0, np.flatnonzero(np.diff(state)) + 1, len(signal)]
    peaks = np.maximum.reduceat(np.abs(signal), edges[:-1])
    for i in np.flatnonzero((state[edges[:-1]] != 0) & (peaks > 8 * noise) & (np.diff(edges) >= 4)):
        yield int(edges[i]), int(edges[i + 1])


def _evident_fault(
    raw: Floats, time: Floats, first: int, last: int, usual_step: float, noise: float
) -> str | None:
    if first == 0 or last == len(raw):
        return Message("the recording starts or ends within it")
    if np.diff(time[first - 1 : last + 1]).max() > max(5 * usual_step, 0.05 * (time[last] - time[first])):
        return Message("samples are missing within it")
    own = raw[first:last]
    stuck = max(np.sum(own == raw.max()), np.sum(own == raw.min()))
    return Message("the signal is clipped") if noise and stuck > max(4, 0.1 * len(own)) else None


def _relative_sizes(strokes: list[Stroke]) -> Any:
    """Each area over what the others lead one to expect at its flow, by a line through medians in log–log."""
    levels, areas = np.log([s._level for s in strokes]), np.log([s._moment(1) for s in strokes])
    runs, rises = levels[:, None] - levels, areas[:, None] - areas
    slopes = [
        np.median(rise[np.abs(run) > 0.3] / run[np.abs(run) > 0.3])
        for run, rise in zip(runs, rises, strict=True)
        if (np.abs(run) > 0.3).any()
    ]
    detrended = areas - (np.median(slopes) if len(strokes) >= 5 and slopes else 0.0) * levels
    return np.exp(detrended - np.median(detrended))


def _slightly_short(strokes: list[Stroke]) -> Stroke | None:
    """A stroke that falls short of a cubic fitted to the others by over 2 % and five times their scatter."""
    design = np.array([[s._moment(power) for s in strokes] for power in (1, 2, 3)])
    _, basis, condition = decompose(design)
    if len(strokes) < 10 or np.isinf(condition):
        return None
    free = 1 - (basis**2).sum(axis=0)
    errors = basis.sum(axis=1) @ basis - 1
    deleted = np.where(
        free > 0.6, errors / free.clip(0.6), 0.0
    )  # a stroke with a flow of its own is not judged
    worst = int(np.argmin(deleted))
    scatter = 1.4826 * np.median(np.abs(errors - np.median(errors)))
    return strokes[worst] if deleted[worst] < -max(0.02, 5 * scatter) else None


def _judged(strokes: list[Stroke]) -> list[Stroke]:
    """The strokes of one direction, each with its cause if it is not whole."""
    partial = Message("it is partial, smaller than the others at its flow")
    causes = {id(stroke): stroke.cause for stroke in strokes}
    whole = [stroke for stroke in strokes if not stroke.cause]
    for stroke, size in zip(whole, _relative_sizes(whole) if len(whole) >= 3 else [], strict=False):
        if not _SHORT <= size <= _LONG:
            causes[id(stroke)] = partial if size < 1 else Message("it is larger than one stroke")
    while (whole := [s for s in strokes if not causes[id(s)]]) and (short := _slightly_short(whole)):
        causes[id(short)] = partial
    return [replace(stroke, cause=causes[id(stroke)]) for stroke in strokes]


def _times(time: QuantityLike, rate: QuantityLike, size: int) -> Floats:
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


def find_strokes(
    signal: QuantityLike, time: QuantityLike = None, *, rate: QuantityLike = None, zero: QuantityLike = None
) -> Strokes:
    """The whole strokes of a recording, and those that are not, with the cause.

    The zero is found unless given.
    """
    raw, unit = series(signal, "signal")
    seconds = _times(time, rate, len(raw))
    none = InputError(
        "signal: no whole stroke stands out from the noise. Check the column, and pause between the strokes."
    )
    if len(raw) < 20 or not np.ptp(raw):
        raise none
    with located("zero"):
        stated = None if zero is None else exact(zero, "zero").to(unit)
    level, noise = _baseline(raw, _rest_level(raw) if stated is None else stated)
    level = level if stated is None else stated
    centred, steps = raw - level, np.gradient(seconds)
    usual_step, found = float(np.median(steps)), []
    for first, last in _excursions(centred, noise):
        cause = _evident_fault(raw, seconds, first, last, usual_step, noise)
        found.append(
            Stroke(
                float(seconds[first]),
                float(seconds[last - 1]),
                int(np.sign(centred[first])),
                cause,
                centred[first:last],
                steps[first:last],
            )
        )
    areas = np.sort([stroke._moment(1) for stroke in found])
    typical = areas[np.searchsorted(np.cumsum(areas), areas.sum() / 2)] if found else 0.0
    # A slow stroke through a sensor that is far from linear has little area, but it lasts.
    lasting = np.median([s.end - s.start for s in found if s._moment(1) >= typical]) if found else 0.0
    found = [s for s in found if s._moment(1) > _TREMOR * typical or s.end - s.start > 2 * lasting]
    judged = sorted(
        (s for sign in (1, -1) for s in _judged([s for s in found if s.direction == sign])),
        key=lambda s: s.start,
    )
    if all(stroke.cause for stroke in judged):
        raise none
    return Strokes(tuple(s for s in judged if not s.cause), tuple(s for s in judged if s.cause), level, unit)
