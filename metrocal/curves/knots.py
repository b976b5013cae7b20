"""Where a recalibration corrects a hot wire's curve, and where it gives way to the curve as it was."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from metrocal.units.measure import Floats

APART = 1.3  # the ratio of speeds over which a correction gives way
_AT_AN_END = 1.05  # a point this near to an end of the first range is still inside it


class Stretch(NamedTuple):
    """It has new corrections at its `knots`. The curve is as it was up to `start`, and from `end` on."""

    start: float
    knots: list[float]
    end: float


def _spaced(speeds: Floats, spacing: float) -> list[float]:
    """At the slowest and the fastest of these points, and at some between."""
    ordered = np.unique(speeds).tolist()
    if ordered[-1] < spacing * ordered[0]:
        return [float(np.sqrt(speeds.min() * speeds.max()))]
    knots = ordered[:1]
    for speed in ordered:
        if spacing * knots[-1] <= speed <= ordered[-1] / spacing:
            knots.append(speed)
    return [*knots, ordered[-1]]


@dataclass(frozen=True)
class NewPoints:
    """New points over the zones: below, inside and above the `first` range of the curve.

    `speeds` are their references. `guided` are the guide's speeds at their voltages, as the ranges are too.
    `misses` are the curve's relative errors at them. With `keeps_zones`, no correction enters another zone.
    """

    speeds: Floats
    guided: Floats
    misses: Floats
    first: tuple[float, float]
    present: tuple[float, float]
    keeps_zones: bool

    def stretches(self, spacing: float) -> Iterator[Stretch]:
        """One; or two, where the points leave out the middle zone. Near an end of the curve's present range, a
        correction goes on past it.
        """
        (slowest, fastest), (least, most) = self.first, self.present
        zones = np.searchsorted([slowest / _AT_AN_END, fastest * _AT_AN_END], self.speeds)
        fading = 1 + np.clip(3 * np.abs(self.misses), _AT_AN_END - 1, APART - 1)  # so the curve goes on rising
        for own in (zones == 0, zones == 2) if set(zones) == {0, 2} else (zones >= 0,):
            order = np.flatnonzero(own)[np.argsort(self.guided[own])]
            low, high, start, end = float(self.guided[order[0]]), float(self.guided[order[-1]]), 0.0, math.inf
            if low > APART * least or (self.keeps_zones and zones[own].min() > 0):
                edge = (0.0, slowest, fastest)[zones[own].min()]
                start = min(max(low / APART, edge), low / fading[order[0]])
            if high < most / APART or (self.keeps_zones and zones[own].max() < 2):
                edge = (slowest, fastest, math.inf)[zones[own].max()]
                end = max(min(high * APART, edge), high * fading[order[-1]])
            yield Stretch(start, _spaced(self.guided[own], spacing), end)
