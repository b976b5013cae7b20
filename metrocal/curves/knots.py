"""Where a recalibrated hot wire has its corrections, and where they come down to none."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from metrocal.units.measure import Floats

APART = 1.3  # the ratio of speeds over which a correction comes down to none
_AT_AN_END = 1.05  # a point this near to an end of the old range is still inside it
Knot = Literal["latest", "earlier", "none"]  # the points from which its correction comes
Mask = NDArray[np.bool_]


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
class Coverage:
    """Points over the zones: below, inside and above the range from `slowest` to `fastest`.

    `speeds` are the references, and `guided` those that the old curve's guide gives at their voltages.
    """

    speeds: Floats
    guided: Floats
    are_latest: Mask
    slowest: float
    fastest: float

    @property
    def _zones(self) -> NDArray[np.intp]:
        return np.searchsorted([self.slowest / _AT_AN_END, self.fastest * _AT_AN_END], self.speeds)

    def _stretches(self, among: Mask) -> list[Mask]:
        """All of them; or two groups, where they leave out the middle zone."""
        zones = self._zones
        return [among & (zones == 0), among & (zones == 2)] if set(zones[among]) == {0, 2} else [among]

    @property
    def are_measured_again(self) -> Mask:
        """Whether each lies among the latest points, or near them."""
        found = np.zeros(len(self.speeds), dtype=bool)
        for own in (self.speeds[each] for each in self._stretches(self.are_latest)):
            found |= (own.min() / APART <= self.speeds) & (self.speeds <= own.max() * APART)
        return found

    def _ends(self, misses: Floats, keeps_zones: bool) -> Iterator[float]:
        """A correction comes down gently enough, for its relative size, for the curve to go on rising."""
        fading, zones = 1 + np.clip(3 * np.abs(misses), _AT_AN_END - 1, APART - 1), self._zones
        for own in self._stretches(zones >= 0):
            order = np.flatnonzero(own)[np.argsort(self.guided[own])]
            low, high = float(self.guided[order[0]]), float(self.guided[order[-1]])
            if low > APART * self.slowest or (keeps_zones and zones[own].min() > 0):
                edge = (0.0, self.slowest, self.fastest)[zones[own].min()]
                yield min(max(low / APART, edge), low / fading[order[0]])
            if high < self.fastest / APART or (keeps_zones and zones[own].max() < 2):
                edge = (self.slowest, self.fastest, math.inf)[zones[own].max()]
                yield max(min(high * APART, edge), high * fading[order[-1]])

    def knots(self, spacing: float, misses: Floats, keeps_zones: bool) -> dict[float, Knot]:
        """By the guide's speed. Near an end of the old range a correction goes on past it, unless
        `keeps_zones`.
        """
        found: dict[float, Knot] = dict.fromkeys(self._ends(misses, keeps_zones), "none")
        latest, earlier = self._stretches(self.are_latest), ~self.are_measured_again
        between = np.searchsorted([self.speeds[own].min() for own in latest], self.speeds)
        for gap in set(between[earlier]):
            for own in self._stretches(earlier & (between == gap)):
                found |= dict.fromkeys(_spaced(self.guided[own], spacing), "earlier")
        for own in latest:
            found |= dict.fromkeys(_spaced(self.guided[own], spacing), "latest")
        return found
