"""Results that go up and then down a range, as a series for each direction and their mean."""

import re
from collections.abc import Sequence

import numpy as np

from metrocal.files.calibration import Calibration
from metrocal.files.names import fold
from metrocal.gum.distributions import RECTANGULAR
from metrocal.units.measure import Floats
from metrocal.units.reading import read_unit

_WORDS = {
    "rising": r"\b(rising|increasing|upwards?|ascending|subida|crescente|ascendente|steigend\w*|aufwarts)\b",
    "falling": r"\b(falling|decreasing|downwards?|descend\w+|descida|decrescente|fallend\w*|abwarts)\b",
}
_SAME_POINT = 0.1  # of the smallest step between two points


def direction_in(title: str) -> str | None:
    found = [direction for direction, words in _WORDS.items() if re.search(words, fold(title))]
    return found[0] if len(found) == 1 else None


def _rows(table: Calibration, places: Sequence[int]) -> Calibration:
    """Those rows, with any that are of one point as their mean. Their spread adds to its uncertainty."""
    true = table.readings + table.corrections
    order = np.array(sorted(places, key=true.__getitem__))
    points = np.split(order, np.flatnonzero(np.diff(true[order]) > _SAME_POINT * _least_step(true)) + 1)
    rows = [
        (
            table.readings[own].mean(),
            table.corrections[own].mean(),
            np.hypot(table.u[own].max(), np.ptp(table.corrections[own]) / 2 * RECTANGULAR.u),
            table.dof[own].min(),
        )
        for own in points
    ]
    readings, corrections, u, dof = np.array(rows).T
    return table._replace(readings=readings, corrections=corrections, u=u, own=np.zeros(len(u)), dof=dof)


def _least_step(true: Floats) -> float:
    """From one row to the next, but for a point that was read again at once, as the top one may be."""
    steps = np.abs(np.diff(true))
    sizes = np.maximum(np.abs(true[1:]), np.abs(true[:-1]))
    return float(steps[steps > np.minimum(0.005 * sizes, 0.002 * np.ptp(true))].min(initial=np.ptp(true)))


def with_directions(table: Calibration) -> tuple[Calibration, dict[str, Calibration] | None]:
    """The table in ascending order; and a series for each direction, where it came back through its points."""
    count = len(table.readings)
    if count < 3:
        return table.in_order(), None
    steps = np.sign(np.diff(table.readings + table.corrections))
    mean = _rows(table, range(count))
    if len(mean.readings) == count or abs(steps.sum()) == count - 1:
        return table.in_order(), None
    # A turning point belongs to both directions, and so does the start.
    ways = [{int(step) for step in steps[max(row - 1, 0) : row + 1]} for row in range(count)]
    rising = _rows(table, [row for row in range(count) if 1 in ways[row]] or [0])
    falling = _rows(table, [row for row in range(count) if -1 in ways[row]] or [0])
    is_whole = len(rising.readings) == len(falling.readings) == len(mean.readings)
    # In a vacuum, "up" can mean more vacuum or more pressure.
    is_vacuum = mean.unit.matches(read_unit("Pa")) and mean.readings.max() < 0.05 * -mean.readings.min()
    return mean, {"rising": rising, "falling": falling} if is_whole and not is_vacuum else None
