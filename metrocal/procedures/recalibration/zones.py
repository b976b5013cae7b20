"""A recalibration's errors zone by zone, as Nafisi, Eghbal and Torbati state them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from metrocal.messages import Message
from metrocal.record import ListedColumn, Listing, Remark
from metrocal.units.measure import Floats
from metrocal.units.printing import show
from metrocal.units.unit import Unit

_AT_AN_EDGE = 0.02  # a point that was meant for the end of the calibrated range may lie this far outside it


@dataclass(frozen=True)
class SpeedZone:
    """`before` and `after` are the relative errors of its lines of results."""

    low: float
    high: float
    before: Floats
    after: Floats


def zones_of(
    edges: Sequence[float], ends: Sequence[float], speeds: Floats, before: Floats, after: Floats
) -> list[SpeedZone]:
    """`ends` are those of the calibrated range. The zones reach as far as that, or as the points."""
    low, high = ends
    placed = np.where(np.abs(speeds / speeds.clip(low, high) - 1) < _AT_AN_EDGE, speeds.clip(low, high), speeds)
    least, most = min(low, float(placed.min())), max(high, float(placed.max()))
    inner = sorted({edge for edge in edges if least < edge < most})
    numbers = np.searchsorted(inner, placed * np.where(placed == low, 1 + 1e-9, 1))
    return [
        SpeedZone(start, end, before[numbers == number], after[numbers == number])
        for number, (start, end) in enumerate(pairwise([least, *inner, most]))
    ]


def untested(zones: Sequence[SpeedZone], unit: Unit) -> tuple[str, ...]:
    lacking = [zone for zone in zones if not len(zone.after)]
    return tuple(
        f"the errors from {show(zone.low, digits=3)} to {show(zone.high, unit, 3)}" for zone in lacking
    )


def listing(zones: Sequence[SpeedZone], unit: Unit) -> Listing:
    def column(
        name: str, title: Message, own: str, values: Sequence[float | None], place: int | None
    ) -> ListedColumn:
        return ListedColumn(
            name=name, title=Remark.of("title", title), unit=own, values=tuple(values), place=place
        )

    def errors(name: str, title: Message, every: Sequence[Floats], is_mean: bool) -> ListedColumn:
        sizes = [
            100 * float((np.mean if is_mean else np.max)(np.abs(own))) if len(own) else None for own in every
        ]
        return column(name, title, "%", sizes, -1)

    before, after = [zone.before for zone in zones], [zone.after for zone in zones]
    text = Message("The errors are taken without their signs. A zone with no points was not measured again.")
    return Listing(
        name="zones",
        title=Remark.of("title", Message("Errors by zone")),
        text=(Remark.of("zones", text),),
        columns=(
            column("from", Message("From"), str(unit), [zone.low for zone in zones], None),
            column("to", Message("Up to"), str(unit), [zone.high for zone in zones], None),
            column("points", Message("Points"), "", [len(zone.after) for zone in zones], 0),
            errors("mean_before", Message("Mean error, before"), before, True),
            errors("mean_after", Message("Mean error, after"), after, True),
            errors("largest_before", Message("Largest error, before"), before, False),
            errors("largest_after", Message("Largest error, after"), after, False),
        ),
    )
