"""How much a hot wire has changed, from new points over a part of its range."""

from typing import NamedTuple

import numpy as np

from metrocal.curves.fitted import Fitted
from metrocal.curves.knots import APART
from metrocal.units.measure import Floats

_OF_AN_OFFSET = -0.45  # by King's law, a shift of the voltage moves a speed by a share that goes as this power


class Change(NamedTuple):
    """Shares of a speed: the largest at the points, and the most that it may be in all the curve's range."""

    found: float = 0.0
    at_most: float = 0.0


def _trend(curve: Fitted, speeds: Floats, weights: Floats, powers: list[float]) -> tuple[Floats, Floats]:
    """The matrices that take the points' shares to their trend: at them, and at the ends of the curve."""
    design, moving = speeds[:, None] ** np.array(powers), curve.y[curve.y > 0]
    by_share = np.linalg.pinv(design * weights[:, None]) * weights
    return design @ by_share, np.array([[moving.min()], [moving.max()]]) ** np.array(powers) @ by_share


def change_of(curve: Fitted, x: Floats, y: Floats, u: Floats, common: Floats) -> Change:
    """A clear change follows the trend of one in gain and in offset. One that may be chance counts too, as an
    offset; but not outside the curve's range, where it may as well be the curve's own error.
    """
    value, of_the_curve = curve.values_and_u(x, 0.0)
    shares, own, shared = value / y - 1, u / y, np.hypot(of_the_curve, common) / y
    weights, has_a_trend = 1 / np.hypot(shared, own), len(y) > 2 and y.max() > APART * y.min()
    at_the_points, at_the_ends = _trend(curve, y, weights, [_OF_AN_OFFSET, 0.0][: 1 + has_a_trend])
    doubt = 2 * np.hypot(shared, np.linalg.norm(at_the_points * own, axis=1))
    if not (counted := np.abs(at_the_points @ shares) > doubt).any():
        if not (counted := ~curve.extent.excludes(x)).any():
            return Change()
        at_the_points, at_the_ends = _trend(curve, y, weights * counted, [_OF_AN_OFFSET])
    found = float(np.abs(at_the_points @ shares)[counted].max())
    return Change(found, max(found, float(np.abs(at_the_ends @ shares).max())))
