"""The striped syringe of Nafisi, Eghbal and Torbati: from a colour sensor's log to flows and speeds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from metrocal.curves.curve import Curve, Recalibration
from metrocal.errors import InputError, located, one_of
from metrocal.flow.reference import SPEED
from metrocal.flow.strokes import LITRE, LITRES_A_SECOND, SECOND
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.properties import within
from metrocal.gum.specification import size_at
from metrocal.gum.variables import Input
from metrocal.messages import Notice
from metrocal.units.measure import Floats, Measure, QuantityLike, nominal, series
from metrocal.units.printing import Report, Reported, show_result
from metrocal.units.quantity import Quantity, make_quantity
from metrocal.units.reading import read_unit

# The paper gives no order. In this one a step back, a step forward and the two ends all look different.
ORDER = ("white", "red", "green", "black", "red", "green", "black", "red", "green", "white")

# Table 1 of the paper: the range of the red, green and blue frequencies, in kHz.
_RANGES = {
    "black": ((29, 37), (29, 36), (29, 36)),
    "red": ((43, 55), (30, 37), (30, 38)),
    "green": ((37, 45), (38, 45), (30, 38)),
    "white": ((50, 75), (50, 75), (50, 75)),
}


def colours_of(frequencies: Floats) -> list[str | None]:
    """A colour for each row of red, green and blue; None between stripes.

    Red and green overlap, so the stronger decides.
    """

    def inside(*colours: str) -> Any:
        bounds = np.array([_RANGES[colour] for colour in colours])
        return (
            (frequencies >= bounds[:, :, 0].min(axis=0)) & (frequencies <= bounds[:, :, 1].max(axis=0))
        ).all(axis=1)

    either, lead = inside("red", "green"), frequencies[:, 0] - frequencies[:, 1]
    tests = [inside("black"), inside("white"), either & (lead > 0), either & (lead < 0)]
    return [name or None for name in np.select(tests, ["black", "white", "red", "green"], "").tolist()]


class _Run(NamedTuple):
    colour: str
    first: int
    last: int


def _runs(colours: Sequence[str | None]) -> list[_Run]:
    """Stretches of one colour.

    An edge between two stripes can pass for a third colour, so a mere flicker is dropped.
    """

    def joined(samples: Sequence[int]) -> list[_Run]:
        groups = [(colour, list(members)) for colour, members in groupby(samples, colours.__getitem__)]
        return [_Run(str(colour), members[0], members[-1]) for colour, members in groups]

    runs = joined([i for i, colour in enumerate(colours) if colour])
    lengths = [run.last - run.first + 1 for run in runs]
    steady = [run for i, run in enumerate(runs) if lengths[i] > 0.2 * np.median(lengths[max(i - 3, 0) : i + 4])]
    return joined([i for run in steady for i in range(run.first, run.last + 1) if colours[i] == run.colour])


def _strokes(
    runs: list[_Run], order: Sequence[str], time: Floats
) -> tuple[list[tuple[int, list[_Run]]], list[Notice]]:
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
            code, cause = "stroke-start", "it does not start on the first stripe"
        elif at + matched == len(runs):
            code, cause = "stroke-incomplete", "it stops before the last stripe"
        elif matched > 1 and runs[at + matched].colour in (expected[matched - 2], expected[0]):
            code, cause = "stroke-direction", "the piston reversed"
        else:
            code, cause = (
                "stroke-sequence",
                f"{runs[at + matched].colour} came where {expected[matched]} was due",
            )
        alarms.append(Notice(code, f"The stroke at {time[runs[at].last]:.2f} s is rejected: {cause}."))
        starts = (
            i for i in range(at + 1, len(runs) - 1) if (runs[i].colour, runs[i + 1].colour) == tuple(order[:2])
        )
        at, returning = next(starts, len(runs)), False
    return strokes, alarms


@dataclass(frozen=True, repr=False, eq=False)
class StripeLog(Reported):
    """A flow and a speed for each inner stripe of each whole stroke; the end stripes include the piston's rest.

    `colours` has one entry for each sample, and `warnings` the alarms.
    """

    colours: tuple[str | None, ...]
    flows: Quantity
    speeds: Quantity
    warnings: tuple[Notice, ...]
    _samples: tuple[slice, ...]
    _common: float  # the relative uncertainty that all the speeds share

    def recalibrate(self, curve: Curve, voltage: QuantityLike, *, fade: float = 1.0) -> Recalibration:
        """Add these speeds to an RBF curve, each with the mean of the hot wire's `voltage` over its stripe."""
        volts, unit = series(voltage, "voltage")
        if len(volts) != len(self.colours):
            raise InputError(
                f"voltage: there are {len(volts)} values for {len(self.colours)} samples. Give one for each."
            )
        if not self._samples:
            raise InputError("the log has no whole stroke. See its warnings, and record again.")
        speeds, total = (
            nominal(self.speeds.magnitude),
            np.array([speed.std_dev for speed in self.speeds.magnitude]),
        )
        return curve.add_points(
            Measure(np.array([volts[own].mean() for own in self._samples]), unit),
            Measure(speeds, SPEED),
            u_x=Measure(
                np.array([volts[own].std() / math.sqrt(len(volts[own])) for own in self._samples]),
                unit.difference,
            ),
            u_y=Measure(np.sqrt(total**2 - (self._common * speeds) ** 2), SPEED),
            u_common=Measure(self._common * speeds, SPEED),
            fade=fade,
        )

    def _report(self) -> Report:
        pairs = zip(self.flows.magnitude, self.speeds.magnitude, strict=True)
        return Report(
            header=("Flow [L/s]", "u", "Speed [m/s]", "u"),
            rows=[[cell for x in pair for cell in show_result(x.nominal_value, x.std_dev)] for pair in pairs],
            below=[f"Warning, {warning}" for warning in self.warnings],
        )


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
    """From the red, green and blue frequencies with the lamp on (`lit`) and off (`dark`).

    `diameter` is the mouthpiece's; `volume` is the syringe's, the paper's 1 L within ±0.5 % unless given.
    `u_stripe` is the uncertainty of one stripe's volume. `direction` takes the "forward" strokes, the
    "return" ones or "both".
    """
    one_of("direction", direction, ("forward", "return", "both"))
    for colour in order:
        one_of("colour", colour, _RANGES)
    if len(order) < 3 or any(a == b for a, b in pairwise(order)):
        raise InputError(
            "order: neighbouring stripes must differ. "
            "Give three colours or more, from the first stripe to the last."
        )
    with located("time"):
        seconds = series(time, "time").to(SECOND)
        if not (np.diff(seconds) > 0).all():
            raise InputError("it does not always advance. Give one log, in order.")
    colours = colours_of(_frequencies(lit, "lit", len(seconds)) - _frequencies(dark, "dark", len(seconds)))
    if not any(colours):
        raise InputError(
            "no sample has the frequencies of a known colour. "
            "Check the units, and that lit and dark are not exchanged."
        )
    strokes, alarms = _strokes(_runs(colours), order, seconds)
    syringe = Input(1.0, 0.005 * RECTANGULAR.u, LITRE, label="Syringe", shape=RECTANGULAR)
    stripe = (syringe if volume is None else within(volume, "volume", "L", 1e-3, 100)) / len(order)
    area = math.pi / 4 * within(diameter, "diameter", "m", 1e-4, 1) ** 2
    with located("u_stripe"):
        width = 0.0 if u_stripe is None else float(size_at(u_stripe, nominal(stripe), LITRE))
    widths = [Input(0.0, width, LITRE, label="Stripe") if width else 0.0 for _ in order]
    flows, samples = [], []
    for sense, runs in strokes:
        if direction != "both" and (sense > 0) != (direction == "forward"):
            continue
        gaps = [(seconds[before.last], seconds[after.first]) for before, after in pairwise(runs)]
        edges = [
            Input((a + b) / 2, (b - a) / 2 * RECTANGULAR.u, SECOND, label="Edge of a stripe", shape=RECTANGULAR)
            for a, b in gaps
        ]
        for run, own, (enter, leave) in zip(runs[1:-1], widths[::sense][1:-1], pairwise(edges), strict=True):
            flows.append((stripe + own) / (leave - enter))
            samples.append(slice(run.first, run.last + 1))
    shared, found = stripe / area, np.array(flows, dtype=object)
    common = getattr(shared, "std_dev", 0.0) / nominal(shared)
    return StripeLog(
        tuple(colours),
        make_quantity(found, LITRES_A_SECOND),
        make_quantity(found / 1000 / area, SPEED),
        tuple(alarms),
        tuple(samples),
        common,
    )
