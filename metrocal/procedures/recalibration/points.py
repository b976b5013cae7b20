"""The new points of a recalibration: from a table, or from the logs of a striped syringe."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from metrocal.bench.air import uncertain_input
from metrocal.bench.needs import Field, Listed
from metrocal.bench.readings import grouped
from metrocal.bench.roles import NAMES
from metrocal.bench.rows import Rows
from metrocal.bench.section import Section
from metrocal.curves.fitted import Fitted
from metrocal.errors import InputError, located
from metrocal.files.estimates import Estimate
from metrocal.files.fields import Keys, PositiveValue
from metrocal.flow.reference import SPEED
from metrocal.flow.spirogram import litres_a_metre
from metrocal.flow.stripes import ORDER, Passed, check_order, passages_in
from metrocal.flow.strokes import LITRE, SECOND, times_of
from metrocal.gum.uncertain import Number, u_of, value_of
from metrocal.messages import Message, Notice
from metrocal.procedures.hotwire.points import readied
from metrocal.procedures.hotwire.speeds import SpeedSources
from metrocal.procedures.transducer.means import means_of
from metrocal.procedures.transducer.settings import CurveSettings
from metrocal.units.measure import Measure
from metrocal.units.reading import read_unit
from metrocal.units.unit import convert, scale

_COLOURS = {"red": "red|vermelho|r", "green": "green|verde|g", "blue": "blue|azul|b"}
_LIT, _DARK, _KILOHERTZ = (
    "lit|on|aceso|ligado",
    "dark|off|ambient|escuro|apagado|desligado|ambiente",
    read_unit("kHz"),
)
LOG = Listed(
    (
        Field("time", NAMES["time"], needed=True, unit=SECOND),
        *(
            Field(f"{colour} dark", (f"({names}) ({_DARK})|({_DARK}) ({names})",), needed=True, unit=_KILOHERTZ)
            for colour, names in _COLOURS.items()
        ),
        *(
            Field(colour, (f"({names})( ({_LIT}))?|({_LIT}) ({names})",), needed=True, unit=_KILOHERTZ)
            for colour, names in _COLOURS.items()
        ),
        Field("signal", NAMES["indication"][:3], needed=True),
    ),
    row_is="a sample",
)


class Stripes(Keys):
    diameter: Estimate
    """That of the mouthpiece."""
    profile: Estimate
    """The mean speed in the mouthpiece, over the speed at the wire."""
    volume: PositiveValue = Measure(1.0, LITRE)
    """That of the syringe. Its uncertainty is the standard's."""
    order: list[str] = list(ORDER)
    direction: Literal["forward", "return", "both"] = "forward"
    u_stripe: PositiveValue | None = None
    """The standard uncertainty of one stripe's volume."""


@dataclass(frozen=True)
class NewPoint:
    """In the units of the curve. `speed` carries what all the points share, and `u_speed` is this one's own.

    The points of one `trial` err together, so they are left out together when the new curve is tested.
    """

    signal: float
    as_shown: float
    u_signal: float
    speed: Number
    u_speed: float
    trial: Hashable


@dataclass(frozen=True)
class NewPoints:
    """Each of the `bands` is one line of the results. `signal_effect` is zero, with a voltage's uncertainty."""

    bands: Sequence[Sequence[NewPoint]]
    notes: Sequence[Notice]
    warnings: Sequence[Notice]
    signal_effect: Callable[[float], Number] = field(default=lambda signal: 0.0)


def from_a_table(settings: SpeedSources, section: Section, curve: Fitted) -> NewPoints:
    found, read = readied(settings, CurveSettings(), section), section.comparison.unit
    with section.at("readings"):
        per_volt, per_speed = scale(read, curve.x_unit), scale(found.unit, curve.y_unit)
    points = [
        NewPoint(
            mean.signal * per_volt,
            mean.as_read.indication * per_volt,
            (mean.u or 0.0) * per_volt,
            mean.reference * per_speed,
            mean.u_reference * per_speed,
            number,
        )
        for number, mean in enumerate(means_of(found.points, found.conversion, False))
        if mean.value
    ]
    if any(value_of(point.speed) < 0 for point in points):
        raise section.site.at("readings").error("a speed is negative. Give speeds without direction.")
    return NewPoints(
        [[point] for point in points],
        found.notes,
        found.warnings,
        lambda signal: per_volt * found.signal_effect(signal / per_volt),
    )


def _passed(rows: Rows, stripes: Stripes) -> Passed:
    with located(rows.source):
        columns = rows.quantities
        seconds = times_of(columns["time"], None, len(rows.numbers))
        light = [columns[colour].magnitude - columns[f"{colour} dark"].magnitude for colour in _COLOURS]
        passed = passages_in(seconds, np.transpose(light), stripes.order, stripes.direction)
        if not passed.passages:
            causes = " ".join(str(alarm.message) for alarm in passed.alarms[:3])
            raise InputError(
                f"it has no whole stroke. {causes} Check the order of the stripes, and that the sensor's spot "
                "is much narrower than one."
            )
    return passed


def from_logs(stripes: Stripes, section: Section, curve: Fitted) -> NewPoints:
    diameter = uncertain_input(
        section, stripes.diameter, Message("Diameter of the mouthpiece"), "stripes", "diameter"
    )
    profile = uncertain_input(section, stripes.profile, Message("Profile factor"), "stripes", "profile")
    with section.at("stripes"):
        check_order(stripes.order)
        litres = section.reference(stripes.volume.to(LITRE), LITRE) / len(stripes.order)
        length = litres / litres_a_metre(diameter, profile) * scale(SPEED, curve.y_unit)
        of_a_stripe = stripes.u_stripe.to(LITRE) / value_of(litres) if stripes.u_stripe else 0.0
    points, alarms = [], []
    for key, rows in section.tables.items():
        passed = _passed(rows, stripes)
        alarms += passed.alarms
        with located(rows.source):
            volts = convert(rows.quantities["signal"].magnitude, rows.quantities["signal"].unit, curve.x_unit)
        for passage in passed.passages:
            shown, u = passage.voltage(volts, curve)
            speed, seconds = length / value_of(passage.seconds), passage.seconds
            own = value_of(speed) * float(np.hypot(u_of(seconds) / value_of(seconds), of_a_stripe))
            signal = value_of(section.indicated(shown, curve.x_unit))
            points.append(NewPoint(signal, shown, u, speed, own, (key, passage.stroke)))
    text = Message(
        "The reference speeds come from the times in which the stripes of a syringe passed a colour sensor. "
        "Each "
        "line is the mean of one stroke. This method has been tried only in simulations."
    )
    return NewPoints(
        list(grouped(points, lambda point: point.trial).values()), [Notice("reference", text)], alarms
    )
