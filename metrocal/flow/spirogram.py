"""A hot-wire spirometer (Ardekani et al.): from the speed at the wire to the flow and the volume."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from metrocal.curves.curve import Curve
from metrocal.curves.fitted import EXTRAPOLATED, Fitted
from metrocal.errors import InputError, located
from metrocal.flow.reference import SPEED
from metrocal.flow.strokes import LITRE, LITRES_A_SECOND, SECOND, read_recording, times_of
from metrocal.gum.properties import within
from metrocal.gum.uncertain import Number, u_of, value_of
from metrocal.messages import Notice
from metrocal.units.measure import Floats, Measure, QuantityLike, series
from metrocal.units.printing import Report, Reported, show_result
from metrocal.units.quantity import Quantity, make_quantity
from metrocal.units.unit import convert, scale

_STILL = 2.0  # m/s; a curve may be this wrong in still air, where it was not calibrated


def litres_a_metre(diameter: QuantityLike, profile: QuantityLike) -> Number:
    """The flow in L/s for each m/s at the wire. `profile` is the mean speed over the speed at the wire."""
    area = math.pi / 4 * within(diameter, "diameter", "m", 1e-3, 0.2) ** 2
    found: Number = 1000 * area * within(profile, "profile", "", 0.3, 1.5)
    return found


@dataclass(frozen=True)
class Wire:
    """A hot wire in its mouthpiece. Voltages are in the unit of its curve."""

    curve: Fitted
    litres_a_metre: Number

    @property
    def factor(self) -> Number:
        """From the curve's unit of speed to L/s."""
        return self.litres_a_metre * scale(self.curve.y_unit, SPEED)

    def have_flow(self, volts: Floats) -> np.ndarray:
        """A law reaches zero speed at some voltage, and has no flow beyond it."""
        curve = self.curve
        speeds, ends = curve.value(volts), np.array([curve.extent.low, curve.extent.high])
        slowest, fastest = ends[np.argsort(curve.value(ends))]
        is_slow = (volts - slowest) * (fastest - slowest) < 0
        if (lost := ~(speeds > 0) & ~is_slow).any():
            raise curve.no_value(float(volts[lost.argmax()]))
        moving: np.ndarray = speeds > 0
        return moving

    def is_at_rest(self, volts: float) -> bool:
        """Whether a level at which a recording lingers can be still air, and is no steady flow."""
        ends = np.array([self.curve.extent.low, self.curve.extent.high])
        speed = self.curve.value(np.float64(volts))
        return not speed > min(convert(_STILL, SPEED, self.curve.y_unit), self.curve.value(ends).min())

    def flows(self, volts: Floats) -> Floats:
        return np.where(self.have_flow(volts), self.curve.value(volts), 0.0) * value_of(self.factor)

    def volume(self, volts: Floats, steps: Floats) -> Number:
        """In litres, with the uncertainties of the curve, of its extrapolation and of the mouthpiece."""
        moving = self.have_flow(volts)
        return self.factor * self.curve.sum_over(volts[moving], steps[moving], SECOND) if moving.any() else 0.0


@dataclass(frozen=True, repr=False, eq=False)
class Spirogram(Reported):
    """At each `time`: the `flow`, its standard uncertainty, and the `volume` so far.

    `volumes` has each breath's or stroke's as an uncertain value, and `starts` its time.
    """

    time: Quantity
    flow: Quantity
    u_flow: Quantity
    volume: Quantity
    volumes: Quantity
    starts: Quantity
    warnings: tuple[Notice, ...]

    def report(self) -> Report:
        pairs = zip(self.starts.magnitude, self.volumes.magnitude, strict=True)
        return Report(
            header=("Start [s]", "Volume [L]", "u"),
            rows=[[f"{start:.2f}", *show_result(value_of(litres), u_of(litres))] for start, litres in pairs],
            below=[f"Warning, {warning}" for warning in self.warnings],
        )


def spirogram(
    curve: Curve,
    voltage: QuantityLike,
    time: QuantityLike = None,
    *,
    rate: QuantityLike = None,
    diameter: QuantityLike,
    profile: QuantityLike,
) -> Spirogram:
    """Turn a recording of a hot wire's voltage into flow and volume.

    The flow is zero while the recording rests, and has no sign. Nothing is corrected to BTPS.

    Args:
        curve: The wire's `Curve` of speed.
        voltage: The samples.
        time: The time of each.
        rate: Or the samples in a second.
        diameter: That of the mouthpiece, exact or uncertain.
        profile: The mean speed in it over the speed at the wire, exact or uncertain.

    Returns:
        An object with the `flow`, its standard uncertainty `u_flow` and the `volume` so far, at each `time`.
        `volumes` has each breath's as an uncertain value, and `starts` its time. It has `warnings` too.

    Examples:
        >>> table = mc.read_table("examples/hotwire-spirometer/recording.csv")  # strokes of 3 L
        >>> wire = mc.load_curve("examples/hotwire-spirometer/curve.json")
        >>> breaths = mc.spirogram(wire, table["voltage"], table["time"], diameter="28 mm", profile=0.9)
        >>> round(mc.evaluate(breaths.volumes[0]).value.magnitude, 1)
        3.0
    """
    if not isinstance(curve, Curve) or not curve.fitted.y_unit.matches(SPEED):
        raise InputError("curve: it does not give a speed. Give a hot wire's curve, in m/s.")
    wire, fitted = Wire(curve.fitted, litres_a_metre(diameter, profile)), curve.fitted
    with located("voltage"):
        volts = series(voltage, "voltage").to(fitted.x_unit)
        if len(volts) < 2:
            raise InputError("it is no recording. Give at least two samples.")
    seconds = times_of(time, rate, len(volts))
    steps, breaths, flow, u = np.gradient(seconds), [np.arange(len(volts))], 0 * volts, 0 * volts
    with suppress(InputError):  # then it never rests
        recording = read_recording(Measure(volts, fitted.x_unit), seconds)
        if wire.is_at_rest(recording.zero):
            breaths = [each.places for each in recording.movements]
    with located("voltage"):
        moving = np.concatenate(breaths)
        moving = moving[wire.have_flow(volts[moving])]
        volumes = [wire.volume(volts[places], steps[places]) for places in breaths]
    if len(moving):
        speeds, u_speeds = fitted.values_and_u(volts[moving], 0.0)
        flow[moving] = value_of(wire.factor) * speeds
        u[moving] = np.hypot(value_of(wire.factor) * u_speeds, u_of(wire.factor) * speeds)
    return Spirogram(
        make_quantity(seconds, SECOND),
        make_quantity(flow, LITRES_A_SECOND),
        make_quantity(u, LITRES_A_SECOND),
        make_quantity(np.cumsum(flow * steps), LITRE),
        make_quantity(np.array(volumes, dtype=object), LITRE),
        make_quantity(seconds[[places[0] for places in breaths]], SECOND),
        (EXTRAPOLATED,) if fitted.extent.excludes(volts[moving]).any() else (),
    )
