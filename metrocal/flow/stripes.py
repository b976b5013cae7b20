"""The striped syringe of Nafisi, Eghbal and Torbati: from a colour sensor's log to flows and speeds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from metrocal.curves.amending import form_of
from metrocal.curves.curve import Curve, Recalibration
from metrocal.curves.fitted import Fitted
from metrocal.errors import InputError, located, one_of
from metrocal.flow.colours import RANGES, Edge, Run, colours_of, edge_between, stretches_of
from metrocal.flow.reference import SPEED
from metrocal.flow.strokes import LITRE, LITRES_A_SECOND, SECOND
from metrocal.gum.distributions import NORMAL, RECTANGULAR
from metrocal.gum.properties import within
from metrocal.gum.specification import size_at
from metrocal.gum.uncertain import Number, u_of
from metrocal.gum.variables import Input
from metrocal.messages import Message, Notice
from metrocal.units.measure import Floats, Measure, QuantityLike, nominal, series
from metrocal.units.printing import Report, Reported, show_result
from metrocal.units.quantity import Quantity, make_quantity
from metrocal.units.reading import read_unit

# The paper gives no order. In this one a step back, a step forward and the two ends all look different.
ORDER = ("white", "red", "green", "black", "red", "green", "black", "red", "green", "white")

_ALARMS = {
    "stroke-start": Message("it does not start on the first stripe"),
    "stroke-incomplete": Message("it stops before the last stripe"),
    "stroke-direction": Message("the piston reversed"),
    "stroke-sequence": Message("a stripe of another colour came than was due"),
    "stroke-blurred": Message("the sensor's spot is nearly as wide as a stripe"),
}
_WIDEST_SPOT = 0.62  # of a stripe; a wider one sees no stripe's own colour
USUAL_SYRINGE = 0.005  # the paper's 1 L lies within this share


def _alarm(code: str, time: float) -> Notice:
    text = Message("The stroke at {time:n} is left out: {cause:t}.", time=f"{time:.2f} s", cause=_ALARMS[code])
    return Notice(code, text)


def _strokes(
    runs: list[Run], order: Sequence[str], time: Floats
) -> tuple[list[tuple[int, list[Run]]], list[Notice]]:
    """The whole strokes, each with its direction, and an alarm for each that is not."""
    strokes, alarms, at, returning = [], [], 0, False
    while at < len(runs) - 1:
        expected = order[::-1] if returning else order
        matched = 0
        while (
            matched < len(order) and at + matched < len(runs) and runs[at + matched].colour == expected[matched]
        ):
            matched += 1
        if matched == len(order):
            strokes.append((-1 if returning else 1, runs[at : at + matched]))
            at, returning = at + matched - 1, not returning
            continue
        if matched == 0 or (matched == 1 and not returning and runs[at + 1].colour == order[-2]):
            code = "stroke-start"
        elif at + matched == len(runs):
            code = "stroke-incomplete"
        elif matched > 1 and runs[at + matched].colour in (expected[matched - 2], expected[0]):
            code = "stroke-direction"
        else:
            code = "stroke-sequence"
        alarms.append(_alarm(code, time[runs[at].last]))
        starts = (
            i for i in range(at + 1, len(runs) - 1) if (runs[i].colour, runs[i + 1].colour) == tuple(order[:2])
        )
        at, returning = next(starts, len(runs)), False
    return strokes, alarms


@dataclass(frozen=True)
class Passage:
    """One inner stripe of one stroke: its `samples`, its place on the syringe, and how long it took to pass."""

    stroke: int
    stripe: int
    samples: slice
    seconds: Number

    def voltage(self, volts: Floats, curve: Fitted) -> tuple[float, float]:
        """That which stands for the mean speed,
        as the mean voltage does not under an unsteady hand; and its u.
        """
        own, guide = volts[self.samples], form_of(curve).guide
        noise = float(np.std(np.diff(own))) / math.sqrt(2) if len(own) > 2 else float(np.std(own))
        return float(guide.voltage(guide.speed(own).mean())), noise / math.sqrt(len(own))


class Passed(NamedTuple):
    colours: list[str | None]
    passages: list[Passage]
    alarms: list[Notice]


def _is_too_blurred(edges: Sequence[Edge]) -> bool:
    shares = [(first.blur + second.blur) / 2 / (second.time - first.time) for first, second in pairwise(edges)]
    return bool(np.median(shares) > _WIDEST_SPOT)


def check_order(order: Sequence[str]) -> None:
    for colour in order:
        one_of("colour", colour, RANGES)
    if len(order) < 3 or any(a == b for a, b in pairwise(order)):
        raise InputError(
            "order: neighbouring stripes must differ. Give three colours or more, from the first stripe to "
            "the last."
        )


def passages_in(seconds: Floats, frequencies: Floats, order: Sequence[str], direction: str) -> Passed:
    """`frequencies` has a row of red, green and blue for each sample, in kHz and less the ambient light's."""
    if not any(colours := colours_of(frequencies)):
        raise InputError(
            "no sample has the frequencies of a known colour. Check the units, and that lit and dark are not "
            "exchanged."
        )
    strokes, alarms = _strokes(stretches_of(colours), order, seconds)
    passages, label = [], Message("Edge of a stripe")
    for number, (sense, runs) in enumerate(strokes):
        if direction == "both" or (sense > 0) == (direction == "forward"):
            edges = [edge_between(before, after, seconds, frequencies) for before, after in pairwise(runs)]
            if _is_too_blurred(edges):
                alarms.append(_alarm("stroke-blurred", float(seconds[runs[0].last])))
                continue
            times = [
                Input(e.time, e.u, SECOND, label=label, shape=NORMAL if e.blur else RECTANGULAR) for e in edges
            ]
            passages += [
                Passage(number, stripe, slice(edges[at].after, edges[at + 1].after), times[at + 1] - times[at])
                for at, stripe in enumerate(range(len(order))[::sense][1:-1])
            ]
    return Passed(colours, passages, alarms)


@dataclass(frozen=True, repr=False, eq=False)
class StripeLog(Reported):
    """A flow and a speed for each inner stripe of each whole stroke; the end stripes include the piston's rest.

    `colours` has one entry for each sample, and `warnings` the alarms.
    """

    colours: tuple[str | None, ...]
    flows: Quantity
    speeds: Quantity
    warnings: tuple[Notice, ...]
    _passages: tuple[Passage, ...]
    _common: float  # the relative uncertainty that all the speeds share

    def recalibrate(self, curve: Curve, voltage: QuantityLike, *, fade: float = 1.0) -> Recalibration:
        """Add these speeds to a hot wire's curve, each with its `voltage` over that stripe."""
        volts, unit = series(voltage, "voltage")
        if len(volts) != len(self.colours):
            raise InputError(
                f"voltage: there are {len(volts)} values for {len(self.colours)} samples. Give one for each."
            )
        if not self._passages:
            raise InputError("the log has no whole stroke. See its warnings, and record again.")
        speeds, total = nominal(self.speeds.magnitude), np.array([u_of(each) for each in self.speeds.magnitude])
        with located("voltage"):
            volts = Measure(volts, unit).to(unit := curve.fitted.x_unit)
        x, u_x = np.array([passage.voltage(volts, curve.fitted) for passage in self._passages]).T
        return curve.add_points(
            Measure(x, unit),
            Measure(speeds, SPEED),
            u_x=Measure(u_x, unit.difference),
            u_y=Measure(np.sqrt(total**2 - (self._common * speeds) ** 2), SPEED),
            u_common=Measure(self._common * speeds, SPEED),
            fade=fade,
        )

    def report(self) -> Report:
        rows = [
            [*show_result(flow.nominal_value, flow.std_dev), *show_result(speed.nominal_value, speed.std_dev)]
            for flow, speed in zip(self.flows.magnitude, self.speeds.magnitude, strict=True)
        ]
        warnings = [f"Warning, {warning}" for warning in self.warnings]
        return Report(header=("Flow [L/s]", "u", "Speed [m/s]", "u"), rows=rows, below=warnings)


def _frequencies(channels: Mapping[str, QuantityLike], name: str, size: int) -> Floats:
    with located(name):
        if not isinstance(channels, Mapping) or set(channels) != {"red", "green", "blue"}:
            raise InputError('give {"red": ..., "green": ..., "blue": ...}.')
        columns = [series(channels[colour], colour).to(read_unit("kHz")) for colour in ("red", "green", "blue")]
        if any(len(column) != size for column in columns):
            raise InputError(f"there are {size} times. Give as many frequencies for each colour.")
    return np.transpose(columns)


def read_stripes(
    time: QuantityLike,
    lit: Mapping[str, QuantityLike],
    dark: Mapping[str, QuantityLike],
    *,
    diameter: QuantityLike,
    volume: QuantityLike = None,
    order: Sequence[str] = ORDER,
    u_stripe: QuantityLike = None,
    direction: str = "forward",
) -> StripeLog:
    """Find flows and speeds in the log of a striped syringe that passes a colour sensor.

    Args:
        time: The time of each sample.
        lit: The sensor's frequencies with the lamp on, by the names "red", "green" and "blue".
        dark: Those with the lamp off.
        diameter: That of the mouthpiece.
        volume: That of the syringe, if not 1 L within ±0.5 %.
        order: The colours, from the first stripe to the last.
        u_stripe: The standard uncertainty of one stripe's volume.
        direction: The strokes to use: "forward", "return" or "both".

    Returns:
        An object with the `flows` and `speeds` of the inner stripes of each whole stroke, the `colours` of the
        samples, and `warnings`. `recalibrate(curve, voltage)` adds the speeds to a hot wire's curve.

    Examples:
        >>> log, names = mc.read_table("examples/recalibration/log.csv"), ("red", "green", "blue")
        >>> lit, dark = {name: log[name] for name in names}, {name: log[f"{name} dark"] for name in names}
        >>> stripes = mc.read_stripes(log["time"], lit, dark, diameter="28 mm")
        >>> len(stripes.flows) % 8  # eight inner stripes to a stroke
        0
    """
    one_of("direction", direction, ("forward", "return", "both"))
    check_order(order)
    with located("time"):
        seconds = series(time, "time").to(SECOND)
        if not (np.diff(seconds) > 0).all():
            raise InputError("it does not always advance. Give one log, in order.")
    frequencies = _frequencies(lit, "lit", len(seconds)) - _frequencies(dark, "dark", len(seconds))
    colours, passages, alarms = passages_in(seconds, frequencies, order, direction)
    syringe = Input(1.0, USUAL_SYRINGE * RECTANGULAR.u, LITRE, label="Syringe", shape=RECTANGULAR)
    stripe = (syringe if volume is None else within(volume, "volume", "L", 1e-3, 100)) / len(order)
    area = math.pi / 4 * within(diameter, "diameter", "m", 1e-4, 1) ** 2
    with located("u_stripe"):
        width = 0.0 if u_stripe is None else float(size_at(u_stripe, nominal(stripe), LITRE))
    widths = [Input(0.0, width, LITRE, label="Stripe") if width else 0.0 for _ in order]
    flows = [(stripe + widths[passage.stripe]) / passage.seconds for passage in passages]
    shared, found = stripe / area, np.array(flows, dtype=object)
    common = u_of(shared) / nominal(shared)
    return StripeLog(
        tuple(colours),
        make_quantity(found, LITRES_A_SECOND),
        make_quantity(found / 1000 / area, SPEED),
        tuple(alarms),
        tuple(passages),
        common,
    )
